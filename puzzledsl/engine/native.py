"""All that touches numba itself: compiling, its disk cache, and some machine instructions."""

from __future__ import annotations

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import caching, cgutils, event, registry, types
from numba.extending import intrinsic

from puzzledsl.engine.budget import Progress
from puzzledsl.resources import cache_folder


class _TolerantCache(caching.FunctionCache):  # type: ignore[misc]
    """A damaged or unwritable cache costs a compile, never an error."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, data)


@functools.cache
def machine() -> str:
    """What the code is compiled for and by. One home folder may serve several machines."""
    config = numba.config
    features = ""
    with contextlib.suppress(RuntimeError):  # not every system tells them
        features = binding.get_host_cpu_features().flatten()
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), features
    settings = config.CPU_NAME, config.CPU_FEATURES, config.BOUNDSCHECK, int(config.OPT)
    return repr((processor, settings, numba.__version__, binding.llvm_version_info))


@contextlib.contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    previous = {name: getattr(numba.config, name) for name in settings}
    vars(numba.config).update(settings)
    try:
        yield
    finally:
        vars(numba.config).update(previous)


def compiling() -> contextlib.AbstractContextManager[None]:
    """Kernels count on machine arithmetic, so NUMBA_DISABLE_JIT cannot apply to them."""
    return _configured(DISABLE_JIT=False)


def dispatcher(function: Callable[..., Any], ingredients: Callable[[], set[str]]) -> Any:
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    with compiling():
        compiled = numba.njit(**options)(function)
    with contextlib.suppress(OSError, RuntimeError):  # nowhere to write: compile in every process
        parts = [machine(), Path(__file__).read_text(encoding="utf-8"), *sorted(ingredients())]
        digest = hashlib.sha256("\0".join(parts).encode()).hexdigest()
        folder = cache_folder() / "kernels" / digest[:16]
        folder.mkdir(parents=True, exist_ok=True)
        with _configured(CACHE_DIR=str(folder)):
            compiled._cache = _TolerantCache(function)
    return compiled


def prepare(compiled: Any, arguments: tuple[Any, ...], progress: Progress | None) -> None:
    """Load or compile the kernel for these arguments."""

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if progress:
                progress("compiling kernels for this machine (only the first time)", None)

        def on_end(self, _: Any) -> None:
            """Only the start is worth telling."""

    with compiling(), event.install_listener("numba:compile", Announcer()):
        compiled.compile(tuple(numba.typeof(argument) for argument in arguments))


def type_of(compiled: Any) -> Any:
    if isinstance(compiled, registry.CPUDispatcher):
        return types.Dispatcher(compiled)
    return registry.cpu_target.typing_context.resolve_value_type(compiled)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(array.data, [index])


def _wide(_: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], signature.args[0], types.int64)

    return types.int64(number), generate


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        call = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = _address(context, builder, signature, arguments)
        read, keep_close, data = word(0), word(3), word(1)
        builder.call(call, [builder.bitcast(address, cgutils.voidptr_t), read, keep_close, data])

    return types.void(array, index), generate


def _atomic_or(_: Any, array: Any, index: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = context.cast(builder, arguments[2], bits, array.dtype)
        address = _address(context, builder, signature, arguments)
        builder.atomic_rmw("or", address, value, "monotonic")

    return types.void(array, index, bits), generate


wide = intrinsic(_wide)
prefetch = intrinsic(_prefetch)
atomic_or = intrinsic(_atomic_or)
