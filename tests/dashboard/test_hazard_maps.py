"""The step What can fail takes a zipped raster, shows what is guessed about a map, and offers the choices."""

import io
import zipfile

from floods import ROADS
from maps import box, geojson
from pyproj import CRS

from sfncore.dashboard.state.values import PICKED

HEADER = "ncols 3\nnrows 1\nxllcorner 10\nyllcorner 50\ncellsize 0.003\n"


def choose(visitor, name, value):
    (choice,) = [choice for choice in visitor.app.selectbox if choice.key.startswith(f"assume_{name}_")]
    choice.set_value(value)
    (button,) = [button for button in visitor.app.button if button.key == "FormSubmitter:hazards_options-Read again"]
    button.click()
    assert not visitor.app.run().exception


def test_one_of_several_zipped_grids_is_chosen_on_the_page(visitor):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("early.asc", HEADER + "0 0 0")
        archive.writestr("late.asc", HEADER + "9999 0.5 0")
        archive.writestr("late.prj", CRS("EPSG:4326").to_wkt("WKT1_ESRI"))
    visitor.upload("roads.csv", ROADS)
    visitor.upload("depths.zip", buffer.getvalue(), tab="Hazards")
    assert "holds 2 rasters" in visitor.text("error")
    choose(visitor, "raster", "late.asc")
    assert visitor.work.values[PICKED] == ["b"]
    assert "9999, which often stands for no data" in visitor.text("warning")


def test_a_guess_about_a_map_reaches_the_report_until_it_is_confirmed(visitor):
    guess = "return periods of “100”, “500” years"
    visitor.upload("roads.csv", ROADS.replace(b"a,p,q", b"a,s,q").replace(b"c,r,s", b"c,r,t"))
    zones = geojson([box(0, 0, 3, 3, FLD_ZONE="AE"), box(3, 0, 6, 3, FLD_ZONE="X500")])
    visitor.upload("zones.json", zones, index=-1, tab="Hazards")
    visitor.click("Add 1 road", tab="Hazards")
    assert guess in visitor.report()
    visitor.app.button("hazards_confirm").click().run()
    report = visitor.report()
    assert "The answer rests on" not in report
    assert guess in report.partition("How the files were read")[2]
    assert "Flood: 100-year was made from the map zones.json." in report


def test_the_flood_in_a_layer_of_zones_is_chosen_on_the_page(visitor):
    visitor.upload("roads.csv", ROADS)
    zones = geojson([box(0, 0, 3, 3, FLD_ZONE="AE"), box(3, 0, 6, 3, FLD_ZONE="X500")])
    visitor.upload("zones.json", zones, tab="Hazards")
    assert visitor.work.values[PICKED] == ["a"]
    assert "return periods of “100”, “500” years" in visitor.text("warning")
    choose(visitor, "return_period", "500")
    assert visitor.work.values[PICKED] == ["a", "b"]


def test_how_likely_picks_the_flood_in_a_layer_of_zones_and_a_slip_in_it_loses_nothing(visitor):
    visitor.upload("roads.csv", ROADS)
    zones = geojson([box(0, 0, 3, 3, FLD_ZONE="AE"), box(3, 0, 6, 3, FLD_ZONE="X500")])
    visitor.upload("zones.json", zones, tab="Hazards")
    visitor.set("text_input", "level_rarity", "500 years")
    assert visitor.work.values[PICKED] == ["a", "b"]
    assert "return periods" not in visitor.text("warning")
    visitor.set("text_input", "level_rarity", "seldom")
    assert visitor.work.values[PICKED] == ["a"]
    assert "return periods of “100”, “500” years" in visitor.text("warning")


def test_how_likely_takes_the_word_certain_and_refuses_other_words_once(visitor):
    visitor.upload("roads.csv", ROADS)
    visitor.upload("flood.json", geojson([box(0, 0, 6, 3)]), tab="Hazards")
    visitor.set("text_input", "level_rarity", "seldom")
    visitor.click("Add 2 roads")
    assert visitor.text("error").count("“seldom” does not say how likely it is") == 1
    visitor.set("text_input", "level_rarity", "Certain")
    visitor.click("Add 2 roads")
    assert visitor.work.network_with_hazards.hazards[0].levels[0].chance == 1
