"""Reads a plan back from the flat CSV or the drivers' sheets, after a dispatcher has moved its rows."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from functools import cached_property
from typing import cast

from shiftroute.errors import InputError
from shiftroute.formats.files import PathLike
from shiftroute.plan import NamedRoute
from shiftroute.plan.record import Log, Record
from shiftroute.problem import Problem, Reload, Step
from shiftroute.problem.columns import StopKind
from shiftroute.problem.values import Name
from shiftroute.problem.vehicle import StepLike

from .delimited import unguarded
from .findings import Findings
from .grid import Cell, Grid, cell_text, folded, quoted
from .headers import PLAN, find_header
from .opening import read_grids
from .quantities import CellError
from .record import ABOUT_THE_DAY, HALF_A_MINUTE, DaySheet
from .table import Table
from .times import parse_moment

ALL_ROUTES = "Routes"
_UNNAMED = {"start", "end", "rest"}
_WORKED_OUT = {*_UNNAMED, "break", "waypoint", *ABOUT_THE_DAY}


class _Spellings:
    """Finds a name that was retyped in another case, or that a spreadsheet took for a number."""

    def __init__(self, names: Sequence[Name]) -> None:
        self._names = names

    @cached_property
    def _exact(self) -> dict[str, Name]:
        return {str(name): name for name in self._names}

    @cached_property
    def _loose(self) -> dict[str, set[Name]]:
        found: dict[str, set[Name]] = {}
        for name in self._names:
            found.setdefault(_loosely(str(name)), set()).add(name)
        return found

    def find(self, text: str) -> Name | None:
        if text in self._exact:
            return self._exact[text]
        alike = self._loose.get(_loosely(text), set())
        return next(iter(alike)) if len(alike) == 1 else None


def _loosely(text: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", folded(text.replace("\0", "")))


def reload_named(reloads: Sequence[Reload], text: str) -> int | None:
    """Its position, by its own name or as "reload 2"."""
    if numbered := re.fullmatch(r"reload(?: ([1-9]\d{0,5}))?", folded(text)):
        return int(numbered[1] or 1) - 1
    names = [None if reload.name is None else _loosely(str(reload.name)) for reload in reloads]
    return names.index(_loosely(text)) if text and _loosely(text) in names else None


def read_routes(path: PathLike, problem: Problem) -> Record:
    findings, grids = Findings(), read_grids(path, warn_of_hidden=True)
    stops, vehicles = _Spellings(problem._columns.names), _Spellings([v.name for v in problem.vehicles])
    routes: list[NamedRoute] = []
    sheets: list[tuple[DaySheet, dict[int, dict[int, int | None]]]] = []
    is_plan = False
    for grid in grids:
        found = {column.field.name for column in find_header(grid, PLAN)[1] if column.field}
        is_plan |= {"stop", "reason"} <= found
        if "stop" not in found:
            continue
        if "reason" in found and not found & {"vehicle", "arrival"}:
            sheets.append((DaySheet(Table(grid, PLAN, Findings()), problem), {}))
            continue
        table = Table(grid, PLAN, findings)
        if "kind" in found:  # Written by us: a "driver" or "customer" column is the user's own.
            for column in [column for column in table.columns if column.field and column.rank]:
                table.reassign(column, None)
        if (groups := _rows_by_vehicle(table, vehicles)) is not None:
            is_plan = True
            reader = _RouteReader(table, stops, problem)
            positions: dict[int, dict[int, int | None]] = {}
            sheets.append((DaySheet(table, problem), positions))
            for vehicle, rows in groups.items():
                positions[len(routes)] = {}
                routes.append(reader.route(*vehicle, rows, positions[len(routes)]))
    if not is_plan:
        raise InputError(f'{path}: is not a plan; it needs the columns "vehicle" and "stop"')
    findings.finish()

    def logs() -> list[Log]:
        return [log for sheet, own in sheets for log in sheet.logs([(record[k], own[k]) for k in own])]

    now = next((time for sheet, _ in sheets if (time := sheet.now()) is not None), None)
    record: Record = Record(
        routes,
        logs,
        now=now,
        events=[event for sheet, _ in sheets for event in sheet.events()],
        stranded=[step for sheet, _ in sheets if now is not None for step in sheet.stranded()],
        resolution=HALF_A_MINUTE if now is None and problem._time.in_seconds else 0,
        is_marked=any(sheet.is_marked for sheet, _ in sheets),
    )
    return record


def _typed(grid: Grid, cell: Cell) -> str:
    if not isinstance(cell, str):
        return cell_text(cell)
    return cell if grid.sheet is not None else unguarded(cell)


def _rows_by_vehicle(table: Table, vehicles: _Spellings) -> dict[tuple[Name, int | None], list[int]] | None:
    grid, column = table.grid, table.find("vehicle")
    if column is None:
        # A driver's sheet is headed by its vehicle, since a tab cannot hold every name.
        heading = next((row[0] for row in grid.rows[: table.header_row] if row and row[0] != ""), grid.sheet)
        is_route = table.find("kind") or table.find("order") or len(table.columns) == 1
        if not (heading and is_route):
            return None
        vehicle, on_tab = _vehicle(vehicles, _typed(grid, heading)), _vehicle(vehicles, grid.sheet or "")
        if on_tab != vehicle and vehicles.find(str(on_tab[0])) is not None:
            table.doubt(
                f"it is read as the route of {quoted(_typed(grid, heading))}, which heads it; "
                "to give it to the vehicle on its tab, type that in the heading"
            )
        return {vehicle: [*range(len(table))]}
    groups: dict[tuple[Name, int | None], list[int]] = {}
    cells, kinds = table.cells(column), [folded(kind) for kind in table.texts(table.find("kind"))]
    # On a sheet of several days, only each day's start names its vehicle.
    starts = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == "start" and cell_text(cell)]
    by_starts = starts and not table.find("reason") and grid.sheet not in (None, ALL_ROUTES)
    current: Cell = starts[0] if by_starts else ""
    for row, cell in enumerate(cells):
        current = cell if by_starts and kinds[row] == "start" and cell_text(cell) else current
        if cell_text(cell := cell if cell_text(cell) else current):
            groups.setdefault(_vehicle(vehicles, _typed(grid, cell)), []).append(row)
    return groups


def _vehicle(vehicles: _Spellings, text: str) -> tuple[Name, int | None]:
    if (name := vehicles.find(text)) is not None:
        return name, None
    numbered = re.fullmatch(r"(.*?) ?#?([1-9]\d{0,8}) *", text, re.DOTALL) if len(text) < 2000 else None
    if numbered and (name := vehicles.find(numbered[1])) is not None:
        return name, int(numbered[2])
    return text, None


class _RouteReader:
    def __init__(self, table: Table, stops: _Spellings, problem: Problem) -> None:
        self._problem = problem
        self._depots = {name for _, name in problem._source.depot_names}
        self._table, self._stops, self._column = table, stops, table.find("stop")
        cells = table.cells(self._column) if self._column else [""] * len(table)
        self._names = [_typed(table.grid, cell) for cell in cells]
        self._kinds = [folded(kind) for kind in table.texts(table.find("kind"))]
        self._orders, self._arrivals = (table.texts(table.find(name)) for name in ("order", "arrival"))

    def route(
        self, vehicle: Name, number: int | None, rows: list[int], positions: dict[int, int | None]
    ) -> NamedRoute:
        """Notes in `positions` which step each row became, if any."""
        where = self._table.place(rows[0] if rows else None, None)
        steps: list[StepLike] = []
        unknown = []
        known = self._problem._vehicle_index.find(vehicle)
        reloads = () if known is None else self._problem.vehicles[known].reloads
        for row in rows:
            kind, text = self._kinds[row], self._names[row]
            positions[row], count = None, len(steps)
            name = self._stops.find(text)
            reload = reload_named(reloads, text) if kind == "reload" or (not kind and name is None) else None
            if kind == "reload" and reload is None and len(reloads) > 1 and text.strip():
                self._table.fault(row, self._column, f"{quoted(text)} is no place where this vehicle reloads")
            elif kind == "reload" or reload is not None:
                steps.append(Step(reload or 0, "reload"))
            elif kind in _UNNAMED and name is not None and text not in self._depots:
                self._table.doubt(
                    f"{quoted(text)} in row {self._table.row_numbers[row]} is passed over, since that is the "
                    f"route's {kind}; a stop needs a row of its own"
                )
            elif kind in _WORKED_OUT or (name is None and not text.strip() and not kind):
                continue
            elif kind not in ("", "stop", "pickup", "delivery"):
                cause = f"{quoted(kind)} is not a kind of visit; write stop, pickup, delivery or reload"
                self._table.fault(row, self._table.find("kind"), cause)
            elif name is None:
                unknown.append(row)
                steps.append(text.strip())
            else:
                steps.append(Step(name, cast("StopKind", kind)) if kind else name)
            positions[row] = count if len(steps) > count else None
        self._doubt_renumbering(rows)
        return NamedRoute(
            vehicle, steps, number, self._table.place(unknown[0], self._column) if unknown else where
        )

    def _doubt_renumbering(self, rows: list[int]) -> None:
        """Moved rows take their times along. Numbers out of order beside times in order were retyped."""
        rows = [row for row in rows if self._orders[row]]
        with contextlib.suppress(CellError, ValueError):
            orders = [float(self._orders[row].replace(",", ".")) for row in rows]
            times = [parse_moment(self._arrivals[row]).seconds or 0 for row in rows if self._arrivals[row]]
            if orders != sorted(orders) and times == sorted(times):
                self._table.doubt(
                    "stops are visited in the order of the rows; sort by the order column to use it"
                )
