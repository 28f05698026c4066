"""Finds the gap in which a stop comes closest to fitting: screens many, then times and checks the best."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from shiftroute.checker.breaches import breaches
from shiftroute.checker.rules import RULES
from shiftroute.checker.walk import Walk
from shiftroute.problem import Problem
from shiftroute.reasons.gaps import Gaps
from shiftroute.reasons.screen import MISSES, NO_ROAD_SHARE, Screen, Screened, share_of
from shiftroute.reasons.ties import Commitments
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import in_blocks, packed
from shiftroute.timing.segments import Positions

_PAIRS_AT_ONCE = 20_000
_MOST_TIMED = 40
RELOADS_TRIED = 3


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


class _Trial(NamedTuple):
    row: int
    gap: int
    visits: list[int]


_Settling: TypeAlias = Generator[list[_Trial], list[Attempt], Attempt]
"""One stop's search. It yields the routes that it wants timed, so that those of many stops go together."""


class Attempts:
    """`effort` bounds the exact timing, in units of about one plain call, so that results never
    depend on the clock and long routes cannot make it quadratic."""

    def __init__(
        self, problem: Problem, screen: Screen, gaps: Gaps, commitments: Commitments, effort: int
    ) -> None:
        self._commitments = commitments
        self._problem, self._screen, self._gaps, self._effort = problem, screen, gaps, effort
        self._has_due_times = bool(np.isfinite(problem._columns.due).any())

    def best(self, rows: Sequence[int], candidates: Callable[[int], Positions]) -> dict[int, Attempt]:
        """For each row that has candidate gaps. A shipment is given by its pickup."""
        found: dict[int, Attempt] = {}
        for batch in self._batches(rows, candidates):
            sizes = [len(gaps) for _, gaps in batch]
            at = np.concatenate([gaps for _, gaps in batch])
            screened = self._screen(self._gaps, np.repeat([row for row, _ in batch], sizes), at)
            order = np.lexsort((screened.added_cost, screened.shortfall, np.repeat(range(len(batch)), sizes)))
            share, first, searches = self._effort // (len(rows) - len(found)), 0, {}
            for (row, _), size in zip(batch, sizes, strict=True):
                ranked = self._read(screened, at, order[first : first + min(size, _MOST_TIMED)])
                searches[row] = self._settle(row, ranked, share)
                first += size
            found |= self._in_step(searches)
        return found

    def _batches(
        self, rows: Sequence[int], candidates: Callable[[int], Positions]
    ) -> Iterator[list[tuple[int, Positions]]]:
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

    def _read(self, screened: Screened, at: Positions, pairs: Positions) -> Iterator[tuple[int, Attempt]]:
        for pair in pairs.tolist():
            gap, dimension, rules = at.item(pair), screened.dimension.item(pair), screened.rules.item(pair)
            route = self._gaps["route"].item(gap)
            if rules & self._screen.masks.unknown:
                # The screen's figures then only suggest an order.
                yield gap, Attempt(0, -inf, route, (), exact=False)
                continue
            excesses = zip(MISSES, screened.excess[:, pair].tolist(), strict=True)
            misses = [Miss(rule, over, dimension * (rule == "capacity")) for rule, over in excesses if over]
            figures = screened.shortfall.item(pair), screened.added_cost.item(pair)
            yield gap, Attempt(*figures, route, tuple(misses), exact=not rules)

    def _in_step(self, searches: dict[int, _Settling]) -> dict[int, Attempt]:
        found: dict[int, Attempt] = {}
        answers: dict[int, list[Attempt] | None] = dict.fromkeys(searches)
        while answers:
            wanted = {}
            for row, answer in answers.items():
                try:
                    wanted[row] = next(searches[row]) if answer is None else searches[row].send(answer)
                except StopIteration as settled:
                    found[row] = settled.value
            attempts = self._checked([trial for trials in wanted.values() for trial in trials])
            answers = {row: [next(attempts) for _ in trials] for row, trials in wanted.items()}
        return found

    def _settle(self, row: int, ranked: Iterable[tuple[int, Attempt]], share: int) -> _Settling:
        """The screen never overrates a miss, so a gap that cannot win by its figures is passed over."""
        ends = (row,) if row < self._problem._columns.plain else (row, row + 1)
        best = None
        for gap, attempt in ranked:
            if best is not None and best[:2] <= attempt[:2] and (len(ends) == 1 or not best.misses):
                if self._screen.masks.unknown:
                    continue
                break
            vehicle, visits = self._gaps.routes[attempt.route]
            leg = self._gaps["leg"].item(gap)
            effort = self._effort_to_time(vehicle, len(visits) + len(ends))
            # A seeming fit decides the reason, so it may take more than this stop's share of the effort.
            decisive = best is None and not attempt.misses and effort <= self._effort
            if not attempt.exact and (effort <= share or decisive):
                share, self._effort = share - effort, self._effort - effort
                attempt = min((yield self._trials(row, gap, [*visits[:leg], *ends, *visits[leg:]])))
            elif not attempt.exact and best is not None:
                break
            # The screen puts a delivery straight after its pickup.
            later = range(leg + 1, len(visits) + 1)[: max(share // effort, 0)]
            if len(ends) == 2 and attempt.misses and later:
                share, self._effort = share - effort * len(later), self._effort - effort * len(later)
                apart = ([*visits[:leg], row, *visits[leg:at], row + 1, *visits[at:]] for at in later)
                attempt = min(attempt, *(yield [_Trial(row, gap, route) for route in apart]))
            best = attempt if best is None else min(best, attempt)
        assert best is not None
        return best

    def _trials(self, row: int, gap: int, visits: list[int]) -> list[_Trial]:
        """A vehicle that must end empty may also go home by a reload."""
        vehicle = self._problem.vehicles[self._gaps["vehicle"].item(gap)]
        reloads = min(len(vehicle.reloads), RELOADS_TRIED) * (vehicle.end_empty and visits[-1] >= 0)
        return [_Trial(row, gap, visits), *(_Trial(row, gap, [*visits, -1 - k]) for k in range(reloads))]

    def _effort_to_time(self, index: int, calls: int) -> int:
        vehicle = self._problem.vehicles[index]
        sweeps = self._has_due_times or self._problem._traffic[index]
        return 40 + calls * (1 + 2 * len(vehicle.breaks)) * (4 if vehicle.rest else 1) * (4 if sweeps else 1)

    def _checked(self, trials: Sequence[_Trial]) -> Iterator[Attempt]:
        gaps, partner = self._gaps, self._problem._columns.partner
        routes = packed([(gaps["vehicle"].item(trial.gap), trial.visits) for trial in trials])
        for block in in_blocks(self._problem, routes):
            walk, own = Walk(block, best_timetable(block)), trials[block.routes.start : block.routes.stop]
            worst: list[dict[str, tuple[float, Miss]]] = [{} for _ in own]
            for breach in breaches(walk):
                rule: str = breach.rule
                row, _, visits = own[breach.route]
                if rule == "time_window" and (late := visits[breach.call]) != row:
                    rule = "delivery_window" if late == partner(row) else "other_window"
                    rule = "reload_window" if late < 0 else rule
                on_clock = RULES[breach.rule].on_the_clock
                size = walk.totals["duration"].item(breach.route) if on_clock else breach.value
                is_far = rule in ("no_road", "end_empty")  # Better to say what bars the way by a reload.
                share = NO_ROAD_SHARE if is_far else float(share_of(breach.excess, size))
                miss = (
                    share,
                    Miss(rule, breach.excess, breach.which if rule in ("capacity", "end_empty") else 0),
                )
                worst[breach.route][rule] = max(worst[breach.route].get(rule, miss), miss)
            costs, durations = walk.totals["cost"].tolist(), walk.totals["duration"].tolist()
            for (row, gap, visits), misses, cost, duration in zip(own, worst, costs, durations, strict=True):
                longer_by = duration - gaps["duration"].item(gap)
                for rule, excess in self._commitments.broken(
                    row, gaps["vehicle"].item(gap), visits, longer_by
                ):
                    misses[rule] = float(share_of(excess, duration)) if excess else 1, Miss(rule, excess)
                yield Attempt(
                    sum(1 + share for share, _ in misses.values()),
                    cost - gaps["cost"].item(gap),
                    gaps["route"].item(gap),
                    tuple(miss for _, miss in misses.values()),
                    exact=not self._commitments.waits_for_others(row, visits),
                )
