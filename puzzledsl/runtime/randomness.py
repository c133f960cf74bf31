"""Random numbers for the states that users are given.

A seeded generator has fewer states than a large puzzle, so it can never draw most of them. Without
a seed, every number therefore comes from the system's source of randomness.
"""

from __future__ import annotations

import random
import secrets
from typing import Any

import numpy as np


def numpy_generator(seed: int | None) -> np.random.Generator:
    """Draw from it only by `integers`."""
    return _SystemIntegers(np.random.PCG64()) if seed is None else np.random.default_rng(seed)


def python_generator(seed: int | None) -> random.Random:
    return random.SystemRandom() if seed is None else random.Random(seed)


class _SystemIntegers(np.random.Generator):
    def integers(self, low: Any, high: Any = None, size: Any = None) -> Any:  # type: ignore[override]
        if high is None:
            low, high = 0, low
        spans = np.subtract(high, low)
        spans = spans if size is None else np.broadcast_to(spans, size)
        drawn = [secrets.randbelow(int(span)) for span in np.ravel(spans)]
        return low + np.array(drawn, np.int64).reshape(np.shape(spans))
