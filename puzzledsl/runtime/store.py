"""Kernels' machine code in the cache folder, each under a digest of all that it was made from."""

from __future__ import annotations

import functools
import hashlib
import re
import sys
from collections.abc import Iterator
from inspect import isfunction, ismodule
from pathlib import Path
from typing import Any

from puzzledsl.resources import cache_folder, module_digest, read_cached, write_cached
from puzzledsl.runtime import machine
from puzzledsl.runtime.subroutines import Subroutine, methods_of

# A job is a kernel together with the class of its problem, if it takes one.
Job = tuple[Subroutine, type | None]

_ALWAYS_USED = (
    "arrays",
    "entry",
    "indexing",
    "jit",
    "layout",
    "machine",
    "subroutines",
    "toolchain",
)


def has(symbol: str) -> bool:
    return (cache_folder() / _name(symbol)).exists()


def read(symbol: str) -> bytes | None:
    """A missing or damaged file costs a compile, never an error."""
    return read_cached(_name(symbol), symbol)


def write(symbol: str, code: bytes) -> None:
    write_cached(_name(symbol), symbol, code)


def _name(symbol: str) -> str:
    return f"kernels/{symbol}.o"


@functools.cache
def symbol_of(job: Job) -> str:
    kernel, problem = job
    seen: set[Any] = set()
    parts = {module_digest(Path(__file__).with_stem(name)) for name in _ALWAYS_USED}
    parts.update(_ingredients(kernel, seen), _ingredients(problem, seen))
    name = f"{problem.__name__ if problem else ''}_{kernel.function.__name__}".strip("_")
    digest = hashlib.sha256("\0".join([machine.description(), *sorted(parts)]).encode())
    return f"{name}_{digest.hexdigest()[:20]}"


def _ingredients(part: Any, seen: set[Any]) -> Iterator[str]:
    """The files and constants that a function or NamedTuple brings in. All are baked in."""
    part = part.function if isinstance(part, Subroutine) else part
    if not (isfunction(part) or hasattr(part, "_fields")) or part in seen:
        return
    seen.add(part)
    scope = vars(sys.modules[part.__module__])
    yield module_digest(scope["__file__"])
    names = re.findall(r"\w+", str(list(part.__annotations__.values())))
    if isfunction(part):
        names += part.__code__.co_names
    else:
        for method in methods_of(part).values():
            yield from _ingredients(method, seen)
    modules = (scope[name] for name in names if ismodule(scope.get(name)))
    scopes = [scope, *(vars(module) for module in modules if module.__name__ != "numpy")]
    for name, value in ((n, each[n]) for each in scopes for n in names if n in each):
        if isinstance(value, int | float) or type(value).__module__ == "numpy":
            yield f"{name} = {value!r}"
        else:
            yield from _ingredients(value, seen)
