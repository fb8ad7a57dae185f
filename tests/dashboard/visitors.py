"""Act as a visitor to the dashboard, through Streamlit's AppTest."""

import time

from streamlit.testing.v1 import AppTest

from sfncore.dashboard.inputs import step_panels
from sfncore.dashboard.inputs.steps import OPEN_STEP
from sfncore.dashboard.server import SHELL
from sfncore.dashboard.state import progress
from sfncore.dashboard.state.visitors import store
from sfncore.dashboard.widgets import JOINER, page_path
from sfncore.examples import HOME

PAGES = sorted(path.stem for path in (HOME / "pages").glob("*.py"))
ROAD = b"id,from,to,time,capacities,probabilities\nroad,s,t,3,0 2 5,0.02 0.08 0.9\n"
SECONDS_UNTIL_HUNG = 1_800  # far more than a busy machine takes to compile the kernels

# On the Network page, each subject is in a step, and perhaps in a tab of that.
SECTIONS = {
    "File": (progress.STREETS, {}),
    "Places": (progress.WHO_LEAVES, {}),
    "Shelters": (progress.WHERE_TO, {"where_tab": step_panels.SHELTERS_TAB}),
    "Zone": (progress.WHERE_TO, {"where_tab": step_panels.ZONE_TAB}),
    "Hazards": (progress.WHAT_CAN_FAIL, {"failure_tab": step_panels.HAZARDS_TAB}),
    "Roads": (progress.WHAT_CAN_FAIL, {"failure_tab": step_panels.ROADS_TAB}),
    "When": (progress.WHEN, {}),
}


class Visitor:
    """A visitor has an `app` and a workspace, `work`. Each action waits for the page's jobs, and fails if it raises.

    An action on the Network page may name a `tab`, which is one of the `SECTIONS`, to open that first.
    """

    def __init__(self):
        self._section = None
        self._open_tabs = {}  # AppTest forgets them
        self.app = AppTest.from_file(SHELL, default_timeout=SECONDS_UNTIL_HUNG)
        self._run_until_finished()
        self.work = store().get(self.app.session_state.visitor)

    def visit(self, page, tab="File"):
        """Open a page, and return the app."""
        step, self._open_tabs = SECTIONS[tab]
        if tab != "File" or OPEN_STEP in self.app.session_state:  # a simple network has no steps until asked
            self.app.session_state[OPEN_STEP] = (self.work.network.name, step)
        self.app.switch_page(str(page_path(page)))
        self._run_until_finished()
        return self.app

    def open_section(self, title):
        """Open the tab of this `title` on the page Quickest time, and keep it open."""
        self._section = title
        return self.visit("quickest")

    def upload(self, name, data, page="network", index=0, tab="File"):
        """Give a file to the upload box with this `index` on a page. A section of the Network page has only one."""
        boxes = self.visit(page, tab).file_uploader
        boxes[0 if page == "network" else index].upload(name, data)
        self._run_until_finished()

    def set(self, kind, key, value):
        """Set the widget of this `kind`, such as "selectbox", and this `key`."""
        widgets = getattr(self.app, kind)
        widgets(key).set_value(value)
        self._run_until_finished()

    def click(self, label, tab=None):
        """Click the first button whose label begins so."""
        if tab:
            self.visit("network", tab)
        next(button for button in self.app.button if button.label.startswith(label)).click()
        self._run_until_finished()

    def report(self):
        """Open the page Report, and return the HTML of the report's body."""
        (frame,) = self.visit("report").get("iframe")
        return frame.proto.srcdoc.partition("<body>")[2]

    def text(self, kind="header"):
        """Return the text of all elements of a `kind`, without what escapes it from Markdown."""
        markdown = " ".join(str(element.value) for element in getattr(self.app, kind))
        return markdown.replace("\\", "").replace(JOINER, "")

    def _run_until_finished(self):
        """Run the page again for as long as it shows a job under way, as a browser would."""
        began = time.monotonic()
        self._run()
        while any(button.label == "Stop" for button in self.app.button):
            assert time.monotonic() - began < SECONDS_UNTIL_HUNG
            time.sleep(0.2)
            self._run()

    def _run(self):
        for key, title in self._open_tabs.items():
            self.app.session_state[key] = title
        if self._section:
            self.app.session_state["quickest_tab"] = self._section
        assert not self.app.run().exception
