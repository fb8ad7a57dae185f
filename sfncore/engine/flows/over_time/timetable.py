"""A flow in the time-expanded network, which is never built: each arc has a flow by step, and bit sets of steps.

The graph's last arcs are *ports*: from the source to each origin, then from each shelter to the sink. What crosses a
port is counted over all steps together, against the origin's amount or the shelter's room.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.graph import Graph
from sfncore.engine.jit import Ints, Words, inlined

ONE, ALL = np.uint64(1), np.uint64(2**64 - 1)


class Timetable(NamedTuple):
    """Steps come in blocks of 64, so that a short horizon touches little memory. A step is that of departure."""

    horizon: Ints  # one number
    steps: Ints  # by arc: its transit time
    limit: Ints  # by arc: its capacity
    flow: Ints  # by block, arc and step in the block
    full: Words  # by block and arc
    used: Words  # by block and arc
    excess: Ints  # by port: what waits at an origin; or at a shelter, minus the room that is left


class Walk(NamedTuple):
    """Edges from port to port, listed from the end. It can be shifted in time."""

    arc: Ints
    step: Ints
    is_forward: Ints


def new_timetable(graph: Graph, steps: Ints, ports: int, longest: int) -> Timetable:
    blocks, arcs = longest // 64 + 2, len(graph.forward)
    full, used = np.empty((2, blocks, arcs), np.uint64)
    flow = np.empty((blocks, arcs, 64), np.int64)
    return Timetable(
        np.zeros(1, np.int64), steps, np.zeros(arcs, np.int64), flow, full, used, np.zeros(ports, np.int64)
    )


@inlined
def extend(table: Timetable, horizon: int) -> int:
    """The flow so far stays. From a horizon of -1, it starts empty. Returns how many cells were cleared."""
    first, end = (table.horizon[0] >> 6) + 1, (horizon >> 6) + 1
    for block in range(first, end + 1):  # one more, for `window` to read
        for arc in range(len(table.limit)):
            table.full[block, arc] = table.used[block, arc] = 0
    for block in range(first, end):
        for arc in range(len(table.limit)):
            for step in range(64):
                table.flow[block, arc, step] = 0
    table.horizon[0] = horizon
    return int(64 * (end - first) * len(table.limit))


@inlined
def window(bits: Words, arc: int, start: int) -> np.uint64:
    """An arc's 64 bits from step `start` on."""
    block, shift = np.uint64(start >> 6), np.uint64(start & 63)
    return np.uint64(bits[block, arc] >> shift | bits[block + ONE, arc] << ONE << (np.uint64(63) - shift))


@inlined
def _room(table: Timetable, walk: Walk, first: int, end: int, delay: int, most: int) -> int:
    for place in range(np.uint64(first), np.uint64(end)):
        arc, step = np.uint64(walk.arc[place]), np.uint64(walk.step[place] + delay)
        flow = table.flow[step >> np.uint64(6), arc, step & np.uint64(63)]
        most = min(most, table.limit[arc] - flow if walk.is_forward[place] else flow)
    return most


@inlined
def _add(table: Timetable, walk: Walk, first: int, end: int, delay: int, amount: int) -> None:
    for place in range(np.uint64(first), np.uint64(end)):
        arc, step = np.uint64(walk.arc[place]), np.uint64(walk.step[place] + delay)
        block, within = step >> np.uint64(6), step & np.uint64(63)
        flow = table.flow[block, arc, within] + (amount if walk.is_forward[place] else -amount)
        table.flow[block, arc, within], others = flow, ~(ONE << within)
        table.full[block, arc] = table.full[block, arc] & others | np.uint64(flow == table.limit[arc]) << within
        table.used[block, arc] = table.used[block, arc] & others | np.uint64(flow > 0) << within


@inlined
def send_once(table: Timetable, walk: Walk, end: int, most: int) -> int:
    """Along the whole walk at its own steps. Returns the amount."""
    amount = _room(table, walk, 0, end, 0, most)
    _add(table, walk, 0, end, 0, amount)
    return amount


@inlined
def send_repeatedly(table: Timetable, walk: Walk, first: int, end: int, most: int, is_trial: bool, effort: Ints) -> int:
    """Along a part of the walk, at every delay at which it has room, earliest first. A trial only counts."""
    earliest, latest, sent = -table.horizon[0], table.horizon[0], 0
    for place in range(first, end):
        earliest = max(earliest, -walk.step[place])
        latest = min(latest, table.horizon[0] - walk.step[place] - table.steps[walk.arc[place]])
    for start in range(earliest, latest + 1, 64):
        open_steps = ALL >> np.uint64(max(0, start + 63 - latest))
        for place in range(first, end):
            arc, step = walk.arc[place], walk.step[place] + start
            open_steps &= ~window(table.full, arc, step) if walk.is_forward[place] else window(table.used, arc, step)
        delay = start
        while open_steps and sent < most:
            if open_steps & ONE:
                amount = _room(table, walk, first, end, delay, most - sent)
                if not is_trial:
                    _add(table, walk, first, end, delay, amount)
                sent += amount
                effort[0] += 5 * (end - first)
            open_steps, delay = open_steps >> ONE, delay + 1
    return sent
