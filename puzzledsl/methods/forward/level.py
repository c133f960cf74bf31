"""One state's game, and what has been learnt of it.

Most levels are small, and are solved sooner than they could be analysed. So a search begins blind,
and each piece of knowledge is only derived once the searches have taken as long as that would.
"""

from __future__ import annotations

from functools import cached_property

from puzzledsl.estimates.on_actions.deriving import no_bounds, piece_bounds
from puzzledsl.estimates.on_actions.expansion import Boards, boards_for, estimator_for
from puzzledsl.estimates.on_actions.pulling import Pulling
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.best_first import ROOT, BestFirst, Weights
from puzzledsl.spaces.actions import reversal, symmetries, views, walker
from puzzledsl.spaces.actions.space import EMPTY, WRITTEN, Action, ActionSpace, Board, after
from puzzledsl.spaces.actions.tracks import live_actions

# To analyse a level takes about as long as so many steps of a search, and so many for each action.
BLIND_STEPS = 200_000
BLIND_STEPS_PER_ACTION = 200
# A table of dead ends may take this share of the memory.
PATTERN_SHARE = 0.2


class Level:
    added_cost = 0  # Each of its solutions costs so much more than the puzzle's.

    def __init__(self, space: ActionSpace, board: Board, walker: frozenset[int]) -> None:
        self.space, self.board, self.walker = space, board, walker
        self.bounds = no_bounds(space)
        self.families = views.without_symmetry(space.rules.squares)
        self.is_analysed = False
        self.steps = 0  # All its searches have taken so many.

    @property
    def analysis_steps(self) -> int:
        return BLIND_STEPS + BLIND_STEPS_PER_ACTION * len(self.space.rules.actions)

    @property
    def has_symmetry(self) -> bool:
        return any(len(family) > 1 for family in self.families)

    @property
    def has_pruning(self) -> bool:
        return bool(self.walker) or self.bounds.is_informed or self.has_symmetry

    def analyse(self, budget: Budget) -> None:
        """Find its symmetries and its bounds. Raises OutOfBudget."""
        if not self.is_analysed:
            space, board = self.space, self.board
            families = symmetries.view_families(space, live_actions(space, board, budget), budget)
            self.bounds = piece_bounds(space, board, self.walker, budget)
            self.families, self.is_analysed = families, True

    def learn_dead_ends(self, budget: Budget) -> None:
        """Make the table for one more piece, if that is due. Raises OutOfBudget."""
        if not self.is_analysed or self.steps < 2 * self.analysis_steps or not self._pulling:
            return
        size = max(len(self.bounds.patterns.chosen), 1) + 1
        if self._pulling.steps(size, int(PATTERN_SHARE * budget.memory)) <= self.steps:
            self.bounds = self.bounds._replace(patterns=self._pulling.table(size, budget))

    def moves(self, options: list[int]) -> list[int]:
        """The puzzle's moves for a search's path, with the walks that lie between its actions."""
        space, board, moves = self.space, self.board, []
        for option in options:
            number, label = divmod(option, 1 << space.shift)
            actions = [space.rules.actions[number]]
            if self.walker:
                actions[:0] = walker.walk(space, board, (actions[0].origin, label), self.walker)
            for action in actions:
                moves.append(space.move_of(action.tag, board[action.origin]))
                board = after(board, action)
        return moves

    @cached_property
    def most_pieces(self) -> int:
        rules = self.space.rules
        if rules.written and any(map(_may_add_a_piece, rules.actions)):
            return rules.squares
        return max(len(self.space.pieces(self.board)), 1)

    @cached_property
    def backwards(self) -> Level | None:
        game = reversal.reversed_game(self.space, self.board, self.walker)
        return _Backwards(*game, self) if game else None

    @cached_property
    def _pulling(self) -> Pulling | None:
        return Pulling.of(self.space, self.board, self.walker, self.bounds.away)


class _Backwards(Level):
    added_cost = reversal.ADDED_COST

    def __init__(self, space: ActionSpace, board: Board, forwards: Level) -> None:
        super().__init__(space, board, forwards.walker)
        self._forwards_moves = forwards.moves

    def moves(self, options: list[int]) -> list[int]:
        return self._forwards_moves(options[1:-1][::-1])


def _may_add_a_piece(action: Action) -> bool:
    filled = {
        square for square, own in action.tests if isinstance(own, frozenset) and EMPTY not in own
    }
    overwritten = {square for square, _, _ in action.changes} - {
        source for _, source, _ in action.changes
    }
    added = sum(source == WRITTEN and label != EMPTY for _, source, label in action.changes)
    return added > len(overwritten & (filled | {action.origin}))


class LevelSearch:
    """A best-first search from the level's start, with what the level knows at each moment."""

    def __init__(self, level: Level, weights: Weights, memory: int) -> None:
        self.level, self._bounds = level, level.bounds
        space, width = level.space, level.most_pieces
        capacity = max(BestFirst.room(memory, 2 * width), ROOT + 1)
        boards = boards_for(space, level.walker, level.bounds, level.families, capacity, width)
        facts = [square << space.shift | label for square, label in space.pieces(level.board)]
        boards.pieces[ROOT] = facts + [0] * (width - len(facts))
        least = min(space.rules.costs - ({0} if level.walker else set()), default=0)
        self.nodes = BestFirst(boards, capacity, len(boards.hand.origin), weights, least)

    def advance(self, budget: Budget) -> None:
        """Search for a few milliseconds. The bounds that its nodes already have remain true."""
        level, nodes = self.level, self.nodes
        if self._bounds is not level.bounds:
            boards: Boards = nodes.problem
            nodes.problem = boards._replace(
                estimator=estimator_for(level.bounds, level.most_pieces)
            )
            self._bounds = level.bounds
        before = nodes.steps
        nodes.advance(budget)
        level.steps += nodes.steps - before

    def solution(self) -> list[int] | None:
        """The moves of the cheapest that it has found."""
        options = self.nodes.best_path()
        return None if options is None else self.level.moves(options)
