"""What is known of a puzzle before any method is chosen. Each fact is found on first use."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from puzzledsl.contract import Structure
from puzzledsl.methods.linear import system_of
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.transformations import with_fixed_goal, without_costs
from puzzledsl.planning import kernels
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.building import build_space
from puzzledsl.spaces.groups.locate import Locator
from puzzledsl.spaces.groups.shape_walk import NoGroup
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.linear.system import System
from puzzledsl.spaces.linear.translations import NotLinear

# What a puzzle may ask of a method beyond counting moves to fixed states.
Demand = Literal["costs", "goal condition", "repeats"]


@dataclass(frozen=True)
class KnownGroup:
    space: GroupSpace
    locator: Locator


class Analysis:
    def __init__(self, puzzle: Puzzle, budget: Budget, without: tuple[Structure, ...] = ()) -> None:
        """It will not look for the structures that it is to do `without`."""
        self.puzzle, self.budget, self._without = puzzle, budget, without
        self.demands = set[Demand]()
        if puzzle.has_costs:
            self.demands.add("costs")
        if puzzle.goal_condition is not None:
            self.demands.add("goal condition")
        if puzzle.has_repeats:
            self.demands.add("repeats")

    def lack_of(self, structure: Structure) -> str | None:
        """Why the puzzle does not have it; None if it does."""
        if structure in self._without:
            return "it is to be solved without that"
        if structure == "commuting":
            return self._equations if isinstance(self._equations, str) else None
        if structure == "group":
            return self._group if isinstance(self._group, str) else None
        return None

    @property
    def equations(self) -> System:
        assert not isinstance(self._equations, str)
        return self._equations

    @property
    def group(self) -> KnownGroup:
        assert not isinstance(self._group, str)
        return self._group

    @property
    def group_suffices(self) -> bool:
        """Is there a group whose shortest ways are the puzzle's best?"""
        return not self.demands and not self.lack_of("group")

    @cached_property
    def plain(self) -> Analysis:
        """Of the puzzle without its demands. Any solution of that is one of this puzzle too."""
        if not self.demands:
            return self
        puzzle = without_costs(with_fixed_goal(self.puzzle))
        return Analysis(puzzle, self.budget, (*self._without, "commuting"))

    @cached_property
    def _equations(self) -> System | str:
        try:
            return system_of(self.puzzle, self.budget)
        except NotLinear as error:
            return str(error)

    @cached_property
    def _group(self) -> KnownGroup | str:
        puzzle = self.puzzle
        if puzzle.blocks or puzzle.has_repeats:
            return "its moves form no group"
        if not puzzle.player.is_solved(puzzle.home, puzzle.home):
            return "its goal is a condition that its labels do not meet"
        if self.demands:
            return self.plain._group
        if not any(group.variable for group in puzzle.sets):
            kernels.prepare("analysis")
        try:
            space = build_space(puzzle, self.budget)
        except NoGroup as error:
            return f"its moves form no group, since {error}"
        return KnownGroup(space, Locator(puzzle, space))
