"""Making tables of distances, by searching back from the goal."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from puzzledsl.errors import OutOfBudget
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.neighbourhood import Neighbourhood, bytes_per_state
from puzzledsl.variables.table import DistanceTable


def steps_to_enumerate(space: Arrangements) -> int:
    return space.size(space.slots) * max(len(space.puzzle.moves), 1)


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
    while not near.is_whole and near.radius != max_depth:
        budget.report(f"measuring distances: {len(near):,} states so far")
        radius = near.radius + 1 + near.radius // 16  # a deep graph has thin layers
        near.extend(budget, radius if max_depth is None else min(radius, max_depth))
    table = _table(space, near)
    if not near.is_whole:
        near.close()
        with suppress(OutOfBudget):
            near.extend(budget, math.inf)
    return replace(table, complete=near.is_whole)


def nearby(space: Arrangements, budget: Budget, states: int) -> DistanceTable | None:
    """As many layers round the goal as hold so many states; None if the goals are too many."""
    budget, near = for_states(space, budget, states), None
    with suppress(OutOfBudget):
        near = Neighbourhood.behind_goal(space, budget)
        near.extend(budget, math.inf)
    return _table(space, near) if near else None


def _table(space: Arrangements, near: Neighbourhood) -> DistanceTable:
    count = near.layer(near.radius).stop
    keys = near.words[:count].view(space.key_type)[:, 0]
    order = keys.argsort()
    distances = near.tree.depth[order].astype(np.min_scalar_type(near.radius))
    return DistanceTable(near.words[order], distances, near.radius, near.is_whole)
