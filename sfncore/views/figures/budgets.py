"""Chart what each budget for hardening buys."""

from collections.abc import Mapping

import plotly.graph_objects as go

from sfncore.analyses.invest.costs import COMPONENTS
from sfncore.analyses.invest.result import Investment, Option
from sfncore.model.results.chance import Chance
from sfncore.views.figures.style import GREY, LOG_AXIS, ORANGE, figure, hover, series_line, vertical_line
from sfncore.views.text import chance_wording, rare_chances
from sfncore.views.text.investment import money

MOST_TICKS = 10


def budget_curve(result: Investment) -> go.Figure:
    """Return a chart of what more money would buy. A rare risk is drawn in place of its complement, on a log scale.

    Parameters
    ----------
    result
        The choice of what to harden.
    """
    is_rare = rare_chances.is_rare(result.reliability_before.opposite)
    right_end = max(*(option.cost for option in result.clear_options), result.budget, 1)

    def drawn(reliability: Chance) -> Chance:
        return reliability.opposite if is_rare else reliability

    def horizontal_line(chance: float, name: str, line: Mapping[str, object]) -> go.Scatter:
        return go.Scatter(x=[0, right_end], y=[chance, chance], name=name, mode="lines", line=line, hoverinfo="skip")

    # A log scale has no place for a risk of 0.
    points = [(option, drawn(option.reliability)) for option in result.clear_options]
    traces = [_options_trace(result, [(option, chance) for option, chance in points if chance.value or not is_rare])]
    if result.stands_out:
        chosen = go.Scatter(
            x=[result.cost],
            y=[drawn(result.reliability).value],
            name="Chosen",
            mode="markers",
            marker={"color": ORANGE, "size": 14},
            hoverinfo="skip",
        )
        traces.append(chosen)
    if (ceiling := drawn(result.ceiling).value) or not is_rare:
        traces.append(horizontal_line(ceiling, "All hardened", {"color": GREY, "dash": "dot"}))
    if result.target and not is_rare:
        traces.append(horizontal_line(result.target, "Target", series_line(2) | {"width": 1}))

    cost_axis = f"Budget ({result.cost_label})"
    layout = vertical_line(result.budget, "Budget")
    if result.cost_unit == COMPONENTS and right_end <= MOST_TICKS:  # half a road cannot be bought
        layout["xaxis"] = {"dtick": 1}
    if is_rare:
        return figure(traces, cost_axis, "Risk of failing", yaxis=LOG_AXIS, **layout)
    return figure(traces, cost_axis, "Chance of success", yaxis={"tickformat": ".4~p"}, **layout)


def _options_trace(result: Investment, points: list[tuple[Option, Chance]]) -> go.Scatter:
    """Return a step line that holds each option's chance until a dearer one does better."""
    margins_above = []
    margins_below = []
    texts = []
    for option, chance in points:
        low, high = chance.likely_range
        margins_above.append(high - chance.value)
        margins_below.append(chance.value - low)
        texts.append(
            f"For {money(option.cost, result)}: {chance_wording.chance_with_narrower_margin(option.reliability)}"
        )
    return go.Scatter(
        x=[option.cost for option, _ in points],
        y=[chance.value for _, chance in points],
        name="Best" if all(option.optimal for option in result.clear_options) else "Best found",
        mode="lines+markers",
        line=series_line(0) | {"shape": "hv"},
        error_y={"array": margins_above, "arrayminus": margins_below, "color": GREY, "visible": not result.exact},
        **hover(texts),
    )
