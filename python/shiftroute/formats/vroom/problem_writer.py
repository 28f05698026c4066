"""A problem as JSON, in VROOM's own keys wherever they are enough."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from shiftroute.formats.json_output import Block, Rows, file_pairs, rendered
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.plan_rules import written_rules
from shiftroute.formats.vroom.rates import HOUR, per_many, written_costs, written_speed
from shiftroute.formats.vroom.sites import Locator
from shiftroute.formats.vroom.tables import table_rows, whole_table
from shiftroute.formats.vroom.versions import version_of
from shiftroute.problem import Break, Problem, Reload
from shiftroute.problem.columns import Floats
from shiftroute.problem.fields import STOP_FIELDS, VEHICLE_FIELDS
from shiftroute.problem.values import Name, plain
from shiftroute.travel.base import Travel
from shiftroute.travel.euclidean import Euclidean
from shiftroute.travel.matrix import Matrix
from shiftroute.travel.straight_line import StraightLine


def render_problem(problem: Problem) -> bytes:
    sources = _stored_travel(problem)
    one = not isinstance(problem.travel, Mapping) and len(sources) == 1
    by_index = not problem._places.indexed and any(isinstance(s, Matrix) for s in sources.values())
    locator = Locator(problem, by_index=by_index)
    jobs, shipments = _tasks(problem, locator)
    described = Block({profile: _described(source) for profile, source in sources.items()})
    origin = problem._source
    optional = {"timezone": problem._time.zone, "name": problem.name, "extra_columns": origin.extra_columns}
    words = {"load_labels": origin.load_labels, "load_units": origin.load_units}
    optional |= {key: by_dimension for key, by_dimension in words.items() if any(by_dimension)}
    document = Block(format_version=version_of(problem), clock=problem._time.kind)
    document.update({key: value for key, value in optional.items() if value})
    document["vehicles"] = Rows(_vehicle(problem, at, locator) for at in range(len(problem.vehicles)))
    document["jobs"] = jobs
    if shipments:
        document["shipments"] = shipments
    matrices = {profile: _tables(each) for profile, each in sources.items() if isinstance(each, Matrix)}
    document.update(written_rules(problem, matrices, next(iter(sources)) if one else None))
    document.update({"travel": next(iter(described.values()))} if one else {"profiles": described})
    if matrices:
        document["matrices"] = Block(matrices)
    return rendered(document)


def _stored_travel(problem: Problem) -> dict[str, Travel]:
    """Road times are stored as a matrix, so that opening a file never calls a server or needs a map."""
    if isinstance(problem.travel, Mapping):
        given = dict(problem.travel)
    else:
        profiles = [schema.DEFAULT_PROFILE if v.profile is None else v.profile for v in problem.vehicles]
        given = dict(zip(profiles, problem._travels, strict=True))
        if len(given) != 1 and len({id(source) for source in given.values()}) <= 1:
            given = {schema.DEFAULT_PROFILE: next(iter(given.values()), problem.travel)}
    resolved = {id(source): legs for source, legs in zip(problem._travels, problem._legs, strict=True)}
    places = problem._places
    stored: dict[str, Travel] = {}
    for profile, source in given.items():
        if isinstance(source, (Matrix, Euclidean, StraightLine)):
            stored[profile] = source
        elif legs := resolved.get(id(source)):
            stored[profile] = Matrix(
                whole_table(legs.duration, places.count),
                None if legs.distance is None else whole_table(legs.distance, places.count),
                coordinates=places.coordinates,
                geographic=places.geographic,
            )
    return stored or {schema.DEFAULT_PROFILE: StraightLine()}


def _described(source: Travel) -> schema.Travel:
    if isinstance(source, StraightLine):
        return schema.Travel("straight_line", speed_kmh=source.speed_kmh)
    pairs = None if source._points is None else file_pairs(source._points, source._geographic)
    if isinstance(source, Euclidean):
        return schema.Travel("euclidean", rounding=source.rounding, coordinates=pairs)
    return schema.Travel("matrix", geographic=source._geographic, coordinates=pairs)


def _tables(matrix: Matrix) -> Block:
    tables = {"durations": matrix.durations, "distances": matrix.distances, "costs": matrix.tolls}
    return Block({key: table_rows(table) for key, table in tables.items() if table is not None})


def _tasks(problem: Problem, locator: Locator) -> tuple[Rows, Rows]:
    columns = problem._columns
    place, offsets = columns.place.tolist(), columns.window_offsets.tolist()
    windows, demand, pickup, carried = map(
        _listed, (columns.windows, columns.demand, columns.pickup, columns.carried)
    )
    own, shared = (
        {
            f.key: [f.default if value == f.default else value for value in _listed(getattr(columns, f.name))]
            for f in STOP_FIELDS
            if f.key and f.of_shipment == of_shipment and f.is_given(getattr(columns, f.name))
        }
        for of_shipment in (False, True)
    )
    skills = [_in_order(names) or None for names in columns.skill_sets]
    preferred = [_in_order(names) for names in columns.preferred_sets]
    penalties, rides = _listed(columns.preferred_penalty), _listed(columns.max_ride)
    service_by_row, setup_by_row = _by_row(columns.service_per_type), _by_row(columns.setup_per_type)

    def task(row: int) -> dict[str, Any]:
        pair, index = locator.site(row, place[row])
        its_windows = windows[offsets[row] : offsets[row + 1]]
        return {
            "id": columns.names[row],
            "description": columns.descriptions.get(row, ""),
            "location": pair,
            "location_index": index,
            "setup_per_type": setup_by_row.get(row),
            "service_per_type": service_by_row.get(row),
            "time_windows": None if its_windows == [[None, None]] else its_windows,
            "extra": columns.extras.get(row),
            **{key: column[row] for key, column in own.items()},
        }

    def terms(row: int) -> dict[str, Any]:
        usual, penalty = preferred[columns.preferred_set[row]], penalties[row]
        return {
            "skills": skills[columns.skill_set[row]],
            "preferred": schema.Preferred(usual, penalty) if usual or penalty is not None else None,
            **{key: column[row] for key, column in shared.items()},
        }

    jobs = Rows(
        schema.Job(
            **task(row),
            **terms(row),
            delivery=demand[row] or None,
            pickup=pickup[row] if any(pickup[row]) else None,
        )
        for row in range(columns.plain)
    )
    shipments = Rows(
        schema.Shipment(
            schema.Task(**task(row)),
            schema.Task(**task(row + 1)),
            amount=carried[row] or None,
            **{"max_ride": rides[row + 1]},
            **terms(row),
        )
        for row in range(columns.plain, len(columns), 2)
    )
    return jobs, shipments


def _vehicle(problem: Problem, position: int, locator: Locator) -> schema.Vehicle:
    vehicle, fleet = problem.vehicles[position], problem._fleet
    start, start_index = locator.site((position, "start"), fleet.start.item(position))
    end, end_index = locator.site((position, "end"), fleet.end.item(position))
    speed_factor, exact_speed = written_speed(vehicle.speed_factor)
    after = vehicle.overtime_after
    rests = [
        schema.Rest(rest.after, rest.duration, "driving" if rest.counts == "driving" else "duty")
        for rest in vehicle._rests
    ]
    reloads = enumerate(zip(vehicle.reloads, fleet.reload_places[position], strict=True))
    return schema.Vehicle(
        vehicle.name,
        **{scalar.key: getattr(vehicle, scalar.name) for scalar in VEHICLE_FIELDS if scalar.key},
        profile=vehicle.profile,
        start=start,
        start_index=start_index,
        end=end,
        end_index=end_index,
        capacity=_open_ended(vehicle.capacity),
        skills=_in_order(vehicle.skills) or None,
        allowed=None if vehicle.allowed is None else _in_order(vehicle.allowed),
        time_window=_open_ended(vehicle.hours),
        speed_factor=plain(speed_factor),
        exact_speed=exact_speed,
        costs=written_costs(vehicle, problem._legs[position].toll is not None),
        overtime=None if after is None else schema.Overtime(after, per_many(vehicle.costs.overtime, HOUR)),
        breaks=[_break(pause) for pause in vehicle.breaks],
        rest=rests[0] if len(rests) == 1 else rests or None,
        reloads=[
            schema.Reload(*locator.site((position, k), at), r.service, _windows(r), r.name)
            for k, (r, at) in reloads
        ],
        steps=list(_steps(problem, position)),
        extra=dict(vehicle.extra) or None,
    )


def _break(pause: Break) -> schema.Break:
    return schema.Break(
        pause.name,
        pause.description,
        pause.duration,
        _windows(pause),
        _open_ended(pause.max_load),
        pause.only_on_duty,
        pause.interrupts,
    )


def _windows(owner: Break | Reload) -> list[schema.Window] | None:
    return [_open_ended(window) for window in owner.windows] or None


def _steps(problem: Problem, position: int) -> Iterator[schema.Step]:
    columns, locked = problem._columns, len(problem._fleet.locked[position])
    for number, visit in enumerate(problem._fleet.steps[position]):
        if visit < 0:
            yield schema.Step("reload", -1 - visit, number < locked)
        else:
            kind = columns.kind(visit)
            yield schema.Step("job" if kind == "stop" else kind, columns.names[visit], number < locked)


def _listed(column: Floats) -> Any:
    """As nested lists, with whole numbers as ints and None for what is not finite."""
    if column.dtype.kind != "f":
        return column.tolist()
    result = column.astype(object)
    whole = (column == np.floor(column)) & (np.abs(column) < 2**53)
    result[whole] = column[whole].astype(np.int64)
    result[~np.isfinite(column)] = None
    return result.tolist()


def _open_ended(numbers: Sequence[float] | None) -> Any:
    return None if numbers is None else [None if math.isinf(number) else number for number in numbers]


def _in_order(names: Iterable[Name]) -> list[Name]:
    return sorted(names, key=lambda name: (isinstance(name, str), name))


def _by_row(by_type: Mapping[str, Mapping[int, float]]) -> dict[int, dict[str, float]]:
    result: dict[int, dict[str, float]] = {}
    for vehicle_type, times in by_type.items():
        for row, time in times.items():
            result.setdefault(row, {})[vehicle_type] = time
    return result
