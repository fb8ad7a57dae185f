"""Between a project and its table."""

import re
from collections.abc import Mapping
from decimal import Decimal

from sfncore.formats.native.network import numbers_cell
from sfncore.formats.tables.cells import is_blank
from sfncore.formats.tables.records import Records
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import PROJECT
from sfncore.model.project import Activity, Project, check_precedence


def is_ours(table: Table) -> bool:
    return tuple(table.header[: len(PROJECT.roles)]) == PROJECT.roles


def parse_project(table: Table, columns: Mapping[str, str] | None = None) -> Project:
    records = Records(table, PROJECT, PROJECT.layout(table.header, columns))
    gathered = list(records.gather())
    rows = {records.text(record, "id"): record.row for record in gathered}
    activities = []
    for record in gathered:
        durations, costs = record.values
        if not costs and "costs" in records.layout:
            records.warn("An activity without a cost counts as free", record.row)
        with records.problems.at(record.row):
            activities.append(
                Activity(
                    records.text(record, "id"),
                    durations,
                    costs or [Decimal(0)],
                    record.chances,
                    predecessors_in(records.text(record, "predecessors"), rows),
                    records.text(record, "name"),
                    records.extra(record),
                )
            )
    records.problems.raise_if_any()
    check_precedence(activities, rows)
    return Project(activities, records.warnings)


def predecessors_in(cell: str, ids: Mapping[str, int]) -> list[str]:
    names = []
    for piece in map(str.strip, re.split("[,;|]", cell.strip("[]"))):
        words = piece.split()
        if piece not in ids and words and all(word in ids for word in words):
            names += words
        elif whole := next((name for name in (piece, piece.strip("'\"")) if name in ids), None):
            names.append(whole)
        elif not is_blank(piece):
            names += words
    # A column of numbers with gaps comes out of pandas as 1.0, 2.0.
    return [name if name in ids else name.removesuffix(".0") for name in names]


def project_to_table(project: Project) -> Table:
    extras = list(dict.fromkeys(name for activity in project.activities for name, _ in activity.extra))
    gap = "; " if any(len(activity.id.split()) > 1 for activity in project.activities) else " "
    rows = (
        [
            activity.id,
            activity.name,
            gap.join(activity.predecessors),
            numbers_cell(activity.durations),
            numbers_cell(activity.costs),
            numbers_cell(activity.probabilities),
            *(dict(activity.extra).get(name, "") for name in extras),
        ]
        for activity in project.activities
    )
    return Table.of([*PROJECT.roles, *map(PROJECT.header_for_extra, extras)], rows)
