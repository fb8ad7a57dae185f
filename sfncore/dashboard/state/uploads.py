"""A file as it was uploaded, kept so that it can be read again differently."""

from dataclasses import dataclass, field, replace
from typing import Self

from sfncore.formats.assumptions import Assumption
from sfncore.formats.detection import MAP_FORMATS, format_of
from sfncore.formats.reading import ReadOptions
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table
from sfncore.model.errors import InputError


@dataclass(frozen=True, eq=False)
class Upload:
    kind: str
    files: tuple[File, ...]
    options: ReadOptions = field(default_factory=lambda: ReadOptions())
    read_with: ReadOptions | None = None  # the options that last succeeded
    assumptions: tuple[Assumption, ...] = ()
    account: tuple[str, ...] = ()  # for a file that becomes no document: what it did, then the warnings
    error: InputError | None = None
    table: Table | None = None  # as read, if the file is a table with problems

    @property
    def is_map(self) -> bool:
        return any(format_of(file) in MAP_FORMATS for file in self.files)

    def assuming(self, chosen: dict[str, str]) -> Self:
        return replace(self, options=self.options | {"assume": {**(self.options.get("assume") or {}), **chosen}})

    def with_guesses_confirmed(self) -> Self:
        guessed = {own.name: own.value for own in self.assumptions if own.grade == "guess"}
        assumptions = tuple(replace(own, grade="chosen") if own.name in guessed else own for own in self.assumptions)
        return replace(self.assuming(guessed), assumptions=assumptions)
