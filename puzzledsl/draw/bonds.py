"""Bonds in a picture: the seam between glued neighbours is closed, or else each wears a badge."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from functools import partial
from itertools import combinations

from puzzledsl.draw import colours, shapes
from puzzledsl.draw.shapes import Point, Shape
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import Cells

Drawer = Callable[[Cells], Shape]

NEAR = 0.06  # corners so close are one
SEAM, STRAP = 0.045, 0.12  # half the width of what hides an outline, and of what joins two colours
STRAP_COLOUR = "#3a3f49"
BADGE = 0.16


class Bonds:
    def __init__(self, puzzle: Definition, drawers: Sequence[Drawer]) -> None:
        self._puzzle, self._drawers = puzzle, list(drawers)
        self._bonds: dict[tuple[int, int], set[int]] = defaultdict(set)  # of each piece
        for number, bond in enumerate(puzzle.bonds):
            for piece in bond:
                self._bonds[piece].add(number)
        drawn = enumerate(draw(puzzle.home) for draw in drawers)
        self._home = {n: shape for n, shape in drawn if shape.slot >= 0 and shape.kind != "crust"}

    def drawers(self) -> Iterator[tuple[Drawer, list[int]]]:
        """Each with the slots that it reads."""
        home, pairs = self._home, self._neighbours()
        touching: dict[frozenset[int], list[tuple[int, int]]] = defaultdict(list)  # by two slots
        for a, b in pairs:
            touching[frozenset((home[a].slot, home[b].slot))].append((a, b))
        for slots, same in touching.items():
            yield from ((partial(self._seam, a, b, same), sorted(slots)) for a, b in same)
        apart = {n for n in range(len(self._puzzle.bonds)) if not self._is_one_block(n, touching)}
        for number, shape in home.items() if apart else ():
            yield partial(self._badge, number, apart), [shape.slot]

    def _neighbours(self) -> list[tuple[int, int]]:
        """The shapes of two slots that have a side in common."""
        near: dict[tuple[int, int], set[int]] = defaultdict(set)
        for number, shape in self._home.items():
            for x, y in shape.corners:
                for dx, dy in ((0, 0), (0, 1), (1, 0), (1, 1)):
                    near[math.floor(x / NEAR) + dx, math.floor(y / NEAR) + dy].add(number)
        pairs = {pair for numbers in near.values() for pair in combinations(sorted(numbers), 2)}
        home = self._home
        return [
            (a, b)
            for a, b in sorted(pairs)
            if home[a].slot != home[b].slot and _side(home[a], home[b])
        ]

    def _is_one_block(self, bond: int, touching: Container[frozenset[int]]) -> bool:
        home = self._puzzle.home
        left = [slot for slot in range(len(home)) if bond in self._of(home, slot)]
        block = left[:1]
        for slot in block:
            block += [s for s in left if s not in block and frozenset((slot, s)) in touching]
        return len(block) == len(left)

    def _of(self, cells: Cells, slot: int) -> set[int]:
        puzzle = self._puzzle
        return self._bonds.get(
            (puzzle.set_of[slot], cells[slot] // puzzle.orientations[slot]), set()
        )

    def _seam(self, first: int, second: int, same: list[tuple[int, int]], cells: Cells) -> Shape:
        """Two colours get a strap, unless the two pieces show a closed seam elsewhere."""
        a, b = self._drawers[first](cells), self._drawers[second](cells)
        side = _side(a, b)
        if not (side and self._of(cells, a.slot) & self._of(cells, b.slot)):
            return _unseen(a)
        is_plain, fills = (
            a.fill == b.fill,
            ({self._drawers[n](cells).fill for n in p} for p in same),
        )
        if not is_plain and any(len(each) == 1 for each in fills):
            return _unseen(a)
        start, end = (complex(*point) for point in side)
        along = (end - start) / abs(end - start)
        inset = along * 0.025 if is_plain else (end - start) * 0.3  # the first spares the outline
        across = along * 1j * (SEAM if is_plain else STRAP)
        start, end = start + inset, end - inset
        corners = start + across, end + across, end - across, start - across
        fill = a.fill if is_plain else STRAP_COLOUR
        return Shape(tuple((p.real, p.imag) for p in corners), fill, kind="bond")

    def _badge(self, number: int, apart: set[int], cells: Cells) -> Shape:
        shape = self._drawers[number](cells)
        if not (bonds := self._of(cells, shape.slot) & apart):
            return _unseen(shape)
        x, y = shapes.centre(shape.corners)
        y -= 0.3 * shapes.thickness(shape.corners)
        corners = (x, y - BADGE), (x + BADGE, y), (x, y + BADGE), (x - BADGE, y)
        return Shape(
            corners, colours.distinct(sorted(apart).index(min(bonds)), len(apart)), kind="badge"
        )


def _side(a: Shape, b: Shape) -> tuple[Point, Point] | None:
    shared = [p for p in a.corners if any(math.dist(p, q) < NEAR for q in b.corners)]
    return (shared[0], shared[1]) if len(shared) == 2 and math.dist(*shared) > 2 * NEAR else None


def _unseen(beside: Shape) -> Shape:
    return Shape(beside.corners[:1] * 3, kind="bond")
