"""The arguments that the public functions share."""

from __future__ import annotations

import os
from typing import TypeAlias

from shiftroute.errors import InputError
from shiftroute.plan import RoutesLike
from shiftroute.problem import Problem

Given: TypeAlias = RoutesLike | str | os.PathLike[str]


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        hint = "; read(path) makes one from a file" if isinstance(problem, (str, os.PathLike)) else ""
        raise InputError(f"problem must be a Problem, not {type(problem).__name__}{hint}")


def loaded(problem: Problem, given: Given) -> RoutesLike:
    if isinstance(given, (str, os.PathLike)):
        from shiftroute.formats import read_routes

        return read_routes(given, problem)
    return given
