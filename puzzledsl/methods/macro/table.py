"""A complete macro table: a stabiliser chain whose rows have words."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from puzzledsl.portable.groups.chain import ChainLevel, matching_rows
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Letters, Longs, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.chain import Chain


@dataclass(frozen=True)
class MacroTable:
    """Column l takes its piece from each row's point home, to the point of its first row."""

    order: Points  # Every piece is listed, as the point of it that is followed.
    chain: Chain
    word_start: Longs
    letters: Letters  # The words are spelled in real letters.
    choices: Longs  # This and the zones are for like pieces; see groups/colours.py.
    zones: Points
    # With intermediate targets, a row is its word as seen from the targets before and after it;
    # these are the targets before each column.
    targets: Points | None = None

    @cached_property
    def lengths(self) -> Longs:
        return np.diff(self.word_start)

    @property
    def mean_length(self) -> float:
        """This sums the columns' means, so nothing is cancelled and like pieces are told apart."""
        first = self.chain.first
        return float((np.diff(arrays.offsets(self.lengths)[first]) / np.diff(first)).sum())

    def word(self, row: int) -> Word:
        word: Word = self.letters[self.word_start[row] : self.word_start[row + 1]].tolist()
        return word

    def row_of(self, level: int, point: int) -> int:
        start, end = self.chain.first[level : level + 2].tolist()
        return int(start + np.flatnonzero(self.chain.point[start:end] == point)[0])

    def rows_by_place(self, level: int) -> list[int]:
        """Return a column's rows in the order in which they are shown, with home first."""
        rows = range(*self.chain.first[level : level + 2])
        return [rows[0], *sorted(rows[1:], key=self.chain.point.__getitem__)]

    def choose(self, goal: Ints, colours: Ints, budget: Budget) -> list[int] | None:
        """A row of each column, until the colours are the goal's; None if they cannot be."""
        chosen = matching_rows(
            self._levels,
            goal.tolist(),
            colours.tolist(),
            0 if self.targets is None else len(self._levels),
            lambda: budget.check("telling like pieces apart"),
        )
        if chosen is None:
            return None
        return [rows[number] for rows, number in zip(self.shortest_first, chosen, strict=False)]

    @cached_property
    def shortest_first(self) -> list[list[int]]:
        """The rows of each column."""
        runs = (range(*ends) for ends in pairwise(self.chain.first.tolist()))
        return [sorted(rows, key=self.lengths.__getitem__) for rows in runs]

    def zones_at(self, level: int) -> list[int]:
        zones: list[int] = self.zones[level].tolist() if len(self.zones) else []
        return zones

    @cached_property
    def _levels(self) -> list[ChainLevel]:
        sources, homes = arrays.invert(self.chain.back), self.chain.base.tolist()
        return [
            ChainLevel(homes[n], sources[rows].tolist(), int(self.choices[n]), self.zones_at(n))
            for n, rows in enumerate(self.shortest_first)
        ]

    def check(self, size: int, letters: int) -> None:
        self.chain.check(size)
        levels = len(self.chain.base)
        arrays.expect(self.order, (len(self.order),), size)
        arrays.expect(self.word_start, (len(self.chain.point) + 1,))
        arrays.expect_runs(self.word_start, len(self.letters))
        arrays.expect(self.letters, (len(self.letters),), letters)
        if self.targets is not None:
            arrays.expect_perms(self.targets, levels, size)
        arrays.expect(self.choices, (levels,))
        arrays.expect(self.zones, (levels if len(self.zones) else 0, size))
