"""Write the report's part on what was assumed, with each guess and the credits for the data."""

from collections.abc import Iterator

from sfncore.model.guess import guesses_in
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import around, bullets, fact_table, tag
from sfncore.views.text import assumptions, sentences


def what_was_assumed(findings: Findings) -> Iterator[str]:
    """Yield the assumptions behind these `findings`. No guess and no note is ever left out."""
    study, warnings = findings.study, findings.main.warnings
    yield tag("h2", "What was assumed")
    yield fact_table(assumptions.in_plain_words(study))
    if guesses := [guess.text for guess in guesses_in(warnings)]:
        lead = tag("h4", f"{sentences.guesses_lead(len(guesses))} Check each before you rely on it.")
        yield around("div", lead, bullets(guesses, len(guesses)), css_class="guesses")
    if notes := assumptions.notes_in(warnings):
        yield tag("h3", "How the files were read")
        yield bullets(notes, len(notes))
    if credits := assumptions.credits_for(study):
        yield tag("h3", "Credits")
        yield bullets(credits)
