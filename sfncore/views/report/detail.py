"""Write the sections of detail that any network can have. Each yields nothing if it does not apply."""

from collections.abc import Iterator, Mapping

from sfncore.model.changes import describe_states
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures import comparisons, rankings
from sfncore.views.figures.budgets import budget_curve
from sfncore.views.figures.distributions import distribution_chart, running_total_chart
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import Element, Listing, aside, bullets, caution, chart, drawing, fact_table, tag
from sfncore.views.report.evacuation import both_routings
from sfncore.views.text import (
    accuracy,
    hazards,
    investment,
    key_figures,
    origins,
    result_wording,
    run_tables,
    sentences,
    strikes,
    tables,
    weak_links,
    wording,
)
from sfncore.views.text.advice import advice
from sfncore.views.text.side_by_side import what_differs

MOST_LISTED = 80  # components
MOST_WEAK_LINKS = 8
WEAK_LINKS_HEIGHT = 340  # pixels
FEWEST_BARS = 4  # fewer weak links need no chart beside their table
METHOD = (
    "Each component takes one of its capacities at random, and the time is worked out for each combination. "
    "Jane and Laih's state-space decomposition settles whole groups of combinations at once, and what it leaves "
    "undecided is sampled."
)
METHOD_FOR_HAZARDS = "A hazard lowers the capacities of all that it strikes at once."
METHOD_FOR_THE_NEAREST = "For the nearest exit, the combinations are all solved if they are few, and else sampled."


def how_long_section(findings: Findings) -> Iterator[Element]:
    """Yield the key figures and the distribution of the time in the `findings`."""
    study, shown = findings.study, findings.main
    yield tag("h3", "How long it takes")
    yield from both_routings(findings)
    if shown.most:  # nothing can be promised to everyone
        shown = shown.most
        yield tag("p", f"These figures are for {wording.portion(shown.demand, shown.share, study.units)}.")
    figures = key_figures.time_figures(shown, study.deadline, study.units)
    figures.pop(key_figures.PAPERS_EXPECTED_TIME, None)  # the report is for those who have read no papers
    yield fact_table(figures)
    yield from map(aside, sentences.unseen_note(shown, study.units))

    charted, axis = comparisons.result_to_chart(findings.main, study.units)
    if len(charted.probabilities) > 1:
        figure = distribution_chart(charted, axis, float(study.deadline), "Deadline")
        yield chart(figure, caption="The taller a bar, the more often it takes that long.")


def hazards_section(findings: Findings) -> Iterator[Element]:
    """Yield what the hazards strike and the risk from each, if the `findings` have any."""
    study, result = findings.study, findings.main
    damage = strikes.worst_damage(study.network)
    if not damage:
        return
    yield tag("h3", "Hazards")
    yield bullets(strikes.hazards_summary(study.network, study.units))
    shares_lost = {id: share_lost for id, (share_lost, _) in damage.items()}
    yield drawing(study.network, shares_lost, "The thicker and redder a road, the more of its capacity it can lose.")
    first_struck = strikes.timed_strike_rows(study.network, study.units)
    if first_struck:
        yield Listing("The roads that each level of a hazard reaches first", first_struck)
        yield aside(
            f"The table has up to {strikes.MOST_STREETS_LISTED} roads for each level: those that it reaches first."
        )
    rows = hazards.time_level_rows(result, study.deadline, study.confidence, study.units)
    if rows:
        yield _curves_chart(hazards.level_curves(result, study.deadline), study)
        yield Listing("The risk from each level of a hazard", rows)
        for note in hazards.overlap_note(result):
            yield aside(note)


def demands_section(findings: Findings) -> Iterator[Element]:
    """Yield the times for other demands, if the `findings` have them."""
    study, results = findings.study, findings.by_demand
    if not results:
        return
    curves = {wording.counted(result.demand, study.units.amount): result for result in results}
    yield tag("h3", "Other demands")
    yield _curves_chart(curves, study)
    yield Listing("Other demands", run_tables.demand_rows(results, study))
    yield from _other_time_step(results[0], findings)


def weak_links_section(findings: Findings) -> Iterator[Element]:
    """Yield the components that matter most, if the `findings` rank them."""
    study, result = findings.study, findings.weak_links
    if result is None:
        return
    network = study.network
    yield tag("h3", "Weak links")
    yield from _only_if_directed(study)
    yield tag("p", weak_links.importance_headline(result, network.names, study.deadline, study.units))
    if what_helps := advice(result, study.question, study.units):
        yield tag("p", what_helps)
    if not result.has_a_weak_link:  # a table would list only noise
        return
    gains = rankings.importance_weights(result, "gain")
    if findings.districts:  # a short report makes do with the table, and the drawing on page one
        if len(gains) >= FEWEST_BARS:
            yield chart(rankings.importance_chart(result, network.names, "gain", study.units), WEAK_LINKS_HEIGHT)
        yield drawing(network, gains, "The thicker and redder a road, the more is gained by hardening it.")
    yield Listing("Weak links", weak_links.importance_rows(result, network, study.units, MOST_WEAK_LINKS))
    yield aside(f"{weak_links.MEANINGS} {accuracy.of_importance(result)}")


def investment_section(findings: Findings) -> Iterator[Element]:
    """Yield what to harden, if the `findings` have a budget."""
    study, result = findings.study, findings.investment
    if result is None:
        return
    network = study.network
    yield tag("h3", f"What to harden with {investment.money(result.budget, result)}")
    yield from _only_if_directed(study)
    yield tag("p", investment.headline(result, network, study.deadline, study.units))
    if what_helps := advice(result, study.question, study.units):
        yield tag("p", what_helps)
    if result.best_time is not None or result.is_set_by_leaving:  # nothing is to be gained
        return
    yield aside(f"{accuracy.of_investment(result)} {investment.for_target(result)}")
    if result.stands_out:
        yield drawing(network, dict.fromkeys(result.chosen, 1.0), "The thick roads are those to harden.")
        yield bullets(network.names.summary(result.chosen), len(result.chosen))
    if len(result.clear_options) > 1:
        yield chart(budget_curve(result))
        yield Listing("What each budget buys", investment.curve_rows(result, network))
    if left_out := investment.curve_note(result):
        yield aside(left_out)


def what_ifs_section(findings: Findings) -> Iterator[Element]:
    """Yield the what-ifs beside their baseline, if the `findings` have any."""
    study, comparison = findings.study, findings.comparison
    if comparison is None or len(comparison.results) < 2:
        return
    curves = {scenario.name: result for scenario, result in zip(study.scenarios, comparison.results, strict=True)}
    yield tag("h3", "What if")
    yield _curves_chart(curves, study)
    yield Listing("What-ifs", run_tables.scenario_rows(comparison, study))
    yield from _other_time_step(comparison.results[0], findings)
    baseline, *variants = study.scenarios
    for variant in variants:
        yield tag("h4", variant.name)
        lines = what_differs(baseline, variant, study.units)
        yield bullets(lines or ["Nothing differs."])


def method_section(findings: Findings) -> Iterator[Element]:
    """Yield how the `findings` were worked out, and how far off they can be."""
    study, result = findings.study, findings.main
    how_sure = str(accuracy.of_distribution(result, study.units))
    if result.seed is not None:
        how_sure += f" Seed {result.seed}."
    yield tag("h3", "Method and accuracy")
    method = [METHOD]
    if study.network.hazards:
        method.append(METHOD_FOR_HAZARDS)
    if findings.queues:
        method.append(METHOD_FOR_THE_NEAREST)
    yield tag("p", " ".join(method))
    yield fact_table(
        {
            "Network": sentences.network_summary(study.network),
            "From and to": origins.ends_summary(study.network),
            "Time step": f"{result_wording.time_step(result, study.units)}.",
            "Accuracy": how_sure,
        }
    )


def components_listing(findings: Findings) -> Listing:
    """Return the table of the components in the `findings`, which has no rows if they are too many to read."""
    network = findings.study.network
    components = [component for component in network.components if component.carries]
    if len(components) > MOST_LISTED:
        components = []
    rows = [
        {
            **tables.identity(network, component.id),
            f"Transit time ({findings.study.units.time})": wording.number(component.transit_time, 4),
            f"Capacity ({wording.rate_unit(findings.study.units)})": describe_states(component),
        }
        for component in components
    ]
    return Listing("The network", rows)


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
        yield aside(f"{result_wording.time_step(result, findings.study.units)}, in this section.")
