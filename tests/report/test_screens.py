"""What a dispatcher sees on a laptop, and a driver on a phone."""

from itertools import pairwise

import pytest

import shiftroute as sr
from report.browsers import chromium_only
from report.days import LONG_NAMES, clock_change, day, night, noted, ordered, rounds, shipments
from street_grid import corner

PHONE = (360, 640)


def cells(browser, number):
    return dict(
        browser.each(
            f".chosen [data-number='{number}'] [data-label]:not(:empty)", "[e.dataset.label, e.textContent]"
        )
    )


def test_a_route_chosen_in_one_view_is_picked_out_in_the_others(view):
    browser = view(day())
    browser.click(".summary")
    assert browser.texts(".pin.stop span") == ["1", "2"] and browser.texts(".sheet h2") == ["Van"]
    assert browser.texts(".sheet .notes") == ["Phone: 0117"]
    assert cells(browser, 2)["Window"] == "09:00\N{EN DASH}10:00"
    browser.press("Escape")
    browser.click(".pin.stop:last-child span")
    assert browser.texts(".row.chosen b") == browser.texts(".sheet h2") == ["Truck"]
    assert browser.texts(".marked .name") == ["Hotel"]
    browser.click("#show-all")
    assert browser.texts(".chosen, .marked") == []


def test_a_shipments_rows_give_its_amount_and_its_other_end(view):
    browser = view(shipments())
    browser.click(".summary")
    assert browser.texts(".sheet [data-number] .what") == [
        "Mill pickup to Bakery (stop 3)",
        "Farm pickup to Dairy (stop 4)",
        "Bakery delivery from Mill (stop 1)",
        "Dairy delivery from Farm (stop 2)",
    ]
    assert cells(browser, 2)["Collect"] == cells(browser, 4)["Drop"] == "load 1: 2, load 2: 7.5"
    assert cells(browser, 4)["On board"] == "empty"
    assert browser.texts("#unserved .other-end") == ["pickup to Yard", "delivery from Quarry"]


def test_loads_have_their_units(view, tmp_path):
    browser = view(night(tmp_path))
    browser.click(".summary")
    first = cells(browser, 1)
    assert set(first["Drop"].split(", ")) == {"1 pallet", "1.52 m³", "357.5 kg"}
    assert set(first["Collect"].split(", ")) == {"2 pallets", "40 kg"}


def test_a_note_of_several_lines_keeps_them_below_the_short_notes(view):
    extra = {"Lines": "3 flour\r\n2 sugar\n", "Phone": "0117", "Gate": None, "Door": 0}
    stop = sr.Stop("Bakery", corner(1, 1), description="Ring twice", extra=extra)
    problem = sr.Problem([stop], [sr.Vehicle("Van", start=corner(0, 0))], sr.StraightLine())
    browser = view(sr.check(problem, {"Van": ["Bakery"]}), anchor="#route-Van")
    assert browser.each(".notes", "e.innerText") == [
        "Ring twice · Phone: 0117 · Door: 0\nLines:\n3 flour\n2 sugar"
    ]


def test_order_lines_stand_in_columns_and_can_be_searched(view, tmp_path):
    lines = ["name,lat,lon,Item,Batch", "Bakery,51.4,-2.6,Rye flour,B3", "Bakery,51.4,-2.6,Salt,B12"]
    (tmp_path / "lines.csv").write_text("\n".join(lines))
    (tmp_path / "fleet.csv").write_text("name,lat,lon\nVan,51.41,-2.6")
    problem = sr.read(tmp_path / "lines.csv", fleet=tmp_path / "fleet.csv", group_by="name")
    browser = view(sr.check(problem, {"Van": ["Bakery"]}), *PHONE)
    browser.click("#search")
    browser.type("salt")
    browser.press("Enter")
    assert browser.texts(".marked .items span") == ["Item", "Batch", "Rye flour", "B3", "Salt", "B12"]
    assert len({box["left"] for box in browser.boxes(".items span")}) == 2


@chromium_only
def test_order_lines_that_do_not_fit_their_titles_stay_as_they_are(view):
    browser = view(ordered("Salt / pepper / 3"), anchor="#route-Van")
    assert browser.texts(".notes") == ["Side door · lines (Item / Qty): Salt / pepper / 3"]


@pytest.mark.parametrize("size", [PHONE, (1024, 700), (1920, 1000)], ids=str)
def test_a_crowded_night_shift_can_be_read(view, tmp_path, size):
    browser = view(night(tmp_path), *size)
    assert browser.texts(".summary b") == LONG_NAMES
    assert all(browser.each(".summary > span", "e.scrollWidth <= e.clientWidth"))
    browser.click(".summary")
    labels = browser.boxes(".axis span")
    assert len(labels) >= 3 and all(left["right"] + 4 < right["left"] for left, right in pairwise(labels))
    assert min(box["width"] for box in browser.boxes(".chosen td.what")) >= 130
    assert all(browser.each("html, .panels, .chosen .stops", "e.scrollWidth <= e.clientWidth"))


@pytest.mark.parametrize("size", [PHONE, (640, 360), (1024, 600)], ids=str)
def test_the_chosen_sheet_begins_on_the_screen(view, size):
    browser = view(rounds(600, 30), *size)
    browser.click(".row:last-child .summary")
    heading, first_stop = browser.boxes(".chosen h2, .chosen [data-number='1'] .name")
    assert heading["top"] >= 0 and first_stop["bottom"] <= browser.evaluate("innerHeight")


def test_a_link_leads_to_one_drivers_route_and_back_leads_out(view):
    names = ["Zoë 1", "Zoë/1", "Van"]
    plan = noted(dict.fromkeys("abc", ""), {van: [stop] for van, stop in zip(names, "abc", strict=True)})
    browser = view(plan, *PHONE)
    browser.click(".row:nth-child(3) .summary")
    anchor = browser.evaluate("location.hash")
    browser.back()
    browser.wait_for("!document.querySelector('.chosen')")
    browser = view(plan, *PHONE, anchor=anchor)
    assert browser.texts(".sheet h2") == ["Zoë/1"]
    assert 0 <= browser.boxes(".chosen h2")[0]["top"] < 500
    browser.click("#show-all")
    assert browser.evaluate("location.hash") == "" and len(browser.texts(".summary")) == 3


def test_the_unserved_list_hides_none(view):
    browser = view(noted({f"Shop {k}": "" for k in range(12)}, {"Van": ["Shop 0"]}))
    (card,), rows = browser.boxes("#unserved"), browser.boxes("#unserved li")
    assert len(rows) == 11 and rows[-1]["bottom"] <= card["bottom"]


@pytest.mark.parametrize("travel", [sr.StraightLine(), sr.Euclidean()], ids=["earth", "plane"])
def test_a_far_unserved_stop_does_not_shrink_the_routes(view, travel):
    stops = [sr.Stop("a", corner(0, 0)), sr.Stop("b", corner(4, 4)), sr.Stop("far", (10, -60))]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=corner(2, 0))], travel)
    browser = view(sr.check(problem, {"van": ["a", "b"]}))

    def spread():
        a, b = browser.boxes(".pin.stop span")
        return abs(a["top"] - b["top"])

    def far_one_shows():
        (frame,), (pin,) = browser.boxes("#map"), browser.boxes(".pin.left-out span")
        return frame["left"] < pin["left"] < frame["right"] and frame["top"] < pin["top"] < frame["bottom"]

    assert spread() > 300 and not far_one_shows()
    browser.click("#far")
    assert far_one_shows()
    browser.click("#far")
    assert spread() > 300
    browser.click("#unserved li")
    assert far_one_shows() and browser.texts(".leaflet-popup b") == ["far"]


def test_each_sheet_has_its_own_date_and_local_times_across_a_clock_change(view):
    browser = view(clock_change(), anchor="#route-Monday")
    assert browser.texts(".chosen .heading p")[0].startswith("Monday 30 March 2026 · 08:")
    assert cells(browser, 1)["Arrive"] == "08:30"
    assert browser.texts(".summary b") == ["Monday"] and "08:30" in browser.texts(".axis span")
    browser.press("Escape")
    assert browser.texts(".week-title b")[:2] == ["Sat 28 Mar", "Mon 30 Mar"]
    browser.click(".summary")
    assert cells(browser, 1)["Window"] == "09:00\N{EN DASH}09:30"
