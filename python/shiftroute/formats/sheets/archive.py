"""Surveys a zipped workbook: xlsx here, and ods and xlsb through their own modules."""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Callable
from functools import lru_cache

from shiftroute.errors import InputError

from .grid import MAX_UNPACKED_BYTES, NO_VALUE
from .survey import SheetSurvey, Survey
from .survey_binary import survey_xlsb
from .survey_ods import survey_ods

_MAX_PARTS = 50_000
_CELL = rb'<(?:\w+:)?c (?:[^<>]* )?r="([A-Z]{1,7})(\d{1,10})"'
_FILLED = re.compile(_CELL + rb"[^<>]*(?<!/)>(?!</)")
# Past column Z or row 199,999. With none, the sheet is small, and its cells need no counting.
_FAR_CELL = re.compile(rb' r="[A-Z](?:[A-Z]|\d{7}|[2-9]\d{5})')
_UNUSUAL_CELL = re.compile(rb'<(?:\w+:c[\s>]|c(?:>|\s(?!r="[A-Z]\d)))')
_MODEST_TEXT_BYTES = 2**28
_ANY_FORMULA = re.compile(rb"[<:]f[\s>]")
_RESULT = re.compile(
    _CELL + rb"[^<>]*(?<!/)>\s*"
    rb"(?:(<(?:\w+:)?f\b[^<>]*>)(?:[^<]*</(?:\w+:)?f>)?\s*)?"
    rb"(<(?:\w+:)?(?:v|is)\b[^<>]*>)?([^<]*)"
)


def survey_archive(data: bytes, file: str) -> Survey:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts, names = archive.infolist(), set(archive.namelist())
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES // 2**20:,} MB or {_MAX_PARTS:,} parts"
            raise InputError(f"{file}: the workbook unpacks to more than the limit of {limit}")

        def read(name: str) -> bytes:
            return archive.read(name) if name in names else b""

        if "content.xml" in names:
            return survey_ods(read("content.xml"))
        is_binary = "xl/workbook.bin" in names
        links = _elements(read(f"xl/_rels/workbook.{'bin' if is_binary else 'xml'}.rels"), "Relationship")
        targets = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}

        def linked_part(link: str) -> bytes:
            return read(targets.pop(link, ""))

        if is_binary:
            return survey_xlsb(read("xl/workbook.bin"), linked_part)
        return _survey_xlsx(read("xl/workbook.xml"), read("xl/sharedStrings.xml"), linked_part)


def _survey_xlsx(book: bytes, texts: bytes, linked_part: Callable[[str], bytes]) -> Survey:
    # A program that cannot work out formulas stores 0 for each, and asks Excel to do it on opening.
    awaits_excel = any(each.get("fullCalcOnLoad") in ("1", "true") for each in _elements(book, "calcPr"))
    # A text is stored once, and copied to each cell that shows it.
    longest = max(map(len, texts.split(b"<si")))
    sheets, size, modest = [], 0, True
    for about in _elements(book, "sheet"):
        sheets.append(sheet := SheetSurvey(about.get("name", "")))
        if about.get("state", "visible") != "visible":
            continue
        xml = linked_part(about.get("id", ""))
        modest &= bool(xml) and not _UNUSUAL_CELL.search(xml)
        size += longest * xml.count(b't="s"')
        if _FAR_CELL.search(xml):
            modest = False
            for cell in _FILLED.finditer(xml):
                sheet.fill(int(cell[2]) - 1, _column(cell[1]))
        if b't="e"' in xml or _ANY_FORMULA.search(xml):
            _find_failures(sheet, xml, awaits_excel)
    return Survey(sheets, bool(sheets) and modest and size <= _MODEST_TEXT_BYTES)


def _find_failures(sheet: SheetSurvey, xml: bytes, awaits_excel: bool) -> None:
    for cell in _RESULT.finditer(xml):
        letters, row, formula, value_tag, value = cell.groups()
        if b' t="e"' in cell[0] and value_tag and value.strip():
            failure = value.decode(errors="replace")
        elif formula and (
            not value_tag
            or (not value.strip() and b' t="str"' not in cell[0] and b' t="inlineStr"' not in cell[0])
            or (value == b"0" and awaits_excel and b' t="b"' not in cell[0])
        ):
            failure = NO_VALUE
        else:
            continue
        sheet.corrections[max(int(row) - 1, 0), _column(letters)] = failure


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    found = re.findall(rf"<(?:\w+:)?{tag}\s([^<]*)>", xml.decode(errors="replace"))
    return [{key: html.unescape(text) for key, text in re.findall(r'\b(\w+)="([^"]*)"', at)} for at in found]


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - ord("A") + 1
    return index - 1
