"""Test hazards, the changed copies of a network, and carrying a user's edits over."""

import pytest

from sfncore import (
    Component,
    Hazard,
    InputError,
    Level,
    Network,
    add_shelter,
    add_warning,
    apply_states,
    close,
    harden,
    widen,
)
from sfncore.model.changes import describe_states, differences, independent, with_hazards_of
from sfncore.model.edits import with_edits_of

FORD = Component("ford", "s", "m", [0, 10], [0.25, 0.75], transit_time=1)
BRIDGE = Component("bridge", "m", "t", [20], transit_time=2)
DRY = Network([FORD, BRIDGE], "s", "t")
FLOOD = Hazard("Flood", [Level("low", 0.25, ["ford"]), Level("high", 0.125, {"ford": {0: 0.5, 0.5: 0.5}, "bridge": 0})])
WET = DRY.with_hazards([FLOOD])


def states_of(component):
    return dict(zip(component.capacities, component.probabilities, strict=True))


def test_a_hazard_is_calm_when_no_level_happens():
    assert FLOOD.calm == 0.625
    assert FLOOD.is_uncertain
    assert Hazard("Flood", [Level(str(index), "0.333333333333", []) for index in range(3)]).calm == 0


def test_a_given_level_is_certain():
    assert FLOOD.given(" HIGH. ").certain_level.strikes == FLOOD.levels[1].strikes
    assert FLOOD.given("none").levels == ()
    assert not FLOOD.given("none").is_uncertain
    assert Hazard("Quake", [Level("", 0.1, "ford")]).given("yes").certain_level.strikes == {"ford": ((0,), (1.0,))}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Level("low", 4, []), "The chance “4” is above 1"),
        (lambda: Level("low", 0.1, {"ford": 50}), "The share “50” is above 1"),
        (lambda: Hazard(" ", []), "has no name"),
        (lambda: Hazard("Flood", [Level("low", 0.1, []), Level("LOW", 0.1, [])]), "“low” twice"),
        (lambda: Hazard("Flood", [Level("low", 0.7, []), Level("high", 0.4, [])]), "add up to 1.1"),
        (lambda: FLOOD.given("yes"), "Choose one of “low”, “high”, “none”"),
        (lambda: WET.given({"Fire": "low"}), "no hazard “Fire”"),
        (lambda: independent(WET, "A plan"), "A plan cannot mix the levels"),
        (lambda: close(DRY, ["tunnel"]), "no component “tunnel”"),
        (lambda: widen(DRY, ["ford"], 0), "must be above zero"),
        (lambda: apply_states(DRY, {"inf": 1}), "cannot be unlimited"),
    ],
)
def test_bad_hazards_and_changes_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_certain_strike_combines_with_the_components_own_failures():
    flooded = independent(WET.given({"flood": "high"}), "A plan")
    assert flooded.hazards == ()
    assert states_of(flooded["ford"]) == pytest.approx({0: 1 - 0.75 * 0.5, 5: 0.75 * 0.5})
    assert states_of(flooded["bridge"]) == {0: 1}


def test_a_hardened_component_is_spared_by_later_hazards_too():
    assert states_of(harden(WET, ["ford"])["ford"]) == {10: 1}
    assert harden(WET, ["ford"]).struck == {"bridge"}
    assert harden(DRY, ["ford"]).with_hazards([FLOOD]).struck == {"bridge"}


def test_borrowed_hazards_strike_only_what_is_there():
    assert with_hazards_of(WET, Network([BRIDGE])).struck == {"bridge"}
    assert with_hazards_of(DRY, WET) == DRY


def test_changes_touch_only_the_named_components():
    assert close(DRY, ["ford"]).components == (Component("ford", "s", "m", [0], transit_time=1), BRIDGE)
    assert states_of(widen(DRY, ["ford"], 1.5)["ford"]) == {0: 0.25, 15: 0.75}
    halved = apply_states(DRY, {0.5: 0.1, 1: 0.9}, ["bridge"])
    assert states_of(halved["bridge"]) == {10: 0.1, 20: 0.9}
    assert halved["ford"] == FORD


def test_only_the_highest_states_are_described():
    assert describe_states(FORD) == "0 (25%), 10 (75%)"
    assert describe_states(FORD, most=1) == "…, 10 (75%)"


def test_differences_name_each_change():
    after = Network([Component("ford", "s", "m", [4], transit_time=3), Component("ferry", "s", "u", [1])], "m", "u")
    assert differences(DRY, after) == [
        "bridge (m → t) removed",
        "ford: capacity always 4, was 0 (25%), 10 (75%); transit time 3, was 1",
        "ferry (s → u) added, capacity always 1",
        "Source m, was s",
        "Sink u, was t",
    ]
    assert differences(WET, harden(WET, ["bridge"])) == ["bridge: no longer struck by any hazard"]
    assert differences(DRY, DRY.with_places({"s": 5})) == ["The origins or their amounts changed"]
    assert differences(DRY, DRY) == []


def test_a_rule_for_all_arcs_is_scaled_and_reaches_new_arcs():
    edited = apply_states(DRY, {0.5: 0.1, 1: 0.9})
    fresh = Network([*widen(DRY, ["ford", "bridge"], 60).components, Component("lane", "s", "t", [8])])
    carried = with_edits_of(edited, DRY, fresh)
    assert states_of(carried["ford"]) == {300: 0.1, 600: 0.9}
    assert states_of(carried["lane"]) == {4: 0.1, 8: 0.9}
    assert carried.places == DRY.places


def test_typed_values_additions_and_removals_are_carried_over():
    edited = Network([Component("bridge", "m", "t", [7], transit_time=9), Component("ferry", "s", "m", [1])], "s", "t")
    assert with_edits_of(edited, DRY, widen(DRY, ["ford", "bridge"], 60)) == edited


def test_a_place_that_is_gone_is_dropped_with_a_warning():
    carried = with_edits_of(DRY, DRY, Network([FORD]))
    assert (carried.source, carried.sinks) == ("s", ())
    assert carried.warnings == ("Read in this way, the network no longer has the place “t”.",)


def test_a_shelter_is_added_beside_the_others_or_gets_a_new_room():
    sheltered = add_shelter(DRY.with_readiness({"s": 4}), "m", room=300)
    assert (dict(sheltered.places.shelters), str(dict(sheltered.ready)["s"])) == ({"t": None, "m": 300}, "4")
    assert differences(DRY, add_shelter(DRY, "m")) == ["New shelter at m, with room for everyone"]
    assert differences(DRY, sheltered) == [
        "New shelter at m, with room for 300",
        "People leave at other times from “s”",
    ]
    enlarged = add_shelter(sheltered, "m", 450)
    assert differences(sheltered, enlarged) == ["The shelter at m has room for 450, and had room for 300"]


@pytest.mark.parametrize(("node", "room", "cause"), [("x", 5, "not a node"), ("s", 5, "same node"), ("m", -1, "room")])
def test_a_shelter_that_makes_no_sense_is_refused(node, room, cause):
    with pytest.raises(InputError, match=cause):
        add_shelter(DRY, node, room)


def test_more_warning_adds_up_and_outlasts_new_hazards_and_a_new_reading():
    tidal = DRY.with_hazards([Hazard("Tide", [Level("", 0.5, after={6: ["ford"]})])])
    warned = add_warning(add_warning(DRY, 10), "2.5")
    assert differences(tidal, with_hazards_of(tidal, warned), "{} hours".format) == [
        "The warning comes 12.5 hours earlier"
    ]
    assert differences(warned, DRY) == [
        "The warning comes 12.5 later, which changes nothing, because no hazard strikes at a time"
    ]
    assert with_edits_of(warned, DRY, DRY).extra_warning == 12.5
    with pytest.raises(InputError, match="extra warning"):
        add_warning(DRY, 0)
