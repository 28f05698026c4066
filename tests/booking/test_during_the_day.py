"""Quotes on plans that have a past."""

import warnings

import pytest

import shiftroute as sr
from booking_orders import SLOTS, new_order
from checked import checked
from tiny_problems import ON_REQUEST, some_of, tiny_problem


def replanned(problem, now):
    morning = sr.solve(problem, iterations=30, threads=1)
    return sr.solve(problem, start_from=morning, now=now, iterations=30, threads=1)


def begun(plan):
    return {(r.name, v.name, v.start) for r in plan.routes for v in r.visits if v.stop and v.start < plan.now}


def test_goods_need_loading_and_nothing_is_put_before_now():
    stops = [sr.Stop("a", (10, 0), windows=(10, 10), service=10), sr.Stop("b", (20, 0))]
    van = sr.Vehicle("van", count=2, start=(0, 0), costs=sr.Costs(driving=1))
    bookings = sr.Bookings(replanned(sr.Problem(stops, [van], sr.Euclidean()), 15))
    gone, call = bookings.quote(sr.Stop("call", (5, 0)), [(0, 14), (0, 100)])
    (goods,) = bookings.quote(sr.Stop("goods", (5, 0), demand=1))
    assert (gone.reason, call.route, call.added_cost) == ("time_window", "van 1", 0)
    assert (goods.route, goods.added_cost) == ("van 2", 10)
    bookings.accept(call)
    plan = checked(bookings.accept(goods))
    assert (plan.now, plan.cost, plan.routes[1].departure) == (15, 50, 15)


def book_an_afternoon(seed):
    rules = some_of(ON_REQUEST, seed) if seed % 3 else []
    problem = tiny_problem(seed, rules=rules, locks=False)
    bookings, booked = sr.Bookings(first := replanned(problem, 5 + seed % 40)), 0
    for number in range(3):
        plan, quotes = (
            bookings.plan,
            bookings.quote(new_order(1000 * number + seed, f"new {number}", problem, rules), SLOTS),
        )
        assert all(quote.fits or (quote.detail and "\\x00" not in quote.detail) for quote in quotes)
        for quote in [quote for quote in quotes if quote.fits][:1]:
            after = bookings.accept(quote)
            for verdict in (after, sr.check(after.problem, after)):
                assert verdict.cost == pytest.approx(plan.cost + quote.added_cost)
                assert (len(verdict.violations), begun(verdict)) == (len(first.violations), begun(first))
            assert len(after.unserved) == len(first.unserved)
            booked += 1
    return booked


def test_the_past_stands_and_an_accepted_quote_costs_what_it_said():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.ShiftrouteWarning)
        assert sum(map(book_an_afternoon, range(20))) > 10


def test_what_if_keeps_the_past():
    stops = [sr.Stop(name, (10, 0), service=10) for name in "abc"]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=(0, 0), shift_limit=45)], sr.Euclidean())
    noon = replanned(problem, 15)
    found = sr.what_if(problem, ["shifts=+5"], start_from=noon, iterations=30, threads=1)
    assert [scenario.served for scenario in found.scenarios] == [2, 3]
    assert {begun(checked(each.plan)) == begun(noon) for each in (*found.scenarios, *found.remedies)} == {
        True
    }
