"""What scrambles ask of a puzzle's rules: a state to start from, and moves that can be undone."""

from __future__ import annotations

from collections.abc import Sequence

from puzzledsl.model.parts import Cells, Move
from puzzledsl.model.puzzle import Puzzle


def lack_of_solved_state(puzzle: Puzzle) -> str | None:
    if puzzle.player.is_solved(puzzle.home, puzzle.home):
        return None
    return f"the goal of {puzzle.name} is a condition, with no solved state to play moves from"


def undone(puzzle: Puzzle, cells: Cells, moves: Sequence[Move]) -> list[Move] | None:
    """Moves that lead back from where these end; None if no single move undoes one of them."""
    step, back = puzzle.player.step, []
    for move in moves:
        after = puzzle.player.play(cells, [move])
        undoing = next((other for other in puzzle.moves if step(after, other) == cells), None)
        if undoing is None:
            return None
        back.append(undoing)
        cells = after
    return back[::-1]
