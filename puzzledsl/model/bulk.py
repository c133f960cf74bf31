"""What play.py does to one state, done to many: each row of `cells` is a state.

The integer type of `cells` is kept, so it must be wide enough for every cell of the puzzle.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from puzzledsl.errors import PuzzleError
from puzzledsl.model import turns
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import AllOf, Condition, Holds, Move, Turn
from puzzledsl.model.puzzle import Puzzle

Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
_Moved = Mapping[int, Flags]  # for some slots, the rows in which the slot's piece moves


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


def step_all(puzzle: Definition, move: Move, cells: Ints) -> tuple[NDArray[np.intp], Ints]:
    """The numbers of the rows in which the move is legal, ascending, and their states after it."""
    guarded = (puzzle.bonds or puzzle.forbidden) and not puzzle.is_power_of(move, puzzle.rotations)
    if move.turn:
        legal, after, source = np.ones(len(cells), bool), cells, move.turn.source
        moved: _Moved = dict.fromkeys(turns.touched(move.turn) | move.grips, legal)
    else:
        (legal, after, moved), source = _apply_rules(puzzle, move, cells), None
    if guarded:
        for slot, label in puzzle.forbidden:
            legal = legal & ~_has_label(puzzle, source[slot] if source else slot, (label,), after)
        for start in range(0, len(puzzle.bonds), 64):
            legal = legal & ~_breaks(puzzle, puzzle.bonds[start : start + 64], moved, cells)
    rows = np.flatnonzero(legal)
    after = after if len(rows) == len(after) else after[rows]
    return rows, _turned(puzzle, move.turn, after) if move.turn else after


def solved_all(puzzle: Puzzle, cells: Ints) -> Flags:
    """For each state, whether it meets the puzzle's goal."""
    aim, k = puzzle.aim, puzzle.orientations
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


def _turned(puzzle: Definition, turn: Turn, cells: Ints) -> Ints:
    after = cells[:, list(turn.source)]
    for slot, twist in enumerate(turn.twist):
        if twist:
            after[:, slot] = _twisted(puzzle, slot, after[:, slot], twist)
    return after


def _apply_rules(puzzle: Definition, move: Move, cells: Ints) -> tuple[Flags, Ints, _Moved]:
    legal, after = np.zeros(len(cells), bool), cells.copy(order="K")
    changed: dict[int, Flags] = {}
    moved: dict[int, Flags] = {}
    for rule in move.rules:
        fires = holds(puzzle, rule.when, cells)
        slots = sorted({effect[0] for effect in (*rule.writes, *rule.carries)}, reverse=True)
        if not (slots and fires.any()):
            continue
        legal |= fires
        for slot in slots:
            if slot in changed and (changed[slot] & fires).any():
                name = puzzle.slot_names[slot]
                raise PuzzleError(f"move {move.name} has two effects on {name} in some position")
            changed[slot] = changed[slot] | fires if slot in changed else fires
        rows = np.flatnonzero(fires)
        for slot, cell in rule.writes:
            after[rows, slot] = cell
        for slot, origin, twist in rule.carries:
            piece = cells[rows, origin]
            after[rows, slot] = _twisted(puzzle, slot, piece, twist) if twist else piece
            moved[slot] = moved[slot] | fires if slot in moved else fires
    return legal, after, moved


def _breaks(
    puzzle: Definition, bonds: Sequence[frozenset[tuple[int, int]]], moved: _Moved, cells: Ints
) -> Flags:
    """Each bond is a bit. It breaks if a piece that goes and one that stays both have it."""
    going, staying = np.zeros((2, len(cells)), np.uint64)
    for number, group in enumerate(puzzle.sets):
        bits = np.zeros((len(group.labels), group.orientations), np.uint64)
        for bit, bond in enumerate(bonds):
            bits[[label for owner, label in bond if owner == number]] |= np.uint64(1 << bit)
        for slot in puzzle.slots_of(number) if bits.any() else ():
            bonded = bits.take(cells[:, slot].astype(np.intp))
            if slot in moved:
                going |= bonded * moved[slot]
                bonded *= ~moved[slot]
            staying |= bonded
    return np.asarray(going & staying != 0)
