"""Chart the ranking of weak links."""

import plotly.graph_objects as go

from sfncore.analyses.weak_links.result import Importance
from sfncore.model.names import Names
from sfncore.model.study import Units
from sfncore.views.figures.style import GREY, figure, hover, plain, weight_colour
from sfncore.views.text import wording
from sfncore.views.text.weak_links import scale_of

MOST_RANKED = 10
FEWEST_BAR_SLOTS = 5  # a lone bar would fill the chart
LONGEST_ONE_LINE_LABEL = 24  # characters
LONGEST_LABEL_LINE = 60  # characters


def importance_weights(result: Importance, measure: str) -> dict[str, float]:
    """Return a weight by id for each component that matters beyond doubt, descending from 1.

    Parameters
    ----------
    result
        The ranking.
    measure
        One of "gain", "birnbaum", "time_saved" and "time_lost".
    """
    values = {component.id: component.figure(measure) for component in result.beyond_doubt(measure)}
    largest = max(values.values(), default=1.0)
    return {id: value / largest for id, value in values.items()}


def importance_chart(result: Importance, names: Names, measure: str, units: Units) -> go.Figure:
    """Return a bar chart of the components that matter most.

    Parameters
    ----------
    result, names
        The ranking, and what its components are called.
    measure, units
        The measure as for `importance_weights`, and the user's word for time.
    """
    components = result.beyond_doubt(measure)[:MOST_RANKED]
    weights = importance_weights(result, measure)
    scale, axis = scale_of(result, measure, units)
    values = [scale * component.figure(measure) for component in components]
    errors = [scale * component.margin(measure) for component in components]
    labels = [names.component(component.id) for component in components]
    bars = go.Bar(
        x=values,
        y=[plain(label) for label in labels],
        orientation="h",
        marker_color=[weight_colour(weights[component.id]) for component in components],
        error_x={"array": errors, "visible": not result.is_decided, "color": GREY},
        **hover([f"{plain(label)}: {wording.number(value, 3)}" for label, value in zip(labels, values, strict=True)]),
    )
    slots = max(len(components), FEWEST_BAR_SLOTS)
    yaxis = {
        "range": [slots - 0.5, -0.5],  # from the top down
        "type": "category",
        "tickvals": bars.y,
        "ticktext": [_on_two_lines(label) for label in labels],
        "tickfont": {"size": 11},
    }
    return figure([bars], axis, height=380, yaxis=yaxis)


def _on_two_lines(label: str) -> str:
    """Return a label escaped, and if it is long, broken before its bracket and cut short."""
    lines = [label]
    if len(label) > LONGEST_ONE_LINE_LABEL:
        lines = label.replace(" (", "\n(", 1).split("\n", 1)
    shortened = [line if len(line) <= LONGEST_LABEL_LINE else f"{line[: LONGEST_LABEL_LINE - 1]}…" for line in lines]
    return "<br>".join(plain(line) for line in shortened)
