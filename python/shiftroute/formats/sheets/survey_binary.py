"""Surveys the records of xls and xlsb workbooks, as Microsoft's [MS-XLS] and [MS-XLSB] lay them out."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from struct import unpack_from

from .grid import NO_VALUE, OTHER_ERROR
from .survey import SheetSurvey, Survey

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

_XLS_BEGIN, _XLS_END, _XLS_PASSWORD, _XLS_AUTHOR, _XLS_SHEET = 0x809, 0x0A, 0x2F, 0x5C, 0x85
_XLS_FORMULA, _XLS_BOOL_OR_ERROR, _XLS_NUMBERS = 0x06, 0x205, 0xBD
_XLS_CELLS = {_XLS_FORMULA, _XLS_BOOL_OR_ERROR, _XLS_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E}

_XLSB_ROW, _XLSB_SHEET, _XLSB_MERGED = 0, 156, 176
_XLSB_CELLS, _XLSB_ERRORS = range(2, 12), (3, 11)


def survey_xls(data: bytes) -> Survey:
    import olefile  # type: ignore[import-untyped]

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        names = [name for name in ("Workbook", "Book") if container.exists(name)]
        if max([container.root.size, *map(container.get_size, names)]) > len(data):
            raise ValueError("it is cut short")
        stream = container.openstream(names[0]).read() if names else b""
    starts, by_xlwt = [], False
    for kind, body in _xls_records(stream, 0):
        if kind == _XLS_PASSWORD:
            return Survey([])
        by_xlwt |= kind == _XLS_AUTHOR and body.startswith(b"None ")
        if kind == _XLS_SHEET:
            title = body[8:].decode("utf-16-le" if body[7] == 1 else "latin-1", "replace")
            starts.append((unpack_from("<I", body)[0], title))
    if len(dict(starts)) < len(starts):
        raise ValueError("two sheets begin at one place")
    return Survey([_xls_sheet(title, _xls_records(stream, start), by_xlwt) for start, title in starts])


def _xls_sheet(title: str, records: Iterator[tuple[int, bytes]], by_xlwt: bool) -> SheetSurvey:
    sheet = SheetSurvey(title)
    for kind, body in records:
        if kind not in _XLS_CELLS:
            continue
        row, column = unpack_from("<HH", body)
        count = len(body) // 6 - 1 if kind == _XLS_NUMBERS else 1
        sheet.fill(row, column + count - 1, count)
        if kind == _XLS_BOOL_OR_ERROR and body[7]:
            sheet.corrections[row, column] = _ERRORS.get(body[6], OTHER_ERROR)
        elif kind == _XLS_FORMULA and body[12:14] == b"\xff\xff":  # Its result is no number.
            if body[6] == 2:
                sheet.corrections[row, column] = _ERRORS.get(body[8], OTHER_ERROR)
            elif body[6] == 3 and by_xlwt:  # That library gives every formula an empty text as its result.
                sheet.corrections[row, column] = NO_VALUE
    return sheet


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Of the part that begins at `at`, less the charts that are nested in it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        at += 4 + size
        depth += (kind == _XLS_BEGIN) - (kind == _XLS_END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at - size : at]


def survey_xlsb(book: bytes, linked_part: Callable[[str], bytes]) -> Survey:
    sheets = []
    for kind, body in _xlsb_records(book):
        if kind == _XLSB_SHEET:
            link, end = _xlsb_text(body, 8)
            is_hidden = body[0] != 0
            sheets.append(_xlsb_sheet(_xlsb_text(body, end)[0], b"" if is_hidden else linked_part(link)))
    return Survey(sheets)


def _xlsb_sheet(title: str, part: bytes) -> SheetSurvey:
    sheet, row = SheetSurvey(title), 0
    for kind, body in _xlsb_records(part):
        if kind == _XLSB_ROW:
            (row,) = unpack_from("<I", body)
        elif kind in _XLSB_CELLS:
            (column,) = unpack_from("<I", body)
            sheet.fill(row, column)
            if kind in _XLSB_ERRORS:
                sheet.corrections[row, column] = _ERRORS.get(body[8], OTHER_ERROR)
        elif kind == _XLSB_MERGED:
            top, bottom, left, right = unpack_from("<4I", body)
            sheet.merged.append(((top, left), (bottom, right)))
    return sheet


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _xlsb_number(part, at)
        size, at = _xlsb_number(part, at)
        at += size
        yield kind, part[at - size : at]


def _xlsb_number(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, with the eighth set while more follow. Also gives where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte, at = part[at], at + 1
        number |= (byte & 127) << shift
        if byte < 128:
            break
    return number, at


def _xlsb_text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
