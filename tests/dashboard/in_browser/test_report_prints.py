"""Open a report in a browser without a network, and print it."""

import re
from pathlib import Path

import pytest

import sfncore
from sfncore import Component, Hazard, Level, Network, Study, Units, Variant

HOSTILE = "</script><img src=x onerror=alert(1)>"
TEXT_WIDTH = 680  # pixels

# What is wrong with the page, in words.
FAULTS = """width => {
    const faults = [];
    const left = document.body.getBoundingClientRect().left;
    for (const element of document.querySelectorAll("table, figure, h1, p, li, .main-svg")) {
        if (element.getBoundingClientRect().right > left + width + 1) faults.push(`too wide: ${element.textContent}`);
    }
    for (const place of document.querySelectorAll(".plot")) {
        const frame = place.getBoundingClientRect();
        if (!place.querySelector(".trace path")) faults.push("a figure is blank");
        if (place.querySelector("canvas")) faults.push("a figure needs WebGL");
        if (place.querySelector(".main-svg").getBoundingClientRect().bottom > frame.bottom + 1) {
            faults.push("a figure is higher than its place");
        }
    }
    const first = document.querySelector(".page-one");
    if (first.scrollHeight > first.clientHeight) faults.push("page one overflows");
    return faults;
}"""


def crowded_study():
    """Return a town that fills page one: it has long names, more districts than are named, and three actions."""
    districts = [
        f"Upper and Lower Saint Bartholomew with the Harbourside Estate {number} {HOSTILE}" for number in range(10)
    ]
    roads = [Component("bridge" * 30, "Cross", "School", [0, 50], [0.1, 0.9], transit_time=2)]
    for number, district in enumerate(districts):
        states = ([0, 10], [0.2, 0.8]) if number < 2 else ([10],)
        roads.append(Component(f"The lane from {district}", district, "Cross", *states, transit_time=1))
    town = Network(roads).with_places(dict.fromkeys(districts, 10), {"School": None})
    town = town.with_hazards([Hazard(HOSTILE, [Level("", 0.05, [roads[3].id])])])
    better = Variant(HOSTILE, sfncore.harden(town, [road.id for road in roads]))
    return Study(
        name=HOSTILE, network=town, demand=100, deadline=9, units=Units("people", "minutes"), variants=(better,)
    )


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


@pytest.mark.compiled
def test_a_crowded_report_prints_whole_with_page_one_on_one_sheet(browser):
    sfncore.write_report(crowded_study(), "report.html", workers=1)
    address = Path("report.html").resolve().as_uri()
    with browser.new_context(offline=True) as context:
        reader = context.new_page()
        reader.set_default_timeout(300_000)
        requests = []
        reader.on("request", lambda request: requests.append(request.url))
        reader.goto(address)
        reader.wait_for_selector("body.drawn")
        reader.emulate_media(media="print")

        assert requests == [address]
        assert reader.locator("img").count() == 0
        assert reader.locator(".page-one .plot").count() == 2
        assert reader.locator(".page-one li").count() == 5 + 3
        assert reader.evaluate(FAULTS, TEXT_WIDTH) == []
        assert pages_in(reader.pdf(format="A4")) > 2

        reader.add_style_tag(content=".page-one ~ * { display: none }")
        assert [pages_in(reader.pdf(format=paper)) for paper in ("A4", "Letter")] == [1, 1]
