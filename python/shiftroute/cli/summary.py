"""A plan in a screenful of lines, however large it is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from shiftroute.cli.terminal import table
from shiftroute.plan import Plan, Route, Visit
from shiftroute.plan.overview import Overview, is_late
from shiftroute.problem import Problem
from shiftroute.problem.values import counted
from shiftroute.report.changes import changes_by_route, tally
from shiftroute.report.loads import LoadWords
from shiftroute.report.units import Units, figure

_MOST_ROUTES = 20
_MOST_DAYS = 14
_MOST_UNSERVED = _MOST_LATE = 10
_MOST_VIOLATIONS = _MOST_CHANGES = 30
_MOST_TIMETABLED_STOPS = 100
_MOST_REASONS_COUNTED = 100  # Each reason takes a search for the nearest miss.
_GOALS = {"fewest_vehicles": "the fewest vehicles", "min_max_shift": "the shortest longest shift"}
_ROUNDINGS = {
    "round": "to whole numbers",
    "trunc": "down to whole numbers",
    "dimacs": "down to one decimal",
    "exact": "to three decimals",
}


def describe(plan: Plan, *, timetables: bool) -> list[str]:
    units, overview = Units.of(plan), Overview(plan)
    by_driver = plan.problem.drivers and 1 < len(overview.days) <= _MOST_DAYS
    blocks = [_heading(plan.problem, overview), _totals(plan, overview, units) + _remarks(plan, overview)]
    blocks.append(_hours(overview, units) if by_driver else _routes(plan, overview, units))
    if timetables and len(plan._arrays.visits) <= _MOST_TIMETABLED_STOPS:
        blocks += [_timetable(route, overview, units) for route in plan.routes]
    elif timetables:
        blocks.append(["For the timetable of a plan this long, add -o plan.html or -o plan.csv."])
    blocks += [_changes(plan, units), _late(plan, overview, units), _unserved(plan)]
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


def _heading(problem: Problem, overview: Overview) -> list[str]:
    source = problem._source
    sizes = [_stops(len(problem.stops))] if problem.stops or not problem.shipments else []
    sizes += [counted(len(problem.shipments), "shipment")] if problem.shipments else []
    sizes = [counted(overview.wanted, "job")] if source.parts_of_jobs else sizes
    sizes += [counted(len(problem.drivers), "driver")] if problem.drivers else []
    fleet = sum(vehicle.count for vehicle in problem.vehicles)
    sizes.append(counted(fleet, "shift" if problem.drivers else "vehicle"))
    lines = [(f"{problem.name}: " if problem.name else "") + ", ".join(sizes)]
    if source.objective:
        rounding = f"; rounding: {source.rounding} ({_ROUNDINGS[source.rounding]})" if source.rounding else ""
        lines.append(f"Objective: {source.objective}{rounding}")
    if problem.goal != "cost":
        lines.append(f"Goal: {_GOALS[problem.goal]}, then the least cost")
    return [*lines, *source.notes]


def _totals(plan: Plan, overview: Overview, units: Units) -> list[str]:
    served = f"{overview.served:,} of {counted(overview.wanted, overview.noun)}"
    days = [overview.day_name(day) for day in overview.days]
    when = f"{days[0]} to {days[-1]}" if len(days) > 1 else units.day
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
        f"Served {served} on {counted(len(plan.routes), 'route')}"
        + (f", {when}" if when else "")
        + f". Cost {_cost(plan.cost)}{' (the duration in seconds)' if in_seconds else ''}{prizes}.",
        f"Duration {units.duration(plan.duration)}"
        + (f" ({spent})" if spent else "")
        + (f", overtime {units.duration(plan.overtime)}" if plan.overtime else "")
        + (f", distance {units.distance(plan.distance)}." if plan.distance else "."),
    ]


def _remarks(plan: Plan, overview: Overview) -> list[str]:
    lines = []
    if plan.now is not None:
        lines.append(f"Planned again at {Units.of(plan).time(plan.now)}; what had begun by then stands.")
    if not plan.problem._source.rounding and (loads := LoadWords(plan.problem).amounts(plan.carried)):
        lines.append(f"Carried {', '.join(loads)} in {counted(plan.trips, 'trip')}.")
    if (usual := overview.with_usual_driver())[1]:
        lines.append("The usual driver makes {:,} of the {:,} visits that name one.".format(*usual))
    if plan.penalties:
        lines.append(f"Of the cost, {_cost(plan.penalties)} is for lateness and changes of driver.")
    if (extra := plan.evenness_cost) is not None:
        cheapest = plan.cost + plan.missed_prizes - extra
        share = f" ({extra / cheapest:.1%})" if extra and cheapest > 0 else ""
        shifts = [sum(plan.routes[k].duration for k in week.routes) for week in overview.weeks] or [0]
        least, most = map(Units.of(plan).duration, (min(shifts), max(shifts)))
        whose = "drivers' totals" if plan.problem.drivers else "shifts"
        lines.append(f"Evenness cost {_cost(extra)}{share}: the {whose} are from {least} to {most}.")
    return lines


def _hours(overview: Overview, units: Units) -> list[str]:
    shown = overview.weeks[:_MOST_ROUTES]
    rows = [["driver", *map(overview.day_name, overview.days), "total"]]
    for week in shown:
        hours = overview.hours(week)
        days = (units.duration(hours[day]) if day in hours else "-" for day in overview.days)
        rows.append([week.driver, *days, units.duration(sum(hours.values()))])
    return [*table(rows), *_more(len(overview.weeks) - len(shown))]


def _late(plan: Plan, overview: Overview, units: Units) -> list[str]:
    shown = overview.late[:_MOST_LATE]
    rows = [
        [
            str(visit.name),
            route.name,
            f"{units.duration(visit.lateness)} late",
            f"at {_on_day_of(route, overview, units).time(visit.start)}",
        ]
        for route, visit in shown
    ]
    title = f"Late: {counted(len(overview.late), 'visit')}, by {units.duration(plan.lateness)} in all"
    return [title, *table(rows, left=(0, 1, 3)), *_more(len(overview.late) - len(shown))] if rows else []


def _changes(plan: Plan, units: Units) -> list[str]:
    if plan._compare is None:
        return []
    lines = [(route, words) for route, own in changes_by_route(plan, units).items() for words in own]
    shown = lines[:_MOST_CHANGES]
    rows = [
        ("" if k and shown[k - 1][0] == route else route, words) for k, (route, words) in enumerate(shown)
    ]
    return [
        f"Changes: {tally(plan)}",
        *(table(rows, left=(0, 1)) if rows else []),
        *_more(len(lines) - len(shown)),
    ]


def _on_day_of(route: Route, overview: Overview, units: Units) -> Units:
    return units.on_day(overview.day_of(route)) if overview.days else units


def _routes(plan: Plan, overview: Overview, units: Units) -> list[str]:
    shown = plan.routes[:_MOST_ROUTES]
    begins = "starts" if any(route.vehicle.loading for route in shown) else "leaves"
    columns: dict[str, Callable[[Route], str]] = {
        "vehicle": lambda route: route.name,
        "day": lambda route: overview.day_name(overview.day_of(route)),
        f"{overview.noun}s": lambda route: f"{overview.jobs_on(route):,}",
        begins: lambda route: _on_day_of(route, overview, units).time(route.departure),
        "ends": lambda route: _on_day_of(route, overview, units).time(route.arrival),
        "duration": lambda route: units.duration(route.duration),
        "driving": lambda route: units.duration(route.driving),
        "waiting": lambda route: units.duration(route.waiting),
    }
    if not overview.days:
        del columns["day"]
    if plan.trips > len(plan.routes):
        columns["trips"] = lambda route: f"{route.trips:,}"
    if overview.late:
        columns["late"] = lambda route: units.duration(route.lateness) if route.lateness else ""
    if plan.distance:
        columns["distance"] = lambda route: units.distance(route.distance)
    rows = [[cell(route) for cell in columns.values()] for route in shown]
    return [*table([list(columns), *rows]), *_more(len(plan.routes) - len(shown))] if rows else []


def _timetable(route: Route, overview: Overview, units: Units) -> list[str]:
    units = _on_day_of(route, overview, units)

    def row(visit: Visit) -> list[str]:
        stop, kind = visit.stop, "loading" if visit.kind == "start" and visit.service else visit.kind
        name = overview.place_name(visit) if stop is None else f"{stop.name} {stop.description}".strip()
        return [
            name if visit.kind == "stop" else f"({kind}) {name}".strip(),
            units.time(visit.arrival),
            units.duration(visit.waiting) if visit.waiting else "",
            units.time(visit.start),
            units.time(visit.departure),
            units.load(visit.load),
            f"LATE by {units.duration(visit.lateness)}" if is_late(visit) else visit.status or "",
        ]

    titles = [route.name, "arrives", "waits", "starts", "leaves", "load" if route.visits[0].load else "", ""]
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
        counts = Counter(reason for reason, _ in found.values())
        title += f" ({', '.join(f'{count:,} {reason}' for reason, count in counts.most_common())})"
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
