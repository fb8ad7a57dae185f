"""Running one contender in a process of its own, under a time cap."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from benchmarks import networks

Contender = Callable[..., Any]


@dataclass(frozen=True)
class Measurement:
    answer: Any
    seconds: float
    megabytes: float


def _child(pipe: Connection, contender: Contender, name: str, question: tuple[int, ...], repeats: int) -> None:
    network = networks.load(name)
    # A trivial case first, so that no one is timed importing or compiling.
    arcs = (arc.with_states([0, 1], [0.5, 0.5]) for arc in networks.load("bridge6").arcs if arc.id != "a4")
    contender(type(network)(arcs, "s", "t"), *question)
    pipe.send("ready")
    timings = []
    for _ in range(repeats):
        began = time.perf_counter()
        answer = contender(network, *question)
        timings.append(time.perf_counter() - began)
        if sum(timings) > 8:
            break
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    pipe.send(Measurement(answer, min(timings), peak))


def measure(contender: Contender, name: str, *question: int, cap: float, repeats: int = 5) -> Measurement | None:
    """The best of up to `repeats` runs, or None if the cap came first."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(theirs, contender, name, question, repeats))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(cap) else None
    finally:
        process.kill()
        process.join()
