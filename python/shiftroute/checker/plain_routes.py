"""Measures plain routes in bulk: those with only single windows, loads and limits, all of them kept."""

from __future__ import annotations

from math import inf, nan

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.journey import measure_legs
from shiftroute.checker.totals import Sums
from shiftroute.plan import RouteArrays
from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import or_endless

_LEGS_AT_ONCE = 50_000


def measure_plain_routes(problem: Problem, arrays: RouteArrays) -> Floats:
    """A row for each route: its departure, then its `Sums`. NaN for those that need a closer look."""
    table = np.full((len(arrays), 1 + len(Sums._fields)), nan)
    lengths = np.diff(arrays.offsets)
    # Routes are padded to a rectangle, so those of like length go together.
    classes = np.frexp(np.maximum(lengths, 31))[1]
    for size in set(classes.tolist()):
        alike, step = np.flatnonzero(classes == size), max(1, _LEGS_AT_ONCE >> size)
        for first in range(0, len(alike), step):
            routes = alike[first : first + step]
            table[routes] = _measure(problem, arrays, routes, lengths[routes])
    return table


def _terms(vehicle: Vehicle) -> tuple[float, ...]:
    rates = vehicle.costs
    limits = (vehicle.shift_limit, vehicle.max_driving, vehicle.max_distance, vehicle.max_stops)
    return (
        not vehicle.breaks and vehicle.rest is None and vehicle.allowed is None,
        vehicle.fixed_start,
        vehicle.speed_factor,
        *map(or_endless, (vehicle.overtime_after, *limits)),
        *(rates.fixed, rates.duration, rates.driving, rates.distance, rates.toll, rates.task, rates.overtime),
    )


def _measure(
    problem: Problem, arrays: RouteArrays, routes: NDArray[np.intp], lengths: NDArray[np.int64]
) -> Floats:
    columns, fleet = problem._columns, problem._fleet
    vehicles = arrays.vehicle[routes]
    used, which = np.unique(vehicles, return_inverse=True)
    terms = np.array([_terms(problem.vehicles[index]) for index in used.tolist()], np.float64)[which].T
    (plain, fixed_start, speed, overtime_after), limits, rates = terms[:4], terms[4:8], terms[8:]

    # Column i is leg i and the call that it leads to. After the last stop come the end, then no place.
    leg = np.arange(lengths.max() + 1)
    is_stop = leg < lengths[:, None]
    visits = arrays.visits[arrays.offsets[routes, None] + leg * is_stop]
    rows = np.maximum(visits, 0)
    places = np.where(
        is_stop, columns.place[rows], np.where(leg == lengths[:, None], fleet.end[vehicles, None], -1)
    )
    origins = np.column_stack([fleet.start[vehicles], places[:, :-1]])
    legs = np.array(measure_legs(problem, np.repeat(vehicles, len(leg)), origins.ravel(), places.ravel()))
    legs = legs.reshape(3, *places.shape)
    first_window = columns.window_offsets[rows]
    special = (
        (visits < 0) | (rows >= columns.plain) | (columns.skill_set[rows] > 0) | np.isinf(legs).any(axis=0)
    )
    special |= (columns.window_offsets[rows + 1] > first_window + 1) | (columns.release[rows] > -inf)
    legs[:, special] = 0
    legs[0] /= speed[:, None]

    setups, services = columns.setup[rows] * (is_stop & (places != origins)), columns.service[rows] * is_stop
    elapsed = np.cumsum(legs[0] + setups + services, axis=1)
    arrivals = elapsed - setups - services
    # Each window, as the departures from which the vehicle would meet it without waiting.
    opens = np.where(is_stop, columns.windows[first_window, 0], -inf) - arrivals
    closes = np.where(is_stop, columns.windows[first_window, 1], fleet.closes[vehicles, None]) - arrivals
    unhurried = np.maximum.accumulate(np.maximum(opens, fleet.opens[vehicles, None]), axis=1)
    special |= unhurried > closes + 1e-7
    departure = np.minimum(unhurried[:, -1], np.where(fixed_start, -inf, closes.min(axis=1)))
    departure = np.maximum(departure, fleet.opens[vehicles])
    waiting = unhurried[:, -1] - departure
    duration = elapsed[:, -1] + waiting

    demand, pickup = columns.demand[rows] * is_stop[..., None], columns.pickup[rows] * is_stop[..., None]
    peak = demand.sum(axis=1) + np.cumsum(pickup - demand, axis=1).max(axis=1, initial=0)
    (driving, distance, toll), setup, service = legs.sum(axis=2), setups.sum(axis=1), services.sum(axis=1)
    overtime = np.maximum(duration - overtime_after, 0)
    paid = (np.ones(len(routes)), duration, driving, distance, toll, setup + service, overtime)
    cost, breaks = (rates * paid).sum(axis=0), np.zeros(len(routes))
    table = np.array(
        [departure, cost, duration, driving, waiting, setup, service, breaks, overtime, distance, toll]
    )
    doubtful = special.any(axis=1) | (plain == 0) | (peak > fleet.capacity[vehicles] + 1e-7).any(axis=1)
    doubtful |= (np.array([duration, driving, distance, lengths]) > limits + 1e-7).any(axis=0)
    if typed := columns.timed_types:
        doubtful |= np.array([problem.vehicles[index].type in typed for index in used.tolist()])[which]
    table[:, doubtful] = nan
    return table.T
