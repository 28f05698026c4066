"""A VRPLIB file's nodes as columns, depots and stops together, counted from 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import warn
from shiftroute.formats.number_lines import NumberLines
from shiftroute.formats.vrplib.sections import Sections
from shiftroute.problem.columns import Floats

# None is any number of load dimensions.
_WIDTHS = {
    "DEMAND": None,
    "LINEHAUL": None,
    "BACKHAUL": None,
    "SERVICE_TIME": 1,
    "RELEASE_TIME": 1,
    "PRIZE": 1,
    "TIME_WINDOW": 2,
}
_PAIRS = "PICKUP_AND_DELIVERY"


@dataclass(frozen=True)
class Nodes:
    size: int
    first: int
    """The number that the file gives node 0."""
    is_depot: NDArray[np.bool_]
    columns: dict[str, Floats]
    """By key, for the keys that the file has: a row for each node."""
    shipments: list[tuple[int, int]]
    """Each pickup with its delivery. The pickup's DEMAND is what it carries."""

    def depots_named(self, numbers: NDArray[Any], body: NumberLines) -> NDArray[np.intp]:
        nodes = node_indices(numbers, self.first, self.size, body)
        if not self.is_depot[nodes].all():
            stray = nodes[~self.is_depot[nodes]][0] + self.first
            raise body.fault(None, f"node {stray} is not in DEPOT_SECTION")
        return nodes


def read_nodes(sections: Sections, size: int, kind: str) -> Nodes:
    first = sections.first_node()
    is_depot = np.zeros(size, dtype=bool)
    is_depot[_depots(sections, first, size)] = True
    columns = {key: sections.values(key, size, width) for key, width in _WIDTHS.items() if key in sections}
    bodies = {key: sections[key] for key in columns}
    shipments: list[tuple[int, int]] = []
    if _PAIRS in sections:
        if columns:
            raise next(iter(bodies.values())).fault(None, f"cannot go with {_PAIRS}_SECTION")
        columns, shipments = _pickups_and_deliveries(sections, is_depot, kind)
        bodies = dict.fromkeys(columns, sections[_PAIRS])
    if "LINEHAUL" in columns and "DEMAND" in columns:
        warn(f"{sections.path}: LINEHAUL is ignored beside DEMAND")
        del columns["LINEHAUL"]
    if "LINEHAUL" in columns:
        columns["DEMAND"], bodies["DEMAND"] = columns.pop("LINEHAUL"), bodies["LINEHAUL"]
    if (windows := columns.get("TIME_WINDOW")) is not None and (wrong := windows[:, 1] < windows[:, 0]).any():
        node = int(wrong.argmax())
        body = bodies["TIME_WINDOW"]
        raise body.fault(body.row_labelled(node + first), "the window closes before it opens")
    for key in ("DEMAND", "BACKHAUL", "SERVICE_TIME", "RELEASE_TIME"):
        if key in columns and bodies[key].title.endswith("_SECTION") and columns[key][is_depot].any():
            warn(f"{sections.path}: {bodies[key].title} gives a depot a value, which is taken as 0")
    return Nodes(size, first, is_depot, columns, shipments)


def _pickups_and_deliveries(
    sections: Sections, is_depot: NDArray[np.bool_], kind: str
) -> tuple[dict[str, Floats], list[tuple[int, int]]]:
    """LKH's rows: demand, window, service, pickup and delivery. By TYPE, the last two are nodes or loads."""
    body, first, size = sections[_PAIRS], sections.first_node(), len(is_depot)
    table = sections.values(_PAIRS, size, 6, signed=True)

    def refuse(wrong: NDArray[Any], cause: str) -> None:
        if wrong.any():
            raise body.fault(body.row_labelled(int(wrong.argmax()) + first), cause)

    refuse((table[:, 1:] < 0).any(axis=1), "only a delivery's demand may be negative")
    columns = {"SERVICE_TIME": table[:, 3:4]}
    if table[:, 1:3].any():  # Files with no windows fill their columns with zeros.
        columns["TIME_WINDOW"] = table[:, 1:3]
    if kind.startswith(("VRPSPD", "VRPMPD")):
        return columns | {"BACKHAUL": table[:, 4:5], "DEMAND": table[:, 5:6]}, []
    demand, links, nodes = table[:, 0], table[:, 4:], np.arange(size)
    refuse(((links >= first + size) | (links % 1 != 0)).any(axis=1), "names a node that does not exist")
    refuse(links.all(axis=1), "a node names either its pickup or its delivery; for loads, give TYPE : VRPSPD")
    is_delivery, is_pickup = links.T > 0
    paired = is_pickup | is_delivery
    partner = np.where(paired, links.sum(axis=1) - first, nodes).astype(np.intp)
    refuse(paired & is_depot, "a depot has no pickup or delivery")
    named_back = (partner[partner] == nodes) & (is_pickup != is_pickup[partner])
    refuse(paired & ~named_back, "the node that it names does not name it back")
    refuse(~is_delivery & (demand < 0), "only a delivery's demand may be negative")
    refuse(is_delivery & (np.abs(demand) != demand[partner]), "a delivery's demand must match its pickup's")
    pairs = [(int(pickup), int(partner[pickup])) for pickup in np.flatnonzero(is_pickup)]
    return columns | {"DEMAND": np.abs(table[:, :1])}, pairs


def node_indices(numbers: NDArray[Any], first: int, size: int, body: NumberLines) -> NDArray[np.intp]:
    known = (numbers >= first) & (numbers < first + size) & (numbers == np.floor(numbers))
    if not known.all():
        cause = f"there is no node {numbers[~known][0]:.15g}; they run from {first} to {first + size - 1}"
        raise body.fault(None, cause)
    return numbers.astype(np.intp) - first


def _depots(sections: Sections, first: int, size: int) -> NDArray[np.intp]:
    if "DEPOT" not in sections:
        return np.zeros(1, np.intp)
    numbers = sections["DEPOT"].stream()
    if len(numbers) and numbers[-1] == -1:
        numbers = numbers[:-1]
    if not len(numbers):
        raise sections["DEPOT"].fault(None, "names no depot")
    return node_indices(numbers, first, size, sections["DEPOT"])
