"""Keep a file as it was uploaded, so that it can be read again differently."""

from collections.abc import Mapping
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
    """An upload holds the files that were given together, how to read them, and what came of the last reading.

    Attributes
    ----------
    kind
        A kind of document, "places" or "zone".
    files
        The main file, and any companions such as a file of nodes.
    options
        How the files are to be read.
    read_with
        The options that last succeeded, or None if no reading has.
    assumptions
        What the reader had to assume, which the user can change.
    account
        For a file that becomes no document: what it did, and then the warnings.
    error
        Why the last reading failed, if it did.
    table
        The rows as they were read, if the file is a table with problems.
    likely_kinds
        If the last reading failed, the kinds of upload that the file looks like.
    replaced
        For files that have never been read, the upload that was in use before them.
    """

    kind: str
    files: tuple[File, ...]
    options: ReadOptions = field(default_factory=lambda: ReadOptions())
    read_with: ReadOptions | None = None
    assumptions: tuple[Assumption, ...] = ()
    account: tuple[str, ...] = ()
    error: InputError | None = None
    table: Table | None = None
    likely_kinds: tuple[str, ...] = ()
    replaced: "Upload | None" = None

    @property
    def is_map(self) -> bool:
        """Return whether one of the files is in a map format."""
        return any(format_of(file) in MAP_FORMATS for file in self.files)

    @property
    def column_roles(self) -> Mapping[str, str]:
        """Return the roles that the user has given to columns, by header."""
        return self.options.get("columns") or {}

    def assuming(self, chosen: dict[str, str]) -> Self:
        """Return a copy that is to be read with these `chosen` values of assumptions, by name."""
        chosen_earlier = self.options.get("assume") or {}
        return replace(self, options=self.options | {"assume": {**chosen_earlier, **chosen}})

    def with_guesses_confirmed(self) -> Self:
        """Return a copy in which every guess counts as the user's choice."""
        guessed = {assumption.name: assumption.value for assumption in self.assumptions if assumption.grade == "guess"}
        assumptions = tuple(
            replace(assumption, grade="chosen") if assumption.name in guessed else assumption
            for assumption in self.assumptions
        )
        return replace(self.assuming(guessed), assumptions=assumptions)
