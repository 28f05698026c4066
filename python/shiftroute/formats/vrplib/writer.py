"""A problem as VRPLIB. Its nodes and vehicles are numbered as in a .sol plan of that problem."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from shiftroute.errors import OutputError, warn
from shiftroute.formats.files import MAX_FILE_BYTES, InMemory
from shiftroute.formats.sol import Numbering
from shiftroute.formats.travel_tables import blocks_of_legs
from shiftroute.formats.vrplib import holding
from shiftroute.formats.vrplib.reader import rounding_on_a_plane
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.travel.base import NO_ROAD
from shiftroute.travel.euclidean import Euclidean

_DECIMALS = 3
_MOST_TABULATED = math.isqrt(MAX_FILE_BYTES // 10)
"""Nodes. A leg takes up to about ten bytes, and the file must be one that can be read again."""


def render_problem(problem: Problem) -> bytes:
    if lacking := holding.unheld(problem):
        raise OutputError(f"VRPLIB cannot hold {'; '.join(lacking)}. JSON holds any problem")
    writer = _Writer(problem)
    content = writer.by_coordinates() or writer.by_matrix()
    if holding.pays_for_duration(problem):
        warn(
            "VRPLIB does not say that the cost is the routes' duration: read the file with "
            'objective="duration" (--objective duration), and tell any other solver so'
        )
    if not writer.is_depot[: writer.is_depot.sum()].all():
        warn("the locations keep their order, so the depots are not the first nodes, as some solvers need")
    return content


class _Writer:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._columns, self._used = problem, problem._columns, holding.in_use(problem)
        self._vehicles = [problem.vehicles[at] for at in self._used]
        numbering = Numbering(problem)
        self._stops, self._depot_at = numbering.of_stop, numbering.of_depot
        self._size = 1 + max(int(self._stops.max(initial=0)), *self._depot_at.values())
        # Where nodes are the user's own indices, one that nothing uses is a depot with no vehicles.
        self.is_depot = np.ones(self._size, bool)
        self.is_depot[self._stops] = False
        self._places = np.arange(self._size, dtype=np.int32)
        self._places[self._stops] = self._columns.place
        self._places[list(self._depot_at.values())] = list(self._depot_at)

        self._legs = problem._legs[self._used[0]]
        self._by_distance = holding.table_needed(problem) == "distances"
        self._speed = 1 if self._by_distance else self._vehicles[0].speed_factor
        self._measure = (self._by_distance and self._legs.distance) or self._legs.duration
        # The format has no infinity. No route lasts or runs this long, even with a reload after each stop.
        times = np.concatenate([self._columns.windows.ravel(), self._columns.release, problem._fleet.opens])
        longest = 2 * (self._size + 1) * self._measure.largest / self._speed + self._columns.service.sum()
        self._never = math.ceil(times[np.isfinite(times)].max(initial=0) + longest) + 1

    def by_coordinates(self) -> bytes | None:
        """None unless reading them gives the problem's own legs, since no key states a rounding."""
        travel = self._problem._travels[self._used[0]]
        if not isinstance(travel, Euclidean) or self._speed != 1:
            return None
        content = self._file("FLOOR_2D" if travel.rounding == "trunc" else "EUC_2D", [])
        as_read = "trunc" if travel.rounding == "trunc" else rounding_on_a_plane(InMemory(content, "VRPLIB"))
        return content if as_read == (travel.rounding or "exact") else None

    def by_matrix(self) -> bytes:
        if self._size > _MOST_TABULATED:
            raise OutputError(
                f"VRPLIB needs a matrix for this travel, and {self._size:,} nodes are past its limit "
                f"of {_MOST_TABULATED:,}"
            )
        return self._file("EXPLICIT", self._matrix())

    def _file(self, weights: str, matrix: Iterable[str]) -> bytes:
        """Other readers need every line of `KEY : value` before the first section."""
        about: dict[str, object] = {"NAME": " ".join(self._problem.name.split()) or "problem"}
        if holding.pays_for_duration(self._problem):
            about["COMMENT"] = "the cost is the duration of the routes"
        about |= {"TYPE": self._kind(), "DIMENSION": self._size}
        about |= {"VEHICLES": sum(vehicle.count for vehicle in self._vehicles), "EDGE_WEIGHT_TYPE": weights}
        if weights == "EXPLICIT":
            about["EDGE_WEIGHT_FORMAT"] = "FULL_MATRIX"
        sections = self._node_rows()
        for key, rows in self._vehicle_rows().items():
            names_nodes = key.endswith(("DEPOT", "CLIENTS"))
            if len(rows[0]) == 1 and all(row == rows[0] for row in rows) and not names_nodes:
                about[key] = _line(rows[0])
            else:
                sections[key] = [
                    row for row, v in zip(rows, self._vehicles, strict=True) for _ in range(v.count)
                ]
        lines = [f"{key} : {value}" for key, value in about.items()]
        for key, rows in sections.items():
            lines += [f"{key}_SECTION", *(_line([number, *row]) for number, row in enumerate(rows, 1))]
        lines += [*matrix, "DEPOT_SECTION", *map(str, np.flatnonzero(self.is_depot) + 1), "-1", "EOF", ""]
        return "\n".join(lines).encode(errors="replace")

    def _kind(self) -> str:
        timed = holding.has_windows(self._problem)
        if self._vehicles[0].end is None:
            return "OVRPTW" if timed else "OVRP"
        return "PDPTW" if self._problem.shipments else "VRPTW" if timed else "CVRP"

    def _matrix(self) -> Iterator[str]:
        yield "EDGE_WEIGHT_SECTION"
        for first, rows in blocks_of_legs(self._measure, self._places):
            if self._by_distance:  # Only the durations are sure to mark every missing road.
                origins = self._places[first : first + len(rows), None]
                rows[np.isinf(self._legs.durations(origins, self._places))] = np.inf
            legs = np.minimum(np.round(rows / self._speed, _DECIMALS), NO_ROAD)
            whole = (legs == np.floor(legs)).all()
            yield from (
                " ".join(map(str, row)) for row in (legs.astype(np.int64) if whole else legs).tolist()
            )

    def _node_rows(self) -> dict[str, list[Sequence[float]]]:
        columns, known = self._columns, self._problem._places
        tables: dict[str, Floats] = {}
        if known.coordinates is not None:
            tables["NODE_COORD"] = known.coordinates[self._places][:, :: -1 if known.geographic else 1]
        if self._problem.shipments:
            tables["PICKUP_AND_DELIVERY"] = self._pairs()
        else:
            given = {"BACKHAUL": columns.pickup, "SERVICE_TIME": columns.service}
            given |= {"RELEASE_TIME": np.maximum(columns.release, 0), "PRIZE": np.nan_to_num(columns.prize)}
            tables |= {"DEMAND": self._by_node(columns.demand)} if columns.dims else {}
            tables |= {key: self._by_node(column) for key, column in given.items() if column.any()}
            tables |= {"TIME_WINDOW": self._windows()} if holding.has_windows(self._problem) else {}
        return {key: table.tolist() for key, table in tables.items()}

    def _by_node(self, column: Floats) -> Floats:
        rows = column[:, None] if column.ndim == 1 else column
        table = np.zeros((self._size, rows.shape[1]))
        table[self._stops] = rows
        return table

    def _windows(self) -> Floats:
        fleet, windows = self._problem._fleet, np.tile([0, np.inf], (self._size, 1))
        windows[self._stops] = self._columns.windows
        for at in self._used:
            windows[self._depot_at[fleet.start.item(at)]] = fleet.opens[at], fleet.closes[at]
        never = max(self._never, windows[np.isfinite(windows)].max())
        return np.asarray(np.clip(windows, 0, never))

    def _pairs(self) -> Floats:
        """Demand, window, service, and the node of a delivery's pickup or of a pickup's delivery."""
        columns = self._columns
        links = np.zeros((len(columns), 2))
        links[columns.plain :: 2, 1] = self._stops[columns.plain + 1 :: 2] + 1
        links[columns.plain + 1 :: 2, 0] = self._stops[columns.plain :: 2] + 1
        load = (columns.demand + columns.carried).sum(axis=1)
        parts = self._by_node(load), self._windows(), self._by_node(columns.service), self._by_node(links)
        return np.hstack(parts)

    def _vehicle_rows(self) -> dict[str, list[Sequence[float]]]:
        """A row for each kind of vehicle, under each key that is needed."""
        fleet, columns, vehicles, used = self._problem._fleet, self._columns, self._vehicles, self._used
        keys: dict[str, list[Sequence[float]]] = {}

        def add(key: str, numbers: list[float], default: float) -> None:
            if any(number != default for number in numbers):
                keys[key] = [[self._never if number == math.inf else number] for number in numbers]

        if columns.dims:
            everything = np.ceil((columns.demand + columns.pickup + np.abs(columns.carried)).sum(axis=0))
            capacity = np.where(np.isinf(fleet.capacity), everything, fleet.capacity)[used]
            keys["CAPACITY"] = (capacity[:, :1] if self._problem.shipments else capacity).tolist()
        if self.is_depot.sum() > 1:
            keys["VEHICLES_DEPOT"] = [[self._depot_at[fleet.start.item(at)] + 1] for at in used]
        add("VEHICLES_MAX_DURATION", [_least(v.shift_limit) for v in vehicles], math.inf)
        add("VEHICLES_MAX_DISTANCE", [_least(v.max_distance, v.max_driving) for v in vehicles], math.inf)
        add("VEHICLES_FIXED_COST", [v.costs.fixed for v in vehicles], 0)
        if not holding.pays_for_duration(self._problem):
            add("VEHICLES_UNIT_DISTANCE_COST", [v.costs.distance + v.costs.driving for v in vehicles], 1)
        if any(columns.skill_set) or any(fleet.allowed[at] is not None for at in used):
            keys["VEHICLES_ALLOWED_CLIENTS"] = [self._allowed_nodes(at) for at in used]
        if any(vehicle.reloads for vehicle in vehicles):
            reloads = (
                sorted({self._depot_at[place] + 1 for place in fleet.reload_places[at]}) for at in used
            )
            keys["VEHICLES_RELOAD_DEPOT"] = [*reloads]
        return keys

    def _allowed_nodes(self, vehicle: int) -> list[int]:
        skills, listed = self._problem.vehicles[vehicle].skills, self._problem._fleet.allowed[vehicle]
        able = np.array([needs <= skills for needs in self._columns.skill_sets])[self._columns.skill_set]
        rows = np.flatnonzero(able) if listed is None else listed[able[listed]]
        return sorted((self._stops[rows] + 1).tolist())


def _least(*limits: float | None) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)


def _line(numbers: Iterable[Any]) -> str:
    return " ".join(str(int(number)) if number == int(number) else repr(float(number)) for number in numbers)
