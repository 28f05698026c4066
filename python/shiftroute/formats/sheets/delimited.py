"""CSV and its kin: finding the separator, and writing text that no spreadsheet will run."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from shiftroute.errors import InputError

from .grid import MAX_CELLS, MAX_COLUMNS, Cell, Grid

_SEPARATORS = ",;\t|"
_MAX_LINES = 4_000_000
# Text that already has apostrophes before the sign gets one more, so that guarding can be undone.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])")


def parse_delimited(text: str, file: str, is_header: Callable[[str], bool]) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;]*(?:\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
        if separator not in _SEPARATORS + ":~^":
            raise InputError(f"{file}, line 1: {separator!r} cannot separate cells; use , ; | or a tab")
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _headers_seen(text, candidate, is_header))
    if text.count(separator) > MAX_CELLS or max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise InputError(f"{file}: past the limit of {MAX_CELLS:,} cells or {_MAX_LINES:,} lines")
    try:
        return _parse(text, file, separator)
    except InputError:
        # Spaces after a closing quote are harmless; any other stray quote can swallow the rows below it.
        trimmed = re.sub(rf'(?<!")((?:"")*")[ \xa0]+(?=[\r\n{re.escape(separator)}]|\Z)', r"\1", text)
        return _parse(trimmed, file, separator)


def _parse(text: str, file: str, separator: str) -> Grid:
    rows: list[list[Cell]] = []
    try:
        for row in _reader(text, separator, strict=True):
            if len(row) > MAX_COLUMNS:
                raise InputError(f"{file}, row {len(rows) + 1}: past the limit of {MAX_COLUMNS:,} columns")
            rows.append([*row])
    except csv.Error as error:
        cause = f'a cell opens with " and does not close with it, or is far too long ({error})'
        raise InputError(f"{file}, row {len(rows) + 1}: {cause}") from None
    return Grid(file, None, rows)


def _reader(text: str, separator: str, *, strict: bool) -> Iterable[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )


def _headers_seen(text: str, separator: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
    """The right separator lays bare a row of headers; counting marks would be fooled by decimal commas."""
    try:
        rows = list(islice(_reader(text[:65_536], separator, strict=False), 50))
    except csv.Error:
        return 0, 0
    headers = max((sum(map(is_header, row[:200])) for row in rows if len(row) > 1), default=0)
    return headers, sum(len(row) > 1 for row in rows)


def render_delimited(rows: Iterable[Sequence[str | float]], separator: str) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    out = io.StringIO(newline="")
    writer = csv.writer(out, delimiter=separator)
    for row in rows:
        writer.writerow([guarded(cell) if isinstance(cell, str) else cell for cell in row])
    return out.getvalue().encode("utf-8-sig", "replace")


def guarded(text: str) -> str:
    text = text.replace("\0", "")  # Python 3.10 cannot write it, and no spreadsheet reads it.
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
