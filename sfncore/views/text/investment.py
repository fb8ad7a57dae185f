"""Say what to harden, in sentences and tables."""

from collections.abc import Sequence
from decimal import Decimal

from sfncore.analyses.invest.result import Investment
from sfncore.model.network import Network
from sfncore.model.study import Units
from sfncore.views.text import tables, wording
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
    before = wording.chance(result.reliability_before)
    if result.chosen:
        change = f"the chance of {goal} goes from {before} to {wording.chance(result.reliability)}"
        return f"For {wording.number(result.cost)}, harden {roads_named(result.chosen, network)}: {change}."
    if result.reliability.exact and result.ceiling.complement >= result.reliability_before.complement:
        return f"No hardening helps: the chance of {goal} stays at {before}, even with everything hardened."
    verb = "can raise" if result.optimal else "was found to raise"
    return f"Nothing within a budget of {wording.number(result.budget)} {verb} the chance of {goal} from {before}."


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
        if not cheapest.chosen:
            return f"A chance of {target} needs no hardening."
        subject = "The least budget" if cheapest.optimal else "The least budget found"
        return f"{subject} for a chance of {target} is {wording.number(cheapest.cost)}."
    _, highest_chance = result.ceiling.interval or result.ceiling.bounds
    if highest_chance < result.target:
        return f"No budget reaches {target}: with everything hardened the chance is {wording.chance(result.ceiling)}."
    return f"No set that reaches {target} was found in the time allowed."


def chosen_rows(result: Investment, network: Network) -> tables.Rows:
    """Return a row for each component to harden, with its cost.

    Parameters
    ----------
    result, network
        The choice, and the network that it is for.
    """
    return [
        {**tables.identity(network, id), "Cost": wording.number(cost)}
        for id, cost in zip(result.chosen, result.costs, strict=True)
    ]


def curve_rows(result: Investment, network: Network) -> tables.Rows:
    """Return a row for each option, from hardening nothing to the dearest set.

    Parameters
    ----------
    result, network
        The choice, and the network that it is for.
    """
    return [
        {
            "Cost": wording.number(option.cost),
            "Chance": wording.chance_with_narrower_margin(option.reliability),
            "Proved best": "Yes" if option.optimal else "No",
            "Harden": roads_named(option.chosen, network) or "Nothing",
        }
        for option in result.curve
    ]
