"""What people write round a state: comments beside it, and a board's size, rows and holes."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints, all_matches, is_match, matched, quoted, substituted
from puzzledsl.portable.typed_text import entries_of, letters_of

_FRAME_LINE = r"[\s|]*[+=-]{3}[-=\s+|]*"  # such as +---+---+
_COMMENT = r"(?<!\S)#.*|^\s*//.*"
_REMARK = r"(?<!\S)#\s+\w\w.*|^\s*//.*"  # a comment that no drawing could be
# Its groups are the first number, spaces in place of an x, the second number and a colon.
_BOARD_SIZE = r"\s*([1-9][0-9]{0,2})(?:(?: ?[x×X] ?|([ \t]+))([1-9][0-9]{0,2}))?[ \t]*(?:(:)|\n|$)"
_BRACKETED_ROW = r"[\[(]([^\[\]()]*)[\])]"


def are_mostly_among(marks: list[str], known: list[str]) -> bool:
    return 4 * len([mark for mark in marks if mark in known]) >= 3 * len(marks)


def _is_frame(line: str, known: list[str]) -> bool:
    """A line of a frame counts as a comment, unless its marks are the puzzle's."""
    return is_match(_FRAME_LINE, line) and not any(mark in known for mark in line)


class Margins:
    """The text round a puzzle that is no board."""

    def without_comment(self, line: str) -> str:
        raise NotImplementedError

    def has_margins(self, text: str) -> bool:
        """Is there more than a state, however many words it has?"""
        return "#" in text

    def without_size(self, text: str) -> str:
        return text

    def check_rows(self, text: str) -> None:
        pass

    def without_holes(self, words: list[str]) -> list[str]:
        return words


@dataclass
class PlainMargins(Margins):
    marks: list[str]  # These are the words of one character for the content of a slot.

    def without_comment(self, line: str) -> str:
        return "" if _is_frame(line, self.marks) else substituted(_COMMENT, "", line)


@dataclass
class Grid(Margins):
    """The rows of a puzzle that is one rectangle of slots. Any other puzzle is a single row."""

    puzzle: str
    words: list[str]  # These are all that stand for the content of a slot, and #.
    is_board: bool
    height: int
    width: int
    draws_with_hash: bool
    area: int  # There are so many slots, and holes where those may be typed.
    places: Ints  # If there are such holes, each slot lies at one of these.
    piece_words: list[str]  # Then these may not stand in a hole.

    def is_drawn(self, line: str) -> bool:
        """Is this a row, or a whole board, in which # is a wall or a piece and starts no comment?

        A few strange marks are allowed, so that a mistyped drawing is an error and not a comment.
        """
        if not self.draws_with_hash or "#" not in line:
            return False
        counts, words = (self.width, self.width * self.height), entries_of(line)
        if len(words) in counts and are_mostly_among(words, self.words):
            return True
        marks = letters_of(words)
        is_plausible = len(marks) in counts or "." in marks
        has_remark = len(all_matches(_REMARK, line)) > 0
        return is_plausible and are_mostly_among(marks, self.words) and not has_remark

    def without_comment(self, line: str) -> str:
        if _is_frame(line, self.words):
            return ""
        for kept in (line, substituted(_REMARK, "", line)):
            if self.is_drawn(kept):
                return kept
        return substituted(_COMMENT, "", line)

    def has_margins(self, text: str) -> bool:
        return self.has_size(text) or ("#" in text and not self.draws_with_hash)

    def has_size(self, line: str) -> bool:
        """Does it start like `4x4:`?"""
        size = self._size(line)
        return size is not None and size.has_colon

    def declared_height(self, line: str) -> int | None:
        """How many rows follow, if the line is a board's size and nothing else."""
        size = self._size(line)
        return None if size is None or size.rest != "" else size.height

    def without_size(self, text: str) -> str:
        """The board without a size such as `3`, `3 4` or `4x3:` before it, which must be right."""
        size = self._size(text)
        if size is None or size.rest == "":
            return text
        is_own = size.height == self.height and size.width == self.width
        # Programs disagree on which number comes first, but rows that are written out settle it.
        is_swapped = size.height == self.width and size.width == self.height
        has_own_rows = len(all_matches(r"\s*[\n/;]\s*", size.rest)) + 1 == self.height
        if is_own or (is_swapped and has_own_rows):
            return size.rest
        raise ValueError(
            f"the size {quoted(size.text)} means {size.height} rows of {size.width}, "
            f"but {self.puzzle} has {self.height} rows of {self.width}"
        )

    def check_rows(self, text: str) -> None:
        """A list of lists has to have the board's shape."""
        rows = [len(entries_of(row[1])) for row in all_matches(_BRACKETED_ROW, text)]
        is_whole_board = self.is_board and len(rows) > 1 and sum(rows) == self.height * self.width
        if is_whole_board and any(row != self.width for row in rows):
            raise ValueError(
                f"{self.puzzle} has {self.height} rows of {self.width}, "
                f"but these rows have {', '.join(str(row) for row in rows[:20])}"
            )

    def without_holes(self, words: list[str]) -> list[str]:
        """A board may be typed as its whole rectangle, with anything but a piece in the holes."""
        marks = words if len(words) == self.area else letters_of(words)
        if len(self.places) in (0, len(words)) or len(marks) != self.area:
            return words
        for place, mark in enumerate(marks):
            if place not in self.places and mark in self.piece_words:
                cause = f"position {place + 1} of the state is a hole in the board"
                raise ValueError(f"{cause}, so it cannot hold {quoted(mark)}")
        return [marks[place] for place in self.places]

    def _size(self, text: str) -> _BoardSize | None:
        found = matched(_BOARD_SIZE, text) if self.is_board else None
        if found is None:
            return None
        _, first, spaces, second, colon = found
        if colon != "":
            is_size = second != ""  # `7:` numbers an entry.
        elif second != "":
            is_size = spaces == "" or self.width != 2  # Otherwise it could be a row.
        else:
            is_size = len(first) < self.width
        return _BoardSize(found, text) if is_size else None


class _BoardSize:
    def __init__(self, found: list[str], text: str) -> None:
        whole, first, _, second, colon = found
        self.text, self.rest = whole.strip(), text[len(whole) :].strip()
        self.has_colon = colon != ""
        self.height, self.width = int(first), int(second or first)
        if self.has_colon:  # The width is then first, as in Simon Tatham's game IDs.
            self.height, self.width = self.width, self.height
