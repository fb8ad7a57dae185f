"""In the step What can fail, a series of maps or a typed time becomes rows that strike at a time."""

import pytest
from floods import ROADS, series

from sfncore import Level

pytestmark = pytest.mark.compiled

ROADS_IN_MINUTES = ROADS.replace(b"transit_time", b"transit_time (min)")
RISING = series({"0": "0 0 0", "90": "0.6 0.2 0", "600": "0.1 0.9 0.5"})


def _added_level(visitor):
    visitor.click("Add 2 roads", "Hazards")
    (hazard,) = visitor.work.network_with_hazards.hazards
    return hazard.levels[0]


def test_a_series_asks_only_for_its_unit_and_its_times_follow_undo(visitor):
    visitor.upload("roads.csv", ROADS_IN_MINUTES)
    visitor.upload("depths.zip", RISING, tab="Hazards")
    assert not visitor.app.error
    assert "Choose the unit of the times in their names" in visitor.text("success")

    visitor.set("number_input", "closed_above", 0.5)
    visitor.set("selectbox", "network_map_time_unit", "second")
    visitor.set("selectbox", "network_map_time_unit", "minute")
    assert "closes 2 of 3 roads after 90 to 600 minutes" in visitor.text("success")
    visitor.work.undo()
    visitor.visit("network", "Hazards")
    assert _added_level(visitor) == Level("100-year", 0.01, after={1.5: ["a"], 10: ["b"]})


def test_roads_that_are_picked_by_hand_close_at_one_time(visitor):
    visitor.upload("roads.csv", ROADS_IN_MINUTES)
    visitor.work.values["network_picked"] = ["a", "c"]
    visitor.visit("network", "Hazards")
    visitor.set("selectbox", "network_closing", "At one time")
    assert visitor.app.button("add_level").disabled
    visitor.set("number_input", "network_closing_time", 12.3)
    assert _added_level(visitor) == Level("100-year", 0.01, after={12.3: ["a", "c"]})
