"""What it costs to compare: several demands, a what-if against its baseline, and the levels of hazards."""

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


def run_hazards(extras: list[tuple[str, int, float]]) -> None:
    table("Hazards", "Case", "Hazards", f"Seconds to a width of {WIDTH}", "÷ with none", "Widest interval of a level")
    sfncore.quickest_time_distribution(networks.load("lin12"), 20)
    for name, demand, _ in [("town", 2_000, 0), ("roads12", 5_000, 0), *extras]:
        calm, plain = networks.load(name), None
        exposures = {"none": calm, "three levels": networks.flooded(calm, 3), "thirty": networks.ducted(calm, 30)}
        for label, network in exposures.items():
            result = sfncore.quickest_time_distribution(network, demand, tolerance=WIDTH)
            widest = f"{max(2 * own.result.margin for own in result.levels):.2g}" if result.levels else ""
            case, plain = f"{Path(name).stem}, demand {demand:,}" * (not plain), plain or result.seconds
            row(case, label, f"{result.seconds:.2g}", f"{result.seconds / plain:.1f}", widest)
