"""Any value, in any argument of the public calls, gives a valid plan or one of our own errors."""

import datetime as dt
import inspect
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pytest

import shiftroute as sr
from checked import checked


class NotATime(dt.datetime):
    """Like pandas' NaT: a datetime that differs from itself."""

    def __ne__(self, other):
        return True

    def timestamp(self):
        raise ValueError("NaT has no timestamp")


NUMBERS = [None, True, 0, -1, 2.5, np.nan, np.inf, 10**400, 2**63, 1e-320, 1j, Decimal("sNaN"), np.uint8(2)]
TEXTS = ["", "x", "\0", "\ud800", "08:00", b"x"]
TIMES = [dt.date(2030, 1, 1), dt.datetime.min, dt.timedelta.max, NotATime(2030, 1, 1)]
TIMES += [np.datetime64("NaT", "s"), np.timedelta64("NaT", "s"), np.timedelta64(1, "Y")]
LISTS = [[], [None], [1, 2], [[1, 2], [3]], [{}], {1: 2}, {"van": None}, {"van": [[1.5]]}, object()]
ARRAYS = [np.array(3), np.zeros((2, 0)), np.array(["a", "b"]), np.array([1, 2], "m8[M]")]
ARRAYS += [np.ones((3, 3), ">f8"), np.ma.array([1, 2], mask=[0, 1]), np.zeros(2, [("a", "i4")])]

TRAVEL = sr.Matrix(np.ones((3, 3)), np.ones((3, 3)))
STOPS = [sr.Stop("a", 1, demand=1), sr.Stop("b", 2)]
VANS = [sr.Vehicle("van", start=0, capacity=3)]
DAY = sr.Problem(STOPS, VANS, TRAVEL)
ROUTES = {"van": ["a", "b"]}


def with_van(**options):
    return sr.Problem(STOPS, [sr.Vehicle("van", start=0, **options)], TRAVEL)


def on_the_map(travel):
    return sr.Problem.from_arrays([(1, 2), (1.1, 2)], [sr.Vehicle("van", start=(1, 2))], travel)


# Each call, arguments that suit it, and what makes a problem of its result.
CALLS = [
    (sr.Stop, {"name": "c", "location": 1}, lambda stop: sr.Problem([stop], VANS, TRAVEL)),
    (
        sr.Shipment,
        {"pickup": STOPS[1], "delivery": STOPS[1]},
        lambda shipment: sr.Problem([], VANS, TRAVEL, shipments=[shipment]),
    ),
    (sr.Vehicle, {"name": "van", "start": 0}, lambda van: sr.Problem(STOPS, [van], TRAVEL)),
    (sr.Costs, {}, lambda costs: with_van(costs=costs)),
    (sr.Break, {"duration": 1}, lambda pause: with_van(breaks=[pause])),
    (sr.Rest, {"after": 5, "duration": 1}, lambda rest: with_van(rest=rest)),
    (sr.Reload, {"location": 0}, lambda reload: with_van(reloads=[reload])),
    (sr.Relation, {"kind": "time_gap", "stops": ["a", "b"]}, lambda tie: DAY.replace(relations=[tie])),
    (sr.Period, {"start": 1, "factor": 2}, lambda period: DAY.replace(traffic=[period])),
    (sr.Driver, {"name": "first", "vehicles": ["van"]}, lambda driver: DAY.replace(drivers=[driver])),
    (DAY.replace, {}, None),
    (sr.Matrix, {"durations": np.ones((3, 3))}, lambda travel: sr.Problem(STOPS, VANS, travel)),
    (sr.Euclidean, {}, on_the_map),
    (sr.StraightLine, {}, on_the_map),
    (sr.Osrm, {"url": "http://127.0.0.1:1"}, None),
    (sr.Roads, {"extract": "town.osm.pbf"}, None),
    (sr.Problem, {"stops": STOPS, "vehicles": VANS, "travel": TRAVEL}, None),
    (sr.Problem.from_arrays, {"locations": [1, 2], "vehicles": VANS, "travel": TRAVEL}, None),
    (sr.read, {"path": "day.json"}, None),
    (sr.solve, {"problem": DAY, "iterations": 5, "time_limit": 0.05, "threads": 1}, None),
    (sr.construct, {"problem": DAY}, None),
    (sr.select, {"problem": DAY, "routes": ROUTES}, None),
    (sr.check, {"problem": DAY, "routes": ROUTES}, None),
]


@pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(("call", "usual", "complete"), CALLS, ids=[call[0].__name__ for call in CALLS])
def test_a_wrong_argument_raises_only_our_own_errors(call, usual, complete, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DAY.write("day.json")

    def attempt(arguments):
        made = complete(call(**arguments)) if complete else call(**arguments)
        if isinstance(made, sr.Problem):
            made = sr.solve(made, iterations=3, threads=1)
        if isinstance(made, sr.Plan):
            assert checked(made).valid
            assert all(left_out.detail for left_out in made.unserved)

    attempt(usual)
    for name in [name for name in inspect.signature(call).parameters if not name.startswith("_")]:
        for value in [*NUMBERS, *TEXTS, *TIMES, *LISTS, *ARRAYS]:
            with suppress(sr.InputError):
                attempt(usual | {name: value})
