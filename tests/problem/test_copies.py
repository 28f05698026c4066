"""A copy of a stop or a vehicle still knows whether its times are clock times or dates."""

from dataclasses import replace
from pathlib import Path

import pytest

import shiftroute as sr

TRAVEL = sr.Matrix([[0, 600], [600, 0]])
STOP = sr.Stop("a", 1, windows=("08:00", "08:05"))
DATES = ("2030-05-17 08:00", "2030-05-17 18:00")
VAN, DATED_VAN = sr.Vehicle("van", start=0), sr.Vehicle("van", start=0, hours=DATES)


def reason(stop, vehicle):
    return sr.check(sr.Problem([stop], [vehicle], TRAVEL), {}).unserved[0].detail


@pytest.mark.parametrize("copy", [replace, lambda stop: sr.Problem([stop], [VAN], TRAVEL).stops[0]])
def test_a_copied_stop_keeps_its_clock(copy):
    late_van = replace(VAN, hours=(8 * 3600, None))
    assert "08:05" in reason(copy(STOP), late_van)
    with pytest.raises(sr.InputError, match="write them all one way"):
        sr.Problem([copy(STOP)], [DATED_VAN], TRAVEL)


def test_a_copied_vehicle_or_break_keeps_its_clock():
    stop = sr.Stop("a", 1, windows=(0, 300))
    assert "00:05" in reason(stop, replace(replace(VAN, hours=("08:00", None)), count=2))
    assert "00:05" in reason(stop, replace(VAN, breaks=[replace(sr.Break(60, ("12:00", "13:00")))]))


def test_a_vehicle_from_a_file_keeps_its_clock():
    examples = Path(__file__).parents[2] / "examples"
    day = sr.read(examples / "stops.csv", fleet=examples / "fleet.csv")
    with pytest.raises(sr.InputError, match="write them all one way"):
        sr.Problem([sr.Stop("a", day.stops[0].location, windows=DATES)], day.vehicles, day.travel)


@pytest.mark.parametrize("windows", [DATES, DATED_VAN.hours, ()])
def test_new_times_replace_the_clock(windows):
    problem = sr.Problem([replace(STOP, windows=windows)], [DATED_VAN], TRAVEL)
    assert sr.check(problem, {"van": ["a"]}).valid


def test_a_date_beside_a_kept_time_of_day_is_refused():
    with pytest.raises(sr.InputError, match="write them all one way"):
        sr.Problem([replace(STOP, release=DATES[0])], [VAN], TRAVEL)
