"""Where the bundled files and the user's cache are.

The package may be a folder of sources or of .pyc files, or lie in a zip file or a frozen program.
"""

from __future__ import annotations

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

PACKAGE = Path(__file__).parent

_CHECKSUM_BYTES = 32


def bundled(folder: str) -> Traversable:
    """A folder of the package. In a checkout, `grammars` and `puzzles` are beside it instead."""
    top: Traversable = PACKAGE.parent
    if (archive := _archive()) and archive in PACKAGE.parents:
        import zipfile  # it is slow to import, and seldom needed

        top = zipfile.Path(archive).joinpath(*PACKAGE.parent.relative_to(archive).parts or [""])
    inside = top / PACKAGE.name / folder
    return inside if inside.is_dir() else top / folder


def module_digest(file: str | Path) -> str:
    """Of a module's file, or else of the whole archive that holds the module."""
    return _digest(_archive() or Path(file))


def archive_digest() -> str | None:
    """Of the zip file or the frozen program that holds the modules; None if they are files."""
    archive = _archive()
    return _digest(archive) if archive else None


@cache
def _archive() -> Path | None:
    if os.path.isfile(__file__):
        return None
    return next((path for path in PACKAGE.parents if path.is_file()), Path(sys.executable))


@cache
def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_folder() -> Path:
    """The folder for compiled solvers and kernels. It may be missing or read-only."""
    if chosen := os.environ.get("PUZZLEDSL_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("puzzledsl")


def read_cached(name: str, key: str) -> bytes | None:
    """A file of the cache folder; None if it is missing, damaged, or written under another key."""
    with suppress(OSError):
        data = (cache_folder() / name).read_bytes()
        checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if checksum == _checksum(key, content):
            return content
    return None


def write_cached(name: str, key: str, content: bytes) -> None:
    path = cache_folder() / name
    temporary = path.with_suffix(f".{os.urandom(6).hex()}")
    with suppress(OSError):  # With nowhere to write, every process does the work again.
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(_checksum(key, content) + content)
        os.replace(temporary, path)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
