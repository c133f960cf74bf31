"""Check that a puzzle read from a .solver file holds together."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from puzzledsl.model.blocks import GAP
from puzzledsl.model.definition import MAX_COST, MAX_POINTS, Definition
from puzzledsl.model.motions import Motion
from puzzledsl.model.parts import Condition, Holds, Move, Rules


def tests(condition: Condition) -> Iterator[Holds]:
    """The leaves of a condition."""
    if isinstance(condition, Holds):
        yield condition
    else:
        for part in condition.parts:
            yield from tests(part)


def check_definition(puzzle: Definition) -> None:
    """Raises ValueError or LookupError."""
    for group in puzzle.sets:
        _require(0 < len(group.labels) * group.orientations <= 1 << 16 and group.slots, "set")
        _require(len(group.periods) in (0, len(group.labels)), "set")
        _require(all(p > 0 and group.orientations % p == 0 for p in group.periods), "set")
        _require(len(group.places) in (0, len(group.slots)), "set")
        _require(all(0 <= place < math.prod(group.shape) for place in group.places), "set")
    _require(0 < sum(puzzle.orientations) <= MAX_POINTS, "size")
    _cells(puzzle, zip(range(len(puzzle.set_of)), puzzle.home, strict=True))
    _cells(puzzle, zip(range(len(puzzle.set_of)), puzzle.origin, strict=True))
    if puzzle.blocks:
        board = puzzle.sets[puzzle.blocks.set_number]
        _require(len(board.shape) == 2 and board.orientations == 1 and puzzle.board, "board")
    if puzzle.game:
        level = puzzle.game.level
        group = puzzle.sets[level.set_number]
        _require(level.set_number >= 0 and len(group.shape) == 2, "level")
        _require(bool(puzzle.blocks) == (level.layout == "blocks"), "level")
        _require(level.layout != "stacks" or GAP in group.labels, "level")
        squares = level.squares(group) if level.layout == "board" else ()
        _require(all(level.sign_at(*square).terrain == "square" for square in squares), "level")
    for move in (*puzzle.declared, *puzzle.rotations, *puzzle.aliases, *puzzle.regrips):
        _move(puzzle, move)
    patches = puzzle.look.patches if puzzle.look else ()
    _require(all(len(patch.frame) in (0, 3) for patch in patches), "look")
    _require(all(move.turn for move in puzzle.regrips), "regrip")
    _cells(puzzle, ((puzzle.slots_of(n)[0], cell) for n, _, cell in puzzle.spellings))
    turning = {move.name for move in (*puzzle.declared, *puzzle.aliases) if move.turn}
    for notation in puzzle.notations:
        _require(all(turning >= set(form.moves) for form in notation.forms), "notation")
        _require(all(axis.faces and all(axis.faces) for axis in notation.axes), "notation")
    _cells(puzzle, ((slot, label * puzzle.orientations[slot]) for slot, label in puzzle.forbidden))
    for goal in (*puzzle.goals, *([puzzle.aim] if puzzle.aim else [])):
        _cells(puzzle, ((slot, 0) for slot in goal.solved | goal.placed | goal.oriented))
        if goal.when is not None:
            _condition(puzzle, goal.when)


def _move(puzzle: Definition, move: Move) -> None:
    _require(0 <= move.cost <= MAX_COST, "cost")
    if move.turn:
        _require(sorted(move.turn.source) == list(range(len(puzzle.home))), "move")
        _require(len(move.turn.twist) == len(puzzle.home), "move")
        _require(tuple(puzzle.set_of[s] for s in move.turn.source) == puzzle.set_of, "move")
    _cells(puzzle, ((slot, 0) for slot in move.grips))
    _require(not (move.repeats and (move.turn or puzzle.bonds)), "move")
    for rules in (move.rules, *move.repeats):
        _rules(puzzle, rules)


def _rules(puzzle: Definition, rules: Rules) -> None:
    if isinstance(rules, Motion):
        _motion(puzzle, rules)
        return
    for rule in rules:
        _cells(puzzle, rule.writes)
        _cells(puzzle, ((slot, 0) for carry in rule.carries for slot in carry[:2]))
        _require(all(puzzle.set_of[a] == puzzle.set_of[b] for a, b, _ in rule.carries), "move")
        _condition(puzzle, rule.when)


def _motion(puzzle: Definition, motion: Motion) -> None:
    slots = list(motion.slots())
    _cells(puzzle, ((slot, 0) for slot in slots))
    _require(len({puzzle.set_of[slot] for slot in slots}) <= 1, "move")
    _require(motion.movers and motion.empty not in motion.movers, "move")
    for slot in slots[:1]:
        _require(puzzle.orientations[slot] == 1, "move")
        _cells(puzzle, ((slot, label) for label in motion.labels()))


def _condition(puzzle: Definition, condition: Condition) -> None:
    _cells(puzzle, ((test.slot, 0) for test in tests(condition)))


def _cells(puzzle: Definition, contents: Iterable[tuple[int, int]]) -> None:
    for slot, cell in contents:
        group = puzzle.sets[puzzle.set_of[slot]]
        _require(slot >= 0 and 0 <= cell < len(group.labels) * group.orientations, "slot")


def _require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"its puzzle has a bad {what}")
