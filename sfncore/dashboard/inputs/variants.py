"""Draw the controls that make, list and save the variants of the What if page."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import streamlit as st

from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.pickers import pick_junction, pick_roads
from sfncore.dashboard.inputs.roads import CHANGE_BY_ACTION, variant_name
from sfncore.dashboard.state.studies import whole_study
from sfncore.dashboard.state.values import NEW_SHELTER, PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import (
    as_typed,
    download,
    kept,
    literal,
    optional_number,
    page_path,
    quantity,
    show_problems,
)
from sfncore.engine.methods.settings import Settings
from sfncore.formats.native.study import study_to_bytes
from sfncore.model.changes import add_shelter, add_warning, differences, widen
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.study import Study, Units, Variant
from sfncore.views.figures.layout import layout_of
from sfncore.views.text import wording

MOST_DIFFERENCES = 30  # that are listed for one variant
LONGEST_NAME = 60
MAP_HEIGHT = 310

# A workspace stores these labels.
ROAD_ACTIONS = ("Harden", "Close", "Widen")
SHELTER = "Add a shelter"
MORE_WARNING = "More warning"
ACTION_HELP = (
    "Harden: always at its best, whatever the hazard. Close: carries nothing. Widen: every capacity is multiplied. "
    "Add a shelter: people may also end at one more junction. More warning, where roads close at a time: the order to "
    "leave comes earlier."
)


class _Proposal(NamedTuple):
    """A proposal is a variant that the form describes: a name for it, and a function that makes its network."""

    name: str
    make: Callable[[], Network]


def new_variant(study: Study) -> None:
    """Draw the form that adds a variant of the baseline of a `study`."""
    work = workspace()
    baseline = study.scenarios[0].network
    actions = [*ROAD_ACTIONS, SHELTER]
    if work.has_timed_strikes:
        actions.append(MORE_WARNING)
    action = kept(st.pills, "Change", "action", "Harden", options=actions, required=True, help=ACTION_HELP)
    if action == SHELTER:
        proposal = _propose_shelter(baseline, study.units)
    elif action == MORE_WARNING:
        proposal = _propose_warning(baseline, study.units)
    else:
        proposal = _propose_roads(action, baseline)

    suggested_name = proposal.name if proposal else ""
    name = st.text_input("Name", placeholder=suggested_name, max_chars=LONGEST_NAME, key=f"name_{len(study.variants)}")
    if st.button("Add variant", key="add_variant", type="primary", disabled=not proposal) and proposal:
        try:
            work.add_variant(name.strip() or proposal.name, proposal.make())
        except InputError as error:
            show_problems(error)
            return
        work.values[PICKED] = []  # a junction stays picked, so that another room can be tried
        st.rerun()


def _propose_roads(action: str, baseline: Network) -> _Proposal | None:
    ids = pick_roads("Roads", PICKED, baseline)
    name = variant_name(action, ids, baseline)
    if action == "Widen":
        factor = quantity("Times", "factor", 1.5, min_value=0.01, step=0.5, width=110)
        proposal = _Proposal(f"{name} × {wording.number(factor)}", lambda: widen(baseline, ids, factor))
    else:
        proposal = _Proposal(name, lambda: CHANGE_BY_ACTION[action](baseline, ids))
    return proposal if ids else None


def _propose_shelter(baseline: Network, units: Units) -> _Proposal | None:
    node = pick_junction("Junction", NEW_SHELTER, baseline)
    typed = optional_number(literal(f"Room ({units.amount})"), "network_new_room", step=100.0, placeholder="No limit")
    room = None if typed is None else as_typed(typed)
    if node is None:
        return None
    places = baseline.places
    if (node, room) in places.shelters:
        st.caption("That is a shelter already. Pick another junction, or give it another room.")
        return None
    if node in places.sources and not places.has_several_amounts:
        st.caption("That is where everyone starts. Pick another junction.")
        return None
    name = f"Shelter at {baseline.names.spoken.junction(node)}"
    if room is not None:
        name += f" for {wording.number(room)}"
    return _Proposal(name, lambda: add_shelter(baseline, node, room))


def _propose_warning(baseline: Network, units: Units) -> _Proposal | None:
    time = quantity(f"Earlier by ({units.time})", "network_more_warning", 10, step=5.0)
    if not time:
        return None
    return _Proposal(f"Warning {wording.duration(time, units)} earlier", lambda: add_warning(baseline, time))


def variant_map(baseline: Network) -> None:
    """Draw the map of the `baseline`, on which a click picks the roads or the junction that the form asks for."""
    values = workspace().values
    if values.get("action") != SHELTER:
        network_map(baseline, picks=PICKED, height=MAP_HEIGHT)
        return
    shown = baseline
    if values.get(NEW_SHELTER) and layout_of(baseline).is_map:  # a schematic would be laid out anew around it
        with suppress(InputError):  # the form says why it cannot be a shelter
            shown = add_shelter(baseline, values[NEW_SHELTER])
    network_map(shown, picks_junction=NEW_SHELTER, height=MAP_HEIGHT)


def list_variants(study: Study) -> None:
    """Show how each variant of a `study` differs from the baseline, with a button to remove or keep it."""
    work = workspace()
    baseline, *variants = study.scenarios
    if variants:
        st.subheader(literal(f"What differs from {baseline.name}"), anchor=False)
    for index, variant in enumerate(variants):
        is_edited_network = index == len(study.variants)  # it follows those that were added
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                st.markdown(f"**{literal(variant.name)}**")
                st.text(_differences_text(baseline, variant, study.units))
            if is_edited_network:
                st.button("Keep as a variant", on_click=work.add_variant, args=("Edited", variant.network))
            else:
                st.button(
                    "Remove",
                    key=f"remove_{variant.name}",
                    icon=":material/delete:",
                    on_click=work.remove_variant,
                    args=(variant.name,),
                )


def _differences_text(baseline: Variant, variant: Variant, units: Units) -> str:
    lines = differences(baseline.network, variant.network, lambda time: wording.duration(time, units))
    if not lines:
        return "Nothing differs."
    if len(lines) > MOST_DIFFERENCES:
        lines = [*lines[:MOST_DIFFERENCES], f"And {len(lines) - MOST_DIFFERENCES:,} more."]
    return "\n".join(lines)


def baseline_controls(study: Study) -> None:
    """Draw the buttons that fix the baseline of a `study`."""
    work = workspace()
    baseline = study.scenarios[0]
    with st.popover("Set the baseline", icon=":material/push_pin:"):
        st.markdown("Keep the network as it is now. Later edits to it then show here as a variant.")
        name = st.text_input("Name of the baseline", baseline.name, max_chars=LONGEST_NAME)
        if st.button("Keep as the baseline", key="keep_baseline"):
            work.set_baseline(name.strip() or "Baseline", study.network)
            st.rerun()
    if st.button("Edit freely", icon=":material/edit:", help="Keeps the baseline, and opens the network's table."):
        work.set_baseline(baseline.name, baseline.network)
        st.switch_page(page_path("network"))


def study_download(study: Study, settings: Settings, given_levels: Mapping[str, str]) -> None:
    """Draw the button that downloads a `study`, with its `settings`, `given_levels` and the inputs of all pages."""
    study = whole_study(workspace(), study, settings, given_levels)
    meaning = "Every input of every page in one file. Upload it on the Network page to carry on."
    download("Download study", f"{study.name}.sfn.json", lambda: study_to_bytes(study), help=meaning, key="study")
