"""Reliability before and after an expansion, when transmission factors are continuous random variables."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from sfncore.analyses.expansion.cheapest import Expansion, Market, expansion_strands
from sfncore.engine.flows.routes import solve_rows
from sfncore.engine.flows.single_source import Goal
from sfncore.engine.jit import Floats
from sfncore.engine.problem.encoding import build_graph
from sfncore.engine.problem.topology import Strand, members_along, node_names
from sfncore.model.control import Clock, Control
from sfncore.model.errors import refuse
from sfncore.model.network import Component, Network
from sfncore.model.numbers import Number, Quantity, to_decimal, to_number
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result

GRID = 2**40  # units to the flow that is to be exceeded
CELLS = 2**13
PAPER_DRAWS, PAPER_MOST_COMPONENTS = 6_000, 100


@dataclass(frozen=True)
class PathGroup:
    """The samples whose expanded flow used the same set of paths."""

    paths: tuple[tuple[str, ...], ...]
    """Each as its nodes."""
    samples: int
    probability: float


@dataclass(frozen=True, kw_only=True)
class ExpansionReliability(Result):
    exceeds: Number
    before: Chance
    after: Chance
    """P(maximum flow > `exceeds`) once the plan is built: the true figure, by sampling."""
    samples: int
    seed: int
    groups: tuple[PathGroup, ...]

    @property
    def paper_estimate(self) -> float | None:
        """The groups' average. It counts shared arcs twice and ignores how often a group occurs."""
        return math.fsum(group.probability for group in self.groups) / len(self.groups) if self.groups else None

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.after.to_dict(),
            "reliability_before": self.before.value,
            "reliability_before_interval": self.before.interval,
            "exceeds": self.exceeds,
            "samples": self.samples,
            "seed": self.seed,
            "paper_estimate": self.paper_estimate,
            "paper_groups": [vars(group).copy() for group in self.groups],
        }


class _Factors:
    """Each is low + (high − low) · Beta(a, b); by default uniform on [0, 1], and 1 for a node."""

    def __init__(self, components: Sequence[Component]) -> None:
        ranges = [c.transmission_range or (c.kind == "node" and not c.transmission_beta, 1) for c in components]
        self.low, self.high = np.array(ranges, float).reshape(-1, 2).T
        self.a, self.b = np.array([c.transmission_beta or (1, 1) for c in components], float).reshape(-1, 2).T

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        shares, shaped = generator.random((count, len(self.a))), (self.a != 1) | (self.b != 1)
        shares[:, shaped] = generator.beta(self.a[shaped], self.b[shaped], (count, int(shaped.sum())))
        return np.asarray(self.low + (self.high - self.low) * shares)

    def exceeds(self, index: int, capacity: float, levels: Floats) -> Floats:
        """P(factor × capacity > level)."""
        from scipy.special import betainc

        if capacity == math.inf:
            return np.full(len(levels), float(self.high[index] > 0))
        low, high = self.low[index] * capacity, self.high[index] * capacity
        if low == high:
            return np.asarray(levels < low, float)
        return np.asarray(1 - betainc(self.a[index], self.b[index], np.clip((levels - low) / (high - low), 0, 1)))


def expansion_reliability(
    network: Network,
    expansion: Expansion,
    *,
    exceeds: Quantity | None = None,
    samples: int | None = None,
    seed: int = 0,
    control: Control | None = None,
) -> ExpansionReliability:
    """The chance that the maximum flow exceeds a level (default: today's flow), before and after the plan.

    Each arc's transmission factor is uniform on [0, 1], unless its component has a `transmission_range` or
    `transmission_beta`. The default number of samples is 100,000, or fewer in a large network.
    """
    level = to_decimal(expansion.flow_before if exceeds is None else exceeds, "flow to exceed")
    if seed < 0 or (samples is not None and not 0 < samples <= 10**9):
        refuse("The seed or the number of samples is out of range.", "Give positive whole numbers.")
    clock, strands = Clock(control), expansion_strands(network)
    members = [strand.members[0] for strand in strands]
    factors, generator = _Factors(members), np.random.default_rng(seed)
    added = {purchase.id: purchase.added for purchase in expansion.plan}
    before = np.array([float(member.possible[-1]) for member in members])
    after = before + [added.get(member.id, 0) for member in members]
    count = samples or max(100, min(100_000, 10_000_000 // max(1, len(members))))
    hits = _count_exceeding(strands, factors, (before, after), float(level), count, generator, clock)
    groups: tuple[PathGroup, ...] = ()
    notes = [f"The paper's estimate is left out above {PAPER_MOST_COMPONENTS} components."]
    if len(members) <= PAPER_MOST_COMPONENTS:
        target = Decimal(f"{expansion.flow_before + expansion.increase:.12g}")
        groups = _paper_groups(network, factors, target, float(level), np.random.default_rng([seed, 1]), clock)
        notes = ["None of the paper's samples could reach the target, so it has no estimate."] * (not groups)
    return ExpansionReliability(
        exceeds=to_number(level),
        before=Chance.sampled(hits[0], count),
        after=Chance.sampled(hits[1], count),
        samples=count,
        seed=seed,
        groups=groups,
        method="sampling",
        exact=False,
        seconds=clock.elapsed,
        solves=2 * count,
        warnings=tuple(notes),
    )


def _count_exceeding(
    strands: Sequence[Strand],
    factors: _Factors,
    designs: Sequence[Floats],
    level: float,
    count: int,
    generator: np.random.Generator,
    clock: Clock,
) -> list[int]:
    """For each design, under the same factors, in how many samples the maximum flow exceeds `level`."""
    graph = build_graph(strands, [0] * len(strands), [0] * len(strands))
    goal = Goal(False, GRID + 1024 if level else 1, 0, 0, 1, False, False)  # a margin, as equal does not exceed
    hits, chunk = [0] * len(designs), max(1, 100_000 // max(1, len(strands)))
    for first in range(0, count, chunk):
        clock.check(first / count)
        drawn = factors.draw(generator, min(chunk, count - first))
        for index, capacities in enumerate(designs):
            carried = drawn * np.minimum(capacities, 1e300)
            units = np.minimum(carried, 2 * level) / level * GRID if level else carried > 0
            hits[index] += int((solve_rows(graph, goal, units.astype(np.int64))[0] >= goal.amount).sum())
    return hits


def _paper_groups(
    network: Network, factors: _Factors, target: Decimal, level: float, generator: np.random.Generator, clock: Clock
) -> tuple[PathGroup, ...]:
    """Expand for each sample of factors, and group the samples that succeed by the paths that they use."""
    strands = expansion_strands(network)
    counts, first_plan = Counter[Any](), dict[Any, dict[int, Fraction]]()
    for drawn in factors.draw(generator, min(1_000, max(100, PAPER_DRAWS // max(1, len(strands))))):
        try:
            market = Market(strands, [Decimal(f"{factor:.4f}") for factor in drawn], [target])
        except ValueError:  # these factors take the figures past 64 bits
            continue
        market.buy(wanted := int(Fraction(target) / market.unit), clock)
        if market.flow == wanted:
            paths = tuple(sorted(map(tuple, market.routes())))
            counts[paths] += 1
            first_plan.setdefault(paths, market.bought())
    groups = []
    for paths, count in counts.most_common():
        clock.check(1.0)
        sizes = [float(s.members[0].possible[-1]) + float(first_plan[paths].get(i, 0)) for i, s in enumerate(strands)]
        chance = _sum_of_bottlenecks_exceeds([[(i, sizes[i]) for i, _ in path] for path in paths], factors, level)
        groups.append(PathGroup(tuple(node_names(network, members_along(strands, p)) for p in paths), count, chance))
    return tuple(groups)


def _sum_of_bottlenecks_exceeds(paths: Sequence[Sequence[tuple[int, float]]], factors: _Factors, level: float) -> float:
    """Treating the paths as independent, by convolution on a grid up to `level`."""
    levels = np.linspace(0, level, CELLS + 1)
    below = np.zeros(CELLS + 1)  # P(sum ≤ level)
    for number, path in enumerate(paths):
        own = 1 - np.prod([factors.exceeds(index, capacity, levels) for index, capacity in path], axis=0)
        if number:
            # Half of each cell's probability goes to either end of it: the trapezoid rule.
            cells = np.diff(own) / 2
            weights = np.append(own[0], cells) + np.append(cells, 0)
            spectrum = np.fft.rfft(below, 4 * CELLS) * np.fft.rfft(weights, 4 * CELLS)
            own = np.fft.irfft(spectrum)[: CELLS + 1] - below[0] * np.append(cells, 0)
        below = own
    return float(np.clip(1 - below[-1], 0, 1)) if paths else 0.0
