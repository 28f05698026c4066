"""What every request is answered with: the sources of travel, the caps, and a watch on the search."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import msgspec

from shiftroute import formats
from shiftroute.errors import ShiftrouteWarning
from shiftroute.formats.files import InMemory
from shiftroute.formats.vroom.parsing import load
from shiftroute.plan import Plan, Progress
from shiftroute.problem import Problem
from shiftroute.service.failures import TooLargeError
from shiftroute.service.routers import Router, Sources
from shiftroute.solver.options import MAX_THREADS

Document = dict[str, Any]

# Both are usual here: requests carry their options, and a router stands by whether it is needed or not.
_NO_NEWS = r".*(unknown key 'options' at the top|the file's own matrices are used)"


@dataclass(frozen=True)
class Caps:
    stops: float = math.inf
    seconds: float = math.inf
    threads: int = MAX_THREADS


@dataclass(frozen=True)
class Service:
    sources: Sources = field(default_factory=dict)
    caps: Caps = field(default_factory=Caps)
    watch: Callable[[Progress], bool] = lambda progress: False
    """True ends the search."""

    def problem(self, text: InMemory, *, geometry: bool, values: Document | None = None) -> Problem:
        """`values` are those of the text, where the caller has them already."""
        values = load(text) if values is None else values
        self.require_room(count_stops(values))
        has_own_travel = any(isinstance(values.get(key), dict) for key in ("travel", "profiles"))
        router = Router(self.sources, geometry) if self.sources and not has_own_travel else None
        return formats.read(text, travel=router)

    def require_room(self, stops: int) -> None:
        if stops > self.caps.stops:
            raise TooLargeError(f"there are {stops:,} stops, and this server takes up to {self.caps.stops:,}")


def count_stops(values: Mapping[str, Any]) -> int:
    lists = ((values.get("jobs"), 1), (values.get("shipments"), 2))
    return sum(len(entries) * each for entries, each in lists if isinstance(entries, list))


def as_json(data: bytes, label: str) -> InMemory:
    """Whatever the bytes say, they are never taken for a file's name or for another format."""
    return InMemory(data, label, ".json")


def document_of(plan: Plan) -> Document:
    document: Document = msgspec.json.decode(formats.render_plan(plan, "plan.json"))
    return document


@contextmanager
def gathered_warnings() -> Iterator[list[str]]:
    """Each of shiftroute's warnings, once."""
    messages: list[str] = []

    def keep(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if issubclass(category, ShiftrouteWarning) and str(message) not in messages:
            messages.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", ShiftrouteWarning)
        warnings.filterwarnings("ignore", _NO_NEWS, ShiftrouteWarning)
        warnings.showwarning = keep
        yield messages
