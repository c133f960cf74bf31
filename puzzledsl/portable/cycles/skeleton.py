"""The skeleton: what 3-cycles cannot do, as a smaller puzzle of its own."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.groups.perms import effect_of, followed_by, undoing
from puzzledsl.portable.host import ENDLESS, Ints, as_ints, ints
from puzzledsl.portable.words import Letters, Placed, WordFinder


@dataclass
class PieceOrbit:
    """Sticker t of place i is point start + i * twists + t."""

    start: int
    places: int
    twists: int

    def twist_sum(self, element: Ints) -> int:
        anchors = [element[self.start + place * self.twists] for place in range(self.places)]
        return sum(anchor - self.start for anchor in anchors) % self.twists

    def parity(self, element: Ints) -> int:
        is_seen, cycles = ints(self.places), 0
        for first in range(self.places):
            place = first
            cycles += 1 - is_seen[first]
            while not is_seen[place]:
                is_seen[place] = 1
                place = (element[self.start + place * self.twists] - self.start) // self.twists
        return (self.places - cycles) % 2


@dataclass
class SkeletonMap:
    """The homomorphism from the puzzle's elements to the skeleton's."""

    kept: list[int]  # The skeleton's first stickers are these points, whose orbits get no cycles.
    summed: list[PieceOrbit]  # Each gives a wheel of stickers, which its twist sum turns.
    switches: list[list[PieceOrbit]]  # Each gives two stickers, which its sum of parities swaps.
    stickers: list[int]  # Each of the skeleton's points stands for this sticker.
    points: list[int]  # And each sticker is this point.

    def image(self, element: Ints) -> Ints:
        moved = [self.kept.index(element[point]) for point in self.kept]
        turns = [(orbit.twist_sum(element), orbit.twists) for orbit in self.summed]
        for orbits in self.switches:
            turns.append((sum(orbit.parity(element) for orbit in orbits), 2))
        for amount, size in turns:
            moved.extend([len(moved) + (sticker + amount) % size for sticker in range(size)])
        return as_ints([self.points[moved[sticker]] for sticker in self.stickers])


@dataclass
class ParityFixer:
    """Its word changes the orbit's parity, and leaves the skeleton and earlier fixers' orbits."""

    orbit: PieceOrbit
    word: list[int]


@dataclass
class SkeletonPuzzle:
    projection: SkeletonMap
    letters: Letters
    goal: list[int]
    finders: list[WordFinder]  # If the skeleton has only one state, there are none.
    letter_of: list[int]  # Each of its real letters is this one of the puzzle's.
    fixers: list[ParityFixer]


class SkeletonSearch:
    def __init__(self, skeleton: SkeletonPuzzle, letters: Letters) -> None:
        self._skeleton, self._letters = skeleton, letters
        self._searches = [finder.prepared(skeleton.letters) for finder in skeleton.finders]

    def opening(self, element: Ints, deadline: float) -> list[int] | None:
        """A word after which 3-cycles can solve the rest."""
        word = self._solution(element, deadline) if len(self._searches) > 0 else []
        if word is None:
            return None
        after = followed_by(element, effect_of(self._letters, word, len(element)))
        for fixer in self._skeleton.fixers:
            if fixer.orbit.parity(after) == 1:
                word.extend(fixer.word)
                after = followed_by(after, effect_of(self._letters, fixer.word, len(element)))
        return word

    def _solution(self, element: Ints, deadline: float) -> list[int] | None:
        skeleton = self._skeleton
        image, spellings = skeleton.projection.image(element), skeleton.letters.spellings
        placed = Placed(0, followed_by(undoing(image), skeleton.goal), image)
        best: list[int] | None = None
        for search in self._searches:
            word = search.find(placed, deadline, ENDLESS if best is None else len(best))
            if word is not None:
                best = [skeleton.letter_of[real] for letter in word for real in spellings[letter]]
        return best
