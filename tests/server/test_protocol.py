"""vroom-express's protocol, and the routes under /v1."""

import importlib.metadata  # noqa: F401 (openrouteservice uses it without importing it)
import json
import shutil

import openrouteservice
import polyline
import pytest
from openapi_spec_validator import validate
from openrouteservice import optimization

import shiftroute as sr
from checked import checked
from served import until
from shiftroute.service.context import as_json
from vroom_days import POINTS, by_pyvroom, day, every_key, grid_answer, shape

LONG = {"problem": day(), "time_limit": 100}


def verified(problem, plan):
    problem, plan = (as_json(json.dumps(each).encode(), "JSON") for each in (problem, plan))
    return checked(sr.check(sr.read(problem), plan))


def test_each_key_gives_vrooms_shape(server, router, tmp_path):
    flags = [
        f"-{f}{p}:{v}" for p in ("car", "truck") for f, v in (("a", "127.0.0.1"), ("p", router.server_port))
    ]
    runs = [(problem, flags) for problem in every_key(True).values()]
    runs += [(problem | {"options": {"g": True}}, [*flags, "-g"]) for problem in every_key(False).values()]
    runs.append((every_key(True)["steps"] | {"options": {"c": True}}, [*flags, "-c"]))
    for (problem, _), expected in zip(runs, by_pyvroom(tmp_path, runs), strict=True):
        answer = server.post("/vroom/", json=problem).json()
        assert shape(answer) == shape(expected), problem
        assert answer["summary"]["cost"] <= expected["summary"]["cost"]


def test_the_openrouteservice_client_works_unchanged(server):
    client = openrouteservice.Client(key="sesame", base_url=f"{server.url}/vroom")
    ends = [optimization.ShipmentStep(id=k, location=POINTS[k]) for k in (5, 6)]
    vehicles = [optimization.Vehicle(id=1, start=POINTS[0], end=POINTS[0], capacity=[9], skills=[1])]
    answer = client.optimization(
        jobs=[optimization.Job(id=k, location=POINTS[k], amount=[1]) for k in (1, 2)],
        shipments=[optimization.Shipment(*ends, amount=[2], skills=[1], priority=1)],
        vehicles=vehicles,
        geometry=True,
    )
    assert answer["unassigned"] == [] and answer["summary"]["distance"] == 2 * (600 + 400)
    assert len(polyline.decode(answer["routes"][0]["geometry"])) == 6
    by_index = [optimization.Vehicle(id=1, start_index=0, end_index=0)]
    answer = client.optimization(
        [optimization.Job(id=1, location_index=1)], by_index, matrix=[[0, 5], [6, 0]]
    )
    assert answer["summary"]["cost"] == 11
    with pytest.raises(openrouteservice.exceptions.ApiError, match="needs location"):
        client.optimization(jobs=[optimization.Job(id=1)], vehicles=vehicles)


def test_the_base_path_holds_health_and_takes_either_ending(server):
    assert server.get("/vroom/health", headers={"Authorization": ""}).status_code == 200
    for path in ("/vroom", "/vroom/"):
        answer = server.post(path, json=day(options={"x": "1", "t": 64, "l": 1.5, "g": "false"}))
        assert verified(day(), answer.json()).cost == 160


@pytest.mark.parametrize(
    ("path", "body", "status", "code", "words"),
    [
        ("/vroom", b"", 400, 2, "empty"),
        ("/vroom", b'{"vehicles": [', 400, 2, "not valid JSON"),
        ("/vroom", {"jobs": []}, 400, 2, "needs 'vehicles'"),
        ("/vroom", day(options={"x": "deep"}), 400, 2, "options.x must be a whole number"),
        ("/vroom", day(jobs=[{}] * 51), 413, 4, "51 stops, and this server takes up to 50"),
        ("/vroom", day(shipments=[{}] * 24), 413, 4, "52 stops"),
        ("/vroom", b" " * (2**20 + 1), 413, 4, "limit of 1 MB"),
        ("/v1/solve", LONG | {"time_limit": 101}, 413, 4, "at most 100 seconds"),
        ("/v1/solve", LONG | {"roads": "map.osm"}, 400, 2, "unknown field `roads`"),
        ("/v1/check", {"problem": day()}, 400, 2, "`plan`"),
        ("/v1/quotes", {"problem": day(), "plan": {"routes": []}}, 400, 2, "a job or a shipment"),
        ("/", day(), 404, 2, "/v1/docs"),
        ("/vroom/health", day(), 405, 2, "Method"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_have_vroom_expresss_statuses(server, path, body, status, code, words):
    answer = server.post(path, content=body if isinstance(body, bytes) else json.dumps(body))
    assert (answer.status_code, answer.json()["code"]) == (status, code)
    assert words in answer.json()["error"]


def test_a_body_of_unstated_length_is_capped_too(server):
    assert server.post("/vroom", content=iter([b" " * 2**19] * 3)).status_code == 413


def test_a_request_cannot_name_a_file(server, tmp_path):
    (file := tmp_path / "day.json").write_text(json.dumps(day(routes=[])))
    bodies = [{"problem": str(file)}, {"problem": day(), "start_from": str(file)}]
    for answer in (
        server.post("/vroom", content=str(file)),
        *(server.post("/v1/solve", json=b) for b in bodies),
    ):
        assert answer.status_code == 400 and str(tmp_path) not in answer.text


def test_the_routers_address_goes_to_the_log_and_not_to_the_client(server, router, monkeypatch):
    monkeypatch.setattr(router, "answer", lambda *_: {"code": "InvalidQuery"})
    failed = server.post("/vroom", json=day(matrices=False))
    assert (failed.status_code, failed.json()["code"]) == (500, 3)
    until(lambda: any('"POST /vroom" 500' in line and "/private" in line for line in server.log))
    far = {"sources": [{"distance": 1e6}] * 5}
    monkeypatch.setattr(router, "answer", lambda *asked: grid_answer(*asked) | far)
    off_the_map = server.post("/vroom", json=day(matrices=False))
    assert "the map has no road near" in off_the_map.text and "private" not in failed.text + off_the_map.text


def test_warnings_reach_the_client(server):
    problem = day(job={"servíce": 5})
    in_header = json.loads(server.post("/vroom", json=problem).headers["Shiftroute-Warnings"])
    in_body = server.post("/v1/solve", json={"problem": problem, "iterations": 9}).json()["warnings"]
    assert "did you mean 'service'" in in_header[0] and "'servíce'" in in_body[0]


def test_check_reports_broken_rules(server):
    plan = server.post("/v1/solve", json={"problem": day(), "iterations": 500}).json()
    assert server.post("/v1/check", json={"problem": day(), "plan": plan}).json()["valid"]
    answer = server.post(
        "/v1/check", json={"problem": day(vehicle={"shift_limit": 100}), "plan": plan}
    ).json()
    assert not answer["valid"] and answer["summary"]["violations"][0]["duration"] == 160 - 100


@pytest.mark.parametrize("kind", ["job", "shipment"])
def test_an_order_is_quoted_and_booked(server, kind):
    problem = day(vehicle={"time_window": [0, 5000]})
    plan = server.post("/v1/solve", json={"problem": problem, "iterations": 500}).json()
    end = {"id": 9, "location_index": 6}
    order = end if kind == "job" else {"pickup": {"id": 8, "location_index": 0}, "delivery": end}
    request = {"problem": problem, "plan": plan, kind: order, "slots": [[0, 5], [1000, 2000]], "accept": 1}
    answer = server.post("/v1/quotes", json=request).json()
    too_soon, later = answer["quotes"]
    assert (too_soon["fits"], too_soon["reason"], later["vehicle"]) == (False, "time_window", 1)
    assert verified(answer["problem"], answer["plan"]).cost == 160 + later["added_cost"] > 160
    booked = answer["problem"][f"{kind}s"][-1]
    assert booked.get("delivery", booked)["time_windows"] == [[1000, 2000]]


def test_an_order_may_bring_a_new_place(server):
    request = {
        "problem": day(matrices=False),
        "plan": {"routes": []},
        "job": {"id": 9, "location": POINTS[6]},
    }
    assert server.post("/v1/quotes", json=request).json()["quotes"][0]["added_cost"] == 2 * 40


def test_the_rest_of_a_day_is_planned_again(server):
    problem = day(job={"service": 1000}, vehicle={"time_window": [0, 20_000]})
    plan = server.post("/v1/solve", json={"problem": problem, "iterations": 500}).json()
    first, second, *later = (step["id"] for step in plan["routes"][0]["steps"][1:-1])
    problem["vehicles"].append(problem["vehicles"][0] | {"id": 2})
    events = [{"type": "done", "id": first, "time": 1100}, {"type": "out_of_action", "vehicle": 1}]
    request = {"problem": problem, "plan": plan, "now": 1100, "events": events, "iterations": 500}
    answer = server.post("/v1/replan", json=request).json()
    assert [step.get("id") for step in answer["routes"][0]["steps"] if step["type"] == "job"] == [first]
    moved = {change["name"] for change in answer["changes"] if change["kind"] == "moved"}
    assert moved == {second, *later} and answer["routes"][1]["steps"][0]["arrival"] >= 1100
    verified(problem, answer)


def test_a_long_solve_is_watched_fetched_and_cancelled(server):
    started = server.post("/v1/solves", json=LONG)
    assert started.status_code == 202
    path = started.headers["Location"]
    with server.stream("GET", f"{path}/events") as stream:
        events = (json.loads(line.removeprefix("data: ")) for line in stream.iter_lines() if line)
        assert next(event for event in events if event.get("cost") == 160)["state"] == "running"
        assert verified(day(), server.get(f"{path}/plan").json()).cost == 160
        assert server.get(path, params={"wait": 0.01}).json()["state"] == "running"
        assert started.json()["id"] in [each["id"] for each in server.get("/v1/solves").json()["solves"]]
        assert server.post(f"{path}/cancel").json()["state"] == "stopped"
        assert list(events)[-1]["state"] == "stopped"
    assert verified(day(), server.get(f"{path}/plan").json()).cost == 160
    assert [server.delete(path).status_code, server.get(path).status_code] == [204, 404]


def test_a_long_solve_can_be_waited_for_and_tells_of_its_error(server):
    good, bad = (
        server.post("/v1/solves", json={"problem": problem, "iterations": 9}).headers["Location"]
        for problem in (day(), day(job={"service": -1}))
    )
    verified(day(), server.get(f"{good}/plan?wait=30").json())
    assert server.get(good).json()["state"] == "done"
    failed = server.get(f"{bad}?wait=30").json()
    assert (failed["state"], failed["code"]) == ("failed", 2) and "service" in failed["error"]
    assert server.get(f"{bad}/plan").status_code == server.get(f"{good}?wait=nan").status_code == 400


def test_the_description_is_valid_and_its_examples_work(server):
    validate(description := server.get("/v1/openapi.json").json())
    posts = {path: item["post"] for path, item in description["paths"].items() if "post" in item}
    for path, operation in posts.items():
        if body := operation.get("requestBody"):
            answer = server.post(path, json=body["content"]["application/json"]["example"])
            assert answer.is_success, answer.text
    assert {"/vroom/", "/v1/solve", "/v1/solves", "/v1/check", "/v1/quotes", "/v1/replan"} <= posts.keys()
    until(lambda: server.figure("running") == 0)


def test_the_page_needs_no_network_and_can_send_a_request(server):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        page, asked = playwright.chromium.launch(executable_path=chromium, args=[rules]).new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{server.url}/v1/docs")
        page.get_by_text("Is it up?").click()
        page.get_by_role("button", name="Execute").click()
        page.get_by_text('"ok"').wait_for()
    assert all(url.startswith(server.url) for url in asked)
