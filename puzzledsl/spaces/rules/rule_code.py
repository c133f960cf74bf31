"""A puzzle's moves as arrays that kernels run: conditions, assignments, turns, bonds and bans.

The arrays mean just what model/play.py does, and are made from the puzzle alone. A condition is
jumping code. Every rule reads the state before the move, or before its pass if it is repeated.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.errors import PuzzleError
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.parts import MAX_PASSES, Move, Rule
from puzzledsl.model.play import endless
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Bytes, Flags, Ints, Keys, Longs, Points, Rows
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel, subroutine, wide
from puzzledsl.spaces.jumping import TRUE, JumpingCode
from puzzledsl.spaces.rules.rules import ordered_rules, rules_by_move

ILLEGAL = -1  # This stands in place of a move, or of the length of a sequence.
SLOT, ORIGIN, TABLE, KIND = range(4)  # These are the columns of an effect.
WRITES, CARRIES = 1, 2
ENDLESS = -1  # This stands in place of the slot of a clash, for a repeat that did not end.

TEST_STEPS = 2  # A test takes as long as this many steps of the breadth-first search.


class RuleCode(NamedTuple):
    rule_start: Longs  # Each move has an item.
    repeat_start: Longs  # For each move, this is the number of its first repeat.
    repeated_start: Longs  # For each repeat, this is its first rule. Those follow all the others.
    every_rule: Ints  # This counts from 0, for a step that no triggers have narrowed down.
    is_turn: Flags
    is_guarded: Flags  # Bonds and bans apply to these moves.
    first_test: Ints  # Each rule has an item.
    effect_start: Longs
    tests: Rows[Ints]  # A row has a slot, a table, and the next test if true and if false.
    effects: Rows[Ints]  # The slot gets the table's item for the origin's old cell.
    tables: Points  # They lie end to end, and each is indexed by a cell.
    bans: Rows[Ints]  # A row has a slot, and a table of the cells that it must not hold.
    cell_start: Longs  # For each slot, this is the column of its first cell in `bonds`.
    bonds: Rows[Keys]  # A cell's column has a bit for each bond that holds its piece.


class Scratch(NamedTuple):
    """Room for playing a move, so each thread needs its own."""

    after: Points
    between: Points  # This is the state that a pass of a repeat reads.
    marks: Bytes  # For each slot, this is the kind of effect that the move had on it.
    clash: Longs  # These are a move and a slot on which it had two effects, or else -1.
    steps: Longs  # This one number counts the work that depends on the state.


def scratch_for(puzzle: Definition) -> Scratch:
    slots = len(puzzle.home)
    return Scratch(
        after=np.empty(slots, np.uint16),
        between=np.empty(slots, np.uint16),
        marks=np.empty(slots, np.uint8),
        clash=np.full(2, -1, np.int64),
        steps=np.zeros(1, np.int64),
    )


def refuse_clash(puzzle: Definition, moves: Sequence[Move], scratch: Scratch) -> None:
    move, slot = scratch.clash.tolist()
    if move >= 0 and slot == ENDLESS:
        raise endless(moves[move], "some")
    if move >= 0:
        name = puzzle.slot_names[slot]
        raise PuzzleError(f"move {moves[move].name} has two effects on {name} in some position")


class _TablePool:
    """Short tables laid end to end, each kept once."""

    def __init__(self) -> None:
        self.items: list[int] = []
        self._starts: dict[Hashable, int] = {}

    def start(self, key: Hashable, make: Callable[[], Iterable[int]]) -> int:
        if key not in self._starts:
            self._starts[key] = len(self.items)
            self.items += make()
        return self._starts[key]


class _Assembler:
    def __init__(self, puzzle: Definition) -> None:
        self._puzzle = puzzle
        self.tables = _TablePool()
        self.conditions = JumpingCode(lambda test: self.accepting(test.slot, test.labels))

    def cells(self, slot: int) -> range:
        group = self._puzzle.sets[self._puzzle.set_of[slot]]
        return range(len(group.labels) * group.orientations)

    def accepting(self, slot: int, labels: frozenset[int]) -> int:
        k, key = self._puzzle.orientations[slot], (self._puzzle.set_of[slot], labels)
        return self.tables.start(key, lambda: (cell // k in labels for cell in self.cells(slot)))

    def effects(self, rule: Rule) -> list[tuple[int, int, int, int]]:
        writes = [(slot, slot, self._constant(slot, cell), WRITES) for slot, cell in rule.writes]
        carries = ((to, origin, self._twisting(to, by), CARRIES) for to, origin, by in rule.carries)
        return [*writes, *carries]

    def _constant(self, slot: int, cell: int) -> int:
        size = len(self.cells(slot))
        return self.tables.start(("constant", cell, size), lambda: [cell] * size)

    def _twisting(self, slot: int, twist: int) -> int:
        twisted, key = self._puzzle.twisted, ("twist", self._puzzle.set_of[slot], twist)
        return self.tables.start(key, lambda: (twisted(slot, c, twist) for c in self.cells(slot)))


def code_of(puzzle: Definition) -> RuleCode:
    """For the moves that answers may use."""
    return kept_with(puzzle, _own_code)


def _own_code(puzzle: Definition) -> RuleCode:
    return _assembled(puzzle, puzzle.moves, rules_by_move(puzzle))


def assemble(puzzle: Definition, moves: Sequence[Move]) -> RuleCode:
    return _assembled(puzzle, moves, [ordered_rules(move) for move in moves])


def _assembled(puzzle: Definition, moves: Sequence[Move], by_move: list[list[Rule]]) -> RuleCode:
    assembler = _Assembler(puzzle)
    repeats = [repeat for move in moves for repeat in move.repeats]
    rule_start = arrays.offsets([len(own) for own in by_move])
    rules = [rule for own in (*by_move, *repeats) for rule in own]
    first_tests = [assembler.conditions.add(rule.when) for rule in rules]
    effects = [assembler.effects(rule) for rule in rules]
    bans = [
        (s, assembler.accepting(s, frozenset([label]))) for s, label in sorted(puzzle.forbidden)
    ]
    has_guards = bool(puzzle.bonds or puzzle.forbidden)
    cell_start = arrays.offsets([len(assembler.cells(slot)) for slot in range(len(puzzle.home))])
    is_guarded = [has_guards and not puzzle.is_power_of(move, puzzle.rotations) for move in moves]
    return RuleCode(
        rule_start=rule_start,
        repeat_start=arrays.offsets([len(move.repeats) for move in moves]),
        repeated_start=rule_start[-1] + arrays.offsets([len(own) for own in repeats]),
        every_rule=np.arange(len(rules), dtype=np.int32),
        is_turn=np.array([move.turn is not None for move in moves], np.bool_),
        is_guarded=np.array(is_guarded, np.bool_),
        first_test=np.array(first_tests, np.int32),
        effect_start=arrays.offsets([len(own) for own in effects]),
        tests=np.array(assembler.conditions.tests, np.int32).reshape(-1, 4),
        effects=np.array([effect for own in effects for effect in own], np.int32).reshape(-1, 4),
        tables=np.array(assembler.tables.items, np.uint16),
        bans=np.array(bans, np.int32).reshape(-1, 2),
        cell_start=cell_start,
        bonds=_bond_bits(puzzle, cell_start),
    )


def _bond_bits(puzzle: Definition, cell_start: Longs) -> Keys:
    bits = np.zeros(((len(puzzle.bonds) + 63) // 64, cell_start[-1]), np.uint64)
    for bit, bond in enumerate(puzzle.bonds):
        for number, label in bond:
            k = puzzle.sets[number].orientations
            cells = cell_start[puzzle.slots_of(number), None] + label * k + np.arange(k)
            bits[bit // 64, cells] |= np.uint64(1 << bit % 64)
    return bits


def step_all(
    puzzle: Definition, move: int, states: Any, budget: Budget | None = None
) -> tuple[Longs, Any]:
    """The numbers of the rows in which the move is legal, ascending, and their states after it.

    The budget is charged for the tests, whose number the caller cannot know.
    """
    after, scratch = np.array(states, np.uint16, order="C"), scratch_for(puzzle)
    lengths, starts = np.ones(len(after), np.int32), np.zeros(len(after), np.int64)
    play_all(
        code_of(puzzle), after, Sequences(np.array([move], np.int32), starts, lengths), scratch
    )
    refuse_clash(puzzle, puzzle.moves, scratch)
    if budget:
        budget.spend(scratch.steps.item(), tuning.BREADTH_FIRST_PACE)
    rows = np.flatnonzero(lengths != ILLEGAL)
    return rows, after[rows].astype(states.dtype, copy=False)


class Sequences(NamedTuple):
    moves: Ints
    start: Longs
    length: Ints


@kernel
def play_all(code: RuleCode, states: Rows[Points], words: Sequences, scratch: Scratch) -> None:
    """Play a sequence on each state, in place. A length becomes ILLEGAL where a move is."""
    effects, after = code.effects, scratch.after
    for row in range(len(states)):
        cells = states[row]
        for i in range(words.start[row], words.start[row] + words.length[row]):
            move = np.uint32(words.moves[i])
            if code.is_turn[move] and not code.is_guarded[move]:
                # This does what `step` would, without copying the slots that stay.
                rule = np.uint32(code.rule_start[move])
                own = effects[code.effect_start[rule] : code.effect_start[rule + 1]]
                for e in range(len(own)):
                    after[e] = code.tables[
                        np.uint32(own[e, TABLE] + cells[np.uint32(own[e, ORIGIN])])
                    ]
                for e in range(len(own)):
                    cells[np.uint32(own[e, SLOT])] = after[e]
            elif step(code, wide(move), cells, scratch):
                for slot in range(len(cells)):
                    cells[slot] = after[slot]
            else:
                words.length[row] = ILLEGAL
                break


@subroutine
def run_tests(code: RuleCode, rule: int, cells: Points) -> tuple[bool, int]:
    """Whether the rule fires, and how many tests it took to tell."""
    test, count = wide(code.first_test[rule]), 0
    while test >= 0:
        row = code.tests[np.uint32(test)]
        holds = code.tables[np.uint32(row[1] + cells[np.uint32(row[0])])]
        test = wide(row[2] if holds else row[3])
        count += 1
    return test == TRUE, count


@subroutine
def fires(code: RuleCode, rule: int, cells: Points) -> bool:
    return run_tests(code, rule, cells)[0]


@subroutine
def is_banned(code: RuleCode, cells: Points) -> bool:
    count = 0
    for ban in range(len(code.bans)):
        count += code.tables[code.bans[ban, 1] + cells[code.bans[ban, 0]]]
    return count > 0


@subroutine
def step(code: RuleCode, move: int, cells: Points, scratch: Scratch) -> bool:
    """Is the move legal? If so, the state after it is in the scratch."""
    run = code.rule_start[move], code.rule_start[move + 1]
    return step_by(code, move, code.every_rule, run, cells, scratch)


@subroutine
def step_by(
    code: RuleCode, move: int, rules: Ints, run: tuple[int, int], cells: Points, scratch: Scratch
) -> bool:
    """The same, where it is known that only this run of the listed rules may fire."""
    if not _fire(code, move, rules, run, cells, scratch):
        return False
    for repeat in range(code.repeat_start[move], code.repeat_start[move + 1]):
        if not _comes_to_rest(code, move, repeat, scratch):
            return False
    return not code.is_guarded[move] or _is_allowed(code, cells, scratch)


@subroutine
def _fire(
    code: RuleCode, move: int, rules: Ints, run: tuple[int, int], cells: Points, scratch: Scratch
) -> bool:
    """Does any of these rules fire? Only then is the scratch changed, to the state after them."""
    after, marks, effects, has_fired = scratch.after, scratch.marks, code.effects, False
    for place in range(run[0], run[1]):
        rule = wide(rules[place])
        does_fire, tests = run_tests(code, rule, cells)
        scratch.steps[0] += TEST_STEPS * tests
        if not does_fire:
            continue
        if not has_fired:
            for slot in range(len(cells)):
                after[slot] = cells[slot]
                marks[slot] = 0
        has_fired = True
        for e in range(code.effect_start[rule], code.effect_start[rule + 1]):
            slot = effects[e, SLOT]
            if marks[slot]:
                scratch.clash[0] = move
                scratch.clash[1] = slot
            marks[slot] = effects[e, KIND]
            after[slot] = code.tables[effects[e, TABLE] + cells[effects[e, ORIGIN]]]
    return has_fired


@subroutine
def _comes_to_rest(code: RuleCode, move: int, repeat: int, scratch: Scratch) -> bool:
    """Apply the repeat to the state in the scratch, until a pass changes nothing."""
    after, between = scratch.after, scratch.between
    run = code.repeated_start[repeat], code.repeated_start[repeat + 1]
    for _ in range(MAX_PASSES):
        if scratch.clash[0] >= 0:
            return False  # The caller will refuse the puzzle, so further passes would be wasted.
        for slot in range(len(after)):
            between[slot] = after[slot]
        scratch.steps[0] += 2 * len(after)
        _fire(code, move, code.every_rule, run, between, scratch)
        changed = 0
        for slot in range(len(after)):
            changed += after[slot] != between[slot]
        if changed == 0:
            return True
    scratch.clash[0] = move
    scratch.clash[1] = ENDLESS
    return False


@subroutine
def _is_allowed(code: RuleCode, cells: Points, scratch: Scratch) -> bool:
    """Do the bonds and the bans allow the move from these cells to the state in the scratch?"""
    scratch.steps[0] += len(code.bonds) * len(cells) + len(code.bans)
    for word in range(len(code.bonds)):  # A bond breaks if one piece goes and another stays.
        going = staying = np.uint64(0)
        for slot in range(len(cells)):
            bits = code.bonds[word, code.cell_start[slot] + cells[slot]]
            if scratch.marks[slot] == CARRIES:
                going |= bits
            else:
                staying |= bits
        if going & staying:
            return False
    return not is_banned(code, scratch.after)
