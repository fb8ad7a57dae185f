"""Which rows of a project plan only sum up others."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import Numerals, is_blank
from sfncore.formats.tables.columns import Layout, split_unit
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import OUTLINE_COLUMNS, YES
from sfncore.model.errors import Problems, listed
from sfncore.model.project import MOST_ACTIVITIES

Children = dict[int, list[int]]
"""For each summary, the rows right below it in the outline; all by their place in the table."""


def children_by_summary(table: Table, layout: Layout, assumptions: Assumptions) -> Children:
    ids = list(table.column(layout.single["id"]))
    if len(set(ids)) < len(ids) or len(ids) > MOST_ACTIVITIES:  # a row for each outcome, as no planner writes
        return {}
    columns = {
        OUTLINE_COLUMNS[word]: list(table.column(index))
        for name, index in layout.extra.items()
        if (word := split_unit(name)[0]) in OUTLINE_COLUMNS
    }
    is_stated = any(split_unit(name)[0] == "outlinelevel" for name in layout.extra)
    levels = columns.get("level", [""])
    found: Children = {}
    if is_stated and all(level.isdecimal() for level in levels):
        return _by_level(list(map(int, levels)))
    if "parent" in columns:
        names = list(table.column(layout.single.get("name", layout.single["id"])))
        place = {name: index for own in (names, ids) for index, name in enumerate(own)}
        found = _grouped([place.get(parent) if parent else None for parent in columns["parent"]])
    if found := found or _by_number(columns.get("number", [])):
        return found
    by_cost = _by_cost(table, layout)  # weak evidence alone, but it bears out the other signs
    if "flag" in columns and any(flags := [flag.lower() in YES for flag in columns["flag"]]):
        found, sign = _by_level([1 - flag for flag in flags]), "are marked as summaries, of the rows below them"
    elif all(level.isdecimal() for level in levels) and (found := _by_level(list(map(int, levels)))):
        sign = "stand above rows of a deeper level"
    elif found := _by_number(ids):
        sign = "begin the ids of other rows"
    else:
        found, sign = by_cost, "cost as much as the rows below them together"
    if not found:
        return {}
    doubt = f"The rows {listed(ids[index] for index in found)} {sign}."
    is_likely = "flag" in columns or (found is not by_cost and not by_cost.keys().isdisjoint(found))
    return found if assumptions.holds("summary_rows", is_likely, "They only sum up those rows", doubt=doubt) else {}


def _grouped(parents: Sequence[int | None]) -> Children:
    children = defaultdict(list)
    for index, parent in enumerate(parents):
        if parent is not None and parent != index:
            children[parent].append(index)
    return dict(children)


def _by_level(levels: Sequence[int]) -> Children:
    above: list[int] = []
    parents = []
    for index, level in enumerate(levels):
        while above and levels[above[-1]] >= level:
            above.pop()
        parents.append(above[-1] if above else None)
        above.append(index)
    return _grouped(parents)


def _by_number(numbers: Sequence[str]) -> Children:
    """1.2 belongs to 1, or to 1.0. Microsoft Project numbers the whole project 0."""
    place = {number.rstrip(".").removesuffix(".0"): index for index, number in enumerate(numbers) if number}
    whole = place.get("0") if any("." in number for number in place) else None
    return _grouped([place.get(n.rstrip(".").removesuffix(".0").rpartition(".")[0], whole) for n in numbers])


def _by_cost(table: Table, layout: Layout) -> Children:
    if "costs" not in layout.single:
        return {}
    cells, found = list(table.column(layout.single["costs"])), {}
    with Problems().at():  # costs that are lists are no planner's
        number = Numerals(cells, table.decimal_mark, table.delimiter).number
        costs = [Decimal(0) if is_blank(cell) else number(cell) for cell in cells]
        for index, cost in enumerate(costs):
            sums = list(accumulate(costs[index + 1 : index + 100]))
            if cost and cost in sums[1:] and cost != sums[0]:
                found[index] = list(range(index + 1, index + 2 + sums.index(cost)))
    return found
