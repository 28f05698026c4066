"""`-` in place of a file: standard input or output."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
from pathlib import Path

import shiftroute as sr
from shiftroute import formats
from shiftroute.cli import terminal
from shiftroute.errors import located, warn
from shiftroute.formats import files
from shiftroute.formats.sources import as_file

_INPUTS = ("file", "fleet", "plan", "start_from")
_STDOUT = "<stdout>"


def take_streams(args: argparse.Namespace) -> None:
    """Puts what stdin holds in place of an input `-`. An output `-` becomes the flag `to_stdout`."""
    args.to_stdout = "-" in args.outputs
    args.outputs = [output for output in args.outputs if output != "-"]
    if args.format is not None and not args.to_stdout:
        raise sr.InputError("--format goes with -o -; a file's format is picked by its suffix")
    args.format = args.format or "json"
    if args.to_stdout and (sys.stdout is None or (args.format == "xlsx" and sys.stdout.isatty())):
        raise sr.OutputError(f"{_STDOUT}: is closed, or is a terminal, which cannot show a workbook")
    dashes = [name for name in _INPUTS if getattr(args, name, None) == "-"]
    if dashes and Path("-").is_file():
        warn("there is a file named -, so it is read, and standard input is not")
    elif len(dashes) > 1:
        raise sr.InputError("only one input can be -, since there is one standard input")
    elif dashes:
        setattr(args, dashes[0], _read_stdin(args.outputs))


def check_stdout(args: argparse.Namespace, problem: sr.Problem) -> None:
    if args.to_stdout:
        formats.check_plan_format(files.InMemory(b"", _STDOUT, f"plan.{args.format}"), problem)


def write_stdout(plan: sr.Plan, format: str, summary: list[str]) -> None:
    """The summary makes way, to stderr. A reader that has left, as `head` does, is no fault."""
    terminal.draw("".join(terminal.harmless(line) + "\n" for line in summary))
    with located(_STDOUT):
        content = plan.to_bytes(format)
        try:
            # Past sys.stdout, in whose buffer nothing is then left to fail again as Python exits.
            with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
                stream.write(content)
        except OSError as error:
            if not terminal.reader_has_left(error):
                raise sr.OutputError(f"cannot be written: {files.cause_of(error)}") from None


def _read_stdin(outputs: list[str]) -> files.PathLike:
    if sys.stdin is None:
        raise sr.InputError("<stdin>: is closed")
    for output in outputs:
        with contextlib.suppress(OSError, ValueError):
            if Path(output).is_file() and os.path.samestat(Path(output).stat(), os.fstat(sys.stdin.fileno())):
                raise sr.OutputError(f"{output}: would overwrite the input; choose another name")
    return files.InMemory(files.read_bytes(as_file(sys.stdin.buffer)), "<stdin>")
