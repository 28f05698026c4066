"""One version of a day, with all that follows from it."""

from __future__ import annotations

from functools import cached_property

from shiftroute.desk.day import Day
from shiftroute.desk.reading import Reading
from shiftroute.desk.routes import advanced, plan_of
from shiftroute.errors import InputError
from shiftroute.plan import Plan
from shiftroute.problem import Problem
from shiftroute.replanning.comparison import compared_with


class State:
    def __init__(self, day: Day, reading: Reading) -> None:
        self.day, self.reading = day, reading

    @property
    def problem(self) -> Problem:
        if self.reading.problem is None:
            raise InputError("The sheets need mending first. Step 1 shows where.")
        return self.reading.problem

    @cached_property
    def base(self) -> Plan | None:
        """The routes as they were last planned or moved."""
        problem, routes = self.reading.problem, self.day.routes
        return plan_of(problem, routes) if problem and routes else None

    @cached_property
    def current(self) -> Plan | None:
        """The same, with what has happened since."""
        day, base = self.day, self.base
        if base is None or day.now is None or (day.now == base.now and not day.marks):
            return base
        return advanced(base, day.now, day.marks)

    @property
    def plan(self) -> Plan:
        if self.current is None:
            raise InputError(f"Plan the routes for {self.problem.name} first.")
        return self.current

    @property
    def handed_out(self) -> Plan:
        morning = self.day.morning
        return compared_with(plan_of(self.problem, morning), self.plan) if morning else self.plan

    @cached_property
    def proposal(self) -> Plan | None:
        if self.base is None or self.day.proposal is None:
            return None
        return compared_with(self.base, plan_of(self.problem, self.day.proposal))
