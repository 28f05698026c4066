"""A plan in a screenful of lines, however large it is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from shiftroute.cli.terminal import table
from shiftroute.plan import Plan, Route, Visit
from shiftroute.problem import Problem
from shiftroute.problem.values import counted
from shiftroute.report.units import Units, figure

_MOST_ROUTES = 20
_MOST_UNSERVED = 10
_MOST_VIOLATIONS = 30
_MOST_TIMETABLED_STOPS = 100
_MOST_REASONS_COUNTED = 100  # Each reason takes a search for the nearest miss.
_ROUNDINGS = {
    "round": "to whole numbers",
    "trunc": "down to whole numbers",
    "dimacs": "down to one decimal",
    "exact": "to three decimals",
}


def describe(plan: Plan, *, timetables: bool) -> list[str]:
    units = Units.of(plan)
    blocks = [_heading(plan.problem), _totals(plan, units), _routes(plan, units)]
    if timetables and len(plan._arrays.visits) <= _MOST_TIMETABLED_STOPS:
        blocks += [_timetable(route, units) for route in plan.routes]
    elif timetables:
        blocks.append(["For the timetable of a plan this long, add -o plan.html or -o plan.csv."])
    blocks.append(_unserved(plan))
    return [line for block in blocks if block for line in ("", *block)][1:]


def verdict(plan: Plan) -> list[str]:
    if plan.valid:
        left_out = len(plan._unserved_rows)
        return [f"The plan keeps every rule{f', and leaves out {_stops(left_out)}' if left_out else ''}."]
    shown = plan.violations[:_MOST_VIOLATIONS]
    return [
        f"The plan breaks {counted(len(plan.violations), 'rule')}:",
        *table([(violation.rule, violation.detail) for violation in shown], left=(0, 1)),
        *_more(len(plan.violations) - len(shown)),
    ]


def _heading(problem: Problem) -> list[str]:
    source = problem._source
    sizes = [_stops(len(problem.stops))] if problem.stops or not problem.shipments else []
    sizes += [counted(len(problem.shipments), "shipment")] if problem.shipments else []
    sizes.append(counted(sum(vehicle.count for vehicle in problem.vehicles), "vehicle"))
    lines = [(f"{problem.name}: " if problem.name else "") + ", ".join(sizes)]
    if source.objective:
        rounding = f"; rounding: {source.rounding} ({_ROUNDINGS[source.rounding]})" if source.rounding else ""
        lines.append(f"Objective: {source.objective}{rounding}")
    return [*lines, *source.notes]


def _totals(plan: Plan, units: Units) -> list[str]:
    stops = len(plan.problem._columns)
    served = stops - len(plan._unserved_rows)
    prizes = f", plus {_cost(plan.missed_prizes)} in prizes left out" if plan.missed_prizes else ""
    in_seconds = units.clock != "numbers" and plan.cost and plan.cost == plan.duration
    parts = {
        "driving": plan.driving,
        "service": plan.service + plan.setup,
        "waiting": plan.waiting,
        "breaks": plan.breaks,
    }
    spent = ", ".join(f"{name} {units.duration(time)}" for name, time in parts.items() if time)
    return [
        f"Served {served:,} of {_stops(stops)} on {counted(len(plan.routes), 'route')}"
        + (f", {units.day}" if units.day else "")
        + f". Cost {_cost(plan.cost)}{' (the duration in seconds)' if in_seconds else ''}{prizes}.",
        f"Duration {units.duration(plan.duration)}"
        + (f" ({spent})" if spent else "")
        + (f", overtime {units.duration(plan.overtime)}" if plan.overtime else "")
        + (f", distance {units.distance(plan.distance)}." if plan.distance else "."),
    ]


def _routes(plan: Plan, units: Units) -> list[str]:
    shown = plan.routes[:_MOST_ROUTES]
    columns: dict[str, Callable[[Route], str]] = {
        "vehicle": lambda route: route.name,
        "stops": lambda route: f"{len(route.stops):,}",
        "leaves": lambda route: units.time(route.departure),
        "ends": lambda route: units.time(route.arrival),
        "duration": lambda route: units.duration(route.duration),
        "driving": lambda route: units.duration(route.driving),
        "waiting": lambda route: units.duration(route.waiting),
    }
    if plan.distance:
        columns["distance"] = lambda route: units.distance(route.distance)
    rows = [[cell(route) for cell in columns.values()] for route in shown]
    return [*table([list(columns), *rows]), *_more(len(plan.routes) - len(shown))] if rows else []


def _timetable(route: Route, units: Units) -> list[str]:
    def row(visit: Visit) -> list[str]:
        name = "" if visit.stop is None else f"{visit.stop.name} {visit.stop.description}".strip()
        return [
            name if visit.kind == "stop" else f"({visit.kind}) {name}".strip(),
            units.time(visit.arrival),
            units.duration(visit.waiting) if visit.waiting else "",
            units.time(visit.start),
            units.time(visit.departure),
            units.load(visit.load),
        ]

    titles = [route.name, "arrives", "waits", "starts", "leaves", "load" if route.visits[0].load else ""]
    return table([titles, *map(row, route.visits)])


def _unserved(plan: Plan) -> list[str]:
    rows = plan._unserved_rows
    if not len(rows):
        return []
    columns, title = plan.problem._columns, f"Unserved: {_stops(len(rows))}"
    required_first = rows[np.argsort(~np.isnan(columns.prize[rows]), kind="stable")]
    shown = required_first[:_MOST_UNSERVED].tolist()
    # `plan.unserved` would explain every stop. A shipment's ends are explained together.
    wanted = rows
    if len(rows) > _MOST_REASONS_COUNTED:
        wanted = np.array(sorted({*shown, *map(columns.partner, shown)}.intersection(rows.tolist())))
    found = plan._assessment.reasons(wanted)
    if len(shown) < len(wanted) == len(rows):
        tally = Counter(reason for reason, _ in found.values())
        title += f" ({', '.join(f'{count:,} {reason}' for reason, count in tally.most_common())})"
    cells = [
        (str(columns.names[row]) + ("" if row < columns.plain else f" ({columns.kind(row)})"), *found[row])
        for row in shown
    ]
    return [title, *table(cells, left=(0, 1, 2)), *_more(len(rows) - len(shown))]


def _more(count: int) -> list[str]:
    return [f"  ... and {count:,} more"] if count else []


def _stops(count: int) -> str:
    return counted(count, "stop")


def _cost(cost: float) -> str:
    """With the three decimals that benchmark results are compared on."""
    return f"{cost:,.3f}".rstrip("0").rstrip(".") if 1 <= cost < np.inf else figure(cost)
