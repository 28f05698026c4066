"""Times remember how they were written, and a problem shows them on the local clock."""

import copy
import json
import pickle
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

import shiftroute as sr
from shiftroute.problem.clock import Clock, clock_of, moment, zone_fitting, zone_named

BERLIN = Clock("dated", "Europe/Berlin")
WINTER, SUMMER = "2026-03-28T09:00+01:00", "2026-03-30T08:30+02:00"


def clock_with(openings, travel=None):
    stops = [sr.Stop(k, (52, 13), windows=(at, None)) for k, at in enumerate(openings)]
    return sr.Problem(stops, [sr.Vehicle("van", count=0)], travel or sr.StraightLine())._time


@pytest.mark.parametrize("written", ["08:00", "08:00:00.5", WINTER])
def test_a_time_is_a_number_that_keeps_its_clock(written):
    at = moment(written, "time")
    assert repr(at) == json.dumps(at) == repr(at + 0)
    for again in (pickle.loads(pickle.dumps(at)), copy.deepcopy(at), moment(at, "time")):
        assert (again, clock_of([again])) == (at, clock_of([at]))
    assert clock_of([at]).in_seconds


def test_local_times_follow_the_change_of_the_clocks():
    for written in (WINTER, SUMMER):
        at = moment(written, "time")
        assert BERLIN.local_datetime(at).isoformat(timespec="minutes") == written[:16]
        assert BERLIN.from_local(BERLIN.local(at)) == at


def test_a_problem_takes_the_zone_of_its_times():
    assert clock_with([datetime(2026, 7, 1, tzinfo=ZoneInfo("Europe/Berlin")), WINTER]) == BERLIN
    assert clock_with([WINTER, "2026-03-28T09:00Z"]) == Clock("dated", "+01:00")
    assert clock_with(["2026-03-28 09:00"]) == Clock("dated")
    changing = clock_with([WINTER, SUMMER])
    assert [changing.local_datetime(moment(at, "time")).hour for at in (WINTER, SUMMER)] == [9, 8]


def test_offsets_that_no_zone_has_fit_none():
    assert zone_fitting([(1.8e9, 3600), (1.8e9, -18_000)]) is None


@pytest.mark.parametrize(
    ("openings", "kind"),
    [
        ([28_800, 30_000, 1.8e9], "clock"),
        ([1.8e9, 1.8e9, 1.8e12, 0], "dated"),
        ([1.8e12, 1.8e12], "numbers"),
        ([], "clock"),
    ],
)
def test_most_of_the_bare_numbers_decide_whether_they_are_dates(openings, kind):
    assert clock_with(openings).kind == kind
    assert clock_with(openings, sr.Euclidean()).kind == "numbers"


@pytest.mark.parametrize(
    ("typed", "zone"),
    [("utc", "UTC"), ("+2", "+02:00"), ("UTC-03:30", "-03:30"), ("america/new york", "America/New_York")],
)
def test_zones_are_read_as_people_type_them(typed, zone):
    assert zone_named(typed) == zone


@pytest.mark.parametrize("typed", ["", "Mars/Olympus", "Europe", "../x", "+25", "a\0", "x" * 5000])
def test_an_unknown_zone_is_refused(typed):
    with pytest.raises(sr.InputError, match="is not a time zone"):
        zone_named(typed)


def test_a_saved_problem_keeps_its_zone_and_true_times(tmp_path):
    stop = sr.Stop("a", (52, 13), windows=(datetime(2026, 7, 1, 2, tzinfo=ZoneInfo("Europe/Berlin")), None))
    path = tmp_path / "day.json"
    sr.Problem([stop], [sr.Vehicle("van")], sr.StraightLine()).write(path)
    saved = json.loads(path.read_text())
    assert saved["jobs"][0]["time_windows"][0][0] % 86_400 == 0
    again = sr.read(path)
    assert again._time == sr.Problem(again.stops, again.vehicles, again.travel)._time == BERLIN
    path.write_text(json.dumps(saved | {"timezone": "Mars"}))
    with pytest.warns(sr.ShiftrouteWarning, match="'timezone' is ignored"):
        assert sr.read(path)._time == Clock("dated")
