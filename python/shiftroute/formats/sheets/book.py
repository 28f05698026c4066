"""Writes xlsx in one house style, with text always stored as text."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from .sheet_body import SheetBody, Texts, fitted

MAX_ROWS = 1_040_000


class Book:
    HEADER_ROW = 3

    def __init__(self) -> None:
        import xlsxwriter  # type: ignore[import-untyped]

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[str, Any] = {}
        self._styles: dict[tuple[str, bool, bool, bool], Any] = {}
        self.texts = Texts()
        self._bodies: dict[str, SheetBody] = {}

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

    def body(self, sheet: Any, width: int) -> SheetBody:
        """For the rows below the headers. Nothing else may be written there."""
        body = self._bodies[f"sheet{sheet.index + 1}.xml"] = SheetBody(self.texts, self.HEADER_ROW + 1, width)
        return body

    def text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        text = re.sub("[\ud800-\udfff]", "\ufffd", fitted(text))
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup; in pieces it is escaped like any text.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
        elif text:
            sheet.write_string(row, column, text, style)
        else:
            sheet.write_blank(row, column, None, style)

    def style(
        self,
        *,
        number: str = "@",
        shaded: bool = False,
        late: bool = False,
        link: bool = False,
        plain: bool = False,
    ) -> Any:
        """The format "@" keeps a cell that begins with = as text even when it is edited."""
        if plain:
            return self._format(num_format=number)
        if (key := (number, shaded, late, link)) not in self._styles:
            options: dict[str, object] = {"num_format": number, "valign": "top", "align": "left"}
            options |= {"text_wrap": number == "@", "bottom": 1, "bottom_color": "#D0D5DB"}
            options |= {"bg_color": "#EEF1F5"} if shaded else {}
            options |= {"bg_color": "#FDE3E1", "font_color": "#A61B1B"} if late else {}
            options |= {"font_color": "#0B57B0", "underline": 1} if link else {}
            self._styles[key] = self._format(**options)
        return self._styles[key]

    def style_number(self, number: str = "@", **looks: bool) -> int:
        """As a `SheetBody` takes a style."""
        return int(self.style(number=number, **looks)._get_xf_index())

    def _format(self, **options: object) -> Any:
        key = repr(options)
        if key not in self._formats:
            self._formats[key] = self._book.add_format(options)
        return self._formats[key]

    def finish(self) -> bytes:
        self._book.close()
        if not self._bodies:
            return self._file.getvalue()
        whole = io.BytesIO()
        with zipfile.ZipFile(self._file) as layout, zipfile.ZipFile(whole, "w") as out:
            for entry in layout.infolist():
                for name, part in self._completed(entry.filename, layout.read(entry)):
                    # With XlsxWriter's fixed date, so that the same plan gives the same parts.
                    out.writestr(zipfile.ZipInfo(name, entry.date_time), part, zipfile.ZIP_DEFLATED, 2)
        return whole.getvalue()

    def _completed(self, name: str, part: bytes) -> Iterator[tuple[str, bytes | str]]:
        folder, _, file = name.rpartition("/")
        if name == "xl/sharedStrings.xml":
            part = self.texts.put_first_in(part)
        elif folder == "xl/worksheets":
            part = self.texts.renumber(part)
            if body := self._bodies.get(file):
                part = body.set_into(part)
                if links := body.relationships():
                    yield f"{folder}/_rels/{file}.rels", links
        yield name, part
