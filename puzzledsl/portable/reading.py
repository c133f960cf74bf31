"""One puzzle, as the runner sees it."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import Reader, Rules, Start
from puzzledsl.portable.host import Ints, words_of
from puzzledsl.portable.rules import Mechanics


@dataclass
class PuzzleRules(Rules):
    mechanics: Mechanics

    def after(self, cells: Ints, move: int) -> Ints | None:
        return self.mechanics.after(cells, self.mechanics.moves[move])

    def is_solved(self, cells: Ints) -> bool:
        return self.mechanics.goal.is_met(cells)

    def move_count(self) -> int:
        return len(self.mechanics.moves)

    def name_of(self, move: int) -> str:
        return self.mechanics.moves[move].name

    def cost_of(self, move: int) -> int:
        return self.mechanics.moves[move].cost

    def text_of(self, cells: Ints) -> str:
        layout = self.mechanics.layout
        return " ".join(layout.set_at(slot).cell_text(cell) for slot, cell in enumerate(cells))

    def played(self, cells: Ints, text: str) -> Ints:
        names = [move.name for move in self.mechanics.moves]
        for number, word in enumerate(words_of(text), 1):
            new = self.after(cells, names.index(word)) if word in names else None
            if new is None:
                raise ValueError(f"move {number}, {word}, is not legal in that position")
            cells = new
        return cells


@dataclass
class PuzzleReader(Reader):
    rules: PuzzleRules
    origin: Ints

    def read(self, text: str | None) -> Start:
        if text is None:
            return Start(self.rules, self.origin.copy())
        layout, words = self.rules.mechanics.layout, words_of(text)
        if len(words) != len(layout.home):
            raise ValueError(f"a state has {len(layout.home)} labels, not {len(words)}")
        return Start(self.rules, [self._cell(slot, word) for slot, word in enumerate(words)])

    def _cell(self, slot: int, word: str) -> int:
        group = self.rules.mechanics.layout.set_at(slot)
        for cell in range(len(group.labels) * group.orientations):
            if group.cell_text(cell) == word:
                return group.twisted(cell, 0)
        raise ValueError(f"position {slot + 1} of the state is no label of {group.name}")
