"""A compiled stage, with its generators, coordinates and pruning tables; and a chain of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puzzledsl.estimates.on_group.coset import CosetTables, check_tables
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Letters, Longs, Points
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.colours import Membership
from puzzledsl.spaces.groups.coordinates import Coordinate
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.symmetry import Symmetries

# Pre-moves are used if they add at most this many views. Beyond that, there are enough without.
MOST_PREMOVED = 200


@dataclass(frozen=True)
class Aim:
    """Where a stage ends: in the subgroup of some letters, or with some points at home."""

    name: str = ""
    letters: tuple[int, ...] = ()
    points: tuple[int, ...] = ()


@dataclass(frozen=True)
class CompiledStage:
    aim: Aim
    index: int
    depth: int | None  # The stage never needs more moves. It is None unless a table shows that.
    word_start: Longs  # Generator g is letters[word_start[g] : word_start[g + 1]].
    letters: Letters
    # The tables may have one more coordinate at the end, which is the frame or the shape.
    coordinates: tuple[Coordinate, ...]
    tables: CosetTables
    membership: Membership | None = None  # It rejects the false ends that the tables let in.
    handover: int = 0  # A beam leaves this many moves to IDA*. It is 0 if there is no beam.
    usual_length: float = 0.0  # With a beam, the stage takes about this many moves in all.
    parity: Coordinate | None = None  # The stage of the shape may settle this as well.

    @cached_property
    def words(self) -> list[Word]:
        return [run.tolist() for run in np.split(self.letters, self.word_start[1:-1])]

    def shape_values(self, space: GroupSpace, shape: int, elements: Points) -> Ints:
        """Return the values of the coordinate that reads the shape.

        They are all 0 for an unconditional puzzle, and negative where a parity has no value.
        """
        values = np.zeros(len(elements), np.int32)
        if not self.parity:
            return values + shape
        way_home = space.alphabet.perm(space.graph.way_home(shape))
        self.parity.locate(way_home[elements], values)
        cosets = self.index // space.graph.size
        return np.where(values >= 0, values + shape * cosets, values)

    def check(self, space: GroupSpace) -> None:
        check_tables(self.tables, space.size)
        arrays.expect(self.word_start, (len(self.tables.perms) + 1,))
        arrays.expect_runs(self.word_start, len(self.letters))
        arrays.expect(self.letters, (len(self.letters),), len(space.alphabet.perms))
        sizes = np.diff(self.tables.row_start)
        if self.coordinates:
            spare = len(sizes) - len(self.coordinates)
            most_spare = 0 if self.handover else 1
            arrays.require(0 <= spare <= most_spare, "a stage lacks a coordinate")
            for coordinate, size in zip(self.coordinates, sizes, strict=False):
                coordinate.check(space.size, size)
        else:
            cosets = self.index // space.graph.size if self.parity else 1
            is_sound = sizes.tolist() == [cosets * space.graph.size + 1]
            arrays.require(is_sound, "a stage has no coordinates")
            if self.parity:
                self.parity.check(space.size, cosets)
        if self.handover:
            is_sound = self.handover > 0 and 0 < self.usual_length < 1000 and self.coordinates
            arrays.require(is_sound and not self.tables.fold.rows.size, "a bad stage for a beam")
        if self.membership:
            self.membership.check(space.size)


@dataclass(frozen=True)
class Route:
    """One chain of stages from any state to the goal."""

    stages: tuple[CompiledStage, ...]
    symmetries: Symmetries  # Each of these gives a different image of the stages.
    free: bool = True  # If set, the inverse state may be solved instead.
    grace: float = 0.0  # The first pass may overrun by this many seconds, to answer at all.


def premoves(route: Route, space: GroupSpace, views: int) -> list[int]:
    """The letters that are worth trying as pre-moves, for so many views."""
    first = route.stages[0]
    leaving = np.flatnonzero(~first.tables.inside)
    is_useful = len(route.stages) > 1 and views * len(leaving) <= MOST_PREMOVED
    is_sound = space.distinct and not space.conditional
    return [first.words[g][0] for g in leaving] if is_useful and is_sound else []


def joined(words: list[Word]) -> tuple[Longs, Letters]:
    """Put the words end to end, as a stage's `word_start` and `letters`."""
    letters = np.array([letter for word in words for letter in word], np.int16)
    return arrays.offsets([len(word) for word in words]), letters
