"""What each edit does to a day."""

import base64
import contextlib
import random

import msgspec
import pytest

import shiftroute as sr
from desk.dispatcher import EXAMPLES, Dispatcher
from shiftroute.desk import edits

# Along one parallel, a kilometre or so apart. The depot is at the western end.
LINE = "name,lat,lon,demand,service,to\n" + "".join(
    f"{n},1,{10.01 + k / 100:.2f},1,20,\n" for k, n in enumerate("ABCDEF")
)
VANS = "name,count,lat,lon,capacity,from,to\nVan,3,1,10,3,08:00,17:00\n"
DAYS = {
    "plain": ("stops.csv", "fleet.csv"),
    "care": ("care/visits.csv", "care/carers.csv"),
    "waste": ("waste/sites.csv", "waste/lorries.csv"),
    "week": ("week/jobs.csv", "week/engineers.csv"),
}


def slots(user, **order):
    return user.desk.slots(user.day, msgspec.convert({"do": "book", **order}, edits.Book))


@pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
@pytest.mark.parametrize("path", [*DAYS.values(), ("../tests/stored/day.xlsx", None)], ids=str)
def test_the_desk_reads_the_stops_that_the_command_reads(user, path):
    stops, fleet = (name and EXAMPLES / name for name in path)
    user.bring(stops, fleet)
    ours, theirs = user.desk._state(user.day).problem, sr.read(stops, fleet=fleet)
    assert (ours._columns, ours.relations) == (theirs._columns, theirs.relations)
    assert len(ours.vehicles) == sum(vehicle.count for vehicle in theirs.vehicles)


def test_messages_point_at_cells_and_name_no_flags(user):
    view = user.bring("name,lat,lon,service,Okno,demand\nA,1,10.01,soon,8-10,1\nB,1,10.02,5,9-11,1\n", VANS)
    (fault,) = view["notices"]["faults"]
    assert (fault["sheet"], fault["row"], fault["column"]) == ("stops", 0, 3)
    (doubt,) = user.does("type", sheet="stops", row=0, column=3, text="5")["notices"]["doubts"]
    assert doubt["column"] == 4
    assert doubt["text"].endswith("say what it holds in the list above the column.")


def test_order_lines_come_with_an_offer_to_group_them(user):
    lines = "".join(f"C{k // 3},1,10.0{1 + k // 3},item {k},1\n" for k in range(9))
    doubt, _ = user.bring("customer,lat,lon,sku,demand\n" + lines, VANS)["notices"]["doubts"]
    assert "--" not in doubt["text"]
    user.does("choose", options={"group_by": doubt["group_by"]})
    assert sorted(user.plans().values()) == [["C0"], ["C1"], ["C2"]]
    user.does("place", row=4, point=[1.5, 10.5])
    assert [row[1] for row in user.view["stops"]["rows"]] == ["1"] * 3 + [1.5] * 3 + ["1"] * 3


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.csv", b"", "is empty"),
        ("a.json", b"{}", "not a spreadsheet"),
        ("a.png", b"\x89PNG\0", "not a spreadsheet"),
    ],
)
def test_a_file_that_is_no_sheet_starts_no_day(user, name, data, words):
    with pytest.raises(sr.InputError, match=f"{name}.*{words}"):
        user.desk.begin("New", [edits.sheets.File(name, data)], False)
    assert user.desk.days() == []


def test_a_fleet_whose_headers_could_be_those_of_stops_is_known_by_its_name(user):
    view = user.bring("name,lat,lon\nA,1,10.01\n", "name,lat,lon,from,to\nBus,1,10,8:00,17:00\n")
    assert (view["stops"]["rows"][0][0], view["fleet"]["rows"][0][0]) == ("A", "Bus")


def test_routes_follow_a_stop_whose_name_changes(user):
    user.bring(LINE.replace("B,", "A,"), VANS)
    user.plans()
    user.does("move", stop="A (2)", vehicle="Van 3")
    user.does("move", stop="A", vehicle="Van 1")
    user.does("pin", stop="A (2)", on=True)
    user.does("removerow", sheet="stops", row=0)
    assert (user.holder("A"), user.view["plan"]["pinned"]) == ("Van 3", ["A"])
    assert user.plan.valid
    user.does("type", sheet="stops", row=0, column=0, text="Z")
    user.does("type", sheet="fleet", row=0, column=0, text="Bus")
    assert (user.holder("Z"), user.view["plan"]["pinned"]) == ("Bus 3", ["Z"])


def test_a_stop_takes_the_place_that_keeps_its_window(user):
    user.bring(LINE.replace("F,1,10.06,1,20,", "F,1,10.06,0,20,08:20"), VANS)
    user.plans()
    for stop in "ABC":
        user.does("move", stop=stop, vehicle="Van 3", ahead=0)
    user.does("move", stop="F", vehicle="Van 3")
    assert user.routes["Van 3"] == ["F", "A", "B", "C"]
    assert user.does("move", stop="F", vehicle="Van 3", ahead=0)["said"].endswith("breaks a rule")


def test_both_ends_of_a_shipment_change_driver(user):
    user.bring("name,lat,lon,demand,picked up at\nStore,1,10.03,,\nHome,1,10.01,1,Store\n", VANS)
    user.plans()
    user.does("move", stop="Home", vehicle="Van 3")
    assert user.routes == {"Van 3": ["Store", "Home"]}
    user.does("move", stop="Store", vehicle=None)
    assert user.routes == {}


def test_a_frozen_route_stands_even_if_it_breaks_a_rule(user):
    user.bring(LINE, VANS)
    user.plans()
    for stop in "FADB":
        user.does("move", stop=stop, vehicle="Van 3", ahead=0)
    user.does("move", stop="C", vehicle=None)
    user.does("freeze", vehicle="Van 3", on=True)
    assert "frozen" in user.tries("move", stop="C", vehicle="Van 3")["refused"]
    assert user.plans(valid=False)["Van 3"] == list("FADB")
    assert [(each.rule, user.plan.routes[each.route].name) for each in user.plan.violations] == [
        ("capacity", "Van 3")
    ]
    assert not user.plan.unserved


def test_planning_again_leaves_drivers_their_routes(user):
    user.bring(LINE, VANS)
    user.plans()
    for stop in "ABCDEF":
        user.does("move", stop=stop, vehicle="Van 3" if stop < "D" else "Van 2")
    assert {name: set(stops) for name, stops in user.plans().items()} == {
        "Van 2": set("DEF"),
        "Van 3": set("ABC"),
    }


def test_no_order_is_offered_on_a_frozen_route(user):
    user.bring(LINE, VANS)
    order = {"cells": {0: "G", 1: "1", 2: "10.06", 3: "0"}}
    user.plans()
    nearest = user.holder("F")
    assert slots(user, **order)["slots"][0]["route"] == nearest
    user.does("freeze", vehicle=nearest, on=True)
    assert nearest not in {slot["route"] for slot in slots(user, **order)["slots"]}


@pytest.mark.parametrize(
    ("column", "cell"),
    [("notes", ""), ("days", "Tue-Wed"), ("date", "2030-05-14")],
    ids=["day", "week", "date"],
)
def test_a_booked_time_becomes_the_stops_window(user, column, cell):
    user.bring(LINE, VANS.replace("to\n", f"to,{column}\n").replace("17:00", f"17:00,{cell}"))
    user.plans()
    order = {"cells": {0: "G", 1: "1", 2: "10.07", 3: "0"}}
    offered = slots(user, **order)["slots"][-1]
    user.does("book", **order, slot=offered["slot"])
    assert user.holder("G") == offered["route"]
    assert user.plan.problem.stops[-1].windows == (tuple(offered["slot"]),)
    assert user.plan.valid


def test_during_the_day_the_past_and_the_goods_stay_where_they_are(user):
    user.bring(LINE, VANS)
    van, (first, _, last) = next(iter(user.plans().items()))
    other = next(name for name in user.routes if name != van)
    user.does("tick", now="08:15")
    assert "has been there" in user.tries("move", stop=first, vehicle=other, now="08:15")["refused"]
    assert user.tries("move", stop=last, vehicle=other, now="08:15")["refused"].endswith(f"on board {van}.")
    user.does("move", stop=last, vehicle=van, ahead=3, now="08:15")
    assert user.routes[van][:2] == [first, last]
    assert "settled up to 08:15" in user.tries("tick", now="08:05")["refused"]


def test_a_van_that_is_out_before_it_leaves_gives_its_stops_to_others(user):
    user.bring(LINE, VANS)
    van, stops = next(iter(user.plans().items()))
    user.does("pin", stop=stops[0], on=True)
    user.does("report", name=van, of_stop=False, kind="out_of_action", now="07:30")
    assert van not in user.plans(now="07:30")
    assert "3 moved" in user.view["changes"]["tally"]
    user.does("settle", accept=False)
    assert len(user.plan.unserved) == 3
    user.does("undo")
    user.does("settle", accept=True)
    assert not user.plan.unserved
    assert {change.name for change in user.plan.changes if change.moved_from == van} == set(stops)


def random_edit(user, chance, minutes):
    view, pick = user.view, chance.choice
    plan = view["plan"] or {"routes": [], "idle": [], "unserved": [], "days": [], "now": None}
    stop = pick([row["name"] for route in plan["routes"] for row in route["rows"] if row["number"]] + ["?"])
    stop = pick([stop] * 4 + [each["name"] for each in plan["unserved"][:1]])
    vehicle = pick([route["name"] for route in plan["routes"] + plan["idle"]] + ["?"])
    sheet = pick(["stops", "fleet"])
    cell = {"sheet": sheet, "row": chance.randrange(len(view[sheet]["rows"]) + 1)}
    column = chance.randrange(len(view[sheet]["headers"]) + 1)
    cells = dict(enumerate(map(str, pick(view["stops"]["rows"])))) | {0: f"New {minutes}"}
    now = f"{plan['days'][0][1] if plan['days'] else ''} {minutes // 60}:{minutes % 60:02}".strip()
    text = pick(["", "0", "3", "9:00", "x", "-1", "1e400", "<b>", "Mon", "\n", "51.4"])
    timed = {"now": now} if plan["now"] or minutes > 540 else {}
    return pick(
        [
            *[
                (
                    "move",
                    {"stop": stop, "vehicle": pick([vehicle] * 4 + [None]), "ahead": pick([None, 0, 2, 99])}
                    | timed,
                )
            ]
            * 5,
            ("pin", {"stop": stop, "on": True}),
            ("freeze", {"vehicle": vehicle, "on": pick([True, False])}),
            (
                "report",
                {
                    "name": stop,
                    "of_stop": True,
                    "kind": pick(["done", "failed", None]),
                    "time": pick([None, now]),
                }
                | timed,
            ),
            (
                "report",
                {"name": vehicle, "of_stop": False, "kind": pick(["out_of_action", "delayed"]), "time": now}
                | timed,
            ),
            ("book", {"cells": cells} | timed),
            ("start", timed),
            ("settle", {"accept": True}),
            pick(
                [
                    ("type", cell | {"column": column, "text": text}),
                    ("removerow", cell),
                    ("addrow", {"sheet": sheet}),
                    (
                        "mean",
                        {"sheet": sheet, "column": column, "meaning": pick(["ignore", "from", "name", text])},
                    ),
                    (
                        "choose",
                        {"options": {"rushes": {pick([text, "8-9"]): 1.5}, "goal": "fewest_vehicles"}},
                    ),
                ]
            ),
        ]
    )


def use_at_random(folder, day, seed, edits):
    user, chance = Dispatcher(folder), random.Random(seed)
    user.bring(*(EXAMPLES / name for name in DAYS[day]))
    user.plans()
    made = 0
    for step in range(edits):
        before = user.lasting()
        do, more = random_edit(user, chance, 420 + 240 * step // edits)
        if do == "book":
            offered = []
            with contextlib.suppress(sr.InputError):
                offered = slots(user, **more)["slots"]
            more["slot"] = offered[0]["slot"] if offered else None
        if do == "start":
            user.plans(valid=False, **more)
        elif "refused" in user.tries(do, **more):
            assert user.lasting() == before
            continue
        made += 1
        if not user.view["ready"]:
            assert user.does("undo")["plan"] == before["plan"]
        names = [stop["name"] for stop in user.view["plan"]["unserved"][:1]]
        assert list(user.desk.reasons(user.day, names)) == names
    again = Dispatcher(folder)
    assert again.open(user.day) == user.lasting()
    assert user.plan.cost > 0
    assert made > edits / 3
    for each in (user, again):
        each.desk.close()


@pytest.mark.parametrize("day", DAYS)
def test_any_edit_is_made_or_refused_and_a_restart_shows_the_same(tmp_path, day):
    use_at_random(tmp_path, day, seed=1, edits=16)


def test_a_damaged_file_is_read_or_refused(user):
    chance, data = random.Random(1), (EXAMPLES / "stops.csv").read_bytes()[:400]
    user.bring(LINE, VANS)
    outcomes = set()
    for _ in range(60):
        damaged = bytearray(data)
        for _ in range(chance.randrange(1, 12)):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randrange(20)] = chance.choice([b",", b"\n", b'"', b"\0", b"\xff", b""])
        view = user.tries("bring", files=[{"name": "a.csv", "data": base64.b64encode(damaged).decode()}])
        outcomes.add(view["ready"])
        assert "--" not in str(view["notices"]) + view.get("refused", "")
    assert outcomes == {True, False}
