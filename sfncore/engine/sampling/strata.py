"""Divide the states into strata that are about equally bad, and whose probabilities are known exactly.

A state's score adds up what each of its failures would cost alone. That is a sum of independent terms, so its
distribution is a convolution; and it foretells the value well. Sorting the samples by it (post-stratification) removes
most of their scatter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Floats, Ints
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space
from sfncore.model.results.masses import Masses

# Scores are whole numbers on a grid, which reaches some standard deviations above their mean.
CELLS = 1024
CELLS_A_DEVIATION = 48  # at most
DEVIATIONS_COVERED = 4  # at least

# The quantiles of the score at which one stratum ends and the next begins.
QUANTILES = (0.02, *(twenty_fifths / 25 for twenty_fifths in range(1, 25)), 0.98, 0.995)
CHANGED_QUANTILES = (0.5, 0.98)
UNCHANGED_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)
LEAST_LAST_MASS = 1e-6  # the last stratum's mass is a difference, so must not be tiny


class Strata(NamedTuple):
    """`Strata` holds the ways to sort an instance's samples, called columns.

    There is a column for each case. The baseline of a comparison has two more for each variant: one that scores the
    components that the variant changes, and one that scores the rest.
    """

    state_scores: Ints  # by state and column
    edges: list[Ints]  # by column: the highest score in each stratum but the last
    masses: list[Floats]  # by column and stratum

    def of_scores(self, scores: Ints) -> list[Ints]:
        """Return each sample's stratum in each column, from the `scores` by sample and column."""
        return [np.searchsorted(edges, column) for edges, column in zip(self.edges, scores.T, strict=True)]

    def of_pairs(self, variant: int, sample_strata: list[Ints]) -> Ints:
        """Return each sample's stratum for the comparison with a `variant`, from its stratum in each column.

        The scores of the changed and the unchanged components are independent, so their strata can be crossed.
        """
        if len(sample_strata) == 1:
            return np.zeros_like(sample_strata[0])
        changed, unchanged = _columns_of(variant)
        return sample_strata[changed] * len(self.masses[unchanged]) + sample_strata[unchanged]

    def pair_masses(self, variant: int) -> Floats:
        """Return the probabilities of the strata that `of_pairs` gives."""
        if len(self.masses) == 1:
            return np.ones(1)
        changed, unchanged = _columns_of(variant)
        return np.outer(self.masses[changed], self.masses[unchanged]).ravel()


class _Column(NamedTuple):
    """A `_Column` is one column of `Strata`."""

    state_scores: Ints
    edges: Ints
    masses: Floats


def _columns_of(variant: int) -> tuple[int, int]:
    """Return the columns for what a variant changes and for the rest. Variants count from 1."""
    return 2 * variant - 1, 2 * variant


def one_stratum(instance: Instance) -> Strata:
    """Return the strata of plain sampling, in which all states are together."""
    cases = range(instance.problem.cases)
    return Strata(
        state_scores=np.zeros((len(instance.space.capacity), 0), np.int64),
        edges=[np.zeros(0, np.int64) for _ in cases],
        masses=[np.ones(1) for _ in cases],
    )


def strata_by_bound(instance: Instance, undecided: Masses) -> Strata:
    """Return strata for sampling inside undecided boxes, where the score is the best value that the box could have."""
    edges, masses = _split_at_quantiles(undecided.values, undecided.weights / undecided.total, QUANTILES)
    return one_stratum(instance)._replace(edges=[edges], masses=[masses])


def strata_by_loss(instance: Instance, halt: Ints, variants: Sequence[Space] = ()) -> Strata:
    """Return strata for the whole state space, with columns for comparing it with each of the `variants`."""
    space = instance.space
    losses_by_case = instance.problem.losses(space.first_state, space.capacity, halt)
    columns = [_column_for(space, losses, QUANTILES) for losses in losses_by_case]
    for variant in variants:
        is_changed = np.isin(_fingerprints(space), _fingerprints(variant), invert=True)[space.component]
        columns.append(_column_for(space, np.where(is_changed, losses_by_case[0], 0.0), CHANGED_QUANTILES))
        columns.append(_column_for(space, np.where(is_changed, 0.0, losses_by_case[0]), UNCHANGED_QUANTILES))
    return Strata(
        state_scores=np.column_stack([column.state_scores for column in columns]),
        edges=[column.edges for column in columns],
        masses=[column.masses for column in columns],
    )


def _fingerprints(space: Space) -> Floats:
    """Return for each component a complex number of its key and a hash of its states.

    Two components that are mistaken for each other only cost some precision.
    """
    state_hashes = np.bincount(space.component, np.sqrt(space.capacity + 2.0) * space.probability)
    return state_hashes * 1j + space.key


def _column_for(space: Space, losses: Floats, quantiles: Sequence[float]) -> _Column:
    """Return the strata of the total of `losses`, which are by state."""
    means = np.bincount(space.component, losses * space.probability, len(space.key))
    variance = float(space.probability @ losses**2 - means @ means)
    deviation = np.sqrt(max(0.0, variance))
    cell = max(deviation / CELLS_A_DEVIATION, (means.sum() + DEVIATIONS_COVERED * deviation) / CELLS) or 1.0
    state_scores = np.minimum(CELLS, np.rint(losses / cell)).astype(np.int64)
    edges, masses = _split_at_quantiles(np.arange(CELLS), _score_distribution(space, state_scores), quantiles)
    return _Column(state_scores, edges, masses)


def _score_distribution(space: Space, state_scores: Ints) -> Floats:
    """Return the chance of each total score on the grid. What is above the grid falls in the last stratum."""
    chances = np.zeros(CELLS)
    chances[0] = 1.0
    for component in np.unique(space.component[state_scores > 0]).tolist():
        convolved = np.zeros(CELLS)
        for state in range(space.first_state[component], space.first_state[component + 1]):
            score = state_scores[state]
            convolved[score:] += space.probability[state] * chances[: CELLS - score]
        chances = convolved
    return chances


def _split_at_quantiles(scores: Ints, chances: Floats, quantiles: Sequence[float]) -> tuple[Ints, Floats]:
    """Return the highest score of each stratum but the last, and the probability of each stratum."""
    cumulative = np.cumsum(chances)
    places = np.unique(np.searchsorted(cumulative, quantiles))
    places = places[places < len(cumulative)]
    places = places[cumulative[places] < 1 - LEAST_LAST_MASS]
    return scores[places], np.diff(cumulative[places], prepend=0.0, append=1.0)
