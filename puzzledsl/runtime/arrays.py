"""The array types that kernels use, hashing, and range checks for arrays read from a file."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from puzzledsl.runtime.jit import subroutine, wide

Points = NDArray[np.uint16]  # a permutation p sends point x to p[x]; "a, then b" is b[a]
Letters = NDArray[np.int16]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Unsigned = NDArray[np.uint32]
Keys = NDArray[np.uint64]
Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]

# To a kernel, each of those has one axis unless it is wrapped in one of these.
_Array = TypeVar("_Array")
Rows = Annotated[_Array, 2]
Layers = Annotated[_Array, 3]


def mix(values: Any, salt: int = 0) -> Keys:
    """Scatter small numbers over 64 bits, one to one and the same on every machine (SplitMix64)."""
    z = np.array(values, np.uint64, ndmin=1) + np.uint64((salt << 40) + 1)
    z = z * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(z ^ (z >> np.uint64(31)), np.uint64)


@lru_cache(maxsize=64)
def place_keys(size: int) -> Keys:
    """A colouring's key is the sum of colour_keys[x] * place_keys[x] over its points. Shared."""
    return mix(np.arange(size), 1)


def colour_keys(colours: Any) -> Keys:
    return mix(colours, 2)


def perm_keys(perms: Points) -> Keys:
    """A key for each permutation along the last axis."""
    size = perms.shape[-1]
    return np.asarray(place_keys(size)[perms] @ colour_keys(np.arange(size)))


def invert(perms: Points) -> Points:
    return np.argsort(perms, axis=-1).astype(np.uint16)


def identity(size: int) -> Points:
    return np.arange(size, dtype=np.uint16)


def offsets(sizes: Sequence[int] | NDArray[Any]) -> Longs:
    """Where each of several runs starts when they are laid end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def random_source(seed: int) -> Keys:
    return mix([seed % (1 << 63)], 3) | np.uint64(1)


@subroutine
def random_below(source: Keys, bound: int) -> int:
    x = source[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    source[0] = x
    return int(wide((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(33)) % bound)


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(what)


def expect(
    array: NDArray[Any], shape: tuple[int, ...], below: int | None = None, least: int = 0
) -> None:
    """Check an array's shape and, given `below`, that kernels may index with its values."""
    require(array.shape == shape, f"a table has shape {array.shape}, not {shape}")
    if below is not None:
        fits = array.size == 0 or (least <= array.min() and array.max() < below)
        require(fits, "a table holds a number out of range")


def expect_runs(starts: NDArray[Any], total: int, least: int = 0) -> None:
    """Check the output of `offsets`, each run having at least so many items."""
    require(starts.ndim == 1 and len(starts) > 0, "an index is empty")
    fits = starts[0] == 0 and starts[-1] == total and 0 <= starts.min() <= starts.max() <= total
    require(fits and np.all(np.diff(starts) >= least), "an index is out of order")


def expect_perms(perms: Points, count: int, size: int) -> None:
    expect(perms, (count, size), size)
    for start in range(0, count, 1024):
        block = perms[start : start + 1024]
        seen = np.zeros(block.shape, np.bool_)
        np.put_along_axis(seen, block, True, axis=1)
        require(seen.all(), "a table holds something that is not a permutation")
