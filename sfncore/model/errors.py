"""The one error type for bad input."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NoReturn

MOST_PROBLEMS_PRINTED = 50


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `row` counts from 1, as a spreadsheet does."""

    cause: str
    remedy: str
    row: int | None = None
    column: str | None = None
    table: str | None = None
    """Which one, if it is not the main one."""

    def __str__(self) -> str:
        place = [f"in {self.table}"] if self.table else []
        place += [f"row {self.row}"] if self.row is not None else []
        place += [f"column {self.column}"] if self.column else []
        where = ", ".join(place)
        return (f"{where[0].upper()}{where[1:]}: " if where else "") + f"{self.cause} {self.remedy}"


class InputError(ValueError):
    """Input that cannot be used. `problems` lists everything found wrong with it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_PRINTED]]
        if (more := len(self.problems) - len(lines)) > 0:
            lines.append(f"And {more:,} more problems.")
        return "\n".join(lines)


def refuse(cause: str, remedy: str, *, row: int | None = None, column: str | None = None) -> NoReturn:
    raise InputError([Problem(cause, remedy, row, column)])


@contextmanager
def problems_in(table: str) -> Iterator[None]:
    """Say which of several tables an `InputError` from the block is about."""
    try:
        yield
    except InputError as error:
        raise InputError(replace(problem, table=table) for problem in error.problems) from None


def quoted(text: object) -> str:
    """A user's text inside a message, cut short if it is long."""
    shown = str(text)
    return f"“{shown if len(shown) <= 60 else shown[:57] + '…'}”"


def listed(names: Iterable[object], most: int = 6) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def rows_named(rows: Sequence[int], most: int = 5) -> str:
    more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:most]))}{more}"


class Problems:
    """Collects problems, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, cause: str, remedy: str, *, row: int | None = None, column: str | None = None) -> None:
        self.found.append(Problem(cause, remedy, row, column))

    def absorb(self, error: InputError, row: int | None = None, column: str | None = None) -> None:
        self.found += [replace(p, row=p.row or row, column=p.column or column) for p in error.problems]

    @contextmanager
    def at(self, row: int | None = None, column: str | None = None) -> Iterator[None]:
        """Record an `InputError` raised in the block under this row and column, and carry on."""
        try:
            yield
        except InputError as error:
            self.absorb(error, row, column)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(sorted(dict.fromkeys(self.found), key=lambda problem: problem.row or 0))
