"""Keep long tables out of the reader's way: a section shows their first rows, and the appendix has the rest."""

from collections.abc import Iterator

from sfncore.views.report.elements import Listing, around, aside, table, tag

MOST_IN_PLACE = 8  # rows; a table with more goes to the appendix
FIRST_ROWS = 5  # of such a table, so many stay in place
MOST_ROWS = 150  # of a table in the appendix


class Appendix:
    """An appendix collects the long tables of a report, and numbers them in the order of their mention."""

    def __init__(self) -> None:
        self._listings: list[Listing] = []

    def place(self, listing: Listing) -> str:
        """Return what a section shows of a `listing`: all of it if it is short, and else its start and a reference."""
        rows = listing.rows
        if len(rows) <= MOST_IN_PLACE:
            return table(rows) if rows else ""
        label = self.add(listing)
        reference = aside(f"These are the first {FIRST_ROWS} of {len(rows):,}. See table {label} in the appendix.")
        return around("div", table(rows[:FIRST_ROWS]), reference, css_class="together")

    def add(self, listing: Listing) -> str:
        """Put a `listing` into the appendix, and return its label."""
        self._listings.append(listing)
        return _label(len(self._listings))

    def elements(self) -> Iterator[str]:
        """Yield the appendix, or nothing if it is empty."""
        if not self._listings:
            return
        yield tag("h2", "Appendix")
        for number, (title, rows) in enumerate(self._listings, start=1):
            yield tag("h3", f"Table {_label(number)}. {title}")
            if len(rows) > MOST_ROWS:
                yield aside(f"These are the first {MOST_ROWS} of {len(rows):,}. The dashboard's tables have them all.")
            yield table(rows[:MOST_ROWS], "long")


def _label(number: int) -> str:
    return f"A{number}"
