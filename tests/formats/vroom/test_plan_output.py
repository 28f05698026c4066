import pytest

import shiftroute as sr
from json_files import day, even, job, read, vehicle, written
from shiftroute.problem import Step


def summary(folder, document):
    return written(folder, sr.check(read(folder, document), {1: [1]}))["summary"]


def test_whole_numbers_in_give_whole_numbers_out(tmp_path):
    van = vehicle(speed_factor=1.3, costs={"per_hour": 1000, "per_task_hour": 1000})
    totals = summary(tmp_path, day([van], [job(1, service=107)], even(2, 109)))
    # 218 * 0.77 = 167.86 s is cut to 167. That costs 46.4, which is rounded; the task's 29.7 is cut.
    assert [repr(totals[key]) for key in ("duration", "shift", "cost")] == ["167", "274", str(46 + 29)]


def test_one_fraction_in_keeps_the_fractions_out(tmp_path):
    assert summary(tmp_path, day([vehicle(costs={"per_hour": 4.5})], [job(1)]))["cost"] == 0.25
    assert summary(tmp_path, day([vehicle()], [job(1, service=0.5)]))["shift"] == 200.5


def test_a_problem_from_python_keeps_the_cost_that_its_plan_shows(tmp_path):
    van = sr.Vehicle("van", start=0, costs=sr.Costs(duration=0.25))
    plan = sr.check(sr.Problem([sr.Stop("a", 1)], [van], sr.Matrix(even(2, 3))), {"van": ["a"]})
    assert written(tmp_path, plan)["summary"]["cost"] == plan.cost == 1.5


def test_locations_and_extra_values_come_back_as_they_were_given(tmp_path):
    jobs = [job(1, location=[4.5, 50.5], extra={"phone": "012"}), job(2, skills=[1], description="far")]
    plan = written(tmp_path, sr.check(read(tmp_path, day([vehicle()], jobs)), {1: [1]}))
    start, visit, _ = plan["routes"][0]["steps"]
    assert (start["location_index"], "location" in start) == (0, False)
    assert (visit["location"], visit["extra"]) == ([4.5, 50.5], {"phone": "012"})
    assert plan["unassigned"][0].items() >= {"id": 2, "description": "far", "reason": "skills"}.items()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"shift_limit": 150}, {"cause": "shift_limit", "duration": 50}),
        ({"allowed": []}, {"cause": "allowed"}),
        ({"count": 0}, {"cause": "vehicle_count"}),
    ],
)
def test_a_rule_that_vroom_lacks_keeps_its_name(tmp_path, keys, cause):
    (violation,) = summary(tmp_path, day([vehicle(**keys)], [job(1)]))["violations"]
    assert violation.pop("detail")
    assert violation == cause


def test_a_route_with_no_road_is_still_written(tmp_path):
    totals = summary(tmp_path, day([vehicle()], [job(1)], [[0, None], [5, 0]]))
    assert [violation["cause"] for violation in totals["violations"]] == ["no_road"]


def test_a_delivery_before_its_pickup_is_marked_on_both_steps_and_on_no_namesake(tmp_path):
    shipments = [{"pickup": job(1), "delivery": job(2)}, {"pickup": job(2), "delivery": job(1)}]
    steps = [("delivery", 2), ("pickup", 2), ("stop", 2), ("pickup", 1), ("delivery", 1)]
    problem = read(tmp_path, day([vehicle()], [job(1), job(2)], shipments=shipments))
    plan = written(tmp_path, sr.check(problem, {1: [Step(id, kind) for kind, id in steps]}))
    marked = [[found["cause"] for found in step["violations"]] for step in plan["routes"][0]["steps"][1:-1]]
    assert marked == [["precedence"], [], [], ["precedence"], []]
