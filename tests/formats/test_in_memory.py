"""Problems and plans to and from dicts, text, bytes and open files."""

import copy
import gzip
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shiftroute as sr
from checked import solved

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")

STORED = Path(__file__).parents[1] / "stored"
EXAMPLES = Path(__file__).parents[2] / "examples"
DAY = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 7, "location_index": 1, "description": "Café"}, {"id": 8, "location_index": 2}],
    "matrices": {"car": {"durations": [[0, 60, 90], [60, 0, 40], [95, 45, 0]]}},
}
SOLOMON = "two\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\nCUST NO.\n0 0 0 0 0 99 0\n1 3 4 5 0 50 2\n"
LI_LIM = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 3 4 5 0 50 2 0 2\n2 6 8 -5 0 60 2 1 0\n"


@pytest.fixture(autouse=True)
def no_temporary_files(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))


@pytest.fixture(scope="module")
def plan():
    return solved(sr.read(STORED / "day.xlsx"), iterations=20)


def nameless(problem):
    return problem.to_dict() | {"name": ""}


def orders(plan):
    return [(route.name, list(route.stops)) for route in plan.routes]


@pytest.mark.parametrize("name", ["day.xlsx", "day.xls", "day.ods", "every_rule_2.json", "trips.vrp"])
def test_bytes_and_open_files_are_read_as_the_file_is(name):
    expected, data = sr.read(STORED / name), (STORED / name).read_bytes()
    for contents in (data, bytearray(data), io.BytesIO(data), gzip.open(io.BytesIO(gzip.compress(data)))):  # noqa: SIM115
        assert nameless(sr.read(contents)) == nameless(expected)
    with (STORED / name).open("rb") as file:
        assert sr.read(file) == expected
        assert not file.closed


@pytest.mark.parametrize("text", [json.dumps(DAY), (STORED / "trips.vrp").read_text(), SOLOMON, LI_LIM])
def test_text_is_read_as_the_file_is(text, tmp_path):
    (tmp_path / "day").write_text(text)
    expected = nameless(sr.read(tmp_path / "day"))
    assert nameless(sr.read(text)) == nameless(sr.read(io.StringIO(text))) == expected


def test_stops_fleet_and_traffic_may_each_be_in_memory():
    stops, fleet = EXAMPLES / "stops.csv", EXAMPLES / "fleet.csv"
    expected = sr.read(stops, fleet=fleet, traffic={"07:30-09:30": 1.4})
    traffic = b"from,to,factor\n07:30,09:30,1.4"
    found = sr.read(stops.read_text(encoding="utf-8"), fleet=fleet.read_bytes(), traffic=traffic)
    assert nameless(found) == nameless(expected)


@pytest.mark.parametrize("path", ["{day}.json", "day.json\n"])
def test_a_string_that_could_be_a_path_is_one(path):
    with pytest.raises(sr.InputError, match=r"cannot be read: (no such file|invalid argument)"):
        sr.read(path)


def test_a_dict_is_read_as_its_json_is_and_is_not_changed():
    day = copy.deepcopy(DAY) | {"unknown": None}
    day["jobs"][0] |= {"id": np.int64(7), "time_windows": ((0, float("inf")),), "skills": set()}
    day["matrices"] = {"car": {"durations": np.array(DAY["matrices"]["car"]["durations"])}}
    with pytest.warns(sr.ShiftrouteWarning, match="<dict>: unknown key 'unknown'"):
        assert solved(sr.read(day), iterations=10).cost == 60 + 40 + 95
    assert "unknown" in day


def test_an_infinite_amount_in_a_dict_is_not_taken_for_a_missing_one():
    with pytest.raises(sr.InputError, match=r"<dict>: jobs\[0\].service"):
        sr.read(DAY | {"jobs": [{"id": 7, "location_index": 1, "service": float("inf")}]})


def test_what_cannot_be_read_is_named():
    looped, closed = [], io.BytesIO()
    looped.append(looped)
    closed.close()
    for contents, message in [
        (b"", "<bytes>: the file is empty"),
        ('{"vehicles": [}', "<text>: line 1, column 15"),
        (DAY | {"jobs": [{"id": object()}]}, "<dict>: .* the type object"),
        (DAY | {"jobs": looped}, "<dict>: "),
        (closed, "<file>: cannot be read"),
        (io.TextIOWrapper(io.BytesIO(b"\xff\xfe"), "utf-8"), "open it in binary mode"),
        ([DAY], "expected a file's path, .* not list"),
    ]:
        with pytest.raises(sr.InputError, match=message):
            sr.read(contents)


_KEYS = st.sampled_from([*DAY, "id", "car", "durations", "matrix", 3])
_VALUES = st.recursive(
    st.none() | st.floats() | st.integers() | st.binary(max_size=2) | st.dates() | st.just("\ud800"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3),
)


@given(st.dictionaries(_KEYS, _VALUES, max_size=2))
@settings(max_examples=150, derandomize=True, deadline=None)
def test_any_dict_gives_a_problem_or_a_clear_error(changes):
    try:
        assert sr.read(DAY | changes).vehicles
    except sr.InputError as error:
        assert str(error).startswith("<dict>: ")


@pytest.mark.parametrize("format", ["json", "csv", "tsv", "sol", "geojson", "html"])
def test_every_way_out_gives_what_the_file_holds(plan, format, tmp_path):
    path, binary, text = tmp_path / f"plan.{format}", io.BytesIO(), io.StringIO()
    plan.write(path)
    plan.write(binary, format=format)
    plan.write(text, format=format)
    assert plan.to_bytes(format) == binary.getvalue() == path.read_bytes()
    assert plan.to_text(format) == text.getvalue() == path.read_text(encoding="utf-8-sig")
    with path.open("wb", buffering=0) as file:
        plan.write(file)
    assert path.read_bytes() == binary.getvalue()


def test_a_plan_comes_back_from_memory(plan):
    stored = [plan.to_dict(), plan.to_bytes("xlsx"), io.BytesIO(plan.to_bytes())]
    stored += [plan.to_text(format) for format in ("json", "csv", "tsv", "sol")]
    for contents in stored:
        assert orders(sr.check(plan.problem, contents)) == orders(plan)
    assert sr.select(plan.problem, plan.to_bytes()).cost == plan.cost
    assert solved(plan.problem, start_from=plan.to_dict(), iterations=1).cost <= plan.cost


def test_vehicles_may_be_named_like_the_keys_of_a_plan():
    fleet = [sr.Vehicle(name, start=(0, 0)) for name in ("routes", "code")]
    problem = sr.Problem([sr.Stop("a", (3, 4)), sr.Stop("b", (0, 1))], fleet, sr.Euclidean())
    assert sr.check(problem, {"routes": ["a"], "code": ["b"]}).cost == 10 + 2


def test_a_problem_comes_back_from_memory():
    problem, file = sr.read(STORED / "every_rule_2.json"), io.StringIO()
    problem.write(file)
    assert sr.read(problem.to_dict()) == sr.read(problem.to_bytes()) == sr.read(file.getvalue()) == problem


def test_what_cannot_be_written_is_named(plan):
    with pytest.raises(sr.InputError, match="format must be one of json, vrp, not 'csv'"):
        plan.problem.to_bytes("csv")
    with pytest.raises(sr.OutputError, match="a workbook is not text"):
        plan.write(io.StringIO(), format="xlsx")
    with (STORED / "plan.json").open("rb") as file, pytest.raises(sr.OutputError, match="cannot be written"):
        plan.write(file)


def test_travel_tables_follow_the_locations_and_the_vehicle():
    fleet = [sr.Vehicle("van", start=(0, 0)), sr.Vehicle("bike", start=(0, 0), speed_factor=0.5)]
    problem = sr.Problem([sr.Stop("a", (3, 4)), sr.Stop("b", (3, 0))], fleet, sr.Euclidean())
    tables = problem.travel_tables([(0, 0), (3, 0), (3, 4)], vehicle="bike")
    assert tables.distances.tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
    assert tables.durations.tolist() == (2 * tables.distances).tolist()
    assert problem.travel_tables(vehicle="van").coordinates.tolist() == [[3, 4], [3, 0], [0, 0]]
    with pytest.raises(sr.InputError, match="name one, as vehicle='van'"):
        problem.travel_tables()
    with pytest.raises(sr.InputError, match=r"\(9, 9\) is not one of the problem's locations"):
        problem.travel_tables([(9, 9)], vehicle="van")


def test_travel_tables_keep_directions_and_missing_roads():
    travel = sr.Matrix([[0, 7], [None, 0]], tolls=[[0, 2], [0, 0]])
    tables = sr.Problem([sr.Stop("a", 1)], [sr.Vehicle("van", start=0)], travel).travel_tables()
    assert tables.durations.tolist() == [[0, 7], [np.inf, 0]]
    assert (tables.distances, tables.tolls.tolist()) == (None, [[0, 2], [0, 0]])
