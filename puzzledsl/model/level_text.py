"""A state as the picture of a level that starts with it."""

from __future__ import annotations

from puzzledsl.errors import PuzzleError
from puzzledsl.model.blocks import GAP, HOLE
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Game, Level, Sign
from puzzledsl.model.parts import Cells


def game_of(puzzle: Definition) -> Game:
    if puzzle.game is None:
        cause = "only a puzzle that declares 'board', 'stacks' or 'blocks' has them"
        raise PuzzleError(f"{puzzle.name} takes no levels: {cause}")
    return puzzle.game


def level_text(puzzle: Definition, cells: Cells) -> str:
    """Raises PuzzleError if the legend has no sign for what is on some square."""
    level = game_of(puzzle).level
    writers = {"blocks": _blocks, "board": _board, "stacks": _stacks}
    return writers[level.layout](puzzle, level, cells)


def sign_for(level: Level, ground: Sign, label: str, twist: int = 0) -> Sign | None:
    """The sign of a piece on a square that was drawn as `ground`, which is kept if it fits."""
    wanted = "square", label, twist, ground.marks, ground.owner
    for sign in (ground, *level.legend):
        if (sign.terrain, sign.label, sign.twist, sign.marks, sign.owner) == wanted:
            return sign
    return None


def _board(puzzle: Definition, level: Level, cells: Cells) -> str:
    group, rows = puzzle.sets[level.set_number], list(map(list, level.rows))
    slots = puzzle.slots_of(level.set_number)
    for slot, (row, column) in zip(slots, level.squares(group), strict=True):
        label, twist = divmod(cells[slot], group.orientations)
        ground = level.sign_at(row, column)
        sign = sign_for(level, ground, group.labels[label], twist)
        if sign is None:
            what = " on ".join([group.labels[label], *ground.marks])
            raise PuzzleError(f"the legend has no sign for {what}, as at {puzzle.slot_names[slot]}")
        rows[row][column] = sign.character
    return "\n".join(map("".join, rows))


def _stacks(puzzle: Definition, level: Level, cells: Cells) -> str:
    group = puzzle.sets[level.set_number]
    words = [group.labels[cells[slot]] for slot in puzzle.slots_of(level.set_number)]
    height = group.shape[1]
    return " / ".join(" ".join(words[n : n + height]) for n in range(0, len(words), height))


def _blocks(puzzle: Definition, level: Level, cells: Cells) -> str:
    assert puzzle.board
    labels = puzzle.sets[level.set_number].labels
    wall = next(sign.character for sign in level.legend if sign.terrain == "wall")
    empty = next(sign.character for sign in level.legend if sign.terrain == "square")
    signs = [empty if label == GAP else label for label in labels]
    rows = [
        "".join(wall if slot == HOLE else signs[cells[slot]] for slot in row)
        for row in puzzle.board.grid
    ]
    return ("" if level.is_one_word else "/").join(rows)
