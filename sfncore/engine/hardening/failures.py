"""Collect the drawn states that fail, on which the sets are chosen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.hardening.cuts import KnownCuts
from sfncore.engine.hardening.diagnosis import Diagnosis, Samples, Verdict, joined_samples
from sfncore.engine.hardening.simulation import WeightedSamples
from sfncore.engine.jit import Ints, Mask

# A state that outweighs the whole risk of a known set must be rescued by any better set, however much more it weighs.
OUTWEIGHING = 2


class Failures(NamedTuple):
    """`Failures` holds the distinct states that failed and may be rescued. Each stands for some probability.

    Attributes
    ----------
    samples
        A draw of each state.
    cuts
        Their cuts, and their probabilities as weights.
    hopeless
        The probability of the states that fail whatever is hardened.
    draws
        How many draws they were found among.
    unit
        The probability that one of those draws stands for.
    """

    samples: Samples
    cuts: KnownCuts
    hopeless: float
    draws: float
    unit: float

    def risk(self, rescued: Mask) -> float:
        """Return the chance of failing, if a set has `rescued` these states."""
        return self.hopeless + float(self.cuts.weights[~rescued].sum())

    def after(self, earlier: "Failures", rescued: Mask) -> "Failures":
        """Return these failures of some set, preceded by the `earlier` ones that the set has `rescued`.

        Together they stand for all states that fail today, and tell apart the sets that are better than that one.
        """
        kept = np.flatnonzero(rescued)
        # Without this cap, the integer program would take the weights of the rarer states for zero.
        kept_weights = np.minimum(earlier.cuts.weights[kept], OUTWEIGHING * self.cuts.weights.sum())
        cuts = KnownCuts(np.append(kept_weights, self.cuts.weights), self.cuts.costs)
        cuts_by_state = [earlier.cuts.of_sample(state) for state in kept.tolist()]
        cuts_by_state += [self.cuts.of_sample(state) for state in range(len(self.cuts.weights))]
        for state, cuts_of_state in enumerate(cuts_by_state):
            for members in cuts_of_state:
                cuts.add(state, members)
        return self._replace(samples=joined_samples([earlier.samples.picked(kept), self.samples]), cuts=cuts)


def failures_among(slices: Sequence[tuple[WeightedSamples, Diagnosis]], mass: float, costs: Ints) -> Failures:
    """Return the failures among some draws. A state that comes again adds to its weight.

    Parameters
    ----------
    slices
        The draws, with their cuts.
    mass
        The probability of what they were drawn from.
    costs
        By component.
    """
    draws = float(sum(drawn.weights.sum() for drawn, _ in slices))
    unit = mass / draws if draws else 0.0
    hopeless = 0.0
    numbers: dict[int, int] = {}  # of the states, by fingerprint
    weights: list[float] = []
    first_draws = []
    numbered_cuts = []
    for drawn, diagnosis in slices:
        hopeless += unit * drawn.weights[diagnosis.verdicts == Verdict.HOPELESS].sum()
        failed = np.flatnonzero(diagnosis.verdicts == Verdict.FAILED)
        columns = failed.tolist(), diagnosis.fingerprints[failed].tolist(), drawn.weights[failed].tolist()
        new_states: dict[int, int] = {}  # by sample
        for sample, fingerprint, weight in zip(*columns, strict=True):
            if fingerprint not in numbers:
                numbers[fingerprint] = new_states[sample] = len(weights)
                weights.append(0.0)
            weights[numbers[fingerprint]] += unit * weight
        first_draws.append(drawn.samples.picked(np.array(list(new_states), np.int64)))
        numbered_cuts += [(new_states[sample], members) for sample, members in diagnosis.sets if sample in new_states]

    cuts = KnownCuts(np.array(weights), costs)
    for state, members in numbered_cuts:
        cuts.add(state, members)
    return Failures(joined_samples(first_draws), cuts, float(hopeless), draws, unit)
