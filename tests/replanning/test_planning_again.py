"""Planning again: what stands, what is marked in files, and what is listed as changed."""

import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import shiftroute as sr
from checked import checked
from shiftroute.cli import main

SEARCH = {"iterations": 200, "threads": 1}
ROADS = sr.Matrix(1200 * (1 - np.eye(8, dtype=int)))
ORDERS = [sr.Stop(name, place, demand=1, service="1h") for place, name in enumerate("abcdef", 1)]
STORED = Path(__file__).parents[1] / "stored"


def day(stops=ORDERS, **terms):
    terms = {"start": 0, "hours": ("08:00", "18:00"), "capacity": 3} | terms
    return sr.Problem(stops, [sr.Vehicle("red", **terms), sr.Vehicle("blue", **terms)], ROADS)


def morning(**terms):
    """Each van is at its stops from 08:20, 09:40 and 11:00, for an hour."""
    return sr.check(day(**terms), {"red": ["a", "b", "c"], "blue": ["d", "e", "f"]})


def starts(plan):
    return {
        v.name: f"{v.start // 3600:02}:{v.start // 60 % 60:02}"
        for r in plan.routes
        for v in r.visits
        if v.stop
    }


def reasons(plan):
    return {left.name: left.reason for left in plan.unserved}


def test_a_new_delivery_needs_loading_and_a_collection_does_not():
    more = [sr.Stop("drop", 7, demand=1), sr.Stop("collect", 7, pickup=1)]
    plan = checked(sr.solve(day([*ORDERS, *more], capacity=9), start_from=morning(), now="10:00", **SEARCH))
    assert [left.detail for left in plan.unserved] == [
        "Its goods must be loaded, but every vehicle has left and none reloads."
    ]
    assert pickle.loads(pickle.dumps(plan)).changes == plan.changes


def test_a_van_that_is_back_goes_out_again():
    problem = day([*ORDERS, sr.Stop("new", 7, demand=1)], reloads=[sr.Reload(0, "10m")])
    plan = checked(sr.solve(problem, start_from=morning(), now="14:00", **SEARCH))
    assert starts(plan) == starts(morning()) | {"new": "14:30"}


def test_a_van_finishes_its_leg_to_a_cancelled_stop():
    plan = checked(sr.solve(day(ORDERS[:1] + ORDERS[2:]), start_from=morning(), now="09:30", **SEARCH))
    assert [visit.kind for visit in plan.routes[0].visits] == ["start", "stop", "waypoint", "stop", "end"]
    assert (starts(plan)["c"], plan.routes[0].visits[-1].load) == ("10:00", (1,))


def test_the_goods_of_a_failed_drop_take_up_room():
    problem = day([*ORDERS, sr.Stop("bulky", 7, pickup=3)])
    events = [sr.Event("failed", "a"), sr.Event("failed", "d")]
    plan = checked(sr.solve(problem, start_from=morning(), now="10:00", events=events, **SEARCH))
    assert set(reasons(plan)) == {"a", "d", "bulky"}
    assert plan.carried == (4,)


def test_a_rest_that_was_taken_counts():
    rest = {"rest": sr.Rest("3h", "30m")}
    earlier = morning(**rest)
    for now in ("09:00", "10:00", "11:20", "12:00"):
        assert checked(sr.solve(day(**rest), start_from=earlier, now=now, **SEARCH)).cost == earlier.cost


def test_a_past_that_broke_a_rule_is_reported_and_the_rest_is_planned():
    problem = day([sr.Stop("a", 1, demand=1, service="1h", windows=("08:00", "08:30")), *ORDERS[1:]])
    plan = sr.solve(
        problem, start_from=morning(), now="10:00", events=[sr.Event("done", "a", "09:55")], **SEARCH
    )
    assert [(each.rule, each.name, each.excess) for each in plan.violations] == [
        ("time_window", "a", 25 * 60)
    ]
    assert (starts(plan)["b"], reasons(plan)) == ("10:15", {})


def test_a_van_that_finished_early_is_home_early():
    plan = checked(
        sr.solve(day(), start_from=morning(), now="13:00", events=[sr.Event("done", "c", "11:45")], **SEARCH)
    )
    assert plan.cost == morning().cost - 15 * 60


def test_a_delay_holds_a_van_that_was_waiting_for_a_window():
    problem = day([sr.Stop("a", 1, windows=("09:00", "09:10")), sr.Stop("b", 2)], fixed_start=True)
    earlier, events = sr.check(problem, {"red": ["a", "b"]}), [sr.Event("delayed", "red", "10:00")]
    plan = checked(sr.solve(problem, start_from=earlier, now="08:30", events=events, **SEARCH))
    assert (starts(plan), list(reasons(plan))) == ({"b": "10:20"}, ["a"])


def test_a_direct_relation_that_is_over_binds_nothing():
    problem = day().replace(relations=[sr.Relation("in_order", ["a", "b"], direct=True)])
    assert not checked(sr.solve(problem, start_from=morning(), now="11:30", **SEARCH)).changes


def marked(path, marks):
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0], "what happened"])
        writer.writeheader()
        writer.writerows(row | {"what happened": marks.get(row["stop"], "")} for row in rows)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_marked_sheet_is_planned_again_and_its_past_is_stored(suffix, tmp_path):
    morning().write(sheet := tmp_path / "plan.csv")
    marks = {"a": "Done at 9:10", "b": "failed 9:45", "c": "delayed until 11:15", "e": "out of action"}
    plan = checked(sr.solve(day(), start_from=marked(sheet, marks), now="10:00", **SEARCH))
    assert reasons(plan) == {"b": "failed", "e": "out_of_action", "f": "out_of_action"}
    assert starts(plan)["c"] == "11:15"
    plan.write(saved := tmp_path / f"noon{suffix}")
    again = sr.check(day(), saved)
    assert (again.now, again.cost, reasons(again), starts(again)) == (
        36_000,
        plan.cost,
        reasons(plan),
        starts(plan),
    )


@pytest.mark.parametrize("mark", ["soon", "delayed", "done 25:99", "failed yesterday", "done 1e999", "11"])
def test_a_mark_that_is_not_understood_names_its_cell(mark, tmp_path):
    morning().write(sheet := tmp_path / "plan.csv")
    with pytest.raises(sr.InputError, match=r"plan.csv.*row 3.*not understood|is marked done at 11:00"):
        sr.solve(day(), start_from=marked(sheet, {"a": mark}), now="10:00", **SEARCH)


def test_a_frame_says_what_happened():
    plan = checked(
        sr.solve(day(), start_from=morning(), now="10:00", events=[sr.Event("failed", "a")], **SEARCH)
    )
    again = checked(sr.solve(day(), start_from=plan.to_frame(), now="10:30", **SEARCH))
    assert (reasons(again), starts(again)) == ({"a": "failed"}, starts(plan))


def test_marks_in_json_and_a_finished_stop_that_is_gone(tmp_path):
    morning().write(saved := tmp_path / "plan.json")
    document = json.loads(saved.read_text())
    document["routes"][0]["steps"][1] |= {"status": "done", "status_time": "09:30"}
    saved.write_text(
        json.dumps(document | {"events": [{"type": "delayed", "vehicle": "blue", "time": "12:00"}]})
    )
    plan = checked(sr.solve(day(ORDERS[1:]), start_from=saved, now="10:00", **SEARCH))
    assert starts(plan) == starts(morning()) | {"a": "08:30", "b": "09:50", "c": "11:10", "f": "12:20"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"events": [sr.Event("failed", "a")]}, "events need now"),
        ({"now": "10:00", "events": [sr.Event("failed", "z")]}, "has a stop named 'z'"),
        ({"now": "10:00", "events": [sr.Event("out_of_action", "green")]}, "no vehicle named 'green'"),
        ({"now": "10:00", "events": [sr.Event("done", "a", "10:30")]}, "done at 10:30, but now is 10:00"),
        ({"now": "noonish"}, "now must be a number or a time"),
        ({"now": "9.5"}, "now must be a number or a time"),
        ({"move_cost": -1}, "move_cost"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(sr.InputError, match=message):
        sr.solve(day(), start_from=morning(), **options)


@pytest.mark.parametrize("now", ["14:00", "14", "1400", "14.00", "2pm", "2:00 PM", "50400"])
def test_now_is_read_as_a_sheets_times_are(now):
    assert sr.solve(day(), start_from=morning(), now=now, iterations=0).now == 14 * 3600


def test_a_day_of_150_stops_takes_new_orders_and_stays_calm():
    rng = np.random.default_rng(3)
    points, opens = rng.uniform(-900, 900, (160, 2)).round().tolist(), rng.integers(8, 14, 160) * 3600
    stops = [
        sr.Stop(
            k,
            points[k],
            demand=1 + k % 4,
            service=480,
            windows=(opens[k], opens[k] + 14_400) if k < 150 else (),
        )
        for k in range(160)
    ]
    hours = {"hours": ("08:00", "18:00"), "breaks": [sr.Break("30m", ("12:00", "13:30"))]}
    vans = [
        sr.Vehicle("van", count=7, start=(0, 0), capacity=80, reloads=[sr.Reload((0, 0), "15m")], **hours)
    ]

    def again(stops, **options):
        return checked(
            sr.solve(sr.Problem(stops, vans, sr.Euclidean()), iterations=2000, threads=1, **options)
        )

    earlier = again(stops[:150])
    busier = again(stops, start_from=earlier, now="11:00")
    assert not busier.unserved
    cancelled = {route.stops[-2] for route in earlier.routes[:3]}
    calm = again(
        [s for s in stops[:150] if s.name not in cancelled], start_from=earlier, now="11:00", move_cost=600
    )
    assert {change.name for change in calm.changes if change.kind == "removed"} == cancelled
    assert sum(change.kind == "moved" for change in calm.changes) <= 3


@pytest.mark.parametrize(("move_cost", "moved"), [(1100, 1), (1300, 0)])
def test_a_stop_moves_only_where_that_saves_more_than_its_move_cost(move_cost, moved):
    problem = day(ORDERS[:2])
    earlier = sr.check(problem, {"red": ["a"], "blue": ["b"]})
    plan = checked(sr.solve(problem, start_from=earlier, move_cost=move_cost, **SEARCH))
    assert sum(change.kind == "moved" for change in plan.changes) == moved
    assert plan.cost == earlier.cost - 1200 * moved


def test_the_changes_are_on_the_terminal_and_the_page(tmp_path, capsys):
    morning().write(earlier := tmp_path / "plan.json")
    day([*ORDERS[:5], sr.Stop("<new>", 7)]).write(today := tmp_path / "day.json")
    flags = [
        "--start-from",
        earlier,
        "--now",
        "10:00",
        "--move-cost",
        600,
        "-o",
        page := tmp_path / "noon.html",
    ]
    assert main(["solve", str(today), *map(str, flags)]) == 0
    assert "Changes: 1 added, 1 removed" in capsys.readouterr().out
    assert "added &lt;new&gt;" in page.read_text()


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_plan_keeps_its_past(suffix):
    plan = sr.check(sr.read(STORED / "day.xlsx"), STORED / f"noon.{suffix}")
    assert (plan.now, plan.cost) == (36000, 30451)
    assert sorted(set(reasons(plan).values())) == ["failed", "out_of_action"]


@pytest.mark.parametrize("untidy", [{"id": None}, {"location_index": 0.0}])
def test_marks_outlast_a_null_or_a_decimal_point_elsewhere_in_the_file(untidy):
    document = morning().to_dict()
    document["routes"][0]["steps"][0] |= untidy | {"service": None}
    document["routes"][0]["steps"][1] |= {"status": "done", "status_time": "09:30"}
    document["events"] = [{"type": "delayed", "vehicle": "blue", "time": "12:00"}]
    plan = checked(sr.solve(day(), start_from=document, now="10:00", **SEARCH))
    assert (starts(plan)["b"], starts(plan)["f"]) == ("09:50", "12:20")
