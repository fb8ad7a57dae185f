"""Say how late each district can leave under a plan, and who has to wait on ground that has been struck."""

import math

from sfncore.analyses.plan import Plan
from sfncore.analyses.plan.dangers import ExposedWait, LastSafeTime
from sfncore.model.names import Names
from sfncore.model.numbers import Number
from sfncore.model.study import Units
from sfncore.views.text import wording
from sfncore.views.text.cells import amount_cell, amount_in_words, with_unit
from sfncore.views.text.tables import Rows, district_cell

HEADING = "The last safe time to leave"
MOST_WAITS_NAMED = 3
DIGITS = 3
NO_LIMIT = "No limit"
NO_WAY_OUT = "No way out"
NOT_IN_PLAN = "Not in the plan"


def last_safe_rows(plan: Plan, units: Units, names: Names) -> Rows:
    """Return one row for each area or else for each origin, the most urgent first.

    Parameters
    ----------
    plan
        The plan for one state, in which roads are struck at a time.
    units, names
        The user's words for what flows and for time, and what the junctions are called.
    """
    rows = []
    for place in plan.last_safe_times_by_area or plan.last_safe_times:
        if plan.last_safe_times_by_area:
            row = {"Area": district_cell(place.name, names.spoken.district(place.name))}
        else:
            row = {"Origin": names.node(place.name)}
        row[wording.capitalised(units.amount or "amount")] = amount_cell(place.amount, plan.demand)
        if plan.left_behind:
            row["Left behind"] = amount_cell(round(place.amount - place.sent, 3), plan.demand)
        row["Last departure"] = wording.number(_rounded_down(place.last_departure))
        row["Last safe time"] = _deadline(place.in_plan, NOT_IN_PLAN if place.has_way_out else NO_WAY_OUT)
        row["On empty roads"] = _deadline(place.on_empty_roads, NO_WAY_OUT)
        rows.append(row)
    return rows


def _rounded_down(time: Number | None) -> Number | None:
    """Return a time with few digits. It is never later than the true one, so that it is still safe."""
    return None if time is None else wording.rounded_down(time, DIGITS)


def _deadline(time: Number | None, if_none: str) -> str:
    if time is None:
        return if_none
    if time == math.inf:
        return NO_LIMIT
    return wording.number(_rounded_down(time))


def last_safe_notes(plan: Plan, units: Units) -> list[str]:
    """Return the sentences that explain the table of last safe times of a `plan`, in these `units`."""
    notes = [
        f"Times are in {units.time} after the order to leave. The last safe time is the latest at which the last "
        "traveller can set out on a route of the plan, if all others keep to it. On empty roads, a lone traveller may "
        "take any route. Neither is a time at which everyone can set out."
    ]
    if plan.last_safe_times_by_area:
        notes.append("An area has the earliest time of its junctions, and no way out if any of them has none.")
    if plan.left_behind:
        notes.append("Where districts share a road, another plan might save as many and leave others behind.")
    return notes


def most_urgent(plan: Plan, units: Units, names: Names) -> str:
    """Return the sentence on the district that must leave first, or nothing if the plan gets nobody out.

    Parameters
    ----------
    plan, units, names
        They are as for `last_safe_rows`.
    """
    in_plan = [place for place in plan.last_safe_times_by_area or plan.last_safe_times if place.sent]
    if not in_plan:
        return ""
    first = in_plan[0]
    if first.in_plan == math.inf:
        return "Every district in the plan has a route that never closes."
    time = wording.duration(_rounded_down(first.in_plan), units)
    return f"The most urgent is {_name_of(first, plan, names)}: the last must leave within {time} of the order."


def _name_of(place: LastSafeTime, plan: Plan, names: Names) -> str:
    return names.spoken.district(place.name) if plan.last_safe_times_by_area else names.spoken.junction(place.name)


def exposure_warning(plan: Plan, units: Units, names: Names) -> str:
    """Return the sentences on those who wait at junctions whose roads are struck, or nothing if nobody does.

    Parameters
    ----------
    plan, units, names
        They are as for `last_safe_rows`.
    """
    if not plan.exposed_waits:
        return ""
    sentences = [_exposure(wait, plan, units, names) for wait in plan.exposed_waits[:MOST_WAITS_NAMED]]
    if others := plan.exposed_waits[MOST_WAITS_NAMED:]:
        sentences.append(f"Fewer wait on struck ground at {wording.counted(len(others), 'more junctions')}.")
    return " ".join([*sentences, "The plan counts them as safe there, so check that they would be."])


def _exposure(wait: ExposedWait, plan: Plan, units: Units, names: Names) -> str:
    amount = amount_in_words(wait.amount, plan.demand, units)
    return (
        f"At {names.spoken.junction(wait.node)}, {amount} have yet to move on once a road there is struck, from "
        f"{wording.number(wait.struck_at, DIGITS)} until {wording.duration(wait.until, units, DIGITS)} after the order."
    )


def exposure_rows(plan: Plan, units: Units, names: Names) -> Rows:
    """Return one row for each junction at which people wait on struck ground, the largest amount first.

    Parameters
    ----------
    plan, units, names
        They are as for `last_safe_rows`.
    """
    return [
        {
            "Junction": names.node(wait.node),
            f"Waiting ({units.amount})": amount_cell(wait.amount, plan.demand),
            with_unit("First struck", units.time): wording.number(wait.struck_at, DIGITS),
            with_unit("Last moves on", units.time): wording.number(wait.until, DIGITS),
        }
        for wait in plan.exposed_waits
    ]
