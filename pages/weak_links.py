"""Which component matters most."""

from functools import partial

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.inputs.question import ask, flow_demand, need_network, open_page, settings
from sfncore.dashboard.inputs.roads import try_out, what_if_buttons
from sfncore.dashboard.running import answer
from sfncore.dashboard.state import queries
from sfncore.dashboard.state.workspace import PICKED, workspace
from sfncore.views.figures import comparisons
from sfncore.views.geojson import weak_links_layer
from sfncore.views.text import sentences, tables

MOST_ROWS, MOST_BUTTONS = 2_000, 3
MEASURES = {
    "gain": ("Gain if made reliable", "Its best state for certain, against today."),
    "birnbaum": ("Best against worst", "Birnbaum importance: its best state against its worst."),
    "time_saved": ("Time saved", "The fall in expected time if it is always at its best."),
    "time_lost": ("Time lost", "The rise in expected time if it is at its worst but a route is still open."),
}

page = open_page("Weak links")
work = workspace()
with page.inputs:
    goal = widgets.kept(
        st.selectbox, "For", "weak_goal", "A deadline", options=["A deadline", "A rate of flow"], width=160
    )
timed = goal == "A deadline"
network = need_network(page, times=timed)
if timed:
    study = ask(page, network, confidence=False)
    query = queries.weak_links(network, study.demand, study.deadline, study.time_step, settings(page), study.share)
else:
    query = queries.weak_links(network, flow_demand(page, network), None, None, settings(page))
result = answer(query, "weak_links")
if result is None:
    st.stop()

with page.top:
    page.headline(sentences.importance_headline(result, network.names))
    widgets.accuracy_note(sentences.importance_accuracy(result), exact=result.exact)

offered = list(MEASURES)[: 4 if timed else 2]
look = {"options": offered, "format_func": lambda name: MEASURES[name][0], "required": True}
measure = widgets.kept(st.segmented_control, "Rank by", "weak_measure", "gain", **look) or "gain"
weights = comparisons.importance_weights(result, measure)
st.caption(MEASURES[measure][1])

if weights:
    left, right = st.columns([2, 3])
    with left:
        axis = f"Expected time ({work.units.time})" if measure.startswith("time") else "Chance of success (points)"
        widgets.chart(comparisons.importance_chart(result, network.names, measure, axis), "ranking")
    with right:
        notes = {id: f"Rank {rank}" for rank, id in enumerate(weights, 1)}
        network_map(network, weights, notes, picks=PICKED)
        if work.values.get(PICKED):
            what_if_buttons(pick_roads("Picked", PICKED, network), network)
    with st.container(horizontal=True):
        for rank, id in enumerate(list(weights)[:MOST_BUTTONS]):
            if st.button(
                widgets.literal(f"What if {network.names.component(id)} never failed?"),
                key=f"harden_{rank}",
                icon=":material/alt_route:",
            ):
                try_out("Harden", [id], network)
else:
    st.info("By this measure no single component makes a difference. Try another, or another deadline or demand.")

widgets.table(
    tables.importance_rows(result, network, work.units, MOST_ROWS),
    "weak_links",
    partial(tables.with_names, result.to_dataframe, network),
)
widgets.layer_download("weak_links", network, partial(weak_links_layer, result, network))
widgets.show_warnings(result.warnings)
