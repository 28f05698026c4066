"""Single routes on a small whole-number clock, as a plan and as the clock search reads them."""

import random
from collections.abc import Collection
from dataclasses import replace
from math import inf

import numpy as np

import shiftroute as sr
from clock_search import DueBreak, Itinerary, RestRule

HORIZON = 60
ANYTIME = [(-inf, inf)]
TIMING_RULES = (
    *(
        "due",
        "max_ride",
        "min_paid",
        "loading",
        "latest_start",
        "only_on_duty",
        "interrupts",
        "finish_in_window",
    ),
    *("driving rest", "several rests", "max_work", "reload windows", "shift_limit", "traffic"),
)
"""A route has these only where they are asked for."""


def small_route(
    seed: int, unit: float = 1, epoch: float = 0, rules: Collection[str] = (), *, pauses: bool = True
) -> tuple[sr.Plan, Itinerary]:
    """The plan's times are the itinerary's, times `unit`, from `epoch`. Call c is at place c + 1."""
    draw = _Draw(seed, unit, epoch, rules)
    steps = draw.steps()
    shipments = draw.shipments(steps)
    if pauses:
        draw.pauses()
    van, route = draw.vehicle(steps), draw.route
    ends = [end for shipment in shipments for end in (shipment.pickup, shipment.delivery)]
    stops = [step for step in steps if isinstance(step, sr.Stop) and step not in ends]
    travel = sr.Matrix(np.diag(route.legs, 1) * unit)
    traffic = [sr.Period(start * unit + epoch, factor) for start, factor in route.traffic]
    return sr.check(
        sr.Problem(stops, [van], travel, shipments=shipments, traffic=traffic), {"van": steps}
    ), route


class _Draw:
    def __init__(self, seed: int, unit: float, epoch: float, rules: Collection[str]) -> None:
        self.rng = rng = random.Random(seed)
        self.unit, self.epoch, self.rules = unit, epoch, rules
        calls = rng.randint(1 + ("max_ride" in rules), 4)
        self.route = Itinerary(
            legs=[rng.randint(0, 4) for _ in range(calls + 1)],
            work=[rng.randint(0, 7 if "interrupts" in rules else 3) for _ in range(calls)],
            opens=rng.randint(0, 4),
            closes=rng.choice([HORIZON, rng.randint(25, HORIZON)]),
            fixed_start=rng.random() < 0.25,
        )
        self.loads, self.breaks = [0], []

    def uses(self, rule: str, chance: float = 0.7) -> bool:
        return rule in self.rules and self.rng.random() < chance

    def moment(self, time):
        return time * self.unit + self.epoch

    def moved(self, windows):
        return [(self.moment(opens), self.moment(closes)) for opens, closes in windows]

    def windows(self, around: int, anytime: float = 0.3) -> list[tuple[float, float]]:
        rng = self.rng
        if rng.random() < anytime:
            return ANYTIME
        windows, opens = [], max(0, around + rng.randint(-8, 6))
        for _ in range(rng.choice([1, 1, 2, 3])):
            windows.append((opens, opens + rng.randint(0, 8)))
            opens = windows[-1][1] + rng.randint(1, 6)
        return windows

    def steps(self) -> list:
        rng, route, steps, trip = self.rng, self.route, [], 0
        for call, work in enumerate(route.work):
            if call and rng.random() < 0.25:
                route.windows.append(
                    self.windows(8 + 7 * call) if self.uses("reload windows", 1) else ANYTIME
                )
                steps.append(sr.Reload(call + 1, work * self.unit, windows=self.moved(route.windows[-1])))
                self.loads, trip = [*self.loads, 0], call + 1
                continue
            route.windows.append(self.windows(8 + 7 * call))
            demand, pickup, terms = rng.randint(0, 1), rng.randint(0, 1), {}
            if "max_ride" in self.rules:
                demand = pickup = 0  # It may become a shipment's end.
            elif rng.random() < (0.6 if trip else 0.1):
                route.releases[trip] = max(route.releases.get(trip, 0), rng.randint(0, 8 + 7 * trip))
                terms["release"] = self.moment(route.releases[trip])
            if self.uses("due"):
                due, rate = route.due[call] = rng.randint(0, 8 + 7 * call), rng.randint(1, 3)
                terms |= {"due": self.moment(due), "late_per_hour": 3600 * rate}
            if self.uses("finish_in_window"):
                route.finish_in_window.add(call)
                terms["finish_in_window"] = True
            loads = self.loads
            self.loads = [*loads[:trip], *(load + demand for load in loads[trip:]), loads[-1] + pickup]
            terms |= {"service": work * self.unit, "windows": self.moved(route.windows[-1])}
            steps.append(sr.Stop(call, call + 1, demand=demand or (), pickup=pickup or (), **terms))
        return steps

    def shipments(self, steps: list) -> list[sr.Shipment]:
        route, shipments = self.route, []
        free = [call for call, step in enumerate(steps) if isinstance(step, sr.Stop)]
        while len(free) > 1 and self.uses("max_ride", 0.9):
            first, last = sorted(free.pop(self.rng.randrange(len(free))) for _ in range(2))
            direct = sum(route.legs[first + 1 : last + 1]) + sum(route.work[first + 1 : last])
            most = route.rides[first, last] = direct + self.rng.randint(0, 6)
            shipments.append(sr.Shipment(steps[first], steps[last], max_ride=most * self.unit))
        return shipments

    def pauses(self) -> None:
        rng, route = self.rng, self.route
        wanted = {"only_on_duty", "interrupts"} & set(self.rules)
        for number in range(rng.choice([1, 1, 2, 3] if wanted else [0, 0, 1, 2])):
            only_on_duty, interrupts = self.uses("only_on_duty"), self.uses("interrupts")
            duration, windows = rng.randint(0, 4), self.windows(10 + 8 * number, 0.3 * (not only_on_duty))
            most = rng.choice([0, 1, 9, 9])
            too_heavy = frozenset(leg for leg, load in enumerate(self.loads) if load > most)
            route.breaks.append(DueBreak(duration, windows, too_heavy, only_on_duty, interrupts))
            terms = {"max_load": most, "only_on_duty": only_on_duty, "interrupts": interrupts}
            self.breaks.append(sr.Break(duration * self.unit, self.moved(windows), **terms))
        kinds = ["duty"] * (rng.random() < 0.6) + ["driving"] * self.uses("driving rest", 1)
        kinds += [
            rng.choice(["duty", "driving"]) for _ in range(2 - bool(kinds)) if self.uses("several rests", 1)
        ]
        for kind in kinds:
            after = rng.randint(4, 14) if kind == "duty" else rng.randint(2, 7)
            route.rests.append(RestRule(after, rng.randint(1, 4), kind))

    def vehicle(self, steps: list) -> sr.Vehicle:
        rng, route, unit = self.rng, self.route, self.unit
        busy = sum(route.legs) + sum(route.work)
        lengths = {
            "min_paid": (5, 30),
            "loading": (1, 4),
            "max_work": (busy, busy + 10),
            "shift_limit": (busy, busy + 15),
        }
        drawn = {rule: rng.randint(*bounds) for rule, bounds in lengths.items() if self.uses(rule, 1)}
        self.route = route = replace(route, **drawn)
        if self.uses("latest_start", 1):
            route.latest_start = route.opens + rng.randint(0, 8)
        if self.uses("due", 0.3):
            route.rate = rng.choice([0, 2, 4])
        if self.uses("traffic", 1):
            route.traffic = [
                (start, rng.choice([0.5, 1, 2, 3])) for start in sorted(rng.sample(range(30), 3))
            ]
        return sr.Vehicle(
            "van",
            start=0,
            end=len(steps) + 1,
            hours=self.moved([(route.opens, route.closes)])[0],
            fixed_start=route.fixed_start,
            latest_start=self.moment(route.latest_start) if route.latest_start < inf else None,
            costs=sr.Costs(duration=route.rate),
            breaks=self.breaks,
            rest=[sr.Rest(after * unit, length * unit, counts=kind) for after, length, kind in route.rests],
            reloads=[step for step in steps if isinstance(step, sr.Reload)],
            **{rule: length * unit for rule, length in drawn.items()},
        )
