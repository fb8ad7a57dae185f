"""Ask when people leave, which way they go, and how much warning they have."""

from decimal import Decimal

import streamlit as st

from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.state.leaving import ALL_AT_ONCE, FIRST_POINTS, TYPED_POINTS, chosen_curve
from sfncore.dashboard.state.values import READY_CHOICE, READY_POINTS, ROUTING, WARNING
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.dashboard.widgets import as_typed, kept, literal, literal_lines, quantity
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.places import Places
from sfncore.model.published_curves import PUBLISHED_CURVES, PublishedCurve, published_curve, units_in_a_minute
from sfncore.model.question import Routing
from sfncore.model.readiness import Readiness, curve_through
from sfncore.model.study import Units
from sfncore.views.figures.ready_curve import ready_curve_chart
from sfncore.views.text import wording

POPOVER_WIDTH = 400  # pixels
CURVE_TITLES = {
    ALL_AT_ONCE: "All at once",
    **{curve.name: curve.title for curve in PUBLISHED_CURVES},
    TYPED_POINTS: "Edit the points",
}
ROUTING_TITLES = {"best": "Directed", "nearest": "To the nearest exit"}

POINTS_HELP = (
    f"Each point is a time and the share that is ready by then, as in `{FIRST_POINTS}`. Straight lines join them, "
    "and the last is 100%. With one time alone, everyone is ready at that time."
)
ROUTING_HELP = (
    "Directed traffic is spread over the routes in the best possible way. Otherwise everyone takes the quickest route "
    "to the nearest exit, and queues. With several origins or exits, Quickest time gives both times, and this chooses "
    "the one that its charts and the other pages use."
)
WARNING_HELP = "How long before the hazard's clock starts people are told to leave. Roads close so much later for them."


def ask_leaving(page: Page, network: Network, *, directed_only: bool) -> None:
    """Draw the inputs for the curve, the routing and the warning. If the curve is refused, say why and end the page.

    Parameters
    ----------
    page
        The page that gets the inputs.
    network
        The network that the question is about.
    directed_only
        Whether the page answers for directed traffic, whichever routing is chosen.
    """
    work = workspace()
    curve = chosen_curve(work.values, work.units)
    is_nearest = chosen_routing(work) == "nearest"
    label = _label(curve, network.places, work.units, is_nearest=is_nearest and not directed_only)
    popover = page.tools.popover(literal(label), type="tertiary", icon=":material/directions_walk:", key="leaving")
    with popover.container(width=POPOVER_WIDTH):
        curve_input(work, curve, network.places)
        if not directed_only:
            _routing_input()
        _note_idle_warning(work)

    if work.has_timed_strikes:
        with page.inputs:
            quantity(f"Warning ({work.units.time})", WARNING, 0, step=5.0, width=150, help=WARNING_HELP)
    if is_nearest and directed_only:
        page.note("This page cannot send everyone to the nearest exit, so it answers for directed traffic.")
    if isinstance(curve, InputError):
        st.error("The curve needs correcting, under Leaving at the top of the page.", icon=":material/error:")
        st.stop()


def note_leaving_is_ignored(page: Page, network: Network) -> None:
    """Say on a `page` that has everything ready at once, that it does not use the curves set for the `network`."""
    work = workspace()
    if network.places.ready or chosen_curve(work.values, work.units) is not None:
        page.note("This page has everything ready at once, and does not use the curve of when people leave.")


def chosen_routing(work: Workspace) -> Routing:
    """Return the routing that is chosen in a workspace."""
    return "nearest" if work.values.get(ROUTING) == "nearest" else "best"


def warning_in_effect(work: Workspace) -> Decimal:
    """Return the warning that is set in a workspace, or 0 while no hazard strikes at a time."""
    if not work.has_timed_strikes:
        return Decimal(0)
    return as_typed(work.values.get(WARNING) or 0)


def _label(curve: Readiness | InputError | None, places: Places, units: Units, *, is_nearest: bool) -> str:
    """Return the popover's label, which says what is set inside it. A single origin with nothing set gets one word."""
    settings = []
    if isinstance(curve, InputError):
        settings.append("to correct")
    elif places.ready:
        settings.append("by origin")
    elif curve is not None:
        preposition = "after" if len(curve.points) == 1 else "within"
        settings.append(f"{preposition} {wording.duration(curve.last_time, units, 4)}")
    elif len(places.origins) > 1:
        settings.append("all at once")
    if is_nearest:
        settings.append("nearest exit")
    return f"Leaving: {', '.join(settings)}" if settings else "Leaving"


def curve_input(work: Workspace, curve: Readiness | InputError | None, places: Places) -> None:
    """Draw the choice of a curve, with its points or its source, and the chart of the `curve` that is chosen."""

    def start_from_the_curve_in_view() -> None:
        if READY_POINTS not in work.typed and isinstance(curve, Readiness):
            work.values[READY_POINTS] = str(curve_through(curve.points))

    choice = kept(
        st.selectbox,
        "When people leave",
        READY_CHOICE,
        ALL_AT_ONCE,
        options=list(CURVE_TITLES),
        format_func=CURVE_TITLES.get,
        on_change=start_from_the_curve_in_view,
    )
    if places.ready:
        st.caption(_whom_it_is_for(places))
    if choice == TYPED_POINTS:
        kept(st.text_input, literal(f"Points ({work.units.time})"), READY_POINTS, FIRST_POINTS, help=POINTS_HELP)
    if isinstance(curve, InputError):
        causes = [f"{problem.cause} {problem.remedy}" for problem in curve.problems]  # it is in no column here
        st.error(literal_lines(causes), icon=":material/error:")
    elif curve is not None:
        st.plotly_chart(ready_curve_chart(curve, work.units), key="ready_curve", config={"displayModeBar": False})
    if published := published_curve(choice):
        st.caption(literal(_source_of(published)))
        _note_unit(work.units)


def _whom_it_is_for(places: Places) -> str:
    with_a_curve = len(places.ready)
    others = len(places.origins) - with_a_curve
    where = "under Who leaves on the Network page"
    if not others:
        return f"This changes nothing, because every origin has a curve of its own, {where}."
    if with_a_curve == 1:
        exceptions = "One origin has a curve of its own"
    else:
        exceptions = f"{with_a_curve:,} origins have curves of their own"
    rest = "the other one" if others == 1 else f"the other {others:,}"
    return f"{exceptions}, {where}. This choice is for {rest}."


def _source_of(published: PublishedCurve) -> str:
    if published.source:
        return f"Source: {published.source}"
    return "This curve is only an example. Use a survey or a drill of your own town if you have one."


def _note_unit(units: Units) -> None:
    """Say what became of a published curve's minutes, unless they are the unit of time."""
    minute = units_in_a_minute(units.time)
    if minute is None:
        unknown = f"The curve is in minutes, but the length of your {units.time} is not known, so it is not converted."
        st.warning(literal(f"{unknown} Set seconds, minutes or hours under Units."), icon=":material/warning:")
    elif minute != 1:
        st.caption(literal(f"Its times are converted from minutes to {units.time}."))


def _routing_input() -> None:
    kept(
        st.segmented_control,
        "Which way they go",
        ROUTING,
        "best",
        options=list(ROUTING_TITLES),
        format_func=ROUTING_TITLES.get,
        required=True,
        help=ROUTING_HELP,
    )


def _note_idle_warning(work: Workspace) -> None:
    """Say that a warning is kept but not used, if the hazards for which it was set are gone."""
    warning = work.values.get(WARNING)
    if warning and not work.has_timed_strikes:
        length = wording.duration(warning, work.units)
        st.caption(literal(f"The warning of {length} changes nothing, because no hazard strikes at a time."))
