"""Asks the core for the best timetable of each route."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute import _core
from shiftroute.plan.timetable import Timetable
from shiftroute.problem.columns import Floats
from shiftroute.timing.itineraries import Itineraries, Windows
from shiftroute.timing.segments import Positions, gathered, offsets_of, owners
from shiftroute.timing.tolerance import exceeds, noise

# Of the checker's tolerance, so that what the core takes for noise is noise there too.
_SHARE_OF_NOISE = 0.9


def best_timetable(routes: Itineraries) -> Timetable:
    """The cheapest, then the shortest, then the earliest; or else one that breaks the rules by little."""
    origin, breaks, terms = _origins(routes), routes.breaks, routes.terms
    rests = [vehicle.rest for vehicle in terms.vehicles]
    rest_after = terms.each([rest.after if rest else np.inf for rest in rests])
    rested = np.isfinite(rest_after)
    barred_offsets, barred_legs = _legs_too_heavy(routes)
    columns: dict[str, NDArray[Any]] = {
        "offsets": routes.offsets,
        "opens": routes.opens - origin,
        "closes": routes.closes - origin,
        "latest_start": np.where(terms["fixed_start"], routes.opens - origin, np.inf),
        "leg": routes.driving,
        "work": routes.work,
        "window_offsets": routes.windows.offsets,
        "windows": _shifted(routes.windows, routes.offsets, origin),
        "ready": routes.ready - origin[routes.route],
        "break_offsets": breaks.offsets,
        "break_duration": breaks.duration,
        "break_window_offsets": breaks.windows.offsets,
        "break_windows": _shifted(breaks.windows, breaks.offsets, origin),
        "barred_offsets": barred_offsets,
        "barred_legs": barred_legs,
        "rest_offsets": offsets_of(rested),
        "rest_after": rest_after[rested],
        "rest_duration": terms.each([rest.duration if rest else 0 for rest in rests])[rested],
        "rest_counts_driving": np.zeros(rested.sum(), int),
    }
    columns = {key: c.astype(np.int32) if c.dtype.kind == "i" else c for key, c in columns.items()}
    events = _core.timetables(columns, tolerance=_SHARE_OF_NOISE * float(noise(origin).min()))
    del events["leg"]  # The checker counts the calls for itself.
    return Timetable(events.pop("offsets").astype(np.int64), origin, **events)


def _origins(routes: Itineraries) -> Floats:
    """A whole time that each route must pass."""
    passes = np.maximum.reduceat(np.maximum(routes.windows.opens, routes.ready), routes.offsets[:-1])
    np.maximum.at(passes, owners(routes.breaks.offsets), routes.breaks.windows.opens)
    return np.floor(np.maximum(passes, routes.opens), dtype=np.float64)


def _shifted(windows: Windows, route_offsets: Positions, origin: Floats) -> Floats:
    return windows.spans - np.repeat(origin, np.diff(windows.offsets[route_offsets]))[:, None]


def _legs_too_heavy(routes: Itineraries) -> tuple[Positions, Positions]:
    """For each break."""
    route, max_load = owners(routes.breaks.offsets), routes.breaks.max_load
    legs = np.diff(routes.offsets)[route] * np.isfinite(max_load).any(axis=1)
    offsets, calls = gathered(routes.offsets[route], legs)
    heavy = exceeds(routes.load[calls], max_load[owners(offsets)]).any(axis=1)
    return offsets_of(heavy)[offsets], routes.number[calls[heavy]]
