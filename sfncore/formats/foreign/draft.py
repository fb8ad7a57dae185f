"""A network table under construction, with what had to be assumed and what had to be left out."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache

from sfncore.formats.tables.cells import is_number, plain_number
from sfncore.formats.tables.table import Row, Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.network import MOST_ARCS
from sfncore.model.numbers import to_decimal, written

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
METRES = {"meter": Decimal(1), "kilometer": Decimal(1000), "foot": Decimal("0.3048"), "mile": Decimal("1609.344")}
METRES_AN_HOUR = {"kph": METRES["kilometer"], "mph": METRES["mile"], "m/s": Decimal(3600)}
YES_NO = ("yes", "no")
_SPELLINGS = {
    "second": "s sec secs seconds",
    "minute": "min mins minutes",
    "hour": "h hr hrs hours",
    "day": "d days",
    "meter": "m metre meters metres",
    "kilometer": "km kilometre kilometers kilometres",
    "foot": "ft feet",
    "mile": "mi miles",
    "kph": "km/h kmh kmph km/hr",
    "mph": "mi/h",
}
UNIT_NAMES = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in (unit, *spellings.split())}
SIX_DIGITS = Context(prec=6)


@dataclass(frozen=True)
class Assumption:
    """Something that the file does not settle. Pass `{name: value}` as `assume` to change it."""

    name: str
    value: str
    meaning: str
    choices: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.meaning}: {self.value or 'none'} (--assume {self.name}=…)."


class Assumptions:
    def __init__(self, chosen: Mapping[str, str]) -> None:
        self.made: dict[str, Assumption] = {}
        self._chosen = chosen

    def choose(self, name: str, default: str, meaning: str, choices: tuple[str, ...] = ()) -> str:
        value = str(self._chosen.get(name, default)).strip()
        if choices and value not in choices:
            value = UNIT_NAMES.get(value.lower(), value.lower())
            if value not in choices:
                refuse(f"{name} cannot be {quoted(value)}.", f"Choose one of {listed(choices, 20)}.")
        self.made[name] = Assumption(name, value, meaning, choices)
        return value

    def number(self, name: str, default: str, meaning: str) -> Decimal | None:
        value = self.choose(name, default, meaning)
        return to_decimal(value, name.replace("_", " "), unlimited=True) if value else None

    def per_minute(self) -> Decimal:
        """What to multiply a road's capacity by, so that it is per minute, like the times."""
        period = self.choose("capacity_per", "hour", "The file's capacities are per", tuple(SECONDS))
        return Decimal(60) / SECONDS[period]

    def check_all_used(self) -> None:
        if unused := [name for name in self._chosen if name not in self.made]:
            remedy = f"It assumes {listed(self.made, 20)}." if self.made else "It needs no assumptions."
            refuse(f"Reading this file does not involve {listed(unused)}.", remedy)


@lru_cache(maxsize=4096)
def number_in(text: str) -> Decimal | None:
    """The number that a machine-written field holds, if it holds one of zero or more."""
    number = plain_number(text) if is_number(text) else None
    return number if number is not None and number >= 0 else None


def converted(value: Decimal, factor: Decimal) -> Decimal:
    """A conversion such as ÷ 60 has no end, so it is rounded to six digits."""
    return value if factor == 1 else SIX_DIGITS.multiply(value, factor)


class Draft:
    def __init__(self, description: str, time_unit: str = "") -> None:
        self.description, self.time_unit = description, time_unit
        self.warnings: list[str] = []
        self.aliases: dict[str, str] = {}  # other names by which the user may choose a source or sink
        self._rows: list[tuple[int, dict[str, str]]] = []
        self._ids: set[str] = set()
        self._nodes: set[str] = set()
        self._left_out: dict[str, list[str]] = {}
        self._closed: list[str] = []

    def add(self, row: int, id: str, cells: dict[str, str], extra: Mapping[str, str] | None = None) -> None:
        if len(self._rows) > 3 * MOST_ARCS:
            refuse(f"The file has more than {MOST_ARCS:,} links.", "Use a part of the network.")
        while id and id in self._ids:
            id = f"{id} ({len(self._rows) + 1})"
        self._ids.add(id)
        notes = {_header_for(name): text for name, text in (extra or {}).items() if text}
        self._rows.append((row, {"id": id, **cells, **notes}))

    def link(
        self,
        row: int,
        id: str,
        ends: tuple[str, str],
        capacity: Decimal | str,
        time: Decimal | None = None,
        *,
        two_way: bool = False,
        more: Mapping[str, str] | None = None,
        extra: Mapping[str, str] | None = None,
    ) -> None:
        self._nodes.update(ends)
        if capacity == 0:
            self._closed.append(id)
        cells = {"kind": "link" if two_way else "arc", "from": ends[0], "to": ends[1], **(more or {})}
        cells["transit_time"] = "" if time is None else written(time)
        cells["capacities"] = capacity if isinstance(capacity, str) else written(capacity)
        self.add(row, id, cells, extra)

    def node(self, name: str, cells: Mapping[str, str], extra: Mapping[str, str] | None = None) -> None:
        """Details of a node. Call it after the links: a node that none of them touches is skipped."""
        if name in self._nodes and any(cells.values()):
            self.add(len(self._rows) + 1, f"node {name}", {"kind": "node", "from": name, **cells}, extra)

    def leave_out(self, link: str, reason: str) -> None:
        self._left_out.setdefault(reason, []).append(link)

    def table(self) -> Table:
        warnings = [
            f"{len(links):,} link{' was' if len(links) == 1 else 's were'} left out for {reason}: {listed(links)}."
            for reason, links in self._left_out.items()
        ]
        if not self._nodes:
            refuse(" ".join(["The file has no usable link.", *warnings]), "Check the file and the assumptions.")
        if self._closed:
            warnings.append(f"Kept, but with a capacity of 0 ({len(self._closed):,}): {listed(self._closed)}.")
        header = list(dict.fromkeys(name for _, cells in self._rows for name in cells))
        if len(header) > 200:
            refuse("The file has more than 200 different attributes.", "Remove those that are not needed.")
        rows: list[Row] = [(row, [cells.get(name, "") for name in header]) for row, cells in self._rows]
        return Table(header, rows, ",", ".", self.description, (*self.warnings, *warnings))


_header_for = lru_cache(maxsize=1024)(NETWORK.header_for_extra)
