"""A level's board or stacks as shapes: the ground, which never changes, and the pieces on it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator

from puzzledsl.draw import shapes
from puzzledsl.draw.level_style import LevelStyle
from puzzledsl.draw.shapes import Corners, Point, Shape, rectangle
from puzzledsl.model.blocks import GAP
from puzzledsl.model.parts import Cells

GROUT = "#c9c3b4"  # This shows between the squares.
SEAM = 0.025
THIN_WALL = 0.16
PIECE = 0.72  # The rest of a square shows its mark as a frame.
TUBE_PITCH, GLASS = 1.4, 0.07
TUBES_IN_A_ROW = 9


class LevelShapes:
    def __init__(self, style: LevelStyle) -> None:
        self._style, self._level = style, style.level
        places = style.group.places or range(len(style.slots))
        self._corners: list[Point] = []  # Each slot's square has its top left corner here.
        for place in places:
            row, column = divmod(place, style.group.shape[1])
            if self._level.layout == "stacks":
                left, top = self._tube(row)
                self._corners.append((left, top + style.group.shape[1] - 1 - column))
            else:
                self._corners.append((column, row))

    def ground(self) -> Iterator[Shape]:
        return self._tubes() if self._level.layout == "stacks" else self._board()

    def piece(self, slot: int, cells: Cells) -> Shape:
        """An empty square has a shape too, in the floor's colour, so that it can be painted."""
        style = self._style
        left, top = self._corners[slot - style.slots.start]
        piece, centre = style.pieces[cells[slot]], complex(left + 0.5, top + 0.5)
        size = 0.92 if self._level.layout == "stacks" else PIECE
        if piece is None:
            corners = _rounded(centre, size, 0.12)
            return Shape(corners, style.floor, letter=GAP, slot=slot, kind="gap", is_edged=False)
        corners = _rounded(centre, size, size / 2 if piece.is_round else 0.08)
        caption = piece.name if piece.is_captioned else ""
        return Shape(corners, piece.fill, caption, piece.name, slot, is_edged=False)

    def _board(self) -> Iterator[Shape]:
        style, level = self._style, self._level
        for corner in self._corners:
            yield _ground(rectangle(*corner, 1, 1), GROUT)
        for (left, top), square in zip(self._corners, level.squares(style.group), strict=True):
            tile = rectangle(left + SEAM, top + SEAM, 1 - 2 * SEAM, 1 - 2 * SEAM)
            yield _ground(tile, style.floor)
            if (sign := level.sign_at(*square)).marks:
                centre = complex(left + 0.5, top + 0.5)
                yield _ground(tile, style.mark(sign))
                yield _ground(_rounded(centre, PIECE + 0.06, 0.14), style.floor)
        yield from (_ground(corners, style.wall) for corners in self._walls())

    def _walls(self) -> Iterator[Corners]:
        level, squares = self._level, set(self._level.squares(self._style.group))
        half, lap = THIN_WALL / 2, 0.01  # Thick walls overlap, or a line would show between them.
        for row, signs in enumerate(level.rows):
            for column in range(len(signs)):
                terrain = level.sign_at(row, column).terrain
                x, y = column // 2, row // 2
                if not level.has_thin_walls:
                    if terrain == "wall":
                        yield rectangle(column - lap, row - lap, 1 + 2 * lap, 1 + 2 * lap)
                elif row % 2 and column % 2:
                    if terrain != "outside" and (row, column) not in squares:
                        yield rectangle(x - lap, y - lap, 1 + 2 * lap, 1 + 2 * lap)
                elif terrain == "wall" and row % 2:
                    yield rectangle(x - half, y - half, THIN_WALL, 1 + THIN_WALL)
                elif terrain == "wall" and column % 2:
                    yield rectangle(x - half, y - half, 1 + THIN_WALL, THIN_WALL)

    def _tubes(self) -> Iterator[Shape]:
        style = self._style
        count, height = style.group.shape
        for number in range(count):
            left, top = self._tube(number)
            glass = rectangle(left - GLASS, top - 0.2, 1 + 2 * GLASS, height + 0.25 + GLASS)
            yield _ground(glass, style.wall)
            yield _ground(rectangle(left, top - 0.2, 1, height + 0.25), style.floor)
            yield shapes.title(str(number + 1), left, top + height + 0.15, 1)

    def _tube(self, number: int) -> Point:
        """Many tubes stand in several rows of about equal length."""
        count, height = self._style.group.shape
        row, column = divmod(number, math.ceil(count / math.ceil(count / TUBES_IN_A_ROW)))
        return column * TUBE_PITCH, row * (height + 1.4)


def _ground(corners: Corners, fill: str) -> Shape:
    return Shape(corners, fill, is_edged=False)


def _rounded(centre: complex, size: float, radius: float) -> Corners:
    """A square with round corners, which is a disc if the radius is half its size."""
    steps = 6 if radius > 0.2 else 2  # in each corner
    points = []
    for quarter in range(4):
        pivot = centre + (size / 2 - radius) * (1 + 1j) * 1j**quarter
        angles = ((quarter + step / steps) * math.pi / 2 for step in range(steps + 1))
        points += [pivot + cmath.rect(radius, angle) for angle in angles]
    return tuple((point.real, point.imag) for point in points)
