"""Write the report's sections on how an evacuation unfolds: both routings, the curve, the queues and the districts."""

from collections.abc import Iterator

from sfncore.analyses.both_routings import BothRoutings
from sfncore.views.figures.districts import districts_drawing
from sfncore.views.figures.evacuation import time_parts_chart
from sfncore.views.figures.queues import is_crowded_with_advice, queues_map
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import Element, Listing, aside, bullets, can_draw, chart, drawing_height, tag
from sfncore.views.text import queues as words
from sfncore.views.text.both_routings import ROUTING_CLAUSES, range_of_times
from sfncore.views.text.districts import access_rows, district_notes, district_rows, ways_out_summary
from sfncore.views.text.evacuation_curve import curve_notes, routing_summary
from sfncore.views.text.time_floor import floor_of_headline, what_sets_the_headline

MOST_QUEUES = 5
TIME_PARTS_HEIGHT = 130  # pixels
QUEUES_LEGEND_HEIGHT = 60  # pixels; it names each exit that anyone is sent to
CROWDED_MAP_HEIGHT = 620  # pixels, so that the routes can be followed street by street


def both_routings(findings: Findings) -> Iterator[str]:
    """Yield what follows from the times under both routings, if the `findings` have both."""
    question = findings.study.question
    if findings.other_routing is None:
        return
    both = BothRoutings.of(question, findings.main, findings.other_routing)
    times = range_of_times(both, question, findings.study.units, findings.queues)
    yield tag("p", f"{times.sentence} {times.meaning}".strip())
    yield aside(
        f"{times.how_sure} Unless they say otherwise, the other figures hold {ROUTING_CLAUSES[question.routing]}."
    )


def curve_section(findings: Findings) -> Iterator[Element]:
    """Yield what sets the time, and the evacuation curve in words, if the `findings` have that."""
    study = findings.study
    curves = findings.curves
    if not curves:
        return
    headline = floor_of_headline(study.question, findings.main)
    if headline and headline.is_finite:
        yield tag("h3", "What sets the time")
        yield tag("p", what_sets_the_headline(headline, study.question, study.units))
        yield chart(time_parts_chart(headline.floor, headline.time, study.units), TIME_PARTS_HEIGHT)
    yield tag("h3", "The evacuation curve")
    for curve in curves:
        yield tag("p", routing_summary(curve, study.units, names_routing=len(curves) > 1))
        yield aside(" ".join(curve_notes(curve, study.units)))


def queues_section(findings: Findings) -> Iterator[Element]:
    """Yield where queues form and who should be sent to another exit, if the `findings` have that."""
    result = findings.queues
    if result is None:
        return
    network, units = findings.study.network, findings.study.units
    yield tag("h3", "Where queues form, and who should go elsewhere")
    yield tag("p", words.situation(result, network, units))
    yield tag("p", words.advice_headline(result, units))
    if result.advice:
        yield bullets(words.advice_sentences(result, units, network.names))
    if can_draw(network):
        height = drawing_height(network) + QUEUES_LEGEND_HEIGHT
        if is_crowded_with_advice(result, network):
            height = CROWDED_MAP_HEIGHT
        yield chart(queues_map(result, network, units), height)
    if result.advice:
        yield Listing("Districts to send to another exit", words.advice_rows(result, units, network.names))
        yield aside(words.HOW_ADVICE_IS_FOUND)
    yield Listing("The worst queues", words.queue_rows(result, units, network.names)[:MOST_QUEUES])


def districts_section(findings: Findings) -> Iterator[Element]:
    """Yield how each district fares and which have only one way out, if the `findings` list any origin."""
    study, districts = findings.study, findings.districts
    if districts is None:
        return
    yield tag("h3", "Districts")
    yield tag("p", ways_out_summary(districts, study.units))
    if districts.accesses and can_draw(study.network):
        height = drawing_height(study.network)
        yield chart(districts_drawing(districts, study.network, study.units, height), height)
    yield Listing("Only ways out, the busiest first", access_rows(districts, study.units))
    yield Listing("Districts, the worst first", district_rows(districts, study.units, is_narrow=True))
    yield from map(aside, district_notes(districts))
