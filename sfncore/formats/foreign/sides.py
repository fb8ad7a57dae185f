"""Columns that come in pairs, one for each direction: capacity_ab and capacity_ba, or capacity and reverse_capacity."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sfncore.formats.tables.cells import is_blank, is_number
from sfncore.formats.tables.columns import split_unit, unit_bracketed, words_in
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import BY_SIDE, NETWORK, SIDES, Way
from sfncore.model.errors import listed, refuse

_SAME_FOR_BOTH = ("id", "kind", "from", "to", "directed", "two_way", "x", "y")
_DECISIVE = ("capacities", "transit_time", "unit_cost")  # negative means that there is no such direction


class _Pair(NamedTuple):
    role: str
    forward: int
    backward: int
    shared: int | None  # a column for both, which fills the gaps


def _measure(name: str) -> tuple[str, int | None] | None:
    role = NETWORK.role(name)
    if role and role[0] not in _SAME_FOR_BOTH:
        return role
    return (split_unit(name)[0], None) if split_unit(name)[0] in BY_SIDE else None


def _side_of(header: str) -> tuple[Way, str] | None:
    """The direction that a header names, and the header without it."""
    words, unit = words_in(header), unit_bracketed(header)
    words = words[: len(words) - len(words_in(unit))]
    joined = "".join(words)
    for mark, way in SIDES.items():
        stems = ["_".join(word for word in words if word != mark)] * (mark in words)
        for stem in (*stems, joined.removeprefix(mark), joined.removesuffix(mark)):
            if stem != joined and _measure(stem):
                return way, stem + unit
    return None


class Sides:
    """The pairs among the columns `names` of a table."""

    def __init__(self, table: Table, names: Mapping[int, str]) -> None:
        self.header = list(table.header)
        self._pairs: list[_Pair] = []
        columns: dict[tuple[object, ...], dict[Way, tuple[int, str]]] = defaultdict(dict)
        for index, name in names.items():
            way, stem = (Way.BOTH, name) if _measure(name) else _side_of(name) or (Way.NEITHER, name)
            if measure := _measure(stem):
                columns[*measure, split_unit(stem)[1] if measure[0] == "unit_cost" else ""].setdefault(
                    way, (index, stem)
                )
        for (role, *_), own in columns.items():
            # OpenStreetMap's lanes count both directions, so they cannot fill a gap in lanes:forward.
            if Way.BACKWARD not in own or len(own) < 2 or (role in BY_SIDE and Way.BOTH in own):
                continue
            forward, stem = own.get(Way.FORWARD) or own[Way.BOTH]
            backward, other = own[Way.BACKWARD]
            if split_unit(other)[1] not in ("", split_unit(stem)[1]):
                refuse(f"The columns {listed([names[forward], names[backward]])} differ in unit.", "Use one for both.")
            self._pairs.append(_Pair(str(role), forward, backward, own[Way.BOTH][0] if Way.BOTH in own else None))
            self.header[forward] = stem
        self.found = {index for pair in self._pairs for index in pair[1:] if index is not None}
        self.spare = self.found - {pair.forward for pair in self._pairs}
        self._decisive = [pair for pair in self._pairs if pair.role in _DECISIVE]
        self._capacities = [pair for pair in self._pairs if pair.role == "capacities"]

    @property
    def say_which_ways(self) -> bool:
        return bool(self._decisive)

    def has_backward(self, cells: Sequence[str]) -> bool:
        return any(not is_blank(cells[pair.backward]) for pair in self._capacities or self._decisive)

    def split(self, cells: Sequence[str], way: Way) -> tuple[list[str] | None, list[str] | None]:
        """The row as it holds forward and backward; None for a direction that does not exist."""
        forward, backward = list(cells), list(cells)
        for pair in self._pairs:
            shared = "" if pair.shared is None or _is_negative(cells[pair.shared]) else cells[pair.shared]
            for own, index in ((forward, pair.forward), (backward, pair.backward)):
                own[pair.forward] = shared if is_blank(cells[index]) else cells[index]
        return self._if_open(forward, backward, way.value[0]), self._if_open(backward, forward, way.value[1])

    def _if_open(self, own: list[str], opposite: list[str], is_allowed: bool) -> list[str] | None:
        filled = [any(not is_blank(row[pair.forward]) for pair in self._capacities) for row in (own, opposite)]
        is_absent = any(_is_negative(own[pair.forward]) for pair in self._decisive)
        return own if is_allowed and not is_absent and filled != [False, True] else None


def _is_negative(cell: str) -> bool:
    return is_number(cell) and bool(re.match(r"[-−][0.,]*[1-9]", cell))
