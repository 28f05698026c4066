"""The rest of the day as a problem like any other.

A vehicle under way begins with locked visits that take no time, where it is: the pickups of the shipments on
board, and then its anchor, a stop at which it picks up whatever else it carries to the end of its trip.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from shiftroute.plan import RouteArrays
from shiftroute.plan.record import Line
from shiftroute.problem.columns import StopColumns, numbered_sets, window_columns
from shiftroute.problem.drivers import Moves, Preferences
from shiftroute.problem.fields import STOP_FIELDS, StopScalars
from shiftroute.problem.fleet import Fleet
from shiftroute.problem.names import NameIndex, StopIndex
from shiftroute.problem.relations import ALL_OR_NONE, ON_ONE_ROUTE, Tie
from shiftroute.problem.values import ANYTIME, MAX_PRIORITY, Window, or_endless
from shiftroute.replanning.day import Day
from shiftroute.replanning.fleet import Shift, altered, shifts_of
from shiftroute.replanning.history import History
from shiftroute.timing.segments import gathered

_NOBODY = "\0nobody"
"""A skill that no vehicle has."""


def _on_board(shift: int) -> str:
    """A skill that one vehicle has."""
    return f"\0on board {shift}"


class Remainder:
    """`returned` has stops whose goods are on board, but go back to be loaded again.

    Routes that are to be checked `as_given` keep every vehicle that they use, even one that cannot start.
    """

    def __init__(
        self, day: Day, move_cost: float = 0, returned: Collection[int] = (), *, as_given: bool = False
    ) -> None:
        self.day, self._whole, self._returned = day, day.problem._columns, returned
        self.shifts = list(shifts_of(day, as_given))
        self.made: dict[int, tuple[History, Line]] = {
            line.index: (history, line)
            for history in day.histories
            for line in history.calls
            if line.index is not None and line.index >= 0
        }
        self._under_way = {
            k: s.history for k, s in enumerate(self.shifts) if s.history and s.free_at is not None
        }
        self._pickups = {k: history.open_pickups() for k, history in self._under_way.items()}
        self.aboard = {
            k: [row for row in history.goods_ahead(self._whole) if row not in returned]
            for k, history in self._under_way.items()
        }
        self._choose_rows()
        self._skills: dict[int, str] = {self.row_of.item(row): _NOBODY for row in day.stranded}
        self._spans: dict[int, Window] = {}
        self._urgent: list[int] = []
        self.problem = altered(day.problem, _ties=tuple(self._ties()))
        columns = self._columns()
        self.heads = [self._head(k, shift) for k, shift in enumerate(self.shifts)]
        self._fill(columns, move_cost)
        self.start = self.routes(
            [[line.index or 0 for line in s.history.ahead] if s.history else [] for s in self.shifts]
        )
        """The earlier plan's routes."""

    def routes(self, ahead: Sequence[Sequence[int]]) -> RouteArrays:
        """From the visits of the whole problem that each shift makes next."""
        row_of, hints = self.row_of.tolist(), None
        routes = []
        for k, visits in enumerate(ahead):
            if (shift := self.shifts[k]).reload and visits and visits[0] == shift.reload.index:
                visits = visits[1:]
            own = [
                visit if visit < 0 else row_of[visit] for visit in visits if visit < 0 or row_of[visit] >= 0
            ]
            routes.append((k, 1, [*self.heads[k], *own]))
        if self.problem._ties:
            hints = np.full(len(self.rows), np.nan)
            for line in (line for history in self.day.histories for line in history.ahead):
                if line.index is not None and line.index >= 0 and row_of[line.index] >= 0:
                    hints[row_of[line.index]] = line.start
        return replace(RouteArrays.of(routes), hints=hints)

    def _choose_rows(self) -> None:
        whole, is_open = self._whole, np.ones(len(self._whole), bool)
        is_open[list(self.made)] = False
        for relation, rows in self.day.problem._ties:
            if relation.kind == "one_of" and any(
                r in self.made and self.made[r][1].mark != "failed" for r in rows
            ):
                is_open[list(rows)] = False
        is_open[whole.plain :] = np.repeat(is_open[whole.plain :].reshape(-1, 2).all(axis=1), 2)
        for row in (row for rows in self._pickups.values() for row in rows):
            is_open[row : row + 2] = True
        kept = np.flatnonzero(is_open)
        self._plain = int(kept.searchsorted(whole.plain))
        self._anchor = {k: self._plain + position for position, k in enumerate(self._under_way)}
        self.rows = np.insert(kept, self._plain, np.full(len(self._anchor), -1))
        """The whole problem's row for each of the remainder's, or -1 for an anchor."""
        self.row_of = np.full(len(whole), -1)
        self.row_of[kept] = np.flatnonzero(self.rows >= 0)

    def _head(self, k: int, shift: Shift) -> list[int]:
        return [*self.row_of[self._pickups[k]].tolist(), self._anchor[k]] if k in self._anchor else []

    def _ties(self) -> Iterator[Tie]:
        """An anchor stands for the stops that its vehicle has made."""
        anchors = {id(history): self._anchor[k] for k, history in self._under_way.items()}
        for relation, rows in self.day.problem._ties:
            made = [row for row in rows if row in self.made]
            left = [self.row_of.item(row) for row in rows if row not in self.made and self.row_of[row] >= 0]
            holders = list(dict.fromkeys(anchors.get(id(self.made[row][0]), -1) for row in made))
            chains, tie = [left], relation
            if relation.kind in ALL_OR_NONE and not made and len(left) < len(rows):
                self._skills |= dict.fromkeys(left, _NOBODY)  # One of them gave way to an alternative.
            if made and relation.kind in ON_ONE_ROUTE:
                history, line = self.made[made[-1]]
                if holders[-1] < 0:
                    self._skills |= dict.fromkeys(left, _NOBODY)
                else:
                    chains = [[holders[-1], *left]]
                    if line is not history.calls[-1] or history.reaches_reload is not None:
                        tie = altered(relation, direct=False)
            elif relation.kind == "different_vehicles":
                chains = [[*(anchor for anchor in holders if anchor >= 0), *left]]
                for k, shift in enumerate(self.shifts):
                    if shift.reload and any(self.made[row][0] is shift.history for row in made):
                        self.shifts[k] = replace(shift, vehicle=altered(shift.vehicle, count=0))
            elif made and relation.kind == "time_gap":
                self._urgent += left
                chains = self._hold_gaps(rows, relation.min_gap, or_endless(relation.max_gap))
            yield from (Tie(tie, tuple(chain)) for chain in chains if len(chain) > 1)

    def _hold_gaps(self, rows: Sequence[int], least: float, most: float) -> list[list[int]]:
        """A stop that is made bounds the start of its neighbours. Returns the chains between such stops."""
        for first, second in pairwise(rows):
            if first in self.made and second not in self.made:
                start = self.made[first][1].start
                self._narrow(self.row_of.item(second), start + least, start + most)
            elif second in self.made and first not in self.made:
                start = self.made[second][1].start
                self._narrow(self.row_of.item(first), start - most, start - least)
        chains: list[list[int]] = [[]]
        for row in rows:
            if row in self.made or self.row_of[row] < 0:
                chains.append([])
            else:
                chains[-1].append(self.row_of.item(row))
        return chains

    def _narrow(self, row: int, opens: float, closes: float) -> None:
        before = self._spans.get(row, ANYTIME[0])
        self._spans[row] = max(opens, before[0]), min(closes, before[1])

    def _columns(self) -> StopColumns:
        columns = _taken(self._whole, self.rows, self._plain + len(self._anchor))
        loads = columns.demand.any(axis=1)
        columns.release[loads] = np.maximum(columns.release[loads], self.day.now)
        columns.priority[self._urgent], columns.prize[self._urgent] = MAX_PRIORITY, np.nan
        windows: dict[int, Sequence[Window]] = {}
        for k, history in self._under_way.items():
            shift, anchor, aboard = self.shifts[k], self._anchor[k], self.row_of[self.aboard[k]]
            aboard = aboard[aboard >= 0]
            columns.release[aboard] = -np.inf
            self._skills = dict.fromkeys(aboard.tolist(), _on_board(k)) | self._skills
            # No break that limits the load may come before the load is on board.
            breaks = [pause.duration for pause in shift.vehicle.breaks if pause.max_load and pause.duration]
            at_once = [(-math.inf, (shift.free_at or 0) + min(breaks, default=math.inf) / 2)]
            for row in self._head(k, shift):
                _clear(columns, row)
                columns.place[row], windows[row] = shift.start, at_once
            for row in self._pickups[k]:
                delivery = self.row_of.item(row + 1)
                columns.release[delivery], columns.max_ride[delivery] = -np.inf, np.inf
                columns.prize[delivery - 1 : delivery + 1] = np.nan
                if (ride := self._whole.max_ride.item(row + 1)) < math.inf:
                    self._narrow(delivery, -math.inf, self.made[row][1].departure + ride)
            columns.pickup[anchor] = self._carried_to_trips_end(history, self.rows[aboard].tolist())
        for row, (opens, closes) in self._spans.items():
            if row < 0:
                continue
            if columns.finish_in_window[
                row
            ]:  # The bound is on the start, so the windows are restated for it.
                work = float(columns.service[row] + columns.setup[row])
                columns.finish_in_window[row] = False
            else:
                work = 0
            own = [(max(a, opens), min(b - work, closes)) for a, b in columns.windows_of(row).tolist()]
            windows[row] = [(a, b) for a, b in own if a <= b + 1e-9 for a in [min(a, b)]] or [
                (self.day.now - 1,) * 2
            ]
        return _with_windows(_with_skills(columns, self._skills), windows)

    def _carried_to_trips_end(self, history: History, aboard: list[int]) -> list[float]:
        whole, visits = self._whole, [line.index or 0 for line in history.calls]
        if not whole.dims:
            return []
        trip = visits[max((k + 1 for k, visit in enumerate(visits) if visit < 0), default=0) :]
        unlisted = history.unlisted_load(whole, visits + aboard)[len(visits)]
        failed = [
            line.index or 0 for line in history.calls if line.kind == "pickup" and line.mark == "failed"
        ]
        load = whole.pickup[trip].sum(axis=0) + unlisted + whole.carried[failed].sum(axis=0)
        return list(load.round(9).clip(0))

    def _fill(self, columns: StopColumns, move_cost: float) -> None:
        whole, fleet, shifts = self.day.problem, self.day.problem._fleet, self.shifts
        positions = [shift.position for shift in shifts]
        locked = [self._locks(k, shift) for k, shift in enumerate(shifts)]
        vehicles = []
        for k, shift in enumerate(shifts):
            vehicle, head = shift.vehicle, len(self.heads[k])
            most = None if vehicle.max_stops is None else vehicle.max_stops + head
            skills = vehicle.skills | {_on_board(k)}
            vehicles.append(altered(vehicle, skills=skills, locked=locked[k], steps=(), max_stops=most))
        allowed = {id(None): None} | {
            id(rows): np.flatnonzero(np.isin(self.rows, rows) | (self.rows < 0)).astype(np.int32)
            for rows in fleet.allowed
            if rows is not None
        }
        shifts_at: dict[int, list[int]] = {}
        for k, position in enumerate(positions):
            shifts_at.setdefault(position, []).append(k)
        usual = whole._preferences
        preferred = tuple(frozenset(k for v in each for k in shifts_at.get(v, ())) for each in usual.vehicles)
        was_on = np.full(len(self.rows), -1, np.int32)
        for k, shift in enumerate(shifts if move_cost else ()):
            rows = self.row_of[
                [line.index or 0 for line in shift.history.ahead if line.kind != "reload"]
                if shift.history
                else []
            ]
            was_on[rows[rows >= 0]] = k
        vars(self.problem).update(
            vehicles=tuple(vehicles),
            drivers=self._drivers(),
            _columns=columns,
            _fleet=Fleet(
                start=np.array([shift.start for shift in shifts], np.int32),
                end=fleet.end[positions],
                opens=np.array([shift.opens for shift in shifts], np.float64),
                closes=fleet.closes[positions],
                capacity=fleet.capacity[positions],
                reload_places=tuple(fleet.reload_places[v] for v in positions),
                allowed=tuple(allowed[id(fleet.allowed[v])] for v in positions),
                locked=tuple(locked),
                steps=tuple(locked),
            ),
            **{
                key: tuple(getattr(whole, key)[v] for v in positions)
                for key in ("_travels", "_legs", "_traffic")
            },
            _driver_of=whole._driver_of[positions],
            _preferences=Preferences(
                preferred, columns.preferred_set, np.append(usual.penalty, 0)[self.rows]
            ),
            _moves=Moves(was_on, move_cost) if move_cost else None,
            _stop_index=StopIndex(columns),
            _vehicle_index=NameIndex(tuple(vehicle.name for vehicle in vehicles)),
            _has_whole_times=any(b.only_on_duty for v in vehicles for b in v.breaks)
            and whole._has_whole_times,
        )

    def _locks(self, k: int, shift: Shift) -> tuple[int, ...]:
        history, own = shift.history, self.day.problem._fleet.locked[shift.position]
        made = 0 if history is None else sum(line.kind != "waypoint" for line in history.calls)
        ahead = list(own[made:]) if shift.reload is None else []
        if (
            history
            and history.reaches_reload is not None
            and ahead[:1] != [reload := history.ahead[0].index or 0]
        ):
            ahead.insert(0, reload)
        rows = [visit if visit < 0 else self.row_of.item(visit) for visit in ahead if visit not in self.made]
        is_open = [visit < 0 or self.row_of[visit] >= 0 for visit in ahead if visit not in self.made]
        return (*self.heads[k], *(row for row, kept in zip(rows, is_open, strict=True) if kept))

    def _drivers(self) -> tuple[object, ...]:
        """Less the shifts that are over."""
        whole = self.day.problem
        worked = [0.0] * (len(whole.drivers) + 1)
        again = {id(shift.history): shift.opens for shift in self.shifts if shift.reload}
        for history in self.day.histories:
            if history.is_ending:
                ends = again.get(id(history), history.past[-1].start)
                worked[whole._driver_of[history.vehicle]] += ends - history.past[0].start
        return tuple(
            driver
            if (most := driver.max_total_shift) is None
            else altered(driver, max_total_shift=max(most - time, 0))
            for driver, time in zip(whole.drivers, worked, strict=False)
        )


def _taken(whole: StopColumns, rows: np.ndarray, plain: int) -> StopColumns:
    """Those rows. Row -1 is a stop that asks for nothing."""
    blank, known = rows < 0, rows.tolist()
    defaults = {each.name: each.absent for each in STOP_FIELDS} | {"max_ride": np.inf}
    arrays = {}
    for name in (
        *(f.name for f in fields(StopScalars)),
        "place",
        "demand",
        "pickup",
        "carried",
        "skill_set",
        "preferred_set",
    ):
        arrays[name] = getattr(whole, name)[rows]
        arrays[name][blank] = defaults.get(name, 0)
    offsets, at = gathered(whole.window_offsets[rows.clip(0)], np.diff(whole.window_offsets)[rows.clip(0)])
    by_type: dict[str, Any] = {
        name: {
            key: {new: times[row] for new, row in enumerate(known) if row in times}
            for key, times in getattr(whole, name).items()
        }
        for name in ("service_per_type", "setup_per_type")
    }
    names = tuple(f"\0anchor {new}" if row < 0 else whole.names[row] for new, row in enumerate(known))
    return replace(
        whole,
        **arrays,
        **by_type,
        plain=plain,
        names=names,
        window_offsets=offsets,
        windows=whole.windows[at],
        descriptions={},
        extras={},
    )


def _clear(columns: StopColumns, row: int) -> None:
    columns.service[row] = columns.setup[row] = columns.finish_in_window[row] = 0
    columns.release[row], columns.due[row] = -np.inf, np.inf
    for times in (*columns.service_per_type.values(), *columns.setup_per_type.values()):
        times.pop(row, None)  # type: ignore[attr-defined]


def _with_skills(columns: StopColumns, more: dict[int, str]) -> StopColumns:
    more = {row: skill for row, skill in more.items() if row >= 0}
    more |= {columns.partner(row): skill for row, skill in more.items() if row >= columns.plain}
    numbers = columns.skill_set.tolist()
    sets = {
        (n, skill): columns.skill_sets[n] | {skill} for n, skill in {(numbers[r], s) for r, s in more.items()}
    }
    needs = (sets[n, more[row]] if row in more else columns.skill_sets[n] for row, n in enumerate(numbers))
    skill_set, skill_sets = numbered_sets(needs)
    return replace(columns, skill_set=skill_set, skill_sets=skill_sets)


def _with_windows(columns: StopColumns, others: dict[int, Sequence[Window]]) -> StopColumns:
    more_offsets, more = window_columns(list(others.values()))
    firsts, counts = columns.window_offsets[:-1].copy(), np.diff(columns.window_offsets)
    firsts[list(others)], counts[list(others)] = (
        len(columns.windows) + more_offsets[:-1],
        np.diff(more_offsets),
    )
    offsets, at = gathered(firsts, counts)
    return replace(columns, window_offsets=offsets, windows=np.concatenate([columns.windows, more])[at])
