"""Find the stages: move subgroups as far as they go, then groups of pieces placed by macros."""

from __future__ import annotations

import math

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.space import Space
from puzzledsl.groups.subgroup import Subgroup
from puzzledsl.groups.symmetry import Symmetries
from puzzledsl.methods.macro.order import korf_order
from puzzledsl.methods.stages.build import Builder
from puzzledsl.methods.stages.lattice import Lattice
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


def find_route(space: Space, symmetries: Symmetries, budget: Budget) -> Route:
    """Raises TooHard or OutOfBudget if no chain can be built."""
    builder = Builder(space, symmetries.points, table_size(space, budget), budget)
    if not space.conditional:
        budget.report("looking for a chain of subgroups")
        lattice = Lattice(space, symmetries.letters, budget)
        members = np.ones(len(space.alphabet.perms), np.bool_)
        while (
            step := lattice.next_step(members, builder.table_size, tuning.PLANNED_HARDNESS)
        ) is not None:
            inner = Subgroup(space, space.alphabet.perms[step], budget)
            if inner.states == 1:
                inner = Subgroup(space, inner.generators[:0], budget)
            try:
                builder.add(inner, Aim(_name(builder, inner), tuple(np.flatnonzero(step).tolist())))
                members = step
            except TooHard:
                lattice.ban(members, step)
    place_pieces(builder, space.goal + 1, "")
    return Route(tuple(builder.stages), distinct_views(space, builder.stages, symmetries))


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
            builder.add(inner, Aim(name if final else _name(builder, inner), points=points))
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


def _name(builder: Builder, inner: Subgroup) -> str:
    return "goal" if inner.states == 1 else f"stage{len(builder.stages) + 1}"
