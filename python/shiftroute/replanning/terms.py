"""What a problem says about the lines of one vehicle's route."""

from __future__ import annotations

from collections.abc import Sequence

from shiftroute.plan.record import Line
from shiftroute.problem import Problem
from shiftroute.problem.values import ANYTIME, Window
from shiftroute.replanning.logs import NOISE


class Terms:
    def __init__(self, problem: Problem, vehicle: int) -> None:
        self.problem, self.position, self.vehicle = problem, vehicle, problem.vehicles[vehicle]

    def place(self, line: Line) -> int:
        """-1 for none."""
        fleet = self.problem._fleet
        if line.kind in ("start", "end"):
            return int((fleet.start if line.kind == "start" else fleet.end)[self.position])
        if line.is_pause or line.index is None:
            return -1
        if line.index < 0:
            return fleet.reload_places[self.position][-1 - line.index]
        return self.problem._columns.place.item(line.index)

    def leg(self, origin: Line, line: Line) -> float:
        """Before any traffic, and 0 where there is no road."""
        time = self.problem._legs[self.position].durations(self.place(origin), self.place(line)).item()
        return time / self.vehicle.speed_factor if time < float("inf") else 0

    def work(self, line: Line) -> float:
        if not line.is_call or line.index is None:
            return 0
        if line.index < 0:
            return self.vehicle.reloads[-1 - line.index].service
        columns, kind = self.problem._columns, self.vehicle.type
        return float(columns.service_for(kind)[line.index] + columns.setup_for(kind)[line.index])

    def windows(self, line: Line) -> Sequence[Window]:
        if line.kind == "start":
            return [(self.problem._fleet.opens.item(self.position), float("inf"))]
        if line.index is None:
            return ANYTIME
        if line.kind == "break":
            return self.vehicle.breaks[line.index].windows or ANYTIME
        if line.index < 0:
            return self.vehicle.reloads[-1 - line.index].windows or ANYTIME
        return self.problem._columns.windows_of(line.index).tolist()  # type: ignore[no-any-return]

    def opening(self, line: Line, time: float) -> float:
        """The first moment from `time` at which it may start, or `time` if its windows have closed."""
        return next(
            (max(opens, time) for opens, closes in self.windows(line) if closes + NOISE >= time), time
        )

    def is_open(self, line: Line, slack: float = NOISE) -> bool:
        windows, must_finish = self.windows(line), False
        if line.is_call and line.index is not None and line.index >= 0:
            must_finish = self.problem._columns.finish_in_window[line.index]
        last = line.departure if must_finish else line.start
        return any(opens - slack <= line.start and last <= closes + slack for opens, closes in windows)

    def is_tied(self, line: Line) -> bool:
        """Other stops depend on it, or on its time."""
        return line.kind in ("pickup", "delivery") or (
            line.is_call and any(line.index in tie.rows for tie in self.problem._ties)
        )
