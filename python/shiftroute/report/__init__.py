"""A plan as one HTML page. Jinja is slow to import, so it waits until a page is wanted."""

from __future__ import annotations

from shiftroute.plan import Plan


def render_page(plan: Plan) -> str:
    """One file, which asks the network for nothing but map tiles."""
    from shiftroute.report.page import whole_page

    return whole_page(plan)


def render_notebook(plan: Plan) -> str:
    """The totals, which survive where a viewer strips scripts, and the page in a frame of its own."""
    from shiftroute.report.page import notebook_output

    return notebook_output(plan)
