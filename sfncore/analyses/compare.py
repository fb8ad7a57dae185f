"""One network under several demands, thresholds or methods."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar, Unpack

from sfncore.analyses.quickest import quickest_time_distribution
from sfncore.analyses.run import Options
from sfncore.model.control import Control
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity
from sfncore.model.results.distribution import Distribution, TimeDistribution

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class _Share(Control):
    """One of several equal parts of a longer job."""

    def __init__(self, whole: Control, index: int, count: int) -> None:
        super().__init__(lambda share: whole.report((index + share) / count))
        self._whole = whole

    @property
    def stopped(self) -> bool:
        return self._whole.stopped


def in_turn(items: Sequence[Item], analyse: Callable[[Item, Control], Answer], control: Control | None) -> list[Answer]:
    """One run after another, each on all cores, so that each is timed without the others in its way."""
    whole = control or Control()
    return [analyse(item, _Share(whole, index, len(items))) for index, item in enumerate(items)]


def compare_demands(
    network: Network,
    demands: Iterable[Quantity],
    *,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[Options],
) -> list[TimeDistribution]:
    """The quickest-time distribution for each demand. A time limit applies to each."""
    return in_turn(
        list(demands),
        lambda demand, part: quickest_time_distribution(network, demand, time_step=time_step, control=part, **options),
        control,
    )


def largest_difference(first: Distribution, second: Distribution) -> float:
    """The most by which the two disagree on the probability of any finite value."""
    one, other = first.probabilities, second.probabilities
    return max((abs(one.get(value, 0.0) - other.get(value, 0.0)) for value in {*one, *other}), default=0.0)
