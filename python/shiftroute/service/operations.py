"""The requests under /v1, each with the shape of its body."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias, TypeVar

import msgspec
from msgspec import Meta, Raw
from msgspec.structs import asdict

import shiftroute as sr
from shiftroute.booking.bookings import Bookings
from shiftroute.booking.order import End
from shiftroute.errors import InputError
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.parsing import load
from shiftroute.formats.vroom.record_reader import _event
from shiftroute.plan.record import EventKind
from shiftroute.problem import Problem
from shiftroute.problem.values import Name
from shiftroute.service import vroom
from shiftroute.service.context import Document, Service, as_json, document_of
from shiftroute.service.failures import TooLargeError
from shiftroute.service.orders import Order, described
from shiftroute.solver.options import seconds_for

ProblemText: TypeAlias = Annotated[Raw, Meta(extra_json_schema={"$ref": "#/components/schemas/problem"})]
PlanText: TypeAlias = Annotated[Raw, Meta(extra_json_schema={"$ref": "#/components/schemas/plan"})]
_NULL = Raw(b"null")


class Request(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    problem: ProblemText
    geometry: Annotated[bool, Meta(description="Draw each route, where the server has roads.")] = False


class Search(Request, kw_only=True):
    time_limit: Annotated[float, Meta(gt=0, description="Seconds. By default, by the size.")] | None = None
    iterations: Annotated[int, Meta(ge=0, le=2**62, description="For a repeatable plan.")] | None = None
    threads: Annotated[int, Meta(ge=1, description="Up to the server's own number.")] | None = None
    seed: Annotated[int, Meta(ge=0)] = 0


class Solve(Search, kw_only=True):
    start_from: PlanText = msgspec.field(default_factory=lambda: _NULL)


class Check(Request, kw_only=True):
    plan: PlanText


class Quote(Request, kw_only=True):
    plan: PlanText
    job: Annotated[Document, Meta(description="The order, with the keys of a problem's job.")] | None = None
    shipment: Annotated[Document, Meta(description="In place of a job.")] | None = None
    slots: Annotated[list[schema.Window], Meta(description="A quote is made for each.")] | None = None
    end: Annotated[End, Meta(description="The end of a shipment that the slots are for.")] = "delivery"
    accept: Annotated[int, Meta(ge=0, description="Book the quote at this position, from 0.")] | None = None


class Event(msgspec.Struct, forbid_unknown_fields=True):
    """A stop's `id` was done or failed, or a `vehicle` is delayed until `time` or out of action from then."""

    type: EventKind
    id: Name | None = None
    vehicle: Name | None = None
    number: int | None = None
    time: float | str | None = None


class Replan(Search, kw_only=True):
    plan: PlanText
    now: Annotated[float | str, Meta(description="Seconds, or a time such as 11:30.")]
    events: list[Event] = msgspec.field(default_factory=list)
    move_cost: Annotated[float, Meta(ge=0, description="For each stop that changes vehicle.")] = 0


Shape = TypeVar("Shape", bound=Request)


def _read(service: Service, body: bytes, shape: type[Shape]) -> tuple[Shape, Problem]:
    try:
        request = msgspec.json.decode(body, type=shape)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(f"the request: {error}") from None
    except RecursionError:
        raise InputError("the request: its lists and objects nest too deeply") from None
    if isinstance(request, Search) and (request.time_limit or 0) > service.caps.seconds:
        raise TooLargeError(f"time_limit may be at most {service.caps.seconds:g} seconds on this server")
    return request, service.problem(as_json(bytes(request.problem), "problem"), geometry=request.geometry)


def _searching(service: Service, request: Search, problem: Problem) -> dict[str, Any]:
    usual = seconds_for(problem) if request.iterations is None else math.inf
    return {
        "time_limit": min(request.time_limit or usual, service.caps.seconds),
        "iterations": request.iterations,
        "threads": min(request.threads or service.caps.threads, service.caps.threads),
        "seed": request.seed,
        "progress": service.watch,
    }


def solve(service: Service, body: bytes) -> Document:
    request, problem = _read(service, body, Solve)
    start = None if request.start_from == _NULL else as_json(bytes(request.start_from), "start_from")
    return document_of(sr.solve(problem, start_from=start, **_searching(service, request, problem)))


def check(service: Service, body: bytes) -> Document:
    request, problem = _read(service, body, Check)
    plan = sr.check(problem, as_json(bytes(request.plan), "plan"))
    return {"valid": plan.valid, **document_of(plan)}


def quote(service: Service, body: bytes) -> Document:
    request, problem = _read(service, body, Quote)
    order = Order(problem, request.job, request.shipment)
    service.require_room(len(problem._columns) + (2 if request.job is None else 1))
    bookings = Bookings(sr.check(problem, as_json(bytes(request.plan), "plan")))
    quotes = bookings.quote(order.job, request.slots, end=request.end)
    answer: Document = {"code": 0, "quotes": list(map(described, quotes))}
    if request.accept is not None:
        if request.accept >= len(quotes):
            raise InputError(f"accept is {request.accept}, but the quotes count from 0 to {len(quotes) - 1}")
        answer["plan"] = document_of(bookings.accept(chosen := quotes[request.accept]))
        answer["problem"] = order.added_to(load(as_json(bytes(request.problem), "problem")), chosen)
    return answer


def replan(service: Service, body: bytes) -> Document:
    request, problem = _read(service, body, Replan)
    plan = sr.solve(
        problem,
        start_from=as_json(bytes(request.plan), "plan"),
        now=request.now,
        events=[_event(asdict(event), f"events[{at}]") for at, event in enumerate(request.events)],
        move_cost=request.move_cost,
        **_searching(service, request, problem),
    )
    return {**document_of(plan), "changes": plan.changes}


def as_vroom(service: Service, body: bytes) -> Document:
    return vroom.answer(service, as_json(body, "the request"))


OPERATIONS: dict[str, Callable[[Service, bytes], Document]] = {
    "vroom": as_vroom,
    "solve": solve,
    "check": check,
    "quotes": quote,
    "replan": replan,
}
