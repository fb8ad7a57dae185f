"""A project as planning software exports it: with summary rows, units in the durations, lags and estimates."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.durations import Calendar, with_outcomes
from sfncore.formats.foreign.outline import children_by_summary
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.native.project import is_ours, predecessors_in
from sfncore.formats.tables.cells import Numerals, Stored, is_blank, is_number
from sfncore.formats.tables.columns import split_unit
from sfncore.formats.tables.dressing import undressed
from sfncore.formats.tables.table import Row, Table
from sfncore.formats.vocabulary import PROJECT
from sfncore.model.errors import Problems, listed, quoted, refuse
from sfncore.model.numbers import written

_LINK = re.compile(
    r"(?P<id>.+?)\s*:?\s*(?P<type>FS|SS|FF|SF)?\s*(?:(?P<sign>[+-])\s*(?P<lag>[\d.,]+\s*[a-z%?]*))?", re.I
)

_BETWEEN_LINKS = re.compile(r"\||,(?!\d+ [a-z])")  # but not the comma of “1FS+1,5 days”


def prepared_plan(table: Table, assigned: Mapping[str, str], assumptions: Assumptions) -> Table:
    """A table for `parse_project`. In one that we wrote, other columns are the user's notes."""
    used: list[str] = []
    if not is_ours(table):
        table = with_outcomes(undressed(table, PROJECT, assigned), assigned, assumptions)
    plan = _Plan(table, assigned, assumptions)
    if not is_ours(table):
        plan.fold_summaries()
        used = plan.add_lag_column()
    plan.insert_waits()
    table = plan.finished()
    question_unused(table, plan.layout.extra.values(), PROJECT, assumptions, [*assigned, *used])
    return table


class _Plan:
    def __init__(self, table: Table, assigned: Mapping[str, str], assumptions: Assumptions) -> None:
        self.layout = PROJECT.layout(table.header, assigned)
        self._table = replace(table, rows=[(row, list(cells)) for row, cells in table.rows])
        self._assumptions, self._problems = assumptions, Problems()
        self._id, self._before = self.layout.single["id"], self.layout.single["predecessors"]
        self._durations = self.layout.indices("durations")
        self._ids = {cells[self._id]: row for row, cells in table.rows if cells[self._id]}
        self._calendar = Calendar(table, self._durations, assumptions)
        self._waits: list[Row] = []

    def fold_summaries(self) -> None:
        """A summary becomes the moment at which its tasks have ended, and they wait for what it waited for."""
        rows = self._table.rows
        children = children_by_summary(self._table, self.layout, self._assumptions)
        costs = self._own_costs(children)
        for summary in _outermost_first(children):
            cells = rows[summary][1]
            for child in (rows[index][1] for index in children[summary]):
                child[self._before] = "; ".join(filter(None, (child[self._before], cells[self._before])))
            cells[self._before] = "; ".join(rows[index][1][self._id] for index in children[summary])
            self._make_certain(cells, "0", costs.get(summary, Decimal(0)))
        if children:
            names = listed(rows[index][1][self._id] for index in children)
            self._table = self._table.warned(f"The summary rows {names} were read as the end of their tasks.")

    def _own_costs(self, children: Mapping[int, list[int]]) -> dict[int, Decimal]:
        """What a summary costs beyond its tasks."""
        if not children or (column := self.layout.single.get("costs")) is None:
            return {}
        cells = ["0" if is_blank(cell) else cell for cell in self._table.column(column)]
        number = Numerals(cells, self._table.decimal_mark, self._table.delimiter).number
        rest = {
            summary: number(cells[summary]) - sum(number(cells[index]) for index in own)
            for summary, own in children.items()
            if all(is_number(cells[index]) for index in (summary, *own))
        }
        if not (rest := {summary: cost for summary, cost in rest.items() if cost > 0}):
            return {}
        doubt = f"The summary {listed(self._table.rows[i][1][self._id] for i in rest)} costs more than its tasks."
        return rest if self._assumptions.holds("summary_cost", True, "The difference is a cost", doubt=doubt) else {}

    def _make_certain(self, cells: list[str], duration: str, cost: Decimal) -> None:
        for role, text in (("durations", duration), ("costs", Stored(written(cost))), ("probabilities", "1")):
            for rank, index in enumerate(self.layout.indices(role)):
                cells[index] = "" if rank else text

    def add_lag_column(self) -> list[str]:
        """A lag in a column of its own holds for each of the row's predecessors. Returns the columns used."""
        columns = [index for name, index in self.layout.extra.items() if split_unit(name)[0] == "lag"][:1]
        for cells, lag in ((cells, cells[index]) for _, cells in self._table.rows for index in columns):
            if re.search("[1-9]", lag):
                signed = lag if lag[0] in "+-" else f"+{lag}"
                cells[self._before] = "; ".join(
                    f"{id}FS{signed}" for id in predecessors_in(cells[self._before], self._ids)
                )
        return [self._table.header[index] for index in columns]

    def insert_waits(self) -> None:
        """A finish-to-start lag becomes an activity of its own, which costs nothing."""
        for row, cells in self._table.rows:
            cell = cells[self._before]
            if not all(name in self._ids for name in predecessors_in(cell, self._ids)):
                pieces = re.split("[;|]", cell) if ";" in cell else _BETWEEN_LINKS.split(cell)
                with self._problems.at(row, "predecessors"):
                    cells[self._before] = "; ".join(self._waited(piece.strip(), row) for piece in pieces)
        self._problems.raise_if_any()

    def _waited(self, piece: str, row: int) -> str:
        link = None if piece in self._ids or len(piece) > 200 else _LINK.fullmatch(piece)
        if not link or link["id"] not in self._ids:
            return piece
        if (link["type"] or "FS").upper() != "FS":
            cause = f"{quoted(piece)} is not a finish-to-start link, with or without a lag, and no other is supported."
            refuse(cause, "Split the task, so that one part ends where the other task may start.")
        if not link["lag"] or not re.search("[1-9]", link["lag"]):
            return link["id"]
        if link["sign"] == "-" or "%" in link["lag"]:
            cause = f"{quoted(piece)} has a negative lag, or one in percent, and neither is supported."
            refuse(cause, "Split the earlier task where the later one may start.")
        lag = self._calendar.converted(link["lag"].replace(",", "."), plain=True)
        id = f"{lag} after {link['id']}"
        if id not in self._ids:
            self._ids[id], cells = row, [""] * len(self._table.header)
            cells[self._id], cells[self._before] = id, link["id"]
            self._make_certain(cells, lag, Decimal(0))
            self._waits.append((row, cells))
        return id

    def finished(self) -> Table:
        for row, cells in self._table.rows:
            for index in self._durations:
                with self._problems.at(row, "durations"):
                    cells[index] = self._calendar.converted(cells[index])
        self._problems.raise_if_any()
        table = replace(self._table, rows=self._table.rows + self._waits)
        if self._waits:
            table = table.warned(f"Each lag became an activity that costs nothing ({len(self._waits):,}).")
        return (
            table.warned(f"Durations, and so the deadline, are in {self._calendar.unit}s.")
            if self._calendar.used
            else table
        )


def _outermost_first(children: Mapping[int, list[int]]) -> list[int]:
    parent = {child: summary for summary, own in children.items() for child in own}

    def depth(index: int) -> int:
        seen = {index}
        while index in parent and (index := parent[index]) not in seen:
            seen.add(index)
        return len(seen)

    return sorted(children, key=depth)
