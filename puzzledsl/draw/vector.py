"""Shapes as SVG."""

from __future__ import annotations

from collections.abc import Iterable

from puzzledsl.draw import colours, shapes, text
from puzzledsl.draw.scene import Scene
from puzzledsl.draw.shapes import Box, Point, Shape
from puzzledsl.model.puzzle import State

UNIT = 40  # pixels
MARGIN = 6
MAX_WIDTH = 1000  # as first shown; the picture scales freely
EDGE = "#1b1d23"
TITLE_INK = "#757a85"  # readable on a white page and on a dark one


def svg(state: State) -> str:
    """The state as a stand-alone SVG document."""
    drawn = Scene(state.puzzle).shapes(state.cells)
    return frame(shapes.bounds(drawn), elements(drawn), state.puzzle.name) + "\n"


def frame(box: Box, body: str, name: str) -> str:
    left, top = box[0] * UNIT - MARGIN, box[1] * UNIT - MARGIN
    width, height = (box[2] - box[0]) * UNIT + 2 * MARGIN, (box[3] - box[1]) * UNIT + 2 * MARGIN
    zoom = min(1, MAX_WIDTH / width)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{_numbers(left, top, width, height)}" '
        f'width="{width * zoom:.0f}" height="{height * zoom:.0f}" role="img" '
        f'aria-label="{text.markup(name)}" font-family="system-ui,sans-serif" font-weight="600" '
        f'text-anchor="middle" stroke-width="2" stroke-linejoin="round">{body}</svg>'
    )


def elements(drawn: Iterable[Shape], *, empty_captions: bool = False) -> str:
    """A path for each shape, then its caption; an empty one too if a script is to fill it in."""
    parts = []
    for shape in drawn:
        is_edged = shape.is_edged and shape.kind not in ("title", "crust", "bond")
        edge = f' stroke="{EDGE}"' if is_edged else ""
        parts.append(f'<path d="{outline(shape)}" fill="{shape.fill or "none"}"{edge}/>')
        if shape.caption or empty_captions:
            x, y, size, ink = lettering(shape)
            kind = ' class="title"' if shape.kind == "title" else ""
            parts.append(
                f'<text x="{x}" y="{y}" font-size="{size}" fill="{ink}"{kind}>'
                f"{text.markup(shape.caption)}</text>"
            )
    return "".join(parts)


def outline(shape: Shape) -> str:
    """The shape's path data."""
    if shape.kind not in ("disk", "crust", "stand"):
        return "M" + _numbers(*(UNIT * value for point in shape.corners for value in point)) + "Z"
    left, top, right, bottom = (UNIT * value for value in shapes.box(shape.corners))
    r = min(right - left, bottom - top) * 0.45
    bends = (
        (left, top + r, left, top, left + r, top),
        (right - r, top, right, top, right, top + r),
        (right, bottom - r, right, bottom, right - r, bottom),
        (left + r, bottom, left, bottom, left, bottom - r),
    )
    return "M" + "L".join(f"{_numbers(*b[:2])}Q{_numbers(*b[2:])}" for b in bends) + "Z"


def lettering(shape: Shape) -> tuple[str, str, str, str]:
    """The caption's x, y, font size and colour."""
    left, _, right, _ = shapes.box(shape.corners)
    thickness = shapes.thickness(shape.corners)
    room = right - left if shapes.is_rectangle(shape.corners) else thickness
    size = UNIT * min(0.5 * thickness, 1.35 * room / max(1, text.width(shape.caption)))
    x, y = shapes.centre(shape.corners)
    ink = colours.ink(shape.fill) if shape.fill else TITLE_INK
    return _numbers(UNIT * x), _numbers(UNIT * y + 0.35 * size), _numbers(size), ink


def highlight(outlines: str) -> str:
    """A ring in two tones, so that it shows against every colour."""
    return "".join(
        f'<path class="ring" d="{outlines}" fill="none" stroke="{colour}" stroke-width="{width}"/>'
        for colour, width in (("#ffffff", 9), ("#d6009e", 5))
    )


def arrow(start: Point, end: Point) -> str:
    """In the ring's two tones. It bends a little, so that two opposite ones both show."""
    a, b = complex(*start) * UNIT, complex(*end) * UNIT
    clear = (b - a) / abs(b - a) * min(0.22 * UNIT, abs(b - a) / 5)  # of the captions
    a, b = a + clear, b - clear
    bend = (a + b) / 2 + (b - a) * 0.12j
    barb = (bend - b) / abs(bend - b) * 0.2 * UNIT
    marks = a, bend, b, b + barb * (1 + 0.5j), b, b + barb * (1 - 0.5j)
    at = [_numbers(mark.real, mark.imag) for mark in marks]
    return highlight(f"M{at[0]}Q{at[1]} {at[2]}M{at[3]}L{at[4]} {at[5]}")


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.1f}".removesuffix(".0") for value in values)
