"""The search over which windows to use and where to take breaks and rests."""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate
from math import inf
from typing import Literal, TypeAlias

from shiftroute.checker.itinerary import Itinerary, Schedule, Windows
from shiftroute.checker.labels import Activity, Choice, Label, undominated
from shiftroute.checker.outlook import Outlook
from shiftroute.checker.tolerance import noise
from shiftroute.problem.values import ANYTIME

Mode: TypeAlias = Literal["scout", "measure", "trace", "lenient"]

# A route that cannot keep its rules needs a sensible timetable, not a proven least bad one.
_LENIENT_LABELS = 12


class LabelSearch:
    """Labels count the clock from the route's origin; choices hold the user's own times.

    "measure" finds the best departure and duration, "trace" also keeps the choices that give them, and
    "lenient" is a trace that may run late. "scout" quickly finds a schedule if there is one, though it may
    leave too early to be the shortest. With an `outlook`, only a better schedule than its own is found.
    """

    def __init__(self, route: Itinerary, mode: Mode, outlook: Outlook | None = None) -> None:
        self.route, self.outlook = route, outlook
        self.scouts = mode == "scout"
        self.lenient = mode == "lenient"
        self.traces = mode in ("trace", "lenient")
        self.origin = route.origin()
        self.first = route.earliest_departure - self.origin
        self.rests = route.rest_after is not None
        self.rest_after = inf if route.rest_after is None else route.rest_after
        self.longest_duty = self.rest_after + noise(self.rest_after)
        # Entry i: the latest time at which a vehicle that has taken i breaks can take the next.
        closings = [due.windows[-1][1] for due in route.breaks]
        self.break_deadlines = [*(time - self.origin + noise(time) for time in closings), inf]
        self.breaks_left = list(accumulate((due.duration for due in reversed(route.breaks)), initial=0.0))[
            ::-1
        ]

    def run(self) -> Schedule | None:
        route = self.route
        latest = self.first if route.fixed_start else inf
        labels = [Label(0, 0.0, self.first, 0.0, latest, 0.0, latest if self.rests else inf, 0, None)]
        deadline = route.closes - self.origin + 2 * noise(route.closes) - sum(route.legs) - sum(route.work)
        for call, work in enumerate(route.work):
            windows = route.windows[call]
            labels = self._linger(self._drive(labels, call), call, windows[-1][0], work)
            labels = [
                served for label in labels for served in self._spend(label, "work", call, windows, work)
            ]
            deadline += route.legs[call] + work
            if not self.lenient:
                labels = [label for label in labels if self._can_finish(label, deadline)]
            labels = self._linger(labels, call + 1, route.releases.get(call + 1, -inf), route.legs[call + 1])
            if self.outlook is not None:
                labels = [label for label in labels if self.outlook.may_win(label, call + 1)]
            if not labels:
                return None
        return self._finish(self._drive(labels, len(route.work)))

    def _can_finish(self, label: Label, deadline: float) -> bool:
        taken, earliest = label.breaks_taken, label.earliest
        return (
            earliest <= self.break_deadlines[taken]
            and earliest + self.breaks_left[taken] <= deadline
            and label.on_duty <= self.longest_duty
        )

    def _finish(self, labels: list[Label]) -> Schedule | None:
        hours = ((-inf, self.route.closes),)
        ended = [
            last
            for label in labels
            if label.breaks_taken == len(self.route.breaks)
            for last in self._spend(label, "work", len(self.route.work), hours, 0, ends_duty=self.rests)
        ]
        if not ended:
            return None

        def duration(label: Label) -> float:
            return max(label.elapsed, label.earliest - max(label.latest_departure, self.first))

        # `elapsed` grows with each rest, so its least value means that none is needless.
        measures: list[Callable[[Label], float]] = [
            lambda label: label.fault,
            duration,
            lambda label: label.earliest,
            lambda label: label.elapsed,
        ]
        for measure in measures:
            least = min(map(measure, ended))
            ended = [
                label for label in ended if measure(label) <= least + noise(abs(self.origin) + abs(least))
            ]
        best = min(ended, key=lambda label: label.awkwardness)
        if self.outlook is not None and not self.outlook.beats(duration(best), best.earliest, best.elapsed):
            return None
        departure = self.origin + max(self.first, best.earliest - duration(best))
        return Schedule(departure, duration(best), duration(best) - best.elapsed, not self.lenient, best.last)

    def _drive(self, labels: list[Label], leg: int) -> list[Label]:
        """Sets out on a leg and drives it, taking any number of the next breaks on the way."""
        route = self.route
        driving = route.legs[leg]
        duty_added = driving if self.rests else 0
        release = route.releases.get(leg, -inf)
        arrived = []
        for label in labels:
            if self.traces or leg in route.releases:
                leave = Choice("leave", leg, release, None, label.last) if self.traces else None
                label = label._replace(earliest=max(label.earliest, release - self.origin), last=leave)
            unhindered = label.earliest + driving
            under_way = [label]
            while under_way:
                for taken, fault, now, elapsed, latest, duty, pause_end, awkward, last in under_way:
                    if self.traces:
                        last = Choice("drive", leg, -inf, None, last)
                    now, elapsed, duty = max(now, unhindered), elapsed + driving, duty + duty_added
                    arrived.append(Label(taken, fault, now, elapsed, latest, duty, pause_end, awkward, last))
                number = under_way[0].breaks_taken
                if number == len(route.breaks):
                    break
                unhindered += route.breaks[number].duration
                under_way = self._take_break(under_way, leg, "road_break")
        return self._prune(arrived)

    def _linger(self, labels: list[Label], leg: int, opens: float, work: float) -> list[Label]:
        """Adds the ways to rest and take breaks at an address, with the load of `leg` on board.

        Next comes `work`, which may have to wait until `opens`.
        """
        route = self.route
        # Otherwise a break here is the same as one at either end of the road.
        if not (self.rests or (route.breaks and (self.traces or leg in route.releases))):
            return labels
        found: list[Label] = []
        arrived = len(labels)
        while labels:
            if self.rests:
                length = route.rest_duration
                rested = [
                    after
                    for before in labels
                    if self._may_gain_by_rest(before, opens, work)
                    for after in self._spend(before, "rest", leg, ANYTIME, length, ends_duty=True)
                ]
                labels = labels + self._prune(rested)
            found += labels
            labels = self._take_break(labels, leg, "break")
        return self._prune(found) if len(found) > arrived else found

    def _may_gain_by_rest(self, label: Label, opens: float, work: float) -> bool:
        """A rest that is not due and fills no wait, for work or a break, is no worse for coming later."""
        now, breaks = label.earliest, self.route.breaks
        if self.lenient or now < opens - self.origin:
            return True
        if any(now < due.windows[-1][0] - self.origin for due in breaks[label.breaks_taken :]):
            return True
        return max(label.on_duty, now - label.latest_pause_end) + work > self.rest_after

    def _take_break(self, labels: list[Label], leg: int, kind: Activity) -> list[Label]:
        route = self.route
        results = []
        for label in labels:
            number = label.breaks_taken
            if number == len(route.breaks):
                continue
            duration, windows, too_heavy = route.breaks[number]
            if leg in too_heavy:
                if not self.lenient:
                    continue
                label = label._replace(fault=label.fault + max(duration, 1))
            if self.traces and kind == "road_break":
                label = label._replace(awkwardness=label.awkwardness + (1 if leg else 2))
            is_pause = self.rests and kind == "break" and duration >= route.rest_duration
            results += self._spend(label, kind, number, windows, duration, ends_duty=is_pause)
        return self._prune(results)

    def _spend(
        self,
        label: Label,
        kind: Activity,
        number: int,
        windows: Windows,
        length: float,
        ends_duty: bool = False,
    ) -> list[Label]:
        """One label for each window in which something that lasts `length` can begin."""
        taken, old_fault, now, elapsed, old_latest, duty, old_pause_end, awkward, last = label
        origin = self.origin
        overwork = duty - self.rest_after if duty > self.longest_duty else 0.0
        if overwork and not self.lenient:
            return []
        taken += kind in ("break", "road_break")
        new_duty = duty + length if self.rests and not ends_duty else 0.0
        results = []
        for opens, closes in windows:
            start = max(now, opens - origin)
            deadline = closes - origin
            fault = old_fault
            if start > deadline:
                if start > deadline + noise(closes):
                    if not self.lenient:
                        continue
                    fault += start - deadline
                deadline = start
            pause_end = min(old_pause_end, deadline - duty) if self.rests else inf
            cap = None
            if ends_duty:
                due = pause_end + self.rest_after
                if overwork or start > due + noise(origin + start):
                    if not self.lenient:
                        continue
                    fault += max(overwork, start - due)
                deadline = min(deadline, max(due + overwork, start))
                cap, pause_end = pause_end + origin, inf
            latest = min(old_latest, deadline - elapsed)
            choice = Choice(kind, number, opens, cap, last) if self.traces else None
            end = start + length
            results.append(
                Label(taken, fault, end, elapsed + length, latest, new_duty, pause_end, awkward, choice)
            )
        return results

    def _prune(self, labels: list[Label]) -> list[Label]:
        most = _LENIENT_LABELS if self.lenient else None
        return undominated(labels, merge=not self.traces, by_departure=not self.scouts, most=most)
