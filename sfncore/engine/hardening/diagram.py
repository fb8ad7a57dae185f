"""Build a decision diagram of the states that pass, with a level for each component.

Which states pass does not depend on their probabilities, so one diagram prices every set under every hazard. The box
search finds flows that pass. A state passes if it can carry one of them, so the diagram is the union over those flows.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.hardening.problem import HardeningProblem
from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space
from sfncore.engine.workers.pool import MILLISECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.masses import IMPOSSIBLE

MOST_LOADS = 20_000_000  # flows times components
LOADS_A_SECOND = 2_000_000  # that can be joined into a diagram, at best
MOST_NODES = 3_000_000
EFFORT_BETWEEN_CHECKS = 100 * MILLISECOND
LARGEST_KEY = 2**62

Levels = list[Ints]
"""These give, by level, node and state, the node in the next level."""


class Terminal(IntEnum):
    """These are the two nodes below the last level. The greater of two terminals is their union."""

    FAILS = 0
    PASSES = 1


class Diagram(NamedTuple):
    """A diagram leads from its root, the only node of its first level, to a terminal, by each component's state.

    Attributes
    ----------
    components
        By level. Those that make no difference have no level.
    children
        By level, node and state: the node in the next level. The last state is the best.
    chances
        By level, scenario and state.
    weights
        By scenario.
    terminal_risks
        By node below the last level: 1 if it fails, and 0 if it passes.
    """

    components: Ints
    children: Levels
    chances: list[Floats]
    weights: Floats
    terminal_risks: Floats

    def risk(self, hardened: Mask) -> float:
        """Return the chance of failing, with the levels that are `hardened` in their best state."""
        root_risks = self._node_risks(hardened)[0][0]
        return float(root_risks @ self.weights)

    def reliability(self, hardened: Mask) -> float:
        """Return the chance of passing. It is summed directly, since ``1 - risk`` would lose a tiny one."""
        return self._replace(terminal_risks=1 - self.terminal_risks).risk(hardened)

    def gains(self, hardened: Mask) -> Floats:
        """Return, by level, by how much hardening it too would lower the risk."""
        risks = self._node_risks(hardened)
        reach = self.weights[np.newaxis]  # by node and scenario
        gains = []
        for level, (children, chances) in enumerate(zip(self.children, self.chances, strict=True)):
            risks_if_hardened = risks[level + 1][children[:, -1]]
            gains.append((reach * (risks[level] - risks_if_hardened)).sum())
            state_chances = chances
            if hardened[level]:
                state_chances = np.zeros_like(chances)
                state_chances[:, -1] = 1.0
            passed_on = reach[:, np.newaxis] * state_chances.T
            reach = np.zeros_like(risks[level + 1])
            np.add.at(reach, children, passed_on)
        return np.array(gains)

    def _node_risks(self, hardened: Mask) -> list[Floats]:
        """Return the chance of failing by level, node and scenario."""
        from_the_bottom = [np.outer(self.terminal_risks, np.ones(len(self.weights)))]
        for level in reversed(range(len(self.children))):
            below = from_the_bottom[-1][self.children[level]]  # by node, state and scenario
            if hardened[level]:
                from_the_bottom.append(below[:, -1])
            else:
                from_the_bottom.append(np.einsum("nks,sk->ns", below, self.chances[level]))
        return from_the_bottom[::-1]


def common_space(problem: HardeningProblem) -> Space:
    """Return every capacity that a component has in some scenario of a `problem`, or once hardened.

    All are equally likely.
    """
    spaces = [scenario.space for scenario in problem.scenarios]
    pairs = [np.column_stack([space.component, space.capacity])[space.probability > IMPOSSIBLE] for space in spaces]
    pairs.append(np.column_stack([np.arange(problem.components), problem.hardened_capacity])[problem.everything])
    component, capacity = np.unique(np.vstack(pairs), axis=0).T
    counts = np.bincount(component, minlength=problem.components)
    return Space(
        first_state=np.append(0, np.cumsum(counts)).astype(np.uint32),
        component=component.astype(np.uint32),
        capacity=capacity.copy(),
        probability=1 / counts[component],
        key=spaces[0].key,
    )


def build_diagram(
    problem: HardeningProblem, space: Space, workers: Workers, clock: Clock
) -> tuple[Diagram | None, int]:
    """Return the diagram of the states that pass, and the number of solves that were spent on it.

    Parameters
    ----------
    problem
        Its components must be independent within each scenario.
    space
        Its `common_space`.
    workers
        They search the boxes.
    clock
        The diagram is None if this halts first, as it is if it grows too large.
    """
    search = BoxSearch(Instance(space, problem.scenarios[0].problem, keeps_loads=True))
    most_loads = min(MOST_LOADS, LOADS_A_SECOND * clock.left)
    while not search.finished:
        if clock.halted or sum(loads.size for loads in search.loads) > most_loads:
            return None, search.solves
        search.run(workers, clock, EFFORT_BETWEEN_CHECKS)
    loads = np.vstack([np.zeros((0, problem.components), np.int64), *search.loads])
    return _diagram_of_flows(problem, space, loads, clock), search.solves


def _diagram_of_flows(problem: HardeningProblem, space: Space, loads: Ints, clock: Clock) -> Diagram | None:
    """Return the diagram of the states that can carry one of some flows, whose `loads` are by flow and component."""
    capacities = np.split(space.capacity, space.first_state[1:-1])
    weights = np.array(problem.weights)
    needed = [
        component for component in problem.order.tolist() if (loads[:, component] > capacities[component][0]).any()
    ]
    if not needed:  # every state passes or, if there is no flow, none does
        risk = 0.0 if len(loads) else 1.0
        return Diagram(np.zeros(0, np.int64), [], [], weights, np.array([risk]))

    least_states = np.array([np.searchsorted(capacities[component], loads[:, component]) for component in needed])
    children = _union_of_flows(least_states, [len(capacities[component]) for component in needed], clock)
    if children is None:
        return None
    chances = [
        np.array([_chances(scenario.space, component, capacities[component]) for scenario in problem.scenarios])
        for component in needed
    ]
    terminal_risks = np.zeros(len(Terminal))
    terminal_risks[Terminal.FAILS] = 1.0
    return Diagram(np.array(needed, np.int64), children, chances, weights, terminal_risks)


def _chances(space: Space, component: int, capacities: Ints) -> Floats:
    """Return the chance that a component has each of these `capacities`, in one scenario's `space`."""
    states = slice(space.first_state[component], space.first_state[component + 1])
    is_possible = space.probability[states] > IMPOSSIBLE
    places = np.searchsorted(capacities, space.capacity[states][is_possible])
    return np.bincount(places, space.probability[states][is_possible], len(capacities)).astype(float)


def _distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """Return the distinct rows, and each row's place among them. It is far quicker than `unique` along an axis."""
    base = int(rows.max()) + 1
    keys = rows[:, 0]
    for column in rows.T[1:]:
        if (int(keys.max()) + 1) * base >= LARGEST_KEY:
            _, keys = np.unique(keys, return_inverse=True)
        keys = keys * base + column
    _, first_rows, places = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first_rows], places


def _union_of_flows(least_states: Ints, state_counts: Sequence[int], clock: Clock) -> Levels | None:
    """Return the diagram of the states at or above some flow's `least_states`, which are by level and flow.

    Each flow starts with a root of its own, and the roots are joined in pairs until one is left. The result is None if
    the clock halts or there are too many nodes.
    """
    distinct_flows, _ = _distinct_rows(least_states.T)
    levels, roots = _root_for_each_flow(distinct_flows.T, state_counts)
    while len(levels[0]) > 1:
        if clock.halted or sum(len(nodes) for nodes in levels) > MOST_NODES:
            return None
        if len(roots) % 2:
            roots = np.append(roots, roots[-1])
        levels, roots = _join_pairs(levels, roots.reshape(-1, 2))
    return levels


def _root_for_each_flow(least_states: Ints, state_counts: Sequence[int]) -> tuple[Levels, Ints]:
    """Return a diagram with shared nodes, and for each flow the root from which the states that carry it pass."""
    levels: Levels = []
    roots = np.full(least_states.shape[1], Terminal.PASSES.value)
    failing_node = Terminal.FAILS.value  # of the level below: the one from which every state fails
    for level in reversed(range(len(state_counts))):
        carries = np.arange(state_counts[level]) >= least_states[level][:, np.newaxis]  # by flow and state
        children = np.where(carries, roots[:, np.newaxis], failing_node)
        nodes, places = _distinct_rows(np.vstack([children, np.full(state_counts[level], failing_node)]))
        levels.insert(0, nodes)
        roots, failing_node = places[:-1], places[-1]
    return levels, roots


def _join_pairs(levels: Levels, pairs: Ints) -> tuple[Levels, Ints]:
    """Return a new diagram, and for each pair of old roots a new one that passes where either of them does."""
    # Going down, find the pairs of old nodes that are reached together.
    next_pairs = []  # by level, pair and state
    for children in levels:
        child_pairs = children[pairs].transpose(0, 2, 1).reshape(-1, 2)
        pairs, places = _distinct_rows(np.sort(child_pairs, axis=1))
        next_pairs.append(places.reshape(-1, children.shape[1]))

    # Going up, give each pair a new node. Pairs whose children are the same share one.
    joined: Levels = []
    node_of_pair = pairs.max(axis=1)
    for next_pair in reversed(next_pairs):
        children, node_of_pair = _distinct_rows(node_of_pair[next_pair])
        joined.insert(0, children)
    return joined, node_of_pair
