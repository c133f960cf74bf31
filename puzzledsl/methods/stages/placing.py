"""Stages that bring groups of pieces home, by macros."""

from __future__ import annotations

import math

import numpy as np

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
            builder.add(inner, Aim(name if final else stage_name(inner), points=points))
            shrink = 1.0
        except TooHard:
            if size > reach:
                raise
            shrink *= min(0.1, size / reach / 3)


def stage_name(inner: Subgroup) -> str:
    """Other stages are numbered once their route is whole."""
    return "goal" if inner.states == 1 else ""
