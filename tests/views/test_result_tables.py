"""Check tables of results against the answers that `tiny_networks` works out."""

import math

import pytest
from tiny_networks import DEMAND, UNITS, flooded_roads, two_roads

import sfncore
from sfncore import Study, Variant
from sfncore.views.text import hazards, origins, run_tables, strikes, tables, weak_links
from sfncore.views.text.routes import routes_told_apart


def cells(rows):
    return [list(row.values()) for row in rows]


def test_a_distribution_has_a_running_total():
    result = sfncore.quickest_time_distribution(two_roads(), DEMAND)
    rows = tables.distribution_rows(result, "Time", "Within")
    assert rows == [
        {"Time": "4", "Chance of exactly this": "80%", "Within": "80%"},
        {"Time": "10", "Chance of exactly this": "18%", "Within": "98%"},
    ]
    assert tables.rows_left_out(result, rows) == []
    assert tables.rows_left_out(result, rows[:1]) == ["1 of the 2 values are shown, spread over the distribution."]


def test_a_variant_shows_its_change_from_the_baseline():
    network = two_roads()
    hardened = sfncore.harden(network, ["bridge"])
    variants = (Variant("New bridge", hardened),)
    study = Study(name="Bridge", network=network, demand=DEMAND, deadline=5, units=UNITS, variants=variants)
    rows = run_tables.scenario_rows(sfncore.compare_networks([network, hardened], DEMAND), study)
    assert cells(rows) == [
        ["Baseline", "5.102 minutes", "10 minutes", "80%", "Exact"],
        ["New bridge", "4 minutes (-1.1)", "4 minutes (-6)", "100% (+20 points)", "Exact"],
    ]


@pytest.mark.parametrize(
    ("after", "before", "text"),
    [
        (7, 5, "+2"),
        (0.1 + 0.2, 0.3, "0"),
        (5, math.inf, ""),
        (None, 5, ""),
        (math.inf, math.inf, ""),
    ],
)
def test_a_change_of_time_is_given_only_between_two_times(after, before, text):
    assert run_tables.time_change(after, before) == text


def test_importance_is_in_percentage_points():
    network = two_roads()
    rows = weak_links.importance_rows(sfncore.importance(network, DEMAND, 10), network, UNITS, most=2)
    # Either road is enough. So one gains the 2% that both are closed, and is critical when the other is closed.
    assert sorted(row[:4] for row in cells(rows)) == [["bridge", "s → t", "2", "10"], ["ford", "s → t", "2", "20"]]


def test_each_level_has_its_share_of_the_risk():
    result = sfncore.quickest_time_distribution(flooded_roads(), DEMAND)
    # Late without a flood: 0.9 × 0.2 = 0.18. Late with one: 0.1. Together: 0.28.
    assert cells(hazards.time_level_rows(result, 5, 0.85, UNITS)) == [
        ["No hazard", "90%", "80%", "64.3%", "10 minutes", "2%"],
        ["Flood: 10-year", "10%", "0%", "35.7%", "10 minutes", "10%"],
    ]
    (flood,) = hazards.levels_json(result, 5)["hazards"]
    assert flood["share_of_risk"] == pytest.approx(0.1 / 0.28)
    (without_deadline,) = hazards.levels_json(result, None)["hazards"]
    assert without_deadline.keys() == flood.keys()
    assert without_deadline["reliability"] is None


def test_a_component_is_weighted_by_its_worst_strike():
    levels = [
        sfncore.Level("minor", 0.1, {"ford": 0.75, "bridge": 1}),
        sfncore.Level("major", 0.01, {"ford": {0: 0.5, 0.5: 0.5}}),
    ]
    network = two_roads([sfncore.Hazard("Flood", levels)])
    assert strikes.worst_damage(network) == {"ford": (0.75, "Flood: major: closed (50%), 50% left (50%)")}
    assert strikes.worst_damage(network.given({"Flood": "minor"})) == {"ford": (0.25, "Flood: minor: 75% left")}


def test_a_plan_lists_its_departures():
    network = two_roads()
    rows, notes = origins.plan_rows(sfncore.quickest_flow(network, DEMAND), UNITS, network)
    assert rows == [
        {
            "Route": "s → t",
            "Per minute": "4",
            "Departures (minutes)": "0 to 2",
            "Travel time (minutes)": "2",
            "In all (vehicles)": "12",
        }
    ]
    assert notes == []


def test_shortened_routes_still_differ():
    texts = routes_told_apart(["sabct", "sacbt", "sabct"], most=2)
    assert texts == ["s → … → t", "s → a → … → t", "s → … → t"]
