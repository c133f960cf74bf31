"""Read a state as colours on the engine's points, showing only what the goal cares about.

A partial goal may not say which pieces it means ("any two red beads here"). Each way of choosing
them is one reading, and the state is solvable if any reading is.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from puzzledsl.errors import PuzzleError
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Ints
from puzzledsl.spaces.groups import points
from puzzledsl.spaces.groups.pieces import Pieces

LABEL, TWIST = 1, 2  # A piece's role is the sum of those that matter to the goal.
ANY = -1

Paint = tuple[
    int, int, int
]  # A sticker shows a set, a label, and which sticker of the piece it is.


class Demand(NamedTuple):
    """The goal wants so many pieces with this label, from among these slots, to have this role."""

    slots: list[int]
    label: int
    role: int
    pieces: int


class ColourReader:
    """Colours are numbered as they first appear in the target, so like targets read alike."""

    def __init__(self, puzzle: Puzzle, pieces: Pieces, target: Cells, conditional: bool) -> None:
        self._shows_variables = not conditional  # Under conditions they belong to the shape.
        self._puzzle, self._pieces, self.target = puzzle, pieces, target
        self._paints: dict[tuple[int, int, int], tuple[Paint, ...]] = {}
        self.roles = [role_of(puzzle, slot) for slot in range(len(target))]
        self.first = points.first_points(puzzle)
        self.still = np.flatnonzero(pieces.point_of < 0).tolist()
        # One sticker of a slot tells all that the slot holds, unless it is a variable.
        telling = [
            sticker if puzzle.sets[number].variable else self.first[slot]
            for slot, number in enumerate(puzzle.set_of)
            for sticker in range(self.first[slot], self.first[slot + 1])
        ]
        self.faces = [[*{telling[s]: s for s in face[::-1]}.values()] for face in pieces.faces]
        self.wanted = self.painted(target, self.roles)
        self.palette: dict[tuple[Paint, ...], int] = {}
        for members in self.faces:
            self.palette.setdefault(tuple(self.wanted[s] for s in members), len(self.palette))
        self.goal = self._colours(self.wanted)
        self.demands = self._find_demands() if puzzle.aim else []
        self.is_unique = puzzle.aim is None or len(self._first_two(target)) == 1

    def readings(self, cells: Cells) -> Iterator[Ints]:
        """Yield the state's colourings. A piece that the target lacks gets an unused colour."""
        choices = self.assignments(cells) if self._puzzle.aim else iter([self.roles])
        for roles in choices:
            painted = self.painted(cells, roles)
            if all(painted[sticker] == self.wanted[sticker] for sticker in self.still):
                yield self._colours(painted)

    def assignments(self, cells: Cells) -> Iterator[list[int]]:
        """Yield every way to give the state's pieces the roles that the goal has."""
        roles, k = [0] * len(cells), self._puzzle.orientations
        stack: list[tuple[Iterator[tuple[int, ...]], tuple[int, ...]]] = []
        while True:
            if len(stack) == len(self.demands):
                yield list(roles)
            else:
                slots, label, _, count = self.demands[len(stack)]
                free = [s for s in slots if not roles[s] and label in (ANY, cells[s] // k[s])]
                stack.append((combinations(free, count), ()))
            while stack:
                options, chosen = stack.pop()
                for slot in chosen:
                    roles[slot] = 0
                if chosen := next(options, ()):
                    for slot in chosen:
                        roles[slot] = self.demands[len(stack)].role
                    stack.append((options, chosen))
                    break
            else:
                return

    def painted(self, cells: Cells, roles: list[int]) -> list[Paint]:
        """Return the paint on each of the file's stickers."""
        known = self._paints
        result: list[Paint] = []
        for key in zip(self._puzzle.set_of, cells, roles, strict=True):
            result += known.get(key) or known.setdefault(key, self.paint(*key))
        return result

    def paint(self, set_number: int, cell: int, role: int) -> tuple[Paint, ...]:
        group = self._puzzle.sets[set_number]
        if group.variable:
            values, shown = range(len(group.labels)), role > 0 and self._shows_variables
            return tuple((ANY, ANY, int(shown and value == cell)) for value in values)
        label, twist = divmod(cell, group.orientations)
        return tuple(
            (
                set_number,
                label if role & LABEL else ANY,
                (sticker - twist) % group.period(label) if role & TWIST else ANY,
            )
            for sticker in range(group.orientations)
        )

    def _colours(self, painted: list[Paint]) -> Ints:
        colour, unused = self.palette.get, len(self.palette)
        seen = [tuple([painted[s] for s in members]) for members in self.faces]
        return np.array([colour(paints, unused) for paints in seen], np.int32)

    def _first_two(self, cells: Cells) -> list[list[int]]:
        return [roles for roles, _ in zip(self.assignments(cells), range(2), strict=False)]

    @property
    def slot_orbits(self) -> list[list[int]]:
        """The file's slots are grouped here wherever a piece can go from one to another."""
        orbits: dict[tuple[int, int], list[int]] = {}
        for slot, number in enumerate(self._puzzle.set_of):
            orbit = int(self._pieces.copy_of[self.first[slot] : self.first[slot + 1]].min())
            orbits.setdefault((number, orbit), []).append(slot)
        return list(orbits.values())

    def _find_demands(self) -> list[Demand]:
        puzzle = self._puzzle
        demands: list[Demand] = []
        for slots in self.slot_orbits:
            group = puzzle.sets[puzzle.set_of[slots[0]]]
            wanted = Counter(
                (self.target[s] // group.orientations if role & LABEL else ANY, role)
                for s in slots
                if (role := self.roles[s])
            )
            periods = {group.period(self.target[s] // group.orientations) for s in slots}
            if (ANY, TWIST) in wanted and len(periods) > 1:
                raise PuzzleError(
                    f"'oriented' is ambiguous in {group.name}: some twists are hidden"
                )
            demands += [Demand(slots, *key, wanted[key]) for key in sorted(wanted, reverse=True)]
        return demands


def role_of(puzzle: Puzzle, slot: int) -> int:
    """Return what the goal asks of the piece in a slot."""
    aim, role = puzzle.aim, 0
    if aim is None or slot in aim.solved or slot in aim.placed:
        role |= LABEL
    if puzzle.orientations[slot] > 1 and (
        aim is None or slot in aim.solved or slot in aim.oriented
    ):
        role |= TWIST
    return role
