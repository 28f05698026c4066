"""Lets the cells decide whether a header means what its words suggest.

A column that was understood only by its words never displaces a known one, and is used only if its cells
can be read. Otherwise it stays a note, and the table keeps the reason for a warning.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from .coordinates import parse_coordinate
from .findings import Misfit
from .grid import Cell, cell_text
from .headers import Column
from .places import holds_pairs
from .priorities import parse_priority
from .quantities import UNITS, CellError, parse_flag
from .row_types import is_flagged, types_in
from .table import Table
from .times import parse_moment, parse_windows
from .wording import wording

_BARE = re.compile(r"\d{1,6}(?:[.,]\d+)?")
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?")
_OTHER_END = {"from": "to", "to": "from"}
_MOST_VEHICLES = 200
_LONGEST = {"min": 8 * 3600, "h": 24 * 3600}  # Past this, a bare number is hardly in its field's unit.
# Fields that say the same thing in another way.
_SAME_RULE = {
    "lat": "location x",
    "lon": "location y",
    "x": "location lat",
    "y": "location lon",
    "location": "lat lon x y",
    "from": "window hours",
    "to": "window hours",
    "window": "from to",
    "hours": "from to",
}


class _NoRule(Exception):
    """The cells show that the column is the user's own."""


def weigh_guesses(stops: Table, fleet: Table) -> None:
    for table in (stops, fleet):
        _yield_to_given(table)
        for column in table.candidates("name"):  # In Dutch, "van" is "from".
            if column.guesses and all(map(_CLOCK.fullmatch, table.sample(column) or [""])):
                table.columns[column.index] = replace(column, field=None)
        for column in table.candidates("pickup"):
            said = "".join(table.sample(column))
            if not column.given and said and not re.search(r"\d", said) and is_flagged(table, column):
                table.reassign(column, "type")
        guessed = [column for column in table.columns if column.guesses and not column.field]
        fitting = [guess for column in guessed if (guess := _fitting_guess(table, column))]
        for guess in sorted(fitting, key=lambda guess: guess.rank):
            _adopt(table, guess)
    _need_counterparts(stops, fleet)


def cells_fit(table: Table, column: Column) -> bool:
    try:
        _try_cells(table, column)
    except (Misfit, _NoRule):
        return False
    return True


def _fitting_guess(table: Table, column: Column) -> Column | None:
    misfits = []
    for guess in column.guesses if any(text.strip("-") for text in table.sample(column)) else ():
        guess = replace(guess, index=column.index)
        try:
            _try_cells(table, guess)
        except _NoRule:
            continue
        except Misfit as misfit:
            misfits += [] if guess.vague else [(guess, misfit)]
        else:
            return guess
    if misfits:
        guess, closest = max(misfits, key=lambda each: each[1].row)
        table.set_aside(replace(guess, unit=closest.unit or guess.unit), closest.cause)
    return None


def _adopt(table: Table, guess: Column) -> None:
    rival = next(iter(_rivals(table, guess)), None)
    if rival is None:
        table.columns[guess.index] = guess
    elif guess.vague or table.texts(rival) == table.texts(guess):
        table.reassign(guess, None)
    else:
        table.set_aside(guess, f"{table.label(rival)} is used instead")


def _yield_to_given(table: Table) -> None:
    for column in table.columns:
        for rival in _rivals(table, column) if column.given and column.field else ():
            if rival.name == "name":
                table.reassign(rival, None)
            elif not rival.given:
                table.set_aside(rival, f"{table.label(column)} is used instead")


def _rivals(table: Table, column: Column) -> list[Column]:
    """The filled columns that already give this one's rule."""
    role, space, last = column.name.rpartition(" ")
    names = [column.name, *(role + space + other for other in _SAME_RULE.get(last, "").split())]

    def gives_it(other: Column) -> bool:
        if other.name == "hours" or other.name.endswith("location"):  # These may hold lengths, or addresses.
            return other.name == column.name == "hours" or cells_fit(table, other)
        return other.variant == column.variant and any(table.texts(other))

    return [
        other for name in names for other in table.candidates(name) if other != column and gives_it(other)
    ]


def _need_counterparts(stops: Table, fleet: Table) -> None:
    """Half of a rule would leave stops unserved, or have the sheets refused."""
    if not any(any(fleet.texts(column)) for column in fleet.candidates("skills")):
        for column in _guessed(stops, "skills"):
            stops.set_aside(column, 'the fleet has no "skills"')
    if not stops.candidates("skills"):
        for column in _guessed(fleet, "skills"):
            fleet.reassign(column, None)
    for column in _guessed(fleet, "name") if fleet.candidates("type") else ():
        fleet.reassign(column, None)  # Its vehicles go by their types.
    for column in _guessed(fleet, "break from", "break to", "break window"):
        if column.variant not in fleet.variants("break"):
            fleet.set_aside(column, 'no column gives the length of the "break"')
    for table, other in ((stops, fleet), (fleet, stops)):
        for column in _guessed(table, "date") if not _days(other, "date", "from", "to") else ():
            if len(_days(table, "date")) > 1:
                table.set_aside(column, "it names several days, and the other sheet names none")
            elif not times_in_dates(table, column) or _filled(table, "from", "to", "window", "hours"):
                table.reassign(column, None)


def _guessed(table: Table, *names: str) -> list[Column]:
    return [column for name in names for column in table.candidates(name) if column.guessed]


def _filled(table: Table, *names: str) -> bool:
    return any(table.sample(column) for name in names for column in table.candidates(name))


def _days(table: Table, *names: str) -> set[object]:
    days: set[object] = set()
    for column in (column for name in names for column in table.candidates(name)):
        for text in table.sample(column):
            with suppress(CellError):
                days.update(
                    parse_moment(text).dates[:1] if column.name == "date" or not text.isdigit() else ()
                )
    return days


def times_in_dates(table: Table, column: Column) -> bool:
    """Exports write a plain day as its first or last minute, and a machine's timestamp has seconds."""
    times = []
    for cell in dict.fromkeys(table.cells(column)):
        with suppress(CellError):
            times.append(parse_moment(cell).seconds or 0)
    times = [time for time in times if 0 < time < 86_340]
    return bool(times) and not any(time % 60 for time in times)


def _try_cells(table: Table, column: Column) -> None:
    if column.field:
        _TRIALS[column.field.holds](table.on_trial(), column)


def _try_times(table: Table, column: Column) -> None:
    def parse(cell: Cell) -> bool:
        if _BARE.fullmatch(text := cell_text(cell)) and float(text.replace(",", ".")).is_integer():
            return True
        moment = parse_moment(cell)
        return not moment.dates or bool(moment.seconds)

    texts, header = table.sample(column), wording(column.header)
    if not any(table.read(column, parse)) or (
        header.has("date") and not header.has("time") and _serials(texts)
    ):
        raise _NoRule  # Days alone, such as those of a contract.
    if all(map(_BARE.fullmatch, texts)) and not column.unit == "min" == header.words[-1]:
        role, space, end = column.name.rpartition(" ")
        other_end = role + space + _OTHER_END.get(end, "")
        paired = any(each.name == other_end for other in table.columns for each in (other, *other.guesses))
        is_early = all(24 < float(text.replace(",", ".")) < 180 for text in texts)
        if not paired and (is_early or column.vague or not header.has("time window shift")):
            raise Misfit("its numbers may not be times")
    if column.vague and all(map(_BARE.fullmatch, texts)) and not header.has("window"):
        raise _NoRule
    for text in filter(str.isdecimal, texts):
        if int(text) > 2880 and int(text) % 60 and len(text) != 10:
            raise Misfit(f"{text} is not a time")


def _serials(texts: list[str]) -> bool:
    """Excel's numbers for the days of these decades."""
    return all(text.isdecimal() and 40_000 < float(text) < 50_000 for text in texts)


def _try_duration(table: Table, column: Column) -> None:
    lengths, usual = table.lengths(column), column.field.unit if column.field else ""
    bare = [
        length or 0 for length, text in zip(lengths, table.texts(column), strict=True) if text.isdecimal()
    ]
    if not column.unit and max(bare, default=0) > _LONGEST[usual]:
        raise Misfit("its numbers are large, and have no unit", unit="s" if usual == "min" else "min")


def _try_load(table: Table, column: Column) -> None:
    typed = (re.search(r"[a-z]+3?$", text.lower()) for text in table.sample(column))
    unit = column.unit or next((found[0] for found in typed if found), "")
    if UNITS.get(unit, ("weight",))[0] not in ("weight", "volume"):
        raise Misfit(f"{unit} is not a unit of load")
    table.numbers(column, unit)


def _try_count(table: Table, column: Column) -> None:
    counts = table.numbers(column, whole=True)
    if column.name == "count" and max(count or 0 for count in counts) > _MOST_VEHICLES:
        raise Misfit("its numbers are large for a count of vehicles")


def _try_coordinate(table: Table, column: Column) -> None:
    """A bad cell among good ones is left for the reader to name."""
    texts, degrees = table.sample(column), []
    for text in texts:
        with suppress(CellError):
            degrees.append(parse_coordinate(text))
    if 2 * len(degrees) < len(texts) or (column.vague and all(round(each, 2) == each for each in degrees)):
        raise _NoRule


def _try_pairs(table: Table, column: Column) -> None:
    if not holds_pairs(table, column):
        raise _NoRule


def _try_date(table: Table, column: Column) -> None:
    if not all(moment.dates for moment in table.read(column, parse_moment) if moment):
        raise Misfit("it holds no dates")


def _try_types(table: Table, column: Column) -> None:
    if not {"pickup", "depot"} & set(types_in(table, column)):
        raise _NoRule


def _try_depots(table: Table, column: Column) -> None:
    most = (
        len(table) - 1 if wording(column.header).has("is") else len(table) / 2
    )  # 1 may be a depot's number.
    if not 0 < sum(map(bool, table.read(column, parse_flag))) <= most:
        raise _NoRule


def _try_skills(table: Table, column: Column) -> None:
    if any(len(skill.split()) > 3 for text in table.sample(column) for skill in re.split("[;,|]", text)):
        raise _NoRule
    with suppress(Misfit):
        table.read(column, parse_flag)
        raise _NoRule


_TRIALS: dict[str, Callable[[Table, Column], object]] = {
    "text": lambda table, column: None,
    "flag": lambda table, column: table.read(column, parse_flag),
    "number": lambda table, column: table.numbers(column),
    "distance": lambda table, column: table.numbers(column, "m"),
    "speed": lambda table, column: table.numbers(column, "km/h"),
    "priority": lambda table, column: table.read(column, parse_priority),
    "window": lambda table, column: table.read(column, parse_windows),
    "time": _try_times,
    "duration": _try_duration,
    "load": _try_load,
    "count": _try_count,
    "coordinate": _try_coordinate,
    "pair": _try_pairs,
    "date": _try_date,
    "type": _try_types,
    "depot": _try_depots,
    "skills": _try_skills,
}
