"""Compiling a group puzzle whose moves have costs, or whose goal is a condition."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from puzzledsl import tuning
from puzzledsl.contract import Facts, Recipe, Summary
from puzzledsl.groups.shape_walk import NoGroup
from puzzledsl.methods.engine import GroupEngine
from puzzledsl.methods.guided import GuidedEngine, simplified
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.analysis import GroupAnalysis
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables.analysis import VariablesAnalysis
from puzzledsl.variables.engine import VariablesEngine


class GuidedAnalysis(VariablesAnalysis):
    """Only the searches on the rules know such things. Where there is a group, it helps them."""

    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        super().__init__(puzzle, budget)
        self._is_same_goal = puzzle.goal_condition is None

    def facts(self) -> Facts:
        facts = super().facts()
        if not self._is_same_goal or self._group is None:
            return facts
        group = self._group.facts()
        plan = facts.plan
        if facts.states is None or facts.states > tuning.TABLED_STATES:
            plan = (f"beam, to lower the cost of a first answer by {group.plan[0]}",)
        return replace(group, methods=facts.methods, plan=plan, rejected=facts.rejected)

    def count(self) -> int | None:
        return self._group.count() if self._is_same_goal and self._group else super().count()

    def random_states(self, seed: int) -> Iterator[Cells]:
        if self._is_same_goal and self._group:
            return self._group.random_states(seed)
        return super().random_states(seed)

    def compile(self, recipe: Recipe) -> VariablesEngine | GuidedEngine:  # type: ignore[override]
        rules = super().compile(recipe)
        is_tabled = rules.table and (rules.table.complete or rules.table.from_start)
        if is_tabled or recipe.method == "beam" or self._group is None:
            return rules
        guide = self._group.compile(Recipe("auto" if recipe.method == "auto" else "macro"))
        if not isinstance(guide, GroupEngine):
            return rules
        blind = "the costs" if self._is_same_goal else "the other solved states"
        first = f"a first answer by {guide.summary.method}, which does not see {blind}"
        summary: Summary = replace(rules.summary, details=(first, *rules.summary.details))
        return GuidedEngine(summary, guide, replace(rules, seconds=tuning.RULES_SECONDS))

    @cached_property
    def _group(self) -> GroupAnalysis | None:
        puzzle = self._puzzle
        if puzzle.blocks or not puzzle.player.is_solved(puzzle.home, puzzle.home):
            return None
        try:
            return GroupAnalysis(simplified(puzzle), self._budget)
        except NoGroup:
            return None
