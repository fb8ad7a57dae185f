"""Make the HTML elements of a report. Every text is escaped here, so that no name from a file is taken for markup."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

import plotly.graph_objects as go

from sfncore.model.network import Network
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.layout import MOST_LABELLED, layout_of
from sfncore.views.figures.traces import fit_drawing
from sfncore.views.text.tables import Rows

# Sizes are in pixels.
WIDTH = 680  # as in style.css
CHART_HEIGHT = 270
DRAWING_HEIGHT = 290
MAP_HEIGHT = 400
MOST_ON_A_MAP = 30_000  # arcs
MOST_IN_A_DIAGRAM = 300  # arcs; more, without coordinates, are a tangle
MOST_BULLETS = 20
LONGEST_WHOLE_WORD = 16  # characters
MANY_COLUMNS = 6  # from so many on, a table is in small print


class Listing(NamedTuple):
    """A listing is a table that may be long. If it is, its first rows stay in place and the appendix has the whole.

    Attributes
    ----------
    title
        What the appendix calls it.
    rows
        The rows, those that matter most first. There may be none.
    """

    title: str
    rows: Rows


Element = str | Listing
"""A section yields pieces of HTML, and listings."""


def load_plotly() -> None:
    """Have Plotly load what it loads on first use, so that no time limit need count that."""
    chart(go.Figure(go.Bar()))


def lay_out(network: Network) -> None:
    """Draw the `network` once, which caches its layout. Doing that first lets the runs allow for its time."""
    if can_draw(network):
        network_drawing(network)


def tag(name: str, text: str, css_class: str = "") -> str:
    """Return the element of this `name` around a `text`."""
    return around(name, escape(text), css_class=css_class)


def around(name: str, *elements: str, css_class: str = "") -> str:
    """Return the element of this `name` around other `elements`, which are HTML already."""
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{name}{attribute}>{' '.join(elements)}</{name}>"


def aside(text: str) -> str:
    """Return a paragraph of small print."""
    return tag("p", text, "aside")


def caution(text: str) -> str:
    """Return a paragraph that warns."""
    return tag("p", text, "caution")


def chart(figure: go.Figure, height: int | None = CHART_HEIGHT, caption: str = "", width: int = WIDTH) -> str:
    """Return a figure for the report's script to draw.

    Parameters
    ----------
    figure, caption
        The figure, and the small print below it.
    height, width
        The size of its place, for which a drawing chooses its labels. A chart without a height takes what is left.
    """
    css_class = "plot drawing" if figure.layout.meta else "plot"
    if height:
        fit_drawing(figure, width, height)
    figure.update_layout(template="none", meta=None, font={"size": 11, "family": "Arial, sans-serif"})
    size = f' style="height: {height}px"' if height else ""
    # Plotly writes "<" as an escape sequence, so no text can end the element.
    data = f'<script type="application/json">{figure.to_json()}</script>'
    below = tag("figcaption", caption) if caption else ""
    return f'<figure><div class="{css_class}"{size}><div></div>{data}</div>{below}</figure>'


def can_draw(network: Network) -> bool:
    """Return whether a `network` is sparse enough to be drawn on paper."""
    if len(network.arcs) <= MOST_IN_A_DIAGRAM:
        return True
    return len(network.arcs) <= MOST_ON_A_MAP and layout_of(network).to_scale


def drawing_height(network: Network) -> int:
    """Return the height for a drawing of the `network`. A small one needs less than a town."""
    return MAP_HEIGHT if len(network.nodes) > MOST_LABELLED else DRAWING_HEIGHT


def drawing(network: Network, weights: Mapping[str, float], caption: str) -> str:
    """Return a drawing of the `network` with a `caption`, in which components stand out by their `weights`.

    It is empty if the network cannot be drawn.
    """
    if not can_draw(network):
        return ""
    height = drawing_height(network)
    return chart(network_drawing(network, weights, height=height), height, caption)


def _cell(name: str, text: str) -> str:
    """Return a cell of a table. Only a long word may be broken, so that it cannot push the table off the page."""
    has_long_word = any(len(word) > LONGEST_WHOLE_WORD for word in text.split())
    return tag(name, text, "long-word" if has_long_word else "")


def table(rows: Rows, css_class: str = "") -> str:
    """Return a table whose headings are the keys of its `rows`."""
    if len(rows[0]) >= MANY_COLUMNS:
        css_class = f"{css_class} wide".strip()
    head = around("tr", *(_cell("th", heading) for heading in rows[0]))
    body = [around("tr", *(_cell("td", cell) for cell in row.values())) for row in rows]
    return around("table", around("thead", head), around("tbody", *body), css_class=css_class)


def fact_table(facts: Mapping[str, str]) -> str:
    """Return a table with a row for each of the `facts`, headed by its name."""
    rows = [around("tr", _cell("th", name), _cell("td", text)) for name, text in facts.items()]
    return around("table", *rows, css_class="facts")


def bullets(lines: Sequence[str], most: int = MOST_BULLETS) -> str:
    """Return a list of at `most` so many of these `lines`, which says how many more there are."""
    shown = list(lines[:most])
    if len(lines) > most:
        shown.append(f"And {len(lines) - most:,} more.")
    return around("ul", *(tag("li", line) for line in shown))
