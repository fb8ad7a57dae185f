"""The distribution of the quickest time."""

import time
from typing import Unpack

from sfncore.analyses.run import TIME_METHODS, Options, Outcome, Run, Settings
from sfncore.engine.problem.encoding import Instance, lower_quickest
from sfncore.engine.problem.units import time_grid
from sfncore.model.control import Control
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import Quantity, to_number, to_positive
from sfncore.model.results.distribution import TimeDistribution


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
        The step in which time runs, in the network's unit. By default 1, or finer if transit times are fractions.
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
    network: Network, demand: Quantity, time_step: Quantity | None, settings: Settings
) -> Run[TimeDistribution]:
    began = time.perf_counter()
    settings.check(TIME_METHODS)
    amount, grid = to_positive(demand, "demand"), time_grid(network, time_step)
    lowered = lower_quickest(network, amount, grid, settings.style)
    worst = grid.time(slowest_conceivable(lowered.instance))

    def build(outcome: Outcome) -> TimeDistribution:
        return TimeDistribution(
            **outcome.facts(*caveats(network), *grid.warnings),
            **outcome.masses(grid.time),
            _worst=worst,
            demand=to_number(amount),
            time_step=to_number(grid.step),
        )

    return Run(settings.method_for(lowered), settings, build, began)


def slowest_conceivable(instance: Instance) -> int:
    """In steps: the whole demand at the least capacity, along a path through every arc."""
    capacities = instance.space.capacity
    trickle = int(capacities[capacities > 0].min(initial=instance.goal.amount))
    return instance.goal.longest + (instance.goal.amount - 1) // trickle
