"""Draw the origins that have only one way out, and the roads and junctions that they depend on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from sfncore.analyses.districts.result import Districts, OriginAccess, SingleAccess
from sfncore.model.network import Network
from sfncore.model.study import Units
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.framing import Subject, heaviest
from sfncore.views.figures.layout import MOST_LABELLED, Layout, layout_of
from sfncore.views.figures.style import ORANGE, PINK, hover, plain, weight_colour
from sfncore.views.figures.traces import USUAL_WIDTH, fit_drawing, nodes_trace, xy
from sfncore.views.text import chance_wording, wording
from sfncore.views.text.districts import DIGITS_OF_A_PART, DIGITS_OF_A_STRETCH, access_name

MOST_NAMED = 3  # of the roads and junctions that most depend on


class _Sizes(NamedTuple):
    """`_Sizes` holds the least and the greatest diameter of some markers, in pixels."""

    least: float
    greatest: float

    def of(self, amounts: Sequence[float]) -> list[float]:
        """Return a diameter for each of the `amounts`, such that a marker's area grows with it."""
        largest = max(amounts)
        return [max(self.least, self.greatest * math.sqrt(amount / largest)) for amount in amounts]


ORIGINS_OF_A_VILLAGE = _Sizes(24, 36)  # halos, which show from behind the origins' own squares
ORIGINS_OF_A_TOWN = _Sizes(5, 18)
CROSSES = _Sizes(4, 18)


def districts_drawing(districts: Districts, network: Network, units: Units, height: int = 440) -> go.Figure:
    """Return the network with a disc on each origin that has one way out or none, and a cross on what they depend on.

    Parameters
    ----------
    districts, network
        The answers, and the network that they are for. The more depend on a road, the thicker and redder it is.
    units
        The user's words for what flows and for time.
    height
        In pixels.
    """
    roads = [access for access in districts.accesses if access.kind == "road"]
    weights = {road.id: road.amount / districts.accesses[0].amount for road in roads}
    notes = {road.id: _access_note(road, units) for road in roads}
    drawing = network_drawing(network, weights, notes, height=height, subject=_subject(districts))

    layout = layout_of(network)
    sizes = ORIGINS_OF_A_VILLAGE
    if len(districts.origins) > MOST_LABELLED:  # the other origins would bury these
        sizes = ORIGINS_OF_A_TOWN
        drawing.update_traces(visible="legendonly", selector={"name": "Origin"})
    for ways_out, legend, colour in (("one", "Only one way out", ORANGE), ("none", "No way out", PINK)):
        places = [place for place in districts.origins if place.origin.amount and place.ways_out == ways_out]
        if places:
            diameters = sizes.of([place.origin.amount for place in places])
            marker = {"color": colour, "size": diameters, "opacity": 0.55, "line": {"width": 0}}
            nodes = [place.origin.node for place in places]
            texts = [_origin_text(place, units) for place in places]
            drawing.add_trace(nodes_trace(nodes, layout, mode="markers", marker=marker, name=legend, **hover(texts)))
    if districts.accesses:
        drawing.add_trace(_crosses(districts.accesses, network, layout, units))
    return fit_drawing(drawing, USUAL_WIDTH, height)


def _subject(districts: Districts) -> Subject:
    """Return the roads and junctions that most depend on, with those who do, and all who have no way out."""
    largest = heaviest({access: access.amount for access in districts.accesses})
    inhabited = [place for place in districts.origins if place.origin.amount]
    origins = [place.origin.node for place in inhabited if place.ways_out == "none" or place.access in largest]
    named = largest[:MOST_NAMED]
    return Subject(
        components=[access.id for access in named if access.kind == "road"],
        nodes=[access.id for access in named if access.kind != "road"],
        title="Only ways out",
        also_in_view=origins,
    )


def _access_note(access: SingleAccess, units: Units) -> str:
    return f"The only way out for {wording.counted(access.amount, units.amount, DIGITS_OF_A_PART)}"


def _crosses(accesses: Sequence[SingleAccess], network: Network, layout: Layout, units: Units) -> go.Scatter:
    """Return a cross on each access, since the road that most depend on may be too short to see."""
    middles = dict(zip((arc.id for arc in network.arcs), layout.middles, strict=True))
    spots = [middles[access.id] if access.kind == "road" else layout.spots[access.id] for access in accesses]
    return go.Scatter(
        **xy(np.array(spots, float)),
        name="What they depend on",
        mode="markers",
        marker={
            "symbol": "x",
            "color": weight_colour(1),
            "size": CROSSES.of([access.amount for access in accesses]),
            "opacity": 1,
            "line": {"width": 0},
        },
        **hover([f"<b>{plain(access.name)}</b><br>{plain(_access_note(access, units))}" for access in accesses]),
    )


def _origin_text(place: OriginAccess, units: Units) -> str:
    origin = place.origin
    lines = [wording.counted(origin.amount, units.amount, DIGITS_OF_A_PART)]
    if origin.area:
        lines.append(f"In {origin.area}")
    if place.access:
        lines.append(f"Depends on {access_name(place.access)}")
        lines.append(f"A second way after {wording.duration(place.stretch, units, DIGITS_OF_A_STRETCH)}")
    lines.append(f"Chance of being cut off: {chance_wording.chance(origin.cut_off)}")
    return "<br>".join([f"<b>{plain(origin.name)}</b>", *map(plain, lines)])
