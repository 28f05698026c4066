"""Feeds the binding damaged arrays. It must answer or raise ValueError or TypeError, and never crash.

`python tests/binding_fuzz.py DRAWS` imports a bare `_core`, so that a build with sanitizers can stand in.
"""

import sys

import numpy as np

EXTREMES = [-(2**31), -2, -1, 0, 1, 2, 5, 7, 2**28, 2**28 + 1, 2**29, 2**29 + 1, 2**31 - 1]
ODD_FLOATS = [np.nan, np.inf, -np.inf, -1.0, 0.0, 1e-300, 1e99, 1e300]


def ints(*values):
    return np.array(values, dtype=np.int32)


def sound_input(rng):
    """Six stops, a shipment among them, and two vehicle types with every rule."""
    stops = {
        "location": ints(1, 2, 3, 4, 5, 5),
        "window_offsets": ints(0, 2, 3, 4, 5, 6, 7),
        "windows": ints([0, 50], [90, 400], *[[0, 900]] * 5),
        "service": ints([5] * 6, [7] * 6),
        "setup": ints([2] * 6, [0] * 6),
        "delivery": ints([1], [2], [3], [4], [0], [0]),
        "pickup": ints([1], [0], [0], [2], [0], [0]),
        "first": ints(-1, -1, -1, -1, 4, 4),
        "carried": ints([0], [0], [0], [0], [2], [-2]),
        "next": ints(-1, -1, -1, -1, 5, -1),
        "max_ride": ints(*[2**28] * 5, 300),
        "due": ints(20, 2**28, 60, 60, 2**28, 2**28),
        "per_lateness": np.ones(6),
        "surcharge": ints(0, -1, 0, -1, -1, -1),
        "collects": ints(1, 0, 0, 1, 0, 0),
        "finish_in_window": ints(0, 1, 0, 0, 0, 0),
        "release": ints(0, 30, 0, 0, 0, 0),
        "priority": ints(0, 3, 0, 0, 1, 1),
        "prize": np.array([np.nan, np.nan, 80, np.nan, np.nan, np.nan]),
        "group": ints(0, 0, 1, 0, 0, 0),
    }
    pairs = {
        "count": (1, 2), "start": (0, 0), "end": (0, -1), "opens": (0, 0), "closes": (999, 800),
        "fixed_start": (0, 1), "shift_limit": (700, 500), "max_driving": (600, 600),
        "max_distance": (900, 900),
        "max_stops": (5, 5), "time_table": (0, 1), "distance_table": (1, -1), "toll_table": (-1, 0),
        "overtime_after": (100, 100), "kind": (0, 1), "access": (0, 1), "rest_offsets": (0, 2, 2),
        "rest_after": (200, 100), "rest_duration": (20, 30), "rest_counts_driving": (0, 1),
        "rest_elapsed": (0, 10),
        "loading": (3, 0), "latest_start": (100, 2**28), "min_paid": (50, 0), "max_work": (600, 2**28),
        "end_empty": (1, 0), "identity": (0, 1), "driver": (0, 0), "traffic": (0, -1),
        "reload_window_offsets": (0, 1), "reload_windows": ([0, 900],),
        "break_interrupts": (1,), "break_excused_from": (701,),
        "capacity": ([6], [8]), "break_offsets": (0, 0, 1), "break_duration": (10,),
        "break_max_load": ([7],), "break_window_offsets": (0, 1), "break_windows": ([0, 700],),
        "reload_offsets": (0, 1, 1), "reload_location": (0,), "reload_service": (9,),
        "locked_offsets": (0, 1, 1), "locked": (0,),
    }  # fmt: skip
    vehicles = {name: ints(*values) for name, values in pairs.items()}
    vehicles = with_one_slow_rule(vehicles, rng)
    vehicles["allowed"] = np.array([[1, 1], [1, 0]], dtype=np.uint8)
    for rate in ("fixed_cost", "per_duration", "per_driving", "per_distance", "per_toll", "per_overtime"):
        vehicles[rate] = np.ones(2)
    shared = {
        "goal": ints(rng.integers(3)), "balance": np.array([0.1]), "driver_limit": ints(900),
        "surcharge_otherwise": np.ones(1), "surcharge_offsets": ints(0, 1), "surcharge_identities": ints(1),
        "surcharge_costs": np.zeros(1), "relation_type": ints(3, 4, 1, 5),
        "relation_offsets": ints(0, 2, 4, 6, 8),
        "relation_stops": ints(1, 2, 1, 2, 2, 3, 0, 3), "relation_min": ints(0, 0, 0, 0),
        "relation_max": ints(9, 9, 9, 9), "period_table": ints(-1, -1, 1), **periods(),
    }  # fmt: skip
    if rng.integers(2):
        shared["relation_stops"], shared["relation_type"] = shared["relation_stops"][:4], ints(3, 4)
        shared |= {"relation_offsets": ints(0, 2, 4), "relation_min": ints(0, 0), "relation_max": ints(9, 9)}
    rest = {
        "matrix": rng.integers(1, 40, (6, 6)).astype(rng.choice([np.int32, np.float64])),
        "points": rng.uniform(0, 30, (6, 2)),
        "types": ints(0, 1),
        "offsets": np.array([0, 3, 6]),
        "visits": ints(0, -1, 1, 4, 5, 3),
    }
    return stops, vehicles, shared, rest, with_one_slow_rule(sound_itineraries(), rng)


def with_one_slow_rule(columns, rng):
    """All at once would make each draw slow."""
    dropped = tuple(rng.choice(["traffic", "max_work", "rest_"], 2, replace=False))
    return {key: column for key, column in columns.items() if not key.startswith(dropped)}


def periods():
    starts, factors = np.array([-np.inf, 40, 90]), np.array([1, 1.5, 0.8])
    return {"period_offsets": ints(0, 3), "period_from": starts, "period_factor": factors}


def sound_itineraries():
    """Two routes of two stops, with every rule of timing."""
    reals = {
        "opens": (0, 0), "closes": (900, 900), "latest_start": (50, 900), "loading": (3, 0),
        "shift_limit": (700, 700), "max_work": (600, 600), "per_duration": (1, 1), "min_paid": (0, 90),
        "leg": (20, 30, 40) * 2, "work": (5, 5, 0) * 2, "windows": ([0, 800],) * 6, "ready": (10, 0, 0) * 2,
        "due": (30,) * 6, "per_lateness": (2,) * 6, "max_ride": (200,) * 6, "break_duration": (25,),
        "break_windows": ([40, 300],), "break_excused_from": (301,), "rest_after": (80, 50),
        "rest_duration": (10, 20), "gap_min": (0,), "gap_max": (5,), "hint": (60,) * 6,
    }  # fmt: skip
    wholes = {
        "offsets": (0, 3, 6), "window_offsets": range(7), "ride_from": (-1, 0, -1) * 2, "traffic": (0, -1),
        "break_offsets": (0, 1, 1), "break_window_offsets": (0, 1), "break_interrupts": (1,),
        "barred_offsets": (0, 1), "barred_legs": (0,), "rest_offsets": (0, 2, 2),
        "rest_counts_driving": (0, 1), "gap_first": (0,), "gap_second": (4,),
    }  # fmt: skip
    columns = {name: np.array(values, np.float64) for name, values in reals.items()}
    return columns | {name: ints(*values) for name, values in wholes.items()} | periods()


def damaged(array, rng):
    array = np.array(array)
    kind = rng.integers(12)
    if kind < 7 and array.size and array.dtype.kind in "if":
        choices = EXTREMES if array.dtype.kind == "i" else ODD_FLOATS
        array.flat[rng.integers(array.size) if kind else slice(None)] = rng.choice(choices)
        return array
    if array.ndim == 0:
        return array
    shapes = [array[:-1], array[::-1], array.T, array[None], array[:0], array.astype(complex), None]
    return shapes[rng.integers(len(shapes))]


def try_draw(core, seed):
    """Returns whether the input was accepted."""
    rng = np.random.default_rng(seed)
    stops, vehicles, shared, rest, itineraries = groups = sound_input(rng)
    for _ in range(rng.integers(1, 4)):
        group = groups[rng.integers(len(groups))]
        name = str(rng.choice(list(group)))
        group[name] = damaged(group[name], rng)
    try:
        core.timetables(itineraries, tolerance=1e-6)
        tables = [
            core.Table(rest["matrix"], kind="matrix", scale=1.0),
            core.Table(rest["points"], kind=str(rng.choice(["plane", "sphere"])), scale=1.0),
        ]
        model = core.Model(tables, stops, vehicles, shared)
        routes = rest["types"], rest["offsets"], rest["visits"]
        core.solve(model, start=routes, time_limit=np.inf, iterations=40, threads=1 + seed % 2, seed=seed)
        options = core.Construction(every=1, candidates=2, criterion="savings", swap=True, reinsert=True)
        core.construct(model, options, time_limit=np.inf, seed=seed if seed % 2 else None)
        core.select(model, routes, time_limit=np.inf)
        core.cut(model, routes, parts=2, seed=seed)
    except (ValueError, TypeError):
        return False
    return True


if __name__ == "__main__":
    import _core

    draws = int(sys.argv[1])
    accepted = sum(try_draw(_core, seed) for seed in range(draws))
    print(f"binding fuzz: {accepted} of {draws} inputs accepted, the rest refused")
    sys.exit(not 0 < accepted < draws)
