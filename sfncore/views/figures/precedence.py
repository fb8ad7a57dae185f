"""Draw the order of a project's activities."""

import plotly.graph_objects as go

from sfncore.model.project import Activity, Project
from sfncore.views.figures.framing import whole_views
from sfncore.views.figures.layout import MOST_LABELLED, Layout, curves_between, in_columns
from sfncore.views.figures.map_labels import node_label
from sfncore.views.figures.style import BLUE, GREY, hover, plain
from sfncore.views.figures.traces import arrows_trace, canvas, lines_trace, nodes_trace
from sfncore.views.text import wording

ACTIVITY_SIZE = 15  # pixels
MOST_OUTCOMES = 8  # in an activity's hover text
LONGEST_ACTIVITY_LABEL = 22  # characters


def precedence_drawing(project: Project) -> go.Figure:
    """Return a drawing in which each activity stands to the right of all that must end before it.

    Parameters
    ----------
    project
        The activities, with their predecessors.
    """
    activities = project.activities
    column_of: dict[str, int] = {}
    for activity in project.in_order:
        column_of[activity.id] = max((column_of[predecessor] + 1 for predecessor in activity.predecessors), default=0)
    spots = in_columns(column_of, {activity.id: activity.predecessors for activity in activities})
    precedences = [(predecessor, activity.id) for activity in activities for predecessor in activity.predecessors]
    layout = Layout(spots, curves_between(precedences, spots, dodge=True))

    labels = []
    if len(activities) <= MOST_LABELLED:
        for activity in activities:
            name = activity.name or activity.id
            labels.append(node_label(name[:LONGEST_ACTIVITY_LABEL], activity.id, layout, ACTIVITY_SIZE))
    dots = nodes_trace(
        [activity.id for activity in activities],
        layout,
        mode="markers",
        marker={"color": BLUE, "size": ACTIVITY_SIZE},
        showlegend=False,
        **hover([_activity_details(activity) for activity in activities]),
    )
    traces = [lines_trace(layout.lines, GREY, width=1.4), arrows_trace(layout.lines, GREY, size=11), dots]
    return canvas(traces, 380, layout, whole_views(layout), labels)


def _activity_details(activity: Activity) -> str:
    """Return an activity's hover text: its name, and each duration with its cost and its chance."""
    outcomes = list(zip(activity.durations, activity.costs, activity.probabilities, strict=True))
    lines = [f"<b>{plain(activity.id)}</b> {plain(activity.name)}"]
    for duration, cost, chance in outcomes[:MOST_OUTCOMES]:
        lines.append(f"{wording.number(duration)} at a cost of {wording.number(cost)}: {wording.percent(chance)}")
    return "<br>".join(lines)
