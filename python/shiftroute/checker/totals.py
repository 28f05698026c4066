"""The sums over a route, and its cost."""

from __future__ import annotations

from typing import NamedTuple

from shiftroute.checker.itinerary import Schedule
from shiftroute.checker.journey import Journey


class Sums(NamedTuple):
    """The fields of `Totals`, not yet tidied."""

    cost: float
    duration: float
    driving: float
    waiting: float
    setup: float
    service: float
    breaks: float
    overtime: float
    distance: float
    toll: float


def task_time(journey: Journey) -> float:
    """Set-up and service at stops, without reloads."""
    return sum(journey.itinerary.work) - sum(journey.services[call] for call in journey.reloads)


def sums(journey: Journey, schedule: Schedule) -> Sums:
    vehicle, rates = journey.vehicle, journey.vehicle.costs
    duration, waiting = schedule.duration, schedule.waiting
    driving, distance, toll = sum(journey.itinerary.legs), sum(journey.distances), sum(journey.tolls)
    setup, service = sum(journey.setups), sum(journey.services)
    breaks = duration - waiting - driving - setup - service if vehicle.breaks or vehicle.rest else 0
    overtime = 0 if vehicle.overtime_after is None else max(0, duration - vehicle.overtime_after)
    cost = (
        rates.fixed
        + rates.duration * duration
        + rates.driving * driving
        + rates.distance * distance
        + rates.toll * toll
        + rates.task * task_time(journey)
        + rates.overtime * overtime
    )
    return Sums(cost, duration, driving, waiting, setup, service, breaks, overtime, distance, toll)
