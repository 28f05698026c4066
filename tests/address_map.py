"""Made-up maps with addresses. `write_towns` has two towns on one road, and OSRM can route on it."""

from pathlib import Path
from xml.sax.saxutils import quoteattr

# Each town's postcode, western edge and streets.
TOWNS = {
    "Aston": ("1111", 10.0, ["High Street", "Mill Road"]),
    "Burley": ("2222", 10.05, ["High Street", "Mühlenstraße"]),
}


class Map:
    def __init__(self):
        self._items = {"node": [], "way": [], "relation": []}
        self._corners = {}

    def _add(self, kind, tags, attributes="", body=""):
        number = len(self._items[kind]) + 1
        body += "".join(f"<tag k={quoteattr(k)} v={quoteattr(str(v))}/>" for k, v in tags.items())
        self._items[kind].append(f'<{kind} id="{number}"{attributes}>{body}</{kind}>')
        return number

    def node(self, point, tags):
        return self._add("node", tags, f' lat="{point[0]:.6f}" lon="{point[1]:.6f}"')

    def way(self, points, tags):
        for point in points:
            if point not in self._corners:
                self._corners[point] = self.node(point, {})
        return self._add("way", tags, body="".join(f'<nd ref="{self._corners[p]}"/>' for p in points))

    def box(self, south, west, north, east, tags):
        return self.way([(south, west), (south, east), (north, east), (north, west), (south, west)], tags)

    def relation(self, members, tags):
        body = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        return self._add("relation", tags, body=body)

    def boundary(self, name, level, *box):
        tags = {"type": "boundary", "boundary": "administrative", "admin_level": level, "name": name}
        self.relation([("way", self.box(*box, {}), "outer")], tags)

    def house(self, point, street, number, **more):
        tags = {"street": street, "housenumber": number, **more}
        return self.node(point, {f"addr:{key}": value for key, value in tags.items() if value})

    def write(self, path: Path) -> Path:
        items = [item for kind in self._items.values() for item in kind]
        path.write_text("\n".join(['<osm version="0.6">', *items, "</osm>"]), "utf-8")
        return path


def house(town: str, street: str, number: int) -> tuple[float, float]:
    _, west, streets = TOWNS[town]
    return round(1.0001 + 0.004 * streets.index(street), 6), round(west + 0.0005 * number, 6)


def write_towns(path: Path) -> Path:
    """Houses are numbered 1 to 20, and name no town. Aston has a boundary, and Burley only a middle."""
    towns, road = Map(), {"highway": "residential"}
    for town, (postcode, west, streets) in TOWNS.items():
        for row, street in enumerate(streets):
            lat = 1 + 0.004 * row
            towns.way([(lat, west), (lat, west + 0.005), (lat, west + 0.011)], road | {"name": street})
            for number in range(1, 21):
                towns.house(house(town, street, number), street, number, postcode=postcode * (number % 2))
        for lon in (west, west + 0.011):
            towns.way([(1.0, lon), (1.004, lon)], road)
    towns.way([(1.0, 10.0 + 0.011), (1.0, 10.05)], road)
    towns.boundary("Aston", 8, 0.99, 9.99, 1.01, 10.02)
    towns.node((1.002, 10.055), {"place": "village", "name": "Burley"})
    return towns.write(path)
