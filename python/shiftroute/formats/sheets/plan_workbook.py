"""A plan as a workbook: a summary, a sheet for each driver, and the unserved."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import accumulate
from typing import Any

from shiftroute.errors import OutputError
from shiftroute.plan import Plan, Route
from shiftroute.plan.overview import Week
from shiftroute.problem.values import DAY, LAST_DATE, WEEKDAYS, counted

from .book import MAX_ROWS, Book
from .grid import MAX_COLUMNS
from .plan_table import Link, PlanTable, Row, Time, Value
from .record import EXACT, HAPPENED
from .routes import ALL_ROUTES
from .sheet_body import SheetBody, number_cell

_SUMMARY, _HOURS, _UNSERVED = "Summary", "Hours", "Unserved"
CHANGES, _EVENTS = "Changes", "Events"
# Nobody finds their way among more tabs, and XlsxWriter compares each new title with all before it.
_MOST_DRIVERS_SHEETS = 250
_DURATIONS = ("duration", "driving", "service", "waiting", "breaks", "overtime", "lateness")
_EXCEL_DAYS_BEFORE_1970 = 25_569


class _Cells(dict[Value, str]):
    """The XML of a cell for each value, made once, since most times and amounts come up again and again."""

    def __init__(self, book: Book, table: PlanTable, *, shaded: bool = False, late: bool = False) -> None:
        self._texts, self._dated, self._weekdays = book.texts, table.clock.dated, table.weekdays
        self._style = cache(partial(book.style_number, shaded=shaded, late=late))
        self.link_style = book.style_number(link=True, shaded=shaded, late=late)

    def __missing__(self, value: Value) -> str:
        if isinstance(value, str):
            cell = self._texts.cell(value, self._style("@"))
        elif isinstance(value, Time):
            days = value.minutes // 1440
            number = "d mmm hh:mm" if self._dated else f'hh:mm" +{days}"' if 0 < days < 10 else "[hh]:mm"
            number = f'"{WEEKDAYS[days % 7][:3]} "hh:mm' if self._weekdays else number
            cell = number_cell(
                value.minutes / 1440 + _EXCEL_DAYS_BEFORE_1970 * self._dated, self._style(number)
            )
        elif isinstance(value, dt.timedelta):
            cell = number_cell(value.total_seconds() / DAY, self._style("[h]:mm"))
        elif isinstance(value, Link):
            return ""  # Its sheet has to know of it.
        else:
            cell = number_cell(value, self._style("General")) if math.isfinite(value) else self[str(value)]
        self[value] = cell
        return cell


class _PlanBook(Book):
    def __init__(self, table: PlanTable) -> None:
        super().__init__()
        self.plain_cells = _Cells(self, table)
        self.shaded_cells = _Cells(self, table, shaded=True)
        self.late_cells = _Cells(self, table, late=True)


def render_workbook(plan: Plan) -> bytes:
    table = PlanTable(plan)
    table.headers += [HAPPENED] * (HAPPENED not in table.headers)
    book = _PlanBook(table)
    weeks = [week for week in table.overview.weeks if week.routes] if plan.problem.drivers else []
    if weeks and len(weeks) <= _MOST_DRIVERS_SHEETS:
        _write_weeks(book, table, weeks)
    elif len(plan.routes) <= _MOST_DRIVERS_SHEETS:
        titles = _sheet_titles([table.route_name(route) for route in plan.routes])
        _write_summary(book, table, [(title, 1) for title in titles])
        for route, title in zip(plan.routes, titles, strict=True):
            _write_drivers_sheet(book, table, route, title)
    else:
        lines = accumulate((len(route.visits) for route in plan.routes[:-1]), initial=Book.HEADER_ROW + 2)
        _write_summary(book, table, [(ALL_ROUTES, line) for line in lines])
        _write_hours(book, table)
        _write_all_routes(book, table)
    about = (
        "To try one of these on a route, add its name among that driver's rows." if plan.unserved else "None."
    )
    sheet = book.sheet(_UNSERVED, heading="Unserved stops", about=about)
    headers = ["kind", "stop", "reason", "detail", "window", *table.own_headers]
    _write_rows(book, sheet, table, headers, [table.unserved_row(left) for left in plan.unserved])
    if plan._compare:
        about = "Since the earlier plan, driver by driver." if plan.changes else "None."
        sheet = book.sheet(CHANGES, heading="What changed", about=about)
        headers = ["route", "change", "visit", "from", table.later]
        _write_rows(book, sheet, table, headers, list(table.change_rows()), is_plain=bool)
    if plan.now is not None:
        about = "When this plan was made, and the vehicles that were delayed or out of action."
        sheet = book.sheet(_EVENTS, heading="The day so far", about=about)
        headers = ["vehicle", "kind", "stop", HAPPENED, EXACT]
        _write_rows(book, sheet, table, headers, list(table.day_rows()), is_plain=bool)
    return book.finish()


def _write_weeks(book: _PlanBook, table: PlanTable, weeks: list[Week]) -> None:
    """A sheet for each driver, on which the start of each day names its vehicle."""
    routes, titles = table.plan.routes, _sheet_titles([week.driver for week in weeks], _HOURS, ALL_ROUTES)
    targets: dict[int, tuple[str, int]] = {}
    for week, title in zip(weeks, titles, strict=True):
        lines = accumulate((len(routes[k].visits) for k in week.routes), initial=Book.HEADER_ROW + 2)
        targets |= {position: (title, line) for position, line in zip(week.routes, lines, strict=False)}
    _write_summary(book, table, [targets[position] for position in range(len(routes))])
    _write_hours(book, table)
    for week, title in zip(weeks, titles, strict=True):
        own, rows = [routes[position] for position in week.routes], []
        for route in own:
            first, *others = table.route_rows(route)
            rows += [{"vehicle": table.route_name(route), **first}, *others]
        jobs = counted(sum(map(table.overview.jobs_on, own)), table.overview.noun)
        notes = dict.fromkeys(note for route in own for note in _notes(route))
        about = " · ".join([f"{jobs} in {counted(len(own), 'shift')}", *notes])
        sheet = book.sheet(title, heading=week.driver, about=about)
        _write_rows(book, sheet, table, ["vehicle", *table.headers], rows)


def _write_hours(book: _PlanBook, table: PlanTable) -> None:
    overview = table.overview
    if not table.plan.problem.drivers:
        return
    days = {day: overview.day_name(day) for day in overview.days}
    rows: list[Row] = []
    totals = Counter[str]()
    for week in overview.weeks:
        hours = {days[day]: time for day, time in overview.hours(week).items()} if days else {}
        hours["total"] = sum(table.plan.routes[position].duration for position in week.routes)
        totals.update(hours)
        hours |= {} if week.limit is None else {"limit": week.limit}
        rows.append({"driver": week.driver, **{key: _duration(table, time) for key, time in hours.items()}})
    rows.append({"driver": "Total", **{key: _duration(table, time) for key, time in totals.items()}})
    headers = ["driver", *days.values(), "total", *["limit"] * any("limit" in row for row in rows)]
    sheet = book.sheet(_HOURS, heading="Hours by driver and day", about="From start to end, with breaks.")
    _write_rows(book, sheet, table, headers, rows, is_plain=lambda row: row is not rows[-1])


def _notes(route: Route) -> list[str]:
    own = [f"{key}: {value}" for key, value in route.vehicle.extra.items()]
    return [note for note in (route.vehicle.description, *own) if note]


def _write_drivers_sheet(book: _PlanBook, table: PlanTable, route: Route, title: str) -> None:
    facts = [counted(table.overview.jobs_on(route), table.overview.noun), *_notes(route)]
    sheet = book.sheet(title, heading=table.route_name(route), about=" · ".join(facts))
    _write_rows(book, sheet, table, table.headers, list(table.route_rows(route)))


def _write_all_routes(book: _PlanBook, table: PlanTable) -> None:
    rows: list[Row] = []
    for route in table.plan.routes:
        driver: Row = {"vehicle": table.route_name(route)}
        rows += [driver | row for row in table.route_rows(route)]
    sheet = book.sheet(ALL_ROUTES, heading="All routes", about="Filter the first column to see one driver's.")
    _write_rows(book, sheet, table, ["vehicle", *table.headers], rows)
    sheet.autofilter(Book.HEADER_ROW, 0, Book.HEADER_ROW + len(rows), len(table.headers))


def _write_summary(book: _PlanBook, table: PlanTable, targets: list[tuple[str, int]]) -> None:
    """`targets` holds the sheet and the line at which each route begins."""
    plan, overview = table.plan, table.overview
    about = f"{counted(overview.served, overview.noun)} on {counted(len(targets), 'route')}"
    about += f", {overview.wanted - overview.served:,} unserved" + f", {len(overview.late):,} late" * bool(
        overview.late
    )
    if plan.evenness_cost is not None:
        about += f". Evenness cost {round(plan.evenness_cost, 2):,}"
    about += "" if plan.valid else f". It breaks {counted(len(plan.violations), 'rule')}, listed below"
    sheet = book.sheet(
        _SUMMARY, heading=f"Plan: {plan.problem.name}" if plan.problem.name else "Plan", about=about
    )
    durations = [name for name in _DURATIONS if name == "duration" or getattr(plan, name)]
    loads = any(route.vehicle.loading for route in plan.routes)
    headers = ["vehicle", "stops", *["starts"] * loads, "leaves", "back", *durations]
    carried = table.amount_headers("carried") if any(plan.carried) else []
    headers += ["trips"] * (plan.trips > len(targets)) + carried
    headers += [table.distance_header] * bool(plan.distance) + ["cost"] * (plan.cost != plan.duration)

    def totals(of: Plan | Route) -> Row:
        row: Row = {name: _duration(table, getattr(of, name)) for name in durations}
        row["service"] = _duration(table, of.service + of.setup)
        row |= {"trips": of.trips, **dict(zip(carried, map(table.number, of.carried), strict=False))}
        return row | {table.distance_header: table.distance(of.distance), "cost": table.number(of.cost)}

    rows: list[Row] = []
    for route, (title, line) in zip(plan.routes, targets, strict=True):
        link = Link("#'" + title.replace("'", "''") + f"'!A{line}", table.route_name(route))
        times = {"leaves": table.time(route.visits[0].departure), "back": table.time(route.arrival)}
        times["starts"] = table.time(route.departure)
        rows.append({"vehicle": link, "stops": overview.jobs_on(route), **times, **totals(route)})
    rows.append({"vehicle": "Total", "stops": sum(map(overview.jobs_on, plan.routes)), **totals(plan)})
    body = _write_rows(book, sheet, table, headers, rows)
    if plan.violations:
        for detail in ["", *(violation.detail for violation in plan.violations[:1000])]:
            body.add_row([book.texts.cell(detail, book.style_number(plain=True))])


def _duration(table: PlanTable, seconds: float) -> Value:
    in_calendar = table.clock.in_seconds and seconds < LAST_DATE
    return dt.timedelta(seconds=seconds) if in_calendar else table.number(seconds)


def _is_stop_or_route(row: Row) -> bool:
    return "order" in row or "reason" in row or "leaves" in row


def _write_rows(
    book: _PlanBook,
    sheet: Any,
    table: PlanTable,
    headers: list[str],
    rows: list[Row],
    is_plain: Callable[[Row], bool] = _is_stop_or_route,
) -> SheetBody:
    if len(rows) > MAX_ROWS or len(headers) > MAX_COLUMNS:
        raise OutputError("the plan has more rows or columns than a sheet holds; write it as .csv")
    columns = {header: _measure(table, header, rows) for header in headers}
    book.headers(sheet, headers, [width for width, _ in columns.values()])
    wrapping = {header: width for header, (width, wraps) in columns.items() if wraps}
    body, blanks = book.body(sheet, len(headers)), [""] * len(headers)
    for row in rows:
        known = (
            book.late_cells
            if table.late in row and "late after" in row
            else book.plain_cells
            if is_plain(row)
            else book.shaded_cells
        )
        cells = list(map(known.__getitem__, map(row.get, headers, blanks)))
        if "" in cells and isinstance(link := row[headers[column := cells.index("")]], Link):
            cells[column] = body.link(column, link.text, link.url, known.link_style)
        lines = [_lines(str(row[header]), width) for header, width in wrapping.items() if header in row]
        body.add_row(cells, max(lines, default=1))
    return body


def _measure(table: PlanTable, header: str, rows: list[Row]) -> tuple[int, bool]:
    """A column's width, and whether any of its cells takes more than a line."""
    values = [row[header] for row in rows if header in row]
    kinds = set(map(type, values))
    if kinds == {Time} or kinds == {Link}:
        values = values[-1:]  # It is as wide as any.
    if kinds - {str, int, float}:
        values = [value.text if isinstance(value, Link) else table.text(value) for value in values]
    # A list, such as a stop's order lines, is read more easily where each of its lines fits.
    text = "\n".join(map(str, values))
    is_list = text.count("\n") >= len(values) > 0
    longest = max(*map(len, text.split("\n")), len(header), 5)
    width = min(longest + 2, 70 if is_list or header == "detail" else 40)
    return width, kinds == {str} and (is_list or longest > width)


def _lines(text: str, width: int) -> int:
    """With room to spare, as lines break between words."""
    return sum(1 if len(line) <= width else len(line) * 9 // (8 * width) + 1 for line in text.split("\n"))


def _sheet_titles(names: Iterable[str], *reserved: str) -> list[str]:
    """Excel wants at most 31 characters, few kinds of punctuation, and no two alike in any case."""
    titles, taken = [], {"history", *map(str.lower, (_SUMMARY, _UNSERVED, CHANGES, _EVENTS, *reserved))}
    for position, name in enumerate(names, 1):
        clean = re.sub(r"[\[\]:*?/\\\x00-\x1f\ud800-\U0010ffff]", " ", name).strip("' ") or "Route"
        title = clean[:31].rstrip("' ")
        while title.lower() in taken:
            title, position = f"{clean[:20]} ({position})", position + 1
        taken.add(title.lower())
        titles.append(title)
    return titles
