"""Choosing how a puzzle's components are listed."""

from __future__ import annotations

from puzzledsl.methods.components.component import Lister
from puzzledsl.methods.components.on_actions import ActionLister
from puzzledsl.methods.components.on_rules import RuleLister
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.actions.grounding import action_space
from puzzledsl.spaces.actions.space import NoActions
from puzzledsl.spaces.rules.space import RuleSpace


def lister_for(puzzle: Puzzle, budget: Budget, *, merges: bool) -> Lister:
    """One that `merges` may take states for one if they have the same shortest solutions."""
    try:
        return ActionLister(puzzle, action_space(puzzle, puzzle.origin, budget), merges=merges)
    except NoActions:
        return RuleLister(RuleSpace(puzzle))
