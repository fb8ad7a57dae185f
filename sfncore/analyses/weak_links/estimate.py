"""From measures by state to each component's importance, and its margins.

A decided box says what holds given any state of any chain, and a sample what holds given the states drawn. Holding
one component at its best or worst only changes the weights on its chain's states.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sfncore.analyses.weak_links.result import ComponentImportance
from sfncore.engine.findings import CONNECTED, MEASURES, MISSED, NEEDED, SQUARES, TOTAL, VALUE, Findings
from sfncore.engine.jit import Floats, Ints
from sfncore.engine.problem.encoding import Encoding
from sfncore.engine.problem.space import IntStates, spans
from sfncore.model.bulk import in_bulk
from sfncore.model.results.intervals import UNSEEN, Z, binomial_interval

NOISE = 4e-12  # a difference below this share of its terms is their rounding
IMPOSSIBLE = 1e-150  # above what stands in for a probability of 0


class _Given(NamedTuple):
    """All by state."""

    measures: Floats  # estimated
    unknown: Floats  # the share that no box decides
    drawn: Floats  # how many samples had it
    means: Floats  # of the measures, in those samples

    def margin(self, measure: int) -> Floats:
        if not self.drawn.any():
            return self.unknown
        low, high = binomial_interval(np.rint(self.means[:, measure] * self.drawn), self.drawn)
        return np.asarray(self.unknown * np.maximum(self.means[:, measure] - low, high - self.means[:, measure]))


class _Weights(NamedTuple):
    """A row for each rated component and state of its chain. Members that are alike share theirs."""

    first_row: Ints
    state: Ints
    best: Floats
    worst: Floats
    now: Floats
    deficient: Floats  # by rated component: the chance that it is not at its best

    def sum(self, rows: Floats) -> Floats:
        return np.add.reduceat(rows, self.first_row)

    def spread(self, by_component: Floats) -> Floats:
        return np.repeat(by_component, np.diff(self.first_row, append=len(self.state)))


def _given_each_state(encoding: Encoding, findings: Findings) -> _Given:
    (solved, sums), shape = findings.by_state, (len(encoding.space.capacity), MEASURES)
    measures = np.zeros(shape) if solved is None else solved.copy()
    unknown = np.clip(1 - measures[:, TOTAL], 0, 1) * (not findings.exact)
    if sums is None:
        return _Given(measures, unknown, np.zeros(shape[0]), np.zeros(shape))
    # A state never drawn gets the average of all samples, and a margin as wide as its undecided share.
    drawn, overall = sums[:, TOTAL], sums[: encoding.space.first_state[1]].sum(axis=0)
    means = np.where(drawn[:, np.newaxis] > 0, sums / np.maximum(drawn, 1)[:, np.newaxis], overall / overall[TOTAL])
    return _Given(measures + unknown[:, np.newaxis] * means, unknown, drawn, means)


def _held(chain: IntStates, member: IntStates) -> tuple[Floats, Floats]:
    """The distribution of a chain's state with one member at its best, and at its worst."""
    capacities, chances = map(np.array, chain)
    member_reaches = np.cumsum(member[1][::-1])[::-1][np.searchsorted(member[0], capacities)]
    others_reach = np.cumsum(chances[::-1])[::-1] / member_reaches
    best, worst = (-np.diff(np.where(capacities <= member[0][end], others_reach, 0), append=0) for end in (-1, 0))
    return best, worst


def _weights(encoding: Encoding) -> tuple[_Weights, Ints]:
    """Also, for each member of a chain, which rated component it is."""
    topology, space, distinct = encoding.topology, encoding.space, encoding.distinct_states
    lengths, first_state = np.diff(topology.first_member), space.first_state.astype(np.int64)
    keys = np.repeat(np.arange(len(topology)), lengths) * len(distinct) + topology.survey.states[topology.members]
    rated, which = np.unique(keys, return_inverse=True)
    chain, kind = np.divmod(rated, len(distinct))
    counts = np.diff(first_state)[chain]
    first_row, state = np.cumsum(counts) - counts, spans(first_state[chain], counts)
    best, worst = np.zeros((2, len(state)))
    best[first_row + counts - 1] = worst[first_row] = 1
    capacities, chances, held = space.capacity.tolist(), space.probability.tolist(), cache(_held)
    for at in np.flatnonzero(lengths[chain] > 1).tolist():
        own, rows = (
            slice(first_state[chain[at]], first_state[chain[at] + 1]),
            slice(first_row[at], first_row[at] + counts[at]),
        )
        best[rows], worst[rows] = held((tuple(capacities[own]), tuple(chances[own])), distinct[kind[at]])
    deficient = np.array([sum(own[:-1]) for _, own in distinct], float)[kind]
    return _Weights(first_row, state, best, worst, space.probability[state], deficient), which


def _chance_effect(
    given: _Given, weights: _Weights, other: Floats, most: Floats, most_error: Floats
) -> tuple[Floats, Floats]:
    """The chance of missing under the weights `other`, less that at its best. It cannot be above `most`."""
    misses, change = given.measures[weights.state, MISSED], other - weights.best
    at_top = weights.spread(misses[np.append(weights.first_row[1:], len(misses)) - 1])
    raw = weights.sum(change * (misses - at_top))  # relative to the top, to keep tiny differences
    is_noise = raw <= NOISE * weights.sum(np.abs(change) * misses * (misses != at_top))
    effect, error = (
        np.where(is_noise, 0.0, np.minimum(raw, np.minimum(most, 1))),
        weights.sum(np.abs(change) * given.margin(MISSED)[weights.state]),
    )
    return effect, np.where(error > 0, np.minimum(error + np.abs(raw - effect), most + most_error), 0.0)


def _time_effect(
    given: _Given, weights: _Weights, slower: Floats, faster: Floats, extremes: tuple[float, float]
) -> tuple[Floats, Floats]:
    """The mean time under one set of weights less that under another, in steps. NaN where it is unknown."""
    connected, value = (given.measures[weights.state, column] for column in (CONNECTED, VALUE))
    opens = [np.where((own := weights.sum(w * connected)) > IMPOSSIBLE, own, np.nan) for w in (slower, faster)]
    means = [weights.sum(w * value) / own for w, own in zip((slower, faster), opens, strict=True)]
    effect = np.where(np.abs(means[0] - means[1]) <= NOISE * means[0], 0.0, means[0] - means[1])
    unknown, drawn, own = given.unknown[weights.state], given.drawn[weights.state], given.means[weights.state]
    if not given.drawn.any():
        return effect, np.where(weights.sum(np.abs(slower - faster) * unknown) > 0, np.nan, 0.0 * effect)
    # To first order, a connected sample of value v in a state moves the effect by `slope * v - offset`.
    a, b = (w / weights.spread(each) for w, each in zip((slower, faster), opens, strict=True))
    slope, offset = a - b, a * weights.spread(means[0]) - b * weights.spread(means[1])
    squares = slope**2 * own[:, SQUARES] - 2 * slope * offset * own[:, VALUE] + offset**2 * own[:, CONNECTED]
    variance = np.maximum(0, squares - (slope * own[:, VALUE] - offset * own[:, CONNECTED]) ** 2) / np.maximum(
        1, drawn - 1
    )
    farthest = np.maximum(*(np.abs(slope * extreme - offset) for extreme in extremes))
    unseen = weights.sum(unknown * farthest * np.minimum(1, UNSEEN / np.maximum(drawn, 1)))
    return effect, Z * np.sqrt(weights.sum(unknown**2 * variance)) + unseen


def _figures(encoding: Encoding, findings: Findings, weights: _Weights, step: float | None) -> list[Floats]:
    """The fields of `ComponentImportance` after the id."""
    given = _given_each_state(encoding, findings)
    # It can only be decisive where the flow needs it, which keeps noise off the components that no flow uses.
    needed, need_error = (
        weights.sum(weights.best * own[weights.state]) for own in (given.measures[:, NEEDED], given.margin(NEEDED))
    )
    birnbaum = _chance_effect(given, weights, weights.worst, needed, need_error)
    gain = _chance_effect(given, weights, weights.now, weights.deficient * needed, weights.deficient * need_error)
    times = [(np.full(len(needed), np.nan),) * 2] * 2
    if step:
        evidence = findings.evidence
        extremes = (
            float(evidence.optimistic.finite.values.min(initial=encoding.reach().limit)),
            float(encoding.reach().far(evidence.masses)),
        )
        pairs = ((weights.now, weights.best), (weights.worst, weights.now))
        times = [_time_effect(given, weights, *pair, extremes) for pair in pairs]
        times = [
            (step * effect * (needed > 0), step * (error + np.abs(effect) * (needed == 0) * (error > 0)))
            for effect, error in times
        ]
    return [found[part] for part in (0, 1) for found in (birnbaum, gain, *times)]


@in_bulk()
def rate_components(encoding: Encoding, findings: Findings, step: float | None) -> tuple[ComponentImportance, ...]:
    """The one with the most to gain first. `step` is the length of a time step, if there are times."""
    topology = encoding.topology
    unchanged = 0.0 if step and findings.evidence.masses.finite.total > IMPOSSIBLE else np.nan
    table = np.tile([0.0, 0.0, unchanged, unchanged] * 2, (len(topology.network.components), 1))
    if len(topology):
        weights, which = _weights(encoding)
        table[topology.members] = np.transpose(_figures(encoding, findings, weights, step))[which]
    order = np.lexsort((-table[:, 0], -table[:, 1]))
    rows = np.where(np.isnan(table), np.array(None), table + 0.0)[order].tolist()
    components = map(topology.network.components.__getitem__, order.tolist())
    return tuple(ComponentImportance(c.id, *row) for c, row in zip(components, rows, strict=True) if c.carries)
