"""Derive the features that tell how far a state of one subgroup is from a smaller one.

The pieces are cut into units: orbits, joined where they are small or share a parity. A unit is
described whole if that is small enough, and also in parts: its twists, and where its classes of
pieces are. Each such feature is an atom, and pruning tables are made of atoms. On a cube this
rediscovers coordinates like Kociemba's.

Sizes are never guessed. Each is the number of colourings that a subgroup makes of some marks.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Ints, Points
from puzzledsl.spaces.groups.chain import orbit_labels
from puzzledsl.spaces.groups.coordinates import Feature, feature_of
from puzzledsl.spaces.groups.subgroup import Subgroup


@dataclass(frozen=True, eq=False)
class Atom:
    feature: Feature
    size: int
    goals: int = 1  # The smaller subgroup reaches so many of its values.

    @property
    def cosets(self) -> float:
        return self.size / self.goals


@dataclass(frozen=True, eq=False)
class Cover:
    atoms: tuple[Atom, ...]
    is_complete: bool = True  # If so, the atoms together tell all the unit's cosets apart.


@dataclass(frozen=True, eq=False)
class Unit:
    index: float  # This is the smaller subgroup's index, as far as these pieces show it.
    covers: tuple[Cover, ...]  # These are alternative ways to describe the unit.


class Sizes(NamedTuple):
    """Limits on how many values an atom has."""

    part: int  # The parts of a unit aim at this size.
    largest: int
    indivisible: int  # One class of pieces may have so many, since nothing smaller describes it.
    divides: bool = False  # If set, a larger class is described by its parts, which tell far less.


class Features:
    def __init__(self, outer: Subgroup, inner: Subgroup, sizes: Sizes) -> None:
        self._outer, self._inner = outer, inner
        self._part, self._largest, self._indivisible, self._divides = sizes
        self._pieces, self._goal = outer.space.pieces, outer.space.likes
        self._plain = arrays.identity(outer.space.size)
        self._untwisted = self._pieces.anchors[self._pieces.piece_of]
        self._classes = inner.classes  # This is the finest colouring with a single goal value.

    def units(self) -> list[Unit]:
        return [Unit(self._index(unit), tuple(self._covers(unit))) for unit in self._joined()]

    def overlapping(self) -> tuple[list[Atom], float]:
        """Return atoms of each orbit and of each linked pair, and the index that they miss.

        Two orbits are linked if they have more cosets together than apart, as when their pieces
        have to pair up.
        """
        orbits, atoms, hidden = self._orbits(), list[Atom](), 1.0
        units = [orbit for orbit in orbits if self._index(orbit) > 1]
        for first, second in combinations(orbits, 2):
            link = self._index(first | second) / self._index(first) / self._index(second)
            if link < 1.01:
                continue
            if self._whole_size(first | second) <= self._largest:
                units.append(first | second)
            elif link > 2 and self._whole_size(first | second) <= self._indivisible:
                atoms.append(self._whole(first | second))
            else:
                hidden = max(hidden, link)
        small: list[Flags] = []
        for unit in sorted(units, key=self._index, reverse=True):
            if self._whole_size(unit) <= self._part:
                fitting = (
                    n for n, s in enumerate(small) if self._whole_size(s | unit) <= self._part
                )
                if (number := next(fitting, None)) is None:
                    small.append(unit)
                else:
                    small[number] = small[number] | unit
                continue
            cover = max(self._covers(unit), key=lambda cover: cover.is_complete)
            if not cover.is_complete:
                shown = math.prod(atom.cosets for atom in cover.atoms)
                hidden *= max(2, self._index(unit) / shown)
            atoms += cover.atoms
        return atoms + [self._whole(unit) for unit in small], hidden

    def _orbits(self) -> list[Flags]:
        # Like pieces may have traded orbits unseen, so a unit must hold all that share a colour.
        twins = (self._outer.classes - 1).astype(np.uint16)
        labels = orbit_labels(np.vstack([twins, self._pieces.next_sticker]))
        moved = (self._outer.generators != self._plain).any(axis=0)
        return sorted((labels == label for label in np.unique(labels[moved])), key=self._index)

    def _joined(self) -> list[Flags]:
        """Join each orbit to one of the last few units, if together they are small or linked."""
        units: list[Flags] = []
        for orbit in self._orbits():
            for number, unit in reversed(list(enumerate(units))[-4:]):
                both, apart = self._index(unit | orbit), self._index(unit) * self._index(orbit)
                small = both <= self._part and min(self._index(unit), self._index(orbit)) > 1
                linked = both <= self._largest and (apart < both or apart >= 3 * both)
                limit = self._largest if linked else self._part
                if (small or linked) and self._whole_size(unit | orbit) <= limit:
                    units[number] = unit | orbit
                    break
            else:
                units.append(orbit)
        return [unit for unit in units if self._index(unit) > 1]

    def _index(self, unit: Flags) -> float:
        colours = (self._goal + 1) * unit
        return self._outer.count(colours) / self._inner.count(colours)

    def _is_distinct(self, unit: Flags) -> bool:
        return len(np.unique(self._goal[unit])) == np.count_nonzero(unit)

    def _whole_size(self, unit: Flags) -> float:
        index = self._index(unit)
        if self._is_distinct(unit) or self._outer.count(self._classes * unit) == index:
            return index
        return self._outer.count((self._goal + 1) * unit)

    def _marks(self, unit: Flags) -> Ints:
        marks = self._classes * unit
        if self._outer.count(marks) != self._index(unit) and not self._is_distinct(unit):
            return (self._goal + 1) * unit
        return marks

    def _whole(self, unit: Flags) -> Atom:
        marks = self._marks(unit)
        if not self._is_distinct(unit) or self._outer.count(marks) == self._index(unit):
            return self._marked(marks)
        return self._cosets(unit, self._plain)

    def _covers(self, unit: Flags) -> Iterator[Cover]:
        """Yield the ways to describe a unit: whole, by classes, and by twists with places."""
        index, size = self._index(unit), self._whole_size(unit)
        marks, distinct = self._marks(unit), self._is_distinct(unit)
        if size <= self._largest:
            yield Cover((self._whole(unit),))
        if size <= self._part:
            return
        yield self._split(marks, np.zeros_like(marks), index)
        if (twists := self._twists(unit)).any():
            first = self._pieces.anchors.astype(np.intp)
            cover = self._split(
                np.minimum.reduceat(marks, first)[self._pieces.piece_of], twists, index
            )
            yield cover
            if distinct and index / cover.atoms[0].size <= self._largest:
                places = self._cosets(unit & (self._untwisted == self._plain), self._untwisted)
                if places.size <= self._largest and (
                    places.size > self._part or not cover.is_complete
                ):
                    yield Cover(
                        (cover.atoms[0], places), places.size * cover.atoms[0].size >= index
                    )

    def _twists(self, unit: Flags) -> Ints:
        """Mark one sticker of every piece, if the smaller subgroup keeps such a choice."""
        piece_of, chosen = self._pieces.piece_of, np.zeros(len(unit), np.bool_)
        taken = np.zeros(len(self._pieces.anchors), np.bool_)
        for label in np.unique(self._classes[unit]):
            members = unit & (self._classes == label)
            owners = piece_of[members]
            if len(np.unique(owners)) == len(owners) and not taken[owners].any():
                chosen |= members
                taken[owners] = True
        size = self._outer.count(chosen.astype(np.int32))
        whole = taken[piece_of[unit]].all() and 1 < size <= self._largest
        return (chosen & whole).astype(np.int32)

    def _split(self, classes: Ints, twists: Ints, index: float) -> Cover:
        """Cover a unit by the twists, if any are marked, and then by a few classes at a time."""
        if self._divides:
            classes = self._divided(classes)
        labels, sizes = np.unique(classes[classes > 0], return_counts=True)
        count, groups = self._outer.count, [twists] if twists.any() else []
        group, so_far = np.zeros_like(classes), np.zeros_like(classes)
        for label in labels[np.argsort(sizes, kind="stable")]:
            marks = np.where(classes == label, classes, 0)
            if count(so_far + marks) == count(so_far) or count(marks) > self._indivisible:
                continue
            if group.any() and count(group + marks) > self._part:
                groups.append(group)
                group = np.zeros_like(classes)
            group, so_far = group + marks, so_far + marks
        groups += [group] if group.any() else []
        every = 2 * so_far + twists
        return Cover(
            tuple(map(self._marked, groups)), count(every) / self._inner.count(every) >= index
        )

    def _divided(self, classes: Ints) -> Ints:
        """Cut each class that is too large into few equal parts. Like pieces stay together."""
        classes, count, so_far = classes.copy(), self._outer.count, np.zeros_like(classes)
        labels, sizes = np.unique(classes[classes > 0], return_counts=True)
        for label in labels[np.argsort(sizes, kind="stable")]:
            members, before = classes == label, count(so_far)
            so_far[members] = label
            # A class whose places follow from the others' is not needed at all.
            if count(members.astype(np.int32)) <= self._indivisible or count(so_far) == before:
                continue
            rank = np.unique(self._goal[members], return_inverse=True)[1]
            for parts in range(2, rank.max() + 2):
                part = np.zeros_like(classes)
                part[members] = 1 + rank * parts // (rank.max() + 1)
                if count((part == 1).astype(np.int32)) <= self._largest:
                    classes[members] = classes.max() + part[members]
                    break
        return classes

    def _marked(self, marks: Ints) -> Atom:
        size, goals = self._outer.count(marks), self._inner.count(marks)
        projection, shown = self._plain, marks > 0
        if (marks == marks[self._pieces.next_sticker]).all():
            projection, shown = self._untwisted, shown & (self._untwisted == self._plain)
        points = np.flatnonzero(shown).astype(np.uint16)
        return Atom(feature_of(points, marks[points], projection), size, goals)

    def _cosets(self, shown: Flags, projection: Points) -> Atom:
        points = np.flatnonzero(shown).astype(np.uint16)
        chain = self._inner.on(points, projection)
        feature = feature_of(points, points.astype(np.int32), projection, chain)
        return Atom(feature, self._outer.on(points, projection).order // chain.order)
