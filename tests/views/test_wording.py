"""Check how numbers, chances and margins are written."""

import math
import re
from decimal import Decimal

import pytest

from sfncore import Chance
from sfncore.model.results.comparison import Change
from sfncore.views.text import chance_wording, wording


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (1234567, 10, "1,234,567"),
        (1234.56, 3, "1,235"),
        (2 / 3, 3, "0.667"),
        (0.1 + 0.2, 10, "0.3"),
        (Decimal("2.50"), 10, "2.5"),
        (math.inf, 10, "unlimited"),
        (None, 10, "–"),
    ],
)
def test_a_number_keeps_its_whole_part_and_few_other_digits(value, digits, text):
    assert wording.number(value, digits) == text


@pytest.mark.parametrize(
    ("time", "down", "up"),
    [
        (71.41, 71.4, 71.5),
        (368.73, 368, 369),
        (1234.2, 1234, 1235),
        (99.95, 99.9, 100),
        (0.1 + 0.2, 0.3, 0.3),
        (0, 0, 0),
    ],
)
def test_a_time_is_rounded_to_three_digits_on_either_side(time, down, up):
    assert (wording.rounded_down(time), wording.rounded_up(time)) == (down, up)


def test_a_chance_that_is_given_by_the_end_of_its_interval_does_not_repeat_it():
    # With no case in 1,000 draws, Clopper and Pearson's high end is 1 - 0.025 ** (1 / 1000) = 0.368%.
    assert chance_wording.chance_with_narrower_margin(Chance.sampled(0, 1_000)) == "at most 0.37% (95% sure)"


def test_a_narrow_range_of_chances_has_at_most_four_digits():
    assert chance_wording.percent_range(0.885070, 0.885086) == "88.50% to 88.51%"


def test_only_a_regular_plural_is_put_in_the_singular():
    assert wording.counted(1, "time units") == "1 time unit"
    assert wording.counted(2, "minutes") == "2 minutes"
    assert wording.counted(1, "buses") == "1 buses"
    assert wording.counted(1, "") == "1"


@pytest.mark.parametrize(
    ("names", "text"),
    [("", ""), ("a", "a"), ("ab", "a and b"), ("abcd", "a, b, c and d"), ("abcde", "a, b, c and 2 more")],
)
def test_a_long_list_counts_its_rest(names, text):
    assert wording.joined(list(names)) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1, "100%"), (0.5, "50%"), (0.99999, "99.999%"), (1e-12, "under 0.000001%"), (0.12345, "12.3%")],
)
def test_only_certainty_reads_as_0_or_100_percent(share, text):
    assert wording.percent(share) == text


@pytest.mark.parametrize(
    ("chance", "text"),
    [
        (Chance.of(0.75, 0.25), "75%"),
        (Chance.of(0.75, 0.125, unknown=0.125), "at least 75%"),
        (Chance.of(0, 0.75, unknown=0.25), "at most 25%"),
        (Chance.of(0, 0, unknown=1), "not known yet"),
        (Chance(0.8123, (0, 1), (0.79, 0.83), complement=0.1877), "about 81%"),
        (Chance(1.0, (0, 1), (0.97, 1.0), complement=0.0), "at least 97%"),
    ],
)
def test_a_chance_says_how_well_it_is_known(chance, text):
    assert chance_wording.chance(chance) == text


def test_margins_are_rounded_outward():
    chance = Chance(0.81, bounds=(0.60099, 0.90001), interval=(0.79099, 0.83001), complement=0.19)
    assert chance_wording.margins(chance) == "95% interval 79.0% to 83.1%; certainly 60.0% to 90.1%"
    assert chance_wording.chance_with_narrower_margin(chance) == "about 81% (95% interval 79.0% to 83.1%)"


def test_margins_that_say_nothing_are_left_out():
    assert chance_wording.margins(Chance.of(0.5, 0.5)) == ""
    assert chance_wording.margins(Chance.of(0, 0, unknown=1)) == "nothing is certain yet"
    assert chance_wording.chance_with_margins(Chance.of(0, 0, unknown=1)) == "not known yet"


def test_a_change_has_a_sign_and_its_margin():
    assert chance_wording.change(Change(0.125, (0.125, 0.125))) == "+12.5 points"
    assert chance_wording.change(Change(1e-17, (1e-17, 1e-17))) == "no change"
    sampled = Change(-0.02, bounds=(-1, 1), interval=(-0.03001, -0.00999))
    assert chance_wording.change(sampled) == "about -2.0 points; 95% interval -3.1 to -0.9"


def test_a_margin_is_never_shown_as_zero():
    assert chance_wording.points(0.01234) == "1.2 points"
    assert chance_wording.points(1e-20) == "0.000001 points"


def with_risk(risk, interval=None, bounds=(0.0, 1.0), samples=0):
    return Chance(risk, bounds, interval, 1 - risk, samples=samples).opposite


@pytest.mark.parametrize(
    ("success", "text"),
    [
        (Chance.of(0.75, 0.25), "25%"),
        (Chance.of(1, 0), "0%"),
        (Chance.of(0.75, 0.125, unknown=0.125), "at most 25% (certainly 12.5% to 25.0%)"),
        (Chance.of(1 - 2e-8, 2e-8), "1 in 50 million (2e-8)"),
        (Chance.of(1, 2e-17), "1 in 5 × 10^16 (2e-17)"),
        (Chance.of(1, 1e-17, unknown=3e-17), "less than 1 in 2.5 × 10^16 (certainly 1e-17 to 4e-17)"),
        (Chance.of(1, 0.95e-12, unknown=0.05e-12), "about 1 in 1 trillion (1e-12, certainly within 5%)"),
        (with_risk(1.33e-9, (1.28e-9, 1.38e-9)), "about 1 in 750 million (1.3e-9, within 7%)"),
        (with_risk(3e-6, (6.19e-7, 8.77e-6)), "less than 1 in 110,000 (95% interval 6.1e-7 to 8.8e-6)"),
        # The upper end after n samples without a failure is 1 − 0.025^(1/n), which is 9.22e-7.
        (
            Chance.sampled(4_000_000, 4_000_000),
            "less than 1 in 1 million (below 9.3e-7, as no failure was seen in 4 million samples)",
        ),
    ],
)
def test_a_risk_is_written_with_a_margin_of_its_own_size(success, text):
    assert chance_wording.risk_with_margin(success) == text
    assert text.startswith(chance_wording.risk(success))


@pytest.mark.parametrize("trials", [1, 3, 50, 1000, 10**6, 10**10])
def test_a_sampled_chance_never_reads_as_certain(trials):
    writers = (
        chance_wording.chance_with_margins,
        chance_wording.chance_with_narrower_margin,
        chance_wording.risk_with_margin,
    )
    for hits in (0, trials):
        for text in (write(Chance.sampled(hits, trials)) for write in writers):
            assert not re.search(r"(?<![\d.])(100|0)(\.0+)?%|about (over|under)", text)


def test_a_bound_on_a_chance_is_rounded_to_the_side_on_which_it_holds():
    assert chance_wording.chance(Chance.of(0.92599, 0.05, unknown=0.02401)) == "at least 92.5%"
    assert chance_wording.chance(Chance.of(0, 0.87999, unknown=0.12001)) == "at most 12.1%"
    assert chance_wording.points_at_most(0.01201) == "1.3 points"
