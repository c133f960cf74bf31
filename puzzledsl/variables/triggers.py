"""Which rules may fire in a state, found for 64 of them at a time.

For each cell that a slot can hold there is a bit for each rule that allows it. Most conditions
only join tests by `and`, so the bits that all slots leave standing are few.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.parts import Rule
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys, Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine, trailing_zeros, wide
from puzzledsl.variables.program import ILLEGAL, Program, Scratch, step_by
from puzzledsl.variables.rules import are_exclusive, needs, ordered_rules, touched_slots

MOVE, FIRST, STOP = range(3)  # the columns of a candidate

_MOST_WORDS = 1 << 22  # beyond this, the slots that are asked least are left out


class Triggers(NamedTuple):
    """Rules are numbered as in the puzzle's Program. One for each thread."""

    slots: Ints
    cell_start: Longs  # for each of those slots, in `allows`
    allows: Rows[Keys]
    wanted: Keys  # the rules of the moves that are searched
    move: Ints  # by rule
    candidates: Rows[Ints]  # a move, and the run of its rules that holds all which may fire


def triggers_of(puzzle: Definition, moves: Ints, *, backwards: bool = False) -> Triggers:
    """`backwards`, for the rules that may have led to a state."""
    slots, cell_start, allows, move = kept_with(puzzle, _after if backwards else _before)
    wanted = _bits(np.isin(move, moves))
    candidates = np.empty((len(moves), 3), np.int32)
    return Triggers(slots, cell_start, allows, wanted, move, candidates)


def _before(puzzle: Definition) -> tuple[Ints, Longs, Keys, Ints]:
    return _tables(puzzle, [[needs(r.when) for r in ordered_rules(m)] for m in puzzle.moves])


def _after(puzzle: Definition) -> tuple[Ints, Longs, Keys, Ints]:
    def left_by(rule: Rule, changed: set[int]) -> dict[int, frozenset[int]]:
        before = needs(rule.when)
        after = {slot: labels for slot, labels in before.items() if slot not in changed}
        after |= {to: before[origin] for to, origin, _ in rule.carries if origin in before}
        return after | {s: frozenset([cell // puzzle.orientations[s]]) for s, cell in rule.writes}

    found = []
    for rules in map(ordered_rules, puzzle.moves):
        is_alone = len(rules) <= 100 and are_exclusive(puzzle, rules, {})
        by_any = set[int]().union(*map(touched_slots, rules))
        found.append([left_by(r, touched_slots(r) if is_alone else by_any) for r in rules])
    return _tables(puzzle, found)


def _tables(
    puzzle: Definition, by_move: list[list[dict[int, frozenset[int]]]]
) -> tuple[Ints, Longs, Keys, Ints]:
    demands: dict[int, dict[frozenset[int], list[int]]] = {}
    every = [own for rules in by_move for own in rules]
    for rule, own in enumerate(every):
        for slot, labels in own.items():
            demands.setdefault(slot, {}).setdefault(labels, []).append(rule)
    slots, rows, room = [], [_bits(np.zeros((0, len(every)), bool))], _MOST_WORDS
    for slot in sorted(demands, key=lambda slot: -sum(map(len, demands[slot].values()))):
        group = puzzle.sets[puzzle.set_of[slot]]
        room -= len(group.labels) * group.orientations * rows[0].shape[1]
        if room < 0:
            break
        allowed = np.ones((len(group.labels), len(every)), bool)
        for labels, rules in demands[slot].items():
            allowed[:, rules] = np.isin(np.arange(len(allowed)), list(labels))[:, None]
        slots.append(slot)
        rows.append(_bits(allowed).repeat(group.orientations, axis=0))
    move = np.repeat(np.arange(len(by_move), dtype=np.int32), [len(own) for own in by_move])
    cell_start = arrays.offsets([len(own) for own in rows[1:]])
    return np.array(slots, np.int32), cell_start, np.concatenate(rows), move


def _bits(flags: arrays.Flags) -> Keys:
    """Along the last axis, 64 to a word."""
    words = flags.shape[-1] // 64 + 1
    padded = np.zeros((*flags.shape[:-1], 64 * words), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8").astype(np.uint64)


@subroutine
def try_candidate(
    program: Program, triggers: Triggers, number: int, cells: Points, scratch: Scratch
) -> int:
    """Its move, with the state after it in the scratch; or ILLEGAL."""
    row = triggers.candidates[number]
    rules = wide(row[FIRST]), wide(row[STOP])
    return wide(row[MOVE]) if step_by(program, row[MOVE], rules, cells, scratch) else ILLEGAL


@subroutine
def list_candidates(triggers: Triggers, cells: Points) -> int:
    """Write the moves that may be legal, in order; how many there are."""
    candidates, count = triggers.candidates, 0
    for word in range(len(triggers.wanted)):
        bits = triggers.wanted[word]
        for i in range(len(triggers.slots)):
            cell = cells[np.uint32(triggers.slots[i])]
            bits &= triggers.allows[np.uint32(triggers.cell_start[i] + cell), word]
        while bits:
            rule = 64 * word + trailing_zeros(bits)
            bits &= bits - np.uint64(1)
            if count == 0 or candidates[count - 1, MOVE] != triggers.move[rule]:
                candidates[count, MOVE] = triggers.move[rule]
                candidates[count, FIRST] = rule
                count += 1
            candidates[count - 1, STOP] = rule + 1
    return count
