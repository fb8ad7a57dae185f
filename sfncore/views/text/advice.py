"""Say what would help, beyond the headline on the weak links or on what to harden."""

from sfncore.analyses.invest.result import Investment
from sfncore.analyses.weak_links.result import Importance
from sfncore.model.network import Network
from sfncore.model.question import Question
from sfncore.model.study import Units
from sfncore.views.text.investment import what_next
from sfncore.views.text.last_to_leave import other_remedies


def advice(result: Importance | Investment, question: Question, units: Units) -> str:
    """Return what else would help, or what would help to know if nothing stands out. It may be empty.

    Parameters
    ----------
    result, question
        The weak links or the choice of what to harden, and what was asked.
    units
        The user's words for what flows and for time.
    """
    remedies = other_remedies(result, question, units)
    if isinstance(result, Investment):
        sentences = [remedies, what_next(result), _time_to_gain(result, question)]
    else:
        sentences = [remedies or _after_no_weak_link(result), what_is_not_rated(result, question.network)]
    return " ".join(sentence for sentence in sentences if sentence)


def what_is_not_rated(result: Importance, network: Network) -> str:
    """Return the warning that a `result` may show no risk only because its `network` lets little fail, or ""."""
    if result.reliability.complement or result.is_too_early:
        return ""
    noun = network.names.noun
    if not any(len(component.capacities) > 1 for component in network.components):
        fact = f"no {noun} here fails at random"
    elif any(len(arc.capacities) == 1 for arc in network.arcs):
        fact = f"some {noun}s here never fail at random"
    else:
        return ""
    return (
        f"Only what the network lets fail is rated, and {fact}. Losing one could still matter. "
        f"To find out, give the {noun}s a chance of failing under What can fail, or close one under What if."
    )


def _time_to_gain(result: Investment, question: Question) -> str:
    """Return the reminder that hardening may save time, if the deadline of a `question` is certain to be met."""
    today = result.reliability_before
    if question.deadline is None or not today.exact or today.complement or result.last_to_leave:
        return ""
    return "That is for this deadline only. Hardening may still save time, which an earlier deadline would show."


def _after_no_weak_link(result: Importance) -> str:
    """Return what to try if no component of a `result` stands out, though there is some risk."""
    _, most_risk = result.reliability.opposite.likely_range
    if result.has_a_weak_link or result.is_too_early or result.best_time is not None or not most_risk:
        return ""
    together = "Several together may make a difference: see what to harden."
    if result.may_hide_a_weak_link:
        return f"The gains are still within their margins, so a longer run may single one out. {together}"
    return f"No single gain is large enough to notice. {together}"
