"""Who works when: a fleet row may stand for several people, each with a vehicle on several days."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from shiftroute.problem import Driver
from shiftroute.problem.names import route_name, split_route_name

from .findings import listed_rows
from .grid import folded, quoted
from .headers import Column
from .names import read_names
from .table import Table
from .timeline import Span, Timeline
from .typed_times import TypedWindow
from .wording import wording

_MOST_SHIFTS = 20_000
_NAMES_LISTED = 10


@dataclass(frozen=True)
class Shift:
    """One vehicle of the problem."""

    name: str
    row: int
    count: int
    hours: Span
    person: str
    day: dt.date | None


def name_columns(fleet: Table) -> list[Column]:
    """Those by which a stop may call a vehicle: its name, and a driver or a number plate beside that."""
    others = [
        column
        for column in fleet.columns
        if not (column.field or column.given) and any(guess.name == "name" for guess in column.guesses)
    ]
    return [*(fleet.candidates("name") or fleet.candidates("type")), *others]


class Roster:
    """`wanted` holds the names that stops give their usual drivers: "Van 2" has to be listed apart.

    With None, every vehicle is.
    """

    def __init__(
        self,
        table: Table,
        timeline: Timeline,
        hours: list[list[TypedWindow]],
        counts: Sequence[float | None],
        wanted: set[str] | None,
    ) -> None:
        self._table = table
        days = [timeline.shifts(table, row, typed) for row, typed in enumerate(hours)]
        people, typed_names = self._people(), table.texts(table.find("name") or table.find("type"))
        worked = Counter(
            (folded(person), day) for person, its in zip(people, days, strict=True) for day, _ in its
        )
        # Rows of one name on different days are one person's week.
        doubled = {person for (person, day), times in worked.items() if times > 1 or day is None}
        joins = [bool(person) and folded(person) not in doubled for person in people]
        self.names = read_names(table, "vehicle", may_repeat=joins)
        apart = {folded(parts[0]) for name in wanted or () if (parts := split_route_name(name))}
        self.shifts: list[Shift] = []
        for row, its_days in enumerate(days):
            name, count = self.names[row], 1 if (typed := counts[row]) is None else int(typed)
            person = people[row] if joins[row] else name
            by_day = len(its_days) > 1 or timeline.names_days(table, row, hours[row])
            one_by_one = count > 1 and (by_day or wanted is None or folded(name) in apart)
            if len(self.shifts) + len(its_days) * (count if one_by_one else 1) > _MOST_SHIFTS and (
                by_day or one_by_one
            ):
                table.fault(row, None, f"takes the fleet past the limit of {_MOST_SHIFTS:,} working days")
                break
            # Its days go by the vehicle's name, which a driver's further rows repeat.
            stem = person if by_day and folded(person) == folded(typed_names[row]) else name
            for number in range(1, count + 1) if one_by_one else (0,):
                own, who = (route_name(each, number) if number else each for each in (stem, person))
                for day, span in its_days:
                    title = f"{own} {timeline.working_days.name(day)}" if by_day and day else own
                    self.shifts.append(Shift(title, row, 1 if number else count, span, who, day))

    def _people(self) -> list[str]:
        columns = [column for column in name_columns(self._table) if self._table.sample(column)]
        drivers = [column for column in columns if wording(column.header).has("driver")]
        names = self._table.texts(next(iter(columns), None))
        return [
            driver or name
            for driver, name in zip(self._table.texts(next(iter(drivers), None)), names, strict=True)
        ]

    def drivers(self, limits: Sequence[float | None]) -> list[Driver]:
        """Those who work on several days, or whose hours have a limit."""
        weeks = defaultdict(list)
        for shift in self.shifts:
            if shift.count == 1:
                weeks[folded(shift.person)].append(shift)
        drivers = []
        for week in weeks.values():
            limit = min((limit for shift in week if (limit := limits[shift.row]) is not None), default=None)
            days = [shift.day for shift in week if shift.day]
            if limit is not None and days and (max(days) - min(days)).days > 6:
                self._table.doubt('"week limit" holds for all the days together, which span more than a week')
            if len(week) > 1 or limit is not None:
                drivers.append(Driver(week[0].person, [shift.name for shift in week], max_total_shift=limit))
        return drivers

    @cached_property
    def _called(self) -> dict[str, list[str]]:
        """The vehicles that each name may mean."""
        texts = [self.names, *map(self._table.texts, name_columns(self._table))]
        called = defaultdict(list)
        for shift in self.shifts:
            for name in {
                folded(each) for each in (shift.name, shift.person, *(its[shift.row] for its in texts))
            }:
                called[name].append(shift.name)
        return dict(called)

    def preferred(self, stops: Table, wanted: list[list[str]]) -> list[list[str]]:
        """Each stop's usual vehicles. A driver who is not in the fleet may be off, which is no fault."""
        unknown: dict[str, list[int]] = defaultdict(list)
        found = []
        for row, names in enumerate(wanted):
            parts = [
                p for name in names for p in ([name] if folded(name) in self._called else name.split(","))
            ]
            found.append([each for part in parts for each in self._called.get(folded(part), ())])
            for part in parts:
                if folded(part) not in self._called:
                    unknown[part.strip()].append(stops.row_numbers[row])
        if unknown:
            listed = ", ".join(map(quoted, list(unknown)[:_NAMES_LISTED]))
            where = listed_rows(sorted({number for numbers in unknown.values() for number in numbers}))
            stops.doubt(f'"usual driver" names {listed} in {where}, and the fleet has no one of that name')
        return found
