"""Files of levels, as their players write them: pictures among notes, or one level to a line.

The conventions are those of the .xsb and .sok files, which serve any game here. This only finds
the levels. Whether one makes sense is decided when the puzzle's rules are put on it.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from puzzledsl.errors import PuzzleError
from puzzledsl.formats.level_rows import RowReader, Rows, row_reader
from puzzledsl.formats.level_titles import Notes
from puzzledsl.model.levels import LevelFormat
from puzzledsl.portable.typed_text import tidy
from puzzledsl.textfile import STDIN, read_lines

MOST_COMMENT_LINES = 1000  # A `Comment:` that does not end within these opens no block.
MOST_ROWS = 10_000

_COMMENT_BEGINS = re.compile(r"\s*comments?\s*:", re.IGNORECASE)
_COMMENT_ENDS = re.compile(r"\s*comments?[-_ ]?end\b", re.IGNORECASE)
_FENCE = re.compile(r"\s*```")  # Markdown puts these round a picture.
_ONE_OF_FILE = re.compile(r"(.+)#([0-9]{1,9})")
_FILE_NAME = re.compile(r"\S*[^\s.]\.[a-z]{3}(?:#[0-9]+)?")

Line = tuple[int, str]  # The number is from 1.


class LevelEntry(NamedTuple):
    text: str
    file: str = ""  # It is empty for a level that was typed.
    line: int = 1  # The first row stands there.
    name: str | None = None
    fault: str | None = None  # This says why the level cannot even be written out.

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.file else "the level"


def read_level_file(
    path: str | os.PathLike[str], level_format: LevelFormat
) -> Iterator[LevelEntry]:
    """Each level in turn, in memory that does not grow with their number."""
    file = "<stdin>" if path == STDIN else os.fspath(path)
    levels = _named(_parts(read_lines(path), file, row_reader(level_format)))
    if (first := next(levels, None)) is None:
        raise PuzzleError(f"{file} has no levels in this puzzle's signs")
    return chain([first], levels)


def read_one_level(given: str | os.PathLike[str], level_format: LevelFormat) -> LevelEntry:
    """A level's text, a file that has one level, or `FILE#N` for a file's level N, from 1."""
    if not isinstance(given, str | os.PathLike):
        raise PuzzleError(f"a level is text or a path, not {type(given).__name__}")
    text = os.fspath(given)
    if not isinstance(given, str) or text == STDIN or os.path.exists(text):
        return _only(read_level_file(text, level_format), text, f"choose one, as in {text}#1")
    if (choice := _ONE_OF_FILE.fullmatch(text)) and os.path.exists(choice[1]):
        return _chosen(read_level_file(choice[1], level_format), choice[1], int(choice[2]))
    if _FILE_NAME.fullmatch(text) and not _has_equal_rows(text):
        raise PuzzleError(f"{choice[1] if choice else text}: no such file")
    levels = list(_named(_parts(tidy(text).split("\n"), "", row_reader(level_format))))
    # If nothing looks like a level, the rules can best say what is wrong with the text.
    return _only(iter(levels or [LevelEntry(text)]), "the text", "give one")


def _has_equal_rows(text: str) -> bool:
    """A level such as `ab../c.dd/e.fff` ends as a file's name does."""
    rows = text.split("/")
    return len(rows) > 2 and len(set(map(len, rows))) == 1


def _only(levels: Iterator[LevelEntry], name: str, advice: str) -> LevelEntry:
    first = next(levels)
    if others := sum(1 for _ in levels):
        raise PuzzleError(f"{name} has {1 + others:,} levels; {advice}")
    return first


def _chosen(levels: Iterator[LevelEntry], file: str, number: int) -> LevelEntry:
    count = 0
    for count, level in enumerate(levels, 1):
        if count == number:
            return level
    raise PuzzleError(f"{file} has no level {number}: it has {count:,}, numbered from 1")


def _named(parts: Iterable[LevelEntry | str]) -> Iterator[LevelEntry]:
    """A level is held back until the next begins, since its title may follow it."""
    level, notes = None, Notes(None)
    for part in parts:
        if isinstance(part, str):
            notes.add(part)
            continue
        title, next_title = notes.titles(has_next=True)
        if level:
            yield level._replace(name=title.text)
        level, notes = part, Notes(next_title)
    if level:
        yield level._replace(name=notes.titles(has_next=False)[0].text)


def _parts(lines: Iterable[str], file: str, reader: RowReader) -> Iterator[LevelEntry | str]:
    """The levels, and the lines between them."""
    picture: list[tuple[int, Rows]] = []

    def finished() -> Iterator[LevelEntry]:
        if picture and (text := reader.picture([row for _, own in picture for row in own.rows])):
            faults = [own.fault for _, own in picture if own.fault]
            if len(picture) > MOST_ROWS:
                faults.append(f"it has more than {MOST_ROWS:,} rows")
            yield LevelEntry(text, file, picture[0][0], fault=next(iter(faults), None))
        picture.clear()

    for number, line in _without_comment_blocks(enumerate(lines, 1)):
        line = "" if _FENCE.match(line) else line
        rows = reader.read(line, is_within=bool(picture))
        if rows is None or rows.is_whole:
            yield from finished()
        if rows is None:
            yield line
        elif len(picture) <= MOST_ROWS:
            picture.append((number, rows))
            if rows.is_whole:
                yield from finished()
    yield from finished()


def _without_comment_blocks(lines: Iterator[Line]) -> Iterator[Line]:
    """From `Comment:` to `Comment-End:` anything may stand, even a picture.

    Many a `Comment:` is a single line with no end, and must not swallow the levels after it.
    """
    block: list[Line] = []
    for numbered in lines:
        line = numbered[1]
        if _COMMENT_ENDS.match(line):
            yield from block[:1]
            block = []
            continue
        begins = _COMMENT_BEGINS.match(line)
        if begins or len(block) >= MOST_COMMENT_LINES:
            yield from block
            block = []
        if begins or block:
            block.append(numbered)
        else:
            yield numbered
    yield from block
