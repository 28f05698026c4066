"""What only a real process shows: signals, terminals, pipes, limits, start-up and shutdown."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import shiftroute as sr
from checked import solved

resource = pytest.importorskip("resource", reason="test_windows.py has these for Windows")

DAY = Path(__file__).parents[2] / "examples" / "day.vrp"
PROGRAM = [sys.executable, "-m", "shiftroute"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_and_writes_the_best_plan(tmp_path, number):
    ours, theirs = pytest.importorskip("pty").openpty()
    with subprocess.Popen(
        [*PROGRAM, "solve", DAY, "--time-limit", "60", "--threads", "1", "-o", tmp_path / "day.sol"],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        os.close(theirs)
        try:
            shown = b""
            while b", 0 unserved" not in shown:
                shown += os.read(ours, 1000)
            child.send_signal(number)
            assert child.wait(30) == 0
        finally:
            child.kill()
            os.close(ours)
    plan = sr.check(sr.read(DAY), tmp_path / "day.sol")
    assert plan.valid
    assert not plan.unserved


def test_a_problem_may_come_through_a_pipe_and_the_summary_go_to_a_closed_one(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PROGRAM, "solve", "/dev/stdin", "--iterations", "10", "-o", tmp_path / "day.sol"]
    done = subprocess.run(command, input=DAY.read_bytes(), stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert sr.check(sr.read(DAY), tmp_path / "day.sol").valid


def solve_with_room_for(threads, output):
    """Each thread's stack takes 2 GB of addresses, which is a limit that holds for root too."""
    stack = 2**31

    def limit():
        resource.setrlimit(resource.RLIMIT_STACK, (stack, stack))
        resource.setrlimit(resource.RLIMIT_AS, (threads * stack + stack // 2,) * 2)

    command = [*PROGRAM, "solve", DAY, "--iterations", "2000", "--threads", "4", "-o", output]
    env = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, preexec_fn=limit, env=env, capture_output=True, text=True, timeout=60)


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")
def test_threads_that_the_system_refuses_leave_the_plan_as_it_is(tmp_path):
    assert solve_with_room_for(1, tmp_path / "day.sol").returncode == 0
    plan = sr.check(sr.read(DAY), tmp_path / "day.sol")
    assert plan.valid
    assert plan.cost == solved(plan.problem, iterations=2000, threads=4).cost

    refused = solve_with_room_for(0, tmp_path / "day.sol")
    assert refused.returncode == 2
    assert "could not start a thread" in refused.stderr


@pytest.mark.parametrize("in_callback", ["None", "time.sleep(0.2)"])
def test_the_interpreter_may_exit_while_a_daemon_thread_solves(in_callback):
    program = f"""
import sys, threading, time, shiftroute as sr

class SlowShutdown:
    def __del__(self, sleep=time.sleep):
        sleep(0.5)

sys.modules["slow"], searching = SlowShutdown(), threading.Event()
options = dict(time_limit=60, progress=lambda _: searching.set() or {in_callback})
threading.Thread(target=sr.solve, args=[sr.read({str(DAY)!r})], kwargs=options, daemon=True).start()
searching.wait()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy"}),
        (["--version"], {"numpy"}),
        (
            ["solve", DAY, "--iterations", "10", "-o", "day.sol"],
            {"jinja2", "rich", "httpx", "msgspec", "logging", "difflib"},
        ),
    ],
)
def test_start_up_imports_only_what_the_command_needs(tmp_path, arguments, unwanted):
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & unwanted
