"""Playing a move backwards: all the states from which it leads to a given one.

A backtracking search guesses for each rule whether it fired, and if so what it overwrote. A guess
is checked as soon as all the slots that its condition reads are settled.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.parts import Rule
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Bytes, Ints, Longs, Points
from puzzledsl.runtime.jit import subroutine
from puzzledsl.variables.program import KIND, ORIGIN, SLOT, TABLE, WRITES, Program, fires
from puzzledsl.variables.rules import cells_when, ordered_rules, read_slots, touched_slots

FOUND, EXHAUSTED, TOO_LONG = range(3)
MOST_GUESSES = 20_000_000  # in vain between two finds; a kernel has to return


class Undoing(NamedTuple):
    """It goes with the puzzle's Program."""

    ways: Longs  # by rule: the choices of overwritten cells
    check_start: Longs
    checks: Ints  # the rules whose guesses can be checked after this one's
    old_start: Longs  # by effect
    old: Points  # for a write, what may have been there; for a carry, the old cell by the new


class Guesses(NamedTuple):
    before: Points
    is_undone: Bytes  # by slot
    choice: Longs  # by rule: -1 before any, 0 if it did not fire, and else 1 + the way that it did


def undoing_of(puzzle: Definition) -> Undoing:
    return kept_with(puzzle, _undoing)


def _undoing(puzzle: Definition) -> Undoing:
    ways: list[int] = []
    checks: list[list[int]] = []
    olds: list[list[int]] = []
    for move in puzzle.moves:
        rules, first = ordered_rules(move), len(ways)
        settled = {slot: n for n, rule in enumerate(rules) for slot in touched_slots(rule)}
        checks += [[] for _ in rules]
        for n, rule in enumerate(rules):
            last = max([n, *(settled.get(slot, 0) for slot in read_slots(rule.when))])
            checks[first + last].append(first + n)
            written = [cells_when(puzzle, rule.when, slot) for slot, _ in rule.writes]
            ways.append(min(math.prod(map(len, written)), 1 << 62))
            olds += written + _untwistings(puzzle, rule)
    return Undoing(
        np.array(ways, np.int64),
        arrays.offsets([len(own) for own in checks]),
        np.array([rule for own in checks for rule in own], np.int32),
        arrays.offsets([len(own) for own in olds]),
        np.array([cell for own in olds for cell in own], np.uint16),
    )


def _untwistings(puzzle: Definition, rule: Rule) -> list[list[int]]:
    found = []
    for slot, _, twist in rule.carries:
        group = puzzle.sets[puzzle.set_of[slot]]
        cells = range(len(group.labels) * group.orientations)
        found.append([puzzle.twisted(slot, cell, -twist) for cell in cells] if twist else [*cells])
    return found


@subroutine
def next_guess(
    program: Program, undoing: Undoing, guesses: Guesses, after: Points, rules: tuple[int, int, int]
) -> int:
    """Go on to the next state in `before` that agrees with every guess.

    `rules` are the move's first, its last, and the one to go on from. At the start that is the
    first, with a choice of -1, and `before` equals `after`; so it does again at the end.
    """
    (first, last, rule), before, choice = rules, guesses.before, guesses.choice
    effects, is_undone = program.effects, guesses.is_undone
    for _ in range(MOST_GUESSES):
        start, end = program.effect_start[rule], program.effect_start[rule + 1]
        for e in range(start, end if choice[rule] > 0 else start):
            before[effects[e, SLOT]] = after[effects[e, SLOT]]
            is_undone[effects[e, SLOT]] = 0
        choice[rule] += 1
        fits = choice[rule] <= undoing.ways[rule]
        for e in range(start, end if choice[rule] == 1 else start):
            slot = effects[e, SLOT]
            is_written = (
                effects[e, KIND] != WRITES or after[slot] == program.tables[effects[e, TABLE]]
            )
            fits = fits and is_written and not is_undone[slot]
        if not fits:
            if rule == first:
                return EXHAUSTED
            rule -= 1
            continue
        way = choice[rule] - 1
        for e in range(start, end if choice[rule] else start):
            slot, old = (
                effects[e, SLOT],
                undoing.old[undoing.old_start[e] : undoing.old_start[e + 1]],
            )
            is_undone[slot] = 1
            if effects[e, KIND] == WRITES:
                before[slot] = old[way % len(old)]
                way //= len(old)
            else:
                before[effects[e, ORIGIN]] = old[after[slot]]
        for i in range(undoing.check_start[rule], undoing.check_start[rule + 1]):
            fits = fits and fires(program, undoing.checks[i], before) == (
                choice[undoing.checks[i]] > 0
            )
        if fits:
            if rule == last:
                return FOUND
            rule += 1
            choice[rule] = -1
    return TOO_LONG
