"""Compares shiftroute with PyVRP, VROOM, OR-Tools and commiv on folders of instances.

    python bench/compare.py run FOLDER... --solvers shiftroute@0.3,1,3 pyvrp@30 --seeds 1 2 3 --csv runs.csv
    python bench/compare.py table runs.csv...
    python bench/compare.py plot runs.csv... -o gaps.png

An instance is a .vrp or .txt file with a reference beside it: a plan (.sol) or a figure (.best). Runs go one
at a time, each in a new process. The clock covers building the solver's model and searching, but not starting
Python, reading the file or working out the peers' matrix. `shiftroute.check` scores every plan; one that
breaks a rule or leaves out a required stop has no gap. Under the duration objective the gap leaves out
service time, which is the same in every plan.

Needs: pip install pyvrp pyvroom ortools commiv matplotlib
"""

from __future__ import annotations

import argparse
import contextlib
import csv
import importlib.util
import itertools
import math
import multiprocessing
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from multiprocessing.connection import Connection
from pathlib import Path

import gap_report
import peer_solvers
from gap_report import Run
from whole_instance import Routes, Unsupported, WholeInstance

import shiftroute as sr


@dataclass(frozen=True)
class Trial:
    solver: str
    seconds: float
    seed: int
    threads: int


def score(plan: sr.Plan, objective: str) -> float:
    """Raises ValueError for a plan that does not count."""
    if not plan.valid:
        raise ValueError(f"breaks a rule: {plan.violations[0].rule}")
    required = sum(stop.prize is None for stop in plan.problem.stops) + 2 * len(plan.problem.shipments)
    served = sum(v.stop is not None and v.stop.prize is None for r in plan.routes for v in r.visits)
    if served < required:
        raise ValueError(f"{required - served} stops unserved")
    return plan.cost + plan.missed_prizes - (plan.service if objective == "duration" else 0)


def reference(file: Path, problem: sr.Problem, objective: str) -> float:
    if (figure := file.with_suffix(".best")).exists():
        return float(figure.read_text())
    return score(sr.check(problem, file.with_suffix(".sol")), objective)


def attempt(problem: sr.Problem, trial: Trial) -> tuple[sr.Plan, float]:
    """The checked plan, and the seconds that finding it took."""
    routes: sr.Plan | Routes
    if trial.solver == "shiftroute":
        solve = sr.solve  # Loads the solver before the clock starts.
        began = time.perf_counter()
        routes = solve(problem, time_limit=trial.seconds, seed=trial.seed, threads=trial.threads)
    else:
        peer, instance = peer_solvers.PEERS[trial.solver], WholeInstance(problem)
        search = peer.prepare(instance, trial.seconds, trial.seed)
        began = time.perf_counter()
        routes = search()
    elapsed = time.perf_counter() - began
    return sr.check(problem, routes), elapsed


def in_child(pipe: Connection, problem: sr.Problem, trial: Trial, objective: str) -> None:
    elapsed = math.nan
    try:
        plan, elapsed = attempt(problem, trial)
        pipe.send((score(plan, objective), elapsed, ""))
    except Unsupported as rule:
        pipe.send((math.nan, elapsed, f"not run: no model here for {rule}"))
    except Exception as error:  # A peer's failure is a result, and must not end the comparison.
        pipe.send((math.nan, elapsed, " ".join(str(error).split())[:200] or type(error).__name__))


def run_apart(problem: sr.Problem, trial: Trial, objective: str) -> tuple[float, float, str]:
    """(cost, seconds, what went wrong), from a process that may crash or hang without harm."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=in_child, args=(theirs, problem, trial, objective))
    child.start()
    theirs.close()
    try:
        if not ours.poll(3 * trial.seconds + 60):
            return math.nan, math.nan, "did not return"
        result: tuple[float, float, str] = ours.recv()
        return result
    except EOFError:
        return math.nan, math.nan, "crashed"
    finally:
        child.kill()
        child.join()


def runs(args: argparse.Namespace) -> Iterator[Run]:
    for folder in args.folders:
        files = [
            file
            for file in sorted([*folder.glob("*.vrp"), *folder.glob("*.txt")])
            if any(word in file.stem for word in args.only)
            and (file.with_suffix(".sol").exists() or file.with_suffix(".best").exists())
        ]
        if not files:
            sys.exit(f"{folder}: no .vrp or .txt file with a .sol or .best beside it")
        for file in files:
            try:
                problem = sr.read(file, objective=args.objective, rounding=args.round)
                best = reference(file, problem, args.objective)
            except ValueError as error:
                sys.exit(f"{file} or its reference: {error}")
            for (solver, seconds), seed in itertools.product(itertools.chain(*args.solvers), args.seeds):
                threads = args.threads if solver == "shiftroute" else 1
                cost, took, fault = run_apart(problem, Trial(solver, seconds, seed, threads), args.objective)
                suite = folder.resolve().name
                yield Run(suite, file.stem, solver, threads, seconds, seed, took, cost, best, fault)


def compare(args: argparse.Namespace) -> list[Run]:
    done = []
    with args.csv.open("x", newline="") if args.csv else contextlib.nullcontext() as file:
        if file:
            writer = csv.DictWriter(file, [field.name for field in fields(Run)])
            writer.writeheader()
        for run in runs(args):
            done.append(run)
            outcome = run.fault or f"{run.gap:+.2f}% in {run.seconds:.2f} s"
            print(f"{run.instance} {run.solver}@{run.limit:g} seed {run.seed}: {outcome}", file=sys.stderr)
            if file:
                writer.writerow(asdict(run))
                file.flush()
    return done


def solver_and_limits(text: str) -> list[tuple[str, float]]:
    name, _, limits = text.partition("@")
    if name != "shiftroute":
        if name not in peer_solvers.PEERS:
            raise argparse.ArgumentTypeError(f"{name!r} is not shiftroute, {', '.join(peer_solvers.PEERS)}")
        if not importlib.util.find_spec(name):
            raise argparse.ArgumentTypeError(f"run: pip install {peer_solvers.PEERS[name].package}")
    seconds = [float(limit) for limit in limits.split(",")]
    if not all(0 < limit < math.inf for limit in seconds):
        raise argparse.ArgumentTypeError("a time limit must be above 0")
    return [(name, limit) for limit in seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run the solvers and print their mean gaps")
    run.add_argument("folders", nargs="+", type=Path)
    run.add_argument("--solvers", nargs="+", type=solver_and_limits, required=True, metavar="NAME@S[,S...]")
    run.add_argument("--seeds", nargs="+", type=int, default=[1])
    run.add_argument("--objective", choices=["distance", "duration"], default="distance")
    run.add_argument("--round", choices=["round", "trunc", "dimacs", "exact"])
    run.add_argument("--threads", type=int, default=1, help="for shiftroute; the peers get one")
    run.add_argument("--only", nargs="+", default=[""], help="instances whose name holds one of these")
    run.add_argument("--csv", type=Path, help="a new file for the runs, written as they finish")
    table = commands.add_parser("table", help="print the mean gaps of saved runs")
    table.add_argument("files", nargs="+", type=Path)
    plot = commands.add_parser("plot", help="plot gap against time from saved runs")
    plot.add_argument("files", nargs="+", type=Path)
    plot.add_argument("-o", "--output", type=Path, required=True)
    args = parser.parse_args()
    try:
        if args.command == "plot":
            gap_report.plot(gap_report.load(args.files), args.output)
        else:
            print(gap_report.table(compare(args) if args.command == "run" else gap_report.load(args.files)))
    except (OSError, ValueError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
