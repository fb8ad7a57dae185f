"""What is typed into one box: a rule such as “closed 2%, half 8%”, or a list of numbers."""

import re
from decimal import Decimal

from sfncore.formats.tables.cells import plain_number
from sfncore.model.errors import quoted, refuse
from sfncore.model.numbers import Quantity, to_decimal, to_positive

MOST_NUMBERS = 12
SHARES = {"closed": "0", "down": "0", "quarter": "0.25", "half": "0.5", "full": "1", "open": "1", "up": "1"}


def parse_rule(text: str) -> dict[Quantity, float]:
    """Share of capacity → probability. Unless it is stated, full capacity has the rest.

    >>> parse_rule("closed 2%, half 8%") == parse_rule("0:0.02,0.5:0.08,1:0.9")
    True
    """
    rule: dict[Decimal, Decimal] = {}
    for piece in filter(str.strip, re.split("[,;]", text)):
        words = re.split(r"[\s:=]+", re.sub(r"\s%", "%", piece.strip()))
        if len(words) != 2:
            cause = f"{quoted(piece.strip())} is not a share of capacity followed by its probability."
            refuse(cause, "Write the rule as 0:0.02,0.5:0.08,1:0.9 or as closed 2%, half 8%, full 90%.")
        share = plain_number(SHARES.get(words[0].lower(), words[0]))
        if share in rule or not Decimal(0) <= share <= 1:
            refuse(f"The share {quoted(words[0])} is repeated, or not between 0 and 1.", "Write half as 0.5 or 50%.")
        rule[share] = plain_number(words[1])
    if rule and 1 not in rule and (rest := 1 - sum(rule.values())) > 0:
        rule[Decimal(1)] = Decimal(rest)
    return {share: float(chance) for share, chance in rule.items()}


def numbers_in(text: str, *, zero: bool = False) -> tuple[Decimal, ...]:
    """Positive ones, unless `zero` is allowed. A comma separates them, except where it can only mark thousands.

    >>> [list(map(int, numbers_in(text))) for text in ("100,200,300", "1,500", "20,000", "1,000 2,500")]
    [[100, 200, 300], [1500], [20000], [1000, 2500]]
    """
    words = [word for own in re.split(r"[\s;]+", text) if (word := own.strip(","))]
    is_grouped = r"[1-9]\d{0,2}(,\d{3})+" if len(words) > 1 else r"[1-9],\d{3}|[1-9]\d{0,2}(?=.*,0)(,\d{3})+"
    tokens = [
        own for word in words for own in ([word] if re.fullmatch(rf"({is_grouped})(\.\d+)?", word) else word.split(","))
    ]
    numbers = [(to_decimal if zero else to_positive)(plain_number(token), "value") for token in tokens if token]
    if len(numbers) > MOST_NUMBERS:
        refuse(f"There are {len(numbers)} values.", f"Compare at most {MOST_NUMBERS} at a time.")
    return tuple(dict.fromkeys(numbers))
