"""The steps that search forward on a puzzle's actions. Where it has none, they do nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from puzzledsl import proofs
from puzzledsl.contract import Answer, Query
from puzzledsl.errors import OutOfBudget
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.actions.space import NoActions

if TYPE_CHECKING:
    from puzzledsl.methods.forward.searches import Searches


class _Forward:
    """A job's searches, once some step has had the time to set them up."""

    def __init__(self, job: Job) -> None:
        self._job, self._has_actions = job, True
        self._searches: Searches | None = None

    def searches(self, budget: Budget) -> Searches | None:
        """None if the puzzle has no actions. Raises OutOfBudget."""
        from puzzledsl.methods.forward.searches import Searches  # A look-up starts sooner.

        if self._has_actions and not self._searches:
            try:
                self._searches = Searches(self._job, budget)
            except NoActions:
                self._has_actions = False
        return self._searches


@dataclass(frozen=True)
class BlindSearch(Algorithm):
    name = "blind search"
    purpose = "searches forward in order of cost, until an analysis of the level would pay"

    def improve(self, job: Job, budget: Budget) -> bool:
        with suppress(OutOfBudget):
            if searches := job.kept(_Forward).searches(budget):
                searches.search_blindly(budget)
        return job.is_proved


@dataclass(frozen=True)
class GreedySearch(Algorithm):
    name = "best-first search"
    purpose = "goes on from the state whose pieces are nearest to their targets"

    def improve(self, job: Job, budget: Budget) -> bool:
        before = job.cost
        with suppress(OutOfBudget):
            if searches := job.kept(_Forward).searches(budget):
                searches.search_greedily(budget)
        return job.cost < before


@dataclass(frozen=True)
class AStar(Algorithm):
    """Blind, it takes far more states than a search from both ends, where that is possible."""

    name = "A*"
    purpose = (
        "searches forward, past dead ends and symmetric states, bounded by the pieces' distances"
    )

    has_rival: bool = False  # If so, it leaves alone a state for which it knows no pruning.

    def improve(self, job: Job, budget: Budget) -> bool:
        with suppress(OutOfBudget):
            self._search(job, budget)
        return job.is_proved

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        if not query.is_for_one_shortest or job.puzzle.player.is_solved(job.cells, job.puzzle.home):
            return None
        try:
            self._search(job, budget)
        except OutOfBudget as error:
            if budget.spent() or not self.has_rival:
                raise proofs.unfinished(error, job.bound, has_costs=job.puzzle.has_costs) from None
        return iter(filter(None, [job.result()])) if job.is_proved else None

    def _search(self, job: Job, budget: Budget) -> None:
        if not (searches := job.kept(_Forward).searches(budget)):
            return
        searches.search_blindly(budget)
        if job.is_proved:
            return
        searches.analyse(budget)
        if searches.level.has_pruning or not self.has_rival:
            searches.search_exactly(budget)
