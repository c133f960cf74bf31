"""Searching from the state and from the goal at once."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from puzzledsl import proofs, tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.model import bulk
from puzzledsl.model.parts import Cells
from puzzledsl.runtime.arrays import Ints, Longs
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.lookup import ABSENT
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.neighbourhood import Neighbourhood
from puzzledsl.variables.program import step_all

FAR = 1 << 30


class Meeting:
    """One neighbourhood of the start and one of the goal, grown until they meet."""

    def __init__(self, space: Arrangements, start: Cells, budget: Budget) -> None:
        self._space = space
        self._budget = budget = replace(budget, memory=budget.memory // 2)
        self._ahead = Neighbourhood.ahead_of(space, start, budget)
        self._behind: Neighbourhood | None = None
        if space.covers(start):
            with suppress(OutOfBudget):
                self._behind = Neighbourhood.behind_goal(space, budget, tuning.MOST_GOALS)
        self._backwards = self._behind is not None  # whether that one may still grow
        self._left = np.full(1, FAR, np.int32)  # to the goal, by node ahead, as far as is known
        self._shortest = math.inf
        self.distance = lru_cache(maxsize=100_000)(self._distance)

    @property
    def reach(self) -> float:
        """No solution of up to this length has been missed."""
        if self._whole:
            return math.inf
        return self._ahead.radius + (self._behind.radius if self._behind else 0)

    @property
    def lower_bound(self) -> proofs.Bound:
        if self._shortest <= self.reach:
            return (
                proofs.at_distance(int(self._shortest)) if self._shortest < FAR else proofs.NO_BOUND
            )
        return proofs.none_within(int(self.reach))

    @property
    def longest(self) -> float:
        """No solution that repeats no state is longer."""
        return len(self._whole) if self._whole else math.inf

    def shortest(self, max_depth: float) -> int | None:
        """The distance from the start, which is not solved; None if it is more than `reach`."""
        while self.reach < min(self._shortest, max_depth):
            self._grow()
        found = self._shortest < math.inf and self._shortest <= self.reach
        return int(self._shortest) if found else None

    def widen(self, length: int) -> None:
        """Make `distance` right on all solutions this long. Call it for each length in turn."""
        while self.reach < length:
            self._grow()
        self.distance.cache_clear()
        if self._behind and self._behind.is_whole:
            return
        space, ahead = self._space, self._ahead
        outside = length - (self._behind.radius if self._behind else 0)
        for depth in reversed(range(min(outside, ahead.radius + 1))):
            for run, rows in ahead.chunks(ahead.layer(depth), self._budget):
                for move in range(len(space.puzzle.moves)):
                    legal, after = step_all(space.puzzle, move, rows)
                    left = self._distances(space.words(space.pack(after))) + 1
                    useful = depth + left <= length
                    np.minimum.at(self._left, run.start + legal[useful], left[useful])

    def _distance(self, cells: Cells) -> int | None:
        space = self._space
        left = int(self._distances(space.words(np.array([space.key(cells)], space.key_type)))[0])
        return None if left == FAR else left

    def _distances(self, words: Longs) -> Ints:
        nodes = self._ahead.find(words)
        left = np.where(nodes == ABSENT, FAR, self._left[nodes])
        if self._behind:
            nodes = self._behind.find(words)
            left = np.where(nodes == ABSENT, left, self._behind.tree.depth[nodes])
        return left

    @property
    def _whole(self) -> Neighbourhood | None:
        return next((near for near in (self._ahead, self._behind) if near and near.is_whole), None)

    def _grow(self) -> None:
        ahead, behind, budget = self._ahead, self._behind, self._budget
        budget.report(f"searching: beyond {self.reach} moves")
        # The first step is forward, since a forbidden start is never found from behind.
        may_go_back = behind and self._backwards and ahead.radius
        if behind and may_go_back and _queue(behind) < _queue(ahead):
            try:
                behind.extend(budget, behind.radius + 1)
            except OutOfBudget:
                self._backwards = False
            self._meet(behind, ahead)
            return
        ahead.extend(budget, ahead.radius + 1)
        if len(self._left) < len(ahead):
            self._left = np.pad(self._left, (0, len(ahead)), constant_values=FAR)
        if behind:
            self._meet(ahead, behind)
            return
        for run, rows in ahead.chunks(ahead.layer(ahead.radius), budget):
            solved = bulk.solved_all(self._space.puzzle, rows)
            self._left[run][solved] = 0
            if solved.any():
                self._shortest = min(self._shortest, ahead.radius)

    def _meet(self, grown: Neighbourhood, other: Neighbourhood) -> None:
        layer = grown.layer(grown.radius)
        nodes = other.find(grown.words[layer.start : layer.stop])
        if len(depths := other.tree.depth[nodes[nodes != ABSENT]]):
            self._shortest = min(self._shortest, grown.radius + int(depths.min()))


def _queue(near: Neighbourhood) -> int:
    return len(near) - near.expanded
