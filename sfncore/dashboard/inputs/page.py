"""Draw the top of every page: its title and tools, its sentence, how sure that is, and the row of inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from sfncore.analyses.queries import Answer, Query
from sfncore.dashboard import running
from sfncore.dashboard.inputs.guesses import show_guesses
from sfncore.dashboard.inputs.history import history_buttons
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import accuracy_note, headline, literal
from sfncore.examples import EXAMPLES
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network, untimed_arcs
from sfncore.model.numbers import Number
from sfncore.views.text import wording
from sfncore.views.text.accuracy import Accuracy
from sfncore.views.text.hazards import in_case

NETWORK_KINDS = ("network", "hazards")  # the documents behind a page about the network


class Example(NamedTuple):
    """An example that a page offers has a name, and a function that opens it."""

    name: str
    open: Callable[[], None]


class Page:
    """A page reserves the places at its top, which are filled in whatever order their contents become known.

    Parameters
    ----------
    title
        The page's title.
    kinds
        The kinds of document that it is about. The first is named beside the title.
    example
        The example to offer, if any.
    offers
        A function that draws a row of other things to open, under the title.

    Attributes
    ----------
    second_answer
        The place for what must be read together with the page's sentence.
    tools
        The place for popovers, beside the title.
    status
        The place for a job's progress.
    notice
        The place for remarks and offers, below the sentence.
    inputs
        The place for the inputs, in one row.
    more_inputs
        The same place, unless `split_inputs` has made it a group of its own.
    given_levels
        The level that is taken as given, by hazard. `need_network` sets it.
    network
        The network under those levels. `need_network` sets it.
    offers_a_share
        Whether it has a button for a lower share already. A second one would confuse.
    """

    def __init__(
        self, title: str, kinds: Sequence[str], example: Example | None = None, offers: Callable[[], None] | None = None
    ) -> None:
        with st.container(horizontal=True, vertical_alignment="center", key="title_row"):
            st.markdown(f"**{title}** · {_label_of(workspace().documents[kinds[0]])}", width="stretch")
            if example:
                _example_button(example)
            history_buttons()
            self.tools = st.container(horizontal=True, width="content")
        if offers:
            with st.container():
                offers()
        self._sentence = st.container(key="sentence")
        with st.container(horizontal=True, vertical_alignment="center", key="status_row"):
            self._accuracy = st.container(width="content")
            with st.container(horizontal=True, width="content"):
                for kind in kinds:
                    show_guesses(kind, brief=True)
            self.status = st.container(width="stretch")
        self.second_answer = st.container()
        self.notice = st.container(horizontal=True, vertical_alignment="center")
        self.inputs = self.more_inputs = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
        self.given_levels: Mapping[str, str] = {}
        self.network: Network | None = None
        self._has_sentence = False
        self.offers_a_share = False

    def split_inputs(self) -> None:
        """Give `more_inputs` a place after `inputs`, which moves to a second row as a whole if the first is full."""
        group = partial(self.inputs.container, horizontal=True, vertical_alignment="bottom", gap="xsmall")
        self.inputs, self.more_inputs = group(width="content"), group(width="content")

    def lead(self, sentence: str, accuracy: Accuracy | None = None, *, mention_hazards: bool = True) -> None:
        """Put the `sentence` that answers the page's question at its top, with its `accuracy`. The first one stands.

        With `mention_hazards` it begins by saying which hazards it allows for.
        """
        if self._has_sentence:
            return
        self._has_sentence = True
        if self.network and mention_hazards:
            sentence = in_case(self.network, sentence)
        with self._sentence:
            headline(sentence)
        if accuracy:
            with self._accuracy:
                accuracy_note(accuracy)

    def note(self, sentence: str) -> None:
        """Say in a `sentence` below the page's own that it does not answer quite what was asked."""
        with self.notice:
            st.markdown(f":material/info: {literal(sentence)}", width="content")

    def offer_deadline(self, sentence: str, best_time: Number, *, as_headline: bool) -> None:
        """Say in a `sentence` that the deadline cannot be met, and offer the `best_time` instead if that is finite.

        The sentence stands in red below the page's own, or takes its place `as_headline`.
        """
        work = workspace()
        if as_headline:
            self.lead(sentence, mention_hazards=bool(self.given_levels))  # those left to chance need not strike
        with self.notice:
            if not as_headline:
                st.markdown(f":red[:material/timer_off: **{literal(sentence)}**]", width="content")
            if best_time < math.inf:
                deadline = wording.rounded_up(best_time)
                st.button(
                    literal(f"Use {wording.duration(deadline, work.units)}"),
                    key="use_deadline",
                    type="primary",
                    on_click=partial(work.set_value, "deadline", deadline, "the deadline"),
                )

    def answer(self, query: Query[Answer], slot: str) -> Answer | None:
        """Return the result so far of a `query`, if there is one. It displaces a job running in the same `slot`."""
        return running.answer(query, slot, self.status)

    def answers(self, queries: Sequence[Query[Answer]], slot: str) -> list[Answer]:
        """Return the results so far of `queries` that run one after another in a `slot`."""
        return running.answers(queries, slot, self.status)


def open_page(title: str, example: str | None = None, offers: Callable[[], None] | None = None) -> Page:
    """Draw the top of a page about the network, with this `title`, and return the page.

    It offers the `example` that suits it, unless that is open and unedited. Without one, it offers the town if the
    network lacks transit times. `offers` draws any further row under the title.
    """
    work = workspace()
    network = work.network.outcome
    if example is None and isinstance(network, Network) and untimed_arcs(network):
        example = "town"
    if example is None or example == work.example:
        return Page(title, NETWORK_KINDS, offers=offers)
    return Page(title, NETWORK_KINDS, Example(EXAMPLES[example].title, partial(work.open_example, example)), offers)


def _label_of(document: Document[Any]) -> str:
    """Return Markdown that names a document, says if it is edited, and credits OpenStreetMap where that is due."""
    label = literal(document.name)
    if document.edited:
        label += " (edited)"
    if isinstance(document.outcome, Network) and document.outcome.names.are_from_osm:
        label += f" · :gray[{OSM_CREDIT}]"
    return label


def _example_button(example: Example) -> None:
    st.button(
        "Example",
        key="page_example",
        type="tertiary",
        icon=":material/lightbulb:",
        help=literal(f"Open {example.name}."),
        on_click=example.open,
    )
