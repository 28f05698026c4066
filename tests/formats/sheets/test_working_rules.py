"""Lateness, usual drivers, ties between stops, stores, drivers' hours and tips, as columns."""

import math

import pytest

import shiftroute as sr
from checked import solved

HOUR = 3600
HERE = (51.4501, -2.5901)
VANS = "name,lat,lon\nRed,@\nBlue,@"


@pytest.mark.parametrize(
    ("field", "cell", "value", "headers"),
    [
        (
            "due",
            "09:15",
            9.25 * HOUR,
            "late after; Verspätet ab; En retard après; Retraso desde; Atrasado após",
        ),
        ("due", "09:15", 9.25 * HOUR, "In ritardo dopo; Te laat na; SoftDeadline"),
        ("windows", "09:15", ((0, 9.25 * HOUR),), "due; deadline"),
        ("finish_in_window", "yes", True, "finish in window; Ende im Zeitfenster; Fin dans le créneau"),
        ("preferred", "blue", {"Blue"}, "Usual Driver; preferred_vehicle; Stammfahrer; Chauffeur habituel"),
        ("preferred", "Blue", {"Blue"}, "Conductor habitual; Motorista preferido; Autista abituale"),
        ("preferred", "Red; Blue", {"Red", "Blue"}, "Vaste chauffeur; usual carer"),
    ],
)
def test_a_stops_rule_is_known_in_every_language(read, field, cell, value, headers):
    for header in headers.split("; "):
        assert getattr(read(f"name,lat,lon,{header}\nA,@,{cell}", VANS).stops[0], field) == value, header


@pytest.mark.parametrize(
    ("field", "cell", "value", "headers"),
    [
        ("loading", "20", 1200, "loading; Loading Mins; Ladezeit; Temps de chargement; Tiempo de carga"),
        ("loading", "20", 1200, "Tempo de carregamento; Tempo di carico; Laadtijd"),
        ("min_paid", "4", 4 * HOUR, "min paid (h); Minimum paid hours; Bezahlte Mindeststunden"),
        ("latest_start", "9:00", 9 * HOUR, "latest start; Spätester Beginn; Départ au plus tard"),
        ("max_work", "9", 9 * HOUR, "max work; Max. Nettoarbeitszeit"),
        ("shift_limit", "9", 9 * HOUR, "max work time; max working hours"),
    ],
)
def test_a_vehicles_rule_is_known_in_every_language(read, field, cell, value, headers):
    for header in headers.split("; "):
        assert getattr(read(fleet=f"name,lat,lon,{header}\nV,@,{cell}").vehicles[0], field) == value, header


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("late after", ("soon", "9:00"), "is not a time"),
        ("usual driver", ("Green", ""), "names no one in the fleet"),
        ("staff needed", ("2", "40"), "more than 6"),
        ("same vehicle", ("yes", "yes"), "yes and no"),
        ("comes after", ("lunch", ""), "ties no row"),
        ("max ride", ("20", ""), 'no column "picked up at"'),
        ("days", ("Tue", "Wed"), 'the fleet has no "days"'),
    ],
)
def test_a_column_of_such_a_name_that_is_no_rule_stays_a_note(read, header, cells, cause):
    with pytest.warns(sr.ShiftrouteWarning, match=cause):
        problem = read(f"name,lat,lon,{header}\nA,@,{cells[0]}\nB,@,{cells[1]}", VANS)
    assert problem.stops[0] == sr.Stop("A", HERE, extra={header: cells[0]}) and not problem.relations


def test_an_hour_late_costs_what_an_hours_work_does_unless_the_row_says(read):
    stops = "name,lat,lon,late after,cost per late minute\nA,@,9:00,\nB,@,9:00,2"
    assert [stop.late_per_hour for stop in read(stops).stops] == [3600, 120]
    priced = read(stops, "name,lat,lon,cost per hour,cost per km\nVan,@,18,0.5")
    assert [stop.late_per_hour for stop in priced.stops] == [18 + 30 * 0.5, 120]


def test_a_whole_sheet_finishes_in_its_windows(read):
    stops = "name,lat,lon,{},finish in window\nA,@,10:00,\nB,@,10:00,no"
    for problem in (read(stops.format("to"), finish_in_window=True), read(stops.format("Finish By"))):
        assert [stop.finish_in_window for stop in problem.stops] == [True, False]


def test_a_usual_driver_is_found_beside_the_vehicles_name_or_among_like_vehicles(read):
    fleet = "name,driver,count,lat,lon\nLorry,Driver A,1,@\nVan,,3,@"
    with pytest.warns(sr.ShiftrouteWarning, match='"Driver B" in row 5'):
        problem = read("name,lat,lon,usual driver\nA,@,driver a\nB,@,van 2\nC,@,Van\nD,@,Driver B", fleet)
    assert [vehicle.name for vehicle in problem.vehicles] == ["Lorry", "Van 1", "Van 2", "Van 3"]
    assert [stop.preferred for stop in problem.stops] == [
        {"Lorry"},
        {"Van 2"},
        {"Van 1", "Van 2", "Van 3"},
        set(),
    ]


def test_two_staff_are_two_visits_at_once_with_one_load(read):
    fleet = "name,lat,lon,capacity,allowed stops\nRed,@,5,A\nBlue,@,5,"
    problem = read("name,lat,lon,demand,service,staff needed\nA,@,3,30,2\nB,@,1,5,", fleet)
    pair = ["A", "A (2 of 2)"]
    assert [(s.name, s.demand, s.service) for s in problem.stops[:2]] == [
        ("A", (3,), 1800),
        (pair[1], (), 1800),
    ]
    assert problem.relations == (
        sr.Relation("time_gap", pair, max_gap=0),
        sr.Relation("different_vehicles", pair),
    )
    assert problem.vehicles[0].allowed == set(pair)


def test_labels_and_names_tie_rows(read):
    problem = read(
        "name,lat,lon,same vehicle,apart,one of,comes after,directly after,gap after,min gap,max gap (h)\n"
        "A,@,keys,,,,,,,\nB,@,Keys,,,a,,,,\nC,@,,A,,,,A,30,2\nD,@,,,,,B,,,\nE,@,,,1,,,,,\nF,@,,,1,,,,,"
    )
    assert problem.relations == (
        sr.Relation("same_vehicle", ["A", "B"]),
        sr.Relation("different_vehicles", ["A", "C"]),
        sr.Relation("one_of", ["E", "F"]),
        sr.Relation("in_order", ["A", "B"]),
        sr.Relation("in_order", ["B", "D"], direct=True),
        sr.Relation("time_gap", ["A", "C"], min_gap="30m", max_gap="2h"),
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("comes after\nA,@,B\nB,@,A", "circle.*'A'"),
        ("comes after\nA,@,\nB,@,A\nC,@,Z", 'row 4.*no row is named "Z"'),
        ("gap after,min gap,max gap\nA,@,,,\nB,@,A,30,10", 'row 3.*less than "min gap"'),
        ("gap after,min gap\nA,@,,5\nB,@,A,", 'row 2.*needs "gap after"'),
        ("picked up at,same vehicle\nA,@,,\nB,@,A,x1\nC,@,,x1", "one end of a shipment"),
        ("one of,staff needed\nA,@,g1,\nB,@,g1,2", "row 3.*at most 1"),
        ("picked up at,staff needed\nA,@,,\nB,@,A,2", "row 3.*at most 1"),
    ],
)
def test_ties_that_cannot_hold_are_refused(read, rows, cause):
    with pytest.raises(sr.InputError, match=cause):
        read("name,lat,lon," + rows)


def test_a_stores_service_is_paid_once_a_visit(read):
    stops = "name,lat,lon,service,demand,picked up at,max ride\nStore,51.46,-2.6,15,,,\n"
    problem = read(
        stops + "A,51.47,-2.6,5,1,Store,40\nB,51.48,-2.6,5,2,Store,", "name,lat,lon,capacity\nVan,@,9"
    )
    assert [(s.pickup.name, s.amount, s.max_ride) for s in problem.shipments] == [
        ("Store for A", (1,), 2400),
        ("Store for B", (2,), None),
    ]
    plan = solved(problem, iterations=100)
    assert not plan.unserved and plan.setup + plan.service == (15 + 5 + 5) * 60


def test_breaks_and_rests_of_every_kind(read):
    row = {"break": 30, "break window": "12-13", "break only on duty": "yes", "break 2": 10}
    row |= {"break 2 interrupts": "yes", "rest after": 6, "rest": 30, "rest after 2": 9, "rest 2": 45}
    row |= {"driving rest after": 4.5, "driving rest": 45}
    (van,) = read(fleet=f"name,lat,lon,{','.join(row)}\nVan,@,{','.join(map(str, row.values()))}").vehicles
    assert van.breaks == (
        sr.Break("30m", ("12:00", "13:00"), only_on_duty=True),
        sr.Break("10m", interrupts=True),
    )
    assert van.rest == (sr.Rest("6h", "30m"), sr.Rest("9h", "45m"), sr.Rest("4h30m", "45m", counts="driving"))


def test_a_depots_or_tips_row_gives_its_hours_service_and_name(read):
    stops = (
        "name,type,lat,lon,window,service\nYard,depot,@,7-17,10\nNorth tip,tip,51.47,-2.6,9-12; 13-15,20\n"
        "South tip,tip,51.43,-2.6,,25\nA,,51.46,-2.6,,5"
    )
    problem = read(stops, "name,from,to,end empty,loading,reload\nLorry,6:00,16:00,yes,,\nVan,,,,0,no")
    lorry, van = problem.vehicles
    assert (lorry.hours, lorry.loading, lorry.end_empty) == ((7 * HOUR, 16 * HOUR), 600, True)
    assert [(tip.name, tip.service, tip.windows) for tip in lorry.reloads] == [
        ("North tip", 1200, ((9 * HOUR, 12 * HOUR), (13 * HOUR, 15 * HOUR))),
        ("South tip", 1500, ()),
    ]
    assert (van.hours, van.loading, van.reloads) == ((7 * HOUR, 17 * HOUR), 0, ())
    with pytest.raises(sr.InputError, match='"Yard" is closed throughout'):
        read(stops, "name,from,to\nLorry,18:00,22:00")


def test_a_depots_row_of_zeros_sets_no_hours(read):
    problem = read(
        "name,lat,lon,from,to,service\nDepot,@,0,0,0\nA,51.46,-2.6,9:00,10:00,5", "name,from\nV,8:00"
    )
    assert problem.vehicles[0].hours == (8 * HOUR, math.inf)


def test_a_rule_that_does_not_apply_to_one_row_still_holds_for_the_others(read):
    fleet = "name,lat,lon,driving rest after,driving rest\nLorry,@,4.5,45\nVan,@,n/a,n/a"
    with pytest.warns(sr.ShiftrouteWarning, match="taken as empty in row 3"):
        lorry, van = read(fleet=fleet).vehicles
    assert (lorry.rest, van.rest) == (sr.Rest("4h30m", "45m", counts="driving"), None)


@pytest.mark.parametrize("none", ["0", "No"])
def test_rows_that_say_no_are_not_a_group(read, none):
    with pytest.warns(sr.ShiftrouteWarning, match=f'"{none}" is taken as empty'):
        problem = read(f"name,lat,lon,same vehicle\nA,@,{none}\nB,@,{none}\nC,@,7\nD,@,7")
    assert problem.relations == (sr.Relation("same_vehicle", ["C", "D"]),)


def test_paid_hours_need_an_hourly_rate(read):
    with pytest.warns(sr.ShiftrouteWarning, match='"min paid" has no effect'):
        read(fleet="name,lat,lon,min paid,cost per km\nVan,@,4,1")
