"""Draw the controls that make, list and save the variants of the What if page."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import streamlit as st

from sfncore.dashboard.inputs.gestures import catch_up_on_gestures
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.pickers import pick_junction, pick_roads, picked_roads
from sfncore.dashboard.inputs.roads import CHANGE_BY_ACTION, variant_name
from sfncore.dashboard.state.studies import whole_study
from sfncore.dashboard.state.values import NEW_SHELTER, PICKED, SHOWS_TABLE
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import (
    as_typed,
    download,
    kept,
    literal,
    optional_number,
    page_path,
    present_value,
    quantity,
)
from sfncore.engine.methods.settings import Settings
from sfncore.formats.native.study import study_to_bytes
from sfncore.model.changes import add_shelter, add_warning, changed_components, widen
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.study import Study, Units, Variant
from sfncore.views.figures.framing import Subject
from sfncore.views.figures.layout import layout_of
from sfncore.views.text import wording
from sfncore.views.text.side_by_side import what_differs

MOST_DIFFERENCES = 30  # that are listed for one variant
LONGEST_NAME = 60
MAP_HEIGHT = 360
USUAL_FACTOR = 1.5
USUAL_EARLIER_BY = 10

# The names of the form's values
ACTION = "action"
FACTOR = "factor"
ROOM = "network_new_room"
EARLIER_BY = "network_more_warning"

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
    action = kept(st.pills, "Change", ACTION, "Harden", options=actions, required=True, help=ACTION_HELP)
    _ask_for_details(action, baseline, study.units)
    proposal = _proposal(action, baseline, study.units)
    name_key = f"name_{len(study.variants)}"
    st.text_input("Name", placeholder=proposal.name if proposal else "", max_chars=LONGEST_NAME, key=name_key)
    st.button(
        "Add variant",
        key="add_variant",
        type="primary",
        disabled=not proposal,
        on_click=_add_variant,
        args=(baseline, study.units, name_key),
    )


def _ask_for_details(action: str, baseline: Network, units: Units) -> None:
    """Draw the inputs that an action needs."""
    if action == SHELTER:
        pick_junction("Junction", NEW_SHELTER, baseline)
        optional_number(literal(f"Room ({units.amount})"), ROOM, step=100.0, placeholder="No limit")
        if objection := _objection_to_shelter(baseline):
            st.caption(objection)
    elif action == MORE_WARNING:
        quantity(f"Earlier by ({units.time})", EARLIER_BY, USUAL_EARLIER_BY, step=5.0)
    else:
        pick_roads("Roads", PICKED, baseline)
        if action == "Widen":
            quantity("Times", FACTOR, USUAL_FACTOR, min_value=0.01, step=0.5, width=110)


def _add_variant(baseline: Network, units: Units, name_key: str) -> None:
    """Add the variant that the form describes at the click, which may be newer than the form that was last drawn."""
    catch_up_on_gestures()
    work = workspace()
    proposal = _proposal(present_value(ACTION), baseline, units)
    if proposal is None:
        return
    try:
        work.add_variant(st.session_state.get(name_key, "").strip() or proposal.name, proposal.make())
    except InputError as error:
        st.toast(literal(error), icon=":material/error:")
        return
    work.values[PICKED] = []  # a junction stays picked, so that another room can be tried


def _proposal(action: str, baseline: Network, units: Units) -> _Proposal | None:
    """Return the variant that the form describes, or None if something is missing."""
    if action == SHELTER:
        return _propose_shelter(baseline)
    if action == MORE_WARNING:
        return _propose_warning(baseline, units)
    return _propose_roads(action, baseline)


def _typed(name: str, default: float) -> Decimal:
    number = present_value(name)
    return as_typed(default if number is None else number)


def _propose_roads(action: str, baseline: Network) -> _Proposal | None:
    ids = picked_roads(PICKED, baseline)
    if not ids:
        return None
    name = variant_name(action, ids, baseline)
    if action == "Widen":
        factor = _typed(FACTOR, USUAL_FACTOR)
        return _Proposal(f"{name} × {wording.number(factor)}", lambda: widen(baseline, ids, factor))
    return _Proposal(name, lambda: CHANGE_BY_ACTION[action](baseline, ids))


def _new_shelter() -> tuple[str, Decimal | None]:
    """Return the junction that is picked, or "", and the room that was typed for it."""
    room = present_value(ROOM)
    return workspace().values.get(NEW_SHELTER) or "", None if room is None else as_typed(room)


def _objection_to_shelter(baseline: Network) -> str:
    node, room = _new_shelter()
    places = baseline.places
    if (node, room) in places.shelters:
        return "That is a shelter already. Pick another junction, or give it another room."
    if node in places.sources and not places.has_several_amounts:
        return "That is where everyone starts. Pick another junction."
    return ""


def _propose_shelter(baseline: Network) -> _Proposal | None:
    node, room = _new_shelter()
    if node not in baseline.node_numbers or _objection_to_shelter(baseline):
        return None
    name = f"Shelter at {baseline.names.spoken.junction(node)}"
    if room is not None:
        name += f" for {wording.number(room)}"
    return _Proposal(name, lambda: add_shelter(baseline, node, room))


def _propose_warning(baseline: Network, units: Units) -> _Proposal | None:
    time = _typed(EARLIER_BY, USUAL_EARLIER_BY)
    if not time:
        return None
    return _Proposal(f"Warning {wording.duration(time, units)} earlier", lambda: add_warning(baseline, time))


def variant_map(study: Study) -> None:
    """Draw the baseline of a `study` with what its variants change. A click picks what the form asks for."""
    baseline, *variants = study.scenarios
    network = baseline.network
    changed_by = defaultdict(list)
    new_shelters: list[str] = []
    for variant in reversed(variants):  # the latest is labelled first
        for id in changed_components(network, variant.network):
            changed_by[id].append(variant.name)
        shelters = set(variant.network.places.shelters) - set(network.places.shelters)
        new_shelters += sorted(node for node, _ in shelters if node in network.node_numbers)
    weights = dict.fromkeys(changed_by, 1.0)
    notes = {id: f"Changed in {wording.joined(names)}" for id, names in changed_by.items()}
    changes = Subject(list(changed_by), new_shelters, title="The changes")

    values = workspace().values
    if present_value(ACTION) != SHELTER:
        network_map(network, weights, notes, picks=PICKED, height=MAP_HEIGHT, subject=changes)
        return
    if values.get(NEW_SHELTER) and layout_of(network).is_map:  # a schematic would be laid out anew around it
        with suppress(InputError):  # the form says why it cannot be a shelter
            network = add_shelter(network, values[NEW_SHELTER])
    network_map(network, weights, notes, picks_junction=NEW_SHELTER, height=MAP_HEIGHT, subject=changes)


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
    lines = what_differs(baseline, variant, units)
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
        work.values[SHOWS_TABLE] = True
        st.switch_page(page_path("network"))


def study_download(study: Study, settings: Settings, given_levels: Mapping[str, str]) -> None:
    """Draw the button that downloads a `study`, with its `settings`, `given_levels` and the inputs of all pages."""
    study = whole_study(workspace(), study, settings, given_levels)
    meaning = "Every input of every page in one file. Upload it on the Network page to carry on."
    download("Download study", f"{study.name}.sfn.json", lambda: study_to_bytes(study), help=meaning, key="study")
