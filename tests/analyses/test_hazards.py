"""Check every analysis under hazards against enumeration of levels, shares and states."""

import math

import oracles
import pytest
from oracles import contains, covers_at_its_rate, distribution_under_hazards, remembered
from standstill import time_stands_still  # noqa: F401

import sfncore
from sfncore import Component, Hazard, InputError, Level, Network, importance, load_example, quickest_time_distribution
from sfncore.engine.methods import mixture


def exposed(seed, most_states=24, hazards=2):
    """Return a random network under random hazards."""
    network = oracles.random_network(seed, most_states)
    return network.with_hazards(oracles.random_hazards(seed, network, hazards))


def time_by_state(network, demand=4):
    """Return a function that gives the quickest time in a state."""
    return remembered(lambda state: oracles.quickest_time(network, state, demand))


def within(masses, deadline):
    return sum(chance for time, chance in masses.items() if time <= deadline)


def mean(masses):
    """Return the mean time given that a route is open, or None if none ever is."""
    connected = within(masses, 1e9)
    if not connected:
        return None
    return sum(time * chance for time, chance in masses.items() if time < math.inf) / connected


@pytest.fixture
def drawn(monkeypatch):
    """Have the hazards drawn, as if they combined in too many ways to list."""
    monkeypatch.setattr(mixture, "_is_listed", lambda *_: False)
    monkeypatch.setattr(mixture, "is_worth_splitting", lambda *_: False)
    monkeypatch.setattr("sfncore.engine.problem.encoding.FEW_SCENARIOS", 0)


@pytest.mark.parametrize("seed", range(30))
def test_the_quickest_time_overall_and_by_level(seed):
    network = exposed(seed)
    result = quickest_time_distribution(network, 4, method=("auto", "paper", "exhaustive")[seed % 3])
    time_of = time_by_state(network)
    by_level = [(given.result, network.given({given.hazard: given.level})) for given in result.levels if given.hazard]
    for computed, subject in [(result, network), *by_level]:
        masses = distribution_under_hazards(subject, time_of)
        assert computed.exact
        assert computed.unreachable == pytest.approx(masses.pop(math.inf, 0), abs=1e-12)
        assert computed.probabilities == pytest.approx(masses, abs=1e-12)


@pytest.mark.parametrize("seed", range(30, 50))
def test_maximum_flow_and_delivery(seed):
    network = exposed(seed)
    flows = distribution_under_hazards(network, remembered(lambda state: oracles.max_flow(network, state)))
    method = ("auto", "frontier", "levels", "decomposition")[seed % 4]
    assert sfncore.max_flow_distribution(network, method=method).probabilities == pytest.approx(flows, abs=1e-12)
    amounts = distribution_under_hazards(network, remembered(lambda state: oracles.delivered_by(network, state, 3)))
    assert sfncore.delivery_distribution(network, 3).probabilities == pytest.approx(amounts, abs=1e-12)


def true_importance(network):
    """Return a function that gives a component's figures, by enumeration, for a deadline of 5."""
    time_of = time_by_state(network)
    best = {component.id: component.capacities[-1] for component in network.components}
    now = distribution_under_hazards(network, time_of)

    def figures(id):
        hard = distribution_under_hazards(sfncore.harden(network, [id]), time_of)
        at_worst = network.with_components([network[id].with_states(network[id].capacities[:1])])
        weak = distribution_under_hazards(at_worst, time_of, best)
        saved = None if mean(now) is None else mean(now) - mean(hard)
        return {
            "gain": within(hard, 5) - within(now, 5),
            "birnbaum": within(hard, 5) - within(weak, 5),
            "time_saved": saved,
        }

    return figures


@pytest.mark.parametrize("seed", range(50, 80))
def test_weak_links_count_a_hardened_component_as_immune(seed):
    network = exposed(seed, 12)
    result, figures = importance(network, 4, 5), true_importance(network)
    assert result.exact
    for found in result.components:
        for name, true in figures(found.id).items():
            assert getattr(found, name) == pytest.approx(true, abs=1e-9), (found.id, name)


@pytest.mark.parametrize("is_drawn", [False, True])
@pytest.mark.compiled
def test_sampled_weak_links_are_within_their_margins(is_drawn, request):
    if is_drawn:
        request.getfixturevalue("drawn")
    hits = []
    large_gains = 0
    for seed in range(50, 80):
        network = exposed(seed, 6, 2)
        figures = true_importance(network)
        for found in importance(network, 4, 5, method="sampling", tolerance=0.02, seed=seed).components:
            true = figures(found.id)
            for name in ("gain", "birnbaum"):
                margin = getattr(found, f"{name}_error")
                hits.append(abs(getattr(found, name) - true[name]) <= margin + 1e-9)
            if true["gain"] > 0.05:
                large_gains += 1
            assert found.gain == pytest.approx(true["gain"], abs=0.04)
    assert covers_at_its_rate(hits)
    assert large_gains > 10


@pytest.mark.parametrize("is_drawn", [False, True])
@pytest.mark.parametrize(
    "options", [{"method": "sampling", "tolerance": 0.08}, {"tolerance": 0.1}], ids=["sampling", "auto"]
)
@pytest.mark.compiled
def test_the_intervals_of_a_mixture_and_of_its_levels_cover(is_drawn, options, request):
    town = load_example("town", hazards=True)
    exact = quickest_time_distribution(town, 2000)
    if is_drawn:
        request.getfixturevalue("drawn")
    runs = [quickest_time_distribution(town, 2000, seed=seed, workers=1, **options) for seed in range(60)]
    cases = [(exact, runs)]
    for index, given in enumerate(exact.levels):
        cases.append((given.result, [run.levels[index].result for run in runs]))
    for true, estimates in cases:
        chances = [
            (estimate.reliability(deadline), true.reliability(deadline).value)
            for estimate in estimates
            for deadline in (30, 40, 55)
        ]
        assert all(contains(chance.bounds, value, 1e-9) for chance, value in chances)
        assert covers_at_its_rate(contains(chance.interval or chance.bounds, value, 1e-9) for chance, value in chances)
        assert covers_at_its_rate(
            contains(estimate.expected_interval or estimate.expected_bounds, true.expected) for estimate in estimates
        )


def ducts(count):
    """Return roads in parallel, each in a duct of its own: independent after all, so that the flow is binomial."""
    roads = [Component(f"r{index}", "s", "t", [1], transit_time=1) for index in range(count)]
    hazards = [Hazard(f"Duct {index}", [Level("", 0.02, road.id)]) for index, road in enumerate(roads)]
    return Network(roads, "s", "t", hazards=hazards)


@pytest.mark.compiled
@pytest.mark.parametrize("method", ["auto", "sampling"])
def test_thirty_hazards_are_split_on_or_drawn(method):
    many = sfncore.max_flow_distribution(ducts(30), method=method, tolerance=0.01)
    overall, given = many.reliability(29), many.levels[7].result.reliability(29)
    assert overall.value == pytest.approx(0.98**30 + 30 * 0.02 * 0.98**29, abs=0.01)
    assert contains(given.interval or given.bounds, 0.98**29, 0.03)
    assert overall.exact == (method == "auto")  # a flow of 29 is ruled out in every box with two hazards


@pytest.mark.compiled
def test_eight_hazards_are_listed_and_thirty_are_too_many():
    few = sfncore.max_flow_distribution(ducts(8))
    assert few.exact
    assert few.reliability(7).value == pytest.approx(0.98**8 + 8 * 0.02 * 0.98**7)
    with pytest.raises(InputError, match="1,073,741,824 ways"):
        sfncore.max_flow_distribution(ducts(30), method="decomposition")


def test_a_shared_flood_and_its_share_of_the_risk():
    bridges = [Component(name, "s", "t", [0, 5], [0.1, 0.9], transit_time=1) for name in "ab"]
    network = Network(bridges, "s", "t", hazards=[Hazard("Flood", [Level("", 0.02, ["a", "b"])])])
    result = quickest_time_distribution(network, 5)
    assert result.unreachable == pytest.approx(0.02 + 0.98 * 0.01)
    shares = [given.share_of_risk(given.result.reliability(9), result.reliability(9)).value for given in result.levels]
    assert shares == pytest.approx([0.02 / 0.0298, 0.0098 / 0.0298])
    compared = sfncore.compare_networks([network, sfncore.harden(network, "a"), network.with_hazards(())], 5)
    assert [compared.change(variant, 9).value for variant in (1, 2)] == pytest.approx([0.0298, 0.0198])


def test_an_analysis_that_cannot_mix_levels_says_so_and_honours_a_given_one():
    road = Component("road", "s", "t", [4], transit_time=1, max_expansion=1, unit_cost=1)
    network = Network([road], "s", "t", hazards=[Hazard("Flood", [Level("high", 0.1, {"road": {0.5: 0.7, 0: 0.3}})])])
    flooded = network.given({"flood": "HIGH"})
    with pytest.raises(InputError, match="cannot mix"):
        sfncore.path_reliability(network, 4, 3)
    with pytest.raises(InputError, match="cannot mix"):
        sfncore.flow_boundary_points(network, 1, 2)
    with pytest.raises(InputError, match="cannot honour"):
        sfncore.expand_capacity(flooded, 1)
    assert sfncore.path_reliability(flooded, 4, 3).reliability.value == pytest.approx(0.7)
    assert "a day without “Flood”" in sfncore.quickest_flow(network, 8).warnings[0]
    assert [sfncore.quickest_flow(subject, 8).time for subject in (network, flooded)] == [2, 4]


def test_a_junction_with_no_capacity_of_its_own_can_be_closed():
    arcs = [Component("a", "s", "m", [3], transit_time=1), Component("b", "m", "t", [3], transit_time=1)]
    network = Network(
        [*arcs, Component("m", "m", kind="node")], "s", "t", hazards=[Hazard("Fire", [Level("", 0.25, "m")])]
    )
    assert quickest_time_distribution(network, 3).unreachable == 0.25
    first = importance(network, 3, 9).components[0]
    assert (first.id, first.gain) == ("m", pytest.approx(0.25))
