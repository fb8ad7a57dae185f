"""A network table under construction, with what had to be filled in and what had to be left out."""

import statistics
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import is_number, plain_number
from sfncore.formats.tables.table import Row, Table
from sfncore.formats.vocabulary import NETWORK, SECONDS
from sfncore.model.errors import listed, refuse
from sfncore.model.network import MOST_ARCS
from sfncore.model.numbers import written
from sfncore.model.study import Units

ROAD_UNITS = Units("vehicles", "minutes")


@lru_cache(maxsize=4096)
def number_in(text: str) -> Decimal | None:
    """The number that a machine-written field holds, if it holds one of zero or more."""
    number = plain_number(text) if is_number(text) else None
    return number if number is not None and number >= 0 else None


def per_minute(assumptions: Assumptions, stated: str = "", doubt: str = "") -> Fraction:
    """What to multiply a road's capacity by, so that it is per minute, like the times."""
    period = assumptions.unit("capacity_per", stated, "hour", "The file's capacities are per", tuple(SECONDS), doubt)
    return Fraction(60, SECONDS[period])


def links_counted(names: Sequence[str]) -> str:
    return f"{len(names):,} link{'s' * (len(names) != 1)}" + f" ({listed(names, 3)})" * (len(names) <= 20)


class Draft:
    def __init__(self, description: str, units: Units | None = None, made_from: Table | None = None) -> None:
        self.description, self.units = description, units or Units()
        self.warnings = list(made_from.warnings if made_from else ())
        self.notes = made_from.notes if made_from else ()
        self.aliases: dict[str, str] = {}  # other names by which the user may choose a source or sink
        self._rows: list[tuple[int, dict[str, str]]] = []
        self._ids: set[str] = set()
        self._nodes: set[str] = set()
        self._left_out: dict[str, list[str]] = {}
        self._closed: list[str] = []

    def add(self, row: int, id: str, cells: dict[str, str], extra: Mapping[str, str] | None = None) -> None:
        if len(self._rows) > 3 * MOST_ARCS:
            refuse(f"The file has more than {MOST_ARCS:,} links.", "Use a part of the network.")
        while id and id in self._ids:
            id = f"{id} ({len(self._rows) + 1})"
        self._ids.add(id)
        notes = {_header_for(name): text for name, text in (extra or {}).items() if text}
        self._rows.append((row, {"id": id, **cells, **notes}))

    def link(
        self,
        row: int,
        id: str,
        ends: tuple[str, str],
        capacities: Sequence[Decimal],
        time: Decimal | None = None,
        *,
        two_way: bool = False,
        more: Mapping[str, str] | None = None,
        extra: Mapping[str, str] | None = None,
    ) -> None:
        self._nodes.update(ends)
        if not any(capacities):
            self._closed.append(id)
        cells = {"kind": "link" if two_way else "arc", "from": ends[0], "to": ends[1], **(more or {})}
        cells["transit_time"] = "" if time is None else written(time)
        cells["capacities"] = " ".join(map(written, capacities))
        self.add(row, id, cells, extra)

    def node(self, name: str, cells: Mapping[str, str], extra: Mapping[str, str] | None = None) -> None:
        """Details of a node. Call it after the links: a node that none of them touches is skipped."""
        if name in self._nodes and any(cells.values()):
            self.add(len(self._rows) + 1, f"node {name}", {"kind": "node", "from": name, **cells}, extra)

    def leave_out(self, link: str, reason: str) -> None:
        self._left_out.setdefault(reason, []).append(link)

    def fill_times(self, assumptions: Assumptions) -> None:
        """A link without a time still carries flow, so it stays in; beside timed ones it gets their median."""
        links = [cells for _, cells in self._rows if "transit_time" in cells]
        untimed = [cells for cells in links if not cells["transit_time"]]
        known = [Decimal(cells["transit_time"]) for cells in links if cells["transit_time"]] if untimed else []
        typical = f"{statistics.median_low(known).normalize():.3g}" if known else ""
        doubt = f"The time is unknown for {links_counted([cells['id'] for cells in untimed])}." * bool(known)
        time = assumptions.number("default_time", typical, "Transit time where the file has none", doubt=doubt)
        for cells in untimed if time is not None else ():
            cells["transit_time"] = written(time or Decimal(0))

    def table(self) -> Table:
        warnings = [
            f"{len(links):,} link{' was' if len(links) == 1 else 's were'} left out for {reason}: {listed(links)}."
            for reason, links in self._left_out.items()
        ]
        if not self._nodes:
            cause = " ".join(["The file has no usable link.", *self.warnings, *warnings])
            refuse(cause, "Check the file and the assumptions.")
        if self._closed:
            warnings.append(f"Kept, but with a capacity of 0 ({len(self._closed):,}): {listed(self._closed)}.")
        header = list(dict.fromkeys(name for _, cells in self._rows for name in cells))
        if len(header) > 200:
            refuse("The file has more than 200 different attributes.", "Remove those that are not needed.")
        rows: list[Row] = [(row, [cells.get(name, "") for name in header]) for row, cells in self._rows]
        return Table(header, rows, ",", ".", self.description, (*self.warnings, *warnings), self.notes)


class Fallback:
    """A number for the links that lack their own. It becomes a guess if any does."""

    def __init__(self, assumptions: Assumptions, name: str, default: str, meaning: str, what: str) -> None:
        self._assumptions, self._name, self._what = assumptions, name, what
        self._value = assumptions.number(name, default, meaning)
        self._links: list[str] = []

    def given_to(self, link: str) -> Decimal | None:
        self._links.append(link)
        return self._value

    def own_up(self) -> None:
        if self._links:
            self._assumptions.doubt(self._name, f"The file lacks {self._what} for {links_counted(self._links)}.")


_header_for = lru_cache(maxsize=1024)(NETWORK.header_for_extra)
