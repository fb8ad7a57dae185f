"""Compute the distribution of the least warning, and how many are left behind with each of a few warnings."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple, Unpack

from sfncore.analyses.asking import TimeOptions, question_and_settings
from sfncore.analyses.fallbacks import share_that_escapes
from sfncore.analyses.left_behind import Stranding, glance_at, more_warning, run_on_the_side
from sfncore.analyses.outcome import CaseOutcome, Outcome, distribution_run
from sfncore.analyses.run import Run
from sfncore.analyses.timing import Timing
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import TIME_METHODS, Settings
from sfncore.engine.problem.encoding import AnyEncoding
from sfncore.engine.problem.solvers import encode_warning, grid_for
from sfncore.model.changes import before_timed_strikes
from sfncore.model.control import Clock, Control
from sfncore.model.network import Network
from sfncore.model.numbers import Number, Quantity, to_number
from sfncore.model.question import Question
from sfncore.model.results.left_behind import LeftBehind, never_rising
from sfncore.model.results.warning_distribution import WarningDistribution

NO_TIMED_STRIKE = "No warning is needed and none helps, because no hazard strikes at a time (the column after)."
COUNTED_FROM_NONE = "The least warning is counted from none, so the warning that was given is not used."
MOST_INTERVALS = 8  # between the warnings at which those left behind are counted
LOOSE = 4  # times the greatest estimate; an interval that reaches further dwarfs the curve
RARE = 0.002  # of the states that need some warning; the curve need not reach the longest so many


def warning_distribution(
    network: Network,
    demand: Quantity | None = None,
    *,
    share: Quantity = 1,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[TimeOptions],
) -> WarningDistribution:
    """Return the distribution of the least warning with which a demand gets out before the roads close.

    With a warning of W, the order to leave comes W before the clock of the hazards' timed strikes starts.

    Parameters
    ----------
    network : Network
        The network, with hazards that strike at a time. Without any, the least warning is 0 or none is enough.
    demand : number or str, optional
        The amount to get out. By default it is the total of the sources' amounts, which it otherwise scales.
    share : number or str, default 1
        The warning is that with which this share of the demand gets out, however late.
    time_step : number or str, optional
        The step in which time runs, in the network's unit. By default it is 1, or one that fits the transit times.
    control : Control, optional
        For progress and stopping.
    **options
        ``ready``, ``routing``, ``method``, ``threshold``, ``tolerance``, ``time_limit``, ``workers``, ``seed`` and
        ``scheduler``, as for `quickest_time_distribution`.

    Returns
    -------
    WarningDistribution
        The chance of each least warning. Its `unreachable` is the chance that none is enough.

    Raises
    ------
    InputError
        For any of the causes under `quickest_time_distribution`.

    Examples
    --------
    >>> from sfncore import Component, Hazard, Level, Network
    >>> road = Component("road", "s", "t", [2, 5], [0.25, 0.75], transit_time=3)
    >>> tide = Hazard("Tide", [Level("", 1, after={4: ["road"]})])
    >>> warning_distribution(Network([road], "s", "t").with_hazards([tide]), demand=10).probabilities
    {1: 0.75, 4: 0.25}
    """
    question, settings = question_and_settings(network, demand, None, share=share, time_step=time_step, **options)
    return start_warning(question, settings, control).advance(control)


def start_warning(question: Question, settings: Settings, control: Control | None = None) -> Run[WarningDistribution]:
    """Prepare the run for the distribution of the least warning.

    Parameters
    ----------
    question
        What is asked. Its own warning is not used.
    settings
        How it is to be computed.
    control
        It can stop the first step, which finds how many no warning can save.
    """
    preparing = Clock()
    settings.check(TIME_METHODS)
    notes = []
    if not question.network.has_timed_strikes:
        notes.append(NO_TIMED_STRIKE)
    elif question.warning:
        notes.append(COUNTED_FROM_NONE)
    question = question.without("warning")
    grid = grid_for([question])
    timings = [Timing(grid, question)]
    encodings = [encode_warning(question, grid, settings.style)]
    if question.share == 1:
        share = _share_that_warning_can_save(timings[0], settings, control)
        if share and share < 1:
            timings.append(Timing(grid, replace(question, share=share)))
            encodings.append(encode_warning(timings[1].question, grid, settings.style))

    def build(outcome: Outcome) -> WarningDistribution:
        asked, *for_most = (
            _distribution(outcome.of_case(case), timing, encodings[case], notes) for case, timing in enumerate(timings)
        )
        return replace(asked, most=for_most[0]) if for_most else asked

    mixture = mixture_of(encodings, settings)
    return distribution_run(mixture, settings, build, preparing, is_rounded=grid.stride > 1, is_one_question=True)


def _share_that_warning_can_save(timing: Timing, settings: Settings, control: Control | None) -> Decimal | None:
    """Return the largest round share that gets out often enough if no timed strike ever comes, if there is one."""
    question = timing.question
    if question.network.places.is_plain:  # all get out or none, so a smaller share would fare no better
        return Decimal(1)
    unhurried = Timing(timing.grid, question.about(before_timed_strikes(question.network)))
    share_left = glance_at(Stranding.of(unhurried, settings), settings, control).share_left(question.confidence)
    return share_that_escapes(share_left) if share_left else Decimal(1)


def _distribution(known: CaseOutcome, timing: Timing, encoding: AnyEncoding, notes: list[str]) -> WarningDistribution:
    grid, question = timing.grid, timing.question
    further_warning = more_warning(known.max_overrun, encoding, grid)
    fields = known.distribution_fields((*notes, *question.caveats, *grid.warnings), timing=None)
    if further_warning or grid.is_coarse:
        fields["exact"] = False
    return WarningDistribution(
        **fields,
        demand=to_number(question.amount),
        share=to_number(question.share),
        more_warning=further_warning,
        _first_strike=timing.first_strike,
        _unit=grid.step,
        _stride=grid.stride,
        _reach=encoding.reach(),
    )


class WarningPoint(NamedTuple):
    """A `WarningPoint` holds the mean amount that is `left_behind` with some `warning`."""

    warning: Number
    left_behind: LeftBehind


@dataclass(frozen=True)
class WarningCurve:
    """A `WarningCurve` says how many are left behind with each of a few warnings, all under the same draws.

    Attributes
    ----------
    points
        Their warnings ascend from 0.
    samples
        The number of states that were drawn at random.
    """

    points: tuple[WarningPoint, ...]
    samples: int

    @property
    def is_loose(self) -> bool:
        """Return whether some sampled mean could be many times the greatest estimate."""
        means = [point.left_behind for point in self.points]
        highest_end = max(mean.likely_range[1] for mean in means)
        return bool(self.samples) and highest_end > LOOSE * max(mean.value for mean in means)


def start_warning_curve(question: Question, settings: Settings, control: Control | None = None) -> Run[WarningCurve]:
    """Prepare the run for the mean amount that is left behind, at round warnings up to where more hardly helps.

    Parameters
    ----------
    question
        What is asked. Its own warning and its share are not used.
    settings
        How it is to be computed. All warnings share one time limit.
    control
        It can stop the first step, which chooses the warnings.
    """
    preparing = Clock()
    settings.check(TIME_METHODS)
    question = question.without("warning", "share")
    grid = grid_for([question])
    warnings = round_steps_to(_longest_useful_warning(Timing(grid, question), settings, control), float(grid.step))
    strandings = [Stranding.of(Timing(grid, replace(question, warning=warning)), settings) for warning in warnings]

    def build(outcome: Outcome) -> WarningCurve:
        cases = [outcome.of_case(case) for case in range(len(warnings))]
        means = [stranding.left_behind(known) for stranding, known in zip(strandings, cases, strict=True)]
        if question.routing == "best":
            # More warning never leaves more behind. This matters most if time ran out before the longer warnings.
            means = never_rising(means)
        points = tuple(WarningPoint(to_number(warning), mean) for warning, mean in zip(warnings, means, strict=True))
        estimates = [known.evidence.estimate for known in cases]
        return WarningCurve(points, max((estimate.samples for estimate in estimates if estimate), default=0))

    mixture = mixture_of([stranding.encoding for stranding in strandings], settings)
    return distribution_run(mixture, settings, build, preparing, is_paired=len(warnings) > 1, is_one_question=True)


def _longest_useful_warning(timing: Timing, settings: Settings, control: Control | None) -> float:
    """Return about the longest warning that any but the rarest states need, as a short run shows it."""
    question = timing.question
    share = _share_that_warning_can_save(timing, settings, control)
    if share is None:
        return float(question.last_change)
    encoding = encode_warning(replace(question, share=share), timing.grid, settings.style)
    evidence = run_on_the_side(encoding, settings, control).evidence
    masses = evidence.masses.finite
    if not len(masses):
        return float(question.last_change)
    needing_some = masses.weights[masses.values > 0].sum()
    needing_at_least = masses.weights[::-1].cumsum()[::-1]
    steps = masses.values[needing_at_least > RARE * needing_some][-1]
    return float(int(steps) * timing.grid.step)


def round_steps_to(longest: float, least_step: float, most_intervals: int = MOST_INTERVALS) -> list[Decimal]:
    """Return 0 and a few multiples of a round number that is at least the `least_step`, the last beyond `longest`.

    There are no more than `most_intervals` between them.

    >>> [str(warning) for warning in round_steps_to(23, least_step=1)]
    ['0', '5', '10', '15', '20', '25']
    """
    if not longest:
        return [Decimal(0)]
    rough_step = max(least_step, longest / most_intervals)
    power = Decimal(10) ** math.floor(math.log10(rough_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if float(factor * power) >= rough_step)
    return [count * step for count in range(math.ceil(longest / float(step)) + 1)]
