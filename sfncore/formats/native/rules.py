"""Rules that give certain capacities their chances, such as “closed 2%, half 8%, full 90%”."""

import re
from decimal import Decimal

from sfncore.formats.tables.cells import plain_number
from sfncore.model.errors import quoted, refuse
from sfncore.model.numbers import Quantity

SHARES = {"closed": "0", "down": "0", "quarter": "0.25", "half": "0.5", "full": "1", "open": "1", "up": "1"}


def parse_rule(text: str) -> dict[Quantity, float]:
    """Share of capacity → probability.

    >>> parse_rule("closed 2%, half 8%, full 90%") == parse_rule("0:0.02,0.5:0.08,1:0.9")
    True
    """
    rule: dict[Quantity, float] = {}
    for piece in filter(str.strip, re.split("[,;]", text)):
        words = re.split(r"[\s:=]+", re.sub(r"\s%", "%", piece.strip()))
        if len(words) != 2:
            cause = f"{quoted(piece.strip())} is not a share of capacity followed by its probability."
            refuse(cause, "Write the rule as 0:0.02,0.5:0.08,1:0.9 or as closed 2%, half 8%, full 90%.")
        share = plain_number(SHARES.get(words[0].lower(), words[0]))
        if share in rule or not Decimal(0) <= share <= 1:
            refuse(f"The share {quoted(words[0])} is repeated, or not between 0 and 1.", "Write half as 0.5 or 50%.")
        rule[share] = float(plain_number(words[1]))
    return rule
