"""The part of a network that can carry flow from source to sink, with arcs in series joined into strands."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, TypeVar

from sfncore.engine.flows.cheapest_paths import SINK, SOURCE
from sfncore.model.bulk import in_bulk
from sfncore.model.network import Component, Network

Arc = tuple[int, int]
IntStates = tuple[tuple[int, ...], tuple[float, ...]]
Capacity = TypeVar("Capacity", int, Decimal)


class Strand(NamedTuple):
    """Components in series, which the engine treats as one."""

    members: tuple[Component, ...]  # in the direction of the first arc
    arcs: tuple[Arc, ...]  # one, or two if it can be used both ways


@lru_cache(maxsize=2)  # a sweep over demands or thresholds asks again and again
@in_bulk()
def strands_of(network: Network, *, join: bool, keep_closed: bool = False) -> list[Strand]:
    """Strands on numbered nodes: 0 is the source, 1 is every sink, and a node that limits flow is split in two."""
    source, sinks = network.terminals()
    number = {name: index + 2 for name, index in network.node_numbers.items()}
    number |= {source: SOURCE} | dict.fromkeys(sinks, SINK)

    def is_open(component: Component) -> bool:
        return keep_closed or bool(component.possible[-1])

    gates = {number[c.tail]: c for c in network.components if c.kind == "node" and c.carries and number[c.tail] > SINK}
    shut = {node for node, gate in gates.items() if not is_open(gate)}
    strands = []
    for arc in network.arcs:
        tail, head = number[arc.tail], number[arc.head]
        if tail != head and is_open(arc) and tail not in shut and head not in shut:
            strands.append(Strand((arc,), ((tail, head), (head, tail)) if arc.kind == "link" else ((tail, head),)))
    strands = _useful(strands)
    if join:
        strands = list(_joined(strands, gates))
    return _with_gates(strands, gates, len(number) + 2)


def reachable(arcs: Sequence[Arc], start: int) -> set[int]:
    heads = defaultdict(list)
    for tail, head in arcs:
        heads[tail].append(head)
    seen, stack = {start}, [start]
    while stack:
        for head in heads[stack.pop()]:
            if head not in seen:
                seen.add(head)
                stack.append(head)
    return seen


def _useful(strands: list[Strand]) -> list[Strand]:
    arcs = [arc for strand in strands for arc in strand.arcs if arc[0] != SINK and arc[1] != SOURCE]
    fed = reachable(arcs, SOURCE) - {SINK}
    drained = reachable([(head, tail) for tail, head in arcs], SINK) - {SOURCE}
    kept = ((strand, tuple(arc for arc in strand.arcs if arc[0] in fed and arc[1] in drained)) for strand in strands)
    return [Strand(strand.members, arcs) for strand, arcs in kept if arcs]


def _joined(strands: list[Strand], gates: dict[int, Component]) -> Iterator[Strand]:
    touching = defaultdict(list)
    for index, strand in enumerate(strands):
        for node in strand.arcs[0]:
            touching[node].append(index)
    inner = {node for node, indices in touching.items() if len(indices) == 2 and node > SINK}
    taken: set[int] = set()
    for index, strand in enumerate(strands):
        start = next((node for node in strand.arcs[0] if node not in inner), None)
        if index in taken or start is None:
            continue
        members, node, onward, back = [], start, True, True
        while True:
            taken.add(index)
            arcs = strands[index].arcs
            previous, node = node, sum(arcs[0]) - node
            onward, back = onward and (previous, node) in arcs, back and (node, previous) in arcs
            members.append(strands[index].members[0])
            if node not in inner:
                break
            if node in gates:
                members.append(gates[node])
            index = sum(touching[node]) - index
        if node != start and (onward or back):
            ways = ((start, node),) * onward + ((node, start),) * back
            yield Strand(tuple(members if onward else reversed(members)), ways)


def _with_gates(strands: list[Strand], gates: dict[int, Component], first_spare: int) -> list[Strand]:
    """Split each gated node into an entrance and an exit, then number the nodes without gaps."""
    used = {node for strand in strands for node in strand.arcs[0]}
    exits = {node: first_spare + node for node in gates if node in used}
    dense = {SOURCE: SOURCE, SINK: SINK}

    def arc(tail: int, head: int) -> Arc:
        return dense.setdefault(tail, len(dense)), dense.setdefault(head, len(dense))

    roads = [Strand(s.members, tuple(arc(exits.get(tail, tail), head) for tail, head in s.arcs)) for s in strands]
    return roads + [Strand((gates[node],), (arc(node, exit),)) for node, exit in exits.items()]


def least_of(
    members: Sequence[tuple[tuple[Capacity, ...], tuple[float, ...]]],
) -> tuple[tuple[Capacity, ...], tuple[float, ...]]:
    """The distribution of the least of independent capacities, accurate for tiny probabilities too."""
    log_passes: dict[Capacity, float] = defaultdict(float)  # log P(above v | at least v), summed over the members
    top = min(capacities[-1] for capacities, _ in members)
    for capacities, probabilities in members:
        above = probabilities[-1]
        for capacity, chance in zip(capacities[-2::-1], probabilities[-2::-1], strict=True):
            if capacity < top:
                log_passes[capacity] -= math.log1p(chance / above)
            above += chance
    states, log_reached = {}, 0.0
    log_passes[top] = -math.inf
    for capacity, log_pass in sorted(log_passes.items()):
        if chance := -math.exp(log_reached) * math.expm1(log_pass):
            states[capacity] = chance
        log_reached += log_pass
    return tuple(states), tuple(states.values())


def node_names(network: Network, members: Sequence[Component]) -> tuple[str, ...]:
    """The nodes along a route, given its components in order."""
    nodes = [network.terminals()[0]]
    for arc in members:
        if arc.kind != "node":
            nodes.append(arc.head if arc.tail == nodes[-1] else arc.tail)
    return tuple(nodes)


def members_along(strands: Sequence[Strand], hops: Sequence[tuple[int, int]]) -> list[Component]:
    """The components of a route in order, given each strand and which of its arcs is used."""
    return [member for index, way in hops for member in strands[index].members[:: -1 if way else 1]]
