"""What a puzzle keeps so that its rules can be played on another level."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from puzzledsl.model.blocks import GAP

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

    @property
    def format(self) -> LevelFormat:
        signs = "".join(sign.character for sign in self.legend)
        walls = {sign.character for sign in self.legend if sign.terrain == "wall"}
        is_framed = all(walls.intersection(row) for row in self.rows)
        return LevelFormat(self.layout, signs if self.layout == "board" else "", is_framed)


@dataclass(frozen=True)
class Game:
    """A file whose rules take levels, and the level that is being played."""

    text: str
    file: str
    params: tuple[tuple[str, int], ...]
    level: Level
