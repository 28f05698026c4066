"""On tiny problems with random mixes of all the rules, the solver finds what trying everything finds.

SHIFTROUTE_OPTIMUM_DRAWS sets how many problems are drawn, and SHIFTROUTE_OPTIMUM_SEED the first seed.
"""

import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from exhaustive import best_plan, score
from shiftroute.solver.tick_problem import TickProblem
from tiny_problems import tiny_problem

FIRST = int(os.environ.get("SHIFTROUTE_OPTIMUM_SEED", "0"))
DRAWS = int(os.environ.get("SHIFTROUTE_OPTIMUM_DRAWS", "60"))
LOCKED_BEHIND_A_MISSING_ROAD = (617, 796, 858, 910)  # the way on is by a reload


@pytest.fixture(params=["with shortcuts", "by the authority alone"])
def either_way(request, monkeypatch):
    def with_an_unknown_rule(ticks):
        unknown = np.ones_like(ticks.vehicles["count"], np.int32)
        return model(replace(ticks, vehicles=ticks.vehicles | {"unknown_rule": unknown}))

    model = TickProblem.model
    if request.param == "by the authority alone":
        monkeypatch.setattr(TickProblem, "model", with_an_unknown_rule)


@cache
def optimum(seed):
    return best_plan(tiny_problem(seed))


@pytest.mark.parametrize("seed", [*range(FIRST, FIRST + DRAWS), *LOCKED_BEHIND_A_MISSING_ROAD])
def test_the_plan_equals_the_optimum(seed, either_way):
    problem, best = tiny_problem(seed), optimum(seed)
    if best is None:
        with pytest.raises(sr.InputError, match="lock"):
            solved(problem)
        return
    assert best.valid
    plan = solved(problem, iterations=3000, seed=seed)
    routes = [(route.name, [visit.name or visit.kind for visit in route.visits]) for route in best.routes]
    assert score(plan) == score(best), f"the best plan is {routes}"


@pytest.mark.parametrize("seed", range(FIRST, FIRST + DRAWS // 3))
def test_a_larger_plan_keeps_every_rule_and_is_not_worsened_by_planning_again(seed):
    problem = tiny_problem(seed, most_stops=20, locks=False)
    plan = solved(problem, iterations=300, seed=seed)
    assert score(solved(problem, iterations=0, start_from=plan)) <= score(plan)
