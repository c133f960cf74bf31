"""Stages that bring groups of pieces home, by macros."""

from __future__ import annotations

import math

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.space import Space
from puzzledsl.groups.subgroup import Subgroup
from puzzledsl.methods.macro.order import korf_order
from puzzledsl.methods.stages.build import Builder
from puzzledsl.methods.stages.stage import Aim, CompiledStage
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.runtime.arrays import Ints


def by_macros(builder: Builder) -> list[CompiledStage]:
    place_pieces(builder, builder.space.goal + 1, "")
    return builder.stages


def place_pieces(builder: Builder, marks: Ints, name: str) -> None:
    """Add stages that bring the marked points home, in as few steps as the tables allow."""
    labels, shrink = _placing_order(builder.space, marks), 1.0
    while (remaining := builder.current.count(marks)) > 1:
        hardness = tuning.RAW_HARDNESS
        if builder.frames and remaining <= tuning.FRAMED_HARDNESS * builder.table_limit:
            hardness = tuning.FRAMED_HARDNESS
        elif builder.has_macros:
            hardness = 1
        if (reach := builder.table_limit * hardness * shrink) < 2:
            raise TooHard
        steps = math.ceil(math.log(remaining) / math.log(reach))
        share = math.exp(math.log(remaining) / steps)
        taken, size = _next_pieces(builder.current, marks, labels, (share, reach))
        if steps > 1 and not (name or builder.has_macros):
            taken, size = _before_frames(builder, marks, labels, shrink) or (taken, size)
        inner = builder.current.keeping(taken)
        final = size == remaining and bool(name)
        points = tuple(np.flatnonzero(taken).tolist())
        end = (None if name else builder.frames_of(inner)) or inner  # a named goal is kept exactly
        try:
            builder.add(end, Aim(name if final else stage_name(inner), points=points))
            shrink = 1.0
        except TooHard:
            if size > reach:
                raise
            shrink *= min(0.1, size / reach / 3)


def _before_frames(
    builder: Builder, marks: Ints, labels: list[int], shrink: float
) -> tuple[Ints, int] | None:
    """As many pieces as one table holds, if the stage after them has frames.

    That stage wastes no moves, so all depends on how many ends this one lists in the time.
    """
    most = builder.table_limit * shrink
    taken, size = _next_pieces(builder.current, marks, labels, (math.inf, most))
    return (taken, size) if builder.frames_of(builder.current.keeping(taken)) else None


def _placing_order(space: Space, marks: Ints) -> list[int]:
    piece_of = space.pieces.piece_of
    order = [
        int(marks[point])
        for anchor in korf_order(space)
        for point in np.flatnonzero(piece_of == piece_of[anchor])
    ]
    return [label for label in dict.fromkeys(order) if label]


def _next_pieces(
    group: Subgroup, marks: Ints, labels: list[int], sizes: tuple[float, float]
) -> tuple[Ints, int]:
    """Their marks, and their arrangements: `sizes` are how many are enough, and too many."""
    (enough, most), taken, size = sizes, np.zeros_like(marks), 1
    for label in labels:
        more = taken + marks * (marks == label)
        grown = group.count(more)
        if size > 1 and grown > size and (size >= enough or grown > most):
            break
        taken, size = more, grown
    return taken, size


def stage_name(inner: Subgroup) -> str:
    """Other stages are numbered once their route is whole."""
    return "goal" if inner.states == 1 else ""
