"""Check that what users write stays text.

Sentences, tables and layers carry it unchanged, because the page, the report or the file that shows them does the
escaping, and it must be done only once. Figures escape it themselves, because Plotly renders tags.
"""

import csv
import json

import pytest
from tiny_networks import DEMAND, UNITS, mapped_street

import sfncore
from sfncore import Activity, Component, Network, Project, Units
from sfncore.formats.interop import frame_to_table
from sfncore.views import geojson
from sfncore.views.figures import comparisons, heat_maps, rankings
from sfncore.views.figures.distributions import distribution_chart, running_total_chart
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.precedence import precedence_drawing
from sfncore.views.text import downloads, origins, weak_links

TAG = "<i>Mill</i> & Co"
ESCAPED_TAG = "&lt;i&gt;Mill&lt;/i&gt; &amp; Co"
TEXTS = [TAG, "**Mill** [Lane](x)", "=SUM(A1:A2)", '{name} "%s" \\n']


def one_road(name):
    return Network([Component("e1", "s", "t", [0, 4], [0.1, 0.9], transit_time=1, extra={"name": name})], "s", "t")


def assert_is_escaped(figure):
    content = json.dumps(json.loads(figure.to_json()))
    assert ESCAPED_TAG in content
    assert "<i>" not in content


@pytest.mark.parametrize("text", TEXTS)
def test_sentences_tables_and_downloads_keep_a_name_as_it_is(text):
    network = one_road(text)
    ranking = sfncore.importance(network, DEMAND, 4)
    assert weak_links.importance_headline(ranking, network.names, 4, UNITS).startswith(f"{text} matters most")
    assert weak_links.importance_rows(ranking, network, UNITS, most=1)[0]["Road"] == text
    assert downloads.with_names(ranking.to_dataframe, network)["name"].tolist() == [text]
    rows, _ = origins.plan_rows(sfncore.quickest_flow(network, DEMAND), UNITS, network)
    assert rows[0]["Route"] == f"s → {text} → t"


@pytest.mark.parametrize("text", TEXTS)
def test_a_layer_gives_a_name_back_as_it_is(text):
    network = mapped_street(start=text)
    layer = json.loads(geojson.plan_layer(sfncore.quickest_flow(network, DEMAND), network))
    assert layer["features"][0]["properties"]["origin"] == text


def test_drawings_escape_tags():
    assert_is_escaped(network_drawing(mapped_street(name=TAG, start=TAG, tags={TAG: TAG}), notes={"e1": TAG}))
    assert_is_escaped(network_drawing(Network([Component(TAG, TAG, "t")], TAG, "t")))
    assert_is_escaped(
        precedence_drawing(Project([Activity(TAG, [1]), Activity("b", [1], predecessors=[TAG], name=TAG)]))
    )


def test_charts_escape_tags():
    network = one_road(TAG)
    units = Units(TAG, TAG)
    times = sfncore.quickest_time_distribution(network, DEMAND)
    assert_is_escaped(distribution_chart(times, TAG, 4, TAG))
    assert_is_escaped(running_total_chart({TAG: times}, TAG, 4, TAG))
    assert_is_escaped(heat_maps.demand_heat_map([times], units))
    assert_is_escaped(comparisons.time_against_demand([times], 0.5, units))
    assert_is_escaped(comparisons.bar_comparison({TAG: 1}, TAG))
    assert_is_escaped(
        rankings.importance_chart(sfncore.importance(network, DEMAND, 4), network.names, "time_saved", Units(time=TAG))
    )
    assert_is_escaped(comparisons.arrivals_chart(sfncore.quickest_flow(network, DEMAND), units, network.names))


def test_a_formula_in_a_download_is_text_to_a_spreadsheet():
    network = one_road("=SUM(A1:A2)")
    frame = downloads.with_names(sfncore.importance(network, DEMAND, 4).to_dataframe, network)
    (row,) = csv.DictReader(frame_to_table(frame).to_csv().decode("utf-8-sig").splitlines())
    assert row["name"] == "'=SUM(A1:A2)"
