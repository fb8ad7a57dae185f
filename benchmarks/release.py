"""This code side by side with an earlier commit's."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks import contenders
from benchmarks.measure import Contender, Measurement, measure
from benchmarks.tables import row, table

EXACT_TIMES = (("hassan8", 8), ("lin12", 20), ("ford21", 50), ("ford21", 200), ("town", 2000), ("layers2", 60))
EXACT_FLOWS = (("lin12", ("frontier", "auto", "levels")), ("ford21", ("frontier", "auto", "decomposition", "levels")))


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", commit, "sfncore", "data"], check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def _both(earlier: Path, contender: Contender, name: str, *question: int, rounds: int = 1) -> list[Measurement]:
    """Then and now. They take turns, so that a busy spell on the machine hits both."""
    turns = [
        [measure(contender, name, *question, cap=120, code=code) for code in (earlier, None)] for _ in range(rounds)
    ]
    return [min(filter(None, own), key=lambda found: found.seconds) for own in zip(*turns, strict=True)]


def _exact(earlier: Path) -> None:
    table("Exact cases", "Case", "Method", "Seconds then", "Now", "Ratio", "Peak MB then", "Now")
    races: list[tuple[str, tuple[int, ...], str, Contender]] = [
        (name, (demand, 30), method, contenders.quickest)
        for name, demand in EXACT_TIMES
        for method in ("decomposition", "auto", "paper")[: 3 if demand <= 50 else 2]
    ]
    races += [(name, (), method, contenders.mean_flow) for name, methods in EXACT_FLOWS for method in methods]
    for name, question, method, contender in races:
        then, now = _both(earlier, partial(contender, method=method, workers=1), name, *question, rounds=2)
        case = f"{name}, demand {question[0]}" if question else f"{name}, maximum flow"
        times = (f"{figure:.3g}" for figure in (then.seconds, now.seconds, now.seconds / then.seconds))
        row(case, f"`{method}`", *times, f"{then.megabytes:.0f}", f"{now.megabytes:.0f}")


def _sampled(earlier: Path, cases: list[tuple[str, int, float]]) -> None:
    table("Sampled cases", "Case", "Limit", "Width then", "Now", "Speed-up at equal width", "Peak MB then", "Now")
    for name, demand, limit in cases:
        contender = partial(contenders.anytime, time_limit=limit)
        then, now = (measure(contender, name, demand, cap=120, repeats=1, code=code) for code in (earlier, None))
        if then and now:
            width = then.answer["interval"]
            matched = measure(
                partial(contenders.seconds_to_narrow, width=width, most=limit), name, demand, cap=120, repeats=1
            )
            row(
                f"{Path(name).stem}, demand {demand:,}",
                f"{limit:g} s",
                *(f"{found.answer['interval']:.2g}" for found in (then, now)),
                f"{then.seconds / matched.answer:.1f}" if matched else "",
                *(f"{found.megabytes:.0f}" for found in (then, now)),
            )


def run_against(commit: str, extras: list[tuple[str, int, float]]) -> None:
    with checked_out(commit) as earlier:
        measure(contenders.mean_flow, "lin12", cap=120, code=earlier)  # compiling would count as its memory
        measure(partial(contenders.anytime, time_limit=0.5), "roads12", 5_000, cap=120, repeats=1, code=earlier)
        _exact(earlier)
        _sampled(earlier, [("roads6", 5_000, 5.0), ("roads28", 5_000, 5.0), ("roads71", 5_000, 5.0), *extras])
