"""Check that a choice outlasts a dropped callback, and what the maps of What if and The plan open on."""

import pytest
import streamlit as st
from streamlit.runtime.state.session_state import SessionState
from visitors import ROAD

from sfncore.dashboard.inputs import pickers
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import PICKED
from sfncore.formats.tables.files import File


def test_close_stays_close_although_streamlit_drops_its_callback(visitor, monkeypatch):
    visitor.upload("road.csv", ROAD)
    visitor.work.values[PICKED] = ["road"]
    visitor.visit("what_if")
    with monkeypatch.context() as patch:  # as when the next click ends the run
        patch.setattr(SessionState, "_call_callbacks", lambda *_, **__: None)
        visitor.set("pills", "action", "Close")
    visitor.click("Add variant")
    assert [variant.name for variant in visitor.work.variants] == ["Close road"]

    (drawn,) = visitor.app.get("bidi_component")
    assert "Changed in Close road" in str(drawn.proto)


@pytest.mark.parametrize(
    ("levels", "opens_on"),
    [
        ({"high": 1}, "Tide: high"),
        ({"low": 0.3, "high": 0.45, "top": 0.25}, "Tide: high"),
        ({"high": 0.01}, "No hazard"),
    ],
)
def test_the_plan_opens_on_the_likeliest_case_and_leaves_the_other_pages_alone(visitor, levels, opens_on):
    rows = "".join(f"Tide,{level},{chance},road,0.4\n" for level, chance in levels.items())
    table = f"hazard,level,chance,component,share\n{rows}"
    visitor.upload("road.csv", ROAD)
    open_upload(visitor.work, Upload("hazards", (File("tide.csv", table.encode()),)))
    assert visitor.visit("plan").selectbox("network_one_level").value == opens_on
    assert visitor.visit("quickest").selectbox("network_given").value == "All hazards"


def test_planning_for_a_level_leaves_the_report_with_all_hazards_but_a_level_chosen_elsewhere_is_shared(visitor):
    table = b"hazard,level,chance,component,share\nTide,low,0.02,road,0.8\nTide,high,0.01,road,0.4\n"
    visitor.upload("road.csv", ROAD)
    open_upload(visitor.work, Upload("hazards", (File("tide.csv", table),)))
    visitor.visit("plan")
    visitor.click("Plan for Tide: high")
    assert visitor.text().startswith("In a high tide")
    assert "Allowing for all hazards" in visitor.report()

    visitor.set("selectbox", "network_given", "Tide: low")
    visitor.visit("plan")
    assert visitor.text().startswith("In a low tide")


def test_edit_freely_shows_the_table(visitor):
    visitor.upload("road.csv", ROAD)
    visitor.visit("what_if")
    visitor.click("Edit freely")
    assert visitor.visit("network").toggle("shows_table").value


def test_a_list_that_was_replaced_counts_only_for_what_the_user_has_changed_in_it(visitor, monkeypatch):
    """A slow browser goes on sending a list that the server has replaced, and Streamlit reports that as a change."""
    callbacks = {}

    def noting_callback(label, options, **arguments):
        callbacks[arguments["key"]] = arguments["on_change"]
        return multiselect(label, options, **arguments)

    def hear_from(key, value):
        with monkeypatch.context() as patch:
            patch.setattr(st, "session_state", {**visitor.app.session_state, key: value})
            patch.setattr(pickers, "workspace", lambda: visitor.work)
            callbacks[key]()

    multiselect = st.multiselect
    monkeypatch.setattr(st, "multiselect", noting_callback)
    visitor.upload("roads.csv", ROAD + b"lane,s,t,5,1,1\n")
    visitor.visit("what_if")
    visitor.set("multiselect", PICKED, ["road"])
    visitor.click("Add variant")
    hear_from(PICKED, ["road"])
    assert visitor.work.values[PICKED] == []
    hear_from(PICKED, ["road", "lane"])
    assert visitor.work.values[PICKED] == ["lane"]
