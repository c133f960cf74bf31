"""The shapes that show a state. Their number and order are the same in every state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import partial

from puzzledsl.draw import colours, layout, shapes, text
from puzzledsl.draw.bonds import Bonds
from puzzledsl.draw.dye import Dye
from puzzledsl.draw.layout import Window
from puzzledsl.draw.level_shapes import LevelShapes
from puzzledsl.draw.level_style import LevelStyle, drawn_level
from puzzledsl.draw.shapes import Shape, rectangle
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import Cells, Look

BLANK = "_"
HOLE, WOOD, CHINA, BATTER, CRUST = "#2b2e36", "#a67c52", "#b9c2cf", "#edbd6b", "#54301a"


class Scene:
    """A puzzle's picture: shape n in a state is `drawers[n](cells)`."""

    def __init__(
        self, puzzle: Definition, row_width: float | None = None, *, bonds: bool = True
    ) -> None:
        self._puzzle = puzzle
        self._dye = Dye(puzzle)
        self.drawers: list[Callable[[Cells], Shape]] = []
        self.readers: dict[int, list[int]] = defaultdict(list)  # slot: the shapes that it affects
        self.windows: dict[tuple[int, int], int] = {}  # slot and sticker: the shape that shows it
        look = puzzle.look or Look()
        if level := drawn_level(puzzle):
            self._add_level(LevelStyle(puzzle, level))
            left, _, _, bottom = shapes.bounds(self.shapes(puzzle.home))
            block = layout.other_sets(puzzle, level.set_number, (left, bottom + layout.SPACE))
        elif look.patches or look.pegs or look.stacks:
            block = layout.declared(puzzle, look, self._dye)
        else:
            block = layout.derived(puzzle, self._dye, row_width)
        for item in block:
            if isinstance(item, Window):
                self.windows[item.slot, item.sticker] = len(self.drawers)
                self._add(partial(self._sticker, item), [item.slot])
            else:
                self._add_fixed(item)
        for add, numbers in ((self._add_pegs, look.pegs), (self._add_stack, look.stacks)):
            for number in numbers:
                left, _, _, bottom = shapes.bounds(self.shapes(puzzle.home))
                add(number, left, bottom + 1)
        for draw, slots in Bonds(puzzle, self.drawers).drawers() if bonds and puzzle.bonds else ():
            self._add(draw, slots)

    def shapes(self, cells: Cells) -> list[Shape]:
        return [draw(cells) for draw in self.drawers]

    def recoloured(self, fills: Mapping[str, str]) -> Scene:
        """The same picture with some colours replaced by others."""

        def recolour(draw: Callable[[Cells], Shape], cells: Cells) -> Shape:
            shape = draw(cells)
            return replace(shape, fill=fills[shape.fill]) if shape.fill in fills else shape

        scene = copy(self)
        scene.drawers = [partial(recolour, draw) for draw in self.drawers]
        return scene

    def _add(self, draw: Callable[[Cells], Shape], slots: Iterable[int]) -> None:
        for slot in slots:
            self.readers[slot].append(len(self.drawers))
        self.drawers.append(draw)

    def _add_fixed(self, shape: Shape) -> None:
        self._add(lambda _: shape, [])

    def _add_level(self, style: LevelStyle) -> None:
        drawn = LevelShapes(style)
        for shape in drawn.ground():
            self._add_fixed(shape)
        for slot in style.slots:
            self.windows[slot, 0] = len(self.drawers)
            self._add(partial(drawn.piece, slot), [slot])

    def _sticker(self, window: Window, cells: Cells) -> Shape:
        slot, cell = window.slot, cells[window.slot]
        group = self._puzzle.sets[self._puzzle.set_of[slot]]
        label, twist = divmod(cell, group.orientations)
        name = group.labels[label]
        own = label, (window.sticker - twist) % group.orientations
        corners = window.outlines.get(own, window.corners)
        if name == BLANK:
            return Shape(corners, HOLE, letter=BLANK, slot=slot, kind="gap")
        fill, letter = self._dye.sticker(slot, cell, window.sticker)
        caption = ""
        if window.captioned or group.variable:
            caption = letter if group.stickers else text.caption(name)
        if twist and not self._dye.shows_twist(slot, cell):
            caption, letter = f"{caption}+{twist}", f"{letter}+{twist}"
        return Shape(corners, fill, caption, letter, slot)

    def _add_pegs(self, number: int, left: float, top: float) -> None:
        pegs, slots = self._puzzle.sets[number].labels, self._puzzle.slots_of(number)
        pitch = max(_disk_width(len(slots) - 1, len(slots)) + 1, shapes.width_for(pegs))
        floor = top + len(slots) + 1
        base = rectangle(left, floor, pitch * len(pegs), 0.4)
        for peg, name in enumerate(pegs):
            rod = rectangle(left + (peg + 0.5) * pitch - 0.25, top, 0.5, floor - top)
            self._add_fixed(Shape(rod, WOOD, letter="|", kind="stand"))
            self._add_fixed(shapes.title(name, left + peg * pitch, floor + 0.4, pitch, 1.3))
        self._add_fixed(Shape(base, WOOD, letter="=", kind="stand"))

        def disk(size: int, cells: Cells) -> Shape:
            peg, width = cells[slots[size]], _disk_width(size, len(slots))
            level = cells[slots[size] : slots.stop].count(peg)
            corners = rectangle(left + (peg + 0.5) * pitch - width / 2, floor - level, width, 1)
            fill = colours.graded(size, len(slots))
            return Shape(corners, fill, str(size + 1), slot=slots[size], kind="disk")

        for size in range(len(slots)):
            self._add(partial(disk, size), slots[size:])

    def _add_stack(self, number: int, left: float, top: float) -> None:
        group, slots = self._puzzle.sets[number], self._puzzle.slots_of(number)
        k, home = group.orientations, self._puzzle.home
        order = list(dict.fromkeys([*(home[s] // k for s in slots), *range(len(group.labels))]))
        if all(name.isdecimal() for name in group.labels):
            order.sort(key=lambda label: (len(group.labels[label]), group.labels[label]))
        widths = {label: 1 + _disk_width(size, len(order)) for size, label in enumerate(order)}
        span = max(widths.values()) + 2
        plate = rectangle(left, top + len(slots), span, 0.4)
        self._add_fixed(Shape(plate, CHINA, letter="=", kind="stand"))

        def cake(slot: int, cells: Cells) -> Shape:
            label, twist = divmod(cells[slot], k)
            width, y = widths[label], top + slot - slots.start
            corners = rectangle(left + (span - width) / 2, y, width, 1)
            fill, _ = self._dye.sticker(slot, cells[slot], 0, otherwise=BATTER)
            caption = text.caption(group.labels[label]) + (f"+{twist}" if twist and k > 2 else "")
            if group.period(label) == 1 or k > 2:
                return Shape(corners, fill, caption, slot=slot, kind="disk")
            return Shape(corners, fill, caption, "", slot, "disk", "top" if twist else "bottom")

        def crust(slot: int, cells: Cells) -> Shape:
            under = cake(slot, cells)
            x, y, right, _ = shapes.box(under.corners)
            y += 0.03 if under.burnt == "top" else 0.73
            corners = rectangle(x + 0.12, y, right - x - 0.24, 0.24)
            return Shape(corners, CRUST if under.burnt else under.fill, slot=slot, kind="crust")

        for slot in slots:
            self._add(partial(cake, slot), [slot])
            if k == 2:
                self._add(partial(crust, slot), [slot])


def _disk_width(size: int, count: int) -> float:
    return 2 + size * (1 if count <= 10 else 0.5)
