"""Strata of states that are about equally bad, whose probabilities are known exactly.

A state's score adds up what each of its failures would cost alone. That is a sum of independent terms, so its
distribution is a convolution; and it foretells the value well. Sorting the samples by it removes most of their scatter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Floats, Ints
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space
from sfncore.model.results.masses import Masses

CELLS, CELLS_A_DEVIATION = 1024, 48
CUTS = (0.02, 0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98, 0.995)
CHANGED_CUTS, UNCHANGED_CUTS = (0.5, 0.98), (0.1, 0.3, 0.5, 0.7, 0.9)


class Strata(NamedTuple):
    """A column for each case. A baseline has two more for each variant: for what differs, and for the rest."""

    score: Ints  # by state and column
    edges: list[Ints]  # by column: the highest score in each stratum but the last
    masses: list[Floats]  # by column and stratum

    def of_pairs(self, variant: int, strata: list[Ints]) -> Ints:
        """From each sample's stratum in each column. The two scores are independent, so their strata can be crossed."""
        if len(strata) == 1:
            return np.zeros_like(strata[0])
        return strata[2 * variant - 1] * len(self.masses[2 * variant]) + strata[2 * variant]

    def pair_masses(self, variant: int) -> Floats:
        return np.ones(1) if len(self.masses) == 1 else np.outer(*self.masses[2 * variant - 1 :][:2]).ravel()


def one_stratum(instance: Instance) -> Strata:
    cases = instance.problem.cases
    return Strata(
        np.zeros((len(instance.space.capacity), 0), np.int64), [np.zeros(0, np.int64)] * cases, [np.ones(1)] * cases
    )


def strata_for(instance: Instance, halt: Ints, variants: Sequence[Space] = ()) -> Strata:
    space = instance.space
    losses = instance.problem.losses(space.first_state, space.capacity, halt)
    columns = [_stratified(space, own, CUTS) for own in losses]
    for variant in variants:
        differs = np.isin(_fingerprints(space), _fingerprints(variant), invert=True)[space.component]
        columns.append(_stratified(space, losses[0] * differs, CHANGED_CUTS))
        columns.append(_stratified(space, losses[0] * ~differs, UNCHANGED_CUTS))
    scores, edges, masses = map(list, zip(*columns, strict=True))
    return Strata(np.ascontiguousarray(np.transpose(scores)), edges, masses)


def _fingerprints(space: Space) -> Floats:
    """By component. One that is mistaken only costs some precision."""
    return np.bincount(space.component, np.sqrt(space.capacity + 2.0) * space.probability) * 1j + space.key


def _stratified(space: Space, lost: Floats, cuts: Sequence[float]) -> tuple[Ints, Ints, Floats]:
    means = np.bincount(space.component, lost * space.probability, len(space.key))
    deviation = np.sqrt(max(0.0, float(space.probability @ lost**2 - means @ means)))
    cell = max(deviation / CELLS_A_DEVIATION, (means.sum() + 4 * deviation) / CELLS) or 1.0
    score = np.minimum(CELLS, np.rint(lost / cell)).astype(np.int64)
    chances = np.zeros(CELLS)  # of each score; what is above them falls in the last stratum
    chances[0] = 1.0
    for component in np.unique(space.component[score > 0]).tolist():
        before, chances = chances, np.zeros(CELLS)
        for state in range(space.first_state[component], space.first_state[component + 1]):
            chances[score[state] :] += space.probability[state] * before[: CELLS - score[state]]
    return score, *_cut(np.arange(CELLS), chances, cuts)


def strata_by_bound(instance: Instance, undecided: Masses) -> Strata:
    """Inside undecided boxes, the score is the best value that the box could have."""
    edges, masses = _cut(undecided.values, undecided.weights / undecided.total, CUTS)
    return one_stratum(instance)._replace(edges=[edges], masses=[masses])


def _cut(scores: Ints, chances: Floats, cuts: Sequence[float]) -> tuple[Ints, Floats]:
    running = np.cumsum(chances)
    places = np.unique(np.searchsorted(running, cuts))
    places = places[places < len(running)]
    places = places[running[places] < 1 - 1e-6]  # the last stratum's mass is a difference, so must not be tiny
    return scores[places], np.diff(running[places], prepend=0.0, append=1.0)
