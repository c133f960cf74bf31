"""Run one function over many items on any executor, all sharing one large value.

A task carries only the value's digest. The value itself is sent when a worker lacks it.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from puzzledsl.errors import OutOfBudget
from puzzledsl.remote import parcels
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.clock import WALL

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

DESERTED_SECONDS = 15.0  # a cluster is given this long to restart a worker

_TASKS_PER_WORKER = 8  # so that the others stay busy while the oldest task is slow


def spread(
    executor: Executor,
    shared: Shared,
    function: Callable[[Shared, Item], Result],
    items: Iterable[Item],
    budget: Budget | None = None,
) -> Generator[Result, None, None]:
    """Yield `function(shared, item)` in the items' order. Closing cancels what has not started.

    The executor may also be a Dask Client. Unless it runs threads, everything has to pickle.
    Raises OutOfBudget if the budget's time runs out, or if a cluster has lost all its workers.
    """
    remaining = iter(items)
    window: deque[_Task] = deque()
    with ExitStack() as cleanup:
        courier = _Courier(executor, shared, function, cleanup)
        try:
            while True:
                for item in islice(remaining, _TASKS_PER_WORKER * courier.workers - len(window)):
                    window.append(_Task(item, courier.submit(item)))
                if not window:
                    return
                _await_first(window, courier, budget or Budget())
                yield window.popleft().future.result()
        finally:
            for task in window:
                task.future.cancel()


@dataclass
class _Task:
    item: Any
    future: Future[Any]
    misses: int = 0

    def missed(self) -> bool:
        future = self.future
        succeeded = future.done() and not future.cancelled() and future.exception() is None
        return succeeded and future.result() is parcels.Missing


def _await_first(window: deque[_Task], courier: _Courier, budget: Budget) -> None:
    while not window[0].future.done() or window[0].missed():
        running = [task.future for task in window if not task.future.done()]
        if missed := [task for task in window if task.missed()]:
            for task in missed:
                task.misses += 1
                task.future = courier.submit(task.item, task.misses)
        elif window[0].future in running:
            courier.check()
            budget.check("waiting for the workers")
            futures.wait(running, timeout=0.25, return_when=futures.FIRST_COMPLETED)


class _Courier:
    """Submits tasks, and gets the shared value to the workers by the best way the executor has."""

    def __init__(
        self, executor: Any, shared: Any, function: Callable[[Any, Any], Any], cleanup: ExitStack
    ) -> None:
        self._client = None
        if "distributed" in sys.modules:  # otherwise this cannot be one of its executors
            from puzzledsl.remote import cluster

            executor, self._client = cluster.unwrap(executor)
        self.workers: int = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        if self._client:
            self.workers = max(self.workers, sum(self._client.nthreads().values()))
        self._executor: Executor = executor
        self._shared, self._function, self._cleanup = shared, function, cleanup
        self._local = isinstance(executor, futures.ThreadPoolExecutor)
        self._payload = b"" if self._local else pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
        self._digest = hashlib.sha256(self._payload).hexdigest()
        self._file: Path | None = None
        self._broadcast = False
        self._counted = self._manned = WALL.now()  # when workers were last counted, and last seen

    def submit(self, item: Any, misses: int = 0) -> Future[Any]:
        if self._local:
            return self._executor.submit(self._function, self._shared, item)
        parcel = self._parcel(misses) if misses else self._file
        call = parcels.Call(self._function, item, self._digest, parcel)
        return self._executor.submit(parcels.work, call)

    def check(self) -> None:
        """Dask leaves some futures pending for ever once its scheduler has gone."""
        if self._client and self._client.status != "running":
            raise futures.BrokenExecutor("the connection to the Dask scheduler is lost")
        if self._client is None or WALL.now() < self._counted + 1:
            return
        self._counted = WALL.now()
        if self._client.nthreads():
            self._manned = self._counted
        elif self._counted > self._manned + DESERTED_SECONDS:
            raise OutOfBudget(f"the cluster has had no workers for {DESERTED_SECONDS:.0f} seconds")

    def _parcel(self, misses: int) -> parcels.Parcel:
        if self._client and misses == 1:
            if not self._broadcast:
                from puzzledsl.remote import cluster

                self._cleanup.enter_context(
                    cluster.broadcast(self._client, self._digest, self._payload)
                )
                self._broadcast = True
            return None
        if self._file is None and isinstance(self._executor, futures.ProcessPoolExecutor):
            try:  # its workers share our disk, so each can fetch the value for itself, once
                folder = self._cleanup.enter_context(tempfile.TemporaryDirectory())
                Path(folder, "shared").write_bytes(self._payload)
                self._file = Path(folder, "shared")
            except OSError:
                return self._payload
        return self._file or self._payload
