"""Times that only a whole column explains: minutes from midnight, and a time in the date's cell."""

from __future__ import annotations

import re
from dataclasses import replace

from .evidence import times_in_dates
from .given_columns import column_flag
from .headers import Column
from .table import Table

_WHOLE = re.compile(r"(0|[1-9]\d{0,5})(?:\.0+)?")
_QUARTERS = (0, 15, 30, 45)


def settle_time_shapes(stops: Table, fleet: Table) -> None:
    numbers = {table: _bare_times(table) for table in (stops, fleet)}
    for table, other in ((stops, fleet), (fleet, stops)):
        _use_time_in_date(table, other)
        own = set().union(*numbers[table].values())
        # 600 to 1200 reads well either way, and then follows the other sheet.
        either_way = max(own, default=0) <= 1440 and not any(map(_speaks_for_clock, own))
        unit = _unit_of(own) or (_unit_of(set().union(*numbers[other].values())) if either_way else "")
        if unit and max(own, default=0) > (24 if unit == "min" else 2880):
            _count_from_midnight(table, other, list(numbers[table]), own, unit)


def _bare_times(table: Table) -> dict[Column, set[int]]:
    found = {}
    for column in table.columns:
        if column.field and column.field.holds == "time" and not column.unit:
            numbers = [_WHOLE.fullmatch(text) for text in set(table.texts(column)) if text.strip("-")]
            if numbers and all(numbers):
                found[column] = {int(number[1]) for number in numbers if number}
    return found


def _unit_of(numbers: set[int]) -> str:
    """Empty where they are times of day, such as 8 or 1430."""
    if max(numbers, default=0) > 2880:
        return (
            "s"
            if len(numbers) > 1 and all(number % 300 == 0 or number == 86_399 for number in numbers)
            else ""
        )
    large = [number for number in numbers if number > 24]
    if all(map(_is_clock, large)):
        round_minutes = all(number % 15 == 0 and number <= 1440 for number in numbers)
        return "min" if round_minutes and any(number % 100 not in _QUARTERS for number in large) else ""
    # A slip such as 875 among 800 and 1730 is outvoted, and refused later.
    for_clock = sum(map(_speaks_for_clock, numbers))
    return "min" if sum(not _is_clock(number) for number in large) > for_clock else ""


def _speaks_for_clock(number: int) -> bool:
    return number % 15 > 0 and (number <= 24 or number % 100 in _QUARTERS)


def _is_clock(number: int) -> bool:
    return number <= 24 or (100 <= number <= 2400 and number % 100 < 60)


def _count_from_midnight(
    table: Table, other: Table, columns: list[Column], numbers: set[int], unit: str
) -> None:
    for column in columns:
        table.columns[column.index] = replace(column, unit=unit)
    example = max(numbers)
    hours, minutes = divmod(example // 60 if unit == "s" else example, 60)
    reading = (
        f"{' and '.join(map(table.label, columns))}: numbers are read as "
        f"{'seconds' if unit == 's' else 'minutes'} from midnight, so {example} is {hours:02}:{minutes:02}"
    )
    if all(map(_is_clock, numbers)):
        flag = column_flag(table, columns[0], f"{columns[0].meaning} (min)", other)
        table.doubt(
            f"{reading}; write {example // 100}:{example % 100:02} if that is meant, or else add {flag}"
        )
    else:
        table.note(reading)
    for column in table.candidates("service") if unit == "s" else ():
        if not column.unit and any(text.isdigit() and text != "0" for text in table.sample(column)):
            flag = column_flag(table, column, "service (s)", other)
            table.doubt(
                f"{table.label(column)} is read in minutes, though times are in seconds; if not, add {flag}"
            )


def _use_time_in_date(table: Table, other: Table) -> None:
    for column in table.candidates("date"):
        if column.given or not times_in_dates(table, column):
            continue
        timed = [each for name in ("from", "to", "window", "hours") for each in table.candidates(name)]
        if used := next((each for each in timed if table.sample(each)), None):
            flag = column_flag(table, column, "date", other)
            table.doubt(
                f"{table.label(column)} holds times of day, which are not used beside {table.label(used)}; "
                f"if that is right, add {flag}"
            )
        else:
            table.reassign(column, "from")
            flags = (column_flag(table, column, field, other) for field in ("to", "date"))
            table.doubt(
                f"{table.label(column)} holds times of day, which are read as the earliest; "
                "for the latest add {}, and for the day alone {}".format(*flags)
            )
