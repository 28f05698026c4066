"""Quotes on tiny problems under every rule, beside the checker's verdict on every place for the order."""

import warnings
from itertools import combinations_with_replacement

import pytest

import shiftroute as sr
from booking_orders import SLOTS, new_order
from checked import checked
from shiftroute.booking.order import in_slot
from tiny_problems import ON_REQUEST, some_of, tiny_problem


def made_afresh(problem, order):
    stops, shipments = list(problem.stops), list(problem.shipments)
    (stops if isinstance(order, sr.Stop) else shipments).append(order)
    rules = {key: getattr(problem, key) for key in ("relations", "drivers", "traffic", "goal")}
    return sr.Problem(stops, problem.vehicles, problem.travel, shipments=shipments, **rules)


def cheapest_insertion(plan, order):
    """By trying every leg of every route and every idle vehicle. None if nothing fits."""
    problem = made_afresh(plan.problem, order)
    names = [order.name] if isinstance(order, sr.Stop) else [order.pickup.name, order.delivery.name]
    routes = [
        (
            r.vehicle,
            [
                r.vehicle.reloads[v._index] if v.kind == "reload" else v.name
                for v in r.visits
                if v.stop or v.kind == "reload"
            ],
        )
        for r in plan.routes
    ]
    idle = [(v, []) for v in problem.vehicles if sum(r.vehicle is v for r in plan.routes) < v.count]
    costs = []
    for position, (vehicle, steps) in enumerate(routes + idle):
        for legs in combinations_with_replacement(range(len(steps) + 1), len(names)):
            longer = list(steps)
            for leg, name in reversed(list(zip(legs, names, strict=True))):
                longer.insert(leg, name)
            tried = sr.check(problem, [*routes[:position], (vehicle, longer), *routes[position + 1 :]])
            if tried.valid:
                costs.append(tried.cost - plan.cost)
    return min(costs, default=None)


def book_a_morning(seed):
    rules = some_of(ON_REQUEST, seed) if seed % 3 else []
    warnings.simplefilter("ignore", sr.ShiftrouteWarning)
    problem = tiny_problem(seed, rules=rules)
    try:
        bookings = sr.Bookings(sr.solve(problem, iterations=50, threads=1))
    except sr.InputError:  # Its locked visits fit no route.
        return 0
    booked = 0
    for number in range(3):
        plan, end = bookings.plan, ("delivery", "pickup")[number % 2]
        order = new_order(1000 * number + seed, f"new {number}", problem, rules)
        quotes = bookings.quote(order, SLOTS, end=end)
        for quote in quotes:
            assert quote.fits != bool(quote.reason and quote.detail)
            assert "has room for it at" not in (quote.detail or "")
        quote = quotes[(seed + number) % len(SLOTS)]
        job = in_slot(order, quote.slot, end)
        least = job and cheapest_insertion(plan, job)
        if least is not None:
            assert quote.fits
            assert quote.added_cost <= least + 1e-6 or problem.goal == "fewest_vehicles"
        for quote in [quote for quote in quotes[::-1] if quote.fits][:1]:
            after = checked(bookings.accept(quote))
            afresh = checked(sr.check(made_afresh(plan.problem, in_slot(order, quote.slot, end)), after))
            assert after.cost == pytest.approx(plan.cost + quote.added_cost) == afresh.cost
            name = order.name if isinstance(order, sr.Stop) else order.pickup.name
            assert [route.name for route in after.routes if name in route.stops] == [quote.route]
            booked += 1
    return booked


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_no_place_is_missed_and_an_accepted_quote_costs_what_it_said(first):
    with warnings.catch_warnings():
        assert sum(map(book_a_morning, range(first, first + 10))) > 3
