"""Problems that are allowed, but that nobody is likely to mean."""

import warnings

import pytest

import shiftroute as sr

TRAVEL = sr.Matrix([[0, 600], [600, 0]])
DATED = sr.Stop("dated", 1, windows=("2030-05-17 08:00", "2030-05-17 09:00"))
ANY_TIME = sr.Stop("any time", 1)


def warned(stops, **vehicle):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sr.Problem(stops, [sr.Vehicle("van", start=0, **vehicle)], TRAVEL)
    assert all(warning.filename == __file__ for warning in caught)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("stops", "vehicle", "is_slip"),
    [
        ([DATED, ANY_TIME], {}, True),
        ([DATED], {"fixed_start": True}, True),
        ([ANY_TIME], {"hours": (None, "2030-05-17 18:00")}, True),
        ([DATED], {}, False),
        ([DATED, ANY_TIME], {"hours": ("2030-05-17 06:00", None)}, False),
        ([sr.Stop("morning", 1, windows=("08:00", "09:00")), ANY_TIME], {"fixed_start": True}, False),
    ],
)
def test_a_route_that_could_begin_in_1970_is_warned_of(stops, vehicle, is_slip):
    assert ("1 January 1970" in warned(stops, **vehicle)) == is_slip


def test_a_misspelt_type_is_warned_of_but_an_absent_one_is_not():
    assert "(is 'lorry' meant?)" in warned([sr.Stop("a", 1, service_per_type={"lory": 5})], type="lorry")
    assert not warned([sr.Stop("a", 1, service_per_type={"bike": 5})], type="lorry")


def test_a_skill_as_a_number_and_as_text_is_warned_of():
    assert "need the skill 1, but vehicles have '1'" in warned([sr.Stop("a", 1, skills=1)], skills="1")
    assert not warned([sr.Stop("a", 1, skills=1)], skills=[1, "1"])
