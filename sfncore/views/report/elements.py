"""Make the HTML elements of a report. Every text is escaped here, so that no name from a file is taken for markup."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

import plotly.graph_objects as go

from sfncore.model.network import Network
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.traces import fit_drawing
from sfncore.views.text.tables import Rows

# Sizes are in pixels.
WIDTH = 680  # fits A4 and US Letter, so that printing need not resize the charts
CHART_HEIGHT = 330
DRAWING_HEIGHT = 410
MOST_DRAWN = 30_000  # arcs
MOST_BULLETS = 20


def load_plotly() -> None:
    """Have Plotly load what it loads on first use, so that no time limit need count that."""
    chart(go.Figure(go.Bar()))


def lay_out(network: Network) -> None:
    """Draw the `network` once, which caches its layout. Doing that first lets the runs allow for its time."""
    drawing(network)


def tag(name: str, text: str, css_class: str = "") -> str:
    """Return the element of this `name` around a `text`."""
    if css_class:
        return f'<{name} class="{css_class}">{escape(text)}</{name}>'
    return f"<{name}>{escape(text)}</{name}>"


def aside(text: str) -> str:
    """Return a paragraph of small print."""
    return tag("p", text, "aside")


def caution(text: str) -> str:
    """Return a paragraph that warns."""
    return tag("p", text, "caution")


def chart(figure: go.Figure, height: int = CHART_HEIGHT) -> str:
    """Return a `figure` at the width of the page. It relies on the page to hold Plotly's script."""
    fit_drawing(figure, WIDTH, height)
    figure.update_layout(template="plotly_white", width=WIDTH, height=height, font_size=12)
    plot = figure.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False})
    return f"<figure>{plot}</figure>"


def drawing(network: Network, weights: Mapping[str, float] | None = None) -> str:
    """Return a drawing of the `network`, in which components stand out by their `weights`."""
    if len(network.arcs) > MOST_DRAWN:
        return aside(f"A network of more than {MOST_DRAWN:,} arcs is too dense to draw at this size.")
    return chart(network_drawing(network, weights), DRAWING_HEIGHT)


def table(rows: Rows) -> str:
    """Return a table whose headings are the keys of its `rows`."""
    head = "".join(tag("th", heading) for heading in rows[0])
    body = []
    for row in rows:
        cells = "".join(tag("td", cell) for cell in row.values())
        body.append(f"<tr>{cells}</tr>")
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"


def first_rows(rows: Rows, most: int, what: str) -> Iterator[str]:
    """Yield a table of at `most` so many `rows`, if there are any, and say of `what` there are more."""
    if rows:
        yield table(rows[:most])
    if len(rows) > most:
        yield aside(f"These are {most} of the {len(rows):,} {what}.")


def fact_table(facts: Mapping[str, str]) -> str:
    """Return a table with a row for each of the `facts`, headed by its name."""
    rows = "".join(f"<tr>{tag('th', name)}{tag('td', text)}</tr>" for name, text in facts.items())
    return f"<table>{rows}</table>"


def bullets(lines: Sequence[str], most: int = MOST_BULLETS) -> str:
    """Return a list of the first of these `lines`, which says how many more there are."""
    shown = list(lines[:most])
    if len(lines) > most:
        shown.append(f"And {len(lines) - most:,} more.")
    items = "".join(tag("li", line) for line in shown)
    return f"<ul>{items}</ul>"
