"""Say what sets a time, the roads or the last to leave, and whether any road could meet a deadline."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from sfncore.analyses.both_routings import is_routing_at_issue
from sfncore.analyses.time_floor import TimeFloor, time_floor
from sfncore.model.numbers import Number, Quantity
from sfncore.model.question import Question
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Units
from sfncore.views.text.both_routings import ROUTING_CLAUSES
from sfncore.views.text.promises import leading_result, subject_and_verb
from sfncore.views.text.wording import capitalised, duration, short_duration


class FloorAndTime(NamedTuple):
    """A `FloorAndTime` holds a time that a result lists, with the floor of the question that it answers."""

    floor: TimeFloor
    time: Number

    @property
    def is_finite(self) -> bool:
        """Return whether there is a time at all, and not the verdict that none can be promised."""
        return self.time < math.inf


def floor_of_headline(question: Question, result: TimeDistribution) -> FloorAndTime | None:
    """Return the time that the headline on a `question` promises, with its floor, or None if it is too early to say.

    The headline may be about most of the demand, or about the rest of the origins, and the floor is then too.
    """
    leading = leading_result(result, question.confidence)
    if leading.is_too_early:
        return None
    if leading is result.rest:
        left_out = {origin.node for origin in result.origins} - {origin.node for origin in leading.origins}
        question = question.without_origins(left_out)
    elif leading is result.most:
        question = replace(question, share=Decimal(str(leading.share)))
    return FloorAndTime(time_floor(question), leading.percentile(question.confidence))


def what_sets_it(floor: TimeFloor, time: Number, units: Units) -> str:
    """Return the sentences that say what sets a time.

    Parameters
    ----------
    floor, time
        The floor of a question, and a time that a result lists for it.
    units
        The user's words for what flows and for time.
    """
    if floor.without_queues == math.inf:
        return "The roads set the time: too many have no way out, even with every road open."
    facts = _facts(floor, units)
    cause = floor.cause_of(time)
    if cause == "roads":
        roads = "The roads, or the room in the shelters," if floor.has_limited_room else "The roads"
        if floor.ready <= time / 2:
            return f"{roads} set the time. {facts}"
        added = short_duration(time - floor.without_queues, units)
        return f"Getting ready takes most of the time. {facts} {roads} add {added} to that."

    verdict = "The last to leave set the time" if cause == "leaving" else "The distance sets the time"
    saving = time - floor.without_queues
    if saving <= 0:
        return f"{verdict}. {facts} No wider or stronger road would help."
    most = short_duration(saving, units)
    return f"{verdict}. {facts} No wider or stronger road would save more than {most}."


def what_sets_the_headline(headline: FloorAndTime, question: Question, units: Units) -> str:
    """Return what sets the time of a `headline`, and for which routing if the `question` has two, in these `units`."""
    sentences = what_sets_it(headline.floor, headline.time, units)
    if not is_routing_at_issue(question):
        return sentences
    return f"{capitalised(ROUTING_CLAUSES[question.routing])}, {sentences[0].lower()}{sentences[1:]}"


def _facts(floor: TimeFloor, units: Units) -> str:
    subject = subject_and_verb(floor.demand, units, floor.share)
    out = short_duration(floor.without_queues, units)
    if not floor.ready:
        return f"With every road open and no queue, {subject} out after {out}."
    ready = short_duration(floor.ready, units)
    return f"{capitalised(subject)} ready after {ready}, and out after {out} with every road open and no queue."


def no_road_meets(floor: TimeFloor, deadline: Quantity, units: Units) -> str:
    """Return why no change to the roads can meet a deadline, or nothing if some change can.

    Parameters
    ----------
    floor, deadline
        The floor of a question, and its deadline.
    units
        The user's words for what flows and for time.
    """
    if floor.can_roads_meet(deadline):
        return ""
    asked = duration(float(deadline), units)
    subject = subject_and_verb(floor.demand, units, floor.share)
    if not floor.is_ready_by(deadline):
        ready = short_duration(floor.ready, units)
        return f"No road can meet a deadline of {asked}, because it takes {ready} until {subject} ready to leave."
    verdict = f"No wider or stronger road can meet a deadline of {asked}."
    if floor.without_queues == math.inf:
        return f"{verdict} Too many have no way out, even with every road open."
    return f"{verdict} {_facts(floor, units)}"
