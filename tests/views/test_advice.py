"""The words and tables on weak links and on what to harden say only what is known."""

from dataclasses import replace

import pytest

import sfncore
from sfncore import Component, Network
from sfncore.model.question import Question
from sfncore.model.results.chance import Chance
from sfncore.model.study import Units
from sfncore.views.report import effects
from sfncore.views.text import chance_wording, investment, weak_links
from sfncore.views.text.advice import advice

UNITS = Units()
LANE = Component("lane", "s", "m", [5], transit_time=1, extra={"name": "Mill Lane"})
BRIDGE = Component("bridge", "m", "t", [0, 5], [0.25, 0.75], transit_time=1, extra={"name": "Old Bridge"})
TOWN = Network([LANE, BRIDGE], "s", "t")


def test_a_town_where_nothing_fails_is_told_so_and_gets_no_table():
    network = Network([LANE], "s", "m")
    question = Question.of(network, 10, deadline=30)
    ranking = sfncore.importance(network, 10, 30)
    assert not ranking.is_worth_listing
    said = advice(ranking, question, UNITS)
    assert "no road here fails at random" in said
    assert "under What can fail, or close one under What if" in said
    assert "may still save time" in advice(sfncore.invest(network, 10, 30, budget=1), question, UNITS)


def test_a_road_that_cannot_fail_is_not_listed_as_harmless():
    ranking = sfncore.importance(TOWN, 10, 30)
    (row,) = weak_links.importance_rows(ranking, TOWN, UNITS, most=5)
    assert (row["Road"], row["Gain (points)"]) == ("Old Bridge", "25")
    assert "0" not in row.values()
    assert weak_links.unlisted_note(ranking, TOWN.names).startswith("A road is not listed if it cannot fail")


def test_a_margin_that_spans_every_chance_is_not_printed():
    ranking = sfncore.importance(TOWN, 5)
    rated = replace(ranking.components[0], birnbaum=0.0, birnbaum_error=1.03, gain_error=0.02)
    (row,) = weak_links.importance_rows(replace(ranking, components=(rated,), tolerance=1.0), TOWN, UNITS, most=5)
    assert (row["Gain (points)"], row["Best against worst (points)"]) == ("25 ± 2", "not known yet")


def test_the_budget_of_a_town_counts_roads():
    choice = sfncore.invest(TOWN, 5, budget=1)
    assert [row["Budget"] for row in investment.curve_rows(choice, TOWN)] == ["0 roads", "1 road"]
    assert choice.cost_unit == "components"


@pytest.mark.parametrize(("gain", "ends"), [((0.0478, 0.1241), "4.7 to 13"), ((0.00279, 0.0371), "0.27 to 3.8")])
def test_a_gain_has_the_same_range_on_page_one_as_in_the_detail(gain, ends):
    on_page_one = effects.on_chance(effects.IN_TIME, Chance.sampled(80, 100), Chance.sampled(85, 100), gain)
    assert on_page_one.margin.endswith(f" {ends}")
    assert chance_wording.points_range(*gain) == f"{ends} points"
