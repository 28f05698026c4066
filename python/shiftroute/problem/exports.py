"""The ways out of a problem or a plan. The writers are imported late, since they come in a later layer."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from shiftroute.problem import Problem
    from shiftroute.problem.values import LocationLike, Name
    from shiftroute.travel.matrix import Matrix


class Exports:
    """A `format` is a file's suffix without the dot."""

    def write(self, path: str | os.PathLike[str] | IO[Any], *, format: str | None = None) -> None:
        """Saves it to a path, whole or not at all, or to an open file.

        By default the format is the one that the suffix names, or JSON for an open file that has none.
        """
        from shiftroute.formats import writing

        writing.write(self, path, format)

    def to_bytes(self, format: str = "json") -> bytes:
        """What `write` puts in a file."""
        from shiftroute.formats import writing

        return writing.render(self, format)

    def to_text(self, format: str = "json") -> str:
        """As `to_bytes`, for any format but "xlsx"."""
        from shiftroute.formats import writing

        return writing.as_text(self.to_bytes(format))

    def to_dict(self) -> dict[str, Any]:
        """Its JSON, as dicts and lists."""
        import msgspec

        return msgspec.json.decode(self.to_bytes(), type=dict[str, Any])


class ProblemExports(Exports):
    def travel_tables(
        self, locations: Iterable[LocationLike] | None = None, *, vehicle: Name | None = None
    ) -> Matrix:
        """The durations, distances and tolls between these of its locations, or else between all of them.

        Durations are at the vehicle's speed, without traffic. It need be named only where vehicles differ.
        """
        from shiftroute.formats.travel_tables import travel_tables

        return travel_tables(cast("Problem", self), locations, vehicle)
