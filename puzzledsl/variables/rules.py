"""What can be read off a move's rules without playing it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container

from puzzledsl.model import turns
from puzzledsl.model.checking import tests
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import AllOf, Condition, Holds, Move, Rule
from puzzledsl.model.puzzle import Puzzle

ALWAYS = AllOf(())


def rules_of(move: Move) -> list[Rule]:
    """The rules that have an effect; a turn is one rule that always fires."""
    rules = move.rules
    if turn := move.turn:
        carries = tuple((slot, turn.source[slot], turn.twist[slot]) for slot in turns.touched(turn))
        rules = (Rule(ALWAYS, carries),)
    return [rule for rule in rules if rule.writes or rule.carries]


def ordered_rules(move: Move) -> list[Rule]:
    """The rules in the order for undoing them: first those of slots that depend on little.

    A turn has its rule even if it does nothing, and carries the slots that it grips.
    """
    if turn := move.turn:
        slots = sorted(turns.touched(turn) | move.grips)
        return [Rule(ALWAYS, tuple((s, turn.source[s], turn.twist[s]) for s in slots))]
    reads: dict[int, set[int]] = defaultdict(set)
    for rule in rules_of(move):
        for slot in touched_slots(rule):
            reads[slot] |= read_slots(rule.when)
    return sorted(rules_of(move), key=lambda r: max((len(reads[s]), s) for s in touched_slots(r)))


def read_slots(condition: Condition) -> set[int]:
    return {test.slot for test in tests(condition)}


def touched_slots(rule: Rule) -> set[int]:
    return {effect[0] for effect in (*rule.writes, *rule.carries)}


def changed_slots(puzzle: Puzzle, rule: Rule) -> set[int]:
    """The touched slots, less those that can only be given the value that they already have."""
    written = {s for s, cell in rule.writes if set(cells_when(puzzle, rule.when, s)) - {cell}}
    return written | {slot for slot, origin, twist in rule.carries if slot != origin or twist}


def cells_when(puzzle: Definition, condition: Condition, slot: int) -> list[int]:
    """Every cell that the slot may hold while the condition is true, and perhaps more."""
    group = puzzle.sets[puzzle.set_of[slot]]
    every = frozenset(range(len(group.labels)))

    def labels(part: Condition) -> frozenset[int]:
        if isinstance(part, Holds):
            return part.labels if part.slot == slot else every
        if isinstance(part, AllOf):
            return every.intersection(*map(labels, part.parts))
        return frozenset().union(*map(labels, part.parts))

    k = group.orientations
    return [n * k + twist for n in sorted(labels(condition)) for twist in range(group.period(n))]


def relaxed(condition: Condition, known: Container[int]) -> Condition:
    """A condition on the known slots that is true wherever the given one may be."""
    if isinstance(condition, Holds):
        return condition if condition.slot in known else ALWAYS
    parts = (relaxed(part, known) for part in condition.parts)
    if isinstance(condition, AllOf):
        return AllOf(tuple(part for part in parts if part is not ALWAYS))
    return type(condition)(tuple(parts))
