"""Shortest words for a group whose moves can rotate the whole puzzle, from a table that ignores it.

The table has the distance to the goal in any rotation. That is a lower bound, and nearly always
exact, so IDA* (Korf 1985) has little left to search.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.distance_tables import DistanceTable
from puzzledsl.portable.groups.perms import followed_by, undoing
from puzzledsl.portable.groups.tables import GroupFactor
from puzzledsl.portable.host import Ints, Lookup, as_ints, key_of
from puzzledsl.portable.words import Letters, Placed, WordFinder, WordSearch


@dataclass
class RotatedTableFinder(WordFinder):
    table: GroupFactor  # It lists the states in which the pivot is at home. Its radix is 3.
    pivot: int
    # For each place of the pivot, the rotation that brings it home fills the table's points from
    # these.
    sources: list[Ints]
    goal: Ints  # These are the goal's colours.

    def prepared(self, letters: Letters) -> WordSearch:
        return RotatedTableSearch(self, letters)


class RotatedTableSearch(WordSearch):
    def __init__(self, data: RotatedTableFinder, letters: Letters) -> None:
        self._data = data
        self._table = DistanceTable(data.table.distances)
        self._perms = letters.perms
        self._backs = [undoing(perm) for perm in letters.perms]
        self._digits: Lookup[str, int] = Lookup()  # Many states of one search share a row.
        self._failed: Lookup[str, int] = Lookup()  # A state has no word of so many letters.

    def is_shortest(self) -> bool:
        return True

    def find(self, placed: Placed, deadline: float, to_beat: float) -> list[int] | None:
        colours, place = as_ints(placed.colours), placed.element[self._data.pivot]
        self._digits, self._failed = Lookup(), Lookup()
        bound = self._bound(colours, place)
        length = bound
        while length < to_beat:
            word = self._word(colours, place, bound, length)
            if word is not None:
                return word
            length += 1
        return None

    def _bound(self, colours: Ints, place: int) -> int:
        """The table has only remainders, so this counts the steps of a way down."""
        steps, goal = 0, key_of(self._data.table.goal)
        while key_of(self._row(colours, place)) != goal:
            wanted = (self._digit(self._row(colours, place)) + 2) % 3
            letter = self._letter_to(colours, place, wanted)
            colours, place = followed_by(self._backs[letter], colours), self._perms[letter][place]
            steps += 1
        return steps

    def _letter_to(self, colours: Ints, place: int, digit: int) -> int:
        for letter in self._data.table.letters:
            if self._digit_after(colours, place, letter) == digit:
                return letter
        raise RuntimeError("a table leads nowhere: this file has been altered")

    def _word(self, colours: Ints, place: int, bound: int, left: int) -> list[int] | None:
        """One of at most so many letters."""
        key = key_of(colours)
        if bound == 0 and key == key_of(self._data.goal):
            return []
        if (self._failed.get(key) or 0) >= left:
            return None
        for letter in self._data.table.letters:
            # The next state's bound differs by at most 1, so its remainder tells it.
            digit = self._digit_after(colours, place, letter)
            next_bound = bound - 1 + (digit + 4 - bound % 3) % 3
            if next_bound < left:
                after = followed_by(self._backs[letter], colours)
                rest = self._word(after, self._perms[letter][place], next_bound, left - 1)
                if rest is not None:
                    return [letter, *rest]
        self._failed.set(key, left)
        return None

    def _digit_after(self, colours: Ints, place: int, letter: int) -> int:
        back, sources = self._backs[letter], self._data.sources[self._perms[letter][place]]
        return self._digit([0, *[colours[back[point]] for point in sources]])

    def _row(self, colours: Ints, place: int) -> Ints:
        return [0, *[colours[point] for point in self._data.sources[place]]]

    def _digit(self, row: Ints) -> int:
        key = key_of(row)
        digit = self._digits.get(key)
        if digit is None:
            digit = self._table.digit_of(row)
            self._digits.set(key, digit)
        return digit
