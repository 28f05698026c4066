"""What a user describes: stops, vehicles and the problem that holds them."""

from shiftroute.problem.drivers import Driver
from shiftroute.problem.problem import Problem
from shiftroute.problem.relations import Relation
from shiftroute.problem.source import Source
from shiftroute.problem.stop import Shipment, Stop
from shiftroute.problem.traffic import Period
from shiftroute.problem.vehicle import Break, Costs, Reload, Rest, Step, Vehicle

__all__ = [
    "Break",
    "Costs",
    "Driver",
    "Period",
    "Problem",
    "Relation",
    "Reload",
    "Rest",
    "Shipment",
    "Source",
    "Step",
    "Stop",
    "Vehicle",
]
