"""Text as people save it, read into text as the parsers want it."""

from __future__ import annotations

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from puzzledsl.errors import PuzzleError
from puzzledsl.portable.typed_text import tidy

MAX_BYTES = 128 * 2**20
STDIN = "-"
HEAD_BYTES = 4096  # These tell a file's encoding.

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ESCAPE = re.compile(r"\\(?:x[89a-f][0-9a-f]|u[0-9a-f]{4}|U000[0-9a-f]{5})")
_UNDECODED = re.compile("[\udc80-\udcff]")  # The bytes that `surrogateescape` has kept.
# Comments, and the punctuation on which the Windows code pages agree, can be read unasked.
_LEGACY_LETTER = re.compile(rb"(?<!\S)(?:#|//)[^\r\n]*|([\x80-\x90\x95\x98-\x9f\xa1-\xff])")


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, decoded and tidied. Every failure is a PuzzleError."""
    name = os.fspath(path)
    with _opened(name) as file:
        if os.fstat(file.fileno()).st_size > MAX_BYTES:
            raise _too_large(name)
        data = file.read(MAX_BYTES + 1)
    return decode(data, name)


def read_lines(path: str | os.PathLike[str]) -> Iterator[str]:
    """The tidied lines of a file of any size, each read when its turn comes.

    Damage stays within its line. One that is not UTF-8 is read as Windows-1252, so this is for
    files in which a wrong letter can spoil no more than a title. `-` is the standard input.
    """
    name = os.fspath(path)
    with _opened(name, is_stdin=name == STDIN) as file:
        head = file.peek(HEAD_BYTES)[:HEAD_BYTES]
        encoding, mark = encoding_of(head)
        if encoding == "utf-8" and b"\0" in head:
            raise _not_text(name)
        file.read(mark)
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        with io.TextIOWrapper(file, encoding, errors, newline="\n") as text:
            while line := text.readline(MAX_BYTES):
                if _UNDECODED.search(line):
                    line = line.encode(errors=errors).decode("cp1252", "replace")
                yield from tidy(line.removesuffix("\x1a")).removesuffix("\n").split("\n")


@contextmanager
def _opened(name: str, *, is_stdin: bool = False) -> Iterator[io.BufferedReader]:
    try:
        with open(0 if is_stdin else name, "rb", closefd=not is_stdin) as file:
            yield file
    except FileNotFoundError:
        raise PuzzleError(f"{name}: no such file") from None
    except OSError as error:
        cause = "this is a folder, not a file" if os.path.isdir(name) else error.strerror
        raise PuzzleError(f"{name}: {cause}") from None
    except ValueError:
        raise PuzzleError(f"{name!r} cannot be the name of a file") from None


def decode(data: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or, where no guess is needed, a legacy code page."""
    if len(data) > MAX_BYTES:
        raise _too_large(name)
    encoding, mark = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if b"\0" in data and (encoding == "utf-8" or not mark):
            raise _not_text(name) from None
        if encoding != "utf-8":
            cause = f"the {encoding[:6].upper()} text is cut or damaged at byte {error.start}"
            raise PuzzleError(f"{name}: {cause}") from None
        text = _legacy(data[mark:], name)
    if "\0" in text:
        raise _not_text(name)
    return tidy(text.removesuffix("\x1a"))  # DOS marks the end of a file with Ctrl-Z


def unescaped(text: str) -> str:
    """Undo the `\\xe9` and `\\u7ea2` in which output goes where its letters are not to be had."""
    return _ESCAPE.sub(lambda found: chr(int(found[0][2:], 16)), text)


def encoding_of(data: bytes) -> tuple[str, int]:
    """A Unicode encoding with its byte order, and the size of the mark that begins the data."""
    marked = ((encoding, len(mark)) for mark, encoding in _MARKS if data.startswith(mark))
    return next(marked, None) or (_unmarked(data), 0)


def _unmarked(data: bytes) -> str:
    """Tell wide encodings by where the zero bytes of their mostly ASCII text fall."""
    head = data[:HEAD_BYTES]
    zeros = tuple(2 * head[i::4].count(0) > len(head[i::4]) for i in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return patterns.get(zeros, "utf-8")


def _legacy(data: bytes, name: str) -> str:
    for match in _LEGACY_LETTER.finditer(data):
        if match[1]:
            lines = data[: match.end()].splitlines()
            raise PuzzleError(
                f"{name}:{len(lines)}:{len(lines[-1])}: byte 0x{match[1].hex()} is not UTF-8, and "
                "its letter depends on the code page; save the file with the encoding UTF-8"
            )
    return data.decode("cp1252", errors="replace")


def _too_large(name: str) -> PuzzleError:
    return PuzzleError(f"{name}: the file is larger than the limit of {MAX_BYTES >> 20} MB")


def _not_text(name: str) -> PuzzleError:
    return PuzzleError(f"{name}: this is a binary file, not text")
