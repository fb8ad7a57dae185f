"""Weak links: how much each component matters, for all of them from one decomposition.

A decided box says what holds given any state of any component, so the engine keeps its measures by state.
"""

import math
import time
from dataclasses import asdict, dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from sfncore.analyses.run import MethodName, Options, Outcome, Run, Settings
from sfncore.engine.boxes.records import CONNECTED, MEASURES, MISSED, NEEDED, TOTAL, VALUE
from sfncore.engine.findings import Tally
from sfncore.engine.flows.single_source import UNREACHABLE
from sfncore.engine.jit import Floats
from sfncore.engine.problem.encoding import Lowered, lower_delivery, lower_quickest
from sfncore.engine.problem.topology import IntStates
from sfncore.engine.problem.units import time_grid
from sfncore.model.control import Control
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import Quantity, to_positive
from sfncore.model.results.chance import Chance, binomial_interval
from sfncore.model.results.distribution import FlowDistribution, TimeDistribution
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd

METHODS: tuple[MethodName, ...] = ("auto", "decomposition", "sampling")


@dataclass(frozen=True)
class ComponentImportance:
    """Errors are 0 if the run is exact, 95% margins if it sampled, and certain otherwise."""

    id: str
    birnbaum: float = 0.0
    """Reliability with it at its best state, minus at its worst."""
    gain: float = 0.0
    """Reliability with it at its best state, minus as it is."""
    time_saved: float | None = None
    """Expected time as it is, minus with it at its best. Like `time_lost`, given that a route is open."""
    time_lost: float | None = None
    """Expected time with it at its worst, minus as it is; None if no route is then open."""
    birnbaum_error: float = 0.0
    gain_error: float = 0.0
    time_saved_error: float | None = 0.0
    time_lost_error: float | None = 0.0


@dataclass(frozen=True, kw_only=True)
class Importance(Result):
    reliability: Chance
    tolerance: float
    samples: int
    components: tuple[ComponentImportance, ...]
    """The one with the most to gain first."""

    def to_dataframe(self) -> "pd.DataFrame":
        frame: pd.DataFrame = data_frame([asdict(component) for component in self.components])
        kept = [name for name in frame if not (self.exact and str(name).endswith("_error"))]
        return frame[kept].dropna(axis="columns", how="all")

    def to_dict(self) -> dict[str, Any]:
        components = [vars(component).copy() for component in self.components]
        return {
            **self.reliability.to_dict(),
            "components": components,
            "tolerance": self.tolerance,
            **super().to_dict(),
        }


def importance(
    network: Network,
    demand: Quantity,
    deadline: Quantity | None = None,
    *,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[Options],
) -> Importance:
    """How much each component matters to P(time ≤ deadline) or, without a deadline, to P(maximum flow ≥ demand).

    Examples
    --------
    >>> from sfncore import Component, Network
    >>> arcs = [Component("a", "s", "m", [0, 1], [0.5, 0.5]), Component("b", "m", "t", [0, 1], [0.1, 0.9])]
    >>> [(c.id, round(c.birnbaum, 9), round(c.gain, 9)) for c in importance(Network(arcs, "s", "t"), 1).components]
    [('a', 0.9, 0.45), ('b', 0.5, 0.05)]
    """
    return start_importance(network, demand, deadline, time_step, Settings(**options)).advance(control)


def start_importance(
    network: Network, demand: Quantity, deadline: Quantity | None, time_step: Quantity | None, settings: Settings
) -> Run[Importance]:
    began = time.perf_counter()
    settings.check(METHODS)
    amount, warnings, step = to_positive(demand, "demand"), caveats(network), None
    if deadline is None:
        lowered = lower_delivery(network, amount, "importance")
        goal = lowered.instance.goal._replace(pass_or_fail=True)
        target = goal.amount
    else:
        grid = time_grid(network, time_step)
        lowered, warnings, step = (
            lower_quickest(network, amount, grid, "importance"),
            warnings + grid.warnings,
            grid.step,
        )
        goal, target = lowered.instance.goal, min(grid.steps_within(deadline), UNREACHABLE - 1)
    lowered = Lowered(
        lowered.instance._replace(goal=goal, target=target), lowered.strands, lowered.unit, lowered.states_of
    )

    def build(outcome: Outcome) -> Importance:
        facts = {**outcome.facts(*warnings), **outcome.masses(int), "_worst": 0}
        overall = TimeDistribution(**facts, demand=0, time_step=1) if step else FlowDistribution(**facts)
        return Importance(
            **outcome.facts(*warnings),
            reliability=overall.reliability(target),
            tolerance=outcome.tally.tolerance,
            samples=overall.samples,
            components=_ranked(network, lowered, outcome.tally, float(step) if step else None),
        )

    return Run(settings.method_for(lowered), settings, build, began)


class _Given(NamedTuple):
    """Estimates given each state."""

    measures: Floats
    miss_error: Floats
    need_error: Floats
    value_error: Floats


def _given_each_state(lowered: Lowered, tally: Tally) -> _Given:
    probability = lowered.instance.space.probability
    measures = np.zeros((len(probability), MEASURES)) if tally.by_state is None else tally.by_state.copy()
    unknown = np.clip(1 - measures[:, TOTAL], 0, 1) * bool(tally.undecided)
    if not (tally.samples and tally.samples.by_state is not None):
        return _Given(measures, unknown, unknown, np.where(unknown > 0, np.nan, 0.0))
    counts = tally.samples.by_state * probability[:, np.newaxis]
    drawn = np.rint(counts[:, TOTAL])
    # A state never drawn gets the average of all samples, and an error as wide as its undecided share.
    overall = counts[: lowered.instance.space.first_state[1]].sum(axis=0) / tally.samples.solves
    shares = np.where(drawn[:, np.newaxis] > 0, counts / np.maximum(drawn, 1)[:, np.newaxis], overall)
    measures += unknown[:, np.newaxis] * shares

    def margin(measure: int) -> Floats:
        low, high = binomial_interval(np.rint(counts[:, measure]), drawn)
        return np.asarray(unknown * np.maximum(shares[:, measure] - low, high - shares[:, measure]))

    values = {value: count for value, count in tally.samples.decided.items() if value != UNREACHABLE} or {0: 1.0}
    spread = math.sqrt(np.cov(list(values), aweights=list(values.values()), bias=True))
    error = unknown * (1.96 * spread / np.sqrt(np.maximum(drawn, 1)) + 3 / np.maximum(drawn, 1))
    return _Given(measures, margin(MISSED), margin(NEEDED), error)


def _ranked(network: Network, lowered: Lowered, tally: Tally, step: float | None) -> tuple[ComponentImportance, ...]:
    given, space = _given_each_state(lowered, tally), lowered.instance.space
    unchanged = 0.0 if step else None
    found = {c.id: ComponentImportance(c.id, 0.0, 0.0, unchanged, unchanged) for c in network.components if c.carries}
    for index, strand in enumerate(lowered.strands):
        states = slice(space.first_state[index], space.first_state[index + 1])
        own = _Given(*(array[states] for array in given))
        figures = cache(
            partial(_figures, own, space.capacity[states], space.probability[states], step, len(strand.members))
        )
        for member in strand.members:
            found[member.id] = ComponentImportance(member.id, *figures(lowered.states_of(member)))
    return tuple(sorted(found.values(), key=lambda component: (-component.gain, -component.birnbaum)))


def _conditioned(capacities: Floats, chances: Floats, member: IntStates, members: int) -> tuple[Floats, Floats]:
    """The distribution of a strand's state with one member at its best, and at its worst."""
    if members == 1:
        return (capacities == member[0][-1]).astype(float), (capacities == member[0][0]).astype(float)
    member_reaches = np.cumsum(member[1][::-1])[::-1][np.searchsorted(member[0], capacities)]
    others_reach = np.cumsum(chances[::-1])[::-1] / member_reaches
    best, worst = (
        -np.diff(np.where(capacities <= cap, others_reach, 0), append=0) for cap in (member[0][-1], member[0][0])
    )
    return best, worst


def _figures(
    given: _Given, capacities: Any, chances: Floats, step: float | None, members: int, member: IntStates
) -> Any:
    best, worst = _conditioned(capacities, chances, member, members)
    misses = given.measures[:, MISSED] - given.measures[-1, MISSED]  # relative to the top, to keep tiny differences
    # It can only be decisive where the flow needs it, which keeps noise off the components that no flow uses.
    needed, need_error = float(best @ given.measures[:, NEEDED]), float(best @ given.need_error)
    effects, errors = [], []
    for other, share in ((worst, 1.0), (chances, math.fsum(member[1][:-1]))):
        effect, error = float((other - best) @ misses), float(np.abs(other - best) @ given.miss_error)
        effects.append(max(0.0, min(effect, share * needed, 1.0)))
        errors.append(min(error + abs(effect - effects[-1]), share * (needed + need_error)) if error else 0.0)
    if not step:
        return *effects, None, None, *errors, None, None
    changes: list[float | None] = []
    margins: list[float | None] = []
    for slower, faster in ((chances, best), (worst, chances)):
        (slow_open, slow_sum), (fast_open, fast_sum) = (
            w @ given.measures[:, [CONNECTED, VALUE]] for w in (slower, faster)
        )
        is_known = min(slow_open, fast_open) > 1e-150  # above what stands in for a probability of 0
        changes.append(float(slow_sum / slow_open - fast_sum / fast_open) * step * bool(needed) if is_known else None)
        margin = float(np.abs(slower - faster) @ given.value_error) * step
        margins.append(margin / min(slow_open, fast_open) if is_known and not math.isnan(margin) else None)
    return *effects, *changes, *errors, *margins
