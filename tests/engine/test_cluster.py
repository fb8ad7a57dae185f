"""Against a real Dask cluster on loopback."""

import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster
from oracles import close_to

from sfncore import Control, InputError, load_example, quickest_time_distribution

EXPECTED = 19.44354793732439  # ford21 at demand 200, from the reference cases


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as running:
        yield running


def test_boxes_and_samples_match_threads(cluster):
    network, address = load_example("ford21"), cluster.scheduler_address
    assert quickest_time_distribution(network, 200, scheduler=address).expected == close_to(EXPECTED)
    options = {"method": "sampling", "tolerance": 0.01}
    remote, local = (quickest_time_distribution(network, 200, scheduler=s, **options) for s in (address, None))
    assert remote.probabilities == local.probabilities


def test_a_worker_killed_mid_run_changes_nothing(cluster):
    with Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

    def kill_one(share):
        if share > 0.01 and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    options = {"method": "decomposition", "scheduler": cluster.scheduler_address, "control": Control(kill_one)}
    result = quickest_time_distribution(load_example("ford21"), 200, **options)
    assert not victims
    assert (result.exact, result.expected) == (True, close_to(EXPECTED))


def test_an_absent_scheduler_is_named():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot be reached"):
            quickest_time_distribution(load_example("bridge6"), 3, scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")
