"""Chromium and Firefox behind the same few actions, all made with real keys and clicks.

Playwright drives only its own build of Firefox, so the system's is driven through Marionette.
Neither browser can look up a host's name.
"""

import base64
import shutil
import time
from contextlib import contextmanager

import pytest

_FIREFOX_KEYS = {
    "Enter": "ENTER",
    "ArrowDown": "ARROW_DOWN",
    "ArrowUp": "ARROW_UP",
    "Backspace": "BACK_SPACE",
}
_PAPERS = {"A4": (21.0, 29.7), "Letter": (21.59, 27.94)}


def _program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"no {names[0]} on PATH")


# For tests that are slow in Firefox and add little there.
chromium_only = pytest.mark.parametrize("view", ["chromium"], indirect=True)


class Browser:
    def texts(self, selector):
        """Of those that are displayed, with plain spaces."""
        shown = self.each(
            selector, "e.checkVisibility({visibilityProperty: true}) ? e.innerText || e.textContent : null"
        )
        return [" ".join(text.split()) for text in shown if text is not None]

    def boxes(self, selector):
        shown = self.each(
            selector, "e.checkVisibility({visibilityProperty: true}) && e.getBoundingClientRect().toJSON()"
        )
        return [box for box in shown if box]

    def each(self, selector, expression):
        self.settle()
        return self.evaluate(f"[...document.querySelectorAll({selector!r})].map(e => {expression})")

    def settle(self):
        self.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(0))))"
        )

    def wait_for(self, expression):
        deadline = time.monotonic() + 20
        while not self.evaluate(expression):
            assert time.monotonic() < deadline, expression
            self.settle()


class Chromium(Browser):
    def __init__(self, page):
        self.page = page
        self.evaluate, self.click, self.type = page.evaluate, page.click, page.keyboard.type

    def open(self, url, width, height):
        self.page.goto("about:blank")
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(url)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def back(self):
        self.page.go_back()

    def pdf(self, paper):
        return self.page.pdf(format=paper)


class Firefox(Browser):
    def __init__(self, session):
        self._session = session

    def open(self, url, width, height):
        """Firefox's window is at least 500 pixels wide, whatever is asked for."""
        self._session.navigate("about:blank")
        bars = self.evaluate("outerHeight - innerHeight")
        self._session.set_window_rect(width=width, height=height + bars)
        self._session.navigate(url)

    def evaluate(self, expression):
        return self._session.execute_script(f"return {expression}", sandbox=None)

    def click(self, selector):
        self.settle()
        self._session.find_element("css selector", selector).click()

    def type(self, text):
        self._session.actions.sequence("key", "keyboard").send_keys(text).perform()

    def press(self, *keys):
        from marionette_driver.keys import Keys

        self.type("".join(getattr(Keys, _FIREFOX_KEYS.get(key, key.upper())) for key in keys))

    def back(self):
        self._session.go_back()

    def pdf(self, paper):
        width, height = _PAPERS[paper]
        # The driver has no method for this command.
        printed = self._session._send_message("WebDriver:Print", {"page": {"width": width, "height": height}})
        return base64.b64decode(printed["value"])


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = _program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-gpu"]
        yield Chromium(driver.chromium.launch(executable_path=program, args=flags).new_context().new_page())


@contextmanager
def firefox(folder):
    marionette = pytest.importorskip("marionette_driver.marionette", reason="Marionette is not installed")
    session = marionette.Marionette(
        bin=_program("firefox-esr", "firefox"),
        app="fxdesktop",
        port=0,
        headless=True,
        workspace=str(folder),
        gecko_log=str(folder / "firefox.log"),
        prefs={"network.dns.disabled": True, "network.proxy.type": 0},
    )
    try:
        session.start_session()
        yield Firefox(session)
    finally:
        session.quit(in_app=False)
        session.cleanup()
        session.instance.profile.cleanup()
