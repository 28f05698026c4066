"""Bookings and Quote."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import get_args

from shiftroute.booking.openings import Openings
from shiftroute.booking.order import End, Order, in_slot, stops_of
from shiftroute.booking.placing import Placing
from shiftroute.booking.under_way import UnderWay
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
    In a plan that was made during the day, the past stands and nothing is put before its `now`.
    """

    def __init__(self, plan: Plan) -> None:
        if not isinstance(plan, Plan):
            raise InputError(f"plan must be a Plan, not {type(plan).__name__}; solve or check makes one")
        # One attribute holds the state, so that a quote on one thread never sees half a booking on another.
        self._book = _Book(plan)

    @property
    def plan(self) -> Plan:
        """With every order that has been accepted. Its `problem` has them too."""
        return self._book.plan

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
        book = self._book
        if (its_clock := book.plan.problem._time).in_seconds:
            written = [at for stop in stops_of(order) for at in stop._times()]
            clock.clock_of([its_clock.mark(0), *written, *(at for slot in windows for at in slot or ())])
        jobs = [in_slot(order, slot or ANYTIME[0], end) for slot in windows]
        open_jobs = [job for job in jobs if job is not None]
        placing, versions = Placing(*book.prepared(Order(book.plan.problem, open_jobs or [order]))), count()
        return tuple(
            book.quote(placing, next(versions), slot, job) if job else Quote(slot=slot, _why_not=_closed)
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
        self._book = book = self._book.with_accepted(quote)
        return book.plan


class _Book:
    """A plan, and what is prepared for it."""

    def __init__(self, plan: Plan, openings: Openings | None = None) -> None:
        self.plan = plan
        self._under_way = None if plan.now is None else UnderWay(plan)
        self._open = self._under_way.rest if self._under_way else plan
        # With no stops there is nothing to prepare, nor a column to look anything up in.
        has_stops = len(self._open.problem._columns) > 0
        self._openings = (
            Openings(self._open, self._open.problem) if openings is None and has_stops else openings
        )

    def prepared(self, whole: Order) -> tuple[Openings, Order]:
        order = self._under_way.order(whole) if self._under_way else whole
        return Openings(self._open, order.problem) if self._openings is None else self._openings, order

    def quote(self, placing: Placing, version: int, slot: Window | None, job: Stop | Shipment) -> Quote:
        if (placement := placing.best[version]) is None:
            return Quote(slot=slot, _why_not=partial(placing.why_not, version))
        openings = placing.openings
        seat = openings["vehicle"].item(placement.gap), openings.number(placement.gap)
        vehicle, number = self._under_way.in_whole(seat) if self._under_way else seat
        cost = tidy(placement.added_cost, openings.costs.max())
        return Quote(
            slot=slot, vehicle=self.plan.problem.vehicles[vehicle], number=number, added_cost=cost, _job=job
        )

    def with_accepted(self, quote: Quote) -> _Book:
        assert quote._job is not None and quote.vehicle is not None and quote.number is not None
        whole, vehicle = (
            Order(self.plan.problem, [quote._job]),
            self.plan.problem._vehicle_index.find(quote.vehicle.name),
        )
        openings, order = self.prepared(whole)
        seat = -1 if vehicle is None else vehicle, quote.number
        among = openings.of_vehicle(*(self._under_way.in_rest(seat) if self._under_way else seat))
        placing = Placing(openings, order, among, quote.added_cost)
        if (placement := placing.best[0]) is None:
            raise InputError(f"the quote no longer holds, since {quote.route} has changed; ask for a new one")
        plan = placing.plan(0, placement)
        if self._under_way:
            return _Book(self._under_way.joined(whole, order, plan))
        return _Book(
            plan, openings.after(plan, order, placement.gap, placement.added_cost, placement.duration)
        )


def _closed() -> tuple[Reason, str]:
    return "time_window", "The slot lies outside the order's own windows."
