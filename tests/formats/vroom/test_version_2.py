"""The keys of format version 2: when they apply, that they survive, and that no value in them crashes."""

import json
import random
import warnings
from pathlib import Path

import numpy as np
import pytest

import shiftroute as sr
from json_files import day, even, job, read, vehicle, written
from shiftroute.formats.vroom.plan_reader import read_routes

pytestmark = pytest.mark.filterwarnings("error")

STORED = Path(__file__).parents[2] / "stored"


def every_rule():
    """What stored/every_rule_2.json holds."""
    line = 600 * np.abs(np.subtract.outer(range(5), range(5)))
    stops = [
        sr.Stop("bakery", 1, service="5m", due="08:05", late_per_hour=1800, preferred="early shift"),
        sr.Stop("bins", 2, pickup=4, service="4h", windows=("09:00", "15:00"), finish_in_window=True),
        sr.Stop("lift", 3, preferred=["bike"], preferred_penalty=250),
        sr.Stop("help lift", 3),
        sr.Stop("door", 4),
        sr.Stop("locker", 1),
    ]
    meal = sr.Shipment(sr.Stop("kitchen", 1), sr.Stop("school", 2, due="11:00"), max_ride="20m", preferred=7)
    lorry = sr.Vehicle(
        7,
        start=0,
        capacity=10,
        hours=("08:00", "18:00"),
        latest_start="08:30",
        loading="10m",
        max_work="8h",
        min_paid="6h",
        profile="car",
        breaks=[sr.Break("30m", ("12:00", "13:00"), only_on_duty=True, interrupts=True)],
        rest=[sr.Rest("6h", "30m"), sr.Rest("4.5h", "45m", counts="driving")],
        reloads=[sr.Reload(4, "5m", windows=("10:00", "16:00"), name="Tip")],
        end_empty=True,
    )
    return sr.Problem(
        stops,
        [lorry, sr.Vehicle("bike", start=0, hours=("08:00", "18:00"), profile="bike")],
        {"car": sr.Matrix(line), "bike": sr.Matrix(2 * line)},
        shipments=[meal],
        relations=[
            sr.Relation("same_vehicle", ["bakery", "bins"]),
            sr.Relation("in_order", ["bins", "lift"], direct=True),
            sr.Relation("time_gap", ["lift", "help lift"], min_gap=60, max_gap="5m"),
            sr.Relation("different_vehicles", ["lift", "help lift"]),
            sr.Relation("one_of", ["door", "locker"]),
        ],
        drivers=[sr.Driver("early shift", [7], max_total_shift="9h")],
        traffic={"car": [sr.Period("07:30", 1.37), sr.Period("08:30", durations=line + line // 7)]},
        goal="fewest_vehicles",
        balance=0.05,
    )


def again(folder, problem):
    problem.write(folder / "problem.json")
    return sr.read(folder / "problem.json")


def version_in(path):
    return json.loads(path.read_bytes())["format_version"]


def test_every_rule_survives_and_is_written_the_same_again(tmp_path):
    problem = again(tmp_path, every_rule())
    assert problem == every_rule() == sr.read(STORED / "every_rule_2.json")
    assert problem.vehicles[0].reloads[0].name == "Tip"
    problem.write(tmp_path / "second.json")
    assert (tmp_path / "second.json").read_bytes() == (tmp_path / "problem.json").read_bytes()


def with_job(**keys):
    return day([vehicle()], [job(1, **keys)])


def with_van(**keys):
    return day([vehicle(**keys)], [job(1)])


def with_parcel(end=(), **keys):
    return day(
        [vehicle()], [], even(2, 100), shipments=[{"pickup": job(1), "delivery": job(1, **dict(end)), **keys}]
    )


def at_the_top(**keys):
    return day([vehicle()], [job(1)]) | keys


def in_matrices(**keys):
    return at_the_top(matrices={"car": {"durations": even(2, 100), **keys}})


# Where the key goes, the key, a rule, and something of the user's own.
NEW_KEYS = [
    (at_the_top, "goal", "fewest_vehicles", "be home by six"),
    (at_the_top, "balance", 0.05, "paid"),
    (at_the_top, "traffic", [{"from": 0, "factor": 2}], "heavy"),
    (at_the_top, "relations", [{"type": "one_of", "ids": [1]}], [{"type": "customer"}]),
    (at_the_top, "drivers", [{"id": "early", "vehicles": [1]}], ["early", "late"]),
    (in_matrices, "traffic", [{"from": 0, "durations": even(2, 150)}], "by survey"),
    (in_matrices, "traffic", [{"from": 0, "factor": 2}], [[0, 1], [1, 0]]),
    (with_job, "due", 0, "2030-05-17"),
    (with_job, "late_per_hour", 5, "dear"),
    (with_job, "finish_in_window", True, "yes"),
    (with_job, "preferred", {"vehicles": [1]}, True),
    (with_parcel, "preferred", {"vehicles": [1], "penalty": 9}, "mornings"),
    (with_parcel, "max_ride", 0, "1h"),
    (lambda **keys: with_parcel(keys), "due", 5, True),
    (with_van, "min_paid", 9, "half a day"),
    (with_van, "loading", 9, "rear"),
    (with_van, "latest_start", 0, "09:00"),
    (with_van, "max_work", 900, [8]),
    (with_van, "end_empty", True, 1),
    (lambda **keys: with_van(breaks=[{"id": 1, **keys}]), "only_on_duty", True, "no"),
    (lambda **keys: with_van(breaks=[{"id": 1, **keys}]), "interrupts", True, 0),
    (lambda **keys: with_van(rest={"after": 900, "duration": 9, **keys}), "counts", "driving", 2),
    (
        lambda **keys: with_van(reloads=[{"location_index": 0, **keys}]),
        "time_windows",
        [[0, 9]],
        [["a", "b"]],
    ),
]


@pytest.mark.parametrize(("document", "key", "rule", "own"), NEW_KEYS, ids=[row[1] for row in NEW_KEYS])
def test_a_new_key_is_a_rule_unless_the_file_says_1_or_it_has_another_shape(
    tmp_path, document, key, rule, own
):
    without = read(tmp_path, document())
    assert again(tmp_path, without) == without and version_in(tmp_path / "problem.json") == 1

    problem = read(tmp_path, document(**{key: rule}))
    assert problem != without
    assert again(tmp_path, problem) == problem and version_in(tmp_path / "problem.json") == 2

    with pytest.warns(sr.ShiftrouteWarning, match=f"'{key}' .*is ignored; .*format_version 2"):
        assert read(tmp_path, document(**{key: rule}) | {"format_version": 1}) == without
    with pytest.warns(sr.ShiftrouteWarning, match=f"'{key}' .*is ignored; as a rule, it needs to be"):
        assert read(tmp_path, document(**{key: own})) == without
    with pytest.raises(sr.InputError, match=key):
        read(tmp_path, document(**{key: own}) | {"format_version": 2})


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (at_the_top(goal="fewest-vehicles"), "goal cannot be .* cost, fewest_vehicles, min_max_shift"),
        (at_the_top(balance=-1), "balance must be a number >= 0"),
        (at_the_top(traffic=[{"from": 5, "factor": 0}]), "traffic from 5: factor must be"),
        (at_the_top(traffic=[{"from": 5, "factor": 2}, {"from": 4, "factor": 1}]), r"traffic\[1\] is from 4"),
        (at_the_top(traffic=[{"from": 5, "factor": 2}, {"factor": 1}]), r"traffic\[1\] needs the key 'from'"),
        (
            at_the_top(traffic=[{"from": 5, "durations": even(2, 9)}]),
            "durations go in the traffic of a profile",
        ),
        (in_matrices(traffic=[{"from": 5, "durations": even(3, 9)}]), "from 5: durations has 3 places"),
        (
            in_matrices(traffic=[{"from": 5, "durations": [[0, "x"], [1, 0]]}]),
            r"car: traffic\[0\].durations\[0",
        ),
        (at_the_top(relations=[{"type": "after", "ids": [1]}]), "must be one of same_vehicle, in_order"),
        (at_the_top(relations=[{"type": "one_of", "ids": [1, 9]}]), "there is no stop named 9"),
        (
            at_the_top(relations=[{"type": "time_gap", "ids": [1], "min": 9, "max": 8}]),
            r"\[0\]: .*min gap, 9,",
        ),
        (at_the_top(drivers=[{"vehicles": [1]}]), r"drivers\[0\] needs the key 'id'"),
        (with_job(preferred={"vehicles": [9]}), "there is no vehicle named 9"),
        (with_van(rest={"after": 9, "duration": 1, "counts": "work"}), "must be one of duty, driving"),
        (with_van(rest=[]) | {"format_version": 1}, "needs format_version 2"),
    ],
)
def test_a_fault_in_a_rule_is_refused_with_its_place(tmp_path, document, message):
    with pytest.raises(sr.InputError, match=f"day.json: .*{message}"):
        read(tmp_path, document)


def test_a_profiles_own_traffic_takes_the_place_of_the_top_one(tmp_path):
    fleet = [vehicle(id=name, profile=name) for name in ("car", "bike", "lorry")]
    own = {"car": {}, "bike": {"traffic": []}, "lorry": {"traffic": [{"from": 9, "factor": 3}]}}
    matrices = {profile: {"durations": even(2, 100), **keys} for profile, keys in own.items()}
    document = day(fleet, [job(1)]) | {"matrices": matrices, "traffic": [{"from": 5, "factor": 2}]}
    assert read(tmp_path, document).traffic == {
        "car": (sr.Period(5, 2),),
        "bike": (),
        "lorry": (sr.Period(9, 3),),
    }


@pytest.mark.parametrize("travel", [sr.Euclidean([(0, 0), (3, 4)]), sr.Matrix(even(2, 100))])
@pytest.mark.parametrize("slowed", ["car", "bike"])
def test_traffic_by_profile_survives_where_all_share_one_source(tmp_path, travel, slowed):
    fleet = [sr.Vehicle("van", start=0), sr.Vehicle("bike", start=0, profile="bike")]
    problem = sr.Problem([sr.Stop("a", 1)], fleet, travel, traffic={slowed: [sr.Period(5, 2)]})
    assert again(tmp_path, problem) == problem


def test_a_table_that_comes_again_is_held_once(tmp_path):
    periods = [{"from": 10 * k, "durations": even(2, 150 + k % 2)} for k in range(6)]
    (traffic,) = read(tmp_path, in_matrices(traffic=periods))._traffic
    assert len(set(traffic.tables[1:])) == 2


def test_a_plan_tells_apart_two_reloads_that_differ_only_in_their_windows(tmp_path):
    reloads = [sr.Reload(0, windows=(0, 10)), sr.Reload(0, windows=(900, 999))]
    van = sr.Vehicle("van", start=0, reloads=reloads)
    problem = sr.Problem([sr.Stop("a", 1), sr.Stop("b", 1)], [van], sr.Matrix(even(2, 100)))
    plan = sr.check(problem, {"van": ["a", reloads[1], "b"]})
    plan.write(tmp_path / "plan.json")
    assert sr.check(problem, tmp_path / "plan.json")._arrays[0].tolist() == [0, -2, 1]


ODD = [None, True, -1, 0, 0.5, 7, 1e300, -1e300, 2**70, "", "bins", [], [None], [[]], [7, 7], {}, {"from": 1}]


def slots(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(item, (dict, list)) and key != "durations":
            yield from slots(item)


def test_any_value_under_any_key_is_read_or_refused(tmp_path):
    rng, refused = random.Random(2), 0
    for _ in range(400):
        document = json.loads((STORED / "every_rule_2.json").read_bytes())
        if rng.random() < 0.5:
            del document["format_version"]
        owner, key = rng.choice(list(slots(document)))
        owner[key] = rng.choice(ODD)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", sr.ShiftrouteWarning)
                problem = read(tmp_path, document)
                assert again(tmp_path, problem) == problem, document
        except sr.InputError:
            refused += 1
    assert 100 < refused < 350


def stored_routes(problem):
    tip = problem.vehicles[0].reloads[0]
    return sr.check(
        problem, {7: ["bakery", "kitchen", "school", "bins", "lift", "door", tip], "bike": ["help lift"]}
    )


def test_the_stored_plan_still_opens_with_its_routes_and_its_cost():
    problem, stored = sr.read(STORED / "every_rule_2.json"), STORED / "every_rule_2_plan.json"
    plan = sr.check(problem, stored)
    assert plan == stored_routes(problem)
    assert plan.valid
    assert plan.cost == pytest.approx(json.loads(stored.read_bytes())["summary"]["cost"])


def test_a_plan_is_read_with_the_start_of_each_step():
    problem = sr.read(STORED / "every_rule_2.json")
    lorry, _ = read_routes(STORED / "every_rule_2_plan.json", problem)
    assert lorry.starts == [31415, 31715, 32400, 32400, 49285, 49970, 49970]


def test_a_plan_has_lateness_loading_and_every_part_of_the_cost(tmp_path):
    van = vehicle(time_window=[0, 9000], loading=30, min_paid=1000, costs={"per_shift_hour": 3600})
    late = job(1, due=50, late_per_hour=7200, preferred={"vehicles": [2], "penalty": 7})
    plan = written(tmp_path, sr.check(read(tmp_path, day([van, vehicle(2)], [late])), {1: [1]}))
    (route,) = plan["routes"]
    assert [(step["service"], step["lateness"]) for step in route["steps"]] == [(30, 0), (0, 80), (0, 0)]
    assert (plan["format_version"], route["lateness"], plan["summary"]["lateness"]) == (2, 80, 80)
    assert plan["summary"]["cost"] == 1000 + 2 * 80 + 7


def test_a_plan_keeps_the_fractions_that_traffic_and_a_small_rate_for_lateness_make(tmp_path):
    def summary(document):
        return written(tmp_path, sr.check(read(tmp_path, document), {1: [1]}))["summary"]

    slow = summary(at_the_top(traffic=[{"from": 0, "factor": 1.0025}]))
    assert (slow["duration"], slow["cost"]) == pytest.approx((200.5, 200.5))
    assert summary(with_job(due=0, late_per_hour=18))["cost"] == pytest.approx(200.5)


def test_a_broken_rule_is_shown_on_its_step(tmp_path):
    tip = {"location_index": 0, "time_windows": [[0, 150]], "name": "Tip"}
    problem = read(tmp_path, day([vehicle(reloads=[tip], max_work=300)], [job(1), job(2)]))
    routes = {1: [1, problem.vehicles[0].reloads[0], 2]}
    steps = written(tmp_path, sr.check(problem, routes))["routes"][0]["steps"]
    broken = [[(each["cause"], each["duration"]) for each in step["violations"]] for step in steps]
    assert broken == [[], [], [("delay", 50)], [], [("max_work", 100)]]
    assert steps[2]["description"] == "Tip"
