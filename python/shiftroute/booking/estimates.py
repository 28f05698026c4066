"""Prices an order in every opening and every slot at once, under the rules that the reasons' screen knows.

Other rules only take room away and add cost, so these figures are bounds. For a plain stop on a plain route
they are exact. Arrays have a column for each placement, and a row for each slot where that matters.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shiftroute.booking.openings import Openings
from shiftroute.booking.order import Order
from shiftroute.checker.rules import LIMITS
from shiftroute.checker.walk import priced
from shiftroute.problem.columns import Floats
from shiftroute.timing.itineraries import Windows, measure_legs
from shiftroute.timing.segments import Flags, Positions, gathered, offsets_of, owners
from shiftroute.timing.tolerance import exceeds, noise

_MOST_PAIRS = 100_000
"""Of a pickup's gap and a delivery's. Beyond it, the pickups with the longest detours are passed over."""
_HOUR = 3600


class Estimates(NamedTuple):
    gap: Positions
    last_gap: Positions
    """That of a shipment's delivery."""
    in_time: Flags
    """(slots, placements): it keeps the rules on time, at the usual pace of travel. All keep the others."""
    cost: Floats
    """Of the whole route, as is `duration`."""
    duration: Floats


class _Call(NamedTuple):
    """One of the order's stops in some gaps."""

    legs_in: Floats
    """Rows of driving, distance and toll."""
    legs_out: Floats
    work: Floats
    next_setup: Floats

    def of(self, chosen: Positions) -> _Call:
        return _Call(*(column.take(chosen, axis=-1) for column in self))

    @property
    def totals(self) -> Floats:
        """Rows of the driving, distance, toll and task that it brings."""
        return np.concatenate([self.legs_in + self.legs_out, [self.work + self.next_setup]])


class _Progress(NamedTuple):
    """A route as far as the leg to the order's last stop, in the terms of `Gaps`."""

    earliest: Floats
    elapsed: Floats
    latest: Floats
    totals: Floats
    in_time: Flags


_TOTALS = ("driving", "distance", "toll", "task")


class Estimator:
    def __init__(self, openings: Openings, order: Order) -> None:
        self._openings, self._order, self._terms = openings, order, openings.screen.terms
        self._fleet, columns = order.located._fleet, order.columns
        spans = Windows(columns.window_offsets, columns.windows)
        self._opens, self._closes = (
            at.reshape(order.size, -1).T[..., None] for at in (spans.opens, spans.closes)
        )
        self._measured = order.located
        if not any(vehicle._needs_distances for vehicle in self._terms.vehicles):
            self._measured = copy.copy(order.located)
            untold = {legs: replace(legs, distance=legs.duration) for legs in set(order.located._legs)}
            vars(self._measured)["_legs"] = tuple(untold[legs] for legs in order.located._legs)
        """Distances are a third of the work, so they are measured only where a rate or a limit is on them."""
        self._noise = noise(np.abs(openings["earliest"]).max())

    def __call__(self, open_gaps: Flags) -> Estimates:
        gaps, order = self._openings, self._order
        open_gaps = open_gaps & self._has_room() & self._may_serve()[gaps["vehicle"]]
        if len(order.ends) == 2:
            return self._of_shipment(open_gaps)
        at = np.flatnonzero(open_gaps)
        call = self._call(0, gaps["vehicle"][at], gaps["origin"][at], at)
        return self._finish(at, at, self._before(at), call)

    def _may_serve(self) -> Flags:
        """By vehicle. A list of allowed stops cannot name one that is new."""
        skills = self._order.job.skills
        return np.array(
            [v.allowed is None and skills <= v.skills for v in self._order.located.vehicles], bool
        )

    def _has_room(self) -> Flags:
        gaps, columns = self._openings, self._order.columns
        room = np.ones(len(gaps), bool)
        for key, more in {
            "peak_before": columns.demand,
            "load": columns.carried,
            "peak_after": columns.pickup,
        }.items():
            for dim in np.flatnonzero(more[0, : gaps[key].shape[1]]).tolist():
                capacity = self._fleet.capacity[:, dim].take(gaps["vehicle"])
                room &= ~exceeds(gaps[key][:, dim] + more[0, dim], capacity)
        return room

    def _call(self, end: int, vehicle: Positions, origin: Positions, at: Positions) -> _Call:
        """A leg with no road is NaN, which then fails every test."""
        gaps, stop, place = self._openings, self._order.ends[end], self._order.columns.place[end]
        here, destination = np.full(len(at), place), gaps["destination"][at]
        ends = np.concatenate([origin, here]), np.concatenate([here, destination])
        legs, no_road = measure_legs(self._measured, self._terms, np.tile(vehicle, 2), *ends)
        legs[:, no_road] = np.nan
        types = [each.type or "" for each in self._terms.vehicles]
        setup = self._terms.each([stop.setup_per_type.get(key, stop.setup) for key in types])[vehicle]
        service = self._terms.each([stop.service_per_type.get(key, stop.service) for key in types])[vehicle]
        work, next_setup = (
            setup * (origin != place) + service,
            gaps["next_setup"][at] * (destination != place),
        )
        return _Call(legs[:, : len(at)], legs[:, len(at) :], work, next_setup)

    def _before(self, at: Positions, end: int = 0) -> _Progress:
        gaps, release = self._openings, self._order.columns.release[end]
        earliest, in_time = gaps["earliest"][at], np.ones(len(at), bool)
        if release > -np.inf:
            hours_open = self._fleet.opens[gaps["vehicle"][at]]
            in_time = (
                release
                <= np.where(gaps["trip_is_fixed"][at], hours_open, gaps["trip_latest"][at]) + self._noise
            )
            earliest = np.maximum(earliest, release + gaps["trip_elapsed"][at])
        totals = np.array([gaps[key][at] for key in _TOTALS])
        return _Progress(earliest, gaps["elapsed"][at], gaps["latest"][at], totals, in_time)

    def _serve(self, end: int, before: _Progress, leg: Floats) -> tuple[Floats, Floats, Flags]:
        """When the service starts, the latest departure from the depot, and whether it is in time."""
        opens, closes = self._opens[end], self._closes[end]
        if (opens == opens[0]).all() and (closes == closes[0]).all():
            opens, closes = opens[:1], closes[:1]
        start = np.maximum(before.earliest + leg, opens)
        latest = np.minimum(before.latest, closes - (before.elapsed + leg))
        return start, latest, before.in_time & (start <= closes + self._noise)

    def _finish(self, gap: Positions, at: Positions, before: _Progress, call: _Call) -> Estimates:
        """Serves the order's last stop in the gaps `at`, and then the rest of the route."""
        gaps, order, last = self._openings, self._order, len(self._order.ends) - 1
        vehicle, length = gaps["vehicle"][at], gaps["after_length"][at]
        start, latest, in_time = self._serve(last, before, call.legs_in[0])
        reached, next_work = before.elapsed + call.legs_in[0], call.next_setup + gaps["next_service"][at]
        to_next = call.work + call.legs_out[0]
        next_opens, deadline = gaps["next_opens"][at], gaps["after_latest"][at] - next_work
        last_start = np.minimum(gaps["next_closes"][at], deadline) - to_next
        to_end = to_next + next_work + length
        busy = reached + to_end + gaps.screen.break_time[vehicle]
        floor = np.maximum(next_opens + next_work + length, gaps["after_earliest_end"][at])
        end = np.maximum(start + to_end, np.maximum(floor, self._fleet.opens[vehicle] + busy))
        duration = np.maximum(busy, end - np.minimum(latest, last_start - reached))
        in_time = in_time & (start <= last_start + self._noise) & (next_opens <= deadline + self._noise)
        in_time &= end <= self._fleet.closes[vehicle] + self._noise

        totals: dict[str, Any] = dict(zip(_TOTALS, before.totals + call.totals, strict=True))
        totals |= {
            "duration": duration,
            "stops": gaps["stops"][at] + len(order.ends),
            "work": reached + to_end,
        }
        possible = ~np.isnan(totals["driving"])
        for rule, total in LIMITS.items():
            if np.isfinite(self._terms[rule]).any():
                kept = totals[total] <= self._terms[rule][vehicle] + self._noise
                if total in ("stops", "distance"):
                    possible &= kept
                else:
                    in_time &= kept
        if order.ends[last].due is not None:
            totals["penalties"] = (
                np.maximum(start - order.columns.due[last], 0) * order.ends[last].late_per_hour / _HOUR
            )
        if order.job.preferred:
            penalties = [
                order.problem._preferences.cost(order.row(0), v) for v in range(len(self._terms.vehicles))
            ]
            totals["penalties"] = totals.get("penalties", 0) + np.array(penalties)[vehicle]
        cost = priced(totals, lambda field: self._terms[field][vehicle])["cost"]
        by_slot = [np.broadcast_to(each, (order.size, len(at))) for each in (in_time, cost, duration)]
        if possible.all():
            return Estimates(gap, at, *by_slot)
        return Estimates(gap[possible], at[possible], *(each[:, possible] for each in by_slot))

    def _of_shipment(self, open_gaps: Flags) -> Estimates:
        gaps, columns = self._openings, self._order.columns
        every, vehicle = np.arange(len(gaps)), gaps["vehicle"]
        pickup, delivery = (self._call(end, vehicle, gaps["origin"], every) for end in (0, 1))
        straight_on = self._call(1, vehicle, np.full(len(gaps), columns.place[0]), every)
        first, last = self._pairs(open_gaps, pickup)
        apart = first != last
        pickup, either = pickup.of(first), zip(delivery.of(last), straight_on.of(last), strict=True)
        call = _Call(*(np.where(apart, later, at_once) for later, at_once in either))

        before, further = self._before(first), self._before(last, 1)
        start, latest, in_time = self._serve(0, before, pickup.legs_in[0])
        done, loaded = start + pickup.work, before.elapsed + pickup.legs_in[0] + pickup.work
        # What follows holds where the route's own calls come between the two ends.
        following = np.minimum(first + 1, len(gaps) - 1)
        next_work = pickup.next_setup + gaps["next_service"][first]
        next_start = np.maximum(done + pickup.legs_out[0], gaps["next_opens"][first])
        detour = loaded + pickup.legs_out[0] + next_work - gaps["elapsed"][following]
        delay = next_start + next_work - gaps["earliest"][following]
        # Travel need not keep the triangle inequality, so either end may be a short cut.
        saved = gaps["replaced"][last, 0] + gaps["next_setup"][last]
        saved = np.maximum(saved - call.legs_in[0] - call.work - call.legs_out[0] - call.next_setup, 0)
        deadline = np.minimum(gaps["next_closes"][first], gaps["after_latest"][first] + saved - next_work)
        unhurried = next_start + next_work + further.elapsed - gaps["elapsed"][following]
        earliest = np.maximum(unhurried, further.earliest + np.minimum(np.minimum(delay, detour), 0))
        elapsed = np.where(apart, further.elapsed + detour, loaded)
        in_time = in_time & further.in_time & (~apart | (next_start <= deadline + self._noise))
        in_time &= elapsed + call.legs_in[0] - loaded <= columns.max_ride[1] + self._noise

        brought = np.concatenate([pickup.legs_in, [pickup.work]])
        progress = _Progress(
            np.where(apart, earliest, done),
            elapsed,
            np.where(apart, np.minimum(latest, deadline - loaded - pickup.legs_out[0]), latest),
            before.totals + np.where(apart, pickup.totals - gaps["replaced"][last].T, brought),
            in_time,
        )
        return self._finish(first, last, progress, call)

    def _pairs(self, open_gaps: Flags, pickup: _Call) -> tuple[Positions, Positions]:
        """Gaps for the two ends, with room for the goods on every leg from the one to the other."""
        gaps = self._openings
        firsts = np.flatnonzero(open_gaps)
        detour = (pickup.legs_in[0] + pickup.legs_out[0] - gaps["replaced"][:, 0])[firsts]
        firsts = firsts[np.argsort(detour, kind="stable")]
        full = np.append(np.flatnonzero(~open_gaps), len(gaps))
        lengths = np.minimum(gaps["legs_after"][firsts] + 1, full[full.searchsorted(firsts)] - firsts)
        kept = offsets_of(lengths)[:-1] < _MOST_PAIRS
        offsets, lasts = gathered(firsts[kept], lengths[kept])
        return firsts[owners(offsets)], lasts
