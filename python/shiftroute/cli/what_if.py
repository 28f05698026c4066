"""The what-if command."""

from __future__ import annotations

import argparse

from shiftroute.cli import commands, terminal
from shiftroute.cli.signals import StopSignals
from shiftroute.entry.what_if import comparison_suffix, what_if
from shiftroute.errors import OutputError
from shiftroute.formats import files
from shiftroute.report.comparison import table_rows


def run(args: argparse.Namespace) -> int:
    with StopSignals():
        inputs = [args.file, args.fleet, args.roads, args.start_from, *commands._traffic_files(args)]
        for output in args.outputs:
            comparison_suffix(output)
            if source := next((each for each in inputs if each and files.same_file(output, each)), None):
                raise OutputError(f"{output}: would overwrite the input {source}; choose another name")
            files.check_writable(output)
        flags = ("time_limit", "iterations", "threads", "seed", "start_from")
        options = {flag: value for flag in flags if (value := getattr(args, flag)) is not None}
        found = what_if(commands._read(args), args.changes or None, remedies=args.remedies, **options)
        try:
            terminal.show(found._with_note(terminal.table(table_rows([*found.scenarios, *found.remedies]))))
        finally:  # No trouble with stdout may cost the files.
            for output in args.outputs:
                found.write(output)
        terminal.show(["", f"Wrote {', '.join(args.outputs)}"] if args.outputs else [])
    return 0
