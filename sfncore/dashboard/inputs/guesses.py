"""Show the guesses made in reading a file, which stand beside every result until the user confirms or changes them."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.dashboard.widgets import literal_lines, page_path
from sfncore.formats.reading.options import PLACES_PREFIX, ZONE_PREFIX
from sfncore.model.guess import Guess
from sfncore.views.text.sentences import guesses_lead

PREFIX_BY_KIND = {"places": PLACES_PREFIX, "zone": ZONE_PREFIX}
"""The names of the guesses about these uploads begin so."""


def show_guesses(kind: str, *, brief: bool = False) -> None:
    """Show the open guesses about an upload or a document of this `kind`, with a button to confirm them.

    Places and the zone go into the network, so the guesses about that include theirs. If `brief`, they take one line
    that unfolds, with a link to the page where they can be changed.
    """
    work = workspace()
    guesses = _open_guesses(work, kind)
    if not guesses:
        return
    lead = f"**{guesses_lead(len(guesses))}**"
    text = literal_lines(guess.text for guess in guesses)
    place: DeltaGenerator
    if brief:
        place = st.popover(f":orange[{lead}]", type="tertiary", icon=":material/help:")
    else:
        place = st.container()
        text = f"{lead}  \n{text}"
    with place:
        st.warning(text, icon=":material/help:")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Confirm", key=f"{kind}_confirm", icon=":material/check:", on_click=_confirm, args=(kind,))
            if brief and kind == "network" and kind in work.uploads:
                st.page_link(page_path("network"), label="Change", icon=":material/tune:")


def _document_kind(kind: str) -> str:
    return "network" if kind in PREFIX_BY_KIND else kind


def _open_guesses(work: Workspace, kind: str) -> list[Guess]:
    guesses = work.documents[_document_kind(kind)].open_guesses
    return [guess for guess in guesses if guess.name.startswith(PREFIX_BY_KIND.get(kind, ""))]


def _confirm(kind: str) -> None:
    work = workspace()
    document_kind = _document_kind(kind)
    upload_kinds = [kind, *PREFIX_BY_KIND] if kind == "network" else [kind]
    with work.changing("confirming the guesses"):
        work.documents[document_kind] = work.documents[document_kind].with_guesses_confirmed(_open_guesses(work, kind))
        for upload_kind in upload_kinds:
            upload = work.uploads.get(upload_kind)
            if upload and not upload.error:
                work.uploads[upload_kind] = upload.with_guesses_confirmed()
