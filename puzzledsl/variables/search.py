"""Exhaustive search: the shortest solutions of a state, and longer ones in order."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

from puzzledsl import proofs, tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.model import turns
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables import distances
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.meeting import Meeting
from puzzledsl.variables.table import DistanceTable

Distance = Callable[[Cells], int | None]

NO_WAY = "no sequence of moves leads from this state to the goal"


class Search:
    """The search for one unsolved state, on a complete table if one is given or worth making."""

    def __init__(
        self, space: Arrangements, table: DistanceTable | None, start: Cells, budget: Budget
    ) -> None:
        self._space, self._start, self._budget = space, start, budget
        self._covered = space.covers(start)
        self._meeting: Meeting | None = None
        self.table = table if self._covered and table and table.complete else None
        self.lower_bound = proofs.NOT_SOLVED

    @property
    def longest(self) -> float:
        return self._meeting.longest if self._meeting else len(self.table or ())

    def shortest(self, max_depth: float) -> int | None:
        """The distance to the goal, or None if it is more than `max_depth`."""
        space, budget = self._space, self._budget
        if not self.table and self._covered and distances.can_enumerate(space, budget):
            states = space.size(space.slots) // 50
            with suppress(OutOfBudget):
                brief = distances.for_states(space, budget, states)
                if self._meet(min(max_depth, tuning.MEETING_LAYERS), brief):
                    return self._meet(max_depth, budget)
                if self.lower_bound > max_depth:
                    return None
            self._meeting = None
            with suppress(OutOfBudget):
                self.table = distances.build_table(space, budget)
        if not self.table:
            return self._meet(max_depth, budget)
        found = (self._distance(after) for _, after in successors(space.puzzle, self._start))
        nearest = min((distance for distance in found if distance is not None), default=None)
        if nearest is None:
            raise proofs.exhausted(NO_WAY)
        self.lower_bound = proofs.at_distance(nearest + 1)
        return nearest + 1

    def solutions(self, length: int) -> Iterator[list[int]]:
        if self._meeting:
            self._meeting.widen(length)
        return _paths(self._space.puzzle, self._start, length, self._distance, self._budget)

    def _distance(self, cells: Cells) -> int | None:
        if self._meeting:
            return self._meeting.distance(cells)
        return self.table.distance(self._space, cells) if self.table else None

    def _meet(self, max_depth: float, budget: Budget) -> int | None:
        meeting = self._meeting = Meeting(self._space, self._start, budget)
        try:
            shortest = meeting.shortest(max_depth)
        except OutOfBudget:
            self.lower_bound = max(self.lower_bound, meeting.lower_bound)
            raise
        if shortest is None and math.isinf(meeting.reach):
            raise proofs.exhausted(NO_WAY)
        self.lower_bound = max(self.lower_bound, meeting.lower_bound)
        return shortest


def merge(puzzle: Puzzle, first: int, second: int) -> bool:
    """Do these two turns cancel, or add up to a third that is legal whenever they are?"""
    a, b = puzzle.moves[first], puzzle.moves[second]
    if not (a.turn and b.turn and turns.touched(a.turn) == turns.touched(b.turn)):
        return False
    both = turns.compose(a.turn, b.turn, puzzle.orientations)
    same_hold = turns.touched(both) == turns.touched(a.turn) and a.grips == b.grips
    third = any(move.turn == both and move.grips == a.grips for move in puzzle.moves)
    return not turns.touched(both) or (same_hold and third)


def successors(puzzle: Puzzle, cells: Cells) -> Iterator[tuple[int, Cells]]:
    for number, move in enumerate(puzzle.moves):
        if (after := puzzle.player.step(cells, move)) is not None:
            yield number, after


def _paths(
    puzzle: Puzzle, start: Cells, length: int, distance: Distance, budget: Budget
) -> Iterator[list[int]]:
    """Every solution of exactly this length that repeats no state and ends at its first goal."""
    moves: list[int] = []
    merges = cache(partial(merge, puzzle))
    stack = {start: successors(puzzle, start)}
    while stack:
        budget.check("listing solutions")
        left = length - len(stack)
        for move, after in next(reversed(stack.values())):
            is_wasteful = after in stack or (moves and merges(moves[-1], move))
            needed = None if is_wasteful else distance(after)
            if needed == left == 0:
                yield [*moves, move]
            elif needed and needed <= left:
                moves.append(move)
                stack[after] = successors(puzzle, after)
                break
        else:
            stack.popitem()
            del moves[-1:]
