"""Letters: the distinct effects of the moves, closed under inverses and, where cheap, powers.

A word is a sequence of letters. The first `real` letters are moves; each further one, such as a
half turn in the quarter metric or the inverse of a one-way move, is spelled with real ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from puzzledsl.errors import OutOfBudget
from puzzledsl.portable.groups.cancelling import APART, VANISH, push_letter
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Ints, Letters, Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine

MAX_LETTERS = 6000  # The merge table has the square of this many entries.
MAX_FAMILY = 1000  # Up to this order, all powers of a move become letters.
MAX_SPELLING = 1_000_000  # The inverse of a one-way move is spelled with at most so many moves.

Word = list[int]

push = subroutine(push_letter)


class Grammar(NamedTuple):
    """What a kernel needs to handle words."""

    inverse: Letters
    merge: Rows[Letters]
    commute: Rows[Flags]
    cost: Ints


@dataclass(frozen=True)
class Alphabet:
    perms: Points
    real: int
    inverse: Letters
    merge: Letters  # Item [a, b] is the letter that equals a and then b, or else APART or VANISH.
    commute: Flags
    family: Letters  # The powers of one move share a family.
    spelling_start: Longs
    spelling: Letters

    @cached_property
    def cost(self) -> Ints:
        return np.diff(self.spelling_start).astype(np.int32)

    @cached_property
    def grammar(self) -> Grammar:
        return Grammar(self.inverse, self.merge, self.commute, self.cost)

    @cached_property
    def spellings(self) -> list[Word]:
        return [run.tolist() for run in np.split(self.spelling, self.spelling_start[1:-1])]

    @cached_property
    def rules(self) -> tuple[list[list[int]], list[list[bool]]]:
        return self.merge.tolist(), self.commute.tolist()

    def perm(self, word: Iterable[int]) -> Points:
        result = arrays.identity(self.perms.shape[1])
        for letter in word:
            result = self.perms[letter][result]
        return result

    def perms_of(self, words: Iterable[Word]) -> Points:
        """Return a permutation for each word, of which there may be none."""
        rows = np.array([self.perm(word) for word in words], self.perms.dtype)
        return rows.reshape(-1, self.perms.shape[1])

    def undo(self, word: Sequence[int]) -> Word:
        return [int(self.inverse[letter]) for letter in reversed(word)]

    def reduce(self, word: Sequence[int]) -> Word:
        (merge, commute), result, size = self.rules, [0] * len(word), 0
        for letter in word:
            size = push_letter(result, size, letter, merge, commute)
        return result[:size]

    def spell(self, word: Iterable[int]) -> Word:
        return [real for letter in word for real in self.spellings[letter]]

    def length(self, word: Sequence[int]) -> int:
        return int(self.cost[list(word)].sum())

    def check(self, degree: int) -> None:
        count = len(self.perms)
        arrays.expect_perms(self.perms, count, degree)
        arrays.require(0 <= self.real <= count <= MAX_LETTERS, "a bad number of letters")
        arrays.expect(self.inverse, (count,), count)
        arrays.expect(self.merge, (count, count), count, VANISH)
        arrays.expect(self.commute, (count, count))
        arrays.expect(self.family, (count,), count)
        arrays.expect(self.spelling_start, (count + 1,))
        arrays.expect_runs(self.spelling_start, len(self.spelling), 1)
        arrays.expect(self.spelling, (len(self.spelling),), count)


def perm_order(perm: Points) -> int:
    image, lengths = dict(enumerate(perm.tolist())), set()
    while image:
        start, point = image.popitem()
        length = 1
        while point != start:
            point, length = image.pop(point), length + 1
        lengths.add(length)
    return math.lcm(*lengths)


def powers(perm: Points, count: int) -> list[Points]:
    """Return the powers of a permutation, from exponent 0 to count - 1."""
    found = [arrays.identity(len(perm))]
    while len(found) < count:
        found.append(perm[found[-1]])
    return found


def group_alphabet(moves: Points) -> Alphabet:
    """Build the alphabet of distinct, non-trivial moves that are legal everywhere."""
    perms, real = list(moves), len(moves)
    number = {perm.tobytes(): letter for letter, perm in enumerate(perms)}
    spellings: list[Word] = [[letter] for letter in range(real)]

    def letter_for(perm: Points, spelling: Word) -> int:
        letter = number.setdefault(perm.tobytes(), len(perms))
        if letter == len(perms):
            perms.append(perm)
            spellings.append(spelling)
        return letter

    orders = [perm_order(perm) for perm in moves]
    family: dict[int, int] = {}
    rings: list[list[int]] = []  # Each ring lists the letters of a move's powers, by exponent.
    for letter in sorted(range(real), key=lambda letter: -orders[letter]):
        order = orders[letter]
        if letter in family:
            continue
        if order <= MAX_FAMILY and len(perms) + order + real < MAX_LETTERS // 2:
            ring = powers(moves[letter], order)
            steps = {e: number.get(p.tobytes(), real) for e, p in enumerate(ring)}
            words = _spell_powers(order, {e: found for e, found in steps.items() if found < real})
            members = [letter_for(ring[e], words[e]) for e in range(1, order)]
            rings.append([VANISH, *members])
        else:
            back = arrays.invert(moves[letter])
            if back.tobytes() not in number and order > MAX_SPELLING:
                raise OutOfBudget(f"undoing a one-way move takes {order - 1:,} moves")
            undo = number.get(back.tobytes())
            members = [letter, letter_for(back, [letter] * (order - 1)) if undo is None else undo]
        for member in members:
            family.setdefault(member, letter)
    table = np.array(perms, np.uint16).reshape(len(perms), moves.shape[1])
    inverse = [number[perm.tobytes()] for perm in arrays.invert(table)]
    families = [family[letter] for letter in range(len(perms))]
    return assemble(table, real, inverse, families, rings, spellings)


def assemble(
    perms: Points,
    real: int,
    inverse: Sequence[int],
    family: Sequence[int],
    rings: list[list[int]],
    spellings: list[Word],
) -> Alphabet:
    count = len(perms)
    if count > MAX_LETTERS:
        raise OutOfBudget(f"the puzzle has {count:,} distinct moves; the limit is {MAX_LETTERS:,}")
    merge = np.full((count, count), APART, np.int16)
    for ring in map(np.array, rings):
        exponents = np.flatnonzero(ring >= 0)
        products = ring[np.add.outer(exponents, exponents) % len(ring)]
        merge[np.ix_(ring[exponents], ring[exponents])] = products
    merge[np.arange(count), list(inverse)] = VANISH
    leaders, members = np.unique(np.array(family, np.int64), return_inverse=True)
    heads = perms[leaders]
    together = np.array([(a[heads] == heads[:, a]).all(axis=1) for a in heads], np.bool_)
    return Alphabet(
        perms=perms,
        real=real,
        inverse=np.array(inverse, np.int16),
        merge=merge,
        commute=np.ascontiguousarray(
            together.reshape(len(heads), len(heads))[np.ix_(members, members)]
        ),
        family=np.array(family, np.int16),
        spelling_start=arrays.offsets([len(word) for word in spellings]),
        spelling=np.array([letter for word in spellings for letter in word], np.int16),
    )


def _spell_powers(order: int, letters: dict[int, int]) -> dict[int, Word]:
    """Find the shortest word for each exponent, given the real letters by their exponents."""
    words: dict[int, Word] = {0: []}
    queue = [0]
    for exponent in queue:
        for step, letter in letters.items():
            if (reached := (exponent + step) % order) not in words:
                words[reached] = [*words[exponent], letter]
                queue.append(reached)
        if len(words) == order:
            break
    return words
