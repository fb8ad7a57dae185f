"""Set several demands, or several variants of a question, side by side: in one time step, and under the same draws."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import itemgetter
from typing import Unpack

import numpy as np

from sfncore.analyses.asking import TimeOptions, question_and_settings
from sfncore.analyses.left_behind import Stranding, timed_strandings
from sfncore.analyses.outcome import Outcome, distribution_run
from sfncore.analyses.quickest import time_distribution, with_left_behind
from sfncore.analyses.run import ResultT, Run
from sfncore.analyses.timing import Timing
from sfncore.engine.jit import Ints
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import TIME_METHODS, Settings
from sfncore.engine.problem.solvers import encode_time, encode_times, grid_for
from sfncore.model.control import Clock, Control
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_positive
from sfncore.model.question import Question
from sfncore.model.readiness import Readiness
from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.left_behind import never_rising
from sfncore.model.results.time_distribution import TimeDistribution


def compare_demands(
    network: Network,
    demands: Iterable[Quantity],
    *,
    share: Quantity = 1,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[TimeOptions],
) -> list[TimeDistribution]:
    """Return the distribution of the quickest time for each of several demands.

    A time limit applies to each demand, but one sample serves all.

    Parameters
    ----------
    network : Network
        The network. Its arcs need transit times.
    demands : iterable of number or str
        The amounts to get through. Each scales the sources' amounts, if they have any.
    share : number or str, default 1
        The time is that until this share of a demand has arrived.
    time_step : number or str, optional
        The step in which time runs, in the network's unit. By default it is 1, or one that fits the transit times.
    control : Control, optional
        For progress and stopping.
    **options
        ``ready``, ``routing``, ``warning``, ``method``, ``threshold``, ``tolerance``, ``time_limit``, ``workers``,
        ``seed`` and ``scheduler``, as for `quickest_time_distribution`.

    Returns
    -------
    list of TimeDistribution
        One for each demand, in the order given, all in the same time step.

    Raises
    ------
    InputError
        If a demand is not above zero, or for any of the causes under `quickest_time_distribution`.

    Examples
    --------
    >>> from sfncore import Component, Network
    >>> road = Component("road", "s", "t", [2, 5], [0.25, 0.75], transit_time=3)
    >>> [result.probabilities for result in compare_demands(Network([road], "s", "t"), [10, 20])]
    [{4: 0.75, 7: 0.25}, {6: 0.75, 12: 0.25}]
    """
    question, settings = question_and_settings(network, None, None, share=share, time_step=time_step, **options)
    amounts = tuple(to_positive(demand, "demand") for demand in demands)
    if not amounts:
        return []
    return start_demands(question, amounts, settings).advance(control)


def start_demands(question: Question, demands: Sequence[Decimal], settings: Settings) -> Run[list[TimeDistribution]]:
    """Prepare the run that answers a `question` for each of these `demands` in place of its own."""
    distinct_demands = sorted(set(demands))
    questions = [replace(question, demand=demand) for demand in distinct_demands]

    def in_the_order_given(results: list[TimeDistribution]) -> list[TimeDistribution]:
        by_demand = dict(zip(distinct_demands, results, strict=True))
        return [by_demand[demand] for demand in demands]

    return start_amounts(questions, settings, in_the_order_given, counts_left_behind=True)


def start_times_alone(question: Question, settings: Settings) -> Run[TimeDistribution]:
    """Prepare the run for the time of a `question` with these `settings`, without finding who is cut off or left."""
    return start_amounts([question], settings, itemgetter(0))


def start_amounts(
    questions: Sequence[Question],
    settings: Settings,
    summarise: Callable[[list[TimeDistribution]], ResultT],
    *,
    is_one_question: bool = False,
    counts_left_behind: bool = False,
) -> Run[ResultT]:
    """Prepare one run for several questions that differ only in how much has to arrive.

    Parameters
    ----------
    questions
        They differ in their demands or in their shares, which ascend.
    settings
        How they are to be computed.
    summarise
        A function that makes the run's result from the distribution for each question.
    is_one_question
        Whether they share one time limit.
    counts_left_behind
        Whether each result is to say how much is left behind, where strikes are timed.
    """
    preparing = Clock()
    settings.check(TIME_METHODS)
    grid = grid_for(questions)
    timings = [Timing(grid, asked) for asked in questions]
    encodings = encode_times(questions, grid, settings.style)
    # One encoding may serve several questions, each as one of its cases.
    cases = [(encoding, number) for encoding in encodings for number in range(encoding.problem.cases)]
    strandings = timed_strandings(timings, settings) if counts_left_behind else []

    def build(outcome: Outcome) -> ResultT:
        results = [
            time_distribution(outcome, case, timings[case], encoding, case_in_encoding)
            for case, (encoding, case_in_encoding) in enumerate(cases)
        ]
        return summarise(_with_left_behind(results, strandings, outcome))

    mixture = mixture_of([*encodings, *(stranding.encoding for stranding in strandings)], settings)
    is_rounded = grid.stride > 1
    run = distribution_run(mixture, settings, build, preparing, is_rounded=is_rounded, is_one_question=is_one_question)
    return replace(run, limits=min(run.limits, len(questions)))


def _with_left_behind(
    results: list[TimeDistribution], strandings: Sequence[Stranding], outcome: Outcome
) -> list[TimeDistribution]:
    """Return the `results` with what each leaves behind, if the run has `strandings` as its cases after theirs."""
    if not strandings:
        return results
    completed = []
    for case, (result, stranding) in enumerate(zip(results, strandings, strict=True), start=len(results)):
        left_behind = stranding.left_behind(outcome.of_case(case))
        completed.append(with_left_behind(result, left_behind, stranding.timing.question))
    return completed


def compare_networks(
    networks: Iterable[Network],
    demand: Quantity | None = None,
    *,
    share: Quantity = 1,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[TimeOptions],
) -> Comparison:
    """Return the distributions of the quickest time in a baseline and its variants, and how they differ.

    Components of the same id get the same draws, so a difference is known far better than either of its sides. A time
    limit applies to each network.

    Parameters
    ----------
    networks : iterable of Network
        The baseline, and then its variants.
    demand : number or str, optional
        The amount to get through each network. By default it is the total of the baseline's amounts.
    share : number or str, default 1
        The time is that until this share of the demand has arrived.
    time_step : number or str, optional
        The step in which time runs, in the networks' unit. By default it is 1, or one that fits the transit times.
    control : Control, optional
        For progress and stopping.
    **options
        ``ready``, ``routing``, ``warning``, ``method``, ``threshold``, ``tolerance``, ``time_limit``, ``workers``,
        ``seed`` and ``scheduler``, as for `quickest_time_distribution`.

    Returns
    -------
    Comparison
        Its `results` are in the order of the networks.

    Raises
    ------
    InputError
        If there is no network, or for any of the causes under `quickest_time_distribution`.

    Examples
    --------
    >>> from sfncore import Component, Network, harden
    >>> today = Network([Component("road", "s", "t", [0, 5], [0.25, 0.75], transit_time=3)], "s", "t")
    >>> compare_networks([today, harden(today, ["road"])], demand=10).change(1, deadline=4).value
    0.25
    """
    compared = tuple(networks)
    if not compared:
        refuse("There is no network to compare.", "Give the baseline, and then its variants.")
    question, settings = question_and_settings(compared[0], demand, None, share=share, time_step=time_step, **options)
    questions = [question.about(network) for network in compared]
    return start_variants(questions, settings).advance(control)


def start_variants(questions: Sequence[Question], settings: Settings) -> Run[Comparison]:
    """Prepare the run that answers several `questions` under the same draws, and compares each with the first.

    They may differ in their networks, their curves of readiness and their warnings.
    """
    preparing = Clock()
    settings.check(TIME_METHODS)
    networks = [question.network for question in questions]
    grid = grid_for(questions)
    draw_keys = _draw_keys(networks)
    # A road that is struck at a time is not joined to its neighbours, whose draws would then differ in a variant.
    timed_in_each = {frozenset(_strike_times(network)) for network in networks}
    style = settings.style if len(timed_in_each) == 1 else "plain"
    encodings = []
    for asked in questions:
        encoding = encode_time(asked, grid, style)
        encodings.append(replace(encoding, keys=draw_keys, limit_turns=_paired_turns(asked.network, networks[0])))
    timings = [Timing(grid, asked) for asked in questions]
    strandings = timed_strandings(timings, settings)
    encodings += [replace(stranding.encoding, keys=draw_keys) for stranding in strandings]

    def build(outcome: Outcome) -> Comparison:
        cases = range(len(networks))
        results = [time_distribution(outcome, case, timings[case], encodings[case]) for case in cases]
        pairs_with_baseline = [outcome.method.pairs(case) for case in cases[1:]]
        results = _with_left_behind(results, strandings, outcome)
        return Comparison(
            tuple(_never_rising_with_warning(results, questions)),
            ((), *pairs_with_baseline),
            _is_monotone=all(asked.routing == "best" for asked in questions),
        )

    mixture = mixture_of(encodings, settings)
    is_paired = len(questions) > 1
    run = distribution_run(mixture, settings, build, preparing, is_paired=is_paired, is_rounded=grid.stride > 1)
    return replace(run, limits=min(run.limits, len(networks)))


def _never_rising_with_warning(
    results: list[TimeDistribution], questions: Sequence[Question]
) -> list[TimeDistribution]:
    """Return the `results` so that more warning never leaves more behind, if the `questions` differ only in that.

    That holds for directed traffic, but estimates from few draws can be out of order.
    """
    first = questions[0]
    if first.routing != "best" or any(replace(asked, warning=first.warning) != first for asked in questions):
        return results
    cases = sorted(range(len(questions)), key=lambda case: questions[case].warning)
    amounts = [amount for case in cases if (amount := results[case]._left_behind)]
    if len(amounts) < len(results):
        return results
    in_order = dict(zip(cases, never_rising(amounts), strict=True))
    return [replace(result, _left_behind=in_order[case]) for case, result in enumerate(results)]


def leaving_by(question: Question, curve: Readiness | None) -> Question:
    """Return the `question` in which every origin follows this `curve`, or with None is ready at once."""
    network = question.network
    if network.places.ready:
        network = network.with_readiness({})
    return replace(question, network=network, ready=curve)


def _draw_keys(networks: Sequence[Network]) -> dict[str, int]:
    """Return a number for each component's id, under which it gets the same draws in every network."""
    ids = dict.fromkeys(component.id for network in networks for component in network.components)
    return {id: key for key, id in enumerate(ids)}


def _strike_times(network: Network) -> dict[str, list[Decimal]]:
    """Return the ascending times at which each component is struck, by id and in the order of the components."""
    times = defaultdict[str, set[Decimal]](set)
    for level in (level for hazard in network.hazards for level in hazard.levels):
        for time, strikes in level.after.items():
            for id in strikes:
                times[id].add(time)
    return {component.id: sorted(times[component.id]) for component in network.components if component.id in times}


def _paired_turns(network: Network, baseline: Network) -> Ints:
    """Return, for each time at which a component is struck, the turn of the baseline's strike whose draws it gets.

    That is the strike at the same time. Those at other times take the turns that are left, in order.
    """
    baseline_times = _strike_times(baseline)
    turns = []
    for id, times in _strike_times(network).items():
        turn_at = {time: turn for turn, time in enumerate(baseline_times.get(id, ())) if time in times}
        turns_left = (turn for turn in itertools.count() if turn not in turn_at.values())
        turns += [turn_at[time] if time in turn_at else next(turns_left) for time in times]
    return np.array(turns, np.int64)


def largest_difference(first: Distribution, second: Distribution) -> float:
    """Return the most by which a `first` and a `second` distribution disagree on the chance of any finite value."""
    first_chances, second_chances = first.probabilities, second.probabilities
    values = {*first_chances, *second_chances}
    return max((abs(first_chances.get(value, 0.0) - second_chances.get(value, 0.0)) for value in values), default=0.0)
