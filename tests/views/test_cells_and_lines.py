"""Check that rounded cells keep their digits for downloads, that tables fit the page, and that no line is lost."""

from sfncore import Component, Hazard, Level, Network, Units, quickest_time_distribution, warning_distribution
from sfncore.dashboard.column_widths import PAGE_WIDTH, column_widths
from sfncore.model.changes import differences
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.figures.warning import chance_by_warning
from sfncore.views.text.cells import amount_cell, rows_in_full, time_cell


def road(capacity):
    return Network([Component("road", "s", "t", [capacity], transit_time=3)], "s", "t")


def test_a_download_has_the_digits_that_a_cell_leaves_out():
    row = {"Name": "n1", "Left": amount_cell(0.4981, 4502), "Queue": amount_cell(88.19, 4502), "At": time_cell(22.31)}
    assert list(row.values()) == ["n1", "under 1", "88", "22.4"]
    assert rows_in_full([row]) == [{"Name": "n1", "Left": "0.4981", "Queue": "88.19", "At": "22.31"}]


def test_long_cells_wrap_only_if_the_table_would_not_fit():
    row = {"Origin": "x" * 55, "Sends": "22", "To": "x" * 130, "Last arrival": "71.8"}
    widths = column_widths([row])
    assert widths.wrap
    assert widths.pixels.keys() == {"Origin", "To"}
    assert sum(widths.pixels.values()) < PAGE_WIDTH - 100
    assert not column_widths([row | {"To": "x" * 40}]).wrap


def test_a_hidden_line_is_widened_and_one_that_never_rises_is_named():
    results = {name: quickest_time_distribution(road(5), 10) for name in ("Below", "Above")}
    results["Closed"] = quickest_time_distribution(road(0), 10)
    below, above, closed = running_total_chart(results, "Time").data
    assert below.line.width > above.line.width
    assert (closed.name, closed.y) == ("Closed (never through)", (0, 0))


def test_the_axis_of_warnings_has_none_that_is_negative():
    network = road(5).with_hazards([Hazard("Tide", [Level("", 0.25, after={2: ["road"]})])])
    chart = chance_by_warning(warning_distribution(network, demand=10), 0, Units())
    assert chart.layout.xaxis.range[0] == 0


def test_a_changed_capacity_has_its_unit():
    (line,) = differences(road(5), road(60), rate_unit="people per minute")
    assert line == "road: capacity (people per minute) always 60, was always 5"
