"""Writes xlsx in one house style, with text always stored as text."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

from shiftroute.errors import OutputError

MAX_ROWS = 1_040_000
_MAX_TEXT = 32_767


class Book:
    HEADER_ROW = 3

    def __init__(self) -> None:
        import xlsxwriter  # type: ignore[import-untyped]

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[str, Any] = {}
        self._styles: dict[tuple[str, bool, bool], Any] = {}

    def sheet(self, title: str, *, heading: str | None = None, about: str = "") -> Any:
        sheet = self._book.add_worksheet(title)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        if heading is not None:
            sheet.set_footer("&L&A&R&P / &N")
            sheet.set_row(0, 24)
            self.text(sheet, 0, 0, heading, self._format(bold=True, font_size=16))
            self.text(sheet, 1, 0, about, self.style(plain=True))
        return sheet

    def headers(
        self, sheet: Any, headers: Sequence[str], widths: Sequence[int], row: int = HEADER_ROW
    ) -> None:
        style = self._format(bold=True, font_color="white", bg_color="#24466B", text_wrap=True, valign="top")
        for column, (header, width) in enumerate(zip(headers, widths, strict=True)):
            sheet.set_column(column, column, width)
            self.text(sheet, row, column, header, style)
        sheet.freeze_panes(row + 1, 0)
        sheet.repeat_rows(row)

    def text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > _MAX_TEXT:
            raise OutputError(
                f"a cell holds {_MAX_TEXT:,} characters, and {text[:30]!r}... has more; write .csv"
            )
        text = re.sub("[\ud800-\udfff]", "\ufffd", text)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup; in pieces it is escaped like any text.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
        elif text:
            sheet.write_string(row, column, text, style)
        else:
            sheet.write_blank(row, column, None, style)

    def style(
        self, *, number: str = "@", shaded: bool = False, link: bool = False, plain: bool = False
    ) -> Any:
        """The format "@" keeps a cell that begins with = as text even when it is edited."""
        if plain:
            return self._format(num_format=number)
        if (key := (number, shaded, link)) not in self._styles:
            options: dict[str, object] = {"num_format": number, "valign": "top", "align": "left"}
            options |= {"text_wrap": number == "@", "bottom": 1, "bottom_color": "#D0D5DB"}
            options |= {"bg_color": "#EEF1F5"} if shaded else {}
            options |= {"font_color": "#0B57B0", "underline": 1} if link else {}
            self._styles[key] = self._format(**options)
        return self._styles[key]

    def _format(self, **options: object) -> Any:
        key = repr(options)
        if key not in self._formats:
            self._formats[key] = self._book.add_format(options)
        return self._formats[key]

    def finish(self) -> bytes:
        self._book.close()
        return self._file.getvalue()
