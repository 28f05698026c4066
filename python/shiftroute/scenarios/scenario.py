"""One line of a comparison."""

from __future__ import annotations

from dataclasses import dataclass

from shiftroute.plan import Plan
from shiftroute.plan.overview import Overview


@dataclass(frozen=True)
class Scenario:
    """A day under some change, with its plan. `plan.problem` is the changed problem."""

    name: str
    plan: Plan

    @property
    def cost(self) -> float:
        return self.plan.cost

    @property
    def vehicles(self) -> int:
        """How many are used."""
        return len(self.plan._arrays)

    @property
    def served(self) -> int:
        return Overview(self.plan).served

    @property
    def unserved(self) -> int:
        return Overview(self.plan).wanted - self.served
