import csv
import io
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import shiftroute as sr
from checked import solved
from shiftroute.cli.outputs import write_outputs

STORED = Path(__file__).parents[2] / "stored"
AWKWARD = ["=1+1", "'=1+1", "+44", "-", "@x", "</script>", "[red]", "007", "7", "n/a", "Total", " a ", "a\nb"]
AWKWARD += ["{=A1}", "<r>x</r>", "http://a.example", "reload", "stop", "_x0041_", '"q" ,', "# 1"]


def routes(plan):
    return [(route.name, list(route.stops)) for route in plan.routes]


def tabs(path):
    book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def csv_rows(path):
    return list(csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline="")))


def save_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=";").writerows(rows)


@pytest.fixture
def plan(day):
    vans = [["Harbourside Café", "Redland Grocer", "Knowle Corner Shop"], ["Easton Market"]]
    return sr.check(day, {"Van": vans, "Chilled truck": ["Clifton Deli"]})


def test_a_duration_past_excels_calendar_is_written_as_seconds(tmp_path):
    stop = sr.Stop("a", 0, service=1e15, windows=("08:00", "09:00"))
    problem = sr.Problem([stop], [sr.Vehicle("van", start=0)], sr.Matrix([[0]]))
    sr.check(problem, {"van": ["a"]}).write(tmp_path / "plan.xlsx")
    assert tabs(tmp_path / "plan.xlsx")["Summary"][-1].count(1e15) == 2  # duration and service
    assert routes(sr.check(problem, tmp_path / "plan.xlsx")) == [("van", ["a"])]


def test_the_workbook_has_what_a_driver_needs(plan, tmp_path):
    plan.write(tmp_path / "plan.xlsx")
    sheets = tabs(tmp_path / "plan.xlsx")
    assert list(sheets) == ["Summary", "Van 1", "Van 2", "Chilled truck", "Unserved"]
    first = dict(zip(sheets["Van 1"][3], sheets["Van 1"][5], strict=True))
    assert (first["stop"], first["notes"]) == ("Harbourside Café", "Use the quay entrance")
    assert (first["change (kg)"], first["load (kg)"], first["window"]) == (-60, 140 + 90, "07:30 to 09:30")
    assert len(sheets["Unserved"]) == 4 + 20
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert b"destination=51.449200%2C-2.600300" in archive.read("xl/worksheets/_rels/sheet2.xml.rels")


@pytest.mark.filterwarnings("error")
def test_rows_moved_in_the_csv_are_the_new_plan(plan, day, tmp_path):
    path = tmp_path / "plan.csv"
    plan.write(path)
    rows = csv_rows(path)
    rows[2], rows[3] = rows[3], rows[2]
    rows[4][0] = "van 3"
    next(row for row in rows if row[3] == "Henleaze Pantry")[0] = "Van 2"
    save_csv(path, rows)
    assert dict(routes(sr.check(day, path))) == {
        "Van 1": ["Redland Grocer", "Harbourside Café"],
        "Van 2": ["Easton Market", "Henleaze Pantry"],
        "Van 3": ["Knowle Corner Shop"],
        "Chilled truck": ["Clifton Deli"],
    }
    assert not solved(day, start_from=path).unserved


def test_rows_moved_between_drivers_sheets_are_the_new_plan(plan, day, tmp_path):
    path = tmp_path / "plan.xlsx"
    plan.write(path)
    sheets = tabs(path)
    sheets["Van 2"].insert(5, sheets["Van 1"].pop(5))
    sheets["Chilled truck"].insert(6, ["", "", "cotham ice cream"])
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    assert routes(sr.check(day, path)) == [
        ("Van 1", ["Redland Grocer", "Knowle Corner Shop"]),
        ("Van 2", ["Harbourside Café", "Easton Market"]),
        ("Chilled truck", ["Clifton Deli", "Cotham Ice Cream"]),
    ]


def test_renumbering_without_moving_gets_a_warning(plan, day, tmp_path):
    plan.write(tmp_path / "plan.csv")
    rows = csv_rows(tmp_path / "plan.csv")
    rows[2][1] = "9"
    save_csv(tmp_path / "plan.csv", rows)
    with pytest.warns(sr.ShiftrouteWarning, match="order of the rows"):
        sr.check(day, tmp_path / "plan.csv")


def test_an_unknown_stop_is_named_by_its_row(day, tmp_path):
    save_csv(tmp_path / "plan.csv", [["driver", "customer"], ["Van", "Easton Market"], ["Van", "Nowhere"]])
    with pytest.raises(sr.InputError, match=r"row 3, column B .*Nowhere"):
        sr.check(day, tmp_path / "plan.csv")


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_text_stays_text_and_reads_back(name, tmp_path):
    extra = {"=A1": "=2+2", "stop": "x", "vehicle": "y", "driver": "z"}
    stops = [sr.Stop(text, (at, 1), extra=extra) for at, text in enumerate(AWKWARD)]
    problem = sr.Problem(stops, [sr.Vehicle(text, start=(0, 0)) for text in AWKWARD], sr.Euclidean())
    plan, path = sr.check(problem, {text: [text] for text in AWKWARD}), tmp_path / name
    plan.write(path)
    assert routes(sr.check(problem, path)) == routes(plan)
    if name.endswith(".csv"):
        assert not any(cell.startswith(tuple("=+-@")) for row in csv_rows(path) for cell in row)
    else:
        assert [rows[5][2] for rows in list(tabs(path).values())[1:-1]] == AWKWARD
        with zipfile.ZipFile(path) as archive:
            assert not any(
                b"<f" in archive.read(part) for part in archive.namelist() if "worksheets/" in part
            )


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_reloads_shipments_and_like_names_read_back(name, tmp_path):
    reloads = [sr.Reload((0, 0)), sr.Reload((5, 5), 3)]
    job, fetch, bring = sr.Stop(1, (1, 0), demand=1), sr.Stop(1, (2, 0)), sr.Stop(1, (3, 0))
    vans = [
        sr.Vehicle("van", count=2, start=(0, 0), reloads=reloads, breaks=[sr.Break(2)]),
        sr.Vehicle("van 3"),
    ]
    problem = sr.Problem(
        [job, sr.Stop(2, (4, 4))], vans, sr.Euclidean(), shipments=[sr.Shipment(fetch, bring)]
    )
    plan = sr.check(problem, {"van": [fetch, reloads[1], job, bring], "van 3": [2]})
    plan.write(tmp_path / name)
    assert sr.check(problem, tmp_path / name) == plan


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan_with_no_routes_reads_back(name, day, tmp_path):
    sr.check(day, {}).write(tmp_path / name)
    assert len(sr.check(day, tmp_path / name).unserved) == 25


def test_hundreds_of_routes_share_one_sheet_and_are_read_back(tmp_path):
    stops = [sr.Stop(f"s{n}", (n, 0)) for n in range(502)]
    problem = sr.Problem(stops, [sr.Vehicle("van", count=251, start=(0, 0))], sr.Euclidean())
    plan = sr.check(problem, {"van": [[f"s{n}", f"s{n + 251}"] for n in range(251)]})
    plan.write(tmp_path / "plan.xlsx")
    sheets = tabs(tmp_path / "plan.xlsx")
    assert list(sheets) == ["Summary", "Routes", "Unserved"]
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert b"""<hyperlink ref="A6" location="'Routes'!A9\"""" in archive.read("xl/worksheets/sheet1.xml")
    assert sheets["Routes"][9 - 1][:3] == ["van 2", "", "start"]
    assert routes(sr.check(problem, tmp_path / "plan.xlsx")) == routes(plan)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan_is_not_taken_for_a_sheet_of_stops(name):
    with pytest.raises(sr.InputError, match="this is a plan, where a sheet of stops is needed"):
        sr.read(STORED / name, fleet=STORED / "day.xlsx")


def drivers_workbook(path, sheets, hidden=()):
    """Each sheet is its heading, and then its rows of kind and stop."""
    with xlsxwriter.Workbook(path) as book:
        for title, (heading, *rows) in sheets.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate([[heading], [], ["kind", "stop", "arrival"], *rows]):
                sheet.write_row(line, 0, row)
            if title in hidden:
                sheet.hide()
    return path


@pytest.mark.parametrize(
    ("more", "hidden", "warning"),
    [
        ({"Van 2": ["Van 2", ["stop", "Redland Grocer"]]}, ["Van 2"], 'passed over: "Van 2"'),
        ({"Van 2": ["Van 2", ["start", "Redland Grocer"]]}, [], '"Redland Grocer" in row 4 is passed over'),
        ({"Van 3": ["Van 2"]}, [], 'read as the route of "Van 2"'),
    ],
)
def test_an_edit_that_has_no_effect_is_warned_of(day, tmp_path, more, hidden, warning):
    sheets = {"Van 1": ["Van 1", ["stop", "Easton Market"]], **more}
    with pytest.warns(sr.ShiftrouteWarning, match=warning) as caught:
        plan = sr.check(day, drivers_workbook(tmp_path / "plan.xlsx", sheets, hidden))
    assert len(caught) == 1
    assert routes(plan) == [("Van 1", ["Easton Market"])]


@pytest.mark.parametrize("suffix", [".csv", ".json", ".geojson", ".html"])
def test_a_missing_value_among_the_users_own_is_left_blank(tmp_path, suffix):
    class NAType:  # as pandas has it
        def __str__(self):
            return "<NA>"

    def written(value):
        stop = sr.Stop("a", (51.45, -2.6), extra={"phone": value})
        problem = sr.Problem([stop], [sr.Vehicle("van", start=(51.4, -2.6))], sr.StraightLine())
        sr.check(problem, {"van": ["a"]}).write(path := tmp_path / f"plan{suffix}")
        return path.read_bytes()

    assert written(NAType()) == written(float("nan")) == written(None)


def test_a_problem_saved_as_json_keeps_the_words_for_its_loads(read, tmp_path):
    read("name,lat,lon,demand (kg)\nA,@,11", "name,lat,lon,capacity (kg)\nVan,@,10").write(
        tmp_path / "day.json"
    )
    plan = sr.check(sr.read(tmp_path / "day.json"), {})
    assert plan.unserved[0].detail == "Needs 11 kg, and the largest vehicle holds 10 kg."
    plan.write(tmp_path / "plan.csv")
    assert "load (kg)" in csv_rows(tmp_path / "plan.csv")[0]


def one_stop_plan(note):
    stop = sr.Stop("a", (51.45, -2.6), extra={"note": note})
    vans = [sr.Vehicle("van", start=(51.4, -2.6), extra={"note": note})]
    return sr.check(sr.Problem([stop], vans, sr.StraightLine()), {"van": ["a"]})


@pytest.mark.parametrize(
    ("note", "kept"), [("x" * 33_000, 32_766), ("\U0001f69a" * 20_000, 16_383)], ids=["x", "emoji"]
)
def test_a_note_too_long_for_a_cell_is_cut_with_a_warning(tmp_path, note, kept):
    with pytest.warns(sr.ShiftrouteWarning, match="32,767 characters"):
        one_stop_plan(note).write(tmp_path / "plan.xlsx")
    assert note[:kept] + "\u2026" in tabs(tmp_path / "plan.xlsx")["van"][5]


def test_any_text_gives_well_formed_parts(tmp_path):
    note = "a\x01 <b> & 'c' \"d\" _x0041_ \r\n\t\ufffe"
    one_stop_plan(note + "\ud800").write(tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist()}
    stored = "a_x0001_ <b> & 'c' \"d\" _x005F_x0041_ _x000D_\n\t_xFFFE_\ufffd"
    assert stored in parts["xl/sharedStrings.xml"].itertext()


def test_a_failed_output_costs_neither_the_others_nor_the_plan(plan, day, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("shiftroute.formats.sheets.render_workbook", lambda _: 1 / 0)
    outputs = [str(tmp_path / name) for name in ("plan.xlsx", "plan.geojson")]
    written, (failure, rescue) = write_outputs(plan, outputs)
    assert written == outputs[1:]
    assert failure.startswith(f"{outputs[0]}: could not be written")
    (kept,) = tmp_path.glob("shiftroute-plan-*.json")
    assert str(kept) in rescue
    assert sr.check(day, kept) == plan


@pytest.mark.parametrize(
    ("note", "height"), [("a\nb\nc", b' ht="45"'), ("word " * 12, b' ht="30"'), ("a", b">")]
)
def test_a_row_is_as_tall_as_its_text(tmp_path, note, height):
    one_stop_plan(note).write(tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert b'<row r="6"' + height in archive.read("xl/worksheets/sheet2.xml")
