"""Relations, drivers, preferred vehicles and traffic: what they resolve to, and what is refused."""

import pickle

import numpy as np
import pytest

import shiftroute as sr
from shiftroute.problem.traffic import MAX_PERIODS

APART = 600 * (1 - np.eye(5, dtype=int))
VANS = [sr.Vehicle("red", start=0), sr.Vehicle("blue", start=0), sr.Vehicle("van", count=3, start=0)]


def day(vehicles=VANS, travel=None, *, first=(), **rules):
    stops = [sr.Stop("a", 1, **dict(first)), *(sr.Stop(name, 2) for name in "bcd")]
    parcel = sr.Shipment(sr.Stop("from", 3), sr.Stop("to", 4))
    return sr.Problem(stops, vehicles, travel or sr.Matrix(APART), shipments=[parcel], **rules)


def related(*relations):
    return day(relations=[sr.Relation(kind, list(stops), **dict(more)) for kind, stops, *more in relations])


DIRECT, LATER = ("direct", True), ("min_gap", 60)


@pytest.mark.parametrize(
    ("relations", "message"),
    [
        ([("in_order", "ab"), ("in_order", "bc"), ("in_order", "ca")], "circle.*'b', 'c', 'a', 'b'"),
        ([("in_order", "abc"), ("time_gap", "ca", LATER)], "circle"),
        ([("time_gap", "ab", LATER), ("time_gap", "ba")], "no times can keep .* among 'a', 'b'"),
        ([("time_gap", "abc", LATER), ("time_gap", "ac", ("max_gap", 119))], "among 'a', 'b', 'c'"),
        ([("in_order", "ab", DIRECT), ("in_order", "acb")], "puts 'c' among 'a', 'b', which follow"),
        ([("same_vehicle", "ax")], "same_vehicle of 'a', 'x': there is no stop named 'x'"),
        ([("one_of", ["a", "to"])], "'to' is a shipment's end"),
        ([("in_order", "aba")], "'a' is listed twice"),
        ([("time_gap", "ab", LATER, ("max_gap", 59))], "'a', 'b': the min gap, 60, is above the max, 59"),
        ([("same_vehicle", "ab"), ("in_order", "bc"), ("different_vehicles", "dac")], "'a' and 'c' on one"),
        ([("one_of", "ab"), ("time_gap", "ac"), ("same_vehicle", "cb")], "'a' and 'b' served together"),
        ([("one_of", "ab"), ("one_of", "cb")], "'b' is in another one_of"),
        ([("in_order", "ab", DIRECT), ("in_order", "ac", DIRECT)], "'b' and 'c' .* directly after 'a'"),
        ([("in_order", "ac", DIRECT), ("in_order", "bc", DIRECT)], "'a' and 'b' .* directly before 'c'"),
        ([("same_vehicle", "ab", DIRECT)], "only in_order can be direct"),
        ([("in_order", "ab", LATER)], "only time_gap has"),
        ([("together", "ab")], "one of 'same_vehicle', 'in_order'"),
    ],
)
def test_relations_that_contradict_each_other_are_refused_with_their_names(relations, message):
    with pytest.raises(sr.InputError, match=message):
        related(*relations)


def test_relations_that_only_look_contradictory_are_taken():
    at_once = ("max_gap", 0)
    problem = related(
        ("time_gap", "ab", at_once),
        ("time_gap", "ba", at_once),
        ("different_vehicles", "ab"),
        ("in_order", "acd", DIRECT),
        ("in_order", "ac", DIRECT),
        ("same_vehicle", "b"),
    )
    assert [tie.rows for tie in problem._ties] == [(0, 1), (1, 0), (0, 1), (0, 2, 3), (0, 2)]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: day(drivers=[sr.Driver(1, ["red"]), sr.Driver(2, ["red"])]),
            "'red' has two drivers: 1 and 2",
        ),
        (lambda: day(drivers=[sr.Driver(1, ["red"]), sr.Driver(1, ["blue"])]), "two drivers are named 1"),
        (lambda: day(drivers=[sr.Driver(1, ["bleu"])]), "driver 1: there is no vehicle named 'bleu'"),
        (lambda: day(first={"preferred": "Blue"}), "stop 'a': preferred: .*'Blue' .is 'blue' meant"),
        (lambda: day(first={"preferred": "van 2"}), "'van 2' is one of several like vehicles"),
        (lambda: sr.Shipment(sr.Stop(1, 1, preferred="red"), sr.Stop(2, 2)), "on the shipment"),
        (
            lambda: day(traffic=[sr.Period(9, 2), sr.Period(9, 1)]),
            r"traffic\[1\] is from 9, .* order of time",
        ),
        (lambda: sr.Period("08:00", 0), "traffic from 08:00: factor must be from 0.001"),
        (lambda: sr.Period(0, -1), "factor must be from"),
        (lambda: sr.Period(0), "either a factor or durations"),
        (lambda: day(traffic=[sr.Period(7, durations=np.ones((4, 4)))]), "from 7: .* 4 places, .* has 5"),
        (lambda: day(traffic=[sr.Period(7, durations=APART * np.nan)]), r"durations\[0, 0\] has no road"),
        (lambda: day(travel=sr.Euclidean(APART[:, :2]), traffic=[sr.Period(7, durations=APART)]), "a Matrix"),
        (lambda: day(traffic={"cars": [sr.Period(7, 2)]}), "no vehicle has the profile 'cars'"),
        (lambda: day(traffic=[sr.Period(k, 2) for k in range(MAX_PERIODS + 1)]), "the limit is 10,000"),
        (lambda: day(first={"due": "2030-05-17 09:00"}, traffic=[sr.Period("08:00", 2)]), "all one way"),
        (lambda: day(first={"due": "09:00"}).replace(traffic=[sr.Period("2030-05-17 08:00", 2)]), "one way"),
        (lambda: day(goal="fastest"), "goal must be one of 'cost', 'fewest_vehicles'"),
        (lambda: day(balance=-0.1), "balance must not be negative"),
        (lambda: sr.Vehicle("v", rest=[sr.Rest(9, 1)] * 5), "5 rules for rest, and the limit is 4"),
        (lambda: sr.Vehicle("v", hours=(8, 18), latest_start=7), "latest_start is before its hours"),
    ],
)
def test_what_cannot_be_meant_is_refused_by_name(make, message):
    with pytest.raises(sr.InputError, match=message):
        make()


def test_one_rest_stays_one_rest_however_it_is_given():
    rest = sr.Rest("6h", "30m")
    assert [sr.Vehicle("v", rest=given).rest for given in (rest, [rest], [], [rest] * 2)] == [
        rest,
        rest,
        None,
        (rest, rest),
    ]


def test_a_preferred_driver_stands_for_all_their_vehicles():
    problem = day(
        first={"preferred": "early", "preferred_penalty": 7}, drivers=[sr.Driver("early", VANS[1:])]
    )
    assert [problem._preferences.cost(0, vehicle) for vehicle in range(3)] == [7, 0, 0]
    assert problem._preferences.cost(1, 0) == 0


@pytest.mark.parametrize(
    ("costs", "penalty"),
    [
        (sr.Costs(), 3600),
        (sr.Costs(fixed=200, duration=24 / 3600), 24),
        (sr.Costs(duration=24 / 3600, distance=0.5 / 1000), 24 + 0.5 * 36),  # at 36 km/h
    ],
)
def test_the_usual_penalty_is_an_hour_of_driving_on_the_dearest_vehicle(costs, penalty):
    vans = [sr.Vehicle("red", start=0, costs=sr.Costs(duration=0)), sr.Vehicle("blue", start=0, costs=costs)]
    problem = day(vans, sr.Matrix(APART, 10 * APART), first={"preferred": "red"})
    assert problem._preferences.cost(0, 1) == penalty


def test_replace_changes_what_it_is_given_and_keeps_the_rest():
    rules = {"traffic": [sr.Period(7, durations=2 * APART)], "balance": 0.1}
    problem = day(**rules)
    changed = problem.replace(goal="fewest_vehicles", balance=0)
    assert changed == day(traffic=rules["traffic"], goal="fewest_vehicles") != problem
    assert problem == day(**rules) == pickle.loads(pickle.dumps(problem))
    assert not any(problem.replace(traffic=[])._traffic)


def test_columns_and_stops_make_the_same_problem():
    arrays = sr.Problem.from_arrays(
        [1, 2],
        VANS,
        sr.Matrix(APART),
        due=["09:00", None],
        late_per_hour=[20, 3600],
        finish_in_window=[False, True],
        preferred=[None, ["red", "blue"]],
        preferred_penalty=[np.nan, 5],
        goal="min_max_shift",
    )
    stops = [
        sr.Stop(0, 1, due="09:00", late_per_hour=20),
        sr.Stop(1, 2, finish_in_window=True, preferred=["red", "blue"], preferred_penalty=5),
    ]
    assert arrays == sr.Problem(stops, VANS, sr.Matrix(APART), goal="min_max_shift")
    assert arrays.stops == stops
