"""One entry of a batch file."""

from __future__ import annotations

from dataclasses import dataclass, replace

from puzzledsl.formats.levels import LevelEntry
from puzzledsl.model import turns
from puzzledsl.model.notation import read_moves
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle, State, played


@dataclass(frozen=True)
class Case:
    """A state to solve, a request for a random one, or the reason why the entry is bad."""

    name: str | None
    line: int
    puzzle: Puzzle  # not the batch's own if the entry changes the metric, the labels or the goal
    state: State | None = None
    error: str | None = None
    slack: int | None = None
    max_depth: int | None = None
    random: bool = False
    move_limits: tuple[tuple[tuple[str, ...], int], ...] = ()  # moves, and their most uses in all
    held_goal: Cells | None = None  # the goal as the scramble's rotations have turned it
    level: LevelEntry | None = (
        None  # It is to take the place of the puzzle's own, and has the state.
    )

    def after(self, scramble: str, notation: str | None = None) -> Case:
        """This entry, with the state to which a scramble leads."""
        puzzle = self.puzzle
        moves = read_moves(puzzle, scramble, notation)
        state = State(puzzle, played(puzzle, puzzle.origin, moves))
        rotations = (m.turn for m in moves if m.turn and puzzle.is_power_of(m, puzzle.rotations))
        hold = turns.product(rotations if puzzle.rotations else (), puzzle.orientations)
        held = puzzle.turned(puzzle.home, hold)
        return replace(self, state=state, held_goal=None if held == puzzle.home else held)
