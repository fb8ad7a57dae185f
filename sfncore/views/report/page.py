"""Put the report's page together. Each section is a function that yields its HTML, or nothing if it does not apply."""

import datetime
import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from sfncore.analyses.last_to_leave import last_to_leave
from sfncore.analyses.suggest import best_time
from sfncore.model.changes import describe_states, differences
from sfncore.model.guess import guesses_in, without_guesses
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures import comparisons
from sfncore.views.figures.budgets import budget_curve
from sfncore.views.figures.distributions import distribution_chart, running_total_chart
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import aside, bullets, caution, chart, drawing, fact_table, table, tag
from sfncore.views.report.evacuation import both_routings_box, curve_section, districts_section, queues_section
from sfncore.views.report.timed_strikes import last_safe_section, warning_section, who_is_left_section
from sfncore.views.text import (
    accuracy,
    hazards,
    investment,
    key_figures,
    origins,
    promises,
    sentences,
    strikes,
    tables,
    wording,
)
from sfncore.views.text.advice import advice
from sfncore.views.text.assumptions import assumptions

MOST_LISTED = 80  # components
MOST_WEAK_LINKS = 10
WEAK_LINKS_HEIGHT = 390  # pixels
METHOD = (
    "Each road, link or node takes one of its capacities at random, independently of the others, and keeps it. "
    "A hazard, if there is one, lowers the capacities of all that it strikes at once. "
    "For each combination, the time is counted in whole steps from the order to leave. "
    "For directed traffic, the distribution comes from Jane and Laih's state-space decomposition, and what that leaves "
    "undecided is sampled. For the nearest exit, the combinations are all solved if they are few, and else sampled."
)


def render(findings: Findings) -> str:
    """Return the whole page for these `findings`, with its style and Plotly's script inside it."""
    sections = (
        _headline,
        _key_figures,
        _map,
        _how_long,
        curve_section,
        queues_section,
        districts_section,
        _hazards,
        warning_section,
        who_is_left_section,
        last_safe_section,
        _demands,
        _weak_links,
        _investment,
        _what_ifs,
        _background,
        _components,
    )
    body = "\n".join(element for section in sections for element in section(findings))
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(findings.study.name)}</title>'
        f"<style>{style}</style><script>{get_plotlyjs()}</script></head>\n<body>{body}</body></html>\n"
    )


def _headline(findings: Findings) -> Iterator[str]:
    """Yield the answer in one sentence, and whatever must be known before trusting it."""
    study, result = findings.study, findings.main
    yield aside(f"{study.name} · {datetime.date.today().isoformat()}")
    yield tag("h1", hazards.in_case(study.network, promises.time_headline(result, study.confidence, study.units)))
    how_sure = accuracy.of_distribution(result, study.units)
    yield aside(how_sure.lead) if how_sure.is_sure else caution(how_sure.lead)
    yield from both_routings_box(findings)
    best = best_time(study.question)
    if best and study.deadline < best.exactly < math.inf:
        late = last_to_leave(study.question, Decimal(str(study.deadline)), best.listed)
        yield caution(sentences.too_soon(study.deadline, best.listed, study.units, late=late))
    if guesses := guesses_in(result.warnings):
        lead = tag("strong", sentences.guesses_lead(len(guesses)))
        listed = bullets([guess.text for guess in guesses])
        yield f'<div class="guesses">{lead}{listed}</div>'


def _key_figures(findings: Findings) -> Iterator[str]:
    study, shown = findings.study, findings.main
    if shown.most:  # nothing can be promised to everyone
        shown = shown.most
        yield tag("p", f"These figures are for {wording.portion(shown.demand, shown.share, study.units)}.")
    yield fact_table(key_figures.time_figures(shown, study.deadline, study.units))
    for note in sentences.unseen_note(shown, study.units):
        yield aside(note)


def _map(findings: Findings) -> Iterator[str]:
    yield drawing(findings.study.network)


def _how_long(findings: Findings) -> Iterator[str]:
    charted, axis = comparisons.result_to_chart(findings.main, findings.study.units)
    deadline = float(findings.study.deadline)
    yield tag("h2", "How long it takes")
    yield chart(distribution_chart(charted, axis, deadline, "Deadline"))
    yield chart(running_total_chart({"Estimate": charted}, axis, deadline, "Deadline"))


def _hazards(findings: Findings) -> Iterator[str]:
    study, result = findings.study, findings.main
    damage = strikes.worst_damage(study.network)
    if not damage:
        return
    yield tag("h2", "Hazards")
    yield bullets(strikes.hazards_summary(study.network, study.units))
    yield drawing(study.network, {id: share_lost for id, (share_lost, _) in damage.items()})
    yield aside("The thicker and redder, the more of its capacity a component loses.")
    first_struck = strikes.timed_strike_rows(study.network, study.units)
    if first_struck:
        yield table(first_struck)
        yield aside(f"These are the roads that each level reaches first, up to {strikes.MOST_STREETS_LISTED} of them.")
    rows = hazards.time_level_rows(result, study.deadline, study.confidence, study.units)
    if rows:
        yield _curves_chart(hazards.level_curves(result, study.deadline), study)
        yield table(rows)
        for note in hazards.overlap_note(result):
            yield aside(note)


def _demands(findings: Findings) -> Iterator[str]:
    study, results = findings.study, findings.by_demand
    if not results:
        return
    curves = {wording.counted(result.demand, study.units.amount): result for result in results}
    yield tag("h2", "Other demands")
    yield _curves_chart(curves, study)
    yield table(tables.demand_rows(results, study))
    yield from _other_time_step(results[0], findings)


def _weak_links(findings: Findings) -> Iterator[str]:
    study, result = findings.study, findings.weak_links
    if result is None:
        return
    network = study.network
    yield tag("h2", "Weak links")
    yield from _only_if_directed(study)
    yield tag("p", sentences.importance_headline(result, network.names, study.deadline, study.units))
    if what_helps := advice(result, study.question, study.units):
        yield tag("p", what_helps)
    if result.best_time is not None or not result.is_worth_listing:  # nothing is to be gained
        return
    if gains := comparisons.importance_weights(result, "gain"):
        axis = "Gain in the chance of meeting the deadline (points)"
        yield chart(comparisons.importance_chart(result, network.names, "gain", axis), WEAK_LINKS_HEIGHT)
        yield drawing(network, gains)
    yield table(tables.importance_rows(result, network, study.units, MOST_WEAK_LINKS))
    meaning = "Gain: the chance with it always at its best, minus as it is. Birnbaum: at its best, minus at its worst."
    yield aside(f"{meaning} {accuracy.of_importance(result)}")


def _investment(findings: Findings) -> Iterator[str]:
    study, result = findings.study, findings.investment
    if result is None:
        return
    network = study.network
    yield tag("h2", f"What to harden with {wording.number(result.budget)}")
    yield from _only_if_directed(study)
    yield tag("p", investment.headline(result, network, study.deadline, study.units))
    if what_helps := advice(result, study.question, study.units):
        yield tag("p", what_helps)
    if result.best_time is not None or result.is_set_by_leaving:  # nothing is to be gained
        return
    yield aside(f"{accuracy.of_investment(result)} {investment.for_target(result)}")
    if result.chosen:
        yield drawing(network, dict.fromkeys(result.chosen, 1.0))
        yield bullets(network.names.summary(result.chosen), MOST_LISTED)
    yield chart(budget_curve(result))
    yield table(investment.curve_rows(result, network))


def _what_ifs(findings: Findings) -> Iterator[str]:
    study, comparison = findings.study, findings.comparison
    if comparison is None or len(comparison.results) < 2:
        return
    curves = {scenario.name: result for scenario, result in zip(study.scenarios, comparison.results, strict=True)}
    yield tag("h2", "What if")
    yield _curves_chart(curves, study)
    yield table(tables.scenario_rows(comparison, study))
    yield from _other_time_step(comparison.results[0], findings)
    baseline, *variants = study.scenarios
    for variant in variants:
        yield tag("h3", variant.name)
        lines = differences(baseline.network, variant.network, lambda time: wording.duration(time, study.units))
        yield bullets(lines or ["Nothing differs."])


def _background(findings: Findings) -> Iterator[str]:
    study, result = findings.study, findings.main
    how_sure = str(accuracy.of_distribution(result, study.units))
    if result.seed is not None:
        how_sure += f" Seed {result.seed}."
    yield tag("h2", "Inputs, method and accuracy")
    yield fact_table(
        {
            "Network": sentences.network_summary(study.network),
            "From and to": origins.ends_summary(study.network),
            "Demand": wording.counted(study.demand, study.units.amount),
            "Deadline": wording.duration(study.deadline, study.units),
            **assumptions(study.question, study.units),
            "Time step": f"{wording.time_step(result, study.units)}.",
            "Accuracy": how_sure,
        }
    )
    yield tag("p", METHOD)
    yield bullets(without_guesses(result.warnings))


def _components(findings: Findings) -> Iterator[str]:
    network = findings.study.network
    components = [component for component in network.components if component.carries]
    if len(components) > MOST_LISTED:
        yield aside(f"The {len(components):,} components are too many to list. The study file has them all.")
        return
    rows = [
        {
            **tables.identity(network, component.id),
            "Transit time": wording.number(component.transit_time, 4),
            f"Capacity ({wording.rate_unit(findings.study.units)})": describe_states(component),
        }
        for component in components
    ]
    yield table(rows)


def _only_if_directed(study: Study) -> Iterator[str]:
    """Say that a section is for directed traffic, if the `study` is not."""
    if study.routing == "nearest":
        yield caution("This section is for directed traffic. It cannot be worked out for the nearest exit.")


def _curves_chart(curves: Mapping[str, TimeDistribution], study: Study) -> str:
    """Return a chart of the chance of being through by each time, with a line for each of the named `curves`."""
    return chart(running_total_chart(curves, comparisons.time_axis(study.units), float(study.deadline), "Deadline"))


def _other_time_step(result: TimeDistribution, findings: Findings) -> Iterator[str]:
    """Say so if a comparison needed another time step than the main result."""
    main = findings.main
    if result.time_step != main.time_step or result.rounded_to != main.rounded_to:
        yield aside(f"{wording.time_step(result, findings.study.units)}, in this section.")
