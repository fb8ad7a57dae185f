"""Read the pages as a planner would: no chances where nothing can fail, and advice that can be taken with a click."""

import pytest

CERTAIN_TOWN = b"""id,kind,from,to,transit_time,capacities,probabilities,amount
,source,a,,,,,80
,source,b,,,,,20
,sink,t,,,,,
a road,arc,a,t,2,10,1,
b road,arc,b,t,3,10,1,
"""
# The 20 at b are cut off every third time, and the 80 at a never.
RISKY_TOWN = CERTAIN_TOWN.replace(b"3,10,1,", b"3,0 10,0.3 0.7,")


def everything_said(visitor):
    app = visitor.app.main
    labels = [element.label for kind in ("metric", "selectbox") for element in getattr(app, kind)]
    headers = [str(header) for table in app.dataframe for header in table.value.columns]
    return " ".join([visitor.text(), visitor.text("markdown"), *labels, *headers])


@pytest.mark.parametrize("page", ["quickest", "compare", "sizing", "what_if", "weak_links", "hardening", "max_flow"])
def test_no_confidence_is_spoken_of_where_nothing_can_fail(visitor, page):
    visitor.upload("town.csv", CERTAIN_TOWN)
    visitor.visit(page)
    said = everything_said(visitor)
    assert visitor.text()
    assert "95%" not in said
    assert "onfidence" not in said


@pytest.mark.parametrize("page", ["quickest", "compare", "sizing"])
def test_a_share_that_has_a_time_is_one_click_away(visitor, page):
    visitor.upload("town.csv", RISKY_TOWN)
    visitor.visit(page)
    visitor.set("number_input", "network_share", 95.0)
    assert "No time can be promised" in visitor.text()
    visitor.click("Ask about 80%")
    assert visitor.work.values["network_share"] == 80
    assert "No time can be promised" not in visitor.text()


def test_the_plan_offers_the_share_that_a_closed_road_leaves(visitor):
    visitor.upload("town.csv", CERTAIN_TOWN)
    visitor.work.values["network_closed"] = ["b road"]
    visitor.visit("plan")
    visitor.click("Ask about 80%")
    assert "80% of the 100 units are through in 9 time units" in visitor.text()  # 2 + 80 / 10 − 1


def test_an_impossible_deadline_offers_the_share_that_can_meet_it(visitor):
    visitor.upload("town.csv", CERTAIN_TOWN)
    visitor.visit("quickest")
    visitor.set("number_input", "deadline", 5.0)
    visitor.click("Keep the deadline, and ask about 60%")  # four steps of 10 from a, and all 20 from b
    assert "60% of the 100 units are through within 5 time units" in visitor.text()
    assert "impossible" not in visitor.text("markdown")


def test_the_briefing_takes_a_title(visitor):
    visitor.upload("town.csv", CERTAIN_TOWN)
    visitor.visit("report")
    visitor.set("text_input", "network_report_title", "For the <council>")
    assert "For the &lt;council&gt; · " in visitor.report()
