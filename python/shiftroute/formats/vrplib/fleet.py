"""A VRPLIB file's vehicles. Each run of equal rows becomes one Vehicle, so that their order is kept."""

from __future__ import annotations

import itertools
import math

import numpy as np

from shiftroute.errors import InputError, warn
from shiftroute.formats.scoring import Scoring, costs_for
from shiftroute.formats.vrplib.nodes import Nodes, node_indices
from shiftroute.formats.vrplib.sections import Sections
from shiftroute.problem import Reload, Vehicle
from shiftroute.problem.columns import Floats

MAX_VEHICLES = 10_000_000
SCALED_KEYS = (
    "CAPACITY",
    "DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_FIXED_COST",
)
_NUMBER_KEYS = (*SCALED_KEYS, "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_DEPOT")
_LIST_KEYS = ("VEHICLES_ALLOWED_CLIENTS", "VEHICLES_RELOAD_DEPOT")


class FleetRows:
    """The vehicles as the file gives them, before rounding. A value for all of them stays one row."""

    def __init__(self, sections: Sections, nodes: Nodes, *, default_count: int) -> None:
        self._sections, self._nodes = sections, nodes
        listed = next((key for key in (*_NUMBER_KEYS, *_LIST_KEYS) if sections.is_section(key)), None)
        if "VEHICLES" in sections:
            self._count = sections.count("VEHICLES", MAX_VEHICLES)
        else:
            self._count = (len(sections[listed].ragged()) or 1) if listed else default_count
        self.columns = {
            key: sections.values(key, self._rows(key), None if key == "CAPACITY" else 1)
            for key in _NUMBER_KEYS
            if key in sections
        }
        self._lists = {key: self._node_sets(key) for key in _LIST_KEYS if key in sections}
        if "DISTANCE" in sections and ("TIME_WINDOW" in sections or "VEHICLES_MAX_DURATION" in sections):
            cause = (
                "is ambiguous beside other time limits; use VEHICLES_MAX_DURATION or VEHICLES_MAX_DISTANCE"
            )
            raise sections["DISTANCE"].fault(None, cause)

    def vehicles(self, scoring: Scoring, *, open_routes: bool) -> list[Vehicle]:
        firsts = self._run_starts()
        counts = np.diff(firsts, append=self._count).tolist()
        columns = {key: column[np.minimum(firsts, len(column) - 1)] for key, column in self.columns.items()}
        columns |= {key: scoring.rounded(columns[key]) for key in SCALED_KEYS if key in columns}
        homes = self._homes(columns, len(firsts))
        windows = self._nodes.columns.get("TIME_WINDOW")

        def value(key: str, run: int, default: float) -> float:
            return float(columns[key][run, 0]) if key in columns else default

        def nodes_of(key: str, run: int) -> tuple[int, ...] | None:
            sets = self._lists.get(key)
            return None if sets is None else sets[min(firsts[run], len(sets) - 1)]

        def vehicle(run: int, home: int) -> Vehicle:
            reloads = nodes_of("VEHICLES_RELOAD_DEPOT", run) or ()
            self._refuse_shorter_hours(reloads, home)
            return Vehicle(
                "vehicle" if len(firsts) == 1 else f"type{run + 1}",
                count=counts[run],
                start=home,
                end=None if open_routes else home,
                capacity=columns["CAPACITY"][run].tolist() if "CAPACITY" in columns else None,
                hours=None if windows is None else scoring.rounded(windows[home]).tolist(),
                # DISTANCE bounds driving and service together, and 0 stands for no bound.
                shift_limit=value("VEHICLES_MAX_DURATION", run, value("DISTANCE", run, 0) or math.inf),
                max_distance=value("VEHICLES_MAX_DISTANCE", run, math.inf),
                allowed=nodes_of("VEHICLES_ALLOWED_CLIENTS", run),
                reloads=[Reload(depot) for depot in reloads],
                costs=costs_for(
                    scoring.objective,
                    fixed=value("VEHICLES_FIXED_COST", run, 0),
                    per_distance=value("VEHICLES_UNIT_DISTANCE_COST", run, 1),
                ),
            )

        return [vehicle(run, home) for run, home in enumerate(homes)]

    def _rows(self, key: str) -> int:
        return self._count if self._sections.is_section(key) else 1

    def _run_starts(self) -> list[int]:
        differs = np.zeros(self._count, dtype=bool)
        differs[0] = True
        for column in self.columns.values():
            differs[1 : len(column)] |= (column[1:] != column[:-1]).any(axis=1)
        for sets in self._lists.values():
            differs[1 : len(sets)] |= np.array([a != b for a, b in itertools.pairwise(sets)], dtype=bool)
        return [int(row) for row in np.flatnonzero(differs)]

    def _homes(self, columns: dict[str, Floats], runs: int) -> list[int]:
        if "VEHICLES_DEPOT" in columns:
            homes = self._nodes.depots_named(
                columns["VEHICLES_DEPOT"][:, 0], self._sections["VEHICLES_DEPOT"]
            )
            return [int(home) for home in homes]
        if self._nodes.is_depot.sum() > 1 and "VEHICLES_RELOAD_DEPOT" not in self._lists:
            message = "with no VEHICLES_DEPOT_SECTION, every vehicle starts at the first depot"
            warn(f"{self._sections.path}: {message}")
        return [int(self._nodes.is_depot.argmax())] * runs

    def _node_sets(self, key: str) -> list[tuple[int, ...]]:
        nodes, body = self._nodes, self._sections[key]
        known: dict[bytes, tuple[int, ...]] = {}
        sets = []
        for numbers in self._sections.lists(key, self._rows(key)):
            if (raw := numbers.tobytes()) not in known:
                if key == "VEHICLES_RELOAD_DEPOT":
                    members = nodes.depots_named(numbers, body)
                else:
                    members = node_indices(numbers, nodes.first, nodes.size, body)
                    members = members[~nodes.is_depot[members]]
                known[raw] = tuple(sorted(set(members.tolist())))
            sets.append(known[raw])
        return sets

    def _refuse_shorter_hours(self, reloads: tuple[int, ...], home: int) -> None:
        """A reload has no window of its own, so its depot must be open whenever the vehicle is out."""
        windows = self._nodes.columns.get("TIME_WINDOW")
        for depot in reloads:
            if windows is not None and (
                windows[depot, 0] > windows[home, 0] or windows[depot, 1] < windows[home, 1]
            ):
                first = self._nodes.first
                raise InputError(
                    f"{self._sections.path}: vehicles from depot {home + first} reload at depot "
                    f"{depot + first}, whose window is shorter than theirs; that is not supported"
                )
