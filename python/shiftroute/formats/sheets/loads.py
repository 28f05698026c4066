"""Pairs what stops need with what vehicles hold: kilograms with kilograms, pallets with pallets."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from .columns import GOODS
from .grid import folded, quoted
from .headers import Column
from .quantities import UNITS
from .row_types import read_types
from .table import Table
from .wording import wording, words

_MEASURES = ("weight", "volume")


class Load(NamedTuple):
    """One dimension, with a number for each row, all in one unit."""

    label: str
    demand: list[float | None]
    pickup: list[float | None]
    capacity: list[float | None]
    variant: str
    unit: str  # For sentences; empty where the sheets name none.
    capacity_unit: str  # The one in which the fleet's sheet writes it.
    columns: tuple[Column | None, Column | None]  # Of the demand and the pickup.


def read_loads(stops: Table, fleet: Table) -> list[Load]:
    _drop_users_own(stops)
    variants = stops.variants("demand", "pickup")
    if len(stops.variants("demand")) == len(stops.variants("pickup")) == 1 and "" in variants:
        # "demand (kg)" beside a bare "pickup" is one kind of load.
        for column in stops.candidates("demand") + stops.candidates("pickup"):
            stops.columns[column.index] = replace(column, variant=max(variants))
    pairs = _pair(stops, fleet)
    _set_aside_unpaired(stops, fleet, pairs)
    needed = [variant for variant in stops.variants("demand", "pickup") if variant not in pairs]
    held = [variant for variant in fleet.variants("capacity") if variant not in pairs.values()]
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
    for row, kind in enumerate(read_types(stops)):
        for load in loads if kind == "pickup" else ():
            if not load.pickup[row]:
                load.pickup[row], load.demand[row] = load.demand[row], None
    return sorted(loads, key=lambda load: load.variant)


def _drop_users_own(stops: Table) -> None:
    """ "size" over "large" and "item" over "P919" are no loads, and "max weight" limits who may come."""
    for column in stops.candidates("demand"):
        texts = stops.sample(column)
        if column.rank and texts and not any(re.match(r"[-+.,$€£ ]*\d", text) for text in texts):
            if wording(column.header).has("product line goods delivery"):
                stops.reassign(column, None)
            else:
                stops.set_aside(column, "it holds no numbers")
        elif "max" in words(column.header) and not column.given:
            stops.reassign(column, None)


def _pair(stops: Table, fleet: Table) -> dict[str, str]:
    """The fleet's variant for each of the stops'. Columns with known headers choose first."""
    needed = {c.variant: c for name in ("pickup", "demand") for c in reversed(stops.candidates(name))}
    held = {column.variant: column for column in reversed(fleet.candidates("capacity"))}
    pairs: dict[str, str] = {}

    def left(side: dict[str, Column], guessed: bool) -> list[Column]:
        taken = pairs if side is needed else pairs.values()
        return [
            column for variant, column in side.items() if variant not in taken and guessed >= column.guessed
        ]

    def pair_alike(guessed: bool) -> None:
        for kind in (lambda column: column.variant, _kind):
            for ours in left(needed, guessed):
                if theirs := next((each for each in left(held, guessed) if kind(each) == kind(ours)), None):
                    pairs[ours.variant] = theirs.variant

    def pair_last_two(ours: list[Column], theirs: list[Column]) -> None:
        if len(ours) == len(theirs) == 1 and "" in (ours[0].variant, theirs[0].variant):
            pairs[ours[0].variant] = theirs[0].variant

    pair_alike(guessed=False)
    # A count beside a weight says how many things make up the weight.
    weighs = any(_kind(column) in _MEASURES for column in needed.values())
    pair_last_two([c for c in left(needed, False) if not (weighs and _is_count(c))], left(held, False))
    pair_alike(guessed=True)
    pair_last_two([c for c in left(needed, True) if not (weighs and _is_count(c))], left(held, True))
    if not pairs:
        pair_last_two(left(needed, False), left(held, False))
    return pairs


def _kind(column: Column) -> str:
    """The same for "pallets" and "palettes", and for "weight" and "package weight (kg)"."""
    return wording(column.given or column.header).kind_of_load() or column.variant


def _is_count(column: Column) -> bool:
    return not column.variant and not column.given and wording(column.header).has("count amount")


def _set_aside_unpaired(stops: Table, fleet: Table, pairs: dict[str, str]) -> None:
    columns = [column for name in ("demand", "pickup") for column in stops.candidates(name)]
    weighs = any(_kind(column) in _MEASURES for column in columns if column.variant in pairs)
    spare = set(fleet.variants("capacity")) - set(pairs.values())
    for column in (column for column in columns if column.variant not in pairs):
        if weighs and _is_count(column) and not spare:
            stops.reassign(column, None)
        elif column.guessed:
            stops.set_aside(column, "no capacity column goes with it")
    for column in fleet.candidates("capacity"):
        if column.guessed and column.variant in spare:
            fleet.set_aside(column, "no demand column goes with it")


def _load(stops: Table, fleet: Table, variant: str, theirs: str) -> Load:
    sources = [(stops, stops.find(name, variant)) for name in ("demand", "pickup")]
    sources.append((fleet, fleet.find("capacity", theirs)))
    units = [column.unit or _typed_unit(table, column) for table, column in sources if column]
    unit = next(filter(None, units), "") or (variant if variant.isalpha() else "")
    demand, pickup, capacity = (table.numbers(column, unit) for table, column in sources)
    _check_bare_numbers([(table, column) for table, column in sources if column], unit)
    label = unit or variant or theirs
    spoken = label if _is_measure(label) else ""
    if label in GOODS.split() and label not in _MEASURES:
        spoken = "boxes" if label == "box" else f"{label}s"
    return Load(label, demand, pickup, capacity, theirs, spoken, units[-1], (sources[0][1], sources[1][1]))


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
    return UNITS.get(unit, "?")[0] in _MEASURES


def _typed_unit(table: Table, column: Column) -> str:
    """The commonest weight or volume in the cells, or a word such as "crates" if every cell has one."""
    typed = [re.search(r"[\d.,] ?([a-z]+3?)$", folded(text)) for text in set(table.texts(column)) if text]
    units = sorted(match[1] for match in typed if match)
    known = [unit for unit in units if _is_measure(unit)]
    return max(sorted(set(known)), key=known.count) if known else units[0] if units and all(typed) else ""


def _headers(table: Table, variants: list[str], *names: str) -> str:
    columns = [column for name in names for column in table.candidates(name) if column.variant in variants]
    return " and ".join(map(table.label, columns))
