"""Which of the lines between two levels is a title, and whose. It may stand before or after."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

_MOST_TITLE_LINES = 2  # A longer paragraph is prose, such as a collection's preface.

_COMMENT_MARK = re.compile(r"(?:;+|//|#\s)\s*")
_PROPERTY = re.compile(r"([^\W\d][^\d:]{0,30}):(?:\s+(.*)|$)")
_SAVED_GAME = re.compile(r"(?:best )?(?:solution|saved? ?game|snapshot)\b", re.IGNORECASE)


class Claim(IntEnum):
    """How sure it is that a line names a level. A surer one replaces another."""

    NONE = 0
    NEAR = 1  # Blank lines part it from the picture.
    TOUCHING = 2
    DECLARED_NEAR = 3  # It is written `Title: ...`.
    DECLARED_TOUCHING = 4


class Title(NamedTuple):
    text: str | None = None
    claim: Claim = Claim.NONE


@dataclass
class _Paragraph:
    touches_previous: bool
    title: str | None = None
    is_declared: bool = False
    is_comment: bool = False
    is_saved_game: bool = False
    free_lines: int = 0  # These are the lines that are no properties.

    def add(self, line: str) -> None:
        mark = _COMMENT_MARK.match(line)
        text = line[mark.end() :] if mark else line
        self.is_saved_game |= bool(_SAVED_GAME.match(text))
        if found := _PROPERTY.match(text):
            if found[1].strip().casefold() == "title" and found[2]:
                self.title, self.is_declared = found[2], True
        elif any(map(str.isalnum, text)) and not self.is_saved_game:
            self.free_lines += 1
            if self.title is None:
                self.title, self.is_comment = text, bool(mark)

    @property
    def has_title(self) -> bool:
        return self.is_declared or 0 < self.free_lines <= _MOST_TITLE_LINES

    def claimed(self, *, is_touching: bool) -> Title:
        if self.is_declared:
            claim = Claim.DECLARED_TOUCHING if is_touching else Claim.DECLARED_NEAR
        else:
            claim = Claim.TOUCHING if is_touching else Claim.NEAR
        return Title(self.title, claim)


class Notes:
    """The text between two pictures. Only its first and its last possible title are kept."""

    def __init__(self, previous: Title | None) -> None:
        """`previous` is what the level before is called so far; None at the top of the file."""
        self._previous = previous
        self._open: _Paragraph | None = _Paragraph(touches_previous=previous is not None)
        self._titled: list[_Paragraph] = []

    def add(self, line: str) -> None:
        line = line.strip()
        if not line:
            self._close()
        elif not line.startswith("::"):  # Such a line is only for someone who edits the file.
            self._open = self._open or _Paragraph(touches_previous=False)
            self._open.add(line)

    def titles(self, *, has_next: bool) -> tuple[Title, Title]:
        """That of the level before, and that of the level after."""
        touching_next = self._open if has_next else None
        self._close()
        previous, left = self._previous or Title(), self._titled
        if left and self._previous is not None:
            first = left[0]
            offer = self._offer_to_previous(first, touches_next=first is touching_next)
            if offer.claim > previous.claim:
                previous, left = offer, left[1:]
            elif first.touches_previous and first is not touching_next:
                left = left[1:]
        if not left:
            return previous, Title()
        return previous, left[-1].claimed(is_touching=left[-1] is touching_next)

    def _offer_to_previous(self, paragraph: _Paragraph, *, touches_next: bool) -> Title:
        """Bare text after a picture is a remark on it, and not its title."""
        if paragraph.is_declared:
            may_follow = paragraph.touches_previous or not touches_next
        else:
            may_follow = paragraph.is_comment and len(self._titled) == 1 and not touches_next
        if not may_follow:
            return Title()
        return paragraph.claimed(is_touching=paragraph.touches_previous and not touches_next)

    def _close(self) -> None:
        if self._open and self._open.has_title:
            self._titled[1:] = [self._open]
        self._open = None
