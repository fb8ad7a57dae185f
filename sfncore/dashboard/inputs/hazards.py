"""Draw the controls that upload and edit the hazards, and the one that says which of them hold."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import streamlit as st

from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.inputs.upload import upload_verdict, uploader
from sfncore.dashboard.state.documents import ALL_HAZARDS, hazard_choices
from sfncore.dashboard.state.hazard_maps import (
    AT_MAP_TIMES,
    AT_ONE_TIME,
    FROM_THE_START,
    cells_of_level,
    closing_times,
    is_stale,
    note_on_map,
)
from sfncore.dashboard.state.opening import read_upload
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import CLOSING, CLOSING_TIME, GIVEN, MAP_TIME_UNIT, ONE_LEVEL, PICKED, RARITY
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import kept, literal, optional_number, show_problems
from sfncore.examples import EXAMPLES
from sfncore.formats.assumptions import warnings_for
from sfncore.formats.native.hazards import stated_chance, with_level
from sfncore.formats.vocabulary import SECONDS
from sfncore.model.control import Control
from sfncore.model.errors import InputError, quoted, refuse
from sfncore.model.guess import guesses_in
from sfncore.model.network import Network
from sfncore.views.text import wording
from sfncore.views.text.hazards import NO_HAZARD, level_name

UPLOAD_HELP = (
    "Depths in a GeoTIFF or an ASCII grid; polygons in GeoJSON, a GeoPackage or a zipped shapefile; or a table of "
    "hazards. Zip a raster together with the files that go with it, such as its .prj, .tfw or .aux.xml. For a hazard "
    "that arrives over time, give a map of arrival times, or a zip of depth maps that are named by their times."
)
DEPTH_HELP = "In metres, or in the map's own unit if it states none."
RARITY_HELP = (
    "“100 years” for this level or worse once in so many years; or the chance of exactly this level, as in 1%."
)
CLOSING_HELP = (
    "Times count from when the hazard begins. A map's times are its values, or the names of the maps in a zip. "
    "A road closes when any part of it is first struck."
)


def hazard_picker(network: Network, *, can_mix: bool = True) -> Mapping[str, str]:
    """Draw the Hazards control if the `network` has any, and return the levels that are given, by hazard.

    All hazards at once are offered only if the page `can_mix` levels. Any other page opens on the likeliest level.
    """
    if not network.hazards:
        return {}
    choices = hazard_choices(network)
    offered = list(choices)
    if can_mix:
        name, default = GIVEN, ALL_HAZARDS
        meaning = "All hazards, each at its chance; none; or the day on which one level strikes."
    else:
        offered.remove(ALL_HAZARDS)
        likely = [
            level_name(hazard.name, level.name) for hazard in network.hazards if (level := hazard.likeliest_level)
        ]
        name = name_of_one_level(network)
        default = likely[0] if likely else NO_HAZARD
        meaning = "This page takes one level at a time."
    chosen = kept(st.selectbox, "Hazards", name, default, options=offered, width=155, help=meaning)
    return choices[chosen]


def name_of_one_level(network: Network) -> str:
    """Return the name of the value in which a page that takes one level of a `network`'s hazards keeps it.

    Such a page shares the choice of the others, unless they allow for all hazards. It could not give that choice back.
    """
    shared = workspace().values.get(GIVEN, ALL_HAZARDS)
    is_one_level = shared != ALL_HAZARDS and shared in hazard_choices(network)
    return GIVEN if is_one_level else ONE_LEVEL


def hazard_controls(network: Network) -> None:
    """Draw the controls by which roads of a `network`, picked by hand or by a hazard map, become a level."""
    uploader("hazards", "Upload a hazard map or table", UPLOAD_HELP)
    verdict_place = st.container()
    upload = workspace().uploads.get("hazards")
    if upload and upload.is_map:
        _depth_options()
        closing = _closing_options([FROM_THE_START, AT_ONE_TIME, AT_MAP_TIMES])
        _read_again_if_stale(upload)
    else:
        closing = _closing_options([FROM_THE_START, AT_ONE_TIME])
    with verdict_place:
        upload_verdict("hazards")
    ids = pick_roads("Roads that it closes", PICKED, network)

    after = closing_times(workspace(), closing, ids)
    untimed_count = len(ids) - len(after)
    if closing == AT_MAP_TIMES and untimed_count:
        st.caption(
            f"The map has no time for {wording.counted(untimed_count, 'roads')}, which will close from the start."
        )
    lacks_time = closing == AT_ONE_TIME and not after
    _level_form(network, [] if lacks_time else ids, after)


def _read_again_if_stale(upload: Upload) -> None:
    """Read a map again if an option has changed, and show the progress, which a callback could not do in this place."""
    work = workspace()
    place = st.empty()

    def show(share: float) -> None:
        place.progress(share, text="Reading the maps")

    if is_stale(upload, work):
        read_upload(work, upload, Control(show))
        place.empty()


def _depth_options() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        optional_number(
            "Closed above a depth of", "closed_above", help=DEPTH_HELP, step=0.1, placeholder="Any", width=160
        )
        kept(st.checkbox, "Spare bridges", "spare_bridges", False)


def _closing_options(choices: Sequence[str]) -> str:
    """Draw the inputs that say when the roads close, and return which of the `choices` is made."""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
        closing: str = kept(st.selectbox, "Roads close", CLOSING, FROM_THE_START, options=choices, help=CLOSING_HELP)
        if closing == AT_ONE_TIME:
            optional_number(literal(f"After so many {workspace().units.time}"), CLOSING_TIME, step=1.0)
        elif closing == AT_MAP_TIMES:
            labels = {"": "Choose a unit"} | {unit: f"{unit}s" for unit in SECONDS}
            kept(
                st.selectbox, "The map's times are in", MAP_TIME_UNIT, "", options=list(labels), format_func=labels.get
            )
    return closing


def _level_form(network: Network, ids: Sequence[str], after: Mapping[str, Decimal]) -> None:
    """Draw the inputs that describe a level, and the button that adds to it these roads, closed `after` their times."""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, gap="xsmall"):
        hazard = kept(st.text_input, "Hazard", "level_hazard", "Flood")
        level = kept(st.text_input, "Level", "level_name", "", placeholder="Optional")
        rarity = kept(st.text_input, "How likely", RARITY, "100 years", help=RARITY_HELP)
    label = f"Add {wording.counted(len(ids), 'roads')} to this level"
    if not st.button(label, key="add_level", type="primary", disabled=not ids):
        return
    work = workspace()
    document = work.documents["hazards"]
    try:
        cells = cells_of_level(hazard, level, rarity)
        _check_rarity(rarity, cells, network)
        table = with_level(document.table, cells, ids, network, adds=True, after=after, time_unit=work.units.time)
    except InputError as error:
        show_problems(error, "Nothing was added.")
        return
    upload = work.uploads.get("hazards")
    if upload and upload.is_map:  # the table does not show what was guessed about the map
        document = document.with_guesses(guesses_in(warnings_for(upload.assumptions)))
        document = document.with_adjustment(note_on_map(level_name(cells["hazard"], cells["level"]), upload, work))
    work.put("hazards", document.with_table(table))
    work.values[PICKED] = []
    st.rerun()


def _check_rarity(rarity: str, cells: Mapping[str, str], network: Network) -> None:
    """Refuse the `cells` of a level if the `rarity` that was typed for it cannot be read. Empty, it may be known."""
    if not rarity.strip():
        return
    try:
        stated_chance(cells, network)
    except InputError:
        refuse(
            f"{quoted(rarity)} does not say how likely it is.", "Write “100 years”, a chance such as 2%, or “certain”."
        )


def hazard_table() -> None:
    """Draw the editor of the hazards, with its problems and buttons above it."""
    work = workspace()
    error = None
    if isinstance(work.network.outcome, Network) and isinstance(work.network_with_hazards, InputError):
        error = work.network_with_hazards
    with st.container():
        if error:
            show_problems(error, "Your edits are kept, but the hazards need correcting.")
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
    editor("hazards", height=280, error=error)
