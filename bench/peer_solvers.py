"""The other solvers, each on one thread.

A peer's `prepare` imports it and returns its search, which is what gets timed.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from whole_instance import Routes, WholeInstance

import shiftroute as sr

Search = Callable[[], Routes]


def _pyvrp(instance: WholeInstance, seconds: float, seed: int) -> Search:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    kinds, clients = instance.kinds, instance.clients
    depots = sorted({place for kind in kinds for place in (kind.depot, *kind.reloads)})
    accesses = list(dict.fromkeys(kind.allowed for kind in kinds))
    never = pyvrp.Client(0).tw_late  # Its own value for no limit.

    def matrix_for(allowed: frozenset[str | int] | None) -> Any:
        """PyVRP has no skills: a barred stop is one too far away to reach in time."""
        barred = [client.place for client in clients if allowed is not None and client.name not in allowed]
        matrix = instance.matrix.copy()
        matrix[:, barred] = matrix[barred, :] = 2 * instance.horizon
        np.fill_diagonal(matrix, 0)
        return matrix

    def search() -> Routes:
        matrices = [matrix_for(allowed) for allowed in accesses]
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in instance.matrix],
            clients=[
                pyvrp.Client(
                    client.place,
                    delivery=[client.demand],
                    service_duration=client.service,
                    tw_early=client.opens,
                    release_time=client.release,
                    prize=client.prize or 0,
                    required=client.prize is None,
                    tw_late=client.closes if instance.timed else never,
                )
                for client in clients
            ],
            depots=[pyvrp.Depot(place) for place in depots],
            vehicle_types=[
                pyvrp.VehicleType(
                    kind.count,
                    [kind.capacity],
                    depots.index(kind.depot),
                    depots.index(kind.depot),
                    fixed_cost=kind.fixed_cost,
                    tw_early=kind.opens,
                    unit_distance_cost=kind.per_distance,
                    unit_duration_cost=kind.per_duration,
                    profile=accesses.index(kind.allowed),
                    reload_depots=[depots.index(place) for place in kind.reloads],
                    tw_late=kind.closes if instance.timed or kind.allowed is not None else never,
                    shift_duration=kind.shift_limit if kind.shift_limit < instance.horizon else never,
                )
                for kind in kinds
            ],
            distance_matrices=matrices,
            duration_matrices=matrices,
        )
        best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
        return [
            (
                kinds[route.vehicle_type()].name,
                [clients[a.idx].name if a.is_client() else sr.Reload(depots[a.idx]) for a in route][1:-1],
            )
            for route in best.routes()
        ]

    return search


def _vroom(instance: WholeInstance, seconds: float, seed: int) -> Search:
    """At its highest exploration level. It takes no seed, and may finish before the limit."""
    import pandas  # noqa: F401  It reports routes in a DataFrame; the import is not its search time.
    import vroom

    instance.refuse(
        "prizes", "trips", "shift limits", "barred vehicles", "a cost on duration", "vehicle costs"
    )
    fleet, rows = instance.fleet(), instance.matrix.astype(np.uint32)

    def search() -> Routes:
        model = vroom.Input()
        model.set_durations_matrix("car", rows)
        for number, kind in enumerate(fleet):
            hours = vroom.TimeWindow(kind.opens, kind.closes) if instance.timed else None
            model.add_vehicle(
                vroom.Vehicle(
                    number, start=kind.depot, end=kind.depot, capacity=[kind.capacity], time_window=hours
                )
            )
        for number, client in enumerate(instance.clients):
            model.add_job(
                vroom.Job(
                    number,
                    client.place,
                    default_service=client.service,
                    delivery=vroom.Amount([client.demand]),
                    time_windows=[vroom.TimeWindow(client.opens, client.closes)] if instance.timed else [],
                )
            )
        steps = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
        return [
            (fleet[number].name, [instance.clients[job].name for job in jobs["id"]])
            for number, jobs in steps[steps["type"] == "job"].groupby("vehicle_id")
        ]

    return search


def _ortools(instance: WholeInstance, seconds: float, seed: int) -> Search:
    """Guided local search from parallel cheapest insertion. It takes no seed."""
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver.routing_enums_pb2 import FirstSolutionStrategy, LocalSearchMetaheuristic

    instance.refuse("trips")
    fleet, clients, horizon = instance.fleet(), instance.clients, instance.horizon
    # Its nodes: the stops, then the depots.
    depots = sorted({kind.depot for kind in fleet})
    places = [client.place for client in clients] + depots
    legs = instance.matrix[np.ix_(places, places)]
    homes = [len(clients) + depots.index(kind.depot) for kind in fleet]
    service = np.array([client.service for client in clients] + [0] * len(depots))
    # Stops are optional at a cost above any route's, since it often finds no first plan otherwise.
    dear = 10 * max(kind.fixed_cost + horizon * (kind.per_distance + kind.per_duration) for kind in fleet)

    def search() -> Routes:
        manager = pywrapcp.RoutingIndexManager(len(places), len(fleet), homes, homes)
        model = pywrapcp.RoutingModel(manager)
        demands = model.RegisterUnaryTransitVector([c.demand for c in clients] + [0] * len(depots))
        model.AddDimensionWithVehicleCapacity(demands, 0, [kind.capacity for kind in fleet], True, "load")
        times = model.RegisterTransitMatrix((legs + service[:, None]).tolist())
        model.AddDimension(times, horizon, horizon, False, "clock")
        clock = model.GetDimensionOrDie("clock")
        rates = {kind.per_distance for kind in fleet}
        arc_costs = {rate: model.RegisterTransitMatrix((rate * legs).tolist()) for rate in rates if rate}
        for number, kind in enumerate(fleet):
            for index in (model.Start(number), model.End(number)):
                clock.CumulVar(index).SetRange(kind.opens, kind.closes)
            if kind.shift_limit < horizon:
                clock.SetSpanUpperBoundForVehicle(kind.shift_limit, number)
            clock.SetSpanCostCoefficientForVehicle(kind.per_duration, number)
            model.SetFixedCostOfVehicle(kind.fixed_cost, number)
            if kind.per_distance:
                model.SetArcCostEvaluatorOfVehicle(arc_costs[kind.per_distance], number)
        for node, client in enumerate(clients):
            index = manager.NodeToIndex(node)
            clock.CumulVar(index).SetRange(client.opens, min(client.closes, horizon))
            model.AddDisjunction([index], dear if client.prize is None else client.prize)
            for number, kind in enumerate(fleet):
                if kind.allowed is not None and client.name not in kind.allowed:
                    model.VehicleVar(index).RemoveValue(number)
        settings = pywrapcp.DefaultRoutingSearchParameters()
        settings.first_solution_strategy = FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
        settings.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        settings.time_limit.FromTimedelta(timedelta(seconds=seconds))
        if not (solution := model.SolveWithParameters(settings)):
            return []

        def names(index: int) -> list[Any]:
            route = []
            while not model.IsEnd(index := solution.Value(model.NextVar(index))):
                route.append(clients[manager.IndexToNode(index)].name)
            return route

        return [(kind.name, names(model.Start(number))) for number, kind in enumerate(fleet)]

    return search


def _commiv(instance: WholeInstance, seconds: float, seed: int) -> Search:
    """It cools by iterations, so untimed trial runs find the number that fills the limit."""
    import commiv

    instance.refuse(
        "prizes", "trips", "barred vehicles", "a cost on duration", "a mixed fleet", "vehicle costs"
    )
    kind, clients = instance.kinds[0], instance.clients
    places = [kind.depot] + [client.place for client in clients]
    matrix = instance.matrix[np.ix_(places, places)]

    def run(iterations: int) -> Routes:
        solution = commiv.solve_vrptw(
            matrix,
            demand=[0] + [client.demand for client in clients],
            capacity=kind.capacity,
            ready=[kind.opens] + [client.opens for client in clients],
            due=[kind.closes] + [client.closes for client in clients],
            service=[0] + [client.service for client in clients],
            seed=seed,
            iters=iterations,
            max_vehicles=kind.count if iterations > 1 else 0,
            max_route_duration=kind.shift_limit if kind.shift_limit < instance.horizon else 0,
        )
        return [(kind.name, [clients[node - 1].name for node in route]) for route in solution.routes]

    def timed(iterations: int) -> float:
        began = time.perf_counter()
        run(iterations)
        return time.perf_counter() - began

    overhead, trial = timed(1), 30_000
    each = max(timed(trial) - overhead, 1e-3) / trial
    return lambda: run(max(2, int(seconds / each)))


@dataclass(frozen=True)
class Peer:
    package: str
    prepare: Callable[[WholeInstance, float, int], Search]


PEERS = {
    "pyvrp": Peer("pyvrp", _pyvrp),
    "vroom": Peer("pyvroom", _vroom),
    "ortools": Peer("ortools", _ortools),
    "commiv": Peer("commiv", _commiv),
}
