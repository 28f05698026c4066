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
        "partner": ints(-1, -1, -1, -1, 5, 4),
        "carried": ints([0], [0], [0], [0], [2], [-2]),
        "is_pickup": ints(0, 0, 0, 0, 1, 0),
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
        "overtime_after": (100, 100), "kind": (0, 1), "access": (0, 1), "rest_after": (200, 2**28),
        "rest_duration": (20, 0), "capacity": ([6], [8]), "break_offsets": (0, 0, 1), "break_duration": (10,),
        "break_max_load": ([7],), "break_window_offsets": (0, 1), "break_windows": ([0, 700],),
        "reload_offsets": (0, 1, 1), "reload_location": (0,), "reload_service": (9,),
        "locked_offsets": (0, 1, 1), "locked": (0,),
    }  # fmt: skip
    vehicles = {name: ints(*values) for name, values in pairs.items()}
    vehicles["allowed"] = np.array([[1, 1], [1, 0]], dtype=np.uint8)
    for rate in ("fixed_cost", "per_duration", "per_driving", "per_distance", "per_toll", "per_overtime"):
        vehicles[rate] = np.ones(2)
    rest = {
        "matrix": rng.integers(1, 40, (6, 6)).astype(rng.choice([np.int32, np.float64])),
        "points": rng.uniform(0, 30, (6, 2)),
        "types": ints(0, 1),
        "offsets": np.array([0, 3, 6]),
        "visits": ints(0, -1, 1, 4, 5, 3),
    }
    return stops, vehicles, rest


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
    stops, vehicles, rest = groups = sound_input(rng)
    for _ in range(rng.integers(1, 4)):
        group = groups[rng.integers(3)]
        name = str(rng.choice(list(group)))
        group[name] = damaged(group[name], rng)
    try:
        tables = [
            core.Table(rest["matrix"], kind="matrix", scale=1.0),
            core.Table(rest["points"], kind=str(rng.choice(["plane", "sphere"])), scale=1.0),
        ]
        model = core.Model(tables, stops, vehicles)
        routes = rest["types"], rest["offsets"], rest["visits"]
        core.solve(model, start=routes, time_limit=np.inf, iterations=40, threads=1 + seed % 2, seed=seed)
        core.construct(
            model, every=1, candidates=2, criterion="savings", swap=True, reinsert=True, time_limit=np.inf
        )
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
