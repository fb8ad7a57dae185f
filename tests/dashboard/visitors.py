"""A visitor to the dashboard, through Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest

from sfncore.dashboard.server import SHELL
from sfncore.dashboard.state.visitors import store
from sfncore.dashboard.widgets import JOINER, page_path
from sfncore.examples import HOME

PAGES = sorted(path.stem for path in (HOME / "pages").glob("*.py"))
ROAD = b"id,from,to,time,capacities,probabilities\nroad,s,t,3,0 2 5,0.02 0.08 0.9\n"


class Visitor:
    def __init__(self):
        self.app = AppTest.from_file(SHELL, default_timeout=120).run()
        self.work = store().get(self.app.session_state.visitor)

    def visit(self, page, tab="File"):
        self.app.session_state["network_tab"] = tab
        assert not self.app.switch_page(str(page_path(page))).run().exception
        return self.app

    def upload(self, name, data, page="network", index=0, tab="File"):
        self.visit(page, tab).file_uploader[index].upload(name, data)
        self.app.session_state["network_tab"] = tab
        assert not self.app.run().exception

    def set(self, kind, key, value):
        assert not getattr(self.app, kind)(key).set_value(value).run().exception

    def click(self, label, tab="File"):
        self.app.session_state["network_tab"] = tab
        assert not next(b for b in self.app.button if b.label.startswith(label)).click().run().exception

    def text(self, kind="header"):
        return " ".join(str(element.value) for element in getattr(self.app, kind)).replace("\\", "").replace(JOINER, "")
