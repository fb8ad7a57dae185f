"""Draw the popovers beside a page's title: the units, and the expert settings."""

import os
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.state.values import TIME_LIMIT, USUAL_TIME_LIMIT
from sfncore.dashboard.widgets import kept, optional_number, quantity
from sfncore.engine.methods.settings import TIME_METHODS, MethodName, Settings

METHOD_HELP = (
    "auto is exact if time allows, and otherwise gives bounds and an estimate. decomposition and paper split the "
    "states into boxes, in our order and in the published one. exhaustive solves every state. sampling is plain "
    "Monte Carlo. frontier and levels are for maximum flow."
)
TIME_STEP_HELP = "Transit times round up to whole steps. By default 1; fractions are not rounded."
TIME_LIMIT_HELP = "While this is at its default, a time that it is too early to give gets up to four times as long."
TOLERANCE_HELP = "Stop early once no probability can be off by more than this."
THRESHOLD_HELP = "Set aside every group of states that is less likely than this."


def units_popover(page: Page) -> None:
    """Draw the inputs for the units and the time step, folded away among the tools of a `page`."""
    with page.tools, st.popover("Units", type="tertiary", icon=":material/straighten:"):
        kept(st.text_input, "What flows, in the plural", "amount_unit", max_chars=40)
        kept(st.text_input, "Unit of time, in the plural", "time_unit", max_chars=40)
        optional_number("Time step", "time_step", placeholder="Automatic", help=TIME_STEP_HELP)


def ask_settings(page: Page, methods: Sequence[MethodName] = TIME_METHODS) -> Settings:
    """Draw the expert settings among the tools of a `page`, with a choice of `methods`, and return them.

    The cluster is the operator's choice, never a visitor's.
    """
    with page.tools, st.popover("Settings", type="tertiary", icon=":material/tune:"):
        method = kept(st.selectbox, "Method", "method", "auto", options=methods, help=METHOD_HELP)
        settings = Settings(method, scheduler=os.environ.get("SFN_SCHEDULER") or None)
        if method in ("auto", "sampling"):
            time_limit = quantity("Time limit (s)", TIME_LIMIT, USUAL_TIME_LIMIT, width=300, help=TIME_LIMIT_HELP)
            seed = kept(st.number_input, "Seed", "seed", 0, min_value=0, step=1)
            settings = replace(
                settings, time_limit=float(time_limit) or USUAL_TIME_LIMIT, seed=seed or 0, may_settle=True
            )
        if method in ("auto", "sampling", "decomposition", "paper"):
            settings = replace(settings, tolerance=_optional_probability("Tolerance", "tolerance", TOLERANCE_HELP))
        if method in ("decomposition", "paper"):
            settings = replace(settings, threshold=_optional_probability("Threshold", "threshold", THRESHOLD_HELP))
    return settings


def _optional_probability(label: str, name: str, meaning: str) -> float | None:
    return optional_number(label, name, max_value=1.0, placeholder="None", help=meaning)
