"""Files in and out. Each format's module is imported only when a file needs it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from shiftroute.errors import InputError, OutputError, located
from shiftroute.formats import files, writing
from shiftroute.formats.detection import detect_format
from shiftroute.formats.files import PathLike
from shiftroute.formats.gc_pause import gc_paused
from shiftroute.formats.sources import Readable, as_file, is_contents

if TYPE_CHECKING:
    from shiftroute.addresses.match import Finder
    from shiftroute.formats.scoring import Objective
    from shiftroute.plan import NamedRoute, Plan
    from shiftroute.problem import Problem
    from shiftroute.travel.base import Travel
    from shiftroute.travel.euclidean import Rounding

_BENCHMARKS = ("vrplib", "solomon", "li_lim")


@gc_paused()
def read(
    path: Readable,
    *,
    objective: Objective | None = None,
    rounding: Rounding | None = None,
    fleet: Readable | None = None,
    travel: Travel | Mapping[str, Travel] | None = None,
    columns: Mapping[str, str] | None = None,
    group_by: str | None = None,
    timezone: str | None = None,
    finish_in_window: bool = False,
    traffic: Readable | Mapping[str, float] | None = None,
    addresses: Finder | None = None,
) -> Problem:
    """The problem in a spreadsheet, or in a VROOM JSON, VRPLIB, Solomon, or Li and Lim file.

    In place of its path, a file may be given open, or as its text or bytes. JSON may be a dict, and a sheet
    may be a pandas or Polars frame.

    `objective` replaces the vehicles' cost rates. `rounding` is for the three benchmark formats, `fleet` is
    a spreadsheet of vehicles, and `travel` gives the times between a file's coordinates.

    In a spreadsheet, `columns` says what headers mean, as {"Opens at": "from"}; the rows that agree under the
    header `group_by` make one stop; and `timezone`, such as "Europe/Berlin", is that of its times.
    With `finish_in_window`, service at each of its stops must also end by the close of the window.

    `traffic` is a sheet of slow times of day, or maps them to factors, as {"07:30-09:30": 1.4}. They come
    round daily, and replace any traffic that the file has.

    `addresses` is an Addresses or a Nominatim, which finds the rows of a spreadsheet that have an address and
    no coordinates. If `travel` is Roads, its map is the default.
    """
    from shiftroute.formats import scoring
    from shiftroute.problem import values
    from shiftroute.travel.euclidean import ROUNDINGS

    if objective is not None:
        values.choice(objective, "objective", ("duration", "distance"))
    if rounding is not None:
        values.choice(rounding, "rounding", ROUNDINGS)
    if addresses is not None and (
        isinstance(addresses, (str, bytes, type)) or not hasattr(addresses, "find")
    ):
        raise InputError("addresses must be Addresses(extract) or Nominatim(url)")
    options: dict[str, object] = {
        "fleet": None if fleet is None else as_file(fleet, "fleet"),
        "columns": columns,
        "group_by": group_by,
        "timezone": timezone,
        "addresses": addresses,
    }
    options["finish_in_window"] = values.flag(finish_in_window, "finish_in_window") or None
    for_sheets = {option: value for option, value in options.items() if value is not None}
    if is_contents(traffic):
        traffic = as_file(traffic, "traffic")
    daily = None if traffic is None else import_module("shiftroute.formats.sheets.traffic")
    rushes = daily and daily.read_traffic(traffic)
    path = as_file(path)
    name = detect_format(path)
    if name == "sol":
        raise InputError(f"{path}: this is a plan, where a problem is needed")
    if fleet is not None and name != "sheets":
        raise InputError(f"{path}: has its own vehicles; a fleet file goes with a spreadsheet of stops")
    if for_sheets and name != "sheets":
        option = next(iter(for_sheets))
        raise InputError(f"{path}: is not a spreadsheet, so {option} does not apply to it")
    if travel is not None and name in _BENCHMARKS:
        raise InputError(f"{path}: has its own travel times; roads are for spreadsheets and JSON")
    if rounding is not None and name not in _BENCHMARKS:
        raise InputError(f"{path}: a rounding applies only to VRPLIB, Solomon, and Li and Lim files")
    if daily and name in _BENCHMARKS:
        raise InputError(f"{path}: has no times of day; traffic is for spreadsheets and JSON")
    reader: Callable[..., Problem] = import_module(f"shiftroute.formats.{name}").read_problem
    if name in _BENCHMARKS:
        return reader(path, objective=objective, rounding=rounding)
    problem = reader(path, travel=travel, **for_sheets)
    with located(path):
        problem = daily.with_traffic(problem, rushes) if daily else problem
        return scoring.with_objective(problem, objective) if objective else problem


@gc_paused()
def read_routes(given: Readable, problem: Problem) -> Sequence[NamedRoute]:
    """The routes of a plan in a .sol, JSON or spreadsheet file."""
    path = as_file(given, "plan")
    if Path(path).suffix.lower() in (".html", ".htm", ".geojson"):
        raise InputError(f"{path}: a plan can be read back from .json, .xlsx, .csv or .sol only")
    name = detect_format(path)
    if name in _BENCHMARKS:
        raise InputError(f"{path}: this is a problem, where a plan is needed")
    routes: Sequence[NamedRoute] = import_module(f"shiftroute.formats.{name}").read_routes(path, problem)
    if problem._source.format == "sheets":
        from shiftroute.formats.sheets.names import with_present_names

        return with_present_names(routes, problem)
    return routes


def check_plan_path(path: PathLike) -> None:
    """Raises what `Plan.write` would about the path, before there is a plan to lose."""
    writing.plan_format(path)
    files.check_writable(path)


def check_plan_format(path: PathLike, problem: Problem) -> None:
    """Raises if no plan for this problem could be written in the path's format."""
    if (name := writing.plan_format(path)) in ("geojson", "sol"):
        with located(path):
            import_module(f"shiftroute.formats.{name}").check_problem(problem)


def render_plan(plan: Plan, path: PathLike) -> bytes:
    """What `Plan.write` would put in a file of this name."""
    name = writing.plan_format(path)
    with located(path):
        return writing.render(plan, name)


def write_template(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".xlsx":
        raise OutputError(f"{path}: the template is a workbook, so the name must end in .xlsx")
    if Path(path).exists():
        raise OutputError(f"{path}: already exists; choose another name, or remove it first")
    from shiftroute.formats.sheets import render_template

    files.write_bytes(path, render_template())
