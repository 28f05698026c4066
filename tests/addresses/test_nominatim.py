"""Against a mock on 127.0.0.1."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import pytest

import shiftroute as sr
from shiftroute.addresses import nominatim
from shiftroute.cli import main


def place(lon, **address):
    return {"lat": "1.5", "lon": str(lon), "display_name": ", ".join(address.values()), "address": address}


ASTON = place(10, house_number="5", road="High Street", town="Aston", postcode="1111", country="Exampleland")
BURLEY = place(10.5, house_number="5", road="High Street", village="Burley", state="Aston")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        server.asked.append((time.time(), url.path, parse_qs(url.query), self.headers["User-Agent"]))
        self.send_response(server.status)
        self.end_headers()
        self.wfile.write(
            server.answer if isinstance(server.answer, bytes) else json.dumps(server.answer).encode()
        )

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "cache"))
    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.asked, mock.status, mock.answer = [], 200, [ASTON]
        mock.url = f"http://127.0.0.1:{mock.server_port}"
        threading.Thread(target=mock.serve_forever, args=(0.01,)).start()
        yield mock
        mock.shutdown()


def test_requests_name_the_program_keep_a_second_apart_across_threads_and_are_not_repeated(server):
    texts = ["5 High St & Co, Aston", "5 High Street, Aston"]
    with ThreadPoolExecutor() as threads:
        list(
            threads.map(lambda some: sr.Nominatim(f"{server.url}/geo?key=k").find(some), [texts, texts[::-1]])
        )
    times, paths, queries, agents = zip(*server.asked, strict=True)
    assert sorted(query["q"][0] for query in queries) == texts
    assert all(later - earlier >= 1 for earlier, later in pairwise(times))
    assert (paths[0], queries[0]["key"], agents[0]) == ("/geo/search", ["k"], f"shiftroute/{sr.__version__}")


@pytest.mark.parametrize(
    ("typed", "answer", "sureness", "candidates"),
    [
        ("5 High St, Aston, Exampleland", [BURLEY, ASTON], "house", 0),
        ("5 High Street", [ASTON, BURLEY], "none", 2),
        ("5 High Street, Aston", [BURLEY], "none", 1),
        ("7 High Street, Aston", [ASTON], "street", 1),
        ("7 High Street, Aston", [place(10, road="High Street", town="Aston")], "street", 1),
        ("1111 Aston", [place(10, postcode="1111", town="Aston")], "postcode", 1),
        ("Nowhere 1", [], "none", 0),
    ],
)
def test_the_servers_guesses_are_judged(server, typed, answer, sureness, candidates):
    server.answer = answer
    (found,) = sr.Nominatim(server.url).find([typed])
    assert (found.sureness, len(found.candidates)) == (sureness, candidates)
    assert found.location == (None if sureness == "none" else (1.5, 10))


@pytest.mark.parametrize(
    ("status", "answer"),
    [
        (429, []),
        (403, []),
        (302, []),
        (200, b"<html>"),
        (200, {}),
        (200, [{"lat": "nan", "lon": "1"}]),
        (200, [1]),
    ],
)
def test_a_refusal_or_nonsense_ends_the_work_and_is_not_kept(server, monkeypatch, status, answer):
    monkeypatch.setattr(nominatim, "_PAUSE", 0)
    server.status, server.answer = status, answer
    finder = sr.Nominatim(f"{server.url}?key=secret")
    with pytest.raises(sr.ServiceError, match="Nominatim at") as caught:
        finder.find(["5 High Street", "6 High Street"])
    assert len(server.asked) == 1 and "secret" not in str(caught.value)
    server.status, server.answer = 200, [ASTON]
    assert finder.find(["5 High Street"])[0].sureness == "house"


def test_only_the_addresses_of_rows_without_coordinates_are_sent(server, tmp_path, capsys):
    (tmp_path / "day.csv").write_text("name,address,lat,lon\nA,5 High Street,,\nB,9 Mill Road,1.5,10.01\n")
    (tmp_path / "fleet.csv").write_text("name,lat,lon\nVan,1.5,10.02\n")
    day, fleet = str(tmp_path / "day.csv"), str(tmp_path / "fleet.csv")
    assert main(["solve", day, "--fleet", fleet, "--iterations", "1"]) == 2
    assert not server.asked
    assert main(["solve", day, "--fleet", fleet, "--iterations", "1", "--nominatim", server.url]) == 0
    assert [query["q"] for _, _, query, _ in server.asked] == [["5 High Street"]]
    assert "© OpenStreetMap contributors" in capsys.readouterr().err
