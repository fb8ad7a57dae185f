"""Each edit of one place changes that place, and keeps the others sound."""

from decimal import Decimal

import pytest

from sfncore import Component, InputError, Network, Readiness
from sfncore.model import place_edits
from sfncore.model.zone import exits_of, with_exit_toggled

ROADS = Network([Component(f"{node} road", node, "Cross", [5]) for node in ("Hamlet", "Town", "Hall", "Gate")])
TOWN = ROADS.with_places({"Town": 80}, {"Hall": 100})


def test_a_new_origin_has_an_amount_only_if_the_others_do():
    assert place_edits.with_origin(TOWN, "Hamlet").origins == (("Town", 80), ("Hamlet", 0))
    without_amounts = ROADS.with_terminals("Town", "Hall")
    assert place_edits.with_origin(without_amounts, "Hamlet").origins == (("Town", None), ("Hamlet", None))


def test_a_blank_amount_counts_as_nobody_until_all_are_blank():
    both = place_edits.with_amount(TOWN, "Hamlet", Decimal(20))
    one_blank = place_edits.with_amount(both, "Town", None)
    assert one_blank.origins == (("Town", 0), ("Hamlet", 20))
    assert place_edits.with_amount(one_blank, "Hamlet", None).origins == (("Town", None), ("Hamlet", None))


def test_an_origins_curve_goes_with_it():
    late = place_edits.with_curve(place_edits.with_origin(TOWN, "Hamlet"), "Hamlet", Readiness(12))
    assert late.ready == (("Hamlet", Readiness(12)),)
    assert place_edits.without_origin(late, "Hamlet") == TOWN


def test_a_new_destination_is_an_exit_only_if_all_the_others_are():
    with_shelters = place_edits.with_destination(TOWN, "Gate")
    assert (with_shelters.sinks, exits_of(with_shelters)) == (("Hall", "Gate"), ())
    assert place_edits.without_destination(with_shelters, "Gate") == TOWN

    zoned = with_exit_toggled(ROADS.with_places({"Town": 80}), "Gate")
    with_exits = place_edits.with_destination(zoned, "Hall")
    assert exits_of(with_exits) == ("Gate", "Hall")
    assert place_edits.without_destination(with_exits, "Gate").sinks == ("Hall",)


def test_a_place_cannot_be_named_after_another_junction():
    with pytest.raises(InputError, match="the id of another junction"):
        place_edits.with_name(TOWN, "Town", "Hall")
