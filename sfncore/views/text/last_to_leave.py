"""Say what would help where the last to leave, or roads that close too soon, leave little for hardening to do."""

from sfncore.analyses.invest.result import Investment
from sfncore.analyses.last_to_leave import LastToLeave
from sfncore.analyses.weak_links.result import Importance
from sfncore.model.question import Question
from sfncore.model.results.chance import Chance
from sfncore.model.study import Units
from sfncore.views.text.chance_wording import chance
from sfncore.views.text.promises import subject_and_verb
from sfncore.views.text.wording import Value, duration, percent, short_duration


def when_ready(late: LastToLeave, units: Units) -> str:
    """Return the clause on when the `late` share is ready, in these `units`."""
    return f"{subject_and_verb(late.demand, units, late.share)} ready only after {short_duration(late.ready, units)}"


def too_soon_to_leave(deadline: Value, late: LastToLeave, units: Units) -> str:
    """Return the sentences for a deadline that no road can meet, because people are not ready soon enough.

    Parameters
    ----------
    deadline, late
        The time asked for, and when the share is ready and out.
    units
        The user's words for what flows and for time.
    """
    cause = f"{when_ready(late, units)}, and the best possible time is {short_duration(late.out, units)}"
    lower_share = "a lower share"
    if 0 < late.ready_by_deadline < late.share:
        lower_share += f" ({percent(late.ready_by_deadline)} are ready by then)"
    later = f"a later deadline, {lower_share}" if late.ready_by_deadline else "a later deadline"
    helps = f"{later} or leaving sooner"
    return f"A deadline of {duration(deadline, units)} is impossible: {cause}. What helps is {helps}, not hardening."


def nothing_to_harden(late: LastToLeave, goal: str, reliability: Chance, units: Units) -> str:
    """Return the sentences that the last to leave set the time, and that the roads do not.

    Parameters
    ----------
    late
        When the share is ready.
    goal, reliability
        What counts as success, in words that can follow "the chance of", and its chance today.
    units
        The user's words for what flows and for time.
    """
    cause = f"The last to leave set the time, not the roads: {when_ready(late, units)}."
    return f"{cause} The chance of {goal} is {chance(reliability)}."


def other_remedies(result: Importance | Investment, question: Question, units: Units) -> str:
    """Return what would help besides hardening, or nothing if there is no more to say than the headline does.

    Parameters
    ----------
    result, question
        The weak links or the choice of what to harden, and what was asked.
    units
        The user's words for what flows and for time.
    """
    if result.best_time is not None:
        return ""
    sentences = []
    if question.network.has_timed_strikes and question.deadline is not None and _is_never_in_time(result):
        sentences.append(_roads_close_too_soon(result))
    if late := result.last_to_leave:
        out = short_duration(late.out, units)
        if result.is_set_by_leaving:
            sentences.append(f"With everything hardened they are out after {out}.")
            sentences.append("What shortens that is a lower share, or leaving sooner.")
            if result.reliability.complement:
                sentences.append("Failures can still make them late, but no one road stands out: see what to harden.")
        else:
            sentences.append(f"Hardening cannot bring the time below {out}, because {when_ready(late, units)}.")
    return " ".join(sentences)


def _is_never_in_time(result: Importance | Investment) -> bool:
    """Return whether the goal is met in no state that was seen: today, or with the chosen set."""
    if isinstance(result, Importance) and (result.is_too_early or result.has_a_weak_link):
        return False
    return not result.reliability.value


def _roads_close_too_soon(result: Importance | Investment) -> str:
    others = "More warning, leaving sooner or a lower share may help too."
    if isinstance(result, Importance):
        return f"Where roads close at a time, it can take a whole route: see what to harden. {others}"
    return f"Where roads close at a time, it can take a whole route, and so a larger budget. {others}"
