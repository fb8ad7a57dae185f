"""Let the user choose, upload or edit the network, and lead them through the steps that a town needs."""

from typing import Any

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs import step_panels, steps
from sfncore.dashboard.inputs.hazards import hazard_picker, hazard_table
from sfncore.dashboard.inputs.history import history_buttons
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.places import add_clicked_places
from sfncore.dashboard.inputs.step_panels import Panel
from sfncore.dashboard.inputs.upload import upload_details
from sfncore.dashboard.state.progress import STREETS, WHAT_CAN_FAIL, WHEN, WHERE_TO, WHO_LEAVES
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.views.figures.framing import Subject
from sfncore.views.text import sentences, strikes

MAP_HEIGHT = 470  # pixels
INSTRUCTIONS = {
    STREETS: "Upload the streets, and check what was assumed about them.",
    WHO_LEAVES: "Click the map where people start from, and type how many in the new row. Or upload them.",
    WHERE_TO: "Click the map where people are safe, or upload shelters.",
    WHAT_CAN_FAIL: "Upload a hazard's map or pick its roads, say how likely it is, and add it.",
    WHEN: "Say how long people take to get ready.",
}
PANELS = {
    WHO_LEAVES: step_panels.who_leaves_panel,
    WHERE_TO: step_panels.where_to_panel,
    WHAT_CAN_FAIL: step_panels.what_can_fail_panel,
    WHEN: step_panels.when_panel,
}


def show_top(work: Workspace, step: str | None) -> None:
    """Draw the network's name with Undo and Redo, and the row of steps if a `step` is open."""
    name = work.network.name
    with st.container(horizontal=True, vertical_alignment="center", key="title_row"):
        widgets.headline(f"{name} (edited)" if work.network.edited else name)
        history_buttons()
        if step is None:
            steps.answer_button()
        else:
            st.page_link(widgets.page_path("quickest"), label="See the answer", icon=":material/arrow_forward:")
    with st.container(gap="xsmall"):
        if step is not None:
            steps.step_buttons(step)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(INSTRUCTIONS[step], width="stretch")
                steps.next_button(step)


def show_panel(step: str | None, network: Network | InputError) -> Panel:
    """Draw the controls of the open `step`. Without one, offer the steps to whoever wants more."""
    if step in PANELS and isinstance(network, Network):
        return PANELS[step](network)
    panel = step_panels.streets_panel()
    if step is None:
        st.button(
            "Add places, hazards or times",
            key="show_steps",
            type="tertiary",
            icon=":material/checklist:",
            on_click=steps.go_to,
            args=(WHO_LEAVES,),
        )
    return panel


def show_map(work: Workspace, network: Network, panel: Panel, *, shows_damage: bool) -> None:
    """Draw the map, perhaps with what the hazards do to each road. The control that chooses them stands below it."""
    with_hazards = work.network_with_hazards
    if isinstance(with_hazards, InputError) or not shows_damage:
        with_hazards = network
    map_place = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        given_levels = hazard_picker(with_hazards)
        damages = strikes.worst_damage(with_hazards.given(given_levels))
        caption = widgets.literal(sentences.network_summary(network))
        if damages:
            caption += " The thicker and redder, the more of its capacity a road loses."
        st.caption(caption, width="stretch")
    with map_place:
        weights = {id: damage.expected_loss for id, damage in damages.items()}
        notes = {id: damage.description for id, damage in damages.items()}
        options: dict[str, Any] = {"subject": Subject(), **panel.map_options}  # a hazard does not move the view
        network_map(network, weights, notes, height=MAP_HEIGHT, **options)


add_clicked_places()
work = workspace()
network = work.network.outcome
step = steps.open_step()
show_top(work, step)

left, right = st.columns([11, 9])
with right:
    panel = show_panel(step, network)
with left:
    if isinstance(network, InputError):
        # This is as high as the map, so that the table does not move under the cursor.
        with st.container(height=MAP_HEIGHT + 40, border=False):
            widgets.show_problems(network, "Your edits are kept, but the table below needs correcting.")
    else:
        show_map(work, network, panel, shows_damage=step not in (WHO_LEAVES, WHERE_TO))
    if panel.upload in ("places", "zone", "hazards"):  # beside these, the column of controls is the longer one
        upload_details(panel.upload)
with st.container():
    if panel.upload == "network":
        upload_details("network")
if panel.upload == "hazards":
    hazard_table()
else:
    step_panels.network_table()
widgets.preload_charts()
