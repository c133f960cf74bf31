"""The tables of dead ends: put a few pieces on targets, and pull them wherever they will go.

This is retrograde analysis of the abstraction onto those pieces and the walker. It is sound where
all pieces are alike, and none is ever needed to move another or to get the walker anywhere.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from puzzledsl import tuning
from puzzledsl.estimates.on_actions.deriving import no_bounds
from puzzledsl.estimates.on_actions.expansion import Boards, boards_for
from puzzledsl.estimates.on_actions.matching import STRANDED
from puzzledsl.estimates.on_actions.patterns import (
    Patterns,
    empty_patterns,
    rank_of_chosen,
    take_in_hand,
)
from puzzledsl.runtime.arrays import Flags, Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel
from puzzledsl.search.best_first import BEST_FIRST_PACE, Children, children_for
from puzzledsl.spaces.actions import reversal, views
from puzzledsl.spaces.actions.space import EMPTY, WRITTEN, Action, ActionSet, ActionSpace, Board

# A look at more sets than this would take longer than all else that is done for a state.
MOST_SETS = 500
_BYTES_PER_SET = 200  # This is for the stack of a table that is being filled.


@dataclass(frozen=True)
class Pulling:
    """What the tables of one level are made from."""

    space: ActionSpace  # Its actions are the level's, undone.
    walker: int  # This and the next are labels.
    piece: int
    targets: list[int]
    is_live: Flags  # A piece can stand on this square, and get to a target from there.

    @classmethod
    def of(
        cls, space: ActionSpace, board: Board, walker: frozenset[int], away: Ints
    ) -> Pulling | None:
        if not (undone := reversal.undone_game(space, board, walker)):
            return None
        actions, end = undone
        pieces = set(end) - {EMPTY}
        if len(pieces) != 1 or not _needs_no_other_piece(space.rules.actions):
            return None
        (piece,) = pieces
        return cls(
            space=replace(space, rules=ActionSet(len(end), space.rules.kinds, actions)),
            walker=next(label for label in board if label in walker),
            piece=piece,
            targets=[square for square, label in enumerate(end) if label != EMPTY],
            is_live=away.reshape(len(end), -1)[:, piece] < STRANDED,
        )

    def steps(self, size: int, memory: int) -> float:
        """About how many steps of a search the table for so many pieces takes, if it is of use."""
        sets, squares = math.comb(int(self.is_live.sum()), size), len(self.is_live)
        is_useful = size < len(self.targets) and math.comb(len(self.targets), size) <= MOST_SETS
        fits = sets * (squares + _BYTES_PER_SET) <= memory
        return 4 * sets * squares if is_useful and fits else math.inf

    def table(self, size: int, budget: Budget) -> Patterns:
        """Raises OutOfBudget."""
        patterns, ends = empty_patterns(self.is_live, size), self._ends(size)
        # A state is only put on the stack once for each action that can lead to it.
        most = len(ends) + patterns.can_be_won.shape[1] * size * self._most_ways_to_a_square
        plain = views.without_symmetry(self.space.rules.squares)
        walker, bounds = frozenset([self.walker]), no_bounds(self.space)
        boards = boards_for(self.space, walker, bounds, plain, most + 1, size + 1)
        boards.pieces[: len(ends)] = ends
        children, waiting = children_for(len(boards.hand.origin)), len(ends)
        while waiting:
            budget.check("looking for dead ends")
            children.steps[0], steps = 0, int(BEST_FIRST_PACE * tuning.KERNEL_SECONDS)
            waiting = _pull(boards, patterns, children, waiting, steps)
            budget.spend(children.steps[0], BEST_FIRST_PACE)
        return patterns

    def _ends(self, size: int) -> list[list[int]]:
        """The facts of each state in which the pieces are on targets."""
        shift, labels_at = self.space.shift, self.space.labels_at
        floor = [square for square, labels in enumerate(labels_at) if self.walker in labels]
        return [
            [*(target << shift | self.piece for target in chosen), square << shift | self.walker]
            for chosen in combinations(self.targets, size)
            for square in floor
            if square not in chosen
        ]

    @property
    def _most_ways_to_a_square(self) -> int:
        paid = (action for action in self.space.rules.actions if action.cost)
        changed = [square for action in paid for square, _, _ in action.changes]
        return int(np.bincount(changed).max())


def _needs_no_other_piece(actions: tuple[Action, ...]) -> bool:
    """Each paid action moves one piece. Without the piece, the walker could take the same step."""
    empty = frozenset([EMPTY])
    steps = {(action.origin, action.tests) for action in actions if action.cost == 0}
    for action in actions:
        going = {source: square for square, source, _ in action.changes if source != WRITTEN}
        pieces = [test for test in action.tests if test[1] != empty]
        if action.cost == 0:
            is_plain = not pieces
        else:
            end = going.get(action.origin, action.origin)
            changed = {square for square, _, _ in action.changes}
            is_plain = (
                len(pieces) == 1
                and isinstance(pieces[0][1], frozenset)
                and EMPTY not in pieces[0][1]
                and pieces[0][0] in going
                and changed <= {action.origin, *dict(action.tests)}
                and (end == action.origin or (action.origin, ((end, empty),)) in steps)
            )
        if not is_plain:
            return False
    return True


@kernel
def _pull(problem: Boards, patterns: Patterns, children: Children, waiting: int, steps: int) -> int:
    """The problem's first states are a stack. Returns how many are left on it."""
    while waiting > 0 and children.steps[0] < steps:
        waiting -= 1
        children.steps[0] += 4
        problem.enter(waiting)
        if not take_in_hand(patterns, problem.hand.held[: len(patterns.chosen)], problem.shift):
            continue
        rank = rank_of_chosen(patterns)
        if patterns.can_be_won[problem.walker_square(), rank]:
            continue
        for child in range(problem.children(children)):
            if not patterns.can_be_won[problem.hand.origin[child] >> problem.shift, rank]:
                problem.store(children, child, waiting, 1)
                waiting += 1
        # Backwards, the walker gets to just those squares from which it could have come.
        for i in range(problem.walked()):
            patterns.can_be_won[problem.hand.walk[i] >> problem.shift, rank] = True
    return waiting
