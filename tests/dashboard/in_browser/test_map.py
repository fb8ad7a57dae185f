"""Click, zoom and play the map."""

import math
from pathlib import Path

import maps
import pytest
from playwright.sync_api import expect
from quick_clicks import all_at_once, overlapping_labels

from sfncore.examples import HOME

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


def click_at_once(tab, label):
    """Click the road or the button with this label, without waiting for the page to answer."""
    if label in ROAD_MIDDLES:
        tab.page.mouse.click(*tab.pixel_at(*ROAD_MIDDLES[label]))
    else:
        tab.button(label).click()


def test_no_quick_click_on_the_map_or_the_form_is_lost(tab):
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
            for label in clicks:
                click_at_once(tab, label)
        expect(name).to_have_attribute("placeholder", proposal)
        tab.settle()
    with all_at_once(tab.page, 1):
        for label in ("Harden", "Lower", "Add variant"):
            click_at_once(tab, label)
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
    lon = 360 * x / 2**zoom - 180
    lat = math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y / 2**zoom))))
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
