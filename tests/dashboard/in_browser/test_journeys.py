"""Go through the dashboard from an upload to its answers, as a visitor would."""

import re
from pathlib import Path

import maps
import oracles
import pytest
from playwright.sync_api import expect
from tabs import Tab

import sfncore
from in_browser.uploads import ROAD


def opened_offline(report, browser):
    reader = browser.new_context(offline=True).new_page()
    reader.set_default_timeout(120_000)  # it draws all its charts as it loads
    reader.goto(report.as_uri())
    return reader


def test_the_demonstration_from_upload_to_report(tab, browser, address):
    Path("road.csv").write_text(ROAD)
    tab.upload("road.csv")
    tab.go("Quickest time", "There is a 95% chance")
    tab.type("demand", "10")
    tab.type("deadline", "9")
    expect(tab.headline).to_contain_text("all 10 units are through within 7 time units")

    tab.go("Network", "road.csv")
    tab.edit(2, 4, "soon")
    expect(tab.page.get_by_test_id("stAlertContentError")).to_contain_text("Row 3, column transit_time")
    expect(tab.page.locator(".st-key-network_bad_rows")).to_contain_text("⚠️ soon")
    tab.edit(0, 4, "8", grid="network_bad_rows")
    tab.go("Quickest time", "within 12 time units")
    tab.page.reload()
    expect(tab.headline).to_contain_text("within 12 time units")

    tab.go("Compare", "20 units need 17 time units")
    expect(tab.page.locator(".st-key-demand input")).to_have_value("10")
    tab.go("What can we promise?", "or 4 units within 9 time units")
    tab.go("The plan", "through in 9 time units")
    tab.go("Weak links", "road matters most")
    tab.page.get_by_role("button", name="What if road never failed?").click()
    expect(tab.headline).to_contain_text("goes from 90% to 100%")
    tab.go("Report", "within 12 time units")
    report = tab.download("Download report")
    study = tab.download("Download study")

    reader = opened_offline(report, browser)
    expect(reader.locator("h1")).to_contain_text("within 12 time units")
    expect(reader.locator(".js-plotly-plot")).to_have_count(4)  # none for other demands, which nobody typed
    other = Tab(browser, address)  # another visitor: starts on the example, not on this network
    other.upload(study)
    other.go("What if", "Harden road: the chance of being through within 9 time units goes from 90% to 100%")


def test_a_flood_from_upload_to_a_saved_study(tab, browser, address):
    Path("road.csv").write_text(ROAD)
    Path("flood.csv").write_text("hazard,return_period,component,share\nFlood,100,road,0.4\n")
    tab.upload("road.csv")
    tab.open_tab("Hazards")
    tab.upload("flood.csv", "hazards")
    picker = tab.page.locator(".st-key-network_given input")
    picker.scroll_into_view_if_needed()
    tab.settle()  # a list that opens while the page still scrolls closes again
    picker.click()
    tab.page.get_by_role("option", name="Flood: 100-year").click()
    tab.settle()
    tab.go("Quickest time", "In a 100-year flood")
    tab.type("demand", "10")
    tab.type("deadline", "4")
    tab.go("Weak links", "from 0% to 100%")
    tab.page.get_by_role("button", name="What if road never failed?").click()
    expect(tab.headline).to_contain_text("Harden road: in a 100-year flood")
    other = Tab(browser, address)
    other.upload(tab.download("Download study"))
    other.go("What if", "in a 100-year flood, the chance of being through within 4 time units goes from 0% to 100%")


def test_from_a_map_file_to_a_report_by_clicks_and_names(tab, browser, address):
    Path("town.osm").write_bytes(maps.RIVER_TOWN)
    Path("flood.geojson").write_bytes(maps.LOW_FLOOD)
    tab.upload("town.osm")
    tab.open_tab("Places")
    tab.page.locator(".sfn-map [data-title='Zoom out']").click()
    zoomed = tab.view()
    tab.click_map(maps.at(-2, 2))
    expect(tab.page.locator(".st-key-place_rows input").first).to_have_value(re.compile("[Ee]nd of Home Close"))
    assert tab.view() == [pytest.approx(ends, abs=100) for ends in zoomed]  # a reset would move each by 400 m or more
    tab.press("Next: Where to")
    tab.choose("network_clicked_destination", "End of School")
    tab.open_tab("Hazards")
    tab.upload("flood.geojson", "hazards")
    expect(tab.page.get_by_text("closes 1 of 8 roads, on Low Bridge")).to_be_visible()
    tab.type("level_rarity", "10 years")
    tab.press("Add 1 road to this level")

    tab.go("Report", "Allowing for all hazards")
    tab.type("demand", "450")
    tab.type("deadline", "15")  # both bridges take 45 a minute, and the high one alone 15
    expect(tab.page.frame_locator("iframe").get_by_text("Harden Low Bridge")).to_be_visible()
    reader = opened_offline(tab.download("Download report"), browser)
    expect(reader.get_by_text("Low Bridge matters most")).to_contain_text("from 90% to 100%")
    text = reader.locator("body").inner_text()
    assert "© OpenStreetMap contributors" in text
    assert str(maps.node_id((-2, 2))) not in text

    tab.go("The plan", "using 2 routes")
    tab.click_map(maps.at(1.5, 0))
    expect(tab.headline).to_contain_text("using 1 route")
    tab.go("What if", "What if a road")
    tab.lasso(*(maps.at(*spot) for spot in ((1, 1), (2, 1.5), (1, 1.5), (0.2, 0.7))))  # empty; closed beside a road
    expect(tab.page.get_by_role("button", name="Add variant")).to_be_disabled()
    tab.lasso(*(maps.at(*spot) for spot in ((2, -0.2), (4, -0.2), (4, 5.1), (2, 5.1))))
    tab.press("Close")
    tab.press("Add variant")
    expect(tab.headline).to_contain_text("Close Low Bridge and High Bridge")
    expect(tab.headline).to_contain_text("from 90% to 0%")
    assert {url.split("/")[2] for url in tab.requests if url.startswith("http")} == {address.split("/")[2]}


def test_areas_and_shelters_are_uploaded_together(tab):
    Path("town.osm").write_bytes(maps.RIVER_TOWN)
    Path("blocks.geojson").write_bytes(maps.geojson([maps.box(-3, -1, 1, 5, name="West Bank", POP20=400)]))
    Path("shelters.geojson").write_bytes(maps.geojson([maps.point((8, 2), name="School", EVAC_CAP=500)]))
    tab.upload("town.osm")
    tab.open_tab("Places")
    tab.page.locator(".st-key-places_upload input[type=file]").set_input_files(["blocks.geojson", "shelters.geojson"])
    expect(tab.page.get_by_text(re.compile(r"400 people at \d+ origins, and 1 shelter"))).to_be_visible()
    expect(tab.page.get_by_label("People to a vehicle")).to_have_value("2")
    tab.go("Quickest time", "400 people are through")


def test_a_long_run_can_be_stopped_and_continued(tab):
    """The grid is too large to finish or to settle, and the limit is a day, so only Stop can end the run."""
    endless = sfncore.Study(
        name="Grid", network=oracles.grid(70), demand=5_000, deadline=2_000, options={"time_limit": 86_400}
    )
    sfncore.write_study(endless, "grid.json")
    tab.upload("grid.json")
    tab.page.get_by_test_id("stSidebarNav").get_by_role("link", name="Quickest time").click()
    stop = tab.page.locator(".st-key-quickest_stop button")
    go_on = tab.page.get_by_role("button", name="Continue")
    for _ in range(2):
        stop.click()
        expect(tab.page.get_by_text("Stopped early, so not exact")).to_be_visible()
        go_on.click()
        expect(go_on).to_have_count(0)
    stop.click()
    expect(go_on).to_be_visible()
