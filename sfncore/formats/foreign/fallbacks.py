"""Supply the capacities, speeds, lanes and widths that a file lacks, and tell the user where they were needed."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.draft import links_counted
from sfncore.formats.tables.cells import plain_number
from sfncore.formats.vocabulary import OTHER_CLASS
from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.numbers import to_positive


class Fallback:
    """A `Fallback` gives one assumed number to every link that lacks it, and becomes a guess if any link does.

    Parameters
    ----------
    assumptions
        Where the assumption is recorded.
    name, default, meaning
        Those of the assumption. With an empty default there is no number, unless the user chooses one.
    lacking
        What completes “The file lacks …”, such as "a speed".
    """

    def __init__(self, assumptions: Assumptions, name: str, default: str, meaning: str, *, lacking: str) -> None:
        self._assumptions = assumptions
        self._name = name
        self._lacking = lacking
        self._value = assumptions.number(name, default, meaning)
        self._needed_by: list[str] = []

    def value_for(self, link_id: str) -> Decimal | None:
        """Return the number, if there is one, and remember that this link needed it."""
        self._needed_by.append(link_id)
        return self._value

    def doubt_if_used(self) -> None:
        """Mark the assumption as a guess if any link needed it. Call it after the last link."""
        if self._needed_by:
            doubt = f"The file lacks {self._lacking} for {links_counted(self._needed_by)}."
            self._assumptions.doubt(self._name, doubt)


class FallbackByClass:
    """A `FallbackByClass` gives a number for each class of road, and becomes a guess if any street needs one.

    All classes share one assumption, which is written as in “primary 60, residential 30”.

    Parameters
    ----------
    assumptions
        Where the assumption is recorded.
    name, meaning
        Those of the assumption.
    usual
        The default for each class.
    highways
        The `highway` tags in the file. Only their classes are shown to the user.
    """

    def __init__(
        self, assumptions: Assumptions, name: str, meaning: str, usual: Mapping[str, int], highways: Iterable[str]
    ) -> None:
        self._assumptions = assumptions
        self._name = name
        self._times_needed = 0
        self._values = {road_class: Decimal(value) for road_class, value in usual.items()}
        present = {self._class_of(highway) for highway in highways}
        default = ", ".join(f"{road_class} {value}" for road_class, value in usual.items() if road_class in present)
        example, _, _ = default.partition(",")
        for entry in re.split("[,;]", assumptions.choose(name, default, meaning)):
            if entry.strip():
                self._adopt(entry.strip(), example)

    def _adopt(self, entry: str, example: str) -> None:
        """Take one class's value from an entry such as “living street 10” or “primary=60”."""
        class_words, _, value = re.sub(r"[\s:=]+", " ", entry.lower()).rpartition(" ")
        road_class = class_words.replace(" ", "_")
        if road_class not in self._values:
            remedy = f"Write, say, {example}. The classes are {listed(self._values, 20)}."
            refuse(f"In {self._name}, {quoted(entry)} is not a class and a number.", remedy)
        self._values[road_class] = to_positive(plain_number(value), f"value for {road_class}")

    def _class_of(self, highway: str) -> str:
        """Return the first known class in a tag. OSMnx lists several where a street changes along the way."""
        words: list[str] = re.findall("[a-z_]+", highway.lower())
        for word in words:
            road_class = word.removesuffix("_link")
            if road_class in self._values:
                return road_class
        return OTHER_CLASS

    def value_for(self, highway: str) -> Decimal:
        """Return the number for a street with this `highway` tag, and count the street."""
        self._times_needed += 1
        return self._values[self._class_of(highway)]

    def doubt_if_used(self) -> None:
        """Mark the assumption as a guess if any street needed it. Call it after the last street."""
        if self._times_needed:
            roads = "1 road" if self._times_needed == 1 else f"{self._times_needed:,} roads"
            self._assumptions.doubt(self._name, f"The file lacks {self._name} for {roads}.")
