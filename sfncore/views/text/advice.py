"""Say what would help, beyond the headline on the weak links or on what to harden."""

from sfncore.analyses.invest.result import Investment
from sfncore.analyses.weak_links.result import Importance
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
        return f"{remedies} {what_next(result)}".strip()
    return remedies or _after_no_weak_link(result)


def _after_no_weak_link(result: Importance) -> str:
    """Return what to try if no component of a `result` stands out, though there is some risk."""
    _, most_risk = result.reliability.opposite.likely_range
    if result.has_a_weak_link or result.is_too_early or result.best_time is not None or not most_risk:
        return ""
    together = "Several together may make a difference: see what to harden."
    if result.may_hide_a_weak_link:
        return f"The gains are still within their margins, so a longer run may single one out. {together}"
    return f"No single gain is large enough to notice. {together}"
