"""The meanings that a user gives to headers with --column."""

from __future__ import annotations

import difflib
import re
import shlex
from collections.abc import Mapping
from dataclasses import replace

from shiftroute.errors import InputError

from .grid import column_letters, folded, quoted
from .headers import FLEET, STOPS, Column, Vocabulary, unit_for
from .table import Table
from .wording import wording

_SHEETS = {"stops": STOPS, "fleet": FLEET}


class GivenColumns:
    """A header counts in either sheet that has it, unless it is written as "stops:..." or "fleet:..."."""

    def __init__(self, columns: Mapping[str, str] | None) -> None:
        columns = {} if columns is None else columns
        if not isinstance(columns, Mapping) or not all(
            isinstance(text, str) for pair in columns.items() for text in pair
        ):
            raise InputError('columns must map headers to fields, as {"Opens at": "from"}')
        self._fields = dict(columns)
        for header, field in columns.items():
            if not any(_meaning(vocabulary, field) for vocabulary in _SHEETS.values()):
                names = [*dict.fromkeys([*STOPS.fields, *FLEET.fields]), "ignore"]
                advice = _nearest(field, names) or f"; the fields are {', '.join(names)}"
                raise InputError(f"--column {quoted(header)}: there is no field {quoted(field)}{advice}")

    def headers(self, vocabulary: Vocabulary) -> frozenset[str]:
        """Those that may stand in this sheet, which help to find its row of headers."""
        return frozenset(
            _key(header, vocabulary) for header, field in self._fields.items() if _meaning(vocabulary, field)
        ) - {""}

    def apply(self, *tables: Table) -> None:
        for header, field in self._fields.items():
            found = [(table, column) for table in tables for column in find_columns(table, header)]
            if not found:
                raise InputError(no_such_column("--column", header, *tables))
            meant = [
                (t, column, meaning) for t, column in found if (meaning := _meaning(t.vocabulary, field))
            ]
            if not meant:
                table, column = found[0]
                raise InputError(
                    f"{table.place(None, column)}: this sheet has no field {quoted(field)}; "
                    f"its fields are {', '.join(table.vocabulary.fields)}"
                )
            for table, column, meaning in meant:
                table.columns[column.index] = _with_meaning(column, meaning)


def find_columns(table: Table, header: str) -> list[Column]:
    """By its text, or else as "column D"."""
    key = _key(header, table.vocabulary)
    found = [table.columns[index] for index in table.headed.get(key, ()) if key]
    if found or not key.startswith("column "):
        return found
    return [column for column in table.columns if f"column {column_letters(column.index).lower()}" == key]


def no_such_column(flag: str, header: str, *tables: Table) -> str:
    headers = [column.header for table in tables for column in table.columns if column.header][:200]
    advice = _nearest(header, headers) or f"; the headers are {', '.join(map(quoted, headers[:40]))}"
    return (
        f"{flag}: no column is headed {quoted(header)} in {' or '.join(str(t.grid) for t in tables)}{advice}"
    )


def column_flag(table: Table, column: Column, field: str, other: Table | None = None) -> str:
    """The flag that gives this column, and no other, a meaning; ready to paste into a shell."""
    header = " ".join(column.header.split())
    if len(header) > 80 or not header.isprintable() or len(find_columns(table, header)) != 1:
        header = f"column {column_letters(column.index)}"
    if header.startswith("-") or (other is not None and find_columns(other, header)):
        header = f"{'stops' if table.vocabulary is STOPS else 'fleet'}:{header}"
    return f"--column {shell_word(f'{header}={field}')}"


def shell_word(text: str) -> str:
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def _key(header: str, vocabulary: Vocabulary) -> str:
    sheet, colon, rest = folded(header).partition(":")
    if colon and rest and sheet in _SHEETS:
        return rest.strip() if _SHEETS[sheet] is vocabulary else ""
    return folded(header)


def _meaning(vocabulary: Vocabulary, field: str) -> Column | None:
    if folded(field) == "ignore":
        return Column(0, "", given="ignore")
    named = vocabulary.fields.get(folded(field))
    column = Column(0, "", named) if named else vocabulary.column(0, field)
    return replace(column, given=field.strip(), rank=0, guesses=()) if column.field else None


def _with_meaning(column: Column, meaning: Column) -> Column:
    """A field that is given with no unit, or no kind of load, keeps the header's."""
    header, holds = wording(column.header), meaning.field.holds if meaning.field else ""
    unit, variant = meaning.unit, meaning.variant
    if holds == "load" and not variant:
        variant = header.kind_of_load()
    if meaning.field and (holds != "load" or variant == header.kind_of_load()):
        unit = unit or (header.unit("time") if holds == "time" else unit_for(meaning.field, header))
    return replace(meaning, index=column.index, header=column.header, unit=unit, variant=variant)


def _nearest(text: str, names: list[str]) -> str:
    by_key = {folded(name): name for name in names}
    close = difflib.get_close_matches(folded(text[:200]), by_key, 1, 0.75)
    return f"; is {quoted(by_key[close[0]])} meant?" if close else ""
