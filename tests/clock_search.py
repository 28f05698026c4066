"""A timetable found by living through every tick of a small whole-number clock.

It shares no idea and no code with the core's timing or with the checker, so it can judge both.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import inf
from operator import le
from typing import NamedTuple

_PARTS = 6
"""Of a tick of driving, so that factors of a half, two and three keep to whole numbers."""


class DueBreak(NamedTuple):
    duration: int
    windows: list[tuple[float, float]]
    too_heavy: frozenset[int]
    """The legs whose load bars it."""
    only_on_duty: bool = False
    interrupts: bool = False


class RestRule(NamedTuple):
    after: int
    duration: int
    counts: str = "duty"


@dataclass
class Itinerary:
    """Leg i leads to call i, and the last leg to the end."""

    legs: list[int]
    work: list[int]
    opens: int
    closes: int
    fixed_start: bool
    windows: list[list[tuple[float, float]]] = field(default_factory=list)
    releases: dict[int, int] = field(default_factory=dict)
    """The earliest that the vehicle may set out on a leg, for those that begin a trip."""
    breaks: list[DueBreak] = field(default_factory=list)
    rests: list[RestRule] = field(default_factory=list)
    due: dict[int, tuple[int, int]] = field(default_factory=dict)
    """By call: the time, and the cost of each tick after it."""
    finish_in_window: set[int] = field(default_factory=set)
    rides: dict[tuple[int, int], int] = field(default_factory=dict)
    """The most from the end of one call to the start of another. A break within the first counts too."""
    traffic: list[tuple[int, float]] = field(default_factory=list)
    """From when, and the factor. An arrival between two ticks then waits for the next."""
    latest_start: float = inf
    loading: int = 0
    shift_limit: float = inf
    max_work: float = inf
    min_paid: int = 0
    rate: int = 1


class Best(NamedTuple):
    cost: float
    duration: int
    departure: int


class _State(NamedTuple):
    leg: int
    phase: str
    """On the "road", or "before", "serving" or "after" a call."""
    done: int
    """Of the leg or the service."""
    finish_by: float
    breaks: int
    spells: tuple[int, ...]
    paused: tuple[bool, ...]
    """By rest rule: a pause that is long enough for it is running."""
    pause_time: int
    rides: tuple[tuple[int, int], ...]
    """The call that ends each ride under way, and when it must start."""
    starts: tuple[int, ...]


def best_timetable(route: Itinerary, horizon: int) -> Best | None:
    """The cheapest, shortest and earliest, or None if no timetable ends by `horizon`."""
    return best_by_starts(route, horizon, ()).get(())


def best_by_starts(route: Itinerary, horizon: int, marked: tuple[int, ...]) -> dict[tuple[int, ...], Best]:
    """The best timetable for each choice of when the `marked` calls start."""
    best: dict[tuple[int, ...], Best] = {}
    windows = [*route.windows, *(due.windows for due in route.breaks)]
    changes = [route.opens, *route.releases.values(), *(each[-1][0] for each in windows)]
    changes += [due.windows[-1][1] + 1 for due in route.breaks if due.only_on_duty]
    changes += [start for start, _ in route.traffic]
    # After the last change, leaving later gains nothing.
    latest = min(horizon if marked else max(changes), horizon, route.latest_start)
    for departure in [route.opens] if route.fixed_start else range(route.opens, int(latest) + 1):
        if departure < route.releases.get(0, 0):
            continue
        for breaks, back_by in _breaks_owed(route, departure):
            limit = int(min(route.closes, horizon, back_by, departure + route.shift_limit))
            _Day(route, breaks, departure, marked, best).live(limit)
    return best


def _breaks_owed(route: Itinerary, departure: int) -> Iterator[tuple[list[DueBreak], float]]:
    """Each choice of breaks, with the time by which it needs the route to be back."""
    owed = [due for due in route.breaks if not (due.only_on_duty and departure > due.windows[-1][1])]
    for taken in product(*([True, False] if due.only_on_duty else [True] for due in owed)):
        closes = [due.windows[-1][1] for due, takes in zip(owed, taken, strict=True) if not takes]
        yield [due for due, takes in zip(owed, taken, strict=True) if takes], min(closes, default=inf)


@dataclass
class _Day:
    route: Itinerary
    breaks: list[DueBreak]
    departure: int
    marked: tuple[int, ...]
    best: dict[tuple[int, ...], Best]

    def live(self, limit: int) -> None:
        route, rules = self.route, len(self.route.rests)
        first = self.spend(
            _State(0, "road", 0, inf, 0, (0,) * rules, (False,) * rules, 0, (), ()), route.loading
        )
        ahead: dict[int, dict[_State, float]] = {self.departure + route.loading: {first: 0}}
        for now in range(self.departure, limit + 1):
            seen, duration = ahead.setdefault(now, {}), now - self.departure
            pending = sorted(seen, key=lambda state: state.spells, reverse=True)
            lived: dict[_State, list[tuple]] = {}
            while pending:
                state = pending.pop()
                at_least = duration + self.time_left(state)
                found = Best(
                    route.rate * max(at_least, route.min_paid) + seen[state], at_least, self.departure
                )
                if found >= self.best.get((), (inf,)) or self.departure + at_least > limit:
                    continue
                burdens = (seen[state], -state.pause_time, *state.spells, *(-by for _, by in state.rides))
                alike = lived.setdefault(state._replace(spells=(), pause_time=0, rides=()), [])
                if any(all(map(le, other, burdens)) for other in alike) or self.breaks_a_rule(state, now):
                    continue
                alike.append(burdens)
                if state.phase == "before" and state.leg == len(route.work):
                    if state.breaks == len(self.breaks):
                        self.best[state.starts] = min(found, self.best.get(state.starts, found))
                    continue
                for length, after, cost in (*self.moves(state, now), *self.pauses(state, now)):
                    then = ahead.setdefault(now + length, {})
                    if seen[state] + cost < then.get(after, inf):
                        then[after] = seen[state] + cost
                        pending += [after] * (length == 0)

    def time_left(self, state: _State) -> float:
        """At least."""
        route, later = self.route, state.leg + (state.phase != "after")
        work = sum(route.work[state.leg :]) - state.done * (state.phase == "serving")
        pauses = sum(due.duration for due in self.breaks[state.breaks :])
        return work + pauses + sum(route.legs[later:]) // (2 if route.traffic else 1)

    def breaks_a_rule(self, state: _State, now: int) -> bool:
        windows = self.route.windows[state.leg :][state.phase == "serving" :]
        windows += [due.windows for due in self.breaks[state.breaks :]]
        return (
            any(spell > rest.after for spell, rest in zip(state.spells, self.route.rests, strict=True))
            or now > min([state.finish_by, *(by for _, by in state.rides), *(w[-1][1] for w in windows)])
            or now - self.departure - state.pause_time > self.route.max_work
        )

    def spend(self, state: _State, time: int, *, drives: bool = False, works: bool = True) -> _State:
        paused = tuple(running and not works for running in state.paused)
        spells = tuple(
            spell + time * (drives if rest.counts == "driving" else not running)
            for spell, rest, running in zip(state.spells, self.route.rests, paused, strict=True)
        )
        return state._replace(spells=spells, paused=paused)

    def moves(self, state: _State, now: int) -> Iterator[tuple[int, _State, float]]:
        route, (leg, phase, done, *_) = self.route, state
        # With no pause or goods ahead, any wait may as well be just before a call.
        waits_anywhere = route.rests or route.releases or state.breaks < len(self.breaks)
        if phase == "before" or (any(state.paused) if phase == "serving" else waits_anywhere):
            yield 1, self.spend(state, 1, works=False), 0
        if phase == "road" and done < _PARTS * route.legs[leg]:
            factors = [factor for start, factor in route.traffic if start <= now]
            done = min(done + round(_PARTS / [1, *factors][-1]), _PARTS * route.legs[leg])
            yield 1, self.spend(state, 1, drives=True)._replace(done=done), 0
        elif phase == "road":
            yield 0, state._replace(phase="before", done=0), 0
        elif phase == "before":
            rides = [(b, now + route.work[a] + most) for (a, b), most in route.rides.items() if a == leg]
            for opens, closes in route.windows[leg]:
                if opens <= now <= closes:
                    due, rate = route.due.get(leg, (now, 0))
                    begun = self.spend(state, 0)._replace(
                        phase="serving",
                        finish_by=closes if leg in route.finish_in_window else inf,
                        rides=(*(ride for ride in state.rides if ride[0] != leg), *rides),
                        starts=state.starts + (now,) * (leg in self.marked),
                    )
                    yield 0, begun, rate * max(now - due, 0)
        elif phase == "serving" and done < route.work[leg]:
            ticks = 1 if any(due.interrupts for due in self.breaks) else route.work[leg]
            yield ticks, self.spend(state, ticks)._replace(done=done + ticks), 0
        elif phase == "serving":
            yield 0, state._replace(leg=leg + 1, phase="after", done=0, finish_by=inf), 0
        elif now >= route.releases.get(leg, 0):
            yield 0, self.spend(state, 0)._replace(phase="road"), 0

    def pauses(self, state: _State, now: int) -> Iterator[tuple[int, _State, float]]:
        leg, serving = state.leg, state.phase == "serving"
        for rest, spell in zip(self.route.rests, state.spells, strict=True):
            # Where a rest would lessen the work, there is one at a time at an address, or one that is due.
            if state.phase == "road":
                may = rest.counts == "driving" and (spell == rest.after or self.route.max_work == inf)
            else:
                may = not serving and not (any(state.paused) and self.route.max_work < inf)
            if may:
                yield rest.duration, self.pause(state, rest.duration), 0
        if state.breaks < len(self.breaks):
            length, windows, too_heavy, _, interrupts = self.breaks[state.breaks]
            if serving and not interrupts:
                return
            if not too_heavy & {leg, leg + serving} and any(a <= now <= b for a, b in windows):
                yield length, self.pause(state, length)._replace(breaks=state.breaks + 1), 0

    def pause(self, state: _State, length: int) -> _State:
        at_address, rests = state.phase != "road", self.route.rests
        ends = [length >= rest.duration and (at_address or rest.counts == "driving") for rest in rests]
        spells = self.spend(state, length).spells
        return state._replace(
            spells=tuple(0 if ended else spell for ended, spell in zip(ends, spells, strict=True)),
            paused=tuple(ended and at_address for ended in ends),
            pause_time=state.pause_time + length * (self.route.max_work < inf),
        )
