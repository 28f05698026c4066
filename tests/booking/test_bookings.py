"""Quotes whose answers are worked out by hand."""

import pickle

import pytest

import shiftroute as sr
from checked import checked
from street_grid import ISLAND, corner, write_town

LINE = sr.Euclidean()
DRIVING = sr.Costs(driving=1)


def at(x, name=None, **more):
    return sr.Stop(name or f"at {x}", (x, 0), **more)


def van(name="van", **more):
    return sr.Vehicle(name, start=(0, 0), **{"costs": DRIVING, **more})


def bookings_of(stops, vehicles, routes, **rules):
    return sr.Bookings(sr.check(sr.Problem(stops, vehicles, LINE, **rules), routes))


def book(bookings, order, slots=None):
    (quote,) = bookings.quote(order, slots)
    before = bookings.plan.cost
    assert checked(bookings.accept(quote)).cost == pytest.approx(before + quote.added_cost)
    return quote


def test_a_day_fills_up_from_nothing():
    bookings = bookings_of([], [van(count=2, capacity=2, costs=sr.Costs(fixed=100, driving=1))], {})
    quotes = [book(bookings, at(x, demand=1)) for x in (10, 15, 5, 3)]
    assert [(q.route, q.added_cost) for q in quotes] == [
        ("van 1", 120),
        ("van 1", 10),
        ("van 2", 110),
        ("van 2", 0),
    ]
    (full,) = bookings.quote(at(1, demand=1))
    assert (full.fits, full.reason, full.route, full.added_cost) == (False, "fleet_full", None, None)
    with pytest.raises(sr.InputError, match=r"does not fit.*1 over its capacity"):
        bookings.accept(full)


def test_the_booked_day_is_saved_and_solved_like_any_other(tmp_path):
    parcel = sr.Shipment(at(1, description="back door"), at(2), amount=1)
    bookings = bookings_of([], [van(locked=["at 1"])], {"van": ["at 1", "at 2"]}, shipments=[parcel])
    book(bookings, at(7, demand=2, description="ring"), [(20, 30)])
    problem = pickle.loads(pickle.dumps(bookings.plan.problem))
    assert (problem.stops, problem.shipments) == (
        [at(7, demand=2, description="ring", windows=(20, 30))],
        [parcel],
    )
    problem.write(tmp_path / "day.json")
    bookings.plan.write(tmp_path / "plan.json")
    assert checked(sr.check(sr.read(tmp_path / "day.json"), tmp_path / "plan.json")).cost == 14
    assert checked(sr.solve(problem, start_from=bookings.plan, iterations=20, threads=1)).cost == 14


def test_a_quote_outlasts_other_bookings_only_while_it_holds():
    bookings = bookings_of([at(10), at(-10)], [van(count=2, max_stops=2)], {"van": [["at 10"], ["at -10"]]})
    (east,), (further_east,), (west,) = (bookings.quote(at(x)) for x in (11, 12, -11))
    bookings.accept(east)
    with pytest.raises(sr.InputError, match="no longer holds"):
        bookings.accept(further_east)
    with pytest.raises(sr.InputError, match="already has a stop named 'at 11'"):
        bookings.accept(east)
    assert checked(bookings.accept(west)).cost == 44


def test_a_slot_holds_together_with_the_orders_own_windows():
    bookings = bookings_of([at(10)], [van()], {"van": ["at 10"]})
    open_, closed, too_soon = bookings.quote(at(5, windows=[(0, 4), (50, 70)]), [(60, 90), (10, 40), (0, 9)])
    assert (closed.reason, too_soon.reason) == ("time_window", "time_window")
    assert "outside the order's own windows" in closed.detail
    assert bookings.accept(open_).problem.stops[1].windows == ((60, 70),)


def test_a_full_vehicle_makes_another_trip_before_or_after():
    stops = [at(10, demand=1, windows=(50, 50))]
    for slot, names in (((0, 20), ("at 5", "at 10")), ((60, 90), ("at 10", "at 5"))):
        bookings = bookings_of(stops, [van(capacity=1, reloads=[sr.Reload((0, 0))])], {"van": ["at 10"]})
        assert book(bookings, at(5, demand=1), [slot]).added_cost == 10
        assert bookings.plan.routes[0].stops == names


def test_a_vehicle_that_must_end_empty_goes_by_a_reload():
    bookings = bookings_of([at(10)], [van(end_empty=True, reloads=[sr.Reload((-3, 0))])], {"van": ["at 10"]})
    assert book(bookings, at(5, pickup=1)).added_cost == 6


def test_the_fewest_vehicles_keeps_an_idle_one_idle():
    fleet = [van(), sr.Vehicle("local", start=(20, 0))]
    for goal, route in (("cost", "local"), ("fewest_vehicles", "van")):
        assert book(bookings_of([at(5)], fleet, {"van": ["at 5"]}, goal=goal), at(19)).route == route


def test_rules_between_routes_and_stops_are_kept_and_named():
    days, drivers = [van("mon"), van("tue")], [sr.Driver("driver", ["mon", "tue"], max_total_shift=50)]
    bookings = bookings_of([at(10), at(-10)], days, {"mon": ["at 10"], "tue": ["at -10"]}, drivers=drivers)
    book(bookings, at(14))
    (quote,) = bookings.quote(at(-12))
    assert (quote.reason, "2 over its driver's limit" in quote.detail) == ("fleet_full", True)

    stops = [at(10, windows=(10, 10)), at(20, windows=(20, 20))]
    direct = [sr.Relation("in_order", ["at 10", "at 20"], direct=True)]
    bookings = bookings_of(stops, [van()], {"van": ["at 10", "at 20"]}, relations=direct)
    between, after = bookings.quote(at(15), [(15, 15), (25, 25)])
    assert (between.fits, after.added_cost) == (False, 0)


def test_a_stop_may_not_hold_up_one_that_another_vehicle_waits_for():
    stops = [at(10), at(-10, windows=(10, 10))]
    together = [sr.Relation("time_gap", ["at 10", "at -10"], max_gap=0)]
    fleet = [van(skills="key"), van("other")]
    bookings = bookings_of(stops, fleet, {"van": ["at 10"], "other": ["at -10"]}, relations=together)
    before, after = bookings.quote(at(5, service=3, skills="key"), [(5, 5), (15, 15)])
    assert (before.reason, after.added_cost) == ("relation", 0)


def test_a_route_that_breaks_a_rule_takes_nothing():
    bookings = bookings_of([at(10, demand=5)], [van(capacity=1), van("other")], {"van": ["at 10"]})
    (quote,) = bookings.quote(at(9))
    assert (quote.route, len(bookings.accept(quote).violations)) == ("other", 1)


@pytest.mark.parametrize(
    ("order", "slots", "message"),
    [
        ("florist", None, "must be a Stop or a Shipment"),
        (sr.Stop("new", 3), None, "needs coordinates"),
        (at(1, demand=(1, 2)), None, "2 dimensions"),
        (at(1, preferred="lorry"), None, "no vehicle named 'lorry'"),
        (at(1), ("09:00", "10:00"), "a slot must be a pair"),
        (at(1), [("10:00", "09:00")], "before it opens"),
        (at(1), [("2030-05-17 09:00", None)], "write them all one way"),
        (at(1), [(0, 1)] * 201, "the limit is 200"),
    ],
)
def test_a_bad_order_is_refused(order, slots, message):
    bookings = bookings_of([at(10)], [van(capacity=5, hours=("08:00", "18:00"))], {"van": ["at 10"]})
    with pytest.raises(sr.InputError, match=message):
        bookings.quote(order, slots)


def test_roads_to_a_new_place_are_those_of_a_problem_made_with_it(tmp_path):
    pytest.importorskip("osrm", reason="osrm-bindings is not installed")
    roads = sr.Roads(write_town(tmp_path / "town.osm"), cache=tmp_path / "cache")
    vans = [sr.Vehicle("van", start=corner(0, 0))]
    bookings = sr.Bookings(sr.check(sr.Problem([sr.Stop("a", corner(3, 1))], vans, roads), {"van": ["a"]}))
    book(bookings, sr.Stop("b", corner(0, 4)))
    book(bookings, sr.Shipment(sr.Stop("c", corner(5, 5)), sr.Stop("d", corner(0, 2))))
    booked = bookings.plan.problem
    afresh = sr.check(sr.Problem(booked.stops, vans, roads, shipments=booked.shipments), bookings.plan)
    assert (afresh.cost, afresh.distance) == (bookings.plan.cost, bookings.plan.distance)
    for nowhere in (ISLAND, (1.0, 11.0)):
        assert bookings.quote(sr.Stop("e", nowhere))[0].reason == "unreachable"
