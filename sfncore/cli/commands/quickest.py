"""Define `sfn quickest`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

import sfncore
from sfncore.analyses.both_routings import BothRoutings, can_be_directed, is_routing_at_issue, under_other_routing
from sfncore.analyses.districts.result import Districts
from sfncore.analyses.districts.summary import districts_of
from sfncore.analyses.districts.times import start_district_times
from sfncore.analyses.queues import Queues, queues_for
from sfncore.analyses.quickest import start_quickest
from sfncore.analyses.who_is_left import WhoIsLeft, start_who_is_left
from sfncore.cli.options import Asked, Confidence, File, GeoJson, Json, question_about, with_groups
from sfncore.cli.output import (
    check_layer,
    print_distribution,
    print_figures,
    print_json,
    print_levels,
    print_table,
    print_warnings,
    save_layer,
    say,
)
from sfncore.cli.progress import progress
from sfncore.engine.methods.settings import Options, Settings
from sfncore.formats.reading import ReadOptions
from sfncore.model.control import Control
from sfncore.model.network import Network
from sfncore.model.question import Question
from sfncore.model.study import Units
from sfncore.views.documents import quickest_json, routings_json
from sfncore.views.text import accuracy, hazards, key_figures, promises, sentences, wording
from sfncore.views.text import queues as queue_words
from sfncore.views.text.both_routings import ROUTING_CLAUSES, only_by_overfilling, range_of_times
from sfncore.views.text.districts import district_notes, district_rows, ways_out_summary
from sfncore.views.text.time_floor import floor_of_headline, no_road_meets, what_sets_the_headline
from sfncore.views.text.who_is_left import who_is_left_notes, who_is_left_rows, who_is_left_sentences

MOST_ORIGINS = 15
MOST_QUEUES = 5
SECONDS_UNASKED = 2.0  # for the nearest routing, whose states are quick to solve

WithTimes = Annotated[
    bool, Option("--districts", help="Also give each district's time and losses, and map the roads that it needs.")
]
WithBoth = Annotated[
    bool, Option("--both-routings", help="Give the time both for directed traffic and for the nearest exit.")
]


@with_groups
def quickest(
    file: File,
    asked: Asked,
    reading: ReadOptions,
    options: Options,
    confidence: Confidence = 0.95,
    geojson: GeoJson = None,
    as_json: Json = False,
    with_times: WithTimes = False,
    with_both: WithBoth = False,
) -> None:
    """The distribution of the time to get a demand through."""
    checked = sfncore.check_network(file, **reading)
    question = question_about(checked, asked, confidence)
    check_layer(geojson, question.network)
    settings = Settings(**options)
    times = None
    both = None
    queues = None
    who_is_left = None
    with progress() as control:
        result = start_quickest(question, settings, control).advance(control)
        if with_both and can_be_directed(question):
            both = _both_routings(question, result, settings, control)
        elif question.last_ready and question.routing == "best" and is_routing_at_issue(question) and not as_json:
            seconds = min(SECONDS_UNASKED, settings.time_limit or SECONDS_UNASKED)
            brief = replace(settings, method="auto", threshold=None, time_limit=seconds)
            both = _both_routings(question, result, brief, control)
        if question.routing == "nearest" or (both and question.network.places.has_limited_room):
            queues = queues_for(question, control=control)
        if with_times:
            times = start_district_times(question, settings.time_limit).advance(control)
        if with_times and result.has_timed_strikes and result.left_behind:
            who_is_left = start_who_is_left(question, settings).advance(control)
        stranding = queues
        if with_times and result.has_timed_strikes and not queues:
            stranding = queues_for(question, control=control)
    districts = None
    if result.origins or with_times or geojson:
        districts = districts_of(question, result, times, who_is_left, stranding)
        # Unless more is asked for, the layer has only points, which the programs that read it rely on.
        mapped = districts if with_times else replace(districts, accesses=())
        save_layer(geojson, mapped, question.network, queues if question.routing == "nearest" else None)
    if as_json:
        print_json(quickest_json(question, result, districts, who_is_left) | routings_json(question, both, queues))
        return
    units = checked.units
    say(hazards.in_case(question.network, promises.time_headline(result, question.confidence, units)))
    say(str(accuracy.of_distribution(result, units)))
    if both:
        say("", *filter(None, range_of_times(both, question, units, queues)))
    elif not can_be_directed(question):
        say(only_by_overfilling(question, units))
    elif is_routing_at_issue(question):
        say(f"That is {ROUTING_CLAUSES[question.routing]}. Add --both-routings for the other end of the range.")
    if queues and question.routing == "nearest":
        _print_queues(queues, question.network, units)
    _print_details(result, districts, who_is_left, question, units)


def _both_routings(
    question: Question, result: sfncore.TimeDistribution, settings: Settings, control: Control
) -> BothRoutings:
    """Return the `result` of a `question` together with that under the other routing."""
    other = start_quickest(*under_other_routing(question, settings), control).advance(control)
    return BothRoutings.of(question, result, other)


def _print_queues(queues: Queues, network: Network, units: Units) -> None:
    say("", queue_words.situation(queues, network, units))
    print_table(queue_words.queue_rows(queues, units, network.names), most=MOST_QUEUES)
    say(queue_words.advice_headline(queues, units), *queue_words.advice_sentences(queues, units, network.names))


def _print_details(
    result: sfncore.TimeDistribution,
    districts: Districts | None,
    who_is_left: WhoIsLeft | None,
    question: Question,
    units: Units,
) -> None:
    if question.last_ready:
        _print_what_sets_the_time(result, question, units)
    shown = result
    if result.most:  # nothing can be promised to everyone, so the figures are for a share
        shown = result.most
        say("", f"For {wording.portion(shown.demand, shown.share, units)}:")
    print_figures(key_figures.time_figures(shown, question.deadline, units))
    say(*sentences.unseen_note(shown, units))
    if districts:
        say("", ways_out_summary(districts, units))
        print_table(district_rows(districts, units), most=MOST_ORIGINS)
        say(*district_notes(districts))
    if who_is_left:
        say("", *who_is_left_sentences(who_is_left, units))
        print_table(who_is_left_rows(who_is_left, units), most=MOST_ORIGINS)
        say(*who_is_left_notes(who_is_left, units))
    elif result.has_timed_strikes and result.left_behind:
        say("", "--districts says where those left behind live, and sfn warning how much warning would save them.")
    print_levels(shown, hazards.time_level_rows(shown, question.deadline, question.confidence, units))
    if not shown.is_too_early:
        print_distribution(shown, "Time", "Chance of being through")
    print_warnings(result.warnings)


def _print_what_sets_the_time(result: sfncore.TimeDistribution, question: Question, units: Units) -> None:
    headline = floor_of_headline(question, result)
    if headline is None:
        return
    say("", what_sets_the_headline(headline, question, units))
    if question.deadline is not None and (verdict := no_road_meets(headline.floor, question.deadline, units)):
        say(verdict)
