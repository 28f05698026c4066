"""Spreadsheets: stops and fleets in, plans out and back in, and a template.

A file becomes grids of cells (opening), a grid a table under known headers (headers, table), and two tables
a problem (stops, fleet, problem).
"""

from .plan_csv import render_csv
from .plan_workbook import render_workbook
from .problem import read_problem
from .routes import read_routes
from .template import render_template

__all__ = ["read_problem", "read_routes", "render_csv", "render_template", "render_workbook"]
