"""Why each unserved stop is left out.

A reason is the rule that bars a stop even from an empty vehicle, on the one that comes closest. If some
empty vehicle could serve it, the routes are tried, for the nearest miss. Every vehicle and every gap is
tried while that is cheap; in a large problem each stop gets a bounded number of the likeliest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.wording import vehicle_name
from shiftroute.plan import RouteArrays
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.reasons.attempts import RELOADS_TRIED, Attempt, Attempts
from shiftroute.reasons.eligibility import Eligibility
from shiftroute.reasons.explanations import Explainer, Explanation, out_of_proportion
from shiftroute.reasons.gaps import Gaps
from shiftroute.reasons.nearby import Nearby
from shiftroute.reasons.screen import Screen
from shiftroute.reasons.ties import Commitments, Companions
from shiftroute.timing.itineraries import BareRoute

# Pairs of a stop and a vehicle or gap, shared among the stops; and the fewest that any stop gets.
_PAIRS = 400_000
_LEAST_WIDTH = 16
# For exact timing; see `Attempts`. An empty vehicle decides the reason, so it gets the most.
_EFFORT_ON_EMPTY = 400_000
_EFFORT_ON_ROUTES = 100_000
_ALL_ROUTES_UP_TO = 10_000  # visits


def reasons(
    problem: Problem,
    arrays: RouteArrays,
    unserved: NDArray[np.intp],
    *,
    driver_shifts: Floats,
    timed_out: bool,
    outliers: Mapping[int, str],
) -> dict[int, Explanation]:
    columns, companions = problem._columns, Companions(problem, arrays)
    explain = Explainer(problem, timed_out=timed_out)
    left_out = dict.fromkeys(companions.around(unserved.tolist()))
    found: dict[int, Explanation] = {}
    rows = []
    for row in left_out:
        if row >= columns.plain and columns.partner(row) not in left_out:
            found[row] = explain.half_served(row)
        elif columns.kind(row) != "delivery":
            rows.append(row)
    screen = Screen(problem)
    eligibility = Eligibility(problem, screen, np.array(rows, np.intp))
    for row in rows:
        if not eligibility(row).able:
            found[row] = explain.ineligible(row, eligibility(row), eligibility.needs[row])
    alone = _on_empty_vehicles(problem, screen, eligibility, [row for row in rows if row not in found])
    found |= {row: explain.barred(row, attempt) for row, attempt in alone.items() if attempt.misses}
    able = {row: attempt.route for row, attempt in alone.items() if not attempt.misses}
    hopeless = set(found)
    if able:
        openings = _Openings(problem, screen, arrays, _routes_to_try(problem, arrays, able))
        for row, attempt in openings.closest(eligibility, Commitments(problem, driver_shifts), able).items():
            found[row] = explain.crowded_out(row, attempt, openings.names[attempt.route])
    for row in rows if outliers else ():
        if what := outliers.get(row) or outliers.get(columns.partner(row)):
            found[row] = out_of_proportion(what, found[row])
    found |= {row + 1: found[row] for row in rows if row >= columns.plain}
    return {row: companions.explained(row, found, hopeless) for row in unserved.tolist()}


def _on_empty_vehicles(
    problem: Problem, screen: Screen, eligibility: Eligibility, rows: Sequence[int]
) -> dict[int, Attempt]:
    """An attempt's `route` is here the vehicle."""
    if not rows:
        return {}
    routes: list[BareRoute] = [(index, ()) for index in range(len(problem.vehicles))]
    gaps, uncommitted = Gaps(problem, screen.masks, routes, 0, -1), np.zeros(len(problem.drivers))
    attempts = Attempts(problem, screen, gaps, Commitments(problem, uncommitted), _EFFORT_ON_EMPTY)
    found = attempts.best(rows, lambda row: eligibility.shortlist(row, _LEAST_WIDTH))
    doubtful = [row for row in rows if found[row].misses and eligibility.able_count(row) > _LEAST_WIDTH]
    if doubtful and (width := 2 * _PAIRS // len(doubtful)) > _LEAST_WIDTH:
        for row, attempt in attempts.best(doubtful, lambda row: eligibility.shortlist(row, width)).items():
            found[row] = min(found[row], attempt) if attempt.exact or attempt.misses else attempt
    return found


def _routes_to_try(problem: Problem, arrays: RouteArrays, able: dict[int, int]) -> Sequence[int]:
    """In a large plan, only those that pass near the stops, and one of a vehicle that could serve each."""
    if len(arrays.visits) <= _ALL_ROUTES_UP_TO:
        return range(len(arrays))
    places, calls = problem._columns.place, np.flatnonzero(arrays.visits >= 0)
    nearby = Nearby(problem, places[arrays.visits[calls]].astype(np.intp))
    near = np.concatenate([nearby(places.item(row), 2 * _LEAST_WIDTH) for row in able])
    routes = set((np.searchsorted(arrays.offsets, calls[near], "right") - 1).tolist())
    route_of = {vehicle: route for route, vehicle in enumerate(arrays.vehicle.tolist())}
    return sorted(routes.union(route_of[vehicle] for vehicle in able.values() if vehicle in route_of))


class _Openings:
    """Where a plan could take one more stop: on a route, on an added trip, or on an idle vehicle."""

    def __init__(self, problem: Problem, screen: Screen, arrays: RouteArrays, routes: Sequence[int]) -> None:
        self._problem, self._screen = problem, screen
        vehicles, locked, used = problem.vehicles, problem._fleet.locked, Counter(arrays.vehicle.tolist())
        driven = [(arrays.vehicle.item(r), arrays[r].tolist()) for r in routes]
        names = [vehicle_name(vehicles[arrays.vehicle.item(r)], arrays.number.item(r)) for r in routes]
        # A route, its name, its first leg that is open, and the route of the plan that it would replace.
        options: list[tuple[BareRoute, str, int, int]] = [
            ((index, visits), names[route], min(len(locked[index]), len(visits)), route)
            for route, (index, visits) in enumerate(driven)
        ]
        options += [
            ((index, [*visits, -1 - reload]), names[route], len(visits) + 1, route)
            for route, (index, visits) in enumerate(driven)
            for reload in range(min(len(vehicles[index].reloads), RELOADS_TRIED))
        ]
        options += [((i, ()), vehicle_name(v), 0, -1) for i, v in enumerate(vehicles) if used[i] < v.count]
        bare, self.names, first_legs, replaces = zip(*options, strict=True)
        self._gaps = Gaps(problem, screen.masks, bare, first_legs, replaces)
        self._last_gap = np.zeros(len(vehicles), np.intp)
        """For each vehicle, a gap that it offers: its idle one's, if it has one."""
        np.maximum.at(self._last_gap, self._gaps["vehicle"], np.arange(len(self._gaps)))

    def closest(
        self, eligibility: Eligibility, commitments: Commitments, able: dict[int, int]
    ) -> dict[int, Attempt]:
        """`able` gives, for each stop, a vehicle that could serve it alone."""
        problem, gaps = self._problem, self._gaps
        width = max(_PAIRS // len(able), 2 * _LEAST_WIDTH)
        everywhere, driver = np.arange(len(gaps)), gaps["vehicle"]
        nearby = Nearby(problem, gaps["origin"].astype(np.intp)) if len(gaps) > width else None

        def candidates(row: int) -> NDArray[np.intp]:
            near = everywhere
            if nearby is not None:
                likely = [able[row], *eligibility.champions(row).tolist()]
                near = np.concatenate(
                    [nearby(problem._columns.place.item(row), width), self._last_gap[likely]]
                )
            return near[eligibility.able_among(row, driver[near])]

        return Attempts(problem, self._screen, gaps, commitments, _EFFORT_ON_ROUTES).best(
            list(able), candidates
        )
