"""How often to improve during construction, by which criterion, and with which moves.

    python bench/construction.py FOLDER... --objective duration --plot construction.png

Each variant's cost is given against insertion with no improvement, over the instances that every variant
serves in full. Under the duration objective, service time is left out.
"""

from __future__ import annotations

import argparse
import statistics
import time
from pathlib import Path
from typing import Any

import shiftroute as sr

SHARES = (0.5, 0.25, 0.16, 0.10, 0.05)
VARIANTS: dict[str, dict[str, Any]] = {
    "no improvement": {"every": None},
    "only at the end": {"every": "end"},
    **{f"f = {share:.2f} n": {"every": share} for share in SHARES},
    "waiting criterion": {"criterion": "waiting"},
    "swap alone": {"moves": ["swap"]},
    "re-insertion alone": {"moves": ["reinsert"]},
}


def run(problem: sr.Problem, options: dict[str, Any], objective: str) -> tuple[float, float, int]:
    """Cost, milliseconds (the least of three runs) and stops left out."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        plan = sr.construct(problem, **options)
        times.append(1000 * (time.perf_counter() - began))
    if not plan.valid:
        raise SystemExit(f"{problem.name}: {plan.violations[0].detail}")
    return plan.cost - (plan.service if objective == "duration" else 0), min(times), len(plan.unserved)


def plot(changes: dict[str, float], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    colours = ["#2b6cb0"] * (2 + len(SHARES)) + ["#c77c2b"] * (len(changes) - 2 - len(SHARES))
    bars = axes.barh(list(changes), [abs(min(0, change)) for change in changes.values()], color=colours)
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.invert_yaxis()
    axes.set_xlabel("cost saved against no improvement, % (orange: at f = 0.10 n)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--objective", choices=["duration", "distance"], default="duration")
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    files = [file for folder in arguments.folders for file in sorted(folder.glob("*.vrp"))]
    problems = [sr.read(file, objective=arguments.objective) for file in files]
    runs = [
        {name: run(p, options, arguments.objective) for name, options in VARIANTS.items()} for p in problems
    ]
    whole = [row for row in runs if not any(unserved for _, _, unserved in row.values())]
    print(f"{len(runs)} instances, {len(whole)} served in full by every variant\n")
    print("| variant | cost, % | ms | stops left out |\n|---|--:|--:|--:|")
    changes = {}
    for name in VARIANTS:
        changes[name] = statistics.mean(100 * (row[name][0] / row["no improvement"][0] - 1) for row in whole)
        milliseconds = statistics.mean(row[name][1] for row in runs)
        print(f"| {name} | {changes[name]:+.1f} | {milliseconds:.0f} | {sum(row[name][2] for row in runs)} |")
    if arguments.plot:
        plot(changes, arguments.plot)


if __name__ == "__main__":
    main()
