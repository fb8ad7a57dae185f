"""From a network and a question to the integer arrays that kernels take."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from sfncore.engine.boxes.splits import Space
from sfncore.engine.flows.cheapest_paths import SINK, SOURCE, Graph
from sfncore.engine.flows.single_source import Goal
from sfncore.engine.problem.topology import Arc, IntStates, Strand, least_of, reachable, strands_of
from sfncore.engine.problem.units import LARGEST, TimeGrid, common_unit, refuse_overflow
from sfncore.model.bulk import in_bulk
from sfncore.model.errors import refuse
from sfncore.model.network import Component, Network
from sfncore.model.numbers import to_fraction

Style = Literal["plain", "tuned", "importance"]
"""`plain` keeps components as the file lists them; `importance` is `tuned`, and keeps states of probability 0."""

VANISHING = 1e-200
"""Stands in for a probability of 0 that importance must condition on. The product of two is 0 again."""


class Instance(NamedTuple):
    """All that a worker needs. With a `target`, it also keeps the measures behind importance."""

    space: Space
    graph: Graph
    goal: Goal
    target: int | None = None


@dataclass(frozen=True)
class Lowered:
    """An instance, and what it takes to read its answers in the user's terms."""

    instance: Instance
    strands: list[Strand]
    unit: Fraction  # the amount that the engine counts as 1
    states_of: Callable[[Component], IntStates]


@in_bulk()
def lower_quickest(network: Network, demand: Decimal, grid: TimeGrid, style: Style = "tuned") -> Lowered:
    """For the least time to send `demand`. A rate above the demand never helps, so capacities are cut to it."""
    strands = _strands(network, style)
    unit = common_unit(_capacities(strands), grid.step)
    amount = math.ceil(Fraction(demand) / unit)  # deliveries are whole units, so rounding up changes nothing
    if all(capacity.is_infinite() or not capacity for capacity in _capacities(strands)):
        unit, amount = Fraction(demand), 1
    if amount > LARGEST:
        refuse_overflow("The demand is")
    goal = Goal(True, amount, 0, 0, 0, style != "plain", False)
    return _lowered(strands, goal, unit, _scaler(grid.step / unit, amount, style), transit_steps(strands, grid))


@in_bulk()
def lower_delivery(
    network: Network,
    enough: Decimal | None = None,
    style: Style = "tuned",
    within: tuple[TimeGrid, int] | None = None,
) -> Lowered:
    """For the maximum flow, or the most delivered `within` a number of steps. More than `enough` does not count."""
    strands = _strands(network, style)
    step, horizon = (within[0].step, within[1]) if within else (Fraction(1), 0)
    unit = common_unit(_capacities(strands), step)
    top = (lambda c: c.capacities[-1]) if style == "importance" else (lambda c: c.possible[-1])
    widest = flow_ceiling(strands, [min(map(top, strand.members)) for strand in strands])
    amount = int(widest * step / unit) * (horizon + 1)
    if enough is not None:
        amount = min(amount + 1, math.ceil(Fraction(enough) / unit))
    if amount > LARGEST or horizon > LARGEST:
        refuse_overflow("The capacities are")
    goal = Goal(False, amount, horizon, 0, 0, style != "plain", False)
    steps = transit_steps(strands, within[0]) if within else [0] * len(strands)
    return _lowered(strands, goal, unit, _scaler(step / unit, amount, style), steps)


def flow_ceiling(strands: Sequence[Strand], capacities: Sequence[Decimal]) -> Fraction:
    """A finite upper bound on the maximum flow: the least of three cuts, one of them across the widest path."""
    arcs = [(arc, capacity) for strand, capacity in zip(strands, capacities, strict=True) for arc in strand.arcs]
    levels = sorted({capacity for capacity in capacities if capacity.is_finite()} | {Decimal(0)})

    def source_side(level: int) -> set[int]:
        return reachable([arc for arc, capacity in arcs if capacity > levels[level]], SOURCE)

    if SINK in source_side(-1):
        refuse(
            "A route from the source to the sink has no limit anywhere, so the flow is unlimited.",
            "Give at least one of its arcs or nodes a finite capacity in every state.",
            column="capacities",
        )
    side = source_side(bisect_left(range(len(levels)), True, key=lambda level: SINK not in source_side(level)))
    cuts = (
        [capacity for (tail, head), capacity in arcs if tail in side and head not in side],
        [capacity for (tail, _), capacity in arcs if tail == SOURCE],
        [capacity for (_, head), capacity in arcs if head == SINK],
    )
    return min(sum(map(to_fraction, cut), Fraction(0)) for cut in cuts if all(c.is_finite() for c in cut))


def build_graph(strands: Sequence[Strand], costs: Sequence[int], surcharges: Sequence[int]) -> Graph:
    """The residual graph, from a cost and a surcharge for each strand."""
    arcs = [arc for strand in strands for arc in strand.arcs]
    counts = np.array([len(strand.arcs) for strand in strands], np.int64)
    component = np.repeat(np.arange(len(strands)), counts)
    cost = np.array(costs, np.int64)[component]
    ends = np.array(arcs, np.int64).reshape(-1, 2)
    tails, heads = ends.T.ravel(), ends[:, ::-1].T.ravel()  # all forward edges, then all backward ones
    nodes = int(tails.max(initial=SINK)) + 1
    order = np.argsort(tails, kind="stable")
    place = np.argsort(order).astype(np.uint32)
    return Graph(
        first_edge=np.searchsorted(tails[order], np.arange(nodes + 1)).astype(np.uint32),
        potential=-np.array(distances_to_sink(arcs, cost.tolist(), nodes), np.int64),
        head=heads[order].astype(np.uint32),
        tail=tails[order].astype(np.uint32),
        arc=(order % max(1, len(arcs))).astype(np.uint32),
        forward=place[: len(arcs)],
        backward=place[len(arcs) :],
        component=component.astype(np.uint32),
        cost=cost,
        surcharge=np.array(surcharges, np.int64)[component],
        first_arc=np.append(0, np.cumsum(counts)).astype(np.uint32),
    )


def distances_to_sink(arcs: Sequence[Arc], costs: Sequence[int], nodes: int) -> list[int]:
    """By node. One that cannot reach the sink gets the greatest distance, which keeps potentials valid."""
    into = defaultdict(list)
    for (tail, head), cost in zip(arcs, costs, strict=True):
        into[head].append((tail, cost))
    settled: dict[int, int] = {}
    heap = [(0, SINK)]
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in settled:
            settled[node] = distance
            for tail, cost in into[node]:
                heapq.heappush(heap, (distance + cost, tail))
    farthest = max(settled.values())
    return [settled.get(node, farthest) for node in range(nodes)]


def _strands(network: Network, style: Style) -> list[Strand]:
    return strands_of(network, join=style != "plain", keep_closed=style == "importance")


def _capacities(strands: Sequence[Strand]) -> set[Decimal]:
    return {capacity for strand in strands for member in strand.members for capacity in member.capacities}


def transit_steps(strands: Sequence[Strand], grid: TimeGrid) -> list[int]:
    steps_for = cache(grid.steps_for)
    return [sum(steps_for(member.transit_time or Decimal(0)) for member in strand.members) for strand in strands]


def _scaler(factor: Fraction, ceiling: int, style: Style) -> Callable[[Component], IntStates]:
    @cache
    def units(capacity: Decimal) -> int:
        if capacity.is_infinite():
            return ceiling
        top, bottom = to_fraction(capacity).as_integer_ratio()
        return min(ceiling, top * factor.numerator // (bottom * factor.denominator))

    @cache
    def scaled(capacities: tuple[Decimal, ...], probabilities: tuple[float, ...]) -> IntStates:
        total, merged = math.fsum(probabilities), defaultdict[int, float](float)
        for capacity, chance in zip(capacities, probabilities, strict=True):
            if chance or (style == "importance" and capacity in (capacities[0], capacities[-1])):
                merged[units(capacity)] += chance / total or VANISHING
        return tuple(merged), tuple(merged.values())

    return lambda component: scaled(component.capacities, component.probabilities)


def _lowered(
    strands: list[Strand], goal: Goal, unit: Fraction, states_of: Callable[[Component], IntStates], steps: list[int]
) -> Lowered:
    shift = (2 * len(strands) + 2).bit_length()  # a path's surcharges, 1 an arc, stay under half a step
    if (sum(steps) + 1) << shift > LARGEST // 2:
        refuse_overflow("The transit times are")
    states = [
        least_of([states_of(member) for member in members]) if len(members) > 1 else states_of(members[0])
        for members, _ in strands
    ]
    counts = np.array([len(capacities) for capacities, _ in states], np.int64)
    space = Space(
        first_state=np.append(0, np.cumsum(counts)).astype(np.uint32),
        component=np.repeat(np.arange(len(strands), dtype=np.uint32), counts),
        capacity=np.fromiter(chain.from_iterable(capacities for capacities, _ in states), np.int64),
        probability=np.fromiter(chain.from_iterable(chances for _, chances in states), np.float64),
    )
    graph = build_graph(strands, [count << shift for count in steps], [1] * len(strands))
    return Lowered(Instance(space, graph, goal._replace(longest=sum(steps), shift=shift)), strands, unit, states_of)
