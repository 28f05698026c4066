"""Describing a problem: what is accepted, how it is stored, and what is refused."""

import dataclasses
import pickle
from datetime import datetime, time, timedelta, timezone

import numpy as np
import pytest

import shiftroute as sr
from shiftroute.problem import memory

VAN = sr.Vehicle("van", start=0, capacity=5)
TRAVEL = sr.Matrix([[0, 1], [1, 0]])


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        ("08:00", 28_800),
        ("26:00:30", 93_630),
        (time(8, 30), 30_600),
        (datetime(1970, 1, 2), 86_400),
        (datetime(1970, 1, 2, tzinfo=timezone(timedelta(hours=1))), 82_800),
        ("1970-01-02 00:01", 86_460),
        (np.float32(-2.5), -2.5),
    ],
)
def test_times_are_stored_as_seconds(given, seconds):
    assert sr.Stop("a", 0, release=given).release == seconds


@pytest.mark.parametrize("given", ["1h30m", "1.5 hours", "90 min", "1:30", timedelta(minutes=90), 5400.0])
def test_durations_are_stored_as_seconds(given):
    assert sr.Stop("a", 0, service=given).service == 5400


def test_windows_are_sorted_and_joined():
    assert sr.Stop("a", 0, windows=[(8, 9), (1, 3), (2, 5)]).windows == ((1, 5), (8, 9))
    assert sr.Stop("a", 0, windows=(1, None)).windows == ((1, np.inf),)


def test_a_rate_on_distance_replaces_the_default_rate_on_duration():
    assert (sr.Costs().duration, sr.Costs(fixed=9).duration, sr.Costs(distance=2).duration) == (1, 1, 0)


def test_a_problem_gives_back_what_it_was_given_and_survives_pickling():
    stops = [
        sr.Stop(
            "a", (1.5, 2), demand=(1, 2), skills="cold", prize=0, windows=[(1, 2), (5, 6)], extra={"Tel": "1"}
        ),
        sr.Stop(
            7, (1.5, 2), priority=3, release=4, setup=2, service_per_type={"bike": 9}, description="back door"
        ),
    ]
    shipments = [sr.Shipment(sr.Stop(7, (0, 0)), sr.Stop(7, (3, 3)), amount=(0, 1), prize=5, skills=[1])]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=(0, 0))], sr.Euclidean(), shipments=shipments)
    assert problem.stops == stops and problem.shipments == shipments
    assert problem._places.count == 3
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem and hash(copy) == hash(problem)
    assert problem != sr.Problem(stops[:1], problem.vehicles, problem.travel, shipments=shipments)


def test_everything_is_frozen_and_can_be_copied_with_a_change():
    for thing in (VAN, sr.Stop("a", 0), sr.Problem([], [VAN], TRAVEL)):
        with pytest.raises(dataclasses.FrozenInstanceError):
            thing.name = "other"
    assert dataclasses.replace(VAN, count=3) == sr.Vehicle("van", count=3, start=0, capacity=5)


def test_arrays_and_objects_describe_the_same_problem():
    random = np.random.default_rng(0)
    windows = np.sort(random.integers(0, 30, (50, 3, 2)), axis=2).astype(float)
    windows[random.random((50, 3)) < 0.3] = np.nan
    stops = [
        sr.Stop(k, 1, demand=k, service=2, windows=[w for w in windows[k] if not np.isnan(w[0])])
        for k in range(50)
    ]
    columns = sr.Problem.from_arrays(
        np.ones(50, int), [VAN], TRAVEL, demand=np.arange(50), service=2, windows=windows
    )
    assert columns == sr.Problem(stops, [VAN], TRAVEL)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sr.Stop("a", 0, demand=-1), "stop 'a': demand must not be negative"),
        (lambda: sr.Stop("a", 0, service=float("nan")), "service must be a number"),
        (lambda: sr.Stop("a", 0, service="5"), "a duration such as"),
        (lambda: sr.Stop("a", 0, prize=10**400), "must be finite"),
        (lambda: sr.Stop("a", 0, windows=("22:00", "02:00")), "26:00"),
        (lambda: sr.Stop("a", 0, release=np.datetime64("NaT", "s")), "not NaT; write None"),
        (lambda: sr.Stop("a", 0, service=np.timedelta64(1, "M")), "a unit of fixed length"),
        (lambda: sr.Stop(np.timedelta64(5, "ns"), 0), "text or a whole number"),
        (lambda: sr.Stop("a", 1.5), "an index or a pair"),
        (lambda: sr.Stop(None, 0), "text or a whole number"),
        (lambda: sr.Shipment(sr.Stop("p", 0, demand=1), sr.Stop("d", 0)), "on the shipment"),
        (lambda: sr.Vehicle("v", speed_factor=0), "speed_factor"),
        (lambda: sr.Vehicle("v", count=2, locked=["a"]), "count of 1"),
        (lambda: sr.Vehicle("v", costs=sr.Costs(overtime=1)), "overtime_after"),
        (lambda: sr.Problem([sr.Stop("a", 0)] * 2, [VAN], TRAVEL), "two stops are named 'a'"),
        (lambda: sr.Problem([], [VAN, VAN], TRAVEL), "two vehicles"),
        (lambda: sr.Problem([sr.Stop("a", 2)], [VAN], TRAVEL), "stop 'a' is at location 2"),
        (lambda: sr.Problem([sr.Stop("a", (1, 2))], [VAN], sr.Euclidean()), "start of vehicle 'van' is at 0"),
        (lambda: sr.Problem([sr.Stop("a", 1)], [VAN], sr.Euclidean()), "needs coordinates"),
        (lambda: sr.Problem([sr.Stop("a", (120, 40))], [], sr.StraightLine()), "latitude comes first"),
        (lambda: sr.Problem([sr.Stop("a", 1, demand=(1, 1))], [VAN], TRAVEL), "2 dimensions"),
        (lambda: sr.Problem([], [VAN], {"car": TRAVEL, "bike": TRAVEL}), "profile must be one of"),
        (lambda: sr.Problem([], [VAN], [[0]]), "travel must be"),
        (lambda: sr.Problem([], [sr.Vehicle("v", allowed=["x"])], TRAVEL), "no stop named 'x'"),
        (lambda: sr.Problem([], [sr.Vehicle("v", max_distance=1)], TRAVEL), "no distances"),
        (lambda: sr.Problem.from_arrays([1, 1], [VAN], TRAVEL, demand=[1, -1]), r"demand\[1\]"),
        (lambda: sr.Problem.from_arrays([1, 1], [VAN], TRAVEL, service=[1]), "each of 2 stops"),
        (lambda: sr.Problem.from_arrays([1], [VAN], TRAVEL, windows=[[5, 1]]), r"windows\[0\]"),
        (lambda: sr.Problem.from_arrays([1, 1], [VAN], TRAVEL, names=np.array([4, 4])), "named 4"),
        (lambda: sr.Problem.from_arrays([[0, np.nan]], [], sr.Euclidean()), "finite"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(make, message):
    with pytest.raises(sr.InputError, match=message):
        make()


def test_dates_cannot_be_mixed_with_times_of_day():
    stop = sr.Stop("a", 1, release=datetime(2030, 1, 1))
    with pytest.raises(sr.InputError, match="one way"):
        sr.Problem([stop], [sr.Vehicle("van", hours=("07:00", "19:00"))], TRAVEL)


def test_what_memory_cannot_hold_is_refused_with_the_figure(monkeypatch):
    assert memory.free_memory() > 0
    monkeypatch.setattr(memory, "free_memory", lambda: 2e9)
    with pytest.raises(sr.InputError, match=r"needs 40\.00 GB of memory, and 2\.00 GB is free; pass"):
        sr.Matrix(np.broadcast_to(np.int32(1), (100_000, 100_000)))


def test_columns_take_times_and_gaps_as_a_data_frame_has_them():
    fleet = [sr.Vehicle("van", start=0)]
    problem = sr.Problem.from_arrays(
        [1, 1],
        fleet,
        TRAVEL,
        service="5m",
        setup=[30, "1m"],
        windows=np.array([["08:00", "10:00"], [np.nan, "11:30"]], object),
        release=[None, "07:00"],
        skills=["fridge", np.nan],
    )
    assert problem.stops == (
        sr.Stop(0, 1, service=300, setup=30, windows=(28_800, 36_000), skills="fridge"),
        sr.Stop(1, 1, service=300, setup=60, windows=(None, 41_400), release=25_200),
    )
    with pytest.raises(sr.InputError, match="one way"):
        sr.Problem.from_arrays([1], fleet, TRAVEL, windows=("08:00", None), release=[np.datetime64("2030")])


@pytest.mark.parametrize(
    ("travel", "hint"), [(sr.Euclidean, r"write Euclidean\(\.\.\.\)"), ([[0, 1], [1, 0]], "goes in Matrix")]
)
def test_what_is_nearly_travel_gets_a_hint(travel, hint):
    with pytest.raises(sr.InputError, match=hint):
        sr.Problem([sr.Stop("a", 1)], [sr.Vehicle("van", start=0)], travel)


@pytest.mark.parametrize(
    ("stops", "vehicles", "message"),
    [
        ([sr.Stop(1, 1), sr.Stop("1", 1)], [VAN], "two stops are named 1 and '1'"),
        ([], [sr.Vehicle("7"), sr.Vehicle(7)], "two vehicles are named 7 and '7'"),
        ([], [sr.Vehicle("van", count=2), sr.Vehicle("van 2")], "one of the 2 vehicles 'van'"),
    ],
)
def test_names_that_a_saved_plan_could_not_tell_apart_are_refused(stops, vehicles, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Problem(stops, vehicles, TRAVEL)


def test_an_empty_text_is_no_skill():
    problem = sr.Problem.from_arrays([0, 0], [], sr.Matrix([[0]]), skills=["", "crane"])
    assert [stop.skills for stop in problem.stops] == [frozenset(), {"crane"}]
    assert sr.Stop("a", 0, skills="") == sr.Stop("a", 0)
