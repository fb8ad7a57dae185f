"""Workers on a Dask cluster. If its scheduler is lost, the work goes on in threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from sfncore.engine.jit import DIGEST, Ints
from sfncore.engine.workers.pool import Task, Workers, unset_flag
from sfncore.model.errors import listed, quoted, refuse

CONNECTING, CLOSING = 5, 0.5  # seconds


def _identity(shared: object) -> object:
    return shared


def _run(function: Callable[..., Any], shared: object, *arguments: Any) -> Any:
    return function(shared, unset_flag(), *arguments)


class _Cluster(Workers):
    def __init__(self, client: Any, address: str, count: int | None, threads: int) -> None:
        super().__init__(count)
        self.slots = count or threads
        self._client, self._address, self._executor = client, address, client.get_executor(pure=False)
        self._comm = client.scheduler_comm
        self._sent: dict[int, tuple[object, Any]] = {}
        self._remote: set[Future[Any]] = set()
        self._is_gone = False

    def _submit(self, task: Task, shared: object, halt: Ints) -> "Future[Any]":
        if not self._check_gone():
            try:
                if id(shared) not in self._sent:
                    # Submitted, not scattered: the scheduler can then rebuild it when the worker that held it dies.
                    self._sent[id(shared)] = shared, self._client.submit(_identity, shared, pure=False)
                future: Future[Any] = self._executor.submit(
                    _run, task.function, self._sent[id(shared)][1], *task.arguments
                )
            except Exception:  # Dask raises many kinds once its connection is gone
                if not self._check_gone():
                    raise
            else:
                self._remote.add(future)
                return future
        return super()._submit(task, shared, halt)

    def _check_gone(self, failure: BaseException | None = None) -> bool:
        is_cut = (
            self._client.status != "running" or self._client.scheduler_comm is not self._comm or self._comm.closed()
        )
        if not self._is_gone and (is_cut or isinstance(failure, OSError | CancelledError)):
            self._is_gone = True
            self.warnings.append(f"The Dask scheduler at {quoted(self._address)} was lost, so the run went on locally.")
        return self._is_gone

    def _is_lost(self, future: "Future[Any]") -> bool:
        if future not in self._remote:
            return False
        if not future.done():
            return self._check_gone()
        self._remote.remove(future)
        failure = CancelledError() if future.cancelled() else future.exception()
        return failure is not None and self._check_gone(failure)


def _check_versions(client: Any, address: str) -> None:
    def installed() -> str:  # nested, so that it travels as code to machines that lack this package
        try:
            from sfncore.engine.jit import DIGEST
        except ImportError as error:
            return "lacks sfncore" if error.name == "sfncore" else "has another version of sfncore"
        return DIGEST

    found = {f"scheduler {address}": client.run_on_scheduler(installed)}
    found |= {f"worker {name}": digest for name, digest in client.run(installed).items()}
    for fault in sorted(set(found.values()) - {DIGEST}):
        cause = fault if fault.endswith("sfncore") else "has another version of sfncore"
        names = listed((name for name, own in found.items() if own == fault), 3)
        refuse(f"The Dask {names} {cause}.", "Install the same version everywhere, and restart them.")


@contextmanager
def cluster(address: str, count: int | None, warm_up: Callable[[], None]) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        refuse("A scheduler needs Dask, which is not installed.", 'Install the extra: pip install ".[dask]".')
    try:
        client = Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        refuse(f"The Dask scheduler at {quoted(address)} cannot be reached: {error}.", "Check that it is running.")
    try:
        if not (threads := sum(client.nthreads().values())):
            refuse(f"The Dask cluster at {quoted(address)} has no workers.", "Start one with: dask worker ADDRESS.")
        _check_versions(client, address)
        client.run(warm_up, on_error="ignore")
        workers = _Cluster(client, address, count, threads)
        try:
            yield workers
        finally:
            workers.close()
    finally:
        with suppress(Exception):  # a scheduler that is gone cannot be taken leave of
            client.close(timeout=CLOSING)
