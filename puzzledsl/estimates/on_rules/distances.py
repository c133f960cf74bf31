"""Making tables of distances: back from the goal, or for the states that the start leads to."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from puzzledsl import tuning
from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.estimates.goal_table import GoalTable
from puzzledsl.runtime.arrays import Flags, Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules import edges
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.sizing import can_enumerate, for_states
from puzzledsl.spaces.rules.space import RuleSpace

_SORTING_STEPS = 20  # This is the work of sorting a key into a table, at numpy's pace.


def build_table(space: RuleSpace, budget: Budget, max_depth: int | None = None) -> GoalTable:
    """A table that is complete, or reaches as far as `max_depth`."""
    table: GoalTable | None
    if space.puzzle.has_repeats:
        table = table_by_playing(space, budget)
    else:
        near = Ball.behind_goal(space, budget)
        table = table_to(near, budget, max_depth) if len(near) else None
    if not table:
        raise PuzzleError(f"no state of {space.puzzle.name} meets its goal")
    return table


def table_by_playing(space: RuleSpace, budget: Budget) -> GoalTable:
    """Where moves cannot be played backwards, each is played forward in every arrangement."""
    half = replace(budget, memory=budget.memory // 2)
    if not can_enumerate(space, half):
        raise OutOfBudget("its moves repeat, so every arrangement has to be listed, but cannot be")
    near = Ball(space, space.size(space.slots))
    for rows in space.arrangements(dict(enumerate(space.cells)), budget):
        near.add(rows[space.permitted(rows)])
    distances = _along_moves(space, near, budget)
    return _kept(near, distances, distances != edges.UNREACHED, complete=True)


def table_to(near: Ball, budget: Budget, max_depth: int | None) -> GoalTable:
    """Grow a search to its end, or as far as `max_depth`."""
    deepest = math.inf if max_depth is None else max_depth
    while not near.is_whole and near.radius < deepest:
        budget.report(f"measuring distances: {len(near):,} states so far")
        radius = near.radius + 1 + max(near.radius, 0) // 16  # A deep graph has thin layers.
        near.extend(budget, min(radius, deepest))
    table = table_of(near)
    if not near.is_whole:
        near.close()
        with suppress(OutOfBudget):
            near.extend(budget, math.inf)
    return replace(table, complete=near.is_whole)


def reachable(space: RuleSpace, budget: Budget) -> Ball:
    """Every state that the puzzle's start leads to."""
    budget.report("listing the states that the start leads to")
    near = Ball.ahead_of(space, space.puzzle.origin, budget)
    near.extend(budget, math.inf)
    return near


def start_table(space: RuleSpace, budget: Budget, states: int | None = None) -> GoalTable:
    """For the solvable states that the start leads to, of which there may be none.

    It raises OutOfBudget if the start leads to more than so many. No goal is listed and no move is
    played backwards, so the work depends only on these states and the moves between them.
    """
    budget.report("listing the states that the start leads to")
    puzzle, half = space.puzzle, replace(budget, memory=budget.memory // 2)
    listing = half if states is None else for_states(space, half, states)
    near = Ball.ahead_of(space, puzzle.origin, listing)
    distances = _along_moves(space, near, budget)
    is_kept = distances != edges.UNREACHED
    is_kept[0] &= space.is_goal(puzzle.origin) | space.permitted(space.rows([puzzle.origin]))[0]
    return replace(_kept(near, distances, is_kept, complete=False), from_start=True)


def _along_moves(space: RuleSpace, near: Ball, budget: Budget) -> Ints:
    """Grow a forward search to its end, and give each node's distance. It takes half the memory."""
    most_edges = 2 * (near.capacity + 1) * len(space.puzzle.moves)  # A node may be expanded twice.
    played = near.record_edges(min(budget.memory // 2 // edges.BYTES_PER_EDGE, most_edges))
    near.extend(budget, math.inf)
    distances = edges.distances_to(played, near.solved(range(len(near)), budget), budget)
    budget.spend(_SORTING_STEPS * len(near), tuning.NUMPY_PACE)
    return distances


def _kept(near: Ball, distances: Ints, is_kept: Flags, *, complete: bool) -> GoalTable:
    keys, distances = near.words[: len(near)][is_kept], distances[is_kept]
    return GoalTable.of(keys, distances, int(distances.max(initial=0)), complete=complete)


def nearby(space: RuleSpace, budget: Budget, states: int, kept: int) -> GoalTable | None:
    """A complete table if so many states suffice, and otherwise whole layers of at most `kept`.

    None if the goals are too many.
    """
    budget, near = for_states(space, budget, states), None
    with suppress(OutOfBudget):
        near = Ball.behind_goal(space, budget)
        budget.report("measuring distances: round the goal")
        near.extend(budget, math.inf)
    if not near:
        return None
    radius = near.radius
    if not near.is_whole and len(near) > kept:
        radius = min(radius, int(near.tree.depth[kept]) - 1)
    return table_of(near, radius) if radius >= 0 else None


def table_of(near: Ball, radius: int | None = None) -> GoalTable:
    radius = near.radius if radius is None else radius
    count = near.layer(radius).stop
    return GoalTable.of(near.words[:count], near.tree.depth[:count], radius, complete=near.is_whole)
