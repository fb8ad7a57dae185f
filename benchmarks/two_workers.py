"""Measure what a second worker gains, beside the most that this machine allows: two processes that share nothing."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks import contenders
from benchmarks.measure import measure
from benchmarks.tables import print_header, print_row

NETWORK = "ford21"
DEMAND = 400
DEADLINE = 25
METHODS = ("decomposition", "auto")
ROUNDS = 3
CAP = 120  # seconds


def _seconds(method: str, workers: int) -> float:
    contender = partial(contenders.quickest, method=method, workers=workers)
    measured = measure(contender, NETWORK, DEMAND, DEADLINE, cap=CAP, repeats=1)
    return CAP if measured is None else measured.seconds


def _seconds_in_two_processes(method: str) -> float:
    """Return the mean time of two runs on one worker each, which start together."""
    with ThreadPoolExecutor(2) as threads:
        return sum(threads.map(_seconds, [method, method], [1, 1])) / 2


def run_two_workers() -> None:
    """Print the best time of each arrangement. They take turns, so a busy spell hits them all."""
    print_header("Two workers", "Case", "Method", "One worker, s", "Two, s", "Gain", "Gain of two processes")
    for method in METHODS:
        rounds = [(_seconds(method, 1), _seconds(method, 2), _seconds_in_two_processes(method)) for _ in range(ROUNDS)]
        alone, shared, side_by_side = (min(timings) for timings in zip(*rounds, strict=True))
        gains = f"{alone / shared:.2f}", f"{2 * alone / side_by_side:.2f}"
        print_row(f"{NETWORK}, demand {DEMAND}", f"`{method}`", f"{alone:.3g}", f"{shared:.3g}", *gains)
