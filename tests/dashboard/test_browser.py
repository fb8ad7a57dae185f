"""The dashboard in a real browser, against a server of its own on loopback."""

import math
import re
from pathlib import Path

import maps
import oracles
import pytest
from playwright.sync_api import expect
from quick_clicks import all_at_once, overlapping_labels
from tabs import Tab, serving

import sfncore
from sfncore.examples import HOME

ROAD = "id,from,to,transit_time,capacities,probabilities\nroad,s,t,3,0 2 5,0.02 0.08 0.9\n"


@pytest.fixture(scope="module")
def address(browser):
    with serving() as served:
        yield served


@pytest.fixture
def tab(browser, address):
    opened = Tab(browser, address)
    yield opened
    opened.page.context.close()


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
    report, study = tab.download("Download report"), tab.download("Download study")

    reader = browser.new_context(offline=True).new_page()
    reader.set_default_timeout(120_000)  # it draws all its charts as it loads
    reader.goto(report.as_uri())
    expect(reader.locator("h1")).to_contain_text("within 12 time units")
    expect(reader.locator(".js-plotly-plot")).to_have_count(4)  # none for other demands, which nobody typed
    other = Tab(browser, address)  # another visitor: starts on the example, not on this network
    other.upload(study)
    other.go("What if", "Harden road: the chance of being through within 9 time units goes from 90% to 100%")


def test_an_edit_survives_leaving_the_page_in_the_middle_of_it(tab):
    Path("road.csv").write_text(ROAD)
    tab.upload("road.csv")
    tab.edit(2, 4, "100", confirm=False)
    tab.page.get_by_test_id("stSidebarNav").get_by_role("link", name="Compare").click()
    tab.settle()
    tab.go("The plan", "through in 109 time units")


def test_rows_can_be_added_and_deleted(tab):
    Path("road.csv").write_text(ROAD + "lane,s,t,1,1,1\n")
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


def test_names_stay_text(tab):
    name = "![x](x.png) <b>b</b> **c** :smile: www.example.test $d$"
    Path("odd.csv").write_text(ROAD.replace("road", name))
    tab.upload("odd.csv")
    tab.go("Weak links", "matters most")
    assert tab.headline.inner_text().replace("\u2060", "").startswith(name)
    expect(tab.page.locator(".st-key-ranking .ytick")).to_contain_text("<b>b</b>")
    expect(tab.headline.locator("img, a, strong, .katex")).to_have_count(0)


def test_a_long_run_can_be_stopped_and_continued(tab):
    """The grid is too large to finish or to settle, and the limit is a day, so only Stop can end the run."""
    endless = sfncore.Study(
        name="Grid", network=oracles.grid(70), demand=5_000, deadline=2_000, options={"time_limit": 86_400}
    )
    sfncore.write_study(endless, "grid.json")
    tab.upload("grid.json")
    tab.page.get_by_test_id("stSidebarNav").get_by_role("link", name="Quickest time").click()
    stop, go_on = tab.page.locator(".st-key-quickest_stop button"), tab.page.get_by_role("button", name="Continue")
    for _ in range(2):
        stop.click()
        expect(tab.page.get_by_text("Stopped early, so not exact")).to_be_visible()
        go_on.click()
        expect(go_on).to_have_count(0)
    stop.click()
    expect(go_on).to_be_visible()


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
    reader = browser.new_context(offline=True).new_page()
    reader.set_default_timeout(120_000)  # it draws all its charts as it loads
    reader.goto(tab.download("Download report").as_uri())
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


BRIDGED = """id,kind,from,to,transit_time,capacities,probabilities,x,y
,source,s,,,,,,
,sink,t,,,,,,
North,arc,s,n,1,0 5,0.1 0.9,,
South,arc,s,m,1,0 5,0.1 0.9,,
Upper,arc,n,t,1,5,1,,
Lower,arc,m,t,1,5,1,,
s,node,s,,,,,0,0
n,node,n,,,,,200,100
m,node,m,,,,,200,-100
t,node,t,,,,,400,0
"""
ROAD_MIDDLES = {"North": (100, 50), "South": (100, -50), "Upper": (300, 50), "Lower": (300, -50)}


def test_no_quick_click_on_the_map_or_the_form_is_lost(tab):
    def click(what):
        if what not in ROAD_MIDDLES:
            tab.page.get_by_role("button", name=what).or_(tab.page.get_by_role("radio", name=what)).first.click()
            return
        frame, ((west, east), (south, north)) = tab.page.locator(".sfn-map .nsewdrag").bounding_box(), tab.view()
        x, y = ROAD_MIDDLES[what]
        across, down = (x - west) / (east - west), (north - y) / (north - south)
        tab.page.mouse.click(frame["x"] + frame["width"] * across, frame["y"] + frame["height"] * down)

    Path("bridged.csv").write_text(BRIDGED)
    tab.upload("bridged.csv")
    tab.go("What if", "What if a road")
    name = tab.page.get_by_role("textbox", name="Name", exact=True)
    for clicks, gap, proposal in (
        (["Close", "North", "Upper"], 0, "Close North and Upper"),
        (["Upper", "Harden", "South"], 3, "Harden North and South"),
        (["Close", "South", "Lower", "South"], 40, "Close North, Lower and South"),
    ):
        with all_at_once(tab.page, gap):
            for what in clicks:
                click(what)
        expect(name).to_have_attribute("placeholder", proposal)
        tab.settle()
    with all_at_once(tab.page, 1):
        for what in ("Harden", "Lower", "Add variant"):
            click(what)
    expect(tab.headline).to_contain_text("Harden North and South")


def test_a_long_name_in_the_list_does_not_move_the_button_from_under_the_click(tab):
    long_name = "North Road from the harbour to the hill"
    Path("bridged.csv").write_text(BRIDGED.replace("North", long_name))
    tab.upload("bridged.csv")
    tab.go("What if", "What if a road")
    tab.page.get_by_role("combobox", name="Roads").click()
    tab.page.get_by_role("option", name=long_name).first.click()
    tab.page.keyboard.press("Escape")
    tab.settle()
    tab.press("Add variant")
    expect(tab.headline).to_contain_text(f"Harden {long_name}")


def test_labels_never_overlap_and_a_chosen_view_outlasts_other_pages(tab):
    Path("coast.csv").write_bytes((HOME / "data" / "coast.csv").read_bytes())
    tab.upload("coast.csv")
    whole_town = tab.page.get_by_role("button", name="Whole town")
    expect(tab.page.locator(".sfn-map .annotation").get_by_text("Old Town")).to_be_visible()
    assert overlapping_labels(tab.page) == []
    expect(whole_town).to_have_count(0)

    whole = tab.view()
    tab.page.locator(".sfn-map [data-title='Zoom in']").click()
    expect(whole_town).to_be_visible()
    assert overlapping_labels(tab.page) == []
    tab.go("Boundary points", "")
    tab.go("Network", "coast.csv")
    whole_town.click()
    expect(whole_town).to_have_count(0)
    assert tab.view() == [pytest.approx(ends, abs=1) for ends in whole]


def test_a_background_is_fetched_only_when_asked_for_and_is_credited(tab):
    tab.page.route("https://tile.openstreetmap.org/**", lambda route: route.fulfill(status=204))
    Path("town.osm").write_bytes(maps.RIVER_TOWN)
    tab.upload("town.osm")
    assert not any("tile." in url for url in tab.requests)
    with tab.page.expect_request("https://tile.openstreetmap.org/**") as first:
        tab.page.locator(".st-key-map_background").click()
    zoom, x, y = map(int, first.value.url.removesuffix(".png").split("/")[3:])
    lon, lat = 360 * x / 2**zoom - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y / 2**zoom))))
    assert (lon, lat) == pytest.approx(maps.at(3, 2), abs=0.015)
    expect(tab.page.get_by_text("Background © OpenStreetMap contributors")).to_be_visible()


def test_a_schematic_takes_the_same_clicks(tab):
    Path("ring.csv").write_text("from,to,time,capacity\na,b,1,1\nb,c,1,1\nc,a,1,1\n")
    tab.upload("ring.csv")
    tab.page.get_by_role("link", name="See the answer").click()
    expect(tab.page.get_by_text("Click the map where the flow starts")).to_be_visible()
    for node in "ac":
        tab.settle()
        label = tab.page.locator(".sfn-map .annotation").get_by_text(node, exact=True).bounding_box()
        tab.page.mouse.click(label["x"], label["y"] + label["height"] / 2)
        tab.page.wait_for_timeout(500)
    expect(tab.headline).to_contain_text("through within 11 time units")


def times_in(tab):
    return [str(arc.transit_time) for arc in sfncore.read_network(tab.download("Download CSV")).arcs]


def test_undo_takes_back_one_cell_and_two_tabs_keep_both_their_edits(tab, browser, address):
    Path("road.csv").write_text(ROAD + "lane,s,t,1,1,1\n")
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


def test_every_page_fits_a_small_screen_and_a_phone(tab, address):
    links = tab.page.get_by_test_id("stSidebarNav").get_by_role("link")
    pages = [links.nth(index).get_attribute("href") for index in range(links.count())]
    assert pages[0].endswith("/network")
    assert len(pages) <= 14
    released = "compare sizing paths weak_links what_if plan report max_flow expansion network project boundary"
    assert {page.removeprefix(address).strip("/") for page in pages} >= {"", *released.split()}
    covered = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => {
        const legend = plot.querySelector('.legend')?.getBoundingClientRect();
        return [...plot.querySelectorAll('.modebar-group, .annotation, .xtitle, .xtick')].filter(element => {
            const box = element.getBoundingClientRect();
            return legend && box.left < legend.right && legend.left < box.right
                && box.top + 1 < legend.bottom && legend.top + 1 < box.bottom;
        }).map(element => element.outerHTML.slice(0, 60));
    })"""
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
        assert tab.page.evaluate(covered) == [], page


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


def test_the_slider_moves_the_plan_in_the_browser(tab):
    Path("island.csv").write_text(
        "id,kind,from,to,transit_time,capacities,amount\n,source,Island,,,,100\n,sink,Hall,,,,\n"
        "Causeway,arc,Island,Quay,1,50,\nLane,arc,Quay,Hall,2,5,\n"
    )
    Path("tide.csv").write_text("hazard,chance,component,share,after\nTide,0.5,Causeway,0,3\n")
    tab.upload("island.csv")
    tab.open_tab("Hazards")
    tab.upload("tide.csv", "hazards")
    tab.go("The plan", "through in 22")
    tab.press("Plan for Tide")
    expect(tab.page.get_by_text("At Quay, 90")).to_be_visible()
    slider = tab.page.locator(".sfn-slider")
    slider.get_by_role("slider").fill("5")
    expect(slider).to_contain_text("On the road 10● Waiting on the way 75● Arrived 15● Roads struck 1")
    slider.get_by_role("slider").fill("20")
    slider.get_by_role("button", name="Play").click()
    expect(slider).to_contain_text("Arrived 100")
