"""Finding a stop, by keys and clicks."""

from report.days import day, noted

FOUND = "#found li .typed"
SHOPS = {
    "Inn": "Next to the mill",
    "Hamilton's": "",
    "The Old Mill at Westbury-on-Trym": "",
    "St. Mary\N{RIGHT SINGLE QUOTATION MARK}s Café": "BS1 1AB, phone (0117) 496-0000",
    "Großmarkt Łódź": "",
    "Mill": "",
}


def find(browser, text):
    browser.click("#search")
    browser.press("End", *["Backspace"] * len(browser.each("#search", "e.value")[0]))
    browser.type(text)
    return browser.texts(FOUND)


def test_the_box_takes_typing_and_enter_picks_the_first_match(view):
    browser = view(day())
    assert find(browser, "CAFE") == ["Café"]
    browser.press("Enter")
    assert browser.texts(".marked .name") == browser.texts(".leaflet-popup b") == ["Café"]


def test_tab_leaves_the_box_and_closes_the_list(view):
    browser = view(day())
    assert find(browser, "e")
    browser.press("Tab")
    assert browser.texts(":focus") == ["Print"] and browser.texts(FOUND) == []


def test_names_rank_before_notes_and_whole_words_before_parts(view):
    assert find(view(noted(SHOPS)), "mil") == [
        "Mill",
        "The Old Mill at Westbury-on-Trym",
        "Hamilton's",
        "Inn",
    ]


def test_words_match_in_any_order_and_with_any_punctuation(view):
    browser = view(noted(SHOPS))
    _, hamiltons, old_mill, cafe, market, _ = SHOPS
    wanted = {
        "trym, old": [old_mill],
        "cafe st mary's": [cafe],
        "hamiltons": [hamiltons],
        "bs11ab": [cafe],
        "0117496 cafe": [cafe],
        "lodz gross": [market],
        "old cafe": [],
        "(*[": [],
    }
    assert {typed: find(browser, typed) for typed in wanted} == wanted
    assert browser.texts("#found p") == ["No such stop"]


def test_matches_beyond_eight_are_counted_and_the_arrows_reach_them(view):
    browser = view(noted({f"Shop {k}": "" for k in range(10, 22)}))
    assert len(find(browser, "shop")) == 8 and browser.texts("#found p") == ["4 more"]
    browser.press(*["ArrowDown"] * 10, "ArrowUp")
    assert browser.texts("[aria-selected=true] .typed") == ["Shop 19"]
    browser.press("Enter")
    assert browser.texts(".marked .name") == ["Shop 19"]
    browser.click("#search")
    browser.click("#found .more")
    browser.click("#found li:nth-child(12)")
    assert browser.texts(".marked .name") == ["Shop 21"]


def test_escape_closes_the_list_before_it_leaves_the_route(view):
    browser = view(day())
    browser.click(".summary")
    assert find(browser, "brew") == ["Brewery"] and browser.texts("#found small") == ["Unserved"]
    browser.press("Escape")
    assert browser.texts(FOUND) == [] and browser.texts(".sheet h2") == ["Van"]
    browser.press("Escape")
    assert browser.texts(".sheet h2") == []
