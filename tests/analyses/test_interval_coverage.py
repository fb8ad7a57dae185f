"""The intervals of rare risks, of shares and changes of risk, and of the smaller analyses cover at their rate."""

import itertools
from functools import partial

import numpy as np
import pytest
from oracles import contains, covers_at_its_rate
from scipy.stats import binom

import sfncore
from sfncore import Activity, Chance, Component, Hazard, Level, Network, Project
from sfncore.analyses import project
from sfncore.analyses.expansion import random_losses
from sfncore.engine.sweeps import project as project_sweep
from sfncore.model.areas import summed_by_area
from sfncore.model.places import AreaShare, Origin
from sfncore.model.results.evidence import Estimate, Evidence, Stratum
from sfncore.model.results.masses import NEVER, Masses

SEEDS = range(60)
ROUGH = {"method": "sampling", "tolerance": 0.1, "workers": 1}
IN_ONE_AREA = (AreaShare("Harbour", 1),)
strictly_contains = partial(contains, slack=0)  # the usual slack is larger than the risks here


def road(id, closed, capacity=1, head="t", time=1):
    return Component(id, "s", head, [0, capacity], [closed, 1 - closed], transit_time=time)


@pytest.mark.parametrize("risk", [1e-7, 1e-5, 4.9e-3, 5.1e-3, 0.3])
def test_the_risk_of_one_pool_is_covered_on_both_sides_of_the_switch_to_wilsons_interval(risk):
    trials = 100_000
    likely_failures = np.arange(*binom.ppf([1e-4, 1 - 1e-4], trials, risk) + np.array([0, 1]), dtype=int)
    intervals = [Chance.sampled(trials - failures, trials).complement_interval for failures in likely_failures.tolist()]
    is_covered = [strictly_contains(interval, risk) for interval in intervals]
    assert binom.pmf(likely_failures, trials, risk) @ is_covered >= 0.95 - 2e-4


@pytest.mark.parametrize(
    "strata",
    [
        [(1e-15, 0.02, 2000)],
        [(1e-15, 0.0003, 2000)],
        [(1e-15, 0.001, 500), (1e-17, 0.4, 200), (1e-18, 0.999, 50)],
        [(1e-17, 0.1, 400), (3e-17, 0.9, 400), (1e-17, 0.5, 30)],
    ],
    ids=["one stratum", "seldom seen", "a heavy stratum that seldom fails", "strata that often fail"],
)
def test_a_risk_far_below_the_precision_of_its_reliability_is_covered(strata):
    """Each stratum has its probability, its chance of failing, and its number of draws."""
    decided = Masses([1, NEVER], [1.0, 2e-18])
    undecided = Masses([1], [sum(mass for mass, _, _ in strata)])
    risk = 2e-18 + sum(mass * fails for mass, fails, _ in strata)
    generator = np.random.default_rng(0)
    runs = []
    for _ in range(200):
        counts = [generator.binomial(draws, fails) for _, fails, draws in strata]
        drawn = tuple(
            Stratum(mass, Masses([1, NEVER], [draws - failed, failed]))
            for (mass, _, draws), failed in zip(strata, counts, strict=True)
        )
        runs.append(Evidence(decided, undecided, NEVER, Estimate(decided, drawn)))
    for failures in ([run.chance(0, 5).opposite for run in runs], [run.chance(NEVER, NEVER) for run in runs]):
        assert all(strictly_contains(failure.bounds, risk) for failure in failures)
        assert covers_at_its_rate(strictly_contains(failure.interval, risk) for failure in failures)


@pytest.mark.compiled
@pytest.mark.parametrize("closed", [1e-4, 0.05, 0.2])
def test_the_risk_of_a_deadline_of_no_route_and_of_a_range_of_flows(closed):
    network = Network([road("north", closed), road("south", closed)], "s", "t")
    times = [sfncore.quickest_time_distribution(network, 2, **ROUGH, seed=seed) for seed in SEEDS]
    flows = [sfncore.max_flow_distribution(network, **ROUGH, seed=seed) for seed in SEEDS]
    just_one_closed = 2 * closed * (1 - closed)
    either_closed = just_one_closed + closed**2
    assert covers_at_its_rate(strictly_contains(run.reliability(1).complement_interval, either_closed) for run in times)
    assert covers_at_its_rate(strictly_contains(run.no_route.interval, closed**2) for run in times)
    assert covers_at_its_rate(strictly_contains(run.between(1, 1).interval, just_one_closed) for run in flows)


@pytest.mark.compiled
@pytest.mark.parametrize("flood_chance", [1e-6, 0.1])
def test_a_levels_share_of_the_risk(flood_chance):
    flood = Hazard("Flood", [Level("", flood_chance, ["north"])])
    network = Network([road("north", 0.1), road("south", 0.3)], "s", "t").with_hazards([flood])
    true_share = flood_chance * 0.3 / (flood_chance * 0.3 + (1 - flood_chance) * 0.1 * 0.3)
    hits = []
    for seed in SEEDS:
        result = sfncore.max_flow_distribution(network, **ROUGH, seed=seed)
        level = result.levels[0]
        share = level.share_of_risk(level.result.reliability(1), result.reliability(1))
        hits.append(strictly_contains(share.interval, true_share))
    assert covers_at_its_rate(hits)


@pytest.mark.compiled
def test_the_percentile_and_the_mean_of_the_least_warning():
    causeway = Component("causeway", "s", "t", [1, 2, 5], [0.06, 0.24, 0.7], transit_time=3)
    network = Network([causeway], "s", "t").with_hazards([Hazard("Tide", [Level("", 1, after={4: ["causeway"]})])])
    # The last of the 10 arrive at 12, 7 or 4, and have to be off the causeway before minute 4.
    runs = [sfncore.warning_distribution(network, 10, **ROUGH, seed=seed) for seed in SEEDS]
    assert covers_at_its_rate(contains(run.percentile_interval(0.95), 9) for run in runs)
    assert covers_at_its_rate(contains(run.expected_interval, 0.06 * 9 + 0.24 * 4 + 0.7 * 1) for run in runs)


@pytest.mark.compiled
def test_a_change_between_networks_that_fail_in_opposite_states():
    """By the nearest exit, a narrow lane does harm while it is open, and a wide one is needed if it is the only way."""

    def town(lane_capacity, avenue_capacity):
        lane = road("lane", 0.5, lane_capacity, head="Gate")
        avenue = Component("avenue", "s", "Highway", [avenue_capacity], transit_time=3)
        return Network([lane, avenue]).with_places({"s": 100}, {"Gate": None, "Highway": None})

    networks = [town(1, 50), town(50, 1)]
    runs = [sfncore.compare_networks(networks, routing="nearest", **ROUGH, seed=seed) for seed in range(200)]
    assert covers_at_its_rate(contains(run.change(1, deadline=10).interval, 0) for run in runs)


@pytest.mark.parametrize("are_cut_off_together", [False, True])
def test_the_share_of_an_area_that_is_cut_off(are_cut_off_together):
    generator = np.random.default_rng(0)
    amounts = [10, 30, 60]
    chances = np.array([0.2, 0.05, 0.002])
    hits = []
    for _ in range(200):
        draws = generator.random((300, 1 if are_cut_off_together else 3))
        counts = (draws < chances).sum(axis=0).tolist()
        origins = [
            Origin(node=str(amount), name="", amount=amount, cut_off=Chance.sampled(count, 300), areas=IN_ONE_AREA)
            for amount, count in zip(amounts, counts, strict=True)
        ]
        (area,) = summed_by_area(origins)
        hits.append(contains(area.cut_off.interval, chances @ amounts / 100))
    assert covers_at_its_rate(hits)


@pytest.mark.compiled
def test_a_sampled_project_and_its_least_budget(monkeypatch):
    monkeypatch.setattr(project_sweep, "MOST_WORK", 0)
    monkeypatch.setattr(project, "MOST_SAMPLES", 400)
    jobs = [Activity(f"job {number}", [1, 2], [2**number, 0], [0.6, 0.4]) for number in range(6)]
    runs = [sfncore.project_distribution(Project(jobs), seed=seed) for seed in SEEDS]
    # Each cost from 0 to 63 has one outcome, whose quick jobs are the ones among its binary digits.
    chances = [0.6 ** cost.bit_count() * 0.4 ** (6 - cost.bit_count()) for cost in range(64)]
    within_budget = list(itertools.accumulate(chances))
    least_budget = next(cost for cost, chance in enumerate(within_budget) if chance >= 0.5)
    assert covers_at_its_rate(contains(run.reliability(2, 40).interval, within_budget[40]) for run in runs)
    assert covers_at_its_rate(contains(run.reliability(2, 0).interval, chances[0]) for run in runs)
    assert covers_at_its_rate(contains(run.least_budget_interval(2, 0.5), least_budget) for run in runs)


@pytest.mark.compiled
def test_the_chances_before_and_after_an_expansion(monkeypatch):
    monkeypatch.setattr(random_losses, "PAPER_MOST_COMPONENTS", 0)  # the paper's estimate is slow, and has no interval
    network = Network([Component("pipe", "s", "t", [4], max_expansion=4, unit_cost=1)], "s", "t")
    plan = sfncore.expand_capacity(network, 4)
    runs = [sfncore.expansion_reliability(network, plan, exceeds=3.9, samples=200, seed=seed) for seed in SEEDS]
    # The pipe carries a uniform share of 4, and then of 8.
    assert covers_at_its_rate(contains(run.before.interval, 1 - 3.9 / 4) for run in runs)
    assert covers_at_its_rate(contains(run.after.interval, 1 - 3.9 / 8) for run in runs)
