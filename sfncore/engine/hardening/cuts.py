"""Keep the cuts of the samples that fail, and choose sets that cover them.

A sample needs one component hardened out of each of its cuts. More cuts may be found, so a set rescues at most what
the known ones say.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack, identity, vstack

from sfncore.engine.hardening.integer_program import minimise
from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.model.control import Clock

LARGEST_COEFFICIENT = 1_000  # weights are scaled up to this, well above the solver's tolerances
WEIGHT_TOLERANCE = 1e-9  # the share by which the same weights may differ when added in another order


class Proposal(NamedTuple):
    """A proposal is a set that the integer program found, with the bound that it proved."""

    hardened: Mask | None
    bound: float  # on the weight that can be rescued; or, if the cheapest set was asked for, on the cost


class _Incidence(NamedTuple):
    """`_Incidence` holds the known cuts as matrices of zeros and ones."""

    cuts_of_samples: csr_array  # by sample and cut
    members: csr_array  # by cut and component

    def uncovered_cuts(self, hardened: Mask) -> Mask:
        """Return, by cut, whether none of its members is hardened."""
        return np.asarray(self.members @ hardened == 0)


class _Entries:
    """`_Entries` collects the places of the ones in a matrix of zeros and ones."""

    def __init__(self) -> None:
        self._rows = array("q")
        self._columns = array("q")

    def add(self, row: int, columns: Sequence[int]) -> None:
        """Put ones in some `columns` of a `row`."""
        self._rows.extend([row] * len(columns))
        self._columns.extend(columns)

    def matrix(self, rows: int, columns: int) -> csr_array:
        """Return the matrix, with so many `rows` and `columns`."""
        places = np.array(self._rows, np.int64), np.array(self._columns, np.int64)
        return csr_array((np.ones(len(self._rows)), places), shape=(rows, columns))


class KnownCuts:
    """`KnownCuts` collects the cuts of some failing samples, and says what a set of components may rescue.

    Parameters
    ----------
    weights
        By sample.
    costs
        By component.
    """

    def __init__(self, weights: Floats, costs: Ints) -> None:
        self.weights = weights
        self.costs = costs
        self._cut_numbers: dict[tuple[int, ...], int] = {}  # by the cut's members
        self._members_of_cut: list[tuple[int, ...]] = []
        self._cuts_of_sample: list[set[int]] = [set() for _ in weights]
        # The matrices are made anew after each check of a set, so their entries are kept ready.
        self._sample_entries = _Entries()
        self._member_entries = _Entries()
        self._cached_incidence: _Incidence | None = None

    def add(self, sample: int, members: tuple[int, ...]) -> None:
        """Note that a `sample` fails unless one of these `members` is hardened."""
        cut = self._cut_numbers.setdefault(members, len(self._cut_numbers))
        if cut == len(self._members_of_cut):
            self._members_of_cut.append(members)
            self._member_entries.add(cut, members)
        if cut not in self._cuts_of_sample[sample]:
            self._cuts_of_sample[sample].add(cut)
            self._sample_entries.add(sample, (cut,))
            self._cached_incidence = None

    def of_sample(self, sample: int) -> list[tuple[int, ...]]:
        """Return the members of each known cut of a `sample`."""
        return [self._members_of_cut[cut] for cut in sorted(self._cuts_of_sample[sample])]

    @property
    def _incidence(self) -> _Incidence:
        if self._cached_incidence is None:
            cut_count = len(self._members_of_cut)
            self._cached_incidence = _Incidence(
                self._sample_entries.matrix(len(self.weights), cut_count),
                self._member_entries.matrix(cut_count, len(self.costs)),
            )
        return self._cached_incidence

    def rescued(self, hardened: Mask) -> Mask:
        """Return, by sample, whether the set has a member of each of the sample's known cuts."""
        incidence = self._incidence
        return np.asarray(incidence.cuts_of_samples @ incidence.uncovered_cuts(hardened) == 0)

    def gains(self, hardened: Mask) -> Floats:
        """Return, by component, the further weight that would be rescued if it were hardened too."""
        incidence = self._incidence
        is_uncovered = incidence.uncovered_cuts(hardened)
        uncovered_counts = incidence.cuts_of_samples @ is_uncovered  # by sample
        # By sample and component: how many of the sample's uncovered cuts the component is in.
        covers = (incidence.cuts_of_samples[:, is_uncovered] @ incidence.members[is_uncovered]).tocoo()
        covers_all = covers.data == uncovered_counts[covers.row]
        return np.bincount(covers.col[covers_all], self.weights[covers.row[covers_all]], len(self.costs)).astype(float)

    def pruned(self, hardened: Mask) -> Mask:
        """Return the set without the components that rescue nothing. The dearest are dropped first."""
        hardened = hardened.copy()
        rescued_count = self.rescued(hardened).sum()
        for component in sorted(np.flatnonzero(hardened), key=lambda component: -self.costs[component]):
            hardened[component] = False
            if self.rescued(hardened).sum() < rescued_count:
                hardened[component] = True
        return hardened

    def propose(self, budget: int, start: Mask, clock: Clock, at_least: float | None = None) -> Proposal:
        """Return the set within a `budget` that rescues most or, given `at_least`, the cheapest that rescues so much.

        It comes from an integer program that begins at the set `start`. That has a whole variable for each component,
        and then one for each group of samples that have the same cuts. A group's variable says whether it is rescued,
        and so may not exceed the number of hardened members of any of its cuts.
        """
        group_weights = defaultdict[frozenset[int], float](float)
        for cuts, weight in zip(self._cuts_of_sample, self.weights.tolist(), strict=True):
            group_weights[frozenset(cuts)] += weight
        groups = len(group_weights)

        # There is a row for each cut of each group.
        group_of_row = [group for group, cuts in enumerate(group_weights) for _ in cuts]
        members = self._incidence.members[[cut for cuts in group_weights for cut in cuts]]
        candidates = np.flatnonzero((members.sum(axis=0) > 0) & (self.costs <= budget))
        covering_rows = hstack([members[:, candidates], -csr_array(identity(groups))[group_of_row]])

        # Two more rows limit the cost and the rescued weight.
        weight_unit = max(group_weights.values(), default=1.0) / LARGEST_COEFFICIENT
        rescued_weight = np.append(np.zeros(len(candidates)), np.array(list(group_weights.values())) / weight_unit)
        cost = np.append(self.costs[candidates], np.zeros(groups)).astype(float)
        least_weight = (at_least or 0) / weight_unit * (1 - WEIGHT_TOLERANCE)
        rows = csr_array(vstack([covering_rows, csr_array(np.array([-cost, rescued_weight]))]))
        least = np.append(np.zeros(len(group_of_row)), [-budget, least_weight])

        if at_least is None:
            values, negated_bound = minimise(-rescued_weight, rows, least, start[candidates], clock)
            bound = -negated_bound * weight_unit
        else:
            values, bound = minimise(cost, rows, least, start[candidates], clock)
        if values is None:
            return Proposal(None, bound)
        hardened = np.zeros(len(self.costs), bool)
        hardened[candidates] = values[: len(candidates)] > 0.5
        if self.costs[hardened].sum() > budget:  # the solver allows a little over
            return Proposal(None, bound)
        return Proposal(self.pruned(hardened), bound)
