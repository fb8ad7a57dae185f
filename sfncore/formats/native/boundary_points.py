"""Between boundary points and their two tables: the components, and the points."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from sfncore.formats.native.network import numbers_cell
from sfncore.formats.tables.cells import Numerals
from sfncore.formats.tables.columns import ColumnError, split_unit
from sfncore.formats.tables.records import Records
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import PARTS, POINTS
from sfncore.model.boundary import BoundaryPoints, Part
from sfncore.model.errors import InputError, Problem, Problems, listed, quoted
from sfncore.model.numbers import to_decimal, written

FAMILIES = dict.fromkeys(("lower", "low", "l", "lb", "min", "lowerbound"), "lower") | dict.fromkeys(
    ("upper", "up", "u", "ub", "max", "upperbound"), "upper"
)


def parse_parts(table: Table, columns: Mapping[str, str] | None = None) -> tuple[list[Part], list[str]]:
    """The components and the warnings. A network's table will do."""
    records, parts = Records(table, PARTS, PARTS.layout(table.header, columns)), []
    for record in records.gather():
        if record.values[0] or records.text(record, "kind").lower() not in ("source", "sink", "node"):
            with records.problems.at(record.row):
                parts.append(Part(records.text(record, "id"), record.values[0], record.chances))
    records.problems.raise_if_any()
    return parts, records.warnings


def recognise_points(cells: Sequence[str]) -> int:
    """The other columns are named after components, so a header is known by its one fixed name."""
    return 2 * POINTS.recognise(cells) * (len(cells) > 1)


def parse_points(
    table: Table, parts: Sequence[Part], warnings: Sequence[str] = (), columns: Mapping[str, str] | None = None
) -> BoundaryPoints:
    places = _places(table.header, parts)
    others = [index for index in range(len(table.header)) if index not in places]
    layout = POINTS.layout([table.header[index] for index in others], columns)
    bound = others[layout.single["bound"]]
    numerals = Numerals({c for index in places for c in table.column(index)}, table.decimal_mark, table.delimiter)
    families: dict[str, list[list[Decimal]]] = {"lower": [], "upper": []}
    problems = Problems()
    for row, cells in table.rows:
        point = []
        for part, index in zip(parts, places, strict=True):
            try:
                point.append(to_decimal(numerals.number(cells[index]), "value", unlimited=True))
            except InputError as error:
                problems.absorb(error, row, part.id)
        if family := FAMILIES.get(split_unit(cells[bound])[0]):
            families[family].append(point)
        else:
            problems.add(f"{quoted(cells[bound])} is not a bound.", "Write lower or upper.", row=row, column="bound")
    problems.raise_if_any()
    unused = [f"The column {listed(layout.extra)} names no component, and was not used."] * bool(layout.extra)
    return BoundaryPoints(parts, families["lower"], families["upper"], [*warnings, *table.warnings, *unused])


def _places(header: Sequence[str], parts: Sequence[Part]) -> list[int]:
    """Each part's column: by its exact id, or failing that in any case and spacing."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for index, name in list(enumerate(header)):
        if index or name != "bound":
            exact.setdefault(name, []).append(index)
            loose.setdefault(split_unit(name)[0], []).append(index)
    found = [exact.get(part.id) or loose.get(split_unit(part.id)[0], []) for part in parts]
    places = [indices[0] for indices in found if len(indices) == 1]
    if len(set(places)) < len(parts):
        unclear = [part.id for part, own in zip(parts, found, strict=True) if len(own) != 1 or found.count(own) > 1]
        cause = f"The points need exactly one column for the component {listed(unclear)}."
        raise ColumnError([Problem(cause, "Head one column with each component's id.")])
    return places


def parts_to_table(parts: Sequence[Part]) -> Table:
    rows = ([part.id, numbers_cell(part.capacities), numbers_cell(part.probabilities)] for part in parts)
    return Table.of(("id", "capacities", "probabilities"), rows)


def points_to_table(points: BoundaryPoints) -> Table:
    families = (("lower", points.lower), ("upper", points.upper))
    rows = ([name, *map(written, point)] for name, family in families for point in family)
    return Table.of(["bound", *(part.id for part in points.parts)], rows)
