"""What the XML in a zipped workbook tells before it is opened: its size, and its failed formulas."""

from __future__ import annotations

import html
import io
import re
import zipfile
from typing import NamedTuple, TypeAlias

from shiftroute.errors import InputError

from .grid import MAX_UNPACKED_BYTES, NO_VALUE

_MAX_PARTS = 50_000
_CHUNK = 2**18
_CELL = rb'<(?:\w+:)?c r="([A-Z]{1,7})(\d{1,10})"'
_FILLED = re.compile(_CELL + rb"[^<>]*(?<!/)>")
# Past column Z or row 199,999. With none, the sheet is small, and its cells need no counting.
_FAR_CELL = re.compile(rb'c r="[A-Z](?:[A-Z]|\d{7}|[2-9]\d{5})')
_UNUSUAL_CELL = re.compile(rb'<(?:\w+:c[\s>]|c(?:>|\s(?!r="[A-Z]\d)))')
_MODEST_TEXT_BYTES = 2**28
_ERROR = re.compile(_CELL + rb'[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<>]*</f>)?)?<v>([^<>]*)<')
_UNCALCULATED = re.compile(_CELL + rb'(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>)?</c>')


Failures: TypeAlias = dict[tuple[int, int], str]
"""By row and column. calamine reads a failed formula as an empty cell."""


class Survey(NamedTuple):
    cells: int
    """Its sheets span at least so many."""
    is_modest: bool
    """It is known to fit in memory."""
    failures: dict[str, Failures]


def survey(data: bytes, file: str) -> Survey:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts, names = archive.infolist(), archive.namelist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES // 2**20:,} MB or {_MAX_PARTS:,} parts"
            raise InputError(f"{file}: the workbook unpacks to more than the limit of {limit}")
        if "content.xml" in names:
            return Survey(_ods_cells(archive.read("content.xml")), False, {})
        sheets = _sheet_parts(archive)
        # A text is stored once, and copied to each cell that shows it.
        texts = archive.read("xl/sharedStrings.xml") if "xl/sharedStrings.xml" in names else b""
        longest = max(map(len, texts.split(b"<si")))
        cells = size = 0
        modest, failures = bool(sheets), {}
        for title, part in sheets.items():
            xml = archive.read(part)
            modest &= not _UNUSUAL_CELL.search(xml)
            if _FAR_CELL.search(xml):
                cells = max(cells, _xlsx_cells(xml))
                modest = False
            size += longest * xml.count(b't="s"')
            failures[title] = _failures(xml)
        return Survey(cells, modest and size <= _MODEST_TEXT_BYTES, failures)


def _failures(xml: bytes) -> Failures:
    failed = _ERROR.findall(xml) if b't="e"' in xml else []
    if b"</f>" in xml:
        failed += [(*place, NO_VALUE.encode()) for place in _UNCALCULATED.findall(xml)]
    return {(int(row) - 1, _column(at)): text.decode() for at, row, text in failed}


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return {}
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    sheets = _elements(archive.read("xl/workbook.xml"), "sheet")
    parts = {sheet.get("name", ""): targets.get(sheet.get("id"), "") for sheet in sheets}
    return {name: part for name, part in parts.items() if part in names}


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    found = re.findall(rf"<(?:\w+:)?{tag}\s([^<]*)>", xml.decode(errors="replace"))
    return [{key: html.unescape(text) for key, text in re.findall(r'\b(\w+)="([^"]*)"', at)} for at in found]


def _column(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1


def _xlsx_cells(xml: bytes) -> int:
    """calamine holds the whole rectangle around the filled cells."""
    columns, rows = set[bytes](), 0
    for begin in range(0, len(xml), _CHUNK):  # In pieces, with overlap, to bound the list of matches.
        if found := _FILLED.findall(xml, begin, begin + _CHUNK + 1000):
            letters, numbers = zip(*found, strict=True)
            columns.update(letters)
            rows = max(rows, *map(int, set(numbers)))
    return rows * (max(map(_column, columns), default=0) + 1)


def _ods_cells(xml: bytes) -> int:
    """The largest such rectangle, with repeats counted. Blank filler to the sheet's edge costs nothing."""
    largest = row = column = repeat = height = width = 0
    for match in re.finditer(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?>", xml):
        tag, attributes = match[1], match[2] or b""
        repeated = re.search(rb'-repeated="(\d{1,18})', attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row = height = width = 0
        elif tag == b"table-row":
            row, column, repeat = row + count, 0, count
        else:
            column += count
            if repeat and (b"value" in attributes or b"formula" in attributes):
                height, width = row, max(width, column)
                largest = max(largest, height * width)
    return largest
