"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

import openpyxl

from sfncore.formats.tables.cells import Stored
from sfncore.model.errors import InputError, quoted, refuse
from sfncore.model.numbers import written

MOST_UNPACKED = 200 * 2**20
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def read_sheets(data: bytes, most_cells: int) -> dict[str, list[tuple[int, list[str]]]]:
    """The filled rows of each visible sheet, with their numbers."""
    try:
        _inspect(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets: dict[str, list[tuple[int, list[str]]]] = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers declare wrong ones
                for number, row in enumerate(sheet.iter_rows() if sheet.sheet_state == "visible" else (), 1):
                    if (most_cells := most_cells - len(row) - 10) < 0:
                        refuse("The workbook has too many cells.", "Copy the table alone into a new workbook.")
                    if any(cells := [_text(cell) for cell in row]):
                        sheets.setdefault(sheet.title, []).append((number, cells))
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, zlib, expat or openpyxl
        refuse(f"The file is not a readable .xlsx workbook: {quoted(error)}.", "Save it again as .xlsx or CSV.")


def _inspect(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            refuse(f"The workbook unpacks to more than {MOST_UNPACKED >> 20} MB.", "Save the table alone, as CSV.")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (found := _UNCALCULATED.search(archive.read(name))):
                cause, remedy = "A formula has no saved result.", "Open the workbook in a spreadsheet and save it."
                refuse(cause, remedy, row=int(found[2]), column=found[1].decode())


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    # A spreadsheet shows 15 digits; beyond them lies only the rounding of its formulas.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    return Stored(written(number * 100) + "%" if "%" in cell.number_format else written(number))
