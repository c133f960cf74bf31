"""A stage's coordinates: their values are numbered breadth first, from the goal's."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.groups.perms import followed_by, same_ints, unmoved
from puzzledsl.portable.host import Ints, as_ints, ints, wide_ints

NO_VALUE = -1


@dataclass
class StageMoves:
    """The generators of a stage, cheapest first."""

    words: list[Ints]
    costs: Ints
    inside: Ints  # This has 1 for each that lies in the inner subgroup.
    follow: list[Ints]  # This is an automaton, whose -1 forbids a redundant generator.
    bases: Ints  # Only the effects of these are looked up.
    products: list[Ints]  # Each is [generator, first, second], and needs only earlier ones.


@dataclass
class Watched:
    """What a coordinate reads: where some points are, perhaps only up to a subgroup."""

    size: int
    points: Ints
    projection: Ints  # It is applied to every position.
    marks: Ints  # A value's key is the sum, over the points, of a mark times a position's `place`.
    place: Ints
    # For each level of the subgroup's chain, each point to which its base point can go.
    images: list[Ints]
    arrangements: list[list[Ints]]  # For each of those, where the element takes the points from.


class StageCoordinate:
    """Row `value * count` of `moves` has the value after each of so many generators."""

    def __init__(self, size: int, moves: Ints) -> None:
        self.size = size
        self.moves = moves

    def value_of(self, element: Ints) -> int:
        """One that the file carries whole is of the frame, and every stage begins in frame 0."""
        return 0


class NumberedCoordinate(StageCoordinate):
    def __init__(self, watched: Watched, generators: StageMoves, perms: list[Ints]) -> None:
        super().__init__(watched.size, ints(watched.size * len(perms), NO_VALUE))
        self._points = as_ints(watched.points)
        self._projection = as_ints(watched.projection)
        self._marks = as_ints(watched.marks)
        self._place = watched.place
        self._images = [as_ints(own) for own in watched.images]
        self._arrangements = [[as_ints(each) for each in own] for own in watched.arrangements]
        self._at = ints(len(watched.points))
        self._spare = ints(len(watched.points))
        self._keys = wide_ints(2 * watched.size + 1)
        self._values = ints(2 * watched.size + 1, NO_VALUE)
        self._number(generators.bases, perms)
        self._multiply(generators.products, len(perms))

    def value_of(self, element: Ints) -> int:
        at, points, projection = self._at, self._points, self._projection
        for i in range(len(at)):
            at[i] = projection[element[points[i]]]
        return self._values[self._bucket()]

    def _number(self, bases: Ints, perms: list[Ints]) -> None:
        values, moves, projection = self._values, self.moves, self._projection
        width, count, known = len(self._points), len(perms), 1
        positions, still = ints(self.size * width), unmoved(len(projection))
        undoes_itself = [same_ints(followed_by(perm, perm), still) for perm in perms]
        self.value_of(still)
        self._enter(self._bucket(), 0, positions)
        for value in range(self.size):
            for generator in bases:
                if moves[value * count + generator] != NO_VALUE:
                    continue
                at, perm, first = self._at, perms[generator], value * width
                for i in range(width):
                    at[i] = projection[perm[positions[first + i]]]
                bucket = self._bucket()
                if values[bucket] == NO_VALUE:
                    self._enter(bucket, known, positions)
                    known += 1
                moves[value * count + generator] = values[bucket]
                if undoes_itself[generator]:
                    moves[values[bucket] * count + generator] = value

    def _multiply(self, products: list[Ints], count: int) -> None:
        moves = self.moves
        for generator, first, second in products:
            for value in range(self.size):
                row = value * count
                moves[row + generator] = moves[moves[row + first] * count + second]

    def _enter(self, bucket: int, value: int, positions: Ints) -> None:
        at = self._at
        self._values[bucket] = value
        for i in range(len(at)):
            positions[value * len(at) + i] = at[i]

    def _bucket(self) -> int:
        """Where the positions in hand are in the hash table, or would be."""
        if len(self._images) > 0:
            self._take_least()
        at, marks, place, key = self._at, self._marks, self._place, 0
        keys, values = self._keys, self._values
        for i in range(len(at)):
            key += marks[i] * place[at[i]]
        bucket = (key & 0x3FFFFFFF) % len(keys)
        while values[bucket] != NO_VALUE and keys[bucket] != key:
            bucket = (bucket + 1) % len(keys)
        keys[bucket] = key
        return bucket

    def _take_least(self) -> None:
        """Replace the positions in hand by the least that the subgroup makes of them."""
        at, spare = self._at, self._spare
        for level in range(len(self._images)):
            images, best = self._images[level], 0
            for row in range(1, len(images)):
                if at[images[row]] < at[images[best]]:
                    best = row
            if best > 0:
                sources = self._arrangements[level][best]
                for i in range(len(at)):
                    spare[i] = at[sources[i]]
                at, spare = spare, at
        self._at, self._spare = at, spare
