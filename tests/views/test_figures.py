"""Check what figures hold, and where a network's parts are drawn."""

import numpy as np
import pytest
import shapely
from tiny_networks import DEMAND, UNITS, mapped_street, two_roads

import sfncore
from sfncore import Chance, Component, Network
from sfncore.views.figures import comparisons, heat_maps, rankings
from sfncore.views.figures.distributions import distribution_chart, running_total_chart
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.heat_maps import heat_map
from sfncore.views.figures.layout import curves_between, layout_of
from sfncore.views.figures.strokes import strokes_over


@pytest.fixture(scope="module")
def times():
    return sfncore.quickest_time_distribution(two_roads(), DEMAND)


def test_a_time_on_the_deadline_is_in_time(times):
    chart = distribution_chart(times, "Time", 4, "Deadline")
    in_time, too_late = chart.data
    assert (in_time.name, in_time.x, in_time.y) == ("In time", (4,), pytest.approx([0.8]))
    assert (too_late.name, too_late.x, too_late.y) == ("Too late", (10,), pytest.approx([0.18]))
    assert chart.layout.shapes[0].x0 == 4


def test_a_flow_equal_to_the_demand_is_enough():
    enough, too_little = distribution_chart(sfncore.max_flow_distribution(two_roads()), "Flow", 4).data
    assert (enough.x, enough.y) == ((4, 6), pytest.approx([0.08, 0.72]))
    assert (too_little.x, too_little.y) == ((0, 2), pytest.approx([0.02, 0.18]))


@pytest.mark.parametrize(("log", "heights"), [(False, [0, 0.8, 0.98, 0.98]), (True, [1, 0.2, 0.02, 0.02])])
def test_a_running_total_runs_from_edge_to_edge(times, log, heights):
    chart = running_total_chart({"Estimate": times}, "Time", log=log)
    (line,) = chart.data
    left, right = chart.layout.xaxis.range
    assert line.x == (left, 4, 10, right)
    assert line.y == pytest.approx(heights)


def test_a_chart_says_why_it_is_empty():
    result = sfncore.quickest_time_distribution(sfncore.close(two_roads(), ["bridge", "ford"]), DEMAND)
    chart = distribution_chart(result, "Time")
    assert not chart.data
    assert chart.layout.annotations[0].text == "Nothing to draw: it never all arrives."


def test_weights_are_relative_to_the_largest():
    ranking = sfncore.importance(two_roads(), DEMAND, 10)
    # A road is critical when the other is closed: the ford 20% of the time, and the bridge 10%.
    assert rankings.importance_weights(ranking, "birnbaum") == pytest.approx({"ford": 1, "bridge": 0.5})
    (bars,) = rankings.importance_chart(ranking, two_roads().names, "birnbaum", UNITS).data
    assert (bars.y, bars.x) == (("ford", "bridge"), pytest.approx([20, 10]))


def test_arrivals_rise_to_the_demand():
    network = two_roads()
    (area,) = comparisons.arrivals_chart(sfncore.quickest_flow(network, DEMAND), UNITS, network.names).data
    assert dict(zip(area.x, area.y, strict=True)) == {0: 0, 1: 0, 2: 4, 3: 8, 4: 12}


def test_a_cell_reads_100_percent_only_if_certain():
    chances = [Chance.of(1, 0), Chance.of(0.9999, 0.0001), Chance.of(0.25, 0.75)]
    (trace,) = heat_maps.heat_map([chances], ["row"], ["a", "b", "c"], "x", "y").data
    assert list(trace.text[0]) == ["100%", "&gt;99.9%", "25%"]


def test_round_steps_cover_their_range():
    assert heat_maps.round_steps(3, 47, most=6) == [0, 10, 20, 30, 40, 50]
    assert heat_maps.round_steps(3, 5, most=12, least_step=1) == [3, 4, 5]


def test_a_schematic_runs_from_the_source_to_the_sink_and_takes_clicks():
    layout = layout_of(Network([Component("second", "m", "t"), Component("first", "s", "m")], "s", "t"))
    assert layout.spots == {"s": (0, 0), "m": (1, 0), "t": (2, 0)}
    pixel = (0.01, 0.02)
    assert layout.node_near((1.03, 0.08), pixel) == ("m", pytest.approx(5))  # 3 pixels across and 4 up
    assert layout.arc_near((0.5, 0.08), pixel) == (1, pytest.approx(4))
    assert layout.arcs_within([(1, -1), (2, -1), (2, 1), (1, 1)]) == [0]


def test_opposite_arcs_bow_apart_and_a_long_arc_dodges_a_node():
    spots = {"a": (0, 0), "b": (1, 0), "c": (2, 0)}
    curves = curves_between([("a", "b"), ("b", "a"), ("b", "c"), ("a", "c")], spots, dodge=True)
    there, back, straight, dodging = (curve.interpolate(0.5, normalized=True).y for curve in curves)
    assert there == pytest.approx(-back)
    assert there != 0
    assert straight == 0
    assert dodging != 0


def test_strokes_cover_exactly_their_lines():
    star = [[(0, 0), (1, 0)], [(0, 1), (0, 0)], [(0, 0), (-1, 0)]]
    island = [[(5, 5), (6, 5)]]
    lines = shapely.linestrings(np.array(star + island))
    strokes = strokes_over(lines)
    assert len(strokes) == 2
    assert shapely.union_all(strokes).equals(shapely.union_all(lines))


def test_hover_text_has_further_columns_but_no_geometry():
    extra = (("WKT", "LINESTRING (0 0, 1 1)"), ("surface", "gravel"))
    network = Network([Component("lane", "s", "t", [5], transit_time=1, extra=extra)], "s", "t")
    (arcs,) = (trace for trace in network_drawing(network).data if trace.mode == "none")
    assert arcs.hovertext[0].endswith("Transit time 1<br>surface: gravel")


def test_a_drawing_marks_what_is_closed_and_picked():
    drawing = network_drawing(two_roads(), notes={"ford": "Deep"}, closed=["ford"], picked=["bridge"])
    assert [trace.name for trace in drawing.data if trace.showlegend] == ["Picked", "Origin", "Shelter"]
    assert len([trace for trace in drawing.data if trace.line.dash == "dot"]) == 1
    (arcs,) = (trace for trace in drawing.data if trace.mode == "none")
    assert arcs.hovertext[1].startswith("<b>ford</b><br>Deep<br>s → t<br>")


def test_only_a_map_from_openstreetmap_credits_it():
    def texts(network):
        return [annotation.text for annotation in network_drawing(network).layout.annotations]

    assert "© OpenStreetMap contributors" not in texts(mapped_street())
    assert "© OpenStreetMap contributors" in texts(mapped_street(tags={"highway": "primary"}))


@pytest.mark.parametrize(
    ("chance", "text"),
    [
        # With no failure in n draws, Clopper and Pearson's low end is 0.025 ** (1 / n): 88.4% for 30 of them.
        (Chance.sampled(30, 30), "&gt;88%"),
        (Chance.sampled(0, 1_000), "&lt;0.4%"),
        (Chance.sampled(10**6, 10**6), "&gt;99.9%"),
        (Chance.of(1, 0), "100%"),
    ],
)
def test_a_cell_of_a_heat_map_claims_no_more_than_its_samples_show(chance, text):
    assert heat_map([[chance]], ["row"], ["column"], "x", "y").data[0].text[0][0] == text
