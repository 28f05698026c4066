"""Legs from a matrix, across a plane and along a great circle."""

import numpy as np
import pytest

import shiftroute as sr


def legs_between(points, travel):
    return sr.Problem.from_arrays(points, [sr.Vehicle("van")], travel)._legs[0]


@pytest.mark.parametrize("dtype", [np.int32, np.uint32, np.float32, np.int64, np.float64])
def test_a_users_matrix_is_not_copied(dtype):
    table = np.ones((4, 4), dtype)
    assert np.shares_memory(legs_between([0], sr.Matrix(table)).duration.values, table)
    assert table.flags.writeable


def test_there_are_four_ways_to_say_no_road():
    table = [[3, None, np.nan, np.inf, 1e9]] * 5
    assert legs_between([0], sr.Matrix(table)).durations(0, [0, 1, 2, 3, 4, -1]).tolist() == [
        3,
        *[np.inf] * 4,
        0,
    ]


def test_no_road_in_distances_is_no_road_in_time():
    matrix = sr.Matrix([[0, 1], [1, 0]], [[0, None], [5, 0]])
    assert legs_between([0], matrix).durations([0, 1], [1, 0]).tolist() == [np.inf, 1]
    assert matrix.durations[0, 1] == 1


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (([[0, 1]],), "square"),
        (([[0, 1], [1]],), "rows of one length"),
        (([[0, -1], [1, 0]],), r"durations\[0, 1\] must not be negative"),
        (([["a"]],), "must hold numbers"),
        (([[0]], np.zeros((2, 2))), "distances has 2 places"),
    ],
)
def test_a_bad_matrix_is_refused(tables, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Matrix(*tables)


@pytest.mark.parametrize(
    ("rounding", "length"), [(None, 8**0.5), ("round", 3), ("trunc", 2), ("dimacs", 2.8), ("exact", 2.828)]
)
def test_euclidean_roundings_keep_the_unit(rounding, length):
    legs = legs_between([(0, 0), (2, 2)], sr.Euclidean(rounding=rounding))
    assert legs.durations(0, 1) == legs.distances(0, 1) == length


def test_a_degree_of_the_equator_is_111_kilometres_even_across_the_date_line():
    legs = legs_between([(0, 179.5), (0, -179.5)], sr.StraightLine(speed_kmh=36))
    assert (legs.distances(0, 1), legs.durations(0, 1)) == (111_195, 11_120)
