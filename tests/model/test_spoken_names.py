"""Test what sentences call roads, junctions and districts.

Long Avenue runs along 1 – 2 – 3 – 4 – 5. Ash Street leaves it at 2 for 6. The Crescent leaves it at 3, and rejoins it
at 4 by way of 7. Two roads without a name lead from 6 to 8.
"""

from decimal import Decimal

import pytest

import sfncore
from sfncore import Component, Network, Units
from sfncore.model.areas import with_areas
from sfncore.views.text import promises, tables


def road(tail, head, name="", id=None, **states):
    return Component(id or f"e{tail}{head}", tail, head, kind="link", transit_time=1, extra={"name": name}, **states)


ROADS = [
    *(road(tail, head, "Long Avenue", capacities=[9]) for tail, head in ("12", "23", "34", "45")),
    road("2", "6", "Ash Street", capacities=[0, 9], probabilities=[0.2, 0.8]),
    *(road(tail, head, "The Crescent", capacities=[9]) for tail, head in ("37", "74")),
    road("6", "8", capacities=[9]),
    road("6", "8", id="e99", capacities=[9]),
]
TOWN = Network(ROADS).with_places({"2": 10, "3": 10, "7": 10, "8": 5}, {"5": None})


def in_areas(**area_by_node):
    return with_areas(TOWN, {node[1:]: {area: Decimal(1)} for node, area in area_by_node.items()})


@pytest.mark.parametrize(
    ("node", "name"),
    [
        ("2", "Long Avenue at Ash Street"),
        ("3", "Long Avenue at The Crescent"),
        ("4", "Long Avenue at The Crescent"),
        ("1", "the end of Long Avenue"),
        ("7", "The Crescent near Long Avenue"),
        ("8", "a junction near Ash Street"),
    ],
)
def test_a_junction_goes_by_its_streets_and_never_by_its_id(node, name):
    assert TOWN.names.spoken.junction(node) == name
    assert TOWN.names.spoken.district(TOWN.names.node(node)) == name


def test_a_spoken_name_finds_its_junction():
    assert TOWN.node_called("Long Avenue at Ash Street") == "2"


def test_roads_that_only_their_ids_tell_apart_have_one_spoken_name_and_a_table_keeps_the_id():
    name = "Unnamed road (Ash Street to the end)"
    assert TOWN.names.component("e99") == f"{name} [e99]"
    assert TOWN.names.spoken.roads(["e68", "e99"]) == [name]
    assert tables.identity(TOWN, "e99") == {"Road": name, "Id": "e99"}


def test_without_streets_a_bare_number_says_what_it_is():
    spoken = Network([Component("53126429", "92773135", "t"), Component("a3", "t", "5")]).names.spoken
    assert [spoken.junction(node) for node in ("92773135", "t", "5")] == ["junction 92773135", "t", "5"]
    assert [spoken.road(id) for id in ("53126429", "a3")] == ["road 53126429", "a3"]


@pytest.mark.parametrize("code", ["060014227001", "E01000001", "Census Tract 4227", "7"])
def test_an_area_with_a_code_goes_by_a_street_of_its_own_or_else_by_a_junction(code):
    assert in_areas(n3=code, n7=code).names.spoken.district(code) == "the Crescent area"
    assert in_areas(n2=code).names.spoken.district(code) == "the area around Long Avenue at Ash Street"


@pytest.mark.parametrize("name", ["Old Town", "Zone 3", "B2"])
def test_an_area_with_a_name_keeps_it(name):
    assert in_areas(n3=name, n7=name).names.spoken.district(name) == name
    assert tables.district_cell(name, name) == name


def test_a_headline_has_no_code_and_a_table_has_both():
    result = sfncore.quickest_time_distribution(in_areas(n8="060014227001"))
    name = "the area around a junction near Ash Street"
    assert f"{name} is cut off 20% of the time" in promises.time_headline(result, 0.95, Units())
    assert result.to_dict()["origins"][-1]["area"] == "060014227001"
    assert tables.district_cell("060014227001", name) == "The area around a junction near Ash Street [060014227001]"


def test_two_areas_at_one_junction_are_told_apart():
    spoken = with_areas(TOWN, {"2": {"060014211001": Decimal(4), "060014211002": Decimal(6)}}).names.spoken
    assert [spoken.district(code) for code in ("060014211001", "060014211002")] == [
        "the area around Long Avenue at Ash Street",
        "the area around Long Avenue at Ash Street (no. 2)",
    ]
