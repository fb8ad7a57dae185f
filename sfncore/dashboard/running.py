"""Start the jobs that a page asks for, and get their answers onto it as they come."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.analyses.queries import Answer, Query
from sfncore.dashboard.job_status import Shown, Topic, offer_more, show_failure, show_progress
from sfncore.dashboard.state.job import Job
from sfncore.dashboard.state.job_pair import JobPair
from sfncore.dashboard.state.jobs import registry
from sfncore.dashboard.state.values import TIME_LIMIT, USUAL_TIME_LIMIT
from sfncore.dashboard.state.visitors import workspace
from sfncore.model.results.time_distribution import TimeDistribution

PATIENCE = 1.0  # seconds that a page waits for its first result, before it shows only a progress bar
PATIENCE_WITH_A_RESULT = 0.3  # as a share of that, after which an interim result will do
LONGEST_UNASKED = 4 * USUAL_TIME_LIMIT  # seconds, until which an answer that is too early goes on by itself
SECONDS_TO_LOOK = 2.0  # for which an interim result stays; a slow browser would else never finish drawing it
BASELINE_SLOT = "baseline"
WAITING = "This waits for the answers above it."


@st.fragment(run_every=20)
def keep_jobs_alive() -> None:
    """Tell the registry, for as long as a tab is open, that its visitor is still there."""
    registry().touch(workspace().visitor)


def answer(query: Query[Answer], slot: str, status: DeltaGenerator | None = None) -> Answer | None:
    """Return the result so far of one `query`, if there is one. `slot` and `status` are as for `answers`."""
    results = answers([query], slot, status)
    return results[0] if results else None


def answers(
    queries: Sequence[Query[Answer]],
    slot: str,
    status: DeltaGenerator | None = None,
    topic: Topic | None = None,
    shown_elsewhere: Sequence[Job[Any]] = (),
) -> list[Answer]:
    """Return the results so far, and draw whatever else there is to say about them.

    Parameters
    ----------
    queries
        They run one after another, so that their times are honest. Only a query's baseline runs beside it.
    slot
        The page's name for this computation.
    status
        Where to draw the progress and the buttons. By default they are drawn in place.
    topic
        What the buttons are for, if several computations on a page share the slot.
    shown_elsewhere
        The jobs whose progress and buttons are on the page already.
    """
    topic = topic or Topic(slot)
    name = topic.key
    visitor = workspace().visitor
    page_began = time.monotonic()
    results: list[Answer] = []
    ended: list[JobPair[Answer]] = []
    shown = list(shown_elsewhere)
    with st.container():  # one element whatever it holds, so that what follows keeps its place
        for number, query in enumerate(queries, start=1):
            if any(pair.is_stopped for pair in ended) and not registry().has(visitor, query):
                break
            patience = PATIENCE_WITH_A_RESULT * PATIENCE if results else PATIENCE
            job, baseline = _jobs_for(query, slot, page_began + patience)
            pair = JobPair(job, None if baseline in shown else baseline)
            # These are read before the results, so that a newer result always reruns the page.
            is_running, version = bool(pair.running), pair.version
            if job.error:
                show_failure(job, name)
                return results
            if job.result is not None:
                results.append(query.as_shown(job.result, baseline.result if baseline else None))
            if is_running:
                count = f" ({number} of {len(queries)})" if len(queries) > 1 else ""
                stays_until = time.monotonic() + SECONDS_TO_LOOK if results else 0.0
                with status or st.container():
                    show_progress(pair, Shown(version, stays_until), name, count)
                return results
            ended.append(pair)
            shown += pair.jobs
        offer_more(ended, topic, status)
    return results


class Turns:
    """A page's computations take turns, in the order in which it asks for them, so that none slows an earlier one.

    Each has its own progress, Stop and Refine further. They share a `slot`, so a new question displaces whichever of
    them is still running for the old one.
    """

    def __init__(self, slot: str) -> None:
        self._slot = slot
        self._earlier: list[Job[Any]] = []

    def answer(self, query: Query[Answer], topic: Topic, status: DeltaGenerator | None = None) -> Answer | None:
        """Return the result so far of a query, if there is one. It is not started before its turn.

        Parameters
        ----------
        query
            What to compute.
        topic
            What its buttons are for.
        status
            Where to draw the progress and the buttons. By default they are drawn in place.
        """
        visitor = workspace().visitor
        if self._earlier:  # a visitor may keep only one run, and that is for the page's own answer
            query = replace(query, keeps_run=False)
        if not registry().has(visitor, query):
            if any(job.running for job in self._earlier):  # its progress runs the page again when it ends
                (status or st.container()).caption(WAITING)
                return None
            if any(job.control.stopped for job in self._earlier):  # Stop must not merely start the next
                (status or st.container()).button(
                    f"Work out {topic.words}",
                    key=f"{topic.key}_start",
                    type="tertiary",
                    icon=":material/play_arrow:",
                    on_click=partial(self._start, visitor, query),
                )
                return None
        job = registry().job(visitor, self._slot, query)
        if job in self._earlier:  # its progress is on the page already
            return job.result
        results = answers([query], self._slot, status, topic, shown_elsewhere=self._earlier)
        self._earlier.append(job)
        return results[0] if results else None

    def _start(self, visitor: str, query: Query[Any]) -> None:
        registry().job(visitor, self._slot, query)


def _jobs_for(query: Query[Answer], slot: str, page_waits_until: float) -> tuple[Job[Answer], Job[Any] | None]:
    """Return the job for a query, and that for its baseline if it has one, after a brief wait for their results."""
    visitor = workspace().visitor
    job = registry().job(visitor, slot, query)
    job.redo_if_compiled()
    _wait_briefly(job, page_waits_until)
    _go_on_if_too_early(job)
    if query.baseline is None or job.error:
        return job, None

    baseline = registry().job(visitor, BASELINE_SLOT, query.baseline)  # only now, so as not to delay the first result
    baseline.redo_if_compiled()
    if not job.running:
        _wait_briefly(baseline, page_waits_until)
    _go_on_if_too_early(baseline)
    # The page's own job is asked for last, since only the latest job's run is kept to be continued.
    return registry().job(visitor, slot, query), baseline


def _go_on_if_too_early(job: Job[Any]) -> None:
    """Continue a job that has used up the default time limit and cannot yet give a time, as in a large city."""
    has_run_out_of_time = job.can_continue and not (job.running or job.control.stopped or job.is_provisional)
    if not has_run_out_of_time or job.error or not isinstance(job.result, TimeDistribution):
        return
    has_default_limit = workspace().values.get(TIME_LIMIT) == USUAL_TIME_LIMIT
    may_go_on = job.query.live and has_default_limit and 0 < job.seconds_allowed < LONGEST_UNASKED
    if may_go_on and (job.result.most or job.result).is_too_early:
        job.resume()


def _wait_briefly(job: Job[Any], page_waits_until: float) -> None:
    """Give a young job a moment to end, and then a further moment to show an interim result."""
    latest = min(page_waits_until, job.began + PATIENCE)
    job.wait(min(latest, job.began + PATIENCE_WITH_A_RESULT * PATIENCE) - time.monotonic())
    job.wait_for_a_result(latest - time.monotonic())
