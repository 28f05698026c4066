import math
from datetime import datetime

import pytest

from shiftroute.report.units import Units

CLOCK = Units("clock", metres=True, midnight=0)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "00:00"), (28_829, "08:00"), (28_830, "08:01"), (90_000, "01:00 +1d"), (-60, "23:59 -1d")],
)
def test_times_are_to_the_nearest_minute_and_say_when_the_day_changes(seconds, text):
    assert CLOCK.time(seconds) == text


@pytest.mark.parametrize(
    ("seconds", "text"), [(0, "0 min"), (20, "20 s"), (3569, "59 min"), (3599, "1 h"), (16_200, "4 h 30")]
)
def test_durations_are_in_hours_and_minutes(seconds, text):
    assert CLOCK.duration(seconds) == text


def test_dated_times_count_from_the_plans_first_day():
    units = Units("dated", metres=True, midnight=1_905_206_400)
    assert (units.day, units.time(1_905_206_400 + 9 * 3600)) == ("Friday 17 May 2030", "09:00")


def test_plain_numbers_get_no_unit():
    units = Units("numbers", metres=False, midnight=0)
    assert [units.time(1200), units.duration(0.125), units.distance(1234.5)] == ["1,200", "0.125", "1,234.5"]


def test_a_window_may_be_open_at_one_end():
    assert [CLOCK.window((-math.inf, 3600)), CLOCK.window((3600, math.inf))] == ["by 01:00", "from 01:00"]


@pytest.mark.parametrize(
    ("midnight", "hours", "labels"),
    [
        ("2026-03-29T00:00+01:00", 5, "00:00 01:00 03:00 04:00 05:00 06:00"),
        ("2026-10-25T00:00+02:00", 5, "00:00 01:00 02:00 02:00 03:00 04:00"),
        ("2026-03-29T00:00+01:00", 17, "00:00 03:00 06:00 09:00 12:00 15:00 18:00"),
        ("2026-10-25T00:00+02:00", 19, "00:00 03:00 06:00 09:00 12:00 15:00 18:00"),
    ],
)
def test_an_axis_keeps_to_the_local_clock_as_it_changes(midnight, hours, labels):
    first = datetime.fromisoformat(midnight).timestamp()
    units = Units("dated", metres=True, midnight=0, zone="Europe/Berlin").from_day_of(first)
    assert [label for _, label in units.ticks(first, first + hours * 3600, 8)] == labels.split()
