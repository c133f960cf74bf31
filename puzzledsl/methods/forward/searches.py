"""The forward searches of one job. The exact ones are kept, so that each step goes on with them."""

from __future__ import annotations

import math
from collections.abc import Callable

from puzzledsl import proofs
from puzzledsl.contract import Answer
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.forward.level import PATTERN_SHARE, Level, LevelSearch
from puzzledsl.program.job import Job
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import for_each
from puzzledsl.search.best_first import A_STAR, HOPELESS, Weights
from puzzledsl.spaces.actions.space import ActionSpace
from puzzledsl.spaces.actions.walker import walker_labels

# A search for any answer looks mostly ahead. The cost so far only keeps it from wandering.
# A piece that is frozen at home, and cuts no target off, counts for more than any distance.
GREEDY = Weights(cost=1, bound=8, unmet=4, loose=1000)
# That one may lose itself among states that only look good. This one turns back sooner.
WARY = Weights(cost=1, bound=2, unmet=0, loose=1000)
# A search for a cheaper answer than the one that is known weighs the two more evenly still.
THRIFTY = Weights(cost=2, bound=3, unmet=1, loose=0)
# A search gets rivals once it has taken as long as so many analyses.
ANALYSES_BEFORE_RIVALS = 8


class Searches:
    def __init__(self, job: Job, space: ActionSpace) -> None:
        board = space.board(job.cells)
        self._job, self.level = job, Level(space, board, walker_labels(space, board))
        self._exact: _Race | None = None

    def search_blindly(self, budget: Budget) -> None:
        """Only for as long as an analysis would take."""
        level = self.level
        if not level.is_analysed and level.steps < level.analysis_steps:
            self._exact = self._exact or _Race(self._job, level, [A_STAR], budget)
            self._exact.run(budget, lambda: level.steps >= level.analysis_steps)

    def analyse(self, budget: Budget) -> None:
        if not self.level.is_analysed:
            self.level.analyse(budget)
            if self.level.has_symmetry:
                self._exact = None  # Its keys tell symmetric states apart.

    def search_exactly(self, budget: Budget) -> None:
        """Until the job's answer is proved cheapest. Raises OutOfBudget or Unsolvable."""
        self._exact = self._exact or _Race(self._job, self.level, [A_STAR], budget)
        self._exact.run(budget, lambda: False)

    def search_greedily(self, budget: Budget) -> None:
        """Until the job has an answer, or if it has one, for cheaper ones while the time lasts."""
        self._exact = None  # Both might not fit in the memory.
        job = self._job
        if job.best is None:
            race = _Race(job, self.level, [GREEDY, WARY], budget)
            race.run(budget, lambda: job.best is not None)
        else:
            _Race(job, self.level, [THRIFTY, WARY], budget).run(budget, lambda: False)


class _Race:
    """One search, later joined by rivals: with other weights, and from the goal backwards.

    Any of them may have far less to do than the others. They take equal steps, side by side where
    there are cores.
    """

    def __init__(self, job: Job, level: Level, weights: list[Weights], budget: Budget) -> None:
        self._job, self._level, self._weights = job, level, weights
        if level.walker:  # It may get a search backwards, and tables of dead ends.
            self._memory = int(budget.memory * (1 - PATTERN_SHARE)) // (len(weights) + 1)
        else:
            self._memory = budget.memory // len(weights)
        self._searches = [LevelSearch(level, weights[0], self._memory)]
        self._has_rivals = False

    def run(self, budget: Budget, is_enough: Callable[[], bool]) -> None:
        """The job hears of each answer and bound at once, so that the budget may end anywhere."""
        while not (self._job.is_proved or is_enough()):
            budget.check("searching")
            self._level.learn_dead_ends(budget)
            self._add_rivals_if_due(budget)
            for_each(self._searches, lambda search: self._advance(search, budget), budget.threads)
            for search in self._searches:
                self._report(search)
            if not self._job.is_proved:
                self._drop_the_full(budget)

    def _add_rivals_if_due(self, budget: Budget) -> None:
        level, (first, *others) = self._level, self._weights
        is_due = level.is_analysed and level.steps >= ANALYSES_BEFORE_RIVALS * level.analysis_steps
        if self._has_rivals or not is_due:
            return
        if backwards := level.backwards:
            backwards.analyse(budget)
            self._searches.append(LevelSearch(backwards, first, self._memory))
        self._searches += [LevelSearch(level, weights, self._memory) for weights in others]
        self._has_rivals = True

    def _advance(self, search: LevelSearch, budget: Budget) -> None:
        nodes = search.nodes
        nodes.limit = int(min(nodes.limit, self._job.cost + search.level.added_cost))
        if not (nodes.is_done or nodes.obstacle(budget)):
            search.advance(budget)

    def _drop_the_full(self, budget: Budget) -> None:
        """Raises OutOfBudget if no search has room to go on."""
        going = [search for search in self._searches if not search.nodes.obstacle(budget)]
        if not going:
            raise OutOfBudget(self._searches[0].nodes.obstacle(budget))
        self._searches = going

    def _report(self, search: LevelSearch) -> None:
        job, nodes, added = self._job, search.nodes, search.level.added_cost
        is_cheaper = nodes.limit < min(job.cost + added, HOPELESS)
        if is_cheaper and (moves := search.solution()) is not None:
            job.offer(Answer(moves))
        if nodes.is_done and job.cost == math.inf:
            raise proofs.exhausted()
        job.prove(proofs.none_within(nodes.lower_bound - added - 1))
