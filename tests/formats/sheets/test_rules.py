"""What each column means, and what the reader says when it cannot be sure."""

import datetime as dt
import math
from pathlib import Path

import pytest

import shiftroute as sr
from shiftroute.formats.sheets.columns import FLEET_FIELDS, STOP_FIELDS
from shiftroute.formats.sheets.headers import FLEET, STOPS

H, HERE = 3600, (51.4501, -2.5901)


def refusal(read, *sheets, **named):
    with pytest.raises(sr.InputError) as caught:
        read(*sheets, **named)
    return str(caught.value)


def test_every_name_of_a_column_leads_to_it_and_the_manual_lists_it():
    manual = (Path(__file__).parents[3] / "docs" / "dispatchers.md").read_text("utf-8")
    for vocabulary, fields in ((STOPS, STOP_FIELDS), (FLEET, FLEET_FIELDS)):
        for field in fields:
            assert f"`{field.name}`" in manual
            for name in filter(str.strip, [field.name * (not field.common), *field.others.split(",")]):
                assert vocabulary.column(0, name.upper()).field == field, name


def test_every_rule_of_a_vehicle_has_a_column(read):
    row = {
        **{"name": "Van", "lat,lon": "@", "end lat,end lon": "51.46,-2.6", "capacity": "9", "hours": "7-19"},
        **{"fixed start": "yes", "shift limit": "8", "max driving (min)": "300", "max distance (mi)": "10"},
        **{"max stops": "4", "skills": "a; b", "allowed stops": "a", "locked stops": "A", "type": "small"},
        **{"speed": "45", "fixed cost": "€50", "cost per hour": "36", "cost per km": "0.5"},
        **{"cost per driving hour": "72", "cost per service hour": "18", "overtime after": "7"},
        **{"overtime per hour": "9", "break": "30", "break from": "12:00", "break to": "13:00"},
        **{"break 2": "10", "break 2 window": "15-16", "rest after": "4.5", "rest": "45", "reload": "20"},
    }
    problem = read("name,lat,lon,demand\nA,@,1", ",".join(row) + "\n" + ",".join(row.values()))
    assert problem.vehicles[0] == sr.Vehicle(
        "Van",
        start=HERE,
        end=(51.46, -2.6),
        capacity=9,
        hours=("07:00", "19:00"),
        fixed_start=True,
        shift_limit="8h",
        max_driving="5h",
        max_distance=16093.44,
        max_stops=4,
        skills=["a", "b"],
        allowed=["A"],
        locked=["A"],
        type="small",
        speed_factor=1.5,
        overtime_after="7h",
        costs=sr.Costs(fixed=50, duration=0.01, driving=0.02, task=0.005, distance=0.0005, overtime=0.0025),
        breaks=[sr.Break("30m", ("12:00", "13:00")), sr.Break("10m", ("15:00", "16:00"))],
        rest=sr.Rest("4h30m", "45m"),
        reloads=[sr.Reload(HERE, "20m")],
    )


def test_every_rule_of_a_stop_has_a_column(read):
    problem = read(
        "name,lat,lon,pallets,weight (t),pickup (kg),service,service for Big Truck,setup (s),"
        "from,to,from 2,to 2,"
        "priority,prize,release,phone\nA,@,2,1.5,250,10,20,90,8:00,9:00,14:00,15:00,3,40,7:30,0117",
        "name,lat,lon,type,capacity (kg),max pallets,cost per hour\nVan,@,big truck,2000,,20",
    )
    assert problem.stops[0] == sr.Stop(
        "A",
        HERE,
        demand=(2, 1.5),
        pickup=(0, 0.25),
        service=600,
        service_per_type={"big truck": 1200},
        setup=90,
        windows=[(8 * H, 9 * H), (14 * H, 15 * H)],
        priority=3,
        prize=40,
        release=7.5 * H,
        extra={"phone": "0117"},
    )
    assert problem.vehicles[0].capacity == (math.inf, 2)


def test_two_rows_make_a_shipment(read):
    problem = read(
        "name,lat,lon,demand,picked up at\nMill,@,,\nShop,@,4,mill\nC,@,1,", "lat,lon,capacity\n@,9"
    )
    assert list(problem.shipments) == [sr.Shipment(sr.Stop("Mill", HERE), sr.Stop("Shop", HERE), amount=4)]
    assert [stop.name for stop in problem.stops] == ["C"]


def test_routes_can_be_open_at_either_end(read):
    vans = read(fleet="name,lat,lon,returns\nA,@,no\nB,anywhere,,yes").vehicles
    assert [(van.start, van.end) for van in vans] == [(HERE, None), (None, None)]


@pytest.mark.parametrize("fleet", ["name,count\nVan,2", "name,start\nVan,depot"])
def test_a_row_of_the_stops_can_be_the_depot(read, fleet):
    problem = read("name,lat,lon\nDepot,@\nA,51.46,-2.6", fleet)
    assert ([stop.name for stop in problem.stops], problem.vehicles[0].start) == (["A"], HERE)


def test_the_summary_says_what_was_used_assumed_and_ignored(read):
    problem = read("Client,lat,lon,Duration,colour\nA,@,5,red", "name,lat,lon,shift\nVan,@,8")
    notes = "\n".join(problem._source.notes)
    assert "Client as name, lat, lon, Duration as service (bare numbers are minutes)" in notes
    assert "shift as shift limit (bare numbers are hours)" in notes
    assert "copied to the plan: colour" in notes


def test_every_bad_cell_of_both_files_is_listed_at_once(read):
    message = refusal(
        read,
        "Monday\nname,lat,lon,demand,from\nA,@,lots,8.5\n\nB,51.4,,-1,\nC,,,1,",
        "name,lat,lon,capacity,count,rest\nVan,@,9,1.5,30",
    )
    places = ["stops.csv, row 3, column D", "row 3, column E", "row 5, column C", "row 5, column D"]
    places += ["row 6, column B", "fleet.csv, row 2, column E", "fleet.csv, row 2, column F"]
    assert message.startswith("7 things")
    assert all(place in message for place in places)


@pytest.mark.parametrize(
    ("stops", "cause"),
    [
        ("name,address\nA,1 High Street", "and a map to look it up in (--roads EXTRACT)"),
        ("name,lat,lon\nA,-2.59,51.45\nB,-2.58,51.46", "swapped"),
        ("name,lat,lon\nA,@\nB,@\nC,-2.59,51.45", 'row 4, column B "lat": -2.59, 51.45 is'),
        ("name,lat,lon\nA,151.2,-33.8", "swapped"),
        ("name,lat,lon\nA,0,0", "ocean"),
        ("name,lat,lon\nA,514501,-25901", "not on Earth"),
        ("name,lat,lon,note\nA,@,one, two", "row 2: has more cells than the header"),
        ('name,lat,lon\n"A,@\nB,@', "row 2: a cell opens with"),
        ("name,lat,lon,opens,earliest\nA,@,8:00,9:00", "could both be from"),
        ("name,lat,lon,service (weeks)\nA,@,1", "weeks is not a unit of time"),
        ("name,lat,lon,from\nA,@,1/2/2026 8:00\nB,@,5/6/2026 8:00", "day/month or month/day"),
        ("name,lat,lon,from\nA,@,2026-03-02 8:00\nB,@,2026-03-03 8:00\nC,@,9:00", "has no date"),
        ("name,lat,lon,picked up at\nA,@,B", 'no row is named "B"'),
    ],
)
def test_what_cannot_be_right_is_refused(read, stops, cause):
    assert cause in refusal(read, stops)


def test_loads_of_different_kinds_are_not_paired(read):
    assert "name them alike" in refusal(read, "lat,lon,weight\n@,1", "lat,lon,capacity (m3)\n@,9")


@pytest.mark.parametrize(
    ("stops", "doubt"),
    [
        ("name,lat,lon\nA,@\nB,@\nC,48.85,2.35", r"row 4: .* km from the other stops"),
        ("name,lat,lon,servce\nA,@,5", 'if it means "service"'),
        ("name,lat,lon,size\nA,@,large", 'if it means "demand"'),
        ("name,lat,lon,time\nA,@,9:00", 'if it means "window"'),
        ("name,lat,lon,from\nA,@,8.50", "8.50 is read as 8:50"),
        ("name,lat,lon,demand\nA,@,5", "no capacity column"),
        ("name,lat,lon\nA,@\nA,@", "name in row 3 is used above"),
        ("name,x,y\nA,-2.5901,51.4501", "x is read as longitude"),
        ("name,lat,lon,from\nA,@,3/4/2026 8:00", "read as 3 April 2026"),
        ("name,lat,lon,from,to\nA,@,11:00,2:00", "read as the next day"),
    ],
)
def test_no_guess_is_silent(read, stops, doubt):
    with pytest.warns(sr.ShiftrouteWarning, match=doubt):
        read(stops)


def test_a_column_decides_its_own_decimal_mark(read):
    problem = read('lat,lon,demand\n@,"1,250"\n@,"0,5"', "lat,lon,capacity\n@,9")
    assert [stop.demand for stop in problem.stops] == [(1.25,), (0.5,)]


@pytest.mark.filterwarnings("ignore:.*next day")
def test_a_night_shift_reaches_the_next_morning(read):
    problem = read(
        "lat,lon,window\n@,23:00-01:00\n@,02:00-03:00\n@,before 4am", "lat,lon,hours\n@,22:00-06:00"
    )
    assert problem.vehicles[0].hours == (22 * H, 30 * H)
    assert [stop.windows for stop in problem.stops] == [
        ((23 * H, 25 * H),),
        ((26 * H, 27 * H),),
        ((24 * H, 28 * H),),
    ]


def test_times_with_no_date_fall_on_the_one_day_that_is_named(read):
    problem = read("lat,lon,from,to\n@,24/03/2026 8:00,10:00", "lat,lon,from,to\n@,7:00,17:00\n@,,")
    midnight = dt.datetime(2026, 3, 24, tzinfo=dt.timezone.utc).timestamp()
    assert problem.stops[0].windows == ((midnight + 8 * H, midnight + 10 * H),)
    assert [van.hours for van in problem.vehicles] == [
        (midnight + 7 * H, midnight + 17 * H),
        (midnight, math.inf),
    ]


def test_a_flat_map_is_driven_at_the_usual_speed(read):
    problem = read("name,x (km),y (km)\nA,9,12", "name,x,y\nVan,0,0")
    assert sr.check(problem, {"Van": ["A"]}).duration == pytest.approx(H)  # 2 x 15 km at 30 km/h


@pytest.mark.parametrize(
    ("window", "reading"),
    [
        ("2-4", "closing at 04:00"),
        ("9-5", "closing at 05:00"),
        ("12-1", "closing at 01:00"),
        ("11:00-1:30", "closing at 01:30"),
        ("after 2", "opening at 02:00"),
        ("before 3", "closing at 03:00"),
    ],
)
def test_an_hour_that_may_mean_the_afternoon_gets_a_warning(read, recwarn, window, reading):
    read(f"name,lat,lon,window\nA,@,8-10\nB,@,{window}")
    assert any(
        f'row 3, column D "window": "{window}" is read as {reading}' in str(w.message) for w in recwarn
    )


@pytest.mark.parametrize("window", ["02:00-04:00", "2-4 am", "2-4 pm", "5-9", "after 6", "0200-0400"])
def test_an_hour_that_is_plain_gets_none(read, recwarn, window):
    read(f"name,lat,lon,window\nA,@,{window}")
    assert not recwarn.list
