"""The ways out of a plan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast

from shiftroute.problem.exports import Exports

if TYPE_CHECKING:
    from shiftroute.plan import Plan


class PlanExports(Exports):
    def to_frame(self, library: Literal["pandas", "polars"] | None = None) -> Any:
        """A data frame with a row for each visit. By default it is pandas' if that is installed."""
        from shiftroute.formats.sheets.plan_frame import visits_frame

        return visits_frame(cast("Plan", self), library)
