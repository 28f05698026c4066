"""The scalar fields of stops and vehicles, a row each.

Validation, columns, ticks, JSON and the reading of plain sheet columns all follow from these rows. A new
field needs a row here, a place in its class's signature and, for a stop, one in `Problem.from_arrays`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem import clock, values

Quantity: TypeAlias = Literal["time", "duration", "shift", "distance", "count", "number", "flag", "text"]
"""A "time" is on the clock, and a "shift" is a duration that is counted from the start of the shift."""
Side: TypeAlias = Literal["up", "down"]


@dataclass(frozen=True)
class Field:
    name: str
    """In Python, and among the columns that go to the core."""
    quantity: Quantity
    default: Any = None
    safe_side: Side | None = None
    """Up for what is spent or waited for, and down for a limit. None if the core takes it some other way."""
    key: str | None = None
    """In JSON. None where the format has more to say than the plain value, as with `header`."""
    header: str | None = None
    most: int = values.MAX_COUNT
    """Of a count."""
    by_type: bool = False
    """A stop may give another value for each type of vehicle."""
    of_shipment: bool = False
    """A shipment has one for both its ends."""

    @cached_property
    def absent(self) -> float:
        """In a column of numbers, where none is given."""
        if self.default is not None:
            return float(self.default)
        return {"up": -math.inf, "down": math.inf, None: math.nan}[self.safe_side]

    def checked(self, value: Any) -> Any:
        """As it is stored. A limit that is infinite is none."""
        if value is self.default:
            return value
        endless = self.safe_side == "down"
        match self.quantity:
            case "text":
                return values.text(value, self.name)
            case "flag":
                return values.flag(value, self.name)
            case "count":
                return values.whole(value, self.name, most=self.most)
            case "time":
                return values.limit(clock.moment(value, self.name, endless=endless))
            case "duration" | "shift":
                return values.limit(values.duration(value, self.name, endless=endless))
        return values.limit(values.number(value, self.name, endless=endless))

    def column(self, given: Sequence[Any]) -> NDArray[Any]:
        if self.quantity == "flag":
            return np.array(given, bool)
        numbers = np.array(given, np.float64)
        numbers[np.isnan(numbers)] = self.absent
        return numbers.astype(np.int32) if self.quantity == "count" and self.default is not None else numbers

    def is_given(self, column: NDArray[Any]) -> bool:
        return not (np.isnan(column) if math.isnan(self.absent) else column == self.absent).all()

    def from_column(self, number: float, its_clock: clock.Clock) -> Any:
        if not math.isfinite(number):
            return None
        if self.quantity == "time":
            return its_clock.claim(number)
        return bool(number) if self.quantity == "flag" else values.plain(number)


STOP_FIELDS = (
    Field("service", "duration", 0, "up", key="service", header="service", by_type=True),
    Field("setup", "duration", 0, "up", key="setup", header="setup", by_type=True),
    Field("release", "time", None, "up", key="release", header="release"),
    Field("priority", "count", 0, key="priority", most=values.MAX_PRIORITY, of_shipment=True),
    Field("prize", "number", key="prize", header="prize", of_shipment=True),
    Field("due", "time", None, "down", key="due", header="late after"),
    Field("late_per_hour", "number", 3600, key="late_per_hour"),
    Field("finish_in_window", "flag", False, "up", key="finish_in_window", header="finish in window"),
    Field("preferred_penalty", "number", of_shipment=True, header="usual driver penalty"),
)
SHARED_BY_ENDS = tuple(field for field in STOP_FIELDS if field.of_shipment)
MAX_RIDE = Field("max_ride", "duration", None, "down", key="max_ride", of_shipment=True)
SHIPMENT_FIELDS = (*SHARED_BY_ENDS, MAX_RIDE)

VEHICLE_FIELDS = (
    Field("description", "text", "", key="description"),
    Field("count", "count", 1, key="count", header="count"),
    Field("type", "text", key="type", header="type"),
    Field("profile", "text", header="profile"),
    Field("fixed_start", "flag", False, "up", key="fixed_start", header="fixed start"),
    Field("shift_limit", "shift", None, "down", key="shift_limit", header="shift limit"),
    Field("max_stops", "count", None, "down", key="max_tasks", header="max stops", most=2**64),
    Field("max_driving", "duration", None, "down", key="max_travel_time", header="max driving"),
    Field("max_distance", "distance", None, "down", key="max_distance", header="max distance"),
    Field("overtime_after", "shift", None, "down", header="overtime after"),
    Field("speed_factor", "number", 1, header="speed factor"),
    Field("min_paid", "shift", 0, "up", key="min_paid", header="min paid"),
    Field("loading", "duration", 0, "up", key="loading", header="loading"),
    Field("latest_start", "time", None, "down", key="latest_start", header="latest start"),
    Field("max_work", "shift", None, "down", key="max_work", header="max work"),
    Field("end_empty", "flag", False, "up", key="end_empty", header="end empty"),
)


@dataclass(frozen=True, eq=False)
class StopScalars:
    """A column for each of `STOP_FIELDS`, which holds its `absent` where none is given."""

    service: NDArray[np.float64]
    setup: NDArray[np.float64]
    release: NDArray[np.float64]
    priority: NDArray[np.int32]
    prize: NDArray[np.float64]
    due: NDArray[np.float64]
    late_per_hour: NDArray[np.float64]
    finish_in_window: NDArray[np.bool_]
    preferred_penalty: NDArray[np.float64]
    max_ride: NDArray[np.float64]
    """A shipment's is at its delivery."""


def checked(fields: Sequence[Field], arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {field.name: field.checked(arguments[field.name]) for field in fields}


def names_of(fields: Sequence[Field], *quantities: Quantity, safe_side: Side | None = None) -> list[str]:
    return [f.name for f in fields if f.quantity in quantities and safe_side in (None, f.safe_side)]
