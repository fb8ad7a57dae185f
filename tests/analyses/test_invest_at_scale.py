"""Check the choice of what to harden on wide networks and for rare risks, against sums that need no flow."""

import math
import random
from dataclasses import replace

import numpy as np
import oracles
import pytest
from duct_oracle import CLOSED, Ducts
from few_draws import few_samples, limit_draws, no_boxes  # noqa: F401
from standstill import time_stands_still  # noqa: F401

from sfncore import Component, Control, Hazard, Level, Network, importance, invest
from sfncore.analyses.invest import ranking
from sfncore.engine.hardening import measuring, remainder, sampled
from sfncore.engine.hardening.set_search import SetSearch
from sfncore.model.question import Question
from sfncore.model.study import Units
from sfncore.views.figures.budgets import budget_curve
from sfncore.views.text import investment, weak_links
from sfncore.views.text.advice import advice


@pytest.fixture(autouse=True)
def rough_ranking(monkeypatch):
    """End the run for the weak links at a wide margin, since the clock does not."""
    start = ranking.start_importance

    def start_roughly(question, settings):
        return start(question, replace(settings, tolerance=0.02))

    monkeypatch.setattr(ranking, "start_importance", start_roughly)


@pytest.fixture
def no_program(monkeypatch):
    """Leave out the integer program, which only the clock ends on a wide network."""
    monkeypatch.setattr(SetSearch, "improve", lambda _, best, budget: (best, False))


def road(id, tail, head, risk):
    return Component(id, tail, head, [0, 1], [risk, 1 - risk])


def side_by_side(risks):
    """Return parallel roads that each carry 1, given their `risks` of closing by id."""
    return Network([road(id, "s", "t", risk) for id, risk in risks.items()], "s", "t")


def risk_of_fewer_open(risks, demand, hardened=()):
    """Return the chance that fewer than `demand` of some parallel roads are open, by convolution."""
    chance_by_count = np.ones(1)
    for id, risk in risks.items():
        chance_by_count = np.convolve(chance_by_count, [0, 1] if id in hardened else [risk, 1 - risk])
    return chance_by_count[:demand].sum()


def random_risks(count, seed, scale=1):
    rng = random.Random(seed)
    return {f"road {number}": scale * rng.uniform(0.05, 0.4) for number in range(count)}


def least_reliable(risks, count):
    return sorted(risks, key=risks.get, reverse=True)[:count]


def stages(risks_by_stage):
    """Return stages in series, each of parallel roads with these risks. Road 1 of stage 0 has the id "0.1"."""
    roads = [
        road(f"{stage}.{number}", f"n{stage}", f"n{stage + 1}", risk)
        for stage, risks in enumerate(risks_by_stage)
        for number, risk in enumerate(risks)
    ]
    return Network(roads, "n0", f"n{len(risks_by_stage)}")


def risk_of_a_closed_stage(risks_by_stage, hardened=()):
    """Return the chance that all roads of some stage are closed. It keeps its digits however small it is."""
    safe_stages = {int(id.partition(".")[0]) for id in hardened}
    closed = [math.prod(risks) for stage, risks in enumerate(risks_by_stage) if stage not in safe_stages]
    return -math.expm1(math.fsum(math.log1p(-chance) for chance in closed))


def holds(chance, truth):
    """Return whether the margins of a `chance` hold the `truth`, up to a rounding that is relative to its size."""
    return oracles.contains(chance.likely_range, truth, slack=1e-9 * truth)


@pytest.mark.compiled
@pytest.mark.usefixtures("few_samples", "no_program")
@pytest.mark.parametrize("seed", range(3))
def test_a_wide_network_gets_its_least_reliable_roads(seed):
    risks = random_risks(26, seed)
    found = invest(side_by_side(risks), 21, budget=5, method="sampling", seed=seed)
    least_risk = risk_of_fewer_open(risks, 21, least_reliable(risks, 5))
    assert (found.cost, found.stands_out) == (5, True)
    assert risk_of_fewer_open(risks, 21, found.chosen) < least_risk + 0.02


@pytest.mark.compiled
@pytest.mark.usefixtures("few_samples", "no_boxes")
def test_a_search_that_gets_no_time_still_follows_the_ranking():
    control = Control()
    control.stop()
    risks = {"a": 0.1, "b": 0.4, "c": 0.2, "d": 0.3}
    found = invest(side_by_side(risks), 3, budget=2, method="sampling", control=control)
    assert (found.stopped, set(found.chosen)) == (True, {"b", "d"})


@pytest.mark.compiled
@pytest.mark.usefixtures("few_samples", "no_boxes")
def test_without_a_ranking_a_greedy_choice_that_is_cut_short_is_completed(monkeypatch):
    monkeypatch.setattr("sfncore.analyses.invest.search.gains_in", lambda *_: [])
    monkeypatch.setattr(SetSearch, "_check", lambda *_: None)  # as when the clock has halted
    found = invest(side_by_side({"a": 0.05, "b": 0.5, "c": 0.1}), 3, budget=1, method="sampling")
    assert found.chosen == ("b",)


def test_noise_is_taken_out_of_a_ranking_only_as_far_as_it_is_noise():
    chances_of_lacking = np.array([0.1, 0.2, 0.3])
    gains = np.array([0.05, 0.01, 0.02])
    precise = ranking.without_noise(gains, np.full(3, 1e-6), chances_of_lacking)
    noisy = ranking.without_noise(gains, np.full(3, 0.2), chances_of_lacking)
    assert precise == pytest.approx(gains, rel=1e-6)
    assert np.argsort(noisy).tolist() == [0, 1, 2]


# Each stage is a thousand times safer than the one before, so no one set of draws shows them all.
STEEP_STAGES = [[1e-4, 1e-4], [1e-4, 1e-4, 1e-3], [1e-5, 1e-5, 1e-4], [1e-6, 1e-6, 1e-5]]


@pytest.mark.compiled
@pytest.mark.usefixtures("few_samples")
@pytest.mark.parametrize("budget", [1, 2, 3])
def test_each_rarer_risk_is_found_once_the_likelier_ones_are_gone(budget):
    found = invest(stages(STEEP_STAGES), 1, budget=budget, method="sampling")
    assert sorted(id.partition(".")[0] for id in found.chosen) == [str(stage) for stage in range(budget)]
    assert found.reliability_before.complement == pytest.approx(risk_of_a_closed_stage(STEEP_STAGES), rel=0.01)
    risk_after = risk_of_a_closed_stage(STEEP_STAGES, found.chosen)
    assert found.reliability.complement == pytest.approx(risk_after, rel=0.01, abs=0)


@pytest.mark.compiled
@pytest.mark.usefixtures("few_samples")
def test_the_corners_of_a_reliable_lattice_are_hardened():
    lattice = oracles.grid(5, capacities=(0, 1), chances=(1e-5, 1 - 1e-5))
    found = invest(lattice, 1, budget=2, method="sampling")
    ends = {node for id in found.chosen for node in (lattice[id].tail, lattice[id].head)}
    assert {"(0, 0)", "(4, 4)"} <= ends
    assert found.gain.value == pytest.approx(2e-10, rel=0.01, abs=0)  # the two links at either end
    assert found.reliability.complement < 1e-14


@pytest.mark.compiled
@pytest.mark.usefixtures("no_program")
@pytest.mark.parametrize("scale", [1, 1e-2, 1e-6])
def test_the_intervals_of_the_chosen_set_cover_at_any_size_of_risk(scale, monkeypatch):
    limit_draws(monkeypatch, draws=400, width=0.15)
    monkeypatch.setattr(remainder, "MOST_EFFORT", 1)  # one short slice, which leaves much to the draws
    monkeypatch.setattr("sfncore.analyses.invest.search.HardeningSearch._rankings", lambda *_: [])
    monkeypatch.setattr(sampled._Choice, "_beyond_the_budget", lambda *_: [])
    hits = {"before": [], "after": [], "gain": []}
    for seed in range(30):
        roads, demand = (24, 20) if scale == 1 else (48, 47)
        risks = random_risks(roads, seed, scale)
        found = invest(side_by_side(risks), demand, budget=2, method="sampling", seed=seed)
        before, after = risk_of_fewer_open(risks, demand), risk_of_fewer_open(risks, demand, found.chosen)
        hits["before"].append(holds(found.reliability_before.opposite, before))
        hits["after"].append(holds(found.reliability.opposite, after))
        hits["gain"].append(holds(found.gain, before - after))
        assert found.stands_out
        assert found.gain.interval is not None
    assert all(oracles.covers_at_its_rate(of_figure) for of_figure in hits.values())


@pytest.mark.compiled
@pytest.mark.usefixtures("no_program")
@pytest.mark.parametrize("effort_on_boxes", [0, 1])
def test_each_budget_buys_a_gain_that_exceeds_a_margin_which_covers(effort_on_boxes, monkeypatch):
    limit_draws(monkeypatch, draws=400, width=0.15)
    monkeypatch.setattr(remainder, "MOST_EFFORT", effort_on_boxes)
    monkeypatch.setattr("sfncore.analyses.invest.search.HardeningSearch._rankings", lambda *_: [])
    hits = []
    for seed in range(12):
        risks = random_risks(16, seed)
        found = invest(side_by_side(risks), 13, budget=2, method="sampling", seed=seed)
        today, *options = found.curve
        for option in options:
            gain = risk_of_fewer_open(risks, 13) - risk_of_fewer_open(risks, 13, option.chosen)
            hits.append(holds(option.gain, gain))
            assert option.reliability.value == pytest.approx(today.reliability.value + option.gain.value)
    assert len(hits) > 36
    assert oracles.covers_at_its_rate(hits)


@pytest.mark.compiled
@pytest.mark.usefixtures("no_boxes", "no_program")
def test_a_gain_within_its_margin_is_not_shown_as_buying_anything(monkeypatch):
    limit_draws(monkeypatch, draws=4_000, width=1)  # many draws to choose on
    monkeypatch.setattr(measuring, "MOST_DRAWS", 1)  # and hardly any to measure on
    network = stages([[0.002]] * 60)
    found = invest(network, 1, budget=1, method="sampling")
    assert [option.cost for option in found.curve] == [0, 1]
    assert [row["Harden"] for row in investment.curve_rows(found, network)] == ["Nothing"]
    assert list(budget_curve(found).data[0].x) == [0]
    assert investment.curve_note(found).startswith("No budget that was tried")


@pytest.mark.compiled
@pytest.mark.usefixtures("no_program")
def test_a_gain_that_boxes_decide_needs_few_draws(monkeypatch):
    limit_draws(monkeypatch, draws=40, width=1)
    risks = random_risks(40, seed=0, scale=0.002)
    lanes = [road(id, "m", "t", risk) for id, risk in risks.items()]
    gate = Component("gate", "s", "m", [0, 40], [0.1, 0.9])
    monkeypatch.setattr(remainder, "MOST_EFFORT", 1)
    found = invest(Network([gate, *lanes], "s", "t"), 38, budget=1, method="sampling")
    low, high = found.gain.likely_range
    assert holds(found.gain, 0.1 * (1 - risk_of_fewer_open(risks, 38)))
    assert high - low < 0.001


@pytest.mark.usefixtures("few_samples")
def test_a_rare_flood_gets_all_the_draws():
    lanes = [road("low", "s", "t", 0.0), road("high", "s", "t", 0.0)]
    flood = Hazard("Flood", [Level("", 1e-9, {"low": ([0, 1], [0.9, 0.1]), "high": ([0, 1], [0.5, 0.5])})])
    found = invest(Network(lanes, "s", "t", hazards=[flood]), 2, budget=1, method="sampling")
    assert found.chosen == ("low",)
    assert found.reliability_before.complement == pytest.approx(0.95e-9, rel=1e-6, abs=0)
    assert found.reliability.complement == pytest.approx(0.5e-9, rel=1e-6, abs=0)


@pytest.mark.compiled
@pytest.mark.usefixtures("few_samples")
def test_of_many_rare_hazards_the_likeliest_pair_is_guarded_against():
    chances = [1e-4 if duct in (6, 7) else 1e-5 for duct in range(20)]
    ducts = Ducts([[(chance, CLOSED)] for chance in chances], failure=0.0)
    found = invest(ducts.network(), 1, budget=1)
    assert found.chosen in [("c7.0",), ("c7.1",)]  # the stage whose two cables lie in ducts 6 and 7
    assert found.reliability_before.complement == pytest.approx(ducts.risk(), rel=0.02, abs=0)
    assert found.reliability.complement == pytest.approx(ducts.risk() - 1e-8, rel=0.1, abs=0)


@pytest.mark.parametrize(("budget", "risk_left"), [(1, 1e-15), (2, 0.0)])
def test_a_rare_hazard_is_not_lost_beside_a_common_one(budget, risk_left):
    spans = [Component("west", "s", "m", [1]), Component("east", "m", "t", [1])]
    hazards = [Hazard("Tide", [Level("", 0.1, ["west"])]), Hazard("Quake", [Level("", 1e-15, ["east"])])]
    found = invest(Network(spans, "s", "t", hazards=hazards), 1, budget=budget, method="sampling")
    assert (found.method, found.cost) == ("enumeration", budget)
    assert found.reliability.complement == pytest.approx(risk_left, rel=1e-9, abs=0)


def test_a_rare_risk_is_reported_before_and_after():
    network = stages([[1e-4, 1e-4], [1e-5, 1e-5]])
    found = invest(network, 1, budget=1)
    plain = found.to_dict()
    assert plain["unreliability_before"] == pytest.approx(1.01e-8, rel=1e-6)
    assert plain["unreliability"] == pytest.approx(1e-10, rel=1e-6, abs=0)
    assert plain["stands_out"]
    said = investment.headline(found, network, None, Units())
    assert "the risk of not carrying the demand falls from 1 in 99 million to 1 in 10 billion" in said
    assert budget_curve(found).layout.yaxis.type == "log"


@pytest.mark.usefixtures("few_samples", "no_boxes")
def test_a_sampled_chance_is_not_given_as_certain():
    plain = invest(stages([[0.3]]), 1, budget=1, method="sampling").to_dict()
    assert plain["chosen"] == ["0.0"]
    assert 0.99 < plain["reliability"] < 1
    assert all(0 < chance < 1 for _, chance in plain["curve"])


@pytest.mark.usefixtures("no_boxes")
def test_a_target_that_few_draws_seem_to_reach_is_left_open(monkeypatch):
    limit_draws(monkeypatch, draws=40, width=1)
    found = invest(stages([[0.3], [1e-6]]), 1, budget=1, target=0.99999, costs={"0.0": 1}, method="sampling")
    assert "may be reached with 1 cost unit, but the margins still leave that open" in investment.for_target(found)


def one_great_risk_and_many_small():
    """Return a chain that works with a chance of 54%, where only its many slight risks are for sale."""
    network = stages([[0.45], *[[0.001]] * 18])
    return network, {f"{stage}.0": 1 for stage in range(1, 19)}


def test_a_gain_that_nobody_would_notice_is_not_recommended():
    network, costs = one_great_risk_and_many_small()
    found = invest(network, 1, budget=1, costs=costs)
    assert (found.optimal, len(found.chosen), found.stands_out) == (True, 1, False)
    said = investment.headline(found, network, None, Units())
    assert said == "Nothing within a budget of 1 cost unit stands out: the chance of carrying the demand stays at 54%."
    # Each road adds a thousandth of the chance, so nine of them add 1% of the risk of 46%.
    assert "A larger budget would help: for 9 cost units" in advice(found, Question.of(network, 1), Units())


def test_no_weak_link_is_named_among_many_slight_ones():
    network = stages([[0.003]] * 200)
    result = importance(network, 1)
    assert not result.has_a_weak_link
    said = weak_links.importance_headline(result, network.names, None, Units())
    assert said == "No one component stands out. The chance of carrying the demand is 54.8%."
    assert "Several together may" in advice(result, Question.of(network, 1), Units())


@pytest.mark.compiled
def test_the_luckiest_of_many_idle_roads_is_seldom_taken_for_a_weak_link():
    # One of 150 lanes is always enough, so only the gate matters. Yet each lane is used now and then.
    lanes = [road(f"lane {number}", "s", "m", 0.9) for number in range(150)]
    network = Network([*lanes, road("gate", "m", "t", 0.46)], "s", "t")
    results = [importance(network, 1, method="sampling", tolerance=0.06, seed=seed) for seed in range(40)]
    assert all(result.weak_links[0].id == "gate" for result in results)
    assert oracles.covers_at_its_rate(len(result.beyond_doubt()) == 1 for result in results)
