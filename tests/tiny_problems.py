"""Tiny problems with random mixes of every rule, each drawn from a seed."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf

import numpy as np

import shiftroute as sr

PLACES = 5


ROUTE_RULES = (
    *("due", "preferred", "max_ride", "finish_in_window", "min_paid", "loading", "latest_start"),
    *(
        "only_on_duty",
        "interrupts",
        "driving rest",
        "several rests",
        "max_work",
        "reload windows",
        "end_empty",
    ),
    *("traffic", "traffic tables"),
)
RELATIONS = ("same_vehicle", "in_order", "direct", "time_gap", "different_vehicles", "one_of")
ON_REQUEST = (*ROUTE_RULES, *RELATIONS, "drivers", "fewest_vehicles", "min_max_shift")
"""A problem has these only where they are asked for."""
_NEEDS = {
    "max_ride": ["shipments"],
    "finish_in_window": ["windows"],
    "only_on_duty": ["breaks"],
    "interrupts": ["breaks"],
    "reload windows": ["reloads"],
    "end_empty": ["reloads", "pickups"],
}


def some_of(rules: Sequence[str], seed: int) -> list[str]:
    """One alone for every other seed, in turn, and a random mix for the rest."""
    rng = random.Random(-seed)
    if seed % 2 == 0:
        return [rules[seed // 2 % len(rules)]]
    return rng.sample(rules, rng.randint(2, len(rules) // 2))


def tiny_problem(
    seed: int, most_stops: int = 5, *, locks: bool = True, rules: Sequence[str] = (), fractions: bool = False
) -> sr.Problem:
    """With `fractions`, no number of decimals holds its times."""
    draw = _Draw(seed, fractions)
    draw.active = {rule: rule in rules for rule in ON_REQUEST}
    draw.active |= {needed: True for rule in rules for needed in _NEEDS.get(rule, ())}
    if not locks:
        draw.active["locks"] = False
    return draw.problem(most_stops)


class _Draw:
    def __init__(self, seed: int, fractions: bool) -> None:
        self.rng, self.fractions = random.Random(seed), fractions
        self.density = self.rng.choice([0.12, 0.25, 0.5])
        self.active: dict[str, bool] = {}
        self.most_reloads = 0
        self.dims = self.rng.choice([1, 1, 2])

    def uses(self, rule: str, chance: float = 0.6) -> bool:
        """A problem has some of the rules, and each of those holds for some of its stops or vehicles."""
        if rule not in self.active:
            self.active[rule] = self.rng.random() < self.density * (2 if rule in ("windows", "loads") else 1)
        return self.active[rule] and self.rng.random() < chance

    def some(self, rule: str, low: int, high: int, otherwise=None, chance: float = 0.6):
        return self.rng.randint(low, high) if self.uses(rule, chance) else otherwise

    def time(self, low: int, high: int) -> float:
        """Sevenths often add up to a tie, which is where rounding shows."""
        return self.rng.randint(low, high) + (self.rng.randrange(7) / 7 if self.fractions else 0)

    def some_time(self, rule: str, low: int, high: int, otherwise=None, chance: float = 0.6):
        return self.time(low, high) if self.uses(rule, chance) else otherwise

    def load(self, low: int, high: int) -> list[int]:
        return [self.rng.randint(low, high) for _ in range(self.dims)]

    def place(self) -> int:
        return self.rng.randrange(PLACES)

    def windows(self) -> list[tuple[int, int]]:
        windows, opens = [], self.time(0, 45)
        for _ in range(self.some("several windows", 2, 3, 1)):
            windows.append((opens, opens + self.time(0, 25)))
            opens = windows[-1][1] + self.time(1, 20)
        return windows

    def table(self) -> np.ndarray:
        """Asymmetric, and with no regard for the triangle inequality."""
        table = np.array([[self.time(1, 14) for _ in range(PLACES)] for _ in range(PLACES)], float)
        np.fill_diagonal(table, 0)
        return table

    def matrix(self) -> sr.Matrix:
        durations = self.table()
        for a, b in np.argwhere(durations > 0):
            if self.uses("missing roads", 0.2):
                durations[a, b] = inf
        return sr.Matrix(durations, self.table(), tolls=self.table())

    def stop(self, name: str, **more) -> sr.Stop:
        return sr.Stop(
            name,
            self.place(),
            service=self.time(0, 5),
            setup=self.some_time("set-up", 1, 6, 0),
            windows=self.windows() if self.uses("windows") else (),
            release=self.some_time("releases", 1, 35, chance=0.4),
            service_per_type={"big": self.rng.randint(0, 9)} if self.uses("types") else None,
            setup_per_type={"big": self.rng.randint(0, 9)} if self.uses("types", 0.3) else None,
            due=self.some_time("due", 0, 40),
            late_per_hour=self.some("due", 0, 4, 1) * 3600,
            finish_in_window=self.uses("finish_in_window"),
            **more,
        )

    def order(self) -> dict:
        return {
            "skills": self.rng.sample("xy", self.some("skills", 1, 2, 0, chance=0.4)),
            "priority": self.some("priorities", 1, 3, 0),
            "prize": self.some("prizes", 0, 45),
            "preferred": [self.rng.choice(["v0", "v1"])] if self.uses("preferred") else (),
            "preferred_penalty": self.some("preferred", 1, 25, chance=1),
        }

    def costs(self) -> dict:
        rates = {
            rate: self.some(f"{rate} rate", 1, 3, 0)
            for rate in ("driving", "distance", "toll", "task", "overtime")
        }
        costs = sr.Costs(
            fixed=self.some("fixed cost", 1, 30, 0), duration=self.some("rate", 0, 3, 1), **rates
        )
        return {"costs": costs, "overtime_after": self.rng.randint(5, 35) if costs.overtime else None}

    def pauses(self) -> dict:
        breaks = [
            sr.Break(
                self.time(1, 7),
                [(a + 12 * number, b + 12 * number) for a, b in self.windows()],
                max_load=self.load(0, 5) if self.uses("break loads") else None,
                only_on_duty=self.uses("only_on_duty", 0.8),
                interrupts=self.uses("interrupts", 0.8),
            )
            for number in range(self.some("breaks", 1, 2, 0, chance=0.7))
        ]
        rests = [self.rest("duty")] if self.uses("rest", 0.7) else []
        rests += [self.rest("driving")] if self.uses("driving rest", 0.8) else []
        rests += [
            self.rest(self.rng.choice(["duty", "driving"])) for _ in range(2 * self.uses("several rests"))
        ]
        return {"breaks": breaks, "rest": rests}

    def rest(self, counts) -> sr.Rest:
        after = self.time(12, 30) if counts == "duty" else self.time(6, 20)
        return sr.Rest(after, self.time(1, 7), counts=counts)

    def vehicle(self, name: str, names: list[str], locked: list[str]) -> sr.Vehicle:
        rng = self.rng
        opens = self.some_time("hours", 0, 20)
        start = None if self.uses("open start") else self.some("depots", 0, PLACES - 1, 0)
        reloads = [
            sr.Reload(
                place, self.time(0, 4), windows=self.windows() if self.uses("reload windows", 0.8) else ()
            )
            for place in range(self.most_reloads * self.uses("reloads", 0.8))
        ]
        return sr.Vehicle(
            name,
            count=1 if locked else rng.choice([1, 1, 2]),
            start=start,
            end=None if self.uses("open end") else self.some("depots", 0, PLACES - 1, 0),
            capacity=self.load(3, 8) if self.uses("loads", 0.9) else None,
            hours=None if opens is None else (opens, opens + rng.randint(30, 100)),
            fixed_start=self.uses("fixed start"),
            shift_limit=self.some_time("shift limit", 15, 60),
            max_driving=self.some_time("driving limit", 12, 40),
            max_distance=self.some("distance limit", 12, 40),
            max_stops=self.some("stop limit", 1, 4),
            skills=rng.sample("xy", rng.randint(0, 2)),
            allowed=rng.sample(names, rng.randint(1, len(names))) if self.uses("allowed") else None,
            type="big" if self.uses("types") else None,
            profile="bike" if self.uses("profiles") else "car",
            speed_factor=rng.choice([0.5, 2]) if self.uses("speeds") else 1,
            reloads=reloads,
            locked=locked,
            min_paid=self.some_time("min_paid", 10, 50, 0),
            loading=self.some_time("loading", 1, 8, 0),
            latest_start=(opens or 0) + self.time(0, 15) if self.uses("latest_start") else None,
            max_work=self.some_time("max_work", 15, 50),
            end_empty=self.uses("end_empty", 0.8),
            **self.costs(),
            **self.pauses(),
        )

    def traffic(self) -> list[sr.Period]:
        periods, start = [], 0
        for _ in range(
            self.some("traffic", 1, 4, 0, chance=1) + self.some("traffic tables", 1, 2, 0, chance=1)
        ):
            start += self.time(1, 20)
            if self.uses("traffic tables", 0.8):
                periods.append(sr.Period(start, durations=self.table()))
            else:
                periods.append(
                    sr.Period(start, self.rng.choice([0.5, 1, 2, 4]) * (1.1 if self.fractions else 1))
                )
        return periods

    def relations(self, names: list[str]) -> Iterator[sr.Relation]:
        for kind in RELATIONS:
            for _ in range(self.some(kind, 1, 1 + len(names) // 6, 0, chance=1) * (len(names) > 1)):
                stops = self.rng.sample(names, min(self.rng.choice([2, 2, 3]), len(names)))
                if kind == "time_gap":
                    least = self.rng.choice([0, self.time(0, 20)])
                    most = self.rng.choice([None, least, least + self.time(0, 15)])
                    yield sr.Relation(kind, stops, min_gap=least, max_gap=most)
                else:
                    yield sr.Relation(
                        "in_order" if kind == "direct" else kind, stops, direct=kind == "direct"
                    )

    def tied(self, problem: sr.Problem) -> sr.Problem:
        """With the rules that hold for a plan as a whole."""
        for relation in self.relations([stop.name for stop in problem.stops]):
            with suppress(sr.InputError):  # It contradicts an earlier one.
                problem = problem.replace(relations=[*problem.relations, relation])
        if cap := self.some_time("drivers", 20, 70, chance=1):
            days = self.rng.sample(problem.vehicles, self.rng.randint(1, len(problem.vehicles)))
            problem = problem.replace(drivers=[sr.Driver("driver", days, max_total_shift=cap)])
        goal = next((goal for goal in ("fewest_vehicles", "min_max_shift") if self.active[goal]), "cost")
        return problem.replace(traffic=self.traffic(), goal=goal)

    def problem(self, most_stops: int) -> sr.Problem:
        # Reloads multiply the routes that there are to try.
        self.most_reloads = self.rng.choice([1, 1, 2]) if self.uses("reloads", 1) else 0
        size = self.rng.randint(2, max(2, most_stops - [0, 1, 3][self.most_reloads]))
        pairs = self.some("shipments", 1, size // 2, 0, chance=1)
        shipments = [
            sr.Shipment(
                self.stop(f"p{n}"),
                self.stop(f"d{n}"),
                amount=self.load(0, 4),
                max_ride=self.some_time("max_ride", 5, 25, chance=0.8),
                **self.order(),
            )
            for n in range(pairs)
        ]
        stops = [
            self.stop(
                f"s{n}",
                demand=self.load(0, 4),
                pickup=self.load(0, 4) if self.uses("pickups") else (),
                **self.order(),
            )
            for n in range(size - 2 * pairs)
        ]
        names = [stop.name for stop in stops] + [shipment.pickup.name for shipment in shipments]
        locked = self.rng.sample(names, self.some("locks", 1, min(2, len(names)), 0))
        fleet = max(self.rng.randint(1, 2), 2 * self.active["preferred"])
        vehicles = [self.vehicle(f"v{n}", names, [] if n else locked) for n in range(fleet)]
        travel = {"car": self.matrix(), "bike": self.matrix()}
        return self.tied(sr.Problem(stops, vehicles, travel, shipments=shipments))
