"""A puzzle's stickers as numbered points, and its moves as permutations of them.

A variable has a point for each of its values, so that a move which only cycles or swaps values,
whatever they are, is a permutation too.
"""

from __future__ import annotations

from itertools import accumulate

from puzzledsl.model import turns
from puzzledsl.model.checking import tests
from puzzledsl.model.parts import Move, Turn
from puzzledsl.model.play import is_true
from puzzledsl.model.puzzle import Puzzle


def widths(puzzle: Puzzle) -> list[int]:
    """Return how many points each slot has."""
    sets = (puzzle.sets[number] for number in puzzle.set_of)
    return [len(group.labels) if group.variable else group.orientations for group in sets]


def first_points(puzzle: Puzzle) -> list[int]:
    return [0, *accumulate(widths(puzzle))]


def turn_image(puzzle: Puzzle, turn: Turn) -> list[int]:
    return turns.on_points(turn, widths(puzzle))


def fixed_image(puzzle: Puzzle, move: Move) -> list[int] | None:
    """Return the move as one permutation of the points, or None if it depends on the state."""
    if move.turn:
        return turn_image(puzzle, move.turn)
    if move.repeats:
        return None
    reads: dict[int, set[int]] = {}
    for rule in move.rules:
        seen = {test.slot for test in tests(rule.when)}
        if rule.carries and seen:
            return None
        for slot, _ in rule.writes:
            reads.setdefault(slot, set()).update(seen)
    first = first_points(puzzle)
    carries = [carry for rule in move.rules for carry in rule.carries]
    image = turn_image(puzzle, carried_turn(len(puzzle.home), carries))
    always_legal = bool(carries)
    for slot, seen in reads.items():
        variables = all(puzzle.sets[puzzle.set_of[s]].variable for s in (slot, *seen))
        if len(seen) != 1 or not variables:
            return None
        (origin,) = seen
        values = [_written(puzzle, move, slot, origin, v) for v in range(widths(puzzle)[origin])]
        if None in values and origin != slot:
            return None
        if None not in values:
            always_legal = True
        for old, new in enumerate(values):
            image[first[origin] + old] = first[slot] + (old if new is None else new)
    return image if always_legal and len(set(image)) == len(image) else None


def carried_turn(size: int, carries: list[tuple[int, int, int]]) -> Turn:
    source, twist = list(range(size)), [0] * size
    for slot, origin, added in carries:
        source[slot], twist[slot] = origin, added
    return Turn(tuple(source), tuple(twist))


def _written(puzzle: Puzzle, move: Move, slot: int, origin: int, value: int) -> int | None:
    cells = (*puzzle.home[:origin], value, *puzzle.home[origin + 1 :])
    writes = ((rule, cell) for rule in move.rules for to, cell in rule.writes if to == slot)
    return next((cell for rule, cell in writes if is_true(puzzle, rule.when, cells)), None)
