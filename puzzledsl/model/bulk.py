"""Conditions and goals judged on many states at once: each row of `cells` is a state."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import AllOf, Condition, Holds
from puzzledsl.model.puzzle import Puzzle

Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def holds(puzzle: Definition, condition: Condition, cells: Ints) -> Flags:
    """For each state, whether the condition is true."""
    if isinstance(condition, Holds):
        return _has_label(puzzle, condition.slot, condition.labels, cells)
    every = isinstance(condition, AllOf)
    result = np.full(len(cells), every)
    for part in condition.parts:
        if every:
            result &= holds(puzzle, part, cells)
            if not result.any():
                break
        else:
            result |= holds(puzzle, part, cells)
    return result


def solved_all(puzzle: Puzzle, cells: Ints) -> Flags:
    """For each state, whether it meets the puzzle's goal."""
    aim, k = puzzle.aim, puzzle.orientations
    if aim and aim.when is not None:
        return holds(puzzle, aim.when, cells)
    result = np.zeros(len(cells), bool)
    for target in puzzle.player.targets(puzzle.home):
        met = np.ones(len(cells), bool)
        for slot in aim.solved if aim else range(len(target)):
            met &= cells[:, slot] == target[slot]
        for slot in aim.placed if aim else ():
            met &= _has_label(puzzle, slot, (target[slot] // k[slot],), cells)
        for slot in aim.oriented if aim else ():
            column = cells[:, slot].astype(np.intp)
            met &= column == _twisted(puzzle, slot, column // k[slot] * k[slot], target[slot])
        result |= met
    return result


def _has_label(puzzle: Definition, slot: int, labels: Iterable[int], cells: Ints) -> Flags:
    group, wanted = puzzle.sets[puzzle.set_of[slot]], list(labels)
    if group.orientations == 1 and len(wanted) == 1:
        return np.asarray(cells[:, slot] == wanted[0])
    accepted = np.zeros((len(group.labels), group.orientations), bool)
    accepted[wanted] = True
    return accepted.ravel().take(cells[:, slot].astype(np.intp))


def _twisted(puzzle: Definition, slot: int, column: Ints, twist: int) -> Ints:
    group = puzzle.sets[puzzle.set_of[slot]]
    k = group.orientations
    label, old = np.divmod(np.arange(len(group.labels) * k), k)
    period = np.array(group.periods)[label] if group.periods else k
    table: Ints = label * k + (old + twist % k) % period
    return table.take(column.astype(np.intp))
