"""Workers of a Dask cluster. Tasks and results travel over its connections, so no file system is shared."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import certify
from certify.campaign.executor import ONE_TASK_AT_A_TIME
from certify.errors import InputError
from certify.terminal import note

_SECONDS_TO_CONNECT = 15
_SECONDS_BETWEEN_COUNTS = 2.0


class ClusterPool:
    """A connection to a running scheduler. Workers may join and leave at any time."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: in a clone, pip install '.[cluster]'") from None
        try:
            self._client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from error
        self.crash: type[BaseException] = distributed.KilledWorker
        self._address = address
        self._workers: int | None = None
        self._counted_at = 0.0

    def size(self) -> int:
        if self._workers is None or time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            try:
                workers = len(self._client.nthreads())
            except Exception as error:
                raise self._connection_lost() from error
            if workers == 0 and self._workers != 0:
                note(f"Waiting for workers to join {self._address}")
            self._workers, self._counted_at = workers, time.monotonic()
        return max(1, self._workers)

    def submit(self, function: Callable[[Any], Any], task: Any) -> Future[Any]:
        local: Future[Any] = Future()
        try:
            # In a closure, so that Dask does not search the task for keys and futures.
            remote = self._client.submit(_job(function, task, certify.__version__), pure=False)
        except Exception as error:
            raise self._connection_lost() from error
        remote.add_done_callback(lambda done: self._deliver(done, local))
        return local

    def close(self) -> None:
        self._client.close()

    def _deliver(self, remote: Any, local: Future[Any]) -> None:
        try:
            local.set_result(remote.result())
        except ImportError as error:
            local.set_exception(InputError(f"a Dask worker lacks orbit-certify or a dependency: {error}"))
        except BaseException as error:
            local.set_exception(error if remote.status == "error" else self._connection_lost())
        finally:
            remote.release()

    def _connection_lost(self) -> InputError:
        return InputError(f"the connection to the Dask scheduler at '{self._address}' was lost")


def _job(function: Callable[[Any], Any], task: Any, version: str) -> Callable[[], Any]:
    def orbit_certify() -> Any:  # the name that Dask's dashboard shows
        return run_on_worker(function, task, version)

    return orbit_certify


def run_on_worker(function: Callable[[Any], Any], task: Any, version: str) -> Any:
    """Run one task, provided that the worker has the client's version: the bytes written depend on it."""
    if version != certify.__version__:
        raise InputError(f"a Dask worker has orbit-certify {certify.__version__}, but this is {version}")
    with ONE_TASK_AT_A_TIME:
        return function(task)
