"""The dashboard: `sfn app`, or `streamlit run app.py`."""

from sfncore.dashboard.server import create_app

app = create_app()
