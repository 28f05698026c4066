"""Tiny problems with random mixes of every rule, each drawn from a seed."""

import random
from math import inf

import numpy as np

import shiftroute as sr

PLACES = 5


def tiny_problem(seed: int, most_stops: int = 5, *, locks: bool = True) -> sr.Problem:
    draw = _Draw(seed)
    if not locks:
        draw.active["locks"] = False
    return draw.problem(most_stops)


class _Draw:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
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

    def load(self, low: int, high: int) -> list[int]:
        return [self.rng.randint(low, high) for _ in range(self.dims)]

    def place(self) -> int:
        return self.rng.randrange(PLACES)

    def windows(self) -> list[tuple[int, int]]:
        windows, opens = [], self.rng.randint(0, 45)
        for _ in range(self.some("several windows", 2, 3, 1)):
            windows.append((opens, opens + self.rng.randint(0, 25)))
            opens = windows[-1][1] + self.rng.randint(1, 20)
        return windows

    def table(self) -> np.ndarray:
        """Asymmetric, and with no regard for the triangle inequality."""
        table = np.array([[self.rng.randint(1, 14) for _ in range(PLACES)] for _ in range(PLACES)], float)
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
            service=self.rng.randint(0, 5),
            setup=self.some("set-up", 1, 6, 0),
            windows=self.windows() if self.uses("windows") else (),
            release=self.some("releases", 1, 35, chance=0.4),
            service_per_type={"big": self.rng.randint(0, 9)} if self.uses("types") else None,
            setup_per_type={"big": self.rng.randint(0, 9)} if self.uses("types", 0.3) else None,
            **more,
        )

    def order(self) -> dict:
        return {
            "skills": self.rng.sample("xy", self.some("skills", 1, 2, 0, chance=0.4)),
            "priority": self.some("priorities", 1, 3, 0),
            "prize": self.some("prizes", 0, 45),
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
                self.rng.randint(1, 7),
                [(a + 12 * number, b + 12 * number) for a, b in self.windows()],
                max_load=self.load(0, 5) if self.uses("break loads") else None,
            )
            for number in range(self.some("breaks", 1, 2, 0, chance=0.7))
        ]
        rest = sr.Rest(self.rng.randint(12, 30), self.rng.randint(1, 7)) if self.uses("rest", 0.7) else None
        return {"breaks": breaks, "rest": rest}

    def vehicle(self, name: str, names: list[str], locked: list[str]) -> sr.Vehicle:
        rng = self.rng
        opens = self.some("hours", 0, 20)
        start = None if self.uses("open start") else self.some("depots", 0, PLACES - 1, 0)
        reloads = [
            sr.Reload(place, rng.randint(0, 4))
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
            shift_limit=self.some("shift limit", 15, 60),
            max_driving=self.some("driving limit", 12, 40),
            max_distance=self.some("distance limit", 12, 40),
            max_stops=self.some("stop limit", 1, 4),
            skills=rng.sample("xy", rng.randint(0, 2)),
            allowed=rng.sample(names, rng.randint(1, len(names))) if self.uses("allowed") else None,
            type="big" if self.uses("types") else None,
            profile="bike" if self.uses("profiles") else "car",
            speed_factor=rng.choice([0.5, 2]) if self.uses("speeds") else 1,
            reloads=reloads,
            locked=locked,
            **self.costs(),
            **self.pauses(),
        )

    def problem(self, most_stops: int) -> sr.Problem:
        # Reloads multiply the routes that there are to try.
        self.most_reloads = self.rng.choice([1, 1, 2]) if self.uses("reloads", 1) else 0
        size = self.rng.randint(2, max(2, most_stops - [0, 1, 3][self.most_reloads]))
        pairs = self.some("shipments", 1, size // 2, 0, chance=1)
        shipments = [
            sr.Shipment(self.stop(f"p{n}"), self.stop(f"d{n}"), amount=self.load(0, 4), **self.order())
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
        vehicles = [self.vehicle(f"v{n}", names, [] if n else locked) for n in range(self.rng.randint(1, 2))]
        return sr.Problem(stops, vehicles, {"car": self.matrix(), "bike": self.matrix()}, shipments=shipments)
