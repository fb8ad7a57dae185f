"""Write the sentence that leads each result, and those that describe a network."""

import math
from collections import Counter
from decimal import Decimal

from sfncore.analyses.expansion.cheapest import Expansion
from sfncore.analyses.last_to_leave import LastToLeave
from sfncore.analyses.one_path.reliability import PathReliability
from sfncore.analyses.plan import Plan
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.network import Network
from sfncore.model.results.chance import Chance
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study, Units
from sfncore.views.text import rare_chances
from sfncore.views.text.chance_wording import chance, risk
from sfncore.views.text.last_to_leave import too_soon_to_leave
from sfncore.views.text.origins import count_routes
from sfncore.views.text.promises import has_time, subject_and_verb, time_headline
from sfncore.views.text.result_wording import assured, percentile, with_confidence
from sfncore.views.text.wording import (
    Value,
    counted,
    duration,
    number,
    one_time_unit,
    percent,
    rate_unit,
    short_duration,
)

MOST_DIGITS_OF_STATES = 9  # a longer count is given as a power of ten
KIND_NAMES = {  # singular and plural
    "arc": ("one-way arc", "one-way arcs"),
    "link": ("two-way link", "two-way links"),
    "node": ("node with a capacity", "nodes with a capacity"),
}


def chance_sentence(value: Chance, that: str) -> str:
    """Return a sentence such as "There is an 80% chance that it holds.", and after it the risk if that is tiny.

    Parameters
    ----------
    value
        The chance.
    that
        The clause that follows "that".
    """
    if value.exact and not value.complement:
        return f"It is certain that {that}."
    if value.exact and not value.value:
        return f"There is no chance that {that}."
    sentence = _sentence_with(chance(value), that)
    if rare_chances.is_rare(value.opposite):
        return f"{sentence} That leaves a risk of {risk(value)}."
    return sentence


def _sentence_with(text: str, that: str) -> str:
    """Return the sentence that gives the `text` of a chance, with the clause that follows "`that`"."""
    if not text[0].isdigit():
        return f"The chance that {that} is {text}."
    whole_part = text.partition(".")[0].rstrip("%")
    starts_with_a_vowel = whole_part.startswith("8") or whole_part in ("11", "18")
    article = "an" if starts_with_a_vowel else "a"
    return f"There is {article} {text} chance that {that}."


def goal_of(deadline: Value | None, units: Units) -> str:
    """Return what counts as success, in words that can follow "the chance of"."""
    if deadline is None:
        return "carrying the demand"
    return f"being through within {duration(deadline, units)}"


def too_soon(deadline: Value, best: Value, units: Units, even: str = "", late: LastToLeave | None = None) -> str:
    """Return the sentence for a deadline that cannot be met in any state.

    Parameters
    ----------
    deadline, best
        The time asked for, and the best possible one, which is infinite if no route is open.
    units
        The user's word for time.
    even
        The condition under which that is the best, such as "even with everything hardened".
    late
        When the share is ready, if the last to leave are the cause.
    """
    if late:
        return too_soon_to_leave(deadline, late, units)
    condition = f"{even}, " if even else ""
    if best == math.inf:
        return f"No deadline can be met: {condition}no route is open for all that must get through."
    impossible = f"A deadline of {duration(deadline, units)} is impossible"
    return f"{impossible}: {condition}the best possible time is {short_duration(best, units)}."


def too_late_to_leave(warning: Value, units: Units) -> str:
    """Return the sentence for a demand that never all gets through, as roads close too soon after the `warning`."""
    notice = f"with a warning of {duration(warning, units)}" if warning else "without a warning"
    return f"No deadline can be met: {notice}, the roads close before all are through."


def flow_headline(result: FlowDistribution, demand: Value, units: Units) -> str:
    """Return the sentence on the chance that the maximum flow is enough.

    Parameters
    ----------
    result
        The distribution of the maximum flow.
    demand, units
        The flow that is needed, and the user's words for its unit.
    """
    flow = f"{counted(demand, units.amount)} per {one_time_unit(units)}"
    return chance_sentence(result.reliability(demand), f"the network carries at least {flow}")


def expansion_headline(result: Expansion, units: Units | None = None) -> str:
    """Return the sentence on what more capacity costs.

    Parameters
    ----------
    result
        The cheapest expansion, whether or not it reaches its target.
    units
        The user's words for what flows and for time, if there are any.
    """
    flows = f"from {number(result.flow_before)} to {number(result.flow_after)} {rate_unit(units or Units())}"
    cost = number(round(result.cost, 2)) if result.cost >= 1 else number(result.cost, 3)
    cost += " cost units"
    if result.feasible:
        return f"The cheapest way to raise the maximum flow {flows} costs {cost}."
    if not result.exact:
        return f"Stopped short of the target: the cheapest way to go {flows} costs {cost}."
    return f"The target is out of reach: the flow can only go {flows}, at a cost of {cost}."


def network_summary(network: Network) -> str:
    """Return a sentence that counts nodes, components and possible states.

    Parameters
    ----------
    network
        The network to describe.
    """
    counts = Counter[str](component.kind for component in network.components if component.carries)
    parts = [f"{len(network.nodes):,} nodes"]
    for kind, (singular, plural) in KIND_NAMES.items():
        if counts[kind] == 1:
            parts.append(f"1 {singular}")
        elif counts[kind]:
            parts.append(f"{counts[kind]:,} {plural}")

    digits = network.log10_states
    if not digits:
        states = "every capacity is certain"
    elif digits < MOST_DIGITS_OF_STATES:
        states = f"{round(10**digits):,} possible states"
    else:
        states = f"about 10^{digits:.0f} possible states"
    return f"{', '.join(parts)}; {states}."


def between_headline(value: Chance, boundary: BoundaryPoints) -> str:
    """Return the sentence on the chance that the state lies between boundary points.

    Parameters
    ----------
    value, boundary
        The chance, and the points. A family without points is not mentioned.
    """
    conditions = []
    if boundary.lower:
        conditions.append("at or above a lower point")
    if boundary.upper:
        conditions.append("at or below an upper point")
    return chance_sentence(value, f"the state is {' and '.join(conditions)}")


def promise_headline(times: TimeDistribution, amounts: FlowDistribution, study: Study) -> str:
    """Return the sentence with both promises: a time for the demand, and an amount by the deadline.

    Parameters
    ----------
    times, amounts
        The distributions of the quickest time, and of what is delivered by the deadline.
    study
        The question that both answer.
    """
    units = study.units
    confidence = study.confidence
    if not has_time(times, confidence):
        return time_headline(times, confidence, units)
    needed = Decimal(str(study.demand)) * Decimal(str(study.share))
    in_full = f"{counted(needed, units.amount)} within {percentile(times, confidence, units)}"
    deadline = duration(study.deadline, units)
    promised = amounts.assured(confidence)
    if not promised:
        by_deadline = f"but nothing within {deadline}"
    elif promised >= study.demand and (study.question.last_ready or not study.network.places.is_plain):
        by_deadline = f"and all {number(study.demand)} within {deadline}" if study.share < 1 else ""
    else:
        by_deadline = f"or {assured(amounts, confidence, units.amount)} within {deadline}"
    promises = ", ".join(filter(None, [in_full, by_deadline]))
    return with_confidence(confidence, f"you can promise {promises}", times, amounts)


def plan_headline(plan: Plan, study: Study) -> str:
    """Return the sentence on how long the plan for one state takes.

    Parameters
    ----------
    plan, study
        The plan, and the question that it answers.
    """
    if plan.left_behind:
        return _headline_with_some_left_behind(plan, study)
    if plan.routes:
        subject = subject_and_verb(study.demand, study.units, study.share)
        routes = counted(count_routes(plan), "routes")
        time = duration(plan.time, study.units) if plan.exact else short_duration(plan.time, study.units)
        return f"In this plan, {subject} through in {time}, using {routes}."
    if study.network.has_places:
        return "There is no plan: too many are cut off from a shelter with room. Try a lower share."
    return "There is no plan: no route is open, so nothing gets through."


def _headline_with_some_left_behind(plan: Plan, study: Study) -> str:
    everyone = counted(study.demand, study.units.amount)
    if not plan.routes:
        return f"There is no plan: none of the {everyone} can get out before the roads close."
    left = number(plan.left_behind, 3)
    time = duration(plan.last_arrival, study.units, 3)
    routes = counted(count_routes(plan), "routes")
    return f"This plan leaves {left} of the {everyone} behind. The rest are out in {time}, using {routes}."


def path_headline(result: PathReliability, study: Study, system_capacity: float | None) -> str:
    """Return the sentence on the chance that a single path carries the demand in time.

    Parameters
    ----------
    result, study
        The paths with their reliability, and the question that they answer.
    system_capacity
        The rate at which a path must send, if one is set.
    """
    load = f"{counted(study.demand, study.units.amount)} within {duration(study.deadline, study.units)}"
    if result.lower_points:
        return chance_sentence(result.reliability, f"one path alone carries {load}")
    if system_capacity:
        return f"No path alone can carry {load} at a rate of {number(system_capacity)}."
    fastest = min((path.time for path in result.paths), default=0)
    if fastest > study.deadline:
        return f"No path alone can carry {load}: the fastest needs {duration(fastest, study.units)}."
    return f"No path alone can carry {load}."


def project_headline(value: Chance, deadline: object, budget: object) -> str:
    """Return the sentence on the chance that a project keeps to its limits.

    Parameters
    ----------
    value
        The chance.
    deadline, budget
        The limits as they are to be shown. The budget is None if there is none.
    """
    outcome = f"the project ends within {deadline} time units"
    if budget is not None:
        outcome += f" and costs at most {budget} cost units"
    return chance_sentence(value, outcome)


def guesses_lead(count: int) -> str:
    """Return the sentence that introduces what was guessed in reading a file.

    Parameters
    ----------
    count
        The number of guesses.
    """
    guesses = "a guess" if count == 1 else f"{count} guesses"
    return f"The answer rests on {guesses} about the file."


def unseen_note(result: TimeDistribution, units: Units) -> list[str]:
    """Return the note on catastrophes that the mean's interval leaves out, or an empty list.

    Parameters
    ----------
    result, units
        The distribution of the time, and the user's word for time.
    """
    if result.is_too_early:
        return []
    unseen = result.unseen
    if unseen is None:
        return []
    return [
        f"No state that was drawn took longer than {short_duration(unseen.longest, units)}. "
        f"The chance of one that does is at most {percent(unseen.chance)}. "
        f"The interval for the expected time supposes that none takes over {duration(unseen.allowed_for, units, 3)}."
    ]
