import pytest

from served import served
from vroom_days import osrm

LIMITS = ("--workers", 2, "--queue", 1, "--max-stops", 50, "--max-megabytes", 1, "--max-seconds", 100)


@pytest.fixture(scope="session")
def router():
    with osrm() as server:
        yield server


@pytest.fixture(scope="session")
def server(router):
    pytest.importorskip("starlette", reason="the extra `server` is not installed")
    who = ("--allow-host", "vroom.example", "--allow-origin", "https://app.example")
    roads = ("--osrm", f"http://127.0.0.1:{router.server_port}/private")
    with served("--base-path", "/vroom", *LIMITS, *who, *roads, token="sesame") as client:
        yield client
