"""One puzzle, as the runner sees it."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import Reader, Rules, Start
from puzzledsl.portable.host import Ints
from puzzledsl.portable.move_text import MoveParser, MoveSyntax
from puzzledsl.portable.rules import Mechanics
from puzzledsl.portable.state_checks import StateCheck
from puzzledsl.portable.state_text import StateReader, StateSyntax
from puzzledsl.portable.typed_moves import WaysToHold, after_written


@dataclass
class PuzzleRules(Rules):
    mechanics: Mechanics
    syntax: MoveSyntax
    holds: WaysToHold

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
        return " ".join(self.mechanics.layout.words_for(cells))

    def played(self, cells: Ints, text: str) -> Ints:
        start, is_regripped = cells, False
        for count, (number, times) in enumerate(MoveParser(self.syntax, text).read(), 1):
            written = self.syntax.written[number]
            new = after_written(self.mechanics, cells, written, times)
            if new is None:
                name = written.move.name if times == 1 else f"{times} times {written.move.name}"
                raise ValueError(f"move {count}, {name}, is not legal in that position")
            cells, is_regripped = new, is_regripped or written.renaming is not None
        return self.holds.anchored(self.mechanics.layout, cells, start) if is_regripped else cells


@dataclass
class PuzzleReader(Reader):
    rules: PuzzleRules
    origin: Ints
    syntax: StateSyntax
    checks: list[StateCheck]

    def read(self, text: str | None) -> Start:
        if text is None:
            return Start(self.rules, self.origin.copy())
        layout = self.syntax.layout
        cells = StateReader(self.syntax).read(text, False)
        cells = self.rules.holds.anchored(layout, cells, layout.home)
        for check in self.checks:
            check.check(layout, cells)
        return Start(self.rules, cells)
