"""A small, filled-in workbook to start from."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence

from .book import Book
from .columns import FLEET_FIELDS, STOP_FIELDS, TRAFFIC_FIELDS

_at = dt.time
_Rows = Sequence[Sequence[str | float | dt.time]]

_STOPS: _Rows = (
    (
        *("name", "lat", "lon", "demand (kg)", "service (min)", "from", "to", "skills", "priority"),
        *("phone", "notes", "late after", "usual driver"),
    ),
    ("Harbour Café", 51.4492, -2.6003, 60, 15, _at(7, 30), _at(9, 30), "", "", "0117 496 0101", "Quay door"),
    ("Village Deli", 51.4553, -2.6187, 85, 20, _at(8), _at(11), "chilled", "", "0117 496 0102", "Ring twice"),
    ("Green Grocer", 51.4712, -2.6031, 240, 20, _at(8), _at(12), "", "", "", "", _at(10)),
    ("Corner Bakery", 51.4756, -2.5912, 110, 15, _at(7), _at(9), "", 1, "0117 496 0104", "Back door"),
    ("Covered Market", 51.4651, -2.5634, 380, 25, "", "", "", "", "", "Forklift on site"),
    ("Family Butcher", 51.4798, -2.5296, 120, 20, _at(7, 30), _at(10, 30), "chilled", "", "", ""),
    ("Hilltop Tea Room", 51.4411, -2.5779, 30, 10, _at(10), _at(14), "", "", "", ""),
    ("Sports Bar", 51.4398, -2.6218, 170, 25, _at(11), _at(15), "", "", "0117 496 0108", "Cellar hatch"),
)
_FLEET: _Rows = (
    (
        *("name", "count", "lat", "lon", "capacity (kg)", "from", "to", "shift limit (h)", "skills"),
        *(
            "fixed cost",
            "cost per hour",
            "cost per km",
            "rest after (h)",
            "rest (min)",
            "loading (min)",
            "days",
        ),
    ),
    ("Van", 2, 51.4468, -2.5672, 800, _at(6, 30), _at(17), 8, "", 40, 18, 0.3, 6, 30, 15),
    ("Chilled van", 1, 51.4468, -2.5672, 600, _at(6, 30), _at(17), 8, "chilled", 60, 18, 0.45, 6, 30, 15),
)
_TRAFFIC: _Rows = (("from", "to", "factor", "days"),)
_ABOUT = "Type over the examples. Only lat and lon are needed; add any column below, or columns of your own."


def render_template() -> bytes:
    book = Book()
    _write_examples(book, "stops", _STOPS)
    _write_examples(book, "fleet", _FLEET)
    _write_examples(book, "traffic", _TRAFFIC)
    sheet = book.sheet("help", heading="Columns", about=_ABOUT)
    book.headers(sheet, ["sheet", "column", "meaning"], [8, 28, 80])
    sheets = {"stops": STOP_FIELDS, "fleet": FLEET_FIELDS, "traffic": TRAFFIC_FIELDS}
    fields = [(title, field) for title, its_fields in sheets.items() for field in its_fields]
    for row, (title, field) in enumerate(fields, Book.HEADER_ROW + 1):
        unit = f" ({field.unit})" if field.unit and " per " not in field.name else ""
        for column, text in enumerate((title, field.name + unit, field.meaning)):
            book.text(sheet, row, column, text, book.style())
    return book.finish()


def _write_examples(book: Book, title: str, rows: _Rows) -> None:
    sheet = book.sheet(title)
    headers = [str(header) for header in rows[0]]
    rows = [[*row, *[""] * (len(headers) - len(row))] for row in rows]
    widths = [max(8, *(len(str(row[column])) for row in rows)) + 3 for column in range(len(headers))]
    book.headers(sheet, headers, widths, row=0)
    # Text columns are formatted as text all the way down, so that a phone number keeps its leading zero.
    numbers = dict.fromkeys(("name", "skills", "phone", "notes", "usual driver", "days"), "@")
    numbers |= dict.fromkeys(("from", "to", "late after"), "hh:mm")
    for column, header in enumerate(headers):
        style = book.style(number=numbers.get(header, "General"))
        sheet.set_column(
            column, column, widths[column], book.style(number=numbers.get(header, "General"), plain=True)
        )
        for line, row in enumerate(rows[1:], 1):
            sheet.write(line, column, row[column], style)
