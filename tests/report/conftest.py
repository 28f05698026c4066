"""One tab of each browser serves all tests, because opening a tab takes longer than most of them."""

import pytest

from report import browsers
from shiftroute.report import render_page

NOTE_ERRORS = "<script>errors = []; onerror = (message) => { errors.push(message) }</script>"


@pytest.fixture(scope="package")
def chromium():
    with browsers.chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def firefox(tmp_path_factory):
    with browsers.firefox(tmp_path_factory.mktemp("firefox")) as browser:
        yield browser


@pytest.fixture(params=["chromium", "firefox"])
def view(request, tmp_path, monkeypatch):
    """Opens a plan's page from a file, in each browser. A script's error fails the test."""
    monkeypatch.delenv("SHIFTROUTE_TILES", raising=False)
    browser = request.getfixturevalue(request.param)

    def opened(plan, width=1300, height=800, anchor=""):
        path = tmp_path / "plan.html"
        path.write_text(render_page(plan).replace("<title>", NOTE_ERRORS + "<title>", 1), encoding="utf-8")
        browser.open(path.as_uri() + anchor, width, height)
        return browser

    yield opened
    assert browser.evaluate("window.errors") == []
