"""Turns a problem into whole ticks. A plan that keeps the rules in ticks keeps them in the user's numbers."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shiftroute.problem import Problem
from shiftroute.solver.access import access_of
from shiftroute.solver.loads import LoadScales
from shiftroute.solver.locks import lock_error
from shiftroute.solver.plan_terms import driver_columns, goal_columns, surcharge_columns
from shiftroute.solver.route_bounds import most_stops
from shiftroute.solver.scales import Scale
from shiftroute.solver.stop_columns import lateness_before, stop_columns
from shiftroute.solver.tables import travel_columns
from shiftroute.solver.tick_problem import TickProblem
from shiftroute.solver.time_scale import time_scale
from shiftroute.solver.vehicle_columns import fixed_starts, starts_early, vehicle_columns, vehicle_numbers
from shiftroute.solver.vehicle_types import VehicleTypes


@dataclass(frozen=True)
class Conversion:
    ticks: TickProblem | None
    """None where there is no stop, no vehicle that can be used, or no time."""
    types: VehicleTypes
    exact: bool
    """Nothing was rounded, so the core accepts the very routes that the checker does."""
    timed_out: bool = False
    outliers: Mapping[int, str] = field(default_factory=dict)
    """Stops that may be out of the core's reach, each with what is out of proportion about it."""
    clock: Scale | None = None


def convert(problem: Problem, deadline: float = math.inf) -> Conversion:
    """Gives up between its steps once `deadline` has passed: thousands of different vehicles take a while."""
    given_up = Conversion(None, VehicleTypes(problem, []), exact=False, timed_out=True)
    if (types := VehicleTypes.of(problem, deadline)) is None:
        return given_up
    if not types.members or not len(problem._columns):
        return Conversion(None, types, exact=True)
    if time.perf_counter() > deadline:
        return given_up
    stops = most_stops(problem, types.examples)
    clock = time_scale(problem, types.examples, stops)
    if time.perf_counter() > deadline:
        return given_up
    types = _on_the_clock(types, clock)
    if not types.members:
        return Conversion(None, types, clock.exact)
    examples = types.examples
    used = [problem.vehicles[v] for v in examples]
    loads = LoadScales.fitting(problem, examples, stops)
    timed = problem._columns.timed_types
    kinds: dict[str | None, int] = {}
    kind = [kinds.setdefault(v.type if v.type in timed else None, len(kinds)) for v in used]

    stops_own, relations = stop_columns(problem, clock, loads, list(kinds))
    numbers = vehicle_numbers(used, len(problem._columns))
    tables, travel, periods, length_scales = travel_columns(problem, examples, numbers, clock, stops)
    if time.perf_counter() > deadline:
        return given_up
    vehicles = {"count": types.counts(), **travel}
    vehicles |= vehicle_columns(problem, examples, numbers, clock, loads, stops)
    drivers, driver_limits = driver_columns(types, clock, starts_early(problem, clock)[examples])
    rows, identities, surcharges = surcharge_columns(problem, examples, lateness_before(problem, clock))
    stops_own |= rows
    vehicles |= drivers | identities
    shared = goal_columns(problem) | relations | periods | driver_limits | surcharges
    if len(kinds) > 1:
        vehicles["kind"] = np.array(kind, np.int32)
    if (access := access_of(problem, examples)) is not None:
        stops_own["group"] = access.group
        vehicles |= {"access": access.row, "allowed": access.allowed}
    scales = [*loads.scales.values(), *length_scales, clock]
    return Conversion(
        TickProblem(tables, stops_own, vehicles, shared),
        types,
        exact=all(scale.exact for scale in scales) and not periods,
        outliers={row: what for scale in scales for row, what in scale.outliers.items()},
        clock=clock,
    )


def _on_the_clock(types: VehicleTypes, clock: Scale) -> VehicleTypes:
    """Without the types whose hours hold no whole tick, or whose fixed start is before the first."""
    problem, examples = types.problem, types.examples
    opens, closes = problem._fleet.opens[examples], problem._fleet.closes[examples]
    fixed = fixed_starts(problem, clock)[examples]
    usable = (clock.not_before(opens) <= clock.not_after(closes)) & ~(fixed & (clock.not_after(opens) < 0))
    if usable.all():
        return types
    for position in np.flatnonzero(~usable):
        if problem.vehicles[examples[position]].locked:
            raise lock_error(problem, examples[position])
    return VehicleTypes(problem, [members for members, ok in zip(types.members, usable, strict=True) if ok])
