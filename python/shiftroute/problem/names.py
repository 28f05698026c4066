"""Finds stops and reloads by the names that routes give them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice

from shiftroute.errors import InputError
from shiftroute.problem.columns import StopColumns
from shiftroute.problem.stop import Stop
from shiftroute.problem.values import Name
from shiftroute.problem.vehicle import Reload, Step, StepLike, Vehicle

MAX_SUGGESTIONS = 20
"""For one problem, since each compares a name with up to `_MAX_COMPARED` others."""
_MAX_COMPARED = 5000


def suggestion(name: object, known: Iterable[object]) -> str:
    """The end of a message about an unknown name: a known one that is spelt much like it, if there is one."""
    if not isinstance(name, str):
        return ""
    import difflib  # only errors need it, and it slows the start

    spelt = {each[:100].casefold(): each for each in islice(known, _MAX_COMPARED) if isinstance(each, str)}
    close = difflib.get_close_matches(name[:100].casefold(), spelt, 1, 0.8)
    return f" (is {spelt[close[0]]!r} meant?)" if close else ""


class NameIndex:
    """Positions by name. Files lose the difference between 7 and "7", so either finds the other."""

    def __init__(self, names: Sequence[Name]) -> None:
        self._names = names

    @cached_property
    def _positions(self) -> dict[Name, int]:
        return {name: position for position, name in enumerate(self._names)}

    def find(self, name: Name) -> int | None:
        position = self._exactly(name)
        if position is not None:
            return position
        if not isinstance(name, str):
            return self._exactly(str(name))
        is_number = len(name) < 40 and name.removeprefix("-").isdecimal() and str(int(name)) == name
        return self._exactly(int(name)) if is_number else None

    def _exactly(self, name: Name) -> int | None:
        if isinstance(self._names, range):
            return self._names.index(name) if isinstance(name, int) and name in self._names else None
        return self._positions.get(name)

    def refuse_repeats(self, what: str) -> None:
        if not isinstance(self._names, tuple):
            return
        if len(self._positions) < len(self._names):
            twice = next(name for at, name in enumerate(self._names) if self._positions[name] != at)
            raise InputError(f"two {what} are named {twice!r}")
        if len(set(map(type, self._names))) > 1:
            for name in self._names:
                if not isinstance(name, str) and str(name) in self._positions:
                    raise InputError(f"two {what} are named {name} and '{name}', which look alike in a file")


def route_name(vehicle: Name, number: int) -> str:
    """The `Route.name` of one of several like vehicles."""
    return f"{vehicle} {number}"


def split_route_name(name: Name) -> tuple[str, int] | None:
    """The vehicle's name and the number in a `Route.name` such as "van 2"."""
    head, space, number = str(name).rpartition(" ")
    is_number = space and number.isdecimal() and len(number) < 10 and int(number)
    return (head, int(number)) if is_number else None


def refuse_shared_route_names(vehicles: Sequence[Vehicle], index: NameIndex) -> None:
    for vehicle in vehicles:
        parts = split_route_name(vehicle.name) if vehicle.count == 1 else None
        if parts is None or (position := index.find(parts[0])) is None:
            continue
        group = vehicles[position]
        if group.count > 1 and parts[1] <= group.count and vehicle.name == route_name(group.name, parts[1]):
            raise InputError(
                f"vehicle {vehicle.name!r} has the name that plans give to one of the {group.count} "
                f"vehicles {group.name!r}; rename either"
            )


class StopIndex:
    """Rows by name. Names are unique among plain stops, among pickups and among deliveries."""

    def __init__(self, columns: StopColumns) -> None:
        self._columns = columns
        self._suggestions = 0
        names, plain = columns.names, columns.plain
        self._kinds = {"stop": (NameIndex(names if plain == len(names) else names[:plain]), 0, 1)}
        if plain < len(names):
            self._kinds["pickup"] = (NameIndex(names[plain::2]), plain, 2)
            self._kinds["delivery"] = (NameIndex(names[plain + 1 :: 2]), plain + 1, 2)

    def __reduce__(self) -> tuple[type[StopIndex], tuple[StopColumns]]:
        return StopIndex, (self._columns,)

    def refuse_repeats(self) -> None:
        for kind, (index, _, _) in self._kinds.items():
            index.refuse_repeats("deliveries" if kind == "delivery" else kind + "s")

    def rows(self, name: Name, kind: str | None = None) -> list[int]:
        found = [
            first + position * stride
            for key, (index, first, stride) in self._kinds.items()
            if kind in (None, key) and (position := index.find(name)) is not None
        ]
        return found if len(found) < 2 else [r for r in found if self._columns.names[r] == name] or found

    def visits(
        self,
        steps: Iterable[StepLike],
        vehicle: Vehicle,
        stop_at: Callable[[int], Stop],
        unknown: Callable[[str], None],
    ) -> list[int]:
        """Rows, and -1 - k for the vehicle's k-th reload. Tells `unknown` of each step that it leaves out."""
        result: list[int] = []
        picked_up: set[int] = set()
        for step in steps:
            if isinstance(step, Reload) or (isinstance(step, Step) and step.kind == "reload"):
                if (position := _reload_position(step, vehicle)) is not None:
                    result.append(-1 - position)
                else:
                    unknown(f"reload at {step.location}" if isinstance(step, Reload) else "such reload")
                continue
            name = step.name if isinstance(step, (Stop, Step)) else step
            rows = self.rows(name, step.kind if isinstance(step, Step) else None)
            if len(rows) > 1 and isinstance(step, Stop):
                rows = [row for row in rows if stop_at(row) == step] or rows
            if len(rows) == 1:
                result.append(rows[0])
                picked_up.add(rows[0])
            elif not rows:
                self._suggestions += 1
                hint = suggestion(name, self._columns.names) if self._suggestions <= MAX_SUGGESTIONS else ""
                unknown(f"{step.kind if isinstance(step, Step) else 'stop'} named {name!r}{hint}")
            elif len(rows) == 2 and self._columns.partner(rows[0]) == rows[1]:
                result.append(rows[rows[0] in picked_up])
                picked_up.add(rows[0])
            else:
                kinds = " and a ".join(self._columns.kind(row) for row in rows)
                raise InputError(f"{name!r} names a {kinds}; give the Stop itself in place of its name")
        return result


def _reload_position(step: Reload | Step, vehicle: Vehicle) -> int | None:
    if isinstance(step, Step):
        return step.name if isinstance(step.name, int) and 0 <= step.name < len(vehicle.reloads) else None
    if step in vehicle.reloads:
        return vehicle.reloads.index(step)
    there = [k for k, reload in enumerate(vehicle.reloads) if reload.location == step.location]
    return min(there, key=lambda k: vehicle.reloads[k].service, default=None)
