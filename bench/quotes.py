"""How long a quote for eight slots takes, and accepting one, over a morning of bookings on a seeded day.

python bench/quotes.py --stops 1000
"""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import shiftroute as sr

HOUR = 3600
SLOTS = [(f"{hour:02}:00", f"{hour + 1:02}:00") for hour in range(9, 17)]
DEPOT = (52.5, 13.4)


def places(rng: np.random.Generator, count: int) -> np.ndarray:
    return DEPOT + rng.uniform(-1, 1, (count, 2)) * (0.07, 0.11)


def days(stops: int) -> Iterator[tuple[str, sr.Problem]]:
    rng = np.random.default_rng(1)
    locations, opens = places(rng, stops), rng.integers(9, 16, stops) * HOUR
    columns = {"demand": 1, "service": 300, "windows": np.stack([opens, opens + 2 * HOUR], axis=1)}

    def problem(van: dict[str, Any], **rules: Any) -> sr.Problem:
        limits = {"capacity": 40, "hours": ("08:00", "18:00"), "shift_limit": "9h"}
        fleet = [sr.Vehicle("van", count=stops // 25, start=DEPOT, **limits, **van)]
        return sr.Problem.from_arrays(locations, fleet, sr.StraightLine(), **columns, **rules)

    yield "windows, loads and shifts", problem({})
    yield "and reloads", problem({"reloads": [sr.Reload(DEPOT, "15m")]})
    yield "and a break", problem({"breaks": [sr.Break("30m", ("12:00", "14:00"))]})
    yield "and traffic", problem({}, traffic=[sr.Period("08:00", 1.4), sr.Period("09:30", 1)])


def morning(plan: sr.Plan, orders: int, *, shipments: bool) -> str:
    """Every fourth order is booked, in its cheapest slot."""
    rng, times = np.random.default_rng(2), {"quote": [], "accept": [], "reasons": []}  # type: ignore[var-annotated]

    def timed(what: str, call: Any, *arguments: Any) -> Any:
        began = time.process_time()
        result = call(*arguments)
        times.setdefault(what, []).append(time.process_time() - began)
        return result

    bookings, cost = timed("prepare", sr.Bookings, plan), plan.cost
    for number in range(orders):
        here, there = places(rng, 2).tolist()
        order: sr.Stop | sr.Shipment = sr.Stop(f"order {number}", here, demand=1, service=300)
        if shipments:
            ends = sr.Stop(f"from {number}", here, service=300), sr.Stop(f"to {number}", there, service=300)
            order = sr.Shipment(*ends, amount=1)
        quotes = timed("quote", bookings.quote, order, SLOTS)
        fitting = [quote for quote in quotes if quote.fits]
        if len(fitting) < len(quotes):
            timed("reasons", list, (quote.detail for quote in quotes))
        if fitting and number % 4 == 0:
            cheapest = min(fitting, key=lambda quote: quote.added_cost)
            timed("accept", bookings.accept, cheapest)
            cost += cheapest.added_cost
    result = sr.check(bookings.plan.problem, bookings.plan)
    if not result.valid or abs(result.cost - cost) > 1e-3:
        raise SystemExit("the plan breaks a rule, or does not cost what was quoted")
    medians = (f"{what} {1000 * statistics.median(each):.2f}" for what, each in times.items() if each)
    return f"{', '.join(medians)}; 19 quotes in 20 within {1000 * np.quantile(times['quote'], 0.95):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--orders", type=int, default=200)
    arguments = parser.parse_args()
    print("Median milliseconds of CPU time")
    for number, (name, problem) in enumerate(days(arguments.stops)):
        plan = sr.solve(problem, iterations=2000, threads=1)
        print(f"{name}: {morning(plan, arguments.orders, shipments=False)}", flush=True)
        if number == 0:
            print(f"a shipment: {morning(plan, arguments.orders, shipments=True)}", flush=True)


if __name__ == "__main__":
    main()
