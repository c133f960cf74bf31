"""Random walks, which stand in for scrambles where the solvable states cannot be listed."""

from __future__ import annotations

import random
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, cached_property

from puzzledsl import proofs
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.components.component import UNSOLVABLE, Lister
from puzzledsl.methods.components.listers import lister_for
from puzzledsl.model.parts import Cells, Move
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import Ration

# The end of a walk is searched for so many seconds of work, to see whether it can be solved.
SEARCH_SECONDS = 0.2
# A walk backs out of so many dead ends, and then stops before the last.
ATTEMPTS = 8


@dataclass(frozen=True)
class Walk:
    moves: list[str]  # They are played from the start, or else from the goal.
    state: State
    known_solvable: bool  # If not, it is not known whether the state can be solved.


class Walks:
    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        self._puzzle, self._budget, self._rng = puzzle, budget, random.Random(budget.seed)
        self._is_solvable = cache(self._search)

    def take(self, length: int) -> Walk:
        """It backs out of any state that is proved unsolvable, and so may end up shorter."""
        puzzle, is_solvable = self._puzzle, self._is_solvable
        states, moves = [puzzle.origin], list[str]()
        for _ in range(ATTEMPTS):
            if _extend(puzzle, states, moves, length, self._rng):
                return Walk(moves, State(puzzle, states[-1]), known_solvable=True)
            if is_solvable(states[-1]) is not False:
                break
            kept = bisect_left(states, True, key=lambda cells: is_solvable(cells) is False)
            if kept == 0:
                raise proofs.exhausted("no sequence of moves leads from the start to the goal")
            del states[kept:], moves[kept - 1 :]
        return Walk(moves, State(puzzle, states[-1]), known_solvable=bool(is_solvable(states[-1])))

    def _search(self, cells: Cells) -> bool | None:
        """Can it be solved? None if a brief search cannot tell."""
        try:
            work = Ration.within(self._budget, SEARCH_SECONDS)
            return self._lister.least_cost(cells, work) != UNSOLVABLE
        except OutOfBudget:
            return None

    @cached_property
    def _lister(self) -> Lister:
        return lister_for(self._puzzle, self._budget, merges=True)


def _extend(
    puzzle: Puzzle, states: list[Cells], moves: list[str], length: int, rng: random.Random
) -> bool:
    """Add random moves. From a goal, they are ones that can be undone while there are any.

    Returns whether the new moves lead from a goal, and can all be undone.
    """
    has_way_back = puzzle.player.is_solved(states[-1], puzzle.home)
    while len(moves) < length and (options := _options(puzzle, states, rng)):
        undoable = (each for each in options if _can_be_undone(puzzle, states[-1], *each))
        chosen = next(undoable, None) if has_way_back else None
        has_way_back = chosen is not None
        move, after = chosen or options[0]
        moves.append(move.name)
        states.append(after)
    return has_way_back


def _options(puzzle: Puzzle, states: list[Cells], rng: random.Random) -> list[tuple[Move, Cells]]:
    """The legal moves in a random order, but last those that go nowhere or straight back."""
    played = ((move, puzzle.player.step(states[-1], move)) for move in puzzle.moves)
    options = [(move, after) for move, after in played if after is not None]
    rng.shuffle(options)
    return sorted(options, key=lambda option: option[1] in states[-2:])


def _can_be_undone(puzzle: Puzzle, before: Cells, move: Move, after: Cells) -> bool:
    """A turn that is always legal comes round to where it began."""
    if move.turn and not (puzzle.bonds or puzzle.forbidden):
        return True
    return any(step(after) == before for step in puzzle.player.steps)
