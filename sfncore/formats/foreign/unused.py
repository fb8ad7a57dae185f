"""Columns that went unused, though their names say that they matter."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.uses import open_to, users_in
from sfncore.formats.tables.cells import is_blank
from sfncore.formats.tables.columns import NOTE, Vocabulary, split_unit, words_in
from sfncore.formats.tables.records import CHANCE_ROLES
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import DOUBTFUL_IN_NETWORK, DOUBTFUL_IN_PROJECT, NETWORK, PARTS, PROJECT
from sfncore.model.errors import quoted

# For each kind of table: the doubtful words, and the roles that are optional but easily misspelt.
_DOUBTS: dict[Vocabulary, tuple[Mapping[str, str], dict[str, Sequence[str]]]] = {
    NETWORK: (DOUBTFUL_IN_NETWORK, {"a chance of failure": CHANCE_ROLES}),
    PARTS: ({}, {"a chance of failure": CHANCE_ROLES}),
    PROJECT: (DOUBTFUL_IN_PROJECT, {"a cost": ["costs"]}),
}


def question_unused(
    table: Table, unused: Iterable[int], vocabulary: Vocabulary, assumptions: Assumptions, settled: Collection[str] = ()
) -> None:
    """Make it a guess that such columns can be ignored. Those named in `settled` are known to be harmless."""
    doubtful, optional = _DOUBTS[vocabulary]
    roles = {found[0] for name in table.header if (found := vocabulary.role(name))}
    suspects = []
    for index in unused:
        name = table.header[index]
        if name.startswith(NOTE) or name in settled or _says_nothing(table, index):
            continue
        words = words_in(name)
        meanings = [doubtful[word] for word in (*words, *map("".join, pairwise(words))) if word in doubtful]
        meanings += [
            what for what, own in optional.items() if roles.isdisjoint(own) and vocabulary.resembles(name, own)
        ]
        suspects += [f"{quoted(name)} may give {meaning}" for meaning in meanings[:1]]
    if suspects:
        doubt = f"Not used, though {', and '.join(suspects[:5])}. To use a column, rename or assign it."
        assumptions.choose("unused_columns", "ignore", "What to do with such a column", ("ignore",), doubt=doubt)


def _says_nothing(table: Table, index: int) -> bool:
    cells = set(table.column(index))
    if split_unit(table.header[index])[0] in ("alloweduse", "mode"):
        return all(open_to("motor", users_in(cell)) for cell in cells)
    return all(map(is_blank, cells))
