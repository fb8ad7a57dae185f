"""Check boxes that split on hazards: against enumeration on small networks, and a transfer matrix on long chains."""

import math
from dataclasses import replace

import clock_oracle
import oracles
import pytest
from duct_oracle import CLOSED, Ducts
from oracles import contains, covers_at_its_rate, distribution_under_hazards, remembered
from standstill import time_stands_still  # noqa: F401

import sfncore
from sfncore import Component, Control, Network
from sfncore.analyses.max_flow import start_max_flow
from sfncore.engine.jit.kernels import KERNELS, NotCompiledError
from sfncore.engine.jit.linked import NO_ADDRESS, Linked
from sfncore.engine.methods import mixture, rounds
from sfncore.engine.methods.settings import Settings
from sfncore.engine.workers.pool import MILLISECOND

HALVED = {0.5: 1.0}


@pytest.fixture
def split(monkeypatch):
    """Have boxes split on the hazards, however few and common they are."""
    monkeypatch.setattr(mixture, "_is_listed", lambda count, *_: count == 1)
    monkeypatch.setattr(mixture, "is_worth_splitting", lambda *_: True)


@pytest.fixture
def interpreted(monkeypatch):
    """Interpret the kernels, which is quicker than compiling those for towns once more."""

    def not_compiled(*_):
        raise NotCompiledError

    for kernel in KERNELS.values():
        monkeypatch.setattr(kernel, "dispatcher", not_compiled)
    monkeypatch.setattr(Linked, "address", lambda *_: NO_ADDRESS)


@pytest.fixture
def settles_early(monkeypatch):
    monkeypatch.setattr(rounds, "LEAST_EFFORT_TO_SETTLE", 10 * MILLISECOND)


def times_of(result):
    return {time: chance for time, chance in {**result.probabilities, math.inf: result.unreachable}.items() if chance}


def possible(masses):
    return pytest.approx({value: chance for value, chance in masses.items() if chance}, abs=1e-12)


def test_the_transfer_matrix_agrees_with_enumeration():
    ducts = Ducts([[(0.1, {0: 0.5, 0.5: 0.5})], [(0.2, HALVED), (0.1, CLOSED)], [(0.3, CLOSED)]], failure=0.05)
    network = ducts.network()
    flows = distribution_under_hazards(network, remembered(lambda state: oracles.max_flow(network, state)))
    for needed in (1, 3):
        assert ducts.risk(needed) == pytest.approx(sum(chance for flow, chance in flows.items() if flow < needed))


@pytest.mark.parametrize("seed", range(25))
def test_split_hazards_give_the_exact_times_overall_and_by_level(seed, split):
    network = oracles.random_network(seed, most_states=12)
    network = network.with_hazards(oracles.random_hazards(seed, network, 3))
    time_of = remembered(lambda state: oracles.quickest_time(network, state, 4))
    result = sfncore.quickest_time_distribution(network, 4)
    by_level = [(given.result, network.given({given.hazard: given.level})) for given in result.levels if given.hazard]
    for computed, subject in [(result, network), *by_level]:
        assert computed.exact
        assert times_of(computed) == possible(distribution_under_hazards(subject, time_of))


@pytest.mark.parametrize("seed", range(1, 6))
def test_split_hazards_may_strike_a_town_at_times(seed, split, interpreted):
    town = oracles.random_town(seed, most_states=4)
    quakes = oracles.random_hazards(seed, town, 1)
    town = clock_oracle.with_random_strikes(seed, town, latest=5)
    town = town.with_hazards([*town.hazards, *quakes])
    result = sfncore.quickest_time_distribution(town)
    assert times_of(result) == possible(
        clock_oracle.distribution(town, lambda day: clock_oracle.evacuation_time(town, day))
    )


CHAINS = {
    "alike": Ducts.alike(40),
    "unequal": Ducts([[(10 ** -(4 + duct % 4), CLOSED)] for duct in range(30)]),
    "levels and shares": Ducts([[(1e-4, HALVED), (1e-5, {0: 0.6, 1: 0.4})]] * 16),
    "three together": Ducts.alike(18, 1e-4, cables=3),
    "with a cable": Ducts.alike(30, failure=1e-5),
    "some common": Ducts([[(0.1, HALVED)] if duct % 10 == 3 else [(1e-5, CLOSED)] for duct in range(30)]),
}


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.compiled
def test_a_run_settles_only_once_a_rare_risk_is_known(chain, settles_early):
    true = CHAINS[chain].risk()
    chance = sfncore.max_flow_distribution(CHAINS[chain].network(), 1).reliability(1)
    assert chance.complement == pytest.approx(true, rel=0.05, abs=0)
    assert contains(chance.complement_bounds, true, 1e-9 * true)


@pytest.mark.compiled
def test_a_run_without_hazards_settles_only_once_a_rare_risk_is_known(settles_early):
    """It takes four failures to cut this chain. The question is about time, so that no sweep answers it."""
    ducts = Ducts([[]] * 12, cables=4, failure=1e-3)
    cables = ducts.network()
    result = sfncore.quickest_time_distribution(Network(cables.components, "n0", "n12"), 1)
    assert result.unreachable == pytest.approx(ducts.risk(), rel=0.05, abs=0)


@pytest.mark.compiled
def test_the_interval_of_a_rare_risk_covers(monkeypatch):
    """The runs end while many pairs of hazards are undecided, so that the estimate rests on samples inside boxes."""
    monkeypatch.setattr(rounds.Rounds, "check_narrow_enough", lambda self: self.effort > 8 * MILLISECOND)
    monkeypatch.setattr(mixture, "is_worth_splitting", lambda *_: True)
    ducts = Ducts([[(1e-5, {0: 0.8, 1: 0.2})]] * 40)
    network, true = ducts.network(), ducts.risk()
    runs = [sfncore.max_flow_distribution(network, 1, seed=seed, workers=1) for seed in range(20)]
    chances = [run.reliability(1) for run in runs]
    assert all(chance.complement_bounds[0] < 0.8 * true for chance in chances)
    assert covers_at_its_rate(contains(chance.complement_interval, true, 0) for chance in chances)
    assert sum(chance.complement for chance in chances) / len(chances) == pytest.approx(true, rel=0.25, abs=0)


@pytest.mark.compiled
def test_the_answer_is_the_same_on_any_number_of_workers(settles_early):
    network = Ducts.alike(40).network()
    alone, shared = (sfncore.max_flow_distribution(network, 1, workers=workers) for workers in (1, 3))
    assert not alone.exact
    assert replace(alone, seconds=0).to_dict() == replace(shared, seconds=0).to_dict()


@pytest.mark.compiled
def test_a_stopped_run_keeps_its_bounds_and_goes_on():
    ducts = Ducts.alike(40)
    run = start_max_flow(ducts.network(), 1, Settings(tolerance=1e-10))
    control = Control()
    control.stop()
    stopped = run.advance(control)
    assert stopped.stopped
    assert contains(stopped.reliability(1).complement_bounds, ducts.risk(), 0)
    assert run.advance().reliability(1).complement == pytest.approx(ducts.risk(), rel=0.05, abs=0)


@pytest.mark.compiled
def test_a_comparison_shows_what_a_bypass_takes_off_a_rare_risk():
    ducts = Ducts.alike(14)
    network = ducts.network()
    bypass = Component("bypass", "n0", "n7", [2], transit_time=7)
    with_bypass = Network([*network.components, bypass], "n0", "n14", hazards=network.hazards)
    compared = sfncore.compare_networks([network, with_bypass], 1, tolerance=1e-12)
    risk_beyond_the_bypass = 7 * (1e-5 + 1e-7) ** 2
    assert compared.change(1, 14).value == pytest.approx(ducts.risk() - risk_beyond_the_bypass, rel=0.01, abs=0)
