"""Draw the small pieces that the pages share. A user's text passes through `literal` wherever Markdown is rendered."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.dashboard.column_widths import column_widths
from sfncore.dashboard.state.visitors import workspace
from sfncore.examples import HOME
from sfncore.formats.interop import frame_to_table
from sfncore.model.errors import InputError
from sfncore.model.guess import without_guesses
from sfncore.model.network import Network
from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.views.geojson import can_export
from sfncore.views.text.accuracy import Accuracy
from sfncore.views.text.cells import rows_in_full
from sfncore.views.text.flags import without_flags
from sfncore.views.text.hazards import overlap_note
from sfncore.views.text.wording import percent

MOST_SPELLED_OUT = 6  # problems; more are shown as a table
WRAPPING_ROW_HEIGHT = 72  # pixels, for three lines; Streamlit wraps only in rows that are higher than 4 rem
JOINER = "\u2060"  # an invisible character

_START_OF_LINK_OR_SYMBOL = re.compile(r"(?i):(?=\S)|www(?=\.)|@|-(?=[->])|<(?=[-=])|>(?==)|~(?==)")
_MARKDOWN_CHARACTER = re.compile(r"[\\`*_{}\[\]<>#+\-!|~$&]")


def page_path(name: str) -> Path:
    """Return the path of the script pages/`name`.py."""
    return HOME / "pages" / f"{name}.py"


# Text


def literal(text: object) -> str:
    """Return Markdown that shows `text` as it is.

    Streamlit finds links, emoji and arrows after unescaping, so those are broken up by an invisible character.
    """
    broken_up = _START_OF_LINK_OR_SYMBOL.sub(rf"\g<0>{JOINER}", str(text))
    one_line = " ".join(broken_up.split())
    return _MARKDOWN_CHARACTER.sub(r"\\\g<0>", one_line)


def literal_lines(lines: Iterable[object]) -> str:
    """Return Markdown that shows each of the `lines` as it is, one below the other."""
    return "  \n".join(literal(line) for line in lines)


def headline(text: str) -> None:
    """Show `text` as the page's heading."""
    st.header(literal(text), anchor=False)


def accuracy_note(accuracy: Accuracy) -> None:
    """Show the grade of an `accuracy` and one margin. The rest is behind the question mark."""
    if accuracy.is_sure:
        badge = f":green-badge[:material/check: {accuracy.grade}]"
    else:
        badge = f":orange-badge[{accuracy.grade}]"
    st.caption(f"{badge} {literal(accuracy.margin)}", help=literal(accuracy.details) or None, width="content")


def show_warnings(warnings: Sequence[str]) -> None:
    """Show a result's `warnings`, folded away. Guesses are left out, since they stand at the top of the page."""
    warnings = without_guesses(warnings)
    if warnings:
        with st.expander(f"Adjustments and assumptions ({len(warnings)})", icon=":material/warning:"):
            st.text("\n".join(without_flags(warning) for warning in warnings))


def show_problems(error: InputError, lead: str = "", places: Mapping[str, str] | None = None) -> None:
    """Show the problems of an `error` after the sentence `lead`: in words if they are few, and else as a table.

    The command's flags are left out, or replaced by the `places` on the page, as in `without_flags`.
    """
    problems = [replace(problem, remedy=without_flags(problem.remedy, places)) for problem in error.problems]
    if len(problems) <= MOST_SPELLED_OUT:
        lines = [line for line in (lead, *problems) if line]
        st.error(literal_lines(lines), icon=":material/error:")
        return
    st.error(literal(f"{lead} There are {len(problems):,} problems."), icon=":material/error:")
    rows = [(str(problem.row or ""), problem.column or "", problem.cause, problem.remedy) for problem in problems]
    st.dataframe(pd.DataFrame(rows, columns=["Row", "Column", "Problem", "Remedy"]), hide_index=True)


# Inputs


def kept(
    widget: Callable[..., Any],
    label: str,
    name: str,
    default: Any = None,
    *,
    on_change: Callable[[], None] | None = None,
    **options: Any,
) -> Any:
    """Draw a widget whose value lives in the workspace, and so survives a page switch or a reload. Return the value.

    Parameters
    ----------
    widget
        The Streamlit function that draws it, such as `st.selectbox`.
    label
        Its label, which also names a change for Undo.
    name
        Its key, and the name of its value in the workspace.
    default
        Its value until the user sets one.
    on_change
        What else to do when the user changes it, in the same step of Undo.
    **options
        The widget's other arguments. With ``value=None`` it may be left empty.
    """
    work = workspace()
    work.values.setdefault(name, default)

    def keep() -> None:
        chosen = st.session_state[name]
        if on_change is None:
            work.set_value(name, chosen, label)
        else:
            with work.changing(f"the change to {label}"):
                work.set_value(name, chosen, label)
                on_change()
        st.session_state[f"{name}_shown"] = chosen

    def keep_if_missed() -> None:
        """Keep a change whose callback Streamlit dropped, which it does if the next click comes soon enough."""
        if present_value(name) != work.values.get(name):
            keep()
            st.rerun()

    keep_if_missed()
    value = _acceptable_value(work.values[name], default, widget, options)

    # Each page's copy of a widget starts from its default, so the value is passed as that. Setting it on every
    # run instead would overwrite what is being typed while a job refreshes the page.
    can_be_empty = "value" in options
    if widget == st.selectbox:
        options["index"] = list(options["options"]).index(value)
    elif not can_be_empty:
        options["default" if "options" in options else "value"] = value
    if can_be_empty or st.session_state.get(name, value) != value:
        st.session_state[name] = value
    st.session_state[f"{name}_shown"] = value

    chosen = widget(label, key=name, on_change=keep, **options)
    keep_if_missed()  # after a run that ended early, Streamlit knows a widget's value only once it is drawn
    return chosen


def present_value(name: str) -> Any:
    """Return the value of the `kept` widget of this `name`, with any change that the workspace has yet to hear of."""
    shown_key = f"{name}_shown"
    was_drawn = name in st.session_state and shown_key in st.session_state
    if was_drawn and st.session_state[name] != st.session_state[shown_key]:
        return st.session_state[name]
    return workspace().values.get(name)


def _acceptable_value(value: Any, default: Any, widget: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """Return the nearest thing to a kept `value` that the `widget` can show.

    The network may have changed under a choice, and a study may hold anything.
    """
    if "options" in options:
        return _among_choices(value, default, options["options"])
    if isinstance(value, int | float) and widget in (st.number_input, st.slider):
        least = options.get("min_value", 0)
        most = options.get("max_value", value)
        number_type = type(least)  # Streamlit refuses a mixture of int and float
        return number_type(max(least, min(most, value)))
    if value is None and "value" not in options:
        return default
    return value


def _among_choices(value: Any, default: Any, choices: Collection[Any]) -> Any:
    if isinstance(value, list):
        offered = set(choices)
        return [item for item in value if item in offered]
    return value if value in choices else default


def open_tab(titles: Sequence[str], key: str) -> tuple[str, DeltaGenerator]:
    """Draw tabs with these `titles` and this `key`, and return the open one's title and place. One title needs none."""
    if len(titles) == 1:
        return titles[0], st.container(gap="xsmall")
    tabs = dict(zip(titles, st.tabs(titles, key=key, on_change="rerun"), strict=True))
    title = next((title for title, tab in tabs.items() if tab.open), titles[0])
    return title, tabs[title].container(gap="xsmall")


def as_typed(number: float) -> Decimal:
    """Return the decimal that the user typed, of which a widget gives only the nearest float."""
    return Decimal(f"{number:.15g}")


def quantity(label: str, name: str, default: float, *, width: int = 150, **options: Any) -> Decimal:
    """Draw a `kept` input for a number of zero or more, and return the exact decimal that was typed.

    Its buttons step the second digit of the `default`, or by 1 if that is more.
    """
    digits = len(f"{default:.0f}")
    step = 10.0 ** max(0, digits - 2)
    options = {"min_value": 0.0, "step": step, "format": "%g", "width": width, **options}
    value = kept(st.number_input, literal(label), name, float(default), **options)
    return as_typed(default if value is None else value)


def optional_number(label: str, name: str, default: float | None = None, **options: Any) -> float | None:
    """Draw a `kept` input for a number of zero or more, and return it, or None if it is left empty."""
    value: float | None = kept(st.number_input, label, name, default, value=None, min_value=0.0, format="%g", **options)
    return value


# Results


def figures(place: DeltaGenerator, values: Mapping[str, tuple[str, str]]) -> None:
    """Show key figures in a `place`, side by side if there is room. The `values` are label → (value, help)."""
    with place.container(horizontal=True, gap="small"):
        for label, (value, meaning) in values.items():
            st.metric(literal(label), literal(value), help=literal(meaning), width=205)


def chart(figure: go.Figure, key: str, title: str = "") -> None:
    """Show a Plotly `figure` with this `key`, under its `title` if it has one."""
    if title:
        st.markdown(f"**{literal(title)}**")
    st.plotly_chart(figure, key=key, config={"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]})


def preload_charts() -> None:
    """Have the browser load its script for charts now, so that the first chart of a later page need not wait."""
    with st.container(key="unseen"):
        st.plotly_chart(go.Figure(layout={"template": "none"}), key="unseen_chart", config={"staticPlot": True})


def table(
    rows: Iterable[Mapping[str, str]],
    name: str,
    exact: Callable[[], pd.DataFrame] | None = None,
    notes: Sequence[str] = (),
    *,
    share_of_page: float = 1.0,
) -> None:
    """Show a table, with a button to download it.

    Parameters
    ----------
    rows
        The rows as people read them, each by column.
    name
        The stem of the file's name, and of the button's key.
    exact
        A function that returns the full figures for the download. By default that has the `rows`, unrounded.
    notes
        Remarks to show under the table.
    share_of_page
        How much of the page's width it has. Long cells run over several lines if the columns would not fit that.
    """
    listed = list(rows)
    widths = column_widths(listed, share_of_page)
    settings = {header: st.column_config.TextColumn(width=pixels) for header, pixels in widths.pixels.items()}
    row_height = WRAPPING_ROW_HEIGHT if widths.wrap else None
    st.dataframe(pd.DataFrame(listed), hide_index=True, column_config=settings, row_height=row_height)
    for note in notes:
        st.caption(note)
    download(
        "Download table", f"{name}.csv", lambda: csv_of(exact() if exact else rows_in_full(listed)), key=f"{name}_csv"
    )


def risk_by_level(result: Distribution, rows: Sequence[Mapping[str, str]]) -> None:
    """Show the `rows` that split a `result` by the levels of its hazards, if there are any."""
    if rows:
        st.subheader("Where does the risk come from?", anchor=False)
        notes = overlap_note(result)
        if isinstance(result, TimeDistribution) and result.share < 1:
            notes.append(f"The times and chances are those of {percent(result.share)} getting out.")
        table(rows, "hazard_levels", notes=notes)


# Downloads


def download(label: str, name: str, content: Callable[[], bytes], **options: Any) -> None:
    """Draw a button that downloads a file of this `name`. Its `content` is made only when it is clicked."""
    file_name = re.sub(r"[^\w.()-]+", "_", name)
    st.download_button(label, content, file_name, on_click="ignore", icon=":material/download:", **options)


def layer_download(name: str, network: Network, content: Callable[[], bytes]) -> None:
    """Draw a button that downloads `content` as `name`.geojson, if the `network` can be put on a map."""
    if can_export(network):
        download(
            "Download GeoJSON",
            f"{name}.geojson",
            content,
            key=f"{name}_layer",
            help="A layer for QGIS or any other GIS.",
        )


def csv_of(rows: pd.DataFrame | Sequence[Mapping[str, object]]) -> bytes:
    """Return `rows` as the content of a CSV file."""
    return frame_to_table(pd.DataFrame(rows)).to_csv()
