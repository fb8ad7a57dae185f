"""Suggest first values that suit a network, for someone who has just opened it."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sfncore.analyses.certain_state import certain_capacities
from sfncore.analyses.warning import round_steps_to
from sfncore.engine.flows.in_time import solve_in_time
from sfncore.engine.problem.encoding import encode_delivery
from sfncore.engine.problem.solvers import encode_time, grid_for
from sfncore.model.changes import before_timed_strikes, with_strikes_applied
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.numbers import Number
from sfncore.model.question import Question
from sfncore.model.results.masses import NEVER

FALLBACK_DEADLINE = 10.0
DEADLINE_OVER_BEST = 1.25
DEMAND_OVER_FLOW = 10  # units of time
LARGEST_FLOW = 1e15
TWO_DIGITS_FROM = 20  # a smaller flow is rounded to one significant digit
SECONDS_FOR_THE_BEST = 0.5  # after which a lower bound has to do

WARNINGS_TO_COMPARE = 4  # intervals between them, at most
PUBLISHED_THRESHOLDS = (1e-5, 1e-7, 1e-9, 1e-11)  # Jane and Laih's
THRESHOLDS_IF_LARGE = (1e-2, 1e-3, 1e-4)
MOST_DIGITS_IF_SMALL = 15  # of the number of states


class BestTime(NamedTuple):
    """The best time is the quickest time in a network's best state. It is infinite if there is no route.

    Attributes
    ----------
    exactly
        The time as it was computed.
    listed
        The time rounded up, as it is shown.
    """

    exactly: Fraction | float
    listed: Number


def suggest_flow(network: Network, share: float) -> float:
    """Return a round number near this `share` of the maximum flow of a `network` in its best state."""
    flow = min(share * _best_flow(network), LARGEST_FLOW)
    if not flow:
        return 1.0
    digits = 1 if flow < TWO_DIGITS_FROM else 2
    return float(f"{flow:.{digits}g}")


def suggest_demand(network: Network) -> float:
    """Return the total of the origins' amounts in a `network`, or else about ten time units' worth of flow."""
    return float(network.total_amount or 0) or suggest_flow(network, DEMAND_OVER_FLOW)


def suggest_deadline(question: Question) -> float:
    """Return a quarter more than the demand of a `question` takes at best, if traffic is directed."""
    best = best_time(question.without("routing"))
    ready = _time_until_ready(question)
    if best is None or best.listed == math.inf:
        return FALLBACK_DEADLINE + math.ceil(ready)
    return float(math.ceil(DEADLINE_OVER_BEST * max(best.listed, ready)))  # the best time may be only a lower bound


def suggest_warnings(question: Question) -> list[Decimal]:
    """Return a few round warnings for a `question`, from none to one with which all are out before any road closes.

    That is in the best state. The others need longer, but the roads that they use mostly close later.
    """
    best = best_time(question.without("warning"), hardened=True)
    longest = float(question.without("warning").last_change)
    if best is not None and best.listed < math.inf:
        longest = best.listed
    return round_steps_to(longest, least_step=0, most_intervals=WARNINGS_TO_COMPARE)


def suggest_thresholds(network: Network) -> tuple[float, ...]:
    """Return thresholds that a decomposition of a `network` reaches within seconds, and the first of them at once."""
    return PUBLISHED_THRESHOLDS if network.log10_states <= MOST_DIGITS_IF_SMALL else THRESHOLDS_IF_LARGE


def _time_until_ready(question: Question) -> float:
    """Return a time before which too little is ready to leave. It is exact for one curve, and for the whole demand."""
    amounts = [amount for _, amount in question.network.places.origins]
    inhabited_curves = {curve for curve, amount in zip(question.curves, amounts, strict=True) if amount != 0}
    times = [float(curve.time_for(question.share)) for curve in inhabited_curves]
    if question.share == 1:
        return max(times, default=0)
    return min(times, default=0)


def best_time(question: Question, *, hardened: bool = False) -> BestTime | None:
    """Return the time that a demand takes at best, or None if the question is unsound.

    Parameters
    ----------
    question
        The network and the demand. Under any routing the time is that of directed traffic, which none can beat.
    hardened
        Whether nothing at all fails. Otherwise, what is certain to fail does.
    """
    network = question.network
    if question.routing == "nearest":  # those who head for the nearest shelter enter it even when it is full
        network = network.with_places(dict(network.places.origins), dict.fromkeys(network.places.sinks))
    if hardened:
        network = before_timed_strikes(network)
    directed = replace(question.without("deadline", "confidence", "routing"), network=network)
    return _cached_best_time(directed, hardened)


@lru_cache(maxsize=16)
def _cached_best_time(question: Question, hardened: bool) -> BestTime | None:
    try:
        grid = grid_for([question])
        if hardened:
            encoding = encode_time(question, grid, "importance")
        else:
            encoding = encode_time(question.about(with_strikes_applied(question.network)), grid, "tuned")
    except InputError:  # the analysis itself will say why
        return None
    capacities = encoding.space.best_capacities if hardened else certain_capacities(encoding)
    steps = solve_in_time(encoding.problem, capacities, SECONDS_FOR_THE_BEST).value
    exactly = math.inf if steps == NEVER else steps * grid.step
    return BestTime(exactly, listed=grid.listed_time(steps))


@lru_cache(maxsize=2)
def _best_flow(network: Network) -> float:
    """Return the maximum flow in the best state, or 0 if it cannot be computed."""
    try:
        encoding = encode_delivery(network)
    except InputError:  # the analysis itself will say why
        return 0.0
    shortfalls, _ = encoding.problem.solve_states(encoding.space.best_capacities.reshape(1, -1))
    units = encoding.problem.worst - int(shortfalls[0, 0])
    return float(units * encoding.unit)
