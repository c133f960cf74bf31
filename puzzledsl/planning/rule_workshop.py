"""The tables of the methods on a puzzle's rules, each made once and on first use."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import repeat
from typing import Literal

import numpy as np

from puzzledsl import proofs, tuning
from puzzledsl.contract import Recipe
from puzzledsl.errors import OutOfBudget, PuzzleError, listed
from puzzledsl.estimates.goal_table import GoalTable
from puzzledsl.estimates.on_rules import distances
from puzzledsl.methods.serial import learning
from puzzledsl.methods.serial.dependence import Dependence
from puzzledsl.methods.serial.table import PlayerRules, SerialTable
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.trials import Trials
from puzzledsl.program.setting import RuleTables, Setting
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import Ration, backward_ration, bounded
from puzzledsl.spaces.rules import sizing
from puzzledsl.spaces.rules.projections import Projections
from puzzledsl.spaces.rules.space import RuleSpace

# So many states round the goal are kept beside a macro table that settles every state.
NEAR_STATES = 20_000
# A table of all states, which may turn out not to fit, gets this share of the work.
TABLE_SHARE = 0.25
# Where the start's own table would do, one of all states is still worth this much work.
SPARE_SECONDS = 1.0
# A projection's table has at most so many entries, and all together get this share of the work.
PROJECTION_ENTRIES = 1 << 22
PROJECTION_SHARE = 0.17
# Within an allowance, one table takes at most this share of the bytes.
PROJECTION_BYTES_SHARE = 0.25
# The macros are judged on so many states at the rim of the table round the goal. A beam is built
# if their answers are longer than the shortest by more than this factor.
RIM_STATES = 8
MACRO_EXCESS = 1.5
# If the macros need more moves than this, no beam would reach the goal in time.
HOPELESS_LENGTH = 100_000
# Without a start, the states of a trial are so many random moves from the goal.
TRIAL_WALK = 1000

# A method that the user has asked for may have the work spent on one table.
Focus = Literal["macros", "all distances", "projections"]


class RuleWorkshop:
    def __init__(
        self, puzzle: Puzzle, recipe: Recipe, budget: Budget, focus: Focus | None = None
    ) -> None:
        self.puzzle, self.space, self.budget = puzzle, RuleSpace(puzzle), budget
        self.projection_details: tuple[str, ...] = ()  # For the summary, once they are made.
        self._order, self._focus = recipe.order, focus
        self._allowance = recipe.allowance
        self._complete: GoalTable | None = None
        self._is_cut_short = False  # Did the time run out before there were macros?

    @property
    def macros(self) -> SerialTable | None:
        return self._learned[0]

    @property
    def macro_verdict(self) -> str:
        """Why there is a macro table, or why not."""
        return self._learned[1]

    @cached_property
    def distances(self) -> GoalTable | None:
        """Of all solvable states if they fit, else of those after the start, or round the goal."""
        space, macros = self.space, self.macros
        kept, work = tuning.NEAR_STATES_ALONE, self._work
        if self._focus == "macros" and macros and macros.decisive:
            return None
        if self._focus == "projections":
            return distances.nearby(space, work.share(TABLE_SHARE), kept, kept)
        counted = macros.count(space) if macros else None
        known = counted or space.size(space.slots)
        is_asked_for = self._focus == "all distances" and sizing.can_enumerate(space, work)
        fits = known <= tuning.TABLED_STATES or is_asked_for
        if self.puzzle.initial and not counted and (table := self._after_start(known, fits)):
            return table
        if fits and self.puzzle.has_repeats and not self.puzzle.initial:
            with suppress(OutOfBudget):
                return distances.table_by_playing(space, work.share(tuning.STEP_SHARE)) or None
        if fits:
            seconds = max(work.left(), backward_ration(sizing.work_of_table(space, known)))
            ration = Ration.within(self.budget.share(tuning.STEP_SHARE), seconds)
            return distances.nearby(space, ration, known, kept)
        states = kept if counted or self.puzzle.initial else tuning.TABLED_STATES
        return distances.nearby(space, work.share(TABLE_SHARE), states, kept)

    def _after_start(self, known: int, fits: bool) -> GoalTable | None:
        """The table of what the start leads to, or of all states if that is little more work.

        The start comes first, since the goals may be vastly more than the states of one level.
        """
        space, listing = self.space, Ration.within(self._work.share(TABLE_SHARE), math.inf)
        try:
            own = distances.start_table(space, listing, tuning.TABLED_STATES)
        except OutOfBudget:
            return None
        seconds = max(backward_ration(listing.used), SPARE_SECONDS)
        ration = Ration.within(self._work.share(TABLE_SHARE), seconds)
        whole = distances.nearby(space, ration, known if fits else tuning.NEAR_STATES_ALONE, kept=0)
        return whole or own

    @property
    def is_tabled(self) -> bool:
        """Does the table of distances settle every state that matters?"""
        return bool(self.distances and (self.distances.complete or self.distances.from_start))

    @cached_property
    def projections(self) -> Projections:
        from puzzledsl.estimates.on_rules.projecting import Projector

        projector = Projector(self.space, self._work.share(tuning.STEP_SHARE))
        entries = PROJECTION_ENTRIES
        if self._allowance:
            entries = min(entries, int(self._allowance.size * PROJECTION_BYTES_SHARE))
        projections = projector.project(entries, self._work.left() * PROJECTION_SHARE)
        self.projection_details = projector.details
        return projections

    @cached_property
    def macros_suffice(self) -> bool:
        """Do the macros settle every state, and leave too little for a beam to gain?"""
        puzzle, macros, table = self.puzzle, self.macros, self.distances
        if not (macros and macros.decisive and table) or puzzle.has_costs:
            return False
        if macros.grid(puzzle).mean_length > HOPELESS_LENGTH:
            return True
        book, rules = macros.book(puzzle), PlayerRules(puzzle)
        rim, most = np.flatnonzero(table.distances == table.radius), 1000 * HOPELESS_LENGTH
        states = self.space.states(table.keys[rim[:: 1 + len(rim) // RIM_STATES]])
        answers = (book.answer(list(state), rules, most) for state in states)
        return sum(map(len, answers)) <= MACRO_EXCESS * table.radius * len(states)

    def tables(self, *, has_beam: bool) -> RuleTables:
        """For a program. Raises OutOfBudget if more time would give a far better one."""
        macros, table = self.macros, self.distances
        if not macros and self._is_cut_short and not self.is_tabled:
            raise OutOfBudget(self.macro_verdict)
        if has_beam:
            return RuleTables(table, self.projections)
        if macros and macros.decisive and table and not self.is_tabled:
            table = table.nearest(NEAR_STATES)
        return RuleTables(table)

    def complete_table(self, budget: Budget) -> GoalTable:
        """Of all solvable states, or of those that the start leads to."""
        space = self.space
        if self._complete is None and self.puzzle.initial:
            table = distances.start_table(space, budget)
            if not table:
                raise proofs.exhausted("no sequence of moves leads from the start to the goal")
            self._complete = table
        self._complete = self._complete or distances.build_table(space, budget)
        return self._complete

    @cached_property
    def trials(self) -> Trials:
        setting = Setting(self.puzzle, None, self.tables(has_beam=not self.macros_suffice))
        return Trials(setting, self._trial_states, tuning.RULES_SECONDS, self._work)

    @cached_property
    def _work(self) -> Budget:
        is_timed = self.budget.left() < math.inf
        return self.budget if is_timed else self.budget.share(1, tuning.COMPILE_SECONDS)

    @cached_property
    def _learned(self) -> tuple[SerialTable | None, str]:
        if self.puzzle.goal_condition is not None:
            return None, "a macro table leads to one state, and the goal is a condition"
        if self.puzzle.has_repeats:
            return None, "there is no macro table for moves that repeat"
        if self._order != "korf" or self._focus == "macros":
            return self._learn(self._order, bounded(self.budget))
        budget = self.budget.share(tuning.STEP_SHARE)
        try:
            return self._learn("korf", bounded(budget))
        except OutOfBudget as error:
            self._is_cut_short = budget.spent()
            return None, f"there is no macro table: {error}"

    def _learn(
        self, order: str | tuple[str, ...], budget: Budget
    ) -> tuple[SerialTable | None, str]:
        dependence = Dependence(self.space, budget)
        if obstacle := dependence.obstacle():
            if order not in ("korf", "search"):
                raise PuzzleError(f"no order is serially decomposable: {obstacle}")
            return None, f"no order is serially decomposable: {obstacle}"
        if order == "korf":
            blocks = dependence.order()
        elif order == "search":
            blocks = learning.search_order(self.space, dependence, budget)
        else:
            blocks = dependence.named(order.split() if isinstance(order, str) else order)
        verdict = "what a move does to each variable depends only on it and earlier ones"
        if tied := [block for block in blocks if len(block) > 1]:
            names = listed([self.puzzle.slot_names[slot] for slot in max(tied, key=len)])
            verdict = f"{names} depend on each other, so they share a column"
        return learning.learn(self.space, blocks, budget), verdict

    def _trial_states(self, seed: int) -> Iterator[Cells]:
        if self.puzzle.initial:
            yield from repeat(self.puzzle.initial)
        rng, cells = random.Random(seed), self.puzzle.home
        while True:
            for _ in range(TRIAL_WALK):
                nexts = [after for _, after in self.space.successors(cells)]
                cells = rng.choice(nexts or [cells])
            yield cells
