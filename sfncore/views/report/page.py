"""Put the report together: page one, what was assumed, the detail and the appendix.

Each section is a function that yields its elements, or nothing if it does not apply.
"""

from collections.abc import Iterator
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from sfncore.views.report import detail, evacuation, timed_strikes
from sfncore.views.report.appendix import Appendix
from sfncore.views.report.assumed import what_was_assumed
from sfncore.views.report.briefing import page_one
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import Listing, tag

DETAIL = (
    detail.how_long_section,
    evacuation.curve_section,
    evacuation.queues_section,
    evacuation.districts_section,
    detail.hazards_section,
    timed_strikes.warning_section,
    timed_strikes.who_is_left_section,
    timed_strikes.last_safe_section,
    detail.demands_section,
    detail.weak_links_section,
    detail.investment_section,
    detail.what_ifs_section,
    detail.method_section,
)
PRINT_BUTTON = '<button id="print" type="button">Print, or save as PDF</button>'
NEEDS_SCRIPT = "<noscript><p>The maps and charts need JavaScript. Open this file in a web browser.</p></noscript>"


def render(findings: Findings) -> str:
    """Return the whole report on these `findings`, with its style and its scripts inside it."""
    body = "\n".join(_elements(findings))
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(findings.study.name)}</title>'
        f"<style>{_file('style.css')}</style><script>{get_plotlyjs()}</script></head>\n"
        f"<body>{PRINT_BUTTON}{NEEDS_SCRIPT}{body}<script>{_file('report.js')}</script></body></html>\n"
    )


def _file(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _elements(findings: Findings) -> Iterator[str]:
    appendix = Appendix()
    yield page_one(findings)
    yield from what_was_assumed(findings)
    yield tag("h2", "The detail")
    for section in DETAIL:
        for element in section(findings):
            yield appendix.place(element) if isinstance(element, Listing) else element
    components = detail.components_listing(findings)
    if components.rows:
        appendix.add(components)
    yield from appendix.elements()
