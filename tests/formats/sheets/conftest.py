from collections.abc import Callable
from pathlib import Path

import pytest

import shiftroute as sr

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def read(tmp_path: Path) -> Callable[..., sr.Problem]:
    """Reads two sheets given as text. In it, @ stands for a pair of coordinates."""

    def read(stops: str = "name,lat,lon\nA,@", fleet: str = "name,lat,lon\nVan,@", **options) -> sr.Problem:
        for name, text in (("stops.csv", stops), ("fleet.csv", fleet)):
            (tmp_path / name).write_text(text.replace("@", "51.4501,-2.5901"), "utf-8", newline="")
        return sr.read(tmp_path / "stops.csv", fleet=tmp_path / "fleet.csv", **options)

    return read


@pytest.fixture(scope="session")
def day() -> sr.Problem:
    return sr.read(EXAMPLES / "stops.csv", fleet=EXAMPLES / "fleet.csv")
