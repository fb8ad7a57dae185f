"""What it costs to compare: several demands, and a what-if against its baseline."""

import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import sfncore
from benchmarks import networks
from benchmarks.tables import row, table

WIDTH = 0.005


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _eight_demands(network: sfncore.Network, demand: int) -> float:
    """As a multiple of the time for the largest alone."""
    compare = partial(sfncore.compare_demands, network, tolerance=WIDTH)
    eight = [demand * part // 8 for part in range(1, 9)]
    return _seconds(partial(compare, eight)) / _seconds(partial(compare, [demand]))


def _narrowing(network: sfncore.Network, demand: int) -> float:
    """The interval of a difference between independent estimates, as a multiple of the one under the same draws."""
    deadline = sfncore.quickest_time_distribution(network, demand, time_limit=1).percentile(0.5)
    weakest = sfncore.importance(network, demand, deadline, time_limit=2).components[0].id
    variants = [network, sfncore.harden(network, [weakest])]
    paired = sfncore.compare_networks(variants, demand, time_limit=2).change(1, deadline)
    apart = (sfncore.quickest_time_distribution(own, demand, time_limit=2, seed=at) for at, own in enumerate(variants))
    ranges = [chance.interval or chance.bounds for chance in (result.reliability(deadline) for result in apart)]
    low, high = paired.interval or paired.bounds
    return math.hypot(*(most - least for least, most in ranges)) / (high - low)


def run_comparisons(extras: list[tuple[str, int, float]]) -> None:
    table("Comparing", "Case", "Seconds with no options", "Eight demands ÷ one", "A difference is narrower by")
    sfncore.quickest_time_distribution(networks.load("lin12"), 20)
    for name, demand, _ in [("roads12", 5_000, 0), *extras]:
        network = networks.load(name)
        plain = _seconds(partial(sfncore.quickest_time_distribution, network, demand))
        figures = plain, _eight_demands(network, demand), _narrowing(network, demand)
        row(f"{Path(name).stem}, demand {demand:,}", *(f"{figure:.1f}" for figure in figures))
