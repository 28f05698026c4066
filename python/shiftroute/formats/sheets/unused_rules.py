"""Warns of the user's own columns that look like rules, which a plan would break unawares."""

from __future__ import annotations

import statistics
from dataclasses import replace
from typing import NamedTuple

from .evidence import cells_fit
from .given_columns import column_flag
from .grid import folded, quoted
from .headers import LOADS, MOST_EXAMINED, STOPS, Column
from .looks import Look, amounts, is_number_pair, look_of
from .places import holds_pairs
from .quantities import UNITS, is_flag, parse_flag
from .row_types import type_named
from .table import Table
from .wording import Wording, wording, words

_SKILLS = 'to keep a stop to some vehicles, use "skills" in both sheets, or the fleet\'s "allowed stops"'
_SHIPMENTS = 'to carry goods between two places, give each a row, and join them with "picked up at"'
_NO_RULE = "id number money address product level extent other"
_MOST_COMPARED = 50  # Columns that are searched for a partner.


class Suspicion(NamedTuple):
    looks: str
    field: str = ""  # As --column takes it.
    advice: str = ""


def doubt_unused_rules(stops: Table, fleet: Table) -> None:
    vehicle_names = [
        text
        for column in fleet.candidates("name") or fleet.candidates("type")
        for text in fleet.sample(column)
    ]
    for table, other in ((stops, fleet), (fleet, stops)):
        if len(table.columns) > MOST_EXAMINED:
            table.note(f"only the first {MOST_EXAMINED} columns are searched for rules")
        for column in table.columns[:MOST_EXAMINED]:
            if column.field or column.given == "ignore" or not table.sample(column):
                continue
            header = wording(column.header)
            found = None
            if not header.has("note contact record") and table is stops:
                found = _ties_to_vehicles(stops, column, fleet, vehicle_names)
            if found is None and column.index in table.aside:
                meant, cause = table.aside[column.index]
                second_place = table is stops and meant.name in ("lat", "lon") and header.has("pickup origin")
                found = Suspicion(
                    f"is not used in planning, as {cause}", meant.meaning, _SHIPMENTS * second_place
                )
            elif found is None and not header.has("note contact"):
                found = _suspect(table, column, other)
            if found:
                table.doubt(_message(table, column, other, found))


def _message(table: Table, column: Column, other: Table, found: Suspicion) -> str:
    looks = found.looks if "not used" in found.looks else f"{found.looks}, but is not used in planning"
    use = f"if it means {quoted(found.field)}, add {column_flag(table, column, found.field, other)}"
    silence = f"{column_flag(table, column, 'ignore', other)} keeps it as a note"
    return f"{table.label(column)} {looks}; {found.advice or use}; {silence}"


def _ties_to_vehicles(stops: Table, column: Column, fleet: Table, names: list[str]) -> Suspicion | None:
    header, cells = wording(column.header), {folded(text) for text in stops.sample(column)}
    if column.index in stops.aside and not header.is_only("vehicle"):
        return None
    named = {cell for cell in cells & set(map(folded, names)) if not cell.isdigit()}
    if (
        header.is_only("vehicle driver usual assigned plate name id") and header.has("vehicle driver plate")
    ) or (named and not header.has("address")):
        wish = f"; if it is only a wish, add {column_flag(stops, column, 'usual driver', fleet)}"
        return Suspicion("names vehicles", advice=_SKILLS + wish * bool(named))
    twin = next((each for each in fleet.columns[:MOST_EXAMINED] if wording(each.header) == header), None)
    if twin and header.has("depot zone") and len(theirs := set(map(folded, fleet.sample(twin)))) > 1:
        return Suspicion("is in the fleet's sheet too", advice=_SKILLS) if cells & theirs else None
    skills = {tuple(words(skill)) for each in fleet.candidates("skills") for skill in _listed(fleet, each)}
    is_shared = (twin and not twin.field and not header.has("active")) or tuple(
        words(column.header)
    ) in skills
    if is_shared and column.header and all(map(is_flag, cells)) and not header.has(_NO_RULE):
        return Suspicion("looks like a skill", advice=_SKILLS)
    is_listed = header.has("skill") and all(len(skill.split()) < 3 for skill in _listed(stops, column))
    is_need = (
        (header.has("need") and not header.has("address"))
        or is_listed
        or (header.has("vehicle") and header.has("type load"))
    )
    if (
        is_need
        and not header.has("money")
        and not all(is_flag(cell) and not parse_flag(cell) for cell in cells)
    ):
        return Suspicion("looks like a skill", advice=_SKILLS)
    if header.has("max") and not header.has("time span duration window money") and amounts(stops, column):
        return Suspicion("looks like a limit", advice=_SKILLS)
    return None


def _suspect(table: Table, column: Column, other: Table) -> Suspicion | None:
    header, look = wording(column.header), look_of(table.sample(column))
    is_order_time = header.is_only("order time date stop") and header.has("order")
    if (is_order_time or header.has("record")) and look is not Look.WINDOWS:
        return None
    if header.has(_NO_RULE) and not _counts_goods(header):
        certain = look in (Look.TIMES, Look.WINDOWS) and ":" in "".join(table.sample(column))
        # "Dock time (min)" is about a time, and "floor" is not.
        timed = header.has("span duration") and not header.has("other money id")
        if not (certain or timed or (look and header.has("window"))):
            return None
    return (
        _by_cells(table, column, look)
        or _by_words(table, column, other)
        or _by_resemblance(table, column)
        or _by_what_is_missing(table, column, other)
    )


def _counts_goods(header: Wording) -> bool:
    """As "product weight" does, and "weight class" does not."""
    return header.has("weight volume goods") and not header.has("id money other")


def _by_cells(table: Table, column: Column, look: Look | None) -> Suspicion | None:
    is_stops, header = table.vocabulary is STOPS, wording(column.header)
    pause = "break " if header.has("break") and not is_stops else ""
    if look is Look.WINDOWS:
        return Suspicion("looks like windows", pause + ("window" if is_stops or pause else "hours"))
    if look is Look.PARTS_OF_WEEK:
        return Suspicion("looks like days or parts of a day", "days")
    if look is Look.DURATIONS:
        return Suspicion("looks like lengths of time", _duration_field(table, column))
    if look is Look.LOADS:
        return _load(table, column)
    before, after = (_unused_at(table, column.index + step) for step in (-1, 1))
    if look in (Look.TIMES, Look.DATED_TIMES):
        follows = before is not None and look_of(table.sample(before)) is look
        leads = after is not None and look_of(table.sample(after)) is look
    elif header.is_foreign or header.has("start end late time window"):
        follows, leads = is_number_pair(table, before, column), is_number_pair(table, column, after)
        if not (follows or leads):
            return None
    else:
        return None
    if is_stops and not (follows or leads or header.has("start end max")):
        flags = (column_flag(table, column, end) for end in ("from", "to"))
        advice = 'if it means "window", write 9:00-9:30; for the earliest time add {}, and for the latest {}'
        return Suspicion("looks like times", advice=advice.format(*flags))
    ends = header.has("end max") or (
        not header.has("start") and follows and (not leads or _is_second(table, column))
    )
    return Suspicion("looks like times", pause + ("to" if ends else "from"))


def _is_second(table: Table, column: Column) -> bool:
    """Of a pair, in a run of columns of times."""
    run = 0
    while (
        run < 20 and (before := _unused_at(table, column.index - run - 1)) and look_of(table.sample(before))
    ):
        run += 1
    return run % 2 == 1


def _unused_at(table: Table, index: int) -> Column | None:
    return (
        table.columns[index] if 0 <= index < len(table.columns) and not table.columns[index].field else None
    )


def _by_words(table: Table, column: Column, other: Table) -> Suspicion | None:
    header, texts, is_stops = wording(column.header), table.sample(column), table.vocabulary is STOPS
    kinds = [type_named(text) for text in texts[:20] if is_stops and len(text) > 2]
    if "pickup" in kinds and (header.has("type") or all(kinds)):
        return Suspicion("looks like pickups and deliveries", "type")
    if is_stops and header.has("pickup origin") and (header.has("lat lon") or holds_pairs(table, column)):
        return Suspicion("looks like a second place", advice=_SHIPMENTS)
    is_in_use = not is_stops and header.is_only("active is vehicle driver") and header.has("active")
    if is_in_use and not all(is_flag(text) and parse_flag(text) for text in texts):
        return Suspicion("is not used in planning", advice='to take a vehicle out, set its "count" to 0')
    if not is_stops and not header.has("vehicle driver name") and _names_stops(table, column, other):
        return Suspicion("names stops", "reload location" if header.has("reload") else "location")
    if is_stops and header.has("each") and _gives_other_units(table, column, other):
        return Suspicion(
            "gives the units of loads", advice='write them in the header, or as "1.2 t" in the cells'
        )
    is_consumption = header.has("distance") and header.has("volume")
    if is_consumption or not amounts(table, column):
        return None
    if not is_stops and header.has("cost") and header.has("time span hour distance"):
        return Suspicion("looks like a cost", "cost per km" if header.has("distance") else "cost per hour")
    if header.has("weight volume goods capacity odd_unit load") and not header.has("cost"):
        kind = header.kind_of_load()
        is_detail = header.has("each product") and kind in table.variants("demand")
        is_own_weight = not is_stops and header.has("gross vehicle") and not header.has("capacity max load")
        return None if is_detail or is_own_weight else _load(table, column)
    if header.has("span duration time") and not header.has("day cost"):
        return Suspicion("looks like lengths of time", _duration_field(table, column))
    if not is_stops and header.has("max"):
        return Suspicion("looks like a limit", "max distance" if header.has("distance") else "max stops")
    return None


def _gives_other_units(stops: Table, column: Column, fleet: Table) -> bool:
    """Beside a load whose header has no unit, and which is therefore read in the fleet's."""
    units = {UNITS.get("t" if text == "TO" else folded(text)) for text in stops.sample(column)}
    loads = [each for each in stops.candidates("demand") if not each.unit]
    assumed = {UNITS.get(each.unit) for each in fleet.candidates("capacity")}
    measures = {unit[0] for unit in assumed if unit}
    return bool(loads) and any(unit and unit[0] in measures for unit in units - assumed)


def _names_stops(fleet: Table, column: Column, stops: Table) -> bool:
    names = {folded(text) for each in stops.candidates("name")[:1] for text in stops.texts(each)}
    return all(folded(text) in names and not text.isdigit() for text in fleet.sample(column))


def _by_resemblance(table: Table, column: Column) -> Suspicion | None:
    meant = table.vocabulary.resembled(column.header)
    if meant is None:
        return None
    fits = cells_fit(table, replace(column, field=table.vocabulary.fields[meant]))
    return Suspicion("is not used in planning", meant) if fits else None


def _by_what_is_missing(table: Table, column: Column, other: Table) -> Suspicion | None:
    """Bare numbers under a header in another language are suspect only where the sheets lack such a rule."""
    header = wording(column.header)
    is_open = header.is_foreign or header.is_only("count cargo service setup")
    if not is_open or not (numbers := amounts(table, column)):
        return None
    is_stops = table.vocabulary is STOPS
    in_fives = all(number % 5 == 0 and number <= 90 for number in numbers) and not header.has("count cargo")
    lacks_loads = not table.variants(*LOADS) and not header.has("service setup")
    yields = is_stops and in_fives and _foreign_amounts(table, but=column)
    if lacks_loads and not yields and _has_partner(numbers, other):
        return _load(table, column)
    if is_stops and in_fives and not table.candidates("service"):
        return Suspicion("looks like lengths of time", "service (min)")
    return None


def _has_partner(numbers: list[float], other: Table) -> bool:
    """The other sheet has loads, or numbers that could be: a capacity is round, and holds any demand."""
    if other.variants(*LOADS) or any(meant.name in LOADS for meant, _ in other.aside.values()):
        return True
    pairs = (
        (its, numbers) if other.vocabulary is STOPS else (numbers, its) for its in _foreign_amounts(other)
    )
    return any(max(needed) <= max(held) and not any(each % 50 for each in held) for needed, held in pairs)


def _foreign_amounts(table: Table, but: Column | None = None) -> list[list[float]]:
    columns = (each for each in table.columns[:_MOST_COMPARED] if not each.field and each is not but)
    return [found for each in columns if wording(each.header).is_foreign and (found := amounts(table, each))]


def _load(table: Table, column: Column) -> Suspicion:
    header = wording(column.header)
    field = "capacity" if table.vocabulary is not STOPS else "pickup" if header.has("pickup") else "demand"
    unit = header.unit("weight", "volume") or header.kind_of_load()
    return Suspicion("looks like loads", f"{field} ({unit})" if unit else field)


def _duration_field(table: Table, column: Column) -> str:
    header, numbers = wording(column.header), amounts(table, column)
    unit = header.unit("time")
    if table.vocabulary is STOPS:
        field = "setup" if table.candidates("service") else "service"
    else:
        usual = statistics.median(numbers or [0])
        is_long = header.has("shift max hour") or usual >= 180
        field = "max driving" if header.has("driving") else "shift limit" if is_long else "break"
        field = "reload" if header.has("reload") else field
        unit = unit or "min" * (usual > 24)
    return f"{field} ({unit})" if unit else field


def _listed(table: Table, column: Column) -> list[str]:
    return [
        part for text in table.sample(column) for part in text.replace(",", ";").replace("|", ";").split(";")
    ]
