"""The construction's moves, with the user's stops and the names of the plan's routes."""

from __future__ import annotations

import numpy as np

from shiftroute import _core
from shiftroute.plan import Move, RouteArrays
from shiftroute.problem import values
from shiftroute.problem.names import route_name
from shiftroute.solver.vehicle_types import VehicleTypes, route_of_stops


def moves_of(
    outcome: _core.Outcome, types: VehicleTypes, plan: RouteArrays, earlier: RouteArrays | None
) -> tuple[Move, ...]:
    problem = types.problem
    names = {
        route: str(vehicle.name) if vehicle.count == 1 else route_name(vehicle.name, number)
        for route, (position, number) in _vehicles_of_routes(outcome, types, plan, earlier).items()
        for vehicle in [problem.vehicles[position]]
    }
    return tuple(
        Move(
            kind=kind,
            insertions=insertions,
            stop=problem._stop(stop),
            other=None if other < 0 else problem._stop(other),
            cost=values.plain(float(f"{cost:.12g}")),
            from_route=names.get(source),
            to_route=names.get(target),
        )
        for kind, insertions, stop, other, cost, source, target in outcome.moves
    )


def _vehicles_of_routes(
    outcome: _core.Outcome, types: VehicleTypes, plan: RouteArrays, earlier: RouteArrays | None
) -> dict[int, tuple[int, int]]:
    """A route goes by the vehicle that has most of its stops in the plan.

    One that was emptied goes by the vehicle that it started on, or else by an idle one of its type.
    """
    kinds, offsets, visits = outcome.moved_routes
    stops = len(types.problem._columns)
    vehicles, now_on = {}, route_of_stops(plan, stops)
    for route in range(len(kinds)):
        own = visits[offsets[route] : offsets[route + 1]]
        if len(homes := (homes := now_on[own[own >= 0]])[homes >= 0]):
            vehicles[route] = _vehicle(plan, int(np.bincount(homes).argmax()))
    taken = {_vehicle(plan, route) for route in range(len(plan))}
    if earlier is not None:
        was_on = route_of_stops(earlier, stops)
        for _, _, stop, other, _, source, target in outcome.moves:
            for moved, route in ((stop, source), (other, target)):
                if moved >= 0 and was_on[moved] >= 0:
                    vehicle, was_on[moved] = _vehicle(earlier, was_on.item(moved)), -1
                    if route not in vehicles and vehicle not in taken:
                        taken.add(vehicles.setdefault(route, vehicle))
    idle = {kind: types.idle(kind, taken) for kind in set(kinds.tolist()) - {-1}}
    for route, kind in enumerate(kinds.tolist()):
        if route not in vehicles and kind in idle and (spare := next(idle[kind], None)):
            vehicles[route] = spare
    return vehicles


def _vehicle(routes: RouteArrays, route: int) -> tuple[int, int]:
    return routes.vehicle.item(route), routes.number.item(route)
