"""Choose the districts that page one names, and say in a line what each is at risk of."""

import math
from collections import defaultdict
from typing import NamedTuple

from sfncore.analyses.districts.members import members_by_district
from sfncore.analyses.districts.result import District, Districts
from sfncore.analyses.queues.result import Queues, by_district
from sfncore.analyses.who_is_left import DistrictLoss
from sfncore.model.one_state import can_fail
from sfncore.model.study import Study
from sfncore.views.report.contents import Findings
from sfncore.views.text import chance_wording, wording

DIGITS = 3
MOST_RISKS = 2  # that are named for one district


class DistrictAtRisk(NamedTuple):
    """A `DistrictAtRisk` is a district as page one shows it.

    Attributes
    ----------
    name, amount
        The words for the district, and for what has to leave it.
    risks
        Sentences on what can happen to it, the gravest first.
    nodes
        Its origins.
    """

    name: str
    amount: str
    risks: str
    nodes: tuple[str, ...]


def districts_at_risk(findings: Findings) -> list[DistrictAtRisk]:
    """Return the districts that are at any risk, first those that lose most on average, and then the slowest."""
    study, districts = findings.study, findings.districts
    if districts is None:
        return []
    losses = {loss.name: loss for loss in findings.who_is_left.districts} if findings.who_is_left else {}
    members = members_by_district(study.question)

    stranded = _stranded_by_nearest_exit(findings.queues)

    def gravity(district: District) -> tuple[float, ...]:
        lost = district.amount * district.cut_off.value
        if district.name in losses:
            lost = max(lost, losses[district.name].most)
        lateness = max(0.0, district.time.nearest - float(study.deadline)) if district.time else 0.0
        return lost + stranded[district.name], lateness, district.with_one_way

    at_risk = []
    for district in sorted(districts.districts, key=gravity, reverse=True):
        risks = _risks(district, losses.get(district.name), stranded[district.name], districts, study)
        if risks and district.amount:
            name = district.name if district.spoken_name == district.name else wording.capitalised(district.spoken_name)
            amount = wording.counted(district.amount, study.units.amount, DIGITS)
            at_risk.append(DistrictAtRisk(name, amount, " ".join(risks[:MOST_RISKS]), tuple(members[district.name])))
    return at_risk


def _stranded_by_nearest_exit(queues: Queues | None) -> defaultdict[str, float]:
    """Return how much of each district never gets out in the likeliest state, if nobody is directed."""
    stranded = defaultdict[str, float](float)
    for name, parts in by_district(queues.journeys if queues else ()).items():
        stranded[name] = sum(share * journey.stranded for share, journey in parts)
    return stranded


def _loss_in_words(loss: DistrictLoss, study: Study) -> str:
    """Return the sentence on what a district loses, in whole people or vehicles."""
    least, most = round(loss.least), round(loss.most)
    if loss.most < 1:
        sentence = "fewer than 1 is left behind."
    elif least == most:
        sentence = f"about {most:,} {'is' if most == 1 else 'are'} left behind."
    else:
        sentence = f"about {least:,} to {most:,} are left behind."
    return f"On average {sentence}" if can_fail(study.network) else wording.capitalised(sentence)


def _risks(
    district: District, loss: DistrictLoss | None, stranded: float, districts: Districts, study: Study
) -> list[str]:
    if district.with_no_way == district.amount:
        return ["It has no way out."]
    risks = []
    if loss:
        risks.append(_loss_in_words(loss, study))
    if stranded and not (loss and study.routing == "nearest"):
        risks.append(f"Heading for the nearest exit strands {wording.counted(stranded, study.units.amount, 2)}.")
    if district.cut_off.value and districts.are_areas:
        risks.append(f"On average {chance_wording.chance(district.cut_off)} of it is cut off.")
    elif district.cut_off.value:
        risks.append(f"It is cut off {chance_wording.chance(district.cut_off)} of the time.")
    if district.time and study.deadline < district.time.nearest < math.inf:
        risks.append(f"By the nearest exit it needs {wording.duration(district.time.nearest, study.units, DIGITS)}.")
    if district.with_one_way == district.amount:
        risks.append("It has only one way out.")
    elif district.with_one_way:
        risks.append(f"There is only one way out for {wording.percent(district.with_one_way / district.amount)} of it.")
    return risks
