"""The shapes in which firms keep their days: order lines, typed rows, flagged depots and bare minutes."""

import datetime as dt

import pytest
import xlsxwriter

import shiftroute as sr
from shiftroute.cli import main

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*is used above")

H, HERE = 3600, (51.4501, -2.5901)
VAN = "name,lat,lon,capacity (kg)\nVan,@,100"
LINES = """Account,Customer,lat,lon,SKU,Qty,Line Weight (kg),Deliver From,Deliver To,Drop Mins,skills,Note
C1,Inn,51.46,-2.6,P1,2,0.1,8:00,10:00,10,,ring
C2,Inn,51.47,-2.6,P1,1,4,,,5,,
C1,Inn,51.46,-2.6,P2,2,0.2,08:00,,15,chilled,
"""


def test_order_lines_make_one_stop(read):
    first, second = read(LINES + "C1,,,,P3,1,7,,,,,", VAN, group_by="account").stops
    lines = "P1 / 2 / 0.1\nP2 / 2 / 0.2\nP3 / 1 / 7"
    extra = {"Account": "C1", "Note": "ring", "lines (SKU / Qty / Line Weight (kg))": lines}
    rules = {"demand": 7.3, "service": 900, "windows": (8 * H, 10 * H), "skills": "chilled"}
    assert first == sr.Stop("Inn (C1)", (51.46, -2.6), **rules, extra=extra)
    assert (second.name, second.demand, second.windows) == ("Inn (C2)", (4,), ())


@pytest.mark.parametrize(
    ("line", "conflict"),
    [
        ("C1,Inn,51.46,-2.6,P3,1,7,8:00,16:00,,,", 'column I "Deliver To"'),
        ("C1,Inn,51.48,-2.6,P3,1,7,,,,,", "their place"),
    ],
)
def test_lines_that_conflict_are_named_and_stay_apart(read, line, conflict):
    with pytest.warns(sr.ShiftrouteWarning, match=rf'"C1" differ in {conflict} \(rows 2, 5\)'):
        problem = read(LINES + line, VAN, group_by="Account")
    assert [stop.demand for stop in problem.stops] == [(0.3,), (4,), (7,)]


def test_order_lines_get_a_hint_but_a_second_visit_does_not(read):
    with pytest.warns(sr.ShiftrouteWarning, match='add --group-by "Account"'):
        read(LINES.replace("08:00,", "8:00,10:00"), VAN)
    assert len(read("name,lat,lon,window\nInn,@,8-10\nInn,@,14-16").stops) == 2


def test_a_total_on_every_line_gets_a_warning(read):
    rows = "".join(f"\nC{weight},@,{weight}" * 2 for weight in (5, 6, 7))
    with pytest.warns(sr.ShiftrouteWarning, match="the same on all of a customer's lines"):
        read(f"Account,lat,lon,weight (kg){rows}", VAN, group_by="Account")


def test_the_flags_bring_the_lines_to_the_drivers_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines.csv").write_text(LINES.replace("Drop Mins", "F7").replace("chilled", ""))
    (tmp_path / "van.csv").write_text(VAN.replace("@", "51.45,-2.59"))
    reading = ["--fleet", "van.csv", "--group-by", "Account", "--column", "F7=service (min)"]
    assert main(["solve", "lines.csv", *reading, "--iterations", "5", "-o", "plan.csv"]) == 0
    assert "P1 / 2 / 0.1\nP2 / 2 / 0.2" in (tmp_path / "plan.csv").read_text("utf-8")
    assert main(["check", "lines.csv", "plan.csv", *reading]) == 0


@pytest.mark.parametrize(("merged", "demand"), [(4, 60), (3, 65)])
def test_a_merged_customer_is_one_stop(tmp_path, merged, demand):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet("stops")
        sheet.write_row(0, 0, ["name", "lat", "lon", "weight (kg)", "product"])
        for column, value in enumerate(["Bakery", *HERE, 60][:merged]):
            sheet.merge_range(1, column, 2, column, value)
        sheet.write_column(1, 3, [60, 5] if merged == 3 else [])
        sheet.write_column(1, 4, ["flour", "sugar"])
    (tmp_path / "van.csv").write_text(VAN.replace("@", "51.45,-2.59"))
    (stop,) = sr.read(tmp_path / "day.xlsx", fleet=tmp_path / "van.csv").stops
    assert stop.demand == (demand,)
    assert list(stop.extra.values()) == ["flour\nsugar" if merged == 4 else "60 / flour\n5 / sugar"]


@pytest.mark.parametrize(
    ("header", "delivery", "pickup"),
    [
        ("type", "delivery", "pickup"),
        ("Opération", "", "Enlèvement"),
        ("P/D", "D", "P"),
        ("pickup", "no", "yes"),
    ],
)
def test_a_row_can_be_typed_as_a_pickup(read, header, delivery, pickup):
    problem = read(f"lat,lon,weight (kg),{header}\n@,5,{delivery}\n@,7,{pickup}", VAN)
    assert [(sum(stop.demand), sum(stop.pickup)) for stop in problem.stops] == [(5, 0), (0, 7)]


def test_a_pickup_and_a_delivery_of_one_order_are_a_shipment(read):
    rows = "A,7,Dropoff,51.46,-2.6,5\nB,7,Pickup,@,5\nC,8,Pickup,@,2"
    problem = read(f"name,Order ID,Stop Type,lat,lon,weight (kg)\n{rows}", VAN)
    assert [(each.pickup.name, each.delivery.name, each.amount) for each in problem.shipments] == [
        ("B", "A", (5,))
    ]
    assert [stop.pickup for stop in problem.stops] == [(2,)]


@pytest.mark.parametrize(
    ("header", "depot", "stop"),
    [("is_depot", "1", ""), ("Depot", "TRUE", "FALSE"), ("Tipo", "Almacén", "Bar")],
)
def test_a_row_can_be_flagged_as_the_depot(read, header, depot, stop):
    problem = read(f"name,lat,lon,{header}\nA,51.46,-2.6,{stop}\nElm Yard,@,{depot}", "name,count\nVan,2")
    assert ([stop.name for stop in problem.stops], problem.vehicles[0].start) == (["A"], HERE)


def test_of_two_depots_each_vehicle_names_its_own(read):
    stops = "name,lat,lon,is depot\nNorth,51.5,-2.6,1\nSouth,@,1\nA,51.46,-2.6,0"
    assert read(stops, "name,count,depot\nVan,1,South").vehicles[0].start == HERE
    with pytest.raises(sr.InputError, match="the stops have 2 depots"):
        read(stops, "name,count\nVan,2")


def test_a_row_that_vehicles_reload_at_gives_its_hours_and_service(read):
    stops = "name,lat,lon,window,service\nDepot,@,,0\nTip,51.47,-2.6,9-15,20\nA,51.46,-2.6,,5"
    (lorry,) = read(stops, "name,count,reload location\nLorry,1,Tip").vehicles
    assert lorry.reloads == (sr.Reload((51.47, -2.6), "20m", windows=("09:00", "15:00")),)


@pytest.mark.parametrize(
    ("opens", "closes", "window"),
    [
        ("480", "1020", (8, 17)),
        ("28800", "36000", (8, 10)),
        ("800", "1730", (8, 17.5)),
        ("900", "1200", (9, 12)),
    ],
)
def test_bare_numbers_show_whether_they_count_from_midnight(read, opens, closes, window):
    assert read(f"lat,lon,from,to\n@,{opens},{closes}").stops[0].windows == ((window[0] * H, window[1] * H),)


def test_minutes_that_could_be_times_of_day_get_a_warning(read):
    with pytest.warns(sr.ShiftrouteWarning, match="minutes from midnight, so (720 is 12:00|1200 is 20:00)"):
        problem = read("lat,lon,ready_time,due_time\n@,540,720", "lat,lon,from,to\n@,0,1200")
    assert (problem.stops[0].windows, problem.vehicles[0].hours) == (((9 * H, 12 * H),), (0, 20 * H))


def test_a_slip_among_times_of_day_is_still_refused(read):
    with pytest.raises(sr.InputError, match='"875" is not a time'):
        read("lat,lon,from,to\n@,800,1730\n@,875,1700")


@pytest.mark.parametrize("header", ["delivery_date", "Data di consegna"])
def test_a_time_in_the_dates_cell_is_the_earliest(read, header):
    with pytest.warns(sr.ShiftrouteWarning, match="read as the earliest"):
        problem = read(f"lat,lon,{header}\n@,2027-10-08T14:00:00")
    assert problem.stops[0].windows[0][0] == dt.datetime(2027, 10, 8, 14, tzinfo=dt.timezone.utc).timestamp()


@pytest.mark.parametrize(
    "link",
    [
        "https://www.google.com/maps/place/Inn/%4051.4,-2.5,17z/data=!4m6!8m2!3d51.4501!4d-2.5901!16s",
        "https://maps.google.com/?ll=51.4,-2.5&q=51.4501,-2.5901",
        "https://www.openstreetmap.org/?mlat=51.4501&mlon=-2.5901#map=17/51.4/-2.5",
    ],
)
def test_a_map_link_gives_its_pin(tmp_path, read, link):
    read()
    (tmp_path / "links.csv").write_text(f'name,map link\nA,"{link.replace("%40", "@")}"')
    assert sr.read(tmp_path / "links.csv", fleet=tmp_path / "fleet.csv").stops[0].location == HERE


def test_a_link_to_directions_is_refused(read):
    with pytest.raises(sr.InputError, match=r"row 2, .* is a link to directions"):
        read('name,location\nA,"https://www.google.com/maps/dir/Inn/Mill/data=!3d51.45!4d-2.59"')
