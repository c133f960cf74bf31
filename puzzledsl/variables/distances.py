"""Making tables of distances, by searching back from the goal."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.neighbourhood import Neighbourhood, bytes_per_state
from puzzledsl.variables.table import DistanceTable


def can_enumerate(space: Arrangements, budget: Budget) -> bool:
    """Would every arrangement fit in a search?"""
    size = space.size(space.slots)
    return size < 1 << 30 and size * bytes_per_state(space) <= budget.memory


def for_states(space: Arrangements, budget: Budget, states: int) -> Budget:
    """The budget with only the memory that a search of so many states takes."""
    return replace(budget, memory=min(budget.memory, states * bytes_per_state(space)))


def build_table(space: Arrangements, budget: Budget, max_depth: int | None = None) -> DistanceTable:
    """A table that is complete, or reaches as far as `max_depth`."""
    near = Neighbourhood.behind_goal(space, budget)
    if not len(near):
        raise PuzzleError(f"no state of {space.puzzle.name} meets its goal")
    return table_to(space, near, budget, max_depth)


def table_to(
    space: Arrangements, near: Neighbourhood, budget: Budget, max_depth: int | None
) -> DistanceTable:
    """Grow a search to its end, or as far as `max_depth`."""
    deepest = math.inf if max_depth is None else max_depth
    while not near.is_whole and near.radius < deepest:
        budget.report(f"measuring distances: {len(near):,} states so far")
        radius = near.radius + 1 + max(near.radius, 0) // 16  # a deep graph has thin layers
        near.extend(budget, min(radius, deepest))
    table = table_of(space, near)
    if not near.is_whole:
        near.close()
        with suppress(OutOfBudget):
            near.extend(budget, math.inf)
    return replace(table, complete=near.is_whole)


def reachable(space: Arrangements, budget: Budget) -> Neighbourhood:
    """Every state that the puzzle's start leads to."""
    budget.report("listing the states that the start leads to")
    near = Neighbourhood.ahead_of(space, space.puzzle.origin, budget)
    near.extend(budget, math.inf)
    return near


def table_from_start(space: Arrangements, ahead: Neighbourhood, budget: Budget) -> DistanceTable:
    """For the solvable ones among those states, of which there may be none."""
    return replace(table_of(space, ahead.solvable_part(budget)), complete=False, from_start=True)


def nearby(space: Arrangements, budget: Budget, states: int, kept: int) -> DistanceTable | None:
    """A complete table if so many states suffice, and otherwise whole layers of at most `kept`.

    None if the goals are too many.
    """
    budget, near = for_states(space, budget, states), None
    with suppress(OutOfBudget):
        near = Neighbourhood.behind_goal(space, budget)
        budget.report("measuring distances: round the goal")
        near.extend(budget, math.inf)
    if not near:
        return None
    radius = near.radius
    if not near.is_whole and len(near) > kept:
        radius = min(radius, int(near.tree.depth[kept]) - 1)
    return table_of(space, near, radius) if radius >= 0 else None


def table_of(space: Arrangements, near: Neighbourhood, radius: int | None = None) -> DistanceTable:
    radius = near.radius if radius is None else radius
    keys = near.words[: near.layer(radius).stop].view(space.key_type)[:, 0]
    order = keys.argsort()
    distances = near.tree.depth[order].astype(np.min_scalar_type(radius))
    return DistanceTable(near.words[order], distances, radius, near.is_whole)
