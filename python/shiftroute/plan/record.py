"""An earlier plan with its times, and what has happened since. All is by name, as files give it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import nan
from typing import Literal, TypeAlias, get_args

from shiftroute.errors import InputError, located
from shiftroute.plan.parts import VisitKind
from shiftroute.plan.routes import NamedRoute
from shiftroute.problem import Step, Stop, Vehicle, clock, values
from shiftroute.problem.values import Location, Name, TimeLike
from shiftroute.problem.vehicle import StepLike

EventKind: TypeAlias = Literal["done", "failed", "delayed", "out_of_action"]
AT_A_STOP = ("done", "failed")
TASKS = ("stop", "pickup", "delivery")


@dataclass(frozen=True, init=False)
class Event:
    """What really happened. A stop was `done` or `failed`, and the vehicle left it at `time`.

    A vehicle, named as its route is, is `delayed` until `time`, or is `out_of_action` from then.
    """

    kind: EventKind
    name: Name | Step
    time: float | None

    def __init__(
        self, kind: EventKind, name: Name | Stop | Step | Vehicle, time: TimeLike | None = None
    ) -> None:
        values.choice(kind, "an event's kind", get_args(EventKind))
        name = name.name if isinstance(name, (Stop, Vehicle)) else name
        with located(f"{kind} {name!r}"):
            if kind == "delayed" and time is None:
                raise InputError("give the time until which it is delayed")
            vars(self).update(
                kind=kind,
                name=name if isinstance(name, Step) else values.name(name, "name"),
                time=None if time is None else clock.moment(time, "time"),
            )


@dataclass(slots=True)
class Line:
    """One line of a timetable. A time that is not known is NaN."""

    kind: VisitKind
    step: StepLike | None = None
    """The stop or the reload."""
    arrival: float = nan
    start: float = nan
    departure: float = nan
    load: Sequence[float] = ()
    location: Location | None = None
    mark: EventKind | None = None
    marked_at: float | None = None
    index: int | None = None
    """A break's position; and once the step is looked up, a stop's row or -1 - k for a reload."""
    driven: float | None = None
    """For a pause, as in `Timetable`. None leaves it to the times."""
    within: Sequence[Line] = ()
    """The pauses that interrupt it."""

    @property
    def is_pause(self) -> bool:
        return self.kind in ("break", "rest")

    @property
    def is_call(self) -> bool:
        return self.kind not in ("start", "break", "rest", "end")

    @property
    def name(self) -> Name:
        return self.step.name if isinstance(self.step, (Step, Stop)) else str(self.step)


@dataclass
class Log:
    """One route's lines."""

    route: NamedRoute
    lines: list[Line] = field(default_factory=list)


class Record(list[NamedRoute]):
    """The routes of a plan's file. Their lines are read only if they are asked for."""

    def __init__(
        self,
        routes: Iterable[NamedRoute],
        logs: Callable[[], list[Log]],
        *,
        now: float | None = None,
        events: Sequence[Event] = (),
        stranded: Sequence[StepLike] = (),
        resolution: float = 0,
        is_marked: bool = False,
    ) -> None:
        super().__init__(routes)
        self.logs, self.now, self.events, self.is_marked = logs, now, events, is_marked
        self.stranded = stranded
        """The stops whose goods are on a vehicle that is out of action."""
        self.resolution = resolution
        """How far the file's times may be from the plan's own."""
