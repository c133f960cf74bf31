"""Korf's macro table on a group, its variations, and the strategy with a few macros."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from puzzledsl import strategy, tuning
from puzzledsl.methods.macro import learn, variations
from puzzledsl.methods.macro.algorithm import MacroAlgorithm
from puzzledsl.methods.macro.few import planner
from puzzledsl.methods.macro.few.wording import Wording, taught_table
from puzzledsl.methods.macro.table import MacroTable
from puzzledsl.planning import kernels
from puzzledsl.planning.entries.on_group import GroupEntry
from puzzledsl.planning.entry import Candidate, Round
from puzzledsl.planning.group_workshop import BACKUP_SHARE, GroupWorkshop
from puzzledsl.planning.outline import Unbuilt
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.setting import GroupTables
from puzzledsl.spaces.groups.alphabet import Word


class Macros(GroupEntry):
    name = "macro"
    title = "macro"
    aim = "a macro table"
    is_portable = True
    shown = Unbuilt.like(MacroAlgorithm)

    def verdict(self, shop: Workshop) -> str:
        return "a table exists for every order of the pieces"

    def round(self, shop: Workshop) -> Round:
        return Round.LAST

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group, space = shop.group, shop.group.space
        # An export follows the table as it stands, and does not try other ways through it.
        stands_alone = shop.is_asked or shop.is_for_export
        method = self.learned(shop) if stands_alone else group.macros(tuning.THOROUGH_STATES // 4)
        grid = method.grid_in(space, group.locator)
        sizes = f"{grid.macros:,} macros, the longest of {grid.longest_macro:,} moves"
        details = (
            f"order: {' '.join(grid.order)}",
            grid.strategy.summary() if grid.strategy else sizes,
        )
        why = "no chain of stages fits, and no orbit has 3-cycles"
        if shop.recipe.allowance:
            why = "no method with shorter answers applies and fits"
        candidate = Candidate(method, why, details)
        if not stands_alone:
            return candidate
        mean = method.table.mean_length + float(space.graph.depth.mean())
        if method.strategy:  # It leaves out the columns that the goal ignores.
            mean = grid.mean_length
        return replace(candidate, mean_length=mean, mean_is_exact=space.distinct, seconds=0.0)

    def learned(self, shop: Workshop) -> MacroAlgorithm:
        """The table that the user has asked for."""
        return shop.group.macros(tuning.THOROUGH_STATES)

    def tables(self, shop: Workshop, own: Candidate) -> GroupTables:
        """Whoever asks for macros wants them to solve nearly all states, even of a small puzzle."""
        if not shop.is_asked:
            return super().tables(shop, own)
        return GroupTables(shop.group.space, shop.group.nearby(shop.group.space.states // 100))


class Variation(Macros):
    is_automatic = False
    is_listed = False


class SplitMacros(Variation):
    name = "macro:split"
    is_portable = False

    def learned(self, shop: Workshop) -> MacroAlgorithm:
        return shop.group.macros(tuning.THOROUGH_STATES, split=True)


class RandomTargets(Variation):
    name = "macro:random"

    def learned(self, shop: Workshop) -> MacroAlgorithm:
        return MacroAlgorithm(_retargeter(shop.group).at_random(), shop.group.symmetries)


class SearchedTargets(Variation):
    name = "macro:targets"

    def learned(self, shop: Workshop) -> MacroAlgorithm:
        return MacroAlgorithm(_retargeter(shop.group).by_search(), shop.group.symmetries)


def _retargeter(group: GroupWorkshop) -> variations.Retargeter:
    table = group.macros(tuning.THOROUGH_STATES).table
    return variations.Retargeter(group.space, table, group.open_ended(1))


class FewMacros(Macros):
    name = strategy.METHOD
    is_automatic = False

    def verdict(self, shop: Workshop) -> str:
        return "few macros, for a person"

    def obstacle(self, shop: Workshop) -> str | None:
        reason = planner.obstacle(shop.group.space)
        return reason and f"there is no strategy for a person: {reason}"

    def learned(self, shop: Workshop) -> MacroAlgorithm:
        group, recipe = shop.group, shop.recipe
        space, budget = group.space, group.budget
        kernels.prepare("few macros")

        def table_for(order: Sequence[int], states: int, known: list[Word]) -> MacroTable:
            share = budget.share(BACKUP_SHARE)
            return learn.learn(space, order, share, states, group.cycle_macros, known)

        is_free = recipe.order == "korf"
        orders = planner.likely_orders(space, budget.seed) if is_free else group.orders(0, budget)
        price = tuning.MACRO_PRICE if recipe.macro_price is None else recipe.macro_price
        chosen = planner.StrategyPlanner(space, table_for, price, budget).plan(orders)
        table = taught_table(space, chosen, budget)
        told = Wording(space, shop.puzzle, chosen).strategy(table)
        return MacroAlgorithm(table, group.symmetries, strategy=told)
