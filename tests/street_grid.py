"""A made-up town for OSRM: a grid of streets, one of them one-way, and an island with no bridge."""

from pathlib import Path

SIDE = 6
STEP = 0.002  # Degrees, which at the equator are 222 m either way.
BLOCK = 222
ISLAND = (0.004, 10.05)


def corner(row: float, column: float) -> tuple[float, float]:
    return round(row * STEP, 6), round(10 + column * STEP, 6)


def write_town(path: Path) -> Path:
    """Row 0 runs one way, eastwards."""
    nodes = [corner(row, column) for row in range(SIDE) for column in range(SIDE)]
    nodes += [ISLAND, (ISLAND[0], ISLAND[1] + STEP)]
    ways = [[row * SIDE + column for column in range(SIDE)] for row in range(SIDE)]
    ways += [[row * SIDE + column for row in range(SIDE)] for column in range(SIDE)]
    ways += [[SIDE**2, SIDE**2 + 1]]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    lines += [f'<node id="{k + 1}" lat="{lat:.6f}" lon="{lon:.6f}"/>' for k, (lat, lon) in enumerate(nodes)]
    for k, way in enumerate(ways):
        members = "".join(f'<nd ref="{node + 1}"/>' for node in way)
        tags = f'<tag k="highway" v="residential"/><tag k="oneway" v="{"no" if k else "yes"}"/>'
        lines.append(f'<way id="{k + 1}">{members}{tags}</way>')
    path.write_text("\n".join([*lines, "</osm>"]))
    return path
