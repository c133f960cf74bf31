"""A component that is listed by playing the rules, as can be done for any puzzle."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np

from puzzledsl.methods.components.component import START, UNSOLVABLE, Component, Edge
from puzzledsl.model.parts import Cells
from puzzledsl.runtime.arrays import Flags
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.lookup import ABSENT
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.edges import BYTES_PER_EDGE, UNREACHED
from puzzledsl.spaces.rules.sizing import for_states
from puzzledsl.spaces.rules.space import RuleSpace


class RuleLister:
    def __init__(self, space: RuleSpace) -> None:
        self._space = space

    def component(self, start: Cells, states: int, memory: int) -> Component:
        half = for_states(self._space, Budget(memory=memory // 2), states)
        return _RuleComponent(self._space, Ball.ahead_of(self._space, start, half), memory // 2)

    def least_cost(self, start: Cells, budget: Budget) -> int:
        component = self.component(start, budget.memory, budget.memory)
        cost: int = component.enough_distances(budget).item(START)
        return UNSOLVABLE if cost == UNREACHED else cost

    def identity(self, cells: Cells) -> Hashable:
        key: Hashable = self._space.key(cells)
        return key


class _RuleComponent(Component):
    def __init__(self, space: RuleSpace, ball: Ball, edge_memory: int) -> None:
        most = 2 * (ball.capacity + 1) * len(space.puzzle.moves)  # A node may be expanded twice.
        super().__init__(ball, ball.record_edges(min(edge_memory // BYTES_PER_EDGE, most)))
        self._space, self._ball, self._is_goal = space, ball, np.zeros(0, np.bool_)

    def state(self, node: int) -> Cells:
        return self._ball.states([node])[0]

    def edges_from(self, node: int) -> Iterator[Edge]:
        space, before = self._space, self.state(node)
        played = list(space.successors(before))
        keys = space.pack(space.rows([after for _, after in played]))
        targets = self._ball.find(space.words(keys)).tolist()
        for (move, after), target in zip(played, targets, strict=True):
            if target != ABSENT:
                changed = tuple(slot for slot in space.slots if before[slot] != after[slot])
                yield Edge((move, changed), space.puzzle.moves[move].cost, target)

    def _extend(self, budget: Budget, radius: float) -> None:
        self._ball.extend(budget, radius)

    def _goals(self, budget: Budget) -> Flags:
        new = self._ball.solved(range(len(self._is_goal), len(self)), budget)
        self._is_goal = np.concatenate([self._is_goal, new])
        return self._is_goal

    @property
    def _listed_cost(self) -> int:
        return self._ball.radius
