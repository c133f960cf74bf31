"""Shortest answers on a group: from a table of all distances, or by a search for each state."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from puzzledsl import tuning
from puzzledsl.contract import Recipe
from puzzledsl.errors import OutOfBudget
from puzzledsl.estimates.on_group.folded import FoldedTable, is_foldable
from puzzledsl.estimates.on_group.nearby import build_nearby
from puzzledsl.estimates.on_rules.distances import reachable
from puzzledsl.methods.deferred import Deferred
from puzzledsl.methods.optimal.deepening import is_stronger
from puzzledsl.methods.optimal.growth import largest_table
from puzzledsl.planning import kernels, outline
from puzzledsl.planning.entries.beam import SlidingBeam, score_objection, sliding_obstacle
from puzzledsl.planning.entries.on_group import GroupEntry
from puzzledsl.planning.entry import Candidate
from puzzledsl.planning.group_workshop import NEARBY_BYTES
from puzzledsl.planning.outline import Cast, Outline
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.setting import GroupTables, RuleTables
from puzzledsl.runtime.budget import write_count, write_size
from puzzledsl.runtime.work import bounded
from puzzledsl.spaces.rules.sizing import for_states
from puzzledsl.spaces.rules.space import RuleSpace

# If the goal leaves the shape open, and leads to no more states than this, each is just searched.
COMPONENT_STATES = 1_000_000
# So many states are searched for the macros that answer when an optimal search has run out.
LEAST_STATES = 20_000


class FewStates(GroupEntry):
    """The group proves nothing where the goal leaves the shape open, but a plain search does."""

    name = "optimal"
    always_proves = True
    aim = "a search from both ends for each state"
    is_exact = True
    is_portable = True
    is_listed = False
    why_if_asked = ""

    def misfit(self, shop: Workshop) -> str | None:
        if misfit := super().misfit(shop):
            return misfit
        is_open, is_small = (
            not shop.group.locator.is_exact,
            shop.group.space.states <= COMPONENT_STATES,
        )
        return None if is_open and is_small else "its group serves better"

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        space = RuleSpace(replace(shop.puzzle, initial=None))
        states = len(
            reachable(space, for_states(space, bounded(shop.group.budget), COMPONENT_STATES))
        )
        return Candidate(
            None, f"the goal leads to only {states:,} states, so a search from any is quick"
        )

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        return self.preview(shop)

    def preview(self, shop: Workshop) -> Outline:
        return outline.on_rules(RuleTables(), None, has_beam=False)


class AllDistances(GroupEntry):
    name = "optimal"
    always_proves = True
    aim = "a table of every state's distance"
    is_exact = True
    is_portable = True
    why_if_asked = ""

    def obstacle(self, shop: Workshop) -> str | None:
        states = shop.group.space.states
        if states > tuning.TABLED_STATES and not shop.is_for_export:  # That may have several.
            count, most = write_count(states), write_count(tuning.TABLED_STATES)
            return f"there are {count} states, and a table takes {most}"
        if not shop.group.locator.is_exact:
            return "the goal accepts states that a table would not list"
        return None

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group, states = shop.group, shop.group.space.states
        kernels.prepare("macro")
        if shop.is_for_export:  # Its tables have another form, and are made when it is weighed.
            why = "every state fits in tables of distances, so each answer is a shortest one"
            return Candidate(None, why, tables=GroupTables(group.space, group.nearby(1)))
        if (allowance := shop.recipe.allowance) and states * NEARBY_BYTES > allowance.size:
            raise OutOfBudget(f"a table of all states takes {states * NEARBY_BYTES:,} bytes")
        group.budget.report(f"measuring distances: {states:,} states")
        nearby = build_nearby(group.space, states, group.budget.share(tuning.STEP_SHARE))
        if not nearby.complete:
            raise OutOfBudget("the table of all states does not fit in the memory and time")
        is_exact = group.locator.has_one_goal
        return Candidate(
            None,
            "every state fits in a table of distances",
            (f"distances of all {states:,} states, up to {nearby.distances.max()} moves",),
            mean_length=float(nearby.distances.mean()) if is_exact else None,
            mean_is_exact=is_exact,
            tables=GroupTables(group.space, nearby),
        )

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        """The macros are for `--steps`, for export, and to say why a state is unsolvable."""
        if shop.is_for_export:
            assert own.tables
            return outline.by_group_table(own.tables)
        return outline.on_group(Cast(shop.group.backup()), own.tables, 0.0)


class SlidingSearch(SlidingBeam):
    """The sliding beam with larger pattern databases, which IDA* uses too.

    Every solve of a solver that was compiled as 'optimal' is a search, so the beam only stands by.
    """

    name = "optimal"
    always_proves = True
    is_automatic = False
    is_listed = False
    why_if_asked = ""
    pattern_share = tuning.STEP_SHARE


class Searching(GroupEntry):
    name = "optimal"
    always_proves = True
    aim = "by search; the time grows steeply with the length"
    is_scalable = True
    is_automatic = False
    why_if_asked = ""

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group, table = shop.group, None
        has_score = not sliding_obstacle(group) or not score_objection(group)
        estimate = group.derived.estimate if has_score else None
        first = group.backup(LEAST_STATES)
        why = "each state is searched, against pattern databases that grow with the need"
        if estimate and is_stronger(group.space, estimate):
            why = "each state is searched, against a lower bound derived from the moves"
        elif shop.recipe.builds_tables and (table := self._folded_table(shop)):
            why = "each state is searched, against a pattern database"
        tables = GroupTables(group.space, group.nearby(), estimate)
        details = (_detail(table),) if table else group.derived.details if estimate else ()
        return Candidate(None, why, details, first=first, tables=tables, folded=table)

    def outline(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Outline:
        """If the search runs out, the answer comes from the solver that `auto` builds."""
        assert own.first
        cast = Cast(own.first, Deferred(Recipe()), standby=[own.first], table=own.folded)
        return outline.on_group(cast, own.tables, 1.0)

    def _folded_table(self, shop: Workshop) -> FoldedTable | None:
        """Unless a time was given, only the memory limits it."""
        group = shop.group
        if is_foldable(group.space):
            kernels.prepare("folded")
            with suppress(OutOfBudget):
                budget = group.for_tables(group.beyond(math.inf))
                return largest_table(group.space, group.symmetries, budget)
        return None


def _detail(table: FoldedTable) -> str:
    text = f"{write_count(table.cosets)} cosets in {write_size(table.entries.nbytes)}"
    if len(table.turns) > 1:
        text += f", folded by {len(table.turns)} symmetries"
    if len(table.views.points) > 1:
        text += f", and read in {len(table.views.points)} views"
    return text
