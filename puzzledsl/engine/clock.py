"""The clock for budgets. It stands still while a kernel is compiled or loaded.

That happens once a process, and would otherwise eat the first search's whole budget. It is
perf_counter, since on Windows `monotonic` ticks more slowly than a whole solve may take.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

_state: tuple[float, float | None] = (0.0, None)  # seconds left out so far; when it was stopped


def now() -> float:
    left_out, stopped = _state
    return (time.perf_counter() if stopped is None else stopped) - left_out


@contextmanager
def stopped() -> Iterator[None]:
    """Stop the clock. The caller holds the lock that lets one thread compile at a time."""
    global _state
    left_out, since = _state[0], time.perf_counter()
    _state = (left_out, since)
    try:
        yield
    finally:
        _state = (left_out + time.perf_counter() - since, None)
