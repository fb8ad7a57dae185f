"""Making, listing and saving what-if variants."""

from collections.abc import Mapping

import streamlit as st

from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.inputs.roads import CHANGES, variant_name
from sfncore.dashboard.state.studies import whole_study
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import download, kept, literal, page_path, quantity
from sfncore.engine.methods.settings import Settings
from sfncore.formats.native.study import study_to_bytes
from sfncore.model.changes import differences, widen
from sfncore.model.study import Study
from sfncore.views.text.wording import number

MOST_LINES = 30
ACTIONS = (
    "Harden: always at its best, whatever the hazard. Close: carries nothing. Widen: every capacity is multiplied."
)


def new_variant(study: Study) -> None:
    base = study.scenarios[0].network
    ids = pick_roads("Roads", PICKED, base)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = ["Harden", "Close", "Widen"]
        action = kept(st.segmented_control, "Change", "action", "Harden", options=options, required=True, help=ACTIONS)
        factor = quantity("Times", "factor", 1.5, min_value=0.01, step=0.5, width=110) if action == "Widen" else 1
    suggested = variant_name(action, ids, base)
    suggested += f" × {number(factor)}" * (action == "Widen")
    name = st.text_input("Name", placeholder=suggested if ids else "", max_chars=60, key=f"name_{len(study.variants)}")
    if st.button("Add variant", key="add_variant", type="primary", disabled=not ids):
        changed = widen(base, ids, factor) if action == "Widen" else CHANGES[action](base, ids)
        workspace().add_variant(name.strip() or suggested, changed)
        workspace().values[PICKED] = []
        st.rerun()


def list_variants(study: Study) -> None:
    work, (baseline, *others) = workspace(), study.scenarios
    if others:
        st.subheader(literal(f"What differs from {baseline.name}"), anchor=False)
    for index, variant in enumerate(others):
        lines = differences(baseline.network, variant.network) or ["Nothing differs."]
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                st.markdown(f"**{literal(variant.name)}**")
                st.text(
                    "\n".join(
                        lines[:MOST_LINES] + [f"And {len(lines) - MOST_LINES:,} more."] * (len(lines) > MOST_LINES)
                    )
                )
            if index == len(study.variants):
                st.button("Keep as a variant", on_click=work.add_variant, args=("Edited", variant.network))
            else:
                st.button(
                    "Remove",
                    key=f"remove_{variant.name}",
                    icon=":material/delete:",
                    on_click=work.remove_variant,
                    args=(variant.name,),
                )


def baseline_controls(study: Study) -> None:
    work = workspace()
    with st.popover("Set the baseline", icon=":material/push_pin:"):
        st.markdown("Keep the network as it is now. Later edits to it then show here as a variant.")
        name = st.text_input("Name of the baseline", study.scenarios[0].name, max_chars=60).strip() or "Baseline"
        if st.button("Keep as the baseline", key="keep_baseline"):
            work.set_baseline(name, study.network)
            st.rerun()
    if st.button("Edit freely", icon=":material/edit:", help="Keeps the baseline, and opens the network's table."):
        work.set_baseline(study.scenarios[0].name, study.scenarios[0].network)
        st.switch_page(page_path("network"))


def study_download(study: Study, settings: Settings, given: Mapping[str, str]) -> None:
    study = whole_study(workspace(), study, settings, given)
    meaning = "Every input of every page in one file. Upload it on the Network page to carry on."
    download("Download study", f"{study.name}.sfn.json", lambda: study_to_bytes(study), help=meaning, key="study")
