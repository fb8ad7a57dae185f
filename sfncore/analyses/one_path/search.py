"""The minimal paths of a network, and how long each takes to carry a demand on its own."""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from sfncore.engine.flows.graph import SINK, SOURCE, build_graph
from sfncore.engine.problem.routes import Hop
from sfncore.engine.problem.time_grid import TimeGrid
from sfncore.engine.problem.topology import topology_of
from sfncore.model.component import Component
from sfncore.model.control import Clock
from sfncore.model.network import Network
from sfncore.model.numbers import to_fraction
from sfncore.model.states import States, least_of


@dataclass(frozen=True)
class FoundPath:
    hops: tuple[Hop, ...]
    length: int  # in steps
    capacity: Decimal  # in its best state


def _possible_states(component: Component) -> States:
    return component.possible, tuple(chance for chance in component.probabilities if chance)


class PathSearch:
    def __init__(self, network: Network, demand: Decimal, grid: TimeGrid, clock: Clock) -> None:
        topology = topology_of(network, join=True)
        self.chains, steps = topology.chains, grid.chain_steps(topology)
        self.sending_steps = cache(
            lambda rate: 1 if rate.is_infinite() else math.ceil(to_fraction(demand) / (to_fraction(rate) * grid.step))
        )
        self.states: list[States] = []
        self._steps: list[int] = steps.tolist()
        self._to_sink: list[int] = (-build_graph(topology.ends, topology.first_arc, steps, steps).potential).tolist()
        self._tops: list[Decimal] = []
        self._leaving: dict[int, list[tuple[int, Hop]]] = defaultdict(list)
        least = cache(least_of)
        for index, chain in enumerate(self.chains):
            if index % 5_000 == 4_999:
                clock.check()
            members = tuple(map(_possible_states, chain.members))
            self.states.append(least(members))
            self._tops.append(min(capacities[-1] for capacities, _ in members))
            for way, (tail, head) in enumerate(chain.arcs):
                self._leaving[tail].append((head, (index, way)))

    def within(self, steps: float, most_paths: int, most_moves: int, clock: Clock) -> list[FoundPath] | None:
        """The paths that take at most `steps` at full capacity; None if there are too many to list."""
        found: list[FoundPath] = []
        hops: list[Hop] = []
        visited = {SOURCE}
        stack = [(SOURCE, iter(self._leaving[SOURCE]), 0, Decimal("Infinity"))]
        for move in range(most_moves):
            if move % 20_000 == 0:
                clock.check()
            node, options, length, capacity = stack[-1]
            if (option := next(options, None)) is None:
                if node == SOURCE:
                    return found
                visited.remove(stack.pop()[0])
                hops.pop()
                continue
            head, hop = option
            longer, narrower = length + self._steps[hop[0]], min(capacity, self._tops[hop[0]])
            if head in visited or longer + self._to_sink[head] + self.sending_steps(narrower) > steps:
                continue
            if head == SINK:
                found.append(FoundPath((*hops, hop), longer, narrower))
                if len(found) > most_paths:
                    break
            else:
                visited.add(head)
                hops.append(hop)
                stack.append((head, iter(self._leaving[head]), longer, narrower))
        return None

    def quickest(self, clock: Clock) -> FoundPath | None:
        """The path that is through first at full capacity. A longer way to a node counts only if it is wider."""
        best, least = None, math.inf
        widest: dict[int, Decimal] = {}
        came_by: list[tuple[int, Hop]] = []  # for each way to a node: the way before it, and the last hop
        heap = [(0, Decimal("-Infinity"), SOURCE, -1)]
        while heap:
            clock.check()
            length, negated, node, way = heapq.heappop(heap)
            capacity = negated.copy_negate()
            time = length + self._to_sink[node] + self.sending_steps(capacity)
            if capacity <= widest.get(node, 0) or time >= least:
                continue
            widest[node] = capacity
            if node == SINK:
                best, least = FoundPath(_hops_of(way, came_by), length, capacity), time
            for head, hop in self._leaving[node]:
                narrower = min(capacity, self._tops[hop[0]])
                heapq.heappush(heap, (length + self._steps[hop[0]], narrower.copy_negate(), head, len(came_by)))
                came_by.append((way, hop))
        return best


def _hops_of(way: int, came_by: list[tuple[int, Hop]]) -> tuple[Hop, ...]:
    hops = []
    while way >= 0:
        way, hop = came_by[way]
        hops.append(hop)
    return tuple(reversed(hops))
