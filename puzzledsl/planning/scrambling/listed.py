"""Scrambles from a list of all the states to which moves lead from the solved one."""

from __future__ import annotations

import numpy as np

from puzzledsl import tuning
from puzzledsl.errors import PuzzleError
from puzzledsl.model import bulk
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.edges import BYTES_PER_EDGE, UNREACHED, distances_to
from puzzledsl.spaces.rules.sizing import for_states
from puzzledsl.spaces.rules.space import RuleSpace


class ListedScrambles:
    """The list is made by playing forward, so it serves where moves cannot be undone."""

    def __init__(self, puzzle: Puzzle, named: Puzzle | None, at_least: int, budget: Budget) -> None:
        """Raise OutOfBudget if the states are too many, and PuzzleError if none would do."""
        budget.report("listing the states that the goal leads to")
        self._space = space = RuleSpace(puzzle)
        half = for_states(space, Budget(memory=budget.memory // 2), tuning.TABLED_STATES)
        self._ball = ball = Ball.ahead_of(space, puzzle.home, half)
        most_edges = 2 * (ball.capacity + 1) * len(puzzle.moves)  # A node may be expanded twice.
        edges = ball.record_edges(min(budget.memory // 2 // BYTES_PER_EDGE, most_edges))
        ball.extend(budget, float("inf"))
        nodes = range(len(ball))
        distances = distances_to(edges, ball.solved(nodes, budget), budget)
        is_wanted = distances != UNREACHED
        if np.count_nonzero(is_wanted) == 1:
            raise PuzzleError(f"no moves lead from the goal of {puzzle.name} to a solvable state")
        if named:
            for run, rows in ball.chunks(nodes, budget):
                is_wanted[run] &= bulk.solved_all(named, rows)
        self._nodes = np.flatnonzero(is_wanted & (distances >= at_least))
        if not len(self._nodes):
            raise PuzzleError(_why_none(named, at_least, distances[is_wanted].tolist()))

    def draw(self, rng: np.random.Generator) -> list[int]:
        """The numbers of the moves."""
        space, cells, moves = self._space, self._space.puzzle.home, []
        way = self._ball.lineage(int(self._nodes[rng.integers(len(self._nodes))]))
        for wanted in map(space.key, reversed(way[:-1])):  # Like blocks may be renamed.
            move, cells = next(s for s in space.successors(cells) if space.key(s[1]) == wanted)
            moves.append(move)
        return moves


def _why_none(named: Puzzle | None, at_least: int, distances: list[int]) -> str:
    states = "no state that moves lead to from the solved one"
    if named and named.aim:
        states += f" and that meets the goal '{named.aim.name}'"
    if not distances:
        return f"there is {states}"
    return f"{states} needs {at_least} moves; the farthest need {max(distances)}"
