"""Whole numbers in, whole numbers out, rounded where VROOM rounds them."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import astuple

from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.rates import HOUR, per_many, written_costs, written_speed
from shiftroute.plan import Route
from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.fields import STOP_FIELDS, VEHICLE_FIELDS, Quantity, names_of
from shiftroute.problem.values import plain

_NOISE = 1e-6
_OF_TIME: tuple[Quantity, ...] = ("time", "duration", "shift")


class OutputRounding:
    """Only a problem read from JSON is rounded. Any other keeps the figures that its Plan shows."""

    def __init__(self, problem: Problem) -> None:
        self._whole_times = problem._source.format == schema.FORMAT and _has_whole_times(problem)
        self.keeps_fractions = False
        """A past must be read back as it was."""
        self._whole_costs = self._whole_times and _has_whole_rates(problem)
        self._has_soft_rules = np.isfinite(problem._columns.due).any() or problem._preferences.penalty.any()

    def time(self, value: float) -> float:
        """A speed factor makes fractions of a second, which VROOM cuts off."""
        return _floor(value) if self._whole_times and not self.keeps_fractions else value

    def cost(self, route: Route) -> float:
        if not self._whole_costs or not math.isfinite(route.cost):
            return route.cost
        rates = route.vehicle.costs
        at_stops = rates.task and sum(v.setup + v.service for v in route.visits if v.stop is not None)
        on_the_way = self._by_rates(route, self.time)
        if self._has_soft_rules:
            on_the_way += route.cost - self._by_rates(route, float) - rates.fixed - rates.task * at_stops
        return _floor(on_the_way + 0.5) + _floor(rates.fixed + rates.task * at_stops)

    @staticmethod
    def _by_rates(route: Route, time: Callable[[float], float]) -> float:
        rates = route.vehicle.costs
        return (
            rates.driving * time(route.driving)
            + rates.duration * time(max(route.duration, route.vehicle.min_paid))
            + rates.overtime * time(route.overtime)
            + rates.distance * route.distance
            + rates.toll * route.toll
        )


def total(numbers: list[float]) -> float:
    """Without the noise of adding decimals in binary."""
    exact = math.fsum(numbers)
    return plain(exact if exact % 1 == 0 else float(f"{exact:.15g}"))


def _floor(value: float) -> float:
    return math.floor(value + _NOISE) if math.isfinite(value) else value


def _has_whole_times(problem: Problem) -> bool:
    columns = problem._columns
    others = columns.times_of_types()
    others += [time for vehicle in problem.vehicles for time in _times_of(vehicle)]
    times = [getattr(columns, name) for name in names_of(STOP_FIELDS, *_OF_TIME)]
    others += [gap for each in problem.relations for gap in (each.min_gap, each.max_gap or 0)]
    times += [columns.max_ride, columns.windows, np.array(others, np.float64)]
    return (
        not any(problem._traffic)
        and all((some == np.floor(some)).all() for some in times)
        and all(legs.duration.decimals == 0 for legs in problem._legs)
        and not any(written_speed(vehicle.speed_factor)[1] for vehicle in problem.vehicles)
    )


def _times_of(vehicle: Vehicle) -> list[float]:
    times = [
        *(vehicle.hours or ()),
        *(getattr(vehicle, name) for name in names_of(VEHICLE_FIELDS, *_OF_TIME)),
    ]
    times += [reload.service for reload in vehicle.reloads]
    times += [time for rest in vehicle._rests for time in (rest.after, rest.duration)]
    times += [pause.duration for pause in vehicle.breaks]
    times += [time for each in vehicle._with_windows for window in each.windows for time in window]
    return [time for time in times if time is not None]


def _has_whole_rates(problem: Problem) -> bool:
    if (problem._columns.late_per_hour % HOUR).any() or (problem._preferences.penalty % 1).any():
        return False
    measures = (measure for legs in problem._legs for measure in (legs.distance, legs.toll) if measure)
    return all(measure.decimals == 0 for measure in measures) and all(map(_costs_are_whole, problem.vehicles))


def _costs_are_whole(vehicle: Vehicle) -> bool:
    costs = written_costs(vehicle, has_cost_matrix=False) or schema.Costs()
    rates = [*astuple(costs), per_many(vehicle.costs.overtime, HOUR)]
    return all(rate is None or isinstance(rate, int) for rate in rates)
