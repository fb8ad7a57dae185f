"""Find a lower share that works, where the share that was asked for does not."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sfncore.analyses.certain_state import certain_capacities
from sfncore.analyses.fallbacks import share_that_escapes
from sfncore.analyses.left_behind import Stranding, glance_at
from sfncore.analyses.quickest import is_all_or_none
from sfncore.analyses.suggest import SECONDS_FOR_THE_BEST
from sfncore.analyses.timing import Timing
from sfncore.engine.flows.in_time import solve_in_time
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.solvers import encode_amount_in_time, grid_for
from sfncore.model.changes import with_strikes_applied
from sfncore.model.control import Control
from sfncore.model.errors import InputError
from sfncore.model.question import Question

NO_SHARE = Decimal(0)
SHARE_STEP = Decimal("0.05")


def share_with_a_time(question: Question, settings: Settings, control: Control | None = None) -> Decimal:
    """Return a round share, below that of a `question`, for which some time can be promised. It is 0 if there is none.

    It comes from a short run with these `settings`, which the `control` can stop. That leaves a margin, so that the
    run for the time is likely to bear it out.
    """
    if is_all_or_none(question):
        return NO_SHARE
    for_everyone = question.without("share")
    stranding = Stranding.of(Timing(grid_for([for_everyone]), for_everyone), settings)
    share = share_that_escapes(glance_at(stranding, settings, control).share_left(question.confidence))
    return share if share and share < question.share else NO_SHARE


@lru_cache(maxsize=16)
def share_by_the_deadline(question: Question) -> Decimal:
    """Return a round share, below that of a `question`, that can be through by its deadline in the best state.

    It is 0 if there is none, or if that takes too long to work out. As for the best time, traffic is directed.
    """
    if question.deadline is None or (is_all_or_none(question) and not question.last_ready):
        return NO_SHARE  # for one source that leaves at once, a smaller demand is the plainer question
    directed = replace(question.without("routing"), network=with_strikes_applied(question.network))
    try:
        encoding = encode_amount_in_time(directed, question.deadline, "tuned").encoding
    except InputError:  # the analysis itself will say why
        return NO_SHARE
    shortfall, is_cut_short = solve_in_time(encoding.problem, certain_capacities(encoding), SECONDS_FOR_THE_BEST)
    if is_cut_short:
        return NO_SHARE
    delivered = (encoding.problem.worst - shortfall) * encoding.unit
    share = SHARE_STEP * math.floor(delivered / Fraction(question.amount) / Fraction(SHARE_STEP))
    return share if share < question.share else NO_SHARE
