"""Each trade's example plans from its two sheets, with no warning, and its plans read back."""

import warnings
from pathlib import Path

import pytest

import shiftroute as sr
from checked import checked

EXAMPLES = Path(__file__).parents[1] / "examples"
SHEETS = {"care": ("visits", "carers"), "waste": ("sites", "lorries"), "week": ("jobs", "engineers")}


def orders(plan):
    return {route.name: [(visit.kind, visit.name) for visit in route.visits] for route in plan.routes}


@pytest.mark.parametrize("trade", SHEETS)
def test_everything_is_served(trade, tmp_path):
    stops, fleet = (EXAMPLES / trade / f"{name}.csv" for name in SHEETS[trade])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = sr.read(stops, fleet=fleet)
        plan = checked(sr.solve(problem, iterations=100, threads=1))
        assert not plan.unserved
        for path in (tmp_path / "plan.xlsx", tmp_path / "plan.csv"):
            plan.write(path)
            again = sr.check(problem, path)
            assert again.valid and orders(again) == orders(plan)
