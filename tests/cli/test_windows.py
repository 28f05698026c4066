"""What only Windows does."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import shiftroute as sr
from shiftroute.cli import main
from shiftroute.formats import files
from shiftroute.problem.memory import require_memory

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")

DAY = Path(__file__).parents[2] / "examples" / "day.vrp"
PROGRAM = [sys.executable, "-m", "shiftroute"]


@pytest.mark.parametrize("name", ["nul.json", "CON.xlsx", "com1.csv", "plan 08:30.xlsx", "plan?.json"])
def test_a_name_that_windows_keeps_is_refused(tmp_path, name):
    for call in (files.check_writable, lambda path: files.write_bytes(path, b"plan")):
        with pytest.raises(sr.OutputError, match="on Windows"):
            call(tmp_path / name)
    files.write_bytes(tmp_path / "console.json", b"plan")
    assert [file.name for file in tmp_path.iterdir()] == ["console.json"]


def test_a_file_held_open_is_refused_before_the_search(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sr, "solve", lambda *_, **__: pytest.fail("the search began"))
    (output := tmp_path / "plan.xlsx").write_bytes(b"earlier")
    with output.open("rb"):
        assert main(["solve", str(DAY), "-o", str(output)]) == 2
    assert "close it" in capsys.readouterr().err
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"plan.xlsx": b"earlier"}


def test_a_file_opened_during_the_search_does_not_cost_the_plan(tmp_path, capsys, monkeypatch):
    (output := tmp_path / "plan.xlsx").write_bytes(b"earlier")
    solve, held = sr.solve, []
    monkeypatch.setattr(sr, "solve", lambda *a, **k: held.append(output.open("rb")) or solve(*a, **k))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert main(["solve", str(DAY), "--iterations", "10", "-o", str(output)]) == 2
    held[0].close()
    (kept,) = set(tmp_path.iterdir()) - {output}
    said = capsys.readouterr().err
    assert "close it" in said
    assert str(kept) in said
    assert sr.check(sr.read(DAY), kept).valid
    assert output.read_bytes() == b"earlier"


def test_a_file_held_for_a_moment_is_waited_for(tmp_path):
    (output := tmp_path / "plan.sol").touch()
    threading.Timer(0.05, output.open("rb").close).start()
    files.write_bytes(output, b"later")
    assert output.read_bytes() == b"later"


@pytest.mark.parametrize("name", ["SIGINT", "SIGBREAK"])
def test_a_signal_ends_the_search_and_writes_the_best_plan(tmp_path, name):
    # Raised from within, since a console's own event would reach the test runner too.
    program = f"""
import signal, sys
from shiftroute.cli import main, progress_bar

signal.signal(signal.SIGINT, signal.default_int_handler)
progress_bar.ProgressBar.update = lambda *_: signal.raise_signal(signal.{name})
sys.exit(main())
"""
    command = [sys.executable, "-c", program, "solve", DAY, "--time-limit", "600", "-o", tmp_path / "day.sol"]
    done = subprocess.run(command, capture_output=True, timeout=60, check=True)
    assert b"best plan so far" in done.stderr
    assert sr.check(sr.read(DAY), tmp_path / "day.sol").valid


def test_pipes_carry_bytes_unchanged_and_text_as_utf8():
    problem = {
        "vehicles": [{"id": 1, "start_index": 0}],
        "jobs": [{"id": 1, "location_index": 1}],
        "Łódź": 1,
        "matrices": {"car": {"durations": [[0, 5], [5, 0]]}},
    }
    done = subprocess.run(
        [*PROGRAM, "solve", "-", "--iterations", "1", "-o", "-", "--format", "xlsx"],
        input=json.dumps(problem).encode("utf-16"),
        capture_output=True,
        timeout=60,
        check=True,
    )
    assert "Łódź" in done.stderr.decode()
    assert not sr.check(sr.read(problem), done.stdout).unserved


def test_the_summary_may_go_to_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PROGRAM, "--version"], stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_work_too_large_for_memory_is_refused():
    require_memory(100e6, "a table", "use fewer places")
    with pytest.raises(sr.InputError, match="is free"):
        require_memory(1e15, "a table", "use fewer places")
