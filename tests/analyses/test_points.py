"""Check quickest paths, boundary points and projects against enumeration."""

import itertools
import math
import random
from operator import le

import oracles
import pytest
from oracles import close_to
from standstill import time_stands_still  # noqa: F401

import sfncore
from sfncore import Activity, BoundaryPoints, InputError, Part, Project, between_reliability, path_reliability
from sfncore.analyses.one_path import candidates
from sfncore.analyses.one_path.nearby import path_reliability_table
from sfncore.engine.sweeps import boundary_points as union
from sfncore.engine.sweeps import project as schedule
from sfncore.examples import DATA
from sfncore.model.results.time_distribution import with_all_routes


@pytest.mark.parametrize("seed", range(40))
def test_one_path(seed):
    network = oracles.random_network(seed)
    demand = 2 + seed % 4
    deadline = 4 + seed % 5
    table = path_reliability_table(network, demand, [deadline, deadline + 3], [None, 1, 2])
    for rate, row in zip((None, 1, 2), table, strict=True):
        expected = oracles.distribution(
            network, lambda state, rate=rate: oracles.one_path_suffices(network, state, demand, deadline, rate)
        )
        for method in ("disjoint", "inclusion-exclusion"):
            found = path_reliability(network, demand, deadline, rate, method=method)
            assert found.reliability.value == close_to(expected.get(1, 0))
        assert row[0].value == close_to(expected.get(1, 0))
    together = with_all_routes(sfncore.quickest_time_distribution(network, demand), deadline)
    assert together.value >= table[0][0].value - 1e-12


def test_hassans_paths_and_points():
    result = path_reliability(sfncore.load_example("hassan8"), 8, 9, 2)
    assert len(result.paths) == 6
    assert result.lower_points == [{"a1": 2, "a2": 2, "a6": 2}, {"a3": 2, "a6": 2}]


@pytest.mark.parametrize("seed", range(25))
def test_the_fastest_path_is_given_when_none_is_in_time(seed, monkeypatch):
    monkeypatch.setattr(candidates, "FEW_MOVES", 0)  # as in a network with too many paths to list
    network = oracles.random_network(seed)
    best = {component.id: component.possible[-1] for component in network.components}
    fastest = next((time for time in range(99) if oracles.one_path_suffices(network, best, 7, time, None)), None)
    assert [path.time for path in path_reliability(network, 7, 0).paths] == ([fastest] if fastest else [])


def test_too_many_paths_are_refused_and_a_deadline_prunes_them():
    network = oracles.grid(9)
    assert path_reliability(network, 2, 23).exact
    with pytest.raises(InputError, match="Too many paths"):
        path_reliability(network, 2, 500)


def random_points(seed, components=5, most=5):
    rng = random.Random(seed)
    parts = [Part(f"p{k}", *oracles.random_states(rng)) for k in range(components)]
    lower = [[rng.choice((0, 0, 0, 0, 1, 2, 2.5)) for _ in parts] for _ in range(rng.randint(0, most))]
    fewest_upper = 0 if lower else 1
    upper = [[rng.choice((1, 3, 5, 5, 9)) for _ in parts] for _ in range(rng.randint(fewest_upper, most))]
    return BoundaryPoints(parts, lower, upper)


def enumerated(points):
    """Return the chance of a state between the points, from every state."""
    return sum(
        chance
        for state, chance in oracles.states(points.parts)
        if (not points.lower or any(all(map(le, low, state.values())) for low in points.lower))
        and (not points.upper or any(all(map(le, state.values(), high)) for high in points.upper))
    )


@pytest.mark.parametrize("seed", range(50))
def test_between_by_every_method(seed):
    points = random_points(seed)
    for method in ("disjoint", "paper", "paper-upper", "paper-lower"):
        assert between_reliability(points, method=method).reliability.value == close_to(enumerated(points)), method


def test_hundreds_of_points(monkeypatch):
    rng = random.Random(1)
    parts = [Part(f"p{k}", [0, 1, 2], [0.2, 0.3, 0.5]) for k in range(8)]
    lower, upper = (rng.sample([p for p in itertools.product(range(3), repeat=8) if sum(p) == k], 200) for k in (6, 11))
    points = BoundaryPoints(parts, lower, upper)
    expected = enumerated(points)
    assert between_reliability(points).reliability.value == close_to(expected)
    with pytest.raises(InputError, match=r"2\^200"):
        between_reliability(points, method="paper")
    monkeypatch.setattr(union, "MOST_CASES", 30)
    cramped = between_reliability(points)
    assert not cramped.exact
    assert cramped.reliability.bounds[0] < expected < cramped.reliability.bounds[1]


def test_the_papers_terms():
    points = sfncore.read_boundary_points(DATA / "five_components.csv", DATA / "five_points.csv")
    result = between_reliability(points, method="paper")
    assert result.direction == "upper"
    assert [term.sign * term.probability for term in result.terms] == close_to([0.6265, 0.63894, -0.4865])


@pytest.mark.parametrize(
    ("name", "low", "high", "expected"),  # the chances are from the reference cases
    [("bridge6", 2, 3, 0.2716575 + 0.407295), ("relays", 3.5, 5, 0.010575617472 + 0.010924808328)],
)
def test_points_from_a_network(name, low, high, expected):
    points = sfncore.flow_boundary_points(sfncore.load_example(name), low, high)
    assert enumerated(points) == close_to(expected)
    assert not any(
        all(map(le, a, b)) for family in (points.lower, points.upper) for a, b in itertools.permutations(family, 2)
    )


def random_project(seed):
    rng, activities = random.Random(seed), []
    for index in range(rng.randint(1, 7)):
        count = rng.randint(1, 3)
        weights = [rng.randint(0, 4) for _ in range(count - 1)] + [1]
        durations = sorted(rng.sample([0, 1, 2.5, 4, 6, 9], count))
        costs = sorted((rng.randint(1, 9) / 10 for _ in durations), reverse=True)
        before = [other.id for other in activities if rng.random() < 0.35]
        activities.append(Activity(f"a{index}", durations, costs, [w / sum(weights) for w in weights], before))
    return activities, Project(rng.sample(activities, len(activities)))


def outcomes(activities):
    """Yield the time, the cost and the chance of each outcome that can happen."""
    for picks in itertools.product(*(range(len(activity.durations)) for activity in activities)):
        ends = {}
        for activity, pick in zip(activities, picks, strict=True):
            ends[activity.id] = max((ends[id] for id in activity.predecessors), default=0) + activity.durations[pick]
        pairs = list(zip(activities, picks, strict=True))
        if chance := math.prod(a.probabilities[k] for a, k in pairs):
            yield max(ends.values()), sum(a.costs[k] for a, k in pairs), chance


@pytest.mark.parametrize("seed", range(30))
def test_project(seed):
    activities, project = random_project(seed)
    every = list(outcomes(activities))
    result = sfncore.project_distribution(project)

    def chance_within(deadline, budget):
        return sum(chance for time, cost, chance in every if time <= deadline and cost <= budget)

    for deadline, budget, _ in random.Random(seed).choices(every, k=4):
        expected = chance_within(deadline, budget)
        assert result.reliability(deadline, budget).value == close_to(expected)
        assert enumerated(sfncore.project_boundary_points(project, deadline, budget)) == close_to(expected)
    enough = [cost for _, cost, _ in every if chance_within(deadline, cost) >= 0.5 - 1e-12]
    assert result.least_budget(deadline, 0.5) == min(map(float, enough), default=None)


@pytest.mark.compiled
def test_the_papers_least_budget_and_the_sampled_fallback(monkeypatch):
    factory = sfncore.read_project(DATA / "factory.csv")
    assert sfncore.project_distribution(factory).least_budget(135, 0.9, step=2000) == 116_000
    monkeypatch.setattr(schedule, "MOST_WORK", 100)
    sampled = sfncore.project_distribution(factory)
    low, high = sampled.reliability(135, 116_000).interval
    assert not sampled.exact
    assert low < 0.900869 < high < low + 0.001


def test_cycles_and_unknown_predecessors_are_named():
    with pytest.raises(InputError) as caught:
        sfncore.read_project(b"id,predecessors,duration\na,b,1\nb,a,1\nc,zz,1\n")
    assert "“a” → “b” → “a”" in str(caught.value)
    assert "Row 4, column predecessors: “c” waits for “zz”" in str(caught.value)


def test_a_quantile_at_an_exact_tie_is_the_lower_value():
    activity = sfncore.Activity("a", [1, 2, 3, 4], [10, 20, 30, 40], [0.1, 0.7, 0.1, 0.1])
    result = sfncore.project_distribution(sfncore.Project([activity]))
    assert [result.quantiles(share) for share in (0.1, 0.8, 0.9, 0.91)] == [(1, 10), (2, 20), (3, 30), (4, 40)]
