"""Draw the list of places beside the map. A click on the map adds a place to it, and a row edits that place."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import streamlit as st

from sfncore.dashboard.inputs.pickers import pick_junction
from sfncore.dashboard.state.leaving import published_name
from sfncore.dashboard.state.values import CLICKED_DESTINATION, CLICKED_ORIGIN
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal, literal_lines
from sfncore.formats.native.places import checked_amount
from sfncore.formats.native.ready_cells import curve_in
from sfncore.formats.tables.cells import NumberReader
from sfncore.model import place_edits
from sfncore.model.areas import areas_by_origin
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.places import NodeAmounts
from sfncore.model.published_curves import PUBLISHED_CURVES
from sfncore.model.readiness import Readiness, in_time_unit
from sfncore.model.zone import exits_of
from sfncore.views.figures.framing import Subject, whole_views
from sfncore.views.figures.layout import layout_of
from sfncore.views.text import wording

ROWS_ON_A_PAGE = 8
READY_HELP = (
    "When those at an origin are ready to leave: a time; points, as in `0:0% 10:50% 15:100%`; or a published curve "
    f"({', '.join(curve.name for curve in PUBLISHED_CURVES)}). Leave it empty for what is chosen in the step When."
)

# These are in pixels.
AMOUNT_WIDTH = 90
READY_WIDTH = 90
BUTTON_WIDTH = 24

Edit = Callable[[Network, str, str], Network]
"""An edit takes a network, a node, and the text that was typed into that node's row."""


class PlaceKind(NamedTuple):
    """A `PlaceKind` holds what differs between a list of origins and one of destinations.

    Attributes
    ----------
    name
        What one place is called. It begins the keys of the list's widgets.
    clicked
        The name under which the map leaves the junction that was clicked.
    places
        A function that returns a network's places of this kind, each with its amount or its room.
    add, remove
        Functions that return a network with and without the place at a node.
    """

    name: str
    clicked: str
    places: Callable[[Network], NodeAmounts]
    add: Callable[[Network, str], Network]
    remove: Callable[[Network, str], Network]


class _Refusal(NamedTuple):
    """A `_Refusal` holds the Markdown that says why the place at a node was not changed."""

    node: str
    text: str


ORIGINS = PlaceKind(
    name="origin",
    clicked=CLICKED_ORIGIN,
    places=lambda network: network.places.origins,
    add=place_edits.with_origin,
    remove=place_edits.without_origin,
)
DESTINATIONS = PlaceKind(
    name="destination",
    clicked=CLICKED_DESTINATION,
    places=lambda network: network.places.shelters,
    add=place_edits.with_destination,
    remove=place_edits.without_destination,
)


def add_clicked_places() -> None:
    """Add the junction that was just clicked or chosen, unless it is in its list already, and bring its row to the top.

    A page calls this before it draws anything that depends on the places.
    """
    for kind in (ORIGINS, DESTINATIONS):
        node = workspace().values.pop(kind.clicked, None)
        if node is None:
            continue
        _change(kind, node, "adding", kind.add)
        st.session_state[f"{kind.name}_on_top"] = [node, *(other for other in _on_top(kind) if other != node)]
        st.session_state[f"{kind.name}_search"] = ""
        _turn_to_first_page(kind)


def place_list(kind: PlaceKind, network: Network) -> dict[str, Any]:
    """Draw a page of the list of a `network`'s places of one `kind`, under the boxes that add and find one.

    Return the arguments of `network_map` by which a click adds to the list, and the rows in view are labelled.
    """
    amounts = dict(kind.places(network))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        pick_junction("Or add one by name", kind.clicked, network)
        wanted = _search_box(kind) if len(amounts) > ROWS_ON_A_PAGE else ""
    nodes = list(dict.fromkeys([*(node for node in _on_top(kind) if node in amounts), *amounts]))
    if wanted:
        nodes = _matching(nodes, wanted, network)

    rows_place = st.container(gap="xxsmall", key="place_rows")
    shown = _page_of(kind, nodes)
    refusal: _Refusal | None = st.session_state.pop(f"{kind.name}_refusal", None)
    exits = exits_of(network)
    with rows_place:
        if refusal and refusal.node not in shown:
            st.error(refusal.text, icon=":material/error:")
        if shown:
            _header(kind)
        elif wanted:
            st.caption(literal(f"None of the {len(amounts):,} places has “{wanted}” in its name."))
        for node in shown:
            with st.container(gap="xxsmall"):
                _row(kind, network, node, amounts[node], is_exit=node in exits)
                if refusal and refusal.node == node:
                    st.error(refusal.text, icon=":material/error:")
    return {"picks_junction": kind.clicked, "subject": _subject_of(shown, network)}


def _subject_of(shown: Sequence[str], network: Network) -> Subject:
    """Return the subject that labels the `shown` places, and keeps the town in view so that a click does not zoom."""
    layout = layout_of(network)
    town = whole_views(layout)[0].box
    in_town = [
        node for node, (x, y) in layout.spots.items() if town.west <= x <= town.east and town.south <= y <= town.north
    ]
    return Subject(nodes=shown, title="The listed places", most_named=ROWS_ON_A_PAGE, also_in_view=in_town)


def _on_top(kind: PlaceKind) -> list[str]:
    """Return the nodes that were clicked in this browser tab, the latest first."""
    return list(st.session_state.get(f"{kind.name}_on_top", ()))


def _search_box(kind: PlaceKind) -> str:
    text = st.text_input(
        "Find in the list",
        key=f"{kind.name}_search",
        icon=":material/search:",
        on_change=_turn_to_first_page,
        args=(kind,),
    )
    return text.strip()


def _turn_to_first_page(kind: PlaceKind) -> None:
    st.session_state[f"{kind.name}_page"] = 1


def _matching(nodes: Sequence[str], wanted: str, network: Network) -> list[str]:
    """Return the nodes that have each of the `wanted` words in their name, their streets, their area or their id.

    Those that have the words side by side come first.
    """
    words = wanted.casefold().split()
    areas = areas_by_origin(network)

    def text_of(node: str) -> str:
        area_names = [area.name for area in areas.get(node, ())]
        return " ".join([network.names.spoken.junction(node), network.names.node(node), node, *area_names]).casefold()

    texts = {node: text_of(node) for node in nodes}
    matching = [node for node in nodes if all(word in texts[node] for word in words)]
    return sorted(matching, key=lambda node: " ".join(words) not in texts[node])


def _page_of(kind: PlaceKind, nodes: Sequence[str]) -> Sequence[str]:
    """Draw the buttons that turn the pages, if there are several, and return the nodes on the open page."""
    page_count = math.ceil(len(nodes) / ROWS_ON_A_PAGE)
    if page_count <= 1:
        return nodes
    key = f"{kind.name}_page"
    if st.session_state.get(key, 1) > page_count:  # its last row was removed
        st.session_state[key] = page_count
    with st.container(horizontal=True, vertical_alignment="center"):
        page = st.pagination(page_count, key=key, max_visible_pages=5)
        start = (page - 1) * ROWS_ON_A_PAGE
        shown = nodes[start : start + ROWS_ON_A_PAGE]
        st.caption(f"{start + 1:,} to {start + len(shown):,} of {len(nodes):,}", width="content")
    return shown


# Rows


def _header(kind: PlaceKind) -> None:
    units = workspace().units
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.caption("Place", width="stretch")
        if kind is ORIGINS:
            st.caption(literal(wording.capitalised(units.amount)), width=AMOUNT_WIDTH)
            st.caption("Ready", help=literal(f"In {units.time}.") + f" {READY_HELP}", width=READY_WIDTH)
        else:
            st.caption("Room", help=literal(f"The most {units.amount} that it takes."), width=AMOUNT_WIDTH)
        st.space(BUTTON_WIDTH)


def _row(kind: PlaceKind, network: Network, node: str, amount: Decimal | None, *, is_exit: bool) -> None:
    name = network.names.spoken.junction(node)
    figure = "" if amount is None else written(amount)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        _cell(kind, node, "name", name, place_edits.with_name)
        if kind is ORIGINS:
            curve = _curve_text(dict(network.places.ready).get(node))
            _cell(kind, node, "amount", figure, _with_typed_amount, placeholder="Any", width=AMOUNT_WIDTH)
            _cell(kind, node, "ready", curve, _with_typed_curve, width=READY_WIDTH)
        else:
            placeholder = "Exit" if is_exit else "No limit"
            _cell(kind, node, "room", figure, _with_typed_room, placeholder=placeholder, width=AMOUNT_WIDTH)
        st.button(
            ":material/delete:",
            key=f"{kind.name}_remove_{node}",
            type="tertiary",
            help=literal(f"Remove {name}."),
            width=BUTTON_WIDTH,
            on_click=_change,
            args=(kind, node, "removing", kind.remove),
        )


def _cell(kind: PlaceKind, node: str, column: str, text: str, edit: Edit, **options: Any) -> None:
    """Draw the box that shows the `text` of one `column` of a place, and that makes an `edit` of what is typed."""
    key = f"{kind.name}_{column}_{node}"
    if st.session_state.get(key) != text:  # setting it on every run would overwrite what is being typed
        st.session_state[key] = text

    def save() -> None:
        typed = st.session_state[key].strip()
        _change(kind, node, "the change to", lambda network, node: edit(network, node, typed))

    st.text_input(column.capitalize(), key=key, on_change=save, label_visibility="collapsed", **options)


def _curve_text(curve: Readiness | None) -> str:
    """Return the name of a published `curve`, and the text of any other."""
    if curve is None:
        return ""
    return published_name(curve, workspace().units) or str(curve)


# Edits


def _change(kind: PlaceKind, node: str, action: str, edit: Callable[[Network, str], Network]) -> None:
    """Make an `edit` of the place at a `node` one step of Undo, or else keep why it was refused for the list to show.

    It is made on the network as it is now, so whatever another browser tab has changed meanwhile stays.
    """
    work = workspace()
    with work.lock:
        network = work.network.outcome
        if isinstance(network, InputError) or node not in network.node_numbers:
            return
        name = network.names.spoken.junction(node)
        try:
            changed = edit(network, node)
        except InputError as error:
            causes = [f"{problem.cause} {problem.remedy}" for problem in error.problems]
            st.session_state[f"{kind.name}_refusal"] = _Refusal(node, literal_lines(causes))
            return
        if changed != network:
            with work.changing(f"{action} {name}"):
                work.put_network(changed)


def _with_typed_amount(network: Network, node: str, text: str) -> Network:
    return place_edits.with_amount(network, node, checked_amount("source", _number_in(text)))


def _with_typed_room(network: Network, node: str, text: str) -> Network:
    return place_edits.with_room(network, node, checked_amount("sink", _number_in(text)))


def _with_typed_curve(network: Network, node: str, text: str) -> Network:
    curve = curve_in(text, _numerals())
    if curve is not None:
        curve = in_time_unit(curve, workspace().units.time)
    return place_edits.with_curve(network, node, curve)


def _number_in(text: str) -> Decimal | None:
    return _numerals().number(text) if text else None


def _numerals() -> NumberReader:
    """Return a reader of numbers as the page writes them, in which 1,200 is more than a thousand."""
    return NumberReader([], mark=".", delimiter=",")
