"""How much time, memory and how many cores a piece of work may use."""

from __future__ import annotations

import math
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from puzzledsl.engine import clock
from puzzledsl.errors import OutOfBudget, PuzzleError

if TYPE_CHECKING:
    from concurrent.futures import Executor

Progress = Callable[[str, float | None], None]  # what is being done, and the share finished

DEFAULT_MEMORY = 2 << 30
MAX_THREADS = 256

_SIZE = re.compile(r"([0-9]+\.?[0-9]*)\s*([KMGT]?)(?:I?B)?")
_unwanted: ContextVar[threading.Event | None] = ContextVar("unwanted", default=None)


class Abandoned(Exception):
    """Nobody waits for the result any more."""


@contextmanager
def abandoned_on(event: threading.Event) -> Iterator[None]:
    """Once the event is set, work begun in this context stops at its next look at a budget."""
    token = _unwanted.set(event)
    try:
        yield
    finally:
        _unwanted.reset(token)


@dataclass(frozen=True)
class Budget:
    deadline: float = math.inf  # on engine.clock
    memory: int = DEFAULT_MEMORY  # bytes, for tables and searches
    threads: int = 1
    seed: int = 0
    progress: Progress | None = None
    executor: Executor | None = None  # for the subtrees of an exhaustive search

    @classmethod
    def of(
        cls,
        seconds: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        seed: int | None = None,
        progress: Progress | None = None,
    ) -> Budget:
        """Check a user's options and start the clock."""
        if seconds is not None and not seconds >= 0:
            raise PuzzleError(f"the time is a number of seconds, 0 or more, not {seconds}")
        if threads is not None and not 1 <= threads <= MAX_THREADS:
            raise PuzzleError(f"the number of threads is from 1 to {MAX_THREADS}, not {threads}")
        if seed is not None and seed < 0:
            raise PuzzleError(f"the seed is a whole number, 0 or more, not {seed}")
        deadline = math.inf if seconds is None else clock.now() + seconds
        size = DEFAULT_MEMORY if memory is None else read_size(memory)
        return cls(deadline, size, threads or _cores(), seed or 0, progress)

    def left(self) -> float:
        return self.deadline - clock.now()

    def spent(self) -> bool:
        if (unwanted := _unwanted.get()) and unwanted.is_set():
            raise Abandoned
        return clock.now() >= self.deadline

    def share(self, fraction: float, at_most: float = math.inf) -> Budget:
        """The same budget with a fraction of the time left, and at most so many seconds."""
        seconds = min(max(self.left(), 0.0) * fraction, at_most)
        return replace(self, deadline=clock.now() + seconds)

    def untimed(self) -> Budget:
        return replace(self, deadline=math.inf)

    def check(self, doing: str) -> None:
        if self.spent():
            raise OutOfBudget(f"the time ran out while {doing}")

    def reserve(self, size: float, what: str) -> None:
        if size > self.memory:
            raise OutOfBudget(
                f"{what} needs {write_size(size)}, but the memory is {write_size(self.memory)}"
            )

    def report(self, doing: str, done: float | None = None) -> None:
        if self.progress:
            self.progress(doing, done)


def read_size(size: int | str) -> int:
    """Read 2G, 512M or a number of bytes."""
    found = _SIZE.fullmatch(str(size).strip().upper())
    if not found:
        raise PuzzleError(f"the memory is a size such as 2G or 512M, not '{size}'")
    amount = int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " "))
    if amount < 1 << 20:
        raise PuzzleError(f"the memory must be at least 1M, not '{size}'; add a unit, as in 2G")
    return amount


def write_size(size: float) -> str:
    for unit in ("bytes", "KB", "MB", "GB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1024
    return f"{size:.3g} TB"


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_THREADS)
    return min(os.cpu_count() or 1, MAX_THREADS)
