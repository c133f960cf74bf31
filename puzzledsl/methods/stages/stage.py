"""One compiled stage: its generators, coordinates and pruning tables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.colours import Membership
from puzzledsl.groups.coordinates import Coordinate
from puzzledsl.groups.space import Space
from puzzledsl.heuristics.coset import CosetTables, check_tables
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Letters, Longs, Points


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
    depth: int | None  # the most moves that it needs, where a table tells
    word_start: Longs
    letters: Letters
    coordinates: tuple[Coordinate, ...]  # not the frame, which comes last, nor the shape
    tables: CosetTables
    membership: Membership | None = None  # for when the coordinates let in too much
    # If a beam leads the way: the moves that are left to IDA*, and about how many it takes in all.
    handover: int = 0
    usual_length: float = 0.0
    parity: Coordinate | None = None  # which the stage of the shape settles too

    @cached_property
    def words(self) -> list[Word]:
        return [run.tolist() for run in np.split(self.letters, self.word_start[1:-1])]

    def shape_values(self, space: Space, shape: int, elements: Points) -> Ints:
        """Of the coordinate that reads the shape; all 0 for an unconditional puzzle."""
        values = np.zeros(len(elements), np.int32)
        if not self.parity:
            return values + shape
        way_home = space.alphabet.perm(space.graph.way_home(shape))
        self.parity.locate(way_home[elements], values)
        return values + shape * (self.index // space.graph.size) * (values >= 0)

    def check(self, space: Space) -> None:
        check_tables(self.tables, space.size)
        arrays.expect(self.word_start, (len(self.tables.perms) + 1,))
        arrays.expect_runs(self.word_start, len(self.letters))
        arrays.expect(self.letters, (len(self.letters),), len(space.alphabet.perms))
        sizes = np.diff(self.tables.row_start)
        if self.coordinates:
            spare = len(sizes) - len(self.coordinates)
            arrays.require(0 <= spare <= (not self.handover), "a stage lacks a coordinate")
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


def joined(words: list[Word]) -> tuple[Longs, Letters]:
    """As a stage holds them."""
    letters = np.array([letter for word in words for letter in word], np.int16)
    return arrays.offsets([len(word) for word in words]), letters
