"""The states that meet a named goal, where they are those of a subgroup."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from puzzledsl.model.holding import holding
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.analysis import Analysis, KnownGroup
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.chain import Chain, build_chain
from puzzledsl.spaces.groups.colours import Stabiliser


class GoalSubgroup:
    """The elements that keep the goal. Each state that meets it comes from equally many."""

    def __init__(self, group: KnownGroup, budget: Budget) -> None:
        self.space, self.locator = group.space, group.locator
        keeping = Stabiliser(self.space.chain, self.space.goal, budget)
        generators = np.vstack([keeping.generators, arrays.identity(self.space.size)[None]])
        self.chain: Chain = build_chain(generators, budget, order=keeping.order)

    def random_states(self, rng: np.random.Generator) -> Iterator[Cells]:
        puzzle = self.locator.puzzle
        states = (self.space.cells(puzzle, puzzle.home, 0, self.chain.random(rng)) for _ in count())
        return states if self.locator.has_one_goal else _in_any_hold(puzzle, states, rng)


def subgroup_of(named: Puzzle, budget: Budget) -> GoalSubgroup | None:
    """None unless the puzzle's goal is one colouring of a group's points, in one or every hold."""
    analysis = Analysis(named, budget)
    if named.goal_condition is not None or analysis.lack_of("group"):
        return None
    locator = analysis.group.locator
    if not (locator.is_exact and len(locator.readers) == 1 and locator.readers[0].is_unique):
        return None
    return GoalSubgroup(analysis.group, budget)


def _in_any_hold(
    puzzle: Puzzle, states: Iterator[Cells], rng: np.random.Generator
) -> Iterator[Cells]:
    """A state that meets the goal in k holds comes up k times as often, so one in k is kept."""
    assert puzzle.aim
    ways, upright = holding(puzzle), replace(puzzle, aim=replace(puzzle.aim, any_rotation=False))
    for cells in states:
        views = [ways.held(cells, hold) for hold in ways.holds]
        meeting = sum(upright.player.is_solved(view, puzzle.home) for view in views)
        if rng.integers(meeting) == 0:
            yield views[rng.integers(len(views))]
