"""What a puzzle keeps so that its rules can be played on another level."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from puzzledsl.model.blocks import GAP
from puzzledsl.model.parts import SlotSet

Layout = Literal["blocks", "board", "stacks"]  # This is the declaration that has the picture.
Terrain = Literal["square", "wall", "outside", "ignored"]


@dataclass(frozen=True)
class Sign:
    """What one character of a picture stands for."""

    character: str
    terrain: Terrain = "square"
    label: str = GAP
    twist: int = 0
    kind: str = ""  # If the character is its piece's label, this names all such pieces.
    marks: tuple[str, ...] = ()  # They belong to the square, and stay when its piece leaves.
    owner: str = ""  # This is the label of the piece for which the marks are meant.


@dataclass(frozen=True)
class LevelFormat:
    """How a puzzle's levels are written, for whoever has to find them in a file."""

    layout: Layout
    signs: str = ""  # A picture has only these characters. If empty, it has any letters and digits.
    is_framed: bool = False  # Every row of the puzzle's own picture has a wall.

    @property
    def is_one_line(self) -> bool:
        """Is a level usually one line, with / between its rows? Either way is read."""
        return self.layout != "board"


@dataclass(frozen=True)
class Level:
    """One picture, as it was read."""

    layout: Layout
    set_number: int  # This set has a slot for each square.
    legend: tuple[Sign, ...] = ()
    rows: tuple[str, ...] = ()  # These are without ignored signs. Stacks have none.
    has_thin_walls: bool = False  # The squares are then at every second row and column.
    is_one_word: bool = False  # Its blocks can be written without / between the rows.

    @property
    def format(self) -> LevelFormat:
        signs = "".join(sign.character for sign in self.legend)
        walls = {sign.character for sign in self.legend if sign.terrain == "wall"}
        is_framed = all(walls.intersection(row) for row in self.rows)
        if self.has_thin_walls and " " not in signs:
            signs += " "
        return LevelFormat(self.layout, signs if self.layout == "board" else "", is_framed)

    def squares(self, group: SlotSet) -> list[tuple[int, int]]:
        """For each slot of a board, its row and column among `rows`."""
        positions = (divmod(n, group.shape[1]) for n in group.places or range(len(group.slots)))
        if self.has_thin_walls:
            return [(2 * row + 1, 2 * column + 1) for row, column in positions]
        return list(positions)

    def sign_at(self, row: int, column: int) -> Sign:
        """Beyond the end of a row is the outside, and a space between squares is no wall."""
        is_drawn = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        character = self.rows[row][column] if is_drawn else ""
        is_between = self.has_thin_walls and not (row % 2 and column % 2)
        if character == " " and is_between:
            return Sign(character)
        return self._signs.get(character) or Sign(character, "outside")

    @cached_property
    def _signs(self) -> dict[str, Sign]:
        return {sign.character: sign for sign in self.legend}


@dataclass(frozen=True)
class Game:
    """A file whose rules take levels, and the level that is being played."""

    text: str
    file: str
    params: tuple[tuple[str, int], ...]
    level: Level
