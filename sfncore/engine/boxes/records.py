"""Write down what one slice of work has decided."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import Cursor, range_mass
from sfncore.engine.findings import CONNECTED, MEASURES, MISSED, NEEDED, TOTAL, VALUE
from sfncore.engine.flows.interface import FlowProblem, Scratch, load
from sfncore.engine.jit import Floats, Ints, inlined, padded_array, spend
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space
from sfncore.model.results.masses import NEVER, Masses

SLOTS = 4096  # of the hash table; a power of two
EMPTY = -1  # in place of a slot's value
MOST_FLOWS = 4096  # whose loads one slice keeps

# Knuth's multiplicative hash. The value is first reduced by a prime, so that the product cannot overflow.
HASH_MODULUS = 1_000_003
HASH_FACTOR = 2_654_435_761
HASH_SHIFT = 8


class Records(NamedTuple):
    """`Records` sums probability by value in a hash table, whose size depends on neither the demand nor the boxes.

    Attributes
    ----------
    value
        By slot: its value, or EMPTY.
    decided
        By slot: the probability of the boxes that have this value.
    set_aside
        By slot: the probability of the boxes that were given up, and of which this value is the bound.
    by_state
        By state and measure: the measures of importance, given that state. It has no rows unless they are wanted.
    target
        The worst value that is good enough, for those measures.
    loads
        By flow and component: the loads. It has no rows unless they are kept.
    value_count, flow_count, solves
        One number each: the slots in use, the rows of `loads` in use, and the boxes decided.
    """

    value: Ints
    decided: Floats
    set_aside: Floats
    by_state: Floats
    target: int
    loads: Ints
    value_count: Ints
    flow_count: Ints
    solves: Ints

    def masses(self, weights: Floats) -> Masses:
        """Return the probability by value, where the `weights` are either `decided` or `set_aside`."""
        slots = np.flatnonzero(weights)
        return Masses(self.value[slots], weights[slots])


def new_records(instance: Instance) -> Records:
    """Return empty records, with room for importance and for loads if the `instance` asks for them."""
    measured_states = 0 if instance.target is None else len(instance.space.capacity)
    kept_flows = MOST_FLOWS if instance.keeps_loads else 0
    return Records(
        value=np.full(SLOTS, EMPTY),
        decided=np.zeros(SLOTS),
        set_aside=np.zeros(SLOTS),
        by_state=np.zeros((measured_states, MEASURES)),
        target=instance.target or 0,
        loads=np.empty((kept_flows, len(instance.space.key)), np.int64),
        value_count=padded_array(1, np.int64),
        flow_count=padded_array(1, np.int64),
        solves=padded_array(1, np.int64),
    )


@inlined
def is_full(records: Records) -> bool:
    """Return whether the slice has to end, because half of the hash table or all rows for loads are in use."""
    return bool(records.value_count[0] > SLOTS // 2 or records.flow_count[0] == MOST_FLOWS)


@inlined
def slot_of(records: Records, value: int) -> int:
    """Return the slot of a value. A new value takes the first empty slot from its hash on."""
    slot = ((value % HASH_MODULUS * HASH_FACTOR) >> HASH_SHIFT) & (SLOTS - 1)
    while records.value[slot] != value:
        if records.value[slot] == EMPTY:
            records.value[slot] = value
            records.value_count[0] += 1
        else:
            slot = (slot + 1) & (SLOTS - 1)
    return slot


@inlined
def record(
    records: Records, space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, value: int, mass: float
) -> None:
    """Note that every state of a box has the same value.

    Parameters
    ----------
    records
        Where to note it.
    space, problem
        The states, and the problem that was solved.
    work
        The arrays with the flow that decided the box.
    cursor
        The box.
    value, mass
        Its value and its probability.
    """
    records.decided[slot_of(records, value)] += mass
    records.solves[0] += 1
    if len(records.loads) and value < problem.worst:
        for component in range(len(cursor.low)):
            records.loads[records.flow_count[0], component] = load(problem, work, component)
        records.flow_count[0] += 1
    if len(records.by_state):
        _record_importance(records, space, problem, work, cursor, value, mass)


@inlined
def _record_importance(
    records: Records, space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, value: int, mass: float
) -> None:
    """Add the box to the measures of each state in it, with the probability that the box has given that state."""
    is_missed = value > records.target
    is_connected = value != NEVER
    for component in range(len(cursor.low)):
        first = cursor.low[component]
        beyond = np.uint32(cursor.high[component] + 1)
        worst_capacity = space.capacity[space.first_state[component]]
        mass_given_state = mass / range_mass(space, first, beyond)
        mass_if_needed = mass_given_state if load(problem, work, component) > worst_capacity else 0.0
        for state in range(first, beyond):
            records.by_state[state, TOTAL] += mass_given_state
            records.by_state[state, NEEDED] += mass_if_needed
            if is_missed:
                records.by_state[state, MISSED] += mass_given_state
            if is_connected:
                records.by_state[state, CONNECTED] += mass_given_state
                records.by_state[state, VALUE] += mass_given_state * value
    spend(work.effort, 3 * len(space.capacity))
