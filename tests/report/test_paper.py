"""The printed pages, read back from the browsers' PDFs."""

import io
import math
import re
from typing import NamedTuple

import pytest

from report.browsers import chromium_only
from report.days import night, noted, ordered, rounds
from shiftroute.report import render_page

pypdf = pytest.importorskip("pypdf")

NOTE = "Ring twice, and leave it with the neighbour at number 12 if nobody answers. Phone 0117 496 0000"


class Page(NamedTuple):
    text: str
    smallest_type: float


def read(pdf):
    def page_of(page):
        sizes = []

        def note_size(text, outer, inner, _font, size):
            if text.strip():
                sizes.append(size * math.hypot(*outer[2:4]) * math.hypot(*inner[2:4]))

        return Page(
            " ".join(page.extract_text(visitor_text=note_size).split()), round(min(sizes, default=0), 2)
        )

    return [page_of(page) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def footers(pages):
    return [
        re.search(r"(Route plan|Van|Truck|van \d+) ?Page (\d+ of \d+)", page.text).groups() for page in pages
    ]


def two_rounds():
    notes = {f"Shop {k:02}": NOTE for k in range(34)}
    return noted(notes, {"Van": list(notes)[:30], "Truck": list(notes)[30:]})


def test_a_long_round_keeps_its_type_and_each_page_is_named_and_numbered(view):
    pages = read(view(two_rounds()).pdf("Letter"))
    assert footers(pages) == [
        ("Route plan", "1 of 1"),
        ("Van", "1 of 2"),
        ("Van", "2 of 2"),
        ("Truck", "1 of 1"),
    ]
    assert min(page.smallest_type for page in pages) >= 9
    assert re.findall(r"Shop (\d\d)", " ".join(page.text for page in pages)) == [f"{k:02}" for k in range(34)]
    assert all(page.text.count("Shop") == page.text.count("Phone") > 0 for page in pages[1:])


def test_a_wide_table_is_not_shrunk_or_cut(view, tmp_path):
    pages = read(view(night(tmp_path)).pdf("A4"))
    assert len(pages) == 3 and min(page.smallest_type for page in pages) >= 9
    assert "1,827.5kg" in pages[1].text.replace(" ", "")


@chromium_only
def test_no_length_of_round_prints_a_page_without_a_stop(view):
    lengths = range(20, 29)
    routes = {f"van {length}": [f"Shop {length}.{k}" for k in range(length)] for length in lengths}
    notes = {name: NOTE for names in routes.values() for name in names}
    sheets = [
        page.text for page in read(view(noted(notes, routes)).pdf("Letter")) if "Route plan" not in page.text
    ]
    assert all("Shop" in text and re.search(r"Page \d of \d", text) for text in sheets)
    assert sum(text.count("Shop") for text in sheets) == sum(lengths)


@chromium_only
def test_a_long_note_and_a_long_list_of_unserved_run_over_numbered_pages(view):
    notes = {"Hotel": "\n".join(f"item{k}" for k in range(150))} | {f"Shop{k}": "" for k in range(40)}
    pages = read(view(noted(notes, {"Van": ["Hotel"]})).pdf("Letter"))
    names = [name for name, _ in footers(pages)]
    assert names.count("Van") >= 3 and names.count("Route plan") >= 2
    everything = " ".join(page.text for page in pages)
    assert re.findall(r"item(\d+)", everything) == [str(k) for k in range(150)]
    assert re.findall(r"Shop(\d+)", everything) == [str(k) for k in range(40)]


@chromium_only
def test_a_long_order_runs_over_pages_with_its_titles_and_each_line_once(view):
    pages = read(view(ordered("\n".join(f"item{k} / 1" for k in range(150)))).pdf("Letter"))[1:]
    assert footers(pages) == [("Van", f"{k + 1} of {len(pages)}") for k in range(len(pages))]
    assert all("Bakery" in page.text and "Item Qty" in page.text for page in pages)
    assert re.findall(r"item(\d+)", " ".join(page.text for page in pages)) == [str(k) for k in range(150)]


@chromium_only
def test_the_overview_of_a_dozen_vehicles_keeps_to_one_page(view):
    assert footers(read(view(rounds(24, 2)).pdf("Letter")))[:2] == [
        ("Route plan", "1 of 1"),
        ("van 1", "1 of 1"),
    ]


def test_print_sheet_gives_that_drivers_alone_and_print_gives_all(view):
    browser = view(rounds(135, 45))
    browser.evaluate("(window.print = () => {}, 0)")  # The dialogue would wait for a person.
    browser.click(".row:nth-child(3) .summary")
    browser.click(".chosen .print")
    assert footers(read(browser.pdf("Letter"))) == [("van 2", "1 of 1")]
    browser.click("header .print")
    assert [name for name, _ in footers(read(browser.pdf("Letter")))] == [
        "Route plan",
        "van 1",
        "van 2",
        "van 3",
    ]


def test_with_scripts_off_the_pages_are_still_named_and_numbered(chromium):
    page = chromium.page.context.browser.new_page(java_script_enabled=False)
    page.set_content(render_page(two_rounds()))
    assert page.locator(".sheet-links a").all_inner_texts() == ["Van", "Truck"]
    pages = read(page.pdf(format="A4"))
    page.close()
    assert all(f"Page {k} of {len(pages)}" in page.text for k, page in enumerate(pages, 1))
    assert all(re.search("Van|Truck", page.text) and "Shop" in page.text for page in pages[1:])
    assert min(page.smallest_type for page in pages) >= 9
