"""What every picture is made of. One unit is the side of a typical sticker; y points down."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from puzzledsl.draw import text

Point = tuple[float, float]
Corners = tuple[Point, ...]
Box = tuple[float, float, float, float]  # left, top, right, bottom

NO_SLOT = -1
UNSOLVED = "#c9cdd4"
LETTERS_PER_UNIT = 4
TITLE = 0.7  # the height of a line of titles


@dataclass(frozen=True)
class Shape:
    corners: Corners
    fill: str = ""  # #rrggbb; a title has none
    caption: str = ""
    letter: str = ""  # stands in for the fill where there is no colour
    slot: int = NO_SLOT  # whose content it shows
    kind: Literal["sticker", "gap", "title", "disk", "crust", "stand", "bond", "badge"] = "sticker"
    burnt: Literal["", "top", "bottom"] = ""  # where a disk's crust is
    is_edged: bool = True  # Is a dark line drawn round it, where its kind has one?


def greyed(shape: Shape) -> Shape:
    return replace(shape, fill=UNSOLVED, caption="", letter="")


def rectangle(left: float, top: float, width: float, height: float) -> Corners:
    return (left, top), (left + width, top), (left + width, top + height), (left, top + height)


def title(words: str, left: float, top: float, width: float, height: float = TITLE) -> Shape:
    return Shape(rectangle(left, top, width, height), caption=text.caption(words), kind="title")


def width_for(words: Iterable[str]) -> float:
    """How wide a cell must be to hold any of the words."""
    longest = max((text.width(text.caption(word)) for word in words), default=0)
    return max(1, (longest + 3) / LETTERS_PER_UNIT)


def box(points: Iterable[Point]) -> Box:
    xs, ys = zip(*(list(points) or [(0.0, 0.0)]), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def bounds(shapes: Iterable[Shape]) -> Box:
    return box(point for shape in shapes for point in shape.corners)


def sides(corners: Corners) -> list[tuple[Point, Point]]:
    return list(zip(corners, corners[1:] + corners[:1], strict=True))


def is_rectangle(corners: Corners) -> bool:
    upright = (min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 1e-6 for a, b in sides(corners))
    return len(corners) == 4 and all(upright)


def thickness(corners: Corners) -> float:
    """About the diameter of the largest circle that fits inside."""
    left, top, right, bottom = box(corners)
    twice_area = abs(sum(a[0] * b[1] - b[0] * a[1] for a, b in sides(corners)))
    around = sum(math.dist(a, b) for a, b in sides(corners))
    return min(2 * twice_area / (around or 1), right - left, bottom - top)


def centre(corners: Corners) -> Point:
    weighted = [(a[0] * b[1] - b[0] * a[1], a, b) for a, b in sides(corners)]
    total = 3 * sum(weight for weight, _, _ in weighted)
    if abs(total) < 1e-9:
        return corners[0]
    x, y = (sum(weight * (a[i] + b[i]) for weight, a, b in weighted) / total for i in (0, 1))
    return x, y
