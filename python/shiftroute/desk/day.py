"""A day as the workspace stores it. Fields may be added with defaults, but none is renamed or reordered."""

from __future__ import annotations

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta, Struct

from shiftroute.plan import VisitKind
from shiftroute.plan.record import EventKind
from shiftroute.problem.problem import Goal

Cell: TypeAlias = str | float
Point: TypeAlias = tuple[Annotated[float, Meta(ge=-90, le=90)], Annotated[float, Meta(ge=-180, le=180)]]
SheetName: TypeAlias = Literal["stops", "fleet"]


class Sheet(Struct, frozen=True):
    """Every row is as long as the headers."""

    headers: list[str]
    rows: list[list[Cell]]
    meanings: dict[int, str] = {}
    """Those that the dispatcher chose, as `--column` takes them."""


class Options(Struct, frozen=True):
    goal: Goal = "cost"
    balance: Annotated[float, Meta(ge=0, le=1)] = 0
    seconds: Annotated[float, Meta(gt=0)] | None = None
    rushes: dict[str, float] = {}
    group_by: str | None = None
    timezone: str | None = None


class Call(Struct, frozen=True, array_like=True, omit_defaults=True):
    """A line of a route. Until the day is under way, only stops and reloads are kept, with no times."""

    kind: VisitKind
    name: str | int = ""
    """For a reload, its position among the vehicle's."""
    times: tuple[float, float, float] | None = None
    """Arrival, start and departure."""
    load: tuple[float, ...] = ()
    location: tuple[float, float] | None = None
    mark: EventKind | None = None
    index: int | None = None
    driven: float | None = None
    within: tuple[Call, ...] = ()


class Mark(Struct, frozen=True):
    kind: EventKind
    name: str
    time: float | None = None


class Routes(Struct, frozen=True):
    calls: dict[str, list[Call]]
    """By vehicle."""
    starts: dict[str, float] = {}
    """Of the stops that wait for each other."""
    now: float | None = None
    """Up to when they stand."""
    events: list[Mark] = []
    stranded: list[Call] = []


class Day(Struct, frozen=True):
    name: str
    stops: Sheet
    fleet: Sheet
    options: Options = Options()
    corrections: dict[str, Point] = {}
    """The pins that were put right on this day, by address."""
    routes: Routes | None = None
    pinned: dict[str, str] = {}
    """From a stop to its vehicle."""
    frozen: list[str] = []
    morning: Routes | None = None
    """The routes with which the day began, against which the drivers' sheets list the changes."""
    now: float | None = None
    marks: list[Mark] = []
    """What has happened up to `now`, and is not yet part of `routes`."""
    proposal: Routes | None = None
    """The rest of the day planned again, until that is accepted or discarded."""
    is_example: bool = False

    def sheet(self, name: SheetName) -> Sheet:
        return self.stops if name == "stops" else self.fleet
