import gc
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import shiftroute as sr
from binding_fuzz import try_draw
from checked import solved
from shiftroute import _core
from tiny_problems import tiny_problem


def scattered(stops, *, windows=True, depots=1):
    rng = np.random.default_rng(stops)
    opens = rng.integers(0, 4000, stops)
    vehicles = [
        sr.Vehicle(f"{size} at {depot}", count=1 + stops // 15 // depots, start=tuple(rng.uniform(0, 300, 2)),
                   capacity=size, shift_limit=3000 if windows else None, costs=sr.Costs(driving=1))
        for depot in range(depots)
        for size in (60, 110)
    ]  # fmt: skip
    return sr.Problem.from_arrays(
        rng.uniform(0, 300, (stops, 2)),
        vehicles,
        sr.Euclidean(rounding="round"),
        demand=rng.integers(1, 10, stops),
        service=20,
        windows=np.stack([opens, opens + 1500], axis=1) if windows else None,
    )


def test_every_instruction_set_gives_the_same_plan(monkeypatch):
    sets = _core.instruction_sets()
    print("instruction sets tested:", sets)
    assert len(sets) >= 2
    for problem in (scattered(150), scattered(150, windows=False), tiny_problem(3), tiny_problem(4)):
        plans = []
        for name in sets:
            monkeypatch.setenv("SHIFTROUTE_SIMD", name)
            plans.append(solved(problem).routes)
        assert all(list(routes) == list(plans[0]) for routes in plans)


def test_an_unknown_instruction_set_is_refused_by_name(monkeypatch):
    monkeypatch.setenv("SHIFTROUTE_SIMD", "mmx")
    with pytest.raises(sr.InputError, match=r"'mmx'.*baseline"):
        sr.solve(scattered(5), iterations=1)


def test_python_threads_may_solve_at_once():
    problem = scattered(400)
    with ThreadPoolExecutor(4) as pool:
        costs = set(pool.map(lambda _: solved(problem, threads=2).cost, range(4)))
    assert costs == {solved(problem, threads=2).cost}


@pytest.mark.parametrize(("windows", "depots"), [(True, 1), (True, 40), (False, 1)])
def test_a_large_problem_is_served_whole_and_improved_region_by_region(windows, depots):
    problem = scattered(3000, windows=windows, depots=depots)
    first, later = solved(problem, iterations=0), solved(problem, iterations=40_000, threads=2)
    assert not later.unserved
    assert later.cost < first.cost


def test_damaged_arrays_are_refused_or_solved():
    accepted = sum(try_draw(_core, seed) for seed in range(300))
    assert 30 < accepted < 270


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_thousand_solves_do_not_grow_memory():
    problem = scattered(40)

    def resident_after(solves):
        for seed in range(solves):
            assert sr.solve(problem, iterations=20, threads=1 + seed % 2, seed=seed).valid
        gc.collect()
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    warm = resident_after(100)
    assert resident_after(1000) - warm < 2**20
