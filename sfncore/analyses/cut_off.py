"""Find each origin's chance of being cut off, and which origins are cut off together, and how much that strands."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from sfncore.analyses.outcome import CaseOutcome, Outcome, distribution_run
from sfncore.engine.flows.cut_off import CutOff
from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.encoding import AnyEncoding
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.places import encode_cut_off
from sfncore.engine.sampling.loop import run_samples
from sfncore.engine.sampling.sampler import drawn_values
from sfncore.engine.workers.pool import LONGEST_SLICE, MILLISECOND, threads
from sfncore.model.control import Clock, Control, Portion
from sfncore.model.hazards import count_combinations
from sfncore.model.question import Question
from sfncore.model.results.chance import Chance
from sfncore.model.results.evidence import Estimate, Evidence, Stratum
from sfncore.model.results.intervals import binomial_interval
from sfncore.model.results.left_behind import LeftBehind, LevelName
from sfncore.model.results.masses import Masses

# Exact chances are tried for up to so many uncertain chains, origins, and combinations of the hazards' levels.
MOST_EXACT = 80
MOST_ORIGINS_EXACT = 32
MOST_SCENARIOS_EXACT = 256

# The seconds for each try, whether it is exact or by sampling.
SECONDS_WITHOUT_A_LIMIT = 1.2
SECONDS_WITH_A_LIMIT = 0.4
SHARE_OF_THE_LIMIT = 1 / 6  # at most

MOST_SAMPLES = 150_000  # which gives intervals 0.005 wide
LEAST_SAMPLES = 200
SAMPLING_EFFORT = 400 * MILLISECOND
EFFORT_A_CHAIN = 20  # or an origin, in one sample
PARTS = 2**50  # of the demand, in which a sample's loss is counted


class Patterns(NamedTuple):
    """`Patterns` holds sets of origins that are cut off together while all the others are not.

    Attributes
    ----------
    is_cut_off
        By pattern and origin. A pattern may occur more than once.
    chances
        By pattern.
    """

    is_cut_off: Mask
    chances: Floats


class CutOffRisk(NamedTuple):
    """A `CutOffRisk` says how often the origins are cut off, singly and together.

    Attributes
    ----------
    chances
        By origin.
    patterns
        They may be left out if the chances add up to no more than was said to be tolerable.
    amount
        The mean amount that is cut off.
    """

    chances: list[Chance]
    patterns: Patterns | None
    amount: LeftBehind


def cut_off_risk(question: Question, tolerable: float, settings: Settings, control: Control | None) -> CutOffRisk:
    """Find who is cut off: exactly if that is quick, and otherwise by sampling.

    Parameters
    ----------
    question
        Its network has several origins, or shelters with limited room.
    tolerable
        The joint chances are only needed if those of the origins add up to more than this.
    settings
        Those of the main run, which lend their seed, their workers and a part of their time.
    control
        For stopping.
    """
    # These steps are short, so they can be stopped but show no progress.
    silent_control = None if control is None else Portion(control, 0, 0)
    finder = _RiskFinder(question, settings, silent_control)
    if all(scenario.instance.is_one_state for scenario in finder.scenarios):
        return finder.listed()
    risk = finder.exact()
    if risk is None:
        return finder.sampled()
    if sum(chance.value for chance in risk.chances) <= tolerable:
        return risk
    return risk._replace(patterns=finder.exact_patterns(risk.chances) or finder.sampled().patterns)


def seconds_on_the_side(settings: Settings) -> float:
    """Return how long one try may take that prepares a run with these `settings`."""
    if settings.time_limit:
        return min(SECONDS_WITH_A_LIMIT, SHARE_OF_THE_LIMIT * settings.time_limit)
    return SECONDS_WITHOUT_A_LIMIT


def is_worth_an_exact_try(encoding: AnyEncoding) -> bool:
    """Return whether so little is uncertain in an `encoding` that a moment's decomposition may well finish."""
    uncertain = int(np.count_nonzero(np.diff(encoding.space.first_state) > 1))
    scenarios = count_combinations(encoding.topology.network.hazards)
    return uncertain <= MOST_EXACT and scenarios <= MOST_SCENARIOS_EXACT


class _Scenario(NamedTuple):
    """A `_Scenario` is a part of the state space, with a problem that answers for all origins at once."""

    instance: Instance
    weight: float


class _Drawn(NamedTuple):
    """`_Drawn` holds some samples. Only the states in which somebody is cut off are listed.

    Attributes
    ----------
    counts
        By scenario, the number of all its samples.
    scenarios
        By listed state, its scenario.
    is_cut_off
        By listed state and origin.
    """

    counts: Ints
    scenarios: Ints
    is_cut_off: Mask


class _RiskFinder:
    """A `_RiskFinder` holds the ways to find who is cut off in one network."""

    def __init__(self, question: Question, settings: Settings, control: Control | None) -> None:
        self._encoding = encoding = encode_cut_off(question.network)
        self._amounts = np.array(question.amounts_by_origin(), float)
        self._demand = float(question.amount)
        self._settings = settings
        self._control = control
        self._origins = encoding.problem.cases
        self._seconds = seconds_on_the_side(settings)
        # The scenarios are made for one origin, since there may be too many origins to give each a case.
        mixture = mixture_of([replace(encoding, problem=encoding.problem.case(0))], Settings("sampling"))
        self._conditions = mixture.conditions
        self._all_scenarios = [
            _Scenario(scenario.joint[0]._replace(problem=encoding.problem), scenario.weight)
            for scenario in mixture.scenarios
        ]
        self._is_possible = np.array([scenario.weight > 0 for scenario in self._all_scenarios])
        self.scenarios = list(compress(self._all_scenarios, self._is_possible))

    @cached_property
    def _cut_off_in_the_best_states(self) -> Mask:
        """Return, by scenario and origin, whether it is cut off with every road at its best."""
        best_states = [scenario.instance.space.best_capacities for scenario in self._all_scenarios]
        return np.array([self._encoding.problem.values_of(state) for state in best_states]) > 0

    def _parts_lost(self, is_cut_off: Mask) -> Ints:
        """Return, for each set of origins that `is_cut_off`, how many `PARTS` of the demand it holds."""
        shares = np.minimum(1.0, is_cut_off @ self._amounts / self._demand)
        return np.asarray(np.rint(shares * PARTS), np.int64)

    def _evidence_by_scenario(self, drawn: _Drawn | None) -> list[Evidence]:
        """Return what is known about the loss in each scenario, from its best state and from what was `drawn`."""
        by_scenario = []
        least_losses = self._parts_lost(self._cut_off_in_the_best_states)
        for number, scenario in enumerate(self._all_scenarios):
            least = Masses([least_losses[number]], [1.0])
            if scenario.instance.is_one_state:
                by_scenario.append(Evidence(least, Masses(), PARTS))
            elif drawn and drawn.counts[number]:
                estimate = self._estimate(drawn.is_cut_off[drawn.scenarios == number], drawn.counts[number])
                by_scenario.append(Evidence(Masses(), least, PARTS, estimate))
            else:
                by_scenario.append(Evidence(Masses(), least, PARTS))
        return by_scenario

    def _estimate(self, is_cut_off: Mask, samples: int) -> Estimate:
        """Return the estimate of the loss from so many `samples`, in the others of which nobody `is_cut_off`."""
        losses = np.append(self._parts_lost(is_cut_off), np.zeros(samples - len(is_cut_off), np.int64))
        values, counts = np.unique(losses, return_counts=True)
        return Estimate(Masses(), (Stratum(1.0, Masses(values, counts.astype(float))),))

    def _amount_cut_off(self, drawn: _Drawn | None = None) -> LeftBehind:
        """Return the mean amount that is cut off, in all and given each level."""
        by_scenario = self._evidence_by_scenario(drawn)

        def mixed(weights: Iterable[float]) -> Evidence:
            return Evidence.mixed(zip(weights, by_scenario, strict=True))

        by_level = {
            (condition.hazard, condition.level): LeftBehind.of(mixed(condition.weights.tolist()), self._demand)
            for condition in self._conditions
        }
        whole = mixed(scenario.weight for scenario in self._all_scenarios)
        if drawn and drawn.counts.any():  # taken as one sample, so that the mean agrees with the origins' chances
            whole = replace(whole, estimate=self._estimate(drawn.is_cut_off, int(drawn.counts.sum())))
        return replace(LeftBehind.of(whole, self._demand), by_level=by_level)

    def listed(self) -> CutOffRisk:
        """Return the exact risk, where each scenario is one state."""
        is_cut_off = self._cut_off_in_the_best_states[self._is_possible]
        weights = np.array([scenario.weight for scenario in self.scenarios])
        chances = [
            Chance.of(cut_off, connected)
            for cut_off, connected in zip(weights @ is_cut_off, weights @ ~is_cut_off, strict=True)
        ]
        return CutOffRisk(chances, Patterns(is_cut_off, weights), self._amount_cut_off())

    def _decompose(self, problem: CutOff) -> list[CaseOutcome] | None:
        """Return the exact distribution of each case, or None if the time runs out first."""

        def build(outcome: Outcome) -> list[CaseOutcome]:
            return [outcome.of_case(case) for case in range(problem.cases)]

        settings = Settings("decomposition", workers=self._settings.workers)
        mixture = mixture_of([replace(self._encoding, problem=problem)], settings)
        run = distribution_run(mixture, settings, build, Clock())
        by_case = run.advance(self._control, self._seconds)
        return by_case if run.finished else None

    def exact(self) -> CutOffRisk | None:
        """Return the exact risk without its patterns, or None if that is out of reach."""
        if self._origins > MOST_ORIGINS_EXACT or not is_worth_an_exact_try(self._encoding):
            return None
        by_origin = self._decompose(self._encoding.problem)
        if by_origin is None:
            return None
        chances = [known.evidence.chance(1, 1) for known in by_origin]  # the value is 1 if it is cut off
        chances_by_level = defaultdict[LevelName, list[Chance]](list)
        for known in by_origin:
            for hazard, level, _, evidence in known.levels:
                chances_by_level[hazard, level].append(evidence.chance(1, 1))
        by_level = {name: self._exact_amount(given) for name, given in chances_by_level.items()}
        return CutOffRisk(chances, None, replace(self._exact_amount(chances), by_level=by_level))

    def _exact_amount(self, chances: Sequence[Chance]) -> LeftBehind:
        mean = float(self._amounts @ [chance.value for chance in chances])
        return LeftBehind(mean, bounds=(mean, mean))

    def exact_patterns(self, chances: Sequence[Chance]) -> Patterns | None:
        """Return the exact patterns, or None if they are too many."""
        at_risk = np.flatnonzero([chance.value for chance in chances])
        jointly = self._decompose(self._encoding.problem.jointly(at_risk))
        if jointly is None:
            return None
        masses = jointly[0].evidence.decided  # a value has a bit for each origin at risk
        is_cut_off = np.zeros((len(masses), len(chances)), bool)
        is_cut_off[:, at_risk] = (masses.values[:, np.newaxis] >> np.arange(len(at_risk))) & 1
        return Patterns(is_cut_off, masses.weights)

    def sampled(self) -> CutOffRisk:
        """Return the risk as a sample shows it. An origin that is cut off even in the best states is so for certain."""
        is_always_cut_off = self._cut_off_in_the_best_states[self._is_possible].all(axis=0)
        drawn = self._draw_patterns()
        samples, is_cut_off = int(drawn.counts.sum()), drawn.is_cut_off
        chances = _sampled_chances(is_cut_off.sum(axis=0), samples)
        for origin in np.flatnonzero(is_always_cut_off):
            chances[origin] = Chance.of(1, 0)
        patterns = Patterns(is_cut_off, np.full(len(is_cut_off), 1 / max(1, samples)))
        return CutOffRisk(chances, patterns, self._amount_cut_off(drawn))

    def _draw_patterns(self) -> _Drawn:
        """Draw states, and return who is cut off in them."""
        effort_a_sample = EFFORT_A_CHAIN * (len(self._encoding.topology) + self._origins)
        wanted = min(MOST_SAMPLES, max(LEAST_SAMPLES, SAMPLING_EFFORT // effort_a_sample))
        slice_size = min(wanted, max(1, LONGEST_SLICE // 2 // effort_a_sample))
        slices = math.ceil(wanted / slice_size)
        no_counts = np.zeros(len(self._all_scenarios), np.int64)
        parts = [_Drawn(no_counts, np.zeros(0, np.int64), np.zeros((0, self._origins), bool))]
        with threads(self._settings.workers) as workers:
            run_samples(
                workers,
                # The count is bounded, so without a time limit no clock is needed, and a seed then repeats.
                Clock(self._control, self._seconds if self._settings.time_limit else None),
                range(slices * slice_size),
                slice_size=slice_size,
                solve=_draw_slice,
                shared=self._all_scenarios,
                arguments_for=lambda numbers: ([self._settings.seed, numbers.start // slice_size], len(numbers)),
                take=lambda _, drawn: parts.append(drawn),
            )
        counts, scenarios, is_cut_off = zip(*parts, strict=True)
        return _Drawn(np.sum(counts, axis=0), np.concatenate(scenarios), np.concatenate(is_cut_off))


def _draw_slice(scenarios: Sequence[_Scenario], halt: Ints, seed: Sequence[int], count: int) -> _Drawn:
    """Draw `count` states from the `scenarios` by their weights, and return who is cut off in them."""
    generator = np.random.default_rng(seed)
    weights = np.array([scenario.weight for scenario in scenarios])
    counts = np.zeros(len(scenarios), np.int64)
    counts[weights > 0] = generator.multinomial(count, weights[weights > 0] / weights.sum())
    patterns = []
    for scenario, draws in zip(scenarios, counts, strict=True):
        if draws:
            seeds = generator.integers(2**64, size=draws, dtype=np.uint64)
            is_cut_off = drawn_values(scenario.instance, halt, seeds) > 0
            patterns.append(is_cut_off[is_cut_off.any(axis=1)])
    scenario_of_pattern = np.repeat(np.flatnonzero(counts), [len(listed) for listed in patterns])
    return _Drawn(counts, scenario_of_pattern, np.concatenate(patterns))


def _sampled_chances(hits: Ints, samples: int) -> list[Chance]:
    """Return a chance for each number of `hits`. The intervals are found together, as origins may be many."""
    if not samples:
        return [Chance.sampled(0, 0) for _ in hits]
    shares = hits / samples
    lows, highs = binomial_interval(hits, samples)
    return [
        Chance(share, bounds=(0.0, 1.0), interval=(low, high), complement=1 - share, samples=samples)
        for share, low, high in zip(shares.tolist(), lows.tolist(), highs.tolist(), strict=True)
    ]
