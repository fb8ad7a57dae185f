"""Measure this code side by side with an earlier commit's."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import contenders
from benchmarks.cases import LargeCase
from benchmarks.measure import Contender, Measurement, measure
from benchmarks.tables import print_header, print_row

EXACT_DEMANDS = (("hassan8", 8), ("lin12", 20), ("ford21", 50), ("ford21", 200), ("town", 2000), ("layers2", 60))
EXACT_FLOW_METHODS = {
    "lin12": ("frontier", "auto", "levels"),
    "ford21": ("frontier", "auto", "decomposition", "levels"),
}
SAMPLED_CASES = (LargeCase("roads6", 5_000), LargeCase("roads28", 5_000), LargeCase("roads71", 5_000))
DEADLINE = 30
MOST_DEMAND_FOR_PAPER = 50  # above it, the published order is slow
CAP = 120  # seconds
ROUNDS = 2


class ExactCase(NamedTuple):
    """An exact case is a question that one method solves to the end."""

    title: str
    network_name: str
    question: tuple[int, ...]
    method: str
    contender: Contender


class Compared(NamedTuple):
    """A sampled case is compared by how many times sooner this code reaches the width that the earlier code did."""

    then: Measurement
    speed_up: float


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    """Yield a temporary folder with the package and its data as they were at this `commit`."""
    archive = subprocess.run(["git", "archive", commit, "sfncore", "data"], check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def _exact_cases() -> Iterator[ExactCase]:
    for name, demand in EXACT_DEMANDS:
        time_methods = ["decomposition", "auto"]
        if demand <= MOST_DEMAND_FOR_PAPER:
            time_methods.append("paper")
        for method in time_methods:
            yield ExactCase(f"{name}, demand {demand}", name, (demand, DEADLINE), method, contenders.quickest)
    for name, flow_methods in EXACT_FLOW_METHODS.items():
        for method in flow_methods:
            yield ExactCase(f"{name}, maximum flow", name, (), method, contenders.mean_flow)


def _fastest(measurements: list[Measurement | None]) -> Measurement:
    finished = [measured for measured in measurements if measured is not None]
    return min(finished, key=lambda measured: measured.seconds)


def _then_and_now(earlier: Path, case: ExactCase) -> tuple[Measurement, Measurement]:
    """Return the best measurement of the `earlier` code and of this. They take turns, so a busy spell hits both."""
    contender = partial(case.contender, method=case.method, workers=1)
    then = []
    now = []
    for _ in range(ROUNDS):
        then.append(measure(contender, case.network_name, *case.question, cap=CAP, code=earlier))
        now.append(measure(contender, case.network_name, *case.question, cap=CAP))
    return _fastest(then), _fastest(now)


def _run_exact(earlier: Path) -> None:
    print_header("Exact cases", "Case", "Method", "Seconds then", "Now", "Ratio", "Peak MB then", "Now")
    for case in _exact_cases():
        then, now = _then_and_now(earlier, case)
        print_row(
            case.title,
            f"`{case.method}`",
            f"{then.seconds:.3g}",
            f"{now.seconds:.3g}",
            f"{now.seconds / then.seconds:.3g}",
            f"{then.megabytes:.0f}",
            f"{now.megabytes:.0f}",
        )


def sampled_then_and_now(earlier: Path, case: LargeCase) -> Compared | None:
    """Compare this code with the `earlier` on a `case`. Return None if that leaves no interval, or a run is capped."""
    contender = partial(contenders.accuracy, time_limit=case.seconds)
    then = measure(contender, case.network_name, case.demand, cap=CAP, repeats=1, code=earlier)
    if then is None or not then.answer.interval_width:
        return None
    narrowing = partial(contenders.seconds_to_narrow, width=then.answer.interval_width, earlier_seconds=case.seconds)
    to_equal_width = measure(narrowing, case.network_name, case.demand, cap=CAP, repeats=1)
    if to_equal_width is None:
        return None
    return Compared(then, speed_up=case.seconds / to_equal_width.answer)


def _run_sampled(earlier: Path, cases: list[LargeCase]) -> None:
    columns = ["Case", "Limit", "Width then", "Now", "Speed-up at equal width", "Peak MB then", "Now"]
    print_header("Sampled cases", *columns)
    for case in cases:
        compared = sampled_then_and_now(earlier, case)
        contender = partial(contenders.accuracy, time_limit=case.seconds)
        now = measure(contender, case.network_name, case.demand, cap=CAP, repeats=1)
        if compared is None or now is None:
            continue
        print_row(
            case.title,
            f"{case.seconds:g} s",
            f"{compared.then.answer.interval_width:.2g}",
            f"{now.answer.interval_width:.2g}",
            f"{compared.speed_up:.1f}",
            f"{compared.then.megabytes:.0f}",
            f"{now.megabytes:.0f}",
        )


def compile_sampling(earlier: Path) -> None:
    """Have this code and the `earlier` compile in processes that are not measured. It would count as their memory."""
    for code in (earlier, None):
        measure(partial(contenders.accuracy, time_limit=0.5), "roads12", 5_000, cap=CAP, repeats=1, code=code)


def run_against(commit: str, extra_cases: list[LargeCase]) -> None:
    """Print the tables that compare this code with that of a `commit`, on exact cases and on sampled ones."""
    with checked_out(commit) as earlier:
        measure(contenders.mean_flow, "lin12", cap=CAP, code=earlier)  # compiles its sweep
        compile_sampling(earlier)
        _run_exact(earlier)
        _run_sampled(earlier, [*SAMPLED_CASES, *extra_cases])
