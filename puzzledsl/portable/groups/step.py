"""An algorithm on a group, as a step of an exported solver."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import Search, Start, Step
from puzzledsl.portable.groups.group import PuzzleGroup
from puzzledsl.portable.host import ENDLESS, now
from puzzledsl.portable.words import WordFinder


@dataclass
class GroupStep(Step):
    group: PuzzleGroup
    finder: WordFinder
    compares: bool  # It answers at once, so it tries each position and puts the best one first.
    proves_lengths: bool  # The shortest word for any of the positions is the cheapest answer.
    least_cost: int  # No move costs less.

    def prepared(self) -> Search:
        return GroupSearch(self)


class GroupSearch(Search):
    def __init__(self, step: GroupStep) -> None:
        self._step, self._placer = step, step.group.prepared()
        self._words = step.finder.prepared(step.group.letters)

    def is_shortest(self) -> bool:
        return self._step.proves_lengths and self._words.is_shortest()

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        step, positions = self._step, self._placer.positions(start)
        most = to_beat / step.least_cost if step.least_cost > 0 else ENDLESS
        tries_all = step.compares or self._words.is_shortest()
        best: list[int] | None = None
        for number in range(len(positions) if tries_all else min(1, len(positions))):
            if best is not None and now() > deadline and not self.is_shortest():
                break
            placed = positions[number]
            word = self._words.find(placed, deadline, most)
            moves = None if word is None else step.group.moves_of(word, placed)
            if moves is not None and len(moves) < most:
                best, most = moves, len(moves)
                positions[number], positions[0] = positions[0], placed
        if best is None or step.proves_lengths:
            return best
        return _up_to_a_goal(start, best)


def _up_to_a_goal(start: Start, moves: list[int]) -> list[int]:
    """The group leads to one solved state, and may pass another on the way."""
    cells: list[int] | None = start.cells
    for played, move in enumerate(moves):
        if cells is None or start.rules.is_solved(cells):
            return moves[:played]
        cells = start.rules.after(cells, move)
    return moves
