"""The commands and their flags. Nothing heavy is imported here, so that --help is quick."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

_EXIT_CODES = """exit codes:
  0  a plan was written; for check, it keeps every rule
  1  check found a broken rule
  2  bad input or flags, or an output that cannot be written
  3  the road service, the address service or the cluster failed"""

_EXAMPLES = """examples:
  shiftroute template day.xlsx
  shiftroute solve day.xlsx -o plan.html -o plan.xlsx
  shiftroute solve stops.csv --fleet fleet.csv --roads region.osm.pbf -o plan.html
  shiftroute locate addresses.csv --map region.osm.pbf -o stops.csv
  shiftroute solve day.xlsx --balance 0.05 --traffic 07:30-09:30=1.4 -o plan.html
  shiftroute solve day.xlsx --start-from plan.xlsx --now 11:00 --move-cost 600 -o noon.xlsx
  shiftroute solve day.vrp --objective duration --time-limit 3 -o day.sol
  shiftroute check day.vrp day.sol --objective duration"""


def parse(parser: argparse.ArgumentParser, argv: Sequence[str] | None) -> argparse.Namespace:
    args, unknown = parser.parse_known_args(argv)
    if unknown:
        hint = f"`shiftroute {args.command + ' ' if args.command else ''}--help` lists the flags"
        if args.command in ("solve", "check") and not unknown[0].startswith("-"):
            hint = "a file of vehicles goes after --fleet, and each output after -o"
        parser.error(f"unrecognized arguments: {' '.join(unknown)}; {hint}")
    if args.command == "solve" and args.start_from is None and (args.now, args.move_cost) != (None, None):
        parser.error("--now and --move-cost need the earlier plan: add --start-from PLAN")
    return args


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="shiftroute",
        description="Plans routes for fleets whose drivers work limited shifts.",
        epilog=f"{_EXAMPLES}\n\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    solve = command("solve", "plan the routes of a problem")
    _add_problem(solve)
    _add_outputs(solve)
    _add_search(solve)

    check = command("check", "show the timetable, cost and broken rules of any plan")
    _add_problem(check)
    check.add_argument("plan", metavar="PLAN", help="the plan: .sol, .json, or a spreadsheet")
    _add_outputs(check)

    what_if = command("what-if", "compare a day with the same day under a few changes")
    _add_problem(what_if)
    what_if.add_argument(
        "--change",
        dest="changes",
        action="append",
        metavar="CHANGE",
        help="such as vehicles=-1, shifts:van=+1h, windows=+30m or capacity=+10%%; may be repeated",
    )
    what_if.add_argument(
        "--no-remedies",
        dest="remedies",
        action="store_false",
        help="do not look for the smallest change that serves the stops left out",
    )
    what_if.add_argument(
        "-o",
        "--output",
        dest="outputs",
        action="append",
        default=[],
        metavar="OUT",
        help="write the table and the plot as .html, the plot as .svg or the table as .csv; may be repeated",
    )
    _add_budget(what_if.add_argument_group("the search, for each change"))

    locate = command("locate", "add coordinates to a spreadsheet of street addresses")
    locate.add_argument("file", metavar="FILE", help="the spreadsheet")
    _add_finders(locate.add_mutually_exclusive_group(required=True))
    _add_columns(locate)
    locate.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="the same rows with lat, lon and match, as .csv or .tsv",
    )

    template = command("template", "write a filled-in workbook to start from")
    template.add_argument("file", nargs="?", default="day.xlsx", metavar="FILE", help="default: day.xlsx")

    # Only for the list in --help: each has a parser of its own.
    command("serve", "answer over HTTP, as vroom-express does")
    command("vroom", "take the place of the vroom command")
    return parser


def _add_problem(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="the problem: a spreadsheet, VROOM JSON, VRPLIB, Solomon, or Li and Lim; - for stdin",
    )
    group = parser.add_argument_group("reading the problem")
    group.add_argument("--fleet", metavar="FILE", help="a spreadsheet of vehicles, if FILE has only stops")
    _add_columns(group)
    group.add_argument(
        "--group-by", metavar="HEADER", help="make one stop of the rows that agree in this column"
    )
    group.add_argument("--timezone", metavar="NAME", help="of a spreadsheet's times, such as Europe/Berlin")
    group.add_argument(
        "--finish-in-window",
        action="store_true",
        help="a spreadsheet's stops must also end within their windows",
    )
    group.add_argument(
        "--traffic",
        type=_traffic,
        action="append",
        default=[],
        metavar="TIMES=FACTOR",
        help="slow times of day, as in 07:30-09:30=1.4; may be repeated, or name a sheet of them",
    )
    source = group.add_mutually_exclusive_group()
    source.add_argument(
        "--roads", metavar="EXTRACT", help="road times and addresses from an OpenStreetMap extract"
    )
    source.add_argument("--osrm", metavar="URL", help="road times from an OSRM server")
    _add_finders(group.add_mutually_exclusive_group())
    group.add_argument(
        "--objective",
        choices=["duration", "distance"],
        help="what to minimise (default: distance for benchmark files, else the file's own costs)",
    )
    group.add_argument(
        "--round",
        dest="rounding",
        choices=["round", "trunc", "dimacs", "exact"],
        help="for benchmark files: distances to the nearest whole, down to a whole, down to 0.1, "
        "or to the nearest 0.001",
    )
    group.add_argument(
        "--goal",
        choices=["cost", "fewest-vehicles", "min-max-shift"],
        type=lambda text: text.replace("_", "-"),
        help="what is best among plans that serve as much (default: the file's, or else cost)",
    )
    group.add_argument(
        "--balance",
        type=_share,
        metavar="SHARE",
        help="even out the shifts, for at most this much more cost, such as 0.05 or 5%%",
    )


def _add_columns(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--column",
        dest="columns",
        type=_column,
        action="append",
        default=[],
        metavar="HEADER=FIELD",
        help='what a column means, as in "Stay=service (min)" or "ETA=ignore"; may be repeated',
    )


def _add_finders(group: argparse._ActionsContainer) -> None:
    group.add_argument("--map", metavar="EXTRACT", help="look up addresses in an OpenStreetMap extract")
    group.add_argument("--nominatim", metavar="URL", help="send addresses to this Nominatim server instead")


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        dest="outputs",
        action="append",
        default=[],
        metavar="OUT",
        help="write the plan as .html, .xlsx, .csv, .tsv, .json, .geojson or .sol, or - for stdout; "
        "may be repeated",
    )
    parser.add_argument(
        "--format",
        choices=["json", "csv", "tsv", "xlsx", "html", "geojson", "sol"],
        help="of the plan that -o - writes (default: json)",
    )


def _add_search(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the search")
    _add_budget(group)
    group.add_argument("--cluster", metavar="ADDRESS", help="search on the workers of this Dask scheduler")


def _add_budget(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--time-limit",
        type=_seconds,
        metavar="S",
        help="seconds to search, or 5m or 1h (default: by the problem's size)",
    )
    group.add_argument(
        "--iterations",
        type=_whole(0, 2**62),
        metavar="N",
        help="stop after N iterations, for a repeatable plan",
    )
    group.add_argument("--threads", type=_whole(1, 1024), metavar="N", help="default: every core")
    group.add_argument("--seed", type=_whole(0, 2**63 - 1), metavar="N", help="another seed, another plan")
    group.add_argument("--start-from", metavar="PLAN", help="carry on from an earlier plan")
    group.add_argument(
        "--now",
        metavar="TIME",
        help="keep what that plan had begun by this time, such as 11:00, and plan the rest of the day",
    )
    group.add_argument(
        "--move-cost",
        type=_cost,
        metavar="COST",
        help="what it is worth to keep a stop on its vehicle in that plan",
    )


def _column(text: str) -> tuple[str, str]:
    header, _, field = text.rpartition("=")
    if not header.strip() or not field.strip():
        raise argparse.ArgumentTypeError(f'expected HEADER=FIELD, such as "Opens at=from", not {text!r}')
    return header, field


def _traffic(text: str) -> tuple[str, float] | str:
    """Times with their factor, or the name of a file."""
    given = re.fullmatch(r"(.+)(?:=| at ) *(-?\d+(?:[.,]\d+)?)", text)
    if Path(text).suffix[1:2].isalpha() or not (given or re.match(r"\d\d?[:-]", text) or "=" in text):
        return text
    if not given:
        raise argparse.ArgumentTypeError(f"expected TIMES=FACTOR, such as 07:30-09:30=1.4, not {text!r}")
    return given[1], float(given[2].replace(",", "."))


def _number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _share(text: str) -> float:
    share = _number_or_nan(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= share < math.inf:
        raise argparse.ArgumentTypeError(f"expected a share of 0 or more, such as 0.05 or 5%, not {text!r}")
    return share


def _cost(text: str) -> float:
    cost = _number_or_nan(text)
    if not 0 <= cost < math.inf:
        raise argparse.ArgumentTypeError(f"expected a cost of 0 or more, such as 600, not {text!r}")
    return cost


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = _seconds_with_units(text)
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(
            f"expected a time above 0, such as 2.5 (seconds) or 5m, not {text!r}"
        )
    return seconds


def _seconds_with_units(text: str) -> float:
    from shiftroute.problem.values import duration  # brings in NumPy

    try:
        return math.nan if ":" in text else duration(text, "--time-limit")  # 1:30 could be minutes or hours
    except ValueError:
        return math.nan


def _whole(least: int, most: int) -> Callable[[str], int]:
    def number_in(text: str) -> int:
        try:
            number = int(text)
        except ValueError:
            number = least - 1
        if not least <= number <= most:
            raise argparse.ArgumentTypeError(f"expected a whole number from {least} to {most}, not {text!r}")
        return number

    return number_in
