import datetime as dt

import pytest

from shiftroute.formats.sheets.coordinates import parse_coordinate, parse_pair
from shiftroute.formats.sheets.delimited import guarded, unguarded
from shiftroute.formats.sheets.quantities import CellError, parse_quantity
from shiftroute.formats.sheets.times import parse_duration, parse_moment, parse_windows

HALF_PAST_TWO = ["14:30", "14:30:00", "14.30", "1430", 1430.0, "14h30", "2:30 PM", "2.30pm", "2:30 p.m."]
HALF_PAST_TWO += ["14:30 Uhr", 0.6041666667, "0,604166667", dt.time(14, 30), dt.timedelta(hours=14.5)]


@pytest.mark.parametrize("cell", HALF_PAST_TWO)
def test_a_time_is_read_however_it_is_written(cell):
    assert parse_moment(cell).seconds == 14.5 * 3600


@pytest.mark.parametrize(
    ("cell", "hours"), [(8.0, 8), ("12am", 0), ("12 pm", 12), ("noon", 12), ("25:30", 25.5), ("06:00 +1", 30)]
)
def test_times_around_noon_and_midnight(cell, hours):
    assert parse_moment(cell).seconds == hours * 3600


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-24T08:00",
        "24/3/2026 8:00",
        "3/24/26 8:00 AM",
        "24.03.2026 08:00",
        "24 Mar 2026 8am",
        46105 + 1 / 3,
    ],
)
def test_a_date_with_a_time(cell):
    assert parse_moment(cell)[:2] == (8 * 3600, (dt.date(2026, 3, 24),))


@pytest.mark.parametrize("cell", [8.5, "8:75", "13 pm", "morning", "-1", "2026-02-30 08:00", True, 480.0])
def test_a_doubtful_time_is_refused(cell):
    with pytest.raises(CellError):
        parse_moment(cell)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("08:00-10:30", [(8, 10.5)]),
        ("8 \u2013 10", [(8, 10)]),
        ("9 to 5 pm", [(9, 17)]),
        ("2-4pm", [(14, 16)]),
        ("from 8:00 to 9:00", [(8, 9)]),
        ("8-10, 14-16", [(8, 10), (14, 16)]),
        ("8-10\n14-16", [(8, 10), (14, 16)]),
        ("before 11", [(None, 11)]),
        ("after 14:00", [(14, None)]),
        ("2026-03-24 08:00 - 2026-03-24 10:00", [(8, 10)]),
        ("2026-03-24 08:00-10:00", [(8, 10)]),
        ("any time", []),
    ],
)
def test_windows_in_one_cell(cell, hours):
    assert [tuple(end and end.seconds / 3600 for end in window) for window in parse_windows(cell)] == hours


@pytest.mark.parametrize(
    "cell",
    [90.0, "90 min", "1h30", "1 h 30 min", "1,5 h", "1:30", "01:30:00", "PT1H30M", "5400s", dt.time(1, 30)],
)
def test_a_duration_takes_its_unit_from_the_cell_first(cell):
    assert parse_duration(cell, "min", None)[0] == 5400


@pytest.mark.parametrize("cell", ["15:00", "-5", "10 kg", "10-15", "a while", dt.date(2026, 3, 24)])
def test_a_doubtful_duration_is_refused(cell):
    with pytest.raises(CellError):
        parse_duration(cell, "min", None)


@pytest.mark.parametrize(
    "cell", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "€1234.50", "1.2345E+03"]
)
def test_numbers_in_any_style(cell):
    assert parse_quantity(cell, None) == (1234.5, "")


@pytest.mark.parametrize("cell", ["1,234", "1.2.3", "12 34", "nan", "1e999", "."])
def test_a_doubtful_number_is_refused(cell):
    with pytest.raises(CellError):
        parse_quantity(cell, None)


@pytest.mark.parametrize(
    "cell",
    [
        "51.45, -2.6",
        "(51.45 -2.6)",
        "51,45; -2,6",
        "51,45, -2,6",
        "51°27'0\"N 2°36'0\"W",
        "2.6 W, 51.45 N",
        "POINT(-2.6 51.45)",
        "https://maps.example/@51.45,-2.6,17z",
    ],
)
def test_coordinates_in_one_cell(cell):
    assert parse_pair(cell) == (51.45, -2.6)


def test_a_comma_in_a_coordinate_is_a_decimal_mark():
    assert [parse_coordinate(cell) for cell in ("51,450", "5.145E+01", "\u221251.45")] == [
        51.45,
        51.45,
        -51.45,
    ]


@pytest.mark.parametrize("text", ["=1+1", "+44", "-x", "@a", " =1", "\t1", "'=1", "''=1", "'tis", "plain"])
def test_guarding_is_undone_exactly(text):
    assert unguarded(guarded(text)) == text
    assert guarded(text).lstrip(" ")[0] not in "=+-@\t"
