"""Reads the houses, streets and towns of an OpenStreetMap extract."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import osmium
import shapely
from osmium.filter import EntityFilter, KeyFilter, TagFilter
from osmium.osm import RELATION, Area, Node, Relation, TagList, Way

from shiftroute.errors import InputError

from .indexing import Entry, IndexWriter
from .match import Point
from .towns import COUNTRY_LEVEL, REACH, Boundary, Settlement

_OTHER_NAME = re.compile(r"name:[a-z]{2}|(?:alt|official|short|int)_name")
_NO_STREET = {"platform", "bus_stop", "proposed", "services", "rest_area", "elevator", "corridor"}
_TOWN_PARTS = ("town", "village", "suburb", "hamlet", "district", "place")


class MapReader:
    """Houses and streets go straight to the writer. Towns are few, and are kept."""

    def __init__(self, extract: Path, writer: IndexWriter) -> None:
        self._extract, self._writer = extract, writer
        self.boundaries: list[Boundary] = []
        self.settlements: list[Settlement] = []

    def read(self, scratch: Path) -> None:
        """The places of all nodes are kept in a file in `scratch`, since they would not fit in memory."""
        keys = KeyFilter("addr:housenumber", "addr:housename", "highway", "place", "boundary")
        try:
            relations = osmium.FileProcessor(self._extract, RELATION)
            for relation in relations.with_filter(
                TagFilter(("type", "associatedStreet"), ("admin_level", str(COUNTRY_LEVEL)))
            ):
                assert isinstance(relation, Relation)
                self._relation(relation)
            # A comma in the folder's name would end the path here. And osmium never closes the file, so
            # Windows could not delete it.
            in_memory = "," in str(scratch) or os.name == "nt"
            nodes = "flex_mem" if in_memory else f"sparse_file_array,{scratch}/nodes"
            items = osmium.FileProcessor(self._extract).with_locations(nodes)
            items.with_areas(KeyFilter("addr:housenumber", "boundary"))
            for item in items.with_filter(keys).with_filter(EntityFilter(~RELATION)):
                assert isinstance(item, (Node, Way, Area))
                self._item(item)
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise InputError(
                f"{self._extract}: cannot be read as an OpenStreetMap extract: {error}"
            ) from None

    def _relation(self, relation: Relation) -> None:
        if relation.tags.get("type") != "associatedStreet":
            self._writer.add_country(_names(relation.tags))
        elif street := relation.tags.get("name"):
            members = [f"{each.type}{each.ref}" for each in relation.members if each.role != "street"]
            self._writer.add_members(street, members)

    def _item(self, item: Node | Way | Area) -> None:
        tags = item.tags
        if isinstance(item, Area):
            if "boundary" in tags:
                self._boundary(item)
            if item.from_way():  # It has been seen as a way.
                return
        if number := tags.get("addr:housenumber") or tags.get("addr:housename"):
            self._house(item, number)
        elif "name" not in tags:
            return
        elif isinstance(item, Way) and tags.get("highway", "proposed") not in _NO_STREET:
            if points := _points(item):
                name, *others = _names(tags)
                self._writer.add(Entry(name, "", points[len(points) // 2], other_names=others))
        elif tags.get("place") == "country":
            self._writer.add_country(_names(tags))
        elif tags.get("place") in REACH and (points := _points(item)):
            self.settlements.append(Settlement(_names(tags), tags["place"], _mean(points)))

    def _house(self, item: Node | Way | Area, number: str) -> None:
        tags = item.tags
        street = tags.get("addr:street") or tags.get("addr:place") or self._writer.street_of(_name_of(item))
        if street and (points := _points(item)):
            towns = [tags.get("addr:city") or "", *filter(None, (tags.get(f"addr:{k}") for k in _TOWN_PARTS))]
            others = (tags.get(f"addr:{key}") for key in ("streetnumber", "conscriptionnumber", "housename"))
            postcode, also = tags.get("addr:postcode") or "", list(filter(None, others))
            self._writer.add(Entry(street, number, _mean(points), towns, postcode, other_numbers=also))

    def _boundary(self, area: Area) -> None:
        tags, level = area.tags, area.tags.get("admin_level") or ""
        names: tuple[str, ...]
        if tags["boundary"] == "postal_code" and "postal_code" in tags:
            names, depth = (tags["postal_code"],), None
        elif tags["boundary"] == "administrative" and "name" in tags and re.fullmatch("[4-9]|1[01]", level):
            names, depth = _names(tags), int(level)
        else:
            return
        if area.num_rings()[0]:  # It has none if the extract cuts it.
            shape = shapely.from_wkb(osmium.geom.WKBFactory().create_multipolygon(area))
            self.boundaries.append(Boundary(names, depth, shape))


def _name_of(item: Node | Way | Area) -> str:
    return (
        f"r{item.orig_id()}"
        if isinstance(item, Area)
        else f"{'n' if isinstance(item, Node) else 'w'}{item.id}"
    )


def _names(tags: TagList) -> tuple[str, ...]:
    others = (tag.v for tag in tags if _OTHER_NAME.fullmatch(tag.k))
    return tuple(dict.fromkeys([tags.get("name") or "", *others]))


def _points(item: Node | Way | Area) -> list[Point]:
    return [(place.lat, place.lon) for place in _locations(item) if place.valid()]


def _locations(item: Node | Way | Area) -> Iterator[osmium.osm.Location]:
    if isinstance(item, Node):
        yield item.location
    else:
        for ring in item.outer_rings() if isinstance(item, Area) else [item.nodes]:
            yield from (node.location for node in ring)


def _mean(points: list[Point]) -> Point:
    lats, lons = zip(*set(points), strict=True)
    return fmean(lats), fmean(lons)
