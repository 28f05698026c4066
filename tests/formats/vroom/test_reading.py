import json
import random
import warnings

import numpy as np
import pytest

import shiftroute as sr
from json_files import day, even, job, read, saved, vehicle

pytestmark = pytest.mark.filterwarnings("error")

BY_COORDINATES = {
    "vehicles": [{"id": 1, "start": [4.35, 50.85]}],
    "jobs": [{"id": 1, "location": [4.4, 50.9]}],
}


def test_vroom_pays_for_driving_and_ends_where_the_file_says(tmp_path):
    (van,) = read(tmp_path, day([{"id": 1, "start_index": 0}], [job(1)])).vehicles
    assert (van.start, van.end, van.costs) == (0, None, sr.Costs(driving=1))


@pytest.mark.parametrize(
    ("given", "costs"),
    [
        ({"per_shift_hour": 7200}, sr.Costs(duration=2)),
        ({"per_shift_hour": 7200, "per_hour": 1800}, sr.Costs(duration=2, driving=0.5)),
        ({"fixed": 9, "per_task_hour": 900}, sr.Costs(fixed=9, driving=1, task=0.25)),
        ({"per_hour": 0}, sr.Costs(duration=0)),
    ],
)
def test_hourly_rates_become_rates_a_second(tmp_path, given, costs):
    assert read(tmp_path, day([vehicle(costs=given)], [job(1)])).vehicles[0].costs == costs


@pytest.mark.parametrize(("unpaid", "cost"), [(False, 200 + 60 + 300), (True, 200 + 60)])
def test_the_task_rate_is_paid_on_breaks_unless_they_are_unpaid(tmp_path, unpaid, cost):
    van = vehicle(costs={"per_task_hour": 3600, "unpaid_breaks": unpaid}, breaks=[{"id": 1, "service": 300}])
    assert sr.check(read(tmp_path, day([van], [job(1, service=60)])), {1: [1]}).cost == cost


def test_a_speed_factor_keeps_two_decimals_of_its_inverse(tmp_path):
    problem = read(tmp_path, day([vehicle(speed_factor=1.3)], [job(1)], even(2, 1000)))
    assert sr.check(problem, {1: [1]}).driving == 2 * 770


def test_the_deprecated_keys_still_work(tmp_path):
    old = {"vehicles": [vehicle(capacity=[5])], "jobs": [job(1, amount=[3])], "matrix": even(2, 100)}
    assert read(tmp_path, old) == read(tmp_path, day([vehicle(capacity=[5])], [job(1, delivery=[3])]))


def test_amount_beside_a_pickup_is_ignored_with_a_warning(tmp_path):
    with pytest.warns(sr.ShiftrouteWarning, match="job 1: 'amount' is ignored"):
        problem = read(tmp_path, day([vehicle(capacity=[5])], [job(1, amount=[3], pickup=[1])]))
    assert (problem.stops[0].demand, problem.stops[0].pickup) == ((), (1,))


def test_coordinates_alone_are_estimated_with_a_warning(tmp_path):
    with pytest.warns(sr.ShiftrouteWarning, match="straight line"):
        problem = read(tmp_path, BY_COORDINATES)
    assert (problem.travel, problem.stops[0].location) == (sr.StraightLine(), (50.9, 4.4))


def test_the_callers_travel_serves_the_profiles_with_no_matrix(tmp_path):
    depot = {"start": [4.35, 50.85], "end": [4.35, 50.85]}
    document = day(
        [vehicle(1, **depot), vehicle(2, profile="bike", **depot)], [job(1, location=[4.35, 50.86])]
    )
    problem = read(tmp_path, document, travel=sr.StraightLine(speed_kmh=3.6))
    assert [sr.check(problem, {name: [1]}).driving for name in (1, 2)] == [200, 2 * 1112]


def test_missing_distances_come_from_the_coordinates(tmp_path):
    van = {"id": 1, "start_index": 0, "start": [4.35, 50.85], "costs": {"per_km": 1000}}
    with pytest.warns(sr.ShiftrouteWarning, match="straight line"):
        problem = read(tmp_path, day([van], [job(1, location=[4.35, 50.86])]))
    assert sr.check(problem, {1: [1]}).cost == 100 + 1112


def test_a_source_that_is_not_needed_gets_a_warning(tmp_path):
    with pytest.warns(sr.ShiftrouteWarning, match="own matrices are used"):
        read(tmp_path, day([vehicle()], [job(1)]), travel=sr.StraightLine())


@pytest.mark.parametrize("no_road", [None, float("inf"), float("nan"), 2**31 - 1, 2**32 - 1, 10**25])
def test_every_way_to_say_no_road_keeps_a_32_bit_matrix(tmp_path, no_road):
    problem = read(tmp_path, day([vehicle()], [job(1, description="NaN")], [[0, no_road], [5, 0]]))
    assert problem.travel == sr.Matrix([[0, np.inf], [5, 0]])
    assert (problem.travel.durations.dtype, problem.stops[0].description) == (np.int32, "NaN")


def test_a_fraction_in_a_late_row_keeps_the_earlier_rows(tmp_path):
    durations = [[0, 7, 8], [9, 0, 3], [0.5, 2, 0]]
    assert read(tmp_path, day([vehicle()], [job(1)], durations)).travel.durations.tolist() == durations


def test_null_is_left_out_and_a_whole_float_is_whole(tmp_path):
    loose = day(
        [vehicle(breaks=None, skills=[2.0])],
        [{"id": 1.0, "location_index": 1.0, "service": None}],
        shipments=None,
    )
    assert read(tmp_path, loose) == read(tmp_path, day([vehicle(skills=[2])], [job(1)]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_unicode_is_read_in_each_of_its_forms(tmp_path, encoding):
    text = json.dumps(day([vehicle()], [job(1, description="Café: 東京")]), ensure_ascii=False)
    assert read(tmp_path, text.encode(encoding)).stops[0].description == "Café: 東京"


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (day([vehicle(max_task=3)], [job(1)]), r"'max_task' in vehicles\[0\] .*'max_tasks'"),
        (day([vehicle(costs={"perHour": 1})], [job(1)]), r"'perHour' in vehicles\[0\].costs .*'per_hour'"),
        (day([vehicle()], [job(1, demand=[1]), job(2, demand=[1])]), r"jobs\[0\] and 1 more .*'delivery'"),
        (day([vehicle()], [job(1)], shipment=[]), "'shipment' at the top .*'shipments'"),
        (day([vehicle()], [], matrices={"car": {"durations": [[0]], "distance": [[0]]}}), "'distances'"),
    ],
)
def test_an_unknown_key_gets_one_warning_with_its_likely_spelling(tmp_path, document, message):
    with pytest.warns(sr.ShiftrouteWarning, match=message) as caught:
        read(tmp_path, document)
    assert len(caught) == 1


def with_tables(van=None, **tables):
    return day([van or vehicle()], [job(1)], matrices={"car": tables})


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (day([], [job(1)]), "no vehicles"),
        (day([vehicle(), vehicle()], [job(1)]), "two vehicles have the id 1"),
        (day([vehicle()], [job(1), job(1)]), "two jobs have the id 1"),
        (day([vehicle(breaks=[{"id": 4}, {"id": 4}])], []), "two breaks of vehicle 1 have the id 4"),
        (
            day([vehicle()], [job(1, time_windows=[[90, 40]])]),
            "job 1: .* closes at 40, before it opens at 90",
        ),
        (
            day([vehicle()], [job(1, time_windows=[40, 90])]),
            r"jobs\[0\].time_windows\[0\] \(id 1\) must be a list",
        ),
        (day([vehicle()], [job(9)]), "job 9: location_index is 9, but the matrix has only 2"),
        (day([vehicle()], [{"id": 1, "location": [1, 2]}]), "job 1 needs location_index"),
        (day([vehicle()], [{"location_index": 1}]), r"jobs\[0\] needs the key 'id'"),
        (day([vehicle()], [job(1, service=-5)]), r"service \(id 1\) must be a number >= 0.*not -5"),
        (day([vehicle()], [job(1, service="5")]), 'must be a number, not "5"'),
        (day([vehicle(capacity=[1])], [job(1, delivery=[1, 2])]), "job 1: delivery has a length of 2"),
        (day([vehicle(speed_factor=50)], [job(1)]), "vehicle 1: speed_factor must be above 0 and at most 5"),
        (day([vehicle(steps=[{"type": "job", "id": 8}])], [job(1)]), "there is no stop named 8"),
        (day([vehicle(profile="truck")], [job(1)]), "profile 'truck' has no matrix"),
        (day([vehicle(costs={"per_km": 3})], [job(1)]), "distances are needed"),
        (with_tables(durations=[[0, 1], [1]]), r"durations\[1\] has 1 entries"),
        (with_tables(durations=[[0, "1"], [1, 0]]), r"durations\[0\]\[1\] must be a number"),
        (with_tables(durations=[[0, -1], [1, 0]]), "must not be negative"),
        (with_tables(durations=[[]] * 200_000), "must be square"),
        (
            with_tables(vehicle(costs={"per_hour": 5}), durations=even(2, 1), costs=even(2, 1)),
            "per_hour cannot go",
        ),
        ({**BY_COORDINATES, "jobs": [{"id": 2, "location": [35.68, 139.69]}]}, "job 2: .*latitude.*swapped"),
        ({"format_version": 3, "vehicles": "changed"}, "format_version is 3.*upgrade"),
        ({"code": 0, "routes": []}, "this is a plan"),
        (
            '{"vehicles": [{"id": 3, "skills": [1], "skills": []}]}',
            "'skills' comes twice in the object with id 3",
        ),
        ('{"vehicles": [],\n  // none yet\n}', "line 2, column 3: .*no comments"),
        ('{"vehicles": [', "ends too early"),
        ("[1]", "one JSON object"),
        ({"vehicles": [vehicle()], "matrix": 0}, "matrix must be a list of rows"),
        ('{"jobs": ' + "[" * 2_000_000, "nest too deeply"),
        (
            day([vehicle()], [job(1, extra={"a": json.loads("[" * 99 + "]" * 99)})]),
            "extra nests more than 64",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_the_file_the_place_and_the_cause(tmp_path, document, message):
    with pytest.raises(sr.InputError, match=rf"day\.json: .*{message}"):
        read(tmp_path, document)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"code": 2, "error": "Invalid jobs."}, "holds an error.*Invalid jobs"),
        ({"format_version": 7, "routes": []}, "newer release"),
        (day([vehicle()], [job(1)]), "holds no plan"),
        ({"routes": [{"vehicle": 1, "steps": [{"type": "job"}]}]}, r"routes\[0\]: .*needs the key 'id'"),
        ({"routes": [{"vehicle": 1, "steps": [{"type": "job", "id": 5}]}]}, "no stop named 5"),
    ],
)
def test_a_bad_plan_is_refused(tmp_path, document, message):
    problem = read(tmp_path, day([vehicle()], [job(1)]))
    with pytest.raises(sr.InputError, match=rf"plan\.json.*{message}"):
        sr.check(problem, saved(tmp_path, document, "plan.json"))


def test_a_problem_files_steps_are_a_plan_too(tmp_path):
    steps = [{"type": "start"}, {"type": "job", "id": 2, "service_at": 500}, {"type": "job", "id": 1}]
    path = saved(tmp_path, day([vehicle(steps=steps)], [job(1), job(2)]))
    with pytest.warns(sr.ShiftrouteWarning, match="service_at"):
        assert sr.check(sr.read(path), path).routes[0].stops == (2, 1)


ODD_VALUES = [
    None,
    True,
    -1,
    0,
    0.5,
    2**31,
    10**40,
    1e308,
    "",
    "car",
    [],
    [[]],
    [None],
    [1, 2],
    {},
    {"id": 1},
]


def damaged(text, rng):
    """One value changed, one key dropped, or a few bytes cut out."""
    if rng.random() < 0.15:
        at = rng.randrange(len(text))
        return (
            text[:at] + rng.choice([b"", b"\xff", b'"', b"NaN", b"\\ud800"]) + text[at + rng.randrange(4) :]
        )
    document = holder = json.loads(text)
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (holder[key] and isinstance(holder[key], (dict, list)) and rng.random() < 0.85):
            break
        holder = holder[key]
    if rng.random() < 0.25:
        del holder[key]
    else:
        holder[key] = rng.choice(ODD_VALUES)
    return document


def test_damaged_files_are_read_or_refused_and_never_crash(tmp_path, request):
    stored, rng, refused = request.path.parents[2] / "stored", random.Random(5), 0
    problem = sr.read(stored / "every_rule.json")
    readers = {"every_rule.json": sr.read, "every_rule_plan.json": lambda path: sr.check(problem, path)}
    for _ in range(200):
        for name, reader in readers.items():
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", sr.ShiftrouteWarning)
                    reader(saved(tmp_path, damaged((stored / name).read_bytes(), rng)))
            except sr.InputError:
                refused += 1
    assert 60 < refused < 380


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vehicles": [{"id": 1, "steps": [{"type": "JOB"}]}]}, "start, job, pickup"),
        ({"travel": {"type": "plane"}}, "matrix, euclidean, straight_line"),
        ({"profiles": {"car": {"type": "euclidean", "rounding": "up"}}}, "round, trunc"),
        ({"clock": "UTC"}, "numbers, clock, dated"),
    ],
)
def test_a_wrong_word_is_answered_with_the_right_ones(tmp_path, keys, words):
    (tmp_path / "day.json").write_text(json.dumps(keys))
    with pytest.raises(sr.InputError, match=f"it must be one of {words}"):
        sr.read(tmp_path / "day.json")


def test_a_swapped_location_gets_a_warning(tmp_path):
    jobs = [*BY_COORDINATES["jobs"], {"id": 2, "location": [50.9, 4.4]}]
    with pytest.warns(sr.ShiftrouteWarning, match="job 2: .* looks swapped"):
        read(tmp_path, BY_COORDINATES | {"jobs": jobs, "travel": {"type": "straight_line"}})


def test_distances_in_sentences_are_in_metres(tmp_path):
    table = [[0, 900], [900, 0]]
    van = {"id": 1, "start_index": 0, "end_index": 0, "max_distance": 1500}
    matrices = {"car": {"durations": table, "distances": table}}
    problem = read(tmp_path, {"vehicles": [van], "jobs": [job(1)], "matrices": matrices})
    assert "covers 1.8 km, 300 m over its limit of 1.5 km" in sr.check(problem, {1: [1]}).violations[0].detail


def pause(id, *windows):
    return {"id": id, "service": 30, "time_windows": list(windows) or None}


@pytest.mark.parametrize(
    ("breaks", "keys", "order"),
    [
        ([pause(1, [600, 700]), pause(2, [300, 400])], {}, [2, 1]),
        ([pause(1, [300, 2000]), pause(2, [300, 400])], {}, [2, 1]),
        ([pause(1, [600, 700]), pause(2, [900, 950], [0, 50]), pause(3, [0, None])], {}, [2, 3, 1]),
        ([pause(1, [600, 700]), pause(2)], {}, [2, 1]),
        ([pause(1, [300, 310]), pause(2, [290, 2000])], {}, [1, 2]),
        ([pause(1, [600, 700]), pause(2, [300, 2000])], {"format_version": 1}, [1, 2]),
    ],
)
def test_breaks_are_taken_in_the_order_of_their_windows(tmp_path, breaks, keys, order):
    problem = read(tmp_path, day([vehicle(breaks=breaks)], [job(1)], **keys))
    assert [taken.name for taken in problem.vehicles[0].breaks] == order
    assert sr.check(problem, {1: [1]}).valid


def test_an_empty_profile_is_car(tmp_path):
    matrices = {"car": {"durations": even(2, 100)}, "bike": {"durations": even(2, 300)}}
    problem = read(
        tmp_path, day([vehicle(1, profile=""), vehicle(2, profile="bike")], [job(1)], matrices=matrices)
    )
    assert [sr.check(problem, {name: [1]}).driving for name in (1, 2)] == [200, 600]


def test_a_height_is_passed_over(tmp_path):
    def at(*height):
        van = {"id": 1, "start": [4.35, 50.85, *height], "end": [4.3, 50.8, *height]}
        return {"vehicles": [van], "jobs": [{"id": 1, "location": [4.4, 50.9, *height]}]}

    assert read(tmp_path, at(12), travel=sr.StraightLine()) == read(tmp_path, at(), travel=sr.StraightLine())


@pytest.mark.parametrize(
    ("top", "van", "task", "message"),
    [
        ({"matrix": even(2, 1)}, {}, {}, "'matrix' is ignored beside 'matrices'"),
        ({"name": 17}, {}, {}, "'name' at the top is ignored, since it is not text"),
        ({"profiles": ["car"]}, {}, {}, "'profiles' at the top is ignored"),
        ({"load_units": [1]}, {}, {}, "'load_units' at the top is ignored"),
        ({}, {"extra": [1]}, {}, r"'extra' in vehicles\[0\] is ignored, since it is not an object"),
        ({}, {}, {"extra": "gate 4"}, r"'extra' in jobs\[0\] is ignored"),
        ({}, {}, {"time_windows": [[0, 500, 7]]}, r"'time_windows' in jobs\[0\]: .* the rest is ignored"),
    ],
)
def test_what_vroom_passes_over_is_ignored_with_a_warning(tmp_path, top, van, task, message):
    plain = job(1, time_windows=[[0, 500]])
    with pytest.warns(sr.ShiftrouteWarning, match=message):
        problem = read(tmp_path, day([vehicle(**van)], [plain | task], **top))
    assert problem == read(tmp_path, day([vehicle()], [plain]))


@pytest.mark.parametrize("keys", [{"shift_limit": "8h"}, {"rest": 30}, {"allowed": "all"}])
def test_a_rule_of_another_shape_is_an_error(tmp_path, keys):
    with pytest.raises(sr.InputError, match=f"{next(iter(keys))} .*must be"):
        read(tmp_path, day([vehicle(**keys)], [job(1)]))
