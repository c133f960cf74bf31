"""Reading a state as colours on the points, which show only what the goal cares about.

A partial goal may not say which pieces it means ("any two red beads here"). Each way of choosing
them is one reading, and the state is solvable if any reading is.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from puzzledsl.portable.host import Ints, Lookup, as_ints, key_of


@dataclass
class Paintwork:
    """What is the same for all rotations of the goal."""

    set_of: list[int]  # For each slot.
    paints: list[list[list[list[int]]]]  # By set, role and cell: a paint for each sticker.
    roles: list[int]  # This is what the goal asks of the piece in each slot.
    faces: list[list[int]]  # The paints of these stickers give each point its colour.
    still: list[int]  # These stickers never move.

    def painted(self, cells: Ints, roles: list[int]) -> list[int]:
        sets = self.set_of
        return [p for n in range(len(cells)) for p in self.paints[sets[n]][roles[n]][cells[n]]]


@dataclass
class RoleDemand:
    """The goal wants so many of the pieces in these slots to have this role."""

    slots: list[int]
    cells: list[int]  # Only a piece that is one of these will do.
    role: int
    pieces: int


@dataclass
class GoalView:
    """One rotation of the goal."""

    cells: list[int]
    demands: list[RoleDemand] | None  # It is None if the goal is about every piece.


class Palette:
    def __init__(self, work: Paintwork, view: GoalView, goal: Ints) -> None:
        self._work, self._demands = work, view.demands
        self._wanted = work.painted(view.cells, work.roles)
        self._colours: Lookup[str, int] = Lookup()
        for point, face in enumerate(work.faces):
            self._colours.set(key_of([self._wanted[sticker] for sticker in face]), goal[point])

    def readings(self, cells: Ints) -> Iterator[Ints | None]:
        """The state's colourings. One that the goal's pieces cannot show is None."""
        if self._demands is None:
            yield self._colouring(cells, self._work.roles)
        else:
            for roles in _role_choices(self._demands, cells, [0 for _ in cells]):
                yield self._colouring(cells, roles)

    def _colouring(self, cells: Ints, roles: list[int]) -> Ints | None:
        painted = self._work.painted(cells, roles)
        if any(painted[sticker] != self._wanted[sticker] for sticker in self._work.still):
            return None
        colours: list[int] = []
        for face in self._work.faces:
            colour = self._colours.get(key_of([painted[sticker] for sticker in face]))
            if colour is None:
                return None
            colours.append(colour)
        return as_ints(colours)


def _role_choices(demands: list[RoleDemand], cells: Ints, roles: list[int]) -> Iterator[list[int]]:
    """Every way to give the roles that are demanded to pieces that have none so far."""
    if len(demands) == 0:
        yield roles
        return
    demand = demands[0]
    free = [slot for slot in demand.slots if roles[slot] == 0 and cells[slot] in demand.cells]
    for chosen in _subsets_of_size(free, demand.pieces):
        given = roles.copy()
        for slot in chosen:
            given[slot] = demand.role
        yield from _role_choices(demands[1:], cells, given)


def _subsets_of_size(items: list[int], size: int) -> Iterator[list[int]]:
    if size in (0, len(items)):
        yield items[:size]
        return
    for first in range(len(items) - size + 1):
        for rest in _subsets_of_size(items[first + 1 :], size - 1):
            yield [items[first], *rest]
