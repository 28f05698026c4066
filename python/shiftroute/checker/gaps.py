"""The places in routes where a stop could go, each with a summary of the route before and after it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from math import inf

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.journey import Journey
from shiftroute.checker.scheduler import offers_choices, schedule_anyhow
from shiftroute.checker.totals import sums, task_time
from shiftroute.problem import Problem

_INTEGERS = "route leg vehicle origin destination stops approximate"
_BEFORE = "earliest elapsed latest trip_elapsed trip_latest"
_NEXT = "next_opens next_closes next_setup next_service"
_AFTER = "after_length after_latest after_earliest_end"
_OTHER_LEGS = "driving distance toll task cost"
_FIELDS = " ".join((_INTEGERS, _BEFORE, _NEXT, _AFTER, _OTHER_LEGS)).split()
_ROWS_UNPACKED = 20_000  # Tuples of floats take several times the memory of an array.


class Gaps:
    """One entry for each leg of some routes. `gaps["earliest"]` is a column.

    Before the leg: the `earliest` time of setting out on it, the least time `elapsed` by then and the
    `latest` departure; and the last two again, counted from the start of its trip. The `next` call is kept
    apart, since its set-up depends on where the vehicle comes from. After that call: the least `length`,
    the `latest` time to leave it, and the earliest end. Driving, distance, toll and task are the route's
    without this leg and that set-up, and `cost` is what the route costs now.

    Several windows count as the one that spans them and pauses are left out, which is `approximate`: it
    may see room where there is none, but never the reverse.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._rows: list[tuple[float, ...]] = []
        self._blocks: list[NDArray[np.float64]] = []
        self._length = 0
        self._columns: dict[str, NDArray[np.float64]] = {}
        self.route_costs: dict[int, float] = {}
        self._peaks: list[list[float]] = [[] for _ in range(3 * problem._columns.dims)]

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, field: str) -> NDArray[np.float64]:
        return self._columns[field]

    def whole(self, field: str) -> NDArray[np.intp]:
        return self._integers[field]

    def add(self, route: int, journey: Journey, first_leg: int, cost: float | None = None) -> None:
        """Adds the legs from `first_leg` on. `cost` is what to compare with, if not the journey's own."""
        itinerary = journey.itinerary
        if cost is None:
            cost = sums(journey, schedule_anyhow(itinerary)).cost
        self.route_costs[route] = cost
        driving, distance, toll = sum(itinerary.legs), sum(journey.distances), sum(journey.tolls)
        task, stops = task_time(journey), len(journey.visits) - len(journey.reloads)
        rough = offers_choices(itinerary)
        places, setups = journey.places, [*journey.setups, 0]
        summaries = zip(_befores(journey), self._nexts(journey), _afters(journey), strict=True)
        for leg, (before, following, after) in enumerate(summaries):
            if leg >= first_leg:
                where = (route, leg, journey.vehicle_index, places[leg], places[leg + 1], stops, rough)
                travel = (
                    driving - itinerary.legs[leg],
                    distance - journey.distances[leg],
                    toll - journey.tolls[leg],
                )
                self._rows.append((*where, *before, *following, *after, *travel, task - setups[leg], cost))
        for dim, loads in enumerate(journey.loads):
            trips = [loads[begin:end] for begin, end in journey.trips()]
            so_far = [peak for trip in trips for peak in accumulate(trip, max)]
            to_come = [peak for trip in trips for peak in list(accumulate(trip[::-1], max))[::-1]]
            for peaks, column in zip(self._peaks[3 * dim :], (so_far, loads, to_come), strict=False):
                peaks += column[first_leg:]
        self._length += len(itinerary.legs) - first_leg
        if len(self._rows) >= _ROWS_UNPACKED:
            self._pack()

    def _pack(self) -> None:
        self._blocks.append(np.array(self._rows, np.float64).reshape(-1, len(_FIELDS)).T)
        self._rows = []

    def finish(self) -> None:
        self._pack()
        table = np.ascontiguousarray(np.concatenate(self._blocks, axis=1))
        self._columns = dict(zip(_FIELDS, table, strict=True))
        self._integers = {field: self._columns[field].astype(np.intp) for field in _INTEGERS.split()}
        self.loads = np.array(self._peaks, np.float64).reshape(self._problem._columns.dims, 3, len(self))
        """For each dimension: the trip's peak up to the leg, the load on it, and the peak from it on."""
        self._blocks, self._peaks = [], []

    def _nexts(self, journey: Journey) -> Iterator[tuple[float, float, float, float]]:
        columns = self._problem._columns
        own = columns.setup_per_type.get(journey.vehicle.type, {}) if journey.vehicle.type is not None else {}
        for row, windows, service in zip(
            journey.visits, journey.itinerary.windows, journey.services, strict=True
        ):
            setup = own.get(row, columns.setup.item(row)) if row >= 0 else 0
            yield windows[0][0], windows[-1][1], setup, service
        yield -inf, inf, 0, 0


def _befores(journey: Journey) -> Iterator[tuple[float, float, float, float, float]]:
    route = journey.itinerary
    earliest, elapsed, trip_elapsed = route.earliest_departure, 0.0, 0.0
    latest = trip_latest = route.opens if route.fixed_start else inf
    for call, (leg, work, windows) in enumerate(zip(route.legs, route.work, route.windows, strict=False)):
        yield earliest, elapsed, latest, trip_elapsed, trip_latest
        earliest = max(earliest + leg, windows[0][0])
        deadline = max(windows[-1][1], earliest)
        latest, trip_latest = (
            min(latest, deadline - elapsed - leg),
            min(trip_latest, deadline - trip_elapsed - leg),
        )
        earliest, elapsed, trip_elapsed = earliest + work, elapsed + leg + work, trip_elapsed + leg + work
        if journey.visits[call] < 0:
            earliest, trip_elapsed, trip_latest = max(earliest, route.releases.get(call + 1, -inf)), 0.0, inf
    yield earliest, elapsed, latest, trip_elapsed, trip_latest


def _afters(journey: Journey) -> list[tuple[float, float, float]]:
    route = journey.itinerary
    length, latest, end = 0.0, inf, -inf
    afters = [(length, latest, end)]
    for call in reversed(range(len(route.work))):
        length, latest = length + route.legs[call + 1], latest - route.legs[call + 1]
        end = max(end, route.releases.get(call + 1, -inf) + length)
        afters.append((length, latest, end))
        length, latest = length + route.work[call], min(latest - route.work[call], route.windows[call][-1][1])
        end = max(end, route.windows[call][0][0] + length)
    return afters[::-1]
