"""Choose the widths of a table's columns of long texts, so that the last column is not pushed off the page."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

LONGEST_SHORT_CELL = 26  # characters

# In pixels
PAGE_WIDTH = 1_030  # on a laptop's screen, beside the menu
LETTER = 6.2  # on average
AROUND_A_CELL = 18
WIDEST_WRAPPED = 360  # unless there is room for more

FULL_LINES = 2.4  # A row holds three lines, but words do not fill them.
SPARE_ROOM = 0.15  # of a column, for a text of wide letters


class ColumnWidths(NamedTuple):
    """`ColumnWidths` holds the `pixels` for each column of long texts by its header, and whether those must `wrap`."""

    pixels: dict[str, int]
    wrap: bool


def column_widths(rows: Sequence[Mapping[str, str]], share_of_page: float = 1.0) -> ColumnWidths:
    """Return the widths for the long columns of some `rows`, in a table that takes this `share_of_page`."""
    lengths = defaultdict(list)
    for row in rows:
        for header, cell in row.items():
            lengths[header].append(len(str(cell)))
    needed = {header: _pixels(max(len(header), *letters)) for header, letters in lengths.items()}
    long = [header for header, letters in lengths.items() if max(letters) > LONGEST_SHORT_CELL]
    spare = share_of_page * PAGE_WIDTH - sum(needed.values())
    if spare >= 0 or not long:
        widths = {header: needed[header] + min(SPARE_ROOM * needed[header], spare / len(long)) for header in long}
        return ColumnWidths({header: int(pixels) for header, pixels in widths.items()}, wrap=False)

    # Each column gives up the same share of what it can, but keeps room for its header and for a typical cell.
    can_give = {header: needed[header] - _least_width(header, lengths[header]) for header in long}
    share_given = min(1, -spare / max(1, sum(can_give.values())))
    return ColumnWidths({header: int(needed[header] - share_given * can_give[header]) for header in long}, wrap=True)


def _least_width(header: str, lengths: Sequence[int]) -> float:
    return max(_pixels(len(header)), min(WIDEST_WRAPPED, _pixels(median(lengths) / FULL_LINES)))


def _pixels(letters: float) -> float:
    return AROUND_A_CELL + LETTER * letters
