"""Measure the speed-up over an earlier commit on many pairs of ends, since one pair says little about the next."""

import random
import statistics
from collections.abc import Iterator
from itertools import chain, cycle, islice
from pathlib import Path

from benchmarks import networks
from benchmarks.cases import LargeCase
from benchmarks.release import checked_out, compile_sampling, sampled_then_and_now
from benchmarks.tables import print_header, print_row

DEFAULT_NETWORK = "roads28"
PAIRS = 10
MOST_PAIRS_TRIED = 40
DEMANDS = (500, 2_000, 4_000, 10_000, 40_000)  # the pairs take these in turn
SECONDS = 2.0  # that the earlier commit gets


def _drawn_cases(network_name: str) -> Iterator[LargeCase]:
    """Yield the network with one random pair of ends after another. They are the same on every run."""
    generator = random.Random(1)
    nodes = sorted(networks.load(network_name).nodes)
    for demand in islice(cycle(DEMANDS), MOST_PAIRS_TRIED):
        source, sink = generator.sample(nodes, 2)
        yield LargeCase(networks.with_ends(network_name, source, sink), demand, SECONDS)


def _print_speed_ups(earlier: Path, cases: Iterator[LargeCase]) -> Iterator[float]:
    """Print a row for each case, and yield its speed-up. A case that the `earlier` code solves exactly is left out."""
    for case in cases:
        compared = sampled_then_and_now(earlier, case)
        if compared is not None:
            width = compared.then.answer.interval_width
            print_row(case.title, f"{case.seconds:g}", f"{width:.2g}", f"{compared.speed_up:.1f}")
            yield compared.speed_up


def run_pairs(commit: str, network_name: str, extra_cases: list[LargeCase]) -> None:
    """Print how much sooner than a `commit` this code reaches the same width, with the median and the worst."""
    with checked_out(commit) as earlier:
        compile_sampling(earlier)
        print_header("Pairs of ends", "Case", "Seconds then", "Width", "Speed-up at equal width")
        drawn = islice(_print_speed_ups(earlier, _drawn_cases(network_name)), PAIRS)
        speed_ups = list(chain(_print_speed_ups(earlier, iter(extra_cases)), drawn))
    if speed_ups:
        print_row(f"The median of {len(speed_ups)}", "", "", f"{statistics.median(speed_ups):.1f}")
        print_row("The worst", "", "", f"{min(speed_ups):.1f}")
