"""Scenarios side by side: a table, a plot as SVG, and a page with both."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from shiftroute.plan.overview import Overview
from shiftroute.problem.values import counted
from shiftroute.report.units import figure
from shiftroute.scenarios.remedies import crowded_out
from shiftroute.scenarios.scenario import Scenario

# In pixels.
_ROW, _HEAD, _PANEL, _BARS, _LETTER = 28, 52, 250, 150, 7
_LONGEST_NAME = 44


def remedy_note(usual: Scenario, remedies: Sequence[Scenario]) -> str:
    """What the remedies are for, or that there is none; empty where none is needed."""
    if not (rows := crowded_out(usual.plan) - usual.plan.problem._source.parts_of_jobs):
        return ""
    stops = counted(len(rows), Overview(usual.plan).noun)
    if remedies:
        return f"The fleet has no room for {stops}. Any one of these changes would make room:"
    return f"The fleet has no room for {stops}, and no one change was found that would make room."


def table_rows(scenarios: Sequence[Scenario]) -> list[list[str]]:
    """The headers, and then a row for each. The first is the one that the others are compared with."""
    usual = scenarios[0]
    rows = [["what if", "cost", "change", "vehicles", "served", "unserved"]]
    for each in scenarios:
        change = "" if each is usual or not usual.cost else f"{each.cost / usual.cost - 1:+.1%}"
        counts = map(figure, (each.vehicles, each.served, each.unserved))
        rows.append([each.name, _cost(each.cost), change, *counts])
    return rows


def _cost(cost: float) -> str:
    return figure(round(cost) if abs(cost) >= 1000 else cost)


def render_plot(scenarios: Sequence[Scenario], remedies: Sequence[Scenario]) -> str:
    from shiftroute.report.page import _render

    return _render("comparison.svg", **_plot(scenarios, remedies))


def render_comparison(scenarios: Sequence[Scenario], remedies: Sequence[Scenario]) -> str:
    from shiftroute.report.page import _render

    headers, *rows = table_rows([*scenarios, *remedies])
    return _render(
        "comparison.html",
        name=scenarios[0].plan.problem.name,
        headers=headers,
        table=rows[: len(scenarios)],
        remedies=rows[len(scenarios) :],
        note=remedy_note(scenarios[0], remedies),
        **_plot(scenarios, remedies),
    )


def _plot(scenarios: Sequence[Scenario], remedies: Sequence[Scenario]) -> dict[str, Any]:
    """Bars show the difference from the first, which is small beside the whole."""
    every = [*scenarios, *remedies]
    names = [_label(each.name) for each in every]
    tops = [_HEAD + _ROW * (row + (row >= len(scenarios))) for row in range(len(every))]
    left = 24 + _LETTER * max(map(len, names))
    served = f"{Overview(every[0].plan).noun.capitalize()}s served"
    figures = {"Cost": "cost", "Vehicles used": "vehicles", served: "served"}
    panels = [
        {"title": title, "x": left + number * _PANEL}
        | _bars([getattr(each, field) for each in every], more_is_better=field == "served")
        for number, (title, field) in enumerate(figures.items())
    ]
    return {
        "width": left + len(panels) * _PANEL,
        "height": tops[-1] + _ROW + 8,
        "names": names,
        "tops": tops,
        "remedies_at": tops[len(scenarios)] - _ROW if remedies else None,
        "panels": panels,
    }


def _label(name: str) -> str:
    """XML cannot hold control characters."""
    short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
    return "".join(letter if letter.isprintable() else " " for letter in short)


def _bars(values: Sequence[float], *, more_is_better: bool) -> dict[str, Any]:
    least, most, usual = min(values), max(values), values[0]
    scale = _BARS / (most - least) if most > least else 0
    bars = [
        {
            "value": _cost(value),
            "x": round((min(value, usual) - least) * scale, 1),
            "width": round(abs(value - usual) * scale, 1),
            "is_better": (value > usual) == more_is_better,
        }
        for value in values
    ]
    return {"zero": round((usual - least) * scale, 1), "bars": bars}
