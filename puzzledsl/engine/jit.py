"""`@kernel`: a function that numba compiles on its first call, so that importing costs nothing.

Kernels release the GIL, allocate nothing, and return every few milliseconds, because Ctrl-C and
deadlines are only seen in Python. Hashes are uint64 throughout: mixed with a signed integer,
numba would make them floats.
"""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import ismodule
from pathlib import Path
from typing import Any, TypeVar, cast

from puzzledsl.engine import clock
from puzzledsl.engine.budget import Progress

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = threading.RLock()
_listener: ContextVar[Progress | None] = ContextVar("listener", default=None)


class Kernel:
    def __init__(self, function: Callable[..., Any], native: str | None = None) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self._native = native
        self._ready: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._ready is None:
            with _lock, clock.stopped():
                from puzzledsl.engine import native

                native.prepare(self.compiled, arguments, _listener.get())
                self._ready = self.compiled
        return self._ready(*arguments)

    @functools.cached_property
    def compiled(self) -> Any:
        from puzzledsl.engine import native

        if self._native:
            return getattr(native, self._native)
        return native.dispatcher(self.function, self.ingredients)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        from puzzledsl.engine import native

        return native.type_of(self.compiled)

    def ingredients(self) -> set[str]:
        """All that its machine code depends on: files' text, and the constants that it reads.

        numba bakes global constants and callees in, and notices no change to those from elsewhere.
        """
        code, scope = self.function.__code__, self.function.__globals__
        scopes = [scope] + [vars(scope[n]) for n in code.co_names if ismodule(scope.get(n))]
        found = {_text_of(code.co_filename)}
        for name, value in ((n, s[n]) for s in scopes for n in code.co_names if n in s):
            if isinstance(value, Kernel):
                found |= value.ingredients()
            elif not (callable(value) or ismodule(value)):
                found.add(f"{name} = {value.tolist() if hasattr(value, 'tolist') else value!r}")
        return found


@functools.cache
def _text_of(file: str) -> str:
    return Path(file).read_text(encoding="utf-8")


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function))


def _intrinsic(function: Function) -> Function:
    return cast(Function, Kernel(function, native=function.__name__))


@_intrinsic
def wide(number: Any) -> int:
    """A signed 64-bit integer, so that a kernel is not compiled again for each kind of number."""
    return int(number)


@_intrinsic
def prefetch(array: Any, index: Any) -> None:
    """In a kernel: start to load array[index] into the cache."""


@_intrinsic
def atomic_or(array: Any, index: Any, bits: Any) -> None:
    """In a kernel: array[index] |= bits, without losing another thread's write."""


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    """Tell `progress` whenever a kernel has to be compiled."""
    token = _listener.set(progress)
    try:
        yield
    finally:
        _listener.reset(token)
