"""The files that a run writes: checked before the search, saved during it, and written after it."""

from __future__ import annotations

import contextlib
import math
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import shiftroute as sr
from shiftroute import formats
from shiftroute.errors import warn
from shiftroute.formats import files

_READ_BACK = (".json", ".xlsx", ".csv", ".tsv", ".sol")
_LEAST_PAUSE = 10.0
_WORK_PER_SAVING = 25
# Guesses by suffix, until the first saving has been timed.
_SECONDS_PER_STOP = {".sol": 1e-5, ".html": 2e-4, ".htm": 2e-4, ".xlsx": 2e-4}
_USUAL_SECONDS_PER_STOP = 1e-4


def check_outputs(outputs: Sequence[str], inputs: Iterable[str | None]) -> None:
    sources = list(inputs)
    for output in outputs:
        refuse_overwriting(output, sources)
        formats.check_plan_path(output)


def refuse_overwriting(output: str, inputs: Iterable[str | None]) -> None:
    for source in filter(None, inputs):
        if files.same_file(output, source):
            raise sr.OutputError(f"{output}: would overwrite the input {source}; choose another name")


def check_replacing(outputs: Sequence[str], earlier: str, problem: sr.Problem) -> None:
    """The plan to start from may be replaced only if it is just what this problem would have saved.

    The search then returns none worse, and no stop, note or edit of the user's goes with the file.
    """
    for output in outputs:
        if not files.same_file(output, earlier):
            continue
        try:
            plan = sr.check(problem, earlier)
            harmless = plan.valid and _holds_the_same(formats.render_plan(plan, output), earlier)
        except sr.InputError:
            harmless = False
        if not harmless:
            raise sr.OutputError(
                f"{output}: would overwrite the plan to start from, which may hold edits or belong to "
                "an earlier problem; choose another name"
            )


def _holds_the_same(content: bytes, path: str) -> bool:
    """A workbook's list of changes is made anew each time, so it is not compared."""
    if content == files.read_bytes(path):
        return True
    if Path(path).suffix.lower() != ".xlsx":
        return False
    from shiftroute.formats.sheets.opening import read_grids
    from shiftroute.formats.sheets.plan_workbook import CHANGES
    from shiftroute.formats.sources import as_file

    ours, theirs = (read_grids(as_file(each, "plan")) for each in (content, path))
    kept = [(grid.sheet, grid.rows) for grid in theirs if grid.sheet != CHANGES]
    return len(kept) < len(theirs) and kept == [(grid.sheet, grid.rows) for grid in ours]


def write_outputs(plan: sr.Plan, outputs: Iterable[str]) -> tuple[list[str], list[str]]:
    """Returns the paths written, and the failures' messages. No failure costs the plan."""
    written, failures = _write_each(plan, outputs)
    if failures and not any(Path(output).suffix.lower() in _READ_BACK for output in written):
        with contextlib.suppress(Exception):  # The failure to report is the first.
            failures.append(f"the plan is kept in {_rescue(plan)}; `shiftroute check` with -o writes it anew")
    return written, failures


def _rescue(plan: sr.Plan) -> str:
    content = formats.render_plan(plan, "plan.json")
    with tempfile.NamedTemporaryFile(prefix="shiftroute-plan-", suffix=".json", delete=False) as file:
        file.write(content)
    return file.name


def _write_each(plan: sr.Plan, outputs: Iterable[str]) -> tuple[list[str], list[str]]:
    written, failures = [], []
    for output in dict.fromkeys(outputs):
        try:
            plan.write(output)
            written.append(output)
        except sr.ShiftrouteError as error:
            failures.append(str(error))
        except Exception as error:  # A writer's own fault, or no memory, must not cost the other outputs.
            failures.append(f"{output}: could not be written ({error!r})")
    return written, failures


class Autosave:
    """Saves a long run's best plan as it improves, for about 4% of the time at most."""

    def __init__(
        self, outputs: Iterable[str], stops: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._outputs = [output for output in outputs if not files.is_stream(output)]
        self._clock = clock
        self._began = self._saved_at = clock()
        suffixes = (Path(output).suffix.lower() for output in self._outputs)
        self._saving_takes = stops * sum(_SECONDS_PER_STOP.get(s, _USUAL_SECONDS_PER_STOP) for s in suffixes)
        self._saved: tuple[float, float] = (math.inf, math.inf)

    def offer(self, progress: sr.Progress) -> None:
        now, standing = self._clock(), (progress.unserved, progress.cost)
        due = now - self._saved_at >= max(_LEAST_PAUSE, _WORK_PER_SAVING * self._saving_takes)
        # A saving that ran past the end would break the time limit.
        fits = (now - self._began) * (1 - progress.fraction) > 2 * self._saving_takes * progress.fraction
        if not (self._outputs and due and fits) or standing == self._saved:
            return
        _, failures = _write_each(progress.plan, self._outputs)
        for failure in failures:
            warn(f"the search goes on unsaved: {failure}")
        self._saved_at = self._clock()
        self._saving_takes = self._saved_at - now
        if not failures:
            self._saved = standing
