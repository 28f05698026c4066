"""The scheduler and its timetables, against a search over every tick of the clock."""

import os
import random
from dataclasses import replace
from math import inf

import pytest

from clock_search import best_timetable
from shiftroute.checker.itinerary import DueBreak, Itinerary
from shiftroute.checker.scheduler import schedule, schedule_anyhow
from shiftroute.checker.timetable import timetable

DRAWS = int(os.environ.get("SHIFTROUTE_TIMETABLE_DRAWS", "100"))
HORIZON = 60
ANYTIME = [(-inf, inf)]


def draw_windows(rng, around):
    if rng.random() < 0.3:
        return ANYTIME
    windows, opens = [], max(0, around + rng.randint(-8, 6))
    for _ in range(rng.choice([1, 1, 2, 3])):
        windows.append((opens, opens + rng.randint(0, 8)))
        opens = windows[-1][1] + rng.randint(1, 6)
    return windows


def draw_route(seed):
    rng = random.Random(seed)
    calls = rng.randint(1, 4)
    route = Itinerary(
        legs=[rng.randint(0, 4) for _ in range(calls + 1)],
        work=[rng.randint(0, 3) for _ in range(calls)],
        windows=[draw_windows(rng, 8 + 7 * call) for call in range(calls)],
        opens=rng.randint(0, 4),
        closes=rng.choice([HORIZON, rng.randint(25, HORIZON)]),
        fixed_start=rng.random() < 0.25,
    )
    for leg in range(calls):
        if rng.random() < 0.15:
            route.releases[leg] = rng.randint(0, 8 + 7 * leg)
            if leg:
                route.windows[leg - 1] = ANYTIME
    route.breaks = [
        DueBreak(
            rng.randint(0, 4),
            draw_windows(rng, 10 + 8 * number),
            frozenset(leg for leg in range(calls + 1) if rng.random() < 0.15),
        )
        for number in range(rng.choice([0, 0, 1, 2]))
    ]
    if rng.random() < 0.6:
        route.rest_after, route.rest_duration = rng.randint(4, 14), rng.randint(1, 4)
    return route


def assert_keeps_every_rule(route, found):
    """Reads the timetable as an inspector would."""
    events = timetable(route, found).events
    now = on_duty_since = found.departure
    driven, paused = 0, False
    for event in events:
        driving = sum(route.legs[: event.leg]) + (
            route.legs[event.leg] if event.driven is None else event.driven
        )
        assert event.arrival == now + driving - driven
        assert event.arrival <= event.start <= event.departure
        if driving > driven or event.kind == "end":
            assert now >= route.releases.get(event.leg, 0)
        elif paused:
            on_duty_since = event.start
        if event.kind == "call":
            assert any(a <= event.start <= b for a, b in route.windows[event.number])
            assert event.departure - event.start == route.work[event.number]
        if event.kind == "break":
            assert any(a <= event.start <= b for a, b in route.breaks[event.number].windows)
            assert event.leg not in route.breaks[event.number].too_heavy
        if route.rest_after is not None:
            assert (
                event.arrival if event.kind == "rest" else event.start
            ) - on_duty_since <= route.rest_after
            at_address = event.driven is None or (event.driven == 0 and event.leg > 0)
            long_enough = event.departure - event.start >= route.rest_duration
            paused = event.kind in ("rest", "break") and at_address and (long_enough or paused)
            if paused:
                on_duty_since = event.departure
        now, driven = event.departure, driving
    assert [event.number for event in events if event.kind == "break"] == list(range(len(route.breaks)))
    assert sum(event.start - event.arrival for event in events) == found.waiting
    assert now == found.departure + found.duration <= route.closes


def test_finds_the_shortest_timetable_and_the_earliest_departure():
    feasible = 0
    for seed in range(DRAWS):
        route = draw_route(seed)
        found = schedule(route)
        assert (found and (found.duration, found.departure)) == best_timetable(route, HORIZON), seed
        if found:
            feasible += 1
            assert_keeps_every_rule(route, found)
    assert DRAWS / 4 < feasible < DRAWS


@pytest.mark.parametrize(("unit", "epoch"), [(0.1, 0), (0.7, 2_300_000_000.3), (1, 1_700_000_000_000)])
def test_fractions_and_epochs_change_nothing(unit, epoch):
    def moved(windows):
        return [(a * unit + epoch, b * unit + epoch) for a, b in windows]

    for seed in range(200):
        route = draw_route(seed)
        scaled = replace(
            route,
            legs=[leg * unit for leg in route.legs],
            work=[work * unit for work in route.work],
            windows=[moved(windows) for windows in route.windows],
            opens=route.opens * unit + epoch,
            closes=route.closes * unit + epoch,
            releases={leg: time * unit + epoch for leg, time in route.releases.items()},
            breaks=[DueBreak(b.duration * unit, moved(b.windows), b.too_heavy) for b in route.breaks],
            rest_after=route.rest_after and route.rest_after * unit,
            rest_duration=route.rest_duration * unit,
        )
        whole, found = schedule(route), schedule(scaled)
        assert (whole is None) == (found is None), seed
        if whole:
            assert found.duration == pytest.approx(whole.duration * unit, abs=1e-5), seed
            assert found.departure - epoch == pytest.approx(whole.departure * unit, abs=1e-5), seed


def test_a_route_that_breaks_rules_still_runs_forward_and_takes_its_breaks():
    for seed in range(200):
        route = draw_route(seed)
        found = schedule_anyhow(route)
        assert found.on_time == (schedule(route) is not None)
        events = timetable(route, found).events
        times = [found.departure, *(t for e in events for t in (e.arrival, e.start, e.departure))]
        assert times == sorted(times), seed
        assert times[-1] == found.departure + found.duration, seed
        assert sum(event.kind == "break" for event in events) == len(route.breaks)


def kinds(route):
    return [event.kind for event in timetable(route, schedule(route)).events]


def test_a_long_wait_on_a_short_route_is_not_called_a_rest():
    route = Itinerary([1, 1, 1], [1, 1], [[(1, 1)], [(9, 9)]], 0, inf, rest_after=20, rest_duration=3)
    assert kinds(route) == ["call", "call", "end"]


def test_a_long_break_serves_as_the_rest():
    lunch = DueBreak(3, ANYTIME)
    route = Itinerary([2, 2, 2], [4, 4], [ANYTIME] * 2, 0, inf, breaks=[lunch], rest_after=8, rest_duration=3)
    assert kinds(route) == ["call", "break", "call", "end"]


def test_a_break_is_taken_at_an_address_where_that_costs_nothing():
    route = Itinerary([5, 5], [1], [ANYTIME], 0, 100, breaks=[DueBreak(3, [(0, 100)])])
    (pause,) = (event for event in timetable(route, schedule(route)).events if event.kind == "break")
    assert pause.start in (5, 6)
