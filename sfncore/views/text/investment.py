"""Say what to harden, in sentences and tables."""

from collections.abc import Sequence
from decimal import Decimal

from sfncore.analyses.invest.costs import COMPONENTS
from sfncore.analyses.invest.result import Investment, Option
from sfncore.model.network import Network
from sfncore.model.numbers import Number
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, rare_chances, tables, wording
from sfncore.views.text.last_to_leave import nothing_to_harden
from sfncore.views.text.sentences import goal_of, too_soon

MOST_LISTED = 4  # items in a list, of which the last may count the rest
MOST_STRETCHES = 2  # their names are long, so more go by their streets


def roads_named(ids: Sequence[str], network: Network) -> str:
    """Return some roads in a few words: each by its name or, if they are many, by the streets that they are on."""
    names = network.names
    labels = names.spoken.roads(ids)
    if not names or len(labels) <= MOST_STRETCHES:
        return wording.joined(labels, MOST_LISTED)
    streets = list(dict.fromkeys(names.street(id) for id in ids))
    return f"{len(ids):,} roads on {wording.joined(streets, MOST_LISTED)}"


def money(amount: Number, result: Investment) -> str:
    """Return an `amount` of the budget, with the unit of a `result`'s costs."""
    return wording.counted(amount, result.cost_label)


def gain_in_points(option: Option) -> str:
    """Return what an `option` gains, as "3.1 points" or, if it was sampled, "2.6 to 3.5 points"."""
    if option.gain.exact:
        return chance_wording.points(option.gain.value)
    return chance_wording.points_range(*option.gain.likely_range)


def headline(result: Investment, network: Network, deadline: Decimal | float | None, units: Units) -> str:
    """Return the sentence on what to harden and what that gains, or on why nothing helps.

    Parameters
    ----------
    result, network
        The choice, and the network that it is for.
    deadline, units
        The deadline, or None if the question is about the maximum flow, and the user's word for time.
    """
    if result.best_time is not None and deadline is not None:
        return too_soon(deadline, result.best_time, units, "even with everything hardened", result.last_to_leave)
    goal = goal_of(deadline, units)
    if result.last_to_leave and result.is_set_by_leaving:
        return nothing_to_harden(result.last_to_leave, goal, result.reliability_before, units)
    if result.stands_out:
        action = f"Harden {roads_named(result.chosen, network)}"
        if result.cost_unit != COMPONENTS:
            action += f", for {money(result.cost, result)}"
        return f"{action}: {_what_it_buys(result, goal)}"

    if result.reliability_before.exact and not result.reliability_before.complement:
        return f"Nothing needs hardening: nothing that can fail stands in the way of {goal}."
    today = _how_it_stands(result, goal)
    if result.ceiling.exact and result.ceiling.complement >= result.reliability_before.complement and result.exact:
        return f"No hardening helps: {today}, even with everything hardened."
    verb = "stands out" if result.optimal else "was found to stand out"
    return f"Nothing within a budget of {money(result.budget, result)} {verb}: {today}."


def _how_it_stands(result: Investment, goal: str) -> str:
    """Return the clause on today's chance of meeting the `goal`, or on today's risk if that is rare."""
    today = result.reliability_before
    if rare_chances.is_rare(today.opposite):
        return f"the risk of not {goal} {chance_wording.stays_at(chance_wording.risk(today))}"
    return f"the chance of {goal} {chance_wording.stays_at(chance_wording.chance(today))}"


def _what_it_buys(result: Investment, goal: str) -> str:
    """Return the chance of meeting the `goal` and the risk of not, before and after the chosen set is hardened."""
    before, after = result.reliability_before, result.reliability
    risks = f"from {chance_wording.risk(before)} to {chance_wording.risk(after)}"
    if rare_chances.is_rare(before.opposite):
        return f"the risk of not {goal} falls {risks}."
    chance_before, chance_after = chance_wording.chance(before), chance_wording.chance(after)
    if chance_before == chance_after:  # the gain is known better than either
        return f"the chance of {goal} rises by {gain_in_points(result)}, from {chance_before}."
    return f"the chance of {goal} goes from {chance_before} to {chance_after}. The risk falls {risks}."


def what_next(result: Investment) -> str:
    """Return what would help to know, if nothing in a `result` stands out and no other sentence says why."""
    if result.stands_out or result.best_time is not None or result.is_set_by_leaving:
        return ""
    sentences = []
    if result.chosen and result.gain.value and not rare_chances.is_rare(result.reliability_before.opposite):
        sentences.append(f"The best set that was found gains {gain_in_points(result)}.")
    if larger := result.cheapest_to_stand_out:
        outcome = f"the risk would be {chance_wording.risk(larger.reliability)}"
        sentences.append(f"A larger budget would help: for {money(larger.cost, result)}, {outcome}.")
    if result.may_stand_out:
        sentences.append("A longer search would show whether the budget is enough to make a difference.")
    return " ".join(sentences)


def for_target(result: Investment) -> str:
    """Return the sentence on the least budget that reaches the target chance.

    Parameters
    ----------
    result
        The choice. If it had no target, the text is empty.
    """
    if result.target is None:
        return ""
    target = wording.percent(result.target)
    cheapest = result.for_target
    if cheapest:
        least_chance, _ = cheapest.reliability.likely_range
        if not cheapest.reliability.exact and least_chance < result.target:
            needs = money(cheapest.cost, result) if cheapest.chosen else "no hardening"
            return f"A chance of {target} may be reached with {needs}, but the margins still leave that open."
        if not cheapest.chosen:
            return f"A chance of {target} needs no hardening."
        subject = "The least budget" if cheapest.optimal else "The least budget found"
        return f"{subject} for a chance of {target} is {money(cheapest.cost, result)}."
    _, highest_chance = result.ceiling.likely_range
    if highest_chance < result.target:
        ceiling = chance_wording.chance(result.ceiling)
        return f"No budget reaches {target}: with everything hardened the chance is {ceiling}."
    return f"No set that reaches {target} was found in the time allowed."


def chosen_rows(result: Investment, network: Network) -> tables.Rows:
    """Return a row for each component to harden, with its cost unless each counts as one.

    Parameters
    ----------
    result, network
        The choice, and the network that it is for.
    """
    if result.cost_unit == COMPONENTS:
        return [tables.identity(network, id) for id in result.chosen]
    return [
        {**tables.identity(network, id), "Cost": money(cost, result)}
        for id, cost in zip(result.chosen, result.costs, strict=True)
    ]


def curve_rows(result: Investment, network: Network) -> tables.Rows:
    """Return a row for each option that clearly gains, after one for hardening nothing.

    Parameters
    ----------
    result, network
        The choice, and the network that it is for.
    """
    # A sampled gain is known better than either chance, so it carries the margin. A rare risk says more than a gain.
    shows_gains = bool(result.samples) and not rare_chances.is_rare(result.reliability_before.opposite)
    rows = []
    for option in result.clear_options:
        row = {"Budget": money(option.cost, result), "Chance": chance_wording.chance(option.reliability)}
        if shows_gains:
            row["Risk"] = chance_wording.risk(option.reliability)
            row["Gain (95% sure)"] = gain_in_points(option) if option.chosen else "–"
        else:
            row["Risk"] = chance_wording.risk_with_margin(option.reliability)
        row["Proved best"] = "Yes" if option.optimal else "No"
        row["Harden"] = roads_named(option.chosen, network) or "Nothing"
        rows.append(row)
    return rows


def curve_note(result: Investment) -> str:
    """Return the sentence on the budgets that the curve of a `result` leaves out, or "" if nothing was sampled."""
    if not result.samples:
        return ""
    if len(result.clear_options) == 1:
        return "No budget that was tried has a gain that is larger than its margin."
    return "A budget is left out if it gains no more than a smaller one, or if its gain is within its margin."
