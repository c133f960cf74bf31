"""Patches: short words that leave the skeleton as it is, and so may be put anywhere in an answer.

They are products of two parts, commutators of two, and those products and commutators of a part and
a conjugate that move few pieces.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.alphabet import Alphabet, Word
from puzzledsl.groups.pieces import Orbit
from puzzledsl.groups.space import Space
from puzzledsl.methods.cycles.parts import opposite_pairs, part_words
from puzzledsl.methods.cycles.skeleton import Projection
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Letters, Longs, Points, Rows
from puzzledsl.runtime.budget import Budget

LONGEST_PATCH = 12  # letters


class Patches(NamedTuple):
    """In the order of how many pieces they move."""

    word_start: Longs
    letters: Letters
    pair_start: Longs
    pairs: Rows[Points]  # for each piece that is moved: from which point, and to which anchor


def check_patches(patches: Patches, space: Space) -> None:
    arrays.expect_runs(patches.word_start, len(patches.letters), 1)
    arrays.require(np.diff(patches.word_start).max(initial=0) <= LONGEST_PATCH, "a long patch")
    arrays.expect(patches.letters, (len(patches.letters),), len(space.alphabet.perms))
    arrays.expect(patches.pair_start, patches.word_start.shape)
    arrays.expect_runs(patches.pair_start, len(patches.pairs), 1)
    arrays.expect(patches.pairs, (len(patches.pairs), 2), space.size)


class _Batch(NamedTuple):
    """Most are never kept, so a word is only spelled when it is asked for."""

    perms: Points
    word: Callable[[int], Word]


def find_patches(
    space: Space, skeleton: Projection, settled: list[Orbit], budget: Budget
) -> Patches | None:
    """They also keep the orbits that are solved before them."""
    budget.report("looking for short commutators")
    kept = np.concatenate([skeleton.kept, *(np.arange(o.start, o.end) for o in settled)])
    alphabet, collection = space.alphabet, _Collection(space, skeleton, kept, budget)
    parts = _Parts(alphabet)
    for word in [[], *(word for word in parts.words if len(word) == 1)]:
        if not budget.spent():
            collection.add_products(parts.after(word))
    for word in parts.words:
        if not budget.spent():
            collection.add(parts.commutators(word))
    for turn in opposite_pairs(alphabet):
        if not budget.spent():
            collection.add_products(parts.across(turn), tuning.LONG_PATCH_PIECES)
    longer = budget.share(*tuning.LONG_PATCHES)
    conjugates = list(product(range(alphabet.real), parts.words))
    random.Random(budget.seed).shuffle(conjugates)
    for letter, part in conjugates:
        if longer.spent():
            break
        word = alphabet.reduce([letter, *part, int(alphabet.inverse[letter])])
        if len(word) > len(part):
            collection.add(parts.commutators(word), tuning.LONG_PATCH_PIECES)
    return collection.patches()


class _Parts:
    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet, self.words = alphabet, part_words(alphabet)
        self._perms = alphabet.perms_of(self.words)
        self._backs = arrays.invert(self._perms)

    def after(self, word: Word) -> _Batch:
        perms = self._perms[:, self._alphabet.perm(word)]
        return _Batch(perms, lambda number: word + self.words[number])

    def across(self, turn: Word) -> _Batch:
        """A part and the conjugate of another, where the two nearly undo each other."""
        perm, undo = self._alphabet.perm(turn), self._alphabet.undo(turn)
        conjugates = arrays.invert(perm)[self._perms[:, perm]]
        sample = slice(None, None, 1 + len(perm) // 256)
        is_moved = self._backs[:, None, sample] != np.arange(len(perm))[sample]
        is_undone = is_moved & (self._backs[:, None, sample] == conjugates[:, sample])
        first, second = np.nonzero(2 * is_undone.sum(axis=2) > is_moved.sum(axis=2))
        perms = np.take_along_axis(conjugates[second], self._perms[first], axis=1)
        return _Batch(perms, lambda n: self.words[first[n]] + turn + self.words[second[n]] + undo)

    def commutators(self, word: Word) -> _Batch:
        perm, undo = self._alphabet.perm(word), self._alphabet.undo
        perms = np.take_along_axis(self._backs, arrays.invert(perm)[self._perms[:, perm]], axis=1)
        return _Batch(perms, lambda n: word + self.words[n] + undo(self.words[n] + word))


class _Collection:
    def __init__(self, space: Space, skeleton: Projection, kept: Points, budget: Budget) -> None:
        self._space, self._skeleton, self._budget = space, skeleton, budget
        self._kept = kept
        self._pairs: dict[tuple[int, ...], Points] = {}

    def add_products(self, batch: _Batch, most_pieces: float = math.inf) -> None:
        """Unlike commutators, these may change parities and twist sums."""
        is_kept = self._skeleton.is_trivial(batch.perms)
        numbers = np.flatnonzero(is_kept & ~self._skeleton.signs(batch.perms).any(axis=1))
        self._budget.spend(10 * batch.perms.size, tuning.NUMPY_PACE)
        self.add(
            _Batch(batch.perms[numbers], lambda number: batch.word(numbers[number])), most_pieces
        )

    def add(self, batch: _Batch, most_pieces: float = math.inf) -> None:
        """Those that keep the skeleton's pieces.

        Those that move few are also begun at each of their other letters.
        """
        alphabet, anchors = self._space.alphabet, self._space.pieces.anchors
        moved = (batch.perms[:, anchors] != anchors).sum(axis=1)
        is_harmless = (batch.perms[:, self._kept] == self._kept).all(axis=1)
        self._budget.spend(2 * batch.perms.size + 20_000, tuning.NUMPY_PACE)
        for number in np.flatnonzero(is_harmless & (moved > 0) & (moved <= most_pieces)):
            word, perm = alphabet.reduce(batch.word(int(number))), batch.perms[number]
            for _ in range(len(word) if most_pieces < math.inf else 1):
                if (perm[self._kept] == self._kept).all():
                    self._keep(word, arrays.invert(perm))
                    self._keep(alphabet.undo(word), perm)
                first = alphabet.perms[word[0]]
                word = [*word[1:], word[0]]
                perm = first[perm[alphabet.perms[alphabet.inverse[word[-1]]]]]

    def patches(self) -> Patches | None:
        chosen = sorted(self._pairs, key=lambda word: len(self._pairs[word]))
        sizes = [len(self._pairs[word]) for word in chosen]
        most = min(tuning.PATCH_PIECES, self._budget.memory / 100)
        if not (chosen := chosen[: np.searchsorted(np.cumsum(sizes), most)]):
            return None
        return Patches(
            arrays.offsets([len(word) for word in chosen]),
            np.array([letter for word in chosen for letter in word], np.int16),
            arrays.offsets(sizes[: len(chosen)]),
            np.concatenate([self._pairs[word] for word in chosen]),
        )

    def _keep(self, word: Word, sources: Points) -> None:
        self._budget.spend(2000 + len(sources), tuning.NUMPY_PACE)
        if tuple(word) not in self._pairs:
            anchors = self._space.pieces.anchors
            moved = anchors[sources[anchors] != anchors]
            self._pairs[tuple(word)] = np.column_stack([sources[moved], moved])
