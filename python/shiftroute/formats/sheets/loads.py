"""Pairs what stops need with what vehicles hold: kilograms with kilograms, pallets with pallets."""

from __future__ import annotations

import re
from typing import NamedTuple

from .grid import folded
from .headers import Column
from .quantities import UNITS
from .table import Table


class Load(NamedTuple):
    """One dimension, with a number for each row, all in one unit."""

    label: str
    demand: list[float | None]
    pickup: list[float | None]
    capacity: list[float | None]
    variant: str


def read_loads(stops: Table, fleet: Table) -> list[Load]:
    for column in stops.candidates("demand"):  # "size" over "large" and "small" is the user's own.
        if column.rank and any(texts := stops.texts(column)) and not re.search(r"\d", "".join(texts)):
            stops.reassign(column, None)
    needed, held = stops.variants("demand", "pickup"), fleet.variants("capacity")
    if len(stops.variants("demand")) == len(stops.variants("pickup")) == 1 and "" in needed:
        # "demand (kg)" beside a bare "pickup" is one kind of load.
        for column in stops.candidates("demand") + stops.candidates("pickup"):
            stops.columns[column.index] = Column(
                column.index, column.header, column.field, column.unit, max(needed)
            )
        needed = [max(needed)]
    pairs = {variant: variant for variant in needed if variant in held}
    needed, held = ([variant for variant in side if variant not in pairs] for side in (needed, held))
    if len(needed) == len(held) == 1 and "" in (needed[0], held[0]):
        pairs[needed.pop()] = held.pop()
    if needed and held:
        wanted, offered = _headers(stops, needed, "demand", "pickup"), _headers(fleet, held, "capacity")
        advice = 'name them alike, as in "demand (kg)" and "capacity (kg)"'
        fleet.fault(None, None, f"cannot tell how {offered} go with the stops' {wanted}; {advice}")
    elif needed:
        wanted = _headers(stops, needed, "demand", "pickup")
        stops.doubt(f"no capacity column goes with {wanted}, so it limits nothing")
    elif held:
        fleet.doubt(f"no demand column goes with {_headers(fleet, held, 'capacity')}, so it limits nothing")
    loads = [_load(stops, fleet, variant, theirs) for variant, theirs in pairs.items()]
    return sorted(loads, key=lambda load: load.variant)


def _load(stops: Table, fleet: Table, variant: str, theirs: str) -> Load:
    sources = [(stops, stops.find(name, variant)) for name in ("demand", "pickup")]
    sources.append((fleet, fleet.find("capacity", theirs)))
    units = [column.unit or _typed_unit(table, column) for table, column in sources if column]
    unit = next(filter(None, units), "") or (variant if variant.isalpha() else "")
    demand, pickup, capacity = (table.numbers(column, unit) for table, column in sources)
    return Load(unit or variant or theirs, demand, pickup, capacity, theirs)


def _typed_unit(table: Table, column: Column) -> str:
    """The commonest weight or volume in the cells, or a word such as "crates" if every cell has one."""
    typed = [re.search(r"\d ?([a-z]+3?)$", folded(text)) for text in set(table.texts(column)) if text]
    units = sorted(match[1] for match in typed if match)
    known = [unit for unit in units if UNITS.get(unit, "?")[0] in ("weight", "volume")]
    return max(sorted(set(known)), key=known.count) if known else units[0] if units and all(typed) else ""


def _headers(table: Table, variants: list[str], *names: str) -> str:
    columns = [column for name in names for column in table.candidates(name) if column.variant in variants]
    return " and ".join(map(table.label, columns))
