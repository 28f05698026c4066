"""The arguments that the public functions share."""

from __future__ import annotations

import os
from typing import TypeAlias, cast

from shiftroute.errors import InputError
from shiftroute.formats import read_routes
from shiftroute.formats.sources import Readable, is_stored_plan
from shiftroute.plan import RoutesLike
from shiftroute.problem import Problem

Given: TypeAlias = RoutesLike | Readable


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        hint = "; read(path) makes one from a file" if isinstance(problem, (str, os.PathLike)) else ""
        raise InputError(f"problem must be a Problem, not {type(problem).__name__}{hint}")


def loaded(problem: Problem, given: Given) -> RoutesLike:
    if is_stored_plan(given):
        return read_routes(cast("Readable", given), problem)
    return cast("RoutesLike", given)
