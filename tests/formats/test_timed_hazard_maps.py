"""A map closes roads at one time, at its times of arrival, or at the times in the names of a series of depths."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from floods import ROADS, ascii_grid, guessed, series, zipped

from sfncore import Control, InputError, Level, Stopped, overlay, read_network

NETWORK = read_network(ROADS)
RISING = {"0": "0 0 0", "90": "0.6 0.2 0", "600": "0.1 0.9 0.5"}


def _times(layer, **options):
    """Return the minute at which each road closes."""
    result = overlay(NETWORK, layer, **{"time_unit": "minutes", **options})
    assert list(result.after) == list(result.closed)
    return {id: float(time) for id, time in result.after.items()}


def _raster(values, name="map"):
    return series({name: values})


def _polygons(*properties):
    """Return a layer in which the polygon with each of the `properties` reaches one road further, from a to c."""
    features = []
    for count, attributes in enumerate(properties, 1):
        east = 10 + 0.003 * count - 0.002
        ring = [[10, 50], [east, 50], [east, 50.003], [10, 50.003], [10, 50]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": attributes, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


@pytest.mark.parametrize("after", [1.5, "1,5", "90 s"])
def test_one_time_is_for_all_the_closed_roads(after):
    assert _times(_raster("0 1 2"), after=after) == {"b": 1.5, "c": 1.5}


def test_a_road_closes_with_the_first_map_on_which_it_is_too_deep_and_stays_closed():
    assert _times(series(RISING), timed="second", closed_above=0.5) == {"a": 1.5, "b": 10}
    assert _times(series(RISING), timed="s") == {"a": 1.5, "b": 1.5, "c": 10}
    by_time = overlay(NETWORK, series(RISING), timed="minute", time_unit="hours").by_time
    assert Level("", 1, after=by_time) == Level("", 1, after={1.5: ["a", "b"], 10: ["c"]})


@pytest.mark.parametrize(
    "pattern",
    ["depth-{}", "run2_t{:04}", "t{}_run2", "{}s/depth", "storm24h_{}_10m", "2024-05-01_t{}", "rp100_{}.0sec_v2"],
)
def test_the_time_is_the_number_that_changes_from_name_to_name(pattern):
    layer = series({pattern.format(int(time)): depths for time, depths in RISING.items()})
    assert _times(layer, timed="second", closed_above=0.5) == {"a": 1.5, "b": 10}
    assert guessed(layer, timed="second", time_unit="minutes") == {}


def test_of_several_changing_numbers_the_one_that_is_called_a_time_is_a_guess():
    layer = series({"1_t60": "1 0 0", "2_t120": "1 1 0"})
    assert _times(layer, timed="second") == {"a": 1, "b": 2}
    assert guessed(layer, timed="second", time_unit="minutes") == {"time_place": "2"}
    assert _times(layer, timed="hour", assume={"time_place": "1"}) == {"a": 60, "b": 120}


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["early", "late"], "names of the maps hold no time"),
        (["rp10", "rp100"], "hold no time"),
        (["a_2", "b_2"], "No number changes"),
        (["30", "60", "max"], "some maps hold no time: “max.asc”"),
        (["1_30", "2_60"], "Several numbers change.*time_place"),
        (["30", "1_60"], "differ in form"),
        (["run1_t30", "run1_t60", "run2_t30"], "both at the time 30"),
        (["30s", "2min"], "mixed units"),
        (["1min", "2min"], "min.asc” is in minutes, but .* seconds"),
        (["t-30", "t30"], "“t-30.asc” is negative"),
        (["-60", "-30"], "is negative"),
        (["00_30_00", "00_35_00"], "clock times"),
        (["20240501_1430", "20240501_1500"], "clock times"),
    ],
)
def test_a_series_whose_names_leave_a_doubt_is_refused(names, message):
    with pytest.raises(InputError, match=message):
        _times(series(dict.fromkeys(names, "1 0 0")), timed="second")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--timed second"),
        ({"after": 5}, "--timed second"),
        ({"after": 5, "timed": "second"}, "exclude each other"),
        ({"after": -5}, "“-5” is negative"),
        ({"timed": "fortnight"}, "cannot be in “fortnight”"),
    ],
)
def test_options_that_do_not_fit_a_series_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        _times(series(RISING), **options)


def test_a_damaged_map_of_a_series_is_named():
    with pytest.raises(InputError, match=r"In “90.asc”: The ASCII grid has 2 values"):
        _times(series(RISING | {"90": "1 2"}), timed="second")


def test_all_the_maps_of_a_series_have_the_unit_of_the_fullest():
    layer = series({"1": "20 0 0", "2": "60 25 0", "3": "180 95 41"})  # alone, the first would pass for metres
    assert _times(layer, timed="minute", closed_above=0.5) == {"a": 2, "b": 3}


def test_the_maps_of_a_series_may_lie_differently():
    shifted = ascii_grid("1 0 0").replace("xllcorner 10", "xllcorner 10.006")
    layer = zipped({"1.asc": ascii_grid("1 0 0"), "2.asc": shifted})
    assert _times(layer, timed="minute", assume={"crs": "EPSG:4326"}) == {"a": 1, "c": 2}


def test_a_series_reports_its_progress_and_can_be_stopped():
    shares = []
    control = Control(shares.append)
    _times(series(RISING), timed="second", control=control)
    assert shares == pytest.approx([0, 1 / 3, 2 / 3, 1])
    control.stop()
    with pytest.raises(Stopped):
        _times(series(RISING), timed="second", control=control)


def test_an_unknown_unit_of_the_network_is_an_open_guess():
    assert guessed(series(RISING), timed="second") == {"network_unit": "minute"}
    chosen = overlay(NETWORK, series(RISING), timed="second", assume={"network_unit": "second"})
    assert chosen.after == {"a": 90, "b": 90, "c": 600}


def test_a_road_closes_when_any_part_of_it_is_first_reached():
    assert _times(_raster("9 0.7 5 -9999 -9999 -9999 -9999 8 -9999"), timed="minute") == {"a": 0.7, "c": 8}


def test_times_of_arrival_are_rounded_down_and_say_so():
    result = overlay(NETWORK, _raster("2134.7 60 -9999"), timed="second", time_unit="minutes")
    assert result.after == {"a": Decimal("35.57"), "b": 1}
    assert any("rounded down" in warning for warning in result.warnings)


def test_a_time_of_zero_means_never_only_if_the_map_has_no_other_word_for_that():
    assert _times(_raster("0 5 0"), timed="minute") == {"b": 5}
    assert _times(_raster("0 5 -9999"), timed="minute") == {"a": 0, "b": 5}
    assert _times(_raster("0 5 0"), timed="minute", assume={"zero": "start"}) == {"a": 0, "b": 5, "c": 0}
    assert guessed(_raster("0 5 0"), timed="minute", time_unit="minutes") == {"zero": "never"}


def test_a_negative_time_of_arrival_is_refused_unless_it_is_said_to_be_no_data():
    with pytest.raises(InputError, match=r"negative time.*no_data=-1"):
        _times(_raster("-1 5 7"), timed="minute")
    assert _times(_raster("-1 5 7"), timed="minute", assume={"no_data": "-1"}) == {"b": 5, "c": 7}


def test_a_raster_of_times_has_no_depths():
    with pytest.raises(InputError, match="no depths to compare"):
        _times(_raster("1 5 7"), timed="minute", closed_above=0.5)


@pytest.mark.parametrize("cells", [(10, 20.5, None), ("10 min", "20,5 min", "never"), ("10-20", "20.5 - 30", "-9999")])
def test_the_earliest_polygon_on_a_road_counts(cells):
    layer = _polygons(*({"fid": number, "arrival": cell} for number, cell in enumerate(cells)))
    assert _times(layer, timed="minute") == {"a": 10, "b": 20.5}
    assert guessed(layer, timed="minute", time_unit="minutes") == {"unknown_time": "never"}


def test_a_polygon_that_is_too_shallow_closes_nothing_at_its_time():
    layer = _polygons({"time": 5, "depth": 0.2}, {"time": 9, "depth": 0.8})
    assert _times(layer, timed="minute", closed_above=0.5) == {"a": 9, "b": 9}


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"name": "bay"}, "No column .* times of arrival"),
        ({"value": 5}, "time_column=value"),
        ({"arrival_h": 5}, "says hours, but .* minutes"),
        ({"arrival": "2 h"}, "says hours, but .* minutes"),
        ({"arrival": -5}, "“-5” is negative"),
        ({"arrival": "14:30"}, "clock time"),
    ],
)
def test_polygons_without_clear_times_are_refused(attributes, message):
    with pytest.raises(InputError, match=message):
        _times(_polygons(attributes), timed="minute")


def test_the_command_adds_timed_levels_to_a_table_in_the_unit_of_the_network(sfn, sfn_json):
    Path("roads.csv").write_bytes(ROADS.replace(b"transit_time", b"transit_time (min)"))
    Path("depths.zip").write_bytes(series(RISING))
    Path("low.zip").write_bytes(_raster("1 0 0"))
    surge = ["--hazard", "Surge", "--chance", "0.1", "--output", "surge.csv"]

    printed = sfn_json("overlay", "roads.csv", "depths.zip", *surge, "--level", "high", "--timed", "second")
    assert (printed["after"], printed["guesses"]) == ({"a": 1.5, "b": 1.5, "c": 10}, {})
    _, out, _ = sfn("overlay", "roads.csv", "low.zip", *surge, "--level", "low", "--after", "20")
    assert "closes 1 of 3 roads after 20 minutes" in out

    high, low = read_network("roads.csv", hazards="surge.csv").hazards[0].levels
    assert high == Level("high", 0.1, after={1.5: ["a", "b"], 10: ["c"]})
    assert low == Level("low", 0.1, after={20: ["a"]})
    _, out, _ = sfn("check", "roads.csv", "--hazards", "surge.csv")
    assert "strikes 3 roads after 1.5 to 10 minutes" in out
