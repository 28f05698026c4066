"""Dated times fall on their own day, on the local clock."""

import csv
import datetime as dt
import json
import math

import pytest
from python_calamine import CalamineWorkbook

import shiftroute as sr
from checked import solved

pytestmark = pytest.mark.filterwarnings("error::shiftroute.ShiftrouteWarning")

TIMES, DATED = "name,lat,lon,from,to\n", "name,lat,lon,date,from,to\n"
DAY_VAN = TIMES + "van,@,08:00,18:00"


def at(text):
    """In UTC."""
    return dt.datetime.fromisoformat(f"2026-{text}+00:00").timestamp()


def in_zone(tmp_path, zone):
    return sr.read(tmp_path / "stops.csv", fleet=tmp_path / "fleet.csv", timezone=zone)


def unserved(problem):
    return [left.stop.name for left in solved(problem).unserved]


@pytest.fixture
def clock_change(read):
    return read(
        TIMES + "A,@,2026-03-28T09:00:00+01:00,2026-03-28T09:30:00+01:00\n"
        "B,@,2026-03-30T08:30:00+02:00,2026-03-30T08:50:00+02:00\n"
        "C,@,2026-03-30T16:30:00+02:00,2026-03-30T16:50:00+02:00",
        DATED + "sat,@,2026-03-28,08:00,16:00\nmon,@,2026-03-30,08:00,16:00",
    )


def test_plain_hours_follow_the_clocks_as_they_change(clock_change):
    assert [van.hours for van in clock_change.vehicles] == [
        (at("03-28 07:00"), at("03-28 15:00")),
        (at("03-30 06:00"), at("03-30 14:00")),
    ]
    assert unserved(clock_change) == ["C"]


def test_a_plan_shows_local_times_and_stores_utc(clock_change, tmp_path):
    plan = sr.check(clock_change, {"sat": ["A"], "mon": ["B"]})
    for suffix in ("csv", "xlsx", "json"):
        plan.write(tmp_path / f"plan.{suffix}")
        assert sr.check(clock_change, tmp_path / f"plan.{suffix}") == plan
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert [(row["start"], row["window"]) for row in rows if row["order"]] == [
        ("2026-03-28 09:00", "2026-03-28 09:00 to 09:30"),
        ("2026-03-30 08:30", "2026-03-30 08:30 to 08:50"),
    ]
    monday = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("mon").to_python()
    assert monday[5][monday[3].index("start")] == dt.datetime(2026, 3, 30, 8, 30)
    steps = json.loads((tmp_path / "plan.json").read_text())["routes"][1]["steps"]
    assert steps[1]["arrival"] == at("03-30 06:30")


def test_a_night_in_which_the_clocks_go_back_is_an_hour_longer(read, tmp_path):
    stops = TIMES + "A,@,2026-10-25T02:30+02:00,2026-10-25T02:30+01:00"
    problem = read(stops, DATED + "van,@,2026-10-24,22:00,30:00")
    for each in (problem, in_zone(tmp_path, "Europe/Berlin")):
        assert each.stops[0].windows == ((at("10-25 00:30"), at("10-25 01:30")),)
        assert each.vehicles[0].hours == (at("10-24 20:00"), at("10-25 05:00"))


def test_utc_beside_plain_hours_asks_for_the_zone(read, tmp_path):
    with pytest.warns(sr.ShiftrouteWarning, match=r"fleet\.csv, row 2.* read as UTC.*--timezone"):
        read(TIMES + "A,@,2026-07-01T21:00:00Z,2026-07-01T22:00:00Z", DAY_VAN)
    problem = in_zone(tmp_path, "America/Los_Angeles")
    assert problem.stops[0].windows == ((at("07-01 21:00"), at("07-01 22:00")),)
    assert problem.vehicles[0].hours == (at("07-01 15:00"), at("07-02 01:00"))


def test_two_days_in_utc_can_be_one_local_day(read, tmp_path):
    with pytest.raises(sr.InputError, match=r"has no date.*--timezone"):
        read(TIMES + "A,@,2026-07-01T16:00Z,\nB,@,2026-07-02T00:30Z,", DAY_VAN)
    assert unserved(in_zone(tmp_path, "America/Los_Angeles")) == []


def test_a_zone_must_exist(read, tmp_path):
    read()
    with pytest.raises(sr.InputError, match="not a time zone"):
        in_zone(tmp_path, "Europe/Nowhere")


@pytest.mark.parametrize(
    ("stop", "van"),
    [
        ("2026-07-01,09:00,10:00", "2026-07-01 12:00,2026-07-02 12:00"),
        ("2026-07-01,09:00,10:00", "2026-07-01 12:00,36:00"),
        ("2026-07-01,01:00,03:00", "2026-07-01 22:00,2026-07-02 06:00"),
        ("2026-07-01,14:00,", "2026-07-02 08:00,2026-07-02 18:00"),
        ("2026-07-01,,14:00", "2026-07-02 08:00,2026-07-02 18:00"),
        ("2026-07-01,,", "2026-07-02 08:00,2026-07-02 18:00"),
    ],
)
def test_a_dated_stop_is_not_served_on_another_day(read, stop, van):
    assert unserved(read(f"{DATED}A,@,{stop}", f"{TIMES}van,@,{van}")) == ["A"]


@pytest.mark.parametrize("end", ["2026-07-02 12:00", "36:00"])
@pytest.mark.parametrize("opens", ["", "00:00"])
def test_a_date_with_no_end_is_that_day_though_the_shift_goes_on(read, opens, end):
    problem = read(f"{DATED}A,@,2026-07-01,{opens},", f"{TIMES}van,@,2026-07-01 12:00,{end}")
    assert problem.stops[0].windows == ((at("07-01 00:00"), at("07-02 00:00")),)


def test_a_time_with_its_own_date_and_no_end_stays_open(read):
    problem = read(TIMES + "A,@,2026-07-01 14:00,", DATED + "van,@,2026-07-02,08:00,18:00")
    assert problem.stops[0].windows == ((at("07-01 14:00"), math.inf),)


def test_a_nights_work_goes_by_the_evenings_date(read):
    with pytest.warns(sr.ShiftrouteWarning, match="row 2 .* morning after its date"):
        problem = read(DATED + "A,@,2026-07-01,01:00,03:00", DATED + "van,@,2026-07-01,22:00,30:00")
    assert problem.stops[0].windows == ((at("07-02 01:00"), at("07-02 03:00")),)


def test_a_break_in_a_dated_night_shift_is_in_that_night(read):
    fleet = "name,lat,lon,date,from,to,break,break window\nvan,@,2026-07-01,22:00,30:00,30,02:00-03:00"
    (van,) = read(DATED + "A,@,2026-07-02,01:00,03:00", fleet).vehicles
    assert van.breaks[0].windows == ((at("07-02 02:00"), at("07-02 03:00")),)


@pytest.mark.parametrize(
    "cell", ["2026-07-01 08:00-10:00", "1 Jul 2026 14:00-16:00", "2026-07-01 8-10", "2026-07-01 09:00+2"]
)
def test_what_may_or_may_not_be_an_offset_is_refused(read, cell):
    with pytest.raises(sr.InputError, match=r"row 2, column D .* could be .*offset"):
        read(f"{TIMES}A,@,{cell},", DAY_VAN)


@pytest.mark.parametrize(
    "cells",
    [
        "2026-07-01T08:00-05:00,",
        "2026-07-01 08:00:00-05:00,",
        "2026-07-01 08:00-05:00,2026-07-01 10:00-05:00",
        "2026-07-01 15:00 UTC+2,",
        "2026-07-01 8 am GMT-5,",
        "2026-07-01 18:30+5:30,",
    ],
)
def test_an_offset_is_read_however_it_is_written(read, cells):
    assert read(f"{TIMES}A,@,{cells}", DAY_VAN).stops[0].windows[0][0] == at("07-01 13:00")


@pytest.mark.parametrize("second", ["; 14:00-16:00", " / 2026-07-01 14:00-16:00"])
def test_dated_windows_in_one_cell(read, second):
    problem = read(f"name,lat,lon,window\nA,@,2026-07-01 08:00-10:00{second}", DATED + "van,@,2026-07-02,,")
    morning, afternoon = problem.stops[0].windows
    assert (*morning, *afternoon) == tuple(at(f"07-01 {hour:02}:00") for hour in (8, 10, 14, 16))
