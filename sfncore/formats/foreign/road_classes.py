"""Speeds, lanes and widths for the streets that state none, by their class."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import plain_number
from sfncore.formats.vocabulary import OTHER_CLASS
from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.numbers import to_positive


class ByClass:
    """One assumption for all classes, as in “primary 60, residential 30”. It is a guess if any street needs it."""

    def __init__(
        self, assumptions: Assumptions, name: str, meaning: str, usual: Mapping[str, object], classes: Iterable[str]
    ) -> None:
        self._assumptions, self._name, self._needed = assumptions, name, 0
        self._values = {own: Decimal(str(value)) for own, value in usual.items()}
        present = set(map(self._class_of, classes))
        default = ", ".join(f"{own} {value}" for own, value in usual.items() if own in present)
        for piece in filter(str.strip, re.split("[,;]", assumptions.choose(name, default, meaning))):
            own, _, value = re.sub(r"[\s:=]+", " ", piece.strip().lower()).rpartition(" ")
            if (own := own.replace(" ", "_")) not in usual:
                remedy = f"Write, say, {default.partition(',')[0]}. The classes are {listed(usual, 20)}."
                refuse(f"In {name}, {quoted(piece.strip())} is not a class and a number.", remedy)
            self._values[own] = to_positive(plain_number(value), f"value for {own}")

    def _class_of(self, highway: str) -> str:
        """OSMnx lists several classes where a street changes along the way."""
        classes = (own.removesuffix("_link") for own in re.findall("[a-z_]+", highway.lower()))
        return next((own for own in classes if own in self._values), OTHER_CLASS)

    def of(self, highway: str) -> Decimal:
        self._needed += 1
        return self._values[self._class_of(highway)]

    def own_up(self) -> None:
        if self._needed:
            self._assumptions.doubt(self._name, f"The file lacks {self._name} for {self._needed:,} roads.")
