"""The guard, the queue, lost workers, lost clients and shutting down."""

import json
import os
import random
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import psutil
import pytest

import shiftroute as sr
from served import served, until
from shiftroute.cli import serve
from shiftroute.server import solves
from shiftroute.server.messages import Outcome
from shiftroute.server.settings import Settings
from vroom_days import day

LONG = {"problem": day(), "time_limit": 100}


def test_another_address_is_refused_without_a_token(capsys, monkeypatch):
    monkeypatch.delenv("SHIFTROUTE_TOKEN", raising=False)
    monkeypatch.setattr("shiftroute.server.running.serve", lambda _: pytest.fail("it would have listened"))
    for host in ("0.0.0.0", "::", "", "192.0.2.7", "depot.example"):
        assert serve.main(["--host", host]) == 2
        assert "needs a token" in capsys.readouterr().err
    assert Settings(host="0.0.0.0", no_token=True).token is None
    assert "sesame" not in repr(Settings(host="0.0.0.0", token="sesame"))
    with pytest.raises(sr.InputError, match="the token must be"):
        Settings(host="0.0.0.0", token="")


def test_a_port_in_use_is_a_clear_error(server):
    with pytest.raises(AssertionError, match=r"error: cannot listen on 127\.0\.0\.1"):
        served("--port", urlsplit(server.url).port).__enter__()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": "sesame"}, 200),
        ({"Authorization": "Bearer sesam"}, 401),
        ({"Authorization": b"\xff"}, 401),
        ({"Authorization": ""}, 401),
        ({"Host": "LOCALHOST:80"}, 200),
        ({"Host": "[::1]:3000"}, 200),
        ({"Host": "vroom.example"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "localhost:1@other.example"}, 403),
        ({"Host": "localhost:3000", "Origin": "http://localhost:3000"}, 200),
        ({"Host": "localhost:3000", "Origin": "http://localhost:3001"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "https://app.example"}, 200),
    ],
    ids=str,
)
def test_host_origin_and_token_are_checked(server, headers, status):
    answer = server.get("/v1/solves", headers=headers)
    assert answer.status_code == status
    is_invited = headers.get("Origin") == "https://app.example"
    assert ("Access-Control-Allow-Origin" in answer.headers) == is_invited


def test_an_invited_page_passes_its_preflight(server):
    asks = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
    for origin, is_allowed in (("https://app.example", True), ("https://other.example", False)):
        answer = server.options("/vroom", headers=asks | {"Origin": origin, "Authorization": ""})
        assert answer.is_success == is_allowed


def test_a_full_queue_is_told_when_to_come_back(server):
    paths = [server.post("/v1/solves", json=LONG).headers["Location"] for _ in range(2 + 1)]
    until(lambda: server.figure("running") == 2)
    refused = server.post("/vroom", json=day())
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    assert server.get("/vroom/health").status_code == 200
    assert server.get(f"{paths[2]}/plan").status_code == 409
    assert "before it began" in server.post(f"{paths[2]}/cancel").json()["error"]
    for path in paths:
        server.delete(path)
    until(lambda: server.figure("running") == 0)
    assert server.post("/vroom", json=day()).status_code == 200


def test_a_client_that_hangs_up_frees_its_worker(server):
    body = json.dumps(LONG)
    head = (
        f"POST /v1/solve HTTP/1.1\r\nHost: localhost\r\nAuthorization: sesame\r\nContent-Length: {len(body)}"
    )
    with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as client:
        client.sendall(f"{head}\r\n\r\n{body}".encode())
        until(lambda: server.figure("running") == 1)
    until(lambda: server.figure("running") == 0)
    until(lambda: any('"POST /v1/solve" 499' in line for line in server.log))


def test_a_worker_that_dies_fails_only_its_own_request(server):
    paths = [server.post("/v1/solves", json=LONG).headers["Location"] for _ in range(2)]
    until(lambda: all("cost" in server.get(path).json() for path in paths))
    server.workers()[0].kill()
    until(lambda: any(server.get(path).json()["state"] == "failed" for path in paths))
    assert sorted(server.post(f"{path}/cancel").json()["state"] for path in paths) == ["failed", "stopped"]
    assert sorted(server.get(f"{path}/plan").status_code for path in paths) == [200, 500]
    for idle in server.workers():
        idle.kill()
    assert server.post("/vroom", json=day()).status_code == 200


def test_each_request_has_one_line_and_is_counted(server):
    counted = 'requests_total{route="other",status="404"}'
    server.get("/first")
    before = server.figure(counted)
    server.get("/line%0Aforged%1B")
    assert server.figure(counted) == before + 1
    server.post("/vroom", json=day())
    assert server.figure('request_seconds_count{route="vroom"}') >= 1
    (line,) = until(lambda: [line for line in server.log if "forged" in line])
    assert r'127.0.0.1 "GET /line\nforged\u001b" 404' in line and "sesame" not in "".join(server.log)


def test_damaged_http_is_refused_and_does_no_harm(server):
    rng = random.Random(1)
    whole = (
        b"POST /v1/check?wait=1 HTTP/1.1\r\nHost: localhost:80\r\nAuthorization: Bearer sesame\r\n"
        b"Origin: https://app.example\r\nConnection: close\r\nContent-Length: 2\r\n\r\n{}"
    )
    before = len(server.log)
    for _ in range(150):
        at = rng.randrange(len(whole))
        damaged = (
            whole[:at] + rng.choice([rng.randbytes(2), b"%", b"[", b"9" * 30, b"\r\n", b""]) + whole[at + 1 :]
        )
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), timeout=30) as client:
            client.sendall(damaged)
            client.shutdown(socket.SHUT_WR)
            assert client.recv(10) in (b"", b"HTTP/1.1 4"), damaged
    until(lambda: server.figure("running") + server.figure("queued") == 0)
    assert "Traceback" not in "".join(server.log[before:])


def test_only_so_many_ended_solves_are_kept(monkeypatch):
    class Ended:
        outcome = Outcome(0, b"{}")

        def __init__(self, age):
            self.ended_at = solves.time.monotonic() - age

    monkeypatch.setattr(solves, "KEPT_SOLVES", 2)
    kept = solves.Solves()
    assert kept.find(kept.add(Ended(solves.KEPT_SECONDS + 1))) is None
    names = [kept.add(Ended(age)) for age in (3, 2, 1)]
    assert [kept.find(name) is not None for name in names] == [False, True, True]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM to catch")
def test_sigterm_lets_a_running_solve_answer_with_its_best():
    with served("--workers", 1) as server, ThreadPoolExecutor() as clients:
        straight = server.post("/", json=day(matrices=False, options={"g": True}))
        assert (
            straight.json()["routes"][0]["geometry"] and "straight" in straight.headers["Shiftroute-Warnings"]
        )
        running = clients.submit(server.post, "/v1/solve", json=LONG)
        until(lambda: server.figure("running") == 1)
        queued = clients.submit(server.post, "/v1/solve", json=LONG)
        until(lambda: server.figure("queued") == 1)
        (worker,) = server.workers()
        worker.terminate()  # as a service manager does
        server.process.terminate()
        assert running.result().json()["summary"]["routes"] == 1
        assert queued.result().status_code == 503
        assert server.process.wait(30) == 0 and not psutil.pid_exists(worker.pid)
