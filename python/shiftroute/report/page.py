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
from shiftroute.plan.overview import Overview
from shiftroute.problem.values import counted
from shiftroute.report.changes import changes_by_route, tally
from shiftroute.report.loads import LoadWords
from shiftroute.report.map import Chart
from shiftroute.report.sheets import Sheets
from shiftroute.report.timeline import Axis, midnights, route_spans, slow_spans
from shiftroute.report.units import Units, figure

_ASSETS = Path(__file__).parent / "assets"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
_STYLES = ("page.css", "map.css", "timeline.css", "sheet.css", "paper.css")
_MOST_STOPS_IN_A_NOTEBOOK = 5000  # A notebook saves every output that it shows.
_UNWRITABLE = re.compile("[\x00\ud800-\udfff]")
_LEGEND = {
    "driving": "Driving",
    "service": "Service",
    "late": "Late",
    "loading": "Loading",
    "waiting": "Waiting",
    "pause": "Break",
    "reload": "Reload",
    "window": "Window",
    "slow": "Slow traffic",
}


def whole_page(plan: Plan, *, usual_tiles: bool = True) -> str:
    units, overview = Units.of(plan), Overview(plan)
    chart = Chart(plan, overview)
    words = Sheets(plan, overview, units, chart)
    sheets = words.for_drivers()
    routes, ticks = _timeline(plan, overview, units)
    routes = [route | {"colour": sheet.colour} for route, sheet in zip(routes, sheets, strict=True)]
    drawn = {kind for route in routes for visit in route["visits"] for kind in visit}
    drawn |= {"slow" for route in routes if route["slow"]}
    week = _week(plan, overview, units) if len(overview.days) > 1 else None
    days = " to ".join(map(overview.day_name, (overview.days[0], overview.days[-1]))) if week else units.day
    map_data = chart.data(usual_tiles)
    return _render(
        "page.html",
        subtitle=" · ".join(filter(None, [plan.problem.name, days])),
        totals=totals(plan, overview, units),
        week=week,
        violations=plan.violations,
        changes=changes_by_route(plan, units),
        tally=tally(plan) if plan._compare else "",
        unserved=words.left_out(),
        sheets=sheets,
        legend={kind: label for kind, label in _LEGEND.items() if kind in drawn},
        has_hours=any(route["hours"] for route in routes),
        has_limit=any(route["limit"] is not None for route in routes),
        mapped=map_data is not None,
        data=_script_safe({"routes": routes, "ticks": ticks, "map": map_data, "week": week}),
        style=(leaflet("leaflet.css") if map_data else "") + "".join(map(_asset, _STYLES)),
        leaflet=leaflet("leaflet.js") if map_data else "",
        script=_bundle("page.js", set()),
    )


def _timeline(plan: Plan, overview: Overview, units: Units) -> tuple[list[dict[str, Any]], list[Any]]:
    """Each route's spans, and the ticks. Several days share one axis of the hours of a day."""
    days, zeros = overview.days, midnights(plan, overview)
    axis, routes = Axis.over(plan.routes, zeros), []
    for route, vehicle, zero in zip(plan.routes, plan._arrays.vehicle, zeros, strict=True):
        own = axis.later(zero)
        slow = slow_spans(plan.problem, vehicle, route, own)
        day = days.index(overview.day_of(route)) if days else 0
        routes.append({**route_spans(route, own), "slow": slow, "day": day})
    return routes, axis.ticks(Units("clock", units.metres, 0) if days else units)


def _week(plan: Plan, overview: Overview, units: Units) -> dict[str, Any]:
    drivers = [
        {
            "name": week.driver,
            "total": units.duration(sum(plan.routes[position].duration for position in week.routes))
            + ("" if week.limit is None else f" of {units.duration(week.limit)}"),
            "routes": week.routes,
        }
        for week in overview.weeks
    ]
    return {"days": [overview.day_name(day) for day in overview.days], "drivers": drivers}


def notebook_output(plan: Plan) -> str:
    small = len(plan.problem._columns) <= _MOST_STOPS_IN_A_NOTEBOOK
    return _render(
        "notebook.html",
        totals=totals(plan, Overview(plan), Units.of(plan)),
        page=whole_page(plan) if small else "",
    )


def totals(plan: Plan, overview: Overview, units: Units) -> list[tuple[str, str, bool]]:
    """Label, value, and whether it calls for attention."""
    fleet = sum(vehicle.count for vehicle in plan.problem.vehicles)
    found = [
        (
            f"{overview.noun.title()}s served",
            f"{overview.served:,} of {overview.wanted:,}",
            len(plan._unserved_rows) > 0,
        ),
        ("Shifts" if plan.problem.drivers else "Vehicles", f"{len(plan._arrays):,} of {fleet:,}", False),
        ("Shift time", units.duration(plan.duration), False),
        ("Driving", units.duration(plan.driving), False),
    ]
    times = {"Waiting": plan.waiting, "Breaks": plan.breaks, "Overtime": plan.overtime}
    found += [(label, units.duration(time), False) for label, time in times.items() if time > 1e-6]
    if plan.distance:
        found.append(("Distance", units.distance(plan.distance), False))
    if units.clock == "numbers" or abs(plan.cost - plan.duration) > 1e-6:  # By default they are the same.
        found.append(("Cost", figure(plan.cost), False))
    if plan.evenness_cost is not None:
        found.append(("Cost of even shifts", figure(plan.evenness_cost), False))
    if overview.late:
        found.append(
            ("Late", f"{counted(len(overview.late), 'visit')}, {units.duration(plan.lateness)}", True)
        )
    if (usual := overview.with_usual_driver())[1]:
        found.append(("Usual driver", "{:,} of {:,}".format(*usual), False))
    if any(vehicle.reloads for vehicle in plan.problem.vehicles):
        found.append(("Trips", f"{plan.trips:,}", False))
        if carried := LoadWords(plan.problem).amounts(plan.carried):
            found.append(("Carried", ", ".join(carried), False))
    if plan.now is not None:
        found.append(("Planned again", units.time(plan.now), False))
    if plan.missed_prizes:
        found.append(("Prizes missed", figure(plan.missed_prizes), False))
    if plan.violations:
        found.append(("Broken rules", f"{len(plan.violations):,}", True))
    return found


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


def leaflet(name: str) -> str:
    """Without its references to a source map and to images, which are not in the page."""
    folder = Path(importlib.import_module("xstatic.pkg.leaflet").BASE_DIR)
    text = (folder / name).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S*|background-image: url\(images/[^)]*\);", "", text)
