"""A plan as one HTML page."""

from shiftroute.report.page import render_notebook, render_page

__all__ = ["render_notebook", "render_page"]
