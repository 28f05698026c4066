"""Warns of what a problem allows, but nobody is likely to mean."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from shiftroute.errors import warn
from shiftroute.problem.columns import StopColumns
from shiftroute.problem.fleet import Fleet
from shiftroute.problem.names import MAX_SUGGESTIONS, suggestion
from shiftroute.problem.values import FIRST_DATE, LAST_DATE, Name
from shiftroute.problem.vehicle import Vehicle


def warn_of_likely_mistakes(columns: StopColumns, vehicles: Sequence[Vehicle], fleet: Fleet) -> None:
    _warn_of_misspelt_types(columns, vehicles)
    _warn_of_skills_written_two_ways(columns, vehicles)
    _warn_of_starts_in_1970(columns, vehicles, fleet)


def _warn_of_misspelt_types(columns: StopColumns, vehicles: Sequence[Vehicle]) -> None:
    """A type that is merely absent is no mistake: today's fleet may have none of it."""
    types = {vehicle.type for vehicle in vehicles if vehicle.type}
    untimed = sorted(types - columns.timed_types)
    for unknown in sorted(columns.timed_types - types)[:MAX_SUGGESTIONS]:
        if hint := suggestion(unknown, untimed):
            warn(f"stops have times for the type {unknown!r}, which no vehicle has{hint}")


def _warn_of_skills_written_two_ways(columns: StopColumns, vehicles: Sequence[Vehicle]) -> None:
    held = frozenset[Name]().union(*(vehicle.skills for vehicle in vehicles))
    spellings = {str(skill): skill for skill in held}
    for skill in sorted(frozenset[Name]().union(*columns.skill_sets) - held, key=str):
        if (other := spellings.get(str(skill))) is not None:
            warn(f"stops need the skill {skill!r}, but vehicles have {other!r}; write both the same way")
            return


def _warn_of_starts_in_1970(columns: StopColumns, vehicles: Sequence[Vehicle], fleet: Fleet) -> None:
    undated_vehicles = np.flatnonzero(fleet.opens == 0).tolist()
    if not undated_vehicles:
        return
    times = np.concatenate([columns.windows.ravel(), columns.moments(), fleet.opens, fleet.closes])
    known = times[np.isfinite(times) & (times != 0)]
    if not known.size or known.min() < FIRST_DATE or known.max() > LAST_DATE:
        return
    first_opening = np.maximum(columns.windows[columns.window_offsets[:-1], 0], columns.not_before())
    undated_stop = bool((first_opening <= 0).any())
    for index in undated_vehicles:
        vehicle = vehicles[index]
        if vehicle.count and (vehicle.fixed_start or undated_stop):
            warn(
                f"times have dates, but vehicle {vehicle.name!r} has no earliest start, so its route may "
                "begin on 1 January 1970; give it hours (in JSON, a time_window)"
            )
            return
