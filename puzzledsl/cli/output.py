"""Results on stdout and in files, notes on stderr. Names from a user's file stay plain text."""

from __future__ import annotations

import errno
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from puzzledsl.batch.records import Record
from puzzledsl.cli.progress import ProgressDisplay, plain
from puzzledsl.errors import PuzzleError
from puzzledsl.storage import atomic


class PipeClosed(Exception):
    """Whoever read the output has gone, as `head` does."""


class Output:
    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.progress = ProgressDisplay()

    def result(self, record: Record, lines: Iterable[str]) -> None:
        """One result: the record under --json, and the lines otherwise."""
        if self.as_json:
            self.raw(json.dumps(record) + "\n")
        else:
            for line in lines:
                self.line(line)

    def line(self, text: str) -> None:
        self.raw(plain(text) + "\n")

    def note(self, text: str) -> None:
        with self.progress.hidden():
            write_note(text)

    def failure(self, record: Record) -> int:
        """Report the error that ends a command, and return its status."""
        self.note(record["error"])
        with suppress(PipeClosed, PuzzleError):
            self.result(record, ())
        return int(record["status"])

    def document(self, text: str, path: str | None) -> None:
        """A whole file's text: to the path, or else to stdout."""
        if path is not None:
            self.save(text, path)
            self.result({"file": path}, ())
        elif self.as_json or sys.stdout.isatty():
            self.result({"text": text}, text.splitlines())
        else:
            self.raw(text.encode(errors="backslashreplace"))  # a file is UTF-8 in any locale

    def save(self, text: str, path: str) -> None:
        atomic.write_bytes(path, [text.encode(errors="backslashreplace")])
        self.note(f"wrote {path}")

    def raw(self, content: str | bytes) -> None:
        """Write and flush, so that an interruption loses no finished answer."""
        if sys.stdout is None:
            raise PipeClosed
        try:
            with self.progress.hidden(sys.stdout):
                if isinstance(content, bytes):
                    sys.stdout.buffer.write(content)
                else:
                    sys.stdout.write(content)
                sys.stdout.flush()
        except OSError as error:
            if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is how Windows says it
                raise PipeClosed from None
            raise PuzzleError(f"cannot write the output: {error.strerror}") from None


def write_note(text: str) -> None:
    with suppress(OSError):
        print(*map(plain, text.split("\n")), sep="\n", file=sys.stderr, flush=True)


def check_destination(path: str | None, *sources: str | None) -> None:
    """Refuse, before any long work, a file that cannot be written or that is being read."""
    if path is None:
        return
    folder = os.path.dirname(path) or "."
    if not path or os.path.isdir(path):
        raise PuzzleError(f"cannot write '{path}': name a file, not a folder")
    if not os.path.isdir(folder):
        raise PuzzleError(f"cannot write {path}: there is no folder {folder}")
    for source in sources:
        if source and all(map(os.path.isfile, (path, source))) and os.path.samefile(path, source):
            raise PuzzleError(f"will not write over {path}, which this command reads")


def check_destinations(source: str, *paths: str | None) -> None:
    """The same for several files, of which none may be written over another."""
    given = [path for path in paths if path is not None]
    for path in given:
        check_destination(path, source)
    if len(set(map(os.path.realpath, given))) < len(given):
        raise PuzzleError(f"each output needs a file of its own: {', '.join(given)}")


def digits(number: int, separator: str = "") -> str:
    """Decimal text of any length; `str` stops at 4,300 digits."""
    return format(Decimal(number), f"{separator}f")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
