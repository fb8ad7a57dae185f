"""The question that carries across pages: network, demand, deadline, confidence, units and settings."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, Literal

import streamlit as st

from sfncore.analyses.suggest import suggest_flow, suggest_question
from sfncore.dashboard.inputs.editor import editor, undo_button
from sfncore.dashboard.inputs.guesses import show_guesses
from sfncore.dashboard.inputs.hazards import hazard_picker
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.network_tools import fill_column
from sfncore.dashboard.inputs.pickers import terminal_pickers
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.workspace import workspace
from sfncore.dashboard.widgets import headline, kept, literal, page_path, quantity, show_problems
from sfncore.engine.methods.settings import TIME_METHODS, MethodName, Settings
from sfncore.examples import EXAMPLES
from sfncore.formats.tables.cells import list_readings, plain_number
from sfncore.model.errors import InputError, listed, refuse
from sfncore.model.hazards import NONE
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network, untimed_arcs
from sfncore.model.numbers import to_positive
from sfncore.model.study import Study
from sfncore.views.text import wording
from sfncore.views.text.hazards import in_case

CONFIDENCES = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999)
EXAMPLE_ICON = ":material/lightbulb:"
TIME_LIMIT = 5.0
MOST_COMPARED = 12
METHOD_HELP = (
    "auto is exact if time allows, and otherwise gives bounds and an estimate. decomposition and paper split the "
    "states into boxes, in our order and in the published one. exhaustive solves every state. sampling is plain "
    "Monte Carlo. frontier and levels are for maximum flow."
)


class Page:
    """The top of a page, which is filled once there is an answer, and the row of inputs under it."""

    def __init__(self, kinds: Sequence[str]) -> None:
        self.top = st.container()
        for kind in kinds:
            show_guesses(kind, link=kind == "network")
        self.inputs = st.container(horizontal=True, vertical_alignment="bottom")
        self.given: Mapping[str, str] = {}
        self.network: Network | None = None

    def headline(self, text: str) -> None:
        """It says which hazards it allows for."""
        headline(in_case(self.network, text) if self.network else text)


def open_page(title: str, example: str | None = None) -> Page:
    """For a page about the network. `example` is one that suits it; without one, the town is offered when needed."""
    work = workspace()
    if example is None and isinstance(network := work.network.outcome, Network) and untimed_arcs(network):
        example = "town"
    with st.container(horizontal=True, vertical_alignment="center"):
        _title(title, work.network)
        if example and (work.network.name != EXAMPLES[example].title or work.network.edited):
            label = f"Example: {EXAMPLES[example].title}"
            st.button(
                label,
                key="page_example",
                type="tertiary",
                icon=EXAMPLE_ICON,
                on_click=work.open_example,
                args=(example,),
            )
        if work.history.get("network") and work.history["network"][-1].document.edited:
            undo_button("network")
        st.page_link(page_path("network"), label="Change network", icon=":material/hub:")
    return Page(["network"])


def open_plain_page(title: str, kinds: Sequence[str], example: str, open_example: Callable[[], None]) -> Page:
    """For a page with documents of its own, of these `kinds`."""
    with st.container(horizontal=True, vertical_alignment="center"):
        _title(title, workspace().documents[kinds[0]])
        st.button(example, key="page_example", type="tertiary", icon=EXAMPLE_ICON, on_click=open_example)
    return Page(kinds)


def _title(title: str, document: Document[Any]) -> None:
    credit = f" · :gray[{OSM_CREDIT}]" * (isinstance(document.outcome, Network) and document.outcome.names.are_from_osm)
    st.markdown(f"**{title}** · {literal(document.name)}{' (edited)' * document.edited}{credit}", width="stretch")


def need_network(page: Page, *, times: bool = True, hazards: Literal["all", "given", "none"] = "all") -> Network:
    """The network under the chosen hazards; or, if it is not ready, the means to complete it, and the end of the page.

    `hazards` says which the page can honour.
    """
    network = workspace().network.outcome
    if isinstance(network, InputError):
        show_problems(network, "The network's table needs correcting, on the Network page.")
    elif not (network.source and network.sinks):
        left, right = st.columns([3, 2])
        with left:
            network_map(network, places=True, height=460)
        with right:
            st.info("Choose where the flow starts and where it must arrive.", icon=":material/flag:")
            terminal_pickers(network)
    elif times and untimed_arcs(network):
        st.info(
            "This page needs a transit time for every arc. Fill them in, or give all the same.", icon=":material/edit:"
        )
        fill_column({"transit_time": 1.0})
        editor("network", ["id", "kind", "from", "to", "transit_time"])
    elif isinstance(exposed := workspace().exposed, InputError):
        show_problems(exposed, "The hazards need correcting, on the Network page.")
    else:
        page.network = _under_chosen_hazards(page, exposed, hazards)
        return page.network
    st.stop()


def _under_chosen_hazards(page: Page, network: Network, honoured: str) -> Network:
    with page.inputs:
        page.given = {} if honoured == "none" else hazard_picker(network)
    left_out = [hazard.name for hazard in network.hazards if hazard.name not in page.given and honoured != "all"]
    if left_out:
        reason = "takes every component at its best" if honoured == "none" else "takes one given level at a time"
        st.caption(literal(f"This page {reason}, so it leaves out {listed(left_out)}."))
    page.given = {**page.given, **dict.fromkeys(left_out, NONE)}
    return network.given(page.given)


def ask(page: Page, network: Network, *, demand: bool = True, deadline: bool = True, confidence: bool = True) -> Study:
    """Draw the inputs that this page uses. The others keep their values."""
    work = workspace()
    values, units = work.values, work.units
    total = work.network.outcome.total_amount if isinstance(work.network.outcome, Network) else None
    if values.get("network_total") != total and (
        total or values.get("network_total")
    ):  # the demand follows the amounts
        values["network_total"] = total
        for name in {"demand", "deadline"} - (work.typed & {"deadline"}):
            values.pop(name, None)
    try:
        if not {"demand", "deadline"} <= values.keys():
            suggested = suggest_question(network.with_hazards(()), values.get("demand"), values.get("time_step"))
            values |= {"demand": suggested[0], "deadline": values.get("deadline", suggested[1])}
        with page.inputs:
            if demand:
                quantity(f"Demand ({units.amount})", "demand", values["demand"], help="How much must get through.")
            if network.has_places or values.get("network_share", 100) != 100:
                look: dict[str, Any] = {"min_value": 1.0, "max_value": 100.0, "step": 5.0, "width": 140}
                quantity(
                    "Share out (%)", "network_share", 100, help="The time is that until so many have arrived.", **look
                )
            if deadline:
                quantity(f"Deadline ({units.time})", "deadline", values["deadline"], step=1.0)
            if confidence:
                options = sorted({*CONFIDENCES, values.get("confidence", 0.95)})
                look = {
                    "format_func": wording.percent,
                    "width": 120,
                    "help": "How sure a promise must be.",
                }
                kept(st.selectbox, "Confidence", "confidence", 0.95, options=options, **look)
            units_popover()
        return Study(
            name=work.network.name,
            network=network,
            demand=to_positive(f"{values['demand']:.15g}", "demand"),
            deadline=Decimal(f"{values['deadline']:.15g}"),
            confidence=values.get("confidence", 0.95),
            time_step=Decimal(f"{values['time_step']:.15g}") if values.get("time_step") else None,
            share=Decimal(f"{values.get('network_share', 100):.15g}") / 100,
            units=units,
            demands=_saved_demands(values.get("network_demands", "")),
            baseline=work.baseline,
            variants=work.variants,
        ).under(network)
    except InputError as error:
        show_problems(error)
        st.stop()


def numbers_in(text: str) -> tuple[Decimal, ...]:
    """Positive numbers, separated by spaces, commas or semicolons."""
    numbers = [to_positive(plain_number(token), "value") for token in list_readings(text.strip())[0]]
    if len(numbers) > MOST_COMPARED:
        refuse(f"There are {len(numbers)} values.", f"Compare at most {MOST_COMPARED} at a time.")
    return tuple(dict.fromkeys(numbers))


def numbers_input(label: str, name: str, default: str, **options: Any) -> tuple[Decimal, ...]:
    try:
        return numbers_in(kept(st.text_input, label, name, default, **options) or "")
    except InputError as error:
        show_problems(error)
        st.stop()


def one_source(page: Page, network: Network) -> Network:
    """For an analysis that takes one source, and sinks without a limit."""
    if not network.has_places:
        return network
    with page.inputs:
        source = kept(
            st.selectbox,
            "From",
            "network_one_source",
            network.source,
            options=network.sources,
            format_func=network.names.node,
            width=170,
        )
    st.caption("This page takes one source at a time, and does not allow for the shelters' room.")
    return network.with_places({source: None}, dict.fromkeys(network.sinks))


def flow_demand(page: Page, network: Network) -> Decimal:
    """A rate, where `ask` has an amount."""
    with page.inputs:
        meaning = literal(f"In {wording.rate_unit(workspace().units)}.")
        return quantity("Flow needed", "network_flow", suggest_flow(network, 0.6), help=meaning)


def _saved_demands(text: str) -> tuple[Decimal, ...]:
    try:
        return numbers_in(text)
    except InputError:  # the Compare page reports it
        return ()


def units_popover() -> None:
    with st.popover("Units", icon=":material/straighten:"):
        kept(st.text_input, "What flows, in the plural", "amount_unit", max_chars=40)
        kept(st.text_input, "Unit of time, in the plural", "time_unit", max_chars=40)
        meaning = "Transit times round up to whole steps. By default 1; fractions are not rounded."
        kept(
            st.number_input,
            "Time step",
            "time_step",
            value=None,
            min_value=0.0,
            format="%g",
            placeholder="Automatic",
            help=meaning,
        )


def settings(page: Page, methods: Sequence[MethodName] = TIME_METHODS) -> Settings:
    """The expert settings, folded away. The cluster is the operator's choice, never a visitor's."""
    small: dict[str, Any] = {"value": None, "min_value": 0.0, "max_value": 1.0, "format": "%g", "placeholder": "None"}
    with page.inputs, st.popover("Settings", icon=":material/tune:"):
        method = kept(st.selectbox, "Method", "method", "auto", options=methods, help=METHOD_HELP)
        chosen = Settings(method, scheduler=os.environ.get("SFN_SCHEDULER") or None)
        if method in ("auto", "sampling"):
            limit = quantity("Time limit (s)", "time_limit", TIME_LIMIT, width=300)
            seed = kept(st.number_input, "Seed", "seed", 0, min_value=0, step=1)
            chosen = replace(chosen, time_limit=float(limit) or TIME_LIMIT, seed=seed or 0, may_settle=True)
        if method in ("auto", "sampling", "decomposition", "paper"):
            meaning = "Stop early once no probability can be off by more than this."
            chosen = replace(chosen, tolerance=kept(st.number_input, "Tolerance", "tolerance", help=meaning, **small))
        if method in ("decomposition", "paper"):
            meaning = "Set aside every group of states that is less likely than this."
            chosen = replace(chosen, threshold=kept(st.number_input, "Threshold", "threshold", help=meaning, **small))
    return chosen
