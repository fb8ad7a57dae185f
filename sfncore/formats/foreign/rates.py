"""Units of capacity as headers write them, such as veh/h, vph or “people per minute per lane”."""

import re
from typing import NamedTuple

from sfncore.formats.vocabulary import RATE_NAMES


class Rate(NamedTuple):
    amount: str
    period: str  # as written; empty if there is none
    per_lane: bool


def parse_rate(unit: str) -> Rate:
    """
    >>> parse_rate("veh/lane/day")
    Rate(amount='veh', period='day', per_lane=True)
    """
    amount, *pers = re.split(r"\s*/\s*|,?\s*\bper\s+", RATE_NAMES.get(unit, unit))
    periods = [per for per in pers if per not in ("lane", "ln")]
    return Rate(amount, periods[0] if periods else "", len(periods) < len(pers))
