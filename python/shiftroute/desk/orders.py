"""A new order: the times at which it fits, and the day with it booked."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from msgspec import structs

from shiftroute.booking.bookings import MAX_SLOTS, Bookings, Quote
from shiftroute.desk.day import Cell, Day, Sheet
from shiftroute.desk.holding import held
from shiftroute.desk.routes import stored
from shiftroute.desk.sheets import with_cells, with_column, with_row
from shiftroute.desk.state import State
from shiftroute.errors import InputError
from shiftroute.problem import Problem
from shiftroute.problem.values import DAY, WEEKDAYS, Window
from shiftroute.report.units import Units, figure

_HOUR = 3600
_MOST_OFFERED = 12


class Offer:
    """`look` reads a day. `cells` are those of the order's row."""

    def __init__(self, state: State, look: Callable[[Day], State], cells: Mapping[int, Cell]) -> None:
        self._state, self._plan = state, state.plan
        self.day = structs.replace(state.day, stops=with_row(state.day.stops, cells))
        self._reading = reading = look(self.day).reading
        if reading.problem is None:
            headers = [f"{header}: " for header in state.day.stops.headers]
            said = (("" if f.column is None else headers[f.column]) + f.text for f in reading.faults)
            raise InputError(" ".join(said).replace("This cell", "The order"))
        row = len(state.day.stops.rows)
        new = [at for at, its_row in enumerate(reading.row_of_stop.values()) if its_row == row]
        if not new:
            raise InputError("Give the order a name of its own, and a place.")
        if new[0] in reading.problem._unlocated:
            pin = next(pin for pin in reversed(reading.pins) if pin["point"] is None)
            near = " or ".join(f'"{each["label"]}"' for each in pin["candidates"])
            raise InputError(f"That address was not found: {pin['doubt']}." + f" Is it {near}?" * bool(near))
        self.name = str(reading.problem._columns.names[new[0]])
        self._stop = reading.problem._stop(new[0])
        self._is_simple = len(new) == 1 and new[0] < reading.problem._columns.plain
        self._bookings = Bookings(
            replace(self._plan, problem=held(self._plan, structs.replace(state.day, pinned={})))
        )

    def slots(self) -> dict[str, Any]:
        """The cheapest first."""
        if not self._is_simple:
            return {
                "slots": [],
                "why": "It takes more than one visit, so it needs the day to be planned again.",
            }
        problem, units = self._plan.problem, Units.of(self._plan)
        fitting = [quote for quote in self._bookings.quote(self._stop, self._hours()) if quote.fits]
        fitting.sort(key=lambda quote: quote.added_cost or 0)
        why = "" if fitting else self._bookings.quote(self._stop)[0].detail or "No hour is left for it."
        priced = has_prices(problem)
        slots = [
            {
                "slot": quote.slot,
                "when": units.window(quote.slot or (0, 0)),
                "route": quote.route,
                "adds": figure(cost) if priced else units.duration(cost),
            }
            for quote in fitting[:_MOST_OFFERED]
            for cost in [max(quote.added_cost or 0, 0)]
        ]
        found = {pin["address"] for pin in self._state.reading.pins if "address" in pin}
        doubts = [
            pin["doubt"] for pin in self._reading.pins if pin.get("doubt") and pin["address"] not in found
        ]
        return {"slots": slots, "why": why, "doubt": next(iter(doubts), "")}

    def booked(self, slot: Window) -> tuple[Day, Quote]:
        """The slot becomes the order's window, so that no later plan breaks the promise."""
        (quote,) = self._bookings.quote(self._stop, [slot])
        if not quote.fits:
            raise InputError(f"That time is no longer free. {quote.detail}")
        routes = stored(self._bookings.accept(quote))
        promised = quote._job.windows[0] if quote._job and hasattr(quote._job, "windows") else slot
        return structs.replace(self.day, stops=self._with_window(promised), routes=routes, marks=[]), quote

    def _hours(self) -> list[Window]:
        """Each hour of the clock in which a vehicle is at work."""
        plan, clock = self._plan, self._plan.problem._time
        fleet, hours = plan.problem._fleet, set[int]()
        for opens, closes in set(zip(fleet.opens.tolist(), fleet.closes.tolist(), strict=True)):
            first, last = max(opens, plan.now or opens), min(closes, opens + DAY)
            hours.update(range(int(clock.local(first) // _HOUR), math.ceil(clock.local(last) / _HOUR)))
        spans = (
            (clock.from_local(hour * _HOUR), clock.from_local((hour + 1) * _HOUR)) for hour in sorted(hours)
        )
        return [(max(opens, plan.now or opens), closes) for opens, closes in spans][:MAX_SLOTS]

    def _with_window(self, window: Window) -> Sheet:
        sheet, reading, problem = self.day.stops, self._reading, self._plan.problem
        opens, closes = (problem._time.local_datetime(time) for time in window)
        weekday = WEEKDAYS[int(window[0] // DAY) % 7][:3] if problem._source.weekdays else ""
        day = f"{opens:%Y-%m-%d}" if problem._time.dated else weekday
        timed = [at for at, meaning in enumerate(reading.meanings["stops"]) if _is_time(meaning)]
        cells: dict[int, Cell] = dict.fromkeys(timed, "")
        ends = reading.columns("from")[:1] + reading.columns("to")[:1]
        if len(ends) == 2 and not day:
            cells |= {ends[0]: f"{opens:%H:%M}", ends[1]: f"{closes:%H:%M}"}
        else:
            if not (found := reading.columns("window")):
                sheet, found = with_column(sheet, "window"), [len(sheet.headers)]
            cells[found[0]] = f"{day} {opens:%H:%M}-{closes:%H:%M}".strip()
        return with_cells(sheet, {(len(sheet.rows) - 1, column): cell for column, cell in cells.items()})


def has_prices(problem: Problem) -> bool:
    """Without any, a plan's cost is its duration."""
    return any(vehicle.costs != type(vehicle.costs)() for vehicle in problem.vehicles)


def _is_time(meaning: str) -> bool:
    return meaning.partition(" ")[0] in ("from", "to", "window", "days", "date")
