"""A capacity matrix: a row for each node that a link leaves, and a column for each that one enters."""

import re
from dataclasses import replace

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import is_blank, is_number
from sfncore.formats.tables.dressing import is_total
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK


def is_matrix(table: Table) -> bool:
    if not table.rows or NETWORK.find(table.header[1:], "capacities", {}):
        return False
    tails = list(table.column(0))
    return len(set(tails)) == len(tails) and not set(tails).isdisjoint(table.header[1:]) and _is_numeric(table)


def _is_numeric(table: Table) -> bool:
    """For the most part: a mistyped cell should be reported as such."""
    filled = [cell for _, cells in table.rows for cell in cells[1:] if not is_blank(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def matrix_links(table: Table, assumptions: Assumptions) -> Table:
    links = [
        (row, [tail, head, cell])
        for row, (tail, *cells) in table.rows
        for head, cell in zip(table.header[1:], cells, strict=True)
        if tail != head
        and not (is_blank(cell) or re.fullmatch(r"(?i)0+([.,]0*)?(e[+-]?\d+)?", cell) or _is_sum(tail) or _is_sum(head))
    ]
    order = {name: place for place, name in enumerate(dict.fromkeys([*table.column(0), *table.header[1:]]))}
    is_half = len({order[tail] < order[head] for _, (tail, head, _) in links}) == 1
    doubt = "Only one half of the matrix is filled in." * is_half
    kind = "arc" if assumptions.holds("one_way", True, "Each entry is one-way", doubt=doubt) else "link"
    rows = [(row, [*cells, kind]) for row, cells in links]
    note = "The table was read as a matrix of capacities, from each row's node to each column's."
    return replace(table, header=["from", "to", "capacities", "kind"], rows=rows).warned(note)


def _is_sum(name: str) -> bool:
    return name.isalpha() and is_total(name)
