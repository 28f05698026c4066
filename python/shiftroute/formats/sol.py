"""VRPLIB solutions: the k-th `Route` line lists the nodes that the k-th vehicle visits."""

from __future__ import annotations

import bisect
import itertools
import re
from collections.abc import Iterator

import numpy as np

from shiftroute.errors import InputError, OutputError, warn
from shiftroute.formats.files import PathLike
from shiftroute.formats.number_lines import quoted, read_plain_text
from shiftroute.plan import NamedRoute, Plan
from shiftroute.problem import Problem, Reload, Step
from shiftroute.problem.vehicle import StepLike

_MAX_LINES = 10_000_000
_ROUTE = re.compile(r"route[ \t#]*(\d{0,18})[ \t]*:(.*)", re.I | re.A)
_MEANT_AS_ROUTE = re.compile(r"route(?![a-z])|[a-z]+[ \t]*#[ \t]*\d+[ \t]*:?[\d \t]*$", re.I | re.A)


class Numbering:
    """Nodes are the problem's own location indices where those tell its stops and depots apart.

    Otherwise the depots come first, and then the stops in their order.
    """

    def __init__(self, problem: Problem) -> None:
        fleet, places = problem._fleet, problem._columns.place
        used = {*fleet.start.tolist(), *fleet.end.tolist(), *itertools.chain(*fleet.reload_places)}
        depots = sorted(used - {-1})
        visits = np.bincount(np.concatenate([places, np.array(depots, places.dtype)]))
        own = problem._places.indexed and visits.max(initial=0) <= 1
        self.of_stop = places if own else len(depots) + np.arange(len(places))
        self.of_depot = {place: place if own else node for node, place in enumerate(depots)}


def check_problem(problem: Problem) -> None:
    if len(problem.vehicles) > 1 and (lines := _first_lines(problem)[-1]) > _MAX_LINES:
        raise OutputError(f"a .sol file has a line for each vehicle, and {lines:,} are too many")


def render_plan(plan: Plan) -> bytes:
    check_problem(plan.problem)
    problem, fleet, arrays = plan.problem, plan.problem._fleet, plan._arrays
    numbering, firsts = Numbering(problem), _first_lines(problem)
    mixed = len(problem.vehicles) > 1
    routes: dict[int, str] = {}
    for route, (vehicle, number) in enumerate(
        zip(arrays.vehicle.tolist(), arrays.number.tolist(), strict=True)
    ):
        line = firsts[vehicle] + number - 1 if mixed else route
        if mixed and line >= firsts[vehicle + 1]:
            name = problem.vehicles[vehicle].name
            raise OutputError(
                f"a .sol file cannot hold more routes for {name!r} than there are such vehicles"
            )
        visits = arrays[route]
        nodes = numbering.of_stop[np.maximum(visits, 0)]
        for position in np.flatnonzero(visits < 0):
            nodes[position] = numbering.of_depot[fleet.reload_places[vehicle][-1 - visits[position]]]
        listed = nodes.tolist()
        start, end = (numbering.of_depot.get(ends.item(vehicle)) for ends in (fleet.start, fleet.end))
        if listed[0] == start or listed[-1] == end:  # or that reload would be read as the route's own end
            listed = [node for node in (start, *listed, end) if node is not None]
        routes[line] = " " + " ".join(map(str, listed))
    lines = [f"Route #{k + 1}:{routes.get(k, '')}\n" for k in range(firsts[-1] if mixed else len(routes))]
    cost = f"{plan.cost + plan.missed_prizes:.6f}".rstrip("0").rstrip(".")
    return "".join([*lines, f"Cost: {cost}\n"]).encode()


def read_routes(path: PathLike, problem: Problem) -> list[NamedRoute]:
    columns, fleet = problem._columns, problem._fleet
    numbering, firsts = Numbering(problem), _first_lines(problem)
    rows = dict(zip(numbering.of_stop.tolist(), itertools.count(), strict=False))
    depots = {node: place for place, node in numbering.of_depot.items()}
    last = max([*rows, *depots], default=0)

    def step(node: int) -> StepLike:
        if (row := rows.get(node)) is not None:
            return Step(columns.names[row], columns.kind(row)) if problem.shipments else columns.names[row]
        if node in depots:
            return Reload(problem._places.location(depots[node]))
        return f"node {node}"

    routes, misnumbered = [], ""
    for k, (where, label, nodes) in enumerate(_route_lines(path)):
        if not problem.vehicles:
            raise InputError(f"{where}: the problem has no vehicles")
        # Routes past the fleet's end go to its last kind of vehicle, so that `check` can name the excess.
        vehicle = min(bisect.bisect_right(firsts, k), len(problem.vehicles)) - 1
        if label and int(label) != k + 1 and len(problem.vehicles) > 1:
            misnumbered = misnumbered or f"{where}: route {label} is taken as vehicle {k + 1}'s"
        # Some solvers write the depot at both ends.
        if nodes and depots.get(nodes[0]) == fleet.start[vehicle]:
            del nodes[0]
        if nodes and depots.get(nodes[-1]) == fleet.end[vehicle]:
            del nodes[-1]
        steps = [step(node) for node in nodes]
        if max(nodes, default=0) > last:
            where += f" (nodes count from 0 to {last})"
        routes.append(NamedRoute(problem.vehicles[vehicle].name, steps, k - firsts[vehicle] + 1, where))
    if misnumbered:
        warn(f"{misnumbered}, because each vehicle has a line in turn, an empty one if it is unused")
    return routes


def _first_lines(problem: Problem) -> list[int]:
    """The line of each kind of vehicle's first route, from 0, and then the size of the fleet."""
    return [0, *itertools.accumulate(vehicle.count for vehicle in problem.vehicles)]


def _route_lines(path: PathLike) -> Iterator[tuple[str, str, list[int]]]:
    is_plan = False
    for number, raw in enumerate(read_plain_text(path).split("\n"), 1):
        line, where = raw.strip(), f"{path}, line {number}"
        if match := _ROUTE.fullmatch(line):
            words = match[2].split()
            for word in words:
                if not (word.isascii() and word.isdigit() and len(word) < 19):
                    raise InputError(f"{where}: {quoted(word)} is not a node's number")
            yield where, match[1], [int(word) for word in words]
        elif line and (not line[0].isalpha() or _MEANT_AS_ROUTE.match(line)):
            raise InputError(f"{where}: expected a line like 'Route #1: 3 1 2', found {quoted(line)}")
        is_plan = is_plan or bool(match) or line.lower().startswith("cost")
    if not is_plan:
        raise InputError(f"{path}: not a plan: it has no line like 'Route #1: 3 1 2'")
