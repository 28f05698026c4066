import pytest

from address_map import write_towns

pytest.importorskip("osmium")


@pytest.fixture(scope="session")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def _own_cache(cache, monkeypatch):
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(cache))


@pytest.fixture(scope="session")
def towns(tmp_path_factory):
    return write_towns(tmp_path_factory.mktemp("map") / "towns.osm")
