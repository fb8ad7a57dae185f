"""Compare offers what makes sense for a network, and keeps what was chosen."""

import json

from visitors import Visitor

from sfncore import Component, Hazard, Level, Network, Study, Units
from sfncore.dashboard.inputs import variants
from sfncore.formats.native.study import study_to_bytes

ALWAYS = ["Thresholds", "Methods"]
# Five people a minute may enter the road, which takes three minutes. Half of the time it closes at minute 4.
CAUSEWAY = Network([Component("road", "s", "t", [5], transit_time=3)], "s", "t").with_hazards(
    [Hazard("Tide", [Level("high", 0.5, after={4: ["road"]})])]
)


def open_study(visitor, network, view):
    study = Study(name="Causeway", network=network, demand=20, deadline=10, units=Units("people", "minutes"))
    visitor.upload("causeway.sfn.json", study_to_bytes(study))
    visitor.visit("compare")
    visitor.set("selectbox", "compare_view", view)


def column(visitor, header):
    return list(visitor.app.dataframe[0].value[header])


def test_only_what_makes_sense_is_offered(visitor):
    open_study(visitor, CAUSEWAY, "Warnings")
    assert visitor.app.selectbox("compare_view").options == [
        *["Demands", "Departure curves", "Warnings", "Hazard levels"],
        *ALWAYS,
    ]
    visitor.work.open_example("lin12")
    assert visitor.visit("compare").selectbox("compare_view").options == ["Demands", *ALWAYS]
    assert visitor.app.selectbox("compare_view").value == "Demands"


def test_curves_side_by_side(visitor):
    open_study(visitor, CAUSEWAY.with_hazards([]), "Curves")
    visitor.work.values["network_compared_curves"] = ["at once", "12", "soon"]
    visitor.visit("compare")
    assert "Remove" in visitor.text("error")
    assert "soon" in visitor.text("error")
    visitor.set("multiselect", "network_compared_curves", ["at once", "12"])
    assert column(visitor, "Curve") == ["All at once (now)", "All after 12 minutes"]
    assert column(visitor, "Time needed") == ["6 minutes", "18 minutes (+12)"]  # 3 + 20 / 5 - 1
    assert "6 minutes if all leave at once and 18 minutes if all leave after 12 minutes" in visitor.text()


def test_warnings_side_by_side_are_kept_in_the_study(visitor, monkeypatch):
    downloads = {}
    monkeypatch.setattr(variants, "download", lambda label, name, content, **_: downloads.update({label: content}))
    open_study(visitor, CAUSEWAY, "Warnings")
    visitor.set("text_input", "network_compared_warnings", "3, 1")
    assert column(visitor, "Warning") == ["No warning (now)", "1 minute", "3 minutes"]
    # Only those who enter at minute 0 arrive before it closes, and five more for each minute of warning.
    assert column(visitor, "Left behind on average") == ["7.5", "5", "0"]
    assert "7.5 people with no warning and 0 people with 3 minutes' warning" in visitor.text()
    visitor.set("selectbox", "network_given", "No hazard")
    assert "a warning changes nothing" in visitor.text()

    visitor.visit("what_if")
    other = Visitor()
    other.upload("study.json", downloads["Download study"]())
    assert other.visit("compare").text_input("network_compared_warnings").value == "3, 1"


def test_of_many_levels_the_user_chooses_those_to_draw(visitor):
    lanes = [Component(f"lane{number}", "s", "t", [1], transit_time=1) for number in range(2)]
    slide = Hazard("Slide", [Level(f"{number}", 0.01, ["lane0"]) for number in range(9)])
    open_study(visitor, Network(lanes, "s", "t").with_hazards([slide]), "Hazards")
    visitor.set("multiselect", "network_compared_levels", ["Slide: 8"])
    curves = json.loads(visitor.app.get("plotly_chart")[0].proto.spec)["data"]
    assert [curve["name"] for curve in curves] == ["All together", "Slide: 8"]
    assert len(column(visitor, "What strikes")) == 10
