"""3-cycles, inserted into the solution of a smaller puzzle."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from puzzledsl.errors import OutOfBudget
from puzzledsl.methods import effort
from puzzledsl.methods.cycles.algorithm import CycleAlgorithm
from puzzledsl.methods.cycles.build import CycleBuilder, cyclable
from puzzledsl.planning import kernels
from puzzledsl.planning.entries.on_group import FIRST_RIVAL_SHARE, GroupEntry
from puzzledsl.planning.entry import Candidate, Round
from puzzledsl.planning.outline import Cast, Unbuilt
from puzzledsl.planning.skeletons import large_skeleton_methods, small_skeleton_methods
from puzzledsl.planning.workshop import Workshop
from puzzledsl.runtime.budget import write_count
from puzzledsl.spaces.groups.space import GroupSpace

# The stages of an inner puzzle get so many seconds of work, on top of a usual compile's.
LARGE_SKELETON_SECONDS = 60


class Cycles(GroupEntry):
    name = "cycles"
    aim = "3-cycles inserted into the solution of a smaller puzzle"
    is_portable = True
    is_scalable = True
    shown = Unbuilt.like(CycleAlgorithm, "cycles")

    def obstacle(self, shop: Workshop) -> str | None:
        if shop.group.space.conditional:
            return "moves depend on the state"
        return None if cyclable(shop.group.space) else "no orbit has every 3-cycle"

    def verdict(self, shop: Workshop) -> str:
        space = shop.group.space
        return f"{len(cyclable(space))} of {len(space.pieces.orbits)} orbits have every 3-cycle"

    def round(self, shop: Workshop) -> Round:
        return Round.RESERVE if effort.has_short_chain(shop.group.space) else Round.CONTEST

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group = shop.group
        kernels.prepare("cycles")
        budget = group.budget.share(1 if is_last else FIRST_RIVAL_SHARE)  # They need no backup.
        budget = group.for_tables(budget)
        group.cycle_builder = CycleBuilder(group.space, group.symmetries, budget)
        export = shop.recipe.allowance if shop.is_for_export else None
        solve = partial(small_skeleton_methods, export=export)
        if not (variants := group.cycle_builder.with_small_skeleton(solve, budget)):
            raise OutOfBudget("no 3-cycles were found within the memory and time")
        method = group.trials.best(variants)
        why = "the puzzle is large, and its pieces have 3-cycles"
        return Candidate(method, why, _details(method, group.space))

    def finished(self, shop: Workshop, own: Candidate) -> Candidate:
        """Where the whole puzzle is too large for stages, an inner one may not be."""
        group, builder = shop.group, shop.group.cycle_builder
        assert builder and own.main
        if shop.is_for_export:  # An inner puzzle's stages have beams, which are not portable.
            return own
        if effort.stages_fit(group.space, group.budget) or group.budget.spent():
            return own
        budget = group.budget if group.is_timed else group.beyond(LARGE_SKELETON_SECONDS)
        with suppress(OutOfBudget):
            method = builder.with_large_skeleton(large_skeleton_methods, group.for_tables(budget))
            if method and group.trials.beats(method, own.main):
                details = _details(method, group.space)
                return replace(own, main=method, details=details, first=own.main)
        return own

    def cast(self, shop: Workshop, own: Candidate, beaten: list[Candidate]) -> Cast:
        assert own.main
        standby = [own.first] if own.first else []
        return Cast(own.first or own.main, own.main, standby=standby, is_long=True)


def _details(method: CycleAlgorithm, space: GroupSpace) -> tuple[str, ...]:
    shortest = [int(table.cost.min()) for table in method.tables]
    lengths = " to ".join(map(str, dict.fromkeys((min(shortest), max(shortest)))))
    return (
        f"3-cycles for {len(shortest)} of {len(space.pieces.orbits)} orbits, "
        f"the shortest of {lengths} moves",
        f"a skeleton of {write_count(method.skeleton.space.states)} states for the rest",
    )
