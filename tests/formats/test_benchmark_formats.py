import random
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from shiftroute.problem import memory

EXAMPLE = Path(__file__).parents[2] / "examples" / "day.vrp"

VRPLIB = """NAME : two depots
TYPE : MDVRPTW
DIMENSION : 5
VEHICLES : 3
EDGE_WEIGHT_TYPE : EUC_2D
SERVICE_TIME : 2
NODE_COORD_SECTION
1 0 0
2 10 0
3 3 4
4 6 8
5 11 1
DEMAND_SECTION
1 0
2 0
3 4
4 5
5 6
TIME_WINDOW_SECTION
1 0 100
2 0 100
3 0 50
4 40 60
5 0 90
PRIZE_SECTION
1 0
2 0
3 0
4 0
5 7
RELEASE_TIME_SECTION
1 0
2 0
3 0
4 20
5 0
CAPACITY_SECTION
1 5
2 5
3 9
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_MAX_DURATION : 80
VEHICLES_FIXED_COST_SECTION
1 100
2 100
3 200
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 2
2 2
3 3
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3 4
2 4 3
3 3 4 5
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
3
DEPOT_SECTION
1
2
-1
EOF
"""

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1      1         1          6         10        20          5
    2      3         4          7          0        50          5
"""

LI_LIM = "2\t10\t1\n0\t0\t0\t0\t0\t100\t0\t0\t0\n1\t6\t8\t-4\t0\t90\t1\t2\t0\n2\t3\t4\t4\t5\t50\t2\t0\t1\n"
SOL = "Route #1:\nRoute #2: 2 0 3\nRoute #3: 4\nCost: 368.484\n"
MATRIX = "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: LOWER_ROW\nCAPACITY: 5\nEDGE_WEIGHT_SECTION\n1\n2 3\nDEMAND: 1\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="day.vrp"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_every_vrplib_key_reaches_the_problem(saved):
    problem = sr.read(saved(VRPLIB))
    assert list(problem.stops) == [
        sr.Stop(2, 2, demand=4, service=2, windows=[(0, 50)]),
        sr.Stop(3, 3, demand=5, service=2, windows=[(40, 60)], release=20),
        sr.Stop(4, 4, demand=6, service=2, windows=[(0, 90)], prize=7),
    ]
    both = {"hours": (0, 100), "shift_limit": 80}
    small = {
        "capacity": 5,
        "allowed": [2, 3],
        "reloads": [sr.Reload(0)],
        "costs": sr.Costs(fixed=100, distance=2),
    }
    large = {"capacity": 9, "allowed": [2, 3, 4], "costs": sr.Costs(fixed=200, distance=3)}
    assert problem.vehicles == (
        sr.Vehicle("type1", count=2, start=0, **small, **both),
        sr.Vehicle("type2", start=1, **large, **both),
    )


def test_the_duration_objective_is_fixed_cost_plus_duration(saved):
    plan = sr.check(sr.read(saved(VRPLIB), objective="duration"), {"type1": [2]})
    assert plan.cost == 100 + 5 + 2 + 5


def test_the_example_reads_as_the_vrplib_package_reads_it():
    theirs = pytest.importorskip("vrplib").read_instance(EXAMPLE)
    ours = sr.read(EXAMPLE)
    assert np.array_equal(ours.travel.coordinates, theirs["node_coord"])
    assert [stop.demand[0] for stop in ours.stops] == theirs["demand"][1:].tolist()
    assert [list(stop.windows[0]) for stop in ours.stops] == theirs["time_window"][1:].tolist()
    assert [v.shift_limit for v in ours.vehicles for _ in range(v.count)] == list(
        theirs["vehicles_max_duration"]
    )
    assert not solved(ours).unserved


@pytest.mark.parametrize(
    ("rounding", "leg", "service"),
    [("round", 4, 2), ("trunc", 3, 1), ("dimacs", 3.6, 1.6), ("exact", 3.606, 1.667)],
)
def test_rounding_applies_to_legs_and_times_in_the_files_unit(saved, rounding, leg, service):
    file = saved("DIMENSION: 2\nSERVICE_TIME: 1.6666\nNODE_COORD_SECTION\n1 0 0\n2 2 3\n")
    plan = sr.check(sr.read(file, rounding=rounding), {"vehicle": [1]})
    assert (plan.cost, plan.service) == pytest.approx((2 * leg, service))


@pytest.mark.parametrize(
    ("keys", "cost"),
    [("", 8), ("TIME_WINDOW: 0 99\n", 7.2), ("SERVICE_TIME: 0.5\n", 7.212), ("TYPE: OVRP\n", 4)],
)
def test_with_no_options_a_file_is_scored_as_its_family_is(saved, keys, cost):
    problem = sr.read(saved(f"DIMENSION: 2\n{keys}NODE_COORD_SECTION\n1 0 0\n2 2 3\n"))
    assert sr.check(problem, {"vehicle": [1]}).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1\n0 4 5 2 4 0 6\n3 5 6 0"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1\n2 4\n3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6.0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_matrix_layout_gives_the_same_matrix(saved, layout, numbers):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    assert sr.read(saved(text)).travel.durations.tolist() == [
        [0, 1, 2, 3],
        [1, 0, 4, 5],
        [2, 4, 0, 6],
        [3, 5, 6, 0],
    ]


@pytest.mark.parametrize("entry", ["inf", "4294967297", "1e9"])
def test_a_huge_matrix_entry_is_no_road_and_never_wraps(saved, entry):
    problem = sr.read(saved(f"DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1\n{entry} 0\n"))
    assert "no_road" in [violation.rule for violation in sr.check(problem, {"vehicle": [1]}).violations]


def test_rows_go_by_their_numbers_and_a_depot_may_be_any_node(saved):
    problem = sr.read(saved("DIMENSION: 3\nNODE_COORD_SECTION\n3 6 8\n1 3 4\n2 0 0\nDEPOT_SECTION\n2\n-1\n"))
    assert sr.check(problem, saved("Route #1: 0 2\n", "a.sol")).cost == 5 + 5 + 10


@pytest.mark.parametrize("text", [VRPLIB, SOLOMON, LI_LIM], ids=["vrplib", "solomon", "li_lim"])
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", "\r")]
)
def test_the_format_is_found_by_content_however_the_file_was_saved(saved, text, encoding, line_end):
    file = saved(text, "day.txt")
    plain = sr.read(file)
    file.write_bytes(("# a comment\n\n" + text).replace("\n", line_end).encode(encoding))
    assert sr.read(file) == plain


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (
            VRPLIB,
            "SERVICE_TIME : 2",
            "VEHICLES_MAX_RELOADS : 2",
            "line 6: 'VEHICLES_MAX_RELOADS' is not supported",
        ),
        (VRPLIB, "SERVICE_TIME : 2", "SERVICE_TIMES : 2", "did you mean SERVICE_TIME"),
        (VRPLIB, "SERVICE_TIME : 2", "VEHICLES : 2", "line 6: VEHICLES: already given on line 4"),
        (MATRIX, "CAPACITY: 5", "CAPACITY:" + " 5" * 101, "line 3: .*100 dimensions at most"),
        (VRPLIB, "MDVRPTW", "VRPB", "line 2: .*backhaul"),
        (VRPLIB, "EUC_2D", "XRAY1", "line 5: .*'XRAY1' is not supported"),
        (VRPLIB, "3 3 4\n4 6", "3 3,5 4\n4 6", "line 10: NODE_COORD_SECTION: '3,5' is not a number"),
        (VRPLIB, "4 6 8", "4 6", "line 11: .*expected 3 numbers, found 2"),
        (VRPLIB, "4 6 8", "4 6 nan", "line 11: .*finite"),
        (VRPLIB, "4 6 8", "3 6 8", "line 11: .*used twice"),
        (VRPLIB, "4 6 8\n", "", "line 7: .*4 rows, but DIMENSION is 5"),
        (VRPLIB, "5 6\n", "5 -6\n", "line 18: .*negative"),
        (VRPLIB, "4 40 60", "4 70 60", "line 23: .*closes before it opens"),
        (VRPLIB, "3 2\nVEHICLES_MAX", "3 4\nVEHICLES_MAX", "node 4 is not in DEPOT_SECTION"),
        (VRPLIB, "3 3 4 5", "3 3 4 9", "there is no node 9"),
        (VRPLIB, "DIMENSION : 5", "DIMENSION : 99999999999", "line 3: .*from 1 to 50,000,000"),
        (SOLOMON, "10        20", "30        20", "line 11: .*closes before it opens"),
        (SOLOMON, "  2         10", "  0         10", "line 5: .*vehicles"),
        (LI_LIM, "-4", "-3", "line 4: .*the same but negative"),
        (LI_LIM, "\t0\t1\n", "\t0\t7\n", "line 4: .*does not exist"),
    ],
    ids=lambda value: value[:12],
)
def test_a_fault_is_named_with_its_line(saved, text, old, new, message):
    with pytest.raises(sr.InputError, match=rf"day\.txt.*{message}"):
        sr.read(saved(text.replace(old, new, 1), "day.txt"))


def test_solomon_is_scored_by_distance_to_one_decimal(saved):
    plan = solved(sr.read(saved(SOLOMON, "tiny.txt")))
    assert (plan.problem.name, len(plan.routes)) == ("tiny", 2)
    assert plan.cost == pytest.approx(2 * 1.4 + 2 * 5)


def test_li_and_lim_pairs_become_shipments_and_keep_their_numbers(saved, tmp_path):
    problem = sr.read(saved(LI_LIM, "tiny.txt"))
    pickup, delivery = (
        sr.Stop(2, 2, service=2, windows=[(5, 50)]),
        sr.Stop(1, 1, service=1, windows=[(0, 90)]),
    )
    assert list(problem.shipments) == [sr.Shipment(pickup, delivery, amount=4)]
    solved(problem).write(tmp_path / "a.sol")
    assert (tmp_path / "a.sol").read_text() == "Route #1: 2 1\nCost: 20\n"
    assert sr.check(problem, tmp_path / "a.sol").valid


def test_a_sol_file_keeps_each_vehicles_line_and_its_reloads(saved, tmp_path):
    plan = sr.check(sr.read(saved(VRPLIB)), saved(SOL, "a.sol"))
    assert plan.valid
    assert [route.name for route in plan.routes] == ["type1 2", "type2"]
    assert plan.cost == pytest.approx(100 + 2 * 30 + 200 + 3 * 2 * 1.414)
    plan.write(tmp_path / "b.sol")
    assert (tmp_path / "b.sol").read_text() == SOL


def test_more_routes_than_vehicles_break_a_rule(saved):
    plan = sr.check(
        sr.read(saved(VRPLIB)), saved("Route #1: 2\nRoute #2:\nRoute #3: 3\nRoute #4: 4", "a.sol")
    )
    assert [violation.rule for violation in plan.violations] == ["vehicle_count"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 2 x", "line 1: 'x'"),
        ("\nRoute #1: 77", r"line 2 \(nodes count from 0 to \d+\): .*'node 77'$"),
        ("Route 1 2 3", "line 1"),
        ("Hi", "not a plan"),
    ],
)
def test_a_fault_in_a_sol_file_is_named(saved, text, message):
    with pytest.raises(sr.InputError, match=message):
        sr.check(sr.read(saved(VRPLIB)), saved(text, "a.sol"))


def test_a_problem_without_node_numbers_puts_its_depots_first(tmp_path):
    stops = [sr.Stop("a", (3, 4)), sr.Stop("b", (3, 4))]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=(0, 0))], sr.Euclidean())
    plan = sr.check(problem, {"van": ["b", "a"]})
    plan.write(tmp_path / "a.sol")
    assert (tmp_path / "a.sol").read_text() == "Route #1: 2 1\nCost: 10\n"
    assert sr.check(problem, tmp_path / "a.sol") == plan


@pytest.mark.parametrize(
    "option", [{"fleet": "fleet.csv"}, {"travel": sr.StraightLine()}, {"objective": "fun"}]
)
def test_an_option_that_cannot_apply_is_refused(option):
    with pytest.raises(sr.InputError):
        sr.read(EXAMPLE, **option)


@pytest.mark.parametrize("text", [VRPLIB, MATRIX, SOLOMON, LI_LIM, SOL], ids=lambda text: text[:4])
def test_a_damaged_file_is_read_or_refused_by_name(saved, text):
    rng = random.Random(1)
    problem = sr.read(saved(VRPLIB))
    scraps = [
        "",
        "\n",
        " ",
        "-1",
        "0",
        "0.5",
        "1e308",
        "9" * 30,
        "nan",
        "inf",
        ":",
        "x",
        "\0",
        "\u0663",
        "\f",
        "EOF",
    ]
    refusals = []
    for _ in range(250):
        pieces = re.findall(r"\S+|\n", text)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces) + 1)
            pieces[at : at + rng.choice([0, 1, 1, 1, 8, 999])] = [rng.choice([*scraps, *pieces[:20]])]
        file = saved(" ".join(pieces), "fuzz.sol" if text is SOL else "fuzz.vrp")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", sr.ShiftrouteWarning)
            try:
                sr.check(problem, file) if text is SOL else sr.read(file)
            except sr.InputError as error:
                refusals.append(str(error))
    assert 0 < len(refusals) < 250
    assert all("fuzz." in message for message in refusals)


def test_a_matrix_that_memory_cannot_hold_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 1e7)
    head = "DIMENSION : 3000\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n"
    (tmp_path / "a.vrp").write_text(head + "1 " * (3000 * 2999 // 2))
    with pytest.raises(sr.InputError, match=r"3,000 nodes needs 0\.07 GB of memory, and 0\.01 GB is free"):
        sr.read(tmp_path / "a.vrp")


def test_a_mistyped_route_line_is_refused(tmp_path):
    problem = sr.Problem([sr.Stop("a", 1)], [sr.Vehicle("van", start=0)], sr.Matrix([[0, 1], [1, 0]]))
    (tmp_path / "plan.sol").write_text("Rout #1: 1\nCost 2\n")
    with pytest.raises(sr.InputError, match="line 1: expected a line like"):
        sr.check(problem, tmp_path / "plan.sol")


@pytest.mark.parametrize("end", [0, 2, None])
@pytest.mark.parametrize("steps", ["Ra", "aR", "RaR", "a"])
def test_a_reload_at_either_end_of_a_route_survives_a_sol_file(tmp_path, end, steps):
    quick = sr.Reload(0, 60)
    van = sr.Vehicle("van", start=0, end=end, reloads=[sr.Reload(0, 600), quick])
    problem = sr.Problem([sr.Stop("a", 1)], [van], sr.Matrix([[0, 5, 5], [5, 0, 5], [5, 5, 0]]))
    plan = sr.check(problem, {"van": [quick if step == "R" else step for step in steps]})
    plan.write(tmp_path / "plan.sol")
    assert sr.check(problem, tmp_path / "plan.sol").routes == plan.routes
