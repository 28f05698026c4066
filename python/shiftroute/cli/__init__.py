"""The command line: flags to calls, and errors to exit codes."""

from __future__ import annotations

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

import shiftroute
from shiftroute.cli import terminal
from shiftroute.cli.arguments import build_parser, parse
from shiftroute.errors import ServiceError, ShiftrouteError, ShiftrouteWarning

_BAD_INPUT, _SERVICE_FAILED, _INTERRUPTED = 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    if argv is not None:
        return _main(argv)
    # As a program, nearly all that is made lives to the end. Looking for cycles among the modules, as they
    # load and again at exit, would take a fifth of a short run.
    gc.set_threshold(200_000)
    terminal.prepare()
    try:
        return _main(None)
    finally:
        if "osrm" in sys.modules:  # It prints pages of complaint at exit if a cycle still holds its engine.
            gc.collect()
        gc.freeze()


def _main(argv: Sequence[str] | None) -> int:
    # Nothing here needs linear algebra, and OpenBLAS would start a busy thread for each core as NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = sys.argv[1:] if argv is None else argv
    if words and words[0] in ("serve", "vroom"):  # Each has a parser and exit codes of its own.
        return int(import_module(f"shiftroute.cli.{words[0]}").main(words[1:]))
    parser = build_parser()
    args = parse(parser, argv)
    if not args.version and args.command is None:
        terminal.draw(parser.format_help())
        return _BAD_INPUT
    try:
        return _run(args)
    except ShiftrouteError as error:
        terminal.tell("error", error)
        return _SERVICE_FAILED if isinstance(error, ServiceError) else _BAD_INPUT
    except MemoryError:
        terminal.tell("error", "there is not enough memory for this problem")
        return _BAD_INPUT
    except KeyboardInterrupt:
        terminal.tell("interrupted", "stopped before the work was done")
        return _INTERRUPTED


def _run(args: argparse.Namespace) -> int:
    if args.version:
        terminal.show([f"shiftroute {shiftroute.__version__}"])
        return 0
    from shiftroute.cli import commands

    told: set[str] = set()

    def tell_once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            terminal.tell("warning", message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", ShiftrouteWarning)
        warnings.showwarning = tell_once
        if args.command == "what-if":
            from shiftroute.cli import what_if

            return what_if.run(args)
        command = {
            "solve": commands.solve,
            "check": commands.check,
            "locate": commands.locate,
            "template": commands.template,
        }
        return command[args.command](args)
