"""One question has one figure, on every page and in the report, although each of them draws its own samples."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import oracles
import pytest

import sfncore
from sfncore import Study, Units, Variant
from sfncore.dashboard import widgets
from sfncore.formats.native.study import study_to_bytes
from sfncore.views.text import chance_wording

pytestmark = [pytest.mark.compiled, pytest.mark.usefixtures("time_counted_in_slices")]

GRID = oracles.grid(5)
DATA = Path(__file__).parents[1] / "data"
SAMPLING = {"method": "sampling", "time_limit": 0.2}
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


def open_study(visitor, study):
    visitor.upload("study.sfn.json", study_to_bytes(study))


def on_quickest_time(visitor):
    """Return the chance by the deadline and the promised time, as the page Quickest time words them."""
    chance = visitor.visit("quickest").metric[0].value.replace("\\", "")
    assert chance.startswith("about")
    return chance, re.search(r"within (\d+ minutes)", visitor.text()).group(1)


def curve_of(app, name):
    """Return the heights of the curve of this `name`, in the first chart that has one."""
    traces = [trace for chart in app.get("plotly_chart") for trace in json.loads(chart.proto.spec)["data"]]
    return next(trace["y"] for trace in traces if trace.get("name") == name)


def check_comparisons(visitor):
    """Check that Compare and What if give the figures of Quickest time, and return how much work went into those."""
    chance, time = on_quickest_time(visitor)
    curve, effort = curve_of(visitor.app, "Estimate"), visitor.app.caption[0].help
    for page, row, name in (("compare", 1, "30"), ("what_if", 0, "Baseline")):
        cells = visitor.visit(page).dataframe[0].value.iloc[row]
        assert cells["Chance by the deadline"] == chance
        assert cells["With 80% confidence"].endswith(time)
        assert curve_of(visitor.app, name) == curve
    assert chance in visitor.text()
    return effort


def test_the_pages_and_the_report_agree_also_after_refining(visitor, monkeypatch):
    downloads = {}
    monkeypatch.setattr(widgets, "download", lambda label, name, content, **_: downloads.update({label: content}))
    open_study(visitor, ON_A_GRID)
    visitor.visit("what_if")  # before the answer that it shares
    first_effort = check_comparisons(visitor)
    visitor.click("Refine further")
    assert check_comparisons(visitor) != first_effort

    chance, time = on_quickest_time(visitor)
    visitor.visit("sizing")
    assert time in visitor.text()
    visitor.visit("weak_links")
    weak_link = visitor.text()
    assert chance in weak_link
    assert visitor.visit("hardening").dataframe[-1].value["Chance"][0] == chance
    visitor.visit("report")
    assert html.escape(weak_link, quote=False) in downloads["Download report"]().decode()


def test_the_command_writes_one_figure_into_its_report():
    result = sfncore.write_report(replace(ON_A_GRID, budget=None), "out.html", time_limit=1)
    text = " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", Path("out.html").read_text(), flags=re.DOTALL).split())
    baseline_row = text.rpartition(" Baseline ")[2].partition("Hardened")[0]
    assert chance_wording.chance(result.reliability(24)) in baseline_row
    assert f"± {chance_wording.points(result.margin)}" in baseline_row


def test_the_amount_left_behind_is_the_same_wherever_it_is_given(visitor):
    shore = sfncore.read_network(DATA / "shore.csv", hazards=DATA / "shore_hazards.csv")
    units = Units("people", "minutes")
    study = Study(name="Shore", network=shore, demand=260, deadline=30, units=units, options=SAMPLING, warning=3)
    open_study(visitor, study)
    visitor.work.values |= {"network_given": "Surge: high", "compare_view": "Hazards"}
    by_level = visitor.visit("compare").dataframe[0].value.set_index("What strikes")
    cells = [by_level.loc["Surge: high", "Left behind (people)"]]
    visitor.set("selectbox", "compare_view", "Warnings")
    cells.append(visitor.app.dataframe[0].value["Left behind on average"][0])
    visitor.visit("quickest")
    tables = [table.value for table in visitor.open_section("Warning, and who is left").dataframe]
    by_warning = next(table for table in tables if "Warning (minutes)" in table).set_index("Warning (minutes)")
    cells.append(by_warning.loc["3", "Left behind (people)"])

    # The main run solves every state for this amount, while the others only sample it.
    assert cells == [re.search(r"on average ([\d.]+) of the 260 people", visitor.text()).group(1)] * 3
