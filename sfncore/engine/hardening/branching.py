"""Find the best set for a budget, by branch and bound down the levels of a decision diagram.

The bound lets the levels that are still open be chosen anew for each scenario, and for each outcome of those above.
No single choice can do better than that, and dynamic programming gives it for every node and remaining budget at once.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sfncore.engine.hardening.diagram import Diagram
from sfncore.engine.hardening.problem import LEAST_COST, NOT_FOR_SALE, TIE, ranked_sets
from sfncore.engine.jit import Floats, Ints, Mask, inlined, kernel
from sfncore.model.control import Clock

MOST_CELLS = 64  # into which the budget is divided for the bounds
LEAST_CELLS = 4
MOST_BOUNDS = 20_000_000  # cells times nodes times scenarios
WORK_A_CALL = 10_000_000  # between looks at the clock
ABOVE_ANY_RISK = 2.0
NOT_BOUNDED = -1  # in place of the number of decisions tried at a level that has only just been reached


class Decision(IntEnum):
    """A `Decision` says what is done with the component of one level."""

    LEAVE = 0
    HARDEN = 1


DECISIONS = len(Decision)


class _FlatDiagram(NamedTuple):
    """A `_FlatDiagram` is a diagram as the kernel needs it, with its nodes numbered through all levels.

    An *entry* is a node in one scenario, and has the number ``node * scenarios + scenario``.
    """

    first_node: Ints  # by level, and two more for the terminal nodes
    child: Ints  # by node and state
    chance: Floats  # by level, state and scenario
    states: Ints  # by level: how many there are
    cost: Ints  # by level
    least_risk: Floats  # by cell of the budget left, and entry: no choice for the levels below leaves less
    cell_width: int
    budget: int


class _SearchState(NamedTuple):
    """A `_SearchState` says where the depth-first search stands, so that it can be paused."""

    level: Ints  # a single number, which is below zero once the search has ended
    reach: Floats  # by entry: the probability of reaching it, with the decisions taken above
    spent: Ints  # by level: on the levels above it
    decision: Ints  # by level
    tried: Ints  # by level: how many of its decisions
    bounds: Floats  # by level and decision: on the risk
    best_decision: Ints  # by level
    best_risk: Floats  # a single number
    best_cost: Ints  # a single number


class BestSet(NamedTuple):
    """A `BestSet` holds the best set that was found for a budget."""

    hardened: Mask  # by level
    is_proved: bool
    least_risk: float  # no affordable set leaves less


@inlined
def _descend(diagram: _FlatDiagram, search: _SearchState, level: int, decision: int) -> None:
    """Pass the probability of reaching each node of a level on to the next level, given the decision for it."""
    scenarios = diagram.chance.shape[2]
    best_state = diagram.states[level] - 1
    is_hardened = decision == Decision.HARDEN.value
    worst_state = best_state if is_hardened else 0
    for entry in range(diagram.first_node[level + 1] * scenarios, diagram.first_node[level + 2] * scenarios):
        search.reach[entry] = 0.0
    for node in range(diagram.first_node[level], diagram.first_node[level + 1]):
        for state in range(worst_state, best_state + 1):
            child = diagram.child[node, state]
            for scenario in range(scenarios):
                chance = 1.0 if is_hardened else diagram.chance[level, state, scenario]
                passed_on = chance * search.reach[np.uint64(node * scenarios + scenario)]
                search.reach[np.uint64(child * scenarios + scenario)] += passed_on
    search.spent[level + 1] = search.spent[level]
    if is_hardened:
        search.spent[level + 1] += diagram.cost[level]


@inlined
def _bound(diagram: _FlatDiagram, search: _SearchState, level: int, budget: int) -> float:
    """Return a risk that no choice for this level and those below can better, within a total of `budget`."""
    if budget < search.spent[level]:
        return np.inf
    scenarios = diagram.chance.shape[2]
    cell = (budget - search.spent[level]) // diagram.cell_width
    first_entry = np.uint64(diagram.first_node[level] * scenarios)
    end_entry = np.uint64(diagram.first_node[level + 1] * scenarios)
    risk = 0.0
    for entry in range(first_entry, end_entry):
        risk += search.reach[entry] * diagram.least_risk[cell, entry]
    return risk


@inlined
def _bound_decisions(diagram: _FlatDiagram, search: _SearchState, level: int) -> None:
    """Bound the risk after each decision for a level. One that cannot be afforded gets infinity."""
    for decision in range(DECISIONS):
        search.bounds[level, decision] = np.inf
        if decision == Decision.LEAVE.value or 0 <= diagram.cost[level] <= diagram.budget - search.spent[level]:
            _descend(diagram, search, level, decision)
            search.bounds[level, decision] = _bound(diagram, search, level + 1, diagram.budget)
    search.tried[level] = 0


@inlined
def _next_decision(search: _SearchState, level: int) -> int:
    """Return the decision to try next at a level: first the one with the lower bound, or in a tie the free one."""
    leave, harden = Decision.LEAVE.value, Decision.HARDEN.value
    prefers_hardening = search.bounds[level, harden] < search.bounds[level, leave] * (1 - TIE)
    if search.tried[level] == 0:
        return harden if prefers_hardening else leave
    return leave if prefers_hardening else harden


@kernel
def _search(diagram: _FlatDiagram, search: _SearchState, work: int) -> None:
    """Continue the depth-first search for so much `work`. It looks for the least risk, and then the least cost."""
    levels = len(diagram.cost)
    level = search.level[0]
    while level >= 0 and work > 0:
        work -= 20 + 4 * (diagram.first_node[level + 1] - diagram.first_node[level]) * diagram.chance.shape[2]
        if search.tried[level] == NOT_BOUNDED:
            _bound_decisions(diagram, search, level)
        if search.tried[level] == DECISIONS:
            level -= 1
            continue

        decision = _next_decision(search, level)
        search.tried[level] += 1
        risk = search.bounds[level, decision]
        highest_tie = search.best_risk[0] * (1 + TIE)
        if risk > highest_tie:
            continue
        _descend(diagram, search, level, decision)
        # A branch that can only tie with the best set is worth following if it may do so for less money.
        can_only_tie = risk >= search.best_risk[0] * (1 - TIE)
        if can_only_tie and _bound(diagram, search, level + 1, search.best_cost[0] - 1) > highest_tie:
            continue

        search.decision[level] = decision
        if level + 1 < levels:
            level += 1
            search.tried[level] = NOT_BOUNDED
        else:
            search.best_risk[0] = risk
            search.best_cost[0] = search.spent[levels]
            for decided in range(levels):
                search.best_decision[decided] = search.decision[decided]
    search.level[0] = level


def _least_risks(diagram: Diagram, costs: Ints, cells: int) -> Floats:
    """Return the bounds by cell of the budget left and entry. The `costs` are in cells, rounded down."""
    scenarios = len(diagram.weights)
    terminal_risks = diagram.terminal_risks
    below: Floats = np.broadcast_to(terminal_risks[:, np.newaxis], (cells, len(terminal_risks), scenarios))
    from_the_bottom = [below]
    for level in reversed(range(len(costs))):
        children, cost = diagram.children[level], costs[level]
        risks = np.zeros((cells, len(children), scenarios))
        for state, chances in enumerate(diagram.chances[level].T):
            risks += below[:, children[:, state]] * chances
        if 0 <= cost < cells:
            if_hardened = below[: cells - cost, children[:, -1]]
            np.minimum(risks[cost:], if_hardened, out=risks[cost:])
        from_the_bottom.append(risks)
        below = risks
    return np.ascontiguousarray(np.concatenate(from_the_bottom[::-1], axis=1).reshape(cells, -1))


def can_search(diagram: Diagram) -> bool:
    """Return whether the bounds for a `diagram` fit in memory."""
    nodes = sum(len(children) for children in diagram.children)
    return LEAST_CELLS * nodes * len(diagram.weights) <= MOST_BOUNDS


def _flattened(diagram: Diagram, costs: Ints, budget: int) -> _FlatDiagram:
    scenarios = len(diagram.weights)
    states = np.array([children.shape[1] for children in diagram.children])
    widths = [len(children) for children in diagram.children]
    first_node = np.cumsum([0, *widths, len(diagram.terminal_risks)])
    child = np.zeros((sum(widths), states.max()), np.int64)
    chance = np.zeros((len(states), states.max(), scenarios))
    for level, (children, chances) in enumerate(zip(diagram.children, diagram.chances, strict=True)):
        child[first_node[level] : first_node[level + 1], : states[level]] = first_node[level + 1] + children
        chance[level, : states[level]] = chances.T

    entries = int(first_node[-1] * scenarios)
    cell_width = budget // min(MOST_CELLS, MOST_BOUNDS // entries) + 1
    costs_in_cells = np.where(costs == NOT_FOR_SALE, NOT_FOR_SALE, costs // cell_width)
    least_risk = _least_risks(diagram, costs_in_cells, budget // cell_width + 1)
    return _FlatDiagram(first_node, child, chance, states, costs, least_risk, cell_width, budget)


def _new_search(diagram: _FlatDiagram, weights: Floats) -> _SearchState:
    levels = len(diagram.cost)
    reach = np.zeros(diagram.least_risk.shape[1])
    reach[: len(weights)] = weights  # the root's entries
    return _SearchState(
        level=np.zeros(1, np.int64),
        reach=reach,
        spent=np.zeros(levels + 1, np.int64),
        decision=np.zeros(levels, np.int64),
        tried=np.full(levels, NOT_BOUNDED),
        bounds=np.zeros((levels, DECISIONS)),
        best_decision=np.zeros(levels, np.int64),
        best_risk=np.array([ABOVE_ANY_RISK]),
        best_cost=np.zeros(1, np.int64),
    )


def _greedy_set(diagram: Diagram, costs: Ints, budget: int) -> Mask:
    """Return the set that comes of always hardening the level that gains most for its cost."""
    hardened = np.zeros(len(costs), bool)
    while True:
        budget_left = budget - costs[hardened].sum()
        is_candidate = ~hardened & (costs != NOT_FOR_SALE) & (costs <= budget_left)
        gain_for_cost = np.where(is_candidate, diagram.gains(hardened), 0.0) / np.maximum(costs, LEAST_COST)
        if gain_for_cost.max() <= 0:
            return hardened
        hardened[gain_for_cost.argmax()] = True


def best_within(diagram: Diagram, costs: Ints, budget: int, clock: Clock) -> BestSet:
    """Return the levels to harden within a `budget`, given their `costs`.

    If the clock halts first, it is the best of the set so far, a greedy choice, and the top of the ranking by gain.
    """
    if not len(costs):
        nothing = np.zeros(0, bool)
        return BestSet(nothing, is_proved=True, least_risk=diagram.risk(nothing))
    flat = _flattened(diagram, costs, budget)
    search = _new_search(flat, diagram.weights)
    _search(flat, search, WORK_A_CALL)
    while search.level[0] >= 0 and not clock.halted:
        clock.report(0.0)
        _search(flat, search, WORK_A_CALL)

    hardened = search.best_decision == Decision.HARDEN
    if search.level[0] < 0:
        return BestSet(hardened, is_proved=True, least_risk=float(search.best_risk[0]))
    by_ranking = ranked_sets(diagram.gains(np.zeros(len(costs), bool)), costs, budget)
    hardened = min(hardened, _greedy_set(diagram, costs, budget), *by_ranking, key=diagram.risk)
    bounds_at_the_root = flat.least_risk[-1, : len(diagram.weights)]
    return BestSet(hardened, is_proved=False, least_risk=float(bounds_at_the_root @ diagram.weights))
