"""Asks the core for the best timetable of each route."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute import _core
from shiftroute.plan.timetable import Timetable
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import or_endless
from shiftroute.timing.itineraries import Itineraries, Windows
from shiftroute.timing.periods import Periods
from shiftroute.timing.segments import Positions, gathered, offsets_of, owners
from shiftroute.timing.tolerance import exceeds, noise

_Columns: TypeAlias = dict[str, NDArray[Any]]

# Of the checker's tolerance, so that what the core takes for noise is noise there too.
_SHARE_OF_NOISE = 0.9


def has_gaps(problem: Problem) -> bool:
    """Then the routes of a plan wait for each other, and must be timed together."""
    return any(tie.relation.kind == "time_gap" for tie in problem._ties)


def best_timetable(routes: Itineraries, *, one_plan: bool = False, hints: Floats | None = None) -> Timetable:
    """The cheapest, then the shortest, then the earliest; or else one that breaks the rules by little.

    Gaps between stops are kept only if the routes are `one_plan`. `hints` has, for each stop's row, NaN or a
    start at which its gaps are known to hold.
    """
    origin = _origins(routes)
    tied, in_traffic = one_plan and has_gaps(routes.problem), routes.meets_traffic
    if tied or in_traffic:
        origin[:] = origin.max()
    columns = (
        _calls(routes, origin) | _shifts(routes, origin, tied) | _breaks(routes, origin) | _rests(routes)
    )
    if in_traffic:
        columns |= _traffic(routes, Periods(routes, origin.item(0)))
    if tied:
        columns |= _gaps(routes, None if hints is None else hints - origin.item(0))
    columns = {key: c.astype(np.int32) if c.dtype.kind in "bi" else c for key, c in columns.items()}
    events = _core.timetables(columns, tolerance=_SHARE_OF_NOISE * float(noise(origin).min()))
    del events["leg"]  # The checker counts the calls for itself.
    return Timetable(events.pop("offsets").astype(np.int64), origin, **events)


def _origins(routes: Itineraries) -> Floats:
    """A whole time that each route must pass."""
    passes = np.maximum.reduceat(np.maximum(routes.windows.opens, routes.ready), routes.offsets[:-1])
    opens = np.where(np.isfinite(routes.breaks.excused_from), -np.inf, routes.breaks.windows.opens)
    np.maximum.at(passes, owners(routes.breaks.offsets), opens)
    origins: Floats = np.floor(np.maximum(passes, routes.opens), dtype=np.float64)
    return origins


def _shifted(windows: Windows, route_offsets: Positions, origin: Floats) -> Floats:
    return windows.spans - np.repeat(origin, np.diff(windows.offsets[route_offsets]))[:, None]


def _calls(routes: Itineraries, origin: Floats) -> _Columns:
    deliveries, pickups = routes.rides
    ride_from = np.full(len(routes.route), -1)
    ride_from[deliveries] = routes.number[pickups]
    return {
        "offsets": routes.offsets,
        "leg": routes.driving,
        "work": routes.work,
        "window_offsets": routes.windows.offsets,
        "windows": _shifted(routes.windows, routes.offsets, origin),
        "ready": routes.ready - origin[routes.route],
        "due": routes.due - origin[routes.route],
        "per_lateness": routes.per_lateness,
        "finish_in_window": routes.of_stops("finish_in_window", False),
        "ride_from": ride_from,
        "max_ride": routes.of_stops("max_ride", np.inf),
    }


def _shifts(routes: Itineraries, origin: Floats, tied: bool) -> _Columns:
    terms = routes.terms
    # Elsewhere the shortest timetable is also the closest to these limits, and is found without them.
    bargains = tied | routes.meets_traffic | np.isfinite(terms["max_work"])
    bargains |= routes.total(np.isfinite(routes.due)) > 0
    return {
        "opens": routes.opens - origin,
        "closes": routes.closes - origin,
        "latest_start": np.where(terms["fixed_start"], routes.opens, terms["latest_start"]) - origin,
        **{limit: np.where(bargains, terms[limit], np.inf) for limit in ("shift_limit", "max_work")},
        "max_driving": np.where(routes.meets_traffic, terms["max_driving"], np.inf),
        **{field: terms[field] for field in ("loading", "min_paid", "overtime_after")},
        **{f"per_{rate}": terms[f"costs.{rate}"] for rate in ("duration", "overtime", "driving")},
    }


def _breaks(routes: Itineraries, origin: Floats) -> _Columns:
    breaks, route = routes.breaks, owners(routes.breaks.offsets)
    legs = np.diff(routes.offsets)[route] * np.isfinite(breaks.max_load).any(axis=1)
    offsets, calls = gathered(routes.offsets[route], legs)
    heavy = exceeds(routes.load[calls], breaks.max_load[owners(offsets)]).any(axis=1)
    return {
        "break_offsets": breaks.offsets,
        "break_duration": breaks.duration,
        "break_window_offsets": breaks.windows.offsets,
        "break_windows": _shifted(breaks.windows, breaks.offsets, origin),
        "break_interrupts": breaks.interrupts,
        "break_excused_from": breaks.excused_from - origin[route],
        "barred_offsets": offsets_of(heavy)[offsets],
        "barred_legs": routes.number[calls[heavy]],
    }


def _rests(routes: Itineraries) -> _Columns:
    after, duration, counts_driving = (column.T for column in routes.rests)
    holds = np.isfinite(after)
    return {
        "rest_offsets": offsets_of(holds.sum(axis=1)),
        "rest_after": after[holds],
        "rest_duration": duration[holds],
        "rest_elapsed": routes.rests_elapsed().T[holds],
        "rest_counts_driving": counts_driving[holds] > 0,
    }


def _traffic(routes: Itineraries, periods: Periods) -> _Columns:
    columns: _Columns = {
        "traffic": periods.profile,
        "period_offsets": periods.offsets,
        "period_from": periods.starts,
        "period_factor": periods.factors,
    }
    if periods.tables:
        profile = periods.profile[routes.route]
        offsets, each = gathered(periods.offsets[profile], np.diff(periods.offsets)[profile] * (profile >= 0))
        columns |= {"period_leg_offsets": offsets, "period_legs": periods.legs(owners(offsets), each)}
    return columns


def _gaps(routes: Itineraries, hints: Floats | None) -> _Columns:
    calls = np.flatnonzero(routes.is_stop)
    call_of = dict(zip(routes.visit[calls].tolist(), calls.tolist(), strict=True))
    gaps = [
        (call_of[first], call_of[second], relation.min_gap, or_endless(relation.max_gap))
        for relation, rows in routes.problem._ties
        if relation.kind == "time_gap"
        for first, second in pairwise(rows)
        if first in call_of and second in call_of
    ]
    firsts, seconds, least, most = np.array(gaps, np.float64).reshape(-1, 4).T.copy()
    columns = {"gap_first": firsts.astype(int), "gap_second": seconds.astype(int)}
    columns |= {"gap_min": least, "gap_max": most}
    if hints is not None:
        columns["hint"] = np.where(routes.is_stop, hints[routes.rows], np.nan)
    return columns
