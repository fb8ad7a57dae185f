"""Where a slice of work writes down what it decided."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.splits import Cursor, Space, range_mass
from sfncore.engine.flows.cheapest_paths import Graph, Work, load
from sfncore.engine.flows.single_source import UNREACHABLE, Goal
from sfncore.engine.jit import Floats, Ints, inlined

SLOTS = 4096
VALUES, SOLVES, TRAILS, DEPTH = range(4)  # entries of `Ledger.counts`
TOTAL, MISSED, CONNECTED, VALUE, NEEDED, MEASURES = range(6)  # columns of `Ledger.by_state`


class Ledger(NamedTuple):
    """Probability by value, in a hash table: its size depends on neither the demand nor the number of boxes."""

    value: Ints
    decided: Floats
    set_aside: Floats
    counts: Ints
    by_state: Floats  # each measure given that state; no rows unless importance is wanted
    target: int  # the deadline to meet, or the delivery to reach


def new_ledger(space: Space, target: int | None) -> Ledger:
    by_state = np.zeros((0 if target is None else len(space.capacity), MEASURES))
    return Ledger(np.full(SLOTS, -1), np.zeros(SLOTS), np.zeros(SLOTS), np.zeros(4, np.int64), by_state, target or 0)


@inlined
def is_full(ledger: Ledger) -> bool:
    return bool(ledger.counts[VALUES] > SLOTS // 2)


@inlined
def slot_of(ledger: Ledger, value: int) -> int:
    slot = (value % 1_000_003 * 2_654_435_761 >> 8) & (SLOTS - 1)
    while ledger.value[slot] != value:
        if ledger.value[slot] < 0:
            ledger.value[slot] = value
            ledger.counts[VALUES] += 1
        else:
            slot = (slot + 1) & (SLOTS - 1)
    return slot


@inlined
def record(
    ledger: Ledger, space: Space, graph: Graph, work: Work, cursor: Cursor, goal: Goal, value: int, mass: float
) -> None:
    """Note that every state of the box in hand has `value`, by the flow in `work`."""
    ledger.decided[slot_of(ledger, value)] += mass
    ledger.counts[SOLVES] += 1
    if len(ledger.by_state) == 0:
        return
    missed = value > ledger.target if goal.quickest else value < ledger.target
    connected = value != UNREACHABLE
    for component in range(len(cursor.low)):
        low, beyond = cursor.low[component], np.uint32(cursor.high[component] + 1)
        needed = load(graph, work, component) > space.capacity[space.first_state[component]]
        given = mass / range_mass(space, low, beyond)
        for state in range(low, beyond):
            ledger.by_state[state, TOTAL] += given
            ledger.by_state[state, MISSED] += given * missed
            ledger.by_state[state, CONNECTED] += given * connected
            ledger.by_state[state, VALUE] += given * connected * value
            ledger.by_state[state, NEEDED] += given * needed
