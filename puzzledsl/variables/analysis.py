"""Choosing between macros, a table of distances and search, and counting states with them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from textwrap import shorten

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Distances, Facts, Recipe, Summary
from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget, write_count
from puzzledsl.variables import distances, learning
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.dependence import Dependence, listed
from puzzledsl.variables.engine import BYTES_PER_MOVE, VariablesEngine
from puzzledsl.variables.macros import SerialTable
from puzzledsl.variables.portable import AnswerTooLong
from puzzledsl.variables.table import DistanceTable

METHODS = ("auto", "macro", "optimal")
FARTHEST_SHOWN = 10


class VariablesAnalysis:
    """Nothing is computed until it is asked for, and then within this budget."""

    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        self._puzzle, self._space, self._budget = puzzle, Arrangements(puzzle), budget
        self._table: DistanceTable | None = None  # the complete one, once it has been made
        self._cut_short = False  # whether the time ran out before there were macros

    def facts(self) -> Facts:
        macros, verdict = self._found_macros
        states = macros.count(self._space) if macros else None
        if states is None:
            with suppress(OutOfBudget):
                states = len(self._complete_table(self._budget.share(1, tuning.COUNTING_SECONDS)))
        if self._table or distances.can_enumerate(self._space, self._budget):
            optimal = "a table of every state's distance"
        else:
            optimal = "by searching, since a list of all arrangements does not fit in the memory"
        notes = []
        if states is None:
            notes.append("the solvable states are too many to list, and no macro table counts them")
        if macros and not macros.decisive:
            notes.append("the macros may not solve every solvable state; the others are searched")
        only_variables = all(group.variable for group in self._puzzle.sets)
        kind = "moves rewrite variables" if only_variables else "moves form no group"
        methods = (("macro", verdict), ("optimal", optimal))
        plan = ["macro, a macro table"] if macros else []
        if distances.steps_to_enumerate(self._space) <= _steps_for_table(macros):
            plan.insert(0, "optimal, a table of every state's distance")
        lines = (*plan, "a search from both ends")[: 1 if macros and macros.decisive else None]
        plan_lines = (lines[0], *(f"failing that, {line}" for line in lines[1:]))
        rejected = self._rejected(plan[0].partition(",")[0] if plan else "optimal", macros, verdict)
        return Facts(kind, states, None, (), methods, tuple(notes), plan_lines, rejected)

    def random_states(self, seed: int) -> Iterator[Cells]:
        space, budget = self._space, self._budget
        macros = self._found_macros[0]
        try:
            if macros and macros.count(space) is not None:
                yield from macros.random_states(space, seed, budget.memory // BYTES_PER_MOVE)
            table = self._complete_table(budget)
        except (OutOfBudget, AnswerTooLong) as error:
            raise OutOfBudget(f"cannot draw uniformly from the solvable states: {error}") from None
        rng = np.random.default_rng(seed)
        while True:
            yield from table.states(space, rng.integers(len(table), size=64))

    def distances(self, max_depth: int | None) -> Distances[Cells]:
        table = self._table or distances.build_table(self._space, self._budget, max_depth)
        depth = table.radius if max_depth is None else min(max_depth, table.radius)
        counts = np.bincount(table.distances.astype(np.intp))[: depth + 1]
        farthest = np.flatnonzero(table.distances == depth)[:FARTHEST_SHOWN]
        complete = table.complete and depth == table.radius
        return Distances(
            tuple(counts.tolist()), tuple(table.states(self._space, farthest)), complete
        )

    def compile(self, recipe: Recipe) -> VariablesEngine:
        if recipe.method not in METHODS:
            raise PuzzleError(
                f"the method '{recipe.method}' does not apply to {self._puzzle.name}, whose moves "
                f"form no group; its methods are {listed(METHODS)}"
            )
        if recipe.order == "korf" and recipe.method != "macro":
            macros, verdict = self._found_macros
        else:
            macros, verdict = self._learn(recipe.order, self._budget)
        table = self._table_for(recipe.method, macros)
        if not macros and self._cut_short and not (table and table.complete):
            raise OutOfBudget(verdict)  # more time would give a far better solver than a search
        summary = self._summary(recipe.method, macros, verdict, table)
        if recipe.method == "auto":
            summary = replace(summary, rejected=self._rejected(summary.method, macros, verdict))
        return VariablesEngine(summary, recipe.method, macros, table)

    def _rejected(
        self, chosen: str, macros: SerialTable | None, verdict: str
    ) -> tuple[tuple[str, str], ...]:
        if chosen == "macro":
            count = write_count(self._space.size(self._space.slots))
            return (("optimal", f"{count} arrangements are too many to list quickly"),)
        return (("macro", "the table of distances gives shortest answers" if macros else verdict),)

    @cached_property
    def _dependence(self) -> Dependence:
        return Dependence(self._space, self._budget)

    @cached_property
    def _found_macros(self) -> tuple[SerialTable | None, str]:
        budget = self._budget.share(tuning.STEP_SHARE)
        try:
            return self._learn("korf", budget)
        except OutOfBudget as error:
            self._cut_short = budget.spent()
            return None, f"there is no macro table: {error}"

    def _learn(
        self, order: str | tuple[str, ...], budget: Budget
    ) -> tuple[SerialTable | None, str]:
        """The macro table if there is one, and why there is or is not."""
        dependence = self._dependence
        if obstacle := dependence.obstacle():
            if order not in ("korf", "search"):
                raise PuzzleError(f"no order is serially decomposable: {obstacle}")
            return None, f"no order is serially decomposable: {obstacle}"
        if order == "korf":
            blocks = dependence.order()
        elif order == "search":
            blocks = learning.search_order(self._space, dependence, budget)
        else:
            blocks = dependence.named(order.split() if isinstance(order, str) else order)
        verdict = "what a move does to each variable depends only on it and earlier ones"
        if tied := [block for block in blocks if len(block) > 1]:
            names = listed([self._puzzle.slot_names[slot] for slot in max(tied, key=len)])
            verdict = f"{names} depend on each other, so they share a column"
        return learning.learn(self._space, blocks, budget), verdict

    def _complete_table(self, budget: Budget) -> DistanceTable:
        self._table = self._table or distances.build_table(self._space, budget)
        return self._table

    def _table_for(self, method: str, macros: SerialTable | None) -> DistanceTable | None:
        space, budget = self._space, self._budget.share(tuning.STEP_SHARE)
        settled = macros is not None and macros.decisive
        if method == "macro" and settled:
            return None
        if method == "optimal":
            count = macros.count(space) if macros else None
            wanted = (
                distances.can_enumerate(space, budget) or (count or 0) <= tuning.NEAR_STATES_ALONE
            )
            if not distances.can_enumerate(space, budget):
                budget = budget.share(1, tuning.COUNTING_SECONDS)
        else:
            wanted = distances.steps_to_enumerate(space) <= _steps_for_table(macros)
        if wanted:
            with suppress(OutOfBudget):
                return self._complete_table(budget)
        states = tuning.NEAR_STATES if settled else tuning.NEAR_STATES_ALONE
        return self._table or distances.nearby(space, self._budget.share(tuning.STEP_SHARE), states)

    def _summary(
        self, method: str, macros: SerialTable | None, verdict: str, table: DistanceTable | None
    ) -> Summary:
        details, mean = [], None
        if macros:
            grid = macros.grid(self._puzzle)
            mean = grid.mean_length
            quality = ", each as short as possible" if macros.shortest else ""
            details.append(f"order: {shorten(' '.join(grid.order), 200, placeholder=' …')}")
            details.append(
                f"{grid.macros:,} macros, the longest of {grid.longest_macro:,} moves{quality}"
            )
            if not macros.decisive:
                details.append("a state that the macros do not solve is searched")
        else:
            details.append(verdict)
        if table:
            scope = "all" if table.complete else "the nearest"
            details.append(
                f"distances of {scope} {len(table):,} states, up to {table.radius:,} moves"
            )
        if table and table.complete and not (method == "macro" and macros):
            why = "every solvable state fits in a table of distances"
            return Summary("optimal", why, tuple(details), float(table.distances.mean()), True)
        if macros and method != "optimal":
            exact = macros.decisive and macros.only_goal
            return Summary(
                "macro", verdict, tuple(details), mean if macros.decisive else None, exact
            )
        why = "the states do not fit in a table, so each is searched from both ends"
        return Summary("optimal", why, tuple(details))


def _steps_for_table(macros: SerialTable | None) -> int:
    """A table of distances is worth more where the macros do not settle every state."""
    return tuning.QUICK_STEPS * (1 if macros and macros.decisive else 10)
