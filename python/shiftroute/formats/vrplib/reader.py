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
from shiftroute.formats.vrplib.edge_weights import read_matrix
from shiftroute.formats.vrplib.fleet import SCALED_KEYS, FleetRows
from shiftroute.formats.vrplib.nodes import Nodes, read_nodes
from shiftroute.formats.vrplib.sections import Sections
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.travel.euclidean import Euclidean, Rounding
from shiftroute.travel.matrix import Matrix

MAX_NODES = 50_000_000
_ONE_VEHICLE = {"TSP", "ATSP", "TSPTW"}
_OPEN_ROUTES = {"OVRP", "COVRP", "OVRPTW"}
_TOLD_BY_KEYS = re.compile(r"(A|C|D|MD|SD|HF|PC|MT)*VRP(TW|R|SPD)*|FSM[A-Z]*|")
# These kinds have a rule that no key states.
_UNSUPPORTED_TYPES = {
    "VRPB": "all deliveries before any backhaul",
    "VRPBTW": "all deliveries before any backhaul",
    "CCVRP": "the sum of arrival times as the cost",
    "SDVRP": "split deliveries",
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
    matrix, coordinates = _geometry(sections, size)
    nodes = read_nodes(sections, size)
    fleet = FleetRows(sections, nodes, default_count=1 if kind in _ONE_VEHICLE else size)
    scoring = Scoring(objective or "distance", rounding or _usual_rounding(matrix, coordinates, nodes, fleet))
    vehicles = fleet.vehicles(scoring, open_routes=kind in _OPEN_ROUTES)

    stops, depots = np.flatnonzero(~nodes.is_depot), int(nodes.is_depot.sum())
    tables = {key: scoring.rounded(table[stops]) for key, table in nodes.columns.items()}
    columns = {key: table[:, 0] for key, table in tables.items()}
    with located(path):
        travel: Matrix | Euclidean
        if matrix is None:
            travel = Euclidean(coordinates, rounding=scoring.rounding)
        else:
            matrix = scoring.rounded(matrix)
            travel = Matrix(matrix, matrix, coordinates=coordinates)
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
            name=sections.word("NAME") or Path(path).stem,
        )
    return problem._with_source(scoring.source("vrplib"))


def _kind(sections: Sections) -> str:
    kind = (sections.word("TYPE").upper().split() or [""])[0]
    if kind in _UNSUPPORTED_TYPES:
        raise sections["TYPE"].fault(None, f"{kind} means {_UNSUPPORTED_TYPES[kind]}, which is not supported")
    if kind not in _ONE_VEHICLE | _OPEN_ROUTES and not _TOLD_BY_KEYS.fullmatch(kind):
        warn(f"{sections.path}: TYPE {quoted(kind)} is unknown, so only the rules that its keys state apply")
    return kind


def _geometry(sections: Sections, size: int) -> tuple[NDArray[Any] | None, Floats | None]:
    """The matrix if there is one, and the coordinates, which beside a matrix only serve for drawing."""
    explicit = "EDGE_WEIGHT" in sections
    measure = sections.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if explicit else "EUC_2D").upper()
    if measure != "EXPLICIT" and not explicit:
        if measure != "EUC_2D":
            cause = f"{quoted(measure)} is not supported; use EUC_2D, or EXPLICIT with a matrix"
            raise sections["EDGE_WEIGHT_TYPE"].fault(None, cause)
        if not sections.is_section("NODE_COORD"):
            raise InputError(f"{sections.path}: NODE_COORD_SECTION is missing")
        return None, sections.values("NODE_COORD", size, 2, signed=True)
    drawn = next((key for key in ("NODE_COORD", "DISPLAY_DATA") if key in sections), None)
    return read_matrix(sections, size), sections.values(drawn, size, 2, signed=True) if drawn else None


def _usual_rounding(
    matrix: NDArray[Any] | None, coordinates: Floats | None, nodes: Nodes, fleet: FleetRows
) -> Rounding:
    """What each family of benchmarks is scored with. It never rounds away a fraction that the file states."""
    travel = coordinates if matrix is None else matrix
    assert travel is not None
    amounts = [column for key, column in fleet.columns.items() if key in SCALED_KEYS]
    if not all_whole(travel, *nodes.columns.values(), *amounts):
        return "exact"
    if matrix is not None:
        return "round"
    mixed = any((column != column[0]).any() for column in fleet.columns.values())
    if mixed or fleet.columns.keys() & {"VEHICLES_MAX_DURATION", "DISTANCE"}:
        return "exact"
    return "dimacs" if "TIME_WINDOW" in nodes.columns else "round"


def _unless_zero(column: Floats | None) -> Floats | None:
    return None if column is None else np.where(column == 0, np.nan, column)
