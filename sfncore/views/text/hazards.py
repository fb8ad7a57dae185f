"""Say which case of the hazards a result speaks of, and list the results by level."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, TypeVar

from sfncore.model.network import Network
from sfncore.model.numbers import Quantity
from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.chance import Chance
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.left_behind import plain_left_behind
from sfncore.model.results.level import GivenLevel
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, result_wording, wording
from sfncore.views.text.left_behind import amount_with_margin
from sfncore.views.text.tables import Row, Rows

AnyDistribution = TypeVar("AnyDistribution", bound=Distribution)

MOST_CURVES = 8
NO_HAZARD = "No hazard"
# A headline that starts otherwise starts with a name, which keeps its capital inside a sentence.
OPENINGS = (
    "All ",
    "It is ",
    "It takes ",
    "There ",
    "The ",
    "This ",
    "No ",
    "Nothing ",
    "Too ",
    "With ",
    "Making ",
    "In ",
    "A ",
    "What ",
    "For ",
    "Harden ",
    "You ",
    "Fewer ",
    "On average ",
    "About ",
    "At least ",
    "Under ",
)

PLAIN_HAZARD_NAME = re.compile(r"[A-Za-z][a-z]+( [a-z]{2,})?")  # "Flood", "Storm surge"
PLAIN_LEVEL_NAME = re.compile(r"(\d+.year|[a-z]+)?")  # "50-year", "severe", or none
VOWEL_SOUND = re.compile(r"[aeiou8]|1[18]-")


# Naming a case


def level_name(hazard: str, level: str) -> str:
    """Return the label of a level, such as "Flood: 50-year".

    Parameters
    ----------
    hazard, level
        Their names. The level's may be empty, and both are for the case that no hazard happens.
    """
    if level:
        return f"{hazard}: {level}"
    return hazard or NO_HAZARD


def _as_noun(hazard: str, level: str) -> str | None:
    """Return a level as a noun, such as "a 50-year flood", or None if the names are not plain words."""
    if not (PLAIN_HAZARD_NAME.fullmatch(hazard) and PLAIN_LEVEL_NAME.fullmatch(level)):
        return None
    noun = f"{level} {hazard.lower()}".strip()
    article = "an" if VOWEL_SOUND.match(noun) else "a"
    return f"{article} {noun}"


def _uncapitalised(text: str) -> str:
    return text[0].lower() + text[1:]


def case_of(network: Network) -> str:
    """Return the phrase that says which hazards a result takes as given, rules out or allows for.

    Parameters
    ----------
    network
        The network that was analysed. If it has no hazards, the phrase is empty.

    Examples
    --------
    >>> from sfncore import load_example
    >>> town = load_example("town", hazards=True)
    >>> case_of(town), case_of(town.given({"Flood": "50-year"}))
    ('Allowing for all hazards', 'In a 50-year flood')
    """
    if not network.hazards:
        return ""
    certain = [(hazard.name, hazard.certain_level.name) for hazard in network.hazards if hazard.certain_level]
    if certain:
        nouns = [_as_noun(hazard, level) for hazard, level in certain]
        if all(nouns):
            return "In " + " and ".join(noun for noun in nouns if noun)
        return "Given " + " and ".join(level_name(hazard, level) for hazard, level in certain)
    ruled_out = [hazard.name for hazard in network.hazards if hazard.calm == 1]
    if len(ruled_out) == len(network.hazards):
        return "With no hazard"
    if ruled_out:
        return f"Without {' or '.join(ruled_out)}"
    return "Allowing for all hazards"


def in_case(network: Network, sentence: str) -> str:
    """Return a headline with the case that it speaks of worked in.

    Parameters
    ----------
    network, sentence
        The network that was analysed, and the headline of its result.
    """
    case = case_of(network)
    if not case:
        return sentence
    # A what-if's headline starts with the variant's name, which stays in front, as does what is to be hardened.
    variant, separator, rest = sentence.rpartition(": the chance of being")
    if separator:
        return f"{variant}: {_uncapitalised(case)}, the chance of being{rest}"
    sentence = sentence.removeprefix("In this plan, ")
    if sentence.startswith(OPENINGS):
        sentence = _uncapitalised(sentence)
    return f"{case}, {sentence}"


# Results by level


def uncertain_levels(result: AnyDistribution) -> list[GivenLevel[AnyDistribution]]:
    """Return the levels that are not given already, with no hazard first. If all hazards are given, there are none."""
    uncertain = [level for level in result.levels if level.chance < 1]
    with_hazard = [level for level in uncertain if level.hazard]
    if not with_hazard:
        return []
    without_hazard = [level for level in uncertain if not level.hazard]
    return without_hazard + with_hazard


def level_curves(
    result: TimeDistribution, deadline: Quantity, chosen: Collection[str] = ()
) -> dict[str, TimeDistribution]:
    """Return the curves to draw, by label: the whole result, and then that of each level.

    Parameters
    ----------
    result
        The distribution of the time, with its levels.
    deadline
        Of many levels, the first is kept with those that most often miss this.
    chosen
        The labels of the levels to keep instead, if there are any.
    """
    levels = uncertain_levels(result)
    others = range(1, len(levels))
    most_often_late = sorted(others, key=lambda index: levels[index].result.reliability(deadline).value)
    shown = {0, *most_often_late[: MOST_CURVES - 2]}  # the whole result and the first level take two
    if chosen:
        shown = {index for index, level in enumerate(levels) if level_name(level.hazard, level.level) in chosen}
    curves = {"All together": result}
    for index, level in enumerate(levels):
        if index in shown:
            curves[level_name(level.hazard, level.level)] = level.result
    return curves


def levels_headline(result: TimeDistribution, deadline: wording.Value, units: Units) -> str:
    """Return the sentence that sets the overall chance of being in time beside that at the worst level.

    Parameters
    ----------
    result
        The distribution of the time, with at least one level that is not given.
    deadline, units
        The deadline, and the user's word for time.
    """
    first, *others = uncertain_levels(result)
    worst = min(others, key=lambda level: level.result.reliability(deadline).value, default=first)
    overall = chance_wording.chance(result.reliability(deadline))
    at_worst = chance_wording.chance(worst.result.reliability(deadline))
    noun = _as_noun(worst.hazard, worst.level)
    case = f"in {noun}" if noun else f"given {level_name(worst.hazard, worst.level)}"
    within = wording.duration(deadline, units)
    return f"The chance of being through within {within} is {overall} overall, and {at_worst} {case}."


class _Outcome(NamedTuple):
    """An `_Outcome` holds the chance of success at one level, and that level's share of all failures."""

    success: Chance | None  # None if no deadline or demand is set
    share_of_risk: Chance | None  # None also if nothing is known to fail


def _outcomes(
    result: AnyDistribution, levels: Sequence[GivenLevel[AnyDistribution]], threshold: Quantity | None
) -> list[_Outcome]:
    """Return the outcome at each level, where success is to meet the `threshold`: a deadline or a demand."""
    if threshold is None:
        return [_Outcome(success=None, share_of_risk=None) for _ in levels]
    overall = result.reliability(threshold)
    outcomes = []
    for level in levels:
        success = level.result.reliability(threshold)
        outcomes.append(_Outcome(success, level.share_of_risk(success, overall)))
    return outcomes


def _level_rows(
    result: AnyDistribution,
    threshold: Quantity | None,
    success_header: str,
    further_cells: Callable[[AnyDistribution], Row],
) -> Rows:
    """Return a row for each level that is not given, ending in the `further_cells` of that level's result."""
    some_level_is_given = any(level.chance == 1 for level in result.levels)
    levels = uncertain_levels(result)
    rows = []
    for level, outcome in zip(levels, _outcomes(result, levels, threshold), strict=True):
        case = level_name(level.hazard, level.level)
        if some_level_is_given and not level.hazard:
            case = "No other hazard"
        row = {"What strikes": case, "How likely": wording.percent(level.chance)}
        if outcome.success:
            share = outcome.share_of_risk
            row[success_header] = chance_wording.chance_with_narrower_margin(outcome.success)
            row["Share of the risk"] = chance_wording.chance_with_narrower_margin(share) if share else "no risk"
        rows.append(row | further_cells(level.result))
    return rows


def time_level_rows(result: TimeDistribution, deadline: wording.Value | None, confidence: float, units: Units) -> Rows:
    """Return a row for each level: its chance of being in time, its share of the risk, and the time to promise.

    Parameters
    ----------
    result
        The distribution of the time, with its levels.
    deadline, confidence
        The deadline if there is one, and the chance with which the promised time must be met.
    units
        The user's word for time.
    """

    def time_cells(at_level: TimeDistribution) -> Row:
        cells = {
            result_wording.promise_label(confidence, result): result_wording.percentile(at_level, confidence, units)
        }
        if not result.has_timed_strikes:
            return cells | {"Chance of no route": chance_wording.chance(at_level.no_route)}
        cells["Chance of not getting out"] = chance_wording.chance(at_level.no_route)
        if left_behind := left_behind_of(at_level):
            cells[f"Left behind ({units.amount})"] = amount_with_margin(left_behind, "")
        return cells

    return _level_rows(result, deadline, "Chance by the deadline", time_cells)


def flow_level_rows(result: FlowDistribution, demand: Quantity | None) -> Rows:
    """Return a row for each level: its chance of carrying enough, its share of the risk, and the expected flow.

    Parameters
    ----------
    result, demand
        The distribution of the flow, with its levels, and the flow that is needed if one is set.
    """

    def flow_cells(at_level: FlowDistribution) -> Row:
        if at_level.expected is None:
            return {}
        return {"Expected flow": result_wording.expected(at_level, "")}

    return _level_rows(result, demand, "Chance of enough flow", flow_cells)


def overlap_note(result: Distribution) -> list[str]:
    """Return the note on why shares of the risk exceed 100% if there are several hazards, or an empty list.

    Parameters
    ----------
    result
        A distribution, with its levels.
    """
    hazards = {level.hazard for level in uncertain_levels(result) if level.hazard}
    if len(hazards) < 2:
        return []
    return ["Two hazards can strike together, so the shares of the risk add up to more than 100%."]


def levels_json(result: Distribution, threshold: Quantity | None) -> dict[str, Any]:
    """Return the part of the JSON output that has the results by level.

    Parameters
    ----------
    result
        A distribution, with its levels.
    threshold
        The deadline or the demand. Without one, the keys for the reliability are there but null.
    """
    no_reliability = dict.fromkeys(Chance.of(1, 0).to_dict())
    levels = [level for level in result.levels if level.hazard]
    records = []
    for level, (success, share) in zip(levels, _outcomes(result, levels, threshold), strict=True):
        reliability = success.to_dict() if success else no_reliability
        records.append(
            {
                "hazard": level.hazard,
                "level": level.level,
                "chance": level.chance,
                **reliability,
                "share_of_risk": share.reported if share else None,
                "share_of_risk_interval": share.interval if share else None,
                "expected": level.result.expected,
                "exact": level.result.exact,
                **_left_behind_json(level.result),
            }
        )
    return {"hazards": records}


def _left_behind_json(result: Distribution) -> dict[str, Any]:
    if not isinstance(result, TimeDistribution):
        return {}
    return plain_left_behind(left_behind_of(result))
