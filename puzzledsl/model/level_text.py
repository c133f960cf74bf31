"""A state as the picture of a level that starts with it."""

from __future__ import annotations

from puzzledsl.errors import PuzzleError
from puzzledsl.model.blocks import GAP, HOLE
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Game, Level
from puzzledsl.model.parts import Cells


def game_of(puzzle: Definition) -> Game:
    if puzzle.game is None:
        cause = "only a puzzle that declares 'board', 'stacks' or 'blocks' has them"
        raise PuzzleError(f"{puzzle.name} takes no levels: {cause}")
    return puzzle.game


def level_text(puzzle: Definition, cells: Cells) -> str:
    """Raises PuzzleError if the legend has no sign for what is on some square."""
    level = game_of(puzzle).level
    return _blocks(puzzle, level, cells)


def _blocks(puzzle: Definition, level: Level, cells: Cells) -> str:
    """A square board needs no / between its rows, and the lists of such cards have none."""
    assert puzzle.board
    labels = puzzle.sets[level.set_number].labels
    wall = next(sign.character for sign in level.legend if sign.terrain == "wall")
    empty = next(sign.character for sign in level.legend if sign.terrain == "square")
    signs = [empty if label == GAP else label for label in labels]
    rows = [
        "".join(wall if slot == HOLE else signs[cells[slot]] for slot in row)
        for row in puzzle.board.grid
    ]
    return ("" if len(rows) == len(rows[0]) else "/").join(rows)
