"""Batches of states that are drawn over several lines, or that follow a number on each line."""

from __future__ import annotations

import re
from collections.abc import Iterator

from puzzledsl.errors import PuzzleError
from puzzledsl.formats.sheets import SheetEntry
from puzzledsl.model import state_text
from puzzledsl.model.notation import read_moves
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.typed_text import entries_of

_MOST_ROWS = 100  # of a drawing
_NUMBERED_LINES_TRIED = 20
_NUMBER = re.compile(r"\s*[0-9]+[\s,;]+")

Row = tuple[int, str]  # a line's number and text


def height_of_drawings(puzzle: Puzzle, lines: list[str], notation: str | None) -> int | None:
    """Over how many lines the first state is drawn; None if each line is an entry."""
    grid = state_text.grid_of(puzzle)
    rows = [row for line in lines[:_MOST_ROWS] if (row := _content(puzzle, line)).strip()]
    if len(rows) < 2 or state_text.is_as_long_as_a_state(puzzle, rows[0]):
        return None
    if not _is_scramble(puzzle, rows[0], notation) and (height := grid.declared_height(rows[0])):
        return height
    starts = [rows[:height] for height in range(2, len(rows) + 1)]
    fitting = [own for own in starts if state_text.is_as_long_as_a_state(puzzle, "\n".join(own))]

    def likelihood(own: list[str]) -> tuple[bool, bool]:
        text = "\n".join(own)
        has_every_facelet = len("".join(entries_of(text))) == len(puzzle.facelets)
        return _is_state(puzzle, text), has_every_facelet or len(own) == grid.height

    best = max(fitting, key=likelihood, default=None)
    return len(best) if best and _is_drawing(puzzle, best, notation) else None


def _is_drawing(puzzle: Puzzle, rows: list[str], notation: str | None) -> bool:
    """Or are these entries that happen to be as long as a state when they are put together?"""
    text = "\n".join(rows)
    words = entries_of(text)
    is_facelets = state_text.may_be_facelets(puzzle, "".join(words))
    scrambles = sum(_is_scramble(puzzle, row, notation) for row in rows)
    if _is_state(puzzle, text):
        return is_facelets or scrambles < len(rows)
    if any(state_text.is_as_long_as_a_state(puzzle, row) for row in rows):
        return False
    # A mistyped drawing should get one error. Rows such as LLLFFFRRRBBB also spell moves.
    runs_together = is_facelets and sum(map(len, words)) >= 3 * len(words)
    can_be_drawn = is_facelets or state_text.grid_of(puzzle).is_board
    return can_be_drawn and len(rows) > 2 and (runs_together or 2 * scrambles < len(rows))


def drawn_entries(puzzle: Puzzle, text: str, height: int) -> list[SheetEntry]:
    """The drawings of a batch. Where blank lines or sizes part them, a bad one spoils no other."""
    grid = state_text.grid_of(puzzle)
    entries = []
    for block in _blocks(puzzle, text, height):
        line = block[0][0]
        if grid.declared_height(block[0][1]):
            entries.append(SheetEntry(line, "state", _joined(block)))
        elif len(block) % height == 0:
            drawings = (block[start : start + height] for start in range(0, len(block), height))
            entries += [SheetEntry(rows[0][0], "state", _joined(rows)) for rows in drawings]
        elif len(block) == 1:
            entries.append(SheetEntry(line, "either", block[0][1]))
        else:
            cause = f"the first state is drawn on {height} lines, but here are {len(block)}"
            entries.append(SheetEntry(line, "fault", cause))
    return entries


def _blocks(puzzle: Puzzle, text: str, height: int) -> Iterator[list[Row]]:
    """The runs of rows between sizes, and between blank lines unless a drawing has some inside."""
    grid = state_text.grid_of(puzzle)
    block: list[Row] = []
    blanks_part = True
    rows_seen = 0
    for number, line in enumerate(text.split("\n"), 1):
        row = _content(puzzle, line)
        is_blank, is_size = not line.strip(), grid.declared_height(row) is not None
        if is_blank and 0 < rows_seen < height:
            blanks_part = False
        has_rows = bool(block) and grid.declared_height(block[-1][1]) is None
        if has_rows and (is_size or (is_blank and blanks_part)):
            yield block
            block = []
        if row.strip():
            block.append((number, row))
            rows_seen += not is_size
    if block:
        yield block


def has_bare_numbers(puzzle: Puzzle, lines: list[str]) -> bool:
    """Are the states numbered as in Korf's list, with only a space after the number?

    Some line must be a state without its first word, and none without its last word instead.
    """
    for line in lines[:_NUMBERED_LINES_TRIED]:
        content = _content(puzzle, line)
        rest = without_number(puzzle, content)
        is_numbered = rest != content and _is_state(puzzle, rest)
        if is_numbered and not _is_state(puzzle, " ".join(entries_of(content)[:-1])):
            return True
    return False


def without_number(puzzle: Puzzle, line: str) -> str:
    """The line without a leading number that makes it too long for a state."""
    number = _NUMBER.match(line)
    if number is None or state_text.is_as_long_as_a_state(puzzle, _content(puzzle, line)):
        return line
    return line[number.end() :]


def _content(puzzle: Puzzle, line: str) -> str:
    return state_text.grid_of(puzzle).without_comment(line)


def _joined(rows: list[Row]) -> str:
    return "\n".join(text for _, text in rows)


def _is_state(puzzle: Puzzle, text: str) -> bool:
    try:
        puzzle.state(text)
    except PuzzleError:
        return False
    return True


def _is_scramble(puzzle: Puzzle, text: str, notation: str | None) -> bool:
    try:
        return bool(read_moves(puzzle, text, notation))
    except PuzzleError:
        return False
