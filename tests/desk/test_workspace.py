"""Nothing that a dispatcher has done is lost, or overwritten in silence."""

import base64
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import numpy as np
import pytest

import shiftroute as sr
from address_map import house, write_towns
from desk.dispatcher import Dispatcher
from desk.test_edits import LINE, VANS
from served import served
from shiftroute.desk import workspace
from shiftroute.desk.roads import Remembering

STORED = Path(__file__).parents[1] / "stored" / "workspace.sqlite"


class Town:
    """Knows one street, and is unsure of the rest."""

    def find(self, texts):
        sure = sr.Match("house", (1, 10.01), "High Street")
        return [sure if "High" in text else sr.Match("none", doubt="no such street") for text in texts]


def test_a_stored_workspace_opens_with_its_days_and_its_history(tmp_path):
    shutil.copy(STORED, tmp_path)
    user = Dispatcher(tmp_path, Town())
    view = user.open(1)
    assert (view["name"], view["options"]["rushes"]) == ("Tuesday", {"08:00-09:00": 1.5})
    assert view["stops"]["meanings"] == ["name", "lat", "lon", "demand", "service", "to", "address"]
    assert view["pins"][0]["sureness"] == "corrected"
    assert user.routes == {"Van 1": ["A", "B", "C"], "Van 2": ["D", "E", "F"], "Van 3": ["G"]}
    assert (view["plan"]["pinned"], view["plan"]["frozen"]) == (["F"], ["Van 1"])
    assert (user.plan.now, [each.name for each in user.plan.unserved]) == (34_800, ["A", "E"])
    assert user.does("undo")["said"] == "Undone: Marked E as failed"
    user.desk.close()


def test_columns_corrections_and_the_fleet_carry_over_to_later_days(tmp_path):
    user = Dispatcher(tmp_path, Town())
    user.bring("name,address,Postoj\nA,Low Lane 1,5\n", VANS)
    user.does("mean", sheet="stops", column=2, meaning="service")
    user.does("place", address="Low Lane 1", point=[1, 10.02])
    user.does("type", sheet="fleet", row=0, column=1, text="7")
    first = user.day
    user.desk.begin("", [], is_example=True)
    view = user.bring("Postoj,name,address\n9,B,LOW LANE 1.\n")
    assert (view["stops"]["meanings"][0], view["fleet"]["rows"][0][1]) == ("service", "7")
    assert view["pins"][0]["point"] == [1, 10.02]
    user.does("place", address="Low Lane 1", point=[1, 10.03])
    assert user.open(first)["pins"][0]["point"] == [1, 10.02]
    user.desk.remove(first)
    user.open(first + 2)
    user.does("undo")
    assert user.bring("name,address\nC,Low Lane 1\n")["pins"][0]["point"] == [1, 10.02]
    user.desk.close()


def test_two_servers_on_one_workspace_do_not_overwrite_each_other(user, tmp_path):
    user.bring(LINE, VANS)
    other = Dispatcher(tmp_path / "days")
    other.open(user.day)
    user.does("rename", name="First")
    view = other.tries("rename", name="Second")
    assert (view["name"], "another tab" in view["refused"]) == ("First", True)
    other.desk.close()


def test_undo_goes_back_as_far_as_it_says_and_an_edit_ends_redo(user, monkeypatch):
    monkeypatch.setattr(workspace, "MOST_UNDOS", 3)
    user.bring(LINE, VANS)
    for name in "abcde":
        user.does("rename", name=name)
    assert [user.does("undo")["name"] for _ in range(3)] == ["d", "c", "b"]
    assert "nothing to undo" in user.tries("undo")["refused"]
    assert user.does("undo", by=1)["name"] == "c"
    assert user.does("rename", name="z")["redo"] is None


def test_an_edit_that_cannot_be_saved_is_not_shown_as_made(user):
    user.bring(LINE, VANS)
    user.desk._workspace._db.execute("PRAGMA query_only = 1")
    view = user.tries("rename", name="Lost")
    assert (view["name"], "could not be saved" in view["refused"]) == ("stops", True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("PRAGMA user_version = 2", "newer"),
        ("PRAGMA application_id = 7", "not a workspace"),
        (None, "cannot be opened"),
    ],
)
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, change, words):
    path = Path(shutil.copy(STORED, tmp_path))
    with closing(sqlite3.connect(path)) as database:
        database.execute(change) if change else path.write_text("a letter " * 100)
    before = path.read_bytes()
    with pytest.raises(sr.InputError, match=words):
        workspace.Workspace(tmp_path)
    assert path.read_bytes() == before


def test_a_killed_server_loses_nothing_and_a_token_is_asked_for_as_a_password(tmp_path):
    files = [
        {"name": f"{k}.csv", "data": base64.b64encode(text.encode()).decode()}
        for k, text in enumerate([LINE, VANS])
    ]
    with served("--workspace", tmp_path, "--workers", 1, token="secret") as server:
        asked = httpx.get(f"{server.url}/desk/", trust_env=False)
        assert (asked.status_code, "Basic" in asked.headers["www-authenticate"]) == (401, True)
        assert server.get("/desk/", auth=("", "wrong")).status_code == 401
        assert (
            "script-src 'self';"
            in server.get("/desk/", auth=("", "secret")).headers["content-security-policy"]
        )
        for body in (b"[", b"\xff", b'{"files": 3}', b'{"files": [{"name": "a", "data": "!"}]}'):
            assert server.post("/desk/days", content=body).status_code == 400
        assert server.post("/desk/days/9", json={}).status_code == 404
        server.post("/desk/days", json={"files": files})
        edits = [
            {"do": "choose", "options": {"seconds": 200}},
            {"do": "rename", "name": "Kept"},
            {"do": "start"},
        ]
        for revision, edit in enumerate(edits, 1):
            view = server.post("/desk/days/1", json={"revision": revision, "edit": edit}).json()
        assert view["search"]
        server.process.kill()
    user = Dispatcher(tmp_path)
    view = user.open(1)
    assert (view["name"], view["undo"], len(view["stops"]["rows"])) == ("Kept", "Renamed the day", 6)
    user.desk.close()


def test_remembered_road_times_are_those_of_a_fresh_table(tmp_path):
    pytest.importorskip("osrm")
    engine = sr.Roads(write_towns(tmp_path / "towns.osm"), cache=tmp_path)._open()
    remembering, chance = Remembering(engine), np.random.default_rng(1)
    houses = np.array(
        [house(town, "High Street", number) for town in ("Aston", "Burley") for number in (1, 5, 9, 20)]
    )
    for count in (4, 5, 1, 8, 8, 3):
        points = chance.permutation(houses)[:count]
        ours, fresh = remembering.table(points), engine.table(points)
        assert all(np.array_equal(getattr(ours, key), getattr(fresh, key)) for key in vars(fresh))
