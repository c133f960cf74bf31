"""A forward search from each state, for a game whose moves are pushes, slides and stacks."""

from __future__ import annotations

from puzzledsl.errors import OutOfBudget
from puzzledsl.model.motions import Motion
from puzzledsl.planning import outline
from puzzledsl.planning.entry import EVERYTHING, Candidate, Entry
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.workshop import Workshop
from puzzledsl.spaces.actions.grounding import action_space
from puzzledsl.spaces.actions.space import NoActions


class Forward(Entry):
    """Tables would take the rules of every motion in full, and serve only one level."""

    name = "forward"
    aim = "a search forward from each state, which needs no tables"
    needs = "rules"
    honours = EVERYTHING - {"repeats"}
    is_exact = True
    is_portable = True
    names_the_others = False

    def misfit(self, shop: Workshop) -> str | None:
        puzzle = shop.puzzle
        if shop.is_for_export and puzzle.has_levels:
            return None
        if unhonoured := self.unhonoured(shop):
            return unhonoured
        has_motions = any(isinstance(move.rules, Motion) for move in puzzle.moves)
        if self._is_named(shop) or (has_motions and not puzzle.blocks):
            return None
        return "its moves are no pushes, slides or moves between stacks"

    def export_obstacle(self, shop: Workshop) -> str | None:
        return None

    def obstacle(self, shop: Workshop) -> str | None:
        if shop.is_for_export and shop.puzzle.has_levels:
            return None  # An exported solver works out each level's actions in its own way.
        try:
            action_space(shop.puzzle, shop.puzzle.origin, shop.analysis.budget)
        except (NoActions, OutOfBudget) as error:
            return str(error)
        return None

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        return Candidate(None, "each state is searched forward, so there is nothing to build")

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        if shop.is_for_export and shop.puzzle.has_levels:
            return outline.for_any_level()
        return self.preview(shop)

    def preview(self, shop: Workshop) -> Outline:
        return outline.forward()

    def _is_named(self, shop: Workshop) -> bool:
        return shop.recipe.method == Forward.name


class ProvingForward(Forward):
    name = "optimal"
    always_proves = True
    is_automatic = False
    is_listed = False
    why_if_asked = ""
