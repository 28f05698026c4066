"""What a plan changes about the one that it was made from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from shiftroute.problem.values import Name, plain


@dataclass(frozen=True, kw_only=True)
class Change:
    """A stop that is `added` to a route, `removed` from it, `moved` to it, or `later` or `earlier` on it."""

    kind: Literal["added", "removed", "moved", "later", "earlier"]
    name: Name
    stop_kind: Literal["stop", "pickup", "delivery"] = "stop"
    route: str
    """The route's name."""
    moved_from: str | None = None
    later_by: float = 0
    """Negative if it is earlier, and 0 if the earlier plan gave it no time."""


def label_of(change: Change) -> str:
    return str(change.name) + ("" if change.stop_kind == "stop" else f" ({change.stop_kind})")


class Placing(NamedTuple):
    name: Name
    kind: Literal["stop", "pickup", "delivery"]
    route: str
    start: float


def changes_between(before: Iterable[Placing], after: Iterable[Placing], least: float) -> tuple[Change, ...]:
    """Route by route, in the order of its visits. A shift in time of less than `least` is none."""
    earlier = {(str(placing.name), placing.kind): placing for placing in before}
    by_route: dict[str, list[Change]] = {}
    for name, kind, route, start in after:
        changes, was = by_route.setdefault(route, []), earlier.pop((str(name), kind), None)
        if was is None:
            changes.append(Change(kind="added", name=name, stop_kind=kind, route=route))
            continue
        by = plain(round(start - was.start, 6)) if abs(start - was.start) >= least else 0
        if was.route != route:
            changes.append(
                Change(
                    kind="moved", name=name, stop_kind=kind, route=route, moved_from=was.route, later_by=by
                )
            )
        elif by:
            changes.append(
                Change(
                    kind="later" if by > 0 else "earlier", name=name, stop_kind=kind, route=route, later_by=by
                )
            )
    for name, kind, route, _ in earlier.values():
        by_route.setdefault(route, []).append(Change(kind="removed", name=name, stop_kind=kind, route=route))
    return tuple(change for changes in by_route.values() for change in changes)
