"""On tiny problems with random mixes of all the rules, the solver finds what trying everything finds.

SHIFTROUTE_OPTIMUM_DRAWS sets how many problems are drawn, and SHIFTROUTE_OPTIMUM_SEED the first seed.
"""

import os

import pytest

import shiftroute as sr
from checked import solved
from exhaustive import best_plan, score
from tiny_problems import tiny_problem

FIRST = int(os.environ.get("SHIFTROUTE_OPTIMUM_SEED", "0"))
DRAWS = int(os.environ.get("SHIFTROUTE_OPTIMUM_DRAWS", "60"))
LOCKED_BEHIND_A_MISSING_ROAD = (617, 796, 858, 910)  # the way on is by a reload


@pytest.mark.parametrize("seed", [*range(FIRST, FIRST + DRAWS), *LOCKED_BEHIND_A_MISSING_ROAD])
def test_the_plan_equals_the_optimum(seed):
    problem = tiny_problem(seed)
    best = best_plan(problem)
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
