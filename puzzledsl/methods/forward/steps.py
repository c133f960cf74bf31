"""The steps that search forward on a puzzle's actions. Where it has none, they do nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from puzzledsl import proofs
from puzzledsl.contract import Allowance, Answer, Query
from puzzledsl.errors import OutOfBudget
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.actions.space import ActionSpace, NoActions

if TYPE_CHECKING:
    from puzzledsl.methods.forward.searches import Searches
    from puzzledsl.portable.contract import Step


def suits_forward_search(puzzle: Puzzle) -> bool:
    """A search from both ends is hard to beat, unless there are many goals or moves are free."""
    return puzzle.goal_condition is not None or any(move.cost == 0 for move in puzzle.moves)


class _Spaces:
    """A puzzle's actions serve all states with the same pieces. None means that it has none."""

    def __init__(self, setting: Setting) -> None:
        self._puzzle = setting.puzzle
        self._last: tuple[list[tuple[int, int]], ActionSpace | None] = [], None

    def of(self, cells: Cells, budget: Budget) -> ActionSpace | None:
        from puzzledsl.spaces.actions.grounding import action_space  # A look-up starts sooner.

        pieces = sorted(zip(self._puzzle.set_of, cells, strict=True))
        last_pieces, space = self._last
        if pieces != last_pieces:
            try:
                space = action_space(self._puzzle, cells, budget)
            except NoActions:
                space = None
            self._last = pieces, space
        return space


class _Forward:
    """A job's searches, once some step has had the time to set them up."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._searches: Searches | None = None

    def searches(self, budget: Budget) -> Searches | None:
        """None if the puzzle has no actions. Raises OutOfBudget."""
        from puzzledsl.methods.forward.searches import Searches

        job = self._job
        if not self._searches and (space := job.setting.kept(_Spaces).of(job.cells, budget)):
            self._searches = Searches(job, space)
        return self._searches

    def informed(self, budget: Budget, has_rival: bool) -> Searches | None:
        """The same after a blind search and an analysis.

        None if the blind search has settled the job, or if nothing prunes and there is a rival.
        """
        if searches := self.searches(budget):
            searches.search_blindly(budget)
            if not self._job.is_proved:
                searches.analyse(budget)
                return searches if searches.level.has_pruning or not has_rival else None
        return None


class _ForwardAlgorithm(Algorithm):
    def portable(self, setting: Setting, allowance: Allowance) -> Step | None:
        """All three give an equal step, which does the work of each."""
        from puzzledsl.methods.forward.export import forward_step

        return forward_step(setting.puzzle, allowance)


@dataclass(frozen=True)
class BlindSearch(_ForwardAlgorithm):
    name = "blind search"
    purpose = "searches forward in order of cost, until an analysis of the level would pay"

    def improve(self, job: Job, budget: Budget) -> bool:
        with suppress(OutOfBudget):
            if searches := job.kept(_Forward).searches(budget):
                searches.search_blindly(budget)
        return job.is_proved


@dataclass(frozen=True)
class GreedySearch(_ForwardAlgorithm):
    name = "best-first search"
    purpose = "goes on from the state whose pieces are nearest to their targets"

    has_rival: bool = False  # If so, it leaves alone a state for which it knows no pruning.

    def improve(self, job: Job, budget: Budget) -> bool:
        before = job.cost
        try:
            if searches := job.kept(_Forward).informed(budget, self.has_rival):
                searches.search_greedily(budget)
        except OutOfBudget as error:
            # A later step would first have to write out the rules, and so overrun the time.
            if job.best is None and budget.spent() and not self.has_rival:
                raise proofs.unfinished(error, job.bound, has_costs=job.puzzle.has_costs) from None
        return job.cost < before


@dataclass(frozen=True)
class AStar(_ForwardAlgorithm):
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
        if searches := job.kept(_Forward).informed(budget, self.has_rival):
            searches.search_exactly(budget)


def is_for_forward_search(job: Job, budget: Budget) -> bool:
    """Does A* settle the state within the budget, or has it a walker, whom no table can follow?"""
    AStar(has_rival=True).improve(job, budget)
    with suppress(OutOfBudget):
        searches = job.kept(_Forward).searches(budget)
        return job.is_proved or bool(searches and searches.level.walker)
    return False
