"""The same day, saved in every way, is the same problem; a damaged file is an InputError."""

import csv
import datetime as dt
import io
import random
import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import shiftroute as sr
from shiftroute.formats import sheets
from shiftroute.formats.sheets import archive, workbook

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")

STORED, EXAMPLES = Path(__file__).parents[2] / "stored", Path(__file__).parents[3] / "examples"
STOPS, FLEET = (
    list(csv.reader((EXAMPLES / name).read_text("utf-8").splitlines())) for name in ("stops.csv", "fleet.csv")
)


def same(problem, day):
    return (problem.stops, problem.vehicles) == (day.stops, day.vehicles)


def as_text(rows, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue()


def cells(change, *columns):
    return lambda rows: (
        rows[:1]
        + [
            [change(cell) if cell and at in columns else cell for at, cell in enumerate(row)]
            for row in rows[1:]
        ]
    )


def joined(first, header, glue):
    def join(rows):
        middle = [header] + [glue.join(filter(None, row[first : first + 2])) for row in rows[1:]]
        return [[*row[:first], cell, *row[first + 2 :]] for row, cell in zip(rows, middle, strict=True)]

    return join


def headed(headers):
    return lambda rows: [[*headers.split("|"), "notes"], *rows[1:]]


def clock(text):
    return dt.datetime.strptime(text, "%H:%M")


FORMS = {
    "decimal commas": cells(lambda cell: cell.replace(".", ","), 1, 2),
    "title and empty rows": lambda rows: [
        ["Monday, north; south"],
        [],
        ["Date", "today"],
        *rows[:5],
        [],
        *rows[5:],
    ],
    "total row": lambda rows: [*rows, ["Total", "", "", "2440"]],
    "repeated header": lambda rows: rows[:9] + rows[:1] + rows[9:],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "other names": headed("Customer|Latitude|LNG|Weight [kg]|serviceTime|TW_START|Time window end|Requires"),
    "units row": lambda rows: [
        ["name", "lat", "lon", "demand", "service", "from", "to", "skills", "notes"],
        ["", "", "", "kg", "s"],
        *cells(lambda cell: int(cell) * 60, 4)(rows)[1:],
    ],
    "one cell for coordinates": joined(1, "location", ", "),
    "one cell for the window": joined(5, "time window", " - "),
    "am and pm": cells(lambda cell: f"{clock(cell):%I:%M %p}", 5, 6),
    "fractions of a day": cells(lambda cell: (clock(cell) - clock("00:00")).seconds / 86400, 5, 6),
    "units in cells": lambda rows: cells(lambda c: f"0:{c}", 4)(cells(lambda c: f"{c}000 g", 3)(rows)),
    "capital skills": cells(str.upper, 7),
}


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_problem(form, separator, read, day):
    assert same(read(as_text(FORMS[form](STOPS), separator), as_text(FLEET)), day)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_each_encoding_gives_the_same_problem(encoding, tmp_path, day):
    (tmp_path / "stops.csv").write_bytes(("sep=;\r\n" + as_text(STOPS, ";")).encode(encoding))
    assert same(sr.read(tmp_path / "stops.csv", fleet=EXAMPLES / "fleet.csv"), day)


@pytest.mark.parametrize("name", ["day.xlsx", "day.xls", "day.ods"])
def test_workbooks_saved_by_libreoffice_give_the_same_problem(name, day):
    assert same(sr.read(STORED / name), day)


def save(path, tabs, then=lambda sheet: None):
    with xlsxwriter.Workbook(path) as book:
        for title, rows in tabs.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
        then(sheet)
    return path


def test_sheets_are_told_apart_by_their_headers(tmp_path, day):
    problem = sr.read(save(tmp_path / "a.xlsx", {"Read me": [["Hello"]], "Sheet1": FLEET, "Sheet2": STOPS}))
    assert same(problem, day)
    assert 'sheets not read: "Read me"' in problem._source.notes


def test_two_sheets_of_stops_are_not_chosen_between(tmp_path):
    with pytest.raises(sr.InputError, match='"Mon" and "Tue" could each be the stops'):
        sr.read(save(tmp_path / "a.xlsx", {"Mon": STOPS, "Tue": STOPS, "fleet": FLEET}))


def test_a_failed_formula_is_not_an_empty_cell(tmp_path):
    tabs = {"fleet": FLEET, "stops": STOPS}
    path = save(tmp_path / "a.xlsx", tabs, lambda sheet: sheet.write_formula("D3", "=NA()", None, "#N/A"))
    with pytest.raises(sr.InputError, match=r'sheet "stops", row 3, column D .*#N/A'):
        sr.read(path)


def test_a_plan_pasted_between_the_sheets_does_not_make_the_workbook_a_plan(tmp_path):
    tabs = {"stops": STOPS, "last week": [["order", "kind", "stop", "arrival"]], "fleet": FLEET}
    assert len(sr.read(save(tmp_path / "a.xlsx", tabs)).stops) == 25


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    tabs = {"fleet": FLEET, "stops": STOPS}
    path = save(tmp_path / "a.xlsx", tabs, lambda sheet: sheet.merge_range("H2:H4", "fragile"))
    assert [set(stop.skills) for stop in sr.read(path).stops[:4]] == [{"fragile"}] * 3 + [set()]


def test_a_stray_cell_in_the_far_corner_is_refused_before_memory_is_taken(tmp_path):
    path = save(tmp_path / "a.xlsx", {"stops": STOPS}, lambda sheet: sheet.write("XFD1048576", 1))
    with pytest.raises(sr.InputError, match="limit of 40,000,000 cells"):
        sr.read(path)


def record(kind, body=b""):
    """Of an xlsb file."""
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def save_xlsb(path, cells):
    sheet = record(0x81) + record(0x94, bytes(16)) + record(0x91)
    for (row, column), text in cells.items():
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        sheet += record(6, struct.pack("<II", column, 0) + wide(text))
    book = record(0x9C, bytes(8) + wide("rId1") + wide("stops")) + record(0x90) + record(0x84)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("xl/workbook.bin", book)
        file.writestr("xl/_rels/workbook.bin.rels", link)
        file.writestr("xl/worksheets/sheet1.bin", sheet + record(0x92) + record(0x82))
    return path


def test_an_xlsb_is_read_unless_a_stray_cell_makes_it_too_large(tmp_path):
    cells = {(0, 0): "lat", (0, 1): "lon", (1, 0): "51.45", (1, 1): "-2.6"}
    problem = sr.read(save_xlsb(tmp_path / "a.xlsb", cells), fleet=EXAMPLES / "fleet.csv")
    assert [stop.location for stop in problem.stops] == [(51.45, -2.6)]
    for stray in ((1_048_575, 16_383), (999_999, 89)):
        with pytest.raises(sr.InputError, match=r"a\.xlsb: .* more than .*; delete stray cells"):
            sr.read(save_xlsb(tmp_path / "a.xlsb", cells | {stray: "x"}))


def test_an_xls_with_a_far_cell_is_refused_where_memory_is_short(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "free_memory", lambda: 2**27)
    data = bytearray((STORED / "day.xls").read_bytes())
    text_cell = data.rindex(struct.pack("<HH", 0xFD, 10))
    struct.pack_into("<HH", data, text_cell + 4, 65_535, 100)
    (tmp_path / "a.xls").write_bytes(data)
    with pytest.raises(sr.InputError, match=r"a\.xls: opening it needs more than 128 MB"):
        sr.read(tmp_path / "a.xls")


def test_an_ods_that_repeats_a_long_text_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_MEMORY", 2**27)
    row = (
        '<table:table-row table:number-rows-repeated="1000"><table:table-cell office:value-type="string" '
        f'table:number-columns-repeated="100"><text:p>{"x" * 30_000}</text:p></table:table-cell>'
        "</table:table-row><table:table-row "
    )
    with zipfile.ZipFile(STORED / "day.ods") as old, zipfile.ZipFile(tmp_path / "a.ods", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<table:table-row ", row.encode(), 1))
    with pytest.raises(sr.InputError, match=r"a\.ods: opening it needs more than 128 MB"):
        sr.read(tmp_path / "a.ods")


def test_an_xlsx_that_repeats_a_long_text_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_MEMORY", 2**27)
    text = "x" * 30_000
    path = save(
        tmp_path / "a.xlsx", {"stops": STOPS}, lambda sheet: sheet.write_column("K2", [text] * 10_000)
    )
    with pytest.raises(sr.InputError, match=r"a\.xlsx: opening it needs more than 128 MB"):
        sr.read(path)


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(sr.InputError, match="unpacks to more than"):
        sr.read(STORED / "day.xlsx")


def test_the_template_is_a_problem_with_nothing_to_warn_of(tmp_path, recwarn):
    (tmp_path / "day.xlsx").write_bytes(sheets.render_template())
    problem = sr.read(tmp_path / "day.xlsx")
    assert not recwarn.list
    assert problem.stops[0].windows == ((7.5 * 3600, 9.5 * 3600),)
    assert problem.stops[0].extra["phone"].startswith("0117")


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(data))
        pieces = [b'"', b",", b"\n", b"-", b":", b"9" * 30, b"e99", b"", b"\xff", b"2026-01-01 ", b".", b"0"]
        data[at : at + rng.randrange(4)] = rng.choice(pieces)
    return bytes(data)


def damaged_inside(data, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            is_sheet = name.endswith(("sheet1.xml", "content.xml"))
            new.writestr(name, damaged(old.read(name), rng) if is_sheet else old.read(name))
    return out.getvalue()


@pytest.mark.parametrize("name", ["stops.csv", "fleet.csv", "day.xlsx", "day.ods", "day.xls", "plan.csv"])
def test_a_damaged_file_is_read_or_refused_by_name(name, tmp_path, day):
    rng, path, refused = random.Random(1), tmp_path / name, 0
    data = (STORED / name if (STORED / name).exists() else EXAMPLES / name).read_bytes()
    for _ in range(25):
        path.write_bytes((damaged_inside if data.startswith(b"PK") else damaged)(data, rng))
        try:
            if name == "plan.csv":
                sr.check(day, path)
            elif name == "fleet.csv":
                sr.read(EXAMPLES / "stops.csv", fleet=path)
            else:
                sr.read(path, fleet=EXAMPLES / "fleet.csv")
        except sr.InputError as error:
            refused += 1
            assert ".csv" in str(error) or name in str(error)
    assert refused
