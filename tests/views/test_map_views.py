"""Check which part of a town fills a map's frame, and which labels it gets."""

import itertools

import numpy as np
import pytest

from sfncore import Component, Network, Units
from sfncore.analyses.who_is_left import DistrictLoss, WhoIsLeft
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.framing import Box, Subject
from sfncore.views.figures.labels import annotations_for, beside
from sfncore.views.figures.traces import fit_drawing
from sfncore.views.figures.warning import who_is_left_drawing

BLOCK = 100  # metres


def town(columns, rows, far_off=()):
    """Return a grid of streets from (0, 0) to the north-east, with a road to each of the spots `far_off`."""
    spots = {f"n{x}-{y}": (BLOCK * x, BLOCK * y) for x in range(columns) for y in range(rows)}
    roads = []
    for x, y in itertools.product(range(columns), range(rows)):
        if x:
            roads.append((f"e{x}-{y}", f"n{x - 1}-{y}", f"n{x}-{y}", f"Street {y}"))
        if y:
            roads.append((f"a{x}-{y}", f"n{x}-{y - 1}", f"n{x}-{y}", f"Avenue {x}"))
    for number, spot in enumerate(far_off):
        spots[f"f{number}"] = spot
        roads.append((f"h{number}", "n0-0", f"f{number}", "Highway"))
    links = [Component(id, tail, head, kind="link", extra={"name": name}) for id, tail, head, name in roads]
    nodes = [
        Component(f"node {node}", node, kind="node", position=(x, y), extra={"crs": "EPSG:3857"})
        for node, (x, y) in spots.items()
    ]
    return Network(links + nodes)


def shown(drawing):
    (west, east), (south, north) = drawing.layout.xaxis.range, drawing.layout.yaxis.range
    return Box(west, south, east, north)


def titles(drawing):
    return [view["title"] for view in drawing.layout.meta["views"]]


@pytest.mark.parametrize(("columns", "rows"), [(12, 12), (40, 3), (3, 40), (30, 1)])
@pytest.mark.parametrize("size", [(680, 440), (350, 600)])
@pytest.mark.parametrize("far_off", [[], [(-90_000, 40_000)]])
def test_a_town_of_any_shape_fills_its_frame_one_way_whatever_lies_far_off(columns, rows, size, far_off):
    drawing = fit_drawing(network_drawing(town(columns, rows, far_off)), *size)
    view = shown(drawing)
    width, height = BLOCK * (columns - 1), BLOCK * (rows - 1)
    assert view.holds(np.array([[0, 0, width, height]])).all()
    assert max(width / view.width, height / view.height) > 0.9
    assert titles(drawing) == ["Whole town", "With outlying roads"][: 1 + len(far_off)]


def test_a_map_opens_on_its_heaviest_roads_and_names_each_street_once():
    drawing = network_drawing(town(30, 30), {"e25-26": 1, "e26-26": 0.9, "a27-28": 0.5, "e1-1": 0.01})
    view = shown(drawing)
    assert view.holds(np.array([[2400, 2600, 2700, 2800]])).all()
    assert view.height < 1_500
    assert titles(drawing) == ["Marked roads", "Whole town"]
    texts = [label.text for label in drawing.layout.annotations]
    assert texts[:2] == ["Street 26", "Avenue 27"]
    assert len(set(texts)) == len(texts)


def test_a_map_stays_whole_if_its_subject_is_empty_or_all_over_it_or_the_town_is_small():
    assert titles(network_drawing(town(30, 30), {"e1-1": 1}, subject=Subject())) == ["Whole town"]
    assert titles(network_drawing(town(30, 30), {"e1-1": 1, "e29-29": 1})) == ["Whole town"]
    assert titles(network_drawing(town(5, 5), {"e1-1": 1})) == ["Whole town"]


def test_an_outlier_is_shown_if_the_map_is_about_it():
    drawing = network_drawing(town(5, 5, [(-90_000, 0)]), subject=Subject(nodes=["f0"]))
    assert shown(drawing).holds(np.array([[-90_000, 0, -90_000, 0]])).all()


def test_a_label_takes_another_side_or_gives_way_to_a_more_important_one():
    def placed(*spots):
        labels = [
            beside(f"Place {number}", spot, 5, {"size": 12}, sides=(1j, -1j)) for number, spot in enumerate(spots)
        ]
        annotations = annotations_for(labels, Box(0, 0, 400, 300), 400, 300, has_credit=False)
        return [(label["text"], "above" if label["yshift"] > 0 else "below") for label in annotations]

    assert placed((100, 100), (300, 100)) == [("Place 0", "above"), ("Place 1", "above")]
    assert placed((100, 100), (110, 100), (120, 100)) == [("Place 0", "above"), ("Place 1", "below")]
    assert placed((100, 295), (500, 100)) == [("Place 0", "below")]


def test_of_two_districts_with_one_middle_the_one_that_loses_more_is_named():
    def district(name, lost):
        return DistrictLoss(name, amount=100, least=lost, most=lost, margin=0, nodes=("n1-1",), spoken_name=name)

    districts = (district("Harbour", 90), district("Quay", 40))
    losses = WhoIsLeft(districts, (), True, states=1, is_drawn=False, unsolved=0, is_tight=True, more_warning=0)
    texts = [label.text for label in who_is_left_drawing(losses, town(3, 3), Units()).layout.annotations]
    assert "Harbour" in texts


def test_the_street_that_carries_most_is_named_before_the_others():
    weights = {f"a9-{y}": 0.5 for y in range(1, 12)}
    drawing = network_drawing(town(12, 12), weights, subject=Subject())
    assert drawing.layout.meta["labels"][0]["text"] == "Avenue 9"


def test_a_label_at_the_edge_of_the_frame_stays_above_its_mark():
    label = beside("Causeway West Span", (55, 100), 8, {"size": 13})
    neighbour = beside("A", (180, 100), 8, {"size": 13})  # its mark takes the place on the right
    placed, _ = annotations_for([label, neighbour], Box(0, 0, 400, 300), 400, 300, has_credit=False)
    assert placed["xshift"] < label.places[0].half_width
