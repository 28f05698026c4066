"""A plan as a workbook: a summary, a sheet for each driver, and the unserved."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable
from functools import cache
from itertools import accumulate
from typing import Any

from shiftroute.errors import OutputError
from shiftroute.plan import Plan, Route
from shiftroute.problem.values import DAY, LAST_DATE, counted

from .book import MAX_ROWS, Book
from .grid import MAX_COLUMNS
from .plan_table import Link, PlanTable, Row, Time, Value
from .sheet_body import SheetBody

_SUMMARY, _ROUTES, _UNSERVED = "Summary", "Routes", "Unserved"
# Nobody finds their way among more tabs, and XlsxWriter compares each new title with all before it.
_MOST_DRIVERS_SHEETS = 250
_DURATIONS = ("duration", "driving", "service", "waiting", "breaks", "overtime")
_EXCEL_DAYS_BEFORE_1970 = 25_569
_ROWS_MEASURED = 500


def render_workbook(plan: Plan) -> bytes:
    table, book = PlanTable(plan), Book()
    if len(plan.routes) <= _MOST_DRIVERS_SHEETS:
        titles = _sheet_titles([table.route_name(route) for route in plan.routes])
        _write_summary(book, table, [(title, 1) for title in titles])
        for route, title in zip(plan.routes, titles, strict=True):
            _write_drivers_sheet(book, table, route, title)
    else:
        lines = accumulate((len(route.visits) for route in plan.routes[:-1]), initial=Book.HEADER_ROW + 2)
        _write_summary(book, table, [(_ROUTES, line) for line in lines])
        _write_all_routes(book, table)
    about = (
        "To try one of these on a route, add its name among that driver's rows." if plan.unserved else "None."
    )
    sheet = book.sheet(_UNSERVED, heading="Unserved stops", about=about)
    headers = ["kind", "stop", "reason", "detail", "window", *table.own_headers]
    _write_rows(book, sheet, table, headers, [table.unserved_row(left) for left in plan.unserved])
    return book.finish()


def _write_drivers_sheet(book: Book, table: PlanTable, route: Route, title: str) -> None:
    own = [f"{key}: {value}" for key, value in route.vehicle.extra.items()]
    facts = [counted(len(route.stops), "stop"), route.vehicle.description, *own]
    sheet = book.sheet(title, heading=table.route_name(route), about=" · ".join(filter(None, facts)))
    _write_rows(book, sheet, table, table.headers, list(table.route_rows(route)))


def _write_all_routes(book: Book, table: PlanTable) -> None:
    rows: list[Row] = []
    for route in table.plan.routes:
        driver: Row = {"vehicle": table.route_name(route)}
        rows += [driver | row for row in table.route_rows(route)]
    sheet = book.sheet(_ROUTES, heading="All routes", about="Filter the first column to see one driver's.")
    _write_rows(book, sheet, table, ["vehicle", *table.headers], rows)
    sheet.autofilter(Book.HEADER_ROW, 0, Book.HEADER_ROW + len(rows), len(table.headers))


def _write_summary(book: Book, table: PlanTable, targets: list[tuple[str, int]]) -> None:
    """`targets` holds the sheet and the line at which each route begins."""
    plan = table.plan
    served = sum(len(route.stops) for route in plan.routes)
    about = f"{counted(served, 'stop')} on {counted(len(targets), 'route')}, {len(plan.unserved):,} unserved"
    about += "" if plan.valid else f". It breaks {counted(len(plan.violations), 'rule')}, listed below"
    sheet = book.sheet(
        _SUMMARY, heading=f"Plan: {plan.problem.name}" if plan.problem.name else "Plan", about=about
    )
    durations = [name for name in _DURATIONS if name == "duration" or getattr(plan, name)]
    headers = ["vehicle", "stops", "leaves", "back", *durations]
    headers += [table.distance_header] * bool(plan.distance) + ["cost"] * (plan.cost != plan.duration)

    def totals(of: Plan | Route) -> Row:
        row: Row = {name: _duration(table, getattr(of, name)) for name in durations}
        row["service"] = _duration(table, of.service + of.setup)
        return row | {table.distance_header: table.distance(of.distance), "cost": table.number(of.cost)}

    rows: list[Row] = []
    for route, (title, line) in zip(plan.routes, targets, strict=True):
        link = Link("#'" + title.replace("'", "''") + f"'!A{line}", table.route_name(route))
        times = {"leaves": table.time(route.departure), "back": table.time(route.arrival)}
        rows.append({"vehicle": link, "stops": len(route.stops), **times, **totals(route)})
    rows.append({"vehicle": "Total", "stops": served, **totals(plan)})
    body = _write_rows(book, sheet, table, headers, rows)
    if plan.violations:
        for detail in ["", *(violation.detail for violation in plan.violations[:1000])]:
            body.add_row([body.text(detail, book.style_number(plain=True))])


def _duration(table: PlanTable, seconds: float) -> Value:
    in_calendar = table.clock.in_seconds and seconds < LAST_DATE
    return dt.timedelta(seconds=seconds) if in_calendar else table.number(seconds)


def _write_rows(book: Book, sheet: Any, table: PlanTable, headers: list[str], rows: list[Row]) -> SheetBody:
    if len(rows) > MAX_ROWS or len(headers) > MAX_COLUMNS:
        raise OutputError("the plan has more rows or columns than a sheet holds; write it as .csv")
    sample = rows[:_ROWS_MEASURED]
    book.headers(sheet, headers, [_width(table, header, sample) for header in headers])
    body, dated = book.body(sheet, len(headers)), table.clock.dated

    @cache
    def style(number: str, shaded: bool, link: bool = False) -> int:
        return book.style_number(number, shaded=shaded, link=link)

    def cell(column: int, value: Value, shaded: bool) -> str:
        if isinstance(value, Time):
            days = value.minutes // 1440
            number = "d mmm hh:mm" if dated else f'hh:mm" +{days}"' if 0 < days < 10 else "[hh]:mm"
            return body.number(value.minutes / 1440 + _EXCEL_DAYS_BEFORE_1970 * dated, style(number, shaded))
        if isinstance(value, Link):
            return body.link(column, value.text, value.url, style("@", shaded, True))
        if isinstance(value, dt.timedelta):
            return body.number(value.total_seconds() / DAY, style("[h]:mm", shaded))
        if isinstance(value, str) or not math.isfinite(value):
            return body.text(str(value), style("@", shaded))
        return body.number(value, style("General", shaded))

    for row in rows:
        shaded = "order" not in row and "reason" not in row and "leaves" not in row
        as_text = style("@", shaded)
        body.add_row(
            [
                body.text(value, as_text)
                if type(value := row.get(header, "")) is str
                else cell(column, value, shaded)
                for column, header in enumerate(headers)
            ]
        )
    return body


def _width(table: PlanTable, header: str, rows: list[Row]) -> int:
    values = [row[header] for row in rows if header in row]
    longest = max([len(value) for value in values if type(value) is str], default=0)
    if others := [value for value in values if type(value) is not str]:
        # The last time is as wide as any, and so is the last link but for a vehicle's name.
        alike = isinstance(others[-1], Time | Link) and header != "vehicle"
        for value in others[-1:] if alike else set(others):
            longest = max(longest, len(value.text if isinstance(value, Link) else str(table.text(value))))
    return min(max(longest, len(header), 5) + 2, 70 if header == "detail" else 40)


def _sheet_titles(names: Iterable[str]) -> list[str]:
    """Excel wants at most 31 characters, few kinds of punctuation, and no two alike in any case."""
    titles, taken = [], {_SUMMARY.lower(), _UNSERVED.lower(), "history"}
    for position, name in enumerate(names, 1):
        clean = re.sub(r"[\[\]:*?/\\\x00-\x1f\ud800-\U0010ffff]", " ", name).strip("' ") or "Route"
        title = clean[:31].rstrip("' ")
        while title.lower() in taken:
            title, position = f"{clean[:20]} ({position})", position + 1
        taken.add(title.lower())
        titles.append(title)
    return titles
