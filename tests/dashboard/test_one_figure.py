"""One question has one figure, on every page and in the report, although each of them draws its own samples."""

import json
import re
from pathlib import Path

import oracles
import pytest
from visitors import Visitor

import sfncore
from sfncore import Study, Units, Variant
from sfncore.formats.native.study import study_to_bytes

pytestmark = pytest.mark.compiled

GRID = oracles.grid(5)
DATA = Path(__file__).parents[1] / "data"
SAMPLING = {"method": "sampling", "time_limit": 0.05}
ON_A_GRID = Study(
    name="Grid",
    network=GRID,
    demand=30,
    deadline=24,
    confidence=0.8,
    units=Units("people", "minutes"),
    variants=(Variant("Hardened", sfncore.harden(GRID, [GRID.arcs[0].id])),),
    options=SAMPLING,
    budget=2,
)


def visitor_with(study):
    visitor = Visitor()
    visitor.upload("study.sfn.json", study_to_bytes(study))
    return visitor


def on_quickest_time(visitor):
    """Return the chance by the deadline and the promised time, as the page Quickest time words them."""
    chance = visitor.visit("quickest").metric[0].value.replace("\\", "")
    assert chance.startswith("about")
    return chance, re.search(r"within (\d+ minutes)", visitor.text()).group(1)


def curve_of(app, name):
    """Return the heights of the curve of this `name`, in the first chart that has one."""
    traces = [trace for chart in app.get("plotly_chart") for trace in json.loads(chart.proto.spec)["data"]]
    return next(trace["y"] for trace in traces if trace.get("name") == name)


@pytest.mark.parametrize("first_page", ["quickest", "what_if"])
def test_the_pages_agree_whichever_comes_first_and_after_refining(first_page):
    visitor = visitor_with(ON_A_GRID)
    visitor.visit(first_page)
    curves = []
    for _ in range(2):
        chance, time = on_quickest_time(visitor)
        curves.append(curve_of(visitor.app, "Estimate"))
        for page, row, name in (("compare", 1, "30"), ("what_if", 0, "Baseline")):
            app = visitor.visit(page)
            cells = app.dataframe[0].value.iloc[row]
            assert (cells["Chance by the deadline"], cells["With 80% confidence"].removeprefix("about ")) == (
                chance,
                time,
            )
            assert curve_of(app, name) == curves[-1]
        assert f"from {chance} to" in visitor.text()
        visitor.visit("sizing")
        assert time in visitor.text()
        visitor.visit(first_page)
        visitor.click("Refine further")
    assert curves[0] != curves[1]


def test_the_amount_left_behind_is_the_same_wherever_it_is_given():
    shore = sfncore.read_network(DATA / "shore.csv", hazards=DATA / "shore_hazards.csv")
    units = Units("people", "minutes")
    study = Study(name="Shore", network=shore, demand=260, deadline=30, units=units, options=SAMPLING, warning=3)
    visitor = visitor_with(study)
    visitor.work.values |= {"network_given": "Surge: high", "compare_view": "Hazards"}
    by_level = visitor.visit("compare").dataframe[0].value.set_index("Case")
    cells = [by_level.loc["Surge: high", "Left behind (people)"]]
    visitor.set("selectbox", "compare_view", "Warnings")
    cells.append(visitor.app.dataframe[0].value["Left behind on average"][0])
    visitor.visit("quickest")
    tables = [table.value for table in visitor.open_section("Warning, and who is left").dataframe]
    by_warning = next(table for table in tables if "Warning (minutes)" in table).set_index("Warning (minutes)")
    cells.append(by_warning.loc["3", "Left behind (people)"])

    # The main run solves every state for this amount, while the others only sample it.
    assert cells == [re.search(r"on average ([\d.]+) of the 260 people", visitor.text()).group(1)] * 3
