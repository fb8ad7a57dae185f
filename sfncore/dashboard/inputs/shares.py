"""Offer a share that works, as a button, where a page has to say that the present one does not."""

from decimal import Decimal
from functools import partial

from sfncore.analyses import queries
from sfncore.analyses.working_share import share_by_the_deadline, share_with_a_time
from sfncore.dashboard import running
from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.state.visitors import workspace
from sfncore.engine.methods.settings import Settings
from sfncore.model.question import Question
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.views.text import wording
from sfncore.views.text.promises import has_time


def offer_share_if_no_time(page: Page, result: TimeDistribution, question: Question, settings: Settings) -> None:
    """Offer a share for which a time can be promised, if the `result` of a `question` has none.

    The button goes below the sentence of the `page`. The share is worked out with these `settings`, unless the result
    already has one.
    """
    confidence = question.confidence
    if page.offers_a_share:
        return
    if result.no_route.value <= 1 - confidence or (result.is_too_early and not result.is_decided):
        return
    if result.most and has_time(result.most, confidence):
        _share_button(page, Decimal(str(result.most.share)), "A time can be promised for that share.")
    elif not result.most:
        offer_share_with_a_time(page, question, settings)


def offer_share_with_a_time(page: Page, question: Question, settings: Settings) -> None:
    """Offer on a `page` a share below that of a `question` which gets out, as found with these `settings`."""
    query = queries.call("A share that works", share_with_a_time, question.without("deadline"), settings)
    share = running.answer(query, "working_share", page.notice)
    if share:
        _share_button(page, share, "A short run shows that this share gets out.")
    elif share is not None and len(question.network.sources) > 1:
        page.note("No lower share was found that would do.")


def offer_share_by_the_deadline(page: Page, question: Question) -> None:
    """Offer on a `page` a lower share that can meet the deadline of a `question`, if there is one."""
    if page.offers_a_share:
        return
    if share := share_by_the_deadline(question.without("confidence")):
        meaning = "So many can be through by this deadline, if nothing fails that need not."
        _share_button(page, share, meaning, "Keep the deadline, and ask about")


def _share_button(page: Page, share: Decimal, meaning: str, verb: str = "Ask about") -> None:
    page.offers_a_share = True
    use_share = partial(workspace().set_value, "network_share", float(100 * share), "the share")
    page.notice.button(f"{verb} {wording.percent(float(share))}", key="use_share", help=meaning, on_click=use_share)
