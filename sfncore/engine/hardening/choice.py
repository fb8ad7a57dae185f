"""What a search for the best hardening is given, and what it finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Ints
from sfncore.engine.problem.instance import Instance
from sfncore.model.results.chance import Chance

Mask = np.typing.NDArray[np.bool_]
NOT_FOR_SALE = -1
TIE = 1e-11  # risks that differ by less than this share are equal


class Market(NamedTuple):
    """Each problem passes, with a value below its worst, or fails."""

    scenarios: Sequence[Instance]
    weights: Sequence[float]
    top: Ints  # by component: its capacity once hardened
    costs: Ints  # by component, in whole units
    order: Ints  # the components from the source outward, which keeps a diagram narrow and cuts small

    def cost(self, hardened: Mask) -> int:
        return int(self.costs[hardened].sum())

    @property
    def nothing(self) -> Mask:
        return np.zeros(len(self.top), bool)

    @property
    def everything(self) -> Mask:
        return self.costs > NOT_FOR_SALE


class Pick(NamedTuple):
    hardened: Mask
    reliability: Chance
    is_best: bool
    """Whether it is proved that nothing as cheap does better, and that nothing cheaper does as well."""


class Choice(NamedTuple):
    chosen: Pick
    curve: list[Pick]
    """From hardening nothing, by rising cost."""
    ceiling: Chance
    """With all hardened that can be."""
    gain: Chance
    """That it fails today, and passes with the chosen."""
    upper_bound: float
    solves: int
    samples: int = 0
    is_complete: bool = False
    """Whether it is proved that no set cheaper than the first on the curve to meet the target also does."""


def meets(reliability: Chance, target: float) -> bool:
    return reliability.complement <= (1 - target) * (1 + 1e-9)
