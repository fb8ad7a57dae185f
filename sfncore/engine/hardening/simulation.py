"""Draw the states of a hardening problem, and have the workers solve them with sets of components hardened."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.hardening.diagnosis import Diagnosis, FoundSet, Samples, Verdict, diagnose
from sfncore.engine.hardening.problem import HardeningProblem
from sfncore.engine.hardening.remainder import Remainder
from sfncore.engine.hardening.rescue import Request
from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.engine.problem.instance import Instance
from sfncore.engine.sampling.loop import run_samples
from sfncore.engine.workers.pool import LONGEST_SLICE, MILLISECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.masses import IMPOSSIBLE

MOST_ENTRIES = 4_000_000  # samples times components, in one slice
FIRST_FRESH_SLICE = 2  # draws, while their effort is unknown
FIRST_SLICE_EFFORT = MILLISECOND  # once earlier draws have shown it
FIRST_REPEATED_SLICE = 8  # samples that are solved again, likewise
SLICES_A_ROUND = 8  # of fresh draws, at least
SLICES_A_DIAGNOSIS = 4  # so that even a few samples are spread over the workers


# Drawing ends early if the same few states fail again and again, as they do where failures are rare.
LEAST_REPEATED_FAILURES = 5_000
REPEATS = 20


class WeightedSamples(NamedTuple):
    """Each of these samples is weighted by the draws that it stands for or, if all are listed, by its probability."""

    samples: Samples
    weights: Floats


class Measurement(NamedTuple):
    """A measurement says how much of some fresh draws passes with each of several sets hardened."""

    passed: Floats  # by set: the weight that passes
    failed: Floats  # by set; it is summed directly, so that a tiny probability is not lost
    differing: Floats  # by set: the weight that fares differently with the first set
    total: float  # the weight of all the draws

    def plus(self, other: "Measurement") -> "Measurement":
        """Return the measurement on these draws and those of an `other` together."""
        return Measurement(
            passed=self.passed + other.passed,
            failed=self.failed + other.failed,
            differing=self.differing + other.differing,
            total=self.total + other.total,
        )


class _MeasuredSlice(NamedTuple):
    measurement: Measurement
    solves: int
    effort: int


_SliceResult = TypeVar("_SliceResult", Diagnosis, _MeasuredSlice)


class Simulation:
    """A simulation draws the states of a problem, and solves them. It is the same on any number of workers.

    Parameters
    ----------
    problem
        What is drawn, and what can be hardened.
    workers
        They do the solving.
    seed
        It decides the draws.

    Attributes
    ----------
    is_exact
        Whether each scenario is one state, so that all are listed with their probabilities in place of being drawn.
    for_sale
        The components that can be hardened, in the problem's order.
    solves
        The number of flow problems that have been solved.
    """

    def __init__(self, problem: HardeningProblem, workers: Workers, seed: int) -> None:
        self.problem = problem
        self.seed = seed
        self._workers = workers
        self._is_one_state = np.array([_has_one_possible_state(scenario) for scenario in problem.scenarios])
        self.is_exact = bool(self._is_one_state.all())
        self.for_sale = problem.order[problem.everything[problem.order]]
        self.solves = 0
        self._effort_a_sample: dict[Request, float] = {}
        self._streams_used = 0
        self._first_slice = FIRST_FRESH_SLICE

    def find_failures(
        self, remainder: Remainder, clock: Clock, most_failures: int, most_draws: int
    ) -> list[tuple[WeightedSamples, Diagnosis]]:
        """Return slices of fresh draws from a `remainder`, up to either limit or a halt.

        Those that fail with the remainder's set hardened come with their cuts.
        """
        slices = []
        failures = 0
        failing_states: set[int] = set()
        draws = 0.0

        def take(drawn: WeightedSamples, diagnosis: Diagnosis) -> None:
            nonlocal failures, draws
            slices.append((drawn, diagnosis))
            failed = diagnosis.fingerprints[diagnosis.verdicts == Verdict.FAILED]
            failures += len(failed)
            failing_states.update(failed.tolist())
            draws += drawn.weights.sum()

        def is_enough() -> bool:
            only_repeats = failures >= max(LEAST_REPEATED_FAILURES, REPEATS * len(failing_states))
            return only_repeats or failures >= most_failures or draws >= most_draws

        self._run_fresh_draws(
            remainder,
            clock,
            solve=diagnose,
            arguments_for=lambda drawn: (drawn.samples, remainder.hardened, Request.CUTS, self.for_sale),
            take=take,
            is_enough=is_enough,
        )
        return slices

    def measure(
        self, remainder: Remainder, sets: Sequence[Mask], clock: Clock, is_enough: Callable[[Measurement], bool]
    ) -> Measurement:
        """Return how fresh draws from a `remainder` fare with the `sets`, until that `is_enough` or a halt."""
        so_far = Measurement(np.zeros(len(sets)), np.zeros(len(sets)), np.zeros(len(sets)), 0.0)

        def take(_: WeightedSamples, measured: _MeasuredSlice) -> None:
            nonlocal so_far
            so_far = so_far.plus(measured.measurement)

        self._run_fresh_draws(
            remainder,
            clock,
            solve=_measure_slice,
            arguments_for=lambda drawn: (drawn, sets),
            take=take,
            is_enough=lambda: so_far.total > 0 and is_enough(so_far),
        )
        return so_far

    def diagnose(
        self, samples: Samples, hardened: Mask, request: Request, clock: Clock, order: Ints | None = None
    ) -> Diagnosis | None:
        """Solve known `samples` again with a set `hardened`. Return their diagnosis, or None if the clock halts first.

        The `order` is that in which components are taken away from a cut or a remedy. By default it is the problem's.
        """
        count = len(samples.seed)
        order = self.for_sale if order is None else order
        known_effort = self._effort_a_sample.get(request, 0.0)
        largest_slice = self._largest_slice(known_effort) if known_effort else FIRST_REPEATED_SLICE
        verdicts = np.zeros(count, np.int64)
        fingerprints = np.zeros(count, np.uint64)
        sets: list[FoundSet] = []
        solves = 0
        effort = 0

        def arguments_for(numbers: range) -> tuple[Samples, Mask, Request, Ints]:
            return samples.picked(np.arange(numbers.start, numbers.stop)), hardened, request, order

        def take(numbers: range, part: Diagnosis) -> None:
            nonlocal solves, effort
            verdicts[numbers.start : numbers.stop] = part.verdicts
            fingerprints[numbers.start : numbers.stop] = part.fingerprints
            sets.extend(FoundSet(numbers[sample], members) for sample, members in part.sets)
            solves += part.solves
            effort += part.effort

        taken = run_samples(
            self._workers,
            clock,
            range(count),
            slice_size=min(largest_slice, count // SLICES_A_DIAGNOSIS + 1),
            solve=diagnose,
            shared=self.problem,
            arguments_for=arguments_for,
            take=take,
        )
        if taken < count:
            return None
        self.solves += solves
        # A slice at most doubles, since a few samples say little of the effort.
        self._effort_a_sample[request] = max(1.0, effort / max(1, count), known_effort / 2)
        return Diagnosis(verdicts, fingerprints, sets, solves, effort)

    def _largest_slice(self, effort_a_sample: float) -> int:
        """Return the most samples that a slice may have, for a halt to be quick and its log to fit in memory."""
        most_in_memory = MOST_ENTRIES // max(1, self.problem.components)
        return max(1, min(most_in_memory, int(LONGEST_SLICE / max(1.0, effort_a_sample))))

    def _run_fresh_draws(
        self,
        remainder: Remainder,
        clock: Clock,
        *,
        solve: Callable[..., _SliceResult],
        arguments_for: Callable[[WeightedSamples], tuple[Any, ...]],
        take: Callable[[WeightedSamples, _SliceResult], None],
        is_enough: Callable[[], bool],
    ) -> None:
        """Draw and solve until there is enough or the clock halts. The functions are as for `run_samples`.

        It goes in rounds. The size of a round's slices depends only on the rounds before, and so not on the workers.
        """
        if not remainder.mass:
            return
        self._streams_used += 1  # so that no set is measured on the states that it was chosen for
        stream = self._streams_used
        under_way: dict[range, WeightedSamples] = {}
        effort = 0

        def draw_slice(numbers: range) -> tuple[Any, ...]:
            under_way[numbers] = self._draw(remainder, stream, numbers)
            return arguments_for(under_way[numbers])

        def take_slice(numbers: range, result: _SliceResult) -> None:
            nonlocal effort
            effort += result.effort
            self.solves += result.solves
            take(under_way.pop(numbers), result)

        def run_round(numbers: range, slice_size: int) -> int:
            return run_samples(
                self._workers,
                clock,
                numbers,
                slice_size=slice_size,
                solve=solve,
                shared=self.problem,
                arguments_for=draw_slice,
                take=take_slice,
                is_enough=is_enough,
            )

        if self.is_exact:  # one slice lists every state
            run_round(range(1), 1)
            return
        draws = 0
        while not (clock.halted or is_enough()):
            # A slice at most doubles the draws, since a few of them say little of the effort.
            slice_size = min(draws, self._largest_slice(effort / draws)) if draws else self._first_slice
            round_size = max(draws, SLICES_A_ROUND * slice_size)
            draws += run_round(range(draws, draws + round_size), slice_size)
        if effort:
            self._first_slice = max(FIRST_FRESH_SLICE, int(FIRST_SLICE_EFFORT * draws / effort))

    def _draw(self, remainder: Remainder, stream: int, numbers: range) -> WeightedSamples:
        """Return the draws with these `numbers`. All those of a scenario that has only one state make one sample."""
        generator = np.random.default_rng([self.seed, stream, numbers.start])
        if self.is_exact:
            branches, weights = np.arange(len(remainder.masses)), remainder.masses
        else:
            picks = remainder.pick(len(numbers), generator)
            is_repeat = self._is_one_state[remainder.scenario[picks]] & (np.diff(picks, prepend=-1) == 0)
            firsts = np.flatnonzero(~is_repeat)
            branches, weights = picks[firsts], np.diff(firsts, append=len(picks)).astype(float)
        seeds = generator.integers(2**64, size=len(branches), dtype=np.uint64)
        samples = Samples(remainder.scenario[branches], seeds, storage.picked(remainder.boxes, branches))
        return WeightedSamples(samples, weights)


def _has_one_possible_state(instance: Instance) -> bool:
    space = instance.space
    return not len(instance.strikes.chance) and np.count_nonzero(space.probability > IMPOSSIBLE) == len(space.key)


def _measure_slice(
    problem: HardeningProblem, halt: Ints, drawn: WeightedSamples, sets: Sequence[Mask]
) -> _MeasuredSlice:
    """Return the weight that passes with each set.

    A state that passes with a set also does with a larger one, and one that fails also does with a smaller one. Only
    the states that no earlier set decides in that way are solved.
    """
    no_components = np.zeros(0, np.int64)
    passed_by_set: list[Mask] = []
    solves = 0
    effort = 0
    for hardened in sets:
        passed = np.zeros(len(drawn.weights), bool)
        failed = np.zeros(len(drawn.weights), bool)
        for earlier_set, passed_earlier in zip(sets, passed_by_set, strict=False):
            if (earlier_set <= hardened).all():
                passed |= passed_earlier
            if (hardened <= earlier_set).all():
                failed |= ~passed_earlier
        is_undecided = ~(passed | failed)
        undecided = drawn.samples.picked(np.flatnonzero(is_undecided))
        diagnosis = diagnose(problem, halt, undecided, hardened, Request.VERDICT, no_components)
        passed[is_undecided] = diagnosis.passed
        passed_by_set.append(passed)
        solves += diagnosis.solves
        effort += diagnosis.effort
    outcomes = np.array(passed_by_set)
    weights = drawn.weights
    measurement = Measurement(
        passed=outcomes @ weights,
        failed=~outcomes @ weights,
        differing=(outcomes != outcomes[0]) @ weights,
        total=float(weights.sum()),
    )
    return _MeasuredSlice(measurement, solves, effort)
