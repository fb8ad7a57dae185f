"""Draw where queues form if everyone heads for the nearest exit, and who should be sent to another."""

import math
from collections.abc import Iterator
from textwrap import shorten

import plotly.graph_objects as go

from sfncore.analyses.queues import Diversion, Queues
from sfncore.model.network import Network
from sfncore.model.study import Units
from sfncore.views.figures.drawing import MOST_LABELLED_PLACES, MOST_LARGE_ORIGINS, network_drawing, origin_size
from sfncore.views.figures.framing import Subject, heaviest
from sfncore.views.figures.layout import layout_of
from sfncore.views.figures.style import BLUE, ORANGE, PINK, SKY, VERMILION, hover, plain
from sfncore.views.figures.traces import USUAL_WIDTH, fit_drawing, lines_trace, nodes_trace
from sfncore.views.text.queues import queue_summary

LARGEST_QUEUE = 36  # pixels across; a circle's area is in proportion to its queue
SMALLEST_QUEUE = 7
SMALLEST_SENT = 4  # pixels across an origin that is sent elsewhere
LEAST_SHOWN = 0.02  # of the longest queue
DIVERSION_COLOURS = (BLUE, PINK, ORANGE, SKY)  # green is for the origins, and vermilion for the queues
DIVERSION_DASHES = ("solid", "dash")  # for when the colours run out
MOST_SHOWN = 40  # queues; more circles would hide the town
MOST_NAMED = 4  # queues
LONGEST_LEGEND = 80  # characters


def queues_map(
    result: Queues, network: Network, units: Units, *, with_advice: bool = True, height: int = 520
) -> go.Figure:
    """Return the network with a circle at each long queue, and with the new routes of those who are sent elsewhere.

    Parameters
    ----------
    result, network
        The queues in one state, and the network that they are for.
    units
        The user's words for what flows and for time.
    with_advice
        Whether to show who is sent elsewhere. The circles are the queues without that advice.
    height
        In pixels.
    """
    notes = {queue.component: f"Queue: {queue_summary(queue, result.demand, units)}" for queue in result.queues}
    subject = _subject(result, network, with_advice=with_advice)
    figure = network_drawing(network, notes=notes, height=height, subject=subject)
    if with_advice and result.advice:
        # The other origins shrink, so that those who are sent stand out.
        figure.update_traces(marker_size=max(2, origin_size(network) / 2), selector={"name": "Origin"})
        if is_crowded_with_advice(result, network):
            figure.update_traces(visible="legendonly", selector={"name": "Origin"})
        for number, diversion in enumerate(result.advice.diversions):
            figure.add_traces(list(_diversion_traces(diversion, number, network)))
    if result.queues:
        figure.add_trace(_queue_circles(result, network, units))
    return fit_drawing(figure, USUAL_WIDTH, height)


def is_crowded_with_advice(result: Queues, network: Network) -> bool:
    """Return whether a `result` has advice for a `network` of so many origins that its routes are hard to follow."""
    return result.advice is not None and len(network.sources) > MOST_LARGE_ORIGINS


def _subject(result: Queues, network: Network, *, with_advice: bool) -> Subject:
    """Return the longest queues, each under the name of the road that it waits for, and the new routes' ends."""
    longest = heaviest({queue: queue.longest for queue in result.queues})
    diversions = result.advice.diversions if with_advice and result.advice else ()
    sent = [journey.origin for diversion in diversions for journey in diversion.journeys]
    worst_first = [*result.queues[:1], *longest]  # the page's sentence names the first
    places = [*network.sources, *network.sinks]
    few_places = places if len(places) <= 2 * MOST_LABELLED_PLACES else []
    labels_cover_routes = with_advice and is_crowded_with_advice(result, network)
    return Subject(
        nodes=[queue.node for queue in worst_first],
        title="Queues",
        most_named=1 if labels_cover_routes else MOST_NAMED,
        also_in_view=[*sent, *(diversion.exit for diversion in diversions), *few_places],
        node_names={queue.node: network.names.spoken.street(queue.component) for queue in reversed(worst_first)},
    )


def _queue_circles(result: Queues, network: Network, units: Units) -> go.Scatter:
    """Return a circle at each of the longest queues, the small ones on top."""
    queues = result.queues
    longest = max(queue.longest for queue in queues)
    shown = sorted(
        (queue for queue in queues if queue.longest >= LEAST_SHOWN * longest), key=lambda queue: -queue.longest
    )[:MOST_SHOWN]
    sizes = [max(SMALLEST_QUEUE, LARGEST_QUEUE * math.sqrt(queue.longest / longest)) for queue in shown]
    texts = [
        f"<b>Queue for {plain(network.names.component(queue.component))}</b><br>"
        + plain(queue_summary(queue, result.demand, units))
        for queue in shown
    ]
    return nodes_trace(
        [queue.node for queue in shown],
        layout_of(network),
        mode="markers",
        marker={"color": VERMILION, "size": sizes, "opacity": 0.55, "line": {"color": VERMILION, "width": 1}},
        name="Queue, without advice",
        **hover(texts),
    )


def _diversion_traces(diversion: Diversion, number: int, network: Network) -> Iterator[go.Scatter]:
    """Yield the new routes of a diversion, and then its origins and its exit, in one colour."""
    layout = layout_of(network)
    names = network.names
    turn, place = divmod(number, len(DIVERSION_COLOURS))
    colour = DIVERSION_COLOURS[place]
    exit_name = names.spoken.junction(diversion.exit)
    group = {"legendgroup": f"diversion {number}"}

    used = set(diversion.components)
    lines = layout.lines[[index for index, arc in enumerate(network.arcs) if arc.id in used]]
    routes = lines_trace(lines, colour, width=3, dash=DIVERSION_DASHES[turn % len(DIVERSION_DASHES)])
    yield routes.update(
        name=plain(shorten(f"Send to {exit_name}", LONGEST_LEGEND, placeholder="…")), showlegend=True, **group
    )

    yield nodes_trace(
        [journey.origin for journey in diversion.journeys],
        layout,
        mode="markers",
        marker={"symbol": "square", "color": colour, "size": max(SMALLEST_SENT, origin_size(network))},
        showlegend=False,
        **group,
        **hover([plain(f"{journey.name}: send to {exit_name}") for journey in diversion.journeys]),
    )
    yield nodes_trace(
        [diversion.exit],
        layout,
        mode="markers",
        marker={"symbol": "circle-open", "color": colour, "size": 28, "line": {"width": 3}},
        showlegend=False,
        **group,
        **hover([plain(exit_name)]),
    )
