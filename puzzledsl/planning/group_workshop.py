"""The tables that several of a group's methods need, each made once and on first use."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Recipe
from puzzledsl.estimates.goal_table import GoalTable
from puzzledsl.estimates.on_group.derived import Derived
from puzzledsl.estimates.on_group.nearby import build_nearby
from puzzledsl.methods import effort
from puzzledsl.methods.cycles.build import CycleBuilder, cycle_macros
from puzzledsl.methods.macro import learn, variations
from puzzledsl.methods.macro.algorithm import MacroAlgorithm
from puzzledsl.methods.macro.order import given_order, korf_order
from puzzledsl.methods.macro.table import MacroTable
from puzzledsl.model.parts import Cells
from puzzledsl.planning import kernels
from puzzledsl.planning.analysis import KnownGroup
from puzzledsl.planning.scoring import Scoring
from puzzledsl.planning.trials import Trials
from puzzledsl.program.setting import GroupTables, RuleTables, Setting
from puzzledsl.runtime.arrays import Flags
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.symmetry import Symmetries, find_symmetries, no_symmetries

# The macro table that only gives first answers gets this share of the work that is left, and
# searches so many states a second.
BACKUP_SHARE, BACKUP_PACE = 0.3, 100_000
# So many states round the goal are tabled, so that short scrambles get optimal answers.
NEARBY_STATES = 50_000
# A beam needs more, since a score is at its worst in the last moves.
BEAM_NEARBY_STATES = 1_000_000
# Within an allowance, such a table takes at most this share of the bytes, at so many for a state.
NEARBY_SHARE, NEARBY_BYTES = 0.3, 9
# Tables are built in about so many times the memory that they keep.
BUILDING_ROOM = 4
# The share of the work, and its seconds at most, for breaking the ties in Korf's order.
TIES = 0.2, 3


class GroupWorkshop:
    def __init__(self, group: KnownGroup, recipe: Recipe, budget: Budget) -> None:
        self.space, self.locator, self._recipe = group.space, group.locator, recipe
        self.is_timed = budget.left() < math.inf
        self.budget = budget if self.is_timed else budget.share(1, tuning.COMPILE_SECONDS)
        self.usual_seconds = effort.usual_seconds(self.space)
        self._allowance = allowance = recipe.allowance
        self._is_for_export = bool(allowance and allowance.language)
        if allowance and self._is_for_export:  # The kernels do as much in this time.
            self.usual_seconds = allowance.solve_seconds / allowance.slowness
        self.cycle_builder: CycleBuilder | None = None  # Once it has searched for 3-cycles.

    @cached_property
    def watched(self) -> Flags:
        """The points whose pieces make up the shape, such as a gap."""
        return np.isin(np.arange(self.space.size), self.locator.watched_points())

    @cached_property
    def derived(self) -> Derived:
        return Derived(self.space, self.watched, self.budget, self.locator)

    @cached_property
    def symmetries(self) -> Symmetries:
        if self.space.conditional:
            return no_symmetries(self.space)
        return find_symmetries(self.space, self.space.goal, self.budget.share(*tuning.SYMMETRIES))

    @cached_property
    def trials(self) -> Trials:
        goal_alone = GroupTables(self.space, self.nearby(1))
        setting = Setting(self.locator.puzzle, goal_alone, RuleTables())
        trials = Trials(setting, self._random_states, self.usual_seconds, self.budget)
        trials.is_for_export = self._is_for_export
        return trials

    def try_with(self, tables: GroupTables) -> None:
        """From now on, the trials have these tables."""
        self.trials.setting = replace(self.trials.setting, group_tables=tables)

    @cached_property
    def scoring(self) -> Scoring:
        return Scoring(self.space, self.derived, self.large_nearby, self.trials)

    @cached_property
    def small_nearby(self) -> GoalTable:
        return self.nearby()

    @cached_property
    def large_nearby(self) -> GoalTable:
        states = BEAM_NEARBY_STATES * 64 // max(64, self.space.size)
        if self._allowance:
            states = min(states, int(self._allowance.size * NEARBY_SHARE / NEARBY_BYTES))
        self.budget.report("measuring distances: round the goal")
        return build_nearby(self.space, states, self.budget.share(0.1))

    def nearby(self, at_most: float = math.inf) -> GoalTable:
        states = min(at_most, NEARBY_STATES * 50 // max(50, self.space.size))
        return build_nearby(self.space, int(states), self.budget.untimed())

    def for_tables(self, budget: Budget) -> Budget:
        """For tables that take what memory there is, and that a .solver file has to hold."""
        if self._allowance is None or self._is_for_export:
            return budget
        return replace(budget, memory=min(budget.memory, BUILDING_ROOM * self._allowance.size))

    def backup(self, states: int = tuning.QUICK_STATES) -> MacroAlgorithm:
        """A macro table from a quick search, for first answers."""
        return self.macros(states, self.budget.share(BACKUP_SHARE, states / BACKUP_PACE))

    def macros(
        self, states: int, budget: Budget | None = None, split: bool = False
    ) -> MacroAlgorithm:
        """The best macro table among the orders that the recipe calls for."""
        kernels.prepare("macro")
        space, budget = self.space, budget or self.budget
        orders, tables = self.orders(states, budget), list[MacroTable]()
        helper = None if split else self.cycle_macros
        for order in orders:
            larger, points = variations.with_places(space, order) if split else (space, order)
            share = budget.share(1 / (len(orders) - len(tables)))
            tables.append(learn.learn(larger, points, share, states, helper))
        best = min(tables, key=lambda table: table.mean_length)
        return MacroAlgorithm(best, self.symmetries, split)

    @cached_property
    def cycle_macros(self) -> learn.Helper:
        return partial(cycle_macros, self.space, self.symmetries, budget=self.budget.untimed())

    def orders(self, states: int, budget: Budget) -> list[list[int]]:
        space, wanted = self.space, self._recipe.order
        if wanted == "search":
            order = korf_order(space)
            return [order, learn.improved_order(space, order, self.open_ended(tuning.STEP_SHARE))]
        if wanted != "korf":
            names = wanted.split() if isinstance(wanted, str) else list(wanted)
            return [given_order(space, self.locator, names)]
        if states == tuning.THOROUGH_STATES:
            return [learn.heuristic_order(space, budget.share(*TIES))]
        return [korf_order(space)]

    def open_ended(self, share: float) -> Budget:
        """For a search that could go on for ever."""
        return self.budget.share(share, math.inf if self.is_timed else tuning.ORDER_SECONDS)

    def beyond(self, seconds: float, share: float = 1.0) -> Budget:
        """For work that may come on top of a usual compile's, but not of a time that was given."""
        return (self.budget if self.is_timed else self.budget.untimed()).share(share, seconds)

    def _random_states(self, seed: int) -> Iterator[Cells]:
        puzzle, rng = self.locator.puzzle, np.random.default_rng(seed)
        while True:
            yield self.space.cells(puzzle, puzzle.home, *self.space.random_position(rng))
