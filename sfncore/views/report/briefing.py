"""Write page one, which stands alone: the answer, a map, the curve, the districts at risk, and the best actions."""

import datetime
from collections.abc import Iterator, Mapping

from sfncore.model.guess import guesses_in
from sfncore.views.figures.comparisons import result_to_chart
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.figures.evacuation import evacuation_chart
from sfncore.views.figures.layout import layout_of
from sfncore.views.figures.overview import overview_map
from sfncore.views.figures.style import plain
from sfncore.views.report.actions import MOST_ACTIONS, Action, best_actions, what_would_help
from sfncore.views.report.at_risk import DistrictAtRisk, districts_at_risk
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import WIDTH, around, aside, can_draw, caution, chart, drawing_height, tag
from sfncore.views.text import answer, sentences
from sfncore.views.text.both_routings import IF_DIRECTED
from sfncore.views.text.evacuation_curve import chart_caption, curve_summary

LETTERS = "ABCDE"  # one for each district that is named
LONGEST_NAME = 110  # characters, of a district or an action
LONGEST_REMARK = 200  # characters
MAP_WIDTH = 380  # pixels, as in style.css
MAP_HEIGHT = 335
NO_MAP = "There is no map, because the network has no coordinates or is too dense to draw."


def page_one(findings: Findings) -> str:
    """Return the first page for these `findings`. Without districts it is shorter, and shares its sheet."""
    at_risk = districts_at_risk(findings)
    named = dict(zip(LETTERS, at_risk, strict=False))
    actions = {str(number): action for number, action in enumerate(best_actions(findings), start=1)}
    panels = []
    if overview := list(_overview(findings, named, actions)):
        panels.append(around("section", *overview, css_class="overview"))
    if findings.districts:
        panels.append(around("section", *_districts(named, len(at_risk)), css_class="districts"))
    panels.append(around("section", *_curve(findings)))
    panels.append(around("section", *_actions(findings, actions), css_class="actions"))
    return around(
        "article",
        around("header", *_answer(findings)),
        around("div", *panels, css_class="panels"),
        css_class="page-one" if findings.districts else "page-one short",
    )


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1].rstrip()}…"


def _answer(findings: Findings) -> Iterator[str]:
    """Yield the answer with its range, and whatever must be known before trusting it."""
    study, result = findings.study, findings.main
    yield aside(f"{_shortened(study.name, LONGEST_NAME)} · {datetime.date.today().isoformat()}")
    in_brief = answer.answer_to(study, result, findings.other_routing)
    yield tag("h1", in_brief.lead)
    yield tag("p", in_brief.spread, "answer")
    yield tag("p", in_brief.deadline, "answer")
    if in_brief.warning:
        yield tag("p", in_brief.warning, "warning")

    how_sure = answer.how_sure(result, findings.other_routing, study)
    yield caution(how_sure) if result.is_too_early or result.stopped else aside(how_sure)
    if guesses := guesses_in(result.warnings):
        first = _shortened(guesses[0].text, LONGEST_REMARK)
        others = " The others are under “What was assumed”." if len(guesses) > 1 else ""
        lead = tag("strong", sentences.guesses_lead(len(guesses)))
        yield around("p", lead, tag("span", first + others), css_class="aside caution")


def _overview(
    findings: Findings, districts: Mapping[str, DistrictAtRisk], actions: Mapping[str, Action]
) -> Iterator[str]:
    """Yield the map. A town that cannot be drawn gets the chance of being through in its place."""
    network = findings.study.network
    if not can_draw(network):
        if findings.districts:
            yield from _chance_of_being_through(findings, MAP_HEIGHT, NO_MAP)
        return
    origins = {letter: district.nodes for letter, district in districts.items()}
    hardenings = [action.hardened for action in actions.values() if action.hardened]
    notes = []
    if hardenings:
        notes.append("The thick red lines are what to harden.")
    is_to_scale = layout_of(network).to_scale
    if not is_to_scale:
        notes.append("This is a diagram, not a map.")
    yield tag("h2", "The map" if is_to_scale else "The network")
    width, height = (MAP_WIDTH, MAP_HEIGHT) if findings.districts else (WIDTH, min(MAP_HEIGHT, drawing_height(network)))
    yield chart(overview_map(network, origins, hardenings), height, " ".join(notes), width)


def _curve(findings: Findings) -> Iterator[str]:
    """Yield the evacuation curve or, if everything leaves one source for one sink at once, the chance by time."""
    study = findings.study
    if not findings.curves:
        yield from _chance_of_being_through(findings, height=None)
        return
    yield tag("h2", "How many are out, and when")
    if not any(curve.points for curve in findings.curves):
        yield tag("p", curve_summary(findings.curves[0], study.units))
        return
    figure = evacuation_chart(findings.curves, study.units, float(study.deadline))
    figure.update_layout(yaxis_title_text=plain(f"Share of the {study.units.amount}"))
    if not study.question.last_ready:
        figure.update_traces(visible=False, selector={"name": "Ready to leave"})
    yield chart(figure, height=None, caption=chart_caption(findings.curves))


def _chance_of_being_through(findings: Findings, height: int | None, note: str = "") -> Iterator[str]:
    study = findings.study
    charted, axis = result_to_chart(findings.main, study.units)
    yield tag("h2", "The chance of being through by each time")
    yield chart(running_total_chart({"Estimate": charted}, axis, float(study.deadline), "Deadline"), height, note)


def _districts(named: Mapping[str, DistrictAtRisk], count: int) -> Iterator[str]:
    """Yield the list of the `named` districts, which are the first of so many that are at risk."""
    yield tag("h2", "Districts at risk")
    if not named:
        yield tag("p", "None was found to be cut off, late or dependent on a single way out.")
        return
    items = [
        around(
            "li",
            tag("span", letter, "mark"),
            tag("strong", _shortened(district.name, LONGEST_NAME)),
            tag("span", f"({district.amount})"),
            tag("p", district.risks),
        )
        for letter, district in named.items()
    ]
    yield around("ol", *items)
    if count > len(named):
        yield aside(f"These are the worst {len(named)} of {count:,} at some risk. See “Districts” for the others.")


def _actions(findings: Findings, actions: Mapping[str, Action]) -> Iterator[str]:
    yield tag("h2", "What would help most")
    if not actions:
        yield around("p", tag("strong", "Nothing stands out."), tag("span", " ".join(what_would_help(findings))))
        return
    items = [around("li", tag("span", number, "mark"), *_action(action)) for number, action in actions.items()]
    yield around("ol", *items)
    notes = []
    if len(actions) > 1:
        notes.append("Each is measured alone, so the gains do not add up.")
    hardens = any(action.hardened for action in actions.values())
    if hardens:
        notes.append("What is hardened never fails.")
        if findings.other_routing:
            notes.append(f"Its gain holds {IF_DIRECTED}.")
    if len(actions) < MOST_ACTIONS:
        notes.append("Nothing else stands out.")
        if not hardens:
            notes += what_would_help(findings)
    yield aside(" ".join(notes))


def _action(action: Action) -> Iterator[str]:
    yield tag("strong", _shortened(action.title, LONGEST_NAME))
    for effect in action.effects:
        yield around("p", tag("span", f"{effect.measure} {effect.change}"), tag("span", f"({effect.margin})", "aside"))
    if action.remark:
        yield aside(_shortened(action.remark, LONGEST_REMARK))
