"""Surveys the XML of an OpenDocument spreadsheet."""

from __future__ import annotations

import datetime as dt
import html
import re
from itertools import product

from .grid import MAX_CELLS, NO_VALUE, OTHER_ERROR, Cell
from .survey import SheetSurvey, Survey

_TAG = re.compile(
    rb"<table:(table|table-row|(?:covered-)?table-cell)((?:[\s/][^<>\"]*(?:\"[^<\"]*\"[^<>\"]*)*)?)>"
)
_SHOWN = re.compile(rb"<text:p(?:\s[^<>]*)?/?>(?:<text:span[^<>]*>)?([^<]*)")
_COMMENT_END = b"</office:annotation>"
_USUAL_ERROR = re.compile(rb"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_ERROR = re.compile(rb"Err:\d+|#NV|#[^\s\d#]+[!?]")  # As LibreOffice shows them, in its user's language.
_DURATION = re.compile(
    rb'time-value="P(?:(\d{1,4})D)?T?(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"'
)
_MOST_CORRECTIONS = 2_000_000


def survey_ods(xml: bytes) -> Survey:
    sheets, sheet = [], SheetSurvey("")
    top = bottom = right = 0
    for match in _TAG.finditer(xml):
        tag, attributes = match.groups()
        repeats = _count(attributes, b"repeated") if b"-repeated=" in attributes else 1
        if tag == b"table":
            if title := re.search(rb'table:name="([^"]*)"', attributes):
                sheets.append(sheet := SheetSurvey(html.unescape(title[1].decode(errors="replace"))))
                top = bottom = 0
            continue
        if tag == b"table-row":
            top, bottom, right = bottom, bottom + repeats, 0
            continue
        left, right = right, right + repeats
        if b"rows-spanned=" in attributes:
            sheet.merged.append(((top, left), (top + _count(attributes, b"rows-spanned") - 1, left)))
        is_formula = b":formula=" in attributes
        if not is_formula and b"value" not in attributes:
            continue  # Blank filler to the sheet's edge costs nothing.
        count = (bottom - top) * repeats
        sheet.fill(bottom - 1, right - 1, count)
        correction = _long_time(attributes) if b"time-value=" in attributes else None
        if is_formula:
            correction = _failure(attributes, _content(xml, match)) or correction
        if correction is not None and sheet.span <= MAX_CELLS:
            if len(sheet.corrections) + count > _MOST_CORRECTIONS:
                raise MemoryError
            sheet.corrections |= dict.fromkeys(product(range(top, bottom), range(left, right)), correction)
    return Survey(sheets)


def _count(attributes: bytes, name: bytes) -> int:
    found = re.search(name + rb'="(\d{1,18})', attributes)
    return int(found[1]) if found else 1


def _content(xml: bytes, cell: re.Match[bytes]) -> bytes:
    if cell[2].endswith(b"/"):
        return b""
    following = _TAG.search(xml, cell.end())
    return xml[cell.end() : following.start() if following else len(xml)].rpartition(_COMMENT_END)[2]


def _failure(attributes: bytes, content: bytes) -> str | None:
    shown = _SHOWN.search(content)
    if shown and _USUAL_ERROR.fullmatch(shown[1]):
        return shown[1].decode()
    if b'value-type="error"' in attributes or (shown and _ERROR.fullmatch(shown[1])):
        return OTHER_ERROR
    # A formula that gives an empty text has no value either, but it has an empty paragraph.
    return None if shown or b"value=" in attributes else NO_VALUE


def _long_time(attributes: bytes) -> Cell | None:
    """calamine reads times up to 23:59, and leaves longer ones as text."""
    if not (match := _DURATION.search(attributes)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    length = dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return length if length.days else None
