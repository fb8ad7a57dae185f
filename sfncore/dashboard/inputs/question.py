"""Ask the question that carries across pages: the demand, the share, the deadline, and how people leave."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import streamlit as st

from sfncore.analyses.last_to_leave import last_to_leave
from sfncore.analyses.suggest import FALLBACK_DEADLINE, best_time, suggest_deadline, suggest_demand, suggest_flow
from sfncore.dashboard.inputs.leaving import ask_leaving, chosen_routing, note_leaving_is_ignored, warning_in_effect
from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.settings import units_popover
from sfncore.dashboard.inputs.shares import offer_share_by_the_deadline
from sfncore.dashboard.state.leaving import chosen_curve
from sfncore.dashboard.state.studies import BY_LENGTH
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.dashboard.widgets import as_typed, kept, literal, quantity, show_problems
from sfncore.formats.native.rules import numbers_in
from sfncore.model.changes import before_timed_strikes
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.one_state import can_fail
from sfncore.model.question import Question
from sfncore.model.study import Study
from sfncore.views.text import wording
from sfncore.views.text.sentences import too_late_to_leave, too_soon

CONFIDENCES = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999)
DEFAULT_CONFIDENCE = 0.95
DEADLINE_GOAL = "A deadline"
FLOW_GOAL = "A rate of flow"
FAR_LATER = 2  # times the fastest path's time; a town has too many paths that meet such a deadline to list them

# The rates that are suggested at first.
NEEDED_SHARE_OF_BEST_FLOW = 0.6
UPPER_TO_NEEDED_FLOW = 1.5


def ask(
    page: Page,
    network: Network,
    *,
    deadline: bool = True,
    confidence: bool = True,
    leaving: bool = True,
    directed_only: bool = False,
    soonest: Callable[[Study], float] | None = None,
) -> Study:
    """Draw the inputs of the question, and return it as a study. If it makes no sense, say why and end the page.

    Parameters
    ----------
    page
        The page that gets the inputs.
    network
        The network that the question is about.
    deadline, confidence
        Whether the page uses these. An input that is not drawn keeps its value, and no confidence is asked for
        where nothing can fail.
    leaving
        Whether the page uses the curves of readiness, the routing and the warning. Otherwise its study has none.
    directed_only
        Whether the page can only answer for directed traffic. If the nearest exit is chosen, it says so.
    soonest
        A function that returns the least time that this page can find for a study. No earlier deadline is suggested.
    """
    work = workspace()
    try:
        with suppress(InputError):  # it is shown below, once the inputs are there to correct it
            _update_suggestions(work)
        with page.inputs:
            quantity(f"Demand ({work.units.amount})", "demand", work.values["demand"], width=130)
            if not network.places.is_plain or work.values.get("network_share", 100) != 100:
                _share_input()
            study = _study_from(work, network)
            if not leaving:
                study = replace(study, network=network.with_readiness({}), ready=None, routing="best", warning=0)
            if directed_only:
                study = replace(study, routing="best")
            if deadline:
                least_time = soonest(study) if soonest else 0
                study = replace(study, deadline=_deadline_input(work, least_time))
            if confidence and any(can_fail(scenario.network) for scenario in study.scenarios):
                study = replace(study, confidence=_confidence_input(work))
        if leaving:
            ask_leaving(page, network, directed_only=directed_only)
        else:
            note_leaving_is_ignored(page, network)
        units_popover(page)
    except InputError as error:
        show_problems(error)
        st.stop()
    return study


def ask_goal(page: Page) -> tuple[Study, Question]:
    """Ask on a `page` for a deadline or else for a rate of flow, and return the study and its question.

    For a rate of flow, the question has that as its demand, and no deadline. Either is about directed traffic.
    """
    with page.inputs:
        goal = kept(st.selectbox, "Goal", "weak_goal", DEADLINE_GOAL, options=(DEADLINE_GOAL, FLOW_GOAL), width=125)
    network = need_network(page, needs_times=goal == DEADLINE_GOAL)
    if goal == DEADLINE_GOAL:
        study = ask(page, network, confidence=False, directed_only=True)
        return study, study.question
    work = workspace()
    study = Study(name=work.network.name, network=network, demand=ask_flow(page, network), deadline=0, units=work.units)
    try:
        return study, study.question.without("deadline")
    except InputError as error:
        show_problems(error)
        st.stop()


def ask_flow(page: Page, network: Network) -> Decimal:
    """Ask on a `page` for the flow that the `network` must carry, and return it. Unlike a demand, it is a rate."""
    with page.inputs:
        meaning = literal(f"In {wording.rate_unit(workspace().units)}.")
        return quantity("Flow needed", "network_flow", suggest_flow(network, NEEDED_SHARE_OF_BEST_FLOW), help=meaning)


def ask_upper_flow(page: Page, needed: Decimal) -> Decimal:
    """Ask on a `page` for the upper end of a range of flows, and return it. It is never below the flow `needed`."""
    with page.inputs:
        meaning = "For the chance that the flow lies from the first figure to this one."
        upper = quantity("Range up to", "network_flow_upper", UPPER_TO_NEEDED_FLOW * float(needed), help=meaning)
    return max(needed, upper)


def warn_if_impossible(
    page: Page, study: Study, *, as_headline: bool = False, hardened: bool = False, networks: Sequence[Network] = ()
) -> bool:
    """Return whether the deadline cannot be met in any state. If so, say that, and offer a time or a share that can.

    Parameters
    ----------
    page
        The page that gets the warning.
    study
        The study whose deadline is checked.
    as_headline
        Whether the warning takes the place of the page's own sentence.
    hardened
        Whether to suppose that every component is hardened.
    networks
        The networks in all of which it must be impossible. By default there is only the study's.
    """
    with page.status, st.spinner("Preparing"):
        questions = [study.question.about(network) for network in networks or [study.network]]
        best_times = [best_time(question, hardened=hardened) for question in questions]
    if any(time is None or time.exactly <= study.deadline for time in best_times):
        return False
    best = min(time.listed for time in best_times if time is not None)
    late = last_to_leave(questions[0], Decimal(str(study.deadline)), best) if len(questions) == 1 else None
    if best == math.inf and not hardened and any(map(_has_routes_at_the_start, questions)):
        sentence = too_late_to_leave(study.question.warning, study.units)
    elif hardened:
        sentence = too_soon(study.deadline, best, study.units, "even with everything hardened", late)
    elif study.routing == "nearest":
        sentence = too_soon(study.deadline, best, study.units, "even if traffic is directed", late)
    else:
        sentence = too_soon(study.deadline, best, study.units, late=late)
    page.offer_deadline(sentence, best, as_headline=as_headline)
    if len(questions) == 1:
        offer_share_by_the_deadline(page, questions[0])
    return True


def _has_routes_at_the_start(question: Question) -> bool:
    """Return whether the demand of a `question` could get through, if no road closed at a later time."""
    time = best_time(question.about(before_timed_strikes(question.network)))
    return time is not None and time.exactly < math.inf


def numbers_input(
    label: str, name: str, default: str, *, allow_zero: bool = False, **options: Any
) -> tuple[Decimal, ...]:
    """Draw a `kept` input for a list of numbers, and return them. If they cannot be read, say why and end the page."""
    text = kept(st.text_input, label, name, default, **options) or ""
    try:
        return numbers_in(text, zero=allow_zero)
    except InputError as error:
        show_problems(error)
        st.stop()


def _update_suggestions(work: Workspace) -> None:
    """Let the demand follow the origins' amounts, and the deadline follow the question, until the user sets them."""
    values = work.values
    without_hazards = work.network.outcome  # all pages share the suggestions, even one that takes a single origin
    if isinstance(without_hazards, InputError):
        raise without_hazards
    missing = {"demand", "deadline"} - values.keys()
    outdated = work.note_question() | missing
    if "demand" in outdated:
        values["demand"] = suggest_demand(without_hazards)
        outdated |= work.note_question()
    if "deadline" in outdated:
        values["deadline"] = FALLBACK_DEADLINE  # should the question be unsound
        values["deadline"] = suggest_deadline(_question_from(work, without_hazards))


def _share_input() -> None:
    meaning = "The share that must get out. The time is that until so many have arrived."
    quantity(
        "Must get out (%)", "network_share", 100, min_value=1.0, max_value=100.0, step=5.0, width=135, help=meaning
    )


def _deadline_input(work: Workspace, least_time: float) -> Decimal:
    """Draw the input for the deadline, and return it.

    A suggested deadline that this page cannot meet, or that is far later than it needs, is replaced for this page
    alone. Once the user changes that one, it is the deadline of all pages.
    """
    label = f"Deadline ({work.units.time})"
    suits_this_page = least_time in (0, math.inf) or least_time <= work.values["deadline"] <= FAR_LATER * least_time
    if "deadline" in work.typed or suits_this_page:
        return quantity(label, "deadline", work.values["deadline"], step=1.0, width=130)

    def use_on_all_pages() -> None:
        work.set_value("deadline", work.values["network_page_deadline"], label)

    work.values["network_page_deadline"] = float(math.ceil(least_time))
    return quantity(label, "network_page_deadline", least_time, step=1.0, width=130, on_change=use_on_all_pages)


def _confidence_input(work: Workspace) -> float:
    current = work.values.get("confidence", DEFAULT_CONFIDENCE)  # a study may have one that is not in the list
    confidence: float = kept(
        st.selectbox,
        "Confidence",
        "confidence",
        DEFAULT_CONFIDENCE,
        options=sorted({*CONFIDENCES, current}),
        format_func=wording.percent,
        width=105,
        help="How sure a promise must be.",
    )
    return confidence


def _question_from(work: Workspace, network: Network) -> Question:
    """Return the question that the widgets stand for, without its deadline."""
    values = work.values
    curve = chosen_curve(values, work.units)
    return Question.of(
        network,
        as_typed(values["demand"]),
        share=as_typed(values.get("network_share", 100)) / 100,
        confidence=values.get("confidence", DEFAULT_CONFIDENCE),
        time_step=as_typed(values["time_step"]) if values.get("time_step") else None,
        ready=None if isinstance(curve, InputError) else curve,  # its control ends any page that would use it
        routing=chosen_routing(work),
        warning=warning_in_effect(work),
    )


def _study_from(work: Workspace, network: Network) -> Study:
    """Return the study that the widgets of all pages stand for."""
    values = work.values
    question = _question_from(work, network)
    budget = values.get("network_budget")
    cost_per_kilometre = None
    if values.get("network_costs") == BY_LENGTH and values.get("network_cost_per_kilometre"):
        cost_per_kilometre = as_typed(values["network_cost_per_kilometre"])
    study = Study(
        name=work.network.name,
        network=network,
        demand=question.amount,
        deadline=as_typed(values["deadline"]),
        **question.options,
        units=work.units,
        demands=_demands_to_compare(values.get("network_demands", "")),
        baseline=work.baseline,
        variants=work.variants,
        budget=None if budget is None else as_typed(budget),
        target=values.get("network_target"),
        cost_per_kilometre=cost_per_kilometre,
    )
    return study.under(network)


def _demands_to_compare(text: str) -> tuple[Decimal, ...]:
    try:
        return numbers_in(text)
    except InputError:  # the Compare page reports it
        return ()
