"""Chooses the core's clock: where it starts and how fine its ticks are."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shiftroute._core import MAX_TICKS
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.fields import STOP_FIELDS, VEHICLE_FIELDS, names_of
from shiftroute.problem.values import or_endless
from shiftroute.solver import outliers
from shiftroute.solver.route_bounds import route_length
from shiftroute.solver.scales import Scale, common_decimals
from shiftroute.travel.decimals import decimals_of

_GAPS_IN_A_CHAIN = 8
"""The clock has room for so many time gaps one after another, which is more than a day is likely to hold."""


def time_scale(problem: Problem, vehicles: Sequence[int], stops: int) -> Scale:
    """For routes of `vehicles` with at most `stops` each."""
    scale = _fitted(problem, vehicles, stops)
    if scale.exact:
        return scale
    columns, fleet = problem._columns, problem._fleet
    measures = {problem._legs[v].duration for v in vehicles}
    leg = outliers.typical_leg(problem, measures)

    def refit(ceiling: float) -> tuple[Scale, dict[str, Floats]] | None:
        windows = outliers.stop_windows(problem)
        hours = np.column_stack([fleet.opens, fleet.closes])[list(vehicles)]
        # No time is nearer to all the windows than the median of their ends.
        centre = outliers.lower_median(
            np.concatenate([windows, hours]).ravel().clip(hours.min(), hours.max())
        )
        far = outliers.remoteness(problem, measures, ceiling)
        ordinary = outliers.ordinary_vehicles(problem, vehicles, centre, ceiling, far, leg)
        if not ordinary:
            return None
        return _fitted(problem, ordinary, stops, centre, ceiling), {
            "time window": outliers.time_from(centre, columns.window_offsets, windows),
            "service time": columns.service + columns.setup,
            "travel time": far[columns.place],
        }

    step = leg + outliers.lower_median(columns.service)
    second = 1 if problem._time.in_seconds else math.inf
    return outliers.without_outliers(problem, scale, step, refit, coarsest=second)


def _fitted(
    problem: Problem, vehicles: Sequence[int], stops: int, centre: float = 0, ceiling: float = math.inf
) -> Scale:
    """It passes over lengths of time above `ceiling`, and times that are further than that from `centre`."""
    columns, fleet = problem._columns, problem._fleet
    fleet_opens, fleet_closes = fleet.opens[list(vehicles)], fleet.closes[list(vehicles)]
    used = [problem.vehicles[v] for v in vehicles]
    of_vehicles = np.array([w for v in used for each in v._with_windows for w in each.windows], np.float64)
    windows = np.concatenate([columns.windows, of_vehicles.reshape(-1, 2)])
    dawn = max(float(fleet_opens.min()), centre - ceiling)
    dusk = min(float(fleet_closes.max()), centre + ceiling)
    windows = windows[(windows[:, 1] >= dawn) & (windows[:, 0] <= dusk)]
    ready = columns.not_before()
    # It may pay to leave before or after the pace changes, and after a break is no longer owed.
    traffic = {each for v in vehicles if (each := problem._traffic[v])}
    excuses = [problem._excused_from(pause) for v in used for pause in v.breaks]
    changes = np.concatenate([excuses, *(each.starts for each in traffic)])
    changes = changes[(changes > dawn) & (changes < dusk)]
    opens = np.concatenate([windows[:, 0], ready[ready <= dusk], fleet_opens, changes])
    deadlines = [getattr(columns, name) for name in names_of(STOP_FIELDS, "time", safe_side="down")]
    for name in names_of(VEHICLE_FIELDS, "time", safe_side="down"):
        deadlines.append([or_endless(getattr(v, name)) for v in used])
    closes = np.concatenate([windows[:, 1], fleet_closes, changes, *deadlines])
    fixed = min(
        (at for at, v in zip(fleet_opens.tolist(), used, strict=True) if v.fixed_start), default=math.inf
    )
    last_opening, first_closing = float(opens.max()), float(closes.min())

    longest = float(np.minimum(fleet_closes - fleet_opens, [or_endless(v.shift_limit) for v in used]).max())
    most = min(longest, ceiling)

    own_times = columns.times_of_types()
    at_stops = [getattr(columns, name) for name in names_of(STOP_FIELDS, "duration", safe_side="up")]
    pauses = [pause.duration for v in used for pause in v.breaks]
    pauses += [
        getattr(v, name) for name in names_of(VEHICLE_FIELDS, "duration", safe_side="up") for v in used
    ]
    pauses += [rest.duration for v in used for rest in v._rests]
    reloads = [reload.service for v in used for reload in v.reloads]
    spent = np.concatenate([*at_stops, own_times, pauses, reloads])
    spent = spent[spent <= most]
    limits = [x for name in names_of(VEHICLE_FIELDS, "shift") for v in used if (x := getattr(v, name))]
    limits += [rest.after for v in used for rest in v._rests]
    gaps = [tie for tie in problem._ties if tie.relation.kind == "time_gap"]
    limits += [gap for tie in gaps for gap in (tie.relation.min_gap, tie.relation.max_gap) if gap]
    waits = sorted(tie.relation.min_gap * (len(tie.rows) - 1) for tie in gaps)[-_GAPS_IN_A_CHAIN:]
    weeks = [each.max_total_shift or 0 for each in problem.drivers]
    drives = {(problem._legs[v].duration, problem.vehicles[v].speed_factor) for v in vehicles}
    in_traffic = {(each, problem.vehicles[v].speed_factor) for v in vehicles if (each := problem._traffic[v])}
    drives |= {(table, speed) for each, speed in in_traffic for table in each.tables if table}
    slowed = max((float(each.factors.max()) for each in traffic), default=1)
    slowest = {measure: min(s for m, s in drives if m is measure) for measure in {m for m, _ in drives}}
    paces = decimals_of(np.array([1 / speed for _, speed in drives]))
    leg_decimals = [None if paces is None or m.decimals is None else m.decimals + paces for m in slowest]
    decimals = common_decimals(spent, *leg_decimals)

    # Time spent standing: every task at most once, and perhaps a reload and two rests with each stop.
    standing = min(float(spent.sum()), (2 * stops + len(pauses)) * float(spent.max(initial=0)))
    rest = max((r.duration for v in used for r in v._rests if r.duration <= most), default=0)
    standing += stops * (max((time for time in reloads if time <= most), default=0) + 2 * rest)

    at_the_wheel = [
        r for v in used for r in v._rests if r.counts == "driving" and r.after and r.duration <= most
    ]
    slowed *= 1 + max((r.duration / r.after for r in at_the_wheel), default=0)

    def fitted(room: float) -> Scale:
        driving = slowed * max(
            route_length(problem, vehicles, measure, stops, room=room, ceiling=ceiling) / speed
            for measure, speed in slowest.items()
        )
        work = min(longest, driving + standing)
        week = min(max(weeks, default=0), work * sum(v.count for v in problem.vehicles)) if weeks else 0
        # A route may have to wait for another's work, and for the gaps between them.
        work = min(work * (1 + len(waits)) + sum(waits), max(work, ceiling))
        # Nothing is gained by leaving more than a route's work before the first closing, or by ending more
        # than that after the last opening. So far-off window ends, and hours from 1970, cost no precision.
        start = max(float(fleet_opens.min()), min(first_closing - work, last_opening, fixed))
        end = min(float(fleet_closes.max()), last_opening + work)
        times = np.concatenate([opens, closes])
        binding = np.concatenate(
            [times[(times >= start) & (times <= end)], [x for x in limits if x <= end - start]]
        )
        places = common_decimals(binding, decimals)
        span = max(end - start, week) + (0 if places is None else 10.0**-places)
        return Scale.fitting(span, places, MAX_TICKS, terms=4 * stops).starting_at(start)

    if decimals is not None and (scale := fitted(math.inf)).exact:
        return scale
    return fitted(0)


def tick_windows(
    clock: Scale, offsets: NDArray[np.int64], windows: Floats
) -> tuple[Indices, Indices, Indices]:
    """Offsets, windows, and the ticks to add to each owner's service so that the rounding is safe.

    A window that lies between two ticks becomes the tick before it, and the service grows by one to cover the
    wait. An owner with no window on the clock gets a service that no route can hold.
    """
    opens, closes = clock.not_before(windows[:, 0]), clock.not_after(windows[:, 1])
    count = len(offsets) - 1
    if len(windows) == count and (opens <= closes).all():
        return offsets.astype(np.int32), np.column_stack([opens, closes]), np.zeros(count, np.int32)
    owner = np.repeat(np.arange(count), np.diff(offsets))
    kept = (closes >= 0) & (opens <= MAX_TICKS)
    between_ticks = opens > closes
    opens = np.minimum(opens, closes)
    kept[1:] &= (owner[1:] != owner[:-1]) | (opens[1:] > closes[:-1])
    extra = np.zeros(count, np.int32)
    extra[owner[kept & between_ticks]] = 1
    counts = np.bincount(owner[kept], minlength=count)
    extra[counts == 0] = MAX_TICKS + 1
    stand_in = offsets[:-1][counts == 0]
    kept[stand_in], opens[stand_in], closes[stand_in] = True, 0, 0
    new_offsets = np.concatenate([[0], np.cumsum(np.maximum(counts, 1))]).astype(np.int32)
    return new_offsets, np.column_stack([opens[kept], closes[kept]]), extra


def lengthened(durations: Indices, extra: Indices) -> Indices:
    return np.asarray(np.minimum(durations + extra, MAX_TICKS + 1), np.int32)
