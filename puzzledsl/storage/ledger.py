"""The finished parts of a long job, as a file of JSON lines to which each is added as it ends."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, Generic, TypeVar

from puzzledsl.errors import PuzzleError

Part = TypeVar("Part")


@contextmanager
def resumed(path: str, mode: str) -> Iterator[IO[bytes]]:
    """Open the file of a job that can be resumed. A fault in its use becomes a PuzzleError."""
    try:
        with open(path, mode) as file:
            yield file
    except OSError as error:
        raise PuzzleError(f"cannot resume in {path}: {error.strerror or error}") from None


class Ledger(Generic[Part]):
    """The file is made if it is missing, and not changed unless it is of the same job."""

    def __init__(self, path: str | os.PathLike[str], job: str, read: Callable[[Any], Part]) -> None:
        """`job` is a digest of the work. `read` raises ValueError for a line that is no part."""
        self._path, self._job, self.parts = os.fspath(path), job, list[Part]()
        with resumed(self._path, "a+b") as file:
            file.seek(0)
            *lines, cut = file.read().split(b"\n")
            for number, line in enumerate(lines, 1):
                try:
                    record = json.loads(line)
                    if record.pop("job") != job:
                        raise ValueError
                    self.parts.append(read(record))
                except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
                    raise self._foreign(number) from None
            opening = self._line({})[:-2]
            if not opening.startswith(cut[: len(opening)]):
                raise self._foreign(len(lines) + 1)
            file.truncate(file.tell() - len(cut))

    def add(self, record: dict[str, Any]) -> None:
        with resumed(self._path, "ab") as file:
            file.write(self._line(record))

    def _line(self, record: dict[str, Any]) -> bytes:
        return json.dumps({"job": self._job, **record}).encode() + b"\n"

    def _foreign(self, line: int) -> PuzzleError:
        cause = "this was not written for the same puzzle and options"
        return PuzzleError(f"{self._path}:{line}:1: {cause}")
