"""A tiny risk keeps its digits, has margins to suit its size, and is exact only if nothing of its size is undecided."""

import pytest
from oracles import contains

import sfncore
from sfncore import Activity, BoundaryPoints, Chance, Component, Hazard, Level, Network, Part, Project
from sfncore.views.documents import distribution_json
from sfncore.views.text import accuracy, sentences, tables

FAILS = 1e-9
BOTH_FAIL = 1e-18
ROUGH = {"method": "sampling", "tolerance": 0.05, "workers": 1}


def road(id, tail="s", head="t", fails=FAILS):
    return Component(id, tail, head, [0, 1], [fails, 1 - fails], transit_time=1)


TWO_ROADS = Network([road("north"), road("south")], "s", "t")
TWO_PAIRS = Network([road("a", "s", "m"), road("b", "s", "m"), road("c", "m", "t"), road("d", "m", "t")], "s", "t")
TWO_PARTS = [Part(name, [0, 1], [FAILS, 1 - FAILS]) for name in ("north", "south")]


def flow_by(method):
    return sfncore.max_flow_distribution(TWO_ROADS, method=method).reliability(1)


def between_by(method):
    return sfncore.between_reliability(BoundaryPoints(TWO_PARTS, lower=[[1, 0], [0, 1]]), method=method).reliability


def warning_is_enough():
    tide = Hazard("Tide", [Level("", 0.5, after={0.5: ["north", "south"]})])
    return sfncore.warning_distribution(TWO_ROADS.with_hazards([tide]), 1).reliability(100)


def project_is_in_time():
    dig = Activity("dig", durations=[1, 2], costs=[0, 0], probabilities=[1 - BOTH_FAIL, BOTH_FAIL])
    return sfncore.project_distribution(Project([dig])).reliability(1)


SUCCESSES = {
    **{method: lambda method=method: flow_by(method) for method in ("auto", "paper", "exhaustive", "levels")},
    "quickest": lambda: sfncore.quickest_time_distribution(TWO_ROADS, 1).reliability(5),
    "a route": lambda: sfncore.quickest_time_distribution(TWO_ROADS, 1).no_route.opposite,
    "warning": warning_is_enough,
    "paths": lambda: sfncore.path_reliability(TWO_ROADS, 1, 5).reliability,
    "paths by terms": lambda: sfncore.path_reliability(TWO_ROADS, 1, 5, method="inclusion-exclusion").reliability,
    "between": lambda: between_by("disjoint"),
    "between by upper terms": lambda: between_by("paper-upper"),
    "between by lower terms": lambda: between_by("paper-lower"),
    "project": project_is_in_time,
}


@pytest.mark.parametrize("analysis", SUCCESSES)
def test_every_analysis_keeps_a_risk_that_subtraction_would_lose(analysis):
    success = SUCCESSES[analysis]()
    content = success.to_dict()
    assert success.exact
    risks = [content["unreliability"], *content["unreliability_bounds"]]
    assert risks == pytest.approx([BOTH_FAIL] * 3, rel=1e-9, abs=0)
    assert content["unreliability_interval"] is None
    assert sentences.chance_sentence(success, "it holds").endswith("That leaves a risk of 1 in 1 × 10^18.")


def test_a_risk_is_not_exact_while_as_much_is_undecided():
    result = sfncore.max_flow_distribution(TWO_PAIRS, 1, threshold=1e-17)
    success = result.reliability(1)
    least, most = success.complement_bounds
    assert success.bounds == (1, 1)
    assert not success.exact
    assert least < most < 1e-17
    assert contains((least, most), 2 * BOTH_FAIL, slack=1e-25)
    assert accuracy.of_distribution(result, success=success).lead.startswith("Not exact. The risk is less than 1 in")
    assert not Chance.of(1, BOTH_FAIL, unknown=BOTH_FAIL).exact


def test_a_change_in_a_tiny_risk_has_bounds_of_its_size():
    networks = [TWO_PAIRS, sfncore.harden(TWO_PAIRS, ["a"])]
    change = sfncore.compare_networks(networks, 1, threshold=1e-17).change(1, deadline=5)
    assert not change.exact
    assert contains(change.bounds, BOTH_FAIL, slack=1e-25)


def test_a_sampled_chance_is_never_0_or_1_in_json_or_a_table():
    result = sfncore.quickest_time_distribution(TWO_ROADS, 1, **ROUGH)
    content = distribution_json(result, 5)
    none_seen = 1 - 0.025 ** (1 / result.samples)  # Clopper and Pearson's upper end
    for key in ("unreliability", "unreachable"):
        assert content[key] == pytest.approx(0.5 / result.samples, rel=0.1)
        assert content[f"{key}_interval"] == pytest.approx([0, none_seen])
        assert content[f"{key}_bounds"] == [0, 1]
    assert content["reliability"] == pytest.approx(1 - content["unreliability"], abs=1e-15)
    (row,) = tables.distribution_rows(result, "Time", "Within")
    assert not any("100" in cell for cell in row.values())


def test_a_sampled_reliability_stays_below_1_where_a_float_cannot_tell_them_apart():
    risk = Chance(1e-18, bounds=(0.0, 5e-18), interval=(0.9e-18, 1.1e-18), complement=1.0)
    content = risk.opposite.to_dict()
    assert content["unreliability_interval"] == [0.9e-18, 1.1e-18]
    assert content["reliability"] < 1
    assert contains(content["reliability_interval"], content["reliability"], slack=0)
