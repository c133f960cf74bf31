"""The colour scheme of a painting, found by the reader of typed colours.

A puzzle that is held another way, or whose maker has arranged its colours otherwise, shows an
ordinary state with the colours exchanged. A recolouring is that exchange.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from puzzledsl.draw.dye import Dye
from puzzledsl.draw.scene import Scene
from puzzledsl.model.definition import Definition
from puzzledsl.model.facelets import facelet_list
from puzzledsl.model.parts import Cells, SlotSet
from puzzledsl.portable.facelets import FaceletReader

Fills = dict[int, str]  # the colour of each shape
Recolouring = dict[str, str]  # for each of the puzzle's own colours, the one that stands for it

_FIRST_LETTER = 0x4E00  # Unicode has thousands of letters from here on, and none has a case.


class Recolourer:
    """For a picture whose stickers differ in nothing but their colours."""

    def __init__(self, puzzle: Definition, scene: Scene) -> None:
        self._puzzle, self._scene = puzzle, scene
        goal = scene.shapes(puzzle.home)
        self.colours = {goal[number].fill for number in scene.windows.values()}
        # These stickers never move, like a cube's centres.
        self.fixed: Fills = {
            number: shape.fill
            for number, shape in enumerate(goal)
            if shape.slot < 0 and shape.kind == "sticker" and shape.fill in self.colours
        }
        self._letters: dict[str, str] = {}
        self._spelled = self._spelled_in_colours()

    def find(self, painted: Fills) -> Recolouring:
        """If the pieces suit no scheme, the fixed stickers alone decide; see `clashes`."""
        typed = [painted[number] for number in (*self._scene.windows.values(), *self.fixed)]
        if self._puzzle.regrips or self._puzzle.rotations:
            # Several schemes may fit. Given its own letters, the reader prefers the puzzle's own.
            typed = [self._letter(fill) for fill in typed]
        cells = self._read(typed)
        found = {} if cells is None else self.between(cells, painted)
        by_fixed = {own: painted[number] for number, own in self.fixed.items()}
        return {colour: colour for colour in self.colours} | found | by_fixed

    def hides_the_hold(self) -> bool:
        """Do the pieces tell the scheme, with no fixed sticker to say which way is up?"""
        if self.fixed:
            return False
        goal = self._scene.shapes(self._puzzle.home)
        return self._read([goal[n].fill for n in self._scene.windows.values()]) is not None

    def clashes(self, painted: Fills, recolouring: Recolouring) -> list[int]:
        """The fixed stickers whose colours the recolouring cannot account for."""
        used = list(recolouring.values())
        return [
            number
            for number, own in self.fixed.items()
            if recolouring[own] != painted[number] or used.count(painted[number]) > 1
        ]

    def between(self, cells: Cells, shown: Fills) -> Recolouring:
        """The recolouring under which the state's pieces look as they are shown."""
        drawers = self._scene.drawers
        return {drawers[n](cells).fill: shown[n] for n in self._scene.windows.values()}

    def _read(self, colours: list[str]) -> Cells | None:
        try:
            return tuple(self._reader.read(colours, as_written=False, as_labels=False))
        except ValueError:
            return None

    @cached_property
    def _reader(self) -> FaceletReader:
        return FaceletReader(facelet_list(self._spelled, self._spelled.facelets))

    def _spelled_in_colours(self) -> Definition:
        """The puzzle with the picture as its facelets, and its pieces named by their colours."""
        sets = tuple(map(self._set_in_colours, range(len(self._puzzle.sets))))
        facelets: list[tuple[int, int] | str] = [*self._scene.windows]
        facelets += map(self._letter, self.fixed.values())
        ways_to_turn = self._puzzle.regrips or self._puzzle.rotations
        return replace(self._puzzle, sets=sets, facelets=tuple(facelets), regrips=ways_to_turn)

    def _set_in_colours(self, number: int) -> SlotSet:
        group, dye = self._puzzle.sets[number], Dye(self._puzzle)
        slot, k = self._puzzle.slots_of(number).start, group.orientations
        labels = (
            "".join(self._letter(dye.sticker(slot, label * k, sticker)[0]) for sticker in range(k))
            for label in range(len(group.labels))
        )
        return replace(group, labels=tuple(labels), stickers=True)

    def _letter(self, fill: str) -> str:
        return self._letters.setdefault(fill, chr(_FIRST_LETTER + len(self._letters)))
