"""Uploading and editing the hazards, and the one control that says which of them hold."""

import re
from collections.abc import Mapping
from typing import Any

import streamlit as st

from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.inputs.upload import uploader
from sfncore.dashboard.state.documents import hazard_choices
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import kept, show_problems
from sfncore.examples import EXAMPLES
from sfncore.formats.native.hazards import level_cells, with_level
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.views.text import wording


def hazard_picker(network: Network, *, mixes: bool = True) -> Mapping[str, str]:
    """The levels that are given. Without hazards there is no control. Unless the page `mixes` levels, one must be."""
    if not network.hazards:
        return {}
    choices = hazard_choices(network)
    meaning = "All hazards, each at its chance; none; or the day on which one level strikes."
    look: dict[str, Any] = {
        "options": list(choices)[not mixes :],
        "width": 155,
        "help": meaning if mixes else "This page takes one level at a time.",
    }
    return choices[kept(st.selectbox, "Hazards", "network_given", look["options"][0], **look)]


def hazard_controls(network: Network) -> None:
    """Roads that are picked, by hand or by a hazard map, become a level."""
    work = workspace()
    meaning = "A GeoTIFF of depths; polygons in GeoJSON, a GeoPackage or a zipped shapefile; or a table of hazards."
    uploader("hazards", "Upload a hazard map or table", meaning)
    if (upload := work.uploads.get("hazards")) and upload.is_map:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            blank: dict[str, Any] = {
                "value": None,
                "min_value": 0.0,
                "step": 0.1,
                "format": "%g",
                "placeholder": "Any",
                "width": 160,
            }
            kept(
                st.number_input,
                "Closed above a depth of",
                "closed_above",
                on_change=lambda: open_upload(work, upload),
                **blank,
            )
            kept(st.checkbox, "Spare bridges", "spare_bridges", False, on_change=lambda: open_upload(work, upload))
    ids = pick_roads("Roads that it closes", PICKED, network)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
        hazard = kept(st.text_input, "Hazard", "level_hazard", "Flood")
        level = kept(st.text_input, "Level", "level_name", "", placeholder="Optional")
        meaning = (
            "“100 years” for this level or worse once in so many years; or the chance of exactly this level, as in 1%."
        )
        rarity = kept(st.text_input, "How likely", "level_rarity", "100 years", help=meaning)
    if st.button(
        f"Add {wording.counted(len(ids), 'roads')} to this level", key="add_level", type="primary", disabled=not ids
    ):
        try:
            cells = level_cells(hazard, level, *_chance_or_period(rarity))
            document = work.documents["hazards"]
            work.put("hazards", document.with_table(with_level(document.table, cells, ids, network, adds=True)))
        except InputError as error:
            show_problems(error, "Nothing was added.")
            return
        work.values[PICKED] = []
        st.rerun()


def _chance_or_period(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(?i)\s*(?:1 in )?(.*?)[\s-]*(?:years?|yrs?|y)\s*", text)
    return ("", found[1]) if found else (text, "")


def hazard_table() -> None:
    work = workspace()
    with st.container():
        if isinstance(work.network.outcome, Network) and isinstance(found := work.exposed, InputError):
            show_problems(found, "Your edits are kept, but the hazards need correcting.")
    with st.container(horizontal=True):
        document_buttons("hazards")
        if work.documents["hazards"].table.rows:
            st.button("Remove all", key="remove_hazards", icon=":material/delete:", on_click=work.open_hazards)
        elif work.network.name == EXAMPLES["town"].title:
            st.button(
                "Add the example flood",
                key="example_hazards",
                icon=":material/flood:",
                on_click=work.open_hazards_example,
            )
    editor("hazards", height=280, error=isinstance(work.network.outcome, Network) and work.exposed)
