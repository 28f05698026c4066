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
    "BACKHAUL": None,
    "SERVICE_TIME": 1,
    "RELEASE_TIME": 1,
    "PRIZE": 1,
    "TIME_WINDOW": 2,
}


@dataclass(frozen=True)
class Nodes:
    size: int
    first: int
    """The number that the file gives node 0."""
    is_depot: NDArray[np.bool_]
    columns: dict[str, Floats]
    """By key, for the keys that the file has: a row for each node."""

    def depots_named(self, numbers: NDArray[Any], body: NumberLines) -> NDArray[np.intp]:
        nodes = node_indices(numbers, self.first, self.size, body)
        if not self.is_depot[nodes].all():
            stray = nodes[~self.is_depot[nodes]][0] + self.first
            raise body.fault(None, f"node {stray} is not in DEPOT_SECTION")
        return nodes


def read_nodes(sections: Sections, size: int) -> Nodes:
    first = sections.first_node()
    is_depot = np.zeros(size, dtype=bool)
    is_depot[_depots(sections, first, size)] = True
    columns = {key: sections.values(key, size, width) for key, width in _WIDTHS.items() if key in sections}
    if (windows := columns.get("TIME_WINDOW")) is not None and (wrong := windows[:, 1] < windows[:, 0]).any():
        node = int(wrong.argmax())
        body = sections["TIME_WINDOW"]
        raise body.fault(body.row_labelled(node + first), "the window closes before it opens")
    for key in ("DEMAND", "BACKHAUL", "SERVICE_TIME", "RELEASE_TIME"):
        if sections.is_section(key) and columns[key][is_depot].any():
            warn(f"{sections.path}: {key}_SECTION gives a depot a value, which is taken as 0")
    return Nodes(size, first, is_depot, columns)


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
