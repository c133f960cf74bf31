"""A search for hard levels among the arrangements of a level's pieces.

Every solvable level that has been met stays in a pool. The next one is made from the level of the
highest promise, which is its cost at first and fades with each try. So the search climbs while it
can, and goes back to easier levels when the hard ones have nothing more to give.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Iterator
from itertools import count

from puzzledsl.generating.rating import UNKNOWN, Rater, Rating
from puzzledsl.generating.rearranging import Rearranger
from puzzledsl.model.parts import AllOf, Cells, Condition, Holds
from puzzledsl.model.play import is_true
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import Ration, charge
from puzzledsl.spaces.rules.rules import goal_as_condition, size_of

# A climb first wanders through so many solvable levels, so as not to give back the given one with
# a piece or two moved. That gets at most so many tries, and so many seconds of work.
WANDERED_LEVELS = 12
WANDERING_TRIES = 300
WANDERING_SECONDS = 1.5
# If the given level has no known solution, so many tries go into bringing its pieces to the goal.
EASING_TRIES = 3000
# Each try leaves a level this share of its promise.
FADING = 0.99
# The rater works harder once it has left so many more levels open than it has rated.
MOST_UNKNOWN = 3


class Climber:
    def __init__(self, rater: Rater, rearranger: Rearranger, rng: random.Random) -> None:
        self._rater, self._rearranger, self._rng = rater, rearranger, rng
        self._unknown = 0

    def wander(self, given: Rating, budget: Budget) -> Iterator[Rating]:
        """The levels through which it goes, whatever they cost."""
        present, levels, work = given, 0, Ration.within(budget, math.inf)
        if given.cost < 0:
            present = self._rater.rate(self._eased(given.level, budget), None, budget) or given
            yield present
        for _ in range(WANDERING_TRIES):
            tried = self._try_from(present, work)
            if tried and (tried.cost > 0 or present.cost < 0):
                yield (present := tried)
                levels += tried.cost > 0
            if levels == WANDERED_LEVELS or work.used > WANDERING_SECONDS:
                return

    def climb(self, start: Rating, budget: Budget) -> Iterator[Rating | None]:
        """The start, and without end the outcome of each try: None if it gave nothing new."""
        yield start
        pool = [(-float(max(start.cost, 1)), 0, start)]  # The newest of equal levels comes first.
        for number in count(1):
            promise, age, parent = pool[0]
            heapq.heapreplace(pool, (promise * FADING, age, parent))
            yield (tried := self._try_from(parent, budget))
            if tried and (tried.cost > 0 or parent.cost < 0):
                heapq.heappush(pool, (-float(max(tried.cost, 1)), -number, tried))

    def _eased(self, level: State, budget: Budget) -> State:
        """The same pieces, nearer to the goal. Round a level that is too hard, all others are."""
        goal = goal_as_condition(level.puzzle)
        failed, steps = _failed_tests(goal, level.puzzle, level.cells), 100 + size_of(goal)
        for _ in range(EASING_TRIES):
            if not failed:
                break
            charge(budget, steps, "looking for an easy level")
            other = self._rearranger.changed(level)
            count = _failed_tests(goal_as_condition(other.puzzle), other.puzzle, other.cells)
            if count <= failed:
                level, failed = other, count
        return level

    def _try_from(self, parent: Rating, budget: Budget) -> Rating | None:
        level = self._rearranger.changed(self._rng.choice((parent.level, *parent.others)))
        if tried := self._rater.rate(level, parent, budget):
            self._unknown = max(self._unknown + (1 if tried.cost == UNKNOWN else -1), 0)
        if self._unknown == MOST_UNKNOWN:
            self._rater.try_harder()
            self._unknown = 0
        return tried


def _failed_tests(condition: Condition, puzzle: Puzzle, cells: Cells) -> int:
    """How many of its tests would at least have to change for the condition to hold."""
    if isinstance(condition, Holds):
        return int(not is_true(puzzle, condition, cells))
    counts = (_failed_tests(part, puzzle, cells) for part in condition.parts)
    return sum(counts) if isinstance(condition, AllOf) else min(counts, default=1)
