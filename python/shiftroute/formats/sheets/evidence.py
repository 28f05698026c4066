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
from .days import SINGLE_TIMES, parse_days, parse_slots, split_weekday
from .findings import Misfit
from .grid import Cell, cell_text, folded
from .headers import Column
from .places import holds_pairs
from .priorities import parse_priority
from .quantities import UNITS, CellError, is_flag, parse_flag
from .relations import GROUPS, LINKS
from .roster import name_columns
from .row_types import is_flagged, types_in
from .table import Table
from .times import parse_moment
from .wording import wording

_BARE = re.compile(r"\d{1,6}(?:[.,]\d+)?")
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?")
_OTHER_END = {"from": "to", "to": "from"}
_MOST_VEHICLES = 200
MOST_STAFF = 6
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
# Fields that mean nothing without one of some others.
_HALVES = {
    "cost per late hour": ("late after",),
    "usual driver penalty": ("usual driver",),
    "max ride": ("picked up at", "type"),
    "min gap": ("gap after",),
    "max gap": ("gap after",),
    "break only on duty": ("break",),
    "break interrupts": ("break",),
    "driving rest": ("driving rest after",),
    "driving rest after": ("driving rest",),
}


class _NoRule(Exception):
    """The cells show that the column is the user's own."""


def weigh_guesses(stops: Table, fleet: Table | None = None) -> None:
    for table in (stops,) if fleet is None else (stops, fleet):
        _yield_to_given(table)
        for column in table.candidates("name"):  # In Dutch, "van" is "from".
            if column.guesses and all(map(_CLOCK.fullmatch, table.sample(column) or [""])):
                table.columns[column.index] = replace(column, field=None)
        for column in table.candidates("pickup"):
            said = "".join(table.sample(column))
            if not column.given and said and not re.search(r"\d", said) and is_flagged(table, column):
                table.reassign(column, "type")
        for column in table.candidates("date"):
            if not cells_fit(table, column) and _names_days(table, column):
                table.reassign(column, "days")
        guessed = [column for column in table.columns if column.guesses and not column.field]
        fitting = [guess for column in guessed if (guess := _fitting_guess(table, column))]
        for guess in sorted(fitting, key=lambda guess: guess.rank):
            _adopt(table, guess)
    if fleet is not None:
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
    for name, needed in _HALVES.items():
        table = stops if name in stops.vocabulary.fields else fleet
        for column in _guessed(table, name) if not any(map(table.candidates, needed)) else ():
            table.set_aside(column, f'there is no column "{needed[0]}"')
    for column in _guessed(stops, "usual driver"):
        known = {folded(text) for each in name_columns(fleet) for text in fleet.texts(each)} - {""}
        named = {folded(part) for text in stops.sample(column) for part in (text, *re.split("[;,|]", text))}
        if known.isdisjoint(named | {re.sub(r" \d+$", "", name) for name in named}):
            stops.set_aside(column, "it names no one in the fleet")
    if not (_days(fleet, "date", "from", "to") or _has_weeks(fleet)):
        for column in _guessed(stops, "days"):
            if _repeats_date(stops, column):
                stops.reassign(column, None)
            elif _names_days(stops, column):
                stops.set_aside(column, 'the fleet has no "days"')
    for table, other in ((stops, fleet), (fleet, stops)):
        is_dated = _days(other, "date", "from", "to") or _has_weeks(other)
        for column in _guessed(table, "date") if not is_dated else ():
            if len(_days(table, "date")) > 1:
                table.set_aside(column, "it names several days, and the other sheet names none")
            elif not times_in_dates(table, column) or _filled(table, "from", "to", "window", "hours"):
                table.reassign(column, None)


def _names_days(table: Table, column: Column) -> bool:
    """Days of the week, or several dates in a cell."""
    for text in table.sample(column):
        with suppress(CellError):
            for days, _ in parse_days(text):
                if days and (days.weekdays or len({end for run in days.runs for end in run}) > 1):
                    return True
    return False


def _repeats_date(table: Table, column: Column) -> bool:
    """Exports spell out the day of the week beside the date."""
    dates = table.candidates("date")
    return bool(dates) and all(table.texts(dates[0])) and all(map(str.isalpha, table.sample(column)))


def _has_weeks(table: Table) -> bool:
    return any(_names_days(table, c) for name in ("days", "window", "hours") for c in table.candidates(name))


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
        moment = parse_moment(split_weekday(cell)[1] if column.name in SINGLE_TIMES else cell)
        return not moment.dates or bool(moment.seconds) or column.name == "late after"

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
        if not paired and (is_early or column.vague or not header.has("time window shift late latest")):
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
    if not column.unit and max(bare, default=0) > _LONGEST[usual] * (7 if column.name == "week limit" else 1):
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
    if column.name == "staff needed" and max(count or 0 for count in counts) > MOST_STAFF:
        raise Misfit(f"it asks for more than {MOST_STAFF} at once")


def _try_days(table: Table, column: Column) -> None:
    slots = [slot for cell in table.read(column, parse_days) for slot in cell or ()]
    if column.vague and not _names_days(table, column) and not any(window for _, window in slots):
        raise _NoRule  # Plain dates have a field of their own.
    if not all(
        any(map(str.isalpha, text)) or len(text) > 7 or not text.strip("-") for text in table.sample(column)
    ):
        raise _NoRule  # "3-5" is a number of days.


def _try_names(table: Table, column: Column) -> None:
    texts = table.sample(column)
    if all(is_flag(text) and not text.isdigit() for text in texts):
        raise Misfit("it holds yes and no, and neither names nor labels")
    names = {folded(text) for each in table.candidates("name") for text in table.texts(each)}
    parts = [folded(part) for text in table.texts(column) for part in re.split("[;|]", text) if part.strip()]
    is_shared = column.name in GROUPS and len(set(parts)) < len(parts)
    if column.name in (*LINKS, *GROUPS) and names and names.isdisjoint(parts) and not is_shared:
        raise Misfit("it ties no row to another")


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
    if not {"pickup", "depot", "tip"} & set(types_in(table, column)):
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
    "window": lambda table, column: table.read(column, parse_slots),
    "days": _try_days,
    "names": _try_names,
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
