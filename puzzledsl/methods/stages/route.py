"""Find the stages: move subgroups as far as they go, then groups of pieces placed by macros."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.space import Space
from puzzledsl.groups.subgroup import Subgroup
from puzzledsl.groups.symmetry import Symmetries
from puzzledsl.methods.macro.order import korf_order
from puzzledsl.methods.stages.build import Builder, Stalled, table_bytes
from puzzledsl.methods.stages.lattice import Lattice, Reach, Step
from puzzledsl.methods.stages.method import Route
from puzzledsl.methods.stages.stage import Aim, CompiledStage
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.runtime.arrays import Ints
from puzzledsl.runtime.budget import Budget


def table_size(space: Space, budget: Budget) -> float:
    """What the memory and time allow for each table, given about two for each step of 10^9."""
    tables = 2 + 2 * math.log10(space.states) / 9
    fitting = min(tuning.TABLE_ENTRIES, budget.memory * 0.45 / tables)
    affordable = budget.left() * tuning.TABLE_PACE / tables
    if budget.cap and affordable < min(fitting, space.states):
        budget.cap.note("filling pruning tables")
    return max(1e4, min(fitting, affordable))


def find_routes(space: Space, symmetries: Symmetries, budget: Budget) -> Iterator[Route]:
    """The chain that should be shortest, then its rivals. Raises OutOfBudget, or TooHard."""
    root = Builder(space, symmetries.points, table_size(space, budget), budget)
    chains = [_by_macros(root)] if space.conditional else _Chains(root, symmetries, budget)
    for stages in chains:
        yield Route(numbered(stages), distinct_views(space, stages, symmetries))


class _Chains:
    """Builds the cheapest chain, and plans again whenever one of its steps proves too hard."""

    def __init__(self, root: Builder, symmetries: Symmetries, budget: Budget) -> None:
        budget.report("looking for a chain of subgroups")
        self._root, self._budget = root, budget
        self._lattice = Lattice(root.space, symmetries.letters, budget)
        self._built: dict[tuple[bytes, bytes], list[CompiledStage]] = {}
        self._first = math.inf  # the estimate of the first chain that was built
        self._wasted, self._wastable = 0.0, tuning.WASTED_SHARE * budget.left()
        self._wary = Reach(root.table_size, root.table_size * tuning.PLANNED_HARDNESS, 0)
        scored = min(root.table_size, tuning.SCORE_ENTRIES) ** tuning.SCORED_POWER
        self._bold = Reach(root.table_size, max(self._wary.largest, scored), tuning.SCORED_WASTE)

    def __iter__(self) -> Iterator[list[CompiledStage]]:
        """Beams need time, so a first chain with any is followed by the best one without."""
        seen: list[list[tuple[bytes, bytes]]] = []
        is_wary = False
        while True:
            if self._wasted > 2 * self._wastable:
                self._bold = self._wary = self._wary._replace(largest=1)  # macros alone
            elif self._wasted > self._wastable:
                self._bold = self._wary
            steps, cost = self._lattice.cheapest_chain(self._wary if is_wary else self._bold)
            keys = [step.key for step in steps]
            is_hopeless = cost == math.inf or (is_wary and cost > tuning.WARY_EXCESS * self._first)
            if is_wary and (is_hopeless or keys in seen):
                is_wary = False
            elif is_hopeless:
                raise TooHard
            elif keys in seen:
                return
            elif self._build(steps):
                yield (stages := [stage for key in keys for stage in self._built[key]])
                is_wary = not seen and any(stage.handover for stage in stages)
                self._first = min(self._first, cost)
                seen.append(keys)
                for step in steps * (not is_wary):
                    self._lattice.reprice(step, tuning.RIVAL_STEP)
                if steps and steps[-1].inner is None:
                    self._lattice.distrust_macros(tuning.RIVAL_MACROS * cost)

    def _build(self, steps: list[Step]) -> bool:
        """Backwards, since the late steps cost least to build and fail most; but macros last."""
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
                    self._lattice.ban(step, also_larger=isinstance(failure, Stalled))
                    self._wasted += self._budget.now() - began
                    if isinstance(failure, Stalled):
                        self._bold = self._bold._replace(
                            waste=self._bold.waste + tuning.STALL_WASTE
                        )
                    return False
                self._lattice.reprice(step, -tuning.BUILT_STEP)
        return True

    def _stages(self, step: Step, is_first: bool) -> list[CompiledStage]:
        space, budget = self._root.space, self._budget
        held = sum(map(table_bytes, self._built.values()))
        builder = self._root.within(step.outer, held, is_first)
        if step.inner is None:
            return _by_macros(builder)
        inner = Subgroup(space, space.alphabet.perms[step.inner], budget)
        if inner.states == 1:
            inner = Subgroup(space, inner.generators[:0], budget)
        builder.add(
            inner, Aim(_name(inner), tuple(np.flatnonzero(step.inner).tolist())), beams=True
        )
        return builder.stages


def _by_macros(builder: Builder) -> list[CompiledStage]:
    place_pieces(builder, builder.space.goal + 1, "")
    return builder.stages


def place_pieces(builder: Builder, marks: Ints, name: str) -> None:
    """Add stages that bring the marked points home, in as few steps as the tables allow."""
    space, piece_of = builder.space, builder.space.pieces.piece_of
    order = [
        int(marks[point])
        for anchor in korf_order(space)
        for point in np.flatnonzero(piece_of == piece_of[anchor])
    ]
    labels = [label for label in dict.fromkeys(order) if label]
    shrink = 1.0
    while (remaining := builder.current.count(marks)) > 1:
        reach = builder.table_limit * (1 if builder.has_macros else 30) * shrink
        if reach < 2:
            raise TooHard
        steps = math.ceil(math.log(remaining) / math.log(reach))
        share = math.exp(math.log(remaining) / steps)
        taken, size = np.zeros_like(marks), 1
        for label in labels:
            more = taken + marks * (marks == label)
            grown = builder.current.count(more)
            if size > 1 and grown > size and (size >= share or grown > reach):
                break
            taken, size = more, grown
        inner = builder.current.keeping(taken)
        final = size == remaining and bool(name)
        points = tuple(np.flatnonzero(taken).tolist())
        try:
            builder.add(inner, Aim(name if final else _name(inner), points=points))
            shrink = 1.0
        except TooHard:
            if size > reach:
                raise
            shrink *= min(0.1, size / reach / 3)


def distinct_views(space: Space, stages: list[CompiledStage], symmetries: Symmetries) -> Symmetries:
    """One symmetry for each different image of the stages; the others would repeat the search."""
    seen: dict[tuple[frozenset[int], ...], int] = {}
    for number, (points, letters) in enumerate(
        zip(symmetries.points, symmetries.letters, strict=True)
    ):
        image = []
        for stage in stages:
            moves = [word[0] for word in stage.words if len(word) == 1]
            placed = np.isin(points, stage.aim.points)
            image.append(frozenset(np.flatnonzero(np.isin(letters, moves)).tolist()))
            image.append(frozenset(space.pieces.piece_of[placed].tolist()))
        seen.setdefault(tuple(image), number)
    return symmetries.only(list(seen.values()))


def _name(inner: Subgroup) -> str:
    """Other stages are numbered once their route is whole."""
    return "goal" if inner.states == 1 else ""


def numbered(stages: list[CompiledStage]) -> tuple[CompiledStage, ...]:
    return tuple(
        replace(stage, aim=replace(stage.aim, name=stage.aim.name or f"stage{number}"))
        for number, stage in enumerate(stages, 1)
    )
