"""The sheet of stops."""

from __future__ import annotations

from dataclasses import replace

from shiftroute.problem import Shipment, Stop
from shiftroute.problem.values import MAX_PRIORITY

from .grid import Cell, cell_text, folded, quoted
from .headers import words
from .loads import Load
from .names import read_names
from .places import Point
from .quantities import CellError, parse_quantity
from .table import Table
from .timeline import Span, Timeline

_PRIORITIES = {"low": 0, "normal": 1, "medium": 1, "high": 2, "urgent": 3}


class StopSheet:
    """Reads every cell when made, and builds the stops once the sheets are known to have no faults."""

    def __init__(self, table: Table, timeline: Timeline, loads: list[Load], types: list[str]) -> None:
        self._table, self._timeline, self._loads = table, timeline, loads
        self.names = read_names(table, "stop")
        self.prizes = table.numbers(table.find("prize"))
        self._service, self._setup = table.durations("service"), table.durations("setup")
        self._by_type = [self._read_by_type(name, types) for name in ("service", "setup")]
        self._skills = read_skills(table)
        self._priorities = table.read(table.find("priority"), _parse_priority)
        self._releases = timeline.read(table, table.find("release"))
        self._windows = [
            timeline.read(table, *(table.find(name, variant) for name in ("from", "to", "window")))
            for variant in table.variants("from", "to", "window")
        ]
        self._rows = {name: row for row, name in enumerate(self.names)}
        self._loosely = {folded(name): row for name, row in self._rows.items()}
        self._pickups = self._read_pickups()
        self.extras = table.extras()

    def row_named(self, name: str) -> int | None:
        return self._rows.get(name, self._loosely.get(folded(name)))

    def _read_by_type(self, name: str, types: list[str]) -> dict[str, list[float | None]]:
        found = {}
        for variant in filter(None, self._table.variants(name)):
            times = self._table.durations(name, variant)
            matching = [kind for kind in types if kind and " ".join(words(kind)) == variant]
            found.update(dict.fromkeys(matching, times))
            if not matching:
                self._table.doubt(f'"{name} for {variant}" changes nothing, as no vehicle has that type')
        return found

    def _read_pickups(self) -> dict[int, int]:
        """The row of each shipment's pickup, by the row of its delivery."""
        table, pickups, taken = self._table, {}, set()
        column = table.find("picked up at")
        sources = table.texts(column)
        for row, name in enumerate(sources):
            if not name:
                continue
            source = self.row_named(name)
            if source is None:
                table.fault(row, column, f"no row is named {quoted(name)}")
            elif source in taken or sources[source]:
                table.fault(
                    row, column, f"{quoted(name)} is in another shipment; give each its own pickup row"
                )
            elif any(_loads_differ(load, source, row) for load in self._loads):
                table.fault(row, column, "a shipment has one load: write it once, as this row's demand")
            else:
                taken.add(source)
                pickups[row] = source
        return pickups

    def build(self, points: list[Point | None], working: Span) -> tuple[list[Stop], list[Shipment]]:
        stops = [self._stop(row, point, working) for row, point in enumerate(points) if point]
        shipments = [_shipment(stops[source], stops[row]) for row, source in self._pickups.items()]
        paired = {*self._pickups, *self._pickups.values()}
        return [stop for row, stop in enumerate(stops) if row not in paired], shipments

    def _stop(self, row: int, point: Point, working: Span) -> Stop:
        windows = [window for column in self._windows for window in column[row]]
        release = self._releases[row]
        service, setup = (
            {kind: time for kind, times in by_type.items() if (time := times[row]) is not None}
            for by_type in self._by_type
        )
        return Stop(
            self.names[row],
            point,
            demand=[load.demand[row] or 0 for load in self._loads],
            pickup=[load.pickup[row] or 0 for load in self._loads],
            service=self._service[row] or 0,
            setup=self._setup[row] or 0,
            windows=self._timeline.spans(windows or self._timeline.whole_day(self._table, row), working),
            skills=self._skills[row],
            priority=self._priorities[row] or 0,
            prize=self.prizes[row],
            release=self._timeline.spans(release, working)[0][0] if release else None,
            service_by_type=service or None,
            setup_by_type=setup or None,
            extra={title: texts[row] for title, texts in self.extras.items() if texts[row]},
        )


def read_skills(table: Table) -> list[list[str]]:
    return [[folded(skill) for skill in skills] for skills in table.lists("skills", ";,|")]


def _parse_priority(cell: Cell) -> int:
    word = folded(cell_text(cell))
    number, unit = (_PRIORITIES[word], "") if word in _PRIORITIES else parse_quantity(cell, None)
    if unit or number % 1 or not 0 <= number <= MAX_PRIORITY:
        raise CellError(f"is not a whole number from 0 to {MAX_PRIORITY:,}")
    return int(number)


def _loads_differ(load: Load, source: int, row: int) -> bool:
    amounts = {load.demand[row], load.demand[source], load.pickup[source]} - {None, 0}
    return bool(load.pickup[row]) or len(amounts) > 1


def _shipment(pickup: Stop, delivery: Stop) -> Shipment:
    prizes = [end.prize for end in (pickup, delivery) if end.prize is not None]
    first, second = (
        replace(end, demand=(), pickup=(), skills=frozenset(), priority=0, prize=None)
        for end in (pickup, delivery)
    )
    amounts = filter(None, (delivery.demand, pickup.pickup, pickup.demand))
    return Shipment(
        first,
        second,
        amount=[max(dimension) for dimension in zip(*amounts, strict=True)],
        skills=pickup.skills | delivery.skills,
        priority=max(pickup.priority, delivery.priority),
        prize=max(prizes, default=None),
    )
