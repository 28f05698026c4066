import dataclasses
import errno
import json
import os
import shutil
import sys
from pathlib import Path

import pytest

import shiftroute as sr
from shiftroute.cli import main, summary
from shiftroute.cli.arguments import build_parser
from shiftroute.cli.outputs import Autosave

QUICK = ["--iterations", "1000", "--threads", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(sr, "solve", lambda *_, **__: pytest.fail("the search began"))


def test_solve_writes_a_plan_that_check_accepts(capsys):
    assert main(["solve", "day.vrp", "-o", "day.sol", *QUICK]) == 0
    out, err = capsys.readouterr()
    assert "Objective: distance; rounding: exact" in out
    assert "Served 24 of 24 stops" in out
    assert err == ""
    assert main(["check", "day.vrp", "day.sol"]) == 0
    assert "keeps every rule" in capsys.readouterr().out


def test_a_spreadsheet_day_is_written_in_every_format_and_read_back(capsys):
    day = ["stops.csv", "--fleet", "fleet.csv"]
    outputs = [f"plan.{suffix}" for suffix in ("json", "xlsx", "csv", "tsv", "sol", "html", "geojson")]
    assert main(["solve", *day, *QUICK, *(f"--output={output}" for output in outputs)]) == 0
    totals = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("Served"))
    assert all(Path(output).stat().st_size for output in outputs)
    for output in outputs[:5]:
        assert main(["check", *day, output]) == 0
        assert totals in capsys.readouterr().out


def test_the_objective_replaces_a_spreadsheets_rates():
    problem = sr.read("stops.csv", fleet="fleet.csv", objective="distance")
    plan = sr.check(problem, {problem.vehicles[0].name: [problem.stops[0].name]})
    assert plan.cost == problem.vehicles[0].costs.fixed + plan.distance


def test_check_exits_1_and_names_the_broken_rule(capsys):
    Path("bad.sol").write_text("Route #1: " + " ".join(map(str, range(1, 25))))
    assert main(["check", "day.vrp", "bad.sol"]) == 1
    assert "capacity" in capsys.readouterr().out


def test_the_template_can_be_solved_and_is_never_overwritten(capsys):
    assert main(["template"]) == 0
    assert main(["solve", "day.xlsx", *QUICK]) == 0
    assert main(["template", "day.xlsx"]) == 2
    assert "already exists" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["day.vrp", "-o", "none/day.sol"], "there is no folder"),
        (["day.vrp", "-o", "day.pdf"], "must be one of"),
        (["stops.csv", "--fleet", "fleet.csv", "-o", "./fleet.csv"], "would overwrite the input"),
        (["stops.csv", "--fleet", "fleet.csv", "-o", "link.csv"], "would overwrite the input"),
        (["matrix.vrp", "-o", "day.geojson"], "coordinates"),
        (["none.vrp"], "no such file"),
        (["day.vrp", "--start-from", "none.sol"], "no such file"),
        (["stops.csv", "--fleet", "fleet.csv", "--round", "exact"], "rounding applies only"),
    ],
)
def test_bad_input_exits_2_before_the_search(capsys, no_search, flags, message):
    Path("matrix.vrp").write_text("DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1 1 0")
    Path("link.csv").hardlink_to("stops.csv")
    assert main(["solve", *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "flag",
    [
        "--time-limit=nan",
        "--time-limit=0",
        "--time-limit=1:30",
        "--time-limit=5 weeks",
        "--threads=0",
        "--seed=-1",
        "--fast",
    ],
)
def test_a_bad_flag_exits_2(flag):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "day.vrp", flag])


@pytest.mark.parametrize(("typed", "seconds"), [("2.5", 2.5), ("90s", 90), ("5m", 300), ("1h30m", 5400)])
def test_a_time_limit_may_have_units(typed, seconds):
    assert build_parser().parse_args(["solve", "day.vrp", "--time-limit", typed]).time_limit == seconds


@pytest.mark.parametrize("flags", [["-o", "plan.sol"], ["--roads", "town.osm.pbf"]])
@pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps a folder that is in use")
def test_a_working_folder_that_is_gone_exits_2(flags, tmp_path, monkeypatch, capsys):
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir("gone")
    (tmp_path / "gone").rmdir()
    assert main(["solve", str(tmp_path / "day.vrp"), *flags]) == 2
    assert flags[1] in capsys.readouterr().err


def test_a_failed_service_exits_3(monkeypatch):
    def fail(*_, **__):
        raise sr.ServiceError("no answer")

    monkeypatch.setattr(sr, "read", fail)
    assert main(["solve", "day.vrp"]) == 3


@pytest.mark.parametrize("plan", ["plan.sol", "plan.json", "plan.csv"])
def test_our_own_plan_may_be_carried_on_in_place(plan):
    assert main(["solve", "day.vrp", "-o", plan, *QUICK]) == 0
    before = sr.check(sr.read("day.vrp"), plan)
    assert main(["solve", "day.vrp", "--start-from", plan, "-o", plan, *QUICK]) == 0
    after = sr.check(sr.read("day.vrp"), plan)
    assert after.valid
    assert after.cost <= before.cost


@pytest.mark.parametrize("text", ["Route #1: 1\nNote: ring first\n", "Route #1: 1 99\n"])
def test_a_plan_with_anything_to_lose_is_not_replaced(no_search, text):
    Path("plan.sol").write_text(text)
    assert main(["solve", "day.vrp", "--start-from", "plan.sol", "-o", "plan.sol"]) == 2
    assert Path("plan.sol").read_text() == text


def test_one_full_disk_does_not_cost_the_other_outputs(capsys, monkeypatch):
    failures = [OSError(errno.ENOSPC, "No space left on device")]

    def full_once(_):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(os, "fsync", full_once)
    assert main(["solve", "day.vrp", "-o", "full.sol", "-o", "day.sol", *QUICK]) == 2
    assert "full.sol: cannot be written: no space left" in capsys.readouterr().err
    assert main(["check", "day.vrp", "day.sol"]) == 0


def test_names_are_shown_as_typed_and_control_codes_are_spelt_out(capsys):
    names = ["[red]", "=1+1", "a\x1b[2J\nb"]
    stops = [sr.Stop(name, (3, 4), demand=9) for name in names]
    sr.Problem(stops, [sr.Vehicle("van", start=(0, 0), capacity=1)], sr.Euclidean()).write("odd.json")
    assert main(["solve", "odd.json", "-o", "plan.json", *QUICK]) == 0
    out = capsys.readouterr().out
    assert all(shown in out for shown in ("[red]", "=1+1", r"a\x1b[2J\nb", "capacity"))
    assert "\x1b" not in out
    assert len(json.loads(Path("plan.json").read_text())["unassigned"]) == 3


def test_the_summary_of_a_large_plan_fits_a_screen():
    vans = [sr.Vehicle("van", count=100, start=(0, 0), hours=("08:00", "18:00"))]
    problem = sr.Problem.from_arrays([(k, 60) for k in range(3000)], vans, sr.Euclidean())
    lines = summary.describe(sr.check(problem, [("van", [k]) for k in range(100)]), timetables=False)
    assert len(lines) < 45
    assert "  ... and 2,890 more" in lines
    assert any(line.split()[:5] == ["van", "1", "1", "08:00", "08:02"] for line in lines)


def test_a_shortened_list_of_unserved_gives_the_plans_own_reasons():
    pairs = [sr.Shipment(sr.Stop(f"p{k}", (k, 1)), sr.Stop(f"d{k}", (k, 2)), amount=5) for k in range(80)]
    vans = [sr.Vehicle("van", start=(0, 0), capacity=1)]
    plan = sr.check(sr.Problem([sr.Stop("a", (1, 1), demand=2)], vans, sr.Euclidean(), shipments=pairs), [])
    listed = summary.describe(plan, timetables=False)[-11:-1]
    assert all(line.endswith(entry.detail) for line, entry in zip(listed, plan.unserved[:10], strict=True))


def test_a_long_run_saves_its_improvements_for_a_small_share_of_the_time():
    plan, now, savings = sr.check(sr.read("day.vrp"), {"type1": [1]}), 0.0, []

    def slow_plan():
        nonlocal now
        savings.append(now)
        now += 2
        return plan

    autosave = Autosave(["day.sol"], 24, lambda: now)
    while now < 300:
        now += 1
        autosave.offer(sr.Progress(now / 300, max(1000 - now, 900), 0, slow_plan))
    # The first is after 10 s, the rest after 25 times the 2 s that saving takes, until the cost stands still.
    assert savings == [10, 62, 114]
    assert sr.check(plan.problem, "day.sol") == plan


def test_a_second_file_is_pointed_to_the_fleet_flag(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "stops.csv", "fleet.csv"])
    assert "fleet.csv; a file of vehicles goes after --fleet" in capsys.readouterr().err


def test_the_summary_says_when_the_cost_is_seconds():
    stop = sr.Stop("a", (30, 40), windows=("08:00", "09:00"))
    plan = sr.check(sr.Problem([stop], [sr.Vehicle("van", start=(0, 0))], sr.Euclidean()), {"van": ["a"]})
    lines = summary.describe(plan, timetables=False)
    assert "Served 1 of 1 stop on 1 route. Cost 100 (the duration in seconds)." in lines


@pytest.mark.parametrize(("output", "saved"), [("day.sol", True), ("day.xlsx", False)])
def test_a_large_plan_is_saved_early_only_in_a_format_that_is_quick_to_write(output, saved):
    plan, now = sr.check(sr.read("day.vrp"), {"type1": [1]}), 0
    autosave = Autosave([output], 100_000, lambda: now)
    now = 30
    autosave.offer(sr.Progress(0.5, 1000, 0, lambda: plan))
    assert Path(output).exists() == saved


def test_a_balance_that_was_meant_in_percent_gets_a_warning(capsys):
    assert main(["solve", "stops.csv", "--fleet", "fleet.csv", "--balance", "15", "--iterations", "1"]) == 0
    assert "lets the plan cost 1500% more" in capsys.readouterr().err


def test_the_goal_the_balance_and_the_traffic_reach_the_problem(monkeypatch):
    problems = []
    monkeypatch.setattr(sr, "solve", lambda problem, **_: problems.append(problem) or sr.check(problem, []))
    Path("rush.csv").write_text("from,to,factor\n7:30,9:30,1.4")
    day = ["solve", "stops.csv", "--fleet", "fleet.csv"]
    assert main([*day, "--goal", "fewest-vehicles", "--balance", "5%", "--finish-in-window"]) == 0
    assert (problems[0].goal, problems[0].balance) == ("fewest_vehicles", 0.05)
    assert problems[0].stops[0].finish_in_window
    for traffic in ("07:30-09:30=1.4", "7:30 to 9:30 at 1,4", "rush.csv"):
        assert main([*day, "--traffic", traffic]) == 0
        assert problems[-1].traffic[:2] == (sr.Period("07:30", 1.4), sr.Period("09:30", 1))
    assert main([*day, "--traffic", "rush.csv", "-o", "rush.csv"]) == 2


def test_check_with_traffic_says_how_late_a_plan_would_run(capsys):
    Path("one.csv").write_text("name,lat,lon,late after\nMill,51.5,-2.6,8:12")
    Path("van.csv").write_text("name,lat,lon,from\nVan,51.45,-2.6,8:00")
    Path("plan.csv").write_text("vehicle,stop\nVan,Mill")
    command = ["check", "one.csv", "plan.csv", "--fleet", "van.csv"]
    assert main(command) == 0 and "Late" not in capsys.readouterr().out
    assert main([*command, "--traffic", "8-9=2"]) == 0
    assert "Late: 1 visit, by 10 min in all" in capsys.readouterr().out


def test_the_summary_counts_jobs_and_says_what_evenness_cost():
    Path("jobs.csv").write_text("name,x (km),y (km),picked up at\nStore,1,0,\nA,2,0,Store\nB,3,0,Store")
    Path("van.csv").write_text("name,x (km),y (km)\nVan,0,0")
    plan = sr.check(sr.read("jobs.csv", fleet="van.csv"), {"Van": ["Store for A", "Store for B", "A", "B"]})
    lines = summary.describe(dataclasses.replace(plan, _cheapest=600), timetables=False)
    assert lines[0] == "jobs: 2 jobs, 1 vehicle" and any("Served 2 of 2 jobs" in line for line in lines)
    assert "Evenness cost 120 (20.0%): the shifts are from 12 min to 12 min." in lines
