"""Runs of compare.py as a table of mean gaps, and as a plot of gap against time."""

from __future__ import annotations

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean


@dataclass(frozen=True)
class Run:
    suite: str
    instance: str
    solver: str
    threads: int
    limit: float
    seed: int
    seconds: float
    cost: float
    reference: float
    fault: str

    @property
    def gap(self) -> float:
        return 100 * (self.cost / self.reference - 1)

    @property
    def label(self) -> str:
        return self.solver if self.threads == 1 else f"{self.solver}, {self.threads} threads"


def load(files: Iterable[Path]) -> list[Run]:
    kinds = (str, str, str, int, float, int, float, float, float, str)
    runs = []
    for file in files:
        with file.open(newline="") as lines:
            titles, *rows = list(csv.reader(lines)) or [[]]
        if titles != list(Run.__annotations__):
            raise ValueError(f"{file}: not a file of runs from compare.py")
        runs += [Run(*(kind(cell) for kind, cell in zip(kinds, row, strict=True))) for row in rows]
    if not runs:
        raise ValueError("there are no runs")
    return runs


def table(runs: Sequence[Run]) -> str:
    """Markdown: the mean gap in percent, and how many runs counted where some did not."""
    suites = list(dict.fromkeys(run.suite for run in runs))

    def cell(group: list[Run]) -> str:
        gaps = [run.gap for run in group if not run.fault]
        if all(run.fault.startswith("not run") for run in group):
            return "not run"
        share = f" ({len(gaps)} of {len(group)} valid)" if len(gaps) < len(group) else ""
        return f"{fmean(gaps):.2f}{share}" if gaps else "none valid"

    rows = [["solver", "seconds", *suites]]
    for (label, limit), group in _by_setting(runs).items():
        rows.append(
            [label, f"{limit:g}", *(cell([r for r in group if r.suite == suite]) for suite in suites)]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)


def plot(runs: Sequence[Run], output: Path) -> None:
    """A panel for each suite. A point is at the mean time really taken, and hollow if some runs failed."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter

    suites, labels = (list(dict.fromkeys(getattr(run, key) for run in runs)) for key in ("suite", "label"))
    across = min(3, len(suites))
    down = math.ceil(len(suites) / across)
    figure = Figure(figsize=(max(6, 4.2 * across), 3.4 * down + 0.5), layout="constrained")
    handles = {}
    for position, suite in enumerate(suites, 1):
        axes = figure.add_subplot(down, across, position)
        lines = defaultdict(list)
        for (label, _), group in _by_setting([run for run in runs if run.suite == suite]).items():
            if valid := [run for run in group if not run.fault]:
                point = fmean(run.seconds for run in valid), fmean(run.gap for run in valid)
                lines[label].append((*point, len(valid) < len(group)))
        for label, points in lines.items():
            colour = f"C{labels.index(label)}"
            seconds, gaps, _ = zip(*points, strict=True)
            (handles[label],) = axes.plot(seconds, gaps, "o-", color=colour, label=label)
            for x, y, _ in (point for point in points if point[2]):
                axes.plot(x, y, "o", color=colour, markerfacecolor="white")
        axes.set(title=suite, xscale="log", xlabel="seconds", ylabel="mean gap (%)")
        first, last = axes.get_xlim()
        axes.set_xlim(10 ** math.floor(math.log10(first)), 10 ** math.ceil(math.log10(last)))
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(output, dpi=130)


def _by_setting(runs: Sequence[Run]) -> dict[tuple[str, float], list[Run]]:
    labels = list(dict.fromkeys(run.label for run in runs))
    groups = defaultdict(list)
    for run in sorted(runs, key=lambda run: (labels.index(run.label), run.limit)):
        groups[run.label, run.limit].append(run)
    return groups
