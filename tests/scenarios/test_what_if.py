"""Each change does what it says, remedies are the smallest, and the command writes what it found."""

import csv
import random
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pytest

import shiftroute as sr
from checked import checked
from shiftroute.cli import main
from shiftroute.scenarios.changes import parsed
from tiny_problems import ON_REQUEST, some_of, tiny_problem

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TRAVEL = sr.Matrix([[0, 600], [600, 0]])
HOUR = 3600


def van(name="van", **more):
    return sr.Vehicle(name, start=0, **{"hours": ("08:00", "18:00"), **more})


def hour_long(names, **more):
    return [sr.Stop(name, 1, service="1h", **more) for name in names]


def compared(problem, changes=None, **options):
    found = sr.what_if(problem, changes, **{"iterations": 100, "threads": 1, **options})
    for scenario in (*found.scenarios, *found.remedies):
        checked(scenario.plan)
    return found


def changed(change, vehicles, stops=(), **rules):
    problem = sr.Problem(stops or hour_long("a"), vehicles, TRAVEL, **rules)
    return compared(problem, [change], remedies=False).scenarios[1].plan.problem


@pytest.mark.parametrize(
    ("change", "given", "limit", "closes"),
    [
        ("shifts=-1h", {"shift_limit": "8h"}, 7 * HOUR, 18),
        ("shifts=-1h", {}, None, 17),
        ("shifts=-1h", {"shift_limit": "12h"}, 9 * HOUR, 18),
        ("shifts=+3h", {"shift_limit": "8h"}, 11 * HOUR, 19),
        ("shifts:van=+10%", {}, None, 19),
    ],
)
def test_a_shift_changes_by_its_limit_or_else_by_its_hours(change, given, limit, closes):
    (vehicle,) = changed(change, [van(**given)]).vehicles
    assert (vehicle.shift_limit, vehicle.hours) == (limit, (8 * HOUR, closes * HOUR))


def test_windows_change_by_half_at_each_end():
    stops = [sr.Stop("a", 1, windows=[(100, 200), (230, 300)]), sr.Stop("b", 1, windows=(10, None))]
    vehicles = [sr.Vehicle("van", start=0)]
    wider, narrower = (changed(change, vehicles, stops).stops for change in ("windows=+40", "windows=-80"))
    assert [stop.windows for stop in wider] == [((80, 320),), ((0, float("inf")),)]
    assert narrower[0].windows == ((140, 160), (265, 265))


def test_a_named_vehicle_changes_alone():
    fleet = changed(
        "capacity:bike=+50%, vehicles:van=+2", [van(count=2, capacity=8), van("bike", capacity=2)]
    )
    assert [(v.count, v.capacity) for v in fleet.vehicles] == [(4, (8,)), (1, (3,))]


def test_an_added_vehicle_has_neither_the_locks_nor_the_driver_of_its_model():
    drivers = [sr.Driver("driver", ["van"], max_total_shift="2h")]
    problem = changed("vehicles=+1", [van(locked=["a"])], drivers=drivers)
    assert (problem.vehicles[1], problem._driver_of.tolist()) == (van("extra van"), [0, -1])


def test_the_vehicle_that_does_least_is_the_one_to_go():
    stops = hour_long("ab", skills="x") + hour_long("c", skills="y")
    problem = sr.Problem(stops, [van("busy", skills="x"), van("quiet", skills="y")], TRAVEL)
    _, fewer = compared(problem, "vehicles=-1").scenarios
    assert (fewer.name, fewer.vehicles, fewer.served, fewer.unserved) == ("1 fewer of quiet", 1, 2, 1)


def test_each_remedy_is_the_smallest_of_its_kind():
    hopeless = sr.Stop("needs a crane", 1, skills="crane")
    days = {
        # Five hours of work and twenty minutes of driving.
        "shifts 20 minutes longer": (hour_long("abcde"), van(shift_limit="5h")),
        # The third starts two hours after the first.
        "windows 30 minutes wider": (hour_long("abc", windows=("10:00", "11:30")), van()),
        "capacity 20% more": (hour_long("abc", demand=4), van(capacity=10)),
    }
    for remedy, (stops, vehicle) in days.items():
        found = compared(sr.Problem([*stops, hopeless], [vehicle], TRAVEL), [])
        assert [(each.name, each.unserved) for each in found.remedies] == [("1 more of van", 1), (remedy, 1)]


def test_the_vehicles_added_are_of_the_kinds_that_help():
    stops = hour_long("abc", skills="cold", demand=1) + hour_long("de", skills="tall", demand=1)
    fleet = [van(count=5), van("fridge", skills="cold", capacity=1), van("luton", skills="tall", capacity=1)]
    more, *_ = compared(sr.Problem(stops, fleet, TRAVEL), []).remedies
    assert sorted(more.name.split(", ")) == ["1 more of luton", "2 more of fridge"]


def test_a_day_that_fits_needs_no_remedy_and_tries_the_changes_that_apply():
    found = compared(sr.Problem(hour_long("ab"), [van()], TRAVEL))
    names = ["as it is", "1 fewer of van", "1 more of van", "shifts 1 hour shorter"]
    assert ([each.name for each in found.scenarios], found.remedies) == (names, ())


@pytest.mark.parametrize("seed", range(24))
def test_a_changed_problem_is_the_one_that_its_parts_make(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.ShiftrouteWarning)
        problem = tiny_problem(seed, locks=False, rules=some_of(ON_REQUEST, seed))
        found = compared(problem, iterations=20)
        for scenario in (*found.scenarios, *found.remedies):
            own = scenario.plan.problem
            rules = {
                key: getattr(own, key) for key in ("shipments", "relations", "drivers", "traffic", "goal")
            }
            afresh = sr.Problem(own.stops, own.vehicles, own.travel, **rules)
            assert checked(sr.check(afresh, scenario.plan)).cost == pytest.approx(scenario.cost)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("vehicles=1", "an amount with its sign"),
        ("drivers=+1", "what changes must be"),
        ("vehicles:vans=+1", "is 'van' meant"),
        ("vehicles=+1.5", "whole number"),
        ("vehicles=-2", "only 1 vehicle"),
        ("vehicles:van=-2", "a count of 1"),
        ("shifts=+30", "with its unit"),
        ("windows:van=+1h", "belong to stops"),
        ("windows=+1h", "has a window"),
        ("capacity=+x%", "a share such as"),
        (3, "a change must be"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(change, message):
    with pytest.raises(sr.InputError, match=message):
        compared(sr.Problem(hour_long("a"), [van()], TRAVEL), [change])


def test_any_text_is_read_or_refused():
    problem, rng = sr.Problem(hour_long("a"), [van(capacity=1)], TRAVEL), random.Random(1)
    words = [
        "vehicles",
        "shifts",
        "windows",
        "capacity",
        "van",
        *":=+-,%hm.019 \n²٣",
        "1e400",
        "nan",
        "9" * 30,
    ]
    outcomes = set()
    for _ in range(3000):
        head = rng.choice(["", f"{rng.choice(words[:4])}={rng.choice('+-')}"])
        try:
            outcomes.add(bool(parsed(head + "".join(rng.choices(words, k=rng.randint(0, 4))), problem)))
        except sr.InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_names_stay_text_in_every_output(tmp_path):
    name = "=<script>&\x07"
    found = compared(sr.Problem(hour_long("a"), [van()], TRAVEL), {name: "shifts=-9h"})
    for suffix in ("svg", "html", "csv"):
        found.write(tmp_path / f"out.{suffix}")
    assert "=<script>& " in ElementTree.parse(tmp_path / "out.svg").getroot().itertext()
    assert "<script>" not in (tmp_path / "out.html").read_text()
    assert "\n=" not in (tmp_path / "out.csv").read_text()


def test_the_command_prints_and_writes_the_comparison(tmp_path, capsys):
    day = [
        "what-if",
        str(EXAMPLES / "stops.csv"),
        "--fleet",
        str(EXAMPLES / "fleet.csv"),
        "--iterations",
        "200",
    ]
    assert main([*day, "--change", "vehicles:Van=-2", "-o", str(tmp_path / "out.csv")]) == 0
    usual, fewer = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (usual["served"], fewer["what if"], fewer["vehicles"]) == ("25", "2 fewer of Van", "2")
    assert "2 fewer of Van" in capsys.readouterr().out
    for output, message in ((day[1], "would overwrite the input"), ("out.xlsx", ".html, .svg or .csv")):
        assert main([*day, "-o", output]) == 2
        assert message in capsys.readouterr().err
