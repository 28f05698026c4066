"""The page, in Chromium. Every request is answered or refused here, so no tile server is ever contacted."""

import re

import numpy as np
import pytest

import shiftroute as sr
from report.days import day, rounds
from shiftroute.report import render_page
from street_grid import corner, write_town

SERVED_AT = "http://127.0.0.1/plan.html"


@pytest.fixture
def show(chromium, tmp_path, monkeypatch):
    """Opens a plan or some HTML. `page.asked` holds its requests. A script's error fails the test."""
    monkeypatch.delenv("SHIFTROUTE_TILES", raising=False)
    page = chromium.page
    page.set_viewport_size({"width": 1300, "height": 800})
    errors = []

    def note(error):
        errors.append(error)

    page.on("pageerror", note)

    def opened(plan, *, served=False):
        html = plan if isinstance(plan, str) else render_page(plan)
        (tmp_path / "plan.html").write_text(html, encoding="utf-8")

        def answer(route):
            if route.request.url == SERVED_AT:
                return route.fulfill(body=html, content_type="text/html; charset=utf-8")
            page.asked.append(route.request)
            return route.abort()

        page.goto("about:blank")
        page.unroute_all()
        page.asked = []
        page.route(re.compile("^http"), answer)
        page.goto(SERVED_AT if served else (tmp_path / "plan.html").as_uri())
        return page

    yield opened
    page.unroute_all()
    page.remove_listener("pageerror", note)
    assert not errors


def test_it_shows_totals_and_why_a_stop_is_unserved(show):
    plan = day()
    page = show(plan)
    assert "3 of 4" in page.inner_text(".totals")
    assert "Brewery" in page.inner_text("#unserved") and plan.unserved[0].detail in page.inner_text(
        "#unserved"
    )
    assert page.locator(".pin.stop").count() == 3 and page.locator(".pin.left-out").count() == 1


def test_the_timeline_is_to_scale(show):
    page = show(day())

    def extent(row, kind):
        box = (
            page.locator(".row")
            .nth(row)
            .locator(f"path.{kind}")
            .first.evaluate("p => [p.getBBox().x, p.getBBox().width]")
        )
        return np.array([box[0], box[0] + box[1]])

    eight, quarter_past_nine = extent(0, "service")
    minute = (quarter_past_nine - eight) / 75
    assert (extent(0, "waiting")[1] - eight) / minute == pytest.approx(60, abs=0.2)
    assert (extent(0, "limit")[0] - extent(0, "driving")[0]) / minute == pytest.approx(90, abs=0.2)
    assert (extent(1, "pause") - eight) / minute == pytest.approx([60, 80], abs=0.2)


def test_a_users_text_stays_text(show):
    text = '</script><!--<img src=x onerror="window.ran=1">\'{{7*7}}&amp;=1+1'
    stops = [
        sr.Stop(text + str(k), corner(k, 1), demand=k, description=text, extra={text: text}) for k in (1, 2)
    ]
    van = sr.Vehicle(text, start=corner(0, 0), capacity=1, description=text)
    page = show(sr.check(sr.Problem(stops, [van], sr.StraightLine(), name=text), {text: [text + "1"]}))
    page.click(".pin.stop span")
    assert page.inner_text("h1 small") == page.inner_text(".sheet h2") == text
    assert page.inner_text(".leaflet-popup b") == page.inner_text(".marked .name") == text + "1"
    page.hover(".pin.left-out span")
    page.click("#search")
    page.keyboard.type("script")
    assert page.locator("#found .typed").all_inner_texts() == [text + "1", text + "2"]
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.inner_text("#unserved .name") == text + "2"
    assert page.locator("img").count() == 0 and page.evaluate("window.ran") is None


def test_from_a_file_it_asks_the_network_for_nothing(show):
    page = show(day())
    assert page.asked == [] and page.is_visible("#no-tiles")


def test_when_served_it_asks_only_for_tiles_with_a_referer_and_gives_credit(show):
    page = show(day(), served=True)
    assert page.asked and all(
        request.url.startswith("https://tile.openstreetmap.org/") for request in page.asked
    )
    assert page.asked[0].headers["referer"] == "http://127.0.0.1/"
    assert "© OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")


def test_the_tile_server_can_be_changed_or_turned_off(show, monkeypatch):
    monkeypatch.setenv("SHIFTROUTE_TILES", "http://127.0.0.1/tiles/{z}/{x}/{y}.png")
    monkeypatch.setenv("SHIFTROUTE_TILES_CREDIT", "Our <maps>")
    page = show(day())
    assert page.asked and all("127.0.0.1/tiles/" in request.url for request in page.asked)
    assert "Our <maps>" in page.inner_text(".leaflet-control-attribution")
    monkeypatch.setenv("SHIFTROUTE_TILES", "none")
    assert show(day(), served=True).asked == []
    monkeypatch.setenv("SHIFTROUTE_TILES", "tiles")
    with pytest.warns(sr.ShiftrouteWarning, match="SHIFTROUTE_TILES"):
        assert show(day(), served=True).asked == []


def test_with_roads_the_routes_follow_streets_that_are_in_the_file(show, tmp_path):
    pytest.importorskip("osrm", reason="osrm-bindings is not installed")
    page = show(day(sr.Roads(write_town(tmp_path / "town.osm"), cache=tmp_path)))
    steps = np.abs(np.diff(page.evaluate("plan.routes[0].line"), axis=0))
    assert len(steps) > 3 and steps.min(axis=1).max() < 2e-5
    assert page.evaluate("plan.map.streets.length") > 0 and page.asked == []
    assert "OpenStreetMap" in page.inner_text(".leaflet-control-attribution")


def test_plain_coordinates_are_drawn_with_y_upwards_and_no_tiles(show):
    stops = [sr.Stop("east", (9e6, 0)), sr.Stop("north", (0, 9e6))]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=(0, 0))], sr.Euclidean())
    page = show(sr.check(problem, {"van": ["east", "north"]}), served=True)
    east, north = (pin.bounding_box() for pin in page.locator(".pin.stop span").all())
    assert (
        east["x"] - north["x"] == pytest.approx(east["y"] - north["y"], abs=2)
        and east["x"] > north["x"] + 100
    )
    assert page.asked == []


def test_with_no_coordinates_there_is_no_map_and_a_missing_road_is_reported(show):
    travel = sr.Matrix([[0, 5, 5], [5, 0, None], [5, 5, 0]])
    problem = sr.Problem([sr.Stop("a", 1), sr.Stop("b", 2)], [sr.Vehicle("van", start=0)], travel)
    plan = sr.check(problem, {"van": ["a", "b"]})
    page = show(plan)
    page.click(".summary")
    assert page.locator("#map").count() == 0
    assert plan.violations[0].detail in page.inner_text("#violations")


def test_copy_link_copies_the_address_of_the_drivers_sheet(show):
    page = show(day(), served=True)
    page.click(".summary:has-text('Truck')")
    page.click(".chosen .share")
    page.wait_for_selector(".share:text-is('Copied')")
    page.click("#search")
    page.keyboard.press("ControlOrMeta+V")
    assert page.input_value("#search") == SERVED_AT + "#route-Truck"


def test_a_plan_with_no_routes_still_shows(show):
    assert show(day(routes={})).locator("#unserved li").count() == 4


def test_at_5000_stops_few_elements_are_laid_out(show):
    page = show(rounds(5000, 50))
    page.locator(".summary").nth(70).click()
    assert page.locator(".pin.stop").count() == 50
    assert (
        page.evaluate("[...document.querySelectorAll('.visit')].filter(row => row.offsetHeight).length") == 52
    )


def test_in_a_notebook_each_plan_has_a_frame_of_its_own(show):
    page = show("<meta charset=utf-8>" + day()._repr_html_() + rounds(10, 5)._repr_html_())
    page.frames[1].click(".summary:has-text('Truck')")
    assert [frame.locator(".row.chosen").count() for frame in page.frames] == [0, 1, 0]
    assert "3 of 4" in page.inner_text("table")


def test_a_large_plan_shows_only_its_totals_in_a_notebook():
    html = rounds(5050, 50)._repr_html_()
    assert "5,050 of 5,050" in html and len(html) < 2000
