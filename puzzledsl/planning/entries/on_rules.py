"""The methods that need only a puzzle's rules: a table of distances, a beam, macros and search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from textwrap import shorten

from puzzledsl import strategy, tuning
from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.methods.forward.steps import suits_forward_search
from puzzledsl.methods.on_rules import ProjectedBeam
from puzzledsl.methods.serial.algorithm import SerialMacros
from puzzledsl.planning import outline
from puzzledsl.planning.entry import EVERYTHING, Candidate, Entry, Round
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.rule_workshop import RuleWorkshop
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.setting import RuleTables
from puzzledsl.runtime.budget import write_count, write_size


class RuleEntry(Entry):
    needs = "rules"
    honours = EVERYTHING

    def has_beam(self, shop: Workshop) -> bool:
        if shop.is_for_export or (shop.recipe.allowance and not shop.is_asked):
            return False  # If a beam could be had, its own entry would have been chosen.
        return not (self.is_tabled(shop) or shop.rules.macros_suffice)

    def is_tabled(self, shop: Workshop) -> bool:
        """Within an allowance, a table of all distances is carried only by its own entry."""
        return (self.is_exact or not shop.recipe.allowance) and shop.rules.is_tabled

    def tables(self, shop: Workshop, *, has_beam: bool) -> RuleTables:
        if shop.is_for_export and not self.is_exact:
            return RuleTables()
        tables = shop.rules.tables(has_beam=has_beam)
        if (table := tables.distances) and shop.rules.is_tabled and not self.is_tabled(shop):
            # The start's table lacks some of the states that are near the goal.
            nearest = None if table.from_start else table.nearest(len(table) // 2)
            return replace(tables, distances=nearest)
        return tables

    def extra(self, own: Candidate) -> Algorithm | None:
        """An algorithm that runs beside the usual ones."""
        return None

    def is_guided(self, shop: Workshop) -> bool:
        """Should a group that misses the puzzle's demands give a first answer, if there is one?"""
        return not self.is_tabled(shop)

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        has_beam = self.has_beam(shop)
        tables = self.tables(shop, has_beam=has_beam)
        macros = SerialMacros(shop.rules.macros) if shop.rules.macros else None
        if shop.is_for_export and tables.distances and tables.distances.complete:
            macros = None
        guide = shop.guide() if self.is_guided(shop) else None
        searches_forward = has_beam and suits_forward_search(shop.puzzle)
        if shop.is_for_export:  # There it stands in for the beam.
            searches_forward = not (self.is_tabled(shop) or macros or guide)
        found = outline.on_rules(
            tables,
            macros,
            has_beam=has_beam,
            main=self.extra(own),
            guide=guide,
            searches_forward=searches_forward,
        )
        found.details += tuple(_details(shop.rules, tables))
        return found

    def preview(self, shop: Workshop) -> Outline:
        macros = SerialMacros(shop.rules.macros) if shop.rules.macros else None
        has_beam = not self.is_exact
        searches_forward = has_beam and suits_forward_search(shop.puzzle)
        return outline.on_rules(
            RuleTables(), macros, has_beam=has_beam, searches_forward=searches_forward
        )


class AllRuleDistances(RuleEntry):
    name = "optimal"
    always_proves = True
    aim = "a table of every state's distance"
    is_exact = True
    is_portable = True
    focus = "all distances"
    why_if_asked = ""

    def forecast(self, shop: Workshop, states: int | None) -> str | None:
        return None if states is not None and states <= tuning.TABLED_STATES else _too_many(shop)

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        if not (table := shop.rules.distances) or not shop.rules.is_tabled:
            raise OutOfBudget(_too_many(shop))
        which = "solvable state" if table.complete else "state that the start leads to"
        mean = None if shop.puzzle.has_costs else float(table.distances.mean())
        why = f"every {which} fits in a table of distances"
        return Candidate(None, why, mean_length=mean, mean_is_exact=mean is not None)


def _too_many(shop: Workshop) -> str:
    space = shop.rules.space
    return f"{write_count(space.size(space.slots))} arrangements are too many to list quickly"


class RuleBeam(RuleEntry):
    name = "beam"
    aim = "a beam search, scored by the distances in projections onto a few slots"
    focus = "projections"
    is_scalable = True

    def has_beam(self, shop: Workshop) -> bool:
        return True

    def is_guided(self, shop: Workshop) -> bool:
        return not shop.is_asked

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        if not shop.is_asked and shop.rules.macros_suffice:
            raise OutOfBudget("the macros' answers are nearly shortest, or too long for it")
        why = "the states do not fit in a table"
        return Candidate(ProjectedBeam(), why, is_tried=False, is_sure=True)


class VariableMacros(RuleEntry):
    name = "macro"
    aim = "a macro table"
    honours = frozenset()
    is_portable = True
    focus = "macros"
    why_if_asked = ""

    def verdict(self, shop: Workshop) -> str:
        return shop.rules.macro_verdict

    def objection(self, shop: Workshop) -> str | None:
        return None if shop.rules.macros else shop.rules.macro_verdict

    def round(self, shop: Workshop) -> Round:
        return Round.RESERVE

    def has_beam(self, shop: Workshop) -> bool:
        return False

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        rules, macros = shop.rules, shop.rules.macros
        if macros is None:  # Then each state is looked up or searched, as the summary will say.
            why = "there is no macro table, so the states are searched"
            return Candidate(None, why, title=_search_title(shop))
        mean = macros.grid(shop.puzzle).mean_length if macros.decisive else None
        is_exact = macros.decisive and macros.only_goal
        return Candidate(None, rules.macro_verdict, mean_length=mean, mean_is_exact=is_exact)

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        if not (shop.is_asked and shop.rules.macros):
            return super().outline(shop, own, beaten)
        tables = self.tables(shop, has_beam=False)
        found = outline.by_macros_alone(tables, SerialMacros(shop.rules.macros))
        found.details = tuple(_details(shop.rules, tables))
        return found


class FewVariableMacros(VariableMacros):
    name = strategy.METHOD
    title = "macro"
    is_automatic = False
    is_listed = False

    def obstacle(self, shop: Workshop) -> str | None:
        macros, reason = shop.rules.macros, shop.rules.macro_verdict
        if macros and not macros.decisive:
            reason = "no macro table is known to solve all its solvable states"
        elif macros and (cases := macros.grid(shop.puzzle).macros) > tuning.TAUGHT_CASES:
            reason = f"it has {cases:,} cases, since {reason}"
        elif macros:
            return None
        return f"there is no strategy for a person: {reason}"

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        from puzzledsl.methods.serial.teaching import Teacher

        rules, name = shop.rules, shop.puzzle.name
        if shop.recipe.macro_price is not None:
            raise PuzzleError(f"a macro's price has no effect on {name}, whose moves form no group")
        assert rules.macros
        told, tables = Teacher(rules.space, rules.macros).strategy(), RuleTables()
        found = outline.by_macros_alone(tables, SerialMacros(rules.macros, told))
        found.details = next(_details(rules, tables)), told.summary()
        return found


class RuleSearching(RuleEntry):
    name = "optimal"
    always_proves = True
    aim = "a search from both ends"
    is_portable = True
    why_if_asked = ""

    def verdict(self, shop: Workshop) -> str:
        return "by searching, since a list of all arrangements does not fit in the memory"

    def round(self, shop: Workshop) -> Round:
        return Round.LAST

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        why = "the states do not fit in a table, so each is searched"
        return Candidate(None, why, title=_search_title(shop))


def _search_title(shop: Workshop) -> str:
    """An export's search may settle for an answer that is not the shortest."""
    return "search" if shop.is_for_export else "optimal"


def _details(rules: RuleWorkshop, tables: RuleTables) -> Iterator[str]:
    puzzle, macros, table = rules.puzzle, rules.macros, tables.distances
    if macros:
        grid = macros.grid(puzzle)
        yield f"order: {shorten(' '.join(grid.order), 200, placeholder=' …')}"
        sizes = f"{grid.macros:,} macros, the longest of {grid.longest_macro:,} moves"
        yield f"{sizes}, each as short as possible" if macros.shortest else sizes
        if not macros.decisive:
            yield "a state that the macros do not solve is searched"
    else:
        yield rules.macro_verdict
    if table:
        scope = "all" if table.complete else "the start's" if table.from_start else "the nearest"
        depth = f"a cost of {table.radius:,}" if puzzle.has_costs else f"{table.radius:,} moves"
        yield f"distances of {scope} {len(table):,} states, up to {depth}"
    if (projections := tables.projections) is not None:
        size = write_size(projections.tables.nbytes)
        yield f"{len(projections.table_start):,} projections, with tables of {size}"
        yield from rules.projection_details
