"""Simpler puzzles that stand in for a given one. Its moves keep their names and numbers."""

from __future__ import annotations

from dataclasses import replace

from puzzledsl.model.checking import tests
from puzzledsl.model.parts import Goal, Move
from puzzledsl.model.puzzle import Puzzle


def without_costs(puzzle: Puzzle) -> Puzzle:
    """The puzzle in which every move costs 1."""
    if not puzzle.has_costs:
        return puzzle
    return replace(puzzle, declared=tuple(replace(move, cost=1) for move in puzzle.declared))


def with_passes_as_moves(puzzle: Puzzle) -> Puzzle:
    """The puzzle in which each pass of a repeat is a further move, which costs nothing.

    A solution of the given puzzle is one of this at the same cost, once its passes are spelled out.
    So a lower bound or an invariant of this one is true of the given one too.
    """
    if not puzzle.has_repeats:
        return puzzle
    firsts = (replace(move, powers=False, repeats=()) for move in puzzle.moves)
    passes = (  # No declared name has a space.
        Move(f"{move.name} {number}", rules=rules, cost=0)
        for move in puzzle.moves
        for number, rules in enumerate(move.repeats)
    )
    # A move may pass through a forbidden position, and its runs are among the moves already.
    moves = (*firsts, *passes)
    return replace(puzzle, declared=moves, allowed=None, metric="power", forbidden=frozenset())


def with_fixed_goal(puzzle: Puzzle) -> Puzzle:
    """The puzzle whose goal has at home every slot that the goal's condition reads.

    If the home state meets the condition, then so does every state that meets this goal.
    """
    if (condition := puzzle.goal_condition) is None:
        return puzzle
    slots = frozenset(test.slot for test in tests(condition))
    return replace(puzzle, aim=Goal("goal", placed=slots))
