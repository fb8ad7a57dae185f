"""Say which components matter most, in a sentence and a table."""

from typing import NamedTuple

from sfncore.analyses.weak_links.result import MEASURES, ComponentImportance, Importance
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, rare_chances, wording
from sfncore.views.text.chance_wording import chance, points, risk
from sfncore.views.text.last_to_leave import nothing_to_harden
from sfncore.views.text.sentences import goal_of, too_soon
from sfncore.views.text.tables import Rows, identity
from sfncore.views.text.wording import Value, percent

SUBTRACTION_ERROR = 1e-12  # what is left of a risk below this share of it is no risk
MEANINGS = (
    "Gain: the chance with it always at its best, minus the chance as it is. "
    "Best against worst: the chance with it at its best, minus that with it at its worst."
)


class Scale(NamedTuple):
    """A scale says by what `factor` the figures of a measure are shown, and under which `label`."""

    factor: float
    label: str


def scale_of(result: Importance, measure: str, units: Units) -> Scale:
    """Return how a `measure` of a `result` is shown, in the user's `units`. A rare risk's gains are shares of it."""
    risk_today = result.reliability.complement
    if measure == "gain" and risk_today and rare_chances.is_rare(result.reliability.opposite):
        return Scale(100 / risk_today, "Share of the risk removed (%)")
    return {
        "gain": Scale(100, "Gain (points)"),
        "birnbaum": Scale(100, "Best against worst (points)"),
        "time_saved": Scale(1, f"Time saved if it never fails ({units.time})"),
        "time_lost": Scale(1, f"Time lost if it fails ({units.time})"),
    }[measure]


def importance_headline(result: Importance, names: Names, deadline: Value | None, units: Units) -> str:
    """Return the sentence on the component that matters most.

    Parameters
    ----------
    result, names
        The ranking, and what its components are called.
    deadline, units
        The deadline, or None if the question is about the maximum flow, and the user's word for time.
    """
    if deadline is not None and result.best_time is not None:
        return too_soon(deadline, result.best_time, units, "even with everything hardened", result.last_to_leave)
    goal = goal_of(deadline, units)
    if result.last_to_leave and result.is_set_by_leaving:
        return nothing_to_harden(result.last_to_leave, goal, result.reliability, units)
    if result.is_too_early:
        return f"It is too early to say which {names.noun} matters most for {goal}."
    before = chance(result.reliability)
    is_rare = rare_chances.is_rare(result.reliability.opposite)
    if result.reliability.exact and not result.reliability.complement:
        return f"There is no weak link: nothing that can fail stands in the way of {goal}."
    if result.components[0].gain <= 0 and result.is_decided:
        unchanged = f"the chance of {goal} {chance_wording.stays_at(before)}"
        return f"No one {names.noun} makes a difference. Whichever is hardened, {unchanged}."
    if not result.has_a_weak_link:
        today = f"risk of not {goal} is {risk(result.reliability)}" if is_rare else f"chance of {goal} is {before}"
        return f"No one {names.noun} stands out. The {today}."

    weakest = result.weak_links[0]
    subject = f"{names.spoken.road(weakest.id)} matters most: always at its best, it would"
    about = "" if result.is_decided else "about "
    risk_before = result.reliability.complement
    if is_rare:
        share = percent(round(min(1.0, weakest.gain / risk_before), 2))
        return f"{subject} remove about {share} of the risk of not {goal}, which is {risk(result.reliability)}."
    risk_after = max(weakest.gain_error, risk_before - weakest.gain)
    if risk_after <= SUBTRACTION_ERROR * risk_before:
        risk_after = 0.0
    low, high = result.reliability.likely_range
    after = about + percent(1 - risk_after, complement=risk_after, margin=max(weakest.gain_error, (high - low) / 2))
    if after == before or weakest.gain < high - low:  # the gain is known better than either chance
        return f"{subject} add {about}{points(weakest.gain)} to the chance of {goal}, which is {before}."
    return f"{subject} raise the chance of {goal} from {before} to {after}."


def importance_rows(result: Importance, network: Network, units: Units, most: int) -> Rows:
    """Return a row for each of the components that matter most. Rows and columns of zeros are left out.

    Parameters
    ----------
    result, network
        The ranking, and the network that it is for.
    units
        The user's word for time.
    most
        The most rows.
    """

    def with_error(value: float, error: float | None) -> str:
        if error:
            value = round(value, wording.places_for_two_digits(error))
        text = wording.number(value, 3)
        if result.is_decided:
            return text
        margin = "?" if error is None else wording.number(error, 2)
        return f"{text} ± {margin}"

    def cell(component: ComponentImportance, measure: str) -> str:
        factor, _ = scale_of(result, measure, units)
        if measure in ("time_saved", "time_lost"):
            time = getattr(component, measure)
            if time is None:
                return wording.NO_ROUTE
            error = getattr(component, f"{measure}_error")
            return with_error(time if abs(time) > chance_wording.FLOAT_NOISE else 0, error)
        percentage, margin = factor * component.figure(measure), factor * component.margin(measure)
        width = min(100, percentage + margin) - max(0, percentage - margin)
        if width > 100 * chance_wording.SAYS_NOTHING:
            return chance_wording.UNKNOWN
        return with_error(percentage, margin)

    measures = [measure for measure in MEASURES if not all(rated.is_zero(measure) for rated in result.listed)]
    return [
        identity(network, rated.id) | {scale_of(result, name, units).label: cell(rated, name) for name in measures}
        for rated in result.listed[:most]
    ]


def unlisted_note(result: Importance, names: Names) -> str:
    """Return the sentence on the components that the table of a `result` leaves out, or "" if there are none."""
    if len(result.listed) == len(result.components):
        return ""
    return f"A {names.noun} is not listed if it cannot fail, or if the ways in which it can fail make no difference."
