"""Lower bounds from single slots: distances of pieces, wrong values, and pieces too many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.model.parts import AllOf, Condition, Holds, Rule
from puzzledsl.runtime.arrays import Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables import rules
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.projections import DEAD

Slots = tuple[int, ...]


class Family(NamedTuple):
    tables: Sequence[tuple[Slots, Points]]
    divisor: int
    offset: int = 0
    is_scored: bool = True


class SlotTables:
    def __init__(self, space: Arrangements, budget: Budget) -> None:
        self._space, self._puzzle, self._budget = space, space.puzzle, budget
        self._goal = rules.goal_as_condition(space.puzzle)
        self._rules = [rules.rules_of(move) for move in space.puzzle.moves]
        self._is_alone = [self._are_exclusive(own) for own in self._rules]

    def _are_exclusive(self, own: Sequence[Rule]) -> bool:
        self._budget.spend(300 * len(own) ** 2, tuning.NUMPY_PACE)
        return len(own) <= 500 and rules.are_exclusive(self._puzzle, own, self._space.conserved)

    def _is_conserved(self, slot: int) -> bool:
        return self._puzzle.set_of[slot] in self._space.conserved

    def _most(self, amount: Callable[[Rule], int]) -> list[int]:
        """For each move, the most that its rules may come to at once."""
        pairs = zip(self._rules, self._is_alone, strict=True)
        amounts = (([max(amount(rule), 0) for rule in own], alone) for own, alone in pairs)
        return [max(own, default=0) if alone else sum(own) for own, alone in amounts]

    def _distances(self) -> Family | None:
        """Each piece's distance from home, for the labels whose every place the goal names."""
        puzzle, space = self._puzzle, self._space
        slots = [slot for slot in space.slots if self._is_conserved(slot)]
        homes = {s: {c // puzzle.orientations[s] for c in self._accepted(s)} for s in slots}
        named = Counter((puzzle.set_of[s], *own) for s, own in homes.items() if len(own) == 1)
        counted = {(n, label) for n, label in named if named[n, label] == space.conserved[n][label]}
        counted -= self._gaps()
        if not counted:
            return None
        tables = {slot: np.zeros(space.radices[slot], np.int64) for slot in slots}
        for slot, table in tables.items():
            for cell in space.cells[slot]:
                label = cell // puzzle.orientations[slot]
                is_away = (puzzle.set_of[slot], label) in counted and homes[slot] != {label}
                table[cell] = DEAD * is_away
        carries = [
            (tables[to], tables[origin], move.cost)
            for move, own in zip(puzzle.moves, self._rules, strict=True)
            for rule in own
            for to, origin, _ in rule.carries
            if to in tables
        ]
        before = None
        while before != (before := sum(int(table.sum()) for table in tables.values())):
            self._budget.spend(300 * len(carries), tuning.NUMPY_PACE)
            for to, origin, cost in carries:  # twists are left out
                np.minimum(
                    origin, np.where(to < DEAD, np.minimum(to + cost, DEAD - 1), to), out=origin
                )

        def moved(rule: Rule) -> int:
            origins = (origin for to, origin, _ in rule.carries if to != origin and to in tables)
            return sum(
                any(
                    (puzzle.set_of[origin], cell // puzzle.orientations[origin]) in counted
                    for cell in rules.cells_when(puzzle, rule.when, origin)
                )
                for origin in origins
            )

        found = [((slot,), table.astype(np.uint16)) for slot, table in tables.items()]
        return Family(found, max([1, *self._most(moved)]))

    def _gaps(self) -> set[tuple[int, int]]:
        """Labels that every rule moves along with the others, so that they would count double."""
        puzzle, found = self._puzzle, None
        for rule in (rule for own in self._rules for rule in own if rule.carries):
            held = ((s, rules.cells_when(puzzle, rule.when, s)) for _, s, _ in rule.carries)
            own = {
                (puzzle.set_of[s], c[0] // puzzle.orientations[s]) for s, c in held if len(c) == 1
            }
            found = own if found is None else found & own
        return found or set()

    def _accepted(self, slot: int) -> list[int]:
        return rules.cells_when(self._puzzle, self._goal, slot)

    def _wrong_values(self) -> Family | None:
        """A variable that is wrong has to be changed, by the cheapest move that can."""
        puzzle, found = self._puzzle, []
        touched = [set().union(*map(rules.touched_slots, own)) for own in self._rules]
        for slot in (slot for slot in self._space.slots if not self._is_conserved(slot)):
            costs = (
                move.cost for move, own in zip(puzzle.moves, touched, strict=True) if slot in own
            )
            table = np.full(self._space.radices[slot], min(costs, default=DEAD), np.uint16)
            table[self._accepted(slot)] = 0
            found += [((slot,), table)] * bool(table.any())
        slots = {own[0] for own, _ in found}
        most = self._most(lambda rule: len(rules.changed_slots(puzzle, rule) & slots))
        return Family(found, max([1, *most])) if found else None

    def _surpluses(self) -> Iterator[Family]:
        """Where moves take pieces off or put them on: how many of a label are one too many."""
        puzzle = self._puzzle
        for number, group in enumerate(puzzle.sets):
            slots, k = puzzle.slots_of(number), group.orientations
            if number in self._space.conserved or len(group.labels) > 3 or len(slots) < 2:
                continue
            for label in range(len(group.labels)):

                def removed(
                    rule: Rule, label: int = label, slots: range = slots, k: int = k
                ) -> int:
                    return sum(
                        (label * k in rules.cells_when(puzzle, rule.when, slot))
                        - (cell // k == label)
                        for slot, cell in rule.writes
                        if slot in slots
                    )

                most = self._most(removed)
                pairs = zip(most, puzzle.moves, strict=True)
                if price := min((move.cost for count, move in pairs if count), default=0):
                    table = np.zeros(self._space.radices[slots[0]], np.uint16)
                    table[label * k : label * k + k] = price
                    allowed = price * _most_holding(self._goal, slots, label)
                    yield Family([((slot,), table) for slot in slots], max(most), allowed, False)


def _most_holding(condition: Condition, slots: range, label: int) -> int:
    """While the condition is true, no more of the slots than this hold the label."""

    def fewest_without(part: Condition) -> tuple[int, set[int]]:
        if isinstance(part, Holds):
            return int(part.slot in slots and label not in part.labels), {part.slot}
        inner = [fewest_without(each) for each in part.parts]
        counts, read = [count for count, _ in inner], set[int]().union(*(own for _, own in inner))
        if not isinstance(part, AllOf):
            return min(counts, default=0), read
        is_disjoint = len(read) == sum(len(own) for _, own in inner)
        return (sum(counts) if is_disjoint else max(counts)), read

    return len(slots) - fewest_without(condition)[0]
