"""The visible sheets of an xlsx, xls or ods file."""

from __future__ import annotations

import html
import io
import re
import zipfile

from shiftroute.errors import InputError

from .grid import MAX_CELLS, MAX_UNPACKED_BYTES, Grid

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_PARTS = 50_000
_CHUNK = 2**18
_CELL = rb'<(?:\w+:)?c r="([A-Z]{1,7})(\d{1,10})"'
_FILLED = re.compile(_CELL + rb"[^<>]*(?<!/)>")
# Past column Z or row 999,999. With none, the sheet is within the limit, and its cells need no counting.
_FAR_CELL = re.compile(rb'c r="[A-Z](?:[A-Z]|\d{7})')
_ERROR = re.compile(_CELL + rb'[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<>]*</f>)?)?<v>([^<>]*)<')
_UNCALCULATED = re.compile(_CELL + rb'(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>)?</c>')

NO_VALUE = "#NO-VALUE"
_Errors = dict[tuple[int, int], str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def parse_workbook(data: bytes, file: str) -> list[Grid]:
    try:
        return _grids(data, file, _inspect_archive(data, file) if data.startswith(_ZIP) else {})
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        cause = f"it is damaged, protected by a password, or not a workbook ({error})"
        raise InputError(f"{file}: cannot be opened: {cause}") from None


def _grids(data: bytes, file: str, errors: dict[str, _Errors]) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids, cells = [], 0
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_index(index)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        _limit_cells(cells, file)
        rows = sheet.to_python(skip_empty_area=False)
        for (row, column), error in errors.get(about.name, {}).items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = error
        # A merged cell shows its value in every row that it spans, but stores it in the first.
        for (top, left), (bottom, _) in getattr(sheet, "merged_cell_ranges", None) or ():
            if bottom < len(rows) and left < len(rows[top]):
                for below in rows[top + 1 : bottom + 1]:
                    below[left] = rows[top][left]
        grids.append(Grid(file, about.name, rows))
    return grids


def _limit_cells(cells: int, file: str) -> None:
    if cells > MAX_CELLS:
        advice = "delete stray cells far below or to the right of the table"
        raise InputError(f"{file}: the sheets span more than the limit of {MAX_CELLS:,} cells; {advice}")


def _inspect_archive(data: bytes, file: str) -> dict[str, _Errors]:
    """Refuses what would not fit in memory, and finds failed formulas, which calamine reads as empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES // 2**20:,} MB or {_MAX_PARTS:,} parts"
            raise InputError(f"{file}: the workbook unpacks to more than the limit of {limit}")
        if "content.xml" in archive.namelist():
            _limit_cells(_ods_cells(archive.read("content.xml")), file)
        errors = {}
        for name, part in _sheet_parts(archive).items():
            xml = archive.read(part)
            if _FAR_CELL.search(xml):
                _limit_cells(_xlsx_cells(xml), file)
            failed = _ERROR.findall(xml) if b't="e"' in xml else []
            if b"</f>" in xml:
                failed += [(*place, NO_VALUE.encode()) for place in _UNCALCULATED.findall(xml)]
            errors[name] = {(int(row) - 1, _column(at)): text.decode() for at, row, text in failed}
        return errors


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
