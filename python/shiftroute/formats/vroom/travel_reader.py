"""Chooses each profile's travel: matrices, else a source offered or described, else straight lines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError, located, warn
from shiftroute.formats.files import PathLike
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.schema import DEFAULT_PROFILE
from shiftroute.formats.vroom.sites import Sites, off_the_globe
from shiftroute.formats.vroom.tables import read_table, whole_table
from shiftroute.problem.columns import Floats
from shiftroute.problem.fields import VEHICLE_FIELDS
from shiftroute.problem.places import Places
from shiftroute.travel.base import Legs, Travel
from shiftroute.travel.euclidean import Euclidean
from shiftroute.travel.matrix import Matrix
from shiftroute.travel.straight_line import StraightLine


class TravelReader:
    """`travel` is ready for a Problem, and `locations` holds one for each of the sites."""

    def __init__(
        self,
        document: schema.Document,
        sites: Sites,
        offered: Travel | Mapping[str, Travel] | None,
        path: PathLike,
    ) -> None:
        self._document, self._sites, self._offered, self._path = document, sites, offered, path
        self._tables = _tables_by_profile(document)
        self._described = _described_by_profile(document, self._tables)
        self._estimate: StraightLine | None = None
        self._offered_to: list[str] = []
        self._users: dict[str, list[schema.Vehicle]] = {profile: [] for profile in self._described}
        for vehicle in document.vehicles:
            self._users.setdefault(self.source_of(vehicle), []).append(vehicle)
        self._by_profile = {profile: self._travel(profile) for profile in self._users or [DEFAULT_PROFILE]}
        self.locations = self._locations()
        sources = list(self._by_profile.values())
        alone = document.profiles is None and all(source is sources[0] for source in sources)
        self.travel: Travel | dict[str, Travel] = sources[0] if alone else self._by_profile
        self._warn()

    def profile_of(self, vehicle: schema.Vehicle) -> str | None:
        """What the Vehicle must say to find its travel."""
        return (
            self.source_of(vehicle)
            if isinstance(self.travel, dict) and len(self.travel) > 1
            else vehicle.profile
        )

    def has_cost_matrix(self, vehicle: schema.Vehicle) -> bool:
        travel = self._by_profile[self.source_of(vehicle)]
        return isinstance(travel, Matrix) and travel.tolls is not None

    def source_of(self, vehicle: schema.Vehicle) -> str:
        """The profile under which the file gives its travel."""
        if self._document.travel is not None or (vehicle.profile is None and len(self._described) == 1):
            return next(iter(self._described))
        return DEFAULT_PROFILE if vehicle.profile is None else vehicle.profile

    def _travel(self, profile: str) -> Travel:
        described = self._described.get(profile)
        if profile in self._tables and (described is None or described.type == "matrix"):
            return self._matrix(profile)
        if profile in self._tables or (described is not None and described.type == "matrix"):
            raise InputError(
                f"profile {profile!r} must have both travel of the type matrix and matrices, or neither"
            )
        return self._source(profile)

    def _source(self, profile: str) -> Travel:
        """For what no matrix gives."""
        offered = self._offered.get(profile) if isinstance(self._offered, Mapping) else self._offered
        if offered is not None:
            if not isinstance(offered, Travel):
                raise InputError(f"travel must be a source such as Roads or StraightLine, not {offered!r}")
            self._offered_to.append(profile)
            return offered if isinstance(self._offered, Mapping) else offered._for_profile(profile)
        described = self._described.get(profile)
        if described is not None and described.type == "euclidean":
            return Euclidean(described.coordinates, rounding=described.rounding)
        if described is not None and described.type == "straight_line":
            speed = described.speed_kmh
            return StraightLine() if speed is None else StraightLine(speed_kmh=speed)
        self._estimate = self._estimate or StraightLine()
        return self._estimate

    def _matrix(self, profile: str) -> Matrix:
        texts = self._tables[profile]
        where = "matrix" if texts.durations is self._document.matrix is not None else f"matrices.{profile}"
        durations = read_table(texts.durations, where if where == "matrix" else f"{where}.durations")
        same = texts.distances == texts.durations
        distances = durations if same else read_table(texts.distances, f"{where}.distances")
        tolls = read_table(texts.costs, f"{where}.costs")
        given = [table for table in (durations, distances, tolls) if table is not None]
        if not given:
            raise InputError(f"{where} needs the key 'durations'")
        size = len(given[0])
        coordinates, geographic = self._coordinates(profile, size)
        users = self._users.get(profile, [])
        if durations is None or (distances is None and any(_needs_distance(v, tolls) for v in users)):
            legs = self._legs(profile, size, "durations" if durations is None else "distances")
            durations = whole_table(legs.duration, size) if durations is None else durations
            if distances is None and legs.distance is not None:
                distances = whole_table(legs.distance, size)
        with located(where):
            return Matrix(durations, distances, tolls=tolls, coordinates=coordinates, geographic=geographic)

    def _coordinates(self, profile: str, size: int) -> tuple[Floats | None, bool]:
        """Beside a matrix they only serve to draw, and VROOM's users also put plain x and y there."""
        if (described := self._described.get(profile)) is not None:
            if described.coordinates is None:
                return None, described.geographic
            pairs = np.array(described.coordinates, np.float64).reshape(-1, 2)
            return pairs[:, ::-1] if described.geographic else pairs, described.geographic
        if None in self._sites.pairs or not self._sites.pairs:
            return None, False
        geographic = not off_the_globe(self._sites.points).any()
        return self._by_place(self._sites.as_points(geographic, ""), size), geographic

    def _by_place(self, points: Floats, size: int) -> Floats:
        """A place that nobody uses borrows the first point."""
        result = np.repeat(points[:1], size, axis=0) if len(points) else np.zeros((size, 2))
        result[self._sites.as_indices(size)[::-1]] = points[::-1]
        return result

    def _legs(self, profile: str, size: int, missing: str) -> Legs:
        source = self._source(profile)
        why = f"{missing} are needed and matrices.{profile} has none"
        points = self._by_place(self._sites.as_points(source._geographic, why), size)
        return source._resolve(Places(size, points, source._geographic, True), "location_index {}".format)

    def _locations(self) -> NDArray[Any]:
        sources = self._by_profile.items()
        sizes = [size for _, source in sources if (size := source._size) is not None]
        placed = any(source._points is not None for _, source in sources)
        for profile, source in sources:
            if source._size is None and not (placed and self._described):
                points = self._sites.as_points(source._geographic, f"profile {profile!r} has no matrix")
                if not sizes:
                    return points
        return self._sites.as_indices(min(sizes))

    def _warn(self) -> None:
        messages = []
        older = self._document.matrix
        if older is not None and all(tables.durations is not older for tables in self._tables.values()):
            messages.append("the older 'matrix' is ignored beside 'matrices'")
        if self._estimate is not None:
            messages.append(
                "with no matrix and no road source, travel is estimated by straight line at "
                f"{self._estimate.speed_kmh} km/h; give --roads or --osrm for road times"
            )
        if self._offered is not None and not self._offered_to:
            messages.append(
                "the file's own matrices are used; the other source gives only the routes' geometry"
            )
        # A Problem warns of its one source by itself.
        if isinstance(self._offered, Travel) and isinstance(self.travel, (dict, Matrix)):
            self._offered._warn_of_profiles(self._offered_to)
        for message in messages:
            warn(f"{self._path}: {message}")


def _tables_by_profile(document: schema.Document) -> dict[str, schema.Tables]:
    """An entry that has only traffic says nothing of the travel."""
    tables = {
        profile: given
        for profile, given in document.matrices.items()
        if given.traffic is None or given != schema.Tables(traffic=given.traffic)
    }
    if tables or document.matrix is None:
        return tables
    return {DEFAULT_PROFILE: schema.Tables(durations=document.matrix)}


def _described_by_profile(
    document: schema.Document, tables: Mapping[str, schema.Tables]
) -> dict[str, schema.Travel]:
    described = document.profiles or {}
    if document.travel is not None:
        if described or len(tables) > 1:
            raise InputError("'travel' is one source for all vehicles; with several, give 'profiles' alone")
        described = {next(iter(tables), DEFAULT_PROFILE): document.travel}
    for travel in described.values():
        for key, fits in (
            ("speed_kmh", travel.type == "straight_line"),
            ("rounding", travel.type == "euclidean"),
            ("geographic", travel.type == "matrix"),
            ("coordinates", travel.type != "straight_line"),
        ):
            if getattr(travel, key) and not fits:
                raise InputError(f"travel of the type {travel.type} has no {key!r}")
    return described


def _needs_distance(vehicle: schema.Vehicle, tolls: NDArray[Any] | None) -> bool:
    costs = vehicle.costs or schema.Costs()
    limits = (getattr(vehicle, f.key) for f in VEHICLE_FIELDS if f.key and f.quantity == "distance")
    return any(limit is not None for limit in limits) or bool(
        costs.per_km and (tolls is None or costs.per_toll is not None)
    )
