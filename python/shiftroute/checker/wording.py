"""Figures and names as a dispatcher reads them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import timedelta

from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.values import DAY, EPOCH, WEEKDAYS, counted


def figure(value: float) -> str:
    if not math.isfinite(value):
        return "any amount"
    return (
        f"{value:,.0f}"
        if value == round(value)
        else f"{value:,.{3 if abs(value) >= 1 else 6}f}".rstrip("0").rstrip(".")
    )


def listed(parts: Iterable[str], joint: str = "and") -> str:
    *most, last = parts
    return f"{', '.join(most)} {joint} {last}" if most else last


def vehicle_name(vehicle: Vehicle, number: int | None = None) -> str:
    """As in `Route.name`; a bare number gets the word "vehicle" before it."""
    name = f"vehicle {vehicle.name}" if str(vehicle.name).isdecimal() else str(vehicle.name)
    if number is None or (vehicle.count == 1 and number == 1):
        return name
    return f"{name} (number {number})" if name != str(vehicle.name) else f"{name} {number}"


class Wording:
    """Minutes and clock times where the problem is known to be in seconds; bare numbers elsewhere."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def length(self, time: float) -> str:
        if not self._problem._time.in_seconds:
            return figure(time)
        if time < 60 or (time < 300 and time % 60):
            return f"{figure(time)} seconds" if time < 10 and time % 1 else counted(round(time), "second")
        hours, minutes = divmod(round(time / 60), 60)
        return " ".join(counted(n, unit) for n, unit in ((hours, "hour"), (minutes, "minute")) if n)

    def moment(self, time: float) -> str:
        """On the local clock."""
        its_clock = self._problem._time
        if not its_clock.shows(time):
            return figure(time)
        days, seconds = divmod(round(its_clock.local(time)), DAY)
        clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (
            f":{seconds % 60:02}" if seconds % 60 else ""
        )
        if its_clock.dated or days > 365:
            return f"{EPOCH + timedelta(days):%Y-%m-%d} {clock}"
        if self._problem._source.weekdays and days < len(WEEKDAYS):
            return f"{clock} on {WEEKDAYS[days]}"
        return f"{clock} on day {days + 1}" if days else clock

    def count(self, number: float) -> str:
        return figure(number)

    def distance(self, distance: float) -> str:
        if not (self._problem._places.geographic or self._problem._source.metres):
            return figure(distance)
        if distance < 1000:
            return f"{figure(distance if distance < 10 else round(distance))} m"
        return f"{figure(round(distance / 1000, 1))} km"

    def load(self, amount: float, dim: int) -> str:
        unit = self._load_unit(dim)
        return f"{figure(amount)} {unit}" if unit and math.isfinite(amount) else figure(amount)

    def dimension(self, dim: int) -> str:
        """Says which kind of load is meant, where no unit does."""
        return (
            f" in dimension {dim + 1}" if self._problem._columns.dims > 1 and not self._load_unit(dim) else ""
        )

    def _load_unit(self, dim: int) -> str:
        units = self._problem._source.load_units
        return units[dim] if dim < len(units) else ""

    def stop(self, row: int) -> str:
        columns = self._problem._columns
        return f"{columns.kind(row)} {columns.names[row]!r}"

    def skills(self, skills: Iterable[object]) -> str:
        names = sorted(map(repr, skills))
        return f"the skill{'s' * (len(names) > 1)} {listed(names)}"
