import pytest

from desk.dispatcher import Dispatcher
from shiftroute.desk import search


@pytest.fixture(autouse=True)
def counted_iterations(monkeypatch):
    """In place of seconds, so that a search in this process is quick and the same each time."""
    solve, budget = search.solve, {"time_limit": None, "iterations": 200, "threads": 1}
    monkeypatch.setattr(search, "solve", lambda problem, **options: solve(problem, **options | budget))


@pytest.fixture
def user(tmp_path):
    dispatcher = Dispatcher(tmp_path / "days")
    yield dispatcher
    dispatcher.desk.close()
