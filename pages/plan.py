"""Show the routes and their timing, for one state of the network."""

from collections import Counter
from functools import partial

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.plan import Plan
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.hazards import name_of_one_level
from sfncore.dashboard.inputs.network_map import network_map, weights_of
from sfncore.dashboard.inputs.page import Page, open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.inputs.question import ask
from sfncore.dashboard.inputs.shares import offer_share_with_a_time
from sfncore.dashboard.state.documents import no_hazard_strikes
from sfncore.dashboard.state.visitors import workspace
from sfncore.engine.methods.settings import Settings
from sfncore.model.changes import before_timed_strikes, close
from sfncore.model.network import Network
from sfncore.model.one_state import fixed_in
from sfncore.model.study import Study
from sfncore.views.figures.comparisons import arrivals_chart
from sfncore.views.figures.framing import Subject
from sfncore.views.figures.motion import plan_motion
from sfncore.views.geojson import plan_layer
from sfncore.views.text import accuracy, downloads, last_safe, origins, sentences, strikes, wording
from sfncore.views.text.hazards import level_name

STATES = {"best": "All at their best", "likeliest": "Each at its likeliest"}
MOST_LEVELS_OFFERED = 4
HEAVIEST_WEIGHT = 0.5  # of a road, so that the people on it stand out


def closed_from_the_start(network: Network) -> set[str]:
    """Return the ids of the components that the given hazard is certain to close before anybody leaves."""
    damages = strikes.worst_damage(before_timed_strikes(network))
    return {id for id, damage in damages.items() if damage.expected_loss == 1}


def offer_levels(page: Page) -> None:
    """Offer to plan for a level of a hazard with one click, while the plan is for a day without any."""
    work = workspace()
    network = work.network_with_hazards
    if not isinstance(network, Network) or page.given_levels != no_hazard_strikes(network):
        return
    levels = [(hazard, level) for hazard in network.hazards for level in hazard.levels if level.chance]
    timed_first = sorted(levels, key=lambda pair: not pair[1].after)
    with page.notice:
        for hazard, level in timed_first[:MOST_LEVELS_OFFERED]:
            name = level_name(hazard.name, level.name)
            choose = partial(work.set_value, name_of_one_level(network), name, "the hazard")
            st.button(widgets.literal(f"Plan for {name}"), icon=":material/warning:", on_click=choose)


def show_traffic(plan: Plan, study: Study, closed: set[str]) -> None:
    """Show the plan on the map, under a time slider."""
    units = study.units
    loads = Counter[str]()
    for route in plan.routes:
        loads.update(dict.fromkeys(route.components, route.amount))
    notes = {id: f"Carries {wording.counted(load, units.amount, 3)} in all. " for id, load in loads.items()}
    for strike in plan.strikes:
        effect = f"Keeps {wording.percent(strike.share)} from" if strike.share else "Closes at"
        notes[strike.component] = f"{notes.get(strike.component, '')}{effect} {wording.duration(strike.time, units)}. "
    weights = {id: HEAVIEST_WEIGHT * weight for id, weight in weights_of(loads).items()}
    motion = plan_motion(plan, study.question, units)
    routes = Subject(list(loads), title="The routes", most_named=0, also_in_view=study.network.sources)
    network_map(
        study.network, weights, notes, closed=closed, picks="network_closed", motion=motion, height=420, subject=routes
    )
    st.caption("The thicker a yellow road, the more it carries in all. Click a road to close or reopen it.")


def show_dangers(plan: Plan, study: Study) -> None:
    """Show the last safe time to leave each district, and who waits on struck ground."""
    units, names = study.units, study.network.names
    st.subheader(last_safe.HEADING, anchor=False)
    st.markdown(widgets.literal(last_safe.most_urgent(plan, units, names)))
    rows = last_safe.last_safe_rows(plan, units, names)
    widgets.table(rows, "last_safe_times", notes=last_safe.last_safe_notes(plan, units))
    if len(plan.exposed_waits) > last_safe.MOST_WAITS_NAMED:
        st.subheader("Who waits on struck ground", anchor=False)
        widgets.table(last_safe.exposure_rows(plan, units, names), "exposed_waits")


page = open_page("The plan")
network = need_network(page, hazards="one level")
study = ask(page, network, deadline=False, confidence=False, directed_only=True)
with page.inputs:
    state = widgets.kept(
        st.selectbox, "Roads", "plan_state", "best", options=list(STATES), format_func=STATES.get, width=170
    )
    with st.container(width="stretch"):
        closed_by_user = pick_roads("Closed", "network_closed", network)
plan = page.answer(queries.plan(study.question, state, tuple(closed_by_user)), "plan")
if plan is None:
    st.stop()

# With curves, the origins that set the time may be those who leave last, whatever their roads.
cause = "" if study.question.last_ready else origins.what_sets_the_time(plan, network.names)
page.lead(sentences.plan_headline(plan, study), accuracy.of_plan(plan, cause))
offer_levels(page)
closed = closed_from_the_start(network).union(closed_by_user)
if not plan.routes and not plan.strikes:
    as_planned = study.question.about(close(fixed_in(network, state), closed_by_user))
    offer_share_with_a_time(page, as_planned, Settings())
    network_map(network, closed=closed, picks="network_closed")
    st.stop()

left, right = st.columns([3, 2])
with left:
    show_traffic(plan, study, closed)
with right:
    if plan.routes:
        widgets.chart(arrivals_chart(plan, study.units, network.names), "arrivals", "Arrivals")
    if exposure := last_safe.exposure_warning(plan, study.units, network.names):
        st.warning(widgets.literal(exposure), icon=":material/warning:")

if plan.last_safe_times:
    show_dangers(plan, study)
if plan.routes:
    if plan.last_safe_times:
        st.subheader("Who goes which way", anchor=False)
    rows, notes = origins.plan_rows(plan, study.units, network)
    widgets.table(rows, "plan", partial(downloads.plan_frame, plan, network), notes)
    widgets.layer_download("plan", network, partial(plan_layer, plan, network))
widgets.show_warnings(plan.warnings)
