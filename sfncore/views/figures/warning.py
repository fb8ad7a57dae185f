"""Chart what a warning buys, and draw where those who are left behind live."""

import math
from collections import defaultdict
from typing import Any

import plotly.graph_objects as go

from sfncore.analyses.warning import WarningCurve
from sfncore.analyses.who_is_left import DistrictLoss, WhoIsLeft
from sfncore.model.network import Network
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Units
from sfncore.views.figures.distributions import INTERVAL_FILL, running_total_chart
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.framing import Subject, heaviest
from sfncore.views.figures.layout import layout_of
from sfncore.views.figures.style import ORANGE, VERMILION, figure, hover, plain, series_line, vertical_line
from sfncore.views.figures.traces import USUAL_WIDTH, fit_drawing, nodes_trace
from sfncore.views.text import wording
from sfncore.views.text.left_behind import amount_with_margin
from sfncore.views.text.tables import district_cell
from sfncore.views.text.warning import warning_axis
from sfncore.views.text.who_is_left import MOST_NAMED, loss_range

GIVEN = "Warning given"
# In pixels
SMALLEST_DISC = 4
LARGEST_DISC = 18


def chance_by_warning(result: TimeDistribution, given: float, units: Units) -> go.Figure:
    """Return a chart of the chance that each warning is enough.

    Parameters
    ----------
    result
        The distribution of the least warning.
    given, units
        The warning that the question has, which is marked, and the user's word for time.
    """
    chart = running_total_chart({"Estimate": result}, warning_axis(units), given, GIVEN)
    who = "everyone gets" if result.share == 1 else f"{wording.percent(result.share)} get"
    if result.probabilities:
        chart.update_yaxes(title_text=f"Chance that {who} out")
        earliest, latest = chart.layout.xaxis.range
        chart.update_xaxes(range=[max(0, earliest), latest])  # no warning is negative
    return chart


def left_behind_by_warning(curve: WarningCurve, given: float, units: Units) -> go.Figure:
    """Return a chart of the mean amount that is left behind with each warning.

    Parameters
    ----------
    curve
        The amounts at a few warnings, which are joined by straight lines. Intervals that would flatten the line are
        left to `curve_notes`, and the certain lower bounds are drawn in their place.
    given, units
        The warning that the question has, which is marked, and the user's words for what flows and for time.
    """
    warnings = [point.warning for point in curve.points]
    means = [point.left_behind for point in curve.points]
    traces = []
    if curve.is_loose:
        least = [mean.bounds[0] for mean in means]
        name = "Certainly at least"
        traces.append(go.Scatter(x=warnings, y=least, mode="lines", name=name, line=series_line(1), hoverinfo="skip"))
    elif curve.samples:
        lows, highs = zip(*(mean.likely_range for mean in means), strict=True)
        edge = {"x": warnings, "mode": "lines", "line_width": 0, "hoverinfo": "skip", "name": "95% interval"}
        traces.append(go.Scatter(y=lows, showlegend=False, **edge))
        traces.append(go.Scatter(y=highs, fill="tonexty", fillcolor=INTERVAL_FILL, **edge))
    texts = [
        plain(f"{wording.duration(warning, units)}: {amount_with_margin(mean, units.amount)}")
        for warning, mean in zip(warnings, means, strict=True)
    ]
    values = [mean.value for mean in means]
    traces.append(
        go.Scatter(x=warnings, y=values, mode="lines+markers", name="Estimate", line=series_line(0), **hover(texts))
    )
    return figure(
        traces,
        warning_axis(units),
        f"Left behind on average ({units.amount})",
        yaxis={"rangemode": "tozero"},
        showlegend=len(traces) > 1,
        **vertical_line(given, GIVEN),
    )


def who_is_left_drawing(result: WhoIsLeft, network: Network, units: Units, height: int = 440) -> go.Figure:
    """Return the network with a disc for what is lost for certain, inside a ring for what may be lost.

    Parameters
    ----------
    result, network
        The losses, and the network that they are for. An area's loss is spread evenly over its junctions.
    units
        The user's word for what flows.
    height
        In pixels.
    """
    districts_at = defaultdict[str, list[DistrictLoss]](list)
    for district in result.districts:
        for node in district.nodes:
            districts_at[node].append(district)
    least = {node: sum(part.least / len(part.nodes) for part in parts) for node, parts in districts_at.items()}
    most = {node: sum(part.most / len(part.nodes) for part in parts) for node, parts in districts_at.items()}
    largest = max(most.values(), default=0)
    drawing = network_drawing(network, height=height, subject=_worst_districts(result, network))
    layout = layout_of(network)

    def add_marks(losses: dict[str, float], name: str, look: dict[str, Any]) -> None:
        if not losses:
            return
        sizes = [max(SMALLEST_DISC, LARGEST_DISC * math.sqrt(loss / largest)) for loss in losses.values()]
        texts = ["<br>".join(_district_text(district, units) for district in districts_at[node]) for node in losses]
        marker = look | {"size": sizes}
        drawing.add_trace(nodes_trace(list(losses), layout, mode="markers", marker=marker, name=name, **hover(texts)))

    in_doubt = {node: loss for node, loss in most.items() if not math.isclose(loss, least[node], rel_tol=1e-3)}
    ring = {"symbol": "circle-open", "color": ORANGE, "opacity": 1, "line": {"width": 2}}
    add_marks(in_doubt, "Left behind if others go first", ring)
    disc = {"color": VERMILION, "opacity": 0.75, "line": {"width": 0}}
    add_marks({node: loss for node, loss in least.items() if loss}, "Left behind in any case", disc)
    return fit_drawing(drawing, USUAL_WIDTH, height)


def _worst_districts(result: WhoIsLeft, network: Network) -> Subject:
    """Return the districts that lose most, each with its name at the junction that is nearest to its middle."""
    layout = layout_of(network)
    worst = heaviest({district: district.most for district in result.districts})
    names: dict[str, str] = {}
    for district in worst:  # two areas can have the same middle, which then goes by the one that loses more
        names.setdefault(layout.middle_of(district.nodes), district.spoken_name)
    nodes = [node for district in worst for node in district.nodes]
    return Subject(
        nodes=list(names), title="Districts at risk", most_named=MOST_NAMED, also_in_view=nodes, node_names=names
    )


def _district_text(district: DistrictLoss, units: Units) -> str:
    amount = wording.counted(district.amount, units.amount, 3)
    name = district_cell(district.name, district.spoken_name)
    return f"<b>{plain(name)}</b>: {plain(f'{loss_range(district)} of {amount}')}"
