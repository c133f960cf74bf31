"""Weights on facts whose sum no move can bring from a state's value to a solved state's.

There are two kinds. A count of pieces may never rise, or never fall. And a weighted sum may keep
its remainder modulo a prime: those weights are the null space of the moves' changes. The colour
classes of peg solitaire are such sums.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Literal, NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.invariants.facts import Change, Facts
from puzzledsl.model.blocks import GAP
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.transformations import with_passes_as_moves
from puzzledsl.runtime.arrays import Flags, Longs
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import CALL_STEPS, charge
from puzzledsl.spaces.linear.howell import howell_form, null_space

PRIMES = (2, 3, 5, 7)
# So many of the sums that rule out a case of the goal are compared, to find a short reason.
_COMPARED_SUMS = 16

_DOING = "looking for invariants"

Trend = Literal["stays", "never rises", "never falls"]


class Invariant(NamedTuple):
    weights: Longs  # Each fact has one. A state's value is the sum of those of its facts.
    trend: Trend
    modulus: int = 0  # If there is one, only the value's remainder stays.


class Witness(NamedTuple):
    """An invariant with its values in one state, and in the cases of the goal that it rules out."""

    invariant: Invariant
    value: int
    rules_out: Flags  # Each case of the goal has an item, as in the next two.
    least: Longs
    most: Longs


class Invariants:
    """Those of one puzzle, as far as the budget goes. Raises OutOfBudget if it gives none."""

    def __init__(self, puzzle: Puzzle, budget: Budget) -> None:
        self.facts = facts = Facts(with_passes_as_moves(puzzle), budget)
        changes = facts.changes(budget)
        self._goals = facts.goals(budget)
        self._counts = list(_counts(facts, changes, budget))
        self._sums: dict[int, Longs] = {}  # For each prime, the rows span all sums that stay.
        with suppress(OutOfBudget):
            equations = _equations(facts, changes, budget)
            for prime in PRIMES:
                independent = howell_form(equations, prime, budget)
                self._sums[prime] = null_space(independent.T, prime, budget).astype(np.int64)

    def against(self, cells: Cells, budget: Budget) -> list[Witness]:
        """A few that between them rule out every case of the goal; none if no such are found."""
        state, chosen = self.facts.of_state(cells), []
        counts = [self._witness(count, state, budget) for count in self._counts]
        is_open = np.ones(len(self._goals), np.bool_)
        while is_open.any():
            case = int(is_open.argmax())
            able = [each for each in counts if each.rules_out[case]] or [
                self._witness(each, state, budget) for each in self._separating(case, state, budget)
            ]
            if not able:
                return []
            best = min(able, key=lambda each: _demerit(each, is_open))
            chosen.append(best)
            is_open &= ~best.rules_out
        return chosen

    def _separating(self, case: int, state: list[int], budget: Budget) -> list[Invariant]:
        """Sums that have one value in all the states of the case, and another in this state."""
        facts, accepted = self.facts, np.flatnonzero(self._goals[case])
        first = accepted[np.searchsorted(accepted, facts.slot_start)]  # Each slot has an item.
        for prime, sums in self._sums.items():
            budget.spend(10 * CALL_STEPS + len(sums) * sums.size, tuning.NUMPY_PACE)
            leeway = (sums[:, accepted] - sums[:, first[facts.slot_of[accepted]]]) % prime
            fixed = null_space(leeway[:, leeway.any(axis=0)], prime, budget) @ sums % prime
            gaps = (fixed[:, first].sum(axis=1) - fixed[:, state].sum(axis=1)) % prime
            if gaps.any():
                order = np.argsort(gaps != 0, kind="stable")  # The last rows are varied first.
                every = product(range(prime), repeat=len(order))
                factors = np.array(list(islice(every, _COMPARED_SUMS)))
                factors = factors[factors @ gaps[order] % prime != 0]
                return [Invariant(row, "stays", prime) for row in factors @ fixed[order] % prime]
        return []

    def _witness(self, invariant: Invariant, state: list[int], budget: Budget) -> Witness:
        budget.spend(10 * CALL_STEPS + 4 * self._goals.size, tuning.NUMPY_PACE)
        budget.check(_DOING)
        weights, trend, modulus = invariant
        goals, starts = self._goals, self.facts.slot_start
        least = np.minimum.reduceat(np.where(goals, weights, weights.max()), starts, 1).sum(1)
        most = np.maximum.reduceat(np.where(goals, weights, 0), starts, 1).sum(1)
        value = int(weights[state].sum())
        if modulus:
            rules_out = (least == most) & ((least - value) % modulus != 0)
            return Witness(invariant, value % modulus, rules_out, least % modulus, most % modulus)
        is_too_high = (least > value) & (trend != "never falls")
        is_too_low = (most < value) & (trend != "never rises")
        return Witness(invariant, value, is_too_high | is_too_low, least, most)


def _demerit(witness: Witness, is_open: Flags) -> tuple[int, int]:
    """The best one rules out the most cases, and is then the quickest to check by hand."""
    left = is_open & ~witness.rules_out
    return int(left.sum()), int(np.count_nonzero(witness.invariant.weights))


def _counts(facts: Facts, changes: list[Change], budget: Budget) -> Iterator[Invariant]:
    """How often a label is in its set, or in one slot, where that goes in only one direction."""
    puzzle = facts.puzzle
    for place_of in (puzzle.set_of, range(len(puzzle.home))):
        numbers: dict[tuple[int, int], int] = {}
        count_of = [
            numbers.setdefault((place_of[slot], cell // puzzle.orientations[slot]), len(numbers))
            for slot, cell in facts.pairs
        ]
        rising, falling = _directions(changes, count_of, budget)
        for count in sorted(set(numbers.values()) - (rising & falling)):
            charge(budget, 10 + len(facts) / 10, _DOING)
            weights = (np.array(count_of) == count).astype(np.int64)
            if count in rising:
                yield Invariant(weights, "never falls")
            else:
                yield Invariant(weights, "never rises" if count in falling else "stays")


def _directions(
    changes: list[Change], count_of: Sequence[int], budget: Budget
) -> tuple[set[int], set[int]]:
    """The counts that some change may raise, and those that some may lower."""
    rising, falling = set[int](), set[int]()
    for change in changes:
        charge(budget, 10 + 5 * sum(map(len, change)), _DOING)
        most, least = Counter[int](), Counter[int]()
        for shift in change:
            pairs = [(count_of[lost], count_of[gained]) for lost, gained in shift]
            for count in {count for pair in pairs if pair[0] != pair[1] for count in pair}:
                steps = [(gained == count) - (lost == count) for lost, gained in pairs]
                most[count] += max(steps)
                least[count] += min(steps)
        rising |= {count for count, step in most.items() if step > 0}
        falling |= {count for count, step in least.items() if step < 0}
    return rising, falling


def _equations(facts: Facts, changes: list[Change], budget: Budget) -> Longs:
    """Rows that give 0 with just the weights that no change alters.

    Each shift must add the same whichever of its exchanges it makes, and a change's shifts must
    cancel. One fact of each slot weighs nothing, which loses no sum, and makes the sums shorter.
    """
    rows: dict[tuple[tuple[int, int], ...], None] = {}  # Each has pairs of a fact and a factor.
    for change in changes:
        charge(budget, 5 + 2 * sum(map(len, change)), _DOING)
        usual = [((shift[0][0], -1), (shift[0][1], 1)) for shift in change]
        rows[tuple(entry for own in usual for entry in own)] = None
        for shift, own in zip(change, usual, strict=True):
            rows |= dict.fromkeys((*own, (lost, 1), (gained, -1)) for lost, gained in shift[1:])
    rows |= dict.fromkeys(((fact, 1),) for fact in _weightless(facts))
    budget.reserve(8 * len(rows) * len(facts), "solving the linear equations")
    budget.spend(len(rows) * len(facts), tuning.NUMPY_PACE)
    charge(budget, sum(map(len, rows)) / 2, _DOING)
    matrix = np.zeros((len(rows), len(facts)), np.int64)
    for number, row in enumerate(rows):
        for fact, factor in row:
            matrix[number, fact] += factor
    return matrix


def _weightless(facts: Facts) -> Iterator[int]:
    """For each slot, that it is empty, or else that it has its set's first label."""
    puzzle = facts.puzzle
    for number, group in enumerate(puzzle.sets):
        cell = group.labels.index(GAP) * group.orientations if GAP in group.labels else 0
        yield from (facts.number[slot, cell] for slot in puzzle.slots_of(number))
