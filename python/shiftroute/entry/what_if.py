"""what_if, and the comparison that it returns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from shiftroute.entry.arguments import Given, require_problem
from shiftroute.entry.solving import solve
from shiftroute.errors import InputError, OutputError, located
from shiftroute.formats import files
from shiftroute.plan import Plan, RouteArrays
from shiftroute.problem import Problem, values
from shiftroute.problem.values import DurationLike
from shiftroute.report import comparison
from shiftroute.scenarios.changes import Change, in_words, parsed
from shiftroute.scenarios.remedies import Remedies
from shiftroute.scenarios.scenario import Scenario
from shiftroute.scenarios.variants import changed, fitted, with_vehicles_named
from shiftroute.solver import options

_USUAL_CHANGES = ("vehicles=-1", "vehicles=+1", "shifts=-1h", "windows=+30m")
_USUAL_WITH_NO_CLOCK = ("vehicles=-1", "vehicles=+1", "shifts=-10%", "windows=+25%")
_SUFFIXES = (".html", ".htm", ".svg", ".csv")
_TRIALS_IN_A_BUDGET = 4
"""A remedy takes several trials, each of which only has to find room."""


@dataclass(frozen=True)
class Comparison:
    """What `what_if` found. It prints as a table."""

    scenarios: Sequence[Scenario]
    """The day as it is, and then one for each change."""
    remedies: Sequence[Scenario]
    """Where the fleet is too full for some stops, the smallest change of each kind that serves them."""

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the table and the plot as .html, the plot as .svg, or the table as .csv."""
        suffix = comparison_suffix(path)
        if suffix == ".csv":
            content = self._csv()
        else:
            render = comparison.render_plot if suffix == ".svg" else comparison.render_comparison
            content = render(self.scenarios, self.remedies).encode()
        files.write_bytes(path, content)

    def _csv(self) -> bytes:
        from shiftroute.formats.sheets.delimited import render_delimited

        rows: list[list[str | float]] = [["what if", "cost", "vehicles", "served", "unserved", "remedy"]]
        for scenarios, remedy in ((self.scenarios, "no"), (self.remedies, "yes")):
            rows += [[s.name, s.cost, s.vehicles, s.served, s.unserved, remedy] for s in scenarios]
        return render_delimited(rows, ",")

    def _repr_html_(self) -> str:
        return comparison.render_plot(self.scenarios, self.remedies)

    def __str__(self) -> str:
        rows = comparison.table_rows([*self.scenarios, *self.remedies])
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]
        return "\n".join(self._with_note(lines))

    def _with_note(self, lines: Sequence[str]) -> list[str]:
        """The table's lines, with what the remedies are for before them."""
        note, at = comparison.remedy_note(self.scenarios[0], self.remedies), len(self.scenarios) + 1
        return [*lines[:at], *(["", note] if note else []), *lines[at:]]


def comparison_suffix(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"path must be a file's name, not {type(path).__name__}")
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise OutputError(f"{path}: a comparison is written as .html, .svg or .csv")
    return suffix


def what_if(
    problem: Problem,
    changes: Iterable[str] | Mapping[str, str | Problem] | None = None,
    *,
    start_from: Given | None = None,
    remedies: bool = True,
    time_limit: DurationLike | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Comparison:
    """Plans the day as it is and under each change, all from one start and each with the same budget.

    A change is written as "vehicles=-1", "shifts:van=+1h", "windows=+30m" or "capacity=+10%", and commas join
    several. A mapping names them, and may give a whole problem for any other change. The start is
    `start_from`, or else a plan that is made first. `remedies` also looks for what would serve the stops
    that a full fleet leaves out.
    """
    require_problem(problem)
    values.flag(remedies, "remedies")
    asked = _asked(problem, changes)
    search: dict[str, Any] = {"threads": threads, "seed": seed}
    budget: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations}
    if start_from is None:
        start = solve(problem, **budget, **search)
    else:  # Only repaired, so that every scenario has the same start.
        start = solve(problem, start_from=start_from, iterations=0, **search)

    variants = [("as it is", start.problem)]
    for name, each in asked:
        with suppress(InputError) if changes is None else located(f"change {name!r}"):
            variant = _variant(start, each)
            variants.append((name if isinstance(changes, Mapping) else variant[0], variant[1]))

    def planned(name: str, variant: Problem, is_own: bool) -> Scenario:
        with located(f"with {name}"):
            routes = fitted(start, variant) if is_own else start
            return Scenario(name, solve(variant, start_from=routes, **budget, **search))

    given = [each for _, each in asked if isinstance(each, Problem)]
    scenarios = tuple(planned(name, v, not any(v is each for each in given)) for name, v in variants)
    trial = partial(_trial, **search, **_part_of(problem, time_limit, iterations))
    return Comparison(scenarios, tuple(Remedies(scenarios[0].plan, trial)) if remedies else ())


def _asked(problem: Problem, changes: Any) -> list[tuple[str, list[Change] | Problem]]:
    """Read before any search, so that a slip costs no time."""
    if changes is None:
        changes = _USUAL_CHANGES if problem._time.in_seconds else _USUAL_WITH_NO_CLOCK
    if isinstance(changes, Mapping):
        named = values.mapping(changes, "changes").items()
        return [(name, each if isinstance(each, Problem) else parsed(each, problem)) for name, each in named]
    texts = [changes] if isinstance(changes, str) else values.items(changes, "changes")
    return [(text, parsed(text, problem)) for text in texts]


def _variant(start: Plan, changes: list[Change] | Problem) -> tuple[str, Problem]:
    if isinstance(changes, Problem):
        return "", changes
    problem, named = start.problem, with_vehicles_named(changes, start.problem, start._arrays)
    for change in named:
        if change.what != "vehicles" and changed(problem, [change]) == problem:
            lacks = {"shifts": "hours or a shift limit", "windows": "a window", "capacity": "a capacity"}
            raise InputError(f"nothing that it applies to has {lacks[change.what]}")
    return in_words(named, problem), changed(problem, named)


def _part_of(problem: Problem, time_limit: DurationLike | None, iterations: int | None) -> dict[str, Any]:
    seconds = options.seconds(time_limit)
    if time_limit is None and iterations is None:
        seconds = options.seconds_for(problem)
    steps = None if iterations is None else iterations // _TRIALS_IN_A_BUDGET
    return {"time_limit": seconds / _TRIALS_IN_A_BUDGET, "iterations": steps}


def _trial(problem: Problem, start: Plan | RouteArrays, **search: Any) -> Plan:
    return solve(problem, start_from=start, **search)
