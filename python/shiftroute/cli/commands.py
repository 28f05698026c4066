"""What each command calls. Each returns its exit code."""

from __future__ import annotations

import argparse
import contextlib
import re
import shlex
import sys
from typing import Any

import shiftroute as sr
from shiftroute import formats
from shiftroute.cli import streams, summary, terminal
from shiftroute.cli.outputs import Autosave, check_outputs, check_replacing, refuse_overwriting, write_outputs
from shiftroute.cli.progress_bar import ProgressBar
from shiftroute.cli.signals import StopSignals
from shiftroute.errors import warn
from shiftroute.formats import files


def solve(args: argparse.Namespace) -> int:
    with StopSignals() as signals:
        streams.take_streams(args)
        check_outputs(args.outputs, [args.file, args.fleet, args.roads, *_traffic_files(args)])
        if args.start_from is not None and not files.is_stream(args.start_from):
            files.read_head(args.start_from, 1)  # Before the road times, which can take minutes.
        problem = _read(args)
        for output in args.outputs:
            formats.check_plan_format(output, problem)
        streams.check_stdout(args, problem)
        if args.start_from is not None:
            check_replacing(args.outputs, args.start_from, problem)
        plan = _search(problem, args, signals)
        _deliver(plan, args, timetables=not (args.outputs or args.to_stdout))
    return 0


def check(args: argparse.Namespace) -> int:
    with StopSignals():
        streams.take_streams(args)
        check_outputs(args.outputs, [args.file, args.plan, args.fleet, args.roads, *_traffic_files(args)])
        plan = sr.check(_read(args), args.plan)
        _deliver(plan, args, timetables=not args.to_stdout, verdict=True)
    return 0 if plan.valid else 1


def locate(args: argparse.Namespace) -> int:
    from shiftroute.formats.sheets.located import locate_sheet

    refuse_overwriting(args.output, [args.file, args.map])
    finder = _finder(args)
    assert finder is not None
    with StopSignals():
        lines = locate_sheet(args.file, args.output, finder, dict(args.columns))
    terminal.show([*lines, f"Wrote {args.output}. Places are © OpenStreetMap contributors."])
    return 0


def _finder(args: argparse.Namespace) -> sr.Addresses | sr.Nominatim | None:
    if args.nominatim is not None:
        return sr.Nominatim(args.nominatim)
    return None if args.map is None else sr.Addresses(args.map)


def template(args: argparse.Namespace) -> int:
    formats.write_template(args.file)
    command = f"shiftroute solve {_for_shell(args.file)} -o plan.html"
    terminal.show([f"Wrote {args.file}. Put in your own stops and vehicles, then run: {command}"])
    return 0


def _for_shell(path: str) -> str:
    if sys.platform == "win32":
        return path if re.fullmatch(r"[-\w.:/\\]+", path) else f'"{path}"'
    return shlex.quote(path)


def _traffic_files(args: argparse.Namespace) -> list[str]:
    return [given for given in args.traffic if isinstance(given, str)]


def _read(args: argparse.Namespace) -> sr.Problem:
    travel: sr.Roads | sr.Osrm | None = None
    if args.roads is not None:
        travel = sr.Roads(args.roads)
    elif args.osrm is not None:
        travel = sr.Osrm(args.osrm)
    sheets = _traffic_files(args)
    if sheets and len(args.traffic) > 1:
        raise sr.InputError("--traffic takes either one sheet, or times with their factors")
    problem = sr.read(
        args.file,
        objective=args.objective,
        rounding=args.rounding,
        fleet=args.fleet,
        travel=travel,
        columns=dict(args.columns) or None,
        group_by=args.group_by,
        timezone=args.timezone,
        addresses=_finder(args),
        finish_in_window=args.finish_in_window,
        traffic=sheets[0] if sheets else dict(args.traffic) or None,
    )
    if args.goal is None and args.balance is None:
        return problem
    if (args.balance or 0) > 1:
        warn(f"--balance lets the plan cost {args.balance:.0%} more; 0.05 or 5% is a twentieth more")
    return problem.replace(goal=args.goal and args.goal.replace("-", "_"), balance=args.balance)


def _search(problem: sr.Problem, args: argparse.Namespace, signals: StopSignals) -> sr.Plan:
    flags = ("time_limit", "iterations", "threads", "seed", "start_from", "now", "move_cost")
    options: dict[str, Any] = {flag: value for flag in flags if (value := getattr(args, flag)) is not None}
    bar, autosave = ProgressBar(), Autosave(args.outputs, len(problem._columns))
    latest: sr.Progress | None = None
    plan: sr.Plan | None = None

    def watch(progress: sr.Progress) -> None:
        nonlocal latest
        latest = progress
        bar.update(progress.fraction, f"cost {progress.cost:,.0f}, {progress.unserved:,} unserved")
        autosave.offer(progress)

    try:
        with contextlib.ExitStack() as stack:
            stack.callback(bar.clear)
            if args.cluster is not None:
                from shiftroute.solver.cluster import connect

                options["executor"] = stack.enter_context(connect(args.cluster))
            plan = sr.solve(problem, progress=watch, **options)
            signals.hold()
    except KeyboardInterrupt as interruption:
        signals.hold()
        if isinstance(interruption, sr.Interrupted):
            plan = interruption.plan
        elif plan is None:
            if latest is None:
                raise
            plan = latest.plan
        terminal.tell("interrupted", "this is the best plan so far")
    return plan


def _deliver(plan: sr.Plan, args: argparse.Namespace, *, timetables: bool, verdict: bool = False) -> None:
    """Files come first, so that no trouble with stdout can cost the plan."""
    written, failures = write_outputs(plan, args.outputs)
    lines = summary.describe(plan, timetables=timetables)
    if verdict or not plan.valid:
        lines += ["", *summary.verdict(plan)]
    if written:
        lines += ["", f"Wrote {', '.join(written)}"]
    elif not (args.outputs or args.to_stdout or verdict):
        lines += [
            "",
            "No file was written. To keep the plan, add -o plan.html, -o plan.xlsx or -o plan.json.",
        ]
    try:
        if args.to_stdout:
            streams.write_stdout(plan, args.format, lines)
        else:
            terminal.show(lines)
    except sr.OutputError as error:
        failures.append(str(error))
    if failures:
        raise sr.OutputError("\n".join(failures))
