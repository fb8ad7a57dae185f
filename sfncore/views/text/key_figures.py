"""Choose and word the few figures that stand under each headline."""

from decimal import Decimal
from typing import NamedTuple

from sfncore.analyses.expansion.random_losses import ExpansionReliability
from sfncore.analyses.one_path.reliability import PathReliability
from sfncore.analyses.project import ProjectDistribution
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of, with_all_routes
from sfncore.model.study import Units
from sfncore.views.text.chance_wording import chance, chance_with_margins, estimated_percent, margins, signed_points
from sfncore.views.text.left_behind import amount_with_margin
from sfncore.views.text.result_wording import expected_with_margin, has_one_outcome, percentile_with_margin
from sfncore.views.text.wording import Value, duration, number, percent

LISTED_CONFIDENCES = (0.5, 0.95, 0.99)
PAPERS_EXPECTED_TIME = "The paper's expected time (sum of T·P(T))"


class KeyFigure(NamedTuple):
    """A `KeyFigure` holds a value as it is shown, and a sentence on what it means."""

    value: str
    meaning: str


Figures = dict[str, tuple[str, str]]
"""A `KeyFigure` for each label."""


def time_figures(result: TimeDistribution, deadline: Value | None, units: Units) -> dict[str, str]:
    """Return the main figures of a distribution of the quickest time, by label.

    Parameters
    ----------
    result
        The distribution.
    deadline, units
        The deadline if there is one, and the user's word for time.
    """
    if has_one_outcome(result):
        return certain_time_figures(result, deadline, units)
    figures = {}
    if deadline is not None:
        figures[f"Chance within {duration(deadline, units)}"] = chance_with_margins(result.reliability(deadline))
    if result.has_timed_strikes:
        figures["Expected time, if they get out"] = expected_with_margin(result, units.time)
        figures["Chance that they never do"] = chance_with_margins(result.no_route)
    else:
        figures["Expected time, if a route is open"] = expected_with_margin(result, units.time)
        figures["Chance that no route is open"] = chance_with_margins(result.no_route)
    left_behind = left_behind_of(result)
    if left_behind and (result.has_timed_strikes or len(result.origins) > 1):
        label = "Left behind on average" if result.share == 1 else "Left behind of all, on average"
        figures[label] = amount_with_margin(left_behind, units.amount)
    for confidence in LISTED_CONFIDENCES:
        figures[f"Time met with {percent(confidence)} chance"] = percentile_with_margin(result, confidence, units)
    if result.exact:
        figures[PAPERS_EXPECTED_TIME] = duration(result.expected_paper, units, 6)
    elif not result.is_too_early:
        qualifier = "about" if result.samples or result.is_decided else "at least"
        figures[PAPERS_EXPECTED_TIME] = f"{qualifier} {duration(result.expected_paper, units, 3)}"
    return figures


def certain_time_figures(
    result: TimeDistribution, deadline: Value | None, units: Units, for_whom: str = ""
) -> dict[str, str]:
    """Return the figures of a time that is the same in every state, which need no chances.

    Parameters
    ----------
    result, deadline, units
        As for `time_figures`.
    for_whom
        What follows the labels about the time, such as " for 90%".
    """
    figures = {f"Time needed{for_whom}": percentile_with_margin(result, LISTED_CONFIDENCES[0], units)}
    if deadline is not None:
        is_met = result.reliability(deadline).value > 0
        figures[f"Within {duration(deadline, units)}{for_whom}"] = "Yes" if is_met else "No"
    left_behind = left_behind_of(result)
    if left_behind and (result.has_timed_strikes or len(result.origins) > 1):
        label = "Left behind" if left_behind.is_same_in_all_states else "Left behind on average"
        figures[label] = amount_with_margin(left_behind, units.amount)
    return figures


def all_routes_figures(result: PathReliability, flow: TimeDistribution, deadline: Decimal | float) -> Figures:
    """Return the figures that set a single path beside all routes at once.

    Parameters
    ----------
    result, flow
        The answers for a single path, and for the quickest flow.
    deadline
        The time that both must meet.
    """
    one_path = result.reliability
    all_routes = with_all_routes(flow, deadline)
    gain = signed_points(one_path.complement - all_routes.complement)
    if not (one_path.exact and all_routes.exact):
        least_with_all_routes, _ = all_routes.likely_range
        gain = f"about {gain}" if least_with_all_routes > one_path.value else "none that shows"
    valid_paths = number(len(result.lower_points))
    return {
        "On one path": KeyFigure(
            chance(one_path), f"The best open path carries it all: {chance_with_margins(one_path)}."
        ),
        "On all routes at once": KeyFigure(
            chance(all_routes), f"The quickest flow: {chance_with_margins(all_routes)}."
        ),
        "Gain from all routes": KeyFigure(gain, "The difference, in percentage points."),
        "Paths that are quick enough": KeyFigure(valid_paths, "The valid paths: in time at their full capacity."),
    }


def losses_figures(result: ExpansionReliability) -> Figures:
    """Return the figures on an expansion whose transmission losses are random.

    Parameters
    ----------
    result
        The chances of enough flow, with and without the expansion.
    """
    meaning = f"The chance that the maximum flow exceeds {number(result.exceeds)}"
    paper_estimate = "not available" if result.paper_estimate is None else estimated_percent(result.paper_estimate)
    return {
        "With the plan": KeyFigure(chance(result.after), f"{meaning}: {margins(result.after)}."),
        "Without it": KeyFigure(chance(result.before), f"{meaning}: {margins(result.before)}."),
        "The paper's estimate": KeyFigure(
            paper_estimate, "It counts shared arcs twice and ignores how often a group of paths occurs."
        ),
    }


def least_budget(result: ProjectDistribution, deadline: Decimal | str, target: float) -> str:
    """Return the least budget that a project needs, with its interval if it was sampled.

    Parameters
    ----------
    result
        The distribution of the project's duration and cost.
    deadline, target
        The time to end by, and the chance with which both limits must be kept.
    """

    def in_words(budget: Value | None) -> str:
        return "none is enough" if budget is None else number(budget)

    least = in_words(result.least_budget(deadline, target))
    interval = result.least_budget_interval(deadline, target)
    if not interval:
        return least
    low, high = interval
    return f"{least} (95% interval {in_words(low)} to {in_words(high)})"


def project_figures(result: ProjectDistribution, deadline: Decimal, budget: Decimal | None, target: float) -> Figures:
    """Return the figures on a project: its least budget, and the chance of keeping each limit alone.

    Parameters
    ----------
    result
        The distribution of the project's duration and cost.
    deadline, budget
        The limits. Without a budget, only the least budget is given.
    target
        The chance for which the least budget is wanted.
    """
    figures: Figures = {
        f"Least budget for {percent(target)}": KeyFigure(
            least_budget(result, deadline, target), "The least that reaches the target at this deadline, in cost units."
        )
    }
    if budget is not None:
        longest_duration, _ = result.quantiles(1.0)
        in_time = result.reliability(deadline)
        within_budget = result.reliability(longest_duration, budget)
        figures["Deadline alone"] = KeyFigure(chance(in_time), "The chance of ending in time, at any cost.")
        figures["Budget alone"] = KeyFigure(chance(within_budget), "The chance of keeping to it, however late.")
    return figures
