"""Writes the XML of a table's rows, and sets it into the sheet that XlsxWriter has laid out.

XlsxWriter takes some 15 microseconds a cell, which for a large plan is longer than a short search.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape

from shiftroute.errors import warn

from .grid import column_letters, quoted

MAX_TEXT = 32_767
_MAX_LINKS = 65_000  # Excel opens no sheet with many more.
_LINE_POINTS, _MAX_ROW_POINTS = 15, 409
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
# What XML cannot hold is written as _x0001_, so text that looks like that has its underscore so written.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_SURROGATE = re.compile("[\ud800-\udfff]")
_PLAIN = re.compile("[^\x00-\x1f&<>_\ud800-\udfff\ufffe\uffff]*")


def fitted(text: str) -> str:
    """Cut to what a cell holds. Excel counts an emoji as two characters."""
    if len(text) <= MAX_TEXT // 2 or len(units := text.encode("utf-16-le", "replace")) <= 2 * MAX_TEXT:
        return text
    warn(f"a workbook's cell holds {MAX_TEXT:,} characters, so {quoted(text)} is cut; .csv keeps it whole")
    return units[: 2 * MAX_TEXT - 2].decode("utf-16-le", "ignore") + "\u2026"


def number_cell(number: float, style: int) -> str:
    """The XML of a cell, from after its address."""
    return f's="{style}"><v>{number:.16G}</v></c>'


class Texts(dict[str, int]):
    """Numbers each text as it is first asked for, since a workbook stores it once."""

    def __missing__(self, text: str) -> int:
        self[text] = number = len(self)
        return number

    def cell(self, text: str, style: int) -> str:
        return f's="{style}" t="s"><v>{self[text]}</v></c>' if text else f's="{style}"/>'

    def put_first_in(self, part: bytes) -> bytes:
        """`part` holds XlsxWriter's own texts."""
        items = "".join([f'<si><t xml:space="preserve">{_escaped(fitted(text))}</t></si>' for text in self])
        head, rest = re.split(rb' count="\d+" uniqueCount="\d+">', part, maxsplit=1)
        return b"".join([head, b">", items.encode(), rest])

    def renumber(self, sheet: bytes) -> bytes:
        """XlsxWriter's texts now come after these."""
        return re.sub(rb'(?<=t="s"><v>)\d+', lambda number: b"%d" % (int(number[0]) + len(self)), sheet)


def _escaped(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE.sub("\ufffd", text))
    return escape(text, quote=False)


class SheetBody:
    """The rows below all else on a sheet."""

    def __init__(self, texts: Texts, first_row: int, width: int) -> None:
        self._texts, self._letters = texts, [column_letters(column) for column in range(width)]
        self.next_row = first_row
        self._rows: list[str] = []
        self._links: list[str] = []
        self._urls: list[str] = []

    def link(self, column: int, text: str, target: str, style: int) -> str:
        """A cell for the next row. The target is a URL or, after a #, a place in the workbook."""
        is_inside = target.startswith("#")
        if len(self._links) >= _MAX_LINKS:
            return self._texts.cell(text if is_inside else target, style)
        if is_inside:
            where = f'location="{_attribute(target[1:])}"'
        else:
            self._urls.append(target)
            where = f'r:id="rId{len(self._urls)}"'
        self._links.append(f'<hyperlink ref="{self._letters[column]}{self.next_row + 1}" {where}/>')
        return self._texts.cell(text, style)

    def add_row(self, cells: Iterable[str], lines: int = 1) -> None:
        self.next_row += 1
        row = str(self.next_row)
        xml = "".join([f'<c r="{at}{row}" {cell}' for at, cell in zip(self._letters, cells, strict=False)])
        # Not every spreadsheet program fits a row to its text.
        height = f' ht="{min(lines * _LINE_POINTS, _MAX_ROW_POINTS)}" customHeight="1"' if lines > 1 else ""
        self._rows.append(f'<row r="{row}"{height}>{xml}</row>')

    def set_into(self, sheet: bytes) -> bytes:
        extent = f'<dimension ref="A1:{self._letters[-1]}{self.next_row}"/>'
        sheet = re.sub(rb"<dimension [^<>]*>", extent.encode(), sheet, count=1)
        if self._links:
            sheet = _insert_before(sheet, b"<pageMargins", f"<hyperlinks>{''.join(self._links)}</hyperlinks>")
        return _insert_before(sheet, b"</sheetData>", "".join(self._rows))

    def relationships(self) -> str | None:
        """The part that holds its links' URLs, if it has any."""
        links = "".join(
            f'<Relationship Id="rId{number}" Type="{_RELATIONSHIPS}/hyperlink" Target="{_attribute(url)}" '
            'TargetMode="External"/>'
            for number, url in enumerate(self._urls, 1)
        )
        root = 'Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"'
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}>{links}</Relationships>' if links else None


def _attribute(text: str) -> str:
    return escape(text, quote=False).replace('"', "&quot;")


def _insert_before(xml: bytes, tag: bytes, addition: str) -> bytes:
    at = xml.index(tag)
    return b"".join([xml[:at], addition.encode(), xml[at:]])
