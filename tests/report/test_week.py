"""A week, with its lateness, loading, tips and traffic: on the page, the terminal and the workbook."""

import datetime as dt

import pytest
from python_calamine import CalamineWorkbook

import shiftroute as sr
from report.days import week
from shiftroute.cli.summary import describe


@pytest.fixture
def plan(tmp_path):
    return week(tmp_path)


def test_the_page_shows_one_day_or_one_driver(view, plan):
    browser = view(plan)
    assert browser.texts(".week-title b") == ["Mon", "Tue", "East", "West"]
    assert len(browser.texts(".pin.stop")) == 3
    browser.click(".week-title")
    assert browser.texts(".row b") == ["East Mon", "West Mon"] and len(browser.texts(".pin.stop")) == 2
    browser.press("ArrowDown")
    assert browser.texts(".row b") == ["East Tue"]
    browser.press("Home")
    browser.click(".week-title:nth-of-type(3)")
    assert browser.texts(".row b") == ["East Mon", "East Tue"]
    browser.click("#search")
    browser.type("dock")
    browser.press("Enter")
    assert browser.texts(".row.chosen b") == ["West Mon"]


def test_lateness_loading_tips_and_slow_periods_show_on_the_page(view, plan):
    browser = view(plan, anchor="#route-East-Tue")
    assert browser.texts(".sheet .name") == ["Loading: Yard", "Mill", "End: Yard"]
    assert browser.texts(".late [data-label=Late]") == ["14 min"] and browser.texts(".lateness") == ["1 late"]
    assert browser.texts(".late [data-label=Window]") == ["Tue"]
    assert browser.evaluate(
        "[...document.querySelectorAll('.summary .slow')].map((e) => e.getAttribute('d') > '')"
    ) == [False, True, False]
    assert "Skip" in view(plan, anchor="#route-East-Mon").texts(".sheet .name")


def test_the_terminal_gives_the_hours_the_loads_and_the_late(plan):
    lines = [" ".join(line.split()) for line in describe(plan, timetables=True)]
    assert {
        "Carried 400 kg in 3 trips.",
        "driver Mon Tue total",
        "Mill East Tue 14 min late at 08:14",
    } <= set(lines)
    assert any(line.startswith("(reload) Skip") for line in lines)
    assert any(line.startswith("Mill") and line.endswith("LATE by 14 min") for line in lines)


def test_the_workbook_has_a_sheet_for_each_driver_and_their_hours(plan, tmp_path):
    plan.write(tmp_path / "plan.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    assert book.sheet_names == ["Summary", "Hours", "East", "West", "Unserved"]
    headers, east, *_ = book.get_sheet_by_name("Hours").to_python()[3:]
    shifts = [route.duration for route in plan.routes[:2]]
    assert headers == ["driver", "Mon", "Tue", "total", "limit"] and east[4] == dt.timedelta(hours=12)
    assert [time.total_seconds() for time in east[1:4]] == pytest.approx([*shifts, sum(shifts)], abs=0.01)
    rows = book.get_sheet_by_name("East").to_python()[4:]
    assert [(row[0], row[3]) for row in rows] == [
        *[("East Mon", "Yard"), ("", "Farm"), ("", "Skip"), ("", "Yard")],
        *[("East Tue", "Yard"), ("", "Mill"), ("", "Yard")],
    ]


def test_a_row_moved_to_another_day_is_served_on_that_day(plan, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    plan.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["East"].insert_rows(11)
    book["East"].move_range("A6:Z6", rows=5)
    book.save(tmp_path / "plan.xlsx")
    routes = sr.check(plan.problem, tmp_path / "plan.xlsx").routes
    assert {route.name: route.stops for route in routes}["East Tue"] == ("Mill", "Farm")
