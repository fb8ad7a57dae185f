"""Hold the time, the amount left behind and the least warning to the time-expanded network, over all states."""

import math
from functools import cache

import clock_oracle
import oracles
import pytest

import sfncore
from sfncore import Component, Hazard, Level, Network, quickest_time_distribution, warning_distribution
from sfncore.analyses import cut_off, left_behind
from sfncore.analyses.warning import NO_TIMED_STRIKE, WarningCurve, WarningPoint, start_warning_curve
from sfncore.engine.flows.over_time.precision import Precision
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem import places
from sfncore.model.question import Question
from sfncore.model.results.left_behind import LeftBehind, never_rising
from sfncore.model.results.time_distribution import left_behind_of
from sfncore.model.study import Units
from sfncore.views.figures.warning import left_behind_by_warning
from sfncore.views.text import accuracy, promises, result_wording
from sfncore.views.text.warning import curve_notes, warning_headline

SHARES = (1, 0.9, 0.6)
METHODS = ("decomposition", "exhaustive", "paper")
COARSE = Precision(exact_steps=0, slots=8, most_slots=32, leeway=0.16, least_leeway=0)
UNITS = Units("people", "minutes")


def random_town(seed, *, is_timed=True, most_states=4):
    town = oracles.random_town(seed, most_states)
    if seed % 4 == 0:  # room for all
        town = town.with_places(dict(town.origins), dict.fromkeys(town.sinks))
    if seed % 2:
        town = clock_oracle.with_random_curves(seed, town)
    if is_timed:
        return clock_oracle.with_random_strikes(seed, town, latest=6)
    return town.with_hazards(oracles.random_hazards(seed, town, count=1))


def mean_left_behind(town, warning=0):
    return sum(chance * clock_oracle.left_behind(town, day, warning) for day, chance in clock_oracle.days(town))


def with_never(result):
    chances = {**result.probabilities, math.inf: result.unreachable}
    return {value: chance for value, chance in chances.items() if chance > 1e-15}


def island(closes_at=4):
    """Return a causeway of 3 minutes that carries 2 or 5 a minute, until the tide closes it."""
    road = Component("causeway", "island", "hill", [2, 5], [0.25, 0.75], transit_time=3)
    tide = Hazard("Tide", [Level("", 1, after={closes_at: ["causeway"]})])
    return Network([road], "island", "hill").with_hazards([tide])


@pytest.mark.parametrize("seed", range(12))
def test_the_distributions_are_those_of_the_time_expanded_network(seed):
    town = random_town(seed)
    share, warning = SHARES[seed % 3], seed % 2
    options = {"share": share, "method": METHODS[seed // 4], "workers": 1}

    times = quickest_time_distribution(town, warning=warning, **options)
    expected = clock_oracle.distribution(town, lambda day: clock_oracle.evacuation_time(town, day, share, warning))
    assert times.exact
    assert with_never(times) == oracles.close_to(expected)
    assert times.left_behind == oracles.close_to(mean_left_behind(town, warning))

    warnings = warning_distribution(town, **options)
    assert warnings.exact
    expected = clock_oracle.distribution(town, lambda day: clock_oracle.least_warning(town, day, share))
    assert with_never(warnings) == oracles.close_to(expected)


@pytest.mark.parametrize("is_timed", [False, True])
@pytest.mark.parametrize("seed", range(20, 26))
def test_left_behind_is_given_for_each_level(seed, is_timed):
    town = random_town(seed, is_timed=is_timed)
    result = quickest_time_distribution(town, share=0.5, method="decomposition", workers=1)
    assert result.left_behind == oracles.close_to(mean_left_behind(town))
    assert result.levels
    for level in result.levels:
        given = {level.hazard: level.level} if level.hazard else {town.hazards[0].name: "none"}
        assert level.result.left_behind == oracles.close_to(mean_left_behind(town.given(given)))


def test_one_source_without_timed_strikes_loses_all_or_none():
    road = Component("road", "s", "t", [0, 5], [0.25, 0.75], transit_time=3)
    result = quickest_time_distribution(Network([road], "s", "t"), demand=10, share=0.5)
    assert result.left_behind_bounds == oracles.close_to((2.5, 2.5))
    assert result.to_dict()["left_behind"] == oracles.close_to(2.5)


def test_comparisons_say_how_many_are_left_behind():
    # Only those who enter at step 0 are in time: 2 or 5. Each step of warning saves as many again.
    by_demand = sfncore.compare_demands(island(), [10, 4])
    assert [result.left_behind for result in by_demand] == oracles.close_to([5.75, 0.5])
    comparison = sfncore.compare_networks([island(), sfncore.add_warning(island(), 1)], 10)
    assert [result.left_behind for result in comparison.results] == oracles.close_to([5.75, 1.5])


def test_the_curve_runs_until_more_warning_saves_nobody():
    curve = start_warning_curve(Question.of(island(), 10, warning=7), Settings()).advance()
    by_warning = {point.warning: point.left_behind.value for point in curve.points}
    assert by_warning == oracles.close_to({0: 5.75, 1: 1.5, 2: 1, 3: 0.5, 4: 0})


def sampled(value, bounds, interval):
    return LeftBehind(value, bounds, interval, is_decided=False)


def test_what_is_known_at_one_warning_narrows_the_others():
    hardly_begun = sampled(3, (0, 1400), (0, 1400))
    means = never_rising([sampled(6, (1, 50), (4, 9)), sampled(2, (2, 40), (2, 7)), hardly_begun])
    assert means == [sampled(6, (2, 50), (4, 9)), sampled(2.5, (2, 40), (2, 7)), sampled(2.5, (0, 40), (0, 7))]


@pytest.mark.compiled
def test_the_intervals_of_a_sampled_curve_cover():
    truth = {0: 5.75, 1: 1.5, 2: 1, 3: 0.5, 4: 0}
    covered = []
    for seed in range(30):
        settings = Settings("sampling", tolerance=0.1, workers=1, seed=seed)
        for warning, mean in start_warning_curve(Question.of(island(), 10), settings).advance().points:
            low, high = mean.interval
            covered.append(low <= truth[warning] <= high)
    assert sum(covered) >= 0.93 * len(covered)


def test_an_interval_that_would_flatten_the_curve_is_said_and_not_drawn():
    def curve_up_to(high):
        first = WarningPoint(0, sampled(2, (0, 1400), (1, high)))
        return WarningCurve((first, WarningPoint(30, sampled(1, (0, 1400), (0, 3)))), samples=80)

    assert [trace.y for trace in left_behind_by_warning(curve_up_to(4), 0, UNITS).data] == [(1, 0), (4, 3), (2, 1)]
    assert [trace.y for trace in left_behind_by_warning(curve_up_to(90), 0, UNITS).data] == [(0, 0), (2, 1)]
    (note,) = curve_notes(curve_up_to(90), UNITS)
    assert note.endswith("1 to 90 people with no warning, and 0 to 3 people with 30 minutes' warning.")


def test_the_headlines_lead_with_those_left_behind_and_name_the_warning():
    headline = promises.time_headline(quickest_time_distribution(island(), 10), 0.95, UNITS)
    assert headline == (
        "On average 5.75 of the 10 people are left behind. 20% of the 10 people are through within 3 minutes."
    )
    headline = warning_headline(warning_distribution(island(), 10), Question.of(island(), 10), UNITS)
    assert headline == "With 4 minutes' warning there is a 95% chance that everyone gets out."
    hopeless = quickest_time_distribution(island(closes_at=1), 10)
    assert "route" not in promises.time_headline(hopeless, 0.95, UNITS)
    assert "route" not in result_wording.percentile(hopeless, 0.5, UNITS)


def test_a_warning_is_named_for_most_if_some_are_cut_off_from_the_start():
    track = Component("track", "farm", "island", [0, 1], [0.5, 0.5], transit_time=0)
    town = Network([*island().components, track]).with_places({"island": 19, "farm": 1}, {"hill": None})
    town = town.with_hazards(island().hazards)
    result = warning_distribution(town)
    assert (result.unreachable, result.most.share) == (0.5, 0.95)
    assert warning_headline(result, Question.of(town), UNITS).startswith(
        "With 9 minutes' warning there is a 95% chance that 95% of the 20 people get out if traffic is directed."
    )


def test_a_warning_without_timed_strikes_says_that_it_changes_nothing():
    road = Component("road", "s", "t", [0, 5], [0.25, 0.75], transit_time=3)
    network = Network([road], "s", "t")
    result = warning_distribution(network, demand=10)
    assert with_never(result) == oracles.close_to({0: 0.75, math.inf: 0.25})
    assert NO_TIMED_STRIKE in result.warnings
    assert "changes nothing" in warning_headline(result, Question.of(network, 10), UNITS)


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_hold_where_a_timetable_puts_the_strikes_off(seed, monkeypatch):
    monkeypatch.setattr(places, "precision_for", lambda *_, **__: COARSE)
    town = oracles.random_town(seed, 2)
    town = town.with_places({node: 6 * amount for node, amount in town.origins}, dict.fromkeys(town.sinks))
    town = town.with_hazards([Hazard("Surge", [Level("", 0.5, after={17 + seed: [road.id for road in town.arcs]})])])
    times = quickest_time_distribution(town, method="decomposition", workers=1)
    warnings = warning_distribution(town, method="decomposition", workers=1)
    assert oracles.contains(times.left_behind_bounds, mean_left_behind(town))
    for result, value_of in ((times, clock_oracle.evacuation_time), (warnings, clock_oracle.least_warning)):
        truth = clock_oracle.distribution(town, lambda day, value_of=value_of: value_of(town, day))
        assert oracles.contains(result.no_route.bounds, truth.get(math.inf, 0))
        for limit, total in (result.curve | {limit: result.reliability(limit) for limit in range(40)}).items():
            assert oracles.contains(total.bounds, sum(chance for value, chance in truth.items() if value <= limit))
        assert oracles.contains(result.percentile_bounds(1), max(truth))

    if more_warning := left_behind_of(times).more_warning:
        assert not times.exact
        assert mean_left_behind(town, round(more_warning)) <= times.left_behind + 1e-9
        assert "a warning that is" in accuracy.of_distribution(times, UNITS).lead
    if warnings.more_warning:
        assert not warnings.exact
        assert "The true least warning is at most" in accuracy.of_warning(warnings, UNITS).lead


@cache
def shore():
    """Return districts that are often cut off together, so that their chances are far from independent."""
    roads = [Component(f"lane {name}", name, "quay", [0, 9], [0.1, 0.9], transit_time=1) for name in "abc"]
    roads.append(Component("bridge", "quay", "hill", [0, 2, 4], [0.15, 0.35, 0.5], transit_time=1))
    return Network(roads).with_places({"a": 3, "b": 5, "c": 12}, {"hill": None})


@pytest.mark.compiled
@pytest.mark.parametrize("kind", ["cut off", "room", "timed"])
def test_the_interval_of_left_behind_covers_at_its_rate(kind, monkeypatch):
    monkeypatch.setattr(cut_off, "MOST_EXACT", -1)
    monkeypatch.setattr(cut_off, "MOST_SAMPLES", 300)
    monkeypatch.setattr(left_behind, "MOST_SAMPLES", 300)
    after = {5: ["bridge"]} if kind == "timed" else {}
    town = shore().with_hazards([Hazard("Surge", [Level("", 0.3, ["lane b"], after)])])
    if kind == "room":
        town = town.with_places(dict(town.origins), {"hill": 16})
    truth, truth_given = mean_left_behind(town), mean_left_behind(town.given({"Surge": ""}))
    options = {"share": 0.5, "method": "sampling", "tolerance": 0.12, "workers": 1}
    results = [quickest_time_distribution(town, seed=seed, **options) for seed in range(30)]
    intervals = [result.left_behind_interval for result in results]
    assert oracles.covers_at_its_rate([oracles.contains(interval, truth) for interval in intervals])
    assert max(high - low for low, high in intervals) < 3
    given = [result.levels[0].result.left_behind_interval for result in results]
    assert oracles.covers_at_its_rate([oracles.contains(interval, truth_given) for interval in given])


@pytest.mark.compiled
def test_the_interval_of_the_chance_that_a_warning_is_enough_covers_at_its_rate():
    town = shore().with_hazards([Hazard("Surge", [Level("", 0.6, after={4: ["bridge"]})])])
    truth = sum(chance for day, chance in clock_oracle.days(town) if clock_oracle.least_warning(town, day, 0.7) <= 2)
    options = {"share": 0.7, "method": "sampling", "tolerance": 0.12, "workers": 1}
    intervals = [warning_distribution(town, seed=seed, **options).reliability(2).interval for seed in range(30)]
    assert oracles.covers_at_its_rate([oracles.contains(interval, truth) for interval in intervals])
