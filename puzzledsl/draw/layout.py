"""Where each sticker goes: on the declared patches, on the facelets, or in rows by set."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby

from puzzledsl.draw import shapes
from puzzledsl.draw.dye import Dye
from puzzledsl.draw.shapes import NO_SLOT, TITLE, Corners, Point, Shape, rectangle
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import Look, Patch

SPACE = 0.5  # between blocks
MIN_ROW = 21.0
MAX_GRID = 60.0  # a grid keeps its rows up to this width


@dataclass(frozen=True)
class Window:
    """A polygon through which one sticker of a slot is seen."""

    corners: Corners
    slot: int
    sticker: int = 0
    captioned: bool = False
    # Where outlines travel with the pieces: that of each label's sticker, as it would lie here.
    outlines: Mapping[tuple[int, int], Corners] = field(default_factory=dict)


Block = list[Window | Shape]


def declared(puzzle: Definition, look: Look, dye: Dye) -> Block:
    """The patches, scaled so that a typical one is a unit thick."""
    patches = [patch for patch in look.patches if patch.corners]
    sizes = [shapes.thickness(_placed(patch.corners, patch, 1)) for patch in patches]
    unit = statistics.median(sizes or [1]) or 1
    carried: dict[int, dict[tuple[int, int], Corners]] = defaultdict(dict)  # by set
    for patch in filter(lambda patch: patch.frame, patches):
        label, twist = divmod(puzzle.home[patch.slot], k := puzzle.orientations[patch.slot])
        carried[puzzle.set_of[patch.slot]][label, (patch.sticker - twist) % k] = patch.corners
    block: Block = []
    for patch in patches:
        corners = _placed(patch.corners, patch, unit)
        if patch.slot == NO_SLOT:
            fill, letter = dye.fixed(patch.colour)
            block.append(Shape(corners, fill, letter=letter))
        else:
            own = carried[puzzle.set_of[patch.slot]].items() if patch.frame else ()
            outlines = {key: _placed(outline, patch, unit) for key, outline in own}
            block.append(Window(corners, patch.slot, patch.sticker, look.captions, outlines))
    windows = (item for item in block if isinstance(item, Window))
    if reach := [point for each in windows for o in each.outlines.values() for point in o]:
        left, top, right, bottom = shapes.box(reach)  # an empty title keeps room for every state
        block.insert(0, shapes.title("", left, top, right - left, bottom - top))
    return block


def _placed(corners: Corners, patch: Patch, unit: float) -> Corners:
    origin, across, down = (complex(*step) for step in patch.frame or ((0, 0), (1, 0), (0, 1)))
    points = ((origin + x * across + y * down) / unit for x, y in corners)
    return tuple((point.real, point.imag) for point in points)


def derived(puzzle: Definition, dye: Dye, row_width: float | None) -> Block:
    """A layout for a puzzle that declares none, wrapped at `row_width` or else about square."""
    limit = row_width or max(MIN_ROW, 2 * math.sqrt(len(puzzle.home) + len(puzzle.facelets)))
    seen = {facelet[0] for facelet in puzzle.facelets if not isinstance(facelet, str)}
    unseen = [n for n in range(len(puzzle.sets)) if not seen.issuperset(puzzle.slots_of(n))]
    blocks = _faces(puzzle, dye, limit) + [_set_block(puzzle, n, limit) for n in unseen]
    return _wrapped(blocks, limit)


def other_sets(puzzle: Definition, drawn: int, corner: Point) -> Block:
    """Every set but the one that is drawn already, from that corner on."""
    numbers = (number for number in range(len(puzzle.sets)) if number != drawn)
    return _moved(_wrapped([_set_block(puzzle, n, MIN_ROW) for n in numbers], MIN_ROW), *corner)


def _moved(block: Block, x: float, y: float) -> Block:
    return [replace(item, corners=tuple((a + x, b + y) for a, b in item.corners)) for item in block]


def _wrapped(blocks: list[Block], limit: float) -> Block:
    placed: Block = []
    x = y = height = 0.0
    for block in blocks:
        _, _, right, bottom = shapes.box(point for item in block for point in item.corners)
        if x and x + right > limit:
            x, y, height = 0, y + height + SPACE, 0
        placed += _moved(block, x, y)
        x, height = x + right + SPACE, max(height, bottom)
    return placed


def _faces(puzzle: Definition, dye: Dye, limit: float) -> list[Block]:
    """A block for each run of facelets that have one colour at home; square if it can be."""

    def home_colour(facelet: tuple[int, int] | str) -> tuple[str, str]:
        if isinstance(facelet, str):
            return dye.fixed(facelet)
        return dye.sticker(facelet[0], puzzle.home[facelet[0]], facelet[1])

    blocks = []
    for (fill, letter), run in groupby(puzzle.facelets, home_colour):
        face = list(run)
        side = math.isqrt(len(face))
        across = side if side * side == len(face) else max(1, min(len(face), int(limit)))
        block: Block = [shapes.title(letter, 0, 0, across)]
        for number, facelet in enumerate(face):
            corners = rectangle(number % across, TITLE + number // across, 1, 1)
            if isinstance(facelet, str):
                block.append(Shape(corners, fill, letter=letter))
            else:
                block.append(Window(corners, *facelet))
        blocks.append(block)
    return blocks


def _set_block(puzzle: Definition, number: int, limit: float) -> Block:
    """An indexed set as a grid under its name; named slots each under their own."""
    group = puzzle.sets[number]
    windows = group.orientations if group.stickers else 1
    twist = f"+{group.orientations - 1}" if group.orientations > 1 else ""
    width = 1.0 if group.stickers else shapes.width_for(name + twist for name in group.labels)
    if group.shape:
        block: Block = [shapes.title(group.name, 0, 0, shapes.width_for([group.name]))]
        pitch, height = windows * width + (SPACE if windows > 1 else 0), 1.0
    else:
        block = []
        width = max(width, shapes.width_for(group.slots) / windows)
        pitch, height = windows * width + SPACE, 1 + TITLE
    across = max(1, int(limit / pitch))
    if len(group.shape) > 1 and (group.shape[-1] <= across or group.shape[-1] * pitch <= MAX_GRID):
        across = group.shape[-1]
    plane = math.prod(group.shape[-2:]) if len(group.shape) > 2 else 0
    places = group.places or range(len(group.slots))
    for index, slot in zip(places, puzzle.slots_of(number), strict=True):
        left, top = index % across * pitch, index // across * height
        if plane and across == group.shape[-1]:
            top += index // plane * SPACE
        if not group.shape:
            block.append(shapes.title(group.slots[index], left, top, windows * width))
        for sticker in range(windows):
            corners = rectangle(left + sticker * width, top + TITLE, width, 1)
            block.append(Window(corners, slot, sticker, captioned=True))
    return block
