"""The edge weights of TSPLIB, and the sections that LKH and PyVRP add."""

import contextlib
import random
import warnings

import numpy as np
import pytest

import shiftroute as sr
from checked import solved

PLACES = "DIMENSION : 4\nCAPACITY : 9\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n4 1 1\n"
PAIRED = f"""TYPE : PDPTW
{PLACES}PICKUP_AND_DELIVERY_SECTION
1 0 0 99 0 0 0
2 -7 0 50 1 3 0
3 7 20 30 2 0 2
4 2 0 90 0 0 0
"""


def read(folder, text):
    (folder / "day.vrp").write_text(text)
    return sr.read(folder / "day.vrp")


@pytest.mark.parametrize(
    ("measure", "a", "b", "leg"),
    [
        ("CEIL_2D", "0 0", "1 1", 2),
        ("CEIL_2D", "0 0", "3 4", 5),
        ("FLOOR_2D", "0.5 0", "2.5 2", 2),
        ("EXACT_2D", "0 0", "1 1", 1.414),
        ("ATT", "0 0", "30 10", 10),
        ("ATT", "0 0", "30 11", 11),  # The root of 102.1.
        ("GEO", "0.30 5.00", "-0.30 5.00", 112),  # Twice thirty minutes, at 111.3 km a degree, rounded up.
        ("GEO", "60.00 -0.30", "60.00 0.30", 56),
    ],
)
def test_each_edge_weight_type_measures_in_its_own_way(tmp_path, measure, a, b, leg):
    text = f"DIMENSION : 2\nEDGE_WEIGHT_TYPE : {measure}\nNODE_COORD_SECTION\n1 {a}\n2 {b}\n"
    assert sr.check(read(tmp_path, text), {"vehicle": [1]}).cost == pytest.approx(2 * leg)


@pytest.mark.parametrize("measure", ["CEIL_2D", "FLOOR_2D"])
def test_whole_legs_are_those_of_the_vrplib_package(tmp_path, measure):
    points = np.random.default_rng(1).integers(0, 30, (40, 2))
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
    problem = read(tmp_path, f"DIMENSION : 40\nEDGE_WEIGHT_TYPE : {measure}\nNODE_COORD_SECTION\n{rows}")
    theirs = pytest.importorskip("vrplib").read_instance(tmp_path / "day.vrp")["edge_weight"]
    assert np.array_equal(problem._legs[0].distances(*np.indices((40, 40))), theirs)


def test_a_matrix_beside_euc_2d_is_used_with_a_warning(tmp_path):
    with pytest.warns(sr.ShiftrouteWarning, match="'EUC_2D', but the matrix"):
        problem = read(tmp_path, f"EDGE_WEIGHT_TYPE : EUC_2D\n{PLACES}EDGE_WEIGHT_SECTION\n" + "70 " * 16)
    assert sr.check(problem, {"vehicle": [1]}).cost == 140


@pytest.mark.parametrize(
    "loads",
    [
        "LINEHAUL_SECTION\n1 0\n2 4\n3 0\n4 1\nBACKHAUL_SECTION\n1 0\n2 3\n3 5\n4 0\n",
        "PICKUP_AND_DELIVERY_SECTION\n1 0 0 0 0 0 0\n2 0 0 0 0 3 4\n3 0 0 0 0 5 0\n4 0 0 0 0 0 1\n",
    ],
)
def test_loads_out_and_back_may_be_written_in_other_sections(tmp_path, loads):
    usual = "DEMAND_SECTION\n1 0\n2 4\n3 0\n4 1\nBACKHAUL_SECTION\n1 0\n2 3\n3 5\n4 0\n"
    assert read(tmp_path, f"TYPE : VRPSPD\n{PLACES}{loads}") == read(tmp_path, PLACES + usual)


def test_pairs_become_shipments_and_other_nodes_stops(tmp_path):
    problem = read(tmp_path, PAIRED)
    pickup, delivery = (
        sr.Stop(2, 2, service=2, windows=[(20, 30)]),
        sr.Stop(1, 1, service=1, windows=[(0, 50)]),
    )
    assert list(problem.shipments) == [sr.Shipment(pickup, delivery, amount=7)]
    assert list(problem.stops) == [sr.Stop(3, 3, demand=2, windows=[(0, 90)])]
    assert problem.vehicles[0].hours == (0, 99)
    solved(problem, iterations=50, threads=1).write(tmp_path / "day.sol")
    assert sr.check(problem, tmp_path / "day.sol").cost == pytest.approx(1.414 + 8.602 + 5 + 5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 0 2\n", "2 0 9\n", "line 12: .*does not exist"),
        ("2 0 2\n", "2 0 4\n", "line 11: .*does not name it back"),
        ("2 0 2\n", "2 4 2\n", "line 12: .*either its pickup or its delivery"),
        ("2 -7", "2 -6", "line 11: .*must match"),
        ("4 2 0", "4 -2 0", "line 13: .*negative"),
        ("20 30", "30 20", "line 12: .*closes before it opens"),
        ("99 0 0 0", "99 0 0 4", "line 10: .*a depot has no"),
        ("CAPACITY", "SERVICE_TIME", "line 3: .*cannot go with"),
        ("PDPTW", "PDTSPL", "line 1: .*reverse order"),
    ],
)
def test_a_bad_pair_is_refused_at_its_line(tmp_path, old, new, message):
    with pytest.raises(sr.InputError, match=message):
        read(tmp_path, PAIRED.replace(old, new))


def test_damaged_files_are_read_or_refused(tmp_path):
    rng, taken = random.Random(1), 0
    for _ in range(300):
        measure = rng.choice(["GEO", "ATT", "CEIL_2D", "FLOOR_2D"])
        words = f"EDGE_WEIGHT_TYPE : {measure}\n{PAIRED}".replace("\n", " \n ").split(" ")
        words[rng.randrange(len(words))] = rng.choice(["", "0", "1", "3", "-1", "0.5", "8e12", "nan", "\n"])
        with contextlib.suppress(sr.InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", sr.ShiftrouteWarning)
            read(tmp_path, " ".join(words))
            taken += 1
    assert 20 < taken < 280
