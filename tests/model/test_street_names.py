"""Test what roads and junctions are called, on a small map.

Main Street runs both ways along 1 – 2 – 3 – 4. Oak Lane leaves it at 2 for 5, and Elm Road at 3 for the Hall. A road
without a name leads on from 5 to 6.
"""

import pytest

from sfncore import Component, InputError, Network
from sfncore.model.names import Names, detail
from sfncore.model.place_edits import with_name


def road(tail, head, name, time=None, id=None):
    return Component(id or f"e{tail}{head}", tail, head, transit_time=time, extra={"Street Name": name})


MAIN_STREET = [road(tail, head, "Main Street") for tail, head in ("12", "21", "23", "32", "34", "43")]
SIDE_ROADS = [road("2", "5", "Oak Lane"), road("3", "Hall", "Elm Road", id="e37"), road("5", "6", "nan")]
TOWN = Network(MAIN_STREET + SIDE_ROADS)


def test_without_names_everything_is_called_by_its_id():
    names = Names([Component("e1", "1", "2"), Component("e2", "2", "1")])
    assert not names
    assert (names.node("1"), names.component("e1"), names.street("e1")) == ("1", "e1", "e1")
    assert names.summary(["e2", "e1"]) == ["e1 and e2 (both ways)"]


@pytest.mark.parametrize(
    ("node", "label"),
    [
        ("1", "End of Main Street near Oak Lane"),
        ("2", "Main Street / Oak Lane"),
        ("5", "Oak Lane near Main Street"),
        ("6", "Junction near Oak Lane"),
        ("Hall", "Hall"),
    ],
)
def test_a_junction_is_called_by_its_streets(node, label):
    assert TOWN.names.node(node) == label
    assert TOWN.node_called(label.upper()) == node


@pytest.mark.parametrize(
    ("id", "label"),
    [
        ("e23", "Main Street (Oak Lane to Elm Road)"),
        ("e21", "Main Street (Oak Lane to the end)"),
        ("e25", "Oak Lane"),
        ("e56", "Unnamed road (Oak Lane to the end)"),
    ],
)
def test_a_stretch_is_called_by_its_cross_streets(id, label):
    assert TOWN.names.component(id) == label
    assert TOWN.ids_called([label]) == [id]


def test_a_summary_uses_the_largest_groups_that_fit():
    whole_street = [arc.id for arc in MAIN_STREET]
    assert TOWN.ids_called(["main  street"]) == whole_street
    assert TOWN.names.summary(["e25", *whole_street]) == ["Oak Lane", "Main Street (whole street)"]
    assert TOWN.names.summary(["e32", "e23"]) == ["Main Street (Oak Lane – Elm Road, both ways)"]


def test_a_route_names_each_street_once():
    route = TOWN.names.route(["1", "2", "3", "Hall"], ["e12", "e23", "e37"])
    assert route == ["End of Main Street near Oak Lane", "Main Street", "Elm Road", "Hall"]


def test_junctions_of_the_same_streets_are_told_apart_by_id():
    crescent = Network([road("1", "2", "Main Street"), road("1", "2", "The Crescent", id="e3")])
    assert crescent.node_called("Main Street / The Crescent [2]") == "2"
    with pytest.raises(InputError, match="could be any of 2 junctions"):
        crescent.node_called("the crescent and main street")


def test_parallel_arcs_are_paired_by_transit_time():
    arcs = [road("1", "2", "", 1, "short"), road("1", "2", "", 9, "long"), road("2", "1", "", 8, "back")]
    assert Names(arcs).twins == {"back": "long", "long": "back"}


def test_a_list_of_names_gives_the_first_in_the_alphabet():
    assert Names([road("1", "2", "['Oak Lane', 'Elm Road']")]).street("e12") == "Elm Road"


def test_a_detail_comes_from_the_first_column_that_has_one():
    arc = Component("e1", "1", "2", extra={"NAME": "null", "Road_Name": "Oak Lane", "ref": "B12"})
    assert detail(arc, ["name", "roadname", "ref"]) == "Oak Lane"


def test_naming_a_place_leaves_roads_without_names_their_ids():
    network = Network([Component("a1", "1", "2"), Component("a2", "2", "3")])
    names = with_name(network, "1", "Depot").names
    assert [names.node("1"), names.node("2"), names.component("a1")] == ["Depot", "2", "a1"]
    assert with_name(with_name(network, "1", "Depot"), "1", "").names.node("1") == "1"
