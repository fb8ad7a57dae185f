"""Put each question to sfncore. A contender takes a network and a question, and returns an answer to compare.

`release` runs these on earlier commits too, so they use only what `sfncore` has always exported.
"""

import math
from typing import Any, NamedTuple

import sfncore
from sfncore import Network

LEAST_GROWTH, MOST_GROWTH = 1.1, 1.5  # of a time limit that proved too short


class Accuracy(NamedTuple):
    """A run's accuracy is the width of its certain bounds and of its widest 95% interval, after so many solves."""

    bounds_width: float
    interval_width: float
    solves: int


def quickest(network: Network, demand: int, deadline: int, **options: Any) -> float:
    """Return the chance of meeting the deadline, or NaN, which agrees with nothing, if it is not exact."""
    result = sfncore.quickest_time_distribution(network, demand, **options)
    return result.reliability(deadline).value if result.exact else math.nan


def weak_links(network: Network, demand: int, deadline: int, **options: Any) -> float:
    """Return the chance of meeting the deadline, from a run that also rates every component."""
    return sfncore.importance(network, demand, deadline, **options).reliability.value


def mean_flow(network: Network, **options: Any) -> float:
    """Return the mean of the maximum flow."""
    return sfncore.max_flow_distribution(network, **options).expected or 0.0


def connection(network: Network, **options: Any) -> float:
    """Return the chance of a flow of at least 1, which for whole capacities is that of an open route."""
    return sfncore.max_flow_distribution(network, 1, **options).reliability(1).value


def accuracy(network: Network, demand: int, **options: Any) -> Accuracy:
    """Return the accuracy that the distribution of the quickest time reaches with these `options`."""
    result = sfncore.quickest_time_distribution(network, demand, **options)
    intervals = [chance.interval for chance in result.curve.values() if chance.interval]
    widest = max((high - low for low, high in intervals), default=0.0)
    return Accuracy(bounds_width=result.tolerance, interval_width=widest, solves=result.solves)


def seconds_to_narrow(network: Network, demand: int, width: float, earlier_seconds: float) -> float:
    """Return the least time limit, to within a tenth, at which no interval is wider than `width`.

    The search starts far below the `earlier_seconds` that another release took, and gives up at twice those.
    """
    limit = earlier_seconds / 20
    while True:
        run = accuracy(network, demand, time_limit=limit)
        reached = run.interval_width or run.bounds_width  # a run that is too short to sample has no interval
        if reached <= width or limit >= 2 * earlier_seconds:
            return limit
        # The time grows as the square of this ratio, so a lower power approaches it from below.
        growth = (reached / width) ** 1.5
        limit *= min(MOST_GROWTH, max(LEAST_GROWTH, growth))
