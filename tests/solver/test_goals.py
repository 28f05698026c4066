"""The fewest vehicles, the shortest longest shift, balance and drivers' totals, against trying everything."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations, product

import numpy as np
import pytest

import shiftroute as sr
from checked import checked, solved

STOPS, VEHICLES = 6, 3
KINDS = ["fewest_vehicles", "min_max_shift", "balance", "drivers", "balanced drivers"]


def tiny(seed, kind):
    random = np.random.default_rng(seed)
    places = random.integers(0, 900, (STOPS + 1, 2))
    times = np.abs(places[:, None] - places[None]).sum(axis=2)
    times[0] = times[:, 0] = times[0] // 2  # so that more routes may be cheaper than fewer
    stops = [
        sr.Stop(f"s{k}", k, service=int(random.integers(1, 600)), demand=int(random.integers(1, 6)))
        for k in range(1, STOPS + 1)
    ]
    vehicles = [sr.Vehicle(f"v{k}", start=0, capacity=int(random.integers(8, 20))) for k in range(VEHICLES)]
    drivers = [sr.Driver("d", ["v0", "v1"], max_total_shift=int(random.integers(1500, 4000)))]
    return times, sr.Problem(
        stops,
        vehicles,
        travel=sr.Matrix(times),
        goal=kind if kind in KINDS[:2] else "cost",
        balance=0.2 if "balance" in kind else 0,
        drivers=drivers if "drivers" in kind else [],
    )


def every_plan(times, problem):
    """The stops left out and each vehicle's shift, which is also its cost."""
    stops = problem.stops

    def shift(rows):
        legs = (sum(times[a, b] for a, b in zip((0, *o), (*o, 0), strict=True)) for o in permutations(rows))
        return min(legs) + sum(stops[row - 1].service for row in rows)

    shifts = {}
    for owners in product(range(VEHICLES + 1), repeat=STOPS):
        routes = [tuple(k + 1 for k in range(STOPS) if owners[k] == v) for v in range(VEHICLES)]
        loads = [sum(stops[row - 1].demand[0] for row in rows) for rows in routes]
        if any(load > vehicle.capacity[0] for load, vehicle in zip(loads, problem.vehicles, strict=True)):
            continue
        shifts |= {rows: shift(rows) for rows in routes if rows not in shifts}
        plan = [shifts[rows] for rows in routes]
        if not problem.drivers or plan[0] + plan[1] <= problem.drivers[0].max_total_shift:
            yield owners.count(VEHICLES), plan


def rank(problem, unserved, shifts, allowance=None):
    goal = {"cost": 0, "fewest_vehicles": np.count_nonzero(shifts), "min_max_shift": max(shifts)}[
        problem.goal
    ]
    if allowance is None:
        return unserved, goal, sum(shifts)
    loads = [shifts[0] + shifts[1], shifts[2]] if problem.drivers else shifts
    unevenness = sum(load**2 for load in loads) + 0.08 * np.count_nonzero(loads) * max(loads) ** 2
    return unserved, goal, sum(shifts) > allowance, round(unevenness), sum(shifts)


def shifts_of(plan):
    durations = {route.vehicle.name: route.duration for route in plan.routes}
    return [durations.get(vehicle.name, 0) for vehicle in plan.problem.vehicles]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_the_plan_equals_the_optimum(seed, kind):
    times, problem = tiny(seed, kind)
    plans = list(every_plan(times, problem))
    cheapest = min(rank(problem, *plan) for plan in plans)[-1]
    allowance = cheapest * (1 + problem.balance) if problem.balance else None
    plan = solved(problem, iterations=6000, seed=seed)
    best = min(rank(problem, *each, allowance) for each in plans)
    found = rank(problem, len(plan.unserved), shifts_of(plan), allowance)
    if kind == "min_max_shift" and found[1] != best[1]:  # the last seconds may come at any price
        assert found[:2] == pytest.approx(best[:2], rel=0.002)
    else:
        assert found == best


def day(stops, vehicles, *, seed=0, fixed=0, **terms):
    random = np.random.default_rng(seed)
    jobs = [
        sr.Stop(f"s{k}", tuple(random.uniform(-900, 900, 2)), service=300, demand=int(random.integers(1, 10)))
        for k in range(stops)
    ]
    fleet = [
        sr.Vehicle(f"v{k}", start=(0, 0), capacity=100, costs=sr.Costs(fixed=fixed)) for k in range(vehicles)
    ]
    return sr.Problem(jobs, fleet, travel=sr.Euclidean(), **terms)


def spread(plan):
    return max(shifts_of(plan)) / max(1, min(shifts_of(plan)))


@pytest.mark.parametrize(("stops", "threads"), [(60, 1), (60, 2), (400, 2), (2200, 2)])
@pytest.mark.parametrize("asked", [{"goal": "fewest_vehicles"}, {"fixed": 10**6}])
def test_vehicles_are_filled_to_the_brim(stops, threads, asked):
    problem = day(stops, stops // 10, **asked)
    least = math.ceil(sum(stop.demand[0] for stop in problem.stops) / 100)
    plan = solved(problem, iterations=15 * stops, threads=threads)
    assert not plan.unserved
    assert len(plan.routes) <= least + stops // 1000


@pytest.mark.parametrize(("stops", "threads"), [(60, 1), (400, 2), (2200, 2)])
def test_balance_stays_within_its_share_and_evens_the_shifts(stops, threads):
    problem = day(stops, stops // 12)
    plain = solved(problem, iterations=1000 + 3 * stops, threads=threads)
    plan = solved(
        problem.replace(balance=0.1), iterations=3000 + 8 * stops, threads=threads, start_from=plain
    )
    assert plan.cost <= 1.1 * plan._cheapest <= 1.1 * plain.cost + 1
    assert np.std(shifts_of(plan)) < 0.5 * np.std(shifts_of(plain))


@pytest.mark.parametrize(("stops", "threads"), [(60, 1), (400, 2), (2200, 2)])
def test_drivers_totals_hold_where_they_leave_stops_out(stops, threads):
    drivers = [
        sr.Driver(f"d{k}", [f"v{2 * k}", f"v{2 * k + 1}"], max_total_shift=9000) for k in range(stops // 30)
    ]
    problem = day(stops, 2 * len(drivers), drivers=drivers)
    unlimited = solved(problem.replace(drivers=[]), iterations=200)
    built = checked(sr.construct(problem))
    for plan in (
        built,
        checked(sr.select(problem, [unlimited, built], time_limit=0.3)),
        solved(problem, iterations=2 * stops, threads=threads, start_from=unlimited),
    ):
        totals = np.reshape(shifts_of(plan), (-1, 2)).sum(axis=1)
        assert plan.unserved
        assert 8000 < totals.mean() <= totals.max() <= 9000


@pytest.mark.parametrize("terms", [{"goal": "min_max_shift"}, {"balance": 0.3}])
def test_construction_selection_and_a_cluster_even_shifts_out_too(terms):
    plain = day(40, 4)
    problem = plain.replace(**terms)
    cheap, even = solved(plain), solved(problem)
    assert spread(cheap) > 2
    assert spread(checked(sr.construct(problem))) < 1.2
    assert spread(checked(sr.select(problem, [cheap, even]))) < 1.2
    assert spread(solved(problem, iterations=0, start_from=even)) < 1.2
    with ThreadPoolExecutor(2) as executor:
        assert spread(solved(problem, iterations=6000, threads=2, executor=executor)) < 1.2


def test_selection_prefers_fewer_vehicles_to_a_lower_cost():
    times = [[0, 1, 1], [1, 0, 9], [1, 9, 0]]
    problem = sr.Problem(
        [sr.Stop("a", 1), sr.Stop("b", 2)], [sr.Vehicle("van", start=0, count=2)], travel=sr.Matrix(times)
    )
    fewest = problem.replace(goal="fewest_vehicles")
    plans = [solved(problem), solved(fewest)]
    assert [plan.cost for plan in plans] == [4, 11]
    assert [checked(sr.select(each, plans)).cost for each in (problem, fewest)] == [4, 11]
    assert checked(sr.construct(fewest)).cost == 11


def test_urgent_shipments_all_go_where_they_just_fit():
    """Each van has time for one planted chain of shipments, and ordinary stops compete for that time."""
    random = np.random.default_rng(3)
    shipments, longest = [], 0.0
    for van in range(5):
        here, now, ends = np.zeros(2), 0.0, []
        for k in range(12):
            there = random.uniform(-900, 900, 2)
            here, now = there, now + np.linalg.norm(there - here)
            ends.append(
                sr.Stop(f"s{van}_{k}", tuple(there), service=60, windows=(max(0, now - 300), now + 300))
            )
            now += 60
        longest = max(longest, now + np.linalg.norm(here))
        shipments += [sr.Shipment(*ends[k : k + 2], priority=10) for k in range(0, 12, 2)]
    stops = [sr.Stop(f"x{k}", tuple(random.uniform(-900, 900, 2)), service=300) for k in range(40)]
    vans = [sr.Vehicle("van", start=(0, 0), count=5, hours=(0, longest + 10))]
    plan = solved(sr.Problem(stops, vans, shipments=shipments, travel=sr.Euclidean()), iterations=5000)
    assert not [each for each in plan.unserved if each.stop.name.startswith("s")]
