"""Get a job's answer onto a page, with its progress, Stop, Refine further, and any error."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.analyses.queries import Answer, Query
from sfncore.dashboard.state.job import Job
from sfncore.dashboard.state.job_pair import JobPair
from sfncore.dashboard.state.jobs import Registry
from sfncore.dashboard.state.values import TIME_LIMIT, USUAL_TIME_LIMIT
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal, show_problems
from sfncore.engine.jit import compilations_under_way
from sfncore.model.control import Stopped
from sfncore.model.errors import InputError
from sfncore.model.results.time_distribution import TimeDistribution

PATIENCE = 1.0  # seconds that a page waits for its first result, before it shows only a progress bar
PATIENCE_WITH_A_RESULT = 0.3  # as a share of that, after which an interim result will do
LONGEST_UNASKED = 4 * USUAL_TIME_LIMIT  # seconds, until which an answer that is too early goes on by itself
SECONDS_TO_STOP = 0.5
SECONDS_TO_LOOK = 2.0  # for which an interim result stays; a slow browser would else never finish drawing it
BASELINE_SLOT = "baseline"
WAITING = "This waits for the answers above it."
COMPILING = "Compiling, this once"
PROVISIONAL = "Compiling, this once. The answer is then worked out again at full speed."


class Topic(NamedTuple):
    """A topic tells the buttons of one computation from those of the others on its page.

    Attributes
    ----------
    key
        The start of the buttons' keys.
    words
        What their labels call it, such as "the queues". The page's main answer needs none.
    """

    key: str
    words: str = ""


class _Shown(NamedTuple):
    """`_Shown` says which version of a running job's result is on the page, and until when it is to stay there."""

    version: int
    stays_until: float


@st.cache_resource(show_spinner=False)
def registry() -> Registry:
    """Return the server's one registry of jobs."""
    return Registry()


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
                _show_failure(job, name)
                return results
            if job.result is not None:
                results.append(query.as_shown(job.result, baseline.result if baseline else None))
            if is_running:
                count = f" ({number} of {len(queries)})" if len(queries) > 1 else ""
                stays_until = time.monotonic() + SECONDS_TO_LOOK if results else 0.0
                with status or st.container():
                    _show_progress(pair, _Shown(version, stays_until), name, count)
                return results
            ended.append(pair)
            shown += pair.jobs
        _offer_more(ended, topic, status)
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


def _offer_more(ended: Sequence[JobPair[Any]], topic: Topic, status: DeltaGenerator | None) -> None:
    """Say that better results are coming once the kernels are compiled, or else offer to work towards them."""
    provisional = [job for pair in ended for job in pair.jobs if job.is_provisional]
    unfinished = [pair for pair in ended if pair.unfinished]
    if provisional:
        with status or st.container():
            _show_compiling(provisional[0])
    elif unfinished:
        least_refined = min(unfinished, key=lambda pair: (not pair.is_stopped, pair.unfinished[0].began))
        with status or st.container():
            st.button(
                _label_for_more(unfinished, topic),
                key=f"{topic.key}_refine",
                type="tertiary",
                icon=":material/play_arrow:",
                on_click=least_refined.resume,
            )


def _label_for_more(unfinished: Sequence[JobPair[Any]], topic: Topic) -> str:
    if any(pair.is_stopped for pair in unfinished):
        return f"Continue with {topic.words}" if topic.words else "Continue"
    if topic.words:
        return f"Refine {topic.words}"
    return "Search longer" if all(pair.unfinished[0].starts_over for pair in unfinished) else "Refine further"


def _show_failure(job: Job[Any], name: str) -> None:
    if isinstance(job.error, Stopped):
        st.info("Stopped before there was an answer.", icon=":material/stop_circle:")
    elif isinstance(job.error, InputError):
        show_problems(job.error)
    elif job.error:
        raise job.error
    may_work_next_time = isinstance(job.error, Stopped) or "Dask" in str(job.error)
    if may_work_next_time:
        st.button("Run again", key=f"{name}_again", icon=":material/play_arrow:", on_click=job.resume)


@st.fragment(run_every=1)
def _show_compiling(job: Job[Any]) -> None:
    """Show how far the kernels that a job lacked are compiled, and run the page again once they are."""
    share_compiled = job.missing.share_compiled
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(PROVISIONAL, width="content")
        st.progress(share_compiled)
    if share_compiled == 1:
        st.rerun()


@st.fragment(run_every=0.4)
def _show_progress(pair: JobPair[Any], shown: _Shown, name: str, count: str) -> None:
    """Show the progress of running jobs and their Stop button, and run the page again when there is a new result."""
    registry().touch(workspace().visitor)
    job = next(iter(pair.running), pair.main)
    is_compiling = job.missing.share_compiled < 1 or compilations_under_way() > 0
    activity = COMPILING if is_compiling else "Working"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        text = f"{activity}{count}: {time.monotonic() - job.began:.0f} s"
        st.caption(literal(text), width="content", help=literal(job.query.label))
        st.progress(job.progress)
        # A callback runs even if an interim result reruns the page before the script gets as far as this button.
        st.button("Stop", key=f"{name}_stop", type="tertiary", icon=":material/stop:", on_click=pair.stop)
    for running in pair.running:
        if running.control.stopped:
            running.wait(SECONDS_TO_STOP)
    has_newer_result = pair.version != shown.version and time.monotonic() >= shown.stays_until
    # A job that fails has no new result, so it is noticed by its error.
    if not pair.running or has_newer_result or pair.main.error:
        st.rerun()
