"""A plan as one flat CSV table."""

from __future__ import annotations

from collections.abc import Iterator

from shiftroute.plan import Plan

from .delimited import render_delimited
from .plan_table import PlanTable


def render_csv(plan: Plan, *, separator: str = ",") -> bytes:
    """Every visit of every route, then the unserved stops, which have no vehicle."""
    table = PlanTable(plan)
    headers = ["vehicle", *table.headers, "reason", "detail"]

    def rows() -> Iterator[list[str | float]]:
        yield [*headers]
        for route in plan.routes:
            name = table.route_name(route)
            for row in table.route_rows(route):
                yield [name, *(table.text(row.get(header, "")) for header in headers[1:])]
        for row in (*map(table.unserved_row, plan.unserved), *table.day_rows()):
            yield [table.text(row.get(header, "")) for header in headers]

    return render_delimited(rows(), separator)
