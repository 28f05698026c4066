"""Days of the week, drivers who work several of them, and traffic that comes round daily."""

import random
import warnings
from datetime import datetime, timezone

import pytest
import xlsxwriter

import shiftroute as sr

HOUR, DAY = 3600, 86_400
WEEK = "name,lat,lon,days,from,to\nFitter,@,Mon-Fri,8:00,17:00"


def hours_of(*spans):
    return tuple((day * DAY + opens * HOUR, day * DAY + closes * HOUR) for day, opens, closes in spans)


def march(day, hour):
    return datetime(2026, 3, day, hour, tzinfo=timezone.utc).timestamp()


@pytest.mark.parametrize(
    "days",
    ["Mon-Wed", "monday to wednesday", '"Mon, Tues, Weds"', "Mo/Di/Mi", "lun. - mer.",
     "segunda a quarta-feira", "ma t/m wo", "Lunedì; Martedì; Mercoledì", "Lunes a miércoles"],
)  # fmt: skip
@pytest.mark.parametrize("header", ["days", "date", "Arbeitstage"])
def test_one_row_is_one_driver_on_each_of_its_days(read, header, days):
    fleet = f"name,lat,lon,{header},hours,break,break from,latest start,Max hours per week\n"
    problem = read(fleet=fleet + f"Fitter,@,{days},8-17,30,12:00,9:00,25")
    names = ["Fitter Mon", "Fitter Tue", "Fitter Wed"]
    assert problem.drivers == (sr.Driver("Fitter", names, max_total_shift="25h"),)
    assert tuple(van.hours for van in problem.vehicles) == hours_of((0, 8, 17), (1, 8, 17), (2, 8, 17))
    last = problem.vehicles[-1]
    assert (last.latest_start, last.breaks[0].windows[0][0]) == (2 * DAY + 9 * HOUR, 2 * DAY + 12 * HOUR)


@pytest.mark.parametrize(
    ("headers", "cells", "spans"),
    [
        ("Delivery days", "Tue", [(1, 0, 24)]),
        ("date", "Mon-Wed", [(0, 0, 72)]),
        ("window", "Tue PM", [(1, 12, 24)]),
        ("when", "Mon AM; Thu 14-16", [(0, 0, 12), (3, 14, 16)]),
        ("day,slot", "Thu,AM", [(3, 0, 12)]),
        ("window,from", "Tue,9:00", [(1, 9, 24)]),
        ("day,from,to", ",9:00,10:00", [(day, 9, 10) for day in range(5)]),
        ("window", "morning", [(day, 0, 12) for day in range(5)]),
        ("day", "Sat", [(5, 0, 24)]),
    ],
)
def test_a_stop_says_its_days_and_a_time_with_none_holds_on_all(read, headers, cells, spans):
    assert read(f"name,lat,lon,{headers}\nA,@,{cells}", WEEK).stops[0].windows == hours_of(*spans)


def test_halves_of_a_single_day(read):
    assert [s.windows for s in read("name,lat,lon,AM/PM\nA,@,AM\nB,@,p.m.").stops] == [
        hours_of((0, 0, 12)),
        hours_of((0, 12, 24)),
    ]


def test_a_run_of_dates_gives_the_days_of_the_week_their_dates(read):
    fleet = "name,lat,lon,date,hours\nFitter,@,2026-03-02 to 2026-03-04,8-17"
    problem = read("name,lat,lon,date,window\nA,@,Tue,9-10\nB,@,2026-03-04,9-10", fleet)
    assert [van.hours[0] for van in problem.vehicles] == [march(day, 8) for day in (2, 3, 4)]
    assert [stop.windows for stop in problem.stops] == [((march(day, 9), march(day, 10)),) for day in (3, 4)]


def test_dated_stops_give_the_fleets_days_their_dates(read):
    problem = read("name,lat,lon,date\nA,@,2026-03-04\nB,@,", WEEK)
    assert [van.hours[0] for van in problem.vehicles] == [march(day, 8) for day in range(2, 7)]
    (van,) = read("name,lat,lon,date\nA,@,2026-03-04", WEEK).vehicles
    assert (van.name, van.hours) == ("Fitter", (march(4, 8), march(4, 17)))


@pytest.mark.parametrize("fleet", ["lat,lon,from\n@,8:00", "lat,lon,date,from\n@,2026-03-04,8:00"])
def test_a_weekday_beside_its_date_changes_nothing(read, fleet):
    (stop,) = read("name,lat,lon,date,Weekday,from\nA,@,2026-03-04,Wed,9:00", fleet).stops
    assert stop.windows == ((march(4, 9), float("inf")),)


def test_rows_of_one_name_are_one_week_and_a_count_is_several_drivers(read):
    fleet = "name,count,lat,lon,hours\nLead,1,@,Mon-Tue 8-17\nLead,1,@,Fri 8-12\nTemp,2,@,Mon 8-17; Tue 9-12"
    problem = read("name,lat,lon,usual driver\nA,@,Lead\nB,@,Temp 2", fleet)
    assert {driver.name: driver.vehicles for driver in problem.drivers} == {
        "Lead": ("Lead Mon", "Lead Tue", "Lead Fri"),
        "Temp 1": ("Temp 1 Mon", "Temp 1 Tue"),
        "Temp 2": ("Temp 2 Mon", "Temp 2 Tue"),
    }
    assert [stop.preferred for stop in problem.stops] == [set(problem.drivers[k].vehicles) for k in (0, 2)]
    assert problem.vehicles[-1].hours == hours_of((1, 9, 12))[0]


def test_a_driver_beside_the_vehicles_name_has_the_week(read):
    problem = read(fleet="name,driver,lat,lon,days\nRed,Lead,@,Mon-Tue\nBlue,Lead,@,Wed")
    assert problem.drivers == (sr.Driver("Lead", ["Red Mon", "Red Tue", "Blue Wed"]),)


def test_a_tip_is_open_on_each_day_that_it_says(read):
    stops = "name,type,lat,lon,window,late after\nTip,tip,51.47,-2.6,Mon-Thu 9-15,\nA,,@,Wed,10:00"
    problem = read(stops, WEEK)
    assert problem.stops[0].due == 2 * DAY + 10 * HOUR
    assert problem.vehicles[2].reloads[0].windows == hours_of((2, 9, 15))
    assert problem.vehicles[4].reloads[0].windows == hours_of((0, 9, 15))  # Closed all Friday.


@pytest.mark.parametrize(
    ("stops", "fleet", "cause"),
    [
        ("window\nA,@,Tue AM", "name,lat,lon\nV,@", 'the fleet has neither "days"'),
        ("late after\nA,@,10:00", WEEK, "may be served on several days"),
        ("day,from\nA,@,Tue AM,9:00", WEEK, "give them in one"),
        ("window\nA,@,Tue soon", WEEK, "neither days nor a window"),
        ("note\nA,@,", WEEK + "\nOther,@,,8:00,17:00", 'row 3.*give its "days"'),
        ("note\nA,@,", "lat,lon,date\n@,2026-03-02 to 2027-03-02", "more than 92 days"),
        ("note\nA,@,", "lat,lon,count,days\n@,900000,Mon-Fri", "20,000 working days"),
    ],
)
def test_days_that_cannot_be_meant_are_refused(read, stops, fleet, cause):
    with pytest.raises(sr.InputError, match=cause):
        read("name,lat,lon," + stops, fleet)


def paces(problem):
    return [(period.start / HOUR, period.factor) for period in problem.traffic]


def test_traffic_comes_round_daily_and_the_slower_of_two_holds(read):
    fleet = WEEK.replace("Fri", "Tue")
    problem = read(fleet=fleet, traffic={"07:30 to 09:30": 1.4, "Tue 9-10": 1.2})
    assert paces(problem) == [(7.5, 1.4), (9.5, 1), (31.5, 1.4), (33.5, 1.2), (34, 1)]


def test_traffic_keeps_to_the_local_clock_as_it_changes(read):
    fleet = "name,lat,lon,date,hours\nVan,@,2026-03-28 to 2026-03-29,8-17"
    problem = read(fleet=fleet, timezone="Europe/Berlin", traffic={"weekends 9-10": 2})
    assert [period.start for period in problem.traffic[::2]] == [march(28, 8), march(29, 7)]


def test_traffic_is_a_file_or_a_sheet_of_the_workbook(read, tmp_path):
    (tmp_path / "rush.csv").write_text("von;bis;Faktor\n22:00;1:00;1,25\n")
    problem = read(fleet="name,lat,lon,hours\nVan,@,8-23", traffic=tmp_path / "rush.csv")
    assert paces(problem) == [(0, 1.25), (1, 1), (22, 1.25), (25, 1)]
    sheets = {
        "traffic": [["from", "to", "factor"], ["8:00", "9:00", 1.5]],
        "a": [["name", "lat", "lon", "service"], ["A", 51.45, -2.6, 5]],
        "fleet": [["name", "lat", "lon", "hours"], ["Van", 51.46, -2.6, "8-17"]],
    }
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    assert paces(sr.read(tmp_path / "day.xlsx")) == [(8, 1.5), (9, 1)]


@pytest.mark.parametrize(
    ("traffic", "cause"),
    [({"8-9": 0}, "not a factor"), ({"soon": 2}, '"soon".*not a window'),
     ({"Mon 8-9": 2}, "neither days nor dates"),
     ({"2026-03-02 8:00 to 9:00": 2}, "has a date"), ([1.4], "map times to factors")],
)  # fmt: skip
def test_traffic_that_cannot_be_meant_is_refused(read, traffic, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(traffic=traffic)


def test_any_days_are_read_or_refused(read):
    choose = random.Random(1).choice
    bits = [
        "Mon",
        "fri",
        "Sun",
        "-",
        " to ",
        ";",
        ",",
        " ",
        "AM",
        "pm",
        "9",
        "17:00",
        "2026-03-02",
        "4/3/2026",
        "/",
    ]
    bits += ["daily", "9999-12-31", "0001-01-01"]

    def cell():
        return '"' + "".join(choose(bits) for _ in range(choose([0, 1, 1, 2, 3, 3, 5]))) + '"'

    outcomes = set()
    for _ in range(150):
        header, due = choose(["days", "date", "window"]), choose(["", "9:00"])
        stops = f"name,lat,lon,{header},late after\nA,@,{cell()},{due}"
        fleet = f"name,lat,lon,{choose(['days', 'date', 'hours'])}\nV,@,{choose([cell(), 'Mon-Fri'])}"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sr.ShiftrouteWarning)
            try:
                outcomes.add(len(read(stops, fleet, traffic={"8-9": 2}).vehicles))
            except sr.InputError:
                outcomes.add(None)
    assert {None, 1, 5} <= outcomes


def test_a_single_time_may_name_its_day(read):
    (stop,) = read("name,lat,lon,days,late after,release\nA,@,Mon-Thu,Wed 12:00,Tue 9am", WEEK).stops
    assert (stop.due, stop.release) == (2 * DAY + 12 * HOUR, DAY + 9 * HOUR)
    assert stop.windows == ((0, 4 * DAY),)
    with pytest.raises(sr.InputError, match='"late after": names a day, but the fleet has neither'):
        read("name,lat,lon,late after\nA,@,Wed 12:00")


@pytest.mark.filterwarnings("error")
def test_a_reason_names_the_day_and_a_long_week_is_no_slip(read):
    problem = read("name,lat,lon,days\nA,@,Sat", "name,lat,lon,days,hours,week limit\nV,@,Mon-Fri,8-17,38")
    assert "17:00 on Friday" in sr.solve(problem, iterations=1).unserved[0].detail
