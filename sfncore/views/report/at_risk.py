"""Choose the districts that page one names, and say in a line what each is at risk of."""

import math
from typing import NamedTuple

from sfncore.analyses.districts.members import members_by_district
from sfncore.analyses.districts.result import District, Districts
from sfncore.analyses.who_is_left import DistrictLoss
from sfncore.model.one_state import can_fail
from sfncore.model.study import Study
from sfncore.views.report.contents import Findings
from sfncore.views.text import chance_wording, wording
from sfncore.views.text.cells import amount_in_words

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
    """Return the districts that are at any risk, the worst first."""
    study, districts = findings.study, findings.districts
    if districts is None:
        return []
    members = members_by_district(study.question)
    at_risk = []
    for district in districts.worst_first:
        risks = _risks(district, districts, study)
        if risks and district.amount:
            name = district.name if district.spoken_name == district.name else wording.capitalised(district.spoken_name)
            amount = amount_in_words(district.amount, districts.amount, study.units)
            at_risk.append(DistrictAtRisk(name, amount, " ".join(risks[:MOST_RISKS]), tuple(members[district.name])))
    return at_risk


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


def _risks(district: District, districts: Districts, study: Study) -> list[str]:
    if district.with_no_way == district.amount:
        return ["It has no way out."]
    risks = []
    if district.left_behind:
        risks.append(_loss_in_words(district.left_behind, study))
    if district.stranded and not (district.left_behind and study.routing == "nearest"):
        stranded = amount_in_words(district.stranded, districts.amount, study.units)
        risks.append(f"Heading for the nearest exit strands {stranded}.")
    if district.cut_off.value and districts.are_areas:
        risks.append(f"On average {chance_wording.chance(district.cut_off)} of it is cut off.")
    elif district.cut_off.value:
        risks.append(f"It is cut off {chance_wording.chance(district.cut_off)} of the time.")
    if district.time and study.deadline < district.time.nearest < math.inf:
        risks.append(
            f"By the nearest exit it needs {wording.duration(wording.rounded_up(district.time.nearest), study.units)}."
        )
    if district.with_one_way == district.amount:
        risks.append("It has only one way out.")
    elif district.with_one_way:
        risks.append(f"There is only one way out for {wording.percent(district.with_one_way / district.amount)} of it.")
    return risks
