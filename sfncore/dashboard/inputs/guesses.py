"""The reader's guesses, which stand beside every result until the user confirms or changes them."""

import streamlit as st

from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal, page_path
from sfncore.views.text.sentences import guesses_lead


def _confirm(kind: str) -> None:
    work = workspace()
    with work.changing("confirming the guesses"):
        work.documents[kind] = work.documents[kind].with_guesses_confirmed()
        if kind in work.uploads and not work.uploads[kind].error:
            work.uploads[kind] = work.uploads[kind].with_guesses_confirmed()


def show_guesses(kind: str, *, brief: bool = False) -> None:
    """If `brief`, in one line that unfolds, with a link to the page where they can be changed."""
    work = workspace()
    if not (guesses := work.documents[kind].open_guesses):
        return
    lead = guesses_lead(len(guesses))
    with st.popover(f":orange[**{lead}**]", type="tertiary", icon=":material/help:") if brief else st.container():
        st.warning(
            "  \n".join([f"**{lead}**"] * (not brief) + [literal(guess.text) for guess in guesses]),
            icon=":material/help:",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Confirm", key=f"{kind}_confirm", icon=":material/check:", on_click=_confirm, args=(kind,))
            if brief and kind == "network" and kind in work.uploads:
                st.page_link(page_path("network"), label="Change", icon=":material/tune:")
