"""A flow over time as routes, each with what sets out on it at every step."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.graph import SINK
from sfncore.engine.flows.over_time.transshipment import Scratch, Transshipment
from sfncore.engine.jit import Ints


class Departures(NamedTuple):
    origin: int
    shelter: int
    arcs: tuple[int, ...]
    amounts: Ints  # by step


def departures_in(problem: Transshipment, scratch: Scratch) -> list[Departures]:
    """Cycles that take no time are cancelled, and so is what would overfill a shelter or pass the amount wanted."""
    graph, table, steps = problem.graph, scratch.table, problem.steps.tolist()
    count = int(table.horizon[0]) + 1
    flow = table.flow[: (count + 63) // 64].transpose(1, 0, 2).reshape(len(steps), -1)[:, :count].copy()
    heads, tails = (own[graph.forward].tolist() for own in (graph.head, graph.tail))
    leaving: dict[int, list[int]] = {}
    for arc in reversed(np.flatnonzero(flow.any(axis=1)).tolist()):  # a shelter's port comes first
        leaving.setdefault(tails[arc], []).append(arc)
    first_port, found = len(steps) - len(problem.amounts), dict[tuple[int, ...], Ints]()

    def walk_from(port: int, start: int) -> list[tuple[int, int]]:
        """Arcs, each with its delay."""
        walk, delay, visits = [(port, 0)], 0, dict[tuple[int, int], int]()
        while (node := heads[walk[-1][0]]) != SINK:
            if (at := visits.setdefault((node, delay), len(walk))) < len(walk):
                cycle = [arc for arc, _ in walk[at:]]
                flow[cycle, start + delay] -= flow[cycle, start + delay].min()
                return walk_from(port, start)
            walk.append((next(arc for arc in leaving[node] if flow[arc, start + delay]), delay))
            delay += steps[walk[-1][0]]
        return walk

    for port in range(first_port, first_port + problem.origins):
        while len(starts := np.flatnonzero(flow[port])):
            walk = walk_from(port, start := int(starts[0]))
            arcs = tuple(arc for arc, _ in walk)
            end = count - walk[-1][1] if len(set(arcs)) == len(arcs) else start + 1
            sent = np.min([flow[arc, start + delay : end + delay] for arc, delay in walk], axis=0)
            for arc, delay in walk:
                flow[arc, start + delay : end + delay] -= sent
            found.setdefault(arcs, np.zeros(count, np.int64))[start:end] += sent
    routes = [
        Departures(a[0] - first_port, a[-1] - first_port - problem.origins, a[1:-1], own) for a, own in found.items()
    ]
    for shelter, room in enumerate((-problem.amounts[problem.origins :]).tolist()):
        _trim([route for route in routes if route.shelter == shelter], room)
    _trim(routes, problem.wanted)
    return [route for route in routes if route.amounts.any()]


def _trim(routes: list[Departures], most: int) -> None:
    surplus = sum(int(route.amounts.sum()) for route in routes) - most
    for route in reversed(routes):
        total = int(route.amounts.sum())
        kept = total - min(total, max(0, surplus))
        route.amounts[:] = np.diff(np.minimum(np.cumsum(route.amounts), kept), prepend=0)
        surplus -= total - kept
