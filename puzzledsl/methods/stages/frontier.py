"""The states between two stages."""

from __future__ import annotations

import numpy as np

from puzzledsl.heuristics.coset import HOPELESS, Frontier, estimate
from puzzledsl.methods.stages.stage import CompiledStage
from puzzledsl.runtime.arrays import Ints, Points


def empty_frontier(room: int, degree: int, following: CompiledStage | None) -> Frontier:
    coordinates = len(following.tables.row_start) - 1 if following else 0
    return Frontier(
        np.empty((room, degree), np.uint16),
        np.zeros(room, np.int32),
        np.empty(room, np.int32),
        np.zeros((coordinates, room), np.int32),  # a stage begins in frame 0
        np.full(room, HOPELESS, np.int32),
    )


def first_frontier(stage: CompiledStage, elements: Points, shapes: Ints | int = 0) -> Frontier:
    frontier = empty_frontier(len(elements), elements.shape[1], stage)
    frontier.element[:] = elements
    frontier.values[:] = shapes  # the only coordinate, in a stage that has no others
    assess(frontier, 0, len(elements), stage)
    return frontier


def assess(frontier: Frontier, start: int, end: int, stage: CompiledStage) -> None:
    """Fill in the values and least totals of some states that are about to enter the stage."""
    for coordinate, values in zip(stage.coordinates, frontier.values, strict=False):
        coordinate.locate(frontier.element[start:end], values[start:end])
    estimate(stage.tables, frontier, start, end)
