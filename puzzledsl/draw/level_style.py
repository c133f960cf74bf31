"""The colours and forms of a level's walls, marks and pieces, for every kind of picture."""

from __future__ import annotations

from itertools import chain, count
from typing import NamedTuple

from puzzledsl.draw import colours, text
from puzzledsl.model.blocks import GAP
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Level, Sign
from puzzledsl.model.motions import Push
from puzzledsl.model.parts import Look

FLOOR, WALL = "#e9e4d8", "#4a5060"

# These stand out from the floor and from each other, the clearest first.
_PALETTE = """red blue green gold purple orange cyan pink brown lime navy magenta teal grey maroon
    olive lavender black"""


class Piece(NamedTuple):
    fill: str
    name: str
    is_captioned: bool
    is_round: bool


def drawn_level(puzzle: Definition) -> Level | None:
    """The level from which the puzzle is drawn, unless its `look` has figures of its own."""
    look = puzzle.look or Look()
    if puzzle.game is None or puzzle.blocks or look.patches or look.pegs or look.stacks:
        return None
    return puzzle.game.level


class LevelStyle:
    def __init__(self, puzzle: Definition, level: Level) -> None:
        look, self.level = puzzle.look or Look(), level
        self.group, self.slots = puzzle.sets[level.set_number], puzzle.slots_of(level.set_number)
        self._fills = {name: colours.read(colour) for name, colour in look.colours}
        taken = {*self._fills.values(), *map(colours.read, self.group.labels)}
        listed = (colours.NAMED[name] for name in _PALETTE.split())
        further = (colours.graded(number * 7 % 31, 31) for number in count())
        self._spare = chain((fill for fill in listed if fill not in taken), further)
        self.floor = self._fills.get("empty") or FLOOR
        self.wall = self._fills.get("wall") or WALL
        kinds = {sign.label: sign.kind for sign in level.legend if sign.kind}
        pushed = _pushed(puzzle)
        self.pieces: list[Piece | None] = []  # Each cell has one, but for the gap.
        for number, label in enumerate(self.group.labels):
            is_captioned = look.captions or label in kinds or level.layout == "stacks"
            for twist in range(self.group.orientations):
                name = f"{label}+{twist}" if twist else label
                if name == GAP:
                    self.pieces.append(None)
                    continue
                fill = self._fill(name, kinds.get(label, ""))
                self.pieces.append(
                    Piece(fill, text.caption(name), is_captioned, number not in pushed)
                )
        for sign in level.legend:
            if sign.marks and not sign.owner:
                self.mark(sign)  # Colours are given out in the legend's order, whatever is drawn.

    def mark(self, sign: Sign) -> str:
        """The colour of a square's marks is their owner's, if they have one."""
        return self._fill(sign.owner or "+".join(sign.marks), "" if sign.owner else sign.marks[0])

    def _fill(self, name: str, kind: str) -> str:
        fill = self._fills.get(name) or colours.read(name) or self._fills.get(kind)
        self._fills[name] = fill = fill or next(self._spare)
        return fill


def _pushed(puzzle: Definition) -> set[int]:
    """Pieces that others push are drawn as crates."""
    pushes = (move.rules for move in puzzle.declared if isinstance(move.rules, Push))
    return {label for push in pushes for labels in push.pushed for label in labels}
