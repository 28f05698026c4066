"""Vehicles, with their costs, breaks, rest and reloads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

from shiftroute.errors import InputError, located
from shiftroute.problem import clock, fields, values
from shiftroute.problem.fields import VEHICLE_FIELDS
from shiftroute.problem.stop import Stop
from shiftroute.problem.values import (
    AmountLike,
    DurationLike,
    Location,
    LocationLike,
    Name,
    TimeLike,
    Window,
    WindowLike,
)

MAX_RESTS = 4
RestCounts: TypeAlias = Literal["duty", "driving"]


@dataclass(frozen=True, init=False)
class Costs:
    """What a used vehicle costs: `fixed`, and a rate for each unit of time, distance or toll.

    `duration` is 1 by default, or 0 where `driving`, `distance` or `toll` has a rate. `task` is paid on
    set-up and service, and `overtime` on the duration past the vehicle's `overtime_after`.
    """

    fixed: float
    duration: float
    driving: float
    distance: float
    task: float
    overtime: float
    toll: float

    def __init__(
        self,
        *,
        fixed: float = 0,
        duration: float | None = None,
        driving: float = 0,
        distance: float = 0,
        task: float = 0,
        overtime: float = 0,
        toll: float = 0,
    ) -> None:
        given = {"fixed": fixed, "duration": 0 if duration is None else duration, "driving": driving}
        given |= {"distance": distance, "task": task, "overtime": overtime, "toll": toll}
        vars(self).update({key: values.number(rate, f"costs: {key}") for key, rate in given.items()})
        if duration is None and not (self.driving or self.distance or self.toll):
            vars(self)["duration"] = 1


@dataclass(frozen=True, init=False)
class Break:
    """A break that a used vehicle must start within one of `windows`, with at most `max_load` on board.

    If it is `only_on_duty`, a route does without it that is back by the close of its last window, or begins
    after that. One that `interrupts` may fall inside a service, which carries on afterwards.
    """

    duration: float
    windows: tuple[Window, ...]
    max_load: tuple[float, ...] | None
    name: Name | None
    description: str
    only_on_duty: bool = False
    interrupts: bool = False

    def __init__(
        self,
        duration: DurationLike,
        windows: Sequence[WindowLike] | WindowLike | None = (),
        *,
        max_load: AmountLike | None = None,
        only_on_duty: bool = False,
        interrupts: bool = False,
        name: Name | None = None,
        description: str = "",
    ) -> None:
        vars(self).update(
            duration=values.duration(duration, "a break's duration"),
            windows=clock.windows(windows, "a break's window"),
            max_load=_load_limit(max_load, "a break's max_load"),
            name=None if name is None else values.name(name, "a break's name"),
            description=values.text(description, "a break's description"),
            only_on_duty=values.flag(only_on_duty, "a break's only_on_duty"),
            interrupts=values.flag(interrupts, "a break's interrupts"),
        )


@dataclass(frozen=True, init=False)
class Rest:
    """Never more than `after` on duty, or of driving, without an unbroken pause of `duration`."""

    after: float
    duration: float
    counts: RestCounts = "duty"

    _elapsed = 0.0
    """Added to the first spell of a vehicle that is under way. It may be negative."""

    def __init__(self, after: DurationLike, duration: DurationLike, *, counts: RestCounts = "duty") -> None:
        values.choice(counts, "rest: counts", get_args(RestCounts))
        vars(self).update(
            after=values.duration(after, "rest: after"),
            duration=values.duration(duration, "rest: duration"),
            counts=counts,
        )


@dataclass(frozen=True, init=False)
class Reload:
    """A place where a vehicle may unload and load again, which takes `service` and starts in a window."""

    location: Location
    service: float
    windows: tuple[Window, ...] = ()
    name: Name | None = field(default=None, compare=False)

    def __init__(
        self,
        location: LocationLike,
        service: DurationLike = 0,
        *,
        windows: Sequence[WindowLike] | WindowLike | None = (),
        name: Name | None = None,
    ) -> None:
        vars(self).update(
            location=values.location(location, "a reload's location"),
            service=values.duration(service, "a reload's service"),
            windows=clock.windows(windows, "a reload's window"),
            name=None if name is None else values.name(name, "a reload's name"),
        )


@dataclass(frozen=True)
class Step:
    """A visit by name and kind, for files in which a stop, a pickup and a delivery may share a name.

    A reload's `name` is its position in the vehicle's `reloads`.
    """

    name: Name
    kind: Literal["stop", "pickup", "delivery", "reload"]


StepLike: TypeAlias = Name | Stop | Reload | Step


@dataclass(frozen=True, init=False)
class Vehicle:
    """`count` like vehicles.

    `end` is `start` unless given; None for either means no fixed place. `hours` bound the clock and
    `shift_limit` the route's duration, as does `max_work` without its breaks and rests. A limit of None is no
    limit. The route begins with `loading` and the `locked` visits, and `steps` is a route for the search to
    start from. If it is used, at least `min_paid` of duration is paid for.
    """

    name: Name
    count: int
    start: Location | None
    end: Location | None
    capacity: tuple[float, ...] | None
    hours: Window | None
    fixed_start: bool
    shift_limit: float | None
    max_driving: float | None
    max_distance: float | None
    max_stops: int | None
    skills: frozenset[Name]
    allowed: frozenset[Name] | None
    type: str | None
    profile: str | None
    speed_factor: float
    costs: Costs
    overtime_after: float | None
    breaks: tuple[Break, ...]
    rest: Rest | tuple[Rest, ...] | None
    reloads: tuple[Reload, ...]
    steps: tuple[StepLike, ...]
    locked: tuple[StepLike, ...]
    description: str
    extra: Mapping[str, Any] = field(hash=False)
    min_paid: float = 0
    loading: float = 0
    latest_start: float | None = None
    max_work: float | None = None
    end_empty: bool = False

    def __init__(
        self,
        name: Name,
        *,
        count: int = 1,
        start: LocationLike | None = None,
        end: LocationLike | Literal["start"] | None = "start",
        capacity: AmountLike | None = None,
        hours: WindowLike | None = None,
        fixed_start: bool = False,
        latest_start: TimeLike | None = None,
        loading: DurationLike = 0,
        shift_limit: DurationLike | None = None,
        max_work: DurationLike | None = None,
        max_driving: DurationLike | None = None,
        max_distance: float | None = None,
        max_stops: int | None = None,
        skills: Iterable[Name] | Name = (),
        allowed: Iterable[Name] | None = None,
        type: str | None = None,
        profile: str | None = None,
        speed_factor: float = 1,
        costs: Costs | None = None,
        overtime_after: DurationLike | None = None,
        min_paid: DurationLike = 0,
        breaks: Iterable[Break] = (),
        rest: Rest | Iterable[Rest] | None = None,
        reloads: Iterable[Reload] = (),
        end_empty: bool = False,
        steps: Iterable[StepLike] = (),
        locked: Iterable[StepLike] = (),
        description: str = "",
        extra: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(end, str) and end == "start":
            end = start
        with located(f"vehicle {name!r}"):
            vars(self).update(
                fields.checked(VEHICLE_FIELDS, locals()),
                name=values.name(name, "name"),
                start=None if start is None else values.location(start, "start"),
                end=None if end is None else values.location(end, "end"),
                capacity=_load_limit(capacity, "capacity"),
                hours=None if hours is None else clock.window(hours, "hours"),
                skills=values.skills(skills),
                allowed=None if allowed is None else values.names(allowed, "an allowed stop's name"),
                costs=_DURATION_ALONE if costs is None else costs,
                breaks=values.items(breaks, "breaks", Break),
                rest=_checked_rest(rest),
                reloads=values.items(reloads, "reloads", Reload),
                steps=steps_of(steps, "steps"),
                locked=steps_of(locked, "locked"),
                extra=values.mapping(extra, "extra"),
            )
            self._check_together()

    @property
    def _needs_distances(self) -> bool:
        return bool(self.costs.distance) or any(getattr(self, name) is not None for name in _DISTANCES)

    @property
    def _rests(self) -> tuple[Rest, ...]:
        return (self.rest,) if isinstance(self.rest, Rest) else self.rest or ()

    @property
    def _with_windows(self) -> tuple[Break | Reload, ...]:
        return (*self.breaks, *self.reloads)

    def _times(self) -> list[float | None]:
        windows = [self.hours or (), *(window for each in self._with_windows for window in each.windows)]
        return [*(at for window in windows for at in window), *(getattr(self, name) for name in _TIMES)]

    def _put_on(self, its_clock: clock.Clock) -> None:
        vars(self).update({name: its_clock.claim(at) for name in _TIMES if (at := getattr(self, name))})
        if self.hours:
            vars(self)["hours"] = its_clock.claim_window(self.hours)
        for each in self._with_windows:
            vars(each)["windows"] = tuple(map(its_clock.claim_window, each.windows))

    def _check_together(self) -> None:
        if not isinstance(self.costs, Costs):
            raise InputError(f"costs must be a Costs, not {self.costs!r}")
        if self.hours and values.or_endless(self.latest_start) < self.hours[0]:
            raise InputError("its latest_start is before its hours begin")
        if not 1e-6 <= self.speed_factor <= 1e6:
            raise InputError(f"speed_factor must be from 0.000001 to 1,000,000, not {self.speed_factor}")
        if self.locked and self.count != 1:
            raise InputError(f"locked visits need a count of 1, not {self.count}; list that vehicle apart")
        if self.costs.overtime and self.overtime_after is None:
            raise InputError("it has a rate for overtime, so it needs overtime_after")

    def __repr__(self) -> str:
        usual = vars(Vehicle(self.name, start=self.start)) | {"start": None}
        given = [f", {k}={v!r}" for k in Vehicle.__annotations__ if (v := vars(self)[k]) != usual[k]]
        return f"Vehicle({self.name!r}{''.join(given)})"


_DURATION_ALONE = Costs()
_TIMES, _DISTANCES = fields.names_of(VEHICLE_FIELDS, "time"), fields.names_of(VEHICLE_FIELDS, "distance")


def steps_of(given: Any, what: str) -> tuple[StepLike, ...]:
    return tuple(
        step if isinstance(step, (Stop, Reload, Step)) else values.name(step, f"a stop's name in {what}")
        for step in values.items(given, what)
    )


def _checked_rest(given: Rest | Iterable[Rest] | None) -> Rest | tuple[Rest, ...] | None:
    """A list of one is that one, so that a vehicle is the same however it was written."""
    if given is None or isinstance(given, Rest):
        return given
    if not values.is_list(given):
        raise InputError(f"rest must be a Rest, not {given!r}")
    rests: tuple[Rest, ...] = values.items(given, "rest", Rest)
    if len(rests) > MAX_RESTS:
        raise InputError(f"it has {len(rests)} rules for rest, and the limit is {MAX_RESTS}")
    return rests[0] if len(rests) == 1 else rests or None


def _load_limit(given: AmountLike | None, what: str) -> tuple[float, ...] | None:
    return None if given is None else values.amounts(given, what, endless=True) or None
