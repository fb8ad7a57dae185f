"""The reader's guesses, which stand beside every result until the user confirms or changes them."""

import streamlit as st

from sfncore.dashboard.state.workspace import workspace
from sfncore.dashboard.widgets import literal, page_path
from sfncore.views.text.sentences import guesses_lead


def _confirm(kind: str) -> None:
    work = workspace()
    work.documents[kind] = work.documents[kind].with_guesses_confirmed()
    if kind in work.uploads and not work.uploads[kind].error:
        work.uploads[kind].confirm_guesses()


def show_guesses(kind: str, *, link: bool = False) -> None:
    """With a `link` to the Network page, where they can be changed."""
    work = workspace()
    with st.container():  # one element either way, so that what follows keeps its place
        if not (guesses := work.documents[kind].open_guesses):
            return
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", key=f"{kind}_guesses"):
            lines = [f"**{guesses_lead(len(guesses))}**", *(literal(guess.text) for guess in guesses)]
            st.warning("  \n".join(lines), icon=":material/help:", width="stretch")
            with st.container(width=130, gap="xsmall"):
                st.button("Confirm", key=f"{kind}_confirm", icon=":material/check:", on_click=_confirm, args=(kind,))
                if link and kind in work.uploads:
                    st.page_link(page_path("network"), label="Change", icon=":material/tune:")
