"""A problem from a sheet of stops and a sheet of vehicles."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from shiftroute.addresses.extract import Addresses
from shiftroute.addresses.match import Finder
from shiftroute.errors import InputError, located
from shiftroute.formats.files import PathLike, same_file
from shiftroute.problem import Problem, Source
from shiftroute.travel.base import Travel
from shiftroute.travel.euclidean import Euclidean
from shiftroute.travel.roads import Roads
from shiftroute.travel.straight_line import StraightLine

from .depots import separate_depots
from .evidence import weigh_guesses
from .findings import Findings
from .fleet import FleetSheet, TravelScale
from .geography import check_geography, metres_per_unit
from .given_columns import GivenColumns
from .grid import Grid, quoted
from .grouping import group_lines
from .headers import FLEET, STOPS
from .loads import read_loads
from .lookup import look_up, stand_in_for_unfound
from .names import BY_POSITION, by_position
from .opening import choose_sheet, is_plainly_fleet, read_grids
from .places import Places, read_places, require_places
from .stops import StopSheet
from .table import Table
from .time_shapes import settle_time_shapes
from .timeline import Timeline
from .traffic import read_rushes, traffic_sheet, with_traffic
from .unused_rules import doubt_unused_rules

_Travels = Travel | Mapping[str, Travel]


def read_problem(
    path: PathLike,
    *,
    fleet: PathLike | None = None,
    travel: _Travels | None = None,
    columns: Mapping[str, str] | None = None,
    group_by: str | None = None,
    timezone: str | None = None,
    finish_in_window: bool = False,
    addresses: Finder | None = None,
    findings: Findings | None = None,
    apart: bool = False,
) -> Problem:
    """`findings` keeps what was made of the cells. With `apart`, a row with a count is so many vehicles."""
    findings, timeline = findings or Findings(), Timeline(timezone)
    stop_table, fleet_table, traffic = _open_tables(path, fleet, GivenColumns(columns), findings)
    findings.tables += stop_table, fleet_table
    rushes = read_rushes(traffic, findings) if traffic else []
    weigh_guesses(stop_table, fleet_table)
    settle_time_shapes(stop_table, fleet_table)
    finder = addresses or _map_of(travel)
    stop_places = look_up(read_places(stop_table, may_be_addresses=bool(finder)), finder)
    fleet_places, depots = separate_depots(stop_places, fleet_table, timeline, finder)
    loads = read_loads(stop_table, fleet_table)
    doubt_unused_rules(stop_table, fleet_table)
    group_lines(stop_table, group_by, stop_places, loads)
    require_places(stop_places)
    points = list(stop_places.points)
    unlocated = stand_in_for_unfound(stop_places, fleet_places)
    chosen, scale = _choose_travel(travel, stop_places, fleet_places)
    vehicle_sheet = FleetSheet(fleet_table, timeline, loads, has_speed=scale != TravelScale())
    stop_sheet = StopSheet(stop_table, timeline, loads, vehicle_sheet.types, points, unlocated)
    vehicle_sheet.resolve_stops(stop_sheet)
    if any(stop_sheet.prizes) and not vehicle_sheet.priced:
        stop_table.doubt('a prize counts as that many seconds of work, as the fleet has no "cost per hour"')
    timeline.settle()
    wanted = {name for names in stop_sheet.usual_drivers for name in names}
    roster = vehicle_sheet.roster(None if apart else wanted)
    findings.row_of_stop = {call.name: stop_table.row_numbers[call.row] for call in stop_sheet.calls}
    findings.raise_faults()

    hours = [shift.hours for shift in roster.shifts]
    working = min(opens for opens, _ in hours), max(closes for _, closes in hours)
    vehicles = vehicle_sheet.build(roster, fleet_places, depots, scale)
    rules = {"relations": stop_sheet.relations, "drivers": vehicle_sheet.drivers(roster)}
    times = stop_sheet.times(working, vehicle_sheet.hourly_cost(), finish_in_window=finish_in_window)
    make_columns = partial(stop_sheet.columns, times, roster.preferred(stop_table, stop_sheet.usual_drivers))
    calls = stop_sheet.calls
    locations = np.array([stop_places.points[call.row] for call in calls], np.float64).reshape(-1, 2)
    timeline.report()
    findings.finish()
    problem = Problem.__new__(Problem)
    with located(path):
        problem._assemble(locations, make_columns, set(), vehicles, chosen, Path(path).stem, **rules)
    former = by_position(stop_table, "stop", stop_sheet.names)
    former |= by_position(fleet_table, "vehicle", roster.names)
    source = Source(
        format="sheets",
        notes=tuple(sorted(findings.notes, key=lambda note: not note.startswith(f"{stop_table.grid}:"))),
        clock="dated" if timeline.dated else "clock",
        zone=timeline.zone,
        details={BY_POSITION: former} if former else {},
        extra_columns=tuple(stop_sheet.extras),
        load_units=tuple(load.unit for load in loads),
        load_labels=tuple(load.label for load in loads),
        weekdays=timeline.weekdays,
        depot_names=depots.names(),
        parts_of_jobs=frozenset(at for at, call in enumerate(calls) if call.is_helper or call.is_at_store),
    )
    problem = problem._with_source(source)
    with located(path):
        return with_traffic(problem, rushes) if rushes else problem


def _map_of(travel: _Travels | None) -> Finder | None:
    sources = travel.values() if isinstance(travel, Mapping) else [travel]
    return next(
        (Addresses(each.extract, cache=each.cache) for each in sources if isinstance(each, Roads)), None
    )


def _open_tables(
    path: PathLike, fleet: PathLike | None, given: GivenColumns, findings: Findings
) -> tuple[Table, Table, Grid | None]:
    """The stops, the fleet, and a sheet of traffic if the workbook has one."""
    grids = read_grids(path)
    traffic = traffic_sheet(grids) if len(grids) > 1 else None
    grids = [grid for grid in grids if grid is not traffic]
    if _is_plan(grids):
        raise InputError(f"{path}: this is a plan, where a sheet of stops is needed; name the stops first")
    stops = choose_sheet(grids, STOPS, given)
    if stops is None and len(grids) == 1 and is_plainly_fleet(grids[0], given):
        raise InputError(
            f"{path}: its headers are those of a fleet; name the stops first, and this after --fleet"
        )
    stops = stops or grids[0]
    apart = fleet is not None and not same_file(path, fleet)
    others = read_grids(fleet) if fleet is not None and apart else [g for g in grids if g is not stops]
    vehicles = choose_sheet(others, FLEET, given) or (others[0] if apart else None)
    stop_table = Table(stops, STOPS, findings, given.headers(STOPS))
    if vehicles is None:
        raise InputError(
            f'{path}: no vehicles. Name their file with --fleet (fleet= in Python), or add a sheet "fleet"; '
            "`shiftroute template` writes a workbook to start from"
        )
    tables = stop_table, Table(vehicles, FLEET, findings, given.headers(FLEET))
    for table in tables:
        if not len(table):
            raise InputError(f"{table.grid}: has no rows below its headers")
    given.apply(*tables)
    unread = [quoted(g.sheet) for g in grids + others if g.sheet and g is not stops and g is not vehicles]
    if unread:
        findings.notes.append(f"sheets not read: {', '.join(dict.fromkeys(unread))}")
    return *tables, traffic


def _is_plan(grids: list[Grid]) -> bool:
    """One that we wrote, whose starts, ends and breaks would be taken for stops."""
    ours = ["order", "kind", "stop", "arrival"]
    routes = grids[1:-1] if len(grids) > 2 and grids[0].sheet == "Summary" else grids
    routes = [grid for grid in routes if grid.sheet != "Hours"] or routes
    return all(any(ours in (row[:4], row[1:5]) for row in grid.rows[:5]) for grid in routes)


def _choose_travel(
    given: _Travels | None, stops: Places, fleet: list[Places]
) -> tuple[_Travels, TravelScale]:
    sources = list(given.values()) if isinstance(given, Mapping) else [given] if given else []
    if not all(isinstance(source, Travel) and source._size is None for source in sources):
        raise InputError(
            "a spreadsheet gives coordinates: its travel is StraightLine, Euclidean, Roads or Osrm"
        )
    if given and not any(source._geographic for source in sources):
        return given, TravelScale()
    metres = metres_per_unit([stops, *fleet], on_roads=bool(given))
    usual = StraightLine()
    if not given:
        note = (
            f"travel is estimated by straight lines, at {usual.speed_kmh} km/h unless a vehicle has a speed"
        )
        stops.table.findings.notes.append(note)
    if metres is not None:
        return Euclidean(), TravelScale(usual.speed_kmh, 3.6 * metres, metres)
    check_geography(stops, fleet)
    travel = given or usual
    return travel, TravelScale(travel.speed_kmh, travel.speed_kmh) if isinstance(
        travel, StraightLine
    ) else TravelScale()
