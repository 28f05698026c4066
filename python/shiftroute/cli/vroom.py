"""`shiftroute vroom`: VROOM's flags, streams and exit codes."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import shiftroute
from shiftroute.cli import terminal
from shiftroute.errors import InputError, OutputError, ShiftrouteError
from shiftroute.formats import files
from shiftroute.service import failures


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="shiftroute vroom",
        description="Takes the place of the vroom command: a problem in JSON in, its plan in JSON out.",
        epilog="exit codes: 0 a plan was written, 1 an internal error, 2 bad input, 3 the router failed",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("json", nargs="?", metavar="JSON", help="the problem itself, in place of -i or standard input")
    add("-i", "--input", metavar="FILE", help="read this file, not standard input")
    add("-o", "--output", metavar="FILE", help="write this file, not standard output")
    add("-c", "--choose-eta", action="store_true", help="time the vehicles' steps, and report broken rules")
    add("-g", "--geometry", action="store_true", help="add each route's geometry and distance")
    add(
        "-x",
        "--explore",
        type=_count,
        default=5,
        metavar="N",
        help="0 to 5 (default); each doubles the search",
    )
    add("-l", "--limit", type=_seconds, metavar="S", help="search for at most this many seconds")
    add("-t", "--threads", type=_count, default=4, metavar="N", help="at most this many (default: 4)")
    add("-a", "--host", action="append", default=[], metavar="PROFILE:HOST", help="default: car:127.0.0.1")
    add("-p", "--port", action="append", default=[], metavar="PROFILE:PORT", help="default: car:5000")
    add("-r", "--router", default="osrm", metavar="NAME", help="only osrm")
    add("--roads", metavar="EXTRACT", help="road times from an OpenStreetMap extract, in place of a router")
    add("-v", "--version", action="version", version=f"shiftroute {shiftroute.__version__}")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None:
        terminal.prepare()
    output = None
    try:
        args = build_parser().parse_args(argv)
        if args.output and args.output != "-":
            if any(other and files.same_file(args.output, other) for other in (args.input, args.roads)):
                raise OutputError(f"{args.output}: is also an input, and would be lost")
            files.check_writable(args.output)
            output = args.output
        _deliver(_answer(args), output)
        return failures.OK
    except (Exception, KeyboardInterrupt) as error:
        code, message = (
            failures.code_of(error),
            str(error) if isinstance(error, ShiftrouteError) else repr(error),
        )
    terminal.draw(f"[Error] {terminal.harmless(message)}\n")
    try:
        _deliver(failures.failure(code, message), output)
    except OutputError:
        return failures.INPUT
    return code


def _answer(args: argparse.Namespace) -> bytes:
    import msgspec

    from shiftroute.cli.signals import StopSignals
    from shiftroute.service import routers, vroom
    from shiftroute.service.context import Service, as_json, gathered_warnings

    if args.router not in ("osrm", ""):
        raise InputError(f"the router {args.router!r} is not supported: use osrm, --roads, or give matrices")
    if args.roads and (args.host or args.port):
        raise InputError("--roads takes the place of a router, so it cannot go with -a or -p")
    sources: routers.Sources = routers.osrm_servers(args.host, args.port)
    if args.roads:
        sources = {routers.ANY_PROFILE: shiftroute.Roads(args.roads)}
    options = vroom.Options(c=args.choose_eta, g=args.geometry, l=args.limit, t=args.threads, x=args.explore)
    if args.input and args.input != "-":
        text = as_json(files.read_bytes(args.input), args.input)
    else:
        text = as_json(os.fsencode(args.json) if args.json else sys.stdin.buffer.read(), "the input")
    with StopSignals(), gathered_warnings() as messages:
        document = vroom.answer(Service(sources), text, options)
    for message in messages:
        terminal.draw(f"[Warning] {terminal.harmless(message)}\n")
    return msgspec.json.encode(document)


def _deliver(answer: bytes, output: str | None) -> None:
    if output:
        files.write_bytes(output, answer + b"\n")
        return
    try:
        with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
            stream.write(answer + b"\n")
    except OSError as error:
        raise OutputError(f"standard output cannot be written: {error.strerror or error}") from None


def _count(text: str) -> int:
    if not text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise argparse.ArgumentTypeError(f"expected seconds, such as 2.5, not {text!r}")
    return seconds
