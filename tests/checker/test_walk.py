"""The checker catches timetables that have been tampered with."""

import pickle
from dataclasses import replace
from math import nan

import numpy as np
import pytest

import shiftroute as sr
from clock_search import best_timetable
from shiftroute import _core
from shiftroute.plan.timetable import BREAK, CALL, END, REST, START, Timetable
from small_routes import HORIZON, small_route

TRAVEL = sr.Matrix(10 * (1 - np.eye(3, dtype=int)))
RELOAD = sr.Reload(0)
KINDS = {"start": START, "call": CALL, "break": BREAK, "rest": REST, "end": END}


def timed(events, steps=("a", "b"), a=(), b=(), traffic=(), **rules):
    """Events are "kind arrival start departure", and for a pause that is not at the next stop, "driven"."""
    stops = [sr.Stop("a", 1, service=5, **dict(a)), sr.Stop("b", 2, service=5, **dict(b))]
    plan = sr.check(
        sr.Problem(stops, [sr.Vehicle("van", start=0, **rules)], TRAVEL, traffic=traffic), {"van": steps}
    )
    lines = [event.split() for event in events.split(",")]
    kinds = [KINDS[line[0]] for line in lines]
    numbers = [kinds[:at].count(kind) for at, kind in enumerate(kinds)]
    times = [[*map(float, line[1:]), 0 if line[0] == "start" else nan][:4] for line in lines]
    *moments, driven = np.array(times).T
    timetable = Timetable(
        np.array([0, len(lines)]), np.zeros(1), *map(np.array, (kinds, numbers)), driven, *moments
    )
    return replace(plan, _given_timetable=timetable)


PLAIN = "start 0 0 0, call 10 10 15, call 25 25 30, end 40 40 40"
LUNCH = {"breaks": [sr.Break(6, (15, 20))]}
WITH_LUNCH = "start 0 0 0, call 10 10 15, break 15 15 21 0, call 31 31 36, end 46 46 46"
LOADED = "start 0 0 4, call 14 14 19, call 29 29 34, end 44 44 44"
INTERRUPTED = "start 0 0 0, call 10 10 21, break 12 12 18 0, call 31 31 36, end 46 46 46"
RUSH, RUSH_BREAK = [sr.Period(20, 2), sr.Period(30, 1)], "start 0 0 0, call 10 10 15, break 22 22 28 7"
TIP = sr.Reload(0, windows=(0, 20), name="Tip")


def test_the_plan_reports_the_times_that_it_holds_though_better_ones_exist():
    plan = timed("start 3 3 3, call 13 20 25, call 35 35 40, end 50 50 50")
    assert (plan.valid, plan.routes[0].departure, plan.waiting, plan.cost) == (True, 3, 7, 47)


@pytest.mark.parametrize(
    ("events", "rules", "words"),
    [
        ("start 0 0 0, call 10 10 15, call 24 24 29, end 39 39 39", {}, "driving takes"),
        ("start 0 0 0, call 10 10 15, call 26 26 31, end 41 41 41", {}, "driving takes"),
        ("start 0 0 0, call 10 10 15, call nan 25 30, end 40 40 40", {}, "driving takes"),
        ("start 0 0 0, call 10 10 15, call 20 20 25 5, end 35 35 35", {}, "driving takes"),
        ("start 0 0 0, call 10 10 14, call 24 24 29, end 39 39 39", {}, "a service or a break takes"),
        ("start 0 0 0, call 10 9 14, call 24 24 29, end 39 39 39", {}, "before the vehicle is there"),
        ("start 0 0 0, call 10 10 15, end 25 25 25", {}, "repeats a visit"),
        ("start 0 0 0, call 10 10 15, call 25 25 30", {}, "repeats a visit"),
        (PLAIN, LUNCH, "repeats a break"),
        ("start 0 0 0, call 10 10 15, break 15 15 21 0, call 31 31 36, end 46 46 46", {}, "repeats a break"),
        ("start 0 0 0, call 10 10 15, break 15 15 20 0, call 30 30 35, end 45 45 45", LUNCH, "break takes"),
        ("start 0 0 0, break 10 10 16, call 16 16 21, call 31 31 36, end 46 46 46", LUNCH, "its window"),
        (
            "start 0 0 0, break 16 16 22 16, call 16 16 21, call 31 31 36, end 46 46 46",
            LUNCH,
            "driving takes",
        ),
        (PLAIN, {"a": {"windows": (11, 20)}}, "before its window"),
        (PLAIN, {"hours": (1, 99)}, "the hours open"),
        (PLAIN, {"hours": (-1, 99), "fixed_start": True}, "after its fixed start"),
        (
            "start 0 0 0, call 10 10 15, call 25 25 25, call 35 35 40, end 50 50 50",
            {"steps": ["a", RELOAD, "b"], "reloads": [RELOAD], "b": {"release": 26}},
            "before its goods",
        ),
    ],
)
def test_a_timetable_that_cannot_be_followed(events, rules, words):
    assert [v for v in timed(events, **rules).violations if v.rule == "timetable" and words in v.detail]


@pytest.mark.parametrize(
    ("events", "rules", "broken"),
    [
        (PLAIN, {"a": {"windows": [(0, 7), (11, 20)]}}, ("time_window", 3)),
        (PLAIN, {"b": {"release": 4}}, ("release", 4)),
        ("start 0 0 0, call 10 10 15, break 25 25 31, call 31 31 36, end 46 46 46", LUNCH, ("break", 5)),
        ("start 0 0 0, call 10 12 17, call 27 27 32, end 42 42 42", {"hours": (0, 41)}, ("hours", 1)),
        ("start 0 0 0, call 10 12 17, call 27 27 32, end 42 42 42", {"shift_limit": 40}, ("shift_limit", 2)),
    ],
)
def test_times_that_break_a_rule_which_others_would_keep(events, rules, broken):
    assert [(v.rule, v.excess) for v in timed(events, **rules).violations] == [broken]


@pytest.mark.parametrize(
    ("events", "pause", "too_long"),
    [
        (PLAIN, None, [40]),
        ("start 0 0 0, call 10 10 15, rest 15 15 21 0, call 31 31 36, end 46 46 46", None, []),
        ("start 0 0 0, call 10 10 15, rest 15 15 20 0, call 30 30 35, end 45 45 45", None, [45]),
        ("start 0 0 0, call 10 10 15, rest 20 20 26 5, call 31 31 36, end 46 46 46", None, [46]),
        ("start 0 0 0, call 10 10 15, call 25 31 36, end 46 46 46", None, []),  # a wait is a pause
        ("start 0 0 0, call 10 13 18, call 28 31 36, end 46 46 46", None, [46]),  # short ones don't add up
        ("start 0 0 0, call 10 16 21, call 31 31 36, end 46 46 46", None, [30]),
        ("start 0 0 0, call 10 10 15, break 25 25 31, call 31 31 36, end 46 46 46", 6, []),
        ("start 0 0 0, call 10 10 15, break 25 27 33, call 33 33 38, end 48 48 48", 6, [27]),
        ("start 0 0 0, call 10 10 15, break 20 20 26 5, call 31 31 36, end 46 46 46", 6, [46]),  # on the road
        ("start 0 0 0, call 10 10 15, break 25 25 28, call 28 31 36, end 46 46 46", 3, [46]),
        (
            "start 0 0 0, break 10 10 16, call 16 18 23, call 33 33 38, end 48 48 48",
            6,
            [30],
        ),  # it lasts to 18
    ],
)
def test_a_pause_is_unbroken_and_at_a_stop(events, pause, too_long):
    plan = timed(events, rest=sr.Rest(25, 6), breaks=[sr.Break(pause)] if pause else [])
    assert [(v.rule, v.excess + 25) for v in plan.violations] == [("rest", spell) for spell in too_long]


def test_no_timetable_that_beats_trying_everything_is_accepted():
    caught = 0
    for seed in range(100):
        plan, itinerary = small_route(seed)
        problem, van = plan.problem, plan.problem.vehicles[0]
        if van.rest is None:
            continue
        best = best_timetable(itinerary, HORIZON)
        for rest in (sr.Rest(van.rest.after + 1, van.rest.duration), sr.Rest(van.rest.after, 0), None):
            easier = sr.check(sr.Problem(problem.stops, [replace(van, rest=rest)], problem.travel), plan)
            if easier.valid and (best is None or easier.duration < best.duration):
                caught += 1
                forged = replace(plan, _given_timetable=easier._assessment.timetable)
                assert {violation.rule for violation in forged.violations} == {"rest"}, seed
    assert caught > 20


def test_a_plan_is_timed_once_and_keeps_its_times_through_pickling(monkeypatch):
    plan, _ = small_route(3)
    calls, real = [], _core.timetables
    monkeypatch.setattr(_core, "timetables", lambda *args, **more: calls.append(1) or real(*args, **more))
    untimed = pickle.dumps(plan)
    assert not calls
    routes = plan.routes
    assert pickle.loads(pickle.dumps(plan)).routes == routes
    assert len(calls) == 1
    assert pickle.loads(untimed).routes == routes


@pytest.mark.parametrize(
    ("events", "rules", "broken"),
    [
        ("start 3 3 3, call 13 13 18, call 28 28 33, end 43 43 43", {"latest_start": 1}, ("latest_start", 2)),
        (PLAIN, {"a": {"windows": (0, 12), "finish_in_window": True}}, ("finish_in_window", 3)),
        (WITH_LUNCH, {**LUNCH, "max_work": 39}, ("max_work", 1)),
        (PLAIN, {"rest": sr.Rest(25, 6, counts="driving")}, ("driving_rest", 5)),
        (WITH_LUNCH, {**LUNCH, "rest": sr.Rest(25, 7, counts="driving")}, ("driving_rest", 5)),
        (
            WITH_LUNCH,
            {**LUNCH, "rest": [sr.Rest(30, 6), sr.Rest(15, 6, counts="driving")]},
            ("driving_rest", 5),
        ),
        (LOADED, {"loading": 4, "rest": sr.Rest(42, 1)}, ("rest", 2)),
        (INTERRUPTED, {"breaks": [sr.Break(6, interrupts=True)], "rest": sr.Rest(27, 6)}, ("rest", 1)),
        (
            INTERRUPTED,
            {"breaks": [sr.Break(6, interrupts=True, max_load=1)], "a": {"demand": 3}},
            ("break_load", 2),
        ),
        (PLAIN, {"b": {"pickup": 2}, "end_empty": True}, ("end_empty", 2)),
        (
            "start 0 0 0, call 10 10 15, call 25 25 25, call 35 35 40, end 50 50 50",
            {"steps": ["a", TIP, "b"], "reloads": [TIP]},
            ("time_window", 5),
        ),
    ],
)
def test_times_that_break_a_rule_on_hours_or_tips(events, rules, broken):
    assert [(v.rule, v.excess) for v in timed(events, **rules).violations] == [broken]


@pytest.mark.parametrize(
    ("events", "rules", "fault"),
    [
        (LOADED, {"loading": 4}, None),
        (PLAIN, {"loading": 4}, "a service or a break takes"),
        (INTERRUPTED, {"breaks": [sr.Break(6, interrupts=True)]}, None),
        (INTERRUPTED, {"breaks": [sr.Break(6)]}, "in the middle of a service"),
        (INTERRUPTED.replace("break", "rest"), {}, "in the middle of a service"),
        (
            PLAIN.replace("15,", "15, break 12 12 14 0,"),
            {"breaks": [sr.Break(2, interrupts=True)]},
            "a service or",
        ),
        (PLAIN, {"breaks": [sr.Break(6, (20, 40), only_on_duty=True)]}, None),
        (PLAIN, {"breaks": [sr.Break(6, (20, 39), only_on_duty=True)]}, "repeats a break"),
        (PLAIN, {"breaks": [sr.Break(6, (-9, -1), only_on_duty=True)]}, None),
        (PLAIN, {"breaks": [sr.Break(6, (-9, 0), only_on_duty=True)]}, "repeats a break"),
        (PLAIN, {"traffic": RUSH}, "driving takes"),
        # Half of the second leg is driven by 20, and the rest takes twice as long.
        ("start 0 0 0, call 10 10 15, call 30 30 35, end 45 45 45", {"traffic": RUSH}, None),
        ("start 0 0 0, call 10 10 15, call 35 35 40, end 50 50 50", {"traffic": RUSH}, "driving takes"),
        (f"{RUSH_BREAK}, call 33 33 38, end 48 48 48", {"traffic": RUSH, "breaks": [sr.Break(6)]}, None),
        (
            f"{RUSH_BREAK}, call 31 31 36, end 46 46 46",
            {"traffic": RUSH, "breaks": [sr.Break(6)]},
            "driving takes",
        ),
    ],
)
def test_loading_interruptions_excuses_and_traffic_are_verified(events, rules, fault):
    found = [violation.detail for violation in timed(events, **rules).violations]
    assert found == [] if fault is None else any(fault in detail for detail in found)
