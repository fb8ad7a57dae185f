"""Between hazards and their table."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache

from sfncore.formats.native.network import numbers_cell
from sfncore.formats.tables.cells import Numerals, is_blank, is_number, list_readings
from sfncore.formats.tables.columns import Layout, split_unit
from sfncore.formats.tables.records import MOST_PROBLEMS, normalised_chances
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import HAZARDS, NETWORK, SHARE_WORDS
from sfncore.model.bulk import in_bulk
from sfncore.model.errors import InputError, Problems, listed, quoted, refuse, rows_named
from sfncore.model.hazards import Hazard, Level, check_size, checked_shares, loosely
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.states import States, least_of

HEADER = ("hazard", "level", "chance", "component", "share", "probabilities")
RARITY = ("chance", "return_period", "exceedance")
MOST_SUGGESTED = 5
ONE_IN = r"1\s*(?:in|[:/])\s*"
Values = tuple[Decimal, ...]


@dataclass
class _Level:
    row: int
    chance: Fraction | None = None
    chance_row: int = 0
    is_or_worse: bool = False  # whether the chance is that of reaching or passing it
    strikes: dict[str, list[tuple[int, Values, Values]]] = field(default_factory=dict)  # by id: row, shares, chances


class _Cells:
    """Reads the numbers of one table."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._units = {role: split_unit(table.header[index])[1] for role, index in layout.single.items()}
        numeric = (index for role in (*RARITY, "share", "probabilities") for index in layout.indices(role))
        self._numerals = Numerals(
            {c for index in numeric for c in table.column(index)}, table.decimal_mark, table.delimiter
        )
        self.rarity, self.states = cache(self._rarity), cache(self._states)

    def _number(self, token: str, role: str) -> Decimal:
        if not (number := self._numerals.number(token)).is_finite() or number < 0:
            refuse(f"{quoted(token)} is out of range.", "Give a number of zero or more.")
        return number / 100 if self._units.get(role) in ("%", "pct", "percent") and "%" not in token else number

    def _rarity(self, role: str, cell: str) -> Fraction:
        if role == "return_period":
            years = re.sub(rf"(?i)^({ONE_IN}|RP\s*)|[-\s]*(years?|yrs?|y)$", "", cell)
            if (period := self._number(years, role)) < 1:
                refuse(
                    f"The return period {quoted(cell)} is below 1.", "Give years, as in 100; or use a chance column."
                )
            return 1 / Fraction(period)
        if re.match(ONE_IN, cell):
            return self._rarity("return_period", cell)
        if (chance := Fraction(self._number(cell, role))) > 1:
            refuse(f"The chance {quoted(cell)} is above 1.", "Write 4% as 0.04 or 4%. Years go under return_period.")
        return chance

    def _states(self, shares: str, chances: str) -> tuple[Values, Values]:
        problems, found = Problems(), dict[str, Values]()
        for role, cell in (("probabilities", chances), ("share", SHARE_WORDS.get(shares.lower(), shares))):
            readings = list_readings(cell)
            count = len(found.get("probabilities", ())) or (1 if role == "share" else None)
            with problems.at(column=role):
                tokens = next((own for own in readings if len(own) == count), readings[0])
                found[role] = tuple(self._number(token, role) for token in tokens)
        problems.raise_if_any()
        return found["share"] or (Decimal(0),), found["probabilities"]


class _Components:
    """Finds the network's components by what a cell says."""

    def __init__(self, network: Network) -> None:
        self._network, self._ids, self._suggested = network, {c.id for c in network.components}, 0

    @staticmethod
    def _key(name: str) -> str:
        return re.sub(r"[\s_]+", " ", name).strip().casefold().removesuffix(".0")

    @cached_property
    def _alike(self) -> dict[str, set[str]]:
        alike: dict[str, set[str]] = {}
        for component in self._network.components:
            for name in (component.id, *[component.tail] * (component.kind == "node")):
                alike.setdefault(self._key(name), set()).add(component.id)
        return alike

    @cached_property
    def _suggestions(self) -> set[str]:
        known = set(map(self._network.names.street, self._ids))
        return known if len(known) < 5_000 else set()

    def _one(self, name: str) -> str | None:
        if name in self._ids:
            return name
        return min(found) if len(found := self._alike.get(self._key(name), ())) == 1 else None

    def _all(self, name: str) -> list[str]:
        return [found] if (found := self._one(name)) else list(self._network.names.components_called(name))

    def named(self, cell: str) -> list[str]:
        if whole := self._all(cell):
            return whole
        names = [name.strip() for name in re.split(r"[;,|\n]", cell) if name.strip()]
        if names and all(found := list(map(self._all, names))):
            return [id for ids in found for id in ids]
        unknown = next((name for name in names if not self._all(name)), cell)
        remedy = "Use an id from the network's id column, or a street's name."
        if unknown in self._network.node_numbers:
            remedy = "It is a node: give it a row of kind node in the network, or strike the roads that meet there."
        elif self._suggested < MOST_SUGGESTED:  # each search reads every id
            self._suggested += 1
            close = difflib.get_close_matches(unknown[:100], self._suggestions, 1)
            remedy = f"Did you mean {quoted(close[0])}?" if close else remedy
        refuse(f"The network has no component {quoted(unknown)}.", remedy, column="component")


def is_hazards_header(cells: Sequence[str]) -> bool:
    def has(*roles: str) -> bool:
        return any(HAZARDS.find(cells[:100], role, {}) for role in roles)

    return has("hazard", "return_period") and has("component") and not NETWORK.find(cells[:100], "to", {})


def recognise_hazards(cells: Sequence[str]) -> int:
    return HAZARDS.recognise(cells) + 3 * is_hazards_header(cells)


def _layout(header: Sequence[str], assigned: Mapping[str, str]) -> Layout:
    """A lone column of probability is the level's chance, and not that of the shares."""
    if not any(HAZARDS.find(header, role, assigned) for role in RARITY):
        lone = [
            header[at]
            for at in HAZARDS.find(header, "probabilities", assigned)
            if header[at].lower() != "probabilities"
        ]
        if not lone:
            remedy = "Add a column chance, as in 0.01, or return_period, as in 100."
            HAZARDS.layout(header, assigned)
            refuse("No column says how likely each hazard is.", remedy, column="chance")
        assigned = {lone[0]: "chance", **assigned}
    return HAZARDS.layout(header, assigned)


@in_bulk()
def parse_hazards(
    table: Table, network: Network, columns: Mapping[str, str] | None = None
) -> tuple[tuple[Hazard, ...], list[str]]:
    """The hazards and the warnings. A row that names no hazard continues the one above."""
    check_size(0, len(table.rows))
    layout = _layout(table.header, columns or {})
    numbers, components, problems = _Cells(table, layout), _Components(network), Problems()
    found: dict[str, dict[str, _Level]] = {}
    hazard, name = "Hazard" * ("hazard" not in layout), ""
    spellings: dict[tuple[str, ...], str] = {}  # the first of each name
    for row, cells in table.rows:
        cell = {role: cells[index] for role, index in layout.single.items()}
        if not cell["component"] and loosely(cells[0]) in ("total", "sum"):
            continue
        stated = [role for role in RARITY if not is_blank(cell.get(role, ""))]
        try:
            chance = _chance(cell, stated, numbers)
            period = f"{float(1 / chance):.6g}-year" if chance and stated[0] != "chance" else ""
            hazard, name = cell.get("hazard") or hazard, cell.get("level") or period or name * (not cell.get("hazard"))
            if not hazard:
                refuse("The row names no hazard.", "Fill in a name, such as Flood.", column="hazard")
            hazard = spellings.setdefault((loosely(hazard),), hazard)
            name = spellings.setdefault((hazard, loosely(name)), name)
            level = found.setdefault(hazard, {}).setdefault(name, _Level(row))
            _note_chance(level, chance, stated, row)
            states = numbers.states(cell.get("share", ""), cell.get("probabilities", ""))
            for id in components.named(cell["component"]) if cell["component"] else ():
                level.strikes.setdefault(id, []).append((row, *states))
        except InputError as error:
            problems.absorb(error, row)
            if len(problems.found) > MOST_PROBLEMS:
                break
    check_size(sum(map(len, found.values())), 0)
    warnings = list(table.warnings) + _doubts(found, layout)
    hazards = [_hazard(own, levels, problems) for own, levels in found.items()]
    problems.raise_if_any()
    return tuple(filter(None, hazards)), warnings


def _chance(cell: Mapping[str, str], stated: Sequence[str], numbers: _Cells) -> Fraction | None:
    problems = Problems()
    for role in stated[:1]:
        with problems.at(column=role):
            return numbers.rarity(role, cell[role])
    problems.raise_if_any()
    return None


def _note_chance(level: _Level, chance: Fraction | None, stated: Sequence[str], row: int) -> None:
    if chance is None:
        return
    if level.chance is None:
        level.chance, level.chance_row, level.is_or_worse = chance, row, stated[0] != "chance"
    elif chance != level.chance:
        earlier = f"{float(level.chance):.6g} in row {level.chance_row}"
        cause = f"The level has two chances: {float(chance):.6g} here, and {earlier}."
        refuse(cause, "Correct one, or name two levels in a level column.", column=stated[0])


def _hazard(name: str, levels: Mapping[str, _Level], problems: Problems) -> Hazard | None:
    """A level that is reached or passed with some chance has that chance, less that of the next rarer level."""
    passed = sorted(level.chance or Fraction(0) for level in levels.values() if level.is_or_worse)
    made, known = [], len(problems.found)
    for own, level in levels.items():
        with problems.at(level.chance_row or level.row):
            if level.chance is None and not known:
                refuse(f"{quoted(f'{name} {own}'.strip())} has no chance.", "Give it one.", column="chance")
            if passed and not level.is_or_worse and level.chance is not None:
                refuse(
                    f"{quoted(name)} has both chances and return periods.",
                    "Use one for all its levels.",
                    column="chance",
                )
            if passed.count(chance := level.chance or Fraction(0)) > 1:
                refuse(
                    f"Two levels of {quoted(name)} have the same return period.", "Merge them.", column="return_period"
                )
            rarer = max((other for other in passed if other < chance), default=0)
            made.append(
                Level(own, float(chance - rarer), {id: _shares(rows, problems) for id, rows in level.strikes.items()})
            )
    with problems.at(max(level.chance_row or level.row for level in levels.values())):
        return Hazard(name, made)
    return None


def _shares(rows: Sequence[tuple[int, Values, Values]], problems: Problems) -> States:
    """Several rows for one component are its states, one in each; or else strikes, of which the worst counts."""
    if len(rows) > 1 and all(len(shares) == len(chances) == 1 and chances[0] != 1 for _, shares, chances in rows):
        rows = [(rows[0][0], tuple(own[1][0] for own in rows), tuple(own[2][0] for own in rows))]
    strikes = []
    for row, shares, chances in rows:
        try:
            strikes.append(_checked(shares, chances))
        except InputError as error:
            problems.absorb(error, row, "probabilities")
    return least_of(strikes) if len(strikes) > 1 else strikes[0] if strikes else checked_shares((0,))


@lru_cache(maxsize=1024)
def _checked(shares: Values, chances: Values) -> States:
    if len(shares) == len(chances) == 1 and chances[0] < 1:  # otherwise it is not struck
        shares, chances = (*shares, Decimal(1)), (*chances, 1 - chances[0])
    return checked_shares(shares, normalised_chances(chances)[0])


def _doubts(found: Mapping[str, Mapping[str, _Level]], layout: Layout) -> list[str]:
    strikes = [rows for levels in found.values() for level in levels.values() for rows in level.strikes.values()]
    twice = [rows[1][0] for rows in strikes if len(rows) > 1 and len(rows[1][2]) != 1]
    partial = [rows[0][0] for rows in strikes if len(rows) == len(rows[0][2]) == 1 and rows[0][2][0] < 1]
    unused = f"The hazards' column {listed(layout.extra)} was not used."
    idle = [level.row for levels in found.values() for level in levels.values() if not level.strikes]
    return [
        *[unused + " With no share column, a level closes all that it lists." * ("share" not in layout)]
        * bool(layout.extra),
        *[f"A level lists a component twice, and the worse strike counts ({rows_named(twice)})."] * bool(twice),
        *[f"With one probability below 1, the component is otherwise not struck ({rows_named(partial)})."]
        * bool(partial),
        *[f"A level strikes nothing ({rows_named(idle)})."] * bool(idle),
        *["The table of hazards has no rows."] * (not found),
    ]


@in_bulk()
def hazards_to_table(hazards: Iterable[Hazard]) -> Table:
    """The table that `parse_hazards` reads back as the same hazards, but for those that are ruled out."""
    cells = cache(lambda states: list(map(numbers_cell, states)))
    rows = []
    for hazard in hazards:
        for level in hazard.levels:
            start = [hazard.name, level.name, written(level.chance)]
            rows += [[*start, id, *cells(own)] for id, own in level.strikes.items()] or [[*start, "", "", ""]]
    return Table.of(HEADER, rows)


def level_cells(hazard: str, level: str, chance: str, return_period: str) -> dict[str, str]:
    """By role, for `with_level`."""
    if not hazard.strip():
        refuse("The hazard has no name.", "Give it one, such as Flood.")
    chance, years = chance.strip(), return_period.strip()
    name = level.strip() or (f"{years}-year" if is_number(years) else years)
    cells = {"chance": chance, "return_period": years, "share": "0"}
    return {"hazard": hazard.strip(), "level": name} | {role: text for role, text in cells.items() if text}


def with_level(
    table: Table, level: Mapping[str, str], ids: Sequence[str], network: Network, *, adds: bool = False
) -> Table:
    """The table with a row for each id, which has the cells of `level`, by role. Other rows and columns stay.

    These rows replace those of the same hazard and level or, if it `adds` to that level, those of the same ids.
    """
    columns, header = dict(_layout(table.header, {}).single), list(table.header)
    for role in (role for role in HEADER[:2] + tuple(level) if role not in columns and level.get(role)):
        columns[role], header = len(header), [*header, role]
    rows, replaced, names = [], set(ids), ("Hazard" * (not HAZARDS.find(table.header, "hazard", {})), "")
    for _, own in (row for row in table.rows if any(row[1])):
        cells = own + [""] * (len(header) - len(own))
        hazard, name = (cells[columns[role]] if role in columns else "" for role in HEADER[:2])
        names = hazard or names[0], name or names[1] * (not hazard)
        for role, text in zip(HEADER[:2], names, strict=True):  # so that no row depends on one that is removed
            if role in columns:
                cells[columns[role]] = text
        is_same = tuple(map(loosely, names)) == (loosely(level["hazard"]), loosely(level.get("level", "")))
        if not is_same or (adds and cells[columns["component"]] not in replaced):
            rows.append(cells)
        elif adds:  # its row may be the one that states the chance
            level = {role: cells[columns[role]] for role in RARITY if role in columns} | {**level}
    for id in ids or [""]:
        given = {columns[role]: text for role, text in {**level, "component": id}.items() if text}
        rows.append([given.get(at, "") for at in range(len(header))])
    changed = replace(table, header=header, rows=list(enumerate(rows, 1)), warnings=())
    parse_hazards(changed, network)
    return changed
