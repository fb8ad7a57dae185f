"""Measure the waits that people feel."""

import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import FilePayload, Page, sync_playwright

import sfncore
from benchmarks import networks
from sfncore.examples import DATA, EXAMPLES
from sfncore.formats.native.study import study_to_bytes
from sfncore.model.network import untimed_arcs

SFN = str(Path(sys.executable).with_name("sfn"))
BROWSER_ARGUMENTS = ["--disable-background-networking"]
COMPARED = ("Demands", "Thresholds")
LATER_PAGES = ["Weak links", "What to harden", "Compare", "The plan", "What if", "Maximum flow", "One path only"]
HAS_ITS_ANSWER = """title => document.querySelector('.st-key-title_row')?.innerText.includes(title)
    && document.querySelector('[data-testid=stMain] h2') && document.querySelector('.js-plotly-plot')
    && !document.querySelector('[data-stale=true] h2')"""
HAS_ITS_CURVES = """document.querySelector('[data-testid=stMain] h2')
    && document.querySelector('.st-key-curves .scatterlayer .trace')"""


def _command(**environment: str) -> float:
    began = time.perf_counter()
    command = [SFN, "quickest", str(DATA / "lin12.csv"), "--demand", "20"]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - began


def _stop_delay(name: str) -> float:
    network = networks.load(name)
    control = sfncore.Control()
    asked: list[float] = []

    def stop() -> None:
        asked.append(time.perf_counter())
        control.stop()

    threading.Timer(3, stop).start()
    sfncore.quickest_time_distribution(network, 5_000, control=control)
    return time.perf_counter() - asked[0]


@contextmanager
def _serving(port: int, **environment: str) -> Iterator[None]:
    command = [SFN, "app", "--no-browser", "--port", str(port)]
    with (
        tempfile.TemporaryDirectory() as data,
        subprocess.Popen(
            command, stdout=subprocess.DEVNULL, env=os.environ | {"SFN_DATA_DIR": data} | environment
        ) as server,
    ):
        try:
            give_up = time.monotonic() + 60
            while server.poll() is None and time.monotonic() < give_up:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.02)
            yield
        finally:
            server.kill()


def _open_dashboard(page: Page, port: int) -> None:
    page.goto(f"http://127.0.0.1:{port}")
    page.wait_for_selector(".js-plotly-plot .bars")


def _first_chart(page: Page, port: int) -> float:
    page.goto("about:blank")
    began = time.perf_counter()
    with _serving(port):
        _open_dashboard(page, port)
        return time.perf_counter() - began


def _move_deadline(page: Page, deadline: int) -> float:
    page.wait_for_timeout(700)
    page.locator(".st-key-deadline input").fill(str(deadline))
    began = time.perf_counter()
    page.keyboard.press("Enter")
    done = "document.querySelector('[data-test-script-state=notRunning]')"
    page.wait_for_function(f"document.body.innerText.includes('Chance within {deadline} ') && {done}")
    return time.perf_counter() - began


def _study_of(name: str, view: str) -> FilePayload:
    """Return the file of a study that holds an example as the dashboard opens it, with a view of Compare chosen."""
    example = EXAMPLES[name]
    study = sfncore.Study(
        name=f"Benchmark {name}",
        network=sfncore.load_example(name, hazards=example.opens_with_hazards),
        demand=example.demand,
        deadline=example.deadline,
        units=example.units,
        inputs={"compare_view": view},
    )
    return {"name": f"{name}.sfn.json", "mimeType": "application/json", "buffer": study_to_bytes(study)}


def _first_comparison(page: Page, port: int, name: str, view: str) -> float:
    """Return the seconds from a click on Compare to its sentence and first chart, for a visitor with no results."""
    page.context.clear_cookies()
    page.goto(f"http://127.0.0.1:{port}/network")
    page.locator(".st-key-network_upload input[type=file]").set_input_files(_study_of(name, view))
    page.locator(".st-key-title_row", has_text=f"Benchmark {name}").wait_for()
    page.wait_for_selector("[data-test-script-state=notRunning]")
    page.wait_for_timeout(1_000)
    began = time.perf_counter()
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Compare").click()
    # Checked on every frame: waiting for a selector looks only twice a second.
    page.wait_for_function(HAS_ITS_CURVES)
    seconds = time.perf_counter() - began
    _stop_what_is_running(page)
    return seconds


def _stop_what_is_running(page: Page) -> None:
    """Press Stop until no job is left that would slow the next measurement."""
    stop = page.locator(".st-key-compare_stop button")
    page.wait_for_timeout(500)
    while stop.count():
        stop.evaluate_all("buttons => buttons.forEach(button => button.click())")
        page.wait_for_timeout(1_000)


def _visit(page: Page, title: str) -> float:
    """Return the seconds from a click on a page's link until that page has its sentence and a chart or map."""
    began = time.perf_counter()
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    page.wait_for_function(HAS_ITS_ANSWER, arg=title, timeout=120_000)
    return time.perf_counter() - began


def _first_start(page: Page, port: int) -> Iterator[tuple[str, float]]:
    """Yield the waits of somebody who starts the dashboard with nothing compiled, and at once goes through it."""
    began = time.perf_counter()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty, _serving(port, NUMBA_CACHE_DIR=empty):
        _open_dashboard(page, port)
        yield "`sfn app` to the first chart, with nothing compiled and a new browser", time.perf_counter() - began
        later = {title: _visit(page, title) for title in LATER_PAGES}
        slowest = max(later, key=later.__getitem__)
        yield f"The slowest of {len(later)} pages that are opened straight afterwards ({slowest})", later[slowest]


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port: int = probe.getsockname()[1]
    return port


def _dashboard(chromium: str) -> Iterator[tuple[str, float]]:
    port = _free_port()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=BROWSER_ARGUMENTS)
        newcomer = browser.new_page()
        yield from _first_start(newcomer, port)
        newcomer.close()
        page = browser.new_page()
        first, *later = (_first_chart(page, port) for _ in range(6))
        yield "`sfn app` to the first chart, once compiled, in a new browser", first
        yield "The same, in a browser that has seen it before", statistics.median(later)
        with _serving(port):
            _open_dashboard(page, port)
            yield "Moving the deadline", statistics.median(_move_deadline(page, deadline) for deadline in range(30, 37))


def waits() -> Iterator[tuple[str, float]]:
    """Yield the name and the seconds of each wait."""
    with tempfile.TemporaryDirectory() as empty:
        yield "The first `sfn quickest`, which compiles", _command(NUMBA_CACHE_DIR=empty)
    yield "`sfn quickest` on lin12", statistics.median(_command() for _ in range(5))
    yield "Stop, on 19,880 arcs", _stop_delay("roads71")
    if chromium := shutil.which("chromium"):
        yield from _dashboard(chromium)


def comparing_waits() -> Iterator[tuple[str, list[float]]]:
    """Yield each example that has transit times, with the seconds to the first answer of each view in `COMPARED`."""
    chromium = shutil.which("chromium")
    if not chromium:
        return
    names = [name for name in EXAMPLES if not untimed_arcs(sfncore.load_example(name))]
    port = _free_port()
    with sync_playwright() as playwright, _serving(port):
        page = playwright.chromium.launch(executable_path=chromium, args=BROWSER_ARGUMENTS).new_page()
        page.set_default_timeout(120_000)  # the first page may have to compile
        _open_dashboard(page, port)
        for name in names:
            yield name, [_first_comparison(page, port, name, view) for view in COMPARED]
