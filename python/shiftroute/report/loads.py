"""Loads in words: "2 pallets, 1.52 m³, 357.5 kg"."""

from __future__ import annotations

from collections.abc import Sequence

from shiftroute.problem import Problem
from shiftroute.report.units import figure

_SYMBOLS = {"m3": "m³", "ft3": "ft³", "cm3": "cm³"}


class LoadWords:
    def __init__(self, problem: Problem) -> None:
        dims, source = problem._columns.dims, problem._source
        self._units = [*source.load_units, *[""] * dims][:dims]
        labels = [*source.load_labels, *[""] * dims][:dims]
        # A kind that has no name, or a number for one, goes by that number.
        self._labels = [
            label if label and not label.isdigit() else f"load {label or dim + 1}" if dims > 1 else ""
            for dim, label in enumerate(labels)
        ]

    def amounts(self, load: Sequence[float]) -> list[str]:
        """One for each kind of which there is any."""
        return [self._amount(dim, amount) for dim, amount in enumerate(load) if abs(amount) > 1e-9]

    def _amount(self, dim: int, amount: float) -> str:
        number, unit, label = figure(amount), self._units[dim], self._labels[dim]
        if not unit:
            return f"{label}: {number}" if label else number
        if number == "1" and unit in (f"{label}s", f"{label}es"):
            unit = label
        return f"{number} {_SYMBOLS.get(unit, unit)}"
