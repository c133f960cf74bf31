"""How hard an arrangement of a level's pieces can be made, within a ration of work.

Where the states that it leads to can be listed, the hardest of them is taken, as Michael Fogleman
did for his database of Rush Hour. Otherwise it is solved as it stands.
"""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.components.component import START, UNSOLVABLE, Component, Lister
from puzzledsl.methods.components.listers import lister_for
from puzzledsl.methods.components.solutions import ShortestSolutions
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import Ration, charge
from puzzledsl.search.lookup import ABSENT, empty_index, look_up, numbers_of
from puzzledsl.spaces.rules.edges import UNREACHED

# The given level's component is listed up to so many states. It may hold most arrangements.
FIRST_LISTING = 1_000_000
# A level's component is listed if its parent's was, and had at most so many states.
RATED_STATES = 100_000
# It may then have so many states, and so many times its parent's. A larger one is seldom harder.
SMALL_STATES = 1000
GROWTH = 2
# But if the parent's had so many, the game is one of large components, and the level is searched.
LARGE_STATES = 20_000
# At first a search gets so many seconds of work, and so many states to compare its solutions.
SEARCH_SECONDS = 0.25
PARTIAL_LISTING = 3_000_000
# So many states are remembered, so that no component is listed twice. Then all are forgotten.
REMEMBERED_STATES = 5_000_000
# So many of a component's states are kept, from which others are made.
SAMPLES = 4

UNKNOWN = -2  # This is the cost where the work did not suffice to tell.

_RATING_STEPS = 500  # This is the Python round each rating.
_DOING = "rating levels"


class Rating(NamedTuple):
    cost: int
    level: State
    states: int = 0  # This is the size of the component, if it was listed.
    others: tuple[State, ...] = ()  # These are a few of its solvable states.


class _Family(NamedTuple):
    """What serves all levels of one puzzle."""

    puzzle: Puzzle
    number: int
    lister: Lister


class Rater:
    """Its results depend on counted work alone. It raises OutOfBudget when a budget's time ends."""

    def __init__(self, rng: random.Random, memory: int, *, plays_on: bool) -> None:
        """Unless it `plays_on`, only the arrangements themselves are levels."""
        self._rng, self._memory = rng, memory // 2
        self._families: dict[int, _Family] = {}  # They are by id, as a puzzle is slow to hash.
        self._plays_on = plays_on
        self._effort = 1
        self._known = _KeySet(min(REMEMBERED_STATES, memory // 100))

    def try_harder(self) -> None:
        """What was left open may then be rated again."""
        self._effort *= 2
        self._known.clear()

    def rate(self, level: State, parent: Rating | None, budget: Budget) -> Rating | None:
        """The hardest level that this one leads to.

        None if an earlier rating has covered it, or if its parent promises more for less work.
        """
        charge(budget, _RATING_STEPS, _DOING)
        family, most = self._family(level.puzzle, budget), self._most_listed(parent)
        component = family.lister.component(level.cells, max(most, 1), self._memory)
        salt = arrays.mix(family.number)
        if self._known.has(start := component.keys() ^ salt):
            return None
        distances = _all_distances(component, budget) if most else None
        if distances is not None:
            self._known.add(component.keys() ^ salt)
            return self._hardest(level.puzzle, component, distances)
        if parent and 0 < parent.states < LARGE_STATES:
            self._known.add(component.keys() ^ salt)
            return None
        self._known.add(start)
        return Rating(self._cost_of(level, budget), level)

    def levels(
        self, rating: Rating, at_least: int, budget: Budget, *, unique: bool = False
    ) -> Iterator[Rating]:
        """Those of at least that cost to which a rated level leads, the hardest first."""
        if rating.cost < at_least:
            return
        if not rating.states:
            if not unique or self.is_unique(rating.level, budget):
                yield rating
            return
        component = self._roomy_component(rating.level, budget)
        distances = component.all_distances(budget)
        nodes = np.flatnonzero((distances >= at_least) & (distances != UNREACHED))
        solutions = ShortestSolutions(component, distances, budget)
        for node in nodes[np.argsort(-distances[nodes], kind="stable")].tolist():
            if not unique or solutions.is_unique(node):
                level = State(rating.level.puzzle, component.state(node))
                yield Rating(distances.item(node), level)

    def identity(self, level: State, budget: Budget) -> Hashable:
        """What is the same for states that a designer would take for the same level."""
        family = self._family(level.puzzle, budget)
        return family.number, family.lister.identity(level.cells)

    def is_unique(self, level: State, budget: Budget) -> bool:
        """Is it proved that it has one shortest solution, up to the order of independent moves?"""
        component = self._roomy_component(level, budget)
        with suppress(OutOfBudget):
            distances = component.enough_distances(budget)
            return ShortestSolutions(component, distances, budget).is_unique(START)
        budget.check(_DOING)
        return False

    def _most_listed(self, parent: Rating | None) -> int:
        """The size up to which a component is listed; 0 if the level is searched at once."""
        if parent is None:
            return FIRST_LISTING if self._plays_on else 0
        most = SMALL_STATES + GROWTH * parent.states
        return most if 0 < parent.states <= RATED_STATES else 0

    def _cost_of(self, level: State, budget: Budget) -> int:
        """Of a shortest solution, or UNSOLVABLE, or UNKNOWN."""
        lister = self._family(level.puzzle, budget).lister
        work = Ration.within(replace(budget, memory=self._memory), SEARCH_SECONDS * self._effort)
        try:
            return lister.least_cost(level.cells, work)
        except OutOfBudget:
            budget.check(_DOING)
            return UNKNOWN

    def _hardest(self, puzzle: Puzzle, component: Component, distances: Ints) -> Rating:
        solvable = np.flatnonzero(distances != UNREACHED)
        if not len(solvable):
            return Rating(UNSOLVABLE, State(puzzle, component.state(START)), len(component))
        hardest = int(solvable[distances[solvable].argmax()])
        nodes = hardest, *self._rng.choices(solvable.tolist(), k=SAMPLES)
        level, *others = (State(puzzle, component.state(node)) for node in nodes)
        return Rating(distances.item(hardest), level, len(component), tuple(others))

    def _roomy_component(self, level: State, budget: Budget) -> Component:
        lister = self._family(level.puzzle, budget).lister
        most = PARTIAL_LISTING * self._effort
        return lister.component(level.cells, most, self._memory)

    def _family(self, puzzle: Puzzle, budget: Budget) -> _Family:
        if id(puzzle) not in self._families:
            lister = lister_for(puzzle, budget, merges=True)
            self._families[id(puzzle)] = _Family(puzzle, len(self._families), lister)
        return self._families[id(puzzle)]


def _all_distances(component: Component, budget: Budget) -> Ints | None:
    """None if it is too large."""
    with suppress(OutOfBudget):
        return component.all_distances(budget)
    budget.check(_DOING)
    return None


class _KeySet:
    """It is emptied whenever it is full."""

    def __init__(self, room: int) -> None:
        self._room = room
        self.clear()

    def clear(self) -> None:
        self._index, self._count = empty_index(self._room), 0

    def has(self, keys: Keys) -> bool:
        return bool((numbers_of(self._index, keys) != ABSENT).all())

    def add(self, keys: Keys) -> None:
        keys = keys[: self._room]
        if self._count + len(keys) > self._room:
            self.clear()
        look_up(self._index, keys, np.zeros(len(keys), np.int32), True)
        self._count += len(keys)
