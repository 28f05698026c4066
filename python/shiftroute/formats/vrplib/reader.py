"""From a VRPLIB file's keys to a Problem."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError, located, warn
from shiftroute.formats.files import PathLike
from shiftroute.formats.number_lines import quoted
from shiftroute.formats.scoring import Objective, Scoring, all_whole
from shiftroute.formats.vrplib.edge_weight_types import TABULATED, longitudes_and_latitudes, tabulate
from shiftroute.formats.vrplib.edge_weights import read_matrix
from shiftroute.formats.vrplib.fleet import SCALED_KEYS, FleetRows
from shiftroute.formats.vrplib.nodes import Nodes, read_nodes
from shiftroute.formats.vrplib.sections import Sections
from shiftroute.problem import Problem, Shipment, Stop
from shiftroute.problem.columns import Floats
from shiftroute.travel.euclidean import Euclidean, Rounding
from shiftroute.travel.matrix import Matrix

MAX_NODES = 50_000_000
_ON_A_PLANE = ("EUC_2D", "EXACT_2D", "FLOOR_2D")
_ONE_VEHICLE = {"TSP", "ATSP", "TSPTW", "PDTSP"}
_OPEN_ROUTES = {"OVRP", "COVRP", "OVRPTW"}
_TOLD_BY_KEYS = re.compile(r"(A|C|D|MD|SD|HF|PC|MT)*VRP(TW|R|SPD|MPD)*|PDP(TW)?|FSM[A-Z]*|")
# These kinds have a rule that no key states.
_UNSUPPORTED_TYPES = {
    "VRPB": "all deliveries before any backhaul",
    "VRPBTW": "all deliveries before any backhaul",
    "CCVRP": "the sum of arrival times as the cost",
    "SDVRP": "split deliveries",
    "PDTSPF": "unloading in the order of loading",
    "PDTSPL": "unloading in the reverse order of loading",
    "1-PDTSP": "goods that any pickup may supply",
    "M-PDTSP": "goods that any pickup may supply",
    "SOP": "an order among the stops",
    "HCP": "a Hamiltonian cycle",
    "TOUR": "a tour rather than a problem",
}


def read_problem(
    path: PathLike, *, objective: Objective | None = None, rounding: Rounding | None = None
) -> Problem:
    sections = Sections(path)
    kind = _kind(sections)
    size = sections.count("DIMENSION", MAX_NODES)
    measure = _measure(sections)
    matrix, coordinates = _geometry(sections, measure, size)
    nodes = read_nodes(sections, size, kind)
    fleet = FleetRows(sections, nodes, default_count=1 if kind in _ONE_VEHICLE else size)
    scoring = Scoring(
        objective or "distance", rounding or _usual_rounding(measure, matrix, coordinates, nodes, fleet)
    )
    vehicles = fleet.vehicles(scoring, open_routes=kind in _OPEN_ROUTES)

    name = sections.word("NAME") or Path(path).stem
    with located(path):
        travel: Matrix | Euclidean
        if matrix is None:
            travel = Euclidean(coordinates, rounding="trunc" if measure == "FLOOR_2D" else scoring.rounding)
        else:
            matrix = scoring.rounded(matrix)
            travel = Matrix(matrix, matrix, coordinates=coordinates)
        if nodes.shipments:
            alone, shipments = _stops_and_shipments(nodes, scoring)
            problem = Problem(alone, vehicles, travel, shipments=shipments, name=name)
        else:
            stops, depots = np.flatnonzero(~nodes.is_depot), int(nodes.is_depot.sum())
            tables = {key: scoring.rounded(table[stops]) for key, table in nodes.columns.items()}
            columns = {key: table[:, 0] for key, table in tables.items()}
            problem = Problem.from_arrays(
                stops,
                vehicles,
                travel,
                names=range(depots, size) if nodes.is_depot[:depots].all() else stops,
                demand=tables.get("DEMAND"),
                pickup=tables.get("BACKHAUL"),
                service=columns.get("SERVICE_TIME", 0),
                windows=tables.get("TIME_WINDOW"),
                prize=_unless_zero(columns.get("PRIZE")),
                release=_unless_zero(columns.get("RELEASE_TIME")),
                name=name,
            )
    return problem._with_source(scoring.source("vrplib"))


def rounding_on_a_plane(path: PathLike) -> Rounding:
    """What a file of coordinates is read with by default."""
    sections = Sections(path)
    size, measure = sections.count("DIMENSION", MAX_NODES), _measure(sections)
    nodes = read_nodes(sections, size, _kind(sections))
    fleet = FleetRows(sections, nodes, default_count=size)
    return _usual_rounding(measure, *_geometry(sections, measure, size), nodes, fleet)


def _stops_and_shipments(nodes: Nodes, scoring: Scoring) -> tuple[list[Stop], list[Shipment]]:
    rows = {key: scoring.rounded(table).tolist() for key, table in nodes.columns.items()}

    def stop(node: int, demand: float = 0) -> Stop:
        windows = [rows["TIME_WINDOW"][node]] if "TIME_WINDOW" in rows else []
        return Stop(node, node, demand=demand, service=rows["SERVICE_TIME"][node][0], windows=windows)

    alone = np.setdiff1d(np.flatnonzero(~nodes.is_depot), nodes.shipments).tolist()
    return (
        [stop(node, rows["DEMAND"][node][0]) for node in alone],
        [Shipment(stop(a), stop(b), amount=rows["DEMAND"][a]) for a, b in nodes.shipments],
    )


def _kind(sections: Sections) -> str:
    kind = (sections.word("TYPE").upper().split() or [""])[0]
    if kind in _UNSUPPORTED_TYPES:
        raise sections["TYPE"].fault(None, f"{kind} means {_UNSUPPORTED_TYPES[kind]}, which is not supported")
    if kind not in _ONE_VEHICLE | _OPEN_ROUTES and not _TOLD_BY_KEYS.fullmatch(kind):
        warn(f"{sections.path}: TYPE {quoted(kind)} is unknown, so only the rules that its keys state apply")
    return kind


def _measure(sections: Sections) -> str:
    explicit = "EDGE_WEIGHT" in sections
    measure = sections.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if explicit else "EUC_2D").upper()
    if explicit and measure != "EXPLICIT":
        warn(
            f"{sections.path}: EDGE_WEIGHT_TYPE is {quoted(measure)}, but the matrix in EDGE_WEIGHT_SECTION "
            "is used; other solvers may measure between the coordinates"
        )
        return "EXPLICIT"
    if measure not in (known := (*_ON_A_PLANE, *TABULATED, "EXPLICIT")):
        cause = f"{quoted(measure)} is not supported; use one of {', '.join(known)}"
        raise sections["EDGE_WEIGHT_TYPE"].fault(None, cause)
    return measure


def _geometry(sections: Sections, measure: str, size: int) -> tuple[NDArray[Any] | None, Floats | None]:
    """The matrix if there is one, and the coordinates, which beside a matrix only serve for drawing."""
    if measure != "EXPLICIT":
        if not sections.is_section("NODE_COORD"):
            raise InputError(f"{sections.path}: NODE_COORD_SECTION is missing")
        points = sections.values("NODE_COORD", size, 2, signed=True)
        points = longitudes_and_latitudes(points) if measure == "GEO" else points
        return tabulate(sections, measure, points) if measure in TABULATED else None, points
    drawn = next((key for key in ("NODE_COORD", "DISPLAY_DATA") if key in sections), None)
    return read_matrix(sections, size), sections.values(drawn, size, 2, signed=True) if drawn else None


def _usual_rounding(
    measure: str, matrix: NDArray[Any] | None, coordinates: Floats | None, nodes: Nodes, fleet: FleetRows
) -> Rounding:
    """What each family of benchmarks is scored with. It never rounds away a fraction that the file states."""
    travel = coordinates if matrix is None else matrix
    assert travel is not None
    amounts = [column for key, column in fleet.columns.items() if key in SCALED_KEYS]
    if measure == "EXACT_2D" or not all_whole(*nodes.columns.values(), *amounts):
        return "exact"
    if measure == "FLOOR_2D":
        return "trunc"
    if not all_whole(travel):
        return "exact"
    if matrix is not None:
        return "round"
    mixed = any((column != column[0]).any() for column in fleet.columns.values())
    if mixed or nodes.shipments or fleet.columns.keys() & {"VEHICLES_MAX_DURATION", "DISTANCE"}:
        return "exact"
    return "dimacs" if "TIME_WINDOW" in nodes.columns else "round"


def _unless_zero(column: Floats | None) -> Floats | None:
    return None if column is None else np.where(column == 0, np.nan, column)
