"""What the methods of one compile share: the analysis, the options, and tables made only once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from puzzledsl.contract import Recipe
from puzzledsl.planning.analysis import Analysis
from puzzledsl.planning.group_workshop import GroupWorkshop
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.rule_workshop import Focus, RuleWorkshop
from puzzledsl.planning.trials import Trials


class Workshop:
    """The budget is on a clock of work, so nothing here depends on the machine or its load."""

    def __init__(
        self,
        analysis: Analysis,
        recipe: Recipe,
        guide: Callable[[], Outline | None],
        focus: Focus | None = None,
    ) -> None:
        """`guide` plans the program of a group that does not see all the puzzle's demands."""
        self.guide, self._focus = guide, focus
        self.analysis, self.puzzle, self.recipe = analysis, analysis.puzzle, recipe
        self.is_asked = recipe.method != "auto"  # The user has named the method.
        self.is_for_export = bool(recipe.allowance and recipe.allowance.language)

    def for_size(self, size: int, focus: Focus | None) -> Workshop:
        """A new one, whose tables are made for a file of so many bytes."""
        assert self.recipe.allowance
        recipe = replace(self.recipe, allowance=replace(self.recipe.allowance, size=size))
        return Workshop(self.analysis, recipe, self.guide, self._focus or focus)

    @cached_property
    def group(self) -> GroupWorkshop:
        return GroupWorkshop(self.analysis.group, self.recipe, self.analysis.budget)

    @cached_property
    def rules(self) -> RuleWorkshop:
        return RuleWorkshop(self.puzzle, self.recipe, self.analysis.budget, self._focus)

    @property
    def trials(self) -> Trials:
        return self.group.trials if self.analysis.group_suffices else self.rules.trials
