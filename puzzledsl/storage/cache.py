"""Compiled solvers, kept in the user's cache folder under a digest of what they were made from.

There are no locks. Two compiles of one key both build, and each renames a whole file into place.
"""

from __future__ import annotations

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from puzzledsl import resources
from puzzledsl.errors import PuzzleError
from puzzledsl.storage import atomic, container
from puzzledsl.storage.release import code_digest, package_version

T = TypeVar("T")

MAX_BYTES = 4 << 30

_ABANDONED_AFTER = 24 * 3600  # seconds; by then the writer of an unfinished file has been killed


def fetch(
    key_value: object, root_type: type[T], build: Callable[[], T], check: Callable[[T], None]
) -> T:
    """The value stored under the key. If it is missing or damaged, build it and try to store it."""
    path = _path_of(key_value)
    with suppress(PuzzleError):
        value = container.load(path, root_type)
        check(value)
        with suppress(OSError):
            os.utime(path)  # eviction goes by this time
        return value
    value = build()
    with suppress(OSError, PuzzleError):  # a read-only or full folder only costs the next run time
        path.parent.mkdir(parents=True, exist_ok=True)
        container.save(path, value)
        _evict(keep=path)
    return value


def _path_of(key_value: object) -> Path:
    digest = hashlib.sha256(
        f"{container.FORMAT_VERSION} {package_version()} {code_digest()} ".encode()
    )
    for chunk in container.chunks(key_value):
        digest.update(chunk)
    return resources.cache_folder() / "solvers" / f"{digest.hexdigest()[:32]}.solver"


def _evict(keep: Path) -> None:
    entries = []
    for path in keep.parent.iterdir():
        with suppress(OSError):  # another process may be evicting too
            status = path.stat()
            age = time.time() - status.st_mtime
            if path.suffix == ".solver":
                entries.append((path != keep, age, status.st_size, path))
            elif path.suffix == atomic.UNFINISHED_SUFFIX and age > _ABANDONED_AFTER:
                path.unlink()
    total = 0
    for evictable, _, size, path in sorted(entries):
        total += size
        if evictable and total > MAX_BYTES:
            with suppress(OSError):
                path.unlink()
