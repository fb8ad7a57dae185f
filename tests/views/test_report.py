"""Check what a report recommends, assumes and lists, on networks that can be worked out by hand."""

import html
import re
from dataclasses import replace
from pathlib import Path

import pytest

import sfncore
from sfncore import Component, Hazard, Level, Network, Study, Units, Variant
from sfncore.model.results.chance import Chance
from sfncore.views.report import effects
from sfncore.views.report.actions import _clear_gains
from sfncore.views.report.appendix import Appendix
from sfncore.views.report.elements import Listing
from sfncore.views.text import answer, assumptions

UNITS = Units("cars", "minutes")


def road(id, tail, head, open=1.0, capacity=10, time=1):
    if open == 1:
        return Component(id, tail, head, [capacity], transit_time=time)
    return Component(id, tail, head, [0, capacity], [1 - open, open], transit_time=time)


def study_of(network, demand=10, deadline=10, **options):
    return Study(name="Town", network=network, demand=demand, deadline=deadline, units=UNITS, **options)


def parts_of(study):
    """Return the text of a report's first page, and that of the rest."""
    sfncore.write_report(study, "out.html", workers=1)
    body = Path("out.html").read_text(encoding="utf-8").partition("<body>")[2]
    body = re.sub(r"<script.*?</script>", "", body, flags=re.DOTALL)
    return [" ".join(html.unescape(re.sub(r"<[^>]+>", " ", part)).split()) for part in body.split("</article>")]


def actions_in(study):
    return parts_of(study)[0].partition("What would help most ")[2]


# All four must be open, which they are with a chance of 0.5 * 0.8 * 0.9 * 0.96 = 0.3456.
CHAIN = Network(
    [
        road("lane", "s", "a", 0.9),
        road("ford", "a", "b", 0.5),
        road("gate", "b", "c", 0.96),
        road("pass", "c", "t", 0.8),
    ],
    "s",
    "t",
)


def test_the_three_best_actions_come_in_order_with_what_each_buys():
    assert actions_in(study_of(CHAIN)).startswith(
        "1 Harden ford The chance of being in time rises by 35 points, to 69.1% (exact) "
        "2 Harden pass The chance of being in time rises by 8.6 points, to 43.2% (exact) "
        "3 Harden lane The chance of being in time rises by 3.8 points, to 38.4% (exact) Each is measured alone"
    )


def test_a_budget_and_what_ifs_compete_and_nothing_is_recommended_twice():
    bypass = Network([*CHAIN.components, road("bypass", "s", "t", 0.5)], "s", "t")
    variants = (
        Variant("Close the ford", sfncore.close(CHAIN, ["ford"])),
        Variant("The same again", sfncore.harden(CHAIN, ["ford", "pass"])),
        Variant("Build a bypass", bypass),
    )
    actions = actions_in(study_of(CHAIN, budget=2, variants=variants))
    assert re.match(
        r"1 Harden (ford and pass|pass and ford) .* to 86.4% .*2 Build a bypass .* to 67.3% .*3 Harden lane", actions
    )


@pytest.mark.parametrize(
    ("network", "deadline", "reason"),
    [
        (Network([road("road", "s", "t")], "s", "t"), 10, "No failure puts the deadline at risk."),
        (CHAIN, 2, "No hardening can meet this deadline."),
    ],
)
def test_if_nothing_helps_the_report_says_so_and_why(network, deadline, reason):
    assert actions_in(study_of(network, deadline=deadline)).startswith(f"Nothing stands out. {reason}")


@pytest.mark.parametrize(
    ("before", "after", "is_clear"),
    [
        (Chance.sampled(540, 1_000), Chance.sampled(560, 1_000), False),  # each is good to about 3 points
        (Chance.sampled(540, 1_000), Chance.sampled(640, 1_000), True),
        (Chance.of(0.54, 0.46), Chance.of(0.541, 0.459), False),  # it is certain, but nobody would notice
        (Chance.of(1, 1e-20), Chance.of(1, 1e-22), True),
        (Chance.of(0.5, 0.3, unknown=0.2), Chance.of(0.6, 0.4), False),
    ],
)
def test_noise_is_not_advice(before, after, is_clear):
    assert effects.on_chance(effects.IN_TIME, before, after).is_clear_gain == is_clear


def test_a_gain_is_given_by_its_low_end_if_no_failure_was_seen():
    # With no failure in 20 draws, Clopper and Pearson's low end is 0.025 ** (1 / 20) = 0.832.
    effect = effects.on_chance(effects.IN_TIME, Chance.of(0, 1), Chance.sampled(20, 20))
    assert effect.change.startswith("rises by at least 83 points")


def test_a_rare_risk_is_told_as_a_risk():
    network = Network([road("ford", "s", "m", 1 - 3e-6), road("pass", "m", "t", 1 - 1e-6)], "s", "t")
    first_page, _ = parts_of(study_of(network))
    assert "deadline of 10 minutes is 1 in 250,000." in first_page
    assert "1 Harden ford The risk of being late falls by 75% of itself, to 1 in 1 million" in first_page


def test_more_warning_is_an_action():
    # The causeway passes 10 cars a minute and is lost after 4, so 60 of the 100 need 6 minutes more.
    tide = Hazard("Tide", [Level("", 1, after={4: ["causeway"]})])
    island = Network([road("causeway", "Island", "Hill", time=0)], "Island", "Hill").with_hazards([tide])
    actions = actions_in(study_of(island, demand=100, deadline=30, time_step=1))
    assert "Give the order to leave 6 minutes sooner All get out with it, and not without" in actions
    assert "left behind falls by 60 cars, to 0 (exact)" in actions


@pytest.fixture
def villages():
    roads = [
        road("ford", "Marsh", "School", 0.9),
        road("track", "Farm", "School", 0.8),
        road("high road", "Centre", "School"),
        road("low road", "Centre", "School"),
    ]
    return Network(roads).with_places({"Farm": 10, "Centre": 50, "Marsh": 40}, {"School": None})


def test_the_districts_that_lose_most_come_first_and_safe_ones_are_left_out(villages):
    first_page, _ = parts_of(study_of(villages, demand=100))
    districts = first_page.partition("Districts at risk ")[2].partition(" How many")[0]
    assert districts == (
        "A Marsh (40 cars) It is cut off 10% of the time. It has only one way out. "
        "B Farm (10 cars) It is cut off 20% of the time. It has only one way out."
    )


def answer_in(study):
    """Return the sentences of a report's answer, and its warning."""
    sfncore.write_report(study, "out.html", workers=1)
    header = Path("out.html").read_text(encoding="utf-8").partition("<header>")[2].partition("</header>")[0]
    answer = re.findall(r'<(?:h1|p class="answer")>(.*?)</', header)
    warning = re.findall(r'<p class="warning">(.*?)</', header)
    return re.split(r"(?<=\.) (?=[A-Z0-9])", html.unescape(" ".join(answer))), html.unescape(" ".join(warning))


def test_the_answer_keeps_to_three_sentences_and_warns_of_whom_it_leaves_out(villages):
    # All get out only if the ford and the track are both open, which they are with a chance of 0.9 * 0.8.
    sentences, warning = answer_in(study_of(villages, demand=100, time_step=1))
    assert len(sentences) == 3
    assert sentences[2].endswith("the chance that all are through by the deadline of 10 minutes is 72%.")
    assert warning.startswith("No time can be promised for everyone")


def test_where_no_time_can_be_promised_the_answer_gives_those_left_behind_under_both_routings():
    # The causeway and the ford each pass 40 cars before they close. Only directed traffic also takes the track.
    tide = Hazard("Tide", [Level("", 1, after={4: ["causeway", "ford"]})])
    roads = [
        road("causeway", "Island", "Hill", time=0),
        road("track", "Island", "Ridge", time=5),
        road("ford", "Marsh", "Hill", time=0),
    ]
    town = Network(roads).with_places({"Island": 100, "Marsh": 70}, {"Hill": None, "Ridge": None}).with_hazards([tide])
    (lead, spread, _deadline), warning = answer_in(study_of(town, demand=170, deadline=30, time_step=1))
    assert lead == "In a tide, 30 of the 170 cars are left behind."
    assert spread.endswith("if traffic is directed; if everyone heads for the nearest exit, it is 90 cars.")
    assert warning.startswith("No time can be promised for everyone")


def test_a_time_for_fewer_people_is_never_set_beside_that_for_all_and_saving_them_comes_first():
    # By the nearest exit all take the causeway, which passes 40 of the 42. Directed, the other two take the track.
    tide = Hazard("Tide", [Level("", 1, after={4: ["causeway"]})])
    roads = [road("causeway", "Island", "Hill", time=0), road("track", "Island", "Ridge", time=20)]
    town = Network(roads).with_places({"Island": 42}, {"Hill": None, "Ridge": None}).with_hazards([tide])
    study = study_of(town, demand=42, deadline=10, time_step=1, budget=1)
    (_lead, spread, deadline), _warning = answer_in(study)
    assert spread.endswith("if everyone heads for the nearest exit, it leaves 2 cars behind.")
    assert "impossible: as the roads are, the best possible time is" in deadline
    actions = actions_in(study)
    assert actions.index("Direct the traffic") < actions.index("Harden causeway")


@pytest.mark.compiled
def test_the_range_of_a_time_that_was_sampled_for_most_is_not_called_certain():
    lanes = [road(f"lane {number}", "Town", "Hill", 0.7, capacity=number) for number in range(1, 9)]
    town = Network([*lanes, road("track", "Farm", "Hill", 0.5)]).with_places({"Town": 990, "Farm": 10}, {"Hill": None})
    study = study_of(town, demand=1_000, deadline=1)
    sampled = sfncore.quickest_time_distribution(town, share=0.9, method="sampling", tolerance=0.05, workers=1)
    for_all = replace(sfncore.quickest_time_distribution(town, workers=1), most=sampled, rest=None)
    assert not for_all.samples
    assert "With 95% confidence, the promised time is" in answer.how_sure(for_all, None, study)


def test_too_little_shelter_is_an_action(villages):
    cramped = villages.with_places(dict(villages.origins), {"School": 70})
    assert "Find shelter for 30 cars more" in actions_in(study_of(cramped, demand=100, share=0.5))


def test_a_change_that_saves_people_but_takes_longer_is_shown_with_both():
    slower = effects.on_time("The time", 10, 25, UNITS)
    safer = effects.on_amount("The number left behind", 60, 0, study_of(CHAIN, demand=100))
    assert [effect.change for effect in _clear_gains([safer, slower])] == [
        "falls by 60 cars, to 0",
        "rises by 15 minutes, to 25",
    ]
    less_safe = effects.on_amount("The number left behind", 0, 60, study_of(CHAIN, demand=100))
    assert _clear_gains([less_safe, effects.on_time("The time", 25, 10, UNITS)]) == ()


def test_a_network_without_places_gets_no_words_about_towns():
    first_page, rest = parts_of(study_of(CHAIN))
    assert rest.startswith("What was assumed From 10 cars must leave s.")
    assert "All 4 components can lose capacity or close, each with a chance of 4% to 50%." in rest
    assert not re.search(
        "district|evacuation|nearest|traffic", first_page + rest.partition("The detail")[0], re.IGNORECASE
    )


@pytest.mark.parametrize(("count", "in_place", "in_appendix"), [(0, 0, 0), (8, 8, 0), (9, 5, 9), (500, 5, 150)])
def test_a_long_table_goes_to_the_appendix(count, in_place, in_appendix):
    appendix = Appendix()
    shown = appendix.place(Listing("Roads", [{"Road": f"road {number}"} for number in range(count)]))
    rest = "".join(appendix.elements())
    assert (shown.count("<td>"), rest.count("<td>")) == (in_place, in_appendix)
    assert ("See table A1" in shown) == ("Table A1. Roads" in rest) == bool(in_appendix)


@pytest.mark.parametrize("time_unit", ["minutes", "seconds", "hours", "ticks"])
def test_a_published_curve_is_credited_in_any_unit_and_wherever_it_is_given(villages, time_unit):
    study = replace(study_of(villages, demand=100), units=Units("cars", time_unit))
    assert assumptions.credits_for(study) == []
    mixed = replace(study, ready="wildfire", network=villages.with_readiness({"Marsh": "tsunami", "Farm": "city"}))
    sfncore.write_study(mixed, "study.json")
    for kept in (mixed, sfncore.read_study("study.json")):
        credits = " ".join(assumptions.credits_for(kept))
        assert "Gwynne" in credits
        assert "Wang" in credits
        assert "is only an example" in assumptions.in_plain_words(kept)["Leaving"]
