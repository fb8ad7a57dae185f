"""Check headlines and notes on accuracy against the answers that `tiny_networks` works out."""

from dataclasses import replace

import pytest
from tiny_networks import DEMAND, UNITS, flooded_roads, two_roads, two_villages

import sfncore
from sfncore import Chance, Study
from sfncore.model.results.rounding import Rounding
from sfncore.views.text import (
    accuracy,
    hazards,
    investment,
    key_figures,
    origins,
    promises,
    sentences,
    strikes,
    weak_links,
)


@pytest.fixture(scope="module")
def times():
    return sfncore.quickest_time_distribution(two_roads(), DEMAND)


@pytest.mark.parametrize(
    ("confidence", "headline"),
    [
        (0.5, "There is a 50% chance that all 12 vehicles are through within 4 minutes."),
        (0.85, "There is an 85% chance that all 12 vehicles are through within 10 minutes."),
        (0.99, "No time can be promised with 99% confidence: the chance of no route is 2%."),
    ],
)
def test_the_promise_depends_on_the_confidence(times, confidence, headline):
    assert promises.time_headline(times, confidence, UNITS) == headline


def test_a_certain_outcome_mentions_no_chance():
    hardened = sfncore.quickest_time_distribution(sfncore.harden(two_roads(), ["bridge"]), DEMAND)
    assert promises.time_headline(hardened, 0.95, UNITS) == "All 12 vehicles are through within 4 minutes."
    closed = sfncore.quickest_time_distribution(sfncore.close(two_roads(), ["bridge", "ford"]), DEMAND)
    headline = promises.time_headline(closed, 0.95, UNITS)
    assert headline == "Nothing gets through: no route leads from the source to the sink."


def test_a_run_that_is_stopped_at_once_promises_nothing():
    control = sfncore.Control()
    control.stop()
    result = sfncore.quickest_time_distribution(two_roads(), DEMAND, method="decomposition", control=control)
    assert promises.time_headline(result, 0.95, UNITS).startswith("It is too early to promise a time")
    assert accuracy.of_distribution(result).grade == "Too early to say"


def test_an_origin_that_is_often_cut_off_is_left_out_of_the_promise():
    result = sfncore.quickest_time_distribution(two_villages())
    assert promises.time_headline(result, 0.95, UNITS) == (
        "96 of the 100 vehicles are through within 10 minutes. "
        "No time can be promised for everyone: Farm is cut off 30% of the time."
    )
    assert origins.ends_summary(two_villages()) == "Source: Town (96) and Farm (4). Sink: School."


@pytest.mark.parametrize(("share", "start"), [(0.11, "an 11%"), (0.185, "an 18.5%"), (0.08, "an 8%"), (0.1, "a 10%")])
def test_the_article_fits_the_spoken_number(share, start):
    assert (
        sentences.chance_sentence(Chance.of(share, 1 - share), "it holds") == f"There is {start} chance that it holds."
    )


def test_the_key_figures_of_a_time(times):
    # The sum of T·P(T) is 4 × 0.8 + 10 × 0.18 = 5, and 5 / 0.98 = 5.10204.
    assert key_figures.time_figures(times, 5, UNITS) == {
        "Chance within 5 minutes": "80%",
        "Expected time, if a route is open": "5.10204 minutes",
        "Chance that no route is open": "2%",
        "Time met with 50% chance": "4 minutes",
        "Time met with 95% chance": "10 minutes",
        "Time met with 99% chance": "never (no route)",
        "The paper's expected time (sum of T·P(T))": "5 minutes",
    }


def test_the_chance_of_enough_flow():
    flows = sfncore.max_flow_distribution(two_roads())
    headline = sentences.flow_headline(flows, 6, UNITS)  # needs both roads: 0.8 × 0.9
    assert headline == "There is a 72% chance that the network carries at least 6 vehicles per minute."


def test_the_weakest_link_is_named_and_hardened():
    network = two_roads()
    ranking = sfncore.importance(network, DEMAND, 5)
    assert weak_links.importance_headline(ranking, network.names, 5, UNITS) == (
        "bridge matters most: always at its best, "
        "it would raise the chance of being through within 5 minutes from 80% to 100%."
    )
    choice = sfncore.invest(network, DEMAND, 5, budget=3, target=0.9, costs={"bridge": 3, "ford": 1})
    assert investment.headline(choice, network, 5, UNITS) == (
        "Harden bridge, for 3 cost units: the chance of being through within 5 minutes goes from 80% to 100%."
        " The risk falls from 20% to 0%."
    )
    assert investment.for_target(choice) == "The least budget for a chance of 90% is 3 cost units."
    assert accuracy.of_investment(choice).is_sure


def test_an_impossible_deadline_is_given_the_best_time():
    network = two_roads()
    ranking = sfncore.importance(network, DEMAND, 3)
    assert weak_links.importance_headline(ranking, network.names, 3, UNITS) == (
        "A deadline of 3 minutes is impossible: even with everything hardened, the best possible time is 4 minutes."
    )


def test_a_network_is_summarised():
    assert sentences.network_summary(two_roads()) == "2 nodes, 2 one-way arcs; 4 possible states."
    assert strikes.hazards_summary(flooded_roads(), UNITS) == [
        "Flood 10-year, at a chance of 10%, strikes 1 component."
    ]


def test_a_headline_says_which_case_it_speaks_of():
    network = flooded_roads()
    sentence = "There is a chance."
    assert hazards.in_case(two_roads(), sentence) == sentence
    assert hazards.in_case(network, sentence) == "Allowing for all hazards, there is a chance."
    assert hazards.in_case(network.given({"Flood": "none"}), sentence) == "With no hazard, there is a chance."
    assert hazards.in_case(network, "Mill Lane matters most.") == "Allowing for all hazards, Mill Lane matters most."


def test_a_plan_in_a_given_flood_takes_the_ford():
    network = flooded_roads().given({"Flood": "10-year"})
    study = Study(name="Flood", network=network, demand=DEMAND, deadline=5, units=UNITS)
    headline = sentences.plan_headline(sfncore.quickest_flow(network, DEMAND), study)
    assert hazards.in_case(network, headline) == (
        "In a 10-year flood, all 12 vehicles are through in 10 minutes, using 1 route."
    )


def test_the_worst_level_stands_beside_the_overall_chance():
    result = sfncore.quickest_time_distribution(flooded_roads(), DEMAND)
    assert hazards.levels_headline(result, 5, UNITS) == (  # no flood and an open bridge: 0.9 × 0.8
        "The chance of being through within 5 minutes is 72% overall, and 0% in a 10-year flood."
    )


def test_accuracy_gives_the_work_done_and_the_effect_of_rounding(times):
    exact = replace(times, solves=4, seconds=0.25, method="auto")
    assert str(accuracy.of_distribution(exact)) == "Exact. 4 solves in 0.25 s (auto)."
    rounded = accuracy.of_distribution(replace(exact, exact=False, rounding=Rounding(0, 0.1)))
    assert not rounded.is_sure
    # The expected time is 5.102, and a tenth more is 5.6122.
    assert rounded.margin == "With nothing rounded, times are up to 10% longer: 5.102 stands for 5.1 to 5.62."
