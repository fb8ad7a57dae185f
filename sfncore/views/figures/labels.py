"""Put labels on a drawing so that none lies on another.

Each label has several places where it could stand. The labels choose in the order of their importance, and one that
finds no free place is left out. map_view.js makes the same choice in the browser whenever the view changes.
"""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from sfncore.geo.shapes import Position
from sfncore.views.figures.framing import Box
from sfncore.views.figures.style import plain

LONGEST_LINE = 24  # characters
MOST_LINES = 2

# The size of letters, as shares of the font's size. They err on the large side, since the font is not known.
LINE_HEIGHT = 1.3
NARROW_LETTER = 0.36
ORDINARY_LETTER = 0.61
CAPITAL_LETTER = 0.74
WIDE_LETTER = 1.0
BOLD_STRETCH = 1.1

# In pixels
GAP = 3  # around a label
GAP_AROUND_A_STREET = 9
AREA_FOR_A_LABEL = 24_000  # street names stop when the frame has no more than this for each label
CREDIT_SIZE = (190, 18)  # the lower right corner stays free for the credit of a map's data

BACKING = "rgba(255,255,255,0.75)"  # by which a label can be read over roads

OFF_CENTRE = tuple(complex(across, up) for across in (0.3, -0.3, 0.6, -0.6) for up in (1, -1))
SIDES = (1j, -1j, 1, -1, *OFF_CENTRE, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)
"""The directions from a mark to its label, as complex numbers, in the order of preference."""


class Place(NamedTuple):
    """A place for a label is a point of the layout, with the label's shift from it and its half sizes in pixels."""

    x: float
    y: float
    shift_x: float
    shift_y: float
    half_width: float
    half_height: float
    angle: float = 0  # in degrees, clockwise


class Label(NamedTuple):
    """A label is a text that stands in the first free one of its places.

    Attributes
    ----------
    text, font
        As Plotly takes them.
    places
        Where it may stand, the best first.
    mark
        The spot that it names, which no label may cover. A street's name has none, and is shown only if there is room.
    """

    text: str
    font: dict[str, Any]
    places: Sequence[Place]
    mark: Place | None = None


def beside(text: str, spot: Position, radius: float, font: dict[str, Any], sides: Sequence[complex] = SIDES) -> Label:
    """Return a label for a mark.

    Parameters
    ----------
    text, font
        What it says, on two lines if that is long, and in which font.
    spot, radius
        Where the mark is, and half its size in pixels.
    sides
        The directions in which the label may stand, the best first.
    """
    lines = wrap(text, LONGEST_LINE, max_lines=MOST_LINES, placeholder="…") or [""]
    half_width = math.ceil(max(_width_of(line, font) for line in lines) / 2 + GAP)
    half_height = math.ceil(len(lines) * LINE_HEIGHT * font["size"] / 2 + GAP)
    places = [
        Place(*spot, side.real * (radius + half_width), side.imag * (radius + half_height), half_width, half_height)
        for side in sides
    ]
    mark = Place(*spot, 0, 0, radius - 1, radius - 1)
    return Label("<br>".join(map(plain, lines)), font, places, mark)


def along(text: str, stretches: Iterable[tuple[Position, float]], font: dict[str, Any]) -> Label:
    """Return a label that runs along one of the `stretches` of a street, each given by its middle and its direction.

    A direction is in radians, anticlockwise from the east. The `text` is on one line, in this `font`.
    """
    length = _width_of(text, font)
    thickness = LINE_HEIGHT * font["size"]
    places = []
    for spot, direction in stretches:
        upright = (direction + math.pi / 2) % math.pi - math.pi / 2
        across, up = abs(math.cos(upright)), abs(math.sin(upright))
        half_width = math.ceil((length * across + thickness * up) / 2 + GAP_AROUND_A_STREET)
        half_height = math.ceil((length * up + thickness * across) / 2 + GAP_AROUND_A_STREET)
        places.append(Place(*spot, 0, 0, half_width, half_height, -round(math.degrees(upright))))
    return Label(plain(text), font, places)


def _width_of(text: str, font: dict[str, Any]) -> float:
    def letter_width(letter: str) -> float:
        if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
            return WIDE_LETTER
        if letter in " fijlrtI.,:;'()/-":
            return NARROW_LETTER
        return CAPITAL_LETTER if letter.isupper() else ORDINARY_LETTER

    width: float = font["size"] * sum(map(letter_width, text))
    return width * BOLD_STRETCH if font.get("weight") == "bold" else width


def annotations_for(
    labels: Sequence[Label], shown: Box, width: float, height: float, *, has_credit: bool
) -> list[dict[str, Any]]:
    """Return Plotly's annotations for those of the `labels` that find a free place.

    The frame has this `width` and `height` in pixels, and the part `shown` of the layout fills it. If it
    `has_credit`, that corner stays free.
    """

    def in_pixels(place: Place) -> Box:
        x = (place.x - shown.west) / shown.width * width + place.shift_x
        y = (place.y - shown.south) / shown.height * height + place.shift_y
        return Box(x, y, x, y).grown(place.half_width, place.half_height)

    def is_free(place: Place) -> bool:
        box = in_pixels(place)
        is_in_frame = box.west >= 0 and box.south >= 0 and box.east <= width and box.north <= height
        is_point_shown = shown.west <= place.x <= shown.east and shown.south <= place.y <= shown.north
        return is_in_frame and is_point_shown and not any(box.overlaps(other) for other in taken)

    taken = [in_pixels(label.mark) for label in labels if label.mark]
    if has_credit:
        taken.append(Box(width - CREDIT_SIZE[0], 0, width, CREDIT_SIZE[1]))
    annotations: list[dict[str, Any]] = []
    for label in labels:
        if not label.mark and len(annotations) >= width * height / AREA_FOR_A_LABEL:
            continue
        if place := next(filter(is_free, label.places), None):
            taken.append(in_pixels(place))
            annotations.append(_annotation(label, place))
    return annotations


def _annotation(label: Label, place: Place) -> dict[str, Any]:
    return {
        "name": "label",
        "text": label.text,
        "font": label.font,
        "bgcolor": BACKING,
        "borderpad": 0,
        "x": place.x,
        "y": place.y,
        "xshift": place.shift_x,
        "yshift": place.shift_y,
        "textangle": place.angle,
        "showarrow": False,
    }
