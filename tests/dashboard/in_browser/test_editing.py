"""Edit a network, and lose no edit to another page, a second tab or a killed server."""

from pathlib import Path

from playwright.sync_api import expect
from tabs import Tab, serving

import sfncore
from in_browser.uploads import ROAD, ROAD_AND_LANE


def times_in(tab):
    return [str(arc.transit_time) for arc in sfncore.read_network(tab.download("Download CSV")).arcs]


def test_an_edit_survives_leaving_the_page_in_the_middle_of_it(tab):
    Path("road.csv").write_text(ROAD)
    tab.upload("road.csv")
    tab.edit(2, 4, "100", confirm=False)
    tab.page.get_by_test_id("stSidebarNav").get_by_role("link", name="Compare").click()
    tab.settle()
    tab.go("The plan", "through in 109 time units")


def test_rows_can_be_added_and_deleted(tab):
    Path("road.csv").write_text(ROAD_AND_LANE)
    tab.upload("road.csv")
    tab.open_table()
    grid = tab.page.locator(".st-key-network_editor .dvn-scroller")
    grid.click(position={"x": 15, "y": 52 + 3 * 35})
    tab.page.wait_for_timeout(300)
    tab.page.keyboard.press("Delete")
    expect(tab.page.get_by_text("2 nodes, 1 one-way arc;")).to_be_visible()
    grid.hover()
    tab.page.get_by_role("button", name="Add row").click()
    expect(tab.page.locator(".st-key-network_editor tbody tr").nth(3).locator("td").first).to_have_text("4")
    tab.settle()
    for column, text in ((2, "s"), (3, "t"), (4, "1"), (5, "9")):
        tab.edit(3, column, text)
    expect(tab.page.get_by_text("2 nodes, 2 one-way arcs")).to_be_visible()
    assert sfncore.read_network(tab.download("Download CSV")).arcs[1].capacities == (9,)


def test_undo_takes_back_one_cell_and_two_tabs_keep_both_their_edits(tab, browser, address):
    Path("road.csv").write_text(ROAD_AND_LANE)
    tab.upload("road.csv")
    tab.edit(2, 4, "5")
    tab.press("Undo")
    assert times_in(tab) == ["3", "1"]
    tab.press("Redo")
    other = Tab(browser, address, beside=tab)
    other.edit(3, 4, "7")
    tab.edit(2, 4, "6")
    expect(tab.page.get_by_text("It now has both changes")).to_be_visible()
    assert times_in(tab) == ["6", "7"]
    other.edit(2, 4, "9")
    expect(other.page.get_by_text("Undo brings back that one")).to_be_visible()
    assert times_in(other) == ["9", "7"]
    other.page.get_by_test_id("stToast").get_by_role("button").click()
    other.press("Undo")
    assert times_in(other) == ["6", "7"]


def test_places_typed_in_two_tabs_are_both_kept(tab, browser, address):
    Path("two.csv").write_text(
        "kind,from,to,time,capacity,amount\nsource,a,,,,5\nsource,b,,,,7\nsink,t,,,,\n,a,t,1,1,\n,b,t,1,1,\n"
    )
    tab.upload("two.csv")
    other = Tab(browser, address, beside=tab)
    for window in (tab, other):
        window.open_tab("Places")
    tab.type("origin_amount_a", "10")
    other.type("origin_amount_b", "20")
    expect(other.page.locator(".st-key-origin_amount_a input")).to_have_value("10")
    other.open_table()
    assert dict(sfncore.read_network(other.download("Download CSV")).origins) == {"a": 10, "b": 20}


def test_work_outlasts_a_killed_server(browser):
    Path("road.csv").write_text(ROAD)
    with serving() as first:
        tab = Tab(browser, first)
        tab.upload("road.csv")
        tab.edit(2, 4, "5")
    with serving(int(first.rpartition(":")[2])):
        tab.page.reload()
        expect(tab.headline).to_have_text("road.csv (edited)")
        tab.settle()
        assert times_in(tab) == ["5"]
