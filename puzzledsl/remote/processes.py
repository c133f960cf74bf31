"""Run one function over many items in processes on this machine, for work that is mostly Python.

An executor would serve worse. Here a worker is given one item at a time, so that a slow item holds
back no other and a worker's death costs only its item, and results are passed on as they come.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from puzzledsl.runtime import workers
from puzzledsl.runtime.budget import Progress

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

# A fork starts at once, with all modules loaded. The system libraries of macOS do not survive one.
START_METHOD = "spawn" if sys.platform in ("win32", "darwin") else "fork"
# So many results may wait for that of an earlier, slow item. Then the other workers pause.
MOST_WAITING = 5000
# A worker looks for garbage after so many new objects. Python's 700 costs a twentieth of the time.
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


class _Message(Enum):
    """What a worker tells its parent."""

    RESULT = auto()
    LAST_RESULTS = auto()
    CRASHED = auto()
    ORDER_KERNELS = auto()
    AWAIT_KERNEL = auto()


@dataclass
class _Task:
    item: Any
    results: deque[Any] = field(default_factory=deque)
    is_finished: bool = False


def in_processes(
    shared: Shared,
    function: Callable[[Shared, Item], Iterable[Result]],
    items: Iterable[Item],
    *,
    processes: int,
    if_lost: Callable[[Item], Result],
    progress: Progress | None = None,
) -> Generator[Result, None, None]:
    """Yield all that `function(shared, item)` yields, in the items' order.

    A generator's results come one by one, and a list in a single message, which is quicker.
    `if_lost` gives the last result for an item whose worker has died. Everything has to pickle.
    Where the system allows no further process, the work is done in this one.
    """
    remaining = iter(items)
    crew = _Crew(shared, function, if_lost, progress)
    try:
        while crew.hire(processes):
            crew.hand_out(remaining)
            yield from crew.results_in_turn()
            if crew.is_busy:
                crew.listen()
            elif crew.has_handed_out_all:
                return
        yield from crew.results_in_turn()
    finally:
        crew.dismiss()
    for item in remaining:
        yield from function(shared, item)


class _Crew:
    """The workers, and the tasks whose results have not all been passed on."""

    def __init__(
        self,
        shared: Any,
        function: Callable[[Any, Any], Iterable[Any]],
        if_lost: Callable[[Any], Any],
        progress: Progress | None,
    ) -> None:
        self._shared, self._function = shared, function
        self._if_lost, self._progress = if_lost, progress
        self._processes: dict[Connection, multiprocessing.Process] = {}
        self._running: dict[Connection, _Task] = {}
        self._tasks: deque[_Task] = deque()
        self._waiting = 0  # This counts the results in all tasks.
        self._may_hire = not multiprocessing.current_process().daemon  # It may have no children.
        self.has_handed_out_all = False

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def hire(self, wanted: int) -> bool:
        """Start the workers that are missing, and tell whether there is any."""
        context: Any = multiprocessing.get_context(START_METHOD)
        while self._may_hire and len(self._processes) < wanted:
            try:
                ours, theirs = context.Pipe()
                with theirs:
                    arguments = theirs, self._shared, self._function
                    process = context.Process(target=_serve, args=arguments, daemon=True)
                    process.start()
                self._processes[ours] = process
            except OSError:
                self._may_hire = False
        return bool(self._processes)

    def hand_out(self, items: Iterator[Any]) -> None:
        for connection in self._processes:
            if connection in self._running or self._waiting >= MOST_WAITING:
                continue
            try:
                task = _Task(next(items))
            except StopIteration:
                self.has_handed_out_all = True
                return
            self._running[connection] = task
            self._tasks.append(task)
            _send(connection, task.item)

    def results_in_turn(self) -> Iterator[Any]:
        while self._tasks:
            oldest = self._tasks[0]
            while oldest.results:
                self._waiting -= 1
                yield oldest.results.popleft()
            if not oldest.is_finished:
                return
            self._tasks.popleft()

    def listen(self) -> None:
        """Wait for a message. Once too many results wait, only the oldest task may add any."""
        is_full = self._waiting >= MOST_WAITING
        heard = [
            connection
            for connection, task in self._running.items()
            if not is_full or task is self._tasks[0]
        ]
        for connection in set(wait(heard)).intersection(heard):
            self._receive(connection)

    def dismiss(self) -> None:
        for connection in list(self._processes):
            self._dismiss(connection)

    def _receive(self, connection: Any) -> None:
        try:
            kind, content = connection.recv()
        except (EOFError, OSError):
            self._dismiss(connection)
            kind, content = _Message.LAST_RESULTS, [self._if_lost(self._running[connection].item)]
        match kind:
            case _Message.RESULT:
                self._add(connection, [content])
            case _Message.LAST_RESULTS:
                self._add(connection, content)
                self._running.pop(connection).is_finished = True
            case _Message.CRASHED:
                raise RuntimeError(f"a worker process has failed:\n{content}")
            case _Message.ORDER_KERNELS:
                workers.pool.submit(content)
            case _Message.AWAIT_KERNEL:
                _send(connection, workers.pool.result(content, self._progress))

    def _add(self, connection: Connection, results: list[Any]) -> None:
        self._running[connection].results += results
        self._waiting += len(results)

    def _dismiss(self, connection: Connection) -> None:
        process = self._processes.pop(connection)
        process.kill()
        process.join()
        connection.close()


def _send(connection: Connection, value: object) -> None:
    with suppress(OSError):  # A dead worker is noticed when its answer is awaited.
        connection.send(value)


class _ParentsCompilers(workers.Pool):
    """Leaves the compiling of kernels to the parent, so that each is compiled only once."""

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection

    def submit(self, requests: list[str]) -> None:
        self._connection.send((_Message.ORDER_KERNELS, requests))

    def result(self, request: str, progress: Progress | None) -> bytes:
        self._connection.send((_Message.AWAIT_KERNEL, request))
        return bytes(self._connection.recv())


def _serve(
    connection: Connection, shared: Any, function: Callable[[Any, Any], Iterable[Any]]
) -> None:
    """A worker's whole life, which ends when its parent kills it or is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent.
    with suppress(RuntimeError):  # The system may allow no further thread.
        threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    workers.pool = _ParentsCompilers(connection)
    try:
        while True:
            results = function(shared, connection.recv())
            if not isinstance(results, list):
                for result in results:
                    connection.send((_Message.RESULT, result))
                results = []
            connection.send((_Message.LAST_RESULTS, results))
    except Exception:
        _send(connection, (_Message.CRASHED, traceback.format_exc()))
    os._exit(1)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
