"""Osrm against a stand-in server that misbehaves on request."""

import json
import random
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import shiftroute as sr
from shiftroute.travel import server_engine

PLACES = [(1.0, 2.0), (1.001, 2.0)]
TABLE = {
    "code": "Ok",
    "durations": [[0, 10.5], [-0.2, 0]],
    "distances": [[0, 99.4], [-0.7, 0]],
    "sources": [{"distance": 1}, {"distance": 2}],
    "destinations": [{"distance": 1}, {"distance": 2}],
}
SILENCE = (0, None)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        status, body = server.answers[min(len(server.asked), len(server.answers) - 1)]
        server.asked.append(self.path)
        if not status:
            server.over.wait(10)
            return
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(server_engine, "_FIRST_PAUSE", 0.001)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as made:
        made.answers, made.asked, made.over = [(200, TABLE)], [], threading.Event()
        made.url = f"http://127.0.0.1:{made.server_port}"
        threading.Thread(target=made.serve_forever, args=(0.01,)).start()
        yield made
        made.over.set()
        made.shutdown()


def legs(travel):
    return sr.Problem([sr.Stop("shop", PLACES[0])], [sr.Vehicle("van", start=PLACES[1])], travel)._legs[0]


def test_answers_are_rounded_and_never_negative(server):
    found = legs(sr.Osrm(server.url))
    assert found.durations([0, 1], [1, 0]).tolist() == [11, 0]
    assert found.distances([0, 1], [1, 0]).tolist() == [99, 0]


def test_a_request_keeps_the_path_and_key_and_puts_longitude_first(server):
    legs(sr.Osrm(f"{server.url}/osrm/?key=k", profile="truck"))
    assert server.asked[0].startswith("/osrm/table/v1/truck/2.000000,1.000000;2.000000,1.001000?key=k&")


def test_passing_trouble_is_retried(server):
    server.answers = [(503, b""), (429, b""), (200, TABLE)]
    assert legs(sr.Osrm(server.url)).durations(0, 1) == 11


@pytest.mark.parametrize(
    ("answer", "words", "requests"),
    [
        ((500, b""), r"HTTP 500 .*tried 3 times", 3),
        ((400, {"code": "InvalidQuery", "message": "malformed"}), "InvalidQuery: malformed", 1),
        ((400, {"code": "TooBig"}), "TooBig", 1),
        ((302, b""), "Redirects are not followed", 1),
        ((404, b"<html>"), "not OSRM's", 1),
        ((200, b"[" * 100_000), "not OSRM's", 1),
        ((200, {**TABLE, "durations": [[0]]}), "not an OSRM table", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_failures_are_service_errors_after_few_requests(server, answer, words, requests):
    server.answers = [answer]
    with pytest.raises(sr.ServiceError, match=words):
        legs(sr.Osrm(server.url, retries=2))
    assert len(server.asked) == requests


def test_a_silent_server_times_out_and_secrets_stay_out_of_the_message(server):
    server.answers = [SILENCE]
    with pytest.raises(sr.ServiceError, match=r"no answer within 0\.1 s") as failure:
        legs(sr.Osrm(server.url.replace("//", "//me:secret@") + "?key=secret", timeout=0.1, retries=1))
    assert "secret" not in str(failure.value)


@pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
def test_mangled_answers_never_crash(server):
    rng, osrm = random.Random(1), sr.Osrm(server.url)
    junk = [
        None,
        "x",
        1e400,
        10**400,
        -5,
        [],
        {},
        [[None, None]] * 2,
        [[1, "a"], [2]],
        [{"distance": None}] * 2,
    ]
    refused = 0
    for _ in range(60):
        server.answers = [(200, {**TABLE, rng.choice(list(TABLE)): rng.choice(junk)})]
        try:
            assert legs(osrm).durations(0, 1) >= 0
        except sr.ServiceError:
            refused += 1
    assert refused > 30


def test_a_server_that_fails_later_costs_only_the_drawing_and_is_tried_once(server):
    osrm = sr.Osrm(server.url, retries=0)
    server.answers = [(503, b"")]
    with pytest.warns(sr.ShiftrouteWarning, match="straight lines"):
        assert [osrm._geometry(np.array(PLACES)) for _ in range(5)] == [None] * 5
    assert len(server.asked) == 1


@pytest.mark.parametrize(
    "url", ["", "localhost:5000", "ftp://localhost", "http://", "http://localhost:port", 5000]
)
def test_a_wrong_address_is_refused_at_once(url):
    with pytest.raises(sr.InputError, match="address"):
        sr.Osrm(url)


@pytest.mark.parametrize(
    "geometry", ["_p~iF~ps|U_", "~" * 400 + "??", "~~~~~~~~??", 5, None, ""], ids=range(6)
)
def test_a_line_that_is_no_polyline_costs_only_the_drawing(server, geometry):
    server.answers = [(200, {"code": "Ok", "routes": [{"geometry": geometry}]})]
    with pytest.warns(sr.ShiftrouteWarning, match="straight lines"):
        assert sr.Osrm(server.url)._geometry(np.array(PLACES)) is None


def test_a_server_that_always_hangs_up_is_given_up_on(server):
    server.answers = [SILENCE]
    server.over.set()
    stops = [sr.Stop(k, (1 + k / 1000, 2)) for k in range(100)]
    with pytest.raises(sr.ServiceError, match="tried 4 times"):
        sr.Problem(stops, [sr.Vehicle("van")], sr.Osrm(server.url))
    assert len(server.asked) < 20


def test_a_profile_that_the_server_cannot_have_is_named(server):
    fleet = [sr.Vehicle(name, start=PLACES[1], profile=name) for name in ("car", "bike", "truck")]
    with pytest.warns(sr.ShiftrouteWarning, match="only one profile.* profile 'bike', 'truck';"):
        sr.Problem([sr.Stop("shop", PLACES[0])], fleet, sr.Osrm(server.url))
