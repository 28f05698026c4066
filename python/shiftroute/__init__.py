"""Vehicle routing for fleets whose drivers work limited shifts.

Whatever is not in `__all__` is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shiftroute.addresses.extract import Addresses
    from shiftroute.addresses.match import Match
    from shiftroute.addresses.nominatim import Nominatim
    from shiftroute.booking.bookings import Bookings, Quote
    from shiftroute.entry.checking import check
    from shiftroute.entry.solving import construct, select, solve
    from shiftroute.entry.what_if import Comparison, what_if
    from shiftroute.errors import (
        InputError,
        Interrupted,
        OutputError,
        ServiceError,
        ShiftrouteError,
        ShiftrouteWarning,
    )
    from shiftroute.formats import read
    from shiftroute.plan import (
        Change,
        Event,
        Move,
        Plan,
        Progress,
        Route,
        Statistics,
        Unserved,
        Violation,
        Visit,
    )
    from shiftroute.problem import (
        Break,
        Costs,
        Driver,
        Period,
        Problem,
        Relation,
        Reload,
        Rest,
        Shipment,
        Stop,
        Vehicle,
    )
    from shiftroute.scenarios.scenario import Scenario
    from shiftroute.travel.euclidean import Euclidean
    from shiftroute.travel.matrix import Matrix
    from shiftroute.travel.osrm import Osrm
    from shiftroute.travel.roads import Roads
    from shiftroute.travel.straight_line import StraightLine

__version__ = "0.1.0"

__all__ = [
    "Addresses",
    "Bookings",
    "Break",
    "Change",
    "Comparison",
    "Costs",
    "Driver",
    "Euclidean",
    "Event",
    "InputError",
    "Interrupted",
    "Match",
    "Matrix",
    "Move",
    "Nominatim",
    "Osrm",
    "OutputError",
    "Period",
    "Plan",
    "Problem",
    "Progress",
    "Quote",
    "Relation",
    "Reload",
    "Rest",
    "Roads",
    "Route",
    "Scenario",
    "ServiceError",
    "ShiftrouteError",
    "ShiftrouteWarning",
    "Shipment",
    "Statistics",
    "Stop",
    "StraightLine",
    "Unserved",
    "Vehicle",
    "Violation",
    "Visit",
    "check",
    "construct",
    "read",
    "select",
    "solve",
    "what_if",
]

# Names load on first use, so that `shiftroute --help` never waits for NumPy.
_NAMES_BY_MODULE = {
    "addresses.extract": "Addresses",
    "addresses.match": "Match",
    "addresses.nominatim": "Nominatim",
    "booking.bookings": "Bookings Quote",
    "entry.checking": "check",
    "entry.solving": "construct select solve",
    "entry.what_if": "Comparison what_if",
    "errors": "InputError Interrupted OutputError ServiceError ShiftrouteError ShiftrouteWarning",
    "formats": "read",
    "plan": "Change Event Move Plan Progress Route Statistics Unserved Violation Visit",
    "problem": "Break Costs Driver Period Problem Relation Reload Rest Shipment Stop Vehicle",
    "scenarios.scenario": "Scenario",
    "travel.euclidean": "Euclidean",
    "travel.matrix": "Matrix",
    "travel.osrm": "Osrm",
    "travel.roads": "Roads",
    "travel.straight_line": "StraightLine",
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'shiftroute' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"shiftroute.{_MODULE_OF[name]}"), name)
        return value
