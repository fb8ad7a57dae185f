"""Estimate reliability before and after an expansion, when transmission factors are continuous random variables."""

import math
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from sfncore.analyses.expansion.cheapest import Expansion
from sfncore.analyses.expansion.factors import RandomFactors
from sfncore.analyses.expansion.min_cost_flow import expansion_topology, members_of
from sfncore.analyses.expansion.paper_estimate import PathGroup, path_groups
from sfncore.engine.flows.graph import Graph, build_graph, new_flow_scratch
from sfncore.engine.flows.purchases import count_carrying
from sfncore.engine.jit import Floats, Ints
from sfncore.engine.methods.settings import DEFAULT_SECONDS, Settings
from sfncore.engine.problem.topology import Topology
from sfncore.engine.sampling.loop import run_samples
from sfncore.engine.workers.pool import threads
from sfncore.model.control import Clock, Control
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Number, Quantity, to_decimal, to_number
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result

MOST_SAMPLES = 10**9
DEFAULT_SAMPLES = 100_000
LEAST_DEFAULT_SAMPLES = 100
DEFAULT_DRAWS = 10_000_000  # samples times components, like the next
DRAWS_A_SLICE = 100_000

UNITS_A_LEVEL = 2**40  # whole units to the flow that is to be exceeded
MARGIN = 1024  # units above that flow, since a flow that equals it does not exceed it
NEARLY_UNLIMITED = 1e300  # stands in for an unlimited capacity, so that a factor of 0 gives 0

PAPER_MOST_COMPONENTS = 100
SHARE_BESIDE_THE_PAPER = 0.7  # of the time, for the sampling


@dataclass(frozen=True, kw_only=True)
class ExpansionReliability(Result):
    """An `ExpansionReliability` holds the chance of exceeding a flow, without and with an expansion.

    Attributes
    ----------
    exceeds
        The flow in question.
    before
        P(maximum flow > `exceeds`) today, by sampling.
    after
        The same once the plan is built. This is the true figure, unlike `paper_estimate`.
    samples
        The number of draws behind both.
    seed
        The seed of the draws.
    groups
        The groups of paths behind `paper_estimate`, each with its `paths`, `samples` and `probability`.
    method
        The method that gave the answer.
    exact
        Whether nothing was sampled.
    seconds
        The computing time, without start-up and compilation.
    solves
        The number of problems that were solved on the way.
    stopped
        Whether the user stopped it early.
    warnings
        Sentences about anything that was assumed, adjusted or left out.
    rounding
        None, since no time is rounded here.

    Examples
    --------
    >>> from sfncore import Component, expand_capacity
    >>> network = Network([Component("pipe", "s", "t", [10], max_expansion=10, unit_cost=1)], "s", "t")
    >>> result = expansion_reliability(network, expand_capacity(network, 10), exceeds=4, samples=5000)
    >>> result.exceeds, result.samples, round(result.after.value, 1)
    (4, 5000, 0.8)
    """

    exceeds: Number
    before: Chance
    after: Chance
    samples: int
    seed: int
    groups: tuple[PathGroup, ...]

    @property
    def paper_estimate(self) -> float | None:
        """Return the average over the `groups`, or None if there are none.

        It counts shared arcs twice, and ignores how often a group occurs.
        """
        if not self.groups:
            return None
        return math.fsum(group.probability for group in self.groups) / len(self.groups)

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain values.

        Returns
        -------
        dict
            The reliability's part of what ``sfn expand --json`` prints. The key ``reliability`` holds `after`.

        Examples
        --------
        >>> from sfncore import Component, expand_capacity
        >>> network = Network([Component("pipe", "s", "t", [10], max_expansion=10, unit_cost=1)], "s", "t")
        >>> figures = expansion_reliability(network, expand_capacity(network, 10), samples=5000).to_dict()
        >>> round(figures["reliability_before"], 1), round(figures["reliability"], 1)
        (0.0, 0.5)
        """
        return {
            **self.after.to_dict(),
            "reliability_before": self.before.reported,
            "reliability_before_interval": self.before.interval,
            "exceeds": self.exceeds,
            "samples": self.samples,
            "seed": self.seed,
            "paper_estimate": self.paper_estimate,
            "paper_groups": [asdict(group) for group in self.groups],
        }


class _Comparison(NamedTuple):
    """A `_Comparison` holds what every slice of samples needs."""

    graph: Graph
    capacities_before: Floats  # by member, like the next
    capacities_after: Floats
    level: float  # the flow to exceed


class _Counts(NamedTuple):
    """`_Counts` holds the number of samples, and those in which the flow is exceeded before and after the expansion."""

    samples: int
    before: int
    after: int


def expansion_reliability(
    network: Network,
    expansion: Expansion,
    *,
    exceeds: Quantity | None = None,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    control: Control | None = None,
) -> ExpansionReliability:
    """Return the chance that the maximum flow exceeds a level, before and after an expansion.

    Each arc's transmission factor is uniform on [0, 1], unless its component has a `transmission_range` or
    `transmission_beta`. Sampling ends early when it is stopped or the time runs out.

    Parameters
    ----------
    network
        The network as it is today.
    expansion
        What `expand_capacity` returned for it.
    exceeds
        The flow whose reliability is wanted. By default it is today's maximum flow.
    samples
        The number of draws. By default it is 100,000, or fewer in a large network.
    seed
        It decides the draws.
    time_limit
        In seconds. By default it is 20, unless `samples` is given.
    control
        For progress and stopping.

    Returns
    -------
    ExpansionReliability
        Both chances with their intervals and, up to 100 components, the estimate of the paper that `expand_capacity`
        cites.

    Raises
    ------
    InputError
        If the network has hazards, or a number is out of range.

    Examples
    --------
    A pipe of 10 carries more than 4 if its factor is above 0.4. Doubled, it needs only a factor above 0.2.

    >>> from sfncore import Component, expand_capacity
    >>> network = Network([Component("pipe", "s", "t", [10], max_expansion=10, unit_cost=1)], "s", "t")
    >>> result = expansion_reliability(network, expand_capacity(network, 10), exceeds=4)
    >>> round(result.before.value, 2), round(result.after.value, 2)
    (0.6, 0.8)
    """
    level = to_decimal(expansion.flow_before if exceeds is None else exceeds, "flow to exceed")
    if seed < 0 or (samples is not None and not 0 < samples <= MOST_SAMPLES):
        refuse("The seed or the number of samples is out of range.", "Give positive whole numbers.")
    Settings(time_limit=time_limit).check(("auto",))
    if not time_limit:
        time_limit = None if samples else DEFAULT_SECONDS
    clock = Clock(control, time_limit)

    topology = expansion_topology(network)
    members = members_of(topology)
    factors = RandomFactors(members)
    wanted = samples or max(LEAST_DEFAULT_SAMPLES, min(DEFAULT_SAMPLES, DEFAULT_DRAWS // max(1, len(members))))
    has_paper_estimate = len(members) <= PAPER_MOST_COMPONENTS
    comparison = _comparison(topology, expansion, float(level))
    with clock.shortened(clock.left * (SHARE_BESIDE_THE_PAPER if has_paper_estimate else 1)):
        counts = _count_exceeding(comparison, factors, wanted, seed, clock)

    warnings = []
    groups: tuple[PathGroup, ...] | None = ()
    if has_paper_estimate:
        target = Decimal(f"{expansion.flow_before + expansion.increase:.12g}")
        groups = path_groups(topology, factors, target, float(level), seed, clock)
        if groups is None:
            warnings.append("Stopped before the paper's estimate was ready.")
        elif not groups:
            warnings.append("None of the paper's samples could reach the target, so it has no estimate.")
    else:
        warnings.append(f"The paper's estimate is left out above {PAPER_MOST_COMPONENTS} components.")
    if counts.samples < wanted:
        warnings.append(f"Stopped early, after {counts.samples:,} of {wanted:,} samples.")

    return ExpansionReliability(
        exceeds=to_number(level),
        before=Chance.sampled(counts.before, counts.samples),
        after=Chance.sampled(counts.after, counts.samples),
        samples=counts.samples,
        seed=seed,
        groups=groups or (),
        method="sampling",
        exact=False,
        seconds=clock.elapsed,
        solves=2 * counts.samples,
        stopped=clock.control.stopped and (counts.samples < wanted or groups is None),
        warnings=tuple(warnings),
    )


def _comparison(topology: Topology, expansion: Expansion, level: float) -> _Comparison:
    members = members_of(topology)
    added = {purchase.id: purchase.added for purchase in expansion.plan}
    before = np.array([float(member.possible[-1]) for member in members])
    after = before + [added.get(member.id, 0) for member in members]
    no_costs = np.zeros(len(topology), np.int64)
    return _Comparison(build_graph(topology.ends, topology.first_arc, no_costs, no_costs), before, after, level)


def _count_exceeding(comparison: _Comparison, factors: RandomFactors, wanted: int, seed: int, clock: Clock) -> _Counts:
    """Solve the `wanted` number of samples, or as many as the clock allows."""
    generator = np.random.default_rng(seed)
    totals = _Counts(0, 0, 0)

    def take(numbers: range, counts: _Counts) -> None:
        nonlocal totals
        totals = _Counts(totals.samples + counts.samples, totals.before + counts.before, totals.after + counts.after)
        clock.report(numbers.stop / wanted)

    with threads() as workers:
        run_samples(
            workers,
            clock,
            range(wanted),
            slice_size=max(1, DRAWS_A_SLICE // max(1, len(comparison.capacities_before))),
            solve=_count_slice,
            shared=comparison,
            arguments_for=lambda numbers: (factors.draw(generator, len(numbers)),),
            take=take,
        )
    return totals


def _count_slice(comparison: _Comparison, halt: Ints, drawn_factors: Floats) -> _Counts:
    """Solve the samples with these factors, which are by sample and member."""
    before = _carried_units(drawn_factors, comparison.capacities_before, comparison.level)
    after = _carried_units(drawn_factors, comparison.capacities_after, comparison.level)
    needed_units = UNITS_A_LEVEL + MARGIN if comparison.level else 1
    hits = np.zeros(2, np.int64)
    count_carrying(comparison.graph, new_flow_scratch(comparison.graph, halt), before, after, needed_units, hits)
    hits_before, hits_after = hits.tolist()
    return _Counts(len(drawn_factors), hits_before, hits_after)


def _carried_units(drawn_factors: Floats, capacities: Floats, level: float) -> Ints:
    """Return what each member carries in each sample, in whole units, as far as it matters for exceeding `level`."""
    carried = drawn_factors * np.minimum(capacities, NEARLY_UNLIMITED)
    if not level:  # any flow at all exceeds it
        return (carried > 0).astype(np.int64)
    return np.asarray(np.minimum(carried, 2 * level) / level * UNITS_A_LEVEL, np.int64)
