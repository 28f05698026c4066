import decimal
import json
import random
from pathlib import Path

import numpy as np
import pytest

import shiftroute as sr
from json_files import day, job, read, vehicle, written
from shiftroute.travel.base import Travel
from tiny_problems import tiny_problem

pytestmark = pytest.mark.filterwarnings("error")

STORED = Path(__file__).parents[2] / "stored"


def every_rule():
    """What stored/every_rule.json holds. The files there are never written again."""
    line = np.abs(np.subtract.outer(range(6), range(6)))
    points = [(50.85 + place / 128, 4.25) for place in range(6)]
    reload = sr.Reload(0, "10m")
    stops = [
        sr.Stop(
            "bakery",
            1,
            demand=(4, 0.5),
            service="5m",
            setup=60,
            windows=[("08:00", "10:00"), ("14:00", None)],
        ),
        sr.Stop("clinic", 2, demand=(5, 1), pickup=(1, 0), skills=["cold", 7], priority=9, release="08:30"),
        sr.Stop(3, 3, service=100, service_per_type={"cycle": 50}, setup_per_type={"cycle": 5}, prize=4000),
        sr.Stop(
            "piano", 4, demand=(40, 0), description="Straße 1", extra={"phone": "+32 1", "floors": [1, 2]}
        ),
    ]
    shipment = sr.Shipment(
        sr.Stop("lab", 2, service=30),
        sr.Stop("post", 5),
        amount=(1, 0),
        skills="cold",
        priority=2,
        prize=9000,
    )
    van = sr.Vehicle(
        "van",
        start=0,
        end=5,
        capacity=(6, float("inf")),
        hours=("07:30", "18:00"),
        fixed_start=True,
        shift_limit="9h",
        max_driving="6h",
        max_distance=90_000,
        max_stops=12,
        skills=["cold", 7],
        profile="car",
        costs=sr.Costs(fixed=50, duration=1, driving=0.5, distance=0.002, task=0.25, overtime=2, toll=3),
        overtime_after="4h",
        breaks=[sr.Break("30m", [("12:00", "13:00")], max_load=(5, 5), name="lunch", description="Lunch")],
        rest=sr.Rest("3h", "15m"),
        reloads=[reload],
        locked=["bakery"],
        steps=[reload, "clinic"],
        description="The blue one",
        extra={"driver": "Ada"},
    )
    bike = sr.Vehicle(
        "bike",
        count=2,
        start=None,
        end=0,
        capacity=(2, 2),
        allowed=[3],
        type="cycle",
        profile="bike",
        speed_factor=1.3,
    )
    travel = {
        "car": sr.Matrix(line * 600, line * 900, tolls=line, coordinates=points, geographic=True),
        "bike": sr.StraightLine(speed_kmh=15),
    }
    return sr.Problem(stops, [van, bike], travel, shipments=[shipment], name="Every rule")


def every_rule_plan(problem):
    return sr.check(problem, {"van": ["bakery", sr.Reload(0, 600), "clinic", "lab", "post"], "bike 2": [3]})


def again(folder, problem):
    problem.write(folder / "problem.json")
    return sr.read(folder / "problem.json")


def test_the_stored_version_1_files_still_open():
    problem = sr.read(STORED / "every_rule.json")
    plan = sr.check(problem, STORED / "every_rule_plan.json")
    assert problem == every_rule()
    assert plan == every_rule_plan(problem)
    assert plan.valid
    assert plan.cost == pytest.approx(
        json.loads((STORED / "every_rule_plan.json").read_bytes())["summary"]["cost"]
    )


def test_the_callers_decimal_context_changes_no_number(tmp_path):
    with decimal.localcontext(decimal.Context(prec=2, traps=[decimal.Inexact])):
        van = sr.Vehicle("van", start=0, shift_limit="1h30m1s", costs=sr.Costs(duration=0.4321))
        (read,) = again(tmp_path, sr.Problem([], [van], sr.Matrix([[0]]))).vehicles
    assert (read.shift_limit, read.costs.duration) == (5401, 0.4321)


def test_a_problem_and_a_plan_with_every_rule_survive(tmp_path):
    problem = every_rule()
    assert again(tmp_path, problem) == problem
    assert written(tmp_path, every_rule_plan(problem))["format_version"] == 1
    assert sr.check(problem, tmp_path / "plan.json") == every_rule_plan(problem)


def test_writing_what_was_read_gives_the_same_bytes(tmp_path):
    again(tmp_path, every_rule()).write(tmp_path / "second.json")
    assert (tmp_path / "second.json").read_bytes() == (tmp_path / "problem.json").read_bytes()


POINTS = [(1.5, 2), (-3, 40.25)]
TABLE = [[0, 0.7], [np.nan, 0]]


@pytest.mark.parametrize(
    ("travel", "locations"),
    [
        (sr.Euclidean(), POINTS),
        (sr.Euclidean(POINTS, rounding="dimacs"), [0, 1]),
        (sr.StraightLine(speed_kmh=17.5), POINTS),
        (sr.Matrix(TABLE), [0, 1]),
        (sr.Matrix(np.array(TABLE, np.float32), coordinates=POINTS), [0, 1]),
        (sr.Matrix(TABLE, tolls=TABLE, geographic=True), [1, 1]),
        ({"walk": sr.Euclidean(rounding="round")}, POINTS),
        ({"walk": sr.Matrix(TABLE)}, [0, 1]),
    ],
)
def test_each_kind_of_travel_survives(tmp_path, travel, locations):
    problem = sr.Problem([sr.Stop("a", locations[1])], [sr.Vehicle("v", start=locations[0])], travel)
    assert again(tmp_path, problem) == problem


def test_arrays_and_empty_problems_survive(tmp_path):
    arrays = sr.Problem.from_arrays(
        POINTS,
        [sr.Vehicle(0)],
        sr.Euclidean(),
        demand=[0, 0],
        windows=[(-5, np.nan), (np.nan, 9)],
        prize=[0, np.nan],
    )
    for problem in (
        arrays,
        sr.Problem([], [], sr.Euclidean()),
        sr.Problem([], [sr.Vehicle(1)], sr.Matrix([[0]])),
    ):
        assert again(tmp_path, problem) == problem


def test_any_rates_and_speeds_survive_exactly(tmp_path):
    rng = random.Random(3)

    def rate():
        return rng.choice([0, 1, rng.random(), round(rng.random(), 3), rng.randrange(99) / 3600, 1e-40, 1e25])

    kinds = ("fixed", "duration", "driving", "distance", "task", "overtime", "toll")
    vehicles = [
        sr.Vehicle(
            name,
            costs=sr.Costs(**{kind: rate() for kind in kinds}),
            overtime_after=0,
            breaks=rng.choice([[], [sr.Break(1800)], [sr.Break(0.1)] * 3]),
            speed_factor=rng.choice([1, 1.25, 100 / 77, 9, rng.uniform(0.1, 5)]),
        )
        for name in range(400)
    ]
    for tolls in (None, TABLE):
        problem = sr.Problem([], vehicles, sr.Matrix(TABLE, TABLE, tolls=tolls))
        assert again(tmp_path, problem).vehicles == problem.vehicles


def test_random_mixes_of_rules_survive(tmp_path):
    for seed in range(60):
        problem = tiny_problem(seed)
        assert again(tmp_path, problem) == problem


def test_a_job_and_a_shipment_may_share_an_id(tmp_path):
    steps = [{"type": kind, "id": 1} for kind in ("pickup", "job", "delivery")]
    shipments = [{"pickup": job(1), "delivery": job(1)}]
    problem = read(tmp_path, day([vehicle(steps=steps)], [job(1)], shipments=shipments))
    route = written(tmp_path, sr.check(problem, tmp_path / "day.json"))["routes"][0]
    assert [step["type"] for step in route["steps"]] == ["start", "pickup", "job", "delivery", "end"]
    assert again(tmp_path, problem) == problem


class Bends(Travel):
    """Stands in for a road engine."""

    def _resolve(self, places, describe):
        return sr.StraightLine()._resolve(places, describe)

    def _geometry(self, points):
        return np.array([(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)])


def test_road_times_are_stored_as_a_matrix_and_routes_get_their_geometry(tmp_path):
    problem = sr.Problem([sr.Stop("a", (38.6, -120.2))], [sr.Vehicle("v", start=(38.5, -120.2))], Bends())
    plan = sr.check(problem, {"v": ["a"]})
    assert written(tmp_path, plan)["routes"][0]["geometry"] == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert written(tmp_path, plan, "plan.geojson")["features"][0]["geometry"]["coordinates"][1] == [
        -120.95,
        40.7,
    ]
    stored = sr.check(again(tmp_path, problem), tmp_path / "plan.json")
    assert isinstance(stored.problem.travel, sr.Matrix)
    assert (stored.duration, stored.distance) == (plan.duration, plan.distance)


def test_a_road_source_draws_the_routes_of_a_file_with_matrices(tmp_path):
    document = day([{"id": 1, "start_index": 0, "start": [4, 50]}], [job(1, location=[4, 51])])
    with pytest.warns(sr.ShiftrouteWarning, match="only the routes' geometry"):
        problem = read(tmp_path, document, travel=Bends())
    route = written(tmp_path, sr.check(problem, {1: [1]}))["routes"][0]
    assert (route["duration"], route["geometry"][:5]) == (100, "_p~iF")


def test_an_extra_value_that_json_cannot_hold_is_refused(tmp_path):
    problem = sr.Problem([sr.Stop("a", 0, extra={"x": object()})], [sr.Vehicle("v")], sr.Matrix([[0]]))
    with pytest.raises(sr.OutputError, match="cannot be written as JSON"):
        problem.write(tmp_path / "problem.json")
    assert not list(tmp_path.iterdir())
