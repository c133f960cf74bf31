"""Shapes in a terminal: upright rectangles as blocks, anything else as half-block pixels."""

from __future__ import annotations

import math
import shutil
from collections.abc import Iterator
from itertools import groupby, pairwise

from puzzledsl.draw import colours, shapes, text
from puzzledsl.draw.level_lines import level_lines
from puzzledsl.draw.level_style import LevelStyle, drawn_level
from puzzledsl.draw.scene import CRUST, Scene
from puzzledsl.draw.shapes import LETTERS_PER_UNIT, Corners, Shape
from puzzledsl.model.puzzle import State
from puzzledsl.model.state_text import cell_text

MAX_PIXELS = 400  # across or down
MAX_BLOCKS = 2000  # units across or down
HAIRLINE = 0.15  # a thinner space between blocks is not shown

Glyph = tuple[str, str, str]  # character, foreground, background
Canvas = dict[tuple[int, int], Glyph]  # by row and column
Axis = dict[float, int]

_EMPTY = (" ", "", "")


def terminal(state: State, *, colour: bool) -> str:
    """The state as lines of text, in 24-bit colour or else with letters for colours."""
    columns = max(20, shutil.get_terminal_size().columns)
    if level := drawn_level(state.puzzle):
        return "\n".join(_level(state, LevelStyle(state.puzzle, level), columns, colour))
    scene = Scene(state.puzzle, columns / LETTERS_PER_UNIT, bonds=False)
    drawn = [shape for shape in scene.shapes(state.cells) if shape.kind != "crust"]
    canvas = _blocks(drawn, columns, colour) or _pixels(drawn, columns, colour)
    return "\n".join(_lines(canvas))


def _level(state: State, style: LevelStyle, columns: int, colour: bool) -> Iterator[str]:
    """The board or the stacks, and then a line for each slot of any other set."""
    puzzle, cells = state.puzzle, state.cells
    for line in level_lines(style, cells, columns, colour=colour):
        runs = groupby(line, lambda span: span[1:])
        yield "".join(_styled("".join(s[0] for s in run), *inks) for inks, run in runs).rstrip()
    for slot, name in enumerate(puzzle.slot_names):
        if slot not in style.slots:
            yield text.printable(f"{name}: {cell_text(puzzle, slot, cells[slot])}")


def _words(shape: Shape, colour: bool) -> str:
    if shape.kind == "stand":
        return ""
    return shape.caption or ("" if colour else shape.letter)


def _write(canvas: Canvas, row: int, column: int, words: str, fill: str) -> None:
    ink, last = colours.ink(fill) if fill else "", None
    for character in words:
        width = text.width(character)
        if width:
            last = row, column
            canvas[last] = character, ink, fill
            if width == 2:
                canvas[row, column + 1] = "", ink, fill
            column += width
        elif last:  # an accent joins its letter
            canvas[last] = canvas[last][0] + character, ink, fill


def _lines(canvas: Canvas) -> Iterator[str]:
    ends: dict[int, int] = {}
    for row, column in canvas:
        ends[row] = max(ends.get(row, 0), column + 1)
    start = min((column for _, column in canvas), default=0)
    for row in range(min(ends, default=0), max(ends, default=0) + 1):
        glyphs = (canvas.get((row, column), _EMPTY) for column in range(start, ends.get(row, 0)))
        runs = groupby(glyphs, lambda glyph: glyph[1:])
        yield "".join(_styled("".join(g[0] for g in run), *style) for style, run in runs).rstrip()


def _styled(words: str, foreground: str, background: str) -> str:
    codes = [
        "{};2;{};{};{}".format(code, *colours.channels(colour))
        for code, colour in ((38, foreground), (48, background))
        if colour
    ]
    return f"\x1b[{';'.join(codes)}m{words}\x1b[0m" if codes else words


def _axis(edges: list[float], scale: float, *, even: bool) -> Axis:
    """The character position of each edge. `even` gives equal spans equal sizes."""
    edges = sorted(set(edges))
    if not even:
        return {edge: math.floor((edge - edges[0]) * scale + 0.5) for edge in edges}
    found = {edges[0]: 0}
    for before, edge in pairwise(edges):
        span = edge - before
        found[edge] = found[before] + max(round(span * scale + 1e-6), span > HAIRLINE)
    return found


def _blocks(drawn: list[Shape], columns: int, colour: bool) -> Canvas | None:
    """None unless every shape is an upright rectangle that gets room for its words."""
    if not drawn or not all(shapes.is_rectangle(shape.corners) for shape in drawn):
        return None
    boxes = [[round(value, 4) for value in shapes.box(shape.corners)] for shape in drawn]
    if any(box[0] == box[2] for box in boxes):
        return None
    xs, ys = ([value for box in boxes for value in box[axis::2]] for axis in (0, 1))
    span = max(xs) - min(xs)
    down = _axis(ys, 1, even=True)
    if max(span, *down.values()) > MAX_BLOCKS or any(down[b[1]] == down[b[3]] for b in boxes):
        return None
    needs = [
        (text.width(_words(shape, colour)), box[0], box[2])
        for shape, box in zip(drawn, boxes, strict=True)
        if shape.kind not in ("title", "stand")
    ]
    padding = 3 if any(shape.caption and shape.fill for shape in drawn) else 1
    roomy = max([3, *(math.ceil((n + padding) / (b - a) - 1e-6) for n, a, b in needs)])
    piled = any(shape.kind == "disk" for shape in drawn)
    scales = [4, 2, min(2, columns / span)] if piled else range(min(roomy, 40), 0, -1)
    across = None
    for scale in scales:
        tried = _axis(xs, scale, even=not piled)
        if any(tried[b] - tried[a] < n + 1 for n, a, b in needs):
            continue
        across = tried
        if max(across.values()) <= columns:
            break
    if across is None:
        return None
    canvas: Canvas = {}
    for shape, (left, top, right, bottom) in zip(drawn, boxes, strict=True):
        rows, start, stop = range(down[top], down[bottom]), across[left], across[right]
        # The last column stays empty, to part a sticker from its neighbour.
        stop = max(start + 1, stop - (shape.kind not in ("disk", "stand") and stop - start > 2))
        for row in rows:
            for column in range(start, stop):
                canvas[row, column] = _texture(shape, colour)
        if shape.kind == "disk" and not colour:
            canvas[rows[0], start], canvas[rows[0], stop - 1] = ("(", "", ""), (")", "", "")
        words = _words(shape, colour)
        column = start + max(0, (stop - start - text.width(words) + (not colour)) // 2)
        if not colour and stop - start == text.width(words) + 1:
            column = start
        _write(canvas, rows[(len(rows) - 1) // 2], column, words, shape.fill if colour else "")
    return canvas


def _texture(shape: Shape, colour: bool) -> Glyph:
    if not colour:
        if shape.kind == "disk":
            return {"": "-", "top": "^", "bottom": "_"}[shape.burnt], "", ""
        return (shape.letter, "", "") if shape.kind == "stand" else _EMPTY
    if shape.burnt:
        return "▀" if shape.burnt == "top" else "▄", CRUST, shape.fill
    if shape.kind in ("gap", "title"):
        return _EMPTY
    if shape.caption or shape.kind == "stand":
        return " ", "", shape.fill
    return "▇", shape.fill, ""  # leaves a thin line between rows


def _pixels(drawn: list[Shape], columns: int, colour: bool) -> Canvas:
    """A pixel is one column wide and half a row high, which is about square."""
    left, top, right, bottom = shapes.bounds(drawn)
    largest = MAX_PIXELS / max(right - left, bottom - top, 1)
    longest = max((text.width(_words(shape, colour)) for shape in drawn), default=0)
    scale = min(max(5, longest + 3), (columns - 1) / max(right - left, 1), largest)
    centres = [shapes.centre(shape.corners) for shape in drawn]
    while True:  # a picture wider than the terminal is better than one with words missing
        labels: Canvas = {}
        crowded = False
        for shape, (x, y) in zip(drawn, centres, strict=True):
            if words := _words(shape, colour):
                width = text.width(words)
                row, start = int((y - top) * scale / 2), round((x - left) * scale - width / 2)
                crowded |= any((row, c) in labels for c in range(start - 1, start + width + 1))
                _write(labels, row, start, words, shape.fill if colour else "")
        if not crowded or scale >= min(largest, 2 * (longest + 3)):
            break
        scale = min(largest, scale * 1.1)
    if not colour:
        return labels
    owners: dict[tuple[int, int], Shape] = {}
    for shape in drawn:
        corners = tuple(((x - left) * scale, (y - top) * scale) for x, y in shape.corners)
        owners.update(dict.fromkeys(_inside(corners), shape))
    fills = {
        (y, x): shape.fill
        for (y, x), shape in owners.items()
        # Where there are pixels to spare, a seam parts the neighbours.
        if scale < 4 or all(owners.get(p, shape) is shape for p in ((y + 1, x), (y, x + 1)))
    }
    canvas: Canvas = {}
    for y, x in fills:
        upper, lower = fills.get((y // 2 * 2, x), ""), fills.get((y // 2 * 2 + 1, x), "")
        if upper or lower:
            canvas[y // 2, x] = ("▀", upper, lower) if upper else ("▄", lower, "")
    return canvas | labels


def _inside(corners: Corners) -> Iterator[tuple[int, int]]:
    """The row and column of each pixel whose middle is in the polygon."""
    _, top, _, bottom = shapes.box(corners)
    for row in range(math.floor(top), math.ceil(bottom)):
        y = row + 0.5
        crossings = sorted(
            a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
            for a, b in shapes.sides(corners)
            if (a[1] <= y) != (b[1] <= y)
        )
        for start, stop in zip(crossings[::2], crossings[1::2], strict=True):
            for column in range(math.ceil(start - 0.5), math.ceil(stop - 0.5)):
                yield row, column
