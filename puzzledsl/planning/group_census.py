"""Counting and drawing the states of a puzzle by its group. What that cannot tell, the rules do."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest

from puzzledsl.contract import Distances
from puzzledsl.methods.optimal.census import take_census
from puzzledsl.methods.task import Task
from puzzledsl.model.parts import Cells
from puzzledsl.planning.analysis import KnownGroup
from puzzledsl.planning.rule_census import RuleCensus
from puzzledsl.runtime.arrays import Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.randomness import numpy_generator
from puzzledsl.spaces.groups.building import build_space
from puzzledsl.spaces.groups.reading import ColourReader
from puzzledsl.spaces.groups.shape_walk import NoGroup


class GroupCensus:
    def __init__(self, group: KnownGroup, rules: RuleCensus, budget: Budget) -> None:
        self.space, self.locator, self._rules = group.space, group.locator, rules
        self._puzzle, self._budget = group.locator.puzzle, budget

    def count(self) -> int | None:
        """The states that the start leads to, or without a start the solvable ones."""
        puzzle = self._puzzle
        if puzzle.initial:
            with suppress(NoGroup):
                return build_space(
                    replace(puzzle, home=puzzle.initial, aim=None), self._budget
                ).states
        elif self._counts_exactly:
            return self.space.states * len(self._goal_orbits)
        return self._rules.count()

    def random_states(self, seed: int | None) -> Iterator[Cells]:
        rng, orbits = numpy_generator(seed), self._goal_orbits
        while True:
            target = orbits[rng.integers(len(orbits))][0].target
            yield self.space.cells(self._puzzle, target, *self.space.random_position(rng))

    def distances(self, max_depth: int | None, from_start: bool = False) -> Distances[Cells]:
        if from_start or not (self._counts_exactly and self._start_reaches_all):
            return self._rules.distances(max_depth, from_start)
        depth = math.inf if max_depth is None else max_depth
        known, results = {}, []
        for reader, goals in self._goal_orbits:
            key = frozenset(self.space.coloured(goal).tobytes() for goal in goals)
            if key not in known:
                known[key] = take_census(self.space, goals, depth, self._budget)
            results.append((*known[key], reader.target))
        counts = tuple(map(sum, zip_longest(*(result[0] for result in results), fillvalue=0)))
        _, last, target = max(results, key=lambda result: len(result[0]))
        farthest = tuple(self.space.cells(self._puzzle, target, *state) for state in last)
        return Distances(counts, farthest, sum(counts) == self.space.states * len(results))

    @property
    def _start_reaches_all(self) -> bool:
        """All solvable states, that is. So it does if there is no start."""
        if (start := self._puzzle.initial) is None:
            return True
        tasks = (
            Task(self.space, position, self._budget) for position in self.locator.positions(start)
        )
        return self._puzzle.aim is None and any(task.element is not None for task in tasks)

    @property
    def _counts_exactly(self) -> bool:
        """Is each solved state one position, all in the same colouring of the pieces?"""
        roles = self.locator.readers[0].roles
        rotations = self._puzzle.rotations if len(self.locator.readers) > 1 else ()
        turns = (move.turn for move in rotations if move.turn)
        shows_same_pieces = all([roles[slot] for slot in turn.source] == roles for turn in turns)
        return self.space.is_closed and self.locator.is_one_per_target and shows_same_pieces

    @cached_property
    def _goal_orbits(self) -> list[tuple[ColourReader, list[Points]]]:
        """The goal's rotations, grouped where moves lead from one to another."""
        left, orbits = list(self.locator.readers), []
        while left:
            reader, goals, others = left[0], [], []
            for other in left:
                colours = next(reader.readings(other.target), None)
                goal = None if colours is None else self.space.matcher.find(colours, self._budget)
                if goal is not None:
                    goals.append(goal)
                elif other is not reader:
                    others.append(other)
            orbits.append((reader, goals))
            left = others
        return orbits

    def orbit_lines(self) -> tuple[str, ...]:
        puzzle, lines = self._puzzle, Counter[str]()
        for orbit in self.space.pieces.orbits if self.space.size > 1 else ():
            name = puzzle.sets[puzzle.set_of[self.locator.slot_of(orbit.start)[0]]].name
            twists = f" with {orbit.twists} orientations" if orbit.twists > 1 else ""
            lines[
                f"{name}: {orbit.places} {'piece' if orbit.places == 1 else 'pieces'}{twists}"
            ] += 1
        return tuple(
            line if count == 1 else f"{line}, {count} times" for line, count in lines.items()
        )
