"""Measure what it costs to compare: several demands, a what-if against its baseline, and the levels of hazards."""

import math
import time
from collections.abc import Callable

import sfncore
from benchmarks import networks
from benchmarks.cases import LargeCase
from benchmarks.tables import print_header, print_row

WIDTH = 0.005  # to which the 95% intervals are narrowed
REPEATS = 3  # of a short run, whose best time counts


def _load_kernels() -> None:
    sfncore.quickest_time_distribution(networks.load("lin12"), 20)


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _seconds_with_no_options(network: sfncore.Network, demand: int) -> float:
    return _seconds(lambda: sfncore.quickest_time_distribution(network, demand))


def _seconds_for(demands: list[int], network: sfncore.Network) -> float:
    return min(_seconds(lambda: sfncore.compare_demands(network, demands, tolerance=WIDTH)) for _ in range(REPEATS))


def _narrowing_by_same_draws(network: sfncore.Network, demand: int) -> float:
    """Return how many times as wide the interval of a difference is between independent runs as under the same draws.

    The difference is what hardening the weakest link does to the chance of meeting the median time.
    """
    deadline = sfncore.quickest_time_distribution(network, demand, time_limit=1).percentile(0.5)
    weakest = sfncore.importance(network, demand, deadline, time_limit=2).components[0]
    variants = [network, sfncore.harden(network, [weakest.id])]

    change = sfncore.compare_networks(variants, demand, time_limit=2).change(1, deadline)
    low, high = change.interval or change.bounds
    paired_width = high - low

    independent_widths = []
    for seed, variant in enumerate(variants):
        chance = sfncore.quickest_time_distribution(variant, demand, time_limit=2, seed=seed).reliability(deadline)
        low, high = chance.interval or chance.bounds
        independent_widths.append(high - low)
    return math.hypot(*independent_widths) / paired_width


def run_comparisons(extra_cases: list[LargeCase]) -> None:
    """Print the table on comparing demands and what-ifs, for a street grid and the `extra_cases`."""
    columns = ["Case", "Seconds with no options", "Eight demands, s", "÷ one", "A difference is narrower by"]
    print_header("Comparing", *columns)
    _load_kernels()
    for case in [LargeCase("roads12", 5_000), *extra_cases]:
        network = networks.load(case.network_name)
        for_eight = _seconds_for([case.demand * eighths // 8 for eighths in range(1, 9)], network)
        for_largest = _seconds_for([case.demand], network)
        print_row(
            case.title,
            f"{_seconds_with_no_options(network, case.demand):.1f}",
            f"{for_eight:.2g}",
            f"{for_eight / for_largest:.1f}",
            f"{_narrowing_by_same_draws(network, case.demand):.1f}",
        )


def _print_hazard_row(title: str, hazards: str, result: sfncore.TimeDistribution, calm_seconds: float) -> None:
    widths = [2 * level.result.margin for level in result.levels]
    widest = f"{max(widths):.2g}" if widths else ""
    print_row(title, hazards, f"{result.seconds:.2g}", f"{result.seconds / calm_seconds:.1f}", widest)


def run_hazards(extra_cases: list[LargeCase]) -> None:
    """Print the table on what hazards cost, for the town, a street grid and the `extra_cases`."""
    columns = ["Case", "Hazards", f"Seconds to a width of {WIDTH}", "÷ with none", "Widest interval of a level"]
    print_header("Hazards", *columns)
    _load_kernels()
    for case in [LargeCase("town", 2_000), LargeCase("roads12", 5_000), *extra_cases]:
        network = networks.load(case.network_name)
        calm = sfncore.quickest_time_distribution(network, case.demand, tolerance=WIDTH)
        _print_hazard_row(case.title, "none", calm, calm.seconds)
        exposures = {"three levels": networks.flooded(network, 3), "thirty": networks.ducted(network, 30)}
        for hazards, exposed in exposures.items():
            result = sfncore.quickest_time_distribution(exposed, case.demand, tolerance=WIDTH)
            _print_hazard_row("", hazards, result, calm.seconds)
