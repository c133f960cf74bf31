"""Picking new levels from a climb. What is claimed of one is proved again on its own text."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from puzzledsl import loading
from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.generating.climbing import Climber
from puzzledsl.generating.rating import UNKNOWN, Rater, Rating
from puzzledsl.generating.rearranging import rearranger_for
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.compiling import for_level
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import Ration
from puzzledsl.solver import Solver

# Where no cost is asked for, a climb ends after so many tries, or so many seconds of work.
USUAL_TRIES = 600
USUAL_SECONDS = 3.0
# The effort is doubled up to so many times to rate the given level, since others are as hard.
GIVEN_RETRIES = 2
# After so many tries in a row that gave nothing new, a second level of one component will do.
STALE_TRIES = 300
# To check a level may take so many seconds beyond the time.
GRACE_SECONDS = 3.0
# Of a component's hardest states, so many are remembered in order to know it again.
MOST_TIES = 200


@dataclass(frozen=True)
class NewLevel:
    level: str  # This is its text, as `load` and a file of levels take it.
    cost: int  # It is proved that no solution costs less.
    moves: list[str]  # These are a solution of that cost.


class NoLevel(OutOfBudget):
    """The search for a level has ended without one that is hard enough."""

    def __init__(self, message: str, best: NewLevel | None = None) -> None:
        super().__init__(message)
        self.best = best


class Generator:
    def __init__(self, puzzle: Puzzle, at_least: int | None, unique: bool, budget: Budget) -> None:
        self._puzzle, self._at_least, self._unique = puzzle, at_least, unique
        self._budget, rng = budget, random.Random(budget.seed)
        self._rearranger = rearranger_for(puzzle, rng)
        self._rater = Rater(rng, budget.memory, plays_on=self._rearranger.plays_on)
        self._climber = Climber(self._rater, self._rearranger, rng)
        self._given: Rating | None = None
        self._met: list[Rating] = []  # These are the solvable ones, from all climbs.
        self._highest = 0
        self._taken: set[Hashable] = set()  # These are the identities of the levels so far.
        self._used: set[Hashable] = set()  # These are those of their components' hardest states.

    def next_level(self, seconds: float) -> NewLevel:
        """Raises NoLevel, with the best that it has found, if the time runs out."""
        budget = Ration.within(self._for(seconds), math.inf)
        try:
            return self._find(budget)
        except OutOfBudget as error:
            cause = f" in {seconds:g} s" if budget.spent() else f", as {error}"
        best = None
        with suppress(OutOfBudget):
            best = self._best(1, self._for(GRACE_SECONDS))
        if best and best.cost >= (self._at_least or 1):
            return best
        wanted = f" of cost {self._at_least} or more" if self._at_least else ""
        wanted += " with only one shortest solution" if self._unique else ""
        found = f"; the best has cost {best.cost}" if best else ""
        raise NoLevel(f"no new level{wanted} was found{cause}{found}", best)

    def _find(self, budget: Ration) -> NewLevel:
        start = self._given = self._given or self._rate_given(budget)
        for passed in self._climber.wander(self._given, budget):
            self._note(start := passed, budget)
        climb = self._climber.climb(start, budget)
        level, tries, stale = None, 0, 0
        while level is None:
            tries += 1
            if (tried := next(climb)) is None:
                stale += 1
                if stale == STALE_TRIES:
                    level = self._best(self._at_least or 1, budget)
                continue
            stale = 0
            self._note(tried, budget)
            if self._at_least is None:
                if tries >= USUAL_TRIES or budget.used >= USUAL_SECONDS:
                    level = self._best(1, budget)
            elif not self._is_used(tried, budget):
                level = self._level_from(tried, self._at_least, budget)
        return level

    def _rate_given(self, budget: Budget) -> Rating:
        self._taken.add(self._rater.identity(self._rearranger.start, budget))
        given = self._rater.rate(self._rearranger.start, None, budget)
        assert given, "nothing has been rated before"
        for _ in range(GIVEN_RETRIES):
            if given.cost == UNKNOWN:
                self._rater.try_harder()
                given = self._rater.rate(given.level, given, budget) or given
        self._note(given, budget)
        self._use(given, budget)
        return given

    def _note(self, rating: Rating, budget: Budget) -> None:
        if rating.cost > 0:
            self._met.append(rating)
            self._highest = max(self._highest, rating.cost)
            budget.report(f"looking for a level: the hardest so far costs {self._highest}")

    def _best(self, at_least: int, budget: Budget) -> NewLevel | None:
        """From the hardest component that has a level to give, and an unused one if possible."""
        self._met.sort(key=lambda rating: -rating.cost)
        for may_reuse in (False, True):
            for rating in self._met:
                if rating.cost < at_least:
                    break
                if self._is_used(rating, budget) == may_reuse and (
                    level := self._level_from(rating, at_least, budget)
                ):
                    return level
        return None

    def _level_from(self, rating: Rating, at_least: int, budget: Budget) -> NewLevel | None:
        for each in self._rater.levels(rating, at_least, budget, unique=self._unique):
            identity = self._rater.identity(each.level, budget)
            if identity not in self._taken and (level := self._checked(each, at_least, budget)):
                self._taken.add(identity)
                self._use(rating, budget.untimed())
                return level
        return None

    def _checked(self, rating: Rating, at_least: int, budget: Budget) -> NewLevel | None:
        """None where the legend cannot draw it, or the rules make something else of its picture."""
        budget.check("checking a level")
        try:
            text = loading.level_text(rating.level.puzzle, rating.level.cells)
            puzzle = loading.with_level(self._puzzle, text)
            solution = Solver(for_level(puzzle)).solve(
                optimal=True,
                time=max(budget.left(), GRACE_SECONDS),
                memory=budget.memory,
                threads=budget.threads,
            )
        except PuzzleError:
            return None
        if not solution.optimal or solution.cost < at_least:
            return None
        if self._unique and not self._rater.is_unique(solution.start, budget):
            return None
        return NewLevel(text, solution.cost, solution.moves)

    def _use(self, rating: Rating, budget: Budget) -> None:
        hardest = islice(self._rater.levels(rating, max(rating.cost, 1), budget), MOST_TIES)
        self._used.update(self._rater.identity(each.level, budget) for each in hardest)

    def _is_used(self, rating: Rating, budget: Budget) -> bool:
        return self._rater.identity(rating.level, budget) in self._used

    def _for(self, seconds: float) -> Budget:
        return replace(self._budget, deadline=self._budget.now() + seconds)
