"""Roads and Osrm against the real engine, on a town that the tests write."""

import errno
import os
import pickle
import random
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import polyline
import pytest

import shiftroute as sr
from checked import solved
from json_files import read, written
from shiftroute.travel import extract, osrm_tools, road_cache
from shiftroute.travel.modes import mode_of
from street_grid import BLOCK, ISLAND, SIDE, STEP, corner, write_town

pytest.importorskip("osrm", reason="osrm-bindings is not installed; its wheels need Python 3.12")

SERVERS = {
    "default limits": (100, ""),
    "tight limits": (7, "--max-table-size 7 --max-viaroute-size 4"),
    "short requests": (60, "--max-header-size 3000"),
    "a radius": (7, "--default-radius 1000"),
}


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    return sr.Roads(write_town(folder / "my town.osm"), cache=folder / "my cache")


@pytest.fixture(scope="module", params=SERVERS)
def server(request, roads):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    network = extract.prepared(roads.extract, "car", roads.cache)
    command = [
        osrm_tools.tool("routed"),
        network.name,
        "-i",
        "127.0.0.1",
        "-p",
        str(port),
        "-t",
        "1",
        "-l",
        "ERROR",
    ]
    block, flags = SERVERS[request.param]
    with subprocess.Popen(
        command + flags.split(), cwd=network.parent, env=osrm_tools.environment()
    ) as process:
        try:
            for _ in range(400):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield sr.Osrm(f"http://127.0.0.1:{port}"), block
        finally:
            process.kill()


def problem_at(places, travel):
    stops = [sr.Stop(f"stop {k}", place) for k, place in enumerate(places)]
    return sr.Problem(stops, [sr.Vehicle("van", start=places[0])], travel)


def tables(places, travel):
    legs, every = problem_at(places, travel)._legs[0], np.arange(len(places))
    return legs.durations(every[:, None], every), legs.distances(every[:, None], every)


def scattered(count):
    rng = random.Random(count)
    return [
        corner(rng.randrange(1, SIDE), (k + 0.5) / 100) for k in rng.sample(range(100 * (SIDE - 1)), count)
    ]


def on_streets(line):
    blocks = (line - corner(0, 0)) / STEP
    along_a_street = np.abs(np.diff(blocks, axis=0)).min(axis=1) < 0.01
    return along_a_street.all() and (np.abs(blocks - blocks.round()).min(axis=1) < 0.01).all()


def test_distances_follow_the_streets(roads):
    durations, distances = tables([corner(1, 0.5), corner(4, 3.5)], roads)
    assert distances[0, 1] == pytest.approx(6 * BLOCK, rel=0.01)
    assert 6 * BLOCK / 14 < durations[0, 1] < 6 * BLOCK / 4


def test_a_one_way_street_makes_the_way_back_longer(roads):
    _, distances = tables([corner(0, 1.5), corner(0, 2.5)], roads)
    assert distances[0, 1] == pytest.approx(BLOCK, rel=0.01)
    assert distances[1, 0] == pytest.approx(5 * BLOCK, rel=0.01)


def test_tables_hold_whole_numbers_and_none_is_negative(roads):
    for table in tables(scattered(60), roads):
        assert (table >= 0).all() and (table == table.round()).all() and not table.diagonal().any()


def test_one_place_is_enough(roads):
    assert tables([corner(1, 1)], roads)[0].tolist() == [[0]]


def test_a_stop_off_the_road_is_named_and_served(roads):
    with pytest.warns(sr.ShiftrouteWarning, match=r"stop 'stop 1' is 44\d m from the nearest usable road"):
        problem = problem_at([corner(1, 1), corner(SIDE + 1, 2.5)], roads)
    assert not solved(problem, iterations=20, threads=1).unserved


@pytest.mark.parametrize(("place", "words"), [(corner(40, 2), "7.7 km from"), (ISLAND, "no road to or from")])
def test_a_stop_out_of_reach_is_named_and_unserved(roads, place, words):
    with pytest.warns(sr.ShiftrouteWarning, match=f"stop 'stop 2' .*{words}"):
        problem = problem_at([corner(1, 1), corner(2, 2.5), place], roads)
    plan = solved(problem, iterations=20, threads=1)
    assert [(missed.name, missed.reason) for missed in plan.unserved] == [("stop 2", "unreachable")]


def test_the_limit_off_the_road_can_be_raised(roads):
    lenient = sr.Roads(roads.extract, cache=roads.cache, max_off_road=10_000)
    with pytest.warns(sr.ShiftrouteWarning, match="its times are to that road"):
        assert np.isfinite(tables([corner(1, 1), corner(40, 2)], lenient)[0]).all()


def test_a_map_of_somewhere_else_is_refused(roads):
    with pytest.raises(sr.InputError, match="no road near any place"):
        problem_at([corner(1, 1)[::-1], corner(2, 2)[::-1]], roads)


def test_a_line_follows_the_streets_and_is_as_long_as_its_legs(roads):
    places = scattered(8)
    line = roads._geometry(np.array(places))
    assert on_streets(line)
    legs = np.diagonal(tables(places, roads)[1], 1).sum()
    assert np.abs(np.diff(line, axis=0)).sum() / STEP * BLOCK == pytest.approx(legs, rel=0.02)


def test_only_the_leg_with_no_road_is_drawn_straight(roads):
    line = roads._geometry(np.array([corner(1, 0.5), corner(4, 3.5), ISLAND]))
    assert on_streets(line[:-1]) and tuple(line[-1]) == ISLAND


def test_the_streets_for_the_page_are_the_towns(roads):
    streets = roads._streets(np.array([corner(2, 2)]))
    in_town = [street for street in streets if street[:, 1].max() < ISLAND[1] - STEP]
    assert all(map(on_streets, in_town))
    length = sum(np.abs(np.diff(street, axis=0)).sum() for street in in_town) / STEP
    assert 2 * SIDE * (SIDE - 1) - 1 <= length <= 2 * SIDE * SIDE  # Tiles overlap a little.


def test_an_extract_is_prepared_once_and_survives_pickling(roads, monkeypatch):
    problem = problem_at(scattered(3), roads)
    monkeypatch.setattr(extract, "_build", lambda *_: pytest.fail("prepared again"))
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem and hash(copy.travel) == hash(roads)
    assert on_streets(copy.travel._geometry(np.array(scattered(3))))
    assert sorted(path.name for path in roads.extract.parent.iterdir()) == ["my cache", "my town.osm"]


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("roads.osrm.hsgr", None),
        ("roads.osrm.fileIndex", lambda data: data[:100]),
        ("roads.osrm.fileIndex", lambda data: bytes(len(data))),
        ("checksums.json", lambda data: data[:9]),
    ],
)
def test_a_damaged_cache_is_rebuilt_with_progress(roads, tmp_path, capsys, name, damage):
    cache = shutil.copytree(extract.prepared(roads.extract, "car", roads.cache).parents[1], tmp_path / "copy")
    roads = sr.Roads(roads.extract, cache=cache)
    file = extract.prepared(roads.extract, "car", cache).with_name(name)
    file.write_bytes(damage(file.read_bytes())) if damage else file.unlink()
    capsys.readouterr()
    assert tables(scattered(2), sr.Roads(roads.extract, cache=roads.cache))[1][0, 1] > 0
    assert "step 2 of 2" in capsys.readouterr().err


def test_on_foot_a_one_way_street_runs_both_ways(roads):
    walking = sr.Roads(roads.extract, profile="foot", cache=roads.cache)
    assert tables([corner(0, 1.5), corner(0, 2.5)], walking)[1][1, 0] == pytest.approx(BLOCK, rel=0.01)


def test_a_profile_of_the_users_own_is_used(roads):
    car = (osrm_tools.shipped_profiles() / "car.lua").read_text()
    slow = roads.cache / "slow truck.lua"
    slow.write_text(re.sub(r"residential\s*= 25", "residential = 5", car))
    truck = sr.Roads(roads.extract, profile=slow, cache=roads.cache)
    assert tables([corner(0, 1.5), corner(0, 2.5)], truck)[0][0, 1] == pytest.approx(
        BLOCK / 5 * 3.6, rel=0.05
    )


def test_a_broken_profile_is_named(roads, tmp_path):
    (tmp_path / "truck.lua").write_text("x(")
    with pytest.raises(sr.InputError, match=r"this profile fails.*truck\.lua:1"):
        problem_at(scattered(2), sr.Roads(roads.extract, profile=tmp_path / "truck.lua", cache=tmp_path))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("absent.osm.pbf", None, "no such file"),
        ("stops.csv", b"name", "ends in .osm.pbf"),
        ("page.osm.pbf", b"<html>Not found</html>", "no road network"),
        ("sea.osm", b'<osm version="0.6"><node id="1" lat="0" lon="0"/></osm>', "no road network"),
    ],
)
def test_a_bad_extract_is_refused_and_leaves_nothing(tmp_path, name, content, words):
    if content:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(sr.InputError, match=f"{name}.*{words}"):
        problem_at(scattered(2), sr.Roads(tmp_path / name, cache=tmp_path / "cache"))
    assert not list(tmp_path.glob("cache/*"))


@pytest.mark.parametrize(("version", "words"), [((3, 11), "Python 3.12 or later"), ((3, 12), "pip install")])
def test_a_missing_engine_is_explained(monkeypatch, version, words):
    with monkeypatch.context() as patch, pytest.raises(sr.InputError, match=words):
        patch.setitem(sys.modules, "osrm", None)
        patch.setattr(sys, "version_info", version)
        osrm_tools.installed_engine()


def test_a_server_gives_the_same_tables_block_by_block(roads, server):
    osrm, limit = server
    places = scattered(2 * limit + 1)
    for over_http, in_process in zip(tables(places, osrm), tables(places, roads), strict=True):
        assert np.array_equal(over_http, in_process)


def test_a_server_gives_the_line_of_a_long_route(server):
    places = np.array(scattered(3 * server[1]))
    line = server[0]._geometry(places)
    assert on_streets(line)
    assert all(np.abs(line - place).max(axis=1).min() < 2e-5 for place in places)


def test_a_far_stop_costs_a_server_only_that_stop(server):
    with pytest.warns(sr.ShiftrouteWarning, match="stop 'stop 2' is 7.7 km from"):
        problem = problem_at([corner(1, 1), corner(2, 2.5), corner(40, 2)], server[0])
    plan = solved(problem, iterations=20, threads=1)
    assert [(missed.name, missed.reason) for missed in plan.unserved] == [("stop 2", "unreachable")]


def test_a_change_in_a_file_that_the_profile_requires_is_noticed(roads, tmp_path, capsys):
    car = (osrm_tools.shipped_profiles() / "car.lua").read_text()

    def speed_with(folder, kmh):
        (folder / "own").mkdir(parents=True, exist_ok=True)
        (folder / "truck.lua").write_text(
            re.sub(r"residential\s*= 25", "residential = require('speed')", car)
        )
        (folder / "speed.lua").write_text("return require('own.' .. 'town')")
        (folder / "own" / "town.lua").write_text(f"return {kmh}")
        truck = sr.Roads(roads.extract, profile=folder / "truck.lua", cache=tmp_path / "cache")
        return round(BLOCK / tables([corner(0, 1.5), corner(0, 2.5)], truck)[0][0, 1] * 3.6)

    speeds = [speed_with(tmp_path / folder, kmh) for folder, kmh in (("a", 5), ("a", 5), ("a", 9), ("b", 7))]
    assert speeds == [5, 5, 9, 7]
    assert capsys.readouterr().err.count("step 1 of 2") == 3


@pytest.mark.parametrize("outcome", [(-7, "nothing"), (1, "Error writing"), (0, "nothing")])
def test_a_full_disk_is_named_however_the_tool_ends(roads, tmp_path, monkeypatch, outcome):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(extract, "run_tool", lambda *_: outcome)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sr.OutputError, match=r"No space left.*SHIFTROUTE_CACHE"):
        extract.prepared(roads.extract, "car", tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_killed_runs_folder_is_removed_and_a_live_ones_is_kept(roads):
    left, own = roads.cache / "preparing-k1ll3d_x", roads.cache / "preparing-the-tour"
    with road_cache.draft_in(roads.cache) as live:
        for file in (left / "roads.osrm.ebg", own / "notes.txt"):
            file.parent.mkdir()
            file.touch()
        extract.prepared(roads.extract, "car", roads.cache)
        assert set(filter(Path.is_dir, roads.cache.glob("preparing-*"))) == {live, own}


@pytest.mark.parametrize(
    ("mode", "names"),
    [
        ("car", [None, "", "Van", "driving-car", "auto"]),
        ("bicycle", ["bike", "Bicycle", "cargo_bike", "eBike", "cycling-regular", "bike2"]),
        ("foot", ["foot-walking", "on foot", "pedestrian"]),
        (None, ["motorbike", "motor bike", "driving-hgv", "boat"]),
    ],
)
def test_profiles_are_known_by_their_words(mode, names):
    assert {mode_of(name) for name in names} == {mode}


@pytest.mark.parametrize("from_json", [False, True])
def test_each_vehicle_travels_by_its_own_profile(roads, tmp_path, from_json):
    start, shop, names = corner(0, 2.5), corner(0, 1.5), ["car", "bike", "walking", "boat"]
    with pytest.warns(sr.ShiftrouteWarning, match="'boat' is none of .* car times") as caught:
        if from_json:
            fleet = [{"id": name, "profile": name, "start": start[::-1]} for name in names]
            document = {"vehicles": fleet, "jobs": [{"id": 1, "location": shop[::-1]}]}
            problem = read(tmp_path, document, travel=roads)
        else:
            fleet = [sr.Vehicle(name, profile=name, start=start, end=None) for name in names]
            problem = sr.Problem([sr.Stop(1, shop)], fleet, roads)
    assert len(caught) == 1
    problem.write(tmp_path / "stored.json")
    own = [sr.Roads(roads.extract, profile=p, cache=roads.cache) for p in ("car", "bicycle", "foot", "car")]
    times = [tables([start, shop], source)[0][0, 1] for source in own]
    assert len(set(times)) == 3
    for version in (problem, sr.read(tmp_path / "stored.json")):
        assert [sr.check(version, {name: [1]}).driving for name in names] == times
    walk = written(tmp_path, sr.check(problem, {"walking": [1]}))["routes"][0]["geometry"]
    assert {latitude for latitude, _ in polyline.decode(walk)} == {0}  # Up the one-way street.
