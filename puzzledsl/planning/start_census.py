"""What a designer asks of a start: its states, its dead ends and its shortest solutions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from puzzledsl import proofs, tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.components.component import START, Component
from puzzledsl.methods.components.listers import lister_for
from puzzledsl.methods.components.solutions import ShortestSolutions
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.randomness import numpy_generator
from puzzledsl.runtime.work import Ration
from puzzledsl.spaces.rules.edges import UNREACHED

# Each question gets so many seconds of work.
QUESTION_SECONDS = 4.0


class StartCensus:
    """Every figure is exact, or None if the budget has ended first."""

    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        self._puzzle, self._budget = puzzle, budget

    def count(self) -> int | None:
        return None if isinstance(self._listed, OutOfBudget) else len(self._listed[0])

    def dead_ends(self) -> int | None:
        if isinstance(self._listed, OutOfBudget):
            return None
        return int(np.count_nonzero(self._listed[1] == UNREACHED))

    def shortest(self) -> tuple[int | None, int | None]:
        """The cost of the shortest solutions if there are any, and their number.

        These need only the states up to the nearest goal, and like pieces may be taken as one.
        """
        self._budget.report("counting the shortest solutions")
        cost = None
        with suppress(OutOfBudget):
            listing = Ration.within(self._budget, QUESTION_SECONDS)
            component = self._component(listing, merges=True)
            distances = component.enough_distances(listing)
            if distances[START] == UNREACHED:
                return None, 0
            cost, counting = distances.item(START), Ration.within(self._budget, QUESTION_SECONDS)
            return cost, ShortestSolutions(component, distances, counting).count(START)
        return cost, None

    def random_states(self, seed: int | None) -> Iterator[Cells]:
        """Uniformly from the solvable ones. Raises OutOfBudget or Unsolvable."""
        if isinstance(self._listed, OutOfBudget):
            raise self._listed
        component, distances = self._listed
        solvable, rng = np.flatnonzero(distances != UNREACHED), numpy_generator(seed)
        if not len(solvable):
            raise proofs.exhausted("no sequence of moves leads from the start to the goal")
        while True:
            yield component.state(int(solvable[rng.integers(len(solvable))]))

    @cached_property
    def _listed(self) -> tuple[Component, Ints] | OutOfBudget:
        """Every state that the start leads to, with its distance from the goal; or why not."""
        self._budget.report("listing the states that the start leads to")
        work = Ration.within(self._budget, QUESTION_SECONDS)
        try:
            component = self._component(work, merges=False)
            return component, component.all_distances(work)
        except OutOfBudget as error:
            return error.with_traceback(None)  # Its frames would keep the states in memory.

    def _component(self, work: Budget, *, merges: bool) -> Component:
        lister = lister_for(self._puzzle, work, merges=merges)
        return lister.component(self._puzzle.origin, 2 * tuning.TABLED_STATES, work.memory)
