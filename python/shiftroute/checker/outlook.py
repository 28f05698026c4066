"""What lies ahead of a label at best, to drop those that cannot beat a schedule already found."""

from __future__ import annotations

from math import ceil, inf

from shiftroute.checker.itinerary import Itinerary, Schedule
from shiftroute.checker.labels import Label
from shiftroute.checker.tolerance import noise


class Outlook:
    """For a route with a rest rule. Times count from the route's origin, as the labels' do."""

    def __init__(self, route: Itinerary, rest_after: float, known: Schedule) -> None:
        origin = route.origin()
        self._route, self._longest_duty = route, rest_after + noise(rest_after)
        self._first = route.earliest_departure - origin
        end = known.departure - origin + known.duration
        self._known = (known.duration, end, known.duration - known.waiting)
        self._noise = noise(abs(origin) + abs(end) + known.duration)
        # For each leg: the work from its start on, the latest start, and the earliest end of the route.
        work, start_by, finish = route.legs[-1], route.closes - origin - route.legs[-1], -inf
        self._ahead = [(work, start_by, finish)]
        for call in reversed(range(len(route.work))):
            windows, leg = route.windows[call], route.legs[call]
            work += route.work[call]
            finish = max(finish, windows[0][0] - origin + work)
            start_by = min(start_by - route.work[call], windows[-1][1] - origin) - leg
            work += leg
            self._ahead.append((work, start_by, finish))
        self._ahead.reverse()

    def may_win(self, label: Label, leg: int) -> bool:
        """Whether a label about to drive this leg may be shorter, or else earlier, or else rest less."""
        work, start_by, finish = self._ahead[leg]
        ahead = work + self._least_pause(label.on_duty + work, label.breaks_taken)
        elapsed, end = label.elapsed + ahead, max(label.earliest + ahead, finish)
        latest = max(self._first, min(label.latest_departure, start_by - label.elapsed))
        return self.beats(max(elapsed, end - latest), end, elapsed)

    def beats(self, duration: float, end: float, elapsed: float) -> bool:
        for own, known in zip((duration, end, elapsed), self._known, strict=True):
            if abs(own - known) > self._noise:
                return own < known
        return False

    def _least_pause(self, duty: float, breaks_taken: int) -> float:
        rest = self._route.rest_duration
        breaks = [due.duration for due in self._route.breaks[breaks_taken:]]
        pauses = ceil(duty / self._longest_duty) - 1 if self._longest_duty > 0 else 0
        return sum(breaks) + rest * max(0, pauses - sum(duration >= rest for duration in breaks))
