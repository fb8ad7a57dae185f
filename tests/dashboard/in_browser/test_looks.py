"""Check how the pages look: on small screens, and with names that resemble markup."""

import re
from pathlib import Path

from playwright.sync_api import expect

from in_browser.uploads import ROAD

UNDER_A_LEGEND = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
    const legend = plot.querySelector('.legend')?.getBoundingClientRect();
    return [...plot.querySelectorAll('.modebar-group, .annotation, .xtitle, .xtick')].filter(element => {
        const box = element.getBoundingClientRect();
        return legend && box.left < legend.right && legend.left < box.right
            && box.top + 1 < legend.bottom && legend.top + 1 < box.bottom;
    }).map(element => element.outerHTML.slice(0, 60));
})"""


def test_names_stay_text(tab):
    name = "![x](x.png) <b>b</b> **c** :smile: www.example.test $d$"
    Path("odd.csv").write_text(ROAD.replace("road", name))
    tab.upload("odd.csv")
    tab.go("Weak links", "matters most")
    assert tab.headline.inner_text().replace("\u2060", "").startswith(name)
    expect(tab.page.locator(".st-key-ranking .ytick")).to_contain_text("<b>b</b>")
    expect(tab.headline.locator("img, a, strong, .katex")).to_have_count(0)


def test_the_network_page_loads_the_script_for_charts_and_shows_nothing_of_that(tab):
    unseen = tab.page.locator(".st-key-unseen .js-plotly-plot")
    expect(unseen).to_be_attached()
    expect(unseen).to_be_hidden()


def test_every_page_fits_a_small_screen_and_a_phone(tab, address):
    links = tab.page.get_by_test_id("stSidebarNav").get_by_role("link")
    pages = [links.nth(index).get_attribute("href") for index in range(links.count())]
    assert pages[0].endswith("/network")
    assert len(pages) <= 14
    released = "compare sizing paths weak_links what_if plan report max_flow expansion network project boundary"
    assert {page.removeprefix(address).strip("/") for page in pages} >= {"", *released.split()}
    for index, page in enumerate(pages):
        tab.page.set_viewport_size({"width": 1280, "height": 720})
        tab.page.evaluate("n => document.querySelectorAll('[data-testid=stSidebarNavLink]')[n].click()", index)
        tab.settle()
        expect(tab.page.locator("link[rel~=icon]")).to_have_attribute("href", re.compile("^data:"))
        expect(tab.headline).to_be_in_viewport(ratio=1)
        if page.endswith("/report"):  # it shows the report in a frame, which is taller than a screen
            expect(tab.page.get_by_test_id("stMain").locator("iframe")).to_be_in_viewport()
        else:
            expect(tab.page.locator(".js-plotly-plot").first).to_be_in_viewport(ratio=1)
        tab.page.set_viewport_size({"width": 390, "height": 800})
        tab.page.wait_for_timeout(600)
        assert tab.page.evaluate(UNDER_A_LEGEND) == [], page
