"""Decides on which clock a sheet's dates and plain hours are read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from shiftroute.problem.clock import zone_at, zone_fitting

ASK_FOR_ZONE = "give the time zone, as in --timezone Europe/Berlin (timezone= in Python)"


def infer_zone(offsets: Collection[tuple[float, int]]) -> tuple[str | None, bool]:
    """From pairs of a time (UTC) and the offset that it was written with. Also whether that settles it.

    UTC settles nothing, since programs write it wherever they are.
    """
    local = [pair for pair in offsets if pair[1]]
    if not local:
        return ("UTC", False) if offsets else (None, True)
    if zone := zone_fitting(offsets) or zone_fitting(local):
        return zone, True
    return zone_at(Counter(offset for _, offset in sorted(local)).most_common(1)[0][0]), False
