"""The desk in Chromium, with real clicks, drags, touches and keys, on a made-up map of two towns."""

import base64
import io
import json

import pytest

from address_map import house, write_towns
from report import browsers
from served import served

TYPED = '<img src=x onerror="alert(1)"> & Co'
ORDERS = f"""Kunde;Adresse;Gewicht (kg);Postoj;bis
Baker;2 High Street, Aston;100;20;
Florist;5 High Street;100;20;
Grocer;99 Mill Road, Aston;100;20;
Hotel;8 Mühlenstr., Burley;100;20;soon
"{TYPED.replace('"', '""')}";Nowhere Lane;100;20;
"""
STOPS = """name,address,demand,service,to
A,"3 High Street, Aston",1,30,08:15
B,"8 High Street, Aston",1,30,
C,"13 High Street, Aston",1,30,
D,"3 High Street, Burley",1,30,
E,"8 High Street, Burley",1,30,
F,"13 High Street, Burley",1,30,
"""
FLEET = 'name,count,start address,capacity,from,to,reload\nVan,3,"1 Mill Road, Aston",4,08:00,17:00,5\n'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    for module in ("osrm", "osmium"):
        pytest.importorskip(module)
    folder = tmp_path_factory.mktemp("desk")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        patch.delenv("SHIFTROUTE_TILES", raising=False)
        with served(
            "--workspace",
            folder / "days",
            "--roads",
            write_towns(folder / "towns.osm"),
            "--workers",
            1,
            "--max-seconds",
            60,
        ) as client:
            yield client


@pytest.fixture(scope="module")
def first_page():
    """It serves every test that can do with it, since opening a tab takes as long as some tests."""
    with browsers.chromium() as chromium:
        yield chromium.page


class Tab:
    def __init__(self, page, server):
        self.page, self.server = page, server

    def settle(self):
        self.page.wait_for_selector("body:not(.waiting)", state="attached")

    def click(self, *selectors):
        for selector in selectors:
            self.page.click(selector)
            self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def type_over(self, selector, text):
        self.page.click(selector)
        self.press("Control+a")
        self.page.keyboard.type(text)
        self.press("Enter")

    def texts(self, selector):
        self.settle()
        return [" ".join(text.split()) for text in self.page.locator(selector).all_inner_texts()]

    def at(self, selector, across=0.5, down=0.5):
        box = self.page.locator(selector).bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, source, target):
        self.page.mouse.move(*source)
        self.page.mouse.down()
        self.page.mouse.move(*target, steps=3)
        self.page.mouse.up()
        self.settle()

    def plan(self):
        self.click("#start")
        self.page.wait_for_selector("#stop-search", state="hidden")

    def routes(self):
        self.settle()
        script = "all => all.map(e => [...e.querySelectorAll('.stop')].map(e => e.dataset.stop).join(''))"
        return self.page.eval_on_selector_all("#lanes .route", script)

    def view(self):
        return self.server.post(f"/desk/days/{self.page.url.split('#')[1].split('/')[0]}", json={}).json()

    def open_planned_day(self):
        """With A, B and C on Van 1, D, E and F on Van 2, and Van 3 idle."""
        files = [
            {"name": f"{k}.csv", "data": base64.b64encode(text.encode()).decode()}
            for k, text in enumerate([STOPS, FLEET])
        ]
        path = f"/desk/days/{self.server.post('/desk/days', json={'files': files}).json()['id']}"
        moves = [
            {"do": "move", "stop": stop, "vehicle": f"Van {1 + k // 3}", "ahead": 0}
            for k, stop in enumerate("ABCDEF")
        ]
        view = {"revision": 1}
        for edit in [{"do": "choose", "options": {"seconds": 0.3}}, {"do": "start"}, *moves]:
            view = self.server.post(path, json={"revision": view["revision"], "edit": edit}).json()
            while view["search"]:
                view = self.server.post(path, json={}).json()
        self.page.goto(f"{self.server.url}/desk/#{view['id']}/plan")
        self.page.wait_for_selector("#lanes .stop")
        assert self.routes() == ["ABC", "DEF", ""]


@pytest.fixture
def tabs(first_page, server):
    """A script's error, a breach of the security policy or a request to another host fails the test."""
    pages, faults = [], []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "dialog": lambda dialog: dialog.accept() if "Delete" in dialog.message else faults.append(dialog),
        "console": lambda said: "Content Security" in said.text and faults.append(said.text),
        "request": lambda asked: asked.url.startswith(server.url) or faults.append(asked.url),
    }

    def opened(width=1366, height=768, **options):
        page = first_page.context.browser.new_page(**options) if pages or options else first_page
        page.set_viewport_size({"width": width, "height": height})
        pages.append(page)
        for event, listener in listeners.items():
            page.on(event, listener)
        return Tab(page, server)

    yield opened
    for page in pages:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
        page.goto("about:blank") if page is first_page else page.close()
    assert faults == []
    assert not [line for line in server.log if "Traceback" in line]


def stop(name):
    return f"#planning li[data-stop='{name}']"


def lane(number, part):
    return f"[data-vehicle='Van {number}'] {part}"


def cell(sheet, row, column):
    return f"#{sheet} tbody tr:nth-child({row}) td:nth-of-type({column}) input"


def test_from_a_sheet_of_addresses_to_printed_routes(tabs, server, tmp_path):
    pypdf = pytest.importorskip("pypdf")
    tab, orders = tabs(), tmp_path / "Monday.csv"
    page = tab.page
    for day in server.get("/desk/days").json()["days"]:
        server.delete(f"/desk/days/{day['id']}")
    orders.write_text(ORDERS, "cp1252")
    page.goto(server.url)
    page.wait_for_selector("#choose-files")
    protocol, (x, y) = page.context.new_cdp_session(page), tab.at("#drop-zone")
    for kind in ("dragEnter", "dragOver", "drop"):
        data = {"items": [], "files": [str(orders)], "dragOperationsMask": 1}
        protocol.send("Input.dispatchDragEvent", {"type": kind, "x": x, "y": y, "data": data})
    page.wait_for_selector("#stops tbody")

    lists = page.locator("#stops thead select")
    assert lists.evaluate_all("all => all.map(e => e.value)")[:4] == [
        "name",
        "address",
        "demand (kg)",
        "ignore",
    ]
    lists.nth(3).select_option(label="Time at the stop")
    lists.nth(4).select_option(label="Not after")
    tab.type_over(cell("fleet", 1, 3), "1 Mill Road, Aston")
    tab.type_over(cell("fleet", 1, 4), "300")
    assert tab.texts("#notices .fault .where") == ["Stops, row 5, bis"]
    tab.click("#notices .fault .where")
    page.keyboard.type("12:00")
    tab.press("Enter")
    assert tab.texts("#notices h2") == ["The sheets can be planned"]

    tab.click("text=Next: check the pins")
    page.wait_for_selector("#doubtful li")
    assert tab.texts("#doubtful b") == ["Florist", TYPED, "Grocer"]
    tab.click(".control.candidate:has-text('Burley')")
    page.mouse.click(*tab.at("#map", 0.3, 0.5))
    tab.settle()
    tab.click("#doubtful li > button")
    x, y = tab.at(".pin.chosen span")
    tab.drag((x, y), (x - 60, y))
    assert tab.texts("#pins h2")[0] == "Every stop has its pin"
    view = tab.view()
    points = {pin["name"]: pin["point"] for pin in view["parts"][view["pins"]["part"]]}
    assert tuple(points["Florist"]) == house("Burley", "High Street", 5)
    assert points["Grocer"][0] == pytest.approx(1.004, abs=2e-4)

    tab.click("text=Next: plan", "text=The fewest vehicles", "text=If it is cheap", "#add-rush")
    page.select_option("[name=seconds]", label="half a minute")
    tab.click("#start")
    page.wait_for_selector("#map .pin.stop span")
    assert page.is_disabled("#undo")
    tab.click("#stop-search")
    page.wait_for_selector("#start")
    assert tab.texts("#totals dd")[:2] == ["5 of 5", "2 of 3"]
    options = tab.view()["options"]
    assert (options["goal"], options["balance"], options["rushes"]) == (
        "fewest_vehicles",
        0.05,
        {"07:30-09:00": 1.3},
    )

    routes = tab.routes()
    page.reload()
    page.wait_for_selector("#lanes .stop")
    assert tab.routes() == routes
    tab.click("nav [data-step=hand]")
    page.wait_for_selector("#print:enabled")
    saved = {}
    for suffix in ("xlsx", "html", "json"):
        with page.expect_download() as download:
            page.click(f"[data-suffix={suffix}]")
        assert download.value.suggested_filename == f"Monday plan.{suffix}"
        saved[suffix] = download.value.path().read_bytes()
    assert (saved["xlsx"][:2], saved["html"].strip()[:9], len(json.loads(saved["json"])["routes"])) == (
        b"PK",
        b"<!doctype",
        2,
    )
    frame = page.frames[1]
    frame.evaluate("addEventListener('beforeprint', () => { window.pages = window.paper.textContent })")
    page.click("#print")
    assert "Florist" in frame.evaluate("window.pages")
    page.goto(frame.url)
    printed = "".join(
        "".join(sheet.extract_text().split()) for sheet in pypdf.PdfReader(io.BytesIO(page.pdf())).pages
    )
    assert all("".join(text.split()) in printed for text in ("Baker", "2 High Street, Aston", "Hotel", TYPED))

    page.goto(server.url)
    with page.expect_file_chooser() as chooser:
        page.click("#choose-files")
    chooser.value.set_files(orders)
    page.wait_for_selector("#stops tbody")
    assert (lists.nth(3).input_value(), page.input_value(cell("fleet", 1, 4))) == ("service", "300")
    assert tab.texts("nav .count") == ["1", "", ""]


def test_a_stop_is_dragged_with_the_mouse(tabs):
    tab = tabs()
    tab.open_planned_day()
    totals = tab.texts("#totals dd")
    tab.drag(tab.at(stop("B")), tab.at(stop("F"), 0.1))
    assert tab.routes() == ["AC", "DEBF", ""]
    assert tab.texts("#totals dd") != totals
    tab.drag(tab.at(stop("A")), tab.at(stop("C"), 0.9))
    assert tab.routes()[0] == "CA"
    assert (tab.texts(".stop.broken .name"), "window" in tab.texts(lane(1, ".faults li"))[0]) == (["A"], True)
    tab.press("Control+z")
    assert (tab.routes()[0], tab.texts(".faults li")) == ("AC", [])
    tab.click("#redo", "#undo", "#undo")
    assert (tab.routes(), tab.texts("#totals dd")) == (["ABC", "DEF", ""], totals)
    tab.drag(tab.at(stop("A")), tab.at(lane(2, ".summary b")))
    tab.drag(tab.at(".pin[data-stop=F] span"), tab.at(lane(3, ".summary")))
    tab.drag(tab.at(stop("C")), tab.at("#left-out"))
    assert tab.routes() == ["B", "ADE", "F"]
    tab.page.wait_for_selector("#left-out .reason:not(:empty)")
    tab.click(lane(2, ".summary"))
    tab.drag(tab.at(stop("C"), 0.02), tab.at(stop("D"), down=0.8))
    assert tab.routes() == ["B", "ADCE", "F"]


def test_a_stop_is_carried_with_the_keys(tabs):
    tab = tabs()
    tab.open_planned_day()
    tab.page.focus(lane(1, ".freeze"))
    tab.press("Tab", "ArrowRight", "Space", "ArrowRight", "Space")
    assert tab.routes()[0] == "ACB"
    tab.press("Space", "ArrowDown", "ArrowRight", "ArrowRight")
    assert tab.texts("#spoken") == ["Van 2, before E"]
    tab.press("Space")
    tab.press("Space", "ArrowDown", "Escape")
    assert tab.routes() == ["AC", "DBEF", ""]
    tab.press("Enter", "Tab", "Enter")
    assert tab.routes()[1] == "BDEF"
    tab.type_over("#search", "f")
    tab.page.select_option("#stop-card select", "Van 3")
    assert tab.routes() == ["AC", "BDE", "F"]


def test_a_stop_is_dragged_with_a_finger_on_a_tablet(tabs):
    tab = tabs(820, 1180, has_touch=True, is_mobile=True)
    tab.open_planned_day()
    protocol = tab.page.context.new_cdp_session(tab.page)
    start, end = tab.at(stop("C") + " .number"), tab.at(stop("D"), 0.1)
    for kind, points in (
        ("touchStart", [start]),
        ("touchMove", [(start[0], start[1] + 30)]),
        ("touchMove", [end]),
        ("touchEnd", []),
    ):
        # A finger rests before it lifts. Otherwise Chromium sees a fling, which the next tap only stops.
        tab.page.wait_for_timeout(150)
        protocol.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]}
        )
    tab.page.wait_for_selector(lane(2, "[data-stop=C]"))
    assert tab.routes() == ["AB", "CDEF", ""]
    for step in ("sheets", "pins", "plan", "run"):
        tab.page.tap(f"nav [data-step={step}]")
        tab.page.wait_for_selector(f"nav [data-step={step}][aria-current=step]")
        assert tab.page.evaluate("document.documentElement.scrollWidth") == 820


def test_the_rest_is_planned_around_a_pin_and_a_frozen_route(tabs):
    tab = tabs()
    tab.open_planned_day()
    tab.drag(tab.at(stop("E")), tab.at(stop("B"), 0.1))
    tab.drag(tab.at(stop("C")), tab.at(lane(3, ".summary")))
    tab.click(lane(1, ".freeze"), stop("C"), "text=Pin to driver")
    tab.drag(tab.at(stop("F")), tab.at("#left-out"))
    tab.drag(tab.at(stop("D")), tab.at(lane(1, ".summary")))
    assert "frozen" in tab.texts("#toast")[0]
    tab.plan()
    frozen, _, pinned = tab.routes()
    assert (frozen, "C" in pinned, tab.texts("#totals dd")[0]) == ("AEB", True, "6 of 6")


def test_a_day_is_run(tabs):
    tab = tabs()
    tab.open_planned_day()
    page = tab.page
    tab.click("nav [data-step=run]")
    page.fill("#now", "07:30")
    tab.click("#set-time", lane(2, ".summary"), "text=Take out of action")
    assert tab.texts("#left-out .name") == ["D", "E", "F"]
    tab.plan()
    assert "takes D from Van 2" in tab.texts("#changes dl")[0]
    tab.click("#discard")
    assert tab.routes() == ["ABC", "", ""]
    tab.plan()
    page.reload()
    tab.click("#accept")
    assert (tab.routes()[1], tab.texts("#totals dd")[0]) == ("", "6 of 6")

    page.fill("#now", "08:20")
    tab.click("#set-time", stop("A"), "#stop-card >> text=Done")
    assert tab.texts(".stop.done .name") == ["A"]
    tab.click("#stop-card >> text=Failed")
    assert (tab.texts(".stop.done .name"), tab.texts("#left-out .name")) == ([], ["A"])

    tab.click("#add-order")
    tab.press("G", "Tab", *"7 High Street", "Tab", "1", "Tab", "5", "Enter")
    page.wait_for_selector("#slots .alarm")
    assert "Burley" in tab.texts("#slots")[0]
    tab.type_over("#order .wide input", "7 High Street, Burley")
    page.wait_for_selector("#slots li")
    (promised,) = tab.texts("#slots li:first-child b")
    tab.click("#slots li:first-child button", stop("G"))
    assert promised in tab.texts("#stop-card dd")
    assert (tab.texts("#totals dd")[0], tab.texts(".faults li")) == ("6 of 7", [])


def test_a_second_tab_is_told_that_the_day_has_changed(tabs):
    first, second = tabs(), tabs()
    first.open_planned_day()
    second.page.goto(first.page.url)
    second.page.wait_for_selector("#lanes .stop")
    first.drag(first.at(stop("B")), first.at(lane(3, ".summary")))
    second.drag(second.at(stop("F")), second.at(lane(3, ".summary")))
    assert "another tab" in second.texts("#toast")[0]
    assert second.routes() == ["AC", "DEF", "B"]


def test_the_example_lies_on_the_users_map_and_can_be_deleted(tabs, server):
    tab = tabs()
    tab.page.goto(server.url)
    tab.click("#try-example")
    tab.page.wait_for_selector("#notices.sound")
    assert "Street" in tab.page.input_value(cell("stops", 1, 2)) or "Road" in tab.page.input_value(
        cell("stops", 1, 2)
    )
    assert "High Street" in dict(server.get("/desk/streets/14/8647/8146").json())
    tab.click("#top > a", "[aria-label='Delete Example day']")
    tab.page.wait_for_selector("#days :text('Example day')", state="detached")
