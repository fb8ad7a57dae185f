"""What is known of the states that fail: each needs one component hardened out of each of its cuts.

More cuts may be found, so a set rescues at most what this says.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from sfncore.engine.hardening.choice import Mask
from sfncore.engine.hardening.program import minimise
from sfncore.engine.jit import Floats, Ints
from sfncore.model.control import Clock


class Proposal(NamedTuple):
    hardened: Mask | None
    bound: float
    """On the weight that can be rescued; or, if the cheapest was asked for, on the cost."""


def _matrix(rows: Iterable[Iterable[int]], columns: int) -> csr_array:
    lists = [list(row) for row in rows]
    indices = np.fromiter((own for row in lists for own in row), np.int64)
    return csr_array((np.ones(len(indices)), indices, np.cumsum([0, *map(len, lists)])), shape=(len(lists), columns))


class Cuts:
    def __init__(self, weights: Floats, costs: Ints) -> None:
        self.weights, self._costs = weights, costs
        self._numbers: dict[tuple[int, ...], int] = {}
        self._of_sample: list[set[int]] = [set() for _ in weights]
        self._arrays: tuple[csr_array, csr_array] | None = None

    def add(self, cuts: Iterable[tuple[int, tuple[int, ...]]]) -> None:
        for sample, members in cuts:
            self._of_sample[sample].add(self._numbers.setdefault(members, len(self._numbers)))
            self._arrays = None

    @property
    def _matrices(self) -> tuple[csr_array, csr_array]:
        """Samples by cuts, and cuts by components."""
        self._arrays = self._arrays or (
            _matrix(self._of_sample, len(self._numbers)),
            _matrix(self._numbers, len(self._costs)),
        )
        return self._arrays

    def rescued(self, hardened: Mask) -> Mask:
        """By sample."""
        needs, members = self._matrices
        return np.asarray(needs @ (members @ hardened == 0) == 0)

    def gains(self, hardened: Mask) -> Floats:
        """By component: the weight that it would add."""
        needs, members = self._matrices
        is_open = members @ hardened == 0
        shared = (needs[:, is_open] @ members[is_open]).tocoo()
        is_enough = shared.data == (needs @ is_open)[shared.row]
        return np.bincount(shared.col[is_enough], self.weights[shared.row[is_enough]], len(self._costs)).astype(float)

    def tidied(self, hardened: Mask) -> Mask:
        """Without what rescues nothing, the dearest first."""
        hardened, count = hardened.copy(), self.rescued(hardened).sum()
        for component in sorted(np.flatnonzero(hardened), key=lambda own: -self._costs[own]):
            hardened[component] = False
            hardened[component] = self.rescued(hardened).sum() < count
        return hardened

    def propose(self, budget: int, start: Mask, clock: Clock, at_least: float | None = None) -> Proposal:
        """By an integer program: the set that rescues most, or the cheapest that rescues `at_least` so much."""
        groups = defaultdict[frozenset[int], float](float)
        for own, weight in zip(self._of_sample, self.weights.tolist(), strict=True):
            groups[frozenset(own)] += weight
        pairs = [(group, cut) for group, own in enumerate(groups) for cut in own]
        members = self._matrices[1][[cut for _, cut in pairs]]
        used = np.flatnonzero((members.sum(axis=0) > 0) & (self._costs <= budget))
        scale = max(groups.values(), default=1.0) / 1_000  # well above the solver's tolerances
        worth = np.append(np.zeros(len(used)), np.array(list(groups.values())) / scale)
        price = np.append(self._costs[used], np.zeros(len(groups))).astype(float)
        needs = hstack([members[:, used], -_matrix(([group] for group, _ in pairs), len(groups))])
        rows = csr_array(vstack([needs, csr_array(np.array([-price, worth]))]))
        least = np.append(np.zeros(len(pairs)), [-budget, (at_least or 0) / scale * (1 - 1e-9)])
        values, bound = minimise(-worth if at_least is None else price, rows, least, start[used], clock)
        bound = -bound * scale if at_least is None else bound
        if values is None:
            return Proposal(None, bound)
        hardened = np.zeros(len(self._costs), bool)
        hardened[used] = values[: len(used)] > 0.5
        is_affordable = self._costs[hardened].sum() <= budget  # the solver allows a little over
        return Proposal(self.tidied(hardened) if is_affordable else None, bound)
