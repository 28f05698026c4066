"""The problem: stops, vehicles and travel, checked against each other."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import FrozenInstanceError
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftroute.errors import InputError
from shiftroute.problem import values
from shiftroute.problem.arrays import array_columns, locations_of
from shiftroute.problem.clock import NUMBERS, TIME_OF_DAY, Clock, ClockKind, clock_of
from shiftroute.problem.columns import Indices, StopColumns, columns_of
from shiftroute.problem.drivers import (
    Driver,
    Moves,
    Preferences,
    drivers_of_vehicles,
    preferences_of,
    preferred_vehicles,
)
from shiftroute.problem.exports import ProblemExports
from shiftroute.problem.fields import STOP_FIELDS
from shiftroute.problem.fleet import Fleet, fleet_of, load_dimensions, vehicle_locations
from shiftroute.problem.lazy import LazySequence
from shiftroute.problem.likely_mistakes import warn_of_likely_mistakes
from shiftroute.problem.names import NameIndex, StopIndex, refuse_shared_route_names
from shiftroute.problem.places import UNLOCATED, Places, location_array, number_places
from shiftroute.problem.relations import Relation, Tie, ties_of
from shiftroute.problem.source import Source
from shiftroute.problem.stop import Shipment, Stop
from shiftroute.problem.traffic import (
    Periods,
    Traffic,
    TrafficLike,
    all_periods,
    checked_traffic,
    periods_of,
    traffic_of_vehicles,
    traffic_profile,
)
from shiftroute.problem.values import CellsLike, Name
from shiftroute.problem.vehicle import Break, Vehicle

if TYPE_CHECKING:
    from shiftroute.travel.base import Legs, Travel

Goal: TypeAlias = Literal["cost", "fewest_vehicles", "min_max_shift"]
_FINE_MOMENT = 0.001
"""The least step of a clock that is neither in seconds nor in whole numbers."""
PLAN_RULES = ("relations", "drivers", "traffic", "goal", "balance")


class Problem(ProblemExports):
    """Stops and shipments to serve, the vehicles that may serve them, and how long travel takes.

    `travel` is one source for all vehicles, or a mapping from each vehicle's `profile` to its own, and so
    is `traffic`. `goal` says which is best of the plans that serve as much. A plan may cost a share of
    `balance` more than the cheapest, such as 0.05, to even out the shifts.
    """

    name: str
    vehicles: tuple[Vehicle, ...]
    travel: Travel | Mapping[str, Travel]
    relations: tuple[Relation, ...]
    drivers: tuple[Driver, ...]
    traffic: Periods | Mapping[str, Periods]
    goal: Goal
    balance: float

    _columns: StopColumns
    _fleet: Fleet
    _places: Places
    _travels: tuple[Travel, ...]
    """Each vehicle's travel."""
    _legs: tuple[Legs, ...]
    """Each vehicle's travel between the places, before its speed factor. One object a profile."""
    _traffic: tuple[Traffic | None, ...]
    """Each vehicle's. One object a profile."""
    _ties: tuple[Tie, ...]
    _driver_of: Indices
    """For each vehicle, a position in `drivers`, or -1."""
    _preferences: Preferences
    _moves: Moves | None = None
    _stop_index: StopIndex
    _vehicle_index: NameIndex
    _time: Clock
    _source: Source = Source()

    def __init__(
        self,
        stops: Iterable[Stop],
        vehicles: Iterable[Vehicle],
        travel: Travel | Mapping[str, Travel],
        *,
        shipments: Iterable[Shipment] = (),
        relations: Iterable[Relation] = (),
        drivers: Iterable[Driver] = (),
        traffic: TrafficLike = (),
        goal: Goal = "cost",
        balance: float = 0,
        name: str = "",
    ) -> None:
        pairs = values.items(shipments, "shipments", Shipment)
        rows = [*values.items(stops, "stops", Stop), *(end for s in pairs for end in (s.pickup, s.delivery))]
        self._assemble(
            location_array([stop.location for stop in rows], lambda row: f"stop {rows[row].name!r}"),
            lambda place, dims: columns_of(rows, pairs, place, dims),
            (at for stop in rows for at in stop._times()),
            vehicles,
            travel,
            name,
            relations=relations,
            drivers=drivers,
            traffic=traffic,
            goal=goal,
            balance=balance,
        )

    @classmethod
    def from_arrays(
        cls,
        locations: ArrayLike,
        vehicles: Iterable[Vehicle],
        travel: Travel | Mapping[str, Travel],
        *,
        names: Iterable[Name] | None = None,
        demand: ArrayLike | None = None,
        pickup: ArrayLike | None = None,
        service: CellsLike = 0,
        setup: CellsLike = 0,
        windows: CellsLike | None = None,
        skills: Iterable[Iterable[Name] | Name] | None = None,
        priority: ArrayLike = 0,
        prize: CellsLike | None = None,
        release: CellsLike | None = None,
        due: CellsLike | None = None,
        late_per_hour: ArrayLike = 3600,
        finish_in_window: ArrayLike = False,
        preferred: Iterable[Iterable[Name] | Name] | None = None,
        preferred_penalty: CellsLike | None = None,
        relations: Iterable[Relation] = (),
        drivers: Iterable[Driver] = (),
        traffic: TrafficLike = (),
        goal: Goal = "cost",
        balance: float = 0,
        name: str = "",
    ) -> Problem:
        """A problem from columns with a row for each stop, making no Python object per stop.

        `locations` is (n) indices or (n, 2) coordinates, loads are (n) or (n, dims), and `windows` is (n, 2)
        or (n, k, 2). One value stands for a whole column. NaN means none wherever None is the default.
        Stops are named 0 to n - 1 by default. Shipments and times by type of vehicle need `Problem(...)`.
        """
        arguments = locals()
        given = {field.name: arguments[field.name] for field in STOP_FIELDS}
        given |= {"names": names, "demand": demand, "pickup": pickup, "windows": windows, "skills": skills}
        written: list[float] = []
        columns = partial(array_columns, preferred=preferred, written=written, **given)
        problem = cls.__new__(cls)
        rules = {key: arguments[key] for key in PLAN_RULES}
        problem._assemble(locations_of(locations), columns, written, vehicles, travel, name, **rules)
        return problem

    @property
    def stops(self) -> Sequence[Stop]:
        """Without the ends of shipments. Each is made when it is asked for."""
        return LazySequence(self._columns.plain, self._stop)

    @property
    def shipments(self) -> Sequence[Shipment]:
        def shipment(position: int) -> Shipment:
            row = self._columns.plain + 2 * position
            return self._columns.shipment(row, self._stop(row), self._stop(row + 1))

        return LazySequence((len(self._columns) - self._columns.plain) // 2, shipment)

    def replace(
        self,
        *,
        relations: Iterable[Relation] | None = None,
        drivers: Iterable[Driver] | None = None,
        traffic: TrafficLike | None = None,
        goal: Goal | None = None,
        balance: float | None = None,
    ) -> Problem:
        """The same problem with these in place of its own. Travel is not worked out again."""
        given = locals()
        result = copy.copy(self)
        result._take_rules(
            **{key: getattr(self, key) if given[key] is None else given[key] for key in PLAN_RULES}
        )
        if self._time.in_seconds:
            clock_of([self._time.mark(0), *result._period_starts()])
        result._price_preferences(result._resolve_rules())
        return result

    def _stop(self, row: int) -> Stop:
        return self._columns.stop(row, self._places.location(self._columns.place.item(row)), self._time)

    def _with_source(self, source: Source) -> Problem:
        """For readers, who made the vehicles from numbers, and alone know what those mean."""
        clock = Clock(source.clock, source.zone).fitted(self._openings()) if source.clock else self._time
        for vehicle in self.vehicles if source.clock else ():
            vehicle._put_on(clock)
        for period in all_periods(self.traffic) if source.clock else ():
            vars(period)["start"] = clock.claim(period.start)
        result = copy.copy(self)
        vars(result).update(_source=source, _time=clock)
        return result

    @property
    def _clock(self) -> ClockKind:
        return self._time.kind

    def _openings(self) -> NDArray[np.float64]:
        return np.concatenate([self._columns.windows[:, 0], self._columns.not_before(), self._fleet.opens])

    def _excused_from(self, pause: Break) -> float:
        """A route that begins then or later does without the break: the next moment after its last close."""
        if not (pause.only_on_duty and pause.windows):
            return math.inf
        closes = pause.windows[-1][1]
        return closes + (1 if self._time.in_seconds or self._has_whole_times else _FINE_MOMENT)

    @cached_property
    def _has_whole_times(self) -> bool:
        spans = [w for v in self.vehicles for each in v._with_windows for w in each.windows]
        times = (self._columns.windows, self._columns.service, self._fleet.opens, np.array(spans, np.float64))
        whole_legs = all(legs.duration.decimals == 0 for legs in self._legs)
        return whole_legs and all((some == np.floor(some)).all() for some in times)

    @cached_property
    def _unlocated(self) -> frozenset[int]:
        """The stops whose address is not found, and the other ends of their shipments."""
        sets = [at for at, skills in enumerate(self._columns.skill_sets) if UNLOCATED in skills]
        return frozenset(np.flatnonzero(np.isin(self._columns.skill_set, sets)).tolist())

    def _describe_place(self, place: int) -> str:
        """Names someone who is there, for messages: "stop 'bakery'"."""
        for row in np.flatnonzero(self._columns.place == place).tolist():
            if row not in self._unlocated:
                return f"stop {self._columns.names[row]!r}"
        location = self._places.location(place)
        users = (
            f"{role} of vehicle {v.name!r}"
            for at, v, role in vehicle_locations(self.vehicles)
            if at == location
        )
        return next(users, f"location {location}")

    def _assemble(
        self,
        locations: NDArray[Any],
        make_columns: Callable[[Indices, int], StopColumns],
        written: Iterable[float | None],
        vehicles: Iterable[Vehicle],
        travel: Travel | Mapping[str, Travel],
        name: str,
        **rules: Any,
    ) -> None:
        self._take_rules(**rules)
        fleet: tuple[Vehicle, ...] = values.items(vehicles, "vehicles", Vehicle)
        sources = list(travel.values()) if isinstance(travel, Mapping) else [travel]
        _require_travel(sources)
        n, dims, depots = len(locations), load_dimensions(fleet), list(vehicle_locations(fleet))

        def owner(position: int) -> str:
            if position < n:
                return f"stop {make_columns(np.zeros(n, np.int32), dims).names[position]!r}"
            return f"{depots[position - n][2]} of vehicle {depots[position - n][1].name!r}"

        if depots:
            # The first stop goes along, so that vehicles are held to the stops' kind of location.
            first = [tuple(locations[0].tolist()) if locations.ndim == 2 else locations.item(0)] if n else []
            more = location_array(
                first + [d[0] for d in depots], lambda at: owner(at + n - 1 if at and n else at)
            )
            locations = np.concatenate([locations, more[1:]]) if n else more
        places, place = number_places(locations, sources, owner)
        columns = make_columns(place[:n], dims)
        clock = clock_of(
            [*written, *(at for vehicle in fleet for at in vehicle._times()), *self._period_starts()]
        )
        vars(self).update(
            name=values.text(name, "a problem's name"),
            vehicles=fleet,
            travel=dict(travel) if isinstance(travel, Mapping) else travel,
            _columns=columns,
            _places=places,
            _travels=tuple(_travel_of(vehicle, travel) for vehicle in fleet),
            _stop_index=StopIndex(columns),
            _vehicle_index=NameIndex(tuple(vehicle.name for vehicle in fleet)),
            _time=clock or (TIME_OF_DAY if places.geographic else NUMBERS),
        )
        self._stop_index.refuse_repeats()
        self._vehicle_index.refuse_repeats("vehicles")
        refuse_shared_route_names(fleet, self._vehicle_index)
        vars(self)["_fleet"] = fleet_of(fleet, place[n:], columns, self._stop_index, self._stop)
        vars(self)["_time"] = self._time.fitted(self._openings())
        preferred = self._resolve_rules()
        warn_of_likely_mistakes(columns, fleet, self._fleet)
        if not isinstance(travel, Mapping):
            travel._warn_of_profiles(vehicle.profile for vehicle in fleet)
        # Last, because asking for road times is slow and every other fault should be found first.
        used = {id(source): source for source in self._travels}
        legs = {key: source._resolve(places, self._describe_place) for key, source in used.items()}
        vars(self)["_legs"] = tuple(legs[id(source)] for source in self._travels)
        for vehicle, its_legs in zip(fleet, self._legs, strict=True):
            if its_legs.distance is None and vehicle._needs_distances:
                raise InputError(
                    f"vehicle {vehicle.name!r} has a rate or a limit on distance, "
                    "but its matrix has no distances"
                )
        self._price_preferences(preferred)

    def _take_rules(
        self,
        relations: Iterable[Relation] = (),
        drivers: Iterable[Driver] = (),
        traffic: TrafficLike = (),
        goal: Goal = "cost",
        balance: float = 0,
    ) -> None:
        values.choice(goal, "goal", get_args(Goal))
        vars(self).update(
            relations=values.items(relations, "relations", Relation),
            drivers=values.items(drivers, "drivers", Driver),
            traffic=checked_traffic(traffic),
            goal=goal,
            balance=values.number(balance, "balance"),
        )

    def _period_starts(self) -> list[float]:
        return [period.start for period in all_periods(self.traffic)]

    def _periods_by_profile(self) -> dict[str, Periods]:
        """For the profiles that vehicles have."""
        return {
            each: periods_of(self.traffic, each)
            for each in (traffic_profile(v, self.travel) for v in self.vehicles)
        }

    def _resolve_rules(self) -> tuple[frozenset[int], ...]:
        vars(self).update(
            _ties=ties_of(self.relations, self._stop_index, self._columns.names),
            _driver_of=drivers_of_vehicles(self.drivers, self.vehicles, self._vehicle_index),
            _traffic=traffic_of_vehicles(self.traffic, self.vehicles, self.travel, self._travels),
        )
        return preferred_vehicles(self._columns, self.vehicles, self._vehicle_index, self.drivers)

    def _price_preferences(self, preferred: tuple[frozenset[int], ...]) -> None:
        vars(self)["_preferences"] = preferences_of(
            self._columns, preferred, self.vehicles, self._fleet, self._legs
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return self is other or (
            (self.name, self._columns) == (other.name, other._columns)
            and self._resolved_vehicles() == other._resolved_vehicles()
            and self._places.indexed == other._places.indexed
            and np.array_equal(np.asarray(self._places.coordinates), np.asarray(other._places.coordinates))
            and self.travel == other.travel
            and all(getattr(self, key) == getattr(other, key) for key in PLAN_RULES if key != "traffic")
            and self._periods_by_profile() == other._periods_by_profile()
        )

    def _resolved_vehicles(self) -> list[dict[str, Any]]:
        """For comparing: a visit is the same whether it was written as a name or as a Stop."""
        fleet = self._fleet
        return [
            vars(vehicle) | {"steps": steps, "locked": locked}
            for vehicle, steps, locked in zip(self.vehicles, fleet.steps, fleet.locked, strict=True)
        ]

    def __hash__(self) -> int:
        return hash((self.name, len(self._columns), len(self.vehicles)))

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        sizes = [values.counted(len(self.stops), "stop")]
        sizes += [values.counted(len(self.shipments), "shipment")] if self.shipments else []
        sizes.append(values.counted(sum(vehicle.count for vehicle in self.vehicles), "vehicle"))
        return f"<Problem{name}: {', '.join(sizes)}>"


def _require_travel(sources: Sequence[object]) -> None:
    for source in sources or [None]:
        if isinstance(source, type) and hasattr(source, "_resolve"):
            raise InputError(f"travel must be an instance: write {source.__name__}(...), with its brackets")
        if not hasattr(source, "_resolve"):
            hint = "; a table of times goes in Matrix(...)" if values.is_list(source) else ""
            kinds = "a Matrix, Euclidean, StraightLine, Roads or Osrm, or a mapping of profiles to them"
            raise InputError(f"travel must be {kinds}{hint}")


def _travel_of(vehicle: Vehicle, travel: Travel | Mapping[str, Travel]) -> Travel:
    if not isinstance(travel, Mapping):
        return travel._for_profile(vehicle.profile)
    if vehicle.profile is None and len(travel) == 1:
        return next(iter(travel.values()))
    if vehicle.profile is None or vehicle.profile not in travel:
        known = ", ".join(map(repr, travel))
        raise InputError(f"vehicle {vehicle.name!r}: profile must be one of {known}, not {vehicle.profile!r}")
    return travel[vehicle.profile]
