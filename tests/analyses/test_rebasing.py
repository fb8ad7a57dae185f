"""A figure that is moved onto the shared baseline still adds up, and its margins still hold."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sfncore
from sfncore import Component, Hazard, Level, Network, Study, Variant
from sfncore.analyses import queries
from sfncore.analyses.invest.choose import Spending
from sfncore.analyses.rebasing.figures import change_between, rebased_amount, rebased_chance, rebased_time
from sfncore.analyses.rebasing.timed_strikes import rebased_warnings
from sfncore.engine.methods.settings import Settings
from sfncore.model.control import Control
from sfncore.model.question import Question
from sfncore.model.results.base_distribution import outline
from sfncore.model.results.chance import Chance
from sfncore.model.results.comparison import Change
from sfncore.model.results.intervals import difference_margins
from sfncore.model.results.left_behind import LeftBehind


def paired(both, only_before, only_after, neither):
    """Return the chances before and after, and their change, from counts of the draws that succeed."""
    draws = both + only_before + only_after + neither
    value = (only_after - only_before) / draws
    down, up = difference_margins([(1.0, np.array([only_before, both + neither, only_after], float))])
    change = Change(value, (-1.0, 1.0), (value - down, value + up))
    return Chance.sampled(both + only_before, draws), Chance.sampled(both + only_after, draws), change


def test_a_change_is_added_to_the_shared_chance_and_keeps_its_margin():
    before, after, change = paired(600, 0, 100, 300)
    shared = Chance.sampled(61_000, 100_000)
    moved = rebased_chance(after, before, shared, change)
    assert moved.value == pytest.approx(0.71)
    assert change_between(shared, moved, change) == change
    assert np.ptp(moved.interval) < np.ptp(after.interval)  # the shared chance has far more draws


def test_a_tiny_risk_is_not_swamped_by_the_gap_between_the_baselines():
    before = Chance(0.99, (0, 1), (0.989, 0.991), 0.01)
    after = Chance(1.0, (0, 1), (1.0, 1.0), 1e-20, complement_interval=(0.9e-20, 1.1e-20))
    shared = Chance(0.988, (0, 1), (0.987, 0.989), 0.012)
    assert rebased_chance(after, before, shared).complement == pytest.approx(1.2e-20, abs=0)


@pytest.mark.parametrize("certain", [Chance.of(1, 0), Chance.of(0, 1), Chance.of(0.7, 0.3)])
def test_what_is_known_for_certain_stays(certain):
    assert rebased_chance(certain, Chance.sampled(500, 1000), Chance.sampled(510, 1000)) == certain


def test_a_small_exact_gain_is_not_lost_in_the_doubt_about_the_shared_chance():
    moved = rebased_chance(Chance.of(0.505, 0.495), Chance.of(0.5, 0.5), Chance.sampled(510, 1000))
    assert moved.value == pytest.approx(0.515)
    assert moved.bounds == pytest.approx((0.505, 0.515))


@settings(max_examples=150)
@given(st.lists(st.integers(0, 30), min_size=4, max_size=4).filter(any), st.integers(0, 50))
def test_a_gain_never_reads_as_a_loss_and_all_adds_up(counts, shared_hits):
    before, after, change = paired(*counts)
    shared = Chance.sampled(shared_hits, 50)
    moved = rebased_chance(after, before, shared, change)
    shown = change_between(shared, moved, change)
    assert 0 <= moved.interval[0] <= moved.value <= moved.interval[1] <= 1
    assert shared.value + shown.value == pytest.approx(moved.value, abs=1e-8)
    assert shown.interval[0] <= shown.value <= shown.interval[1]
    assert shown.value * change.value >= -1e-15
    if not change.value:
        assert moved.value == pytest.approx(shared.value)


@pytest.mark.parametrize("is_shared_from_the_same_draws", [False, True])
@pytest.mark.parametrize("truth", [(0.5, 0.0, 0.1, 0.4), (0.9, 0.0, 0.099, 0.001), (0.3, 0.2, 0.1, 0.4)])
def test_the_interval_after_a_change_covers_at_its_rate(truth, is_shared_from_the_same_draws):
    both, only_before, only_after, _ = truth
    random = np.random.default_rng(1)
    is_covered = []
    for counts in random.multinomial(400, truth, size=300).tolist():
        before, after, change = paired(*counts)
        hits = random.binomial(1_600, both + only_before)
        if is_shared_from_the_same_draws:
            hits = counts[0] + counts[1] + random.binomial(1_200, both + only_before)
        low, high = rebased_chance(after, before, Chance.sampled(hits, 1_600), change).interval
        is_covered.append(low <= both + only_after <= high)
    assert is_covered.count(True) >= 277  # a rate of 95% gives fewer only once in fifty


def test_times_and_amounts_move_by_their_own_difference():
    assert rebased_time(after=35, before=41, shared=42, bounds=(30, np.inf)) == 36
    assert rebased_time(after=35, before=41, shared=42, bounds=(35, 35)) == 35
    assert rebased_time(after=35, before=41, shared=35, bounds=(35, np.inf)) == 35
    assert rebased_time(after=41, before=41, shared=42, bounds=(30, np.inf)) == 42
    assert rebased_time(after=35, before=np.inf, shared=42, bounds=(30, np.inf)) == 35

    def sampled(value):
        return LeftBehind(value, (0, 100), (value - 0.5, value + 0.5), is_decided=False)

    moved = rebased_amount(sampled(20), sampled(30), sampled(31), demand=100)
    assert (moved.value, moved.interval) == (21, (19.5, 21))


ROADS = Network(
    [Component(f"road{time}", "s", "t", [0, 2, 5], [0.2, 0.3, 0.5], transit_time=time) for time in (2, 3, 4, 5)],
    "s",
    "t",
)
HARDENED = sfncore.harden(ROADS, ["road2"])


@pytest.mark.parametrize(("network", "index"), [(ROADS, 0), (HARDENED, 1)])
def test_the_current_network_has_the_shared_answer_wherever_it_stands_among_the_what_ifs(network, index):
    variants = (Variant("Hardened", HARDENED), Variant("Closed", sfncore.close(ROADS, ["road5"])))
    study = Study(name="", network=network, demand=40, deadline=7, baseline=Variant("Today", ROADS), variants=variants)
    query = queries.by_scenario(study, Settings("sampling", tolerance=0.1, workers=1))
    drawn = query.start(Control()).advance()
    shared = sfncore.quickest_time_distribution(network, 40, method="sampling", tolerance=0.05, seed=5, workers=1)
    assert shared.reliability(7).value != drawn.results[index].reliability(7).value

    shown = query.as_shown(drawn, shared)
    assert shown.results[index] is shared
    before = shown.results[0].reliability(7).value
    for number in (1, 2):
        assert before + shown.change(number, 7).value == pytest.approx(shown.results[number].reliability(7).value)
    assert shown.change(2, 7).value == pytest.approx(drawn.change(2, 7).value)
    curve = {time: total.value for time, (_, total) in outline(shown.results[2], 100).items()}
    assert curve[7] == pytest.approx(shown.results[2].reliability(7).value)
    assert list(curve.values()) == sorted(curve.values())


def sampled_answer(network, demand):
    return sfncore.quickest_time_distribution(network, demand, method="sampling", tolerance=0.025, workers=1)


def shown_and_drawn(query, shared):
    drawn = query.start(Control()).advance()
    return query.as_shown(drawn, shared), drawn


def test_advice_is_counted_from_the_shared_chance():
    question, shared = Question.of(ROADS, 40, 7), sampled_answer(ROADS, 40)
    today = shared.reliability(7)
    ranking, drawn = shown_and_drawn(queries.weak_links(question, Settings("decomposition")), shared)
    assert ranking.reliability == today != drawn.reliability
    assert ranking.components[-1] == drawn.components[-1]  # a small gain stays as it is
    assert ranking.components[0].gain < today.complement

    choice, drawn = shown_and_drawn(queries.investment(question, Spending(Decimal(1), 0.9), Settings()), shared)
    assert choice.reliability_before == choice.curve[0].reliability == today
    assert today.value + choice.gain.value == pytest.approx(choice.reliability.value)
    assert choice.gain.bounds[0] <= drawn.gain.value <= choice.gain.bounds[1]
    assert choice.for_target.reliability.value >= 0.9
    assert choice.ceiling.value == 1


@pytest.mark.parametrize("risk", [0.3, 1e-9])
def test_the_only_road_takes_away_all_the_risk_even_one_too_rare_to_be_drawn(risk):
    network = Network([Component("road", "s", "t", [0, 5], [risk, 1 - risk], transit_time=3)], "s", "t")
    question, shared = Question.of(network, 10, 4), sampled_answer(network, 10)
    ranking, _ = shown_and_drawn(queries.weak_links(question, Settings("decomposition")), shared)
    choice, _ = shown_and_drawn(queries.investment(question, Spending(Decimal(1)), Settings()), shared)
    expected = pytest.approx(shared.unreachable or risk, abs=0)
    assert (ranking.reliability.complement, ranking.components[0].gain) == (expected, expected)
    assert (choice.reliability_before.complement, choice.gain.value) == (expected, expected)


def test_every_demand_has_the_shared_chance_of_no_route():
    """Whether a route is open does not depend on how much is to use it."""
    study = Study(name="", network=ROADS, demand=40, deadline=7, demands=(20, 40, 80))
    shared = sampled_answer(ROADS, 40)
    shown, drawn = shown_and_drawn(queries.by_demand(study, Settings("sampling", tolerance=0.1, seed=3)), shared)
    assert drawn[0].unreachable != shared.unreachable
    for result in shown:
        assert result.unreachable == pytest.approx(shared.unreachable)
        assert result.unreachable + result.reliability(1_000).value == pytest.approx(1)


def causeway(capacities, probabilities):
    """Return a road that takes 3 minutes, and that the tide closes at minute 4."""
    road = Component("causeway", "s", "t", capacities, probabilities, transit_time=3)
    return Network([road], "s", "t").with_hazards([Hazard("Tide", [Level("", 1, after={4: ["causeway"]})])])


def test_the_chance_that_no_warning_is_enough_fits_the_shared_chance_of_getting_out():
    """A warning of 5 is enough whenever the causeway is open at all, so the two chances add up to 1."""
    network = causeway([0, 5], [0.3, 0.7])
    shared = sfncore.quickest_time_distribution(network, 10, warning=5)
    query = queries.least_warning(Question.of(network, 10, warning=5), Settings("sampling", tolerance=0.1))
    shown, drawn = shown_and_drawn(query, shared)
    assert drawn.unreachable != pytest.approx(0.3)
    assert shown.reliability(5).value == pytest.approx(0.7)
    assert shown.unreachable == pytest.approx(0.3)


@pytest.mark.compiled
def test_the_least_warning_lies_within_its_interval():
    """The narrow state needs a warning of 9. The draws all but miss it, and the shared answer has it at 20%."""
    shared = sfncore.quickest_time_distribution(causeway([1, 5], [0.2, 0.8]), 10, warning=5)
    drawn = sfncore.warning_distribution(causeway([1, 5], [0.001, 0.999]), 10, method="sampling", tolerance=0.02)
    shown = rebased_warnings(drawn, shared, Decimal(5))
    earliest, latest = shown.percentile_interval(0.95)
    assert shown.percentile(0.95) > 5
    assert earliest <= shown.percentile(0.95) <= latest
