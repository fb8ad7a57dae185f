"""Draw the row of steps on the Network page, and keep track of the one that is open."""

import streamlit as st

from sfncore.dashboard.state.progress import STEPS, STREETS, Progress, is_simple, missing_steps, progress_of
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal, page_path

OPEN_STEP = "open_step"
"""Under this key, each browser tab keeps the name of a network and the step that is open for it."""


def go_to(step: str) -> None:
    """Open the `step` of this title, for as long as the network is the same."""
    st.session_state[OPEN_STEP] = (workspace().network.name, step)


def open_step() -> str | None:
    """Return the title of the open step, or None for a simple network whose user has not asked for the steps."""
    work = workspace()
    network_name, step = st.session_state.get(OPEN_STEP, (None, None))
    if network_name == work.network.name:
        return str(step)
    if is_simple(work):
        return None
    go_to(STREETS)  # so that the steps stay, even if an edit makes the network simple
    return STREETS


def step_buttons(current: str) -> None:
    """Draw a button for each step, which says what the step has so far. That of the `current` step stands out."""
    with st.container(horizontal=True, gap="xsmall", key="steps"):
        for number, (step, progress) in enumerate(progress_of(workspace()).items(), 1):
            summary = literal(progress.summary)
            if step != current:  # whose button has a colour already
                summary = f":{_colour(progress)}[{summary}]"
            st.button(
                f"**{number}\\. {step}**  \n{summary}",
                key=f"step_{number}",
                type="primary" if step == current else "secondary",
                icon=_icon(progress),
                width="stretch",
                on_click=go_to,
                args=(step,),
            )


def _colour(progress: Progress) -> str:
    if progress.is_done:
        return "green"
    return "gray" if progress.is_optional else "orange"


def _icon(progress: Progress) -> str:
    return ":material/check_circle:" if progress.is_done else ":material/radio_button_unchecked:"


def next_button(current: str) -> None:
    """Draw the button to the step after the `current` one. After the last comes a missing one, or the answer."""
    later = STEPS[STEPS.index(current) + 1 :]
    remaining = [*later, *(step for step in missing_steps(workspace()) if step != current)]
    if not remaining:
        answer_button()
        return
    lead = "Next" if later else "Still to do"
    st.button(
        f"{lead}: {remaining[0]}",
        key="next_step",
        icon=":material/arrow_forward:",
        icon_position="right",
        on_click=go_to,
        args=(remaining[0],),
    )


def answer_button() -> None:
    """Draw the button that leads to the page with the answer."""
    if st.button(
        "See the answer", key="see_answer", type="primary", icon=":material/arrow_forward:", icon_position="right"
    ):
        st.switch_page(page_path("quickest"))
