"""A search for hard levels among the arrangements of a level's pieces.

Every solvable level that has been met stays in a pool. The next one is made from the level of the
highest promise, which is its cost at first and fades with each try. So the search climbs while it
can, and goes back to easier levels when the hard ones have nothing more to give.
"""

from __future__ import annotations

import heapq
import random
from collections.abc import Iterator
from itertools import count

from puzzledsl.generating.rating import UNKNOWN, Rater, Rating
from puzzledsl.generating.rearranging import Rearranger
from puzzledsl.runtime.budget import Budget

# A climb first wanders through so many solvable levels, so as not to give back the given one with
# a piece or two moved. It makes at most so many tries to do so.
WANDERED_LEVELS = 12
WANDERING_TRIES = 300
# Each try leaves a level this share of its promise.
FADING = 0.99
# The rater works harder once it has left so many more levels open than it has rated.
MOST_UNKNOWN = 6


class Climber:
    def __init__(self, rater: Rater, rearranger: Rearranger, rng: random.Random) -> None:
        self._rater, self._rearranger, self._rng = rater, rearranger, rng
        self._unknown = 0

    def wander(self, given: Rating, budget: Budget) -> Iterator[Rating]:
        """The levels through which it goes, whatever they cost."""
        present, levels = given, 0
        for _ in range(WANDERING_TRIES):
            tried = self._try_from(present, budget)
            if tried and (tried.cost > 0 or present.cost <= 0):
                yield (present := tried)
                levels += tried.cost > 0
            if levels == WANDERED_LEVELS:
                return

    def climb(self, start: Rating, budget: Budget) -> Iterator[Rating | None]:
        """The start, and without end the outcome of each try: None if it gave nothing new."""
        yield start
        pool = [(-float(max(start.cost, 1)), 0, start)]  # The newest of equal levels comes first.
        for number in count(1):
            promise, age, parent = pool[0]
            heapq.heapreplace(pool, (promise * FADING, age, parent))
            yield (tried := self._try_from(parent, budget))
            if tried and (tried.cost > 0 or parent.cost <= 0):
                heapq.heappush(pool, (-float(max(tried.cost, 1)), -number, tried))

    def _try_from(self, parent: Rating, budget: Budget) -> Rating | None:
        level = self._rearranger.changed(self._rng.choice((parent.level, *parent.others)))
        if tried := self._rater.rate(level, parent, budget):
            self._unknown = max(self._unknown + (1 if tried.cost == UNKNOWN else -1), 0)
        if self._unknown == MOST_UNKNOWN:
            self._rater.try_harder()
            self._unknown = 0
        return tried
