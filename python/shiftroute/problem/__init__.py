"""What a user describes: stops, vehicles and the problem that holds them."""

from shiftroute.problem.problem import Problem
from shiftroute.problem.source import Source
from shiftroute.problem.stop import Shipment, Stop
from shiftroute.problem.vehicle import Break, Costs, Reload, Rest, Step, Vehicle

__all__ = ["Break", "Costs", "Problem", "Reload", "Rest", "Shipment", "Source", "Step", "Stop", "Vehicle"]
