"""`sfn app`."""

import runpy
import sys
from typing import Annotated

from typer import Option

from sfncore.examples import HOME


def launch(
    port: Annotated[int | None, Option(min=1, max=65535, help="Default: 8501, or the next free one.")] = None,
    address: Annotated[
        str, Option(help="The interface to listen on. The default admits this machine only.")
    ] = "127.0.0.1",
    browser: Annotated[bool, Option(help="Open a browser.")] = True,
) -> None:
    """Open the dashboard."""
    sys.argv = ["streamlit", "run", str(HOME / "app.py"), f"--server.address={address}"]
    sys.argv += [f"--server.port={port}"] * bool(port) + ["--server.headless=true"] * (not browser)
    runpy.run_module("sfncore.dashboard", run_name="__main__")  # in this process, which has the library loaded already
