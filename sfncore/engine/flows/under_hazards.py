"""Make the hazards part of a problem's state, so that boxes split on them as they do on components.

A state has three parts, all independent: a capacity for each chain, a *switch* for each level, and the capacity that
each strike leaves. A hazard is at the first of its levels whose switch says that it happens. A chain has the least of
its own capacity and of what the strikes of those levels leave.

A flow stays valid under every level that leaves each chain its load. So only the levels that could harm a flow are
split on, and a strike is split on only in the boxes where its level happens.

A later level can be worse than an earlier one, which would hide it. A box's top corner is still its best state,
because a hazard's switches are always split in their order: where one is on, all earlier ones are off.
"""

from typing import Any, NamedTuple

import numpy as np

from sfncore.engine.flows import interface
from sfncore.engine.flows.interface import FlowProblem, fragility, load, shed, solve_box, solve_state
from sfncore.engine.jit import Floats, Indices, Ints, Whole, inlined, spend

# The two capacities of a switch.
HAPPENS = 0
ABSENT = 1

NO_LEVEL = -1
EFFORT_A_PLACE = 15  # of a box's state: to copy it, and to look whether it needs a split


class HazardScratch(NamedTuple):
    """`HazardScratch` holds one worker's arrays for a problem under hazards. It fits `interface.Scratch`."""

    # These are described in `interface.Scratch`.
    capacity: Ints
    guaranteed: Ints
    values: Ints
    effort: Ints
    halt: Ints
    max_overrun: Floats

    struck: Any  # the arrays of the problem itself, with the capacities that the hazards leave
    level: Ints  # by hazard: the level at which it is in the last state solved, or NO_LEVEL


class UnderHazards(NamedTuple):
    """`UnderHazards` wraps a monotone problem of one case. It offers what boxes need, and the samples inside them.

    Attributes
    ----------
    problem
        It gives the value of the chains once they are struck.
    worst
        Its value when nothing gets through.
    switches_start, strikes_start
        The places in a state of the first level's switch, and of the first strike.
    first_level
        By hazard, and one more: its first level.
    first_strike
        By level, and one more: its first strike.
    hazard_of_level
        By level, its hazard.
    level_of_strike, chain_of_strike
        By strike, its level and the chain that it hits.
    """

    problem: FlowProblem
    worst: int
    switches_start: int
    strikes_start: int
    first_level: Indices
    first_strike: Indices
    hazard_of_level: Ints
    level_of_strike: Ints
    chain_of_strike: Ints

    @property
    def cases(self) -> int:
        """Return the number of cases of the problem itself."""
        return self.problem.cases

    def new_scratch(self, halt: Ints) -> HazardScratch:
        """Return one worker's arrays, which obey this `halt` flag."""
        struck = self.problem.new_scratch(halt)
        places = self.strikes_start + len(self.chain_of_strike)
        return HazardScratch(
            capacity=np.zeros(places, np.int64),
            guaranteed=np.zeros(places, np.int64),
            values=struck.values,
            effort=struck.effort,
            halt=struck.halt,
            max_overrun=struck.max_overrun,
            struck=struck,
            level=np.full(len(self.first_level) - 1, NO_LEVEL),
        )


@inlined
def _lower(problem: UnderHazards, level: Whole, state: Ints, chains: Ints) -> None:
    """Lower the `chains` that a level strikes to what its strikes leave in this `state`."""
    for strike in range(problem.first_strike[level], problem.first_strike[level + 1]):
        chain = problem.chain_of_strike[strike]
        chains[chain] = min(chains[chain], state[problem.strikes_start + strike])


@inlined
def apply_hazards(problem: UnderHazards, scratch: HazardScratch) -> None:
    """Work out what the chains have at the box's top corner, and what they are sure to have in all of it."""
    struck = scratch.struck
    for chain in range(problem.switches_start):
        struck.capacity[chain] = scratch.capacity[chain]
        struck.guaranteed[chain] = scratch.guaranteed[chain]
    for hazard in range(len(scratch.level)):
        scratch.level[hazard] = NO_LEVEL
        for level in range(problem.first_level[hazard], problem.first_level[hazard + 1]):
            switch = problem.switches_start + level
            if scratch.guaranteed[switch] == HAPPENS:
                _lower(problem, level, scratch.guaranteed, struck.guaranteed)
            if scratch.capacity[switch] == HAPPENS:
                _lower(problem, level, scratch.capacity, struck.capacity)
                scratch.level[hazard] = level
                break


@inlined
def _can_harm(problem: UnderHazards, scratch: HazardScratch, level: int) -> bool:
    """Return whether a level can happen in the box, and then leave a chain less than its load."""
    if scratch.guaranteed[problem.switches_start + level] == ABSENT:
        return False
    for strike in range(problem.first_strike[level], problem.first_strike[level + 1]):
        least_left = scratch.guaranteed[problem.strikes_start + strike]
        if load(problem.problem, scratch.struck, problem.chain_of_strike[strike]) > least_left:
            return True
    return False


@inlined
def _load_of_switch(problem: UnderHazards, scratch: HazardScratch, level: int) -> int:
    """Return ABSENT if this level or a later one of its hazard can harm the flow, and otherwise no load."""
    hazard = problem.hazard_of_level[level]
    if scratch.level[hazard] == NO_LEVEL:
        for later in range(level, np.int64(problem.first_level[hazard + 1])):
            if _can_harm(problem, scratch, later):
                return ABSENT
    return HAPPENS


@inlined
def _chain_at(problem: UnderHazards, place: Whole) -> int:
    """Return the chain whose capacity a place in the state stands for. The place is that of a chain or a strike."""
    if place < problem.switches_start:
        return int(np.int64(place))
    return int(problem.chain_of_strike[place - problem.strikes_start])


@inlined
def _is_switch(problem: UnderHazards, place: Whole) -> bool:
    return bool(problem.switches_start <= place < problem.strikes_start)


@interface.SOLVE_BOX.of(UnderHazards)
def _solve_box(problem: UnderHazards, scratch: HazardScratch, bound: int) -> int:
    apply_hazards(problem, scratch)
    spend(scratch.effort, EFFORT_A_PLACE * len(scratch.capacity))
    return solve_box(problem.problem, scratch.struck, bound)


@interface.SOLVE_STATE.of(UnderHazards)
def _solve_state(problem: UnderHazards, scratch: HazardScratch) -> None:
    apply_hazards(problem, scratch)
    solve_state(problem.problem, scratch.struck)


@interface.LOAD.of(UnderHazards)
def _load(problem: UnderHazards, scratch: HazardScratch, component: int) -> int:
    if _is_switch(problem, component):
        return _load_of_switch(problem, scratch, component - problem.switches_start)
    if component >= problem.strikes_start:
        level = problem.level_of_strike[component - problem.strikes_start]
        if scratch.level[problem.hazard_of_level[level]] != level:
            return 0
    return load(problem.problem, scratch.struck, _chain_at(problem, component))


@interface.SHED.of(UnderHazards)
def _shed(problem: UnderHazards, scratch: HazardScratch, component: int, excess: int) -> bool:
    if _is_switch(problem, component):
        return False
    return shed(problem.problem, scratch.struck, _chain_at(problem, component), excess)


@interface.FRAGILITY.of(UnderHazards)
def _fragility(problem: UnderHazards, scratch: HazardScratch, component: int, displaced: int) -> float:
    if _is_switch(problem, component):
        return 0.0  # switches must rank alike, so that they are split in their order
    return fragility(problem.problem, scratch.struck, _chain_at(problem, component), displaced)
