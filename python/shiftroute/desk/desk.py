"""Answers the browser: one request at a time, each against the revision of the day that it was made on."""

from __future__ import annotations

import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from shiftroute import formats
from shiftroute.addresses.match import Match
from shiftroute.desk import edits, sheets
from shiftroute.desk.board import Board, reasons
from shiftroute.desk.day import Day
from shiftroute.desk.edits import Bench, Edit, at_its_time
from shiftroute.desk.example import example
from shiftroute.desk.notices import sentence
from shiftroute.desk.orders import Offer, has_prices
from shiftroute.desk.parts import Parts, part_of
from shiftroute.desk.reading import KINDS, Reading, choice
from shiftroute.desk.routes import stored
from shiftroute.desk.search import Search
from shiftroute.desk.state import State
from shiftroute.desk.surroundings import Surroundings
from shiftroute.desk.workspace import StaleError, Workspace
from shiftroute.errors import InputError, ShiftrouteError
from shiftroute.plan import Plan
from shiftroute.report.units import Units, figure
from shiftroute.service.context import gathered_warnings

T = TypeVar("T")
_KEPT = 4
"""Readings, and versions of days. Each reading holds a table of road times."""
_log = logging.getLogger("shiftroute.server")


class Undo(Edit):
    by: int = -1


class Start(Edit):
    """Of a search."""


class Stop(Edit):
    pass


class Desk:
    def __init__(self, folder: Path, around: Surroundings) -> None:
        self._workspace, self.around, self._turn = Workspace(folder), around, threading.RLock()
        self._readings, self._states = OrderedDict[Any, Reading](), OrderedDict[Any, State]()
        self._matches: dict[str, Match] = {}
        self._searches: dict[int, Search] = {}
        self._outcomes: dict[int, dict[str, str]] = {}
        """How each day's search ended, until a tab has been told."""

    def close(self) -> None:
        """Searches keep their best."""
        for search in list(self._searches.values()):
            search.wants_stop = True
            search.join()
        with self._turn:
            self._workspace.close()

    def days(self) -> list[dict[str, object]]:
        with self._turn:
            return self._workspace.days()

    def begin(self, name: str, files: list[sheets.File], is_example: bool) -> int:
        """The fleet and the settings carry over from the latest day."""
        with self._working():
            if is_example:
                return self._workspace.add(example(self.around))
            day = Day(name, sheets.FIRST_STOPS, sheets.FIRST_FLEET)
            if last := self._workspace.latest():
                day = replace(day, fleet=last.fleet, options=last.options)
            if files:
                brought = sheets.brought(files)
                day = replace(
                    edits.with_brought(day, brought, self._workspace.meanings), name=brought.name or name
                )
            else:
                day = replace(day, options=replace(day.options, group_by=None))
            return self._workspace.add(self._within_limits(day))

    def remove(self, number: int) -> None:
        with self._turn:
            if search := self._searches.get(number):
                search.wants_stop = True
            self._workspace.remove(number)

    def answer(self, number: int, revision: int, edit: Edit | None, had: list[str]) -> dict[str, Any]:
        """The view of the day after the edit. One that is refused leaves the day as it was, and says why."""
        with self._working():
            try:
                told = self._edit(number, revision, edit) if edit else {}
            except ShiftrouteError as error:
                told = {"refused": sentence(str(error)), "stale": isinstance(error, StaleError)}
            return self._view(number, had) | self._outcomes.pop(number, {}) | told

    def slots(self, number: int, order: edits.Book) -> dict[str, Any]:
        with self._working():
            at = at_its_time(order, self._bench(number))
            return Offer(at.state, at.look, order.cells).slots()

    def reasons(self, number: int, names: list[str]) -> dict[str, str]:
        """Out of turn, so that no edit waits for them."""
        with self._working():
            state = self._state(number)
            plan = state.proposal or state.plan
        return reasons(plan, names, state.day.pinned)

    def find(self, text: str) -> list[dict[str, Any]]:
        (match,) = self.around.finder.find([text]) if self.around.finder else [Match("none", None)]
        return list({m.location: choice(m) for m in (match, *match.candidates) if m.location}.values())

    def plan(self, number: int, render: Callable[[Plan], T]) -> T:
        with self._working():
            return render(self._state(number).handed_out)

    def file(self, number: int, suffix: str) -> bytes:
        return self.plan(number, lambda plan: formats.render_plan(plan, f"plan.{suffix}"))

    @contextmanager
    def _working(self) -> Iterator[None]:
        """The warnings that matter are a reading's, which gathers its own."""
        with self._turn, gathered_warnings():
            yield

    def _state(self, number: int) -> State:
        head = self._workspace.head(number)
        load = partial(self._workspace.load, number, head.version)
        return _kept(self._states, (number, head.revision), lambda: self._look(number, load()))

    def _look(self, number: int, day: Day) -> State:
        corrections, options = self._workspace.corrections_before(number) | day.corrections, day.options
        given = (
            day.name,
            day.stops,
            day.fleet,
            corrections,
            options.rushes,
            options.group_by,
            options.timezone,
        )
        read = partial(Reading, day, corrections, self.around, self._matches)
        return State(day, _kept(self._readings, msgspec.msgpack.encode(given), read))

    def _bench(self, number: int) -> Bench:
        return Bench(self._state(number), partial(self._look, number), self._workspace.meanings)

    def _within_limits(self, day: Day) -> Day:
        rows = max(len(day.stops.rows), len(day.fleet.rows))
        if rows > (most := self.around.most_stops):
            raise InputError(f"There are {rows:,} rows, and this desk takes up to {most:,}.")
        return day

    def _edit(self, number: int, revision: int, edit: Edit) -> dict[str, Any]:
        if isinstance(edit, Stop):
            if search := self._searches.get(number):
                search.wants_stop = True
            return {}
        if self._workspace.head(number).revision != revision:
            raise StaleError
        if number in self._searches:
            raise InputError("The routes are being planned. Wait for that, or press Stop.")
        if isinstance(edit, Undo):
            head = self._workspace.head(number)
            self._workspace.step(number, revision, -1 if edit.by < 0 else 1)
            return {"said": f"Undone: {head.undo}" if edit.by < 0 else head.redo}
        at = at_its_time(edit, self._bench(number))
        if isinstance(edit, Start):
            finish = partial(self._finish, number, revision, at.state)
            self._searches[number] = search = Search(at.state, self.around.most_seconds, finish)
            search.start()
            return {}
        day, label, *plan = edit.apply(at)
        after = self._save(number, revision, replace(day, proposal=None), label, *plan)
        return {"said": label + (_effect(at.state.plan, after.plan) if isinstance(edit, edits.Move) else "")}

    def _save(self, number: int, revision: int, day: Day, label: str, plan: Plan | None = None) -> State:
        state = self._look(number, self._within_limits(day))
        if plan is not None:
            state.base = plan
        _ = state.current, state.proposal  # A day that could not be shown is not saved.
        self._workspace.save(number, revision, day, label)
        return _kept(self._states, (number, revision + 1), lambda: state)

    def _finish(self, number: int, revision: int, state: State, outcome: Plan | Exception) -> None:
        with self._working():
            del self._searches[number]
            try:
                if isinstance(outcome, Exception):
                    raise outcome
                if state.day.now is None:
                    self._save(
                        number, revision, replace(state.day, routes=stored(outcome)), "Planned the routes"
                    )
                    self._outcomes[number] = {"said": "Planned the routes"}
                else:
                    self._save(
                        number, revision, replace(state.day, proposal=stored(outcome)), "Planned again"
                    )
            except ShiftrouteError as error:
                self._outcomes[number] = {"refused": sentence(str(error))}
            except Exception:
                _log.exception("a search failed")
                self._outcomes[number] = {"refused": "The planning failed. The day is as it was."}

    def _view(self, number: int, had: list[str]) -> dict[str, Any]:
        state, head, part = self._state(number), self._workspace.head(number), Parts()
        day, reading, search = state.day, state.reading, self._searches.get(number)
        if reading.sheets_shown is None:
            tables = {
                kind: {"headers": sheet.headers, "rows": sheet.rows, "meanings": reading.meanings[kind]}
                for kind, sheet in zip(KINDS, (day.stops, day.fleet), strict=True)
            }
            notices = {"faults": reading.faults, "doubts": reading.doubts}
            reading.sheets_shown = {
                key: part_of(each)
                for key, each in (tables | {"notices": notices, "pins": reading.pins}).items()
            }
        plan = (search and search.best()) or state.proposal or state.current
        board = plan and Board(state, plan, part)
        return {
            "id": number,
            "name": day.name,
            **head._asdict(),
            **{key: part(each) for key, each in reading.sheets_shown.items()},
            "options": day.options,
            "ready": reading.problem is not None,
            "search": search and {"fraction": search.fraction},
            "plan": board and board.shown(),
            "changes": board.changes() if board and plan is state.proposal else None,
            "parts": part.without(had),
        }


def _kept(cache: OrderedDict[Any, T], key: Any, make: Callable[[], T]) -> T:
    if key not in cache:
        cache[key] = make()
    cache.move_to_end(key)
    if len(cache) > _KEPT:
        cache.popitem(last=False)
    return cache[key]


def _effect(before: Plan, after: Plan) -> str:
    more, said = after.cost - before.cost, []
    if 0.5 <= abs(more) < float("inf"):
        amount = (
            f"costs {figure(abs(more))}" if has_prices(after.problem) else Units.of(after).duration(abs(more))
        )
        said.append(f"{amount} {'more' if more > 0 else 'less'}")
    if len(after.violations) > len(before.violations):
        said.append("and it breaks a rule" if said else "it breaks a rule")
    return f": {', '.join(said)}" if said else ""
