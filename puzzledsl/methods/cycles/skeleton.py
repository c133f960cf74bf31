"""The skeleton: what 3-cycles cannot do, as a smaller puzzle of its own.

A 3-cycle changes neither the parity of its orbit nor the sum of its twists, and some orbits get no
cycles at all. The skeleton has the stickers of those orbits, a wheel for each twist sum, and a
switch for each parity. Once it is solved, 3-cycles can solve the rest.

A parity needs no switch if some short word, a fixer, changes it without touching the rest of the
skeleton. Fixers are appended to the skeleton's answer.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from puzzledsl.errors import Inconsistent
from puzzledsl.methods.cycles.parts import part_words
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Ints, Letters, Longs, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.chain import build_chain
from puzzledsl.spaces.groups.pieces import Orbit, parities, twist_sums
from puzzledsl.spaces.groups.space import GroupSpace, space_of_perms

SKELETON_SHARE = 0.15  # A small skeleton gets this share of a solve's time.


def has_twins(space: GroupSpace, orbit: Orbit) -> bool:
    """Has every piece a like one, with twists that all show or all hide? Then parity is free."""
    colours = space.goal[orbit.start : orbit.end].reshape(-1, orbit.twists)
    plain = hides_twists(space, orbit) or all(len(set(row)) == len(row) for row in colours.tolist())
    return plain and bool(np.unique(colours.min(axis=1), return_counts=True)[1].min() > 1)


def hides_twists(space: GroupSpace, orbit: Orbit) -> bool:
    run = slice(orbit.start, orbit.end)
    return bool((space.goal[space.pieces.next_sticker[run]] == space.goal[run]).all())


@dataclass(frozen=True)
class Projection:
    """The homomorphism from the puzzle's elements to permutations of the skeleton's stickers."""

    kept: Points  # These are the points of the orbits without cycles.
    summed: tuple[Orbit, ...]  # Each of these orbits gives a wheel, which its twist sum turns.
    signed: tuple[Orbit, ...]  # The parities of these orbits matter.
    switches: Flags  # Each row gives two stickers, which a sum of those parities swaps.

    def is_trivial(self, perms: Points) -> Flags:
        """Tell for each permutation whether it leaves the skeleton as it is."""
        images = self(perms)
        is_still: Flags = (images == np.arange(images.shape[1])).all(axis=1)
        return is_still

    def signs(self, perms: Points) -> Flags:
        columns = [parities(perms, orbit) for orbit in self.signed]
        return np.array(columns, np.bool_).reshape(len(self.signed), len(perms)).T

    def __call__(self, perms: Points) -> Points:
        local = np.zeros(perms.shape[1], np.int64)
        local[self.kept] = np.arange(len(self.kept))
        turns = [(twist_sums(perms, orbit), orbit.twists) for orbit in self.summed]
        turns += [(sums, 2) for sums in self.switches.astype(int) @ self.signs(perms).T]
        blocks, start = [local[perms[:, self.kept]]], len(self.kept)
        for amounts, size in [*turns, (np.zeros(len(perms), int), 1)]:
            blocks.append(start + np.add.outer(amounts, np.arange(size)) % size)
            start += size
        return np.hstack(blocks).astype(np.uint16)


@dataclass(frozen=True)
class Skeleton:
    projection: Projection
    space: GroupSpace
    letter_of: Letters  # For each of its real letters, this is the puzzle's letter.
    fixers: Letters  # These are the letters of all fixers, one word after another.
    fixer_start: Longs | None = None  # Each fixer starts here. With None, each is one letter.

    def element(self, element: Points) -> Points:
        return self.space.pieces.shrink(self.projection(element[None])[0])

    def completed(self, space: GroupSpace, element: Points, solution: Word) -> Word:
        """Write a solution of the skeleton in the puzzle's letters, and put every parity right."""
        word: Word = self.letter_of[solution].tolist()
        odd = self.projection.signs(space.alphabet.perm(word)[element][None])
        if odd.any():
            fixers = self.fixer_words
            changes = self.projection.signs(space.alphabet.perms_of(fixers))
            if not (sums := _null_space(np.vstack([changes, odd]))):
                raise Inconsistent("no moves put the skeleton's parities right")
            word += [letter for fixer in compress(fixers, sums[-1]) for letter in fixer]
        return space.alphabet.reduce(word)

    @property
    def fixer_words(self) -> list[Word]:
        starts = range(len(self.fixers) + 1) if self.fixer_start is None else self.fixer_start
        return [self.fixers[start:end].tolist() for start, end in pairwise(starts)]

    def check(self, space: GroupSpace) -> None:
        projection, letters = self.projection, len(space.alphabet.perms)
        arrays.expect(projection.kept, (len(projection.kept),), space.size)
        arrays.require(
            {*projection.summed, *projection.signed} <= {*space.pieces.orbits}, "a bad orbit"
        )
        arrays.expect(projection.switches, (len(projection.switches), len(projection.signed)))
        self.space.check(projection(arrays.identity(space.size)[None]).shape[1], letters)
        arrays.expect(self.letter_of, (self.space.alphabet.real,), letters)
        arrays.expect(self.fixers, (len(self.fixers),), letters)
        if self.fixer_start is not None:
            arrays.expect_runs(self.fixer_start, len(self.fixers), 1)


def build_skeleton(space: GroupSpace, cycled: list[Orbit], budget: Budget) -> Skeleton:
    moves = space.alphabet.perms[: space.alphabet.real]
    others = [orbit for orbit in space.pieces.orbits if orbit not in cycled]
    kept = np.array([x for orbit in others for x in range(orbit.start, orbit.end)], np.uint16)
    summed = [
        o
        for o in cycled
        if twist_sums(moves, o).any() and not (hides_twists(space, o) and has_twins(space, o))
    ]
    signed = tuple(orbit for orbit in cycled if not has_twins(space, orbit))
    projection = Projection(kept, tuple(summed), signed, np.zeros((0, len(signed)), np.bool_))
    images, fixers = projection(moves), _fixers(space, projection)
    colours = _colours(space, projection, images.shape[1])
    # A sum of parities that no fixer changes gets a switch, unless the skeleton implies it already.
    for switch in _null_space(projection.signs(space.alphabet.perms_of(fixers)).T):
        wider = Projection(kept, tuple(summed), signed, np.vstack([projection.switches, switch]))
        if (
            len(np.unique(colours)) < len(colours)
            or build_chain(wider(moves), budget).order > build_chain(images, budget).order
        ):
            projection, images = wider, wider(moves)
    small = space_of_perms(images, _colours(space, projection, images.shape[1]), budget)
    letter_of = small.graph.move[: small.alphabet.real].astype(np.int16)
    letters = np.array([letter for word in fixers for letter in word], np.int16)
    return Skeleton(projection, small, letter_of, letters, arrays.offsets([*map(len, fixers)]))


def _fixers(space: GroupSpace, projection: Projection) -> list[Word]:
    """Return the parts that change only parities, the cheapest first."""
    parts = part_words(space.alphabet)
    perms = space.alphabet.perms_of(parts)
    return list(compress(parts, projection.is_trivial(perms) & projection.signs(perms).any(axis=1)))


def _colours(space: GroupSpace, projection: Projection, count: int) -> Ints:
    colours = np.arange(count, dtype=np.int32) + space.size
    colours[: len(projection.kept)] = space.goal[projection.kept]
    return colours


def _null_space(rows: Flags) -> list[Flags]:
    """Return a basis of the sets of rows that add up to zero modulo 2, sorted by last row."""
    basis: list[Flags] = []
    found, width = [], rows.shape[1]
    for row in np.hstack([rows, np.eye(len(rows), dtype=np.bool_)]):
        for other in basis:
            row = row ^ other if row[other.argmax()] else row
        if row[:width].any():
            basis.append(row)
        else:
            found.append(row[width:])
    return found
