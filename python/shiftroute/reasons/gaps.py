"""The places in routes where a stop could go, each with a summary of the route before and after it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftroute.checker.walk import Walk
from shiftroute.problem import Problem
from shiftroute.reasons.masks import RuleMasks
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import BareRoute, Itineraries, in_blocks, packed
from shiftroute.timing.segments import following, owners, previous, running, running_back, sum_before


class Gaps:
    """One entry for each leg of some routes. `gaps["earliest"]` is a column.

    Before the leg: the `earliest` time of setting out on it, the least time `elapsed` by then and the
    `latest` departure; and the last two again, counted from the start of its trip. The `next` call is kept
    apart, since its set-up depends on where the vehicle comes from. After that call: the least `length`,
    the `latest` time to leave it, and the earliest end. Driving, distance, toll and task are the route's
    without this leg and that set-up, and `cost` and `duration` are the plan's route's without the stop.

    Several windows count as the one that spans them, and pauses are left out.
    """

    def __init__(
        self,
        problem: Problem,
        masks: RuleMasks,
        routes: Sequence[BareRoute],
        first_legs: ArrayLike,
        replaces: ArrayLike,
    ) -> None:
        """Each route offers its legs from `first_legs` on, and `replaces` one of the routes, or -1."""
        self.routes = routes
        blocks, whole = [], {key: np.zeros(len(routes) + 1) for key in ("cost", "duration")}
        first_legs, replaces = (np.broadcast_to(each, len(routes)) for each in (first_legs, replaces))
        for block in in_blocks(problem, packed(routes)):
            columns = {**_where(block, masks), **_times(block), **_sums(block)}
            offered = block.number >= first_legs[columns["route"]]
            blocks.append({key: column[offered] for key, column in columns.items()})
            if (replaces[block.routes] >= 0).any():
                totals = Walk(block, best_timetable(block)).totals
                for key, column in whole.items():
                    column[block.routes] = totals[key]
        self._columns = {key: np.concatenate([each.pop(key) for each in blocks]) for key in list(blocks[0])}
        self._columns |= {key: column[replaces[self["route"]]] for key, column in whole.items()}

    def __len__(self) -> int:
        return len(self["route"])

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self._columns[field]


def _where(routes: Itineraries, masks: RuleMasks) -> dict[str, NDArray[Any]]:
    of_stops = np.bitwise_or.reduceat(masks.stops[routes.visit.clip(0)] * routes.is_stop, routes.offsets[:-1])
    return {
        "route": routes.route + routes.routes.start,
        "leg": routes.number,
        "vehicle": routes.vehicle[routes.route],
        "origin": routes.origin,
        "destination": routes.place,
        "rules": (of_stops | masks.vehicles[routes.vehicle])[routes.route],
    }


def _times(routes: Itineraries) -> dict[str, NDArray[Any]]:
    """Each bound is moved back to the departure from which a vehicle would meet it without waiting."""
    offsets, trips, route, windows = routes.offsets, routes.trip_offsets, routes.route, routes.windows
    elapsed = sum_before(routes.driving + routes.work, offsets)
    reached = elapsed + routes.driving
    done, whole = reached + routes.work, reached[routes.is_end][route]
    trip_began = trips[owners(trips)]
    must_leave = (routes.terms["fixed_start"] > 0)[route]
    held = must_leave & (routes.number[trip_began] == 0)
    ready = np.where(held, -np.inf, routes.ready - elapsed)
    opens, closes, hours_open = windows.opens - reached, windows.closes - reached, routes.opens[route]
    unhurried = np.maximum(running(np.maximum, np.maximum(ready, opens), offsets), hours_open)
    deadline = np.maximum(closes, unhurried)
    latest, trip_latest = (previous(running(np.minimum, deadline, o), o, np.inf) for o in (offsets, trips))
    still_to_open = following(running_back(np.maximum, np.maximum(ready, opens), offsets), offsets, -np.inf)
    return {
        "earliest": elapsed + np.maximum(previous(unhurried, offsets, routes.opens), ready),
        "elapsed": elapsed,
        "latest": np.where(must_leave, np.minimum(latest, hours_open), latest),
        "trip_elapsed": elapsed - elapsed[trip_began],
        "trip_latest": trip_latest + elapsed[trip_began],
        "trip_is_fixed": held,
        "next_opens": windows.opens,
        "next_closes": windows.closes,
        "next_setup": routes.full_setup,
        "next_service": routes.service,
        "after_length": whole - done,
        "after_latest": done + following(running_back(np.minimum, closes, offsets), offsets, np.inf),
        "after_earliest_end": whole + still_to_open,
    }


def _sums(routes: Itineraries) -> dict[str, NDArray[Any]]:
    route, load, trips = routes.route, routes.load, routes.trip_offsets
    legs = {key: getattr(routes, key) for key in ("driving", "distance", "toll")}
    return {key: routes.total(leg)[route] - leg for key, leg in legs.items()} | {
        "task": routes.total(routes.work * routes.is_stop)[route] - routes.setup,
        "stops": routes.total(routes.is_stop)[route],
        "peak_before": running(np.maximum, load, trips),
        "load": load,
        "peak_after": running_back(np.maximum, load, trips),
    }
