"""Judge whether the small risks in an answer are known well for their size.

An interval that is 0.001 wide says nothing about a risk of one in a million. A method does not know which deadline or
demand will be looked up, so it watches the two ends: the chance of anything short of the best, and that of the worst.
"""

from sfncore.model.results.evidence import Evidence

# The widest that a risk's interval may be, as a share of the risk.
WIDTH_WHILE_REFINING = 0.1  # boxes narrow it quickly
WIDTH_WHILE_SAMPLING = 1.0  # half the width takes four times the samples


def has_vague_risk(evidence: Evidence, *, is_refining: bool) -> bool:
    """Return whether more work is called for, to pin down a risk.

    Parameters
    ----------
    evidence
        What is known so far.
    is_refining
        Whether boxes are still making headway. If not, a worst case that was never seen is not waited for: in a wide
        network, no number of samples would find it.
    """
    worst = evidence.worst
    best = int(evidence.masses.values.min(initial=worst))
    risks = [evidence.chance(min(best + 1, worst), worst)]
    risk_of_the_worst = evidence.chance(worst, worst)
    if is_refining or risk_of_the_worst.value > 0:
        risks.append(risk_of_the_worst)

    widest_share = WIDTH_WHILE_REFINING if is_refining else WIDTH_WHILE_SAMPLING
    for risk in risks:
        low, high = risk.interval or risk.bounds
        if high - low > widest_share * risk.value:
            return True
    return False
