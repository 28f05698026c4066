"""The traffic that some routes meet, and what it makes of their legs."""

from __future__ import annotations

import numpy as np

from shiftroute.problem.columns import Floats
from shiftroute.timing.itineraries import Itineraries
from shiftroute.timing.segments import Positions, offsets_of


class Periods:
    """Those of each profile, end to end. Times count from `origin`."""

    def __init__(self, routes: Itineraries, origin: float) -> None:
        self._routes = routes
        met = [routes.problem._traffic[vehicle] for vehicle in routes.terms.used.tolist()]
        profiles = list(dict.fromkeys(filter(None, met)))
        numbers = [profiles.index(traffic) if traffic else -1 for traffic in met]
        self.profile = np.array(numbers, np.intp)[routes.terms.which]
        """Of each route, or -1 where it meets no traffic."""
        self.offsets = offsets_of([len(traffic.starts) for traffic in profiles])
        self.starts = np.concatenate([[], *(traffic.starts for traffic in profiles)]) - origin
        self.ends = np.roll(self.starts, -1)
        self.ends[self.offsets[1:] - 1] = np.inf
        self.factors = np.concatenate([[], *(traffic.factors for traffic in profiles)])
        each = [table for traffic in profiles for table in traffic.tables]
        numbered = {table: number for number, table in enumerate(dict.fromkeys(filter(None, each)))}
        self.tables = list(numbered)
        self._table = np.array([numbered[table] if table else -1 for table in each], np.intp)

    def at(self, calls: Positions, moments: Floats) -> Positions:
        """The period that each moment is in, on the route of its call."""
        profile, result = self.profile[self._routes.route[calls]], np.zeros(len(calls), np.intp)
        for number, (first, last) in enumerate(zip(self.offsets, self.offsets[1:], strict=False)):
            own = profile == number
            result[own] = first + self.starts[first + 1 : last].searchsorted(moments[own], "right")
        return result

    def legs(self, calls: Positions, periods: Positions) -> Floats:
        """How long the whole leg to each call takes, at the pace of its period."""
        routes, table = self._routes, self._table[periods]
        legs: Floats = routes.driving[calls] * self.factors[periods]
        for number in np.unique(table[table >= 0]).tolist():
            own = (table == number) & ~routes.no_road[calls]
            times = self.tables[number].between(routes.origin[calls[own]], routes.place[calls[own]])
            legs[own] = times / routes.terms["speed_factor"][routes.route[calls[own]]]
        return legs
