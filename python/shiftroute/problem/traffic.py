"""Travel times that depend on the clock."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError, located
from shiftroute.problem import clock, values
from shiftroute.problem.arrays import numeric
from shiftroute.problem.columns import Floats
from shiftroute.problem.names import suggestion
from shiftroute.problem.values import CellsLike, TimeLike
from shiftroute.problem.vehicle import Vehicle

if TYPE_CHECKING:
    from shiftroute.travel.base import Measure, Travel

MAX_PERIODS = 10_000
LEAST_FACTOR, MOST_FACTOR = 0.001, 1000


@dataclass(frozen=True, init=False, eq=False)
class Period:
    """From `start` until the next period, a leg takes `factor` times as long, or else its `durations`.

    `durations` is a table like that of the Matrix which it stands in for.
    """

    start: float
    factor: float | None
    durations: NDArray[Any] | None

    def __init__(
        self, start: TimeLike, factor: float | None = None, *, durations: CellsLike | None = None
    ) -> None:
        with located(f"traffic from {start}"):
            if (factor is None) == (durations is None):
                raise InputError("give either a factor or durations")
            vars(self).update(
                start=clock.moment(start, "its start"),
                factor=None if factor is None else values.number(factor, "factor", signed=True),
                durations=None if durations is None else numeric(durations, "durations"),
            )
            if self.factor is not None and not LEAST_FACTOR <= self.factor <= MOST_FACTOR:
                raise InputError(f"factor must be from {LEAST_FACTOR} to {MOST_FACTOR:,}, not {factor}")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Period):
            return NotImplemented
        if self.durations is None or other.durations is None:
            return (self.start, self.factor) == (other.start, other.factor)
        return self.start == other.start and np.array_equal(self.durations, other.durations, equal_nan=True)

    def __hash__(self) -> int:
        return hash((self.start, self.factor))


Periods: TypeAlias = tuple[Period, ...]
TrafficLike: TypeAlias = Iterable[Period] | Mapping[str, Iterable[Period]]


@dataclass(frozen=True, eq=False)
class Traffic:
    """One profile's periods. The first is the usual pace, from -inf, and the last never ends."""

    starts: Floats
    factors: Floats
    """1 where the period has a table."""
    tables: tuple[Measure | None, ...]
    """It has a road wherever the usual table has one. Periods that were given one array share a Measure."""


def checked_traffic(given: TrafficLike) -> Periods | dict[str, Periods]:
    if not isinstance(given, Mapping):
        return in_order(given, "traffic")
    by_profile = values.mapping(given, "traffic")
    return {profile: in_order(each, f"traffic of {profile!r}") for profile, each in by_profile.items()}


def all_periods(traffic: Periods | Mapping[str, Periods]) -> list[Period]:
    return [p for each in (traffic.values() if isinstance(traffic, Mapping) else [traffic]) for p in each]


def traffic_profile(vehicle: Vehicle, travel: Travel | Mapping[str, Travel]) -> str:
    """A vehicle that names no profile has the only one that the travel has, or else is a car."""
    if vehicle.profile is not None:
        return vehicle.profile
    return next(iter(travel)) if isinstance(travel, Mapping) else "car"


def periods_of(traffic: Periods | Mapping[str, Periods], profile: str) -> Periods:
    return traffic if isinstance(traffic, tuple) else traffic.get(profile, ())


def traffic_of_vehicles(
    traffic: Periods | Mapping[str, Periods],
    vehicles: Sequence[Vehicle],
    travel: Travel | Mapping[str, Travel],
    sources: Sequence[Travel],
) -> tuple[Traffic | None, ...]:
    """None for a vehicle that meets none, and one object a profile. `sources` has each vehicle's travel."""
    if not traffic:
        return (None,) * len(vehicles)
    profiles = [traffic_profile(vehicle, travel) for vehicle in vehicles]
    known = {*profiles, *(travel if isinstance(travel, Mapping) else ())}
    for profile in () if isinstance(traffic, tuple) else traffic:
        if profile not in known:
            raise InputError(f"traffic: no vehicle has the profile {profile!r}{suggestion(profile, known)}")
    resolved: dict[tuple[int, int], Traffic | None] = {}
    result = []
    for profile, source in zip(profiles, sources, strict=True):
        periods = periods_of(traffic, profile)
        if (key := (id(periods), id(source))) not in resolved:
            resolved[key] = _resolved(periods, source)
        result.append(resolved[key])
    return tuple(result)


def in_order(given: Iterable[Period], what: str) -> Periods:
    periods: Periods = values.items(given, what, Period)
    if len(periods) > MAX_PERIODS:
        raise InputError(f"{what} has {len(periods):,} periods, and the limit is {MAX_PERIODS:,}")
    for position, (earlier, later) in enumerate(pairwise(periods), 1):
        if later.start <= earlier.start:
            raise InputError(
                f"{what}[{position}] is from {later.start}, which is not after the period before it, "
                f"from {earlier.start}; list the periods in order of time"
            )
    return periods


def _resolved(periods: Periods, travel: Travel) -> Traffic | None:
    if all(period.factor == 1 for period in periods):
        return None
    tables: dict[int, Measure | None] = {id(None): None}
    for period in periods:
        if period.durations is not None and id(period.durations) not in tables:
            with located(f"traffic from {period.start}"):
                tables[id(period.durations)] = travel._in_place_of_durations(period.durations)
    return Traffic(
        np.array([-np.inf, *(period.start for period in periods)], np.float64),
        np.array([1, *(period.factor or 1 for period in periods)], np.float64),
        (None, *(tables[id(period.durations)] for period in periods)),
    )
