"""Every sampled figure's 95% interval covers the truth at its rate, on skewed cases too."""

import math

import oracles
import pytest
from oracles import contains, covers_at_its_rate

import sfncore
from sfncore import Component, Network, importance, load_example, quickest_time_distribution
from sfncore.analyses.compare import start_variants
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.encoding import encode_quickest
from sfncore.engine.problem.solvers import grid_for
from sfncore.engine.sampling.sampler import Sampler
from sfncore.engine.workers.pool import threads
from sfncore.model.control import Clock
from sfncore.model.numbers import to_decimal
from sfncore.model.question import Question
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.evidence import Estimate, Evidence
from sfncore.model.results.masses import NEVER, Masses

pytestmark = pytest.mark.compiled

SEEDS = range(200)
ROUGH = {"method": "sampling", "tolerance": 0.06, "workers": 1}


def bridge_and_road(closed):
    bridge = Component("bridge", "s", "t", [0, 100], [closed, 1 - closed], transit_time=2)
    return Network([bridge, Component("road", "s", "t", [1, 2], [0.5, 0.5], transit_time=10)], "s", "t")


def time_to_send(state):
    """Return the time to send 1,000. Two parallel roads need no flow algorithm."""
    return next(t for t in range(2000) if state["bridge"] * max(0, t - 1) + state["road"] * max(0, t - 9) >= 1000)


def mean_time(network, **held):
    masses = oracles.distribution(network, lambda state: time_to_send(state | held))
    return sum(time * chance for time, chance in masses.items())


@pytest.mark.parametrize("closed", [0.01, 0.001, 0.2])
def test_the_margins_on_time_lost_and_saved(closed):
    network = bridge_and_road(closed)
    runs = [importance(network, 1000, 20, **ROUGH | {"tolerance": 0.03, "seed": seed}) for seed in SEEDS]
    for id, (worst, best) in {"bridge": (0, 100), "road": (1, 2)}.items():
        rated = [next(link for link in run.components if link.id == id) for run in runs]
        lost = mean_time(network, **{id: worst}) - mean_time(network)
        saved = mean_time(network) - mean_time(network, **{id: best})
        assert covers_at_its_rate(abs(link.time_lost - lost) <= link.time_lost_error + 1e-9 for link in rated)
        assert covers_at_its_rate(abs(link.time_saved - saved) <= link.time_saved_error + 1e-9 for link in rated)


@pytest.mark.parametrize("closed", [0.01, 0.001, 0.045])
def test_the_mean_and_percentiles_of_a_long_rare_tail(closed):
    network = bridge_and_road(closed)
    runs = [quickest_time_distribution(network, 1000, **ROUGH, seed=seed) for seed in SEEDS]
    masses = oracles.distribution(network, time_to_send)
    assert covers_at_its_rate(contains(run.expected_interval, mean_time(network)) for run in runs)
    for share in (0.5, 0.95, 0.997):
        true = min(time for time in masses if sum(p for other, p in masses.items() if other <= time) >= share)
        assert covers_at_its_rate(contains(run.percentile_interval(share), true) for run in runs)
    assert runs[0].to_dict()["percentile_intervals"]["0.5"] == list(runs[0].percentile_interval(0.5))


@pytest.mark.parametrize("options", [ROUGH, {"tolerance": 0.1, "workers": 1}], ids=["sampling", "auto"])
def test_the_margins_on_birnbaum_and_gain(options):
    network = load_example("ford21")
    exact = {link.id: link for link in importance(network, 50, 17).components}  # as test_decisions confirms
    runs = [importance(network, 50, 17, **options, seed=seed) for seed in range(40)]
    for figure in ("birnbaum", "gain", "time_saved", "time_lost"):
        pairs = [(link, getattr(exact[link.id], figure)) for run in runs for link in run.components]
        assert covers_at_its_rate(
            abs(getattr(link, figure) - true) <= getattr(link, f"{figure}_error") + 1e-9 for link, true in pairs if true
        )


def test_an_assured_amount_and_a_mean_flow():
    network = load_example("bridge6")
    masses = oracles.distribution(network, lambda state: oracles.max_flow(network, state))
    runs = [sfncore.max_flow_distribution(network, **ROUGH, seed=seed) for seed in SEEDS]
    assured = max(flow for flow in masses if sum(p for other, p in masses.items() if other >= flow) >= 0.6)
    assert covers_at_its_rate(contains(run.assured_interval(0.6), assured) for run in runs)
    assert covers_at_its_rate(contains(run.expected_interval, sum(f * p for f, p in masses.items())) for run in runs)


@pytest.mark.parametrize("samples", [150, 1500])
def test_strata_by_score_cover_and_are_narrower(samples):
    network = load_example("town")
    demand = to_decimal(2000, "demand")
    exact = quickest_time_distribution(network, demand)  # as test_reference confirms
    instance = encode_quickest(network, [demand], grid_for([Question.of(network, demand)])).instance()

    def sampled(seed, is_stratified=True):
        sampler = Sampler([instance], [seed], is_stratified=is_stratified)
        with threads(1) as workers:
            sampler.run(workers, Clock(), 1e18, samples)
        return Evidence(Masses(), Masses([0], [1.0]), NEVER, Estimate(Masses(), sampler.strata()))

    runs = [sampled(seed) for seed in SEEDS]
    for deadline in (exact.percentile(share) for share in (0.1, 0.7, 0.9, 0.99, 0.999)):
        true = exact.reliability(deadline).value
        assert covers_at_its_rate(contains(run.chance(0, deadline).interval, true) for run in runs)
    if samples >= 1000:
        assert runs[0].margin() < 0.8 * sampled(0, is_stratified=False).margin()


@pytest.mark.parametrize("is_stratified", [False, True])
@pytest.mark.parametrize("change", [sfncore.harden, sfncore.close])
def test_a_difference_under_the_same_draws_covers_and_is_narrower(change, is_stratified):
    town = load_example("town")
    networks = [town, change(town, ["North Bridge"])]
    before, after = (quickest_time_distribution(network, 2000).reliability(36).value for network in networks)
    run = start_variants([Question.of(network, 2000) for network in networks], Settings(**ROUGH))
    comparison = run.advance()

    def change_under(seed):
        sampler = Sampler(run.search._scenarios[0].joint, [seed], is_stratified=is_stratified, is_paired=True)
        with threads(1) as workers:
            sampler.run(workers, Clock(), 1e18, comparison.results[0].samples)
        return Comparison._paired(sampler.pairs(1, 1.0), 36)[1]

    intervals = [change_under(seed) for seed in SEEDS]
    assert covers_at_its_rate(contains(interval, after - before) for interval in intervals)
    separate_intervals = [result.reliability(36).interval for result in comparison.results]
    width_if_independent = math.hypot(*(high - low for low, high in separate_intervals))
    for low, high in (intervals[0], comparison.change(1, 36).interval):
        assert high - low < width_if_independent
