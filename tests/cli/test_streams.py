"""`-` for standard input and output."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import shiftroute as sr
from checked import checked

EXAMPLES = Path(__file__).parents[2] / "examples"
DAY, STOPS, FLEET = (EXAMPLES / name for name in ("day.json", "stops.csv", "fleet.csv"))
QUICK = ("--iterations", "20", "--threads", "1")


@pytest.fixture
def run(tmp_path):
    def run(*words, **streams):
        command = [sys.executable, "-m", "shiftroute", *map(str, words)]
        streams.setdefault("stdout", subprocess.PIPE)
        return subprocess.run(command, cwd=tmp_path, stderr=subprocess.PIPE, timeout=60, **streams)

    return run


def test_a_problem_is_piped_in_and_only_the_plan_comes_out(run, tmp_path):
    done = run("solve", "-", "-o", "-", "-o", "plan.json", *QUICK, input=DAY.read_bytes())
    assert done.returncode == 0
    assert done.stdout == (tmp_path / "plan.json").read_bytes()
    assert checked(sr.check(sr.read(DAY), json.loads(done.stdout))).routes
    assert b"Wrote plan.json" in done.stderr


def test_a_workbook_goes_through_a_pipe_to_check(run):
    made = run(
        "solve", STOPS, "--fleet", "-", "-o", "-", "--format", "xlsx", *QUICK, input=FLEET.read_bytes()
    )
    done = run("check", STOPS, "-", "--fleet", FLEET, input=made.stdout)
    assert (made.returncode, made.stdout[:2], done.returncode) == (0, b"PK", 0)
    assert b"Clifton Deli" in done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "-"], b"<stdin>: the file is empty"),
        (["check", "-", "-"], b"only one input can be -"),
        (["solve", DAY, "--format", "csv"], b"--format goes with -o -"),
    ],
)
def test_a_misuse_is_named_and_nothing_comes_out(run, words, message):
    done = run(*words, input=b"")
    assert (done.returncode, done.stdout) == (2, b"")
    assert message in done.stderr


def test_the_file_behind_stdin_is_not_overwritten(run, tmp_path):
    (day := tmp_path / "day.json").write_bytes(DAY.read_bytes())
    with day.open("rb") as file:
        assert b"would overwrite the input" in run("solve", "-", "-o", day, stdin=file).stderr
    assert day.read_bytes() == DAY.read_bytes()


def test_a_file_named_as_a_dash_is_still_read(run, tmp_path):
    (tmp_path / "-").write_bytes(DAY.read_bytes())
    done = run("solve", "-", *QUICK, input=b"")
    assert done.returncode == 0
    assert b"there is a file named -" in done.stderr
