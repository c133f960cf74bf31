"""Linear algebra, for moves that commute."""

from __future__ import annotations

from puzzledsl import tuning
from puzzledsl.planning import outline
from puzzledsl.planning.entry import EVERYTHING, Candidate, Entry
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.workshop import Workshop
from puzzledsl.runtime.budget import write_count


class Linear(Entry):
    name = "linear"
    aim = "linear equations for how often to play each move"
    needs = "commuting"
    # A goal that is a condition has no equations in the first place.
    honours = EVERYTHING - {"repeats"}
    is_exact = True
    is_portable = True
    names_the_others = False  # That would need the group, which takes longer than all the rest.

    def verdict(self, shop: Workshop) -> str:
        return f"the moves commute: {self.aim}"

    def objection(self, shop: Workshop) -> str | None:
        system = shop.analysis.equations
        if system.states <= tuning.TABLED_STATES and system.walk_seconds > tuning.WALK_SECONDS:
            return "a state has too many solutions to try, and a table of all states fits"
        return None

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        system = shop.analysis.equations
        count, modulus = len(system.translations.generators), system.translations.modulus
        solutions = "each state has one solution, which is the shortest"
        if system.variants > 1:
            tried = "all" if system.walk_seconds <= tuning.WALK_SECONDS else "some"
            solutions = (
                f"each state has {write_count(system.variants)} solutions; {tried} are tried"
            )
        return Candidate(
            None, "the moves commute", (f"{count:,} unknowns modulo {modulus:,}", solutions)
        )

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        return outline.by_equations()

    def preview(self, shop: Workshop) -> Outline:
        return outline.by_equations()


class ProvingLinear(Linear):
    """Where all of a state's solutions can be tried, linear algebra is the optimal search too."""

    name = "optimal"
    always_proves = True
    title = "linear"
    is_automatic = False

    def obstacle(self, shop: Workshop) -> str | None:
        if shop.analysis.equations.walk_seconds > tuning.PROVING_SECONDS:
            return "a state has too many solutions to try"
        return self.objection(shop)
