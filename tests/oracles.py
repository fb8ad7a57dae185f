"""Slow and obvious answers: every state is enumerated, and networkx solves it. Nothing here uses the engine."""

import bisect
import dataclasses
import functools
import itertools
import math
import random
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import pytest

from sfncore import Component, Hazard, Level, Network

SINK = ("all sinks",)


def states(components):
    """Each combination of capacities, by id, with its probability."""
    choices = [list(zip(c.capacities, c.probabilities, strict=True)) for c in components]
    for combination in itertools.product(*choices):
        if chance := math.prod(p for _, p in combination):
            yield {c.id: value for c, (value, _) in zip(components, combination, strict=True)}, chance


def directed_arcs(network):
    for arc in network.arcs:
        yield arc, arc.tail, arc.head
        if arc.kind == "link":
            yield arc, arc.head, arc.tail


def gates(network):
    ends = {network.source, *network.sinks}
    return {c.tail: c.id for c in network.components if c.kind == "node" and c.tail not in ends}


def delivered_by(network, capacity, horizon, *, timeless=False):
    """The maximum flow of the time-expanded network, in which flow may also wait at any node."""
    graph, gate = nx.DiGraph(), gates(network)

    def connect(tail, head, size=math.inf):
        graph.add_edge(tail, head, **({} if size == math.inf else {"capacity": Fraction(size)}))

    graph.add_nodes_from([("in", network.source, 0), SINK])
    for step in range(horizon + 1):
        for node in network.nodes:
            connect(("in", node, step), ("out", node, step), capacity[gate[node]] if node in gate else math.inf)
            connect(("in", node, step), ("in", node, step + 1))
        for sink in network.sinks:
            connect(("in", sink, step), SINK)
        for arc, tail, head in directed_arcs(network):
            arrival = step + (0 if timeless else int(arc.transit_time))
            if arrival <= horizon:
                connect(("out", tail, step), (arc.id, tail, step), capacity[arc.id])
                connect((arc.id, tail, step), ("in", head, arrival))
    try:
        return nx.maximum_flow_value(graph, ("in", network.source, 0), SINK, flow_func=nx.flow.edmonds_karp)
    except nx.NetworkXUnbounded:
        return math.inf


def max_flow(network, capacity):
    return delivered_by(network, capacity, 0, timeless=True)


def quickest_time(network, capacity, demand):
    if not max_flow(network, capacity):
        return math.inf
    return next(time for time in itertools.count() if delivered_by(network, capacity, time) >= demand)


def distribution(network, value_of):
    masses = defaultdict(float)
    for capacity, chance in states(network.components):
        masses[float(value_of(capacity))] += chance
    return dict(masses)


def one_path_suffices(network, capacity, demand, deadline, system_capacity=None):
    graph, gate = nx.MultiDiGraph(), gates(network)
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from(
        (tail, head, arc.id) for arc, tail, head in directed_arcs(network) if tail not in network.sinks
    )
    for path in nx.all_simple_edge_paths(graph, network.source, set(network.sinks)):
        rate = min(capacity[id] for _, head, arc in path for id in (arc, gate.get(head, arc)))
        if rate >= (system_capacity or 1e-9):
            sending = max(1, math.ceil(demand / (system_capacity or rate)))
            if sum(network[arc].transit_time for *_, arc in path) + sending <= deadline:
                return True
    return False


def random_states(rng, sizes=(0, 0, 1, 2, 3, 5), most=3):
    capacities = sorted(set(rng.sample(sizes, rng.randint(2, most))))
    weights = [rng.choice((0, 1, 2, 5, 9, 9)) for _ in capacities]
    weights[-1] += not any(weights)
    return capacities, [weight / sum(weights) for weight in weights]


def random_network(seed, most_states=100):
    """Small, but with links, gates, loops, parallel arcs, zero times, decimals, unlimited arcs and several sinks."""
    rng = random.Random(seed)
    inner = list("abcd"[: rng.randint(1, 4)])
    sinks = ["t", "u"] if rng.random() < 0.25 else ["t"]
    sizes = (0, 0, 1, 2, 3, 5) if seed % 3 else (0, 0, 0.5, 1.2, 2, 4)
    ends = [("s", inner[0]), *itertools.pairwise(inner), *((rng.choice(inner[-2:]), sink) for sink in sinks)]
    ends += [
        (rng.choice(["s", "s", *inner, *inner, "t"]), rng.choice([*inner, *inner, *sinks, "s"]))
        for _ in range(rng.randint(1, 5))
    ]
    shapes = [(tail, head, rng.choice(("arc", "arc", "link"))) for tail, head in ends]
    shapes += [(node, "", "node") for node in [*inner, "s"] if rng.random() < 0.2]
    rng.shuffle(shapes)
    components, count = [], 1
    for index, (tail, head, kind) in enumerate(shapes):
        capacities, chances = random_states(rng, sizes)
        if count * len(capacities) > most_states:
            capacities, chances = [max(sizes[2], capacities[-1])], [1]
        if "s" not in (tail, head) and rng.random() < 0.1:
            capacities[-1] = math.inf
        count *= len(capacities)
        time = None if kind == "node" else rng.randint(0, 2)
        components.append(Component(f"c{index}", tail, head, capacities, chances, kind=kind, transit_time=time))
    return Network(components, "s", sinks)


def grid(side, capacities=(0, 1, 2), chances=(0.1, 0.1, 0.8)):
    """A square of two-way links, from corner to corner."""
    edges = nx.grid_2d_graph(side, side).edges
    links = [
        Component(f"e{index}", str(u), str(v), capacities, chances, kind="link", transit_time=1 + index % 3)
        for index, (u, v) in enumerate(edges)
    ]
    return Network(links, "(0, 0)", str((side - 1, side - 1)))


def close_to(expected, tolerance=1e-11):
    return pytest.approx(expected, rel=tolerance, abs=1e-14)


def contains(ends, value, slack=1e-12):
    return ends[0] - slack <= value <= ends[1] + slack


def covers_at_its_rate(hits):
    """Whether so many hits are plausible for a rate of 95%: at most three standard deviations short."""
    hits = list(hits)
    return sum(hits) >= 0.95 * len(hits) - 3 * math.sqrt(0.95 * 0.05 * len(hits))


def random_hazards(seed, network, count=2):
    rng, ids = random.Random(seed), [c.id for c in network.components]
    shares = [0, 0, 0.5, {0: 0.25, 1: 0.75}, {0.25: 0.5, 0.5: 0.5}]

    def level(name, chance):
        return Level(name, chance, {id: rng.choice(shares) for id in rng.sample(ids, rng.randint(1, 2))})

    chances = [(0.3,), (0.2, 0.1), (0.5, 0.5), (1,), (0.1, 0)]
    return [Hazard(f"H{at}", [level(f"L{k}", p) for k, p in enumerate(rng.choice(chances))]) for at in range(count)]


def states_under_hazards(network):
    """Like `states`, through every level of every hazard and every share that it can leave."""
    left = {(): 1.0}  # by what is struck, as (id, the least share)
    for hazard in network.hazards:
        outcomes = [({}, 1 - sum(level.chance for level in hazard.levels))]
        for level in hazard.levels:
            for drawn in itertools.product(*(zip(*own, strict=True) for own in level.strikes.values())):
                shares = dict(zip(level.strikes, (share for share, _ in drawn), strict=True))
                outcomes.append((shares, level.chance * math.prod(p for _, p in drawn)))
        before, left = left, defaultdict(float)
        for (struck, chance), (shares, own) in itertools.product(before.items(), outcomes):
            least = dict(struck) | {id: min(share, dict(struck).get(id, 1)) for id, share in shares.items()}
            left[tuple(sorted(least.items()))] += chance * own
    return [(dict(struck), chance) for struck, chance in left.items() if chance > 1e-15]


def distribution_under_hazards(network, value_of, best=None):
    """`best` has the capacities that the shares are of, if they are not the network's."""
    best, masses = best or {c.id: c.capacities[-1] for c in network.components}, defaultdict(float)
    for shares, weight in states_under_hazards(network):
        for capacity, chance in states(network.components):
            struck = {id: min(capacity[id], share and share * best[id]) for id, share in shares.items()}
            masses[float(value_of(capacity | struck))] += weight * chance
    return dict(masses)


def remembered(value_of):
    solve = functools.cache(lambda state: value_of(dict(state)))
    return lambda state: solve(tuple(state.items()))


def random_town(seed, most_states=24):
    """Origins and shelters lie on each other's routes, and some have a capacity of their own."""
    rng, nodes = random.Random(seed), list("abcdef")
    ends = [*itertools.pairwise(nodes), *(rng.sample(nodes, 2) for _ in range(rng.randint(1, 4)))]
    shapes = [(*own, rng.choice(("arc", "link", "link"))) for own in ends]
    shapes += [(node, "", "node") for node in nodes if rng.random() < 0.2]
    rng.shuffle(shapes)
    components, count = [], 1
    for index, (tail, head, kind) in enumerate(shapes):
        capacities, chances = random_states(rng, (0, 0, 1, 2, 3, 5) if seed % 3 else (0, 0, 0.5, 1.5, 2, 4))
        if count * len(capacities) > most_states:
            capacities, chances = [max(1, capacities[-1])], [1]
        count *= len(capacities)
        time = None if kind == "node" else rng.randint(0, 3)
        components.append(Component(f"c{index}", tail, head, capacities, chances, kind=kind, transit_time=time))
    rng.shuffle(nodes)
    origins = {node: rng.randint(1, 9) for node in nodes[: rng.randint(1, 3)]}
    return Network(components).with_places(origins, {nodes[3]: rng.randint(0, 6), nodes[4]: rng.choice((None, 30))})


def evacuated_by(network, capacity, horizon, scale=1):
    """Like `delivered_by`. A node's capacity limits only what passes through it."""
    graph, rooms = nx.DiGraph(), dict(network.rooms)
    gate = {c.tail: capacity[c.id] for c in network.components if c.kind == "node"}

    def connect(tail, head, size=None):
        graph.add_edge(tail, head, **({} if size in (None, math.inf) else {"capacity": Fraction(size)}))

    for node, amount in network.origins:
        connect("all", ("origin", node), Fraction(amount) * scale)
    for node in network.sinks:
        connect(("shelter", node), SINK, rooms.get(node))
    for step in range(horizon + 1):
        for node in network.nodes:
            connect(("in", node, step), ("out", node, step), gate.get(node))
            connect(("in", node, step), ("in", node, step + 1))
            connect(("origin", node), ("out", node, step))
            connect(("in", node, step), ("shelter", node))
        for arc, tail, head in directed_arcs(network):
            if step + arc.transit_time <= horizon:
                connect(("out", tail, step), (arc.id, tail, step), capacity[arc.id])
                connect((arc.id, tail, step), ("in", head, step + int(arc.transit_time)))
    return nx.maximum_flow_value(graph, "all", SINK, flow_func=nx.flow.edmonds_karp)


def unhurried(network, capacity):
    """The network with no transit times, and no limit on what is open."""
    timeless = [dataclasses.replace(c, transit_time=0) for c in network.arcs]
    return network.with_components(timeless), {id: own and math.inf for id, own in capacity.items()}


def evacuation_time(network, capacity, share=1, scale=1):
    needed = Fraction(network.total_amount) * Fraction(str(share)) * scale
    if evacuated_by(*unhurried(network, capacity), 0, scale) < needed:
        return math.inf
    enough = next(2**power for power in itertools.count() if evacuated_by(network, capacity, 2**power, scale) >= needed)
    return bisect.bisect_left(range(enough), True, key=lambda t: evacuated_by(network, capacity, t, scale) >= needed)
