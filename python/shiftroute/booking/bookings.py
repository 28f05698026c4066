"""Bookings and Quote."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import get_args

from shiftroute.booking.openings import Openings
from shiftroute.booking.order import End, Order, in_slot, stops_of
from shiftroute.booking.placing import Placing
from shiftroute.errors import InputError
from shiftroute.plan import Plan, Reason
from shiftroute.problem import Shipment, Stop, Vehicle, clock, values
from shiftroute.problem.names import route_name
from shiftroute.problem.values import ANYTIME, Window, WindowLike
from shiftroute.timing.tolerance import tidy

MAX_SLOTS = 200


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Quote:
    """The answer for one slot. Where the order does not fit, `reason` and `detail` say why."""

    slot: Window | None
    vehicle: Vehicle | None = None
    number: int | None = None
    """Which of the vehicle's `count`, from 1."""
    added_cost: float | None = None
    _job: Stop | Shipment | None = None
    """The order, with its windows cut down to the slot."""
    _why_not: Callable[[], tuple[Reason, str]] | None = None

    @property
    def fits(self) -> bool:
        return self.vehicle is not None

    @property
    def route(self) -> str | None:
        """The `Route.name` of the route that would serve it: "van 2"."""
        if self.vehicle is None or self.number is None:
            return None
        return (
            str(self.vehicle.name) if self.vehicle.count == 1 else route_name(self.vehicle.name, self.number)
        )

    @property
    def reason(self) -> Reason | None:
        return self._explanation[0]

    @property
    def detail(self) -> str | None:
        return self._explanation[1]

    @cached_property
    def _explanation(self) -> tuple[Reason, str] | tuple[None, None]:
        return self._why_not() if self._why_not else (None, None)

    def __repr__(self) -> str:
        answer = f"{self.route} for {self.added_cost:.10g}" if self.fits else "does not fit"
        return f"<Quote{f' for {self.slot}' if self.slot else ''}: {answer}>"


class Bookings:
    """Quotes new orders against a plan, and takes in those that are accepted.

    The stops that are planned keep their vehicles and their order, and stay within their windows.
    """

    def __init__(self, plan: Plan) -> None:
        if not isinstance(plan, Plan):
            raise InputError(f"plan must be a Plan, not {type(plan).__name__}; solve or check makes one")
        # A day with no stops yet has nothing to prepare. One attribute holds the state, so that a quote
        # on one thread never sees half of a booking on another.
        self._state = Openings(plan, plan.problem) if len(plan.problem._columns) else plan

    @property
    def plan(self) -> Plan:
        """With every order that has been accepted. Its `problem` has them too."""
        return state if isinstance(state := self._state, Plan) else state.plan

    def quote(
        self, order: Stop | Shipment, slots: Iterable[WindowLike] | None = None, *, end: End = "delivery"
    ) -> tuple[Quote, ...]:
        """A quote for each slot, in order. With no slots, one quote for the order as it is.

        A slot is a window, and holds together with the order's own. For a shipment, it is that of its `end`.
        """
        if not isinstance(order, (Stop, Shipment)):
            raise InputError(f"order must be a Stop or a Shipment, not {type(order).__name__}")
        values.choice(end, "end", get_args(End))
        given = None if slots is None else values.items(slots, "slots")
        if given and len(given) > MAX_SLOTS:
            raise InputError(f"there are {len(given):,} slots, and the limit is {MAX_SLOTS}")
        windows = [None] if given is None else [clock.window(slot, "a slot") for slot in given]
        if (its_clock := self.plan.problem._time).in_seconds:
            written = [at for stop in stops_of(order) for at in stop._times()]
            clock.clock_of([its_clock.mark(0), *written, *(at for slot in windows for at in slot or ())])
        jobs = [in_slot(order, slot or ANYTIME[0], end) for slot in windows]
        placing = Placing(*self._prepared([job for job in jobs if job is not None] or [order]))
        versions = iter(range(len(jobs)))
        return tuple(
            Quote(slot=slot, _why_not=_closed) if job is None else _quote(placing, next(versions), slot, job)
            for slot, job in zip(windows, jobs, strict=True)
        )

    def accept(self, quote: Quote) -> Plan:
        """Books the order, and returns the new `plan`, whose cost has grown by the quote's `added_cost`.

        A quote outlasts other bookings for as long as its vehicle can take the order at that cost.
        """
        if not isinstance(quote, Quote):
            raise InputError(f"quote must be one Quote, not {type(quote).__name__}")
        if quote._job is None or quote.added_cost is None:
            raise InputError(f"the order does not fit in this slot. {quote.detail}")
        assert quote.vehicle is not None and quote.number is not None
        openings, order = self._prepared([quote._job])
        placing = Placing(openings, order, openings.of_vehicle(quote.vehicle, quote.number), quote.added_cost)
        if (placement := placing.best[0]) is None:
            raise InputError(f"the quote no longer holds, since {quote.route} has changed; ask for a new one")
        plan = placing.plan(0, placement)
        self._state = openings.after(plan, order, placement.gap, placement.added_cost, placement.duration)
        return plan

    def _prepared(self, jobs: list[Stop | Shipment]) -> tuple[Openings, Order]:
        state = self._state
        order = Order(state.problem if isinstance(state, Plan) else state.plan.problem, jobs)
        return Openings(state, order.problem) if isinstance(state, Plan) else state, order


def _closed() -> tuple[Reason, str]:
    return "time_window", "The slot lies outside the order's own windows."


def _quote(placing: Placing, version: int, slot: Window | None, job: Stop | Shipment) -> Quote:
    if (placement := placing.best[version]) is None:
        return Quote(slot=slot, _why_not=partial(placing.why_not, version))
    openings, gap = placing.openings, placement.gap
    return Quote(
        slot=slot,
        vehicle=openings.plan.problem.vehicles[openings["vehicle"].item(gap)],
        number=openings.number(gap),
        added_cost=tidy(placement.added_cost, openings.costs.max()),
        _job=job,
    )
