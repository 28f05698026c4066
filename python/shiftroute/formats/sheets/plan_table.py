"""A plan as rows under headers, the same for a driver's sheet and for the flat CSV."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shiftroute.plan import Plan, Route, Unserved, Visit
from shiftroute.plan.changes import label_of
from shiftroute.plan.overview import Overview, is_late
from shiftroute.problem import Stop
from shiftroute.problem.values import DAY, EPOCH, WEEKDAYS, Location, Window, is_missing
from shiftroute.travel.route_lines import directions_link

from .grid import cell_text
from .headers import PLAN
from .quantities import tidy
from .record import EXACT, HAPPENED, words_for
from .routes import reload_named


class Time(NamedTuple):
    minutes: int  # On the local clock.


class Link(NamedTuple):
    url: str
    text: str = "directions"


Value = str | float | Time | Link | dt.timedelta
Row = dict[str, Value]


class PlanTable:
    def __init__(self, plan: Plan) -> None:
        self.plan, self._problem = plan, plan.problem
        self.clock, self.overview = self._problem._time, Overview(plan)
        self.weekdays = self._problem._source.weekdays
        self._geographic = self._problem._places.geographic
        self._in_metres = self._geographic or self._problem._source.metres
        self._has_distance = any(legs.distance is not None for legs in self._problem._legs)
        self.distance_header = "distance (km)" if self._in_metres else "distance"
        self._wait = "wait (min)" if self.clock.in_seconds else "wait"
        self.late = "late (min)" if self.clock.in_seconds else "late"
        self.later = "later by (min)" if self.clock.in_seconds else "later by"
        self._axes = ("lat", "lon") if self._geographic else ("x", "y")
        self._loads, self._moved = self.amount_headers("load"), self.amount_headers("change")
        columns = self._problem._columns
        own = ["order", "kind", "stop", "arrival", self._wait, "start", "departure", "window"]
        own += ["late after", self.late] * bool(np.isfinite(columns.due).any())
        own += self._moved + self._loads + [self.distance_header] * self._has_distance
        own += ["description"] * bool(columns.descriptions)
        place = [*self._axes] if self._problem._places.coordinates is not None else []
        place += ["navigate"] * self._geographic
        keys = [
            *self._problem._source.extra_columns,
            *(key for row in columns.extras.values() for key in row),
        ]
        self._windows: dict[object, str] = {}
        self._extras = _free_headers(list(dict.fromkeys(keys)), [*own, *place, HAPPENED, EXACT])
        self.own_headers = list(self._extras.values())
        self.headers = own + self.own_headers + place + [HAPPENED, EXACT] * (plan.now is not None)
        past = plan._arrays.past
        self._cut_short = (
            {id(plan.routes[k]) for k in np.flatnonzero(past.cut_short).tolist()} if past else set()
        )

    def amount_headers(self, word: str) -> list[str]:
        dims = self._problem._columns.dims
        labels = self._problem._source.load_labels
        if not len(labels) == len(set(labels)) == dims:
            labels = tuple(str(dim + 1) if dims > 1 else "" for dim in range(dims))
        return [f"{word} ({label})" if label else word for label in labels]

    def route_name(self, route: Route) -> str:
        """Its usual name, unless that is the name of another vehicle too."""
        shared = (
            route.name != str(route.vehicle.name)
            and self._problem._vehicle_index.find(route.name) is not None
        )
        return f"{route.vehicle.name} #{route.number}" if shared else route.name

    def route_rows(self, route: Route) -> Iterator[Row]:
        order, before = 0, None
        for visit in route.visits:
            row: Row = {"kind": visit.kind, "stop": self._label(route, visit), **self._times(visit)}
            if visit.stop is not None and visit.kind in ("stop", "pickup", "delivery"):
                order += 1
                row |= {
                    "order": order,
                    **self._about(visit.stop, self.overview.of_its_day(route, visit.stop.windows)),
                }
            elif visit.kind == "reload":
                row["window"] = self._window_text(route.vehicle.reloads[visit._index].windows)
            if before and visit.load and before != visit.load:
                changes = (_amount(now - then) for now, then in zip(visit.load, before, strict=True))
                row.update(zip(self._moved, changes, strict=True))
            before = visit.load or before
            if self.plan.now is not None:
                is_down = visit.kind == "end" and id(route) in self._cut_short
                row[HAPPENED] = words_for("out_of_action") if is_down else visit.status or ""
                row[EXACT] = f"{visit.arrival!r} {visit.start!r} {visit.departure!r}"
            row.update(zip(self._loads, map(_amount, visit.load), strict=False))
            yield row | {self.distance_header: self.distance(visit.distance), **self._place(visit.location)}

    def day_rows(self) -> Iterator[Row]:
        """When the plan was made, and what was known of its vehicles then."""
        if past := self.plan._arrays.past:
            yield {
                "kind": "now",
                HAPPENED: f"planned again at {self.text(self.time(past.now))}",
                EXACT: repr(self.plan.now),
            }
            for event in past.events:
                until, exact = (
                    ("", "") if event.time is None else (self.text(self.time(event.time)), repr(event.time))
                )
                yield {
                    "vehicle": str(event.name),
                    "kind": "vehicle",
                    HAPPENED: words_for(event.kind, str(until)),
                    EXACT: exact,
                }

    def change_rows(self) -> Iterator[Row]:
        for change in self.plan.changes:
            row: Row = {
                "route": change.route,
                "change": change.kind,
                "visit": label_of(change),
                "from": change.moved_from or "",
            }
            yield row | ({self.later: self._minutes(change.later_by)} if change.later_by else {})

    def unserved_row(self, left: Unserved) -> Row:
        why: Row = {"kind": left.kind, "reason": left.reason.replace("_", " "), "detail": left.detail}
        location = None if left.reason == "address" else left.stop.location
        return why | self._about(left.stop, left.stop.windows) | self._place(location)

    def _times(self, visit: Visit) -> Row:
        if visit.kind in ("start", "end") and not visit.service:  # A start's service is its loading.
            key, time = (
                ("departure", visit.departure) if visit.kind == "start" else ("arrival", visit.arrival)
            )
            return {key: self.time(time)}
        arrival = self.time(visit.arrival)
        start = arrival if visit.start == visit.arrival else self.time(visit.start)
        row: Row = {"arrival": arrival, "start": start, "departure": self.time(visit.departure)}
        if visit.waiting:
            row[self._wait] = self._minutes(visit.waiting)
        if is_late(visit):
            row[self.late] = self._minutes(visit.lateness) or 0.1
        return row

    def _minutes(self, time: float) -> Value:
        return self.number(round(time / 60, 1) if self.clock.in_seconds else time)

    def _label(self, route: Route, visit: Visit) -> str:
        if visit.kind == "break":
            pause = route.vehicle.breaks[visit._index]
            return pause.description or ("" if pause.name is None else str(pause.name))
        name, reloads = self.overview.place_name(visit), route.vehicle.reloads
        if visit.kind == "reload" and len(reloads) > 1 and reload_named(reloads, name) != visit._index:
            return f"reload {visit._index + 1}"
        return name

    def _window_text(self, windows: Sequence[Window]) -> str:
        if (text := self._windows.get(key := tuple(windows))) is None:
            text = self._windows[key] = "; ".join(self._window(*each) for each in windows)
        return text

    def _about(self, stop: Stop, windows: Sequence[Window]) -> Row:
        row: Row = {
            "stop": str(stop.name),
            "description": stop.description,
            "window": self._window_text(windows),
        }
        if stop.due is not None:
            row["late after"] = self.time(stop.due)
        for key, value in stop.extra.items():
            if type(value) is str or not is_missing(value):
                row[self._extras[key]] = str(value)
        return row

    def _window(self, opens: float, closes: float) -> str:
        first, last = (self.text(self.time(time)) for time in (opens, closes))
        if math.isinf(closes) or math.isinf(opens):
            return f"after {first}" if math.isinf(closes) else f"before {last}"
        if (self.clock.dated or self.weekdays) and self.clock.local(opens) // DAY == self.clock.local(
            closes
        ) // DAY:
            last = str(last).rpartition(" ")[2]
        elif self.weekdays and not closes % DAY and opens < closes:
            last = f"{WEEKDAYS[int(closes // DAY - 1) % 7][:3]} " * (closes - opens > DAY) + "24:00"
        return f"{first} to {last}"

    def _place(self, location: Location | None) -> Row:
        known = self._problem._places.coordinates
        if location is None or known is None:
            return {}
        point = location if isinstance(location, tuple) else known[location].tolist()
        row: Row = dict(zip(self._axes, point, strict=True))
        return row | {"navigate": Link(directions_link(*point))} if self._geographic else row

    def time(self, seconds: float) -> Value:
        if self.clock.shows(seconds):
            return Time(math.floor(self.clock.local(seconds) / 60 + 0.5))
        return self.number(seconds)

    def distance(self, distance: float) -> Value:
        return self.number(round(distance / 1000, 1) if self._in_metres else distance)

    @staticmethod
    def number(number: float) -> Value:
        return tidy(round(number, 6)) if math.isfinite(number) else "no road"

    def text(self, value: Value) -> str | float:
        if isinstance(value, Time):
            minutes = value.minutes
            if self.clock.dated:
                return (EPOCH + dt.timedelta(minutes=minutes)).isoformat(" ", "minutes")
            if self.weekdays:
                return f"{WEEKDAYS[minutes // 1440 % 7][:3]} {minutes // 60 % 24:02}:{minutes % 60:02}"
            return f"{minutes // 60:02}:{minutes % 60:02}"
        if isinstance(value, dt.timedelta):
            return cell_text(value)
        return value.url if isinstance(value, Link) else value


def _amount(load: float) -> float:
    return load if type(load) is int else tidy(round(load, 9))


def _free_headers(keys: list[str], taken: list[str]) -> dict[str, str]:
    """The user's headers, changed only where they would be mistaken for ours."""
    headers, used = {}, {*taken, "detail"}
    for key in keys:
        header = key
        while header in used or ((column := PLAN.column(0, header)).field and column.rank == 0):
            header = f"your {header}"
        used.add(header)
        headers[key] = header
    return headers
