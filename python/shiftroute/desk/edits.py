"""Every change that a dispatcher can make. Each gives the new day, and the words for Undo."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias

from msgspec import Meta, Struct
from msgspec.structs import replace

from shiftroute.addresses.spelling import address_key
from shiftroute.desk import sheets
from shiftroute.desk.day import Cell, Day, Mark, Options, Point, Sheet, SheetName
from shiftroute.desk.moving import moved
from shiftroute.desk.orders import Offer
from shiftroute.desk.routes import is_at_stop, renamed, stored
from shiftroute.desk.state import State
from shiftroute.entry.replanning import read_now
from shiftroute.errors import InputError
from shiftroute.formats.sheets.given_columns import GivenColumns
from shiftroute.formats.sheets.traffic import read_traffic
from shiftroute.plan import Plan
from shiftroute.plan.record import EventKind
from shiftroute.problem.clock import zone_named
from shiftroute.replanning.day import on_the_clock
from shiftroute.report.units import Units

Index: TypeAlias = Annotated[int, Meta(ge=0)]
Text: TypeAlias = Annotated[str, Meta(max_length=32_767)]
Outcome: TypeAlias = tuple[Day, str] | tuple[Day, str, Plan]
"""With the plan of the day's routes, if that is at hand."""


class Bench(NamedTuple):
    """What an edit works with."""

    state: State
    look: Callable[[Day], State]
    remembered: Callable[[str, Sheet], dict[int, str]]

    @property
    def day(self) -> Day:
        return self.state.day


class Edit(Struct, tag_field="do", tag=str.lower, forbid_unknown_fields=True, kw_only=True):
    now: str | None = None
    """The time at which it is made, while the day is being run."""

    def apply(self, at: Bench) -> Outcome:
        raise NotImplementedError


class Rename(Edit):
    name: Annotated[str, Meta(max_length=200)]

    def apply(self, at: Bench) -> Outcome:
        return replace(at.day, name=self.name.strip() or at.day.name), "Renamed the day"


class Bring(Edit):
    files: list[sheets.File]
    sheet: SheetName | None = None

    def apply(self, at: Bench) -> Outcome:
        brought = sheets.brought(self.files, self.sheet)
        return with_brought(at.day, brought, at.remembered), f"Brought in the {' and '.join(brought.sheets)}"


class Type(Edit):
    sheet: SheetName
    row: Index
    column: Index
    text: Text

    def apply(self, at: Bench) -> Outcome:
        sheet = _sheet(at, self.sheet, self.row, self.column)
        day = replace(at.day, **{self.sheet: sheets.with_cells(sheet, {(self.row, self.column): self.text})})
        return _following_names(at, day), f"Changed row {self.row + 2} of the {self.sheet}"


class Mean(Edit):
    sheet: SheetName
    column: Index
    meaning: Text

    def apply(self, at: Bench) -> Outcome:
        sheet = _sheet(at, self.sheet, column=self.column)
        GivenColumns({"the column": self.meaning})
        read = at.state.reading.meanings[self.sheet]
        # Two columns cannot give one rule, so the choice takes it from any other.
        rivals = {k: "ignore" for k, meaning in enumerate(read) if meaning == self.meaning != "address"}
        sheet = replace(sheet, meanings=sheet.meanings | rivals | {self.column: self.meaning})
        return _following_names(at, replace(at.day, **{self.sheet: sheet})), "Changed what a column holds"


class AddRow(Edit):
    sheet: SheetName

    def apply(self, at: Bench) -> Outcome:
        """A new vehicle begins as a copy of the last."""
        sheet, meanings = at.day.sheet(self.sheet), at.state.reading.meanings[self.sheet]
        cells: dict[int, Cell] = {}
        if self.sheet == "fleet" and sheet.rows:
            own = {"name": f"Vehicle {len(sheet.rows) + 1}", "count": 1.0, "locked stops": "", "": ""}
            cells = {k: own.get(meanings[k], cell) for k, cell in enumerate(sheet.rows[-1])}  # type: ignore[misc]
        return replace(at.day, **{self.sheet: sheets.with_row(sheet, cells)}), "Added a row"


class RemoveRow(Edit):
    sheet: SheetName
    row: Index

    def apply(self, at: Bench) -> Outcome:
        sheet = _sheet(at, self.sheet, self.row)
        sheet = replace(sheet, rows=sheet.rows[: self.row] + sheet.rows[self.row + 1 :])
        day = _following_names(
            at, replace(at.day, **{self.sheet: sheet}), self.row if self.sheet == "stops" else None
        )
        return day, f"Removed row {self.row + 2} of the {self.sheet}"


class AddColumn(Edit):
    sheet: SheetName
    header: Text

    def apply(self, at: Bench) -> Outcome:
        sheet = sheets.with_column(at.day.sheet(self.sheet), self.header)
        return replace(at.day, **{self.sheet: sheet}), f'Added the column "{self.header}"'


class Place(Edit):
    """Of an address, or of a row that came with coordinates."""

    point: Point
    address: Text | None = None
    row: Index = 0

    def apply(self, at: Bench) -> Outcome:
        lat, lon = (round(degrees, 6) for degrees in self.point)
        if self.address is not None:
            corrections = at.day.corrections | {address_key(self.address): (lat, lon)}
            return replace(at.day, corrections=corrections), f"Placed {self.address}"
        sheet, columns = _sheet(at, "stops", self.row), at.state.reading.columns
        cells: dict[int, Cell] = {
            k: degrees for name, degrees in (("lat", lat), ("lon", lon)) for k in columns(name)
        }
        for k in () if cells else columns("location"):
            is_swapped = (
                0
                <= sheet.headers[k].lower().replace("lng", "lon").find("lon")
                < sheet.headers[k].lower().find("lat")
            )
            cells[k] = f"{lon}, {lat}" if is_swapped else f"{lat}, {lon}"
        rows = [
            r for r, row in enumerate(sheet.rows) if all(row[k] == sheet.rows[self.row][k] for k in cells)
        ]
        rows = rows if at.day.options.group_by else [self.row]
        sheet = sheets.with_cells(sheet, {(row, k): cell for row in rows for k, cell in cells.items()})
        return replace(at.day, stops=sheet), f"Moved the pin of row {self.row + 2}"


class Choose(Edit):
    options: Options

    def apply(self, at: Bench) -> Outcome:
        for when, factor in self.options.rushes.items():
            try:
                read_traffic({when: factor})
            except InputError:
                raise InputError(f'"{when}" is not a rush hour. Write it like 07:30-09:30.') from None
        if self.options.timezone is not None:
            zone_named(self.options.timezone)
        return replace(at.day, options=self.options), "Changed the settings"


class Move(Edit):
    stop: str
    vehicle: str | None
    ahead: Index | None = None

    def apply(self, at: Bench) -> Outcome:
        plan, day = at.state.plan, at.day
        vehicle = None if self.vehicle is None else _vehicle(at, self.vehicle)
        row, source = _stop(at, self.stop), _holder(at, self.stop)
        for name in {source, self.vehicle}.intersection(day.frozen):
            raise InputError(f"The route of {name} is frozen. Unfreeze it to change it.")
        plan = moved(plan, row, vehicle, self.ahead)
        pinned = {name: its for name, its in day.pinned.items() if name != self.stop}
        if self.stop in day.pinned and self.vehicle is not None:
            pinned[self.stop] = self.vehicle
        way = "within" if source == self.vehicle else "to"
        said = (
            f"Moved {self.stop} {way} {self.vehicle}" if self.vehicle else f"Took {self.stop} off its route"
        )
        return replace(day, routes=stored(plan), marks=[], pinned=pinned), said, plan


class Pin(Edit):
    stop: str
    on: bool

    def apply(self, at: Bench) -> Outcome:
        pinned = {name: its for name, its in at.day.pinned.items() if name != self.stop}
        if not self.on:
            return replace(at.day, pinned=pinned), f"Unpinned {self.stop}"
        if (holder := _holder(at, self.stop)) is None:
            raise InputError(f"Give {self.stop} to a driver first.")
        return replace(at.day, pinned=pinned | {self.stop: holder}), f"Pinned {self.stop} to {holder}"


class Freeze(Edit):
    vehicle: str
    on: bool

    def apply(self, at: Bench) -> Outcome:
        _vehicle(at, self.vehicle)
        frozen = [name for name in at.day.frozen if name != self.vehicle] + [self.vehicle] * self.on
        return replace(
            at.day, frozen=frozen
        ), f"{'Froze' if self.on else 'Unfroze'} the route of {self.vehicle}"


class Clear(Edit):
    def apply(self, at: Bench) -> Outcome:
        day = replace(at.day, routes=None, pinned={}, frozen=[], morning=None, now=None, marks=[])
        return day, "Cleared the routes"


class Tick(Edit):
    """Only moves the clock."""

    def apply(self, at: Bench) -> Outcome:
        return at.day, f"Set the time to {Units.of(at.state.plan).time(at.day.now or 0)}"


class Report(Edit):
    """What happened to a stop or a vehicle. With no `kind`, an earlier report is taken back."""

    name: str
    of_stop: bool
    kind: EventKind | None
    time: str | None = None

    def apply(self, at: Bench) -> Outcome:
        day, problem = at.day, at.state.problem
        if day.now is None:
            raise InputError("Set the time first.")
        marks = [mark for mark in day.marks if (mark.name, is_at_stop(mark)) != (self.name, self.of_stop)]
        if self.kind is None:
            return replace(day, marks=marks), f"Took back the news of {self.name}"
        time = on_the_clock(problem, read_now(problem, self.time), day.now) if self.time else None
        mark = Mark(self.kind, self.name, day.now if self.kind == "out_of_action" else time)
        if not is_at_stop(mark):
            _vehicle(at, self.name)
        elif _holder(at, self.name) is None:
            raise InputError(f"{self.name} is on no route.")
        elif time is not None and time > day.now:
            raise InputError("That time has not come yet.")
        return replace(day, marks=[*marks, mark]), f"Marked {self.name} as {self.kind.replace('_', ' ')}"


class Book(Edit):
    """With no slot, the order waits among the unserved."""

    cells: dict[int, Text]
    slot: tuple[float, float] | None = None

    def apply(self, at: Bench) -> Outcome:
        offer = Offer(at.state, at.look, self.cells)
        if self.slot is None:
            return offer.day, f"Added {offer.name}"
        day, quote = offer.booked(self.slot)
        return day, f"Booked {offer.name} with {quote.route}"


class Settle(Edit):
    accept: bool

    def apply(self, at: Bench) -> Outcome:
        if at.day.proposal is None:
            raise InputError("There is no new plan to decide on.")
        if self.accept:
            return replace(at.day, routes=at.day.proposal, marks=[]), "Accepted the new plan"
        return at.day, "Discarded the new plan"


def at_its_time(edit: Edit, at: Bench) -> Bench:
    """With the day's clock moved to when the edit is made."""
    if edit.now is None:
        return at
    plan, day = at.state.plan, at.day
    try:
        now = read_now(plan.problem, edit.now)
    except InputError:
        raise InputError("Give the time like 11:30.") from None
    now = on_the_clock(plan.problem, now, day.now or float(plan.problem._fleet.opens.min()))
    stands = [day.routes and day.routes.now, *(mark.time for mark in day.marks if mark.kind != "delayed")]
    if now < (least := max((time for time in stands if time), default=now)):
        raise InputError(
            f"The day is settled up to {Units.of(plan).time(least)}. Use Undo to go further back."
        )
    if now == day.now:
        return at
    return at._replace(state=at.look(replace(day, now=float(now), morning=day.morning or day.routes)))


def with_brought(
    day: Day, brought: sheets.Brought, remembered: Callable[[str, Sheet], dict[int, str]]
) -> Day:
    known: dict[str, Any] = {k: replace(s, meanings=remembered(k, s)) for k, s in brought.sheets.items()}
    day = replace(day, **known)
    if "stops" not in known:
        return day
    kept = day.options.group_by if day.options.group_by in day.stops.headers else None
    options = replace(
        day.options, group_by=brought.group_by or kept, rushes=brought.rushes or day.options.rushes
    )
    return replace(day, options=options)


def _sheet(at: Bench, name: SheetName, row: int = -1, column: int = -1) -> Sheet:
    sheet = at.day.sheet(name)
    if row >= len(sheet.rows) or column >= len(sheet.headers):
        raise InputError("The sheet has no such cell.")
    return sheet


def _stop(at: Bench, name: str) -> int:
    problem = at.state.plan.problem
    if name not in problem._columns.names:
        raise InputError(f"There is no stop named {name}.")
    if (row := problem._columns.names.index(name)) in problem._unlocated:
        raise InputError(f"{name} has no place on the map yet. Give it a pin in step 2.")
    return row


def _vehicle(at: Bench, name: str) -> int:
    problem = at.state.plan.problem
    if (position := problem._vehicle_index.find(name)) is None or not problem.vehicles[position].count:
        raise InputError(f"There is no vehicle named {name}.")
    return position


def _holder(at: Bench, stop: str) -> str | None:
    plan, row = at.state.plan, _stop(at, stop)
    arrays = plan._arrays
    holders = (vehicle for route, vehicle in enumerate(arrays.vehicle.tolist()) if row in arrays[route])
    return next((str(plan.problem.vehicles[vehicle].name) for vehicle in holders), None)


def _following_names(at: Bench, day: Day, removed: int | None = None) -> Day:
    """Routes go by names, which a cell's change can alter, as can the removal of a row above."""
    before, after = at.state.reading, at.look(day).reading
    if day.routes is None or before.problem is None or after.problem is None:
        return day

    def paired(old: list[str], new: list[str]) -> dict[str, str]:
        return {a: b for a, b in zip(old, new, strict=True) if a != b} if len(old) == len(new) else {}

    kept = [name for name, row in before.row_of_stop.items() if row != removed]
    stops = paired(kept, list(after.row_of_stop))
    stops |= {
        name: "" for name, row in before.row_of_stop.items() if row == removed and name in after.row_of_stop
    }
    vehicles = paired(*([str(v.name) for v in each.vehicles] for each in (before.problem, after.problem)))
    return replace(
        day,
        routes=renamed(day.routes, stops, vehicles),
        morning=renamed(day.morning, stops, vehicles),
        pinned={stops.get(stop, stop): vehicles.get(its, its) for stop, its in day.pinned.items()},
        frozen=[vehicles.get(name, name) for name in day.frozen],
        marks=[
            replace(m, name=(stops if is_at_stop(m) else vehicles).get(m.name, m.name)) for m in day.marks
        ],
    )
