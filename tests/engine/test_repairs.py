"""A state that is solved by repairing the best state's flow has the value that it has when solved from the start."""

import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import oracles
import pytest

import sfncore
from sfncore import Component, Hazard, Level, Network
from sfncore.engine.boxes import storage
from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.jit import unset_flag
from sfncore.engine.problem.encoding import encode_delivery, encode_quickest
from sfncore.engine.problem.solvers import grid_for
from sfncore.engine.sampling import sampler, solving
from sfncore.engine.sampling.box_picker import BoxPicker
from sfncore.engine.sampling.draws import seeds_for
from sfncore.engine.sampling.strata import one_stratum, strata_by_loss
from sfncore.engine.workers.pool import MILLISECOND, threads
from sfncore.model.control import Clock
from sfncore.model.question import Question

SAMPLES = range(40)
FEW_SAMPLES = {"method": "sampling", "tolerance": 0.4, "workers": 1}
ALL_BUT_NEVER = 1e-14
NO_BOXES = storage.empty_branches(0, 0)


@pytest.fixture
def repaired(monkeypatch):
    """Return a list with the number of samples of each slice that is repaired."""
    sizes = []
    draw_and_repair = solving.draw_and_repair

    def counted(*arguments):
        *_, draws, _ = arguments
        sizes.append(len(draws.seeds))
        draw_and_repair(*arguments)

    monkeypatch.setattr(solving, "draw_and_repair", counted)
    return sizes


@pytest.fixture
def always_repairing(monkeypatch):
    """Even the smallest run tries repairs, and finds them quicker."""
    monkeypatch.setattr(solving, "LEAST_COMPONENTS_TO_REPAIR", 1)
    monkeypatch.setattr(solving, "EFFORT_A_DRAW", MILLISECOND)
    monkeypatch.setattr(sampler, "LEAST_SAMPLES_FOR_TRIAL", 0)
    monkeypatch.setattr(sampler, "LEAST_EFFORT_FOR_TRIAL", 0)


def all_but_certainly_in(network, capacity):
    """Return the network in which every sample is the state `capacity`, though each component could be at its best."""
    components = []
    for component in network.components:
        capacities = sorted({capacity[component.id], component.capacities[-1]})
        chances = [1 - ALL_BUT_NEVER, ALL_BUT_NEVER][: len(capacities)]
        components.append(component.with_states(capacities, chances))
    return Network(components, network.source, network.sinks)


@pytest.mark.usefixtures("always_repairing")
@pytest.mark.parametrize("seed", range(30))
def test_a_repaired_state_has_the_time_and_the_flow_of_the_oracle(seed, repaired):
    rng = random.Random(seed)
    network = oracles.random_network(seed, most_states=10_000)
    capacity = {component.id: rng.choice(component.capacities[-2:]) for component in network.components}
    one_state = all_but_certainly_in(network, capacity)
    demand, deadline = rng.randint(1, 12), rng.randint(0, 30)

    times = sfncore.quickest_time_distribution(one_state, demand, **FEW_SAMPLES)
    assert times.percentile(0.01) == times.percentile(0.99) == oracles.quickest_time(network, capacity, demand)
    flows = sfncore.max_flow_distribution(one_state, **FEW_SAMPLES)
    assert flows.expected == oracles.close_to(float(oracles.max_flow(network, capacity)))
    deliveries = sfncore.delivery_distribution(one_state, deadline, **FEW_SAMPLES)
    assert deliveries.expected == oracles.close_to(float(oracles.delivered_by(network, capacity, deadline)))
    assert repaired or times.exact


def streets(seed, side=5, widened_by=0):
    """Return a grid of one-way and two-way streets of mixed widths, some of which take no time."""
    rng = random.Random(seed)
    components = []
    for street in oracles.grid(side).components:
        ways = [(street.tail, street.head, "link")]
        if rng.random() < 0.5:
            ways = [(street.tail, street.head, "arc"), (street.head, street.tail, "arc")]
        for tail, head, kind in ways:
            capacities = [0, rng.randint(1, 4), rng.randint(5, 9) + widened_by]
            time = rng.randint(0, 6)
            id = f"e{len(components)}"
            components.append(Component(id, tail, head, capacities, [0.1, 0.2, 0.7], kind=kind, transit_time=time))
    return Network(components, "(1, 1)", str((side - 1, side - 2)))


def timed(network, *demands):
    amounts = [Decimal(demand) for demand in demands]
    encoding = encode_quickest(network, amounts, grid_for([Question.of(network, amounts[-1])]))
    return encoding.instance()._replace(problem=encoding.problem)


def passing(network, demand, deadline):
    instance = timed(network, demand)
    return instance._replace(problem=instance.problem.passing(deadline))


def delivering(network, deadline):
    return encode_delivery(network, within=(grid_for([Question.of(network, 1)]), deadline)).instance()


QUESTIONS = {
    "one unit": lambda network: timed(network, 1),
    "several demands": lambda network: timed(network, 3, 40, 41, 300),
    "a demand that outlasts every path": lambda network: timed(network, 10**9),
    "a deadline": lambda network: passing(network, 100, 24),
    "a delivery": lambda network: delivering(network, 20),
    "a delivery by a far deadline": lambda network: delivering(network, 10**6),
    "the maximum flow": lambda network: encode_delivery(network).instance(),
    "enough flow": lambda network: encode_delivery(network, Decimal(9)).instance(),
}


def assert_both_ways_agree(instance, strata, boxes=NO_BOXES):
    halt = unset_flag()
    repairer = instance.problem.repairer(instance.space.best_capacities, halt)
    assert repairer is not None
    from_the_start, by_repair = (solving.new_draws(instance, strata, seeds_for(7, SAMPLES), boxes) for _ in range(2))
    solving.solve_draws(instance, halt, from_the_start)
    solving.solve_draws(instance, halt, by_repair, repairer)
    assert len(np.unique(from_the_start.values)) > 1
    assert by_repair.values.tolist() == from_the_start.values.tolist()
    assert by_repair.scores.tolist() == from_the_start.scores.tolist()


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("seed", range(4))
def test_one_repair_after_another_gives_the_same_values_and_scores(seed, question):
    instance = QUESTIONS[question](streets(seed))
    assert_both_ways_agree(instance, strata_by_loss(instance, unset_flag()))


def test_samples_inside_boxes_are_the_same():
    instance = timed(streets(0), 200)
    search = BoxSearch(instance, likeliest_first=True)
    with threads(1) as workers:
        search.run(workers, Clock(), MILLISECOND)
    assert_both_ways_agree(instance, one_stratum(instance), BoxPicker(search.waiting, 3).pick(SAMPLES))


def comparable(result):
    return replace(result, seconds=0).to_dict()


@pytest.mark.compiled
def test_hazards_that_are_drawn_strike_only_their_own_sample(request, repaired):
    network = streets(1)
    ids = [component.id for component in network.components]
    network = network.with_hazards(
        Hazard(f"Duct {duct}", [Level("", 0.2, dict.fromkeys(ids[duct::9], duct % 2 / 2))]) for duct in range(9)
    )
    from_the_start = sfncore.quickest_time_distribution(network, 200, **FEW_SAMPLES)
    assert not repaired
    request.getfixturevalue("always_repairing")
    assert comparable(sfncore.quickest_time_distribution(network, 200, **FEW_SAMPLES)) == comparable(from_the_start)
    assert repaired


def test_large_numbers_are_repaired_unless_they_could_overflow():
    instance = timed(streets(0, widened_by=10**12), 10**18)
    assert_both_ways_agree(instance, one_stratum(instance))
    instance = timed(streets(0, widened_by=10**17), 2 * 10**18)
    assert instance.problem.repairer(instance.space.best_capacities, unset_flag()) is None


@pytest.mark.compiled
def test_a_large_network_is_repaired_and_repeats_on_any_number_of_workers(repaired):
    network = oracles.grid(15, chances=(0.02, 0.08, 0.9))
    alone, shared = (sfncore.quickest_time_distribution(network, 200, tolerance=0.02, workers=n) for n in (1, 3))
    assert comparable(alone) == comparable(shared)
    assert sum(repaired) > alone.samples  # more than half of both runs


@pytest.mark.compiled
def test_repairs_are_left_after_the_trial_where_the_best_state_is_far_off(repaired):
    network = oracles.grid(9, chances=(0.3, 0.3, 0.4))
    result = sfncore.quickest_time_distribution(network, 200, method="sampling", tolerance=0.01, workers=1)
    assert len(repaired) == 1
    assert repaired[0] < result.samples / 10
