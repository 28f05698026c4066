"""`shiftroute vroom` beside VROOM itself. Every router here is a stand-in on a port of its own."""

import json
import subprocess
import sys
from itertools import pairwise

import polyline
import pytest

import shiftroute as sr
from checked import checked
from shiftroute.cli import vroom as command
from shiftroute.service.routers import osrm_servers
from shiftroute.service.vroom import Options, budget
from street_grid import corner, write_town
from vroom_days import POINTS, by_pyvroom, day, every_key, osrm, random_steps, shape


@pytest.fixture
def router():
    with osrm() as server:
        port = server.server_port
        server.flags = [f"-a{p}:127.0.0.1" for p in ("car", "truck")] + [
            f"-p{p}:{port}" for p in ("car", "truck")
        ]
        yield server


@pytest.fixture
def run(capfd, router, monkeypatch):
    solve = sr.solve
    monkeypatch.setattr(sr, "solve", lambda *given, **options: checked(solve(*given, **options)))

    def run(problem, *flags):
        code = command.main(
            [*router.flags, *flags, problem if isinstance(problem, str) else json.dumps(problem)]
        )
        out, run.stderr = capfd.readouterr()
        answer = json.loads(out)
        assert answer["code"] == code
        return answer

    return run


@pytest.mark.parametrize("matrices", [True, False])
def test_each_key_gives_vrooms_shape_and_no_worse_a_plan(run, router, tmp_path, matrices):
    problems = every_key(matrices)
    theirs = by_pyvroom(tmp_path, [(problem, router.flags) for problem in problems.values()])
    for (name, problem), expected in zip(problems.items(), theirs, strict=True):
        answer = run(problem)
        assert shape(answer) == shape(expected), name
        ours, best = ([each["summary"][key] for key in ("unassigned", "cost")] for each in (answer, expected))
        assert ours <= best, name
        assert run.stderr == "", name  # vroom-express takes anything there for ill health


def test_geometry_beside_a_matrix_brings_the_routers_distances(run, router, tmp_path):
    problem = every_key(True)["index and location"]
    answer, (expected,) = run(problem, "-g"), by_pyvroom(tmp_path, [(problem, [*router.flags, "-g"])])
    assert shape(answer) == shape(expected)
    assert answer["summary"]["distance"] == expected["summary"]["distance"] == 1600
    assert polyline.decode(answer["routes"][0]["geometry"], geojson=True)[0] == tuple(POINTS[0])


def test_the_router_is_asked_only_for_what_is_needed(run, router):
    run(every_key(True)["index and location"])
    assert router.asked == []
    run(day(matrices=False, vehicle={"profile": "truck"}))
    assert [path.split("/")[1:4] for path in router.asked] == [["table", "v1", "truck"]]


def test_plan_mode_misses_windows_by_as_little_as_vroom_and_finds_the_same_faults(run, tmp_path):
    def faults(owner):
        return {each["cause"] for each in owner["violations"]} - {"delay", "lead_time"}

    def figures(answer):
        (route,) = answer["routes"]
        steps, missed = route["steps"], sum(each.get("duration", 0) for each in route["violations"])
        sums = [route[key] for key in ("cost", "duration", "service", "setup", "distance")]
        by_step = [(step["type"], step["load"], faults(step)) for step in steps if step["type"] != "break"]
        return (missed, route["waiting_time"]), (sums, faults(route), by_step)

    problems = [random_steps(seed) for seed in range(60)]
    causes, ties = set(), 0
    for problem, expected in zip(
        problems, by_pyvroom(tmp_path, [(p, ["-c"]) for p in problems]), strict=True
    ):
        answer = run(problem, "-c")
        (ours, rest), (theirs, their_rest) = figures(answer), figures(expected)
        # Where a forced break falls in mid-leg, VROOM can miss the best timetable.
        assert ours <= theirs and rest == their_rest, problem
        ties += ours == theirs
        for a, b in pairwise(answer["routes"][0]["steps"]):
            leaves = a["arrival"] + a["waiting_time"] + a["setup"] + a["service"]
            assert b["arrival"] - leaves == b["duration"] - a["duration"] >= 0 <= b["waiting_time"]
        causes |= {violation["cause"] for violation in answer["summary"]["violations"]}
        for asked, step in zip(problem["vehicles"][0]["steps"], answer["routes"][0]["steps"], strict=True):
            start = step["arrival"] + step["waiting_time"]
            assert asked.get("service_after", 0) <= start == asked.get("service_at", start)
            assert start <= asked.get("service_before", start)
    assert ties >= 54
    assert len(causes) == 10  # all that VROOM has


def test_plan_mode_has_vrooms_answer_to_the_letter(run, tmp_path):
    early = [{"type": "job", "id": 1, "service_at": 100}, {"type": "job", "id": 2, "service_after": 900}]
    pause = {"breaks": [{"id": 1, "service": 5}, {"id": 2}]}
    problems = [
        day(),
        day(vehicle={"steps": [{"type": "start"}, {"type": "end"}], "costs": {"fixed": 7}}),
        day(vehicle={"steps": [{"type": "break", "id": 1}], **pause}),
        day(vehicle={"steps": early, "time_window": [80, 910]}, job={"time_windows": [[200, 800]]}),
    ]
    for problem, expected in zip(
        problems, by_pyvroom(tmp_path, [(p, ["-c"]) for p in problems]), strict=True
    ):
        answer = run(problem, "-c")
        for each in (answer, expected):
            del each["summary"]["computing_times"]
            for owner in (each["summary"], *each["routes"]):
                owner["violations"].sort(key=lambda violation: violation["cause"])
        assert answer == expected


def test_plan_mode_reports_added_rules_too(run):
    answer = run(day(vehicle={"shift_limit": 50, "steps": [{"type": "job", "id": 1}]}), "-c")
    assert answer["summary"]["violations"] == [{"cause": "shift_limit", "duration": 60 - 50}]


def with_steps(*steps, **more):
    return day(vehicle={"steps": [{"type": "job", "id": 1} | step for step in steps], **more})


@pytest.mark.parametrize(
    ("problem", "flags", "words"),
    [
        ("{", [], "not valid JSON"),
        ({"vehicles": []}, [], "'jobs' or 'shipments'"),
        (day(), ["-r", "valhalla"], "'valhalla' is not supported"),
        (day(), ["-x", "deep"], "expected a whole number"),
        (day(), ["-l", "-1"], "expected seconds"),
        (day(), ["--apply-tsp-fix"], "--apply-tsp-fix"),
        (day(), ["-g"], "geometry needs"),
        (day(), ["-i", "nowhere.json"], "nowhere.json: cannot be read"),
        (day(), ["-o", "no/folder/plan.json"], "cannot be written"),
        (day(matrices=False, vehicle={"profile": "boat"}), [], "'boat' has no matrix and no router"),
        (with_steps({"service_at": 10}), ["-c"], "vehicle 1: infeasible route"),
        (with_steps({}, {}), ["-c"], "more than once"),
        (with_steps({"id": 99}), ["-c"], "99"),
        (with_steps({"type": "break"}), ["-c"], "not among its breaks"),
        (with_steps({}, {"type": "start"}), ["-c"], "in the middle"),
        (with_steps({"service_at": 99}, shift_limit=5), ["-c"], "cannot go with 'shift_limit'"),
    ],
)
def test_bad_input_is_code_2_in_json(run, problem, flags, words):
    answer = run(problem, *flags)
    assert answer.keys() == {"code", "error"} and answer["code"] == 2 and words in answer["error"]
    assert run.stderr == f"[Error] {answer['error']}\n"


def test_a_failing_router_is_code_3(run, router):
    router.answer = lambda *_: {"code": "InvalidQuery"}
    assert run(day(matrices=False))["code"] == 3


def test_hosts_and_ports_are_read_as_vroom_reads_them():
    servers = osrm_servers(["bike:maps.example/routed-bike,foot:0.0.0.0"], ["bike:443", "5001"])
    assert {profile: (server.url, server.profile) for profile, server in servers.items()} == {
        "car": ("http://127.0.0.1:5001/", "car"),
        "bike": ("https://maps.example:443/routed-bike", "bike"),
        "foot": ("http://127.0.0.1:5000/", "foot"),
    }


def test_each_level_doubles_the_budget_and_a_limit_only_cuts_it(run):
    assert [budget(200, Options(x=x))[0] for x in (0, 4, 5, 9)] == [1250, 20_000, 40_000, 40_000]
    assert [budget(200, Options(l=limit))[1] for limit in (0.25, 60)] == [0.25, 2 + 3 * 1]
    many = day(jobs=[{"id": k, "location_index": k % 7} for k in range(2000)])
    assert run(many, "-l", "0")["unassigned"] == []
    assert run.stderr == ""


def test_files_take_the_place_of_the_streams_and_get_errors_too(router, tmp_path):
    source, target = tmp_path / "day.txt", tmp_path / "plan"
    source.write_text(json.dumps(day()))
    flags = [*router.flags, "-x0", "-i", str(source), "-o"]
    assert command.main([*flags, str(target)]) == 0 and json.loads(target.read_text())["routes"]
    assert command.main([*flags, str(source)]) == 2 and json.loads(source.read_text()) == day()
    assert command.main([*flags, str(target), "-r", "ors"]) == json.loads(target.read_text())["code"] == 2


def test_it_works_in_a_pipe(router):
    problem = json.dumps(day(job={"description": "café"}, options={"g": False}), ensure_ascii=False).encode()
    words = [sys.executable, "-m", "shiftroute", "vroom", *router.flags]
    done = subprocess.run(words, input=problem, capture_output=True, check=True, timeout=60)
    assert json.loads(done.stdout)["routes"][0]["steps"][1]["description"] == "café"
    assert done.stderr == b""


def test_a_map_takes_the_routers_place_and_its_engine_ends_quietly(tmp_path, monkeypatch):
    pytest.importorskip("osrm", reason="osrm-bindings is not installed")
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "cache"))
    problem = day(matrices=False, points=[corner(k, 1)[::-1] for k in range(5)])
    words = [sys.executable, "-m", "shiftroute", "vroom", "-g", "--roads", write_town(tmp_path / "town.osm")]
    done = subprocess.run([*words, json.dumps(problem)], capture_output=True, check=True, timeout=120)
    assert json.loads(done.stdout)["routes"][0]["geometry"]
    assert b"leaked" not in done.stderr
