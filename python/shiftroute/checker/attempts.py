"""Finds the gap in which a stop comes closest to fitting: screens many, then schedules the best exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.breaches import ON_THE_CLOCK, Breach, breaches
from shiftroute.checker.gaps import Gaps
from shiftroute.checker.journey import BareRoute, Journey, journeys
from shiftroute.checker.scheduler import schedule_anyhow
from shiftroute.checker.screen import RULES, Screen, Screened
from shiftroute.checker.totals import sums
from shiftroute.problem import Problem

_PAIRS_AT_ONCE = 20_000
_MOST_SCHEDULED = 12


class Miss(NamedTuple):
    rule: str
    excess: float
    dimension: int = 0


class Attempt(NamedTuple):
    shortfall: float
    added_cost: float
    route: int
    misses: tuple[Miss, ...]
    """Empty where it fits."""
    exact: bool
    """Otherwise its times and cost are lower bounds, and a fit is not certain."""


class Attempts:
    """`effort` bounds the exact scheduling, in units of about one plain call, so that results never
    depend on the clock and long routes cannot make it quadratic."""

    def __init__(
        self, problem: Problem, screen: Screen, routes: Sequence[BareRoute], gaps: Gaps, effort: int
    ) -> None:
        self._problem, self._screen, self._routes, self._gaps = problem, screen, routes, gaps
        self._effort = effort

    def best(self, rows: Sequence[int], candidates: Callable[[int], NDArray[np.intp]]) -> dict[int, Attempt]:
        """For each row that has candidate gaps. A shipment is given by its pickup."""
        found: dict[int, Attempt] = {}
        for batch in self._batches(rows, candidates):
            sizes = [len(gaps) for _, gaps in batch]
            at = np.concatenate([gaps for _, gaps in batch])
            screened = self._screen(self._gaps, np.repeat([row for row, _ in batch], sizes), at)
            order = np.lexsort((screened.added_cost, screened.shortfall, np.repeat(range(len(batch)), sizes)))
            first = 0
            for (row, _), size in zip(batch, sizes, strict=True):
                ranked = order[first : first + min(size, _MOST_SCHEDULED)].tolist()
                share = self._effort // (len(rows) - len(found))
                found[row] = self._settle(
                    row, ((at.item(k), self._read(screened, at, k)) for k in ranked), share
                )
                first += size
        return found

    def _batches(
        self, rows: Sequence[int], candidates: Callable[[int], NDArray[np.intp]]
    ) -> Iterator[list[tuple[int, NDArray[np.intp]]]]:
        plain = self._problem._columns.plain
        for alike in ([row for row in rows if row < plain], [row for row in rows if row >= plain]):
            batch, size = [], 0
            for row in alike:
                if len(gaps := candidates(row)):
                    batch.append((row, gaps))
                    size += len(gaps)
                if batch and (size >= _PAIRS_AT_ONCE or row == alike[-1]):
                    yield batch
                    batch, size = [], 0

    def _read(self, screened: Screened, at: NDArray[np.intp], pair: int) -> Attempt:
        gap, dimension = at.item(pair), screened.dimension.item(pair)
        excesses = zip(RULES, screened.excess[:, pair].tolist(), strict=True)
        return Attempt(
            screened.shortfall.item(pair),
            screened.added_cost.item(pair),
            self._gaps.whole("route").item(gap),
            tuple(
                [Miss(rule, excess, dimension * (rule == "capacity")) for rule, excess in excesses if excess]
            ),
            exact=not self._gaps.whole("approximate").item(gap),
        )

    def _settle(self, row: int, ranked: Iterator[tuple[int, Attempt]], share: int) -> Attempt:
        """The screen never overrates a miss, so the search ends at the first that cannot win."""
        columns = self._problem._columns
        ends = (row,) if row < columns.plain else (row, row + 1)
        several_windows = columns.window_offsets[ends[-1] + 1] - columns.window_offsets[row] > len(ends)
        best = None
        for gap, attempt in ranked:
            if best is not None and best[:2] <= attempt[:2] and (len(ends) == 1 or not best.misses):
                break
            attempt = attempt._replace(exact=False) if several_windows else attempt
            vehicle, visits = self._routes[attempt.route]
            leg = self._gaps.whole("leg").item(gap)
            effort = self._effort_to_schedule(vehicle, len(visits) + len(ends), attempt.exact)
            # A seeming fit decides the reason, so it may take more than this stop's share of the effort.
            decisive = best is None and not attempt.misses and effort <= self._effort
            if not attempt.exact and (effort <= share or decisive):
                attempt = self._schedule(row, gap, [*visits[:leg], *ends, *visits[leg:]])
                share, self._effort = share - effort, self._effort - effort
            elif not attempt.exact and best is not None:
                break
            # The screen puts a delivery straight after its pickup.
            for later in range(leg + 1, len(visits) + 1) if len(ends) == 2 else ():
                if not attempt.misses or effort > share:
                    break
                apart = [*visits[:leg], row, *visits[leg:later], row + 1, *visits[later:]]
                attempt = min(attempt, self._schedule(row, gap, apart))
                share, self._effort = share - effort, self._effort - effort
            best = attempt if best is None else min(best, attempt)
        assert best is not None
        return best

    def _effort_to_schedule(self, index: int, calls: int, plain: bool) -> int:
        vehicle = self._problem.vehicles[index]
        return 40 + calls * (8 if plain else 12) * (1 + 2 * len(vehicle.breaks)) * (4 if vehicle.rest else 1)

    def _schedule(self, row: int, gap: int, visits: list[int]) -> Attempt:
        journey = next(journeys(self._problem, [(self._gaps.whole("vehicle").item(gap), visits)]))
        schedule = schedule_anyhow(journey.itinerary)
        worst: dict[str, tuple[float, Miss]] = {}
        for breach in breaches(journey, schedule):
            miss = self._miss(row, journey, breach)
            on_clock = breach.rule in ON_THE_CLOCK
            size = max(schedule.duration, breach.excess) if on_clock else breach.value
            share = 100 if breach.rule == "no_road" else breach.excess / size
            worst[miss.rule] = max(worst.get(miss.rule, (share, miss)), (share, miss))
        return Attempt(
            sum(1 + share for share, _ in worst.values()),
            sums(journey, schedule).cost - self._gaps["cost"].item(gap),
            self._gaps.whole("route").item(gap),
            tuple(miss for _, miss in worst.values()),
            exact=True,
        )

    def _miss(self, row: int, journey: Journey, breach: Breach) -> Miss:
        rule: str = breach.rule
        if rule == "time_window" and (late := journey.visits[breach.call or 0]) != row:
            rule = "delivery_window" if late == self._problem._columns.partner(row) else "other_window"
        return Miss(rule, breach.excess, breach.which if rule == "capacity" else 0)
