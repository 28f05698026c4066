"""A problem's stops as NumPy columns, in the user's own numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.problem.clock import NUMBERS, Clock
from shiftroute.problem.fields import MAX_RIDE, SHARED_BY_ENDS, STOP_FIELDS, StopScalars, names_of
from shiftroute.problem.memory import require_memory
from shiftroute.problem.stop import Shipment, Stop
from shiftroute.problem.values import ANYTIME, Location, Name, Window, counted, plain

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
StopKind: TypeAlias = Literal["stop", "pickup", "delivery"]


@dataclass(frozen=True, eq=False)
class StopColumns(StopScalars):
    """One row a stop: the `plain` ones first, then each shipment's pickup and its delivery.

    Both ends of a shipment carry its skills, priority and preferred vehicles.
    Its prize is at the pickup, with 0 at the delivery.
    """

    plain: int
    names: Sequence[Name]
    place: Indices
    demand: Floats
    """(n, dims), as are `pickup` and `carried`; dims may be 0. Zero at a shipment's ends."""
    pickup: Floats
    carried: Floats
    """A shipment's amount: positive at its pickup, negative at its delivery."""
    window_offsets: NDArray[np.int64]
    windows: Floats
    """(w, 2): at least one a stop, sorted and disjoint. An open end is infinite."""
    skill_set: Indices
    """The stop needs `skill_sets[skill_set[i]]`. Set 0 is the empty one."""
    preferred_set: Indices
    """Likewise, the names of the vehicles and drivers that it prefers."""
    preferred_sets: tuple[frozenset[Name], ...] = (frozenset(),)
    skill_sets: tuple[frozenset[Name], ...] = (frozenset(),)
    service_per_type: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """Vehicle type -> row -> time, for the rows that give one."""
    setup_per_type: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    descriptions: Mapping[int, str] = field(default_factory=dict)
    extras: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.place)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StopColumns):
            return NotImplemented
        return all(_same(getattr(self, f.name), getattr(other, f.name)) for f in fields(self))

    @property
    def dims(self) -> int:
        return int(self.demand.shape[1])

    @property
    def timed_types(self) -> set[str]:
        """The types of vehicle for which some stop has a service or set-up time of its own."""
        return {*self.service_per_type, *self.setup_per_type}

    def times_of_types(self) -> list[float]:
        """Every service and set-up time that holds for one type of vehicle."""
        tables = (*self.service_per_type.values(), *self.setup_per_type.values())
        return [time for rows in tables for time in rows.values()]

    def moments(self) -> Floats:
        """Every stop's times on the clock, other than its windows. Those not given are infinite."""
        return np.concatenate([getattr(self, name) for name in names_of(STOP_FIELDS, "time")])

    def not_before(self) -> Floats:
        """For each stop, a time before which it is not served, whatever its windows. It may be -inf."""
        return np.asarray(
            np.max([getattr(self, n) for n in names_of(STOP_FIELDS, "time", safe_side="up")], 0)
        )

    def kind(self, row: int) -> StopKind:
        return "stop" if row < self.plain else "delivery" if (row - self.plain) % 2 else "pickup"

    def partner(self, row: int) -> int:
        """The other end of a shipment, or -1."""
        return -1 if row < self.plain else self.plain + ((row - self.plain) ^ 1)

    def partners(self) -> Indices:
        result = np.full(len(self), -1, np.int32)
        result[self.plain :] = self.plain + (np.arange(len(self) - self.plain) ^ 1)
        return result

    def windows_of(self, row: int) -> Floats:
        return self.windows[self.window_offsets[row] : self.window_offsets[row + 1]]

    def for_type(self, name: str, vehicle_type: str | None) -> Floats:
        """A whole column for a type of vehicle. A copy where that type has times of its own."""
        return _overridden(getattr(self, name), getattr(self, f"{name}_per_type"), vehicle_type)

    def service_for(self, vehicle_type: str | None) -> Floats:
        return self.for_type("service", vehicle_type)

    def setup_for(self, vehicle_type: str | None) -> Floats:
        return self.for_type("setup", vehicle_type)

    def stop(self, row: int, location: Location, clock: Clock) -> Stop:
        own = row < self.plain
        windows = tuple(map(clock.claim_window, self.windows_of(row).tolist()))
        # The columns are valid already, and checking them again would be half the cost of writing a plan.
        stop = Stop.__new__(Stop)
        scalars = {
            f.name: f.from_column(getattr(self, f.name).item(row), clock)
            if own or not f.of_shipment
            else f.default
            for f in STOP_FIELDS
        }
        vars(stop).update(
            scalars,
            name=self.names[row],
            location=location,
            demand=_load(self.demand[row].tolist()),
            pickup=_load(self.pickup[row].tolist()),
            windows=() if windows == ANYTIME else windows,
            skills=self.skill_sets[self.skill_set.item(row) if own else 0],
            preferred=self.preferred_sets[self.preferred_set.item(row) if own else 0],
            service_per_type={key: rows[row] for key, rows in self.service_per_type.items() if row in rows},
            setup_per_type={key: rows[row] for key, rows in self.setup_per_type.items() if row in rows},
            description=self.descriptions.get(row, ""),
            extra=dict(self.extras.get(row, ())),
        )
        return stop

    def shipment(self, row: int, pickup: Stop, delivery: Stop) -> Shipment:
        """The shipment whose pickup is at `row`."""
        return Shipment(
            pickup,
            delivery,
            amount=self.carried[row].tolist(),
            skills=self.skill_sets[self.skill_set[row]],
            preferred=self.preferred_sets[self.preferred_set[row]],
            max_ride=MAX_RIDE.from_column(self.max_ride.item(row + 1), NUMBERS),
            **{f.name: f.from_column(getattr(self, f.name).item(row), NUMBERS) for f in SHARED_BY_ENDS},
        )


def columns_of(rows: Sequence[Stop], shipments: Sequence[Shipment], place: Indices, dims: int) -> StopColumns:
    """`rows` holds the plain stops and then the ends of `shipments`."""
    first_end = len(rows) - 2 * len(shipments)
    owners: list[Stop | Shipment] = [*rows[:first_end], *(s for s in shipments for _ in range(2))]
    require_memory(
        56 * len(rows) * dims, f"a load of {dims:,} dimensions at each stop", "use fewer dimensions"
    )
    dims = dims or next((len(load) for stop in rows for load in (stop.demand, stop.pickup) if load), 0)
    dims = dims or next((len(shipment.amount) for shipment in shipments if shipment.amount), 0)

    def loads(given: list[tuple[float, ...]], what: str) -> Floats:
        if not any(given):
            return np.zeros((len(rows), dims))
        for stop, load in zip(rows, given, strict=True):
            if load and len(load) != dims:
                raise InputError(
                    f"stop {stop.name!r}: {what} has {counted(len(load), 'dimension')}, "
                    f"where the problem has {dims}"
                )
        nothing = (0,) * dims
        return np.array([load or nothing for load in given], np.float64)

    carried = loads([owner.amount if isinstance(owner, Shipment) else () for owner in owners], "amount")
    carried[first_end + 1 :: 2] *= -1
    skill_set, skill_sets = numbered_sets(owner.skills for owner in owners)
    preferred_set, preferred_sets = numbered_sets(owner.preferred for owner in owners)
    window_offsets, windows = window_columns([stop.windows for stop in rows])
    return StopColumns(
        **scalar_columns(rows, owners, first_end),
        plain=first_end,
        names=tuple(stop.name for stop in rows),
        place=place,
        demand=loads([stop.demand for stop in rows], "demand"),
        pickup=loads([stop.pickup for stop in rows], "pickup"),
        carried=carried,
        window_offsets=window_offsets,
        windows=windows,
        skill_set=skill_set,
        skill_sets=skill_sets,
        preferred_set=preferred_set,
        preferred_sets=preferred_sets,
        service_per_type=times_by_type(stop.service_per_type for stop in rows),
        setup_per_type=times_by_type(stop.setup_per_type for stop in rows),
        descriptions={row: stop.description for row, stop in enumerate(rows) if stop.description},
        extras={row: stop.extra for row, stop in enumerate(rows) if stop.extra},
    )


def scalar_columns(
    rows: Sequence[object], owners: Sequence[object], plain: int, under: Literal["name", "key"] = "name"
) -> dict[str, Any]:
    """From objects with an attribute for each field. A row's owner is its shipment, or else itself."""
    result = {
        f.name: f.column(
            list(map(attrgetter(getattr(f, under) or f.name), owners if f.of_shipment else rows))
        )
        for f in STOP_FIELDS
    }
    result["max_ride"] = np.full(len(rows), np.inf)
    result["max_ride"][plain + 1 :: 2] = MAX_RIDE.column(list(map(attrgetter("max_ride"), owners[plain::2])))
    result["prize"][plain + 1 :: 2] *= 0  # Multiplied, so that a required shipment's NaN stays.
    return result


def _load(amounts: list[float]) -> tuple[float, ...]:
    return tuple(map(plain, amounts)) if any(amounts) else ()


def numbered_sets(rows: Iterable[Iterable[Name]]) -> tuple[Indices, tuple[frozenset[Name], ...]]:
    """`skill_set` and `skill_sets`, from each row's skills."""
    numbers: dict[frozenset[Name], int] = {frozenset(): 0}
    column = [numbers.setdefault(frozenset(skills), len(numbers)) for skills in rows]
    return np.array(column, np.int32), tuple(numbers)


def window_columns(rows: Sequence[Sequence[Window]]) -> tuple[NDArray[np.int64], Floats]:
    """`window_offsets` and `windows`. A row with none is always open."""
    offsets = np.cumsum([0, *(len(windows) or 1 for windows in rows)], dtype=np.int64)
    spans = [window for windows in rows for window in windows or ANYTIME]
    return offsets, np.array(spans, np.float64).reshape(-1, 2)


def times_by_type(rows: Iterable[Mapping[str, float] | None]) -> dict[str, dict[int, float]]:
    result: dict[str, dict[int, float]] = {}
    for row, times in enumerate(rows):
        for key, time in times.items() if times else ():
            result.setdefault(key, {})[row] = plain(time)
    return result


def _overridden(column: Floats, by_type: Mapping[str, Mapping[int, float]], key: str | None) -> Floats:
    if key is None or key not in by_type:
        return column
    result = column.copy()
    result[list(by_type[key])] = list(by_type[key].values())
    return result


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    if isinstance(a, Sequence) and type(a) is not type(b):
        return tuple(a) == tuple(b)
    return bool(a == b)
