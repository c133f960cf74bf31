"""Shortest words for a group, by walking down tables of all its distances."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.distance_tables import NOT_LISTED, DistanceData, DistanceTable
from puzzledsl.portable.groups.shapes import ShapeExits
from puzzledsl.portable.host import Ints, ints, key_of
from puzzledsl.portable.words import Letters, Placed, WordFinder, WordSearch


@dataclass
class GroupFactor:
    """Some letters, and the table of all the states to which they lead.

    A row is a state's shape, and then the colours of some points.
    """

    letters: Ints
    points: Ints
    goal: Ints  # This is the solved state's row.
    distances: DistanceData

    def row_of(self, shape: int, colours: Ints) -> Ints:
        return [shape, *[colours[point] for point in self.points]]


@dataclass
class GroupTableFinder(WordFinder):
    """There are several factors where the letters fall into sets that commute with each other."""

    factors: list[GroupFactor]
    exits: ShapeExits

    def prepared(self, letters: Letters) -> WordSearch:
        return GroupTableSearch(self, letters)


class GroupTableSearch(WordSearch):
    def __init__(self, data: GroupTableFinder, letters: Letters) -> None:
        self._factors = data.factors
        self._exits = data.exits
        self._tables = [DistanceTable(factor.distances) for factor in data.factors]
        self._perms = letters.perms

    def is_shortest(self) -> bool:
        return True

    def find(self, placed: Placed, deadline: float, to_beat: float) -> list[int] | None:
        word: list[int] = []
        shape, colours = placed.shape, placed.colours
        for factor, table in zip(self._factors, self._tables, strict=True):
            while key_of(factor.row_of(shape, colours)) != key_of(factor.goal):
                way = self._nearer(factor, table, shape, colours)
                if way == NOT_LISTED or len(word) + 1 >= to_beat:
                    return None
                word.append(self._exits.letters[shape][way])
                shape = self._exits.targets[shape][way]
                colours = self._after(colours, word[-1])
        return word

    def _nearer(self, factor: GroupFactor, table: DistanceTable, shape: int, colours: Ints) -> int:
        """An exit of the shape that leads nearer to the goal."""
        digit = table.digit_of(factor.row_of(shape, colours))
        if digit == NOT_LISTED:
            return NOT_LISTED
        wanted = (digit + table.radix - 1) % table.radix
        for way, letter in enumerate(self._exits.letters[shape]):
            if letter in factor.letters:
                row = factor.row_of(self._exits.targets[shape][way], self._after(colours, letter))
                if table.digit_of(row) == wanted:
                    return way
        return NOT_LISTED

    def _after(self, colours: Ints, letter: int) -> Ints:
        perm, after = self._perms[letter], ints(len(colours))
        for point in range(len(colours)):
            after[perm[point]] = colours[point]
        return after
