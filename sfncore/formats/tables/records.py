"""From rows to records with states, whichever way the table lays the states out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from sfncore.formats.tables.cells import Numerals, is_blank, list_readings
from sfncore.formats.tables.columns import Layout, Vocabulary, split_unit
from sfncore.formats.tables.table import Table
from sfncore.model.errors import InputError, Problems, quoted, refuse, rows_named
from sfncore.model.numbers import EXACT, written
from sfncore.model.states import MOST_STATES, SUM_SLACK

Values = tuple[Decimal, ...]
TEXT_ROLES = ("id", "kind", "from", "to", "name", "predecessors")
CHANCE_ROLES = ("probabilities", "reliability", "failure_probability")
MOST_ROUNDING = Decimal("0.02")
MOST_PROBLEMS = 1_000


@dataclass(slots=True)
class Record:
    """One component or activity: its first row, with the states of any further rows gathered in."""

    row: int
    cells: list[str]
    values: tuple[Values, ...]  # one for each list role but the probabilities
    chances: Values
    broken: bool = False
    further: list["Record"] = field(default_factory=list)
    total: Decimal = Decimal(0)

    @property
    def is_one_state(self) -> bool:
        return len(self.chances) == 1 and len(self.values[0]) == 1


class Records:
    """Reads a table against a vocabulary, collecting problems and warnings as it goes."""

    def __init__(self, table: Table, vocabulary: Vocabulary, layout: Layout) -> None:
        self.table, self.layout, self.problems = table, layout, Problems()
        self.has_row_per_state = False
        self._value_roles = vocabulary.lists[:-1]
        self._adjusted: dict[str, list[int]] = {}
        self._lists = [(role, layout.indices(role)) for role in (*self._value_roles, *CHANCE_ROLES)]
        self._state_columns = [index for _, indices in self._lists for index in indices]
        numeric = (index for role in vocabulary.roles if role not in TEXT_ROLES for index in layout.indices(role))
        cells = {cell for index in numeric for cell in table.column(index)}
        self.numerals = Numerals(cells, table.decimal_mark, table.delimiter)
        self._cached_states = lru_cache(maxsize=4096, typed=True)(self._states)
        self._cached_list = lru_cache(maxsize=4096, typed=True)(self._list)
        self._cached_chances = lru_cache(maxsize=4096)(normalised_chances)

    def text(self, record: Record, role: str) -> str:
        index = self.layout.single.get(role)
        return "" if index is None else record.cells[index]

    def number(self, record: Record, role: str) -> Decimal | None:
        if is_blank(cell := self.text(record, role)):
            return None
        try:
            return self.numerals.number(cell)
        except InputError as error:
            self.problems.absorb(error, record.row, role)
            return None

    def numbers(self, record: Record, role: str, count: int) -> Values | None:
        if not is_blank(cell := self.text(record, role)):
            with self.problems.at(record.row, role):
                return self._list(cell, count)
        return None

    def extra(self, record: Record) -> tuple[tuple[str, str], ...]:
        return tuple((name, record.cells[index]) for name, index in self.layout.extra.items())

    def warn(self, what: str, row: int) -> None:
        self._adjusted.setdefault(what, []).append(row)

    @property
    def warnings(self) -> list[str]:
        lines = [f"{what} ({rows_named(rows)})." for what, rows in self._adjusted.items()]
        return [*self.table.warnings, *lines]

    def _list(self, cell: str, count: int | None) -> Values:
        readings = list_readings(cell)
        tokens = next((tokens for tokens in readings if len(tokens) == count), readings[0])
        if len(tokens) > MOST_STATES:
            refuse(f"The cell lists {len(tokens):,} states; the limit is {MOST_STATES:,}.", "Merge close values.")
        return tuple(map(self.numerals.number, tokens))

    def _states(self, *cells: str) -> tuple[tuple[Values, ...], Values]:
        by_column, problems = dict(zip(self._state_columns, cells, strict=True)), Problems()
        found: dict[str, Values] = {}
        for role, indices in reversed(self._lists):  # chances first: their number settles how to split the rest
            if not indices:
                found[role] = ()
                continue
            with problems.at(column=role):
                if role in self.layout.numbered:
                    filled = (by_column[index] for _, index in sorted(self.layout.numbered[role].items()))
                    found[role] = tuple(self.numerals.number(cell) for cell in filled if not is_blank(cell))
                else:
                    count = len(found.get("probabilities", ())) if "probabilities" in self.layout else 1
                    found[role] = self._cached_list(by_column[indices[0]], count or None)
        problems.raise_if_any()
        gaps = {
            tuple(number for number, index in sorted(numbered.items()) if not is_blank(by_column[index]))
            for numbered in self.layout.numbered.values()
        }
        if len({gap for gap in gaps if gap}) > 1:
            refuse("A numbered state is only partly filled in.", "Fill or empty all its cells.", column="probabilities")
        values = tuple(found[role] for role in self._value_roles)
        given = [role for role in CHANCE_ROLES if found[role]]
        if not given or given == ["probabilities"]:
            return values, found["probabilities"]
        down = {self._failure_chance(role, found[role], by_column) for role in given if role != "probabilities"}
        if "probabilities" in given or len(down) > 1 or len(values[0]) != 1:
            refuse("This goes with one capacity and no other probabilities.", "Keep one layout.", column=given[-1])
        failure = down.pop()
        return ((Decimal(0), *values[0]),), (failure, EXACT.subtract(1, failure))

    def _failure_chance(self, role: str, given: Values, by_column: dict[int, str]) -> Decimal:
        index, chance = self.layout.single[role], given[0]
        if split_unit(self.table.header[index])[1] in ("%", "pct", "percent") and "%" not in by_column[index]:
            if role == "reliability" and 0 < chance <= 1:
                refuse(f"{written(chance)} could be a share or a percentage.", "Add a % sign.", column=role)
            chance = chance.scaleb(-2, EXACT)
        if len(given) > 1 or not 0 <= chance <= 1:
            refuse(f"{quoted(by_column[index])} is not one probability.", "Write 90% as 0.9 or 90%.", column=role)
        return EXACT.subtract(1, chance) if role == "reliability" else chance

    def _rows(self) -> Iterator[Record]:
        for row, cells in self.table.rows:
            try:
                yield Record(row, cells, *self._cached_states(*[cells[index] for index in self._state_columns]))
            except InputError as error:
                self.problems.absorb(error, row)
                yield Record(row, cells, ((),), (), broken=True)
            if len(self.problems.found) > MOST_PROBLEMS:
                self.problems.raise_if_any()

    def gather(self, ends: Sequence[str] = ()) -> Iterator[Record]:
        """The records. A row joins an earlier one by its id, by its `ends`, or by having neither."""
        records: list[Record] = []
        by_id: dict[str, Record] = {}
        by_ends: dict[tuple[str, ...], Record] = {}
        whole = 100 if any(chance > 1 for record in self._sample() for chance in record.chances) else 1
        last = None
        for record in self._rows():
            id, place = self.text(record, "id"), tuple(self.text(record, role) for role in ends)
            if self.text(record, "kind").lower() in ("source", "sink"):
                records.append(record)
                continue
            first = by_id.get(id) if id else last if not any(place) else by_ends.get(place)
            if first and not id and any(place) and not self._lacks(first, record, whole):
                first = None
            if first:
                self._join(first, record)
            else:
                records.append(first := record)
                by_id[id] = by_ends[place] = record
            if record.is_one_state:
                first.total = EXACT.add(first.total, record.chances[0])
            last = first
        for record in records:
            if record.broken or not self._complete(record):
                # Its problem is noted. A stand-in state lets the row's other cells be checked too.
                record.values, record.chances = ((Decimal(1),),) * len(self._value_roles), (Decimal(1),)
            yield record

    def _sample(self) -> Iterator[Record]:
        """The first sound rows, to see whether probabilities are written as bare percentages."""
        for row, cells in self.table.rows[:50]:
            with Problems().at():
                yield Record(row, cells, *self._cached_states(*[cells[index] for index in self._state_columns]))

    def _lacks(self, first: Record, record: Record, whole: int) -> bool:
        """Whether a row without an id is a further state of `first`, and not a parallel arc."""
        time, known = self.text(record, "transit_time"), self.text(first, "transit_time")
        if not (first.is_one_state and record.is_one_state) or time not in ("", known):
            return False
        return abs(first.total + record.chances[0] - whole) <= abs(first.total - whole)

    def _join(self, first: Record, record: Record) -> None:
        if not (first.broken or record.broken or (first.is_one_state and record.is_one_state)):
            if id := self.text(record, "id"):
                cause = f"The id {quoted(id)} is already used in row {first.row}."
                self.problems.add(cause, "Give each row its own id.", row=record.row, column="id")
            else:
                cause = "The row names nothing, and is not a further state of the row above."
                column = "from" if "from" in self.layout else "id"
                self.problems.add(cause, "Complete or remove it.", row=record.row, column=column)
            return
        self.has_row_per_state, first.broken = True, first.broken or record.broken
        if not first.further:
            first.cells = first.cells.copy()
        first.further.append(record)
        for role, index in self.layout.single.items():
            cell, known = record.cells[index], first.cells[index]
            if index in self._state_columns or not cell or cell == known:
                continue
            if known and (role in TEXT_ROLES or self.number(record, role) != self.number(first, role)):
                cause = f"{quoted(cell)} contradicts {quoted(known)} in row {first.row}, which has the same id."
                self.problems.add(cause, "Correct it, or give the row its own id.", row=record.row, column=role)
            first.cells[index] = cell

    def _complete(self, record: Record) -> bool:
        if record.further:
            rows = [record, *record.further]
            record.values = tuple(tuple(v for row in rows for v in row.values[k]) for k in range(len(record.values)))
            record.chances = tuple(row.chances[0] for row in rows)
            for name, index in self.layout.extra.items():
                if len(texts := dict.fromkeys(row.cells[index] for row in rows if row.cells[index])) > 1:
                    self.warn(f"The states' different entries under {quoted(name)} were joined", record.row)
                record.cells[index] = "; ".join(texts)
        record.chances, adjustment = self._cached_chances(record.chances)
        if adjustment:
            self.warn(adjustment, record.row)
        if len(record.chances) == 1 and record.chances[0] < 1 and "reliability" not in self.layout:
            cause = f"The only state has probability {written(record.chances[0])}, so they do not add up to 1."
            remedy = "Add the other states. If this is the chance of being up, name the column reliability."
            self.problems.add(cause, remedy, row=record.row, column="probabilities")
            return False
        return True


def normalised_chances(chances: Values) -> tuple[Values, str]:
    if not chances or not all(chance.is_finite() and chance >= 0 for chance in chances):
        return chances, ""
    total, adjustment = sum(chances, Decimal(0)), ""
    if abs(total - 100) <= 100 * MOST_ROUNDING:
        chances, total = tuple(chance.scaleb(-2, EXACT) for chance in chances), total / 100
        adjustment = "Probabilities that add up to 100 were read as percentages"
    last_place = min(int(chance.normalize().as_tuple().exponent) for chance in chances)
    rounding = len(chances) * Decimal(5).scaleb(last_place - 1)
    miss = abs(total - 1)
    if miss > SUM_SLACK and len(chances) > 1 and (miss <= Decimal("0.001") or rounding > miss <= MOST_ROUNDING):
        return tuple(chance / total for chance in chances), "Probabilities that miss 1 by rounding were rescaled"
    return chances, adjustment
