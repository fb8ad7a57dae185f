"""Check the choice of what to harden against trying every affordable set."""

import functools
import itertools
import math
import random
from dataclasses import replace
from pathlib import Path

import oracles
import pytest
from few_draws import few_samples, no_boxes  # noqa: F401

import sfncore
from sfncore import Component, Control, Hazard, InputError, Level, Network, invest
from sfncore.engine.hardening import branching
from sfncore.engine.hardening.set_search import SetSearch
from sfncore.engine.methods import mixture

CAUSEWAY = b"""id,from,to,transit_time,capacities,probabilities,harden_cost
West span,s,m,1,0 10,0.02 0.98,3
East span,m,t,1,0 10,0.02 0.98,3
Hill road,s,t,4,0 10,0.2 0.8,5
Ford,s,t,1,0 1,0.5 0.5,
"""
TIDE = b"hazard,chance,component\nTide,0.25,West span\nTide,0.25,East span\n"


def struck_states(network, best):
    """Yield every state under the hazards, as capacities by id, with its probability."""
    for shares, weight in oracles.states_under_hazards(network):
        # A share of 0 closes even a component whose capacity is unlimited.
        limits = {id: share * best[id] if share else 0 for id, share in shares.items()}
        for capacities, chance in oracles.states(network.components):
            struck = {id: min(capacities[id], limit) for id, limit in limits.items()}
            yield capacities | struck, weight * chance


class RandomCase:
    """A random question comes with the chance of success of every set of the components that are for sale."""

    def __init__(self, seed):
        rng = random.Random(seed)
        if seed % 4 == 3:
            self.network = oracles.random_town(seed)
            self.demand, self.share = None, rng.choice((1, 0.5))
            time_of = functools.partial(oracles.evacuation_time, self.network, share=self.share)
        else:
            self.network = oracles.random_network(seed, most_states=40)
            self.demand, self.share = rng.choice((2, 3, 6)), 1
            time_of = functools.partial(oracles.quickest_time, self.network, demand=self.demand)
        if seed % 3:
            self.network = self.network.with_hazards(oracles.random_hazards(seed, self.network))
        best = {component.id: component.capacities[-1] for component in self.network.components}
        if seed % 4:
            self.deadline = min(time_of(best), 50) + rng.choice((0, 1, 3))
            passes = oracles.remembered(lambda capacities: time_of(capacities) <= self.deadline)
        else:
            self.demand, self.deadline = 2, None
            passes = oracles.remembered(lambda capacities: oracles.max_flow(self.network, capacities) >= self.demand)

        fallible = [c.id for c in self.network.components if len(c.capacities) > 1 or c.id in self.network.struck]
        self.costs = {id: rng.choice((0, 1, 1, 2, 2.5, 4)) for id in rng.sample(fallible, min(6, len(fallible)))}
        self.budget = rng.choice((1, 2.5, 4, 6))
        states = list(struck_states(self.network, best))
        self.chances = {}
        for size in range(len(self.costs) + 1):
            for ids in itertools.combinations(self.costs, size):
                hardened = {id: best[id] for id in ids}
                passing = (chance for capacities, chance in states if passes(capacities | hardened))
                self.chances[frozenset(ids)] = math.fsum(passing)

    def cost(self, ids):
        return sum(self.costs[id] for id in ids)

    def best_chance(self, budget):
        return max(chance for ids, chance in self.chances.items() if self.cost(ids) <= budget)

    def least_cost(self, target):
        return min((self.cost(ids) for ids, chance in self.chances.items() if chance >= target - 1e-12), default=None)

    def answer(self, **options):
        spending = {"budget": self.budget, "costs": self.costs}
        return invest(self.network, self.demand, self.deadline, share=self.share, **spending, **options)


random_case = functools.cache(RandomCase)


@pytest.mark.parametrize("seed", range(48))
def test_the_best_set_the_curve_and_the_least_budget(seed):
    case = random_case(seed)
    found = case.answer(target=0.8)
    assert found.optimal
    assert found.reliability.value == found.upper_bound == oracles.close_to(case.best_chance(case.budget))
    assert case.chances[frozenset(found.chosen)] == oracles.close_to(found.reliability.value)
    assert found.cost == case.cost(found.chosen) == case.least_cost(found.reliability.value)
    assert found.reliability_before.value == oracles.close_to(case.chances[frozenset()])
    assert found.ceiling.value == oracles.close_to(max(case.chances.values()))
    for budget in {case.cost(ids) for ids in case.chances}:
        on_curve = max(option.reliability.value for option in found.curve if option.cost <= budget)
        assert on_curve == oracles.close_to(case.best_chance(budget))
    assert (found.for_target.cost if found.for_target else None) == case.least_cost(0.8)


@pytest.mark.usefixtures("few_samples", "no_boxes")
@pytest.mark.compiled
def test_sampling_finds_as_good_a_set_and_its_intervals_cover():
    reliability_hits, gain_hits, bound_hits = [], [], []
    for seed in range(48):
        case = random_case(seed)
        found = case.answer(method="sampling", seed=seed)
        truth, best = case.chances[frozenset(found.chosen)], case.best_chance(case.budget)
        assert case.cost(found.chosen) <= case.budget
        assert truth >= best - 0.03, seed
        if found.optimal:
            assert not found.samples
            assert truth == oracles.close_to(best)
        true_gain = truth - case.chances[frozenset()]
        reliability_hits.append(oracles.contains(found.reliability.interval or found.reliability.bounds, truth))
        gain_hits.append(oracles.contains(found.gain.interval or found.gain.bounds, true_gain))
        bound_hits.append(found.upper_bound >= best - 1e-9)
    assert oracles.covers_at_its_rate(reliability_hits)
    assert oracles.covers_at_its_rate(gain_hits)
    assert oracles.covers_at_its_rate(bound_hits)


@pytest.mark.usefixtures("few_samples")
@pytest.mark.compiled
def test_boxes_that_split_on_the_hazards_give_the_chosen_set_its_true_chance(monkeypatch):
    monkeypatch.setattr(mixture, "FEW_SCENARIOS", 1)  # so that no levels are listed
    for seed in range(1, 48, 3):
        case = random_case(seed)
        found = case.answer(method="sampling", seed=seed)
        truth = case.chances[frozenset(found.chosen)]
        assert truth >= case.best_chance(case.budget) - 0.03, seed
        assert oracles.contains(found.reliability.bounds, truth), seed
        assert oracles.contains(found.reliability_before.bounds, case.chances[frozenset()]), seed
        assert found.reliability.value == pytest.approx(truth, abs=0.01), seed


def three_lanes():
    """Return parallel lanes that each carry 1, and fail with the chances 0.1, 0.2 and 0.3."""
    lanes = [Component(f"lane {n}", "s", "t", [0, 1], [n / 10, 1 - n / 10]) for n in (1, 2, 3)]
    return Network(lanes, "s", "t")


@pytest.mark.usefixtures("few_samples", "no_boxes")
@pytest.mark.compiled
def test_a_sampled_choice_repeats_on_any_number_of_workers():
    alone, shared = (invest(three_lanes(), 3, budget=1, method="sampling", workers=count) for count in (1, 5))
    assert alone.samples
    assert replace(alone, seconds=0) == replace(shared, seconds=0)


@pytest.mark.usefixtures("few_samples", "no_boxes")
def test_a_sampled_curve_begins_with_nothing_even_if_a_component_is_free():
    found = invest(three_lanes(), 3, budget=0, costs={"lane 3": 0}, method="sampling")
    assert [option.chosen for option in found.curve] == [(), ("lane 3",)]
    assert found.reliability_before.value == pytest.approx(0.9 * 0.8 * 0.7, abs=0.05)
    assert found.reliability.value == pytest.approx(0.9 * 0.8, abs=0.05)


def flooded_grid(side):
    """Return a grid of certain roads. A high flood closes all of them, and a commoner low one the lower half."""
    arcs = [c.with_states([1]) for c in oracles.grid(side).components]
    ids = [c.id for c in arcs]
    levels = [Level("low", 0.2, ids[len(ids) // 2 :]), Level("high", 0.1, ids)]
    return replace(oracles.grid(side), components=tuple(arcs), hazards=(Hazard("Flood", levels),))


def test_a_flood_of_many_certain_roads_is_proved_on_its_few_states():
    found = invest(flooded_grid(4), 1, budget=7, method="sampling")
    assert (found.method, found.optimal, found.cost, found.reliability.value) == ("enumeration", True, 6, 1)


def test_a_search_that_is_cut_short_is_not_called_best(monkeypatch):
    case = next(case for case in map(random_case, range(48)) if len(case.answer().chosen) > 1)
    control = Control()
    monkeypatch.setattr(branching, "_search", lambda *_: control.stop())
    found = case.answer(control=control)
    assert not found.optimal
    assert case.chances[frozenset(found.chosen)] == oracles.close_to(found.reliability.value)
    assert found.upper_bound >= case.best_chance(case.budget) - 1e-12


def test_a_stop_at_the_first_progress_report_still_gives_an_answer():
    control = Control(lambda _: control.stop())
    found = invest(oracles.grid(9), 20, 40, budget=3, control=control, time_limit=100)
    assert (found.stopped, found.optimal) == (True, False)
    assert found.reliability.interval[0] < found.upper_bound


@pytest.mark.usefixtures("few_samples", "no_boxes")
def test_a_stop_keeps_the_greedy_choice(monkeypatch):
    control = Control()
    improve = SetSearch.improve

    def stop_before_improving(*arguments):
        control.stop()
        return improve(*arguments)

    monkeypatch.setattr(SetSearch, "improve", stop_before_improving)
    found = invest(three_lanes(), 3, budget=1, method="sampling", control=control)
    assert (found.stopped, found.optimal, found.chosen) == (True, False, ("lane 3",))


def test_two_spans_are_worth_nothing_apart(sfn, sfn_json):
    Path("causeway.csv").write_bytes(CAUSEWAY)
    Path("tide.csv").write_bytes(TIDE)
    asked = "invest", "causeway.csv", "--hazards", "tide.csv", "--demand", 30, "--deadline", 4
    found = sfn_json(*asked, "--budget", 6, "--given", "Tide=yes")
    assert (found["chosen"], found["cost"], found["optimal"]) == (["West span", "East span"], 6, True)
    assert (found["reliability_before"], found["reliability"], found["curve"]) == (0, 1, [[0, 0], [6, 1]])
    said = sfn(*asked, "--budget", 7, "--target", 0.99)[1]
    assert "Harden West span and East span, for 6 cost units: allowing for all hazards, the chance of" in said
    assert "goes from 72% to 100%" in said  # 0.75 × 0.98²
    assert "The least budget for a chance of 99% is 6" in said
    assert "even with everything hardened, the best possible time is 4" in sfn(*asked[:-1], 2, "--budget", 99)[1]
    sfn("report", *asked[1:], "--budget", 6, "-o", "report.html")
    assert "Harden West span and East span, for 6 cost units" in Path("report.html").read_text()


def test_a_cost_that_is_no_number_matters_only_here():
    network = sfncore.read_network(CAUSEWAY.replace(b",5\n", b",a lot\n"))
    assert sfncore.max_flow_distribution(network).exact
    with pytest.raises(InputError, match="hardening “Hill road” is “a lot”"):
        invest(network, 5, budget=1)
    european = b"from;to;capacity;reliability;Harden cost (EUR)\ns;t;1;0,5;1.200,5\n"
    assert invest(sfncore.read_network(european), 1, budget=2000).cost == 1200.5


def test_without_costs_the_budget_is_a_count():
    found = invest(three_lanes(), 3, budget=2.9)
    assert (found.chosen, found.reliability.value) == (("lane 2", "lane 3"), pytest.approx(0.9))
