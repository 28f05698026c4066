"""Pairs what stops need with what vehicles hold: kilograms with kilograms, pallets with pallets."""

from __future__ import annotations

import re
from typing import NamedTuple

from .columns import GOODS
from .grid import folded, quoted
from .headers import Column, words
from .quantities import UNITS
from .table import Table


class Load(NamedTuple):
    """One dimension, with a number for each row, all in one unit."""

    label: str
    demand: list[float | None]
    pickup: list[float | None]
    capacity: list[float | None]
    variant: str
    unit: str  # For sentences; empty where the sheets name none.
    capacity_unit: str  # The one in which the fleet's sheet writes it.


def read_loads(stops: Table, fleet: Table) -> list[Load]:
    for column in stops.candidates("demand"):
        # "size" over "large" and "small" is the user's own, and a stop's "max weight" limits who may come.
        wordy = column.rank and any(texts := stops.texts(column)) and not re.search(r"\d", "".join(texts))
        if wordy or "max" in words(column.header):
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
        fleet.fault(None, None, f"cannot tell how to pair {offered} with the stops' {wanted}; {advice}")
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
    _check_bare_numbers([(table, column) for table, column in sources if column], unit)
    label = unit or variant or theirs
    spoken = label if _is_measure(label) else ""
    if label in GOODS.split() and label not in ("weight", "volume"):
        spoken = "boxes" if label == "box" else f"{label}s"
    return Load(label, demand, pickup, capacity, theirs, spoken, units[-1])


def _check_bare_numbers(sources: list[tuple[Table, Column]], unit: str) -> None:
    """A bare number never takes its unit from another cell: 500 beside "1.2 t" is hardly 500 t."""
    if not _is_measure(unit):
        return
    named = {
        UNITS.get(each) for table, column in sources if (each := column.unit or _typed_unit(table, column))
    }
    for table, column in sources:
        texts = table.texts(column)
        bare = [row for row, text in enumerate(texts) if re.fullmatch(r"[^a-zA-Z]*[1-9][^a-zA-Z]*", text)]
        if column.unit or not bare:
            continue
        headed = [other for other, its in sources if its.unit]
        # Too large a unit for a capacity overloads the vehicle, as does too small a one for a demand.
        size = UNITS[unit][1]
        unsafe = size > 1 if column.field and column.field.name == "capacity" else size < UNITS["lb"][1]
        example = quoted(f"{column.header} ({'kg' if UNITS[unit][0] == 'weight' else 'l'})")
        advice = f"put its unit in the header, as in {example}"
        if not headed or len(named) > 1 or _typed_unit(table, column) or unsafe:
            cause = f"{quoted(texts[bare[0]])} has no unit, where other loads have one"
            table.fault(bare[0], column, f"{cause}; {advice}")
        elif table not in headed:
            table.doubt(
                f"{table.label(column)} is read in {unit}, as in the other sheet; to be sure, {advice}"
            )


def _is_measure(unit: str) -> bool:
    return UNITS.get(unit, "?")[0] in ("weight", "volume")


def _typed_unit(table: Table, column: Column) -> str:
    """The commonest weight or volume in the cells, or a word such as "crates" if every cell has one."""
    typed = [re.search(r"[\d.,] ?([a-z]+3?)$", folded(text)) for text in set(table.texts(column)) if text]
    units = sorted(match[1] for match in typed if match)
    known = [unit for unit in units if _is_measure(unit)]
    return max(sorted(set(known)), key=known.count) if known else units[0] if units and all(typed) else ""


def _headers(table: Table, variants: list[str], *names: str) -> str:
    columns = [column for name in names for column in table.candidates(name) if column.variant in variants]
    return " and ".join(map(table.label, columns))
