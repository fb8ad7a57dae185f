"""The cells of an .xlsx workbook, as text."""

import io
import posixpath
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import openpyxl
from defusedxml.ElementTree import fromstring
from openpyxl.utils import column_index_from_string

from sfncore.formats.tables.cells import Stored, Uncomputed
from sfncore.formats.tables.files import MOST_UNPACKED
from sfncore.model.errors import InputError, quoted, refuse
from sfncore.model.numbers import written

# What openpyxl does not report when it streams a sheet.
_FORMULA = re.compile(r"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?")
_HIDDEN_ROW = re.compile(r'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_MERGED = re.compile(r'mergeCell ref="([A-Z]{1,3})(\d+):\1(\d+)"')
_PLACE = re.compile(r'\br="([A-Z]{1,3})(\d+)"')
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*]')  # parts of a number format that do not change the number


@dataclass
class Sheet:
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # the filled ones, with their numbers
    hidden: frozenset[int] = frozenset()


def read_sheets(data: bytes, most_cells: int) -> dict[str, Sheet]:
    """The visible sheets."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                refuse(f"The workbook unpacks to more than {MOST_UNPACKED >> 20} MB.", "Save the table alone, as CSV.")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            paths, sheets = _sheet_paths(archive), {}
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some writers declare wrong ones
                rows = {}
                for number, row in enumerate(sheet.iter_rows(), 1):
                    if (most_cells := most_cells - len(row) - 10) < 0:
                        refuse("The workbook has too many cells.", "Copy the table alone into a new workbook.")
                    rows[number] = [_text(cell) for cell in row]
                markup = archive.read(paths[sheet.title]).decode(errors="replace")
                _mark_uncomputed(rows, markup, archive)
                _fill_merged(rows, markup)
                filled = [(number, cells) for number, cells in rows.items() if any(cells)]
                sheets[sheet.title] = Sheet(filled, frozenset(map(int, _HIDDEN_ROW.findall(markup))))
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, zlib, expat or openpyxl
        refuse(f"The file is not a readable .xlsx workbook: {quoted(error)}.", "Save it again as .xlsx or CSV.")


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = {link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    return {
        sheet.get("name", ""): posixpath.normpath(posixpath.join("/xl", links[link]))[1:]
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def _mark_uncomputed(rows: dict[int, list[str]], markup: str, archive: zipfile.ZipFile) -> None:
    """A library that writes a formula leaves its result empty, or puts 0 and asks for it to be computed on loading."""
    formulas = _FORMULA.findall(markup)
    asks = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    # Excel lists the formulas that it has computed. Without that list, nothing but zeros is no coincidence.
    all_zero = "xl/calcChain.xml" not in archive.namelist() and all(result in ("", "0") for _, result in formulas)
    for attributes, result in formulas:
        is_missing = (not result and 't="str"' not in attributes) or (result == "0" and (asks or all_zero))
        if is_missing and (place := _PLACE.search(attributes)):
            rows[int(place[2])][column_index_from_string(place[1]) - 1] = Uncomputed(f"={place[1]}{place[2]}")


def _fill_merged(rows: dict[int, list[str]], markup: str) -> None:
    """A cell merged down a column holds for each filled row that it spans."""
    for letters, top, bottom in _MERGED.findall(markup):
        column, first = column_index_from_string(letters) - 1, rows.get(int(top), [])
        for number in range(int(top) + 1, min(int(bottom), len(rows)) + 1) if column < len(first) else ():
            if any(cells := rows[number]):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = first[column]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    # A spreadsheet shows 15 digits; beyond them lies only the rounding of its formulas.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if (shown := cell.number_format.partition(";")[0]) == "General":
        return Stored(written(number))
    if "%" in (pattern := _LITERAL.sub("", shown)):
        return Stored(written(number * 100) + "%")
    if "%" in re.sub("[_*].", "", shown):
        return Stored(written(number) + "%")
    return Stored(_with_zeros(written(number), pattern.strip()))


def _with_zeros(text: str, pattern: str) -> str:
    zeros, digits = re.fullmatch(r"#*(0+)(?:\.(0+))?", pattern), re.fullmatch(r"(\d+)(?:\.(\d+))?", text)
    if not (zeros and digits):
        return text
    decimals = (digits[2] or "").ljust(len(zeros[2] or ""), "0")
    return digits[1].zfill(len(zeros[1])) + f".{decimals}" * bool(decimals)
