"""Whole units: the engine works in integers, so that decimal input stays exact."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NoReturn

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.jit import Ints
from sfncore.engine.problem.pruning import Mask, reachable
from sfncore.engine.problem.topology import Topology
from sfncore.model.errors import refuse
from sfncore.model.numbers import UNLIMITED, to_fraction

LARGEST = 2**61
"""Leaves room to add two quantities in 64 bits."""


def refuse_overflow(what: str) -> NoReturn:
    refuse(
        f"{what} too large to count exactly: in units of the finest decimal place used, the sums pass 64 bits.",
        "Use a larger unit, round to fewer decimal places, or write inf for a capacity that never limits.",
    )


def common_unit(values: Iterable[Decimal], factor: Fraction = Fraction(1)) -> Fraction:
    """The largest number of which every finite value, times `factor`, is a whole multiple."""
    ratios = [to_fraction(value).as_integer_ratio() for value in set(values) if value.is_finite() and value]
    if not ratios:
        return factor
    return factor * Fraction(math.gcd(*(top for top, _ in ratios)), math.lcm(*(bottom for _, bottom in ratios)))


def kinds_in(topology: Topology) -> list[int]:
    """The places in the survey's distinct states that a route can meet."""
    kinds = [topology.survey.states[topology.members], *(own.states for levels in topology.hazards for own in levels)]
    return list(np.unique(np.concatenate(kinds)).tolist())


def capacities_in(topology: Topology) -> set[Decimal]:
    return {value for kind in kinds_in(topology) for value in topology.survey.distinct_states[kind][0]}


def flow_ceiling(topology: Topology, capacities: Sequence[Decimal], places: Ints) -> Fraction:
    """A finite upper bound on the maximum flow: the least of three cuts, one of them across the widest path.

    `places` gives each of the network's components its capacity in `capacities`.
    """
    levels = sorted({*capacities, Decimal(0), UNLIMITED})
    rank = {value: place for place, value in enumerate(levels)}
    by_arc = topology.by_arc(
        topology.over_members(np.minimum, np.array([rank[c] for c in capacities], np.int64)[places])
    )
    tails, heads = topology.ends.T

    def source_side(level: int) -> Mask:
        return reachable(tails[by_arc > level], heads[by_arc > level], topology.nodes, SOURCE)

    if source_side(len(levels) - 2)[SINK]:
        refuse(
            "A route from the source to the sink has no limit anywhere, so the flow is unlimited.",
            "Give at least one of its arcs or nodes a finite capacity in every state.",
            column="capacities",
        )
    side = source_side(bisect_left(range(len(levels) - 2), True, key=lambda level: not source_side(level)[SINK]))
    cuts = (Counter(by_arc[cut].tolist()) for cut in (side[tails] & ~side[heads], tails == SOURCE, heads == SINK))
    finite = (cut for cut in cuts if len(levels) - 1 not in cut)
    return min(sum((to_fraction(levels[at]) * count for at, count in cut.items()), Fraction(0)) for cut in finite)
