"""From a CSV file or a workbook to a header and rows of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, TypedDict

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import Stored, Uncomputed, protect, unprotect
from sfncore.formats.tables.files import MOST_BYTES, File, decode
from sfncore.formats.tables.unreadable import refuse_if_unreadable
from sfncore.model.bulk import in_bulk
from sfncore.model.errors import Problems, listed, quoted, refuse, rows_named

if TYPE_CHECKING:
    from sfncore.formats.tables.workbook import Sheet

Row = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells."""

Recogniser = Callable[[Sequence[str]], int]
"""How many cells of a row are column names that the reader knows."""

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 2_000_000, 5_000, 30_000_000
HEADER_SEARCH = 60
DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


class TableOptions(TypedDict, total=False):
    """Keyword arguments that settle what a table leaves open."""

    columns: Mapping[str, str] | None  # header → role
    encoding: str | None
    decimal: str | None  # "." or ","
    assume: Mapping[str, str] | None  # see `Assumption`


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]
    delimiter: str = ","
    decimal_mark: str | None = None  # None: work it out from the numbers
    description: str = "A table"
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # how it was understood

    @classmethod
    def of(cls, header: Iterable[str], rows: Iterable[Sequence[str]], first_row: int = 2) -> "Table":
        """A table that the program wrote, and so with decimal points."""
        return cls(list(header), list(enumerate(map(list, rows), first_row)), decimal_mark=".")

    def column(self, index: int) -> Iterator[str]:
        return (cells[index] for _, cells in self.rows)

    def warned(self, warning: str) -> "Table":
        return replace(self, warnings=(*self.warnings, warning))

    def noted(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def without_columns(self, dropped: Iterable[int]) -> "Table":
        kept = sorted(set(range(len(self.header))) - set(dropped))
        rows = [(row, [cells[index] for index in kept]) for row, cells in self.rows]
        return replace(self, header=[self.header[index] for index in kept], rows=rows)

    def to_csv(self) -> bytes:
        """UTF-8, with the mark that Excel needs if there is anything beyond ASCII."""
        stream = io.StringIO()
        rows = (self.header, *(cells for _, cells in self.rows))
        csv.writer(stream).writerows([protect(cell) for cell in cells] for cells in rows)
        text = stream.getvalue()
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")


@in_bulk()
def read_table(file: File, recognise: Recogniser, options: TableOptions, assumptions: Assumptions) -> Table:
    refuse_if_unreadable(file)
    if file.data.startswith(b"PK\x03\x04"):
        return replace(_from_workbook(file.data, recognise, assumptions), decimal_mark=options.get("decimal"))
    text, warnings = decode(file.data, options.get("encoding"))
    if text.count("\n") > 2 * MOST_ROWS or max(map(text.count, DELIMITERS)) > MOST_CELLS:
        _refuse_size()
    if declared := re.match(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda mark: _fitness(list(_start(text, mark)), recognise))
    header, rows = _shape(_parse(text, delimiter), recognise)
    description = f"A table separated by {DELIMITERS.get(delimiter, quoted(delimiter))}"
    return Table(header, rows, delimiter, options.get("decimal"), description, tuple(warnings))


def _refuse_size() -> None:
    limits = f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells"
    refuse(f"The table has more than {limits}.", "Remove what is not needed.")


def _start(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line for line in io.StringIO(text[:300_000], newline=None) if line.strip())
    for line in islice(lines, HEADER_SEARCH):
        yield next(csv.reader([line[:100_000].rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])


def _parse(text: str, delimiter: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
    # The extra row shows whether an open quotation mark swallowed the rest of the file.
    reader = csv.reader(io.StringIO(text + "\n\0", newline=""), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells and cells[-1].endswith("\0"):
                if cells != ["\0"]:
                    refuse("A quotation mark is opened and never closed.", "Close or remove it.", row=number)
                return
            yield number, cells
    except csv.Error as error:
        refuse(f"The row cannot be split into cells: {error}.", "Check its quotation marks.", row=number + 1)


def _fitness(rows: list[list[str]], recognise: Recogniser) -> tuple[int, int]:
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max(map(recognise, rows), default=0), max(widths.values(), default=0)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for number, raw in rows:
        if len(raw) > MOST_COLUMNS or number > MOST_ROWS:
            _refuse_size()
        cells = [cell if isinstance(cell, Stored | Uncomputed) else unprotect(cell.strip()) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (len(cells) == 1 and cells[0].startswith("#")):
            yield number, cells


def _shape(raw: Iterable[Row], recognise: Recogniser) -> tuple[list[str], list[Row]]:
    """Find the header, and drop what only dresses the table: titles, empty rows and columns, an index."""
    rows = list(_filled(raw))
    if not rows:
        refuse("The file is empty.", "Start from the template or an example.")
    start = [cells for _, cells in rows[:HEADER_SEARCH]]
    scores = [recognise(cells) for cells in start]
    if max(scores) >= 2:
        at = next(index for index, score in enumerate(scores) if score >= max(2, max(scores) - 1))
    else:
        widest = max(map(len, start))
        at = next(
            index for index, cells in enumerate(start) if sum(map(bool, cells)) * 2 > widest or index == len(start) - 1
        )
    header, body = rows[at][1], [row for row in rows[at + 1 :] if row[1] != rows[at][1]]
    if len(header) * len(body) > MOST_CELLS:
        _refuse_size()
    problems = Problems()
    for number, cells in body:
        if len(cells) > len(header):
            cause = f"The row has {len(cells)} cells, but the header names {len(header)}."
            problems.add(cause, "Name the column, or put quotes around a cell that holds the separator.", row=number)
        cells += [""] * (len(header) - len(cells))
    problems.raise_if_any()
    kept = [index for index, name in enumerate(header) if not _is_dressing(name, index, header, body)]
    if len(kept) < len(header):
        body = [(number, picked) for number, cells in body if any(picked := [cells[index] for index in kept])]
    return [header[index] or f"column {index + 1}" for index in kept], body


def _is_dressing(name: str, index: int, header: list[str], body: list[Row]) -> bool:
    if name and not re.fullmatch(r"Unnamed: \d+(\.\d+)?", name):
        return False
    filled = [cells[index] for _, cells in body if cells[index]]
    is_index = index < 2 and all(map(str.isdigit, filled)) and len(set(filled)) == len(body)
    return not filled or (is_index and set(filled).isdisjoint(header))  # a matrix has its row names in its header


def _sheets(data: bytes) -> "dict[str, Sheet]":
    from sfncore.formats.tables.workbook import read_sheets

    return {name: sheet for name, sheet in read_sheets(data, MOST_CELLS).items() if sheet.rows}


def further_sheet(file: File, is_header: Callable[[Sequence[str]], bool], options: TableOptions) -> Table | None:
    """The first sheet with such a header, if the file is a workbook."""
    if not file.data.startswith(b"PK\x03\x04") or b"sheet2.xml" not in file.data:
        return None
    for name, sheet in _sheets(file.data).items():
        if any(is_header(cells) for _, cells in sheet.rows[:HEADER_SEARCH]):
            header, rows = _shape(sheet.rows, lambda cells: 2 * is_header(cells))
            _refuse_uncomputed(rows)
            return Table(header, rows, ",", options.get("decimal"), f"The sheet {quoted(name)}")
    return None


def _from_workbook(data: bytes, recognise: Recogniser, assumptions: Assumptions) -> Table:
    sheets = _sheets(data)
    if not sheets:
        refuse("The workbook is empty.", "Start from the template or an example.")
    scores = {name: max(recognise(cells) for _, cells in sheet.rows[:HEADER_SEARCH]) for name, sheet in sheets.items()}
    name = max(scores, key=scores.__getitem__)
    if len(sheets) > 1:
        rivals = [other for other in sheets if other != name and scores[other] >= max(2, scores[name] - 1)]
        doubt = f"The sheet {listed(rivals)} could be the table too." * bool(rivals)
        name = assumptions.choose("sheet", name, "The sheet that is read", tuple(sheets), read=True, doubt=doubt)
    header, rows = _shape(sheets[name].rows, recognise)
    if hidden := [number for number, _ in rows if number in sheets[name].hidden]:
        doubt = f"The sheet hides or filters out {rows_named(hidden)}."
        if not assumptions.holds("hidden_rows", True, "Hidden rows count", doubt=doubt):
            rows = [row for row in rows if row[0] not in sheets[name].hidden]
    _refuse_uncomputed(rows)
    return Table(header, rows, ",", None, f"The sheet {quoted(name)}")


def _refuse_uncomputed(rows: list[Row]) -> None:
    for number, cells in rows:
        for cell in cells:
            if isinstance(cell, Uncomputed):
                remedy = "Open the workbook in a spreadsheet, recalculate it and save it, or paste the values."
                refuse("A formula has no saved result.", remedy, row=number, column=cell.strip("=0123456789"))
