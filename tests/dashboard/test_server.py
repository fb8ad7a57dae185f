"""The server asks nobody for its public address. Each case has a process of its own, in which sockets are mocks."""

import json
import subprocess
import sys

import pytest

from sfncore.examples import HOME

SCRIPT = """
import asyncio, json, sys
from unittest import mock

import uvicorn
from streamlit import net_util
from streamlit.web.server import server_util
from streamlit.web.server.starlette import starlette_server

from sfncore.dashboard import server

lookup = net_util._make_blocking_http_get = mock.Mock(return_value="203.0.113.7")
net_util.get_internal_ip = lambda: "127.0.0.1"
starlette_server._bind_server_socket = lambda address, *_: (mock.Mock(), address)
server._warm_up = mock.Mock()


async def start_and_judge_a_foreign_origin():
    async with server.lifespan(None):
        is_allowed = server_util.is_url_from_allowed_origins("https://elsewhere.example")
    print(json.dumps({"lookups": lookup.call_count, "allowed": is_allowed}))


uvicorn.Server = lambda _: mock.Mock(run=lambda **_: asyncio.run(start_and_judge_a_foreign_origin()))
if sys.argv[1] == "app":
    from sfncore.cli import main
else:
    from streamlit.web.cli import main
main(sys.argv[1:])
"""
PLAIN = ["run", str(HOME / "app.py"), "--server.headless=true"]


@pytest.mark.parametrize(
    ("arguments", "lookups"),
    [
        (["app", "--address", "0.0.0.0", "--no-browser"], 0),
        (PLAIN, 0),
        ([*PLAIN, "--server.address=0.0.0.0", "--browser.serverAddress=sfn.example"], 0),
        ([*PLAIN, "--server.address=0.0.0.0"], 1),  # before app.py is loaded; shows that the mock sees a lookup
    ],
)
def test_lookups_of_the_public_address(arguments, lookups):
    ended = subprocess.run([sys.executable, "-c", SCRIPT, *arguments], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert json.loads(ended.stdout.splitlines()[-1]) == {"lookups": lookups, "allowed": False}
