"""What runs in the processes of a Dask cluster on loopback. Each sends its address when it is ready."""

import asyncio
import os
import signal
import sys

from distributed import Scheduler, Worker, WorkerPlugin

import sfncore
from sfncore.engine import jit
from sfncore.engine.workers import cluster

LOOPBACK = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}

sfncore.quickest_time_distribution(sfncore.load_example("bridge6"), 3)  # loads the kernels, once for all forks


class KillsAfterSomeSlices(WorkerPlugin):
    def __init__(self, victim):
        self.victim, self.left = victim, 4

    def transition(self, key, start, finish, **_):
        self.left -= finish == "memory"
        if (finish, self.left) == ("memory", 0):
            os.kill(self.victim, signal.SIGKILL)


async def serve(pipe, make):
    async with make() as server:
        pipe.send(server.address)
        await server.finished()


def schedule(pipe):
    asyncio.run(serve(pipe, lambda: Scheduler(**LOOPBACK)))


def join(pipe, address, fault):
    plugins = []
    match fault:
        case "lacks":
            for name in [name for name in sys.modules if name.partition(".")[0] == "sfncore"]:
                del sys.modules[name]
            sys.meta_path.insert(0, WithoutSfncore)
        case "differs":
            jit.DIGEST = cluster.DIGEST = "another"
        case ("kills", victim):
            plugins.append(KillsAfterSomeSlices(victim))
    asyncio.run(serve(pipe, lambda: Worker(address, nthreads=1, plugins=plugins, **LOOPBACK)))


class WithoutSfncore:
    @staticmethod
    def find_spec(name, *_):
        if name == "sfncore":
            raise ModuleNotFoundError("No module named 'sfncore'", name=name)
