"""The parts of a plan, all in the user's own numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from shiftroute.problem import Stop, Vehicle
from shiftroute.problem.names import route_name
from shiftroute.problem.values import Location, Name, counted

VisitKind: TypeAlias = Literal[
    "start", "stop", "pickup", "delivery", "reload", "break", "rest", "waypoint", "end"
]
Reason: TypeAlias = Literal[
    "capacity",
    "skills",
    "time_window",
    "shift_limit",
    "route_limit",
    "unreachable",
    "fleet_full",
    "not_worth_it",
    "address",
    "relation",
    "failed",
    "out_of_action",
]
Rule: TypeAlias = Literal[
    "capacity",
    "break_load",
    "time_window",
    "break",
    "hours",
    "release",
    "shift_limit",
    "rest",
    "max_driving",
    "max_distance",
    "max_stops",
    "vehicle_count",
    "skills",
    "allowed",
    "shipment",
    "duplicate",
    "locked",
    "no_road",
    "timetable",
    "latest_start",
    "finish_in_window",
    "max_ride",
    "driving_rest",
    "max_work",
    "end_empty",
    "max_total_shift",
    "same_vehicle",
    "in_order",
    "time_gap",
    "different_vehicles",
    "one_of",
]


@dataclass(frozen=True, kw_only=True, slots=True)
class Visit:
    """One line of a timetable: `start` is `arrival + waiting`, and set-up and service follow.

    A break that interrupts a stop is listed after it, and lies between that stop's `start` and `departure`.
    """

    kind: VisitKind
    stop: Stop | None = None
    location: Location | None = None
    """None on the road, and at a start or end with no fixed place."""
    arrival: float
    waiting: float = 0
    start: float
    setup: float = 0
    service: float = 0
    """Also the length of a break or a rest, and the loading at the start."""
    departure: float
    lateness: float = 0
    """How long after the stop's `due` it starts."""
    load: tuple[float, ...] = ()
    """On board on leaving."""
    driving: float = 0
    """Since the route's start, as is `distance`."""
    distance: float = 0
    status: Literal["done", "failed"] | None = None
    """Of a stop that was over when the plan was made."""
    _index: int = field(default=-1, repr=False)
    """The stop's row, or the position in the vehicle's `reloads` or `breaks`."""
    _place: int = field(default=-1, repr=False)
    _name: Name | None = field(default=None, repr=False)

    @property
    def name(self) -> Name | None:
        """The stop's or the reload's name; otherwise None."""
        return self._name if self.stop is None else self.stop.name


@dataclass(frozen=True, kw_only=True)
class Totals:
    """The sums over one route, or over a plan."""

    cost: float = 0
    duration: float = 0
    driving: float = 0
    waiting: float = 0
    setup: float = 0
    service: float = 0
    """At stops and reloads, and in loading."""
    breaks: float = 0
    """Time spent in breaks and rests."""
    overtime: float = 0
    distance: float = 0
    toll: float = 0
    lateness: float = 0
    penalties: float = 0
    """The part of `cost` that is for lateness, and for stops that are not on a vehicle they prefer."""
    trips: int = 0
    """From the start or a reload to the next reload or the end, with a stop on the way."""
    carried: tuple[float, ...] = ()
    """All that is delivered, picked up and shipped, in each dimension."""


@dataclass(frozen=True, kw_only=True)
class Route(Totals):
    """What one vehicle does, with its totals."""

    vehicle: Vehicle
    number: int
    """Which of the vehicle's `count`, from 1."""
    departure: float
    arrival: float
    """At the route's end."""
    stops: Sequence[Name]
    """The names of its stops and shipment ends, in order."""
    visits: Sequence[Visit] = field(repr=False)

    @property
    def name(self) -> str:
        """The vehicle's name, and its number where there are several: "van 2"."""
        alone = self.vehicle.count == 1 and self.number == 1
        return str(self.vehicle.name) if alone else route_name(self.vehicle.name, self.number)

    def __repr__(self) -> str:
        return f"<Route {self.name!r}: {counted(len(self.stops), 'stop')}, cost {self.cost:.10g}>"


@dataclass(frozen=True, kw_only=True)
class Unserved:
    """A stop that no route serves, with the reason and a sentence that gives the figures."""

    stop: Stop
    kind: Literal["stop", "pickup", "delivery"] = "stop"
    reason: Reason
    detail: str
    _index: int = field(default=-1, repr=False)

    @property
    def name(self) -> Name:
        return self.stop.name


@dataclass(frozen=True, kw_only=True)
class Violation:
    """A broken rule."""

    rule: Rule
    detail: str
    route: int | None = None
    """Its position in `Plan.routes`."""
    stop: Stop | None = None
    excess: float | None = None
    """By how much, where the rule has a measure."""

    @property
    def name(self) -> Name | None:
        """The stop's name, or None where the rule is not broken at a stop."""
        return None if self.stop is None else self.stop.name


@dataclass(frozen=True, kw_only=True)
class Move:
    """An improvement made during construction. The plan's cost changed by `cost`."""

    kind: Literal["swap", "reinsert"]
    insertions: int
    """How many had been made by then."""
    stop: Stop
    other: Stop | None
    """The stop that it changed routes with, in a swap."""
    cost: float
    from_route: str | None = None
    """The route that `stop` left, by the name that it has in the finished plan."""
    to_route: str | None = None
    """The one that it entered. Either is None for a route that was emptied and has no vehicle to go by."""
