"""The states that pass, as a decision diagram with a level for each component.

Which states pass does not depend on their probabilities, so one diagram prices every set under every hazard.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.hardening.choice import Market
from sfncore.engine.jit import Floats, Ints
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space
from sfncore.engine.workers.pool import MILLISECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.masses import IMPOSSIBLE

MOST_LOADS, MOST_NODES = 20_000_000, 3_000_000
FAILS, PASSES = 0, 1  # the two nodes below the last level
Levels = list[Ints]
"""By level, node and state: the node in the next level."""


class Diagram(NamedTuple):
    """Its root is the only node of its first level."""

    components: Ints  # by level
    children: Levels
    chances: list[Floats]  # by level, scenario and state
    weights: Floats  # by scenario
    last: Floats  # by node below the last level: its risk

    def risks(self, hardened: Sequence[bool]) -> list[Floats]:
        """By level, node and scenario, with the levels that are `hardened` in their best state."""
        risks = [np.outer(self.last, np.ones(len(self.weights)))]
        for children, chances, is_hard in list(zip(self.children, self.chances, hardened, strict=True))[::-1]:
            below = risks[-1][children]
            risks.append(below[:, -1] if is_hard else np.einsum("nks,sk->ns", below, chances))
        return risks[::-1]

    def gains(self, hardened: Sequence[bool]) -> Floats:
        """By level: by how much hardening it too would lower the risk."""
        risks, reach, gains = self.risks(hardened), self.weights[np.newaxis], []
        for level, (children, chances) in enumerate(zip(self.children, self.chances, strict=True)):
            gains.append((reach * (risks[level] - risks[level + 1][children[:, -1]])).sum())
            shares = np.eye(chances.shape[1])[[-1]] if hardened[level] else chances
            reach, passed_on = np.zeros_like(risks[level + 1]), reach[:, np.newaxis] * shares.T
            np.add.at(reach, children, passed_on)
        return np.array(gains)


def common_space(market: Market) -> Space:
    """Every capacity that a component has in some scenario, or once hardened. All are equally likely."""
    spaces = [own.space for own in market.scenarios]
    pairs = [np.column_stack([own.component, own.capacity])[own.probability > IMPOSSIBLE] for own in spaces]
    tops = np.column_stack([np.arange(len(market.top)), market.top])[market.everything]
    component, capacity = np.unique(np.vstack([*pairs, tops]), axis=0).T
    counts = np.bincount(component, minlength=len(market.top))
    first_state = np.append(0, np.cumsum(counts)).astype(np.uint32)
    return Space(first_state, component.astype(np.uint32), capacity.copy(), 1 / counts[component], spaces[0].key)


def diagram_of(market: Market, space: Space, workers: Workers, clock: Clock) -> tuple[Diagram | None, int]:
    """None if the clock halts first, or it grows too large. Also the number of solves."""
    search = BoxSearch(Instance(space, market.scenarios[0].problem, keeps_loads=True))
    while not search.finished:
        if clock.halted or sum(own.size for own in search.loads) > MOST_LOADS:
            return None, search.solves
        search.run(workers, clock, 200 * MILLISECOND)
    loads = np.vstack([np.zeros((0, len(market.top)), np.int64), *search.loads])
    capacities = np.split(space.capacity, space.first_state[1:-1])
    needed = [at for at in market.order.tolist() if (loads[:, at] > capacities[at][0]).any()]
    least = np.array([np.searchsorted(capacities[at], loads[:, at]) for at in needed]).reshape(len(needed), len(loads))
    children = _union(least, [len(capacities[at]) for at in needed], clock) if needed else []
    if children is None:
        return None, search.solves
    chances = [np.array([_chances(own.space, at, capacities[at]) for own in market.scenarios]) for at in needed]
    last = np.array([1.0, 0.0] if needed else [float(not len(loads))])
    return Diagram(np.array(needed, np.int64), children, chances, np.array(market.weights), last), search.solves


def _chances(space: Space, component: int, capacities: Ints) -> Floats:
    own = slice(space.first_state[component], space.first_state[component + 1])
    is_possible = space.probability[own] > IMPOSSIBLE
    states = np.searchsorted(capacities, space.capacity[own][is_possible])
    return np.bincount(states, space.probability[own][is_possible], len(capacities)).astype(float)


def _distinct(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, and the place of each row among them. Far quicker than `unique` along an axis."""
    keys, base = rows[:, 0], int(rows.max()) + 1
    for column in rows.T[1:]:
        if (int(keys.max()) + 1) * base >= 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return rows[firsts], places


def _union(least: Ints, sizes: Sequence[int], clock: Clock) -> Levels | None:
    """Of the states at or above each flow's `least` ones, which are by level and flow. They are joined in pairs."""
    least = _distinct(least.T)[0].T
    levels, roots, failing = Levels(), np.full(least.shape[1], PASSES), FAILS
    for own, size in list(zip(least, sizes, strict=True))[::-1]:
        rows = np.where(np.arange(size) >= own[:, np.newaxis], roots[:, np.newaxis], failing)
        nodes, places = _distinct(np.vstack([rows, np.full(size, failing)]))
        levels, roots, failing = [nodes, *levels], places[:-1], places[-1]
    while len(levels[0]) > 1:
        if clock.halted or sum(map(len, levels)) > MOST_NODES:
            return None
        levels, roots = _either(levels, np.append(roots, roots[-1:])[: len(roots) + len(roots) % 2].reshape(-1, 2))
    return levels


def _either(levels: Levels, pairs: Ints) -> tuple[Levels, Ints]:
    """For each pair of roots, one that passes where either does."""
    steps = []
    for children in levels:
        pairs, places = _distinct(np.sort(children[pairs].transpose(0, 2, 1).reshape(-1, 2), axis=1))
        steps.append(places.reshape(-1, children.shape[1]))
    joined, nodes = Levels(), pairs.max(axis=1)
    for step in steps[::-1]:
        children, nodes = _distinct(nodes[step])
        joined.insert(0, children)
    return joined, nodes
