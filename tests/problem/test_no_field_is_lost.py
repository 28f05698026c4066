"""Every field of a stop or a vehicle reaches each place that needs it. A new field needs a sample here."""

import csv
import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from shiftroute.solver.subproblems import subproblem_of
from shiftroute.solver.ticks import convert

HERE, THERE, YONDER = (52.5, 13.4), (52.51, 13.41), (52.52, 13.43)


class Sample(NamedTuple):
    value: Any
    cells: dict[str, Any] | None
    """The same in a sheet, or None if a sheet cannot say it."""
    is_rule: bool = True
    beside: dict[str, Any] | None = None
    """The fields without which it means nothing."""


STOP = {
    "name": Sample("bakery", {"name": "bakery"}, is_rule=False),
    "location": Sample(YONDER, {"lat": 52.52, "lon": 13.43}),
    "demand": Sample(2, {"demand": 2}),
    "pickup": Sample(2, {"pickup": 2}),
    "service": Sample("7m", {"service": 7}),
    "setup": Sample("3m", {"setup": 3}),
    "windows": Sample(("09:00", "10:00"), {"from": "09:00", "to": "10:00"}),
    "skills": Sample("crane", {"skills": "crane"}),
    "priority": Sample(3, {"priority": 3}),
    "prize": Sample(900, {"prize": 900}),
    "release": Sample("09:30", {"release": "09:30"}),
    "due": Sample("09:15", {"late after": "09:15"}),
    "late_per_hour": Sample(20, {"late after": "09:00", "cost per late hour": 20}, beside={"due": "09:00"}),
    "finish_in_window": Sample(True, {"finish in window": "yes"}),
    "preferred": Sample("first", {"usual driver": "first"}),
    "preferred_penalty": Sample(
        70, {"usual driver": "first", "usual driver penalty": 70}, beside={"preferred": "first"}
    ),
    "service_per_type": Sample({"small": "9m"}, {"service for small": 9}),
    "setup_per_type": Sample({"small": "4m"}, {"setup for small": 4}),
    "description": Sample("Ring twice", None, is_rule=False),
    "extra": Sample({"note": "Ring twice"}, {"note": "Ring twice"}, is_rule=False),
}
VEHICLE = {
    "name": Sample("blue", {"name": "blue"}, is_rule=False),
    "count": Sample(2, {"count": 2}, is_rule=False),
    "start": Sample(YONDER, {"lat": 52.52, "lon": 13.43}),
    "end": Sample(YONDER, {"end lat": 52.52, "end lon": 13.43}),
    "capacity": Sample(2, {"capacity": 2}),
    "hours": Sample(("08:00", "12:00"), {"to": "12:00"}),
    "fixed_start": Sample(True, {"fixed start": "yes"}),
    "shift_limit": Sample("3h", {"shift limit": 3}),
    "max_driving": Sample("2h", {"max driving": 2}),
    "max_distance": Sample(40_000, {"max distance": 40}),
    "max_stops": Sample(1, {"max stops": 1}),
    "skills": Sample("cold", {"skills": "cold"}),
    "allowed": Sample(["a"], {"allowed stops": "a"}),
    "type": Sample("large", {"type": "large"}),
    "profile": Sample("bike", {"profile": "bike"}),
    "speed_factor": Sample(0.8, {"speed factor": 0.8}),
    "costs": Sample(sr.Costs(fixed=50, duration=2), {"fixed cost": 50, "cost per hour": 7200}),
    "overtime_after": Sample("4h", {"overtime after": 4}),
    "breaks": Sample([sr.Break("30m", ("12:00", "13:00"))], {"break": 30, "break window": "12:00-13:00"}),
    "rest": Sample(sr.Rest("4h", "45m"), {"rest after": 4, "rest": 45}),
    "reloads": Sample([sr.Reload(HERE, "10m")], {"reload": 10}),
    "min_paid": Sample("4h", {"min paid": 4}),
    "loading": Sample("15m", {"loading": 15}),
    "latest_start": Sample("09:00", {"latest start": "09:00"}),
    "max_work": Sample("7h", {"max work": 7}),
    "end_empty": Sample(True, {"end empty": "yes", "reload": "yes"}),
    "steps": Sample(["a"], None, is_rule=False),
    "locked": Sample(["a"], {"locked stops": "a"}),
    "description": Sample("The blue one", None, is_rule=False),
    "extra": Sample({"note": "Dented"}, {"note": "Dented"}, is_rule=False),
}
SAMPLES = {("stop", name): sample for name, sample in STOP.items()}
SAMPLES |= {("vehicle", name): sample for name, sample in VEHICLE.items()}
RULES = [key for key, sample in SAMPLES.items() if sample.is_rule]
TRAVEL = {"car": sr.StraightLine(), "bike": sr.StraightLine(speed_kmh=15)}


def problem_with(owner=None, name=None, *, sampled=True):
    """The last stop or vehicle has the sample. The others see to it that skills, types and loads matter."""
    stop = {"name": "b", "location": THERE}
    van = {"start": HERE, "capacity": 3, "hours": ("08:00", "18:00"), "type": "small", "profile": "car"}
    last = {"name": "second", **van}
    if owner:
        sample = SAMPLES[owner, name]
        (stop if owner == "stop" else last).update(
            sample.beside or {}, **{name: sample.value} if sampled else {}
        )
    stops = [
        sr.Stop("left behind", (52.49, 13.39), demand=3, service=77, skills="heavy"),
        sr.Stop("a", THERE, demand=1, service_per_type={"large": 60}),
        sr.Stop("c", THERE, demand=1, skills="cold"),
        sr.Stop(**stop),
    ]
    return sr.Problem(stops, [sr.Vehicle("first", **van), sr.Vehicle(**last)], TRAVEL)


def value_in(problem, owner, name):
    return getattr((problem.stops if owner == "stop" else problem.vehicles)[-1], name)


def contents(ticks):
    tables = [(table.values.tobytes(), table.scale, table.factor) for table in ticks.tables]
    return tables, [
        {key: column.tobytes() for key, column in c.items()}
        for c in (ticks.stops, ticks.vehicles, ticks.shared)
    ]


def test_every_field_has_a_sample_that_is_not_its_default():
    assert set(STOP) == {field.name for field in dataclasses.fields(sr.Stop)}
    assert set(VEHICLE) == {field.name for field in dataclasses.fields(sr.Vehicle)}
    for key in SAMPLES:
        assert value_in(problem_with(*key), *key) != value_in(problem_with(), *key), key


@pytest.mark.parametrize(("owner", "name"), SAMPLES)
def test_to_json_and_back(owner, name, tmp_path):
    problem = problem_with(owner, name)
    problem.write(tmp_path / "day.json")
    assert value_in(sr.read(tmp_path / "day.json"), owner, name) == value_in(problem, owner, name)


@pytest.mark.filterwarnings("ignore:.*a prize counts as")
@pytest.mark.parametrize(("owner", "name"), [key for key, sample in SAMPLES.items() if sample.cells])
def test_from_a_sheet(owner, name, tmp_path):
    rows = {
        "stop": {"name": "a", "lat": 52.51, "lon": 13.41, "demand": 0},
        "vehicle": {
            "name": "first",
            "lat": 52.5,
            "lon": 13.4,
            "capacity": 3,
            "from": "8:00",
            "type": "small",
        },
    }
    rows[owner] |= SAMPLES[owner, name].cells
    for sheet, row in rows.items():
        with (tmp_path / f"{sheet}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([row, row.values()])
    read = sr.read(tmp_path / "stop.csv", fleet=tmp_path / "vehicle.csv")
    assert value_in(read, owner, name) == value_in(problem_with(owner, name), owner, name)


@pytest.mark.parametrize("name", VEHICLE)
def test_vehicles_are_merged_unless_they_differ_in_a_rule(name):
    assert len(convert(problem_with("vehicle", name)).types.members) == 1 + VEHICLE[name].is_rule


@pytest.mark.parametrize(("owner", "name"), RULES)
def test_to_a_subproblem(owner, name):
    def last_vehicle_without_the_first_stop(problem):
        conversion = convert(problem)
        counts = np.zeros(len(conversion.types.members), int)
        counts[-1] = 1
        ticks = subproblem_of(conversion.ticks, np.array([1, 2, 3], np.int32), counts).ticks
        assert ticks.stops.keys() == conversion.ticks.stops.keys()
        assert ticks.vehicles.keys() == conversion.ticks.vehicles.keys()
        return contents(ticks)

    usual = last_vehicle_without_the_first_stop(problem_with(owner, name, sampled=False))
    assert last_vehicle_without_the_first_stop(problem_with(owner, name)) != usual


@pytest.mark.parametrize(("owner", "name"), RULES)
def test_to_a_cluster_worker(owner, name):
    received = []

    class Remote(ThreadPoolExecutor):
        def submit(self, task):
            received.append(pickle.loads(pickle.dumps(task)))
            return super().submit(received[-1])

    problem = problem_with(owner, name)
    with Remote(1) as executor:
        solved(problem, iterations=10, executor=executor)
    everything = convert(problem).ticks
    whole = subproblem_of(everything, np.arange(4, dtype=np.int32), everything.vehicles["count"]).ticks
    assert contents(received[0].ticks) == contents(whole)
