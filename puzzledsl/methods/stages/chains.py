"""Build chains of subgroups, the most promising first.

The lattice only estimates what a step costs. So each step of its cheapest chain is built and tried,
and one that proves too hard is ruled out before the chain is sought again. Once a chain is whole,
its steps are made dearer, so that the next chain is a different one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from puzzledsl.methods.stages import products, tabulate
from puzzledsl.methods.stages.build import Builder, table_bytes
from puzzledsl.methods.stages.checks import Stalled
from puzzledsl.methods.stages.lattice import Lattice, Link, Reach
from puzzledsl.methods.stages.placing import by_macros, stage_name
from puzzledsl.methods.stages.stage import Aim, CompiledStage
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.subgroup import Subgroup
from puzzledsl.spaces.groups.symmetry import Symmetries

# A step that is already built counts as this many moves cheaper, since it saves the work.
BUILT_STEP = 0.5
# The steps of a finished chain count as this many moves dearer.
RIVAL_STEP = 1.0
# If that chain ended with macros, all macros get dearer by this share of its length, because their
# estimate is rough.
RIVAL_MACROS = 0.15
# Once failed steps have taken this share of the work, beams are given up. At twice the share,
# subgroups of moves are given up too.
WASTED_SHARE = 0.2
# A chain without beams is not built if its estimate is this many times that of the first chain.
WARY_EXCESS = 1.25
# Beams mostly stall on an index beyond the size of their tables to this power.
SCORED_POWER = 2.6
# A beam loses this many moves for each tenfold by which its step is too large for IDA*.
SCORED_WASTE = 0.4
# That loss is taken to be greater by this much for each beam that stalls in its trial.
STALL_WASTE = 0.5
# Where there can be no beams, IDA* is tried on steps of up to this many tables.
PORTABLE_HARDNESS = 30_000


class Chains:
    """Builds the cheapest chain, and plans again whenever one of its steps proves too hard."""

    def __init__(self, root: Builder, symmetries: Symmetries, budget: Budget) -> None:
        budget.report("looking for a chain of subgroups")
        self._root, self._budget = root, budget
        self._lattice = Lattice(root.space, symmetries.letters, budget)
        self._built: dict[tuple[bytes, bytes], list[CompiledStage]] = {}
        self._first = math.inf  # This becomes the estimate of the first chain that is built.
        self._wasted, self._wastable = 0.0, WASTED_SHARE * budget.left()
        # A wary chain has no beams, and a bold one may have them.
        self._wary = Reach(root.table_size, root.table_size * tabulate.PLANNED_HARDNESS, waste=0)
        scored = min(root.table_size, products.SCORE_ENTRIES) ** SCORED_POWER
        self._bold = Reach(root.table_size, max(self._wary.largest, scored), SCORED_WASTE)
        if root.is_portable:
            self._bold = self._wary = Reach(root.table_size, root.table_size * PORTABLE_HARDNESS, 0)

    def __iter__(self) -> Iterator[list[CompiledStage]]:
        """Beams need time, so a first chain with any is followed by the best one without."""
        seen: list[list[tuple[bytes, bytes]]] = []
        is_wary = False
        while True:
            steps, cost = self._lattice.cheapest_chain(self._wary if is_wary else self._bold)
            keys = [step.key for step in steps]
            is_hopeless = cost == math.inf or (is_wary and cost > WARY_EXCESS * self._first)
            if is_wary and (is_hopeless or keys in seen):
                is_wary = False
            elif is_hopeless:
                raise TooHard
            elif keys in seen:
                return
            elif self._build(steps):
                stages = [stage for key in keys for stage in self._built[key]]
                yield stages
                is_wary = not seen and any(stage.handover for stage in stages)
                self._first = min(self._first, cost)
                seen.append(keys)
                if not is_wary:
                    for step in steps:
                        self._lattice.reprice(step, RIVAL_STEP)
                if steps and steps[-1].inner is None:
                    self._lattice.distrust_macros(RIVAL_MACROS * cost)

    def _build(self, steps: list[Link]) -> bool:
        """Build the steps that are missing, and tell whether all succeeded.

        They are built backwards, since late steps cost least and fail most. Macros come last.
        """
        keys = {step.key for step in steps}
        if sum(map(table_bytes, self._built.values())) > self._budget.memory / 2:
            self._built = {key: stages for key, stages in self._built.items() if key in keys}
        by_moves = [step for step in steps if step.inner is not None]
        for step in by_moves[::-1] + steps[len(by_moves) :]:
            if step.key not in self._built:
                began = self._budget.now()
                try:
                    self._built[step.key] = self._stages(step, step is steps[0])
                except TooHard as failure:
                    self._rule_out(step, failure, self._budget.now() - began)
                    return False
                self._lattice.reprice(step, -BUILT_STEP)
        return True

    def _rule_out(self, step: Link, failure: TooHard, work: float) -> None:
        has_stalled = isinstance(failure, Stalled)
        self._lattice.ban(step, also_larger=has_stalled)
        if has_stalled:
            self._bold = self._bold._replace(waste=self._bold.waste + STALL_WASTE)
        self._wasted += work
        if self._wasted > 2 * self._wastable:
            self._wary = self._wary._replace(largest=1)  # Only macros are left.
        if self._wasted > self._wastable:
            self._bold = self._wary

    def _stages(self, step: Link, is_first: bool) -> list[CompiledStage]:
        space, budget = self._root.space, self._budget
        held = sum(map(table_bytes, self._built.values()))
        builder = self._root.within(step.outer, held, is_first)
        if step.inner is None:
            return by_macros(builder)
        inner = Subgroup(space, space.alphabet.perms[step.inner], budget)
        if inner.states == 1:
            inner = Subgroup(space, inner.generators[:0], budget)
        letters = tuple(np.flatnonzero(step.inner).tolist())
        builder.add(inner, Aim(stage_name(inner), letters), beams=True)
        return builder.stages
