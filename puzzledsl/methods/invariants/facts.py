"""A puzzle in terms of its facts, each of which says that one slot holds one cell.

Every description here errs on one side: it allows all that the puzzle allows, and perhaps more.
What holds for all the changes and all the goals that it allows is therefore true of the puzzle.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from puzzledsl.model.goals import alternatives
from puzzledsl.model.motions import Motion, labels_of
from puzzledsl.model.parts import Cells, Condition, Move, Rule
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Flags, offsets
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import charge
from puzzledsl.spaces.actions.conditions import Term, terms_of
from puzzledsl.spaces.actions.space import NoActions
from puzzledsl.spaces.rules.rules import ALWAYS, cells_when, needs, rules_of

# A condition with more cases than this is taken as one case, which has what they all demand.
MOST_GOAL_CASES = 2000
MOST_RULE_CASES = 16

_DOING = "looking for invariants"

# What an effect does with one slot's content. For each cell that the slot may hold, it has the
# fact that ends and the fact that begins.
Shift = tuple[tuple[int, int], ...]
Change = frozenset[Shift]  # A rule makes one of the exchanges of each of its shifts.


class Facts:
    """They are numbered slot by slot."""

    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        charge(budget, sum(len(s.slots) * len(s.labels) for s in puzzle.sets), _DOING)
        self.puzzle = puzzle
        self._cells = [cells_when(puzzle, ALWAYS, slot) for slot in range(len(puzzle.home))]
        self.pairs = [(slot, cell) for slot, own in enumerate(self._cells) for cell in own]
        self.number = {pair: number for number, pair in enumerate(self.pairs)}
        self.slot_start = offsets([len(own) for own in self._cells])[:-1]
        self.slot_of = np.array([slot for slot, _ in self.pairs])

    def __len__(self) -> int:
        return len(self.pairs)

    def of_state(self, cells: Cells) -> list[int]:
        return [self.number[pair] for pair in enumerate(cells)]

    def changes(self, budget: Budget) -> list[Change]:
        """Rules that fire together touch different slots, so a move makes a sum of these."""
        found: dict[Change, None] = {}
        for move in self.puzzle.moves:
            for term, rule in _cases(move, budget):
                change = frozenset(self._shifts(term, rule))
                charge(budget, 10 + 2 * len(term) + sum(map(len, change)), _DOING)
                if all(change):
                    found[change] = None
        return list(found)

    def goals(self, budget: Budget) -> Flags:
        """A row for each case of the goal. Every solved state has only facts of some one row."""
        puzzle = self.puzzle
        cases: list[dict[int, Iterable[int]]]
        if (condition := puzzle.goal_condition) is None:
            cases = [dict(each.demands) for each in alternatives(puzzle)]
        else:
            terms = _terms(condition, MOST_GOAL_CASES, budget)
            cases = [{slot: self._held(term, slot) for slot in term} for term in terms]
        charge(budget, len(cases) * len(self), _DOING)
        rows = np.ones((len(cases), len(self)), np.bool_)
        for row, case in zip(rows, cases, strict=True):
            for slot, cells in case.items():
                start, accepted = self.slot_start[slot], set(cells)
                own = self._cells[slot]
                row[start : start + len(own)] = [cell in accepted for cell in own]
        is_possible = np.logical_or.reduceat(rows, self.slot_start, axis=1).all(axis=1)
        return rows[is_possible]

    def _shifts(self, term: Term, rule: Rule) -> Iterator[Shift]:
        number, twisted = self.number, self.puzzle.twisted
        for slot, cell in rule.writes:
            yield tuple((number[slot, old], number[slot, cell]) for old in self._held(term, slot))
        for to, origin, twist in rule.carries:
            yield tuple(
                (number[origin, cell], number[to, twisted(to, cell, twist)])
                for cell in self._held(term, origin)
            )

    def _held(self, term: Term, slot: int) -> list[int]:
        if slot not in term:
            return self._cells[slot]
        k = self.puzzle.orientations[slot]
        return [cell for cell in self._cells[slot] if cell // k in term[slot]]


def _cases(move: Move, budget: Budget) -> Iterator[tuple[Term, Rule]]:
    """What is known of the state, and the effects there. A motion's rules are not written out."""
    if not isinstance(motion := move.rules, Motion):
        for rule in rules_of(move):
            yield from ((term, rule) for term in _terms(rule.when, MOST_RULE_CASES, budget))
        return
    for origin in motion.origins():
        for tests, carries in motion.cases(origin):
            rule = Rule(ALWAYS, tuple((to, source, 0) for to, source in carries))
            for mover in sorted(motion.movers):
                term = {slot: labels_of(accepted, mover) for slot, accepted in tests}
                yield term | {origin: frozenset([mover])}, rule


def _terms(condition: Condition, most: int, budget: Budget) -> list[Term]:
    try:
        return terms_of(condition, most, budget)
    except NoActions:
        return [needs(condition)]
