"""Fills the page's templates."""

from __future__ import annotations

import importlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from shiftroute.plan import Plan
from shiftroute.report.map import Chart
from shiftroute.report.sheets import Sheets
from shiftroute.report.timeline import Axis, route_spans
from shiftroute.report.units import Units, figure

_ASSETS = Path(__file__).parent / "assets"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
_STYLES = ("page.css", "map.css", "timeline.css", "sheet.css", "paper.css")
_MOST_STOPS_IN_A_NOTEBOOK = 5000  # A notebook saves every output that it shows.
_UNWRITABLE = re.compile("[\x00\ud800-\udfff]")
_LEGEND = {
    "driving": "Driving",
    "service": "Service",
    "waiting": "Waiting",
    "pause": "Break",
    "reload": "Reload",
    "window": "Window",
}


def whole_page(plan: Plan) -> str:
    units, chart, axis = Units.of(plan), Chart(plan), Axis.over(plan.routes)
    words = Sheets(plan, units, chart)
    sheets = words.for_drivers()
    routes = [{"colour": s.colour, **route_spans(r, axis)} for r, s in zip(plan.routes, sheets, strict=True)]
    drawn = {kind for route in routes for visit in route["visits"] for kind in visit}
    map_data = chart.data()
    return _render(
        "page.html",
        subtitle=" · ".join(filter(None, [plan.problem.name, units.day])),
        totals=_totals(plan, units),
        violations=plan.violations,
        unserved=words.left_out(),
        sheets=sheets,
        legend={kind: label for kind, label in _LEGEND.items() if kind in drawn},
        has_hours=any(route["hours"] for route in routes),
        has_limit=any(route["limit"] is not None for route in routes),
        mapped=map_data is not None,
        data=_script_safe({"routes": routes, "ticks": axis.ticks(units), "map": map_data}),
        style=(_leaflet("leaflet.css") if map_data else "") + "".join(map(_asset, _STYLES)),
        leaflet=_leaflet("leaflet.js") if map_data else "",
        script=_bundle("page.js", set()),
    )


def notebook_output(plan: Plan) -> str:
    small = len(plan.problem._columns) <= _MOST_STOPS_IN_A_NOTEBOOK
    return _render(
        "notebook.html", totals=_totals(plan, Units.of(plan)), page=whole_page(plan) if small else ""
    )


def _totals(plan: Plan, units: Units) -> list[tuple[str, str, bool]]:
    """Label, value, and whether it calls for attention."""
    stops, missed = len(plan.problem._columns), len(plan._unserved_rows)
    fleet = sum(vehicle.count for vehicle in plan.problem.vehicles)
    totals = [
        ("Stops served", f"{stops - missed:,} of {stops:,}", missed > 0),
        ("Vehicles", f"{len(plan._arrays):,} of {fleet:,}", False),
        ("Shift time", units.duration(plan.duration), False),
        ("Driving", units.duration(plan.driving), False),
    ]
    times = {"Waiting": plan.waiting, "Breaks": plan.breaks, "Overtime": plan.overtime}
    totals += [(label, units.duration(time), False) for label, time in times.items() if time > 1e-6]
    if plan.distance:
        totals.append(("Distance", units.distance(plan.distance), False))
    if units.clock == "numbers" or abs(plan.cost - plan.duration) > 1e-6:  # By default they are the same.
        totals.append(("Cost", figure(plan.cost), False))
    if plan.missed_prizes:
        totals.append(("Prizes missed", figure(plan.missed_prizes), False))
    if plan.violations:
        totals.append(("Broken rules", f"{len(plan.violations):,}", True))
    return totals


def _render(template: str, **context: Any) -> str:
    return _UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", _templates().get_template(template).render(context))


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(_ASSETS)
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def _script_safe(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _bundle(module: str, included: set[str]) -> str:
    """A module and all that it imports as one script, since a page of one file cannot import."""
    if module in included:
        return ""
    included.add(module)
    source = re.sub(r"^export ", "", _asset(module), flags=re.MULTILINE)
    return _IMPORT.sub(lambda imported: _bundle(imported[1], included), source)


def _leaflet(name: str) -> str:
    """Without its references to a source map and to images, which are not in the page."""
    folder = Path(importlib.import_module("xstatic.pkg.leaflet").BASE_DIR)
    text = (folder / name).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S*|background-image: url\(images/[^)]*\);", "", text)
