"""Draw what there is to say about a job: its progress, Stop, Refine further, and any error."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.dashboard.state.job import Job
from sfncore.dashboard.state.job_pair import JobPair
from sfncore.dashboard.state.jobs import registry
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal, show_problems
from sfncore.engine.jit import compilations_under_way
from sfncore.model.control import Stopped
from sfncore.model.errors import InputError

SECONDS_TO_STOP = 0.5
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


class Shown(NamedTuple):
    """`Shown` says which version of a running job's result is on the page, and until when it is to stay there."""

    version: int
    stays_until: float


def offer_more(ended: Sequence[JobPair[Any]], topic: Topic, status: DeltaGenerator | None) -> None:
    """Say in the place for the `status` that better results are coming, or offer to work towards them.

    They are coming if the jobs that have `ended` had to interpret kernels. The button's label names the `topic`.
    """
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


def show_failure(job: Job[Any], name: str) -> None:
    """Say why a `job` has no answer, and offer to run it again if that may help. Its key begins with `name`."""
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
def show_progress(pair: JobPair[Any], shown: Shown, name: str, count: str) -> None:
    """Show the progress of running jobs and their Stop button, and run the page again when there is a new result.

    Parameters
    ----------
    pair, shown
        The jobs, and which of their results is on the page.
    name
        The start of the button's key.
    count
        Words such as " (2 of 5)", or empty.
    """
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
