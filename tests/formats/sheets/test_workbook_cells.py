"""Failed formulas, merged cells, long times and stray cells are read alike in every kind of workbook."""

import contextlib
import random
import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import shiftroute as sr
from shiftroute.formats.sheets.opening import read_grids

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")

STORED = Path(__file__).parents[2] / "stored"


def stops(path):
    fleet = path.with_name("fleet.csv")
    fleet.write_text("name,lat,lon,capacity\nvan,51.45,-2.58,100")
    return sr.read(path, fleet=fleet).stops


def xlsx(folder, header, fill, **options):
    """Two stops, with a last column that `fill` writes."""
    with xlsxwriter.Workbook(path := folder / "a.xlsx", options) as book:
        sheet = book.add_worksheet("stops")
        for line, row in enumerate([["name", "lat", "lon", header], ["A", 51.4, -2.5], ["B", 51.5, -2.5]]):
            sheet.write_row(line, 0, row)
        fill(book, sheet)
    return path


def ods(folder, header, first, second="<table:table-cell/>", more=""):
    """Likewise, with the last cells given as XML."""

    def row(texts, last=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, texts))}{last}</table:table-row>"

    rows = (
        row(["name", "lat", "lon", header]) + row(["A", 51.4, -2.5], first) + row(["B", 51.5, -2.5], second)
    )
    table = f'<table:table table:name="stops">{rows}{more}</table:table>'
    with zipfile.ZipFile(STORED / "day.ods") as old, zipfile.ZipFile(path := folder / "a.ods", "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name == "content.xml":
                part = part[: part.index(b"<table:table ")] + table.encode()
                part += b"</office:spreadsheet></office:body></office:document-content>"
            new.writestr(name, part)
    return path


def xlsb(folder, last_cell=b"", after=b""):
    """Has "x" in A1 and B2, and the given cell in row 2."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for at in (0, 1):
        sheet += record(0, struct.pack("<I", at) + bytes(13)) + record(
            6, struct.pack("<II", at, 0) + wide("x")
        )
    sheet += (
        (record(3, last_cell) if last_cell else b"") + record(146) + (record(176, after) if after else b"")
    )
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(path := folder / "a.xlsb", "w") as file:
        book = record(156, bytes(8) + wide("rId1") + wide("stops")) + record(144) + record(132)
        file.writestr("xl/workbook.bin", book)
        file.writestr("xl/_rels/workbook.bin.rels", link)
        file.writestr("xl/worksheets/sheet1.bin", sheet + record(130))
    return path


def formula(attributes, content=""):
    return f'<table:table-cell table:formula="of:=IF([.B2]>1;A;B)" {attributes}>{content}</table:table-cell>'


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (formula('office:value-type="string" office:string-value=""', "<text:p>#N/A</text:p>"), "#N/A"),
        (formula('office:value-type="float" office:value="0"', "<text:p>Err:502</text:p>"), "error of a"),
        (
            formula('office:value-type="string" office:string-value=""', "<text:p>#WERT!</text:p>"),
            "error of a",
        ),
        (formula(""), "no saved value"),
    ],
)
def test_a_failed_formula_in_an_ods_is_refused(tmp_path, cell, cause):
    with pytest.raises(sr.InputError, match=f"row 2, column D .*{cause}"):
        stops(ods(tmp_path, "skills", cell))


def test_an_error_in_an_ods_keeps_its_place_after_empty_cells(tmp_path):
    cells = "<table:table-cell/><table:covered-table-cell/>" + formula("", "<text:p>#REF!</text:p>")
    assert read_grids(ods(tmp_path, "notes", cells))[0].rows[1][3:] == ["", "", "#REF!"]


def test_a_formula_in_an_ods_counts_as_its_result(tmp_path):
    seven = formula('office:value-type="float" office:value="7"', "<text:p>7</text:p>")
    assert [sum(stop.demand) for stop in stops(ods(tmp_path, "demand", seven, formula("", "<text:p/>")))] == [
        7,
        0,
    ]


def test_an_error_in_an_xls_is_not_an_empty_cell(tmp_path):
    data = bytearray((STORED / "day.xls").read_bytes())
    at = data.rindex(struct.pack("<HH", 0xFD, 10))
    row, column = struct.unpack_from("<HH", data, at + 4)
    data[at : at + 2], data[at + 10 : at + 12] = b"\x05\x02", b"\x07\x01"
    (tmp_path / "a.xls").write_bytes(data)
    assert read_grids(tmp_path / "a.xls")[-1].rows[row][column] == "#DIV/0!"


def test_an_xlsb_tells_of_its_errors_and_merged_cells(tmp_path):
    (grid,) = read_grids(xlsb(tmp_path, struct.pack("<IIB", 2, 0, 42), struct.pack("<4I", 0, 1, 0, 0)))
    assert (grid.rows, grid.merged) == ([["x", "", ""], ["x", "x", "#N/A"]], ((0, 0, 1),))


def test_a_formula_that_was_never_worked_out_is_not_zero(tmp_path):
    with pytest.raises(sr.InputError, match=r"row 3, column D .*no saved value"):
        stops(xlsx(tmp_path, "demand", lambda _, sheet: sheet.write_formula("D3", "=3*5")))
    saved = xlsx(tmp_path, "demand", lambda _, sheet: sheet.write_formula("D3", "=3*5", None, 15))
    assert [sum(stop.demand) for stop in stops(saved)] == [0, 15]


def test_a_formula_that_was_worked_out_may_be_zero(tmp_path):
    def fill(book, sheet):
        book.calc_on_load = False
        sheet.write_formula("D3", "=5-5", None, 0)

    assert [stop.service for stop in stops(xlsx(tmp_path, "service", fill))] == [0, 0]


def test_a_merged_cell_in_an_ods_holds_for_all_its_rows(tmp_path):
    merged = '<table:table-cell office:value-type="string" table:number-rows-spanned="2">'
    merged += "<text:p>14:00-15:00</text:p></table:table-cell>"
    read = stops(ods(tmp_path, "window", merged, "<table:covered-table-cell/>"))
    assert [stop.windows for stop in read] == [((14 * 3600, 15 * 3600),)] * 2


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("shown", ["hh:mm", "[h]:mm"])
def test_times_from_midnight_on_in_an_xlsx(tmp_path, from_1904, shown):
    def fill(book, sheet):
        sheet.write_column("D2", [1, 25.5 / 24], book.add_format({"num_format": shown}))

    read = stops(xlsx(tmp_path, "to", fill, date_1904=from_1904))
    assert [stop.windows[0][1] for stop in read] == [24 * 3600, 25.5 * 3600]


def test_times_from_midnight_on_in_an_ods(tmp_path):
    cell = '<table:table-cell office:value-type="time" office:time-value="{}"/>'
    read = stops(ods(tmp_path, "to", cell.format("PT24H00M00S"), cell.format("P1DT1H30M")))
    assert [stop.windows[0][1] for stop in read] == [24 * 3600, 25.5 * 3600]


@pytest.mark.parametrize("cell", ["AM1000000", "A900000", "XFD1000"])
def test_a_stray_cell_is_named(tmp_path, cell):
    with pytest.raises(sr.InputError, match=f'cell {cell} of sheet "stops" lies far from the rest'):
        stops(xlsx(tmp_path, "notes", lambda _, sheet: sheet.write(cell, "x")))


def test_a_stray_cell_in_an_ods_is_named(tmp_path):
    far = '<table:table-row table:number-rows-repeated="999996"><table:table-cell/></table:table-row>'
    far += '<table:table-row><table:table-cell table:number-columns-repeated="38"/>'
    far += '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    with pytest.raises(sr.InputError, match="cell AM1000000 of"):
        stops(ods(tmp_path, "notes", "", more=far))


def test_a_far_cell_that_is_only_formatted_or_on_a_hidden_sheet_does_no_harm(tmp_path):
    def fill(book, sheet):
        sheet.write_blank("AM1000000", None, book.add_format({"bold": True}))
        hidden = book.add_worksheet()
        hidden.write("XFD1000000", 1)
        hidden.hide()

    assert len(stops(xlsx(tmp_path, "notes", fill))) == 2


def test_a_damaged_xlsb_is_read_or_refused(tmp_path):
    rng, path = (
        random.Random(1),
        xlsb(tmp_path, struct.pack("<IIB", 2, 0, 42), struct.pack("<4I", 0, 1, 0, 0)),
    )
    with zipfile.ZipFile(path) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    opened = 0
    for _ in range(20):
        sheet = bytearray(parts["xl/worksheets/sheet1.bin"])
        sheet[rng.randrange(len(sheet))] = rng.choice([0, 3, 127, 255])
        with zipfile.ZipFile(path, "w") as file:
            for name, part in (parts | {"xl/worksheets/sheet1.bin": sheet}).items():
                file.writestr(name, part)
        with contextlib.suppress(sr.InputError):
            opened += len(read_grids(path))
    assert 0 < opened < 20
