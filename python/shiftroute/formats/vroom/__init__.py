"""JSON: VROOM's input and output, with keys added for what VROOM cannot say."""

from shiftroute.formats.vroom.plan_reader import read_routes
from shiftroute.formats.vroom.plan_writer import render_plan
from shiftroute.formats.vroom.problem_reader import read_problem
from shiftroute.formats.vroom.problem_writer import render_problem

__all__ = ["read_problem", "read_routes", "render_plan", "render_problem"]
