"""From the user's numbers to ticks: exact where it can be, safe where it cannot, and never overflowing."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from shiftroute import _core
from shiftroute._core import MAX_LOAD, MAX_TICKS
from shiftroute.checker.assessment import Assessment
from shiftroute.solver.subproblems import stands_alone, subproblem_of
from shiftroute.solver.ticks import convert
from shiftroute.solver.vehicle_types import VehicleTypes

pytestmark = pytest.mark.filterwarnings("ignore:times have dates")  # far-off times are the point here

EPOCH = 1_900_000_000
TRIANGLE = np.array([[0, 10, 20], [10, 0, 15], [20, 15, 0]], np.int32)


def two_stops(travel=None, vehicle=(), **stop):
    stops = [sr.Stop("a", 1, **stop), sr.Stop("b", 2)]
    return sr.Problem(stops, [sr.Vehicle("van", start=0, **dict(vehicle))], travel or sr.Matrix(TRIANGLE))


def test_a_reload_does_not_reset_the_limit_on_stops():
    (route,) = solved(two_stops(vehicle={"max_stops": 1, "reloads": [sr.Reload(0)]})).routes
    assert route.stops == ("a",)


def test_whole_numbers_are_their_own_ticks_and_the_matrix_is_not_copied():
    conversion = convert(two_stops(service=7, windows=(30, 60)))
    (table,) = conversion.ticks.tables
    assert conversion.exact and table.scale == 1 and np.shares_memory(table.values, TRIANGLE)
    assert conversion.ticks.stops["service"].tolist() == [[7, 0]]
    assert set(conversion.ticks.stops) == {"location", "window_offsets", "windows", "service", "delivery"}


@pytest.mark.parametrize(("service", "scale", "ticks"), [(1.1, 10, 11), (0.07, 100, 7), (0.1 * 30, 1, 3)])
def test_decimals_get_the_smallest_scale_that_is_exact(service, scale, ticks):
    conversion = convert(two_stops(service=service))
    assert conversion.exact and conversion.ticks.tables[0].scale == scale
    assert conversion.ticks.stops["service"][0, 0] == ticks


@pytest.mark.parametrize(
    "window", [(EPOCH + 0.5, EPOCH + 60), (0, EPOCH + 0.5), (EPOCH + 0.5, 1e18), (-5000.5, 100), (0.5, 2**63)]
)
def test_far_off_times_cost_no_precision(window):
    problem = two_stops(service=0.5, windows=window)
    assert convert(problem).exact
    assert solved(problem).cost == 45.5


def test_a_huge_entry_for_a_barred_road_costs_no_precision():
    times = np.random.default_rng(0).integers(1, 100, (50, 50))
    times[7, 9] = 999_999_999
    problem = sr.Problem.from_arrays(np.arange(1, 50), [sr.Vehicle("van", start=0)], sr.Matrix(times))
    assert convert(problem).exact


def test_a_limit_met_to_the_last_decimal_is_met():
    stops = [sr.Stop(k, 0, demand=0.1, service=0.7) for k in range(4)]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=0, capacity=0.3, shift_limit=2.1)], sr.Matrix([[0]]))
    assert len(solved(problem).routes[0].stops) == 3


def test_a_window_between_two_ticks_can_still_be_met():
    assert not solved(two_stops(windows=(100 / 3, 100 / 3))).unserved


def test_a_release_within_a_tick_of_a_fixed_start_is_still_too_late():
    problem = two_stops(vehicle={"hours": (1 / 3, 1e7), "fixed_start": True}, release=0.34, service=5e6)
    assert [stop.name for stop in solved(problem).unserved] == ["a"]


def test_like_vehicles_are_one_type_and_each_gets_its_own_route_back():
    vans = [sr.Vehicle(name, start=0, capacity=1, description=name) for name in ("Ann", "Bo", "Cy")]
    problem = sr.Problem([sr.Stop(k, 1, demand=1) for k in range(3)], vans, sr.Matrix(TRIANGLE))
    assert convert(problem).ticks.vehicles["count"].tolist() == [3]
    assert [route.name for route in solved(problem).routes] == ["Ann", "Bo", "Cy"]


def test_distance_that_is_time_folds_into_driving():
    vehicle = {"costs": sr.Costs(distance=3), "max_distance": 44, "speed_factor": 2}
    problem = two_stops(sr.Matrix(TRIANGLE, TRIANGLE), vehicle)
    ticks = convert(problem).ticks
    assert len(ticks.tables) == 1 and "distance_table" not in ticks.vehicles
    plan = solved(problem)
    assert (plan.cost, plan.driving, len(plan.unserved)) == (60, 10, 1)


def test_distances_and_tolls_are_passed_only_when_used():
    travel = sr.Matrix(TRIANGLE, TRIANGLE * 2, tolls=TRIANGLE * 3)
    assert len(convert(two_stops(travel)).ticks.tables) == 1
    assert len(convert(two_stops(travel, {"max_distance": 500})).ticks.tables) == 2
    assert solved(two_stops(travel, {"costs": sr.Costs(distance=1, toll=1)})).cost == 45 * 2 + 45 * 3


def drawn(seed):
    """Every rule on one route at once, with magnitudes from a billionth to 1e18 and a few wild values."""
    random = np.random.default_rng(seed)
    unit, weight = 10.0 ** random.integers(-9, 8), 10.0 ** random.integers(-9, 19)
    origin = [0, EPOCH, -1000 * unit, EPOCH * 1000.0][random.integers(4)]
    places = random.integers(0, 4)

    def some(size=1.0):
        if random.random() < 0.04:
            return [0, 1e-12, 2.0**28, 2.0**31, 2.0**63, 1e29][random.integers(6)]
        return (random.random() * 10 if places == 3 else round(random.random() * 10, places)) * size

    def maybe(value, otherwise=None):
        return value if random.random() < 0.35 else otherwise

    def window():
        opens = origin + some(5 * unit)
        return maybe(0, opens) if origin >= 0 else opens, opens + some(10 * unit)

    def stop(name, **more):
        windows = [window() for _ in range(random.integers(3))]
        times = {"service": some(unit), "setup": maybe(some(unit), 0), "release": maybe(origin + some(unit))}
        by_type = maybe({"slow": some(unit)})
        return sr.Stop(
            name, int(random.integers(5)), windows=windows, service_per_type=by_type, **times, **more
        )

    def loads(size=1.0):
        return [some(weight * size), some(size)]

    def vehicle(name):
        return sr.Vehicle(
            name,
            count=[1, 2, 2**31 - 1][random.integers(3)],
            start=maybe(None, 0),
            end=maybe(None, 1),
            capacity=maybe(None, loads(4)),
            hours=maybe((origin + random.random() * unit, origin + maybe(1e29, 200 * unit))),
            fixed_start=maybe(True, False),
            shift_limit=maybe(some(10 * unit)),
            max_driving=maybe(some(8 * unit)),
            max_distance=maybe(some(8 * unit)),
            max_stops=maybe(int(random.integers(5))),
            skills=maybe(["cold"], []),
            allowed=maybe([0, 1, 2, "p"]),
            type=maybe("slow"),
            speed_factor=maybe(0.3 + random.random(), 1),
            costs=sr.Costs(fixed=some(unit), duration=some(), distance=maybe(some(), 0), overtime=some()),
            overtime_after=some(unit),
            breaks=maybe([sr.Break(some(unit), maybe(window()), max_load=maybe(loads(3)))], []),
            rest=maybe(sr.Rest(some(6 * unit), some(unit))),
            reloads=maybe([sr.Reload(0, some(unit))], []),
        )

    def table():
        return [[np.inf if random.random() < 0.05 else some(unit) for _ in range(5)] for _ in range(5)]

    stops = [
        stop(
            k,
            demand=loads(),
            pickup=maybe(loads(), 0),
            prize=maybe(some(99 * unit)),
            skills=maybe("cold", ()),
        )
        for k in range(5)
    ]
    fleet = [vehicle("van"), vehicle("lorry")]
    plane = sr.Euclidean([[some(unit), some(unit)] for _ in range(5)], rounding=maybe("dimacs"))
    shipment = sr.Shipment(stop("p"), stop("d"), amount=loads(), priority=maybe(1_000_000, 0))
    travel = maybe(plane, sr.Matrix(table(), table()))
    if seed % 2:
        return sr.Problem(stops, fleet, travel, shipments=[shipment])

    def softened(stop):
        due = maybe(origin + some(5 * unit))
        return replace(stop, due=due, late_per_hour=some(3600), finish_in_window=maybe(True, False))

    def regulated(van):
        opens = van.hours[0] if van.hours else origin
        return replace(
            van,
            latest_start=maybe(opens + maybe(0, some(unit))),
            loading=maybe(some(unit), 0),
            min_paid=maybe(some(9 * unit), 0),
            max_work=maybe(some(9 * unit)),
            end_empty=maybe(True, False),
            breaks=[
                replace(b, only_on_duty=maybe(False, True), interrupts=maybe(True, False)) for b in van.breaks
            ],
            rest=[*van._rests, *maybe([sr.Rest(some(6 * unit) + unit, some(unit), counts="driving")], [])],
            reloads=[replace(reload, windows=maybe(None, window())) for reload in van.reloads],
        )

    stops = [replace(softened(each), preferred=maybe("van", ())) for each in stops]
    shipment = replace(shipment, delivery=softened(shipment.delivery), max_ride=maybe(None, some(3 * unit)))
    changes = sorted({origin + some(5 * unit) for _ in range(3)})
    traffic = maybe([sr.Period(start, 0.5 + 2 * random.random()) for start in changes], [])
    return sr.Problem(stops, map(regulated, fleet), travel, shipments=[shipment], traffic=traffic)


def test_no_accepted_input_leaves_the_range_of_ticks():
    loads = {"delivery", "pickup", "carried", "capacity", "break_max_load"}
    signed = {"carried", "start", "end", "first", "next", "distance_table", "toll_table"}
    signed |= {"break_excused_from", "ride_from", "surcharge", "driver", "traffic"}
    for seed in [*range(200), 254, 259, 406]:  # the last have legs far below one tick
        problem = drawn(seed)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            ticks = convert(problem).ticks
        for name, column in () if ticks is None else (ticks.stops | ticks.vehicles).items():
            if column.dtype == np.float64:
                assert not np.isinf(column).any(), (seed, name)
            elif name != "allowed":
                assert column.dtype == np.int32 and column.flags.c_contiguous, (seed, name)
                assert np.abs(column).max(initial=0) <= (MAX_LOAD if name in loads else MAX_TICKS) + 1, (
                    seed,
                    name,
                )
                assert name in signed or column.min(initial=0) >= 0, (seed, name)


@pytest.mark.parametrize("seeds", [range(k, k + 50) for k in range(0, 200, 50)])
def test_any_magnitudes_give_a_plan_that_keeps_every_rule(seeds):
    served = 0
    for seed in seeds:
        problem = drawn(seed)
        plan = sr.check(problem, sr.solve(problem, iterations=30, threads=1))
        assert plan.valid, (seed, plan.violations)
        served += sum(len(route.stops) for route in plan.routes)
    assert served > len(seeds)


@pytest.mark.parametrize("size", [1e-9, 1e-3, 1, 1e5, 1e9, 1e15, 1e25])
def test_with_no_rule_in_the_way_every_stop_is_served_at_any_magnitude(size):
    random = np.random.default_rng(1)
    vans = [sr.Vehicle("van", start=(0, 0), capacity=60 * size, shift_limit=1e29)]
    amounts = random.random(60) * size
    problem = sr.Problem.from_arrays(
        random.random((60, 2)) * size, vans, sr.Euclidean(), demand=amounts, service=amounts
    )
    assert not solved(problem, iterations=50).unserved


def test_a_subproblem_gives_its_stops_the_rules_that_they_have_in_the_whole():
    served = 0
    for seed in range(40):
        problem = drawn(seed)
        conversion = convert(problem)
        if conversion.ticks is not None:
            counts = np.zeros(len(conversion.types.members), int)
            counts[-1] = 1
            part = subproblem_of(conversion.ticks, np.array([1, 3, 4, 5, 6], np.int32), counts)
            outcome = _core.solve(
                part.ticks.model(), start=None, time_limit=9, iterations=20, threads=1, seed=0
            )
            routes = conversion.types.from_core(part.outward(outcome.routes))
            assert sr.Plan(problem, routes, Assessment).valid, seed
            served += len(routes.visits)
    assert served > 20


def test_a_ride_is_shortened_by_what_rounding_adds_to_its_pickup():
    def limit_and_scale(service):
        ride = sr.Shipment(sr.Stop("from", 1, service=service), sr.Stop("to", 2), max_ride=20)
        ticks = convert(
            sr.Problem([], [sr.Vehicle("van", start=0)], sr.Matrix(TRIANGLE), shipments=[ride])
        ).ticks
        assert ticks.stops["ride_from"].tolist() == [-1, 0]
        return ticks.stops["max_ride"][1], ticks.tables[0].scale

    assert limit_and_scale(3) == (20, 1)
    limit, scale = limit_and_scale(1 / 3)
    assert limit == 20 * scale - 1


def test_lateness_from_before_the_clock_and_pay_from_after_it_are_still_counted():
    late = two_stops(vehicle={"hours": (1000, 2000)}, due=400, late_per_hour=7200)
    assert solved(late).cost == 45 + 2 * (600 + 10)
    assert solved(two_stops(vehicle={"min_paid": 1e6}, service=1 / 3)).cost == 1e6


def test_the_clock_reaches_a_quiet_period_that_is_far_off():
    problem = two_stops(service=1 / 3).replace(traffic=[sr.Period(0, 3), sr.Period(1e5, 1)])
    (route,) = solved(problem).routes
    assert (route.departure, route.driving) == pytest.approx((1e5, 45))


def test_under_traffic_distance_is_not_driving():
    problem = two_stops(sr.Matrix(TRIANGLE, TRIANGLE), {"costs": sr.Costs(distance=1), "max_distance": 45})
    plan = solved(problem.replace(traffic=[sr.Period(0, 2)]))
    assert (plan.cost, plan.driving) == (45, 90)


def test_each_speed_has_its_own_table_for_a_period():
    vans = [sr.Vehicle(speed, start=0, speed_factor=speed, allowed=[speed]) for speed in (1, 2)]
    measured = [sr.Period(0, durations=4 * TRIANGLE)]
    plan = solved(sr.Problem([sr.Stop(1, 1), sr.Stop(2, 1)], vans, sr.Matrix(TRIANGLE), traffic=measured))
    assert [route.driving for route in plan.routes] == [80, 40]


def tied(**rules):
    """Three like vans, and six stops of which the last prefers the second van."""
    stops = [sr.Stop(k, 1, priority=k) for k in range(5)] + [sr.Stop(5, 2, preferred=1, preferred_penalty=9)]
    vans = [sr.Vehicle(k, start=0) for k in range(3)]
    return convert(sr.Problem(stops, vans, sr.Matrix(TRIANGLE), **rules))


def test_like_vehicles_are_told_apart_by_preferences_and_by_drivers_that_matter():
    free, capped = sr.Driver("a", [0]), sr.Driver("a", [0], max_total_shift=50)
    assert tied().types.members == tied(drivers=[free]).types.members == [[0, 2], [1]]
    assert tied(drivers=[capped]).types.members == [[0], [1], [2]]
    assert tied(drivers=[free], balance=0.1).types.members == [[0], [1], [2]]


def test_a_subproblem_has_its_own_relations_and_the_terms_of_the_whole():
    relations = [
        sr.Relation("one_of", [0, 2]),
        sr.Relation("time_gap", [4, 3], min_gap=2.5, max_gap=7),
        sr.Relation("different_vehicles", [0, 3, 5]),
    ]
    drivers = [sr.Driver("a", [0, 1], max_total_shift=50)]
    whole = tied(relations=relations, drivers=drivers, goal="min_max_shift").ticks
    assert whole.stops["priority"].tolist() == [2, 1, 2, 3, 4, 0]
    stops, counts = np.array([3, 4, 5], np.int32), np.array([1, 1, 0])
    assert stands_alone(whole, stops, counts)
    assert not stands_alone(whole, stops[1:], counts) and not stands_alone(whole, stops, np.array([1, 0, 1]))

    part = subproblem_of(whole, stops, counts).ticks
    shared = {name: column.tolist() for name, column in part.shared.items()}
    assert (shared["relation_type"], shared["relation_offsets"]) == ([3, 4], [0, 2, 4])
    assert shared["relation_stops"] == [1, 0, 0, 2]
    assert (shared["relation_min"], shared["relation_max"]) == ([25, 0], [70, MAX_TICKS])
    assert (shared["goal"], shared["driver_limit"], shared["surcharge_otherwise"]) == ([2], [500], [9])
    assert part.stops["surcharge"].tolist() == [-1, -1, 0]
    assert shared["surcharge_identities"] == [part.vehicles["identity"][1]]


def test_stops_that_the_same_vehicles_may_serve_share_a_column_of_the_access_table():
    stops = [sr.Stop(n, (n, 0), skills=[f"key {n}"]) for n in range(600)]
    fleet = [sr.Vehicle(k, skills=[f"key {n}" for n in range(k, 600, 3)]) for k in range(3)]
    ticks = convert(sr.Problem(stops, fleet, sr.Euclidean())).ticks
    assert ticks.vehicles["allowed"].shape == (3, 3)


def test_the_access_table_follows_skills_and_lists_together():
    rng = np.random.default_rng(1)
    stops = [sr.Stop(n, (n, 0), skills=rng.integers(0, 12, 2)) for n in range(600)]
    fleet = [
        sr.Vehicle(k, capacity=k, skills=rng.integers(0, 12, 15), allowed=rng.integers(0, 600, 200))
        for k in range(15)
    ]
    fleet += [sr.Vehicle(k, capacity=k, skills=rng.integers(0, 12, 15)) for k in range(15, 30)]
    ticks = convert(sr.Problem(stops, fleet, sr.Euclidean())).ticks
    table = ticks.vehicles["allowed"][np.ix_(ticks.vehicles["access"], ticks.stops["group"])]
    assert table.tolist() == [
        [s.skills <= v.skills and (v.allowed is None or s.name in v.allowed) for s in stops] for v in fleet
    ]


def test_a_large_fleet_is_not_sorted_into_types_once_time_is_up():
    fleet = [sr.Vehicle(k, capacity=k) for k in range(1000)]
    problem = sr.Problem([sr.Stop("a", (0, 0))], fleet, sr.Euclidean())
    assert len(VehicleTypes.of(problem).members) == 1000
    assert VehicleTypes.of(problem, deadline=-1) is None
    assert convert(problem, deadline=-1).timed_out
