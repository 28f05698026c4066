"""Stops and vehicles from data frames, and a plan's visits as one."""

import datetime as dt
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import shiftroute as sr
from checked import solved

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
either = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])

ROOT = Path(__file__).parents[3]
PLACES = {"name": ["a", "b"], "lat": [51.45, 51.46], "lon": [-2.6, -2.61]}
VAN = {"name": ["van"], "lat": [51.44], "lon": [-2.57]}


@either
@pytest.mark.parametrize(
    "names",
    ["stops fleet", "care/visits care/carers", "waste/sites waste/lorries", "week/jobs week/engineers"],
)
def test_frames_are_read_as_their_sheets_are(library, names):
    stops, fleet = (ROOT / "examples" / f"{name}.csv" for name in names.split())
    found = sr.read(library.read_csv(stops), fleet=library.read_csv(fleet))
    assert found.to_dict() | {"name": stops.stem} == sr.read(stops, fleet=fleet).to_dict()


@either
def test_typed_cells_keep_their_meaning(library):
    stops = PLACES | {"name": [1001, 1002], "from": [dt.time(8, 30), None], "skills": [["cold", "lift"], []]}
    stops |= {"service": [dt.timedelta(minutes=5), None], "demand": [Decimal("1.5"), Decimal("2.0")]}
    stops["finish in window"] = [True, False]
    first, second = sr.read(library.DataFrame(stops), fleet=library.DataFrame(VAN | {"capacity": [9]})).stops
    assert (str(first.name), first.windows[0][0], first.service) == ("1001", 8.5 * 3600, 300)
    assert (first.skills, first.demand, first.finish_in_window) == ({"cold", "lift"}, (1.5,), True)
    assert (second.windows, second.service, second.skills) == ((), 0, set())


@either
def test_times_with_a_zone_are_the_same_moments_in_and_out(library):
    opens = dt.datetime(2026, 7, 1, 9, tzinfo=ZoneInfo("Europe/Berlin"))
    stops = library.DataFrame(PLACES | {"from": [opens] * 2, "to": [opens + dt.timedelta(hours=2)] * 2})
    problem = sr.read(stops, fleet=library.DataFrame(VAN))
    assert problem.stops[0].windows == ((opens.timestamp(), opens.timestamp() + 7200),)
    start = solved(problem, iterations=5).to_frame(library.__name__)["start"][1]
    assert (start, start.hour) == (opens, 9)


def test_a_named_index_narrow_floats_and_a_lazy_frame():
    stops = pd.DataFrame(PLACES).astype({"lat": "float32"}).set_index("name")
    first = sr.read(stops, fleet=pl.LazyFrame(VAN)).stops[0]
    assert (first.name, first.location) == ("a", (51.45, -2.6))


@either
def test_a_fault_is_placed_as_in_a_sheet(library):
    with pytest.raises(sr.InputError, match=r'<fleet frame>, row 2, column D "from"'):
        sr.read(library.DataFrame(PLACES), fleet=library.DataFrame(VAN | {"from": ["soon"]}))
    with pytest.raises(sr.InputError, match="<frame>"):
        sr.read(library.DataFrame(), fleet=library.DataFrame(VAN))


def test_repeated_headers_are_refused():
    with pytest.raises(sr.InputError, match=r"<frame>: .*'lat'"):
        sr.read(pd.DataFrame([[1, 2]], columns=["lat", "lat"]), fleet=pd.DataFrame(VAN))


@either
def test_the_visits_of_a_plan(library):
    stops = [sr.Stop(2**60 + 1, (3, 4), demand=2, service=1, windows=[(7, 9)], extra={"service": "gold"})]
    problem = sr.Problem(
        stops, [sr.Vehicle("van", start=(0, 0), capacity=5, fixed_start=True)], sr.Euclidean()
    )
    frame = solved(problem, iterations=5).to_frame(library.__name__)
    assert isinstance(frame, library.DataFrame)
    assert [list(frame[key]) for key in ("kind", "arrival", "waiting", "load", "distance", "x")] == [
        ["start", "stop", "end"],
        [0, 5, 13],
        [0, 2, 0],
        [2, 0, 0],
        [0, 5, 10],
        [0, 3, 0],
    ]
    assert (frame["stop"][1], frame["order"][1], frame["your service"][1]) == (2**60 + 1, 1, "gold")
    assert len(sr.check(problem, {}).to_frame(library.__name__)) == 0


@either
@pytest.mark.parametrize("name", ["day.xlsx", "trips.vrp", "every_rule.json", "every_rule_2.json"])
def test_the_frame_of_a_plan_is_read_back(library, name):
    plan = solved(sr.read(ROOT / "tests" / "stored" / name), iterations=20)
    assert sr.check(plan.problem, plan.to_frame(library.__name__)).cost == pytest.approx(plan.cost)


def test_neither_library_is_needed():
    program = """
import sys
sys.modules.update(pandas=None, polars=None, narwhals=None)
import shiftroute as sr
sr.check(sr.read(open("tests/stored/day.xlsx", "rb")), {}).to_frame()
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert "OutputError: a data frame needs pandas or polars" in done.stderr


def test_a_database_may_leave_out_the_zero_before_the_point():
    assert sr.read(pd.DataFrame(PLACES), fleet=b"name,lat,lon\nvan,51.5,-.12").vehicles[0].start == (
        51.5,
        -0.12,
    )


def test_an_array_of_no_dimensions_is_its_value_and_a_vast_number_is_refused():
    def read(cell):
        return sr.read(pd.DataFrame(PLACES | {"service": pd.Series([cell, "1"])}), fleet=pd.DataFrame(VAN))

    assert read(np.array(5)).stops[0].service == 300
    with pytest.raises(sr.InputError, match='row 2, column D "service"'):
        read(10**5000)
