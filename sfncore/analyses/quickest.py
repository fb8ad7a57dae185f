"""The distribution of the quickest time."""

from decimal import Decimal
from typing import Unpack

from sfncore.analyses.run import Outcome, Run, begin
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import TIME_METHODS, Options, Settings
from sfncore.engine.problem.encoding import encode_quickest
from sfncore.engine.problem.time_grid import TimeGrid, TimeStep, time_grid
from sfncore.model.control import Control
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import Quantity, to_number, to_positive
from sfncore.model.results.distribution import TimeDistribution
from sfncore.model.results.means import Reach


def quickest_time_distribution(
    network: Network,
    demand: Quantity,
    *,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[Options],
) -> TimeDistribution:
    """How long it takes to get `demand` from the source to the sink, over all states of the network.

    Parameters
    ----------
    time_step
        The step in which time runs, in the network's unit. By default 1, or one that fits the transit times.
    control
        For progress and stopping.
    **options
        ``method``, ``threshold``, ``tolerance``, ``time_limit``, ``workers``, ``seed`` and ``scheduler``.

    References
    ----------
    C.-C. Jane and Y.-W. Laih, Algorithms for the quickest time distribution of dynamic stochastic-flow networks.

    Examples
    --------
    >>> from sfncore import Component, Network
    >>> road = Component("road", "s", "t", [0, 2, 5], [0.1, 0.2, 0.7], transit_time=3)
    >>> result = quickest_time_distribution(Network([road], "s", "t"), demand=10)
    >>> list(result.probabilities), round(result.unreachable, 9)
    ([4, 7], 0.1)
    """
    return start_quickest(network, demand, time_step, Settings(**options)).advance(control)


def start_quickest(
    network: Network, demand: Quantity, time_step: TimeStep, settings: Settings
) -> Run[TimeDistribution]:
    began = begin()
    settings.check(TIME_METHODS)
    amount = to_positive(demand, "demand")
    grid = time_grid([network], time_step, amount)
    encoding = encode_quickest(network, [amount], grid, settings.style)

    def build(outcome: Outcome) -> TimeDistribution:
        return time_distribution(outcome, 0, network, amount, grid, encoding.reach())

    return Run(mixture_of([encoding], settings), settings, build, began, is_rounded=grid.stride > 1)


def time_distribution(
    outcome: Outcome, case: int, network: Network, demand: Decimal, grid: TimeGrid, reach: Reach
) -> TimeDistribution:
    facts = outcome.facts(case, *caveats(network), *grid.warnings)
    return TimeDistribution(**facts, _unit=grid.step, _stride=grid.stride, _reach=reach, demand=to_number(demand))
