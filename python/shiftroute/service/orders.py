"""A new order and its quotes, in the keys of a problem's JSON."""

from __future__ import annotations

import numpy as np

from shiftroute.booking.bookings import Quote
from shiftroute.booking.order import stops_of
from shiftroute.errors import InputError, located
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.keys import fitted
from shiftroute.formats.vroom.sites import Sites
from shiftroute.formats.vroom.tasks import Tasks
from shiftroute.problem import Problem, Shipment, Stop
from shiftroute.problem.values import plain
from shiftroute.service.context import Document


class Order:
    def __init__(self, problem: Problem, job: Document | None, shipment: Document | None) -> None:
        if (job is None) == (shipment is None):
            raise InputError("the request needs either a job or a shipment")
        self._key, self._entry = ("shipments", shipment or {}) if job is None else ("jobs", job)
        places = problem._places
        with located("the order"):
            document = fitted({self._key: [self._entry]}, schema.Document, "the order")
            sites = Sites(document, tasks := Tasks(document))
            if places.indexed:
                locations = sites.as_indices(places.count).tolist()
            else:
                points = sites.as_points(places.geographic, "the problem has no matrix")
                locations = list(map(tuple, points.tolist()))
            columns = tasks.columns(np.zeros(len(locations), np.int32), problem._columns.dims)
        stops = [columns.stop(row, location, problem._time) for row, location in enumerate(locations)]
        self.job: Stop | Shipment = columns.shipment(0, *stops) if job is None else stops[0]

    def added_to(self, problem: Document, quote: Quote) -> Document:
        """With its windows cut down to the slot that was promised."""
        assert quote._job is not None
        entries = [self._entry] if self._key == "jobs" else [self._entry["pickup"], self._entry["delivery"]]
        for entry, stop in zip(entries, stops_of(quote._job), strict=True):
            if stop.windows:
                entry["time_windows"] = [list(map(plain, window)) for window in stop.windows]
        return problem | {self._key: [*(problem.get(self._key) or ()), self._entry]}


def described(quote: Quote) -> Document:
    entry = {"slot": quote.slot and list(map(plain, quote.slot)), "fits": quote.fits}
    if quote.vehicle is None:
        return entry | {"reason": quote.reason, "detail": quote.detail}
    return entry | {"vehicle": quote.vehicle.name, "number": quote.number, "added_cost": quote.added_cost}
