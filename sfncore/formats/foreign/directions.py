"""Which way each row of another program's table runs. Every reader of links settles that here."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.sides import Sides
from sfncore.formats.native.network import is_ours, kind_of
from sfncore.formats.tables.cells import is_blank
from sfncore.formats.tables.columns import NOTE, split_unit
from sfncore.formats.tables.table import Row, Table
from sfncore.formats.vocabulary import (
    DIRECTION_COLUMNS,
    FROM_TO_LETTERS,
    NETWORK,
    ONE_WAY_BY_TAG,
    OSM_COLUMNS,
    REVERSIBLE,
    UNKNOWN_WAY,
    WAYS,
    Way,
)
from sfncore.model.errors import Problems, quoted, rows_named


def with_directions(
    table: Table, assumptions: Assumptions, assigned: Mapping[str, str], drawn: Mapping[int, Way] | None = None
) -> Table:
    """The table with a `kind` for every link, each arc from its own start, and a row for each direction that differs.

    `drawn` is the way that a graph gives each row, which holds where its cells say nothing.
    """
    if not (NETWORK.find(table.header, "from", assigned) and NETWORK.find(table.header, "to", assigned)):
        return table
    return _Directions(table, assumptions, assigned, drawn or {}).resolved()


def _word(cell: str) -> str:
    text = re.sub(r"\.0+$", "", cell.lower().replace("−", "-"))
    return "" if is_blank(text) or text in UNKNOWN_WAY else re.sub(r"(?<=\w)[-_]", " ", text)


class _Directions:
    def __init__(
        self, table: Table, assumptions: Assumptions, assigned: Mapping[str, str], drawn: Mapping[int, Way]
    ) -> None:
        self._table, self._assumptions, self._drawn, self._problems = table, assumptions, drawn, Problems()
        self._tail, self._head = (NETWORK.find(table.header, end, assigned)[0] for end in ("from", "to"))
        self._id, self._kind = (next(iter(NETWORK.find(table.header, r, assigned)), None) for r in ("id", "kind"))
        free = {i: name for i, name in enumerate(table.header) if name not in assigned and not name.startswith(NOTE)}
        self._named = {} if is_ours(table) else {split_unit(name)[0]: index for index, name in free.items()}
        if self._kind is None and "type" in self._named and all(map(kind_of, set(table.column(self._named["type"])))):
            self._kind = self._named["type"]
        self._flags = {i: role for role in ("directed", "two_way") for i in NETWORK.find(table.header, role, assigned)}
        for index in (self._named[name] for name in DIRECTION_COLUMNS & self._named.keys()):
            if (words := self._words(index)) and words <= WAYS["direction"].keys():  # and not, say, compass points
                self._flags[index] = "direction"
        self._sides = Sides(table, {} if is_ours(table) else free)
        self._is_osm = bool(OSM_COLUMNS & self._named.keys())

    def _words(self, index: int) -> set[str]:
        return set(map(_word, set(self._table.column(index)))) - {""}

    def resolved(self) -> Table:
        table = self._table
        if not (self._flags or self._sides.found or self._drawn or self._is_osm):
            return table
        links = [(row, cells) for row, cells in table.rows if self._is_link(cells)]
        stated = self._stated(links)
        self._problems.raise_if_any()
        ways = self._counted_once(links, stated | self._unstated([link for link in links if link[0] not in stated]))
        rows = self._rewritten(ways)
        header = [*self._sides.header, *["kind"] * (self._kind is None)]
        used = [table.header[index] for index in sorted({*self._flags, *self._sides.found})]
        table = replace(table, header=header, rows=rows).without_columns([*self._flags, *self._sides.spare])
        return table.noted(f"Directions follow from {', '.join(map(quoted, used))}.") if used else table

    def _is_link(self, cells: Sequence[str]) -> bool:
        is_other = self._kind is not None and kind_of(cells[self._kind][:50]) not in ("arc", "link")
        return bool(cells[self._tail] and cells[self._head]) and not is_other

    def _meanings(self, index: int) -> dict[str, Way]:
        """Some words mean one thing or another by the company they keep."""
        role, words, name = self._flags[index], self._words(index), quoted(self._table.header[index])
        meanings = WAYS[role]
        if role != "directed":
            return meanings
        if words & {"b", "ft", "tf"} or ("fclass" in self._named and words <= {"f", "t"}):
            meanings = meanings | FROM_TO_LETTERS
        elif words and words <= {"f", "t"} and split_unit(self._table.header[index])[0] == "oneway":
            meaning, doubt = "T and F mean true and false, not to and from", f"{name} holds only T and F."
            if not self._assumptions.holds("true_false", True, meaning, doubt=doubt):
                meanings = meanings | FROM_TO_LETTERS
        if words & REVERSIBLE:
            doubt = f"Some links are reversible, by {name}."
            is_open = self._assumptions.holds("reversible", True, "They can be used either way", doubt=doubt)
            meanings = meanings | dict.fromkeys(REVERSIBLE, Way.BOTH if is_open else Way.NEITHER)
        return meanings

    def _stated(self, links: list[Row]) -> dict[int, Way]:
        ways = {}
        if self._kind is not None:
            typed = ((row, kind_of(cells[self._kind])) for row, cells in links if cells[self._kind])
            ways = {row: Way.BOTH if kind == "link" else Way.FORWARD for row, kind in typed}
        for index in self._flags:
            meanings, column = self._meanings(index), self._table.header[index]
            for row, cells in links:
                if not (word := _word(cells[index])):
                    continue
                if word not in meanings:
                    cause = f"{quoted(cells[index])} is not a direction."
                    self._problems.add(cause, "Write yes or no; or -1 for one-way backward.", row=row, column=column)
                elif ways.setdefault(row, meanings[word]) != meanings[word]:
                    self._problems.add(
                        "This contradicts the row's other direction.", "Change one.", row=row, column=column
                    )
        if self._sides.say_which_ways and not self._flags:
            return {
                row: Way.BOTH if self._sides.has_backward(cells) else ways.get(row, Way.FORWARD) for row, cells in links
            }
        return ways

    def _unstated(self, links: list[Row]) -> dict[int, Way]:
        if self._drawn:
            return {row: self._drawn[row] for row, _ in links}
        is_gmns = "fromnodeid" in self._named
        if not links:
            return {}
        # In OpenStreetMap's and ArcGIS's tables a street is two-way unless it is marked.
        is_marked = any(self._words(index) & {"ft", "tf"} for index in self._flags)
        is_convention = is_marked or (self._is_osm and bool(self._flags) and not is_gmns)
        ends = {(cells[self._tail], cells[self._head]) for _, cells in links}
        is_listed_twice = 2 * sum((head, tail) in ends for tail, head in ends) > len(ends)
        doubt = f"No direction is given in {rows_named([row for row, _ in links])}."
        doubt *= not (is_convention or is_listed_twice)
        meaning = "A link with no direction is one-way"
        if self._assumptions.holds("one_way", not is_convention, meaning, doubt=doubt):
            return {row: Way.FORWARD for row, _ in links}
        tags = [(self._named[name], values) for name, values in ONE_WAY_BY_TAG.items() if name in self._named]
        return {row: Way.FORWARD if any(cells[i] in values for i, values in tags) else Way.BOTH for row, cells in links}

    def _counted_once(self, links: list[Row], ways: dict[int, Way]) -> dict[int, Way]:
        """Where a two-way street has a row for each direction, each row is one-way."""
        is_osmnx = "osmid" in self._named
        marks = ("osmid", "length") if is_osmnx else ("capacity", "length", "name")
        columns = [self._named[name] for name in marks if name in self._named]
        keys = {
            row: (cells[self._tail], cells[self._head], *(_likeness(cells[index]) for index in columns))
            for row, cells in links
            if ways[row] == Way.BOTH and self._drawn.get(row) != Way.BOTH and not self._is_typed(cells)
        }
        counts = Counter(keys.values())
        twins = [row for row, (tail, head, *rest) in keys.items() if tail != head and counts[head, tail, *rest]]
        if not twins or self._sides.found:
            return ways
        is_usual = 2 * len(twins) > len(keys)
        doubt = f"Two-way links run both ways between the same nodes in {rows_named(twins)}." * (not is_osmnx)
        meaning = "Two such rows are the two directions of one road"
        if not self._assumptions.holds("listed_twice", is_usual or is_osmnx, meaning, read=is_osmnx, doubt=doubt):
            return ways
        return ways | dict.fromkeys(twins, Way.FORWARD)

    def _is_typed(self, cells: Sequence[str]) -> bool:
        return self._kind is not None and bool(cells[self._kind])

    def _rewritten(self, ways: Mapping[int, Way]) -> list[Row]:
        first: list[Row] = []
        second: list[Row] = []  # apart, so that the further states of a row stay right under it
        way = Way.FORWARD
        for row, cells in self._table.rows:
            is_further_state = not (cells[self._tail] or cells[self._head] or self._is_typed(cells))
            way = way if is_further_state else ways.get(row, Way.FORWARD)
            forward, backward = self._sides.split(cells, way)
            kind = "link" if way == Way.BOTH and not self._sides.found else "arc"
            if forward:
                first.append((row, self._finished(forward, kind if row in ways else "")))
            if backward and kind == "arc":
                backward[self._tail], backward[self._head] = cells[self._head], cells[self._tail]
                if way == Way.BOTH and self._id is not None and cells[self._id]:
                    backward[self._id] = f"{cells[self._id]} back"
                (second if way == Way.BOTH else first).append((row, self._finished(backward, "arc" * (row in ways))))
        return first + second

    def _finished(self, cells: list[str], kind: str) -> list[str]:
        if self._kind is None:
            return [*cells, kind]
        cells[self._kind] = kind or cells[self._kind]
        return cells


def _likeness(cell: str) -> object:
    """The same for a street's two directions, whose lists of ways differ in order and whose lengths in rounding."""
    return f"{float(cell):.5g}" if re.fullmatch(r"\d+\.\d+", cell) else frozenset(re.findall(r"[\w.]+", cell))
