"""Compute the distribution of the quickest time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, Unpack

import numpy as np

from sfncore.analyses.asking import TimeOptions, question_and_settings
from sfncore.analyses.cut_off import Patterns, cut_off_risk
from sfncore.analyses.fallbacks import (
    FEW_ORIGINS,
    TIE,
    is_anybody_at_risk,
    origins_to_leave_out,
    share_that_escapes,
    share_to_promise,
)
from sfncore.analyses.left_behind import Glance, Stranding, glance_at
from sfncore.analyses.outcome import Outcome, distribution_run
from sfncore.analyses.run import Run
from sfncore.analyses.timing import Timing
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import TIME_METHODS, Settings
from sfncore.engine.problem.encoding import AnyEncoding
from sfncore.engine.problem.solvers import encode_time, grid_for
from sfncore.model.areas import with_names
from sfncore.model.control import Clock, Control
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_number
from sfncore.model.places import Origin
from sfncore.model.question import Question
from sfncore.model.results.left_behind import LeftBehind
from sfncore.model.results.time_distribution import TimeDistribution


def quickest_time_distribution(
    network: Network,
    demand: Quantity | None = None,
    *,
    share: Quantity = 1,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[TimeOptions],
) -> TimeDistribution:
    """Return the distribution of the time to get a demand through a network, over all its states.

    In each state, the time runs from the order to leave. By default all are ready at once, and take the best routing
    from the sources to the sinks.

    Parameters
    ----------
    network : Network
        The network. Its arcs need transit times.
    demand : number or str, optional
        The amount to get through. By default it is the total of the sources' amounts, which it otherwise scales.
    share : number or str, default 1
        The time is that until this share of the demand has arrived.
    time_step : number or str, optional
        The step in which time runs, in the network's unit. By default it is 1, or one that fits the transit times.
    control : Control, optional
        For progress and stopping.
    **options
        When people leave, which way they go, and how the answer is computed. See Other Parameters.

    Returns
    -------
    TimeDistribution
        The chance of each time. If it is not `exact`, it has certain bounds, and 95% intervals where it sampled.

    Other Parameters
    ----------------
    ready : Readiness, number, str or mapping, optional
        When people are ready to leave, at every origin that has no curve of its own: a time, points such as
        ``"0:0% 10:50% 15:100%"``, or a published curve's name. See `Readiness`.
    routing : {"best", "nearest"}, default "best"
        Whether the flow is directed in the best way, or all take the quickest route to their nearest sink and queue.
    warning : number or str, default 0
        How long the order to leave comes before the clock of the hazards' timed strikes starts.
    method : {"auto", "decomposition", "paper", "exhaustive", "sampling"}, default "auto"
        ``auto`` is exact if it can be in the time allowed, and otherwise gives bounds and a sampled estimate.
        ``decomposition`` splits the states into boxes, and ``paper`` does so in the published order.
        ``exhaustive`` solves every state, and ``sampling`` solves states that are drawn at random.
    threshold : float, optional
        Set aside every box less likely than this. With it, ``auto`` means ``decomposition``. It does not apply to
        ``exhaustive`` or ``sampling``.
    tolerance : float, optional
        Stop once this much probability is undecided or, failing that, the 95% intervals are this narrow. It does not
        apply to ``exhaustive``.
    time_limit : float, optional
        In seconds. ``auto`` and ``sampling`` default to 20, or 60 with a tolerance; the others run to the end.
    workers : int, optional
        The number of threads. By default all cores are used.
    seed : int, default 0
        The seed for sampling.
    scheduler : str, optional
        The address of a Dask scheduler, on whose cluster the work is then done.

    Raises
    ------
    InputError
        If the network lacks a source, a sink or transit times, if there is no demand, if an argument is out of range,
        or if the network is too large for the chosen method.

    References
    ----------
    C.-C. Jane and Y.-W. Laih, Algorithms for the quickest time distribution of dynamic stochastic-flow networks.

    Examples
    --------
    >>> from sfncore import Component, Network
    >>> road = Component("road", "s", "t", [0, 2, 5], [0.1, 0.2, 0.7], transit_time=3)
    >>> result = quickest_time_distribution(Network([road], "s", "t"), demand=10)
    >>> list(result.probabilities), round(result.unreachable, 9)
    ([4, 7], 0.1)
    """
    question, settings = question_and_settings(network, demand, None, share=share, time_step=time_step, **options)
    return start_quickest(question, settings, control).advance(control)


class _Fallbacks(NamedTuple):
    """These questions are answered unasked, because somebody is cut off too often for a promise to everyone.

    Attributes
    ----------
    rest
        The question for all origins but those `left_out`.
    left_out
        The origins that are cut off too often.
    most
        The question for the largest round share of the demand that can be promised.
    """

    rest: Timing | None = None
    left_out: frozenset[str] = frozenset()
    most: Timing | None = None


def start_quickest(question: Question, settings: Settings, control: Control | None = None) -> Run[TimeDistribution]:
    """Prepare the run for the distribution of the quickest time.

    Parameters
    ----------
    question
        What is asked.
    settings
        How it is to be computed.
    control
        It can stop the first step, which finds who is cut off or left behind.
    """
    preparing = Clock()
    settings.check(TIME_METHODS)
    grid = grid_for([question])
    asked = Timing(grid, question)
    timings = [asked]
    encodings = [encode_time(question, grid, settings.style)]
    origins, fallbacks, left_behind = _prepare(asked, settings, control)
    for fallback in (fallbacks.rest, fallbacks.most):
        if fallback:
            timings.append(fallback)
            encodings.append(encode_time(fallback.question, grid, settings.style))

    if isinstance(left_behind, Stranding):
        encodings.append(left_behind.encoding)

    def build(outcome: Outcome) -> TimeDistribution:
        def result_for(timing: Timing, covered: Sequence[Origin], lost: LeftBehind | None) -> TimeDistribution:
            case = timings.index(timing)
            result = time_distribution(outcome, case, timing, encodings[case])
            return with_left_behind(replace(result, origins=tuple(covered)), lost, timing.question)

        if isinstance(left_behind, Stranding):
            lost: LeftBehind | None = left_behind.left_behind(outcome.of_case(len(timings)))
        else:
            lost = left_behind
        result = result_for(asked, origins, lost)
        if not origins:
            result = _with_single_origin(result, question.network)
        if fallbacks.rest:
            others = [origin for origin in origins if origin.node not in fallbacks.left_out]
            result = replace(result, rest=result_for(fallbacks.rest, others, None))
        if fallbacks.most:
            result = replace(result, most=result_for(fallbacks.most, origins, lost))
        return result

    mixture = mixture_of(encodings, settings)
    return distribution_run(mixture, settings, build, preparing, is_rounded=grid.stride > 1, is_one_question=True)


class _Prepared(NamedTuple):
    """`_Prepared` holds what the short steps before the main run have found.

    Attributes
    ----------
    origins
        Each with its chance of being cut off at the start.
    fallbacks
        The further questions that are called for.
    left_behind
        The mean if it is known, or else the case of the main run that is to find it. None if the time tells it.
    """

    origins: tuple[Origin, ...]
    fallbacks: _Fallbacks
    left_behind: LeftBehind | Stranding | None


def _prepare(asked: Timing, settings: Settings, control: Control | None) -> _Prepared:
    """Find who is cut off, and how much is left behind as far as that is quick, and choose the further questions."""
    question = asked.question
    network = question.network
    if is_all_or_none(question):  # the run itself finds when there is no route
        return _Prepared((), _Fallbacks(), None)
    prepared = _from_cut_off_risk(asked, settings, control)
    may_fill_up = network.places.has_limited_room and question.routing == "best"
    if not (network.has_timed_strikes or may_fill_up):
        return prepared

    stranding = Stranding.of(asked, settings)
    glance = glance_at(stranding, settings, control)
    if network.has_timed_strikes:
        prepared = prepared._replace(fallbacks=_fallbacks_if_timed(asked, prepared, glance))
    is_settled = not len(glance.evidence.undecided)
    needs_more_than_a_glance = network.has_timed_strikes or settings.seconds is None
    if needs_more_than_a_glance and not is_settled:
        return prepared._replace(left_behind=stranding)
    return prepared._replace(left_behind=glance.left_behind)


def _from_cut_off_risk(asked: Timing, settings: Settings, control: Control | None) -> _Prepared:
    """Return what follows from the origins' chances of being cut off at the start."""
    question = asked.question
    network = question.network
    if network.places.is_bare_source and network.places.is_plain:  # it is not listed as an origin
        return _Prepared((), _Fallbacks(), None)
    # Whoever asks about a share has already allowed for some being cut off.
    tolerable = 1 - question.confidence if question.share == 1 else math.inf
    risk = cut_off_risk(question, tolerable, settings, control)
    unnamed = [
        Origin(node, to_number(amount), cut_off=chance)
        for node, amount, chance in zip(network.sources, question.amounts_by_origin(), risk.chances, strict=False)
    ]
    origins = with_names(unnamed, network)
    return _Prepared(origins, _choose_fallbacks(asked, origins, risk.patterns, tolerable), risk.amount)


def _fallbacks_if_timed(asked: Timing, at_the_start: _Prepared, glance: Glance) -> _Fallbacks:
    """Return the further questions where roads close at a time, so that a route `at_the_start` promises nothing."""
    question = asked.question
    share_left = glance.share_left(question.confidence)
    if question.share != 1 or not share_left:
        return _Fallbacks()
    fallbacks = at_the_start.fallbacks._replace(most=None)
    amount_left_out = sum(origin.amount for origin in at_the_start.origins if origin.node in fallbacks.left_out)
    if share_left * float(question.amount) > amount_left_out * TIE:  # the others are not safe either
        fallbacks = _Fallbacks()
    share = share_that_escapes(share_left)
    if share is None:
        return fallbacks
    return fallbacks._replace(most=Timing(asked.grid, replace(question, share=share)))


def _choose_fallbacks(
    asked: Timing, origins: Sequence[Origin], patterns: Patterns | None, tolerable: float
) -> _Fallbacks:
    """Return the questions that can be answered with no more than a `tolerable` chance of anybody being cut off."""
    fallbacks = _Fallbacks()
    amounts = np.array([origin.amount for origin in origins], float)
    if patterns is None or not is_anybody_at_risk(patterns, amounts, tolerable):
        return fallbacks

    is_left_out = origins_to_leave_out(patterns, amounts, tolerable)
    if is_left_out is not None:
        left_out = frozenset(origin.node for origin in compress(origins, is_left_out))
        rest = Timing(asked.grid, asked.question.without_origins(left_out))
        fallbacks = _Fallbacks(rest, left_out)
        if len(origins) <= FEW_ORIGINS:
            return fallbacks

    share = share_to_promise(patterns, amounts, tolerable)
    if share is None:
        return fallbacks
    return fallbacks._replace(most=Timing(asked.grid, replace(asked.question, share=share)))


def _with_single_origin(result: TimeDistribution, network: Network) -> TimeDistribution:
    """Return the `result` with the network's one source as its origin, if that source has an amount."""
    origins = [
        Origin(node, result.demand, cut_off=result.no_route)
        for node, amount in network.places.origins
        if amount is not None
    ]
    return replace(result, origins=with_names(origins, network))


def is_all_or_none(question: Question) -> bool:
    """Return whether the whole demand of a `question` gets out if there is a route, and otherwise none of it."""
    return question.network.places.is_plain and not question.network.has_timed_strikes


def with_left_behind(result: TimeDistribution, left_behind: LeftBehind | None, question: Question) -> TimeDistribution:
    """Return the `result` of a `question` with what is `left_behind`. Under timed strikes, both must be exact."""
    if left_behind is None:
        return result
    if left_behind.more_warning and result.share == 1 and not result.no_route.bounds[1]:  # all are out in any case
        nobody = LeftBehind(0.0, bounds=(0.0, 0.0), is_same_in_all_states=True)
        left_behind = replace(nobody, by_level=left_behind.by_level)
    is_in_doubt = bool(left_behind.more_warning) or (question.network.has_timed_strikes and not left_behind.exact)
    return replace(result, _left_behind=left_behind, _is_all_or_none=False, exact=result.exact and not is_in_doubt)


def time_distribution(
    outcome: Outcome, case: int, timing: Timing, encoding: AnyEncoding, case_in_encoding: int = 0
) -> TimeDistribution:
    """Return the result of one case of a run.

    Parameters
    ----------
    outcome
        The state of the run.
    case
        The number of the case among all those of the run.
    timing
        The question that the case stands for, and its time grid.
    encoding
        The encoding that the case belongs to.
    case_in_encoding
        The number of the case among those of that encoding.
    """
    grid, question = timing.grid, timing.question
    known = outcome.of_case(case)
    warnings = (*question.caveats, *grid.warnings)
    result = TimeDistribution(
        **known.distribution_fields(warnings, timing),
        demand=to_number(question.amount),
        share=to_number(question.share),
        _is_all_or_none=is_all_or_none(question),
        _first_strike=timing.first_strike,
        _unit=grid.step,
        _stride=grid.stride,
        _reach=encoding.reach(case_in_encoding),
    )
    if result.is_too_early and known.evidence.undecided.values[0] == 0:
        # So little is known that even the best state is worth a look.
        best = encoding.problem.case(case_in_encoding).bound_of(encoding.space.best_capacities)
        return replace(result, _evidence=known.evidence.no_better_than(best))
    return result
