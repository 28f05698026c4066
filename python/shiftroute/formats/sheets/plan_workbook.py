"""A plan as a workbook: a summary, a sheet for each driver, and the unserved."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from shiftroute.errors import OutputError
from shiftroute.plan import Plan, Route
from shiftroute.problem.values import DAY, LAST_DATE, counted

from .book import MAX_ROWS, Book
from .grid import MAX_COLUMNS
from .plan_table import Link, PlanTable, Row, Time, Value

_SUMMARY, _ROUTES, _UNSERVED = "Summary", "Routes", "Unserved"
# Nobody finds their way among more tabs, and XlsxWriter compares each new title with all before it.
_MOST_DRIVERS_SHEETS = 250
_DURATIONS = ("duration", "driving", "service", "waiting", "breaks", "overtime")
_EXCEL_DAYS_BEFORE_1970 = 25_569
_MAX_LINKS = 65_000  # Excel opens no sheet with many more.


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
    last = _write_rows(book, sheet, table, ["vehicle", *table.headers], rows)
    sheet.autofilter(Book.HEADER_ROW, 0, last, len(table.headers))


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
        row: Row = {name: getattr(of, name) for name in durations}
        row["service"] = of.service + of.setup
        return row | {table.distance_header: table.distance(of.distance), "cost": table.number(of.cost)}

    rows = [
        {"vehicle": table.route_name(route), "stops": len(route.stops), **totals(route)}
        | {"leaves": table.time(route.departure), "back": table.time(route.arrival)}
        for route in plan.routes
    ]
    last = _write_rows(
        book, sheet, table, headers, [*rows, {"vehicle": "Total", "stops": served, **totals(plan)}]
    )
    linked = zip(rows[:_MAX_LINKS], targets, strict=False)
    for line, (row, (title, first)) in enumerate(linked, Book.HEADER_ROW + 1):
        target = "internal:'" + title.replace("'", "''") + f"'!A{first}"
        sheet.write_url(line, 0, target, book.style(link=True), str(row["vehicle"])[:255])
    for line, violation in enumerate(plan.violations[:1000], last + 2):
        book.text(sheet, line, 0, violation.detail, book.style(plain=True))


def _write_rows(book: Book, sheet: Any, table: PlanTable, headers: list[str], rows: list[Row]) -> int:
    if len(rows) > MAX_ROWS or len(headers) > MAX_COLUMNS:
        raise OutputError("the plan has more rows or columns than a sheet holds; write it as .csv")
    book.headers(sheet, headers, [_width(table, header, rows) for header in headers])
    line = Book.HEADER_ROW
    for line, row in enumerate(rows, Book.HEADER_ROW + 1):
        shaded = "order" not in row and "reason" not in row and "leaves" not in row
        for column, header in enumerate(headers):
            value = row.get(header, "")
            if header in _DURATIONS and isinstance(value, int | float) and "stops" in row:
                if table.clock.in_seconds and value < LAST_DATE:  # within Excel's calendar
                    sheet.write_number(line, column, value / DAY, book.style(shaded=shaded, number="[h]:mm"))
                    continue
                value = table.number(value)
            _write_value(book, sheet, (line, column), value, table.clock.dated, shaded)
    return line


def _write_value(
    book: Book, sheet: Any, at: tuple[int, int], value: Value, dated: bool, shaded: bool
) -> None:
    if isinstance(value, Time):
        days, minutes = value.minutes // 1440, value.minutes
        number = "d mmm hh:mm" if dated else f'hh:mm" +{days}"' if 0 < days < 10 else "[hh]:mm"
        serial = minutes / 1440 + _EXCEL_DAYS_BEFORE_1970 * dated
        sheet.write_number(*at, serial, book.style(shaded=shaded, number=number))
    elif isinstance(value, Link) and at[0] < _MAX_LINKS:
        sheet.write_url(*at, value.url, book.style(shaded=shaded, link=True), "directions")
    elif isinstance(value, str | Link):
        book.text(sheet, *at, value if isinstance(value, str) else value.url, book.style(shaded=shaded))
    else:
        sheet.write_number(*at, value, book.style(shaded=shaded, number="General"))


def _width(table: PlanTable, header: str, rows: list[Row]) -> int:
    values = (row.get(header, "") for row in rows[:500])
    widths = (10 if isinstance(value, Link) else len(str(table.text(value))) for value in values)
    longest = 10 if header in _DURATIONS else max(widths, default=0)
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
