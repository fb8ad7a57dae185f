"""Build our own network table link by link, and keep account of what had to be filled in or left out."""

import statistics
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import is_number, plain_number
from sfncore.formats.tables.rows import Row
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import listed, refuse
from sfncore.model.network import MOST_ARCS
from sfncore.model.numbers import written
from sfncore.model.study import Units

ROAD_UNITS = Units("vehicles", "minutes")
MOST_ATTRIBUTES = 200

_MOST_ROWS = 3 * MOST_ARCS  # a link, and a row for each of its ends
_MOST_LINKS_WITH_EXAMPLES = 20

_header_for_extra = lru_cache(maxsize=1024)(NETWORK.header_for_extra)


@lru_cache(maxsize=4096)
def number_in(text: str) -> Decimal | None:
    """Return the number in a field that a program wrote, or None if it holds no number of zero or more.

    Parameters
    ----------
    text
        The field. Its decimal mark is the point.
    """
    if not is_number(text):
        return None
    number = plain_number(text)
    return number if number >= 0 else None


def links_counted(ids: Sequence[str]) -> str:
    """Return a phrase such as “2 links (“a”, “b”)”, which gives examples unless the links are many."""
    count = "1 link" if len(ids) == 1 else f"{len(ids):,} links"
    if len(ids) > _MOST_LINKS_WITH_EXAMPLES:
        return count
    return f"{count} ({listed(ids, 3)})"


def check_attribute_count(count: int) -> None:
    """Refuse a file that has too many different attributes to make a column of each."""
    if count > MOST_ATTRIBUTES:
        refuse(f"The file has more than {MOST_ATTRIBUTES} different attributes.", "Remove those that are not needed.")


class Draft:
    """A `Draft` collects the links and nodes that a reader finds, and makes our own table of them.

    Parameters
    ----------
    description
        What the file was understood to be, for the user.
    units
        The units to which the reader converts, if it knows any.
    made_from
        The table that the links come from. Its warnings and notes are carried over.

    Attributes
    ----------
    warnings
        What the user should know about the file. A reader may add to it.
    aliases
        Other names by which the user may choose a source or a sink, each with the node's name in the table.
    system
        The coordinate system of positions and shapes, as the file states it, or an empty string.
    used_attributes
        The headers of the extra columns from which the reader has worked out capacities or times.
    """

    def __init__(self, description: str, units: Units | None = None, made_from: Table | None = None) -> None:
        self.description = description
        self.units = units or Units()
        self.warnings = list(made_from.warnings) if made_from else []
        self.notes = made_from.notes if made_from else ()
        self.aliases: dict[str, str] = {}
        self.system = ""
        self.used_attributes: list[str] = []
        self._rows: list[tuple[int, dict[str, str]]] = []
        self._taken_ids: set[str] = set()
        self._linked_nodes: set[str] = set()
        self._left_out_by_reason: dict[str, list[str]] = {}
        self._closed_links: list[str] = []

    def add_row(self, row: int, id: str, cells: Mapping[str, str], extra: Mapping[str, str] | None = None) -> None:
        """Add a row of any kind, and number its id if that is taken.

        Parameters
        ----------
        row
            Where it stands in the file, for messages.
        id
            The component's id, or an empty string for a source or a sink.
        cells
            The text for our own columns, by header.
        extra
            Attributes that are kept but not interpreted.
        """
        if len(self._rows) > _MOST_ROWS:
            refuse(f"The file has more than {MOST_ARCS:,} links.", "Use a part of the network.")
        while id and id in self._taken_ids:
            id = f"{id} ({len(self._rows) + 1})"
        self._taken_ids.add(id)
        extra_cells = {_header_for_extra(name): text for name, text in (extra or {}).items() if text}
        self._rows.append((row, {"id": id, **cells, **extra_cells}))

    def add_link(
        self,
        row: int,
        id: str,
        ends: tuple[str, str],
        capacities: Sequence[Decimal],
        time: Decimal | None = None,
        *,
        two_way: bool = False,
        passed_on: Mapping[str, str] | None = None,
        extra: Mapping[str, str] | None = None,
    ) -> None:
        """Add a link.

        Parameters
        ----------
        row, id, extra
            As for `add_row`.
        ends
            The nodes that it leaves and enters.
        capacities
            Its capacity in each state.
        time
            Its transit time, if the file gives one; see `fill_times`.
        two_way
            Whether it can be used in both directions.
        passed_on
            The text for more of our own columns, such as `reliability`.
        """
        self._linked_nodes.update(ends)
        if not any(capacities):
            self._closed_links.append(id)
        tail, head = ends
        cells = {"kind": "link" if two_way else "arc", "from": tail, "to": head, **(passed_on or {})}
        cells["transit_time"] = "" if time is None else written(time)
        cells["capacities"] = " ".join(map(written, capacities))
        self.add_row(row, id, cells, extra)

    def add_node(self, name: str, cells: Mapping[str, str]) -> None:
        """Add the details of a node. Call it after the links, since a node that none of them touches is skipped."""
        if name in self._linked_nodes and any(cells.values()):
            self.add_row(len(self._rows) + 1, f"node {name}", {"kind": "node", "from": name, **cells})

    def leave_out(self, link: str, reason: str) -> None:
        """Record that a link cannot be used. The reason completes “It was left out for …”."""
        self._left_out_by_reason.setdefault(reason, []).append(link)

    def fill_times(self, assumptions: Assumptions) -> None:
        """Give the links without a time the median time of the others, or the time that the user chose.

        Such a link still carries flow, so it stays in the network.
        """
        links = [cells for _, cells in self._rows if "transit_time" in cells]
        untimed = [cells for cells in links if not cells["transit_time"]]
        median = doubt = ""
        if 0 < len(untimed) < len(links):
            known_times = [Decimal(cells["transit_time"]) for cells in links if cells["transit_time"]]
            median = f"{statistics.median_low(known_times).normalize():.3g}"
            doubt = f"The time is unknown for {links_counted([cells['id'] for cells in untimed])}."
        time = assumptions.number("default_time", median, "Transit time where the file has none", doubt=doubt)
        if time is not None:
            for cells in untimed:
                cells["transit_time"] = written(time)

    def table(self) -> Table:
        """Return the finished table, with a warning about the links that were left out or have no capacity."""
        warnings = [*self.warnings, *self._left_out_warnings()]
        if not self._linked_nodes:
            refuse(" ".join(["The file has no usable link.", *warnings]), "Check the file and the assumptions.")
        if self._closed_links:
            count = len(self._closed_links)
            warnings.append(f"Kept, but with a capacity of 0 ({count:,}): {listed(self._closed_links)}.")
        header = list(dict.fromkeys(name for _, cells in self._rows for name in cells))
        check_attribute_count(len(header))
        rows: list[Row] = [(row, [cells.get(name, "") for name in header]) for row, cells in self._rows]
        return Table(
            header, rows, decimal_mark=".", description=self.description, warnings=tuple(warnings), notes=self.notes
        )

    def _left_out_warnings(self) -> list[str]:
        warnings = []
        for reason, links in self._left_out_by_reason.items():
            subject = "1 link was" if len(links) == 1 else f"{len(links):,} links were"
            warnings.append(f"{subject} left out for {reason}: {listed(links)}.")
        return warnings
