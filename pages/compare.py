"""Show demands, curves of readiness, warnings, hazard levels, thresholds or methods side by side."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.compare.computing import compare_methods, compare_thresholds
from sfncore.dashboard.compare.questions import compare_curves, compare_demands, compare_levels, compare_warnings
from sfncore.dashboard.inputs.page import Page, open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.question import ask
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.state.leaving import chosen_curve
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.engine.methods.settings import Settings
from sfncore.model.network import Network
from sfncore.model.published_curves import units_in_a_minute
from sfncore.model.study import Study

View = Callable[[Page, Study, Settings], None]

TITLES = {"Curves": "Departure curves", "Hazards": "Hazard levels"}  # the other views go by their stored names
VIEWS_OF_COMPUTING: dict[str, View] = {"Thresholds": compare_thresholds, "Methods": compare_methods}


def is_about_leaving(work: Workspace, network: Network) -> bool:
    """Return whether it makes sense to ask when people leave: a curve is set, or the published ones can be used."""
    has_a_curve = bool(network.places.ready) or chosen_curve(work.values, work.units) is not None
    has_a_clock = units_in_a_minute(work.units.time) is not None
    return has_a_curve or has_a_clock or network.has_places or work.has_timed_strikes


def views_for(work: Workspace, network: Network) -> dict[str, View]:
    """Return the views that make sense for a `network`, by name."""
    views: dict[str, View] = {"Demands": compare_demands}
    if is_about_leaving(work, network):
        views["Curves"] = compare_curves
    if work.has_timed_strikes:
        views["Warnings"] = compare_warnings
    exposed = work.network_with_hazards
    if isinstance(exposed, Network) and any(hazard.is_uncertain for hazard in exposed.hazards):
        views["Hazards"] = partial(compare_levels, exposed=exposed)
    return views | VIEWS_OF_COMPUTING


page = open_page("Compare")
page.split_inputs()
network = need_network(page)
views = views_for(workspace(), network)
with page.more_inputs:
    view = widgets.kept(
        st.selectbox,
        "Compare",
        "compare_view",
        "Demands",
        options=list(views),
        format_func=lambda name: TITLES.get(name, name),
        width=175,
    )
is_about_promises = view not in VIEWS_OF_COMPUTING
study = ask(
    page,
    network,
    deadline=is_about_promises,
    confidence=is_about_promises,
    directed_only=not is_about_promises,  # thresholds, and most methods, do not apply to the nearest exit
)
views[view](page, study, ask_settings(page))
