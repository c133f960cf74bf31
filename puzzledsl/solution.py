"""A replayed answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

from puzzledsl import proofs
from puzzledsl.model.puzzle import Puzzle, State


@dataclass(frozen=True)
class Step:
    """One stage's or macro's part of a solution."""

    name: str
    moves: list[str]
    achieves: str = ""  # what it is for, unless that is to bring some pieces home


@dataclass(frozen=True)
class Solution:
    """Moves that take `start` to the goal."""

    moves: list[str]
    start: State = field(repr=False)
    optimal: bool = False  # True only when proved
    lower_bound: int = 0  # proved: no solution is shorter, or cheaper where moves have costs
    steps: tuple[Step, ...] = ()  # filled by solve(steps=True); together they are `moves`
    cost: int = -1  # the total of the moves' costs; their number, unless the puzzle declares any

    def __post_init__(self) -> None:
        if self.cost < 0:
            object.__setattr__(self, "cost", len(self.moves))

    def __len__(self) -> int:
        return len(self.moves)

    def __iter__(self) -> Iterator[str]:
        return iter(self.moves)

    def __str__(self) -> str:
        return " ".join(self.moves)


class SolutionTable(Sequence[Solution]):
    """Replayed solutions as rows of move numbers; each becomes a Solution when it is asked for."""

    def __init__(self, puzzle: Puzzle, starts: list[State], moves: Any, lengths: Any) -> None:
        self._names = [move.name for move in puzzle.moves]
        self._starts, self._moves, self._lengths = starts, moves, lengths

    def __len__(self) -> int:
        return len(self._starts)

    @overload
    def __getitem__(self, index: int) -> Solution: ...

    @overload
    def __getitem__(self, index: slice) -> list[Solution]: ...

    def __getitem__(self, index: int | slice) -> Solution | list[Solution]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        start, names = self._starts[index], self._names
        moves = [names[move] for move in self._moves[index, : self._lengths[index]].tolist()]
        bound = proofs.NOT_SOLVED if moves else proofs.NO_BOUND
        return Solution(moves, start, proofs.is_optimal(len(moves), bound), bound)
