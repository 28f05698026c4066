"""Stops and shipments."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from shiftroute.errors import InputError, located
from shiftroute.problem import clock, fields, values
from shiftroute.problem.fields import SHARED_BY_ENDS, SHIPMENT_FIELDS, STOP_FIELDS
from shiftroute.problem.values import (
    AmountLike,
    DurationLike,
    Location,
    LocationLike,
    Name,
    TimeLike,
    Window,
    WindowLike,
)

_TIMES = fields.names_of(STOP_FIELDS, "time")


@dataclass(frozen=True, init=False)
class Stop:
    """A place to serve.

    `demand` is brought from the depot and `pickup` is taken back to it. A window bounds the start of
    set-up and service. A stop with a `prize` is optional, and leaving it out costs that much.
    Service that starts after `due` costs `late_per_hour`, and a vehicle that is not `preferred`, by its name
    or its driver's, costs `preferred_penalty`: by default, what an hour's driving costs the dearest vehicle.
    """

    name: Name
    location: Location
    demand: tuple[float, ...]
    pickup: tuple[float, ...]
    service: float
    setup: float
    windows: tuple[Window, ...]
    skills: frozenset[Name]
    priority: int
    prize: float | None
    release: float | None
    service_per_type: Mapping[str, float] = field(hash=False)
    setup_per_type: Mapping[str, float] = field(hash=False)
    description: str
    extra: Mapping[str, Any] = field(hash=False)
    due: float | None = None
    late_per_hour: float = 3600
    finish_in_window: bool = False
    preferred: frozenset[Name] = frozenset()
    preferred_penalty: float | None = None

    def __init__(
        self,
        name: Name,
        location: LocationLike,
        *,
        demand: AmountLike = (),
        pickup: AmountLike = (),
        service: DurationLike = 0,
        setup: DurationLike = 0,
        windows: Sequence[WindowLike] | WindowLike | None = (),
        skills: Iterable[Name] | Name = (),
        priority: int = 0,
        prize: float | None = None,
        release: TimeLike | None = None,
        due: TimeLike | None = None,
        late_per_hour: float = 3600,
        finish_in_window: bool = False,
        preferred: Iterable[Name] | Name = (),
        preferred_penalty: float | None = None,
        service_per_type: Mapping[str, DurationLike] | None = None,
        setup_per_type: Mapping[str, DurationLike] | None = None,
        description: str = "",
        extra: Mapping[str, Any] | None = None,
    ) -> None:
        try:
            vars(self).update(
                fields.checked(STOP_FIELDS, locals()),
                name=values.name(name, "name"),
                location=values.location(location, "location"),
                demand=values.load(demand, "demand"),
                pickup=values.load(pickup, "pickup"),
                windows=clock.windows(windows, "window"),
                skills=values.skills(skills),
                preferred=values.preferred(preferred),
                service_per_type=_durations_by_type(service_per_type, "service_per_type"),
                setup_per_type=_durations_by_type(setup_per_type, "setup_per_type"),
                description=values.text(description, "description"),
                extra=values.mapping(extra, "extra"),
            )
        except InputError as error:
            raise InputError(f"stop {name!r}: {error}") from None

    def _times(self) -> list[float | None]:
        return [*(at for window in self.windows for at in window), *(getattr(self, name) for name in _TIMES)]

    def __repr__(self) -> str:
        usual = vars(Stop(self.name, self.location))
        given = [
            f", {key}={value!r}" for key in Stop.__annotations__ if (value := vars(self)[key]) != usual[key]
        ]
        return f"Stop({self.name!r}, {self.location!r}{''.join(given)})"


@dataclass(frozen=True, init=False)
class Shipment:
    """Goods that one vehicle collects at `pickup` and later hands over at `delivery`.

    The load, skills, priority, prize and preferred vehicles belong to the shipment, not to its two stops.
    `max_ride` limits the time from the end of service at the pickup to its start at the delivery.
    """

    pickup: Stop
    delivery: Stop
    amount: tuple[float, ...]
    skills: frozenset[Name]
    priority: int
    prize: float | None
    max_ride: float | None = None
    preferred: frozenset[Name] = frozenset()
    preferred_penalty: float | None = None

    def __init__(
        self,
        pickup: Stop,
        delivery: Stop,
        *,
        amount: AmountLike = (),
        skills: Iterable[Name] | Name = (),
        priority: int = 0,
        prize: float | None = None,
        max_ride: DurationLike | None = None,
        preferred: Iterable[Name] | Name = (),
        preferred_penalty: float | None = None,
    ) -> None:
        if not (isinstance(pickup, Stop) and isinstance(delivery, Stop)):
            raise InputError("a shipment's pickup and delivery must each be a Stop")
        with located(f"shipment from {pickup.name!r} to {delivery.name!r}"):
            for end in (pickup, delivery):
                if end.preferred or end.preferred_penalty is not None:
                    raise InputError("give the preferred vehicles on the shipment, not its stops")
                terms = any(getattr(end, term.name) != term.default for term in SHARED_BY_ENDS)
                if end.demand or end.pickup or end.skills or terms:
                    raise InputError("give amount, skills, priority and prize on the shipment, not its stops")
            vars(self).update(
                fields.checked(SHIPMENT_FIELDS, locals()),
                pickup=pickup,
                delivery=delivery,
                amount=values.load(amount, "amount"),
                preferred=values.preferred(preferred),
                skills=values.skills(skills),
            )


def _durations_by_type(given: Mapping[str, DurationLike] | None, what: str) -> dict[str, float]:
    return {key: values.duration(item, what) for key, item in values.mapping(given, what).items()}
