"""Which rules the screen understands, and masks of the others on stops and vehicles.

A rule is a field of what the user describes. One that is not listed here is unknown to the screen, so a route
that uses it is always timed and checked in full.
"""

from __future__ import annotations

from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.rules import LIMITS
from shiftroute.problem import Break, Costs, Problem, Reload, Rest, Shipment, Stop, Vehicle
from shiftroute.problem.fields import SHIPMENT_FIELDS, STOP_FIELDS
from shiftroute.problem.traffic import all_periods
from shiftroute.timing.segments import Flags

EXACT: dict[type, str] = {
    Problem: "stops shipments vehicles travel name goal balance",
    Stop: "name location demand pickup service setup windows skills priority prize release "
    "service_per_type setup_per_type description extra",
    Shipment: "pickup delivery amount skills priority prize",
    Vehicle: "name count start end capacity hours fixed_start skills allowed type profile speed_factor costs "
    f"overtime_after min_paid reloads steps locked description extra {' '.join(LIMITS)}",
    Costs: "fixed duration driving distance task overtime toll",
    Reload: "location service name",
}
AS_A_FILTER: dict[type, str] = {
    Problem: "relations drivers traffic",
    Stop: "several_windows due late_per_hour finish_in_window preferred preferred_penalty",
    Shipment: "max_ride preferred preferred_penalty",
    Vehicle: "breaks rest loading latest_start end_empty",
    Break: "duration windows max_load name description only_on_duty interrupts",
    Rest: "after duration counts",
    Reload: "windows",
}
"""Under these the screen may see room where there is none, but never the reverse."""

_BLANKS: dict[type, Any] = {
    type(blank): blank for blank in (Vehicle(""), Costs(), Reload(0), Break(0), Rest(0, 0))
}


class RuleMasks:
    """A bit for each rule that the screen does not know exactly. A route has the union."""

    def __init__(self, problem: Problem) -> None:
        self.stops: NDArray[np.int64] = np.zeros(len(problem._columns), np.int64)
        self.vehicles: NDArray[np.int64] = np.zeros(len(problem.vehicles), np.int64)
        self.unknown = 0
        """The bits of the rules in use that it does not know even as a filter."""
        rules = [(kind, name) for kind in (Problem, Stop, Shipment, *_BLANKS) for name in _inexact(kind)]
        for bit, (kind, name) in enumerate(rules):
            flag = 1 << min(bit, 62)  # Any beyond share a bit, which errs on the safe side.
            if kind in (Stop, Shipment):
                self.stops[_stops_with(problem, name)] |= flag
            elif kind is Problem:
                self.vehicles |= flag * (getattr(problem, name) != signature(kind).parameters[name].default)
            else:
                self.vehicles[_vehicles_with(problem, kind, name)] |= flag
            if name not in AS_A_FILTER.get(kind, "").split() or (name == "traffic" and _speeds_up(problem)):
                self.unknown |= flag
        self.unknown &= int(np.bitwise_or.reduce(self.stops) | np.bitwise_or.reduce(self.vehicles))


def _speeds_up(problem: Problem) -> bool:
    """The screen drives at the usual pace, which is a bound only if traffic is never quicker."""
    return any((period.factor or 0) < 1 for period in all_periods(problem.traffic))


def _inexact(kind: type) -> list[str]:
    names = [*signature(kind).parameters, *(["several_windows"] if kind is Stop else [])]
    return [name for name in names if name not in EXACT.get(kind, "").split()]


def _stops_with(problem: Problem, name: str) -> Flags:
    """All of them, for a field that has no column of numbers or of sets."""
    columns = problem._columns
    if name == "several_windows":
        return np.diff(columns.window_offsets) > 1
    if (sets := getattr(columns, f"{name}_set", None)) is not None:
        return np.asarray(sets > 0)
    for field in (*STOP_FIELDS, *SHIPMENT_FIELDS):
        if field.name == name:
            column = getattr(columns, name)
            return np.asarray(~np.isnan(column) & (column != field.absent))
    return np.ones(len(columns), bool)


def _vehicles_with(problem: Problem, kind: type, name: str) -> list[int]:
    usual = getattr(_BLANKS[kind], name)
    return [
        index
        for index, v in enumerate(problem.vehicles)
        for part in (v, v.costs, *v._rests, *v.breaks, *v.reloads)
        if isinstance(part, kind) and getattr(part, name) != usual
    ]
