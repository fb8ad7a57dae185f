"""The rows of another program's table of links, as fields to be turned into capacities and times."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from sfncore.formats.tables.cells import Numerals, is_blank, is_number, list_readings
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import Problems

PASSED_ON = set(NETWORK.roles) - {"id", "kind", "from", "to", "transit_time", "capacities", "directed", "two_way"}
LONGEST_KEPT = 200  # of an attribute other than the shape


class Link(NamedTuple):
    row: int
    id: str
    ends: tuple[str, str]
    two_way: bool
    fields: dict[str, str]  # by `field_name`
    roles: dict[str, str]  # the cells that mean the same in our own table


def field_name(header: str) -> str:
    return header.strip().lower().replace(" ", "_")


class Links:
    """For a table whose directions are settled. `measured` names the fields that hold numbers."""

    def __init__(self, table: Table, measured: tuple[str, ...]) -> None:
        self.table, self.problems = table, Problems()
        self.fields = [field_name(name) for name in table.header]
        self._place = {role: found[0] for role in NETWORK.roles if (found := NETWORK.find(table.header, role, {}))}
        self._passed = {
            index: role if role_found[1] is None else table.header[index]
            for role in PASSED_ON - {"x", "y"}
            for rank, index in enumerate(NETWORK.find(table.header, role, {}))
            if (role_found := NETWORK.role(table.header[index])) and (rank == 0 or role_found[1] is not None)
        }
        self._measured = [index for index, name in enumerate(self.fields) if name in measured]
        cells = {cell for index in (*self._measured, *self._passed) for cell in table.column(index)}
        self._numerals = Numerals(cells, table.decimal_mark, table.delimiter)

    def __iter__(self) -> Iterator[Link]:
        for row, cells in self.table.rows:
            id, kind, tail, head = (self._cell(cells, role) for role in ("id", "kind", "from", "to"))
            roles = {role: self._plain(cells[index]) for index, role in self._passed.items()}
            fields = dict(zip(self.fields, cells, strict=True))
            yield Link(row, id or f"e{row}", (tail, head), kind == "link", fields, roles)

    def _cell(self, cells: list[str], role: str) -> str:
        return cells[self._place[role]] if role in self._place else ""

    def _plain(self, cell: str) -> str:
        return cell.replace(",", ".") if self._numerals.mark == "," else cell

    def unused(self, *used: str) -> list[int]:
        placed = (self._place.get(role) for role in ("id", "kind", "from", "to"))
        taken = {*placed, *self._passed, *self._measured}
        return [index for index, name in enumerate(self.fields) if index not in taken and name not in used]

    def extra(self, link: Link, columns: list[int]) -> dict[str, str]:
        pairs = ((self.table.header[index], link.fields[self.fields[index]]) for index in columns)
        return {name: text for name, text in pairs if len(text) <= LONGEST_KEPT or name == "geometry"}

    def numbers(self, link: Link, name: str, *, strict: bool = True) -> tuple[Decimal, ...]:
        """Empty for a blank or a negative number; and for text too, unless that is a `strict` problem."""
        if is_blank(cell := link.fields.get(name, "")):
            return ()
        tokens = list_readings(cell)[0]
        if strict or all(map(is_number, tokens)):
            with self.problems.at(link.row, name):
                numbers = tuple(map(self._numerals.number, tokens))
                return numbers if all(number >= 0 for number in numbers) else ()
        return ()

    def number(self, link: Link, name: str, *, strict: bool = True) -> Decimal | None:
        """Of several, the least."""
        return min((number for number in self.numbers(link, name, strict=strict) if number.is_finite()), default=None)
