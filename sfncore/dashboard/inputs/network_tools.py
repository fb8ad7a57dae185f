"""Edits to the network as a whole: a changed copy, or a column filled at once."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import show_problems
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.numbers import written


def change_network(make: Callable[[], Network]) -> None:
    try:
        network = make()
    except InputError as error:
        show_problems(error)
        return
    workspace().put_network(network)
    st.rerun()


def add_columns(names: list[str]) -> None:
    work = workspace()
    for name in names:
        if name not in work.network.table.header:
            document = work.network
            work.documents["network"] = replace(
                document.with_column(name), edited=document.edited, known=document.known
            )


def fill_column(defaults: Mapping[str, float]) -> None:
    """Inputs and a button that put the same value in every arc's empty cell."""
    work = workspace()
    add_columns(list(defaults))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        given = {
            name: st.number_input(name.replace("_", " ").capitalize(), 0.0, value=value, format="%g", width=170)
            for name, value in defaults.items()
        }
        if st.button("Fill the empty cells", key="fill_column"):
            document = work.network
            for name, value in given.items():
                document = document.with_column(name, written(value))
            work.put("network", document)
            st.rerun()
