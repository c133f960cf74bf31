"""A complete macro table: a stabiliser chain whose rows have words."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puzzledsl.methods.macro.choosing import Macro, MacroColumn, choose_macros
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

    @cached_property
    def columns(self) -> list[MacroColumn]:
        chain, columns = self.chain, []
        sources = arrays.invert(chain.back)
        for level, home in enumerate(chain.base.tolist()):
            rows = sorted(range(*chain.first[level : level + 2]), key=self.lengths.__getitem__)
            macros = [Macro(int(chain.point[r]), self.word(r), sources[r].tolist()) for r in rows]
            zones = self.zones[level].tolist() if len(self.zones) else []
            columns.append(MacroColumn(home, macros, int(self.choices[level]), zones))
        return columns

    def choose(self, goal: Ints, colours: Ints, budget: Budget) -> list[Macro] | None:
        return choose_macros(
            self.columns,
            goal.tolist(),
            colours.tolist(),
            lambda: budget.check("telling like pieces apart"),
            every_column=self.targets is not None,
        )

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
