"""What a reader knows about where a problem came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from shiftroute.problem.clock import ClockKind


@dataclass(frozen=True)
class Source:
    """Notes for writers and summaries. They never change what the problem means."""

    format: str | None = None
    objective: str | None = None
    rounding: str | None = None
    notes: tuple[str, ...] = ()
    """Lines for the summary."""
    clock: ClockKind | None = None
    """None leaves it to the way in which the times were written; read `Problem._time`."""
    zone: str | None = None
    """Where dated times are read, as `clock.zone_named` gives it. The times themselves are in UTC."""
    metres: bool = False
    """The format gives distances in metres, even between places that have no latitude and longitude."""
    extra_columns: tuple[str, ...] = ()
    """The keys of the stops' `extra`, in the user's order."""
    load_labels: tuple[str, ...] = ()
    """For each dimension, its name in a header."""
    load_units: tuple[str, ...] = ()
    """For each dimension, a word to put after an amount, or ""."""
    weekdays: bool = False
    """Times have no dates, and count from the midnight at which a Monday begins."""
    depot_names: tuple[tuple[Any, str], ...] = ()
    """Locations at which vehicles start or end, each with its name."""
    parts_of_jobs: frozenset[int] = frozenset()
    """The stops that are no jobs of their own: a second carer's visit, or a pickup at a shared store."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Whatever else one format's reader has to tell its writer."""
