"""Check what weak links and hardening say where the last to leave, or roads that close too soon, set the time."""

import pytest
from standstill import time_stands_still  # noqa: F401

import sfncore
from sfncore import Component, Hazard, Level, Network
from sfncore.model.question import Question
from sfncore.model.study import Units
from sfncore.views.text import investment, weak_links
from sfncore.views.text.advice import advice

UNITS = Units("people", "minutes")
SLOWLY = "0:0% 100:100%"


def said(network, deadline, **options):
    """Return the weak links, the choice of what to harden, and what is said about each."""
    question = Question.of(network, 100, deadline, **options)
    ranking = sfncore.importance(network, 100, deadline, **options)
    choice = sfncore.invest(network, 100, deadline, budget=1, **options)
    about_ranking = (
        weak_links.importance_headline(ranking, network.names, deadline, UNITS),
        advice(ranking, question, UNITS),
    )
    about_choice = investment.headline(choice, network, deadline, UNITS), advice(choice, question, UNITS)
    return ranking, choice, " ".join(about_ranking).strip(), " ".join(about_choice).strip()


def one_road(capacities):
    return Network([Component("road", "s", "t", capacities, [0.25, 0.75], transit_time=2)], "s", "t")


def test_a_deadline_before_the_share_is_ready_names_that_cause():
    ranking, choice, *texts = said(one_road([5, 10]), 60, share=0.9, ready=SLOWLY)
    expected = (
        "A deadline of 60 minutes is impossible: 90% of the 100 people are ready only after 90 minutes, "
        "and the best possible time is 92 minutes. "
        "What helps is a later deadline, a lower share (60% are ready by then) or leaving sooner, not hardening."
    )
    assert texts == [expected, expected]
    facts = {"demand": 100, "share": 0.9, "ready": 90, "out": 92, "ready_by_deadline": 0.6}
    assert ranking.to_dict()["last_to_leave"] == choice.to_dict()["last_to_leave"] == facts


def test_roads_that_make_no_difference_are_not_ranked():
    ranking, choice, *texts = said(one_road([5, 10]), 95, share=0.9, ready=SLOWLY)
    assert ranking.is_set_by_leaving
    assert choice.is_set_by_leaving
    for text in texts:
        assert text.startswith("The last to leave set the time, not the roads: 90% of the 100 people are ready only")
        assert "out after 92 minutes" in text


def test_a_road_that_can_close_is_still_named():
    ranking, choice, *texts = said(one_road([0, 10]), 95, share=0.9, ready=SLOWLY)
    assert not ranking.is_set_by_leaving
    assert choice.chosen == ("road",)
    for text in texts:
        assert "from 75% to 100%." in text
        assert "Hardening cannot bring the time below 92 minutes" in text


def test_roads_that_fail_only_together_are_not_cleared():
    spans = [Component("west", "s", "m", [10], transit_time=1), Component("east", "m", "t", [10], transit_time=1)]
    causeway = Network(spans, "s", "t", hazards=[Hazard("Tide", [Level("", 0.25, ["west", "east"])])])
    _, _, about_ranking, _ = said(causeway, 95, share=0.9, ready=SLOWLY)
    assert "is 75%" in about_ranking
    assert about_ranking.endswith("no one road stands out: see what to harden.")


def test_a_narrow_road_is_not_blamed_on_the_last_to_leave():
    ranking, choice, *texts = said(one_road([0, 1]), 50, ready="0:0% 10:100%")
    assert ranking.last_to_leave is choice.last_to_leave is None
    assert all("even with everything hardened, the best possible time is" in text for text in texts)


@pytest.mark.parametrize(("warning", "is_in_time"), [(0, False), (20, True)])
def test_a_route_that_closes_too_soon_calls_for_more_warning(warning, is_in_time):
    spans = [Component("west", "s", "m", [10], transit_time=2), Component("east", "m", "t", [10], transit_time=2)]
    causeway = Network(spans, "s", "t", hazards=[Hazard("Wave", [Level("", 1, after={5: ["west", "east"]})])])
    ranking, choice, *texts = said(causeway, 1000, warning=warning)
    assert ranking.reliability.value == choice.reliability.value == is_in_time
    assert [("More warning" in text) for text in texts] == [not is_in_time] * 2
