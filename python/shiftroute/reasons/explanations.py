"""The reason code and the sentence for a stop that is left out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from shiftroute.checker.rules import RULES, Row
from shiftroute.checker.wording import Wording, figure, listed, vehicle_name
from shiftroute.plan import Reason
from shiftroute.plan.alternatives import prizes_of
from shiftroute.problem import Problem
from shiftroute.problem.names import MAX_SUGGESTIONS, suggestion
from shiftroute.problem.places import UNLOCATED
from shiftroute.problem.values import counted
from shiftroute.problem.vehicle_sets import Ranking
from shiftroute.reasons.attempts import Attempt, Miss
from shiftroute.reasons.eligibility import Eligible
from shiftroute.timing.tolerance import tidy

Explanation: TypeAlias = tuple[Reason, str]

_WINDOWS = {
    "time_window": "for the window",
    "delivery_window": "for the delivery's window",
    "other_window": "at another of its stops",
    "reload_window": "for the hours of a reload",
}
_ROWS: dict[str, Row] = {
    miss: row for rule, row in RULES.items() for miss in (_WINDOWS if rule == "time_window" else [rule])
} | {
    "max_total_shift": Row("shift_limit", "", "{over} over its driver's limit in all"),
    "different_vehicles": Row("relation", "", "shared with a stop that needs a different vehicle"),
    "in_order": Row("relation", "", "parting two stops that must follow each other directly"),
}
_RANK = {miss: rank for rank, miss in enumerate(_ROWS)}
_OUTLIER_REASONS: dict[str, Reason] = {"time window": "time_window", "load": "capacity"}


def out_of_proportion(what: str, found: Explanation) -> Explanation:
    """The search may never have tried such a stop, so a full fleet is not why it is left out."""
    reason, detail = found
    sentence = f"Its {what} is out of all proportion to the other stops'; check the value and its unit."
    if reason != "fleet_full":
        return reason, f"{detail} {sentence}"
    return _OUTLIER_REASONS.get(what, "unreachable"), sentence


class Explainer:
    def __init__(self, problem: Problem, *, timed_out: bool) -> None:
        self._problem, self._timed_out = problem, timed_out
        self._say, self._prizes = Wording(problem), prizes_of(problem)
        self._skills = {skill for vehicle in problem.vehicles if vehicle.count for skill in vehicle.skills}
        self._hints: dict[frozenset[object], str] = {}
        self._by_size = [Ranking(capacity) for capacity in problem._fleet.capacity.T]
        self._fleet_size = sum(vehicle.count > 0 for vehicle in problem.vehicles)

    def half_served(self, row: int) -> Explanation:
        other = self._say.stop(self._problem._columns.partner(row))
        return "fleet_full", f"The plan serves its {other} but leaves this end out."

    def ineligible(self, row: int, eligible: Eligible, needs: Sequence[float]) -> Explanation:
        columns = self._problem._columns
        skills = columns.skill_sets[columns.skill_set[row]]
        if UNLOCATED in skills:
            whose = "Its address" if row < columns.plain else "The address of its pickup or delivery"
            return "address", f"{whose} is not found, or fits several places; mend it, or give coordinates."
        if not self._fleet_size:
            return "fleet_full", "There are no vehicles."
        if lacking := skills - self._skills:
            return (
                "skills",
                f"Needs {self._say.skills(lacking)}, which no vehicle has{self._hint(frozenset(lacking))}.",
            )
        if not eligible.skilled:
            return "skills", f"Needs {self._say.skills(skills)}, which no one vehicle has together."
        if not eligible.permitted:
            which = f" with {self._say.skills(skills)}" if skills else ""
            return "skills", f"No vehicle{which} is allowed to serve it."
        capacity = self._problem._fleet.capacity
        which = "" if eligible.permitted.bit_count() == self._fleet_size else " that may serve it"
        largest = []
        for dim, (need, ranking) in enumerate(zip(needs, self._by_size, strict=True)):
            largest.append(ranking.best_of(eligible.permitted))
            if need > (most := capacity.item(largest[-1], dim)):
                load = f"{self._say.load(need, dim)}{self._say.dimension(dim)}"
                return (
                    "capacity",
                    f"Needs {load}, and the largest vehicle{which} holds {self._say.load(most, dim)}.",
                )
        closest = min(largest, key=lambda index: (1 - capacity[index] / np.maximum(needs, 1e-30)).max())
        wanted, held = (
            ", ".join(map(self._say.load, load, range(len(load))))
            for load in (needs, capacity[closest].tolist())
        )
        name = vehicle_name(self._problem.vehicles[closest])
        return (
            "capacity",
            f"Needs ({wanted}), and no vehicle{which} holds all of that: {name} holds ({held}).",
        )

    def _hint(self, lacking: frozenset[object]) -> str:
        if lacking not in self._hints and len(self._hints) < MAX_SUGGESTIONS:
            hints = (suggestion(skill, self._skills) for skill in sorted(lacking, key=str))
            self._hints[lacking] = next(filter(None, hints), "")
        return self._hints.get(lacking, "")

    def barred(self, row: int, attempt: Attempt) -> Explanation:
        """For a stop that no empty vehicle can serve. The attempt's `route` is the vehicle."""
        vehicle = self._problem.vehicles[attempt.route]
        name, say = vehicle_name(vehicle), self._say
        rule = min((miss.rule for miss in attempt.misses), key=_RANK.__getitem__)
        if rule == "no_road":
            return "unreachable", f"There is no road {self._missing_road(row, attempt.route)}."
        parts = []
        for miss in self._in_order(attempt):
            part = self._miss(row, miss, attempt.exact)
            if (words := _ROWS[miss.rule]).total and words.unit:
                part += f" of {words.unit(say, getattr(vehicle, miss.rule))}"
            elif miss.rule == "hours":
                part += f" at {say.moment(self._problem._fleet.closes.item(attempt.route))}"
            parts.append(part)
        detail = f"Even with no other stop, {name} would be {listed(parts)}.{self._times(row, rule)}"
        if _ROWS[rule].reason != "capacity" and self._problem._traffic[attempt.route]:
            detail += " That allows for the traffic."
        return _ROWS[rule].reason, detail + self._break_past_hours(attempt.route)

    def _break_past_hours(self, index: int) -> str:
        """As a further sentence: such a break bars every stop, and is easily overlooked."""
        closes = self._problem._fleet.closes.item(index)
        for pause in self._problem.vehicles[index].breaks:
            if (
                pause.windows
                and not pause.only_on_duty
                and (opens := pause.windows[0][0]) + pause.duration > closes
            ):
                return f" Its break cannot begin before {self._say.moment(opens)}, too late for its hours."
        return ""

    def crowded_out(self, row: int, attempt: Attempt, name: str) -> Explanation:
        """For a stop that an empty vehicle could serve. `name` is that of the attempt's route."""
        prize = self._prizes.item(row)
        cost = ("" if attempt.exact else "at least ") + figure(tidy(attempt.added_cost))
        if any(miss.rule == "no_road" for miss in attempt.misses):
            return (
                "fleet_full",
                "Every vehicle that could serve it is in use, and no road joins it to their routes.",
            )
        if attempt.misses:
            misses = listed(self._miss(row, miss, attempt.exact) for miss in self._in_order(attempt))
            tied = all(_ROWS[miss.rule].reason == "relation" for miss in attempt.misses)
            return (
                "relation" if tied else "fleet_full",
                f"No vehicle has room for it; {name} would come closest, {misses}.",
            )
        if attempt.added_cost >= prize - 1e-6:
            return (
                "not_worth_it",
                f"Its prize is {figure(prize)}, and serving it would add {cost} to the cost of {name}.",
            )
        why = "The search ran out of time before trying it" if self._timed_out else "The plan leaves it out"
        if not attempt.exact:
            reason: Reason = "fleet_full" if math.isnan(prize) else "not_worth_it"
            return reason, f"{why}; {name} comes closest, with room only if its timetable allows."
        return "fleet_full", f"{why}, though {name} has room for it at an added cost of {cost}."

    def _in_order(self, attempt: Attempt) -> list[Miss]:
        return sorted(attempt.misses, key=lambda miss: _RANK[miss.rule])

    def _miss(self, row: int, miss: Miss, exact: bool) -> str:
        rule, excess, dimension = miss
        words, say = _ROWS[rule], self._say
        over = words.unit(say, excess) if words.unit else say.load(excess, dimension)
        if words.total == "stops":
            over = counted(round(excess), "stop")
        elif not exact and (words.on_the_clock or words.total == "duration"):
            over = f"at least {over}"
        at_pickup = rule == "time_window" and row >= self._problem._columns.plain
        window = "for the pickup's window" if at_pickup else _WINDOWS.get(rule)
        return words.missed.format(over=over, dimension=say.dimension(dimension), window=window)

    def _times(self, row: int, rule: str) -> str:
        """The stop's own times that bear on a miss, as a further sentence."""
        columns, moment = self._problem._columns, self._say.moment
        last = row + (row >= columns.plain)
        facts = []
        if rule in ("time_window", "delivery_window"):
            closes = columns.windows_of(row if rule == "time_window" else last).item(-1)
            facts.append(f"the window closes at {moment(closes)}")
        elif rule == "max_ride":
            facts.append(f"the ride may take {self._say.length(columns.max_ride.item(last))}")
        elif rule == "hours" and (opens := columns.windows_of(last).item(0)) > 0:
            facts.append(f"the window opens at {moment(opens)}")
        release = max(columns.release.item(row), columns.release.item(last))
        if _ROWS[rule].reason == "time_window" and release > 0:
            facts.append(f"the goods are released at {moment(release)}")
        return f" T{listed(facts)[1:]}." if facts else ""

    def _missing_road(self, row: int, vehicle: int) -> str:
        columns, fleet, legs = self._problem._columns, self._problem._fleet, self._problem._legs[vehicle]
        name = vehicle_name(self._problem.vehicles[vehicle])
        shipment = row >= columns.plain
        first, last = columns.place[row], columns.place[row + shipment]
        if np.isinf(legs.durations(fleet.start[vehicle], first)):
            return f"to {'the pickup' if shipment else 'it'} from the start of {name}"
        if shipment and np.isinf(legs.durations(first, last)):
            return "from the pickup to the delivery"
        return f"from {'the delivery' if shipment else 'it'} to the end of {name}"
