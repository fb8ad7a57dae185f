"""Check weak links, hardening, what-ifs and sizing under curves and timed strikes, against a time-expanded network."""

import functools
import itertools
import math
import random
from collections import defaultdict

import clock_oracle
import oracles
import pytest
from few_draws import limit_draws
from standstill import time_stands_still  # noqa: F401

from sfncore import Component, Hazard, Level, Network, importance, invest
from sfncore.engine.hardening import remainder
from sfncore.engine.hardening.set_search import SetSearch

GENEROUS = 10_000  # a deadline that only asks whether the share gets out at all


def random_timed_town(seed):
    """Return a town with curves, timed strikes or both. Some have one source, and some roads are struck both ways."""
    rng = random.Random(seed)
    town = oracles.random_town(seed, most_states=6)
    if seed % 5 == 4:
        town = town.with_places({town.sources[0]: 8}, dict.fromkeys(town.sinks))
    if seed % 2:
        town = clock_oracle.with_random_curves(seed, town)
    if seed % 10 in (3, 9):
        return town
    town = clock_oracle.with_random_strikes(seed, town, most_struck=5, latest=5)
    if seed % 3 == 0:
        timed = sorted(town.struck)
        town = town.with_hazards(
            [*town.hazards, Hazard("Quake", [Level("", rng.choice((0.4, 1)), [rng.choice(timed)])])]
        )
    return town


class TimedCase:
    """A random question comes with the oracle's times for any set of hardened components."""

    def __init__(self, seed, network, most_for_sale=5):
        rng = random.Random(seed)
        self.network = network
        self.share = rng.choice((1, 1, 0.75))
        self.warning = rng.choice((0, 0, 2))
        self._times = {}
        best = {component.id: component.capacities[-1] for component in self.network.components}
        self.deadline = min(self.time_on(clock_oracle.Day(best, {})), 50) + rng.choice((0, 2, GENEROUS))
        fallible = [c.id for c in self.network.components if len(c.capacities) > 1 or c.id in self.network.struck]
        self.costs = {id: rng.choice((1, 1, 2, 3)) for id in rng.sample(fallible, min(most_for_sale, len(fallible)))}
        self.budget = rng.choice((1, 3, 5))
        self.options = {"deadline": self.deadline, "share": self.share, "warning": self.warning}

    def time_on(self, day):
        key = repr((sorted(day.capacity.items()), sorted(day.strikes.items())))
        if key not in self._times:
            self._times[key] = clock_oracle.evacuation_time(self.network, day, self.share, self.warning)
        return self._times[key]

    def times(self, hardened=(), at_worst=()):
        """Return the probability of each time, with some components hardened and some in their own worst state."""
        held = {id: self.network[id].capacities[-1] for id in hardened}
        held |= {id: self.network[id].capacities[0] for id in at_worst}
        masses = defaultdict(float)
        for day, chance in clock_oracle.days(self.network):
            strikes = {id: rows for id, rows in day.strikes.items() if id not in hardened}
            masses[self.time_on(clock_oracle.Day(day.capacity | held, strikes))] += chance
        return masses

    def chance(self, hardened=(), at_worst=()):
        return math.fsum(chance for time, chance in self.times(hardened, at_worst).items() if time <= self.deadline)

    @functools.cached_property
    def best_affordable(self):
        """Return the greatest chance within the budget, and the least that it costs."""
        sets = (ids for size in range(len(self.costs) + 1) for ids in itertools.combinations(self.costs, size))
        priced = sorted((sum(self.costs[id] for id in ids), ids) for ids in sets)
        ceiling = self.chance(self.costs)
        best_chance, least_cost = self.chance(), 0
        for cost, ids in priced:
            if cost > self.budget or best_chance > ceiling - 1e-12:
                break
            if self.chance(ids) > best_chance + 1e-12:
                best_chance, least_cost = self.chance(ids), cost
        return best_chance, least_cost

    def investment(self, **options):
        return invest(self.network, budget=self.budget, costs=self.costs, **self.options, **options)


@functools.cache
def timed_case(seed):
    return TimedCase(seed, random_timed_town(seed))


def mean_time(masses):
    finite = {time: chance for time, chance in masses.items() if time < math.inf and chance}
    return sum(time * chance for time, chance in finite.items()) / sum(finite.values()) if finite else None


@pytest.fixture
def drawn_hazards(monkeypatch):
    """Have the hazards drawn with each sample, as if they had too many combinations to list."""
    monkeypatch.setattr("sfncore.engine.methods.mixture._is_listed", lambda *_: False)
    monkeypatch.setattr("sfncore.engine.problem.encoding.FEW_SCENARIOS", 0)


@pytest.mark.parametrize("is_one_state", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_each_gain_is_that_of_hardening(seed, is_one_state):
    case = TimedCase(seed, swamped_town(seed)) if is_one_state else timed_case(seed)
    result = importance(case.network, **case.options)
    assert result.exact
    assert result.reliability.value == oracles.close_to(case.chance())
    rated = {component.id for component in case.network.components if component.carries} | case.network.struck
    assert sorted(found.id for found in result.components) == sorted(rated)
    today = mean_time(case.times())
    for found in result.components:
        at_best = case.chance([found.id])
        assert found.gain == oracles.close_to(at_best - case.chance())
        assert found.birnbaum == oracles.close_to(at_best - case.chance(at_worst=[found.id]))
        if today is not None:
            assert found.time_saved == oracles.close_to(today - mean_time(case.times([found.id])), 1e-9)


@pytest.mark.compiled
@pytest.mark.parametrize("is_drawn", [False, True])
def test_sampled_gains_are_within_their_margins(is_drawn, request):
    if is_drawn:
        request.getfixturevalue("drawn_hazards")
    hits = []
    for seed in range(12):
        case = timed_case(seed)
        result = importance(case.network, **case.options, method="sampling", tolerance=0.05, seed=seed)
        for found in result.components:
            gain = case.chance([found.id]) - case.chance()
            assert abs(found.gain - gain) <= 2 * found.gain_error + 1e-9, (seed, found, gain)
            if gain > 1e-9:
                hits.append(abs(found.gain - gain) <= found.gain_error + 1e-9)
    assert oracles.covers_at_its_rate(hits)


@pytest.mark.parametrize("seed", range(16))
def test_the_chosen_set_is_the_best(seed):
    case = timed_case(seed)
    found = case.investment()
    best_chance, least_cost = case.best_affordable
    assert found.optimal
    assert found.reliability.value == oracles.close_to(best_chance)
    assert case.chance(found.chosen) == oracles.close_to(best_chance)
    assert found.cost == least_cost
    assert found.ceiling.value == oracles.close_to(case.chance(case.costs))


@pytest.mark.compiled
@pytest.mark.parametrize("is_drawn", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_set_chosen_on_samples_is_about_the_best(seed, is_drawn, monkeypatch, request):
    if is_drawn:
        request.getfixturevalue("drawn_hazards")
    limit_draws(monkeypatch, draws=1_000, width=0.07)
    monkeypatch.setattr(remainder, "MOST_EFFORT", 0)  # or boxes would leave nothing to sample
    case = timed_case(seed)
    found = case.investment(method="sampling")
    best_chance, _ = case.best_affordable
    assert case.chance(found.chosen) >= best_chance - 0.03
    assert found.reliability.value == pytest.approx(case.chance(found.chosen), abs=0.07)
    assert found.upper_bound >= best_chance - 0.03


def swamped_town(seed):
    """Return a town of certain roads, nearly all of which a certain wave narrows or closes early."""
    rng = random.Random(seed)
    town = oracles.random_town(seed, most_states=1)
    after = defaultdict(dict)
    for component in rng.choices(town.components, k=2 * len(town.components)):
        after[rng.randint(0, 6)][component.id] = rng.choice((0, 0, 0.5))
    return clock_oracle.with_random_curves(seed, town).with_hazards([Hazard("Wave", [Level("", 1, after=after)])])


@pytest.mark.parametrize("seed", range(16))
def test_the_cheapest_rescue_of_one_state_is_proved_by_its_cuts(seed):
    case = TimedCase(seed, swamped_town(seed), most_for_sale=7)
    case.budget = 20
    found = case.investment(method="sampling")
    best_chance, least_cost = case.best_affordable
    assert (found.reliability.value, found.cost) == (best_chance, least_cost)
    assert case.chance(found.chosen) == best_chance
    assert found.optimal


def two_shore_roads(stretches):
    """Return a town with a short and a long road to safety. A wave closes both before most people are ready."""
    roads = []
    for name, count in (("short", stretches), ("long", 2 * stretches)):
        nodes = ["s", *(f"{name}{number}" for number in range(1, count)), "t"]
        for number, (tail, head) in enumerate(itertools.pairwise(nodes)):
            roads.append(Component(f"{name} {number}", tail, head, [10], transit_time=1))
    wave = Hazard("Wave", [Level("", 1, after={5: [road.id for road in roads]})])
    return Network(roads, "s", "t", hazards=[wave])


def test_a_whole_route_is_suggested_without_a_search_of_cuts(monkeypatch):
    monkeypatch.setattr(SetSearch, "grow_greedily", lambda *_: iter(()))
    monkeypatch.setattr(SetSearch, "improve", lambda _, best, budget: (best, False))
    asked = {"demand": 20, "deadline": GENEROUS, "ready": "4:0% 8:100%", "method": "sampling"}
    found = invest(two_shore_roads(6), budget=30, **asked)
    assert sorted(found.chosen) == [f"short {number}" for number in range(6)]
    too_poor = invest(two_shore_roads(6), budget=5, target=0.99, **asked)
    assert (too_poor.chosen, too_poor.for_target.cost) == ((), 6)
