"""Counting and drawing the states of any puzzle by its rules: from its macros, or from a list."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Distances
from puzzledsl.errors import OutOfBudget
from puzzledsl.estimates.goal_table import GoalTable
from puzzledsl.estimates.on_rules import distances
from puzzledsl.methods.serial.algorithm import BYTES_PER_MOVE
from puzzledsl.model.parts import Cells
from puzzledsl.planning.rule_workshop import RuleWorkshop
from puzzledsl.portable.serial_macros import AnswerTooLong
from puzzledsl.runtime.budget import write_size
from puzzledsl.runtime.randomness import numpy_generator
from puzzledsl.runtime.work import Ration, bounded
from puzzledsl.spaces.rules.ball import Ball, bytes_per_state
from puzzledsl.spaces.rules.wandering import seem_more_than

FARTHEST_SHOWN = 10
# A list to draw from gets so many seconds of work. If that is too little, random walks get so many.
FIRST_TRY_SECONDS = 0.5
WALKING_SECONDS = 2.0


class RuleCensus:
    def __init__(self, rules: RuleWorkshop) -> None:
        self._rules, self._puzzle = rules, rules.puzzle
        self._space, self._budget = rules.space, rules.budget

    def count(self) -> int | None:
        """The states that the start leads to, or without a start the solvable ones."""
        counting = self._budget.share(1, tuning.COUNTING_SECONDS)
        with suppress(OutOfBudget):
            if self._puzzle.initial:
                return len(distances.reachable(self._space, counting))
            macros = self._rules.macros
            counted = macros and macros.count(self._space)
            return counted or len(self._rules.complete_table(counting))
        return None

    def random_states(self, seed: int | None) -> Iterator[Cells]:
        space, budget = self._space, self._budget
        macros = None if self._puzzle.initial else self._rules.macros
        try:
            if macros and macros.count(space) is not None:
                yield from macros.random_states(space, seed, budget.memory // BYTES_PER_MOVE)
            table = self._table_unless_hopeless()
        except AnswerTooLong as error:
            raise OutOfBudget(str(error)) from None
        rng = numpy_generator(seed)
        while True:
            yield from space.states(table.keys[rng.integers(len(table), size=64)])

    def _table_unless_hopeless(self) -> GoalTable:
        """To run out of memory takes long, and a few random walks can foretell it."""
        budget = self._budget
        with suppress(OutOfBudget):
            return self._rules.complete_table(Ration.within(budget, FIRST_TRY_SECONDS))
        room = budget.memory // bytes_per_state(self._space)
        room //= 2 if self._puzzle.initial else 1  # The other half is for the moves between them.
        roots = self._roots()
        if roots and seem_more_than(room, roots, Ration.within(budget, WALKING_SECONDS)):
            size = write_size(budget.memory)
            raise OutOfBudget(f"by a sample of them, there are too many to list in {size}")
        return self._rules.complete_table(bounded(budget))

    def _roots(self) -> Ball | None:
        """The start, or some goals from which to go backwards, with room for one more state."""
        space, puzzle = self._space, self._puzzle
        if puzzle.initial:
            rows, backwards = space.rows([puzzle.origin]), None
        elif puzzle.has_repeats:
            return None
        else:
            chunks = (rows for rows in space.goals(bounded(self._budget)) if len(rows))
            rows, backwards = next(chunks, space.rows([])), range(len(puzzle.moves))
        roots = Ball(space, len(rows) + 1, backwards=backwards)
        roots.add(rows)
        return roots

    def distances(self, max_depth: int | None, from_start: bool = False) -> Distances[Cells]:
        space, budget = self._space, self._budget
        if from_start:
            near = Ball.ahead_of(space, self._puzzle.origin, budget)
            table = distances.table_to(near, budget, max_depth)
        elif self._puzzle.initial:
            try:
                table = self._rules.complete_table(budget)
            except OutOfBudget as error:
                hint = "count from the start instead, which can stop at any depth"
                raise OutOfBudget(f"the start leads to too many states: {error}; {hint}") from None
        else:
            table = distances.build_table(space, budget, max_depth)
        deepest = int(table.distances.max())
        counted = table.distances[table.distances <= (deepest if max_depth is None else max_depth)]
        counts = np.bincount(counted.astype(np.intp))
        farthest = np.flatnonzero(table.distances == len(counts) - 1)[:FARTHEST_SHOWN]
        complete = (table.complete or table.from_start) and len(counted) == len(table)
        return Distances(
            tuple(counts.tolist()), tuple(space.states(table.keys[farthest])), complete
        )
