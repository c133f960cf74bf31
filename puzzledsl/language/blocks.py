"""A board of sliding blocks, read from its picture."""

from __future__ import annotations

import math
from dataclasses import replace

from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.legend import Legend
from puzzledsl.language.pictures import Picture, PictureReader
from puzzledsl.language.sets import Sets
from puzzledsl.language.source import Node
from puzzledsl.language.values import Label, Scope, as_label
from puzzledsl.model.blocks import GAP, Shape
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Level, Sign
from puzzledsl.model.parts import Blocks

WALL, EMPTY = "#", "."

_USUAL = (Sign(WALL, "wall"), Sign(EMPTY), Sign(GAP), Sign(" ", "ignored"))

# Rush Hour's database names its blocks in capitals, and has small letters for these two.
_IN_THE_DATABASE = {"x": ("a wall", WALL), "o": ("an empty cell", EMPTY)}


class BlocksReader(PictureReader):
    """The picture gives a set, its holes, its start and its moves."""

    def __init__(self, evaluator: Evaluator, node: Node, scope: Scope, legend: Legend) -> None:
        super().__init__(evaluator, node, scope, legend)
        self._manners = node.children[1].children
        for manner in self._manners:
            if manner not in ("lengthwise", "straight"):
                cause = f"expected 'lengthwise', 'straight' or '{{', not '{manner}'"
                raise evaluator.source.error(manner, cause)
        for sign in legend.values():
            if sign.label != GAP or sign.marks or sign.terrain == "outside":
                cause = "for blocks, a legend has only signs for 'wall', 'empty' and 'ignored'"
                raise evaluator.source.error(node, f"{cause}, and {sign.character!r} is none")
        self._legend = legend | {s.character: s for s in _USUAL if s.character not in legend}
        self._is_square = False  # If the file's own board is, a word's length tells its rows.

    def arranged(self, given: Picture, own: Picture) -> Picture:
        """A level on one line has / between its rows, or is one word that fills the board.

        Lists of such words have numbers beside each, such as its least number of moves.
        """
        height, width = len(own.rows), len(self._without_ignored("".join(own.rows[:1])))
        self._is_square = height == width > 1
        if len(given.rows) != 1 or "/" in given.rows[0] or len(own.rows) < 2:
            return given.split_at_slashes()
        words = given.rows[0].split()
        longest = max(words, key=len)
        has_notes = len(longest) > 3 and sum(not word.isdecimal() for word in words) == 1
        signs = longest if has_notes and not longest.isdecimal() else "".join(words)
        if self._is_square and math.isqrt(len(signs)) ** 2 == len(signs):
            width = math.isqrt(len(signs))
        elif len(signs) != height * width:
            cause = f"this line has {len(signs)} cells, not the {height * width} of {height} rows"
            raise given.error(f"{cause} of {width}; for another size, put / between the rows")
        return Picture(tuple(signs[n : n + width] for n in range(0, len(signs), width)))

    def declare(self, sets: Sets, picture: Picture) -> Level:
        rows = tuple(map(self._without_ignored, picture.rows))
        labels: dict[int, Label] = {}
        for row, text in enumerate(picture.rows):
            width = len(rows[0])
            if len(rows[row]) != width:
                cause = f"this row has {len(rows[row])} cells, but the first has {width}"
                raise picture.error(cause, row)
            place = row * width
            for column, character in enumerate(text):
                sign = self._legend.get(character)
                if sign is None and not character.isalnum():
                    cause = f"a cell is a block's letter or digit, {EMPTY} if empty, or {WALL}"
                    raise picture.error(f"{cause} for a wall, not {character!r}", row, column)
                if sign is None or sign.terrain == "square":
                    labels[place] = GAP if sign else as_label(character)
                    self.places.append((row, column))
                if sign is None or sign.terrain != "ignored":
                    place += 1
        if GAP not in labels.values() or set(labels.values()) == {GAP}:
            raise picture.error(f"a board needs a block, and an empty cell, drawn as {EMPTY}")
        shape = len(rows), len(rows[0])
        group = sets.declare_board(self._node.children[0], self._scope, shape, labels)
        is_one_word = self._is_square and len(rows) == len(rows[0])
        legend = tuple(self._legend.values())
        return Level("blocks", group.number, legend, rows, is_one_word=is_one_word)

    def finish(self, puzzle: Definition, level: Level, picture: Picture) -> Definition:
        blocks = Blocks(level.set_number, lengthwise="lengthwise" in self._manners)
        labels = puzzle.sets[level.set_number].labels
        doubts = _doubts(labels)
        notes = (f"{name} is read as a block that slides; {why}" for name, why in doubts.items())
        puzzle = replace(puzzle, blocks=blocks, notes=(*puzzle.notes, *notes))
        assert puzzle.board
        start = [labels[puzzle.origin[slot]] for slot in puzzle.board.slots]
        if name := puzzle.board.scattered():
            way_out = doubts.get(name, "give each block its own letter")
            cause = f"the cells of {name} do not hang together; {way_out}"
            raise picture.error(cause, *self.places[start.index(name)])
        for label, shape in puzzle.board.shapes.items() if "straight" in self._manners else ():
            if not _is_straight(shape):
                cause = f"{labels[label]} is not a straight line of two or more cells"
                raise picture.error(cause, *self.places[start.index(labels[label])])
        return puzzle

    def _without_ignored(self, row: str) -> str:
        legend = self._legend
        return "".join(c for c in row if c not in legend or legend[c].terrain != "ignored")


def _is_straight(shape: Shape) -> bool:
    height, width = (len(set(axis)) for axis in zip(*shape, strict=True))
    return min(height, width) == 1 and len(shape) > 1


def _doubts(labels: tuple[str, ...]) -> dict[str, str]:
    """What to say of each letter that was probably not meant as a block."""
    if any(label.islower() and label not in _IN_THE_DATABASE for label in labels):
        return {}
    return {
        letter: f"Rush Hour's database writes {meaning} as {letter}, and here that is {mark}"
        for letter, (meaning, mark) in _IN_THE_DATABASE.items()
        if letter in labels
    }
