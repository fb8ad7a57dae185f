"""Each way to get an answer. A contender takes a network and a question, and returns one number to compare.

The adapters for other tools handle only what they are given: one sink, no failing nodes, whole capacities.
"""

import contextlib
import io
import math
from collections import defaultdict
from typing import Any

import networkx as nx

import sfncore
from sfncore import Network


def quickest(network: Network, demand: int, deadline: int, **options: Any) -> float:
    result = sfncore.quickest_time_distribution(network, demand, **options)
    return result.reliability(deadline).value if result.exact else math.nan


def weak_links(network: Network, demand: int, deadline: int, **options: Any) -> float:
    return sfncore.importance(network, demand, deadline, **options).reliability.value


def mean_flow(network: Network, **options: Any) -> float:
    return sfncore.max_flow_distribution(network, **options).expected or 0.0


def connection(network: Network, **options: Any) -> float:
    return sfncore.max_flow_distribution(network, 1, **options).reliability(1).value


def _best_flow(network: Network, capacities: list[int], horizon: int) -> tuple[int, list[int]]:
    """The most delivered by `horizon` and its flow on each arc, as a least-cost circulation."""
    graph: nx.MultiDiGraph[Any] = nx.MultiDiGraph()
    for index, (arc, capacity) in enumerate(zip(network.arcs, capacities, strict=True)):
        graph.add_edge(arc.tail, arc.head, index, capacity=capacity, weight=int(arc.transit_time or 0))
    graph.add_edge(network.sinks[0], network.source, -1, capacity=sum(capacities), weight=-horizon - 1)
    cost, flow = nx.network_simplex(graph)
    return -cost, [flow[arc.tail][arc.head][index] for index, arc in enumerate(network.arcs)]


def networkx_boxes(network: Network, demand: int, deadline: int) -> float:
    """The paper's decomposition, written plainly, with its binary search for the time."""
    states = [[int(capacity) for capacity in arc.capacities] for arc in network.arcs]
    longest = demand + sum(int(arc.transit_time or 0) for arc in network.arcs)
    masses: dict[float, float] = defaultdict(float)
    boxes = [([0] * len(states), [len(own) - 1 for own in states], 0)]
    while boxes:
        low, high, earliest = boxes.pop()
        top, time = [own[state] for own, state in zip(states, high, strict=True)], longest
        delivered, flow = _best_flow(network, top, time)
        while delivered and earliest < time:
            amount, candidate = _best_flow(network, top, middle := (earliest + time) // 2)
            earliest, time, flow = (earliest, middle, candidate) if amount >= demand else (middle + 1, time, flow)
        for index, load in enumerate(flow):
            if load > states[index][low[index]]:
                needed = next(state for state, capacity in enumerate(states[index]) if capacity >= load)
                boxes.append((low.copy(), [*high[:index], needed - 1, *high[index + 1 :]], time))
                low[index] = needed
        ranges = zip(network.arcs, low, high, strict=True)
        masses[time if delivered else math.inf] += math.prod(sum(a.probabilities[i : j + 1]) for a, i, j in ranges)
    return sum(mass for time, mass in masses.items() if time <= deadline)


def mbnpy(network: Network, demand: int, deadline: int) -> float:
    """Its branch and bound for one deadline, given the same minimal survival rules as our boxes use."""
    from mbnpy import brc

    def system(state: dict[str, int]) -> tuple[int, str, dict[str, int] | None]:
        delivered, flow = _best_flow(network, [int(arc.capacities[state[arc.id]]) for arc in network.arcs], deadline)
        if delivered < demand:
            return delivered, "f", None
        loads = zip(network.arcs, flow, strict=True)
        return delivered, "s", {a.id: next(k for k, c in enumerate(a.capacities) if c >= f) for a, f in loads if f}

    chances = {arc.id: dict(enumerate(arc.probabilities)) for arc in network.arcs}
    with contextlib.redirect_stdout(io.StringIO()):
        branches = brc.run(chances, system, max_rules=10**6, autosave=0)[0]
    return float(sum(branch.p for branch in branches if branch.down_state == "s"))


def repyability_mean_flow(network: Network) -> float:
    """Its block diagrams have capacities on nodes, so each arc becomes one."""
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    arcs = network.arcs
    edges = [(a.id, b.id) for a in arcs for b in arcs if a.head == b.tail]
    edges += [("in", a.id) for a in arcs if a.tail == network.source]
    edges += [(a.id, "out") for a in arcs if a.head in network.sinks]
    models = {a.id: FixedEventProbability.from_params(a.probabilities[0]) for a in arcs}
    levels = {
        a.id: {float(c): p / (1 - a.probabilities[0]) for c, p in zip(a.capacities, a.probabilities, strict=True) if c}
        for a in arcs
    }
    return float(NonRepairableRBD(edges, models, capacity=levels).capacity_distribution().mean)


def repyability_connection(network: Network) -> float:
    import repyability

    links = {link.id: (link.tail, link.head, link.probabilities[0]) for link in network.arcs}
    return float(repyability.Network(links, network.source, network.sinks[0]).sf())


def graphillion_connection(network: Network) -> float:
    from graphillion import GraphSet, Universe

    chances = {(link.tail, link.head): link.probabilities[-1] for link in network.arcs}
    Universe.set_universe(list(chances))
    return float(GraphSet.reliability(chances, [network.source, network.sinks[0]]))


def anytime(network: Network, demand: int, **options: Any) -> dict[str, float]:
    result = sfncore.quickest_time_distribution(network, demand, **options)
    widths = [c.interval[1] - c.interval[0] for c in result.curve.values() if c.interval]
    return {"bounds": result.tolerance, "interval": max(widths, default=0.0), "solves": result.solves}


def seconds_to_narrow(network: Network, demand: int, width: float, most: float) -> float:
    """The least time limit, to within a tenth, at which no interval is wider than `width`."""
    limit = most / 20
    while (found := anytime(network, demand, time_limit=limit)["interval"]) > width and limit < 2 * most:
        limit *= min(1.5, max(1.1, (found / width) ** 1.5))
    return limit
