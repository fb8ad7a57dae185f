"""Choosing a method and running it: shared by every analysis that yields a distribution."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypedDict, TypeVar, get_args

from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.findings import Histogram, Method, Tally
from sfncore.engine.methods.auto import Auto
from sfncore.engine.methods.baselines import Enumeration, LevelByLevel
from sfncore.engine.problem.encoding import Lowered, Style
from sfncore.engine.sampling.sampler import PlainSampling
from sfncore.engine.sweeps.frontier import Sweep
from sfncore.engine.workers.pool import open_workers
from sfncore.model.control import Clock, Control
from sfncore.model.errors import Problems, quoted
from sfncore.model.numbers import Number
from sfncore.model.results.distribution import Masses

MethodName = Literal["auto", "decomposition", "paper", "exhaustive", "sampling", "frontier", "levels"]
FLOW_METHODS: tuple[MethodName, ...] = get_args(MethodName)
TIME_METHODS = FLOW_METHODS[:5]
DEFAULT_SECONDS, SECONDS_FOR_TOLERANCE = 20.0, 60.0
ResultT = TypeVar("ResultT")


class Options(TypedDict, total=False):
    """Keyword arguments that say how a distribution is computed. See `Settings`."""

    method: MethodName
    threshold: float | None
    tolerance: float | None
    time_limit: float | None
    workers: int | None
    seed: int
    scheduler: str | None


@dataclass(frozen=True)
class Settings:
    """
    method
        ``auto`` is exact if it can be in the time allowed, and otherwise gives bounds and a sampled estimate.
    threshold
        Set aside every box less likely than this. With it, ``auto`` means ``decomposition``.
    tolerance
        Stop once this much probability is undecided or, failing that, the 95% intervals are this narrow.
    time_limit
        In seconds. ``auto`` and ``sampling`` default to 20, or 60 with a tolerance; the others run to the end.
    workers, scheduler
        The number of threads (default: all cores), or the address of a Dask scheduler.
    """

    method: MethodName = "auto"
    threshold: float | None = None
    tolerance: float | None = None
    time_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    scheduler: str | None = None

    def check(self, methods: tuple[MethodName, ...]) -> None:
        problems = Problems()
        if self.method not in methods:
            problems.add(f"The method {quoted(self.method)} does not apply here.", f"Use one of {', '.join(methods)}.")
        takers = ("auto", "decomposition", "paper")
        for name, value, allowed in (
            ("threshold", self.threshold, takers),
            ("tolerance", self.tolerance, (*takers, "sampling")),
        ):
            if value is not None and not 0 <= value <= 1:
                problems.add(f"The {name} {value} is not a probability.", "Give a number from 0 to 1, such as 1e-6.")
            elif value and self.method not in allowed:
                problems.add(f"The method {self.method} takes no {name}.", f"Use one of {', '.join(allowed)}.")
        if self.time_limit is not None and not 0 < self.time_limit < 1e9:
            problems.add(f"The time limit {self.time_limit} is out of range.", "Give it in seconds, above zero.")
        if self.seed < 0:
            problems.add(f"The seed {self.seed} is negative.", "Give a whole number, zero or more.")
        problems.raise_if_any()

    @property
    def style(self) -> Style:
        return "plain" if self.method in ("paper", "exhaustive", "levels") else "tuned"

    @property
    def seconds(self) -> float | None:
        if self.time_limit is None and self.method in ("auto", "sampling") and self.threshold is None:
            return DEFAULT_SECONDS if self.tolerance is None else SECONDS_FOR_TOLERANCE
        return self.time_limit

    def method_for(self, lowered: Lowered, *, may_sweep: bool = False) -> Method:
        match self.method:
            case "auto" if self.threshold is None:
                return Auto(lowered, self.seed, self.tolerance, may_sweep=may_sweep)
            case "sampling":
                return PlainSampling(lowered.instance, self.seed, self.tolerance)
            case "exhaustive":
                return Enumeration(lowered.instance)
            case "frontier":
                return Sweep(lowered)
            case "levels":
                return LevelByLevel(lowered.instance)
        name = "paper" if self.method == "paper" else "decomposition"
        may_end_early = bool(self.tolerance or (self.time_limit and name != "paper"))
        threshold, tolerance = self.threshold or 0.0, self.tolerance or 0.0
        return BoxSearch(
            lowered.instance, name, threshold=threshold, tolerance=tolerance, likeliest_first=may_end_early
        )


@dataclass(frozen=True)
class Outcome:
    """A tally and the circumstances of its run, from which an analysis builds its result."""

    tally: Tally
    method: str
    seconds: float
    stopped: bool
    seed: int
    warnings: tuple[str, ...]

    def facts(self, *warnings: str) -> dict[str, Any]:
        """The fields of `Result`."""
        return {
            "method": self.method,
            "exact": not self.tally.undecided,
            "seconds": self.seconds,
            "solves": self.tally.solves + (self.tally.samples.solves if self.tally.samples else 0),
            "stopped": self.stopped,
            "warnings": (*warnings, *self.warnings),
        }

    def masses(self, convert: Callable[[int], Number]) -> dict[str, Any]:
        """The fields of `Distribution`, with each value converted to the user's units."""

        def converted(histogram: Histogram) -> Masses:
            weights: dict[Number, float] = {}
            for value, mass in histogram.items():
                weights[convert(value)] = weights.get(convert(value), 0.0) + mass
            return Masses(weights)

        samples = self.tally.samples
        return {
            "_decided": converted(self.tally.decided),
            "_undecided": converted(self.tally.undecided),
            "_sampled": converted(samples.decided if samples else {}),
            "seed": self.seed if samples else None,
        }


class Run(Generic[ResultT]):
    """A computation that can be stopped and continued. `began` is when its preparation started."""

    def __init__(self, method: Method, settings: Settings, build: Callable[[Outcome], ResultT], began: float) -> None:
        self._method, self._settings, self._build = method, settings, build
        self._seconds = self._preparation = time.perf_counter() - began

    @property
    def finished(self) -> bool:
        return self._method.finished

    @property
    def limit(self) -> float | None:
        return self._settings.seconds

    def advance(
        self,
        control: Control | None = None,
        seconds: float | None = None,
        show: Callable[[ResultT], None] | None = None,
    ) -> ResultT:
        """Work for `seconds` more (default: the time limit), passing each interim result to `show`."""
        limit = seconds or self.limit
        if limit:
            # Preparing counts against the limit, but a large network still gets some time to work.
            limit, self._preparation = max(limit / 2, limit - self._preparation), 0.0
        with open_workers(self._settings.workers, self._settings.scheduler, self._method.warm_up) as workers:
            clock = Clock(control, limit)
            for _ in self._method.work(workers, clock):
                if show and not self.finished:
                    show(self._build(self._outcome(self._seconds + clock.elapsed, stopped=False)))
            self._seconds += clock.elapsed
        return self._build(self._outcome(self._seconds, stopped=clock.control.stopped and not self.finished))

    def _outcome(self, seconds: float, *, stopped: bool) -> Outcome:
        tally, wanted = self._method.tally(), self._settings.tolerance
        warnings = ["Stopped early: this is what was known at that point."] if stopped else []
        if wanted and tally.tolerance > wanted and self._settings.method != "sampling":
            met = "holds for the 95% intervals, but not for the certain bounds"
            warnings.append(f"The tolerance of {wanted:g} {met if tally.samples and self.finished else 'was not met'}.")
        return Outcome(tally, self._method.name, seconds, stopped, self._settings.seed, tuple(warnings))
