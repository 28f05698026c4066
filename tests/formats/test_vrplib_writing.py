"""A problem written as VRPLIB is the same problem, or is refused by name."""

import random
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import vrplib

import shiftroute as sr
from checked import solved

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")

ROOT = Path(__file__).parents[2]
BY_DISTANCE = sr.Costs(distance=1)


def drawn_problem(seed):
    """With any of the rules that the format holds. Also gives the objective to read it with."""
    draw = random.Random(seed)

    def maybe(value, otherwise=None):
        return value if draw.random() < 0.3 else otherwise

    paired, by_duration, is_open, timed, indexed = (draw.random() < 0.35 for _ in range(5))
    dims = 1 if paired else draw.randint(1, 2)
    points = [(draw.randint(0, 40), draw.randint(0, 40)) for _ in range(12)]
    places = draw.sample(range(12), 12) if indexed else points
    table = [[0 if a == b else maybe(maybe(None, 9.25), draw.randint(1, 40)) for a in places] for b in places]
    plane = sr.Euclidean(rounding=draw.choice(["round", "trunc", "dimacs", "exact"]))

    def stop(k, **more):
        opens = draw.randint(0, 90)
        windows = maybe([(opens, maybe(np.inf, opens + 40))], ()) if timed else ()
        return sr.Stop(f"s{k}", maybe(places[2], places[k]), service=maybe(2.5, 0), windows=windows, **more)

    def vehicle(k):
        fixed, home = maybe(30, 0), draw.randrange(2)
        rate = {} if by_duration else {draw.choice(["distance", "driving"]): maybe(2, 1)}
        return sr.Vehicle(
            f"v{k}",
            count=draw.randint(1, 2),
            start=places[home],
            end=None if is_open else "start",
            capacity=maybe(None, [draw.randint(4, 9)] * dims) if k else [6] * dims,
            hours=(5 * home, 200) if timed else None,
            shift_limit=maybe(90),
            max_distance=maybe(80),
            max_driving=maybe(70),
            skills=maybe("cold", ()),
            allowed=maybe(["s2", "s3", "s4"]),
            reloads=maybe([sr.Reload(places[home])], ()),
            costs=sr.Costs(fixed=fixed, **rate),
        )

    def others():
        return {} if paired else {"pickup": [maybe(2, 0)] * dims, "prize": maybe(25), "release": maybe(20)}

    stops = [
        stop(k, demand=[draw.randint(0, 4)] * dims, skills=maybe("cold", ()), **others()) for k in range(2, 8)
    ]
    shipments = [sr.Shipment(stop(k), stop(k + 1), amount=3) for k in (8, 10) if paired]
    travel = sr.Matrix(table, table) if indexed else plane
    problem = sr.Problem(stops, [vehicle(k) for k in range(draw.randint(1, 3))], travel, shipments=shipments)
    return problem, "duration" if by_duration else "distance"


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_for_either_is_as_good_for_the_other(seed):
    problem, objective = drawn_problem(seed)
    again = sr.read(problem.to_text("vrp"), objective=objective)
    for one, other in ((problem, again), (again, problem)):
        plan = solved(one, iterations=30)
        same = sr.check(other, plan.to_bytes("sol"))
        assert same.valid
        assert (same.cost, same.missed_prizes) == pytest.approx((plan.cost, plan.missed_prizes))


@pytest.mark.parametrize("file", ["examples/day.vrp", "tests/stored/trips.vrp"])
def test_a_vrplib_file_comes_back_whole(file, tmp_path):
    problem = sr.read(ROOT / file)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem.write(tmp_path / "copy.vrp")
    assert sr.read(tmp_path / "copy.vrp") == problem


def test_another_reader_finds_the_same_numbers(tmp_path):
    stops = [sr.Stop("a", 1, demand=2, windows=[(10, 20)]), sr.Stop("b", 2, demand=3, service=4)]
    fleet = [sr.Vehicle("van", count=2, start=0, capacity=5, hours=(0, 500), speed_factor=2)]
    problem = sr.Problem(stops, fleet, sr.Matrix([[0, 2, 4], [6, 0, 9], [10, None, 0]]), name="two\nstops")
    with pytest.warns(sr.ShiftrouteWarning, match='objective="duration"'):
        problem.write(tmp_path / "day.vrp")
    found = vrplib.read_instance(tmp_path / "day.vrp")
    assert (found["name"], found["vehicles"], found["capacity"]) == ("two stops", 2, 5)
    assert found["edge_weight"].tolist() == [[0, 1, 2], [3, 0, 4.5], [5, 1e9, 0]]
    assert found["time_window"].tolist() == [[0, 500], [10, 20], [0, 500]]
    assert (found["demand"].tolist(), found["service_time"].tolist()) == ([0, 2, 3], [0, 0, 4])


def test_distances_are_written_where_nothing_is_timed():
    travel = sr.Matrix([[0, 5], [5, 0]], [[0, 70], [80, 0]])
    problem = sr.Problem([sr.Stop("a", 1)], [sr.Vehicle("van", start=0, costs=BY_DISTANCE)], travel)
    assert solved(sr.read(problem.to_text("vrp")), iterations=5).cost == 150


@pytest.mark.parametrize(
    ("stop", "vehicle", "rules", "named"),
    [
        ({"windows": [(0, 5), (8, 9)]}, {}, {}, "several windows (stop 'a')"),
        ({"setup": 1, "priority": 3}, {}, {}, "setup (stop 'a'); priority (stop 'a')"),
        ({"due": 5}, {}, {}, "due (stop 'a')"),
        ({"prize": 0}, {}, {}, "a prize of 0"),
        ({"preferred": ["van"]}, {}, {}, "preferred"),
        ({}, {"breaks": [sr.Break(5)]}, {}, "breaks (vehicle 'van')"),
        ({}, {"max_stops": 3}, {}, "max_stops"),
        ({}, {"locked": ["a"]}, {}, "locked"),
        ({}, {"end": 1}, {}, "an end that is not the start"),
        ({}, {"start": None, "end": 0}, {}, "no start"),
        ({}, {"hours": (0, 50)}, {}, "hours that differ between vehicles of one depot"),
        ({}, {"speed_factor": 2}, {}, "differ in profile or speed"),
        ({}, {"max_distance": 9}, {}, "both time and distance"),
        ({}, {"costs": sr.Costs(duration=2)}, {}, "a cost for duration other than 1"),
        ({}, {"reloads": [sr.Reload(0, 5)]}, {}, "a reload's service"),
        ({}, {}, {"goal": "fewest_vehicles", "balance": 0.1}, "goal; balance"),
        ({}, {}, {"traffic": [sr.Period(0, 2)]}, "traffic"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_by_name(stop, vehicle, rules, named, tmp_path):
    fleet = [sr.Vehicle("van", **{"start": 0} | vehicle), sr.Vehicle("other", start=0)]
    travel = sr.Matrix([[0, 5], [5, 0]], [[0, 70], [80, 0]])
    with pytest.raises(sr.OutputError, match=rf"day.vrp: VRPLIB cannot hold .*{re.escape(named)}"):
        sr.Problem([sr.Stop("a", 1, **stop)], fleet, travel, **rules).write(tmp_path / "day.vrp")
    assert not (tmp_path / "day.vrp").exists()
