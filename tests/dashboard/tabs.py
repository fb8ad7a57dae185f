"""A server on loopback, and a browser tab that uses it as a visitor would."""

import math
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

expect.set_options(timeout=120_000)

EARTH_RADIUS = 6_378_137  # metres, in Web Mercator
STEPS = ("Streets", "Who leaves", "Where to", "What can fail", "When")
# On the Network page, each subject is in a step, and perhaps in a tab of that.
SECTIONS = {
    "File": ("Streets", None),
    "Places": ("Who leaves", None),
    "Zone": ("Where to", "A zone to clear"),
    "Hazards": ("What can fail", "Hazards, such as"),
    "Roads": ("What can fail", "Roads, one by one"),
}
SECTION_BY_UPLOAD = {"network": "File", "places": "Places", "zone": "Zone", "hazards": "Hazards"}


@contextmanager
def serving(port=0):
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind(("127.0.0.1", port))
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", "from sfncore.cli import main; main()", "app", "--port", str(port), "--no-browser"]
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(command, cwd=folder) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


class Tab:
    def __init__(self, browser, address, beside=None):
        self.page = (
            beside.page.context if beside else browser.new_context(viewport={"width": 1366, "height": 1200})
        ).new_page()
        self.headline = self.page.get_by_test_id("stMain").locator("h2")
        self.page.set_default_timeout(120_000)  # a page may be the first to need a kernel
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(f"{address}/network")
        expect(self.headline).to_contain_text(beside.headline.inner_text() if beside else "Town evacuation")
        self.settle()

    def settle(self):
        self.page.wait_for_timeout(300)
        self.page.wait_for_selector("[data-test-script-state=notRunning]")
        expect(self.page.get_by_test_id("stException")).to_have_count(0)

    def go(self, title, headline):
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
        expect(self.headline).to_contain_text(headline)
        self.settle()

    def open_step(self, title):
        self.settle()
        if self.page.locator(".st-key-show_steps").count():
            self.page.locator(".st-key-show_steps button").click()
            expect(self.page.locator(".st-key-steps")).to_be_visible()
            self.settle()
        button = self.page.locator(f".st-key-step_{STEPS.index(title) + 1} button")
        button.click()
        expect(button).to_have_attribute("kind", "primary")
        self.settle()

    def open_tab(self, name):
        if name in SECTIONS and self.page.url.endswith("/network"):
            step, name = SECTIONS[name]
            self.open_step(step)
        if name:
            self.page.get_by_role("tab", name=name).click()
            self.settle()

    def open_table(self):
        if not self.page.locator(".st-key-network_editor").count():
            self.page.get_by_text("Edit the table").click()
            expect(self.page.locator(".st-key-network_editor .dvn-scroller")).to_be_visible()
            self.settle()

    def button(self, label):
        return self.page.get_by_role("button", name=label).or_(self.page.get_by_role("radio", name=label)).first

    def press(self, label):
        self.button(label).click()
        self.settle()

    def upload(self, path, kind="network"):
        box = self.page.locator(f".st-key-{kind}_upload input[type=file]")
        self.settle()
        if not box.count() and kind in SECTION_BY_UPLOAD:
            self.open_tab(SECTION_BY_UPLOAD[kind])
        box.set_input_files(path)
        expect(self.page.get_by_test_id("stAlertContentSuccess").filter(visible=True)).to_be_visible()
        self.settle()

    def choose(self, key, text):
        box = self.page.locator(f".st-key-{key} input")
        box.click()
        box.fill(text)
        self.page.get_by_role("option", name=text).first.click()
        self.page.keyboard.press("Escape")
        self.settle()

    def view(self):
        return self.page.evaluate(
            "['xaxis', 'yaxis'].map(axis => document.querySelector('.sfn-map').layout[axis].range)"
        )

    def pixel(self, lon, lat):
        x = EARTH_RADIUS * math.radians(lon)
        y = EARTH_RADIUS * math.asinh(math.tan(math.radians(lat)))
        return self.pixel_at(x, y)

    def pixel_at(self, x, y):
        frame = self.page.locator(".sfn-map .nsewdrag").bounding_box()
        (west, east), (south, north) = self.view()
        return (
            frame["x"] + frame["width"] * (x - west) / (east - west),
            frame["y"] + frame["height"] * (north - y) / (north - south),
        )

    def click_map(self, spot):
        self.page.mouse.click(*self.pixel(*spot))
        self.page.wait_for_timeout(400)
        self.settle()

    def lasso(self, *spots):
        self.press("Lasso")
        self.page.mouse.move(*self.pixel(*spots[-1]))
        self.page.mouse.down()
        for spot in spots:
            self.page.mouse.move(*self.pixel(*spot), steps=5)
        self.page.mouse.up()
        self.page.wait_for_timeout(400)
        self.settle()

    def type(self, key, text):
        box = self.page.locator(f".st-key-{key} input")
        box.fill(text)
        box.press("Enter")
        self.settle()

    def edit(self, row, column, text, *, confirm=True, grid="network_editor", x=110):
        """The grid is a canvas, so the cell is reached by keyboard from the first."""
        self.page.bring_to_front()
        if grid == "network_editor":
            self.open_table()
        self.page.locator(f".st-key-{grid} .dvn-scroller").click(position={"x": x, "y": 52})
        selected = self.page.locator(f".st-key-{grid} td[aria-selected=true]")
        expect(selected).to_have_id(re.compile("-0$"))
        self.page.wait_for_timeout(300)
        if self.page.locator(".gdg-input").count():  # a click on the selected cell opens it
            self.page.keyboard.press("Escape")
            expect(self.page.locator(".gdg-input")).to_have_count(0)
        for key in ["ArrowDown"] * row + ["ArrowRight"] * column:
            before = selected.get_attribute("id")
            self.page.keyboard.press(key)
            expect(selected).not_to_have_id(before)
        self.page.keyboard.press("Enter")
        self.page.locator(".gdg-input").fill(text)
        if confirm:
            self.page.keyboard.press("Enter")
            self.settle()

    def download(self, label):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).click()
        started.value.save_as(path := Path(started.value.suggested_filename).resolve())
        return path
