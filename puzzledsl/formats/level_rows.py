"""Telling a level's rows from the text round them, by the signs of the puzzle's legend.

A row with a wrong sign still has to count as a row. Otherwise a typing error would cut its level
in two, or leave a smaller one that is solved in its place.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from typing import NamedTuple

from puzzledsl.model.levels import LevelFormat

LONGEST_LINE = 250_000  # This is in characters, once its runs are written out.
_SHORTEST_CARD = 12  # A word so long is a whole board, whose rows are not parted.
_FLOOR = "-_"  # Mail and web pages swallow spaces, so these stand for them.

_NOTE = re.compile(r"\s*(?://|::|#+\s.*[a-z]{2}.*[^#\s]\s*$|[^\W\d][\w .'-]{1,30}:(?:\s|$))")
_NUMBERING = re.compile(r"\s*[0-9]+[.)]\s*")
_WORD = re.compile(r"(?<!\S)[^\W\d_]{3,}(?!\S)")
_CAPITALISED = re.compile("[A-Z][a-z]{2}")
_RUN = re.compile(r"([0-9]*)\(([^()]*)\)|([0-9]+)([^0-9()])")
_COUNTS_AND_BRACKETS = re.compile("[0-9()]")


class Rows(NamedTuple):
    """What one line adds to a level."""

    rows: list[str]
    is_whole: bool = False  # If so, the line is a level by itself.
    fault: str | None = None


class RowReader(ABC):
    """It is shown every line of a file in turn."""

    def __init__(self, level_format: LevelFormat) -> None:
        self._signs, self._is_framed = frozenset(level_format.signs), level_format.is_framed

    def read(self, line: str, *, is_within: bool) -> Rows | None:
        """None if the line is no part of a level. `is_within` says that a row came before it."""
        if ";" not in self._signs:
            line = line.partition(";")[0]
        may_be_drawn = not self._is_framed and self._signs.issuperset(line.strip())
        is_note = _NOTE.match(line) and not may_be_drawn
        return None if is_note or not line.strip() else self._rows(line.rstrip(), is_within)

    def picture(self, rows: list[str]) -> str | None:
        """The level's text, or None if the rows are only an ornament."""
        return "\n".join(rows)

    @abstractmethod
    def _rows(self, line: str, is_within: bool) -> Rows | None: ...


def row_reader(level_format: LevelFormat) -> RowReader:
    return _Lines(level_format) if level_format.is_one_line else _Boards(level_format)


class _Lines(RowReader):
    """Any word may be a piece, so every line that is not marked as a note is a level or a row."""

    def __init__(self, level_format: LevelFormat) -> None:
        super().__init__(level_format)
        self._follows_whole_level = False

    def read(self, line: str, *, is_within: bool) -> Rows | None:
        found = super().read(line, is_within=is_within)
        self._follows_whole_level = bool(found and found.is_whole)
        return found

    def _rows(self, line: str, is_within: bool) -> Rows:
        has_card = max(map(len, line.split())) >= _SHORTEST_CARD
        return Rows([line], "/" in line or has_card or self._follows_whole_level)


class _Boards(RowReader):
    def __init__(self, level_format: LevelFormat) -> None:
        super().__init__(level_format)
        signs = self._signs
        self._marks = {sign for sign in signs if not sign.isalnum()} - {" ", *_FLOOR}
        self._has_runs = not any(sign.isdigit() or sign in "()" for sign in signs)
        floors = {floor: " " for floor in _FLOOR if " " in signs}
        spellings = floors | {"|": "\n", "/": "\n"}
        self._plain = str.maketrans({k: v for k, v in spellings.items() if k not in signs})

    def picture(self, rows: list[str]) -> str | None:
        text = "\n".join(rows).rstrip()
        is_ruler = self._is_framed and "\n" not in text and len(set(text) - {" "}) < 2
        return None if is_ruler else text

    def _rows(self, line: str, is_within: bool) -> Rows | None:
        text = line.translate(self._plain)
        has_runs = self._has_runs and not (text[-1].isdigit() or _NUMBERING.fullmatch(text))
        signs = _COUNTS_AND_BRACKETS.sub("", text) if has_runs else text
        if not self._is_row(signs, is_within):
            return None
        is_whole = not is_within and text.count("\n") > 1 and not text.endswith("\n")
        if has_runs and (text := _written_out(text)) == "":
            return Rows([line], is_whole, f"its runs make more than {LONGEST_LINE:,} characters")
        return Rows(text.removesuffix("\n").split("\n"), is_whole)

    def _is_row(self, text: str, is_within: bool) -> bool:
        if not (drawn := "".join(text.split())):
            return is_within  # It is a row of floor alone.
        if not self._is_framed:
            return 2 * sum(sign in self._signs for sign in drawn) >= len(drawn)
        marks = [sign for sign in drawn if sign in self._marks]
        has_frame = {drawn[0], drawn[-1]} <= self._marks
        if self._signs.issuperset(drawn):  # Where all letters are signs, so is many a title.
            return has_frame or (bool(is_within or marks) and not _CAPITALISED.search(drawn))
        if _WORD.search(text):  # It is prose or a banner, unless all else speaks for a row.
            return is_within and has_frame and len(set(marks)) > 1
        return 2 * len(marks) > len(drawn) or has_frame


def _written_out(text: str) -> str:
    """`3#` is `###`, and `2(#.)` is `#.#.`. The result is empty if it would be too long."""
    room = LONGEST_LINE - len(text)

    def repeated(run: re.Match[str]) -> str:
        nonlocal room
        count, part = int((run[1] or run[3] or "1")[:9]), run[2] or run[4] or ""
        room -= count * len(part) - len(run[0])
        return part * count if room >= 0 else ""

    while room >= 0:
        text, runs = _RUN.subn(repeated, text)
        if not runs:
            return text
    return ""
