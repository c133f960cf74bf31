"""A level's board or stacks for a terminal, as runs of coloured characters."""

from __future__ import annotations

from collections.abc import Iterator

from puzzledsl.draw import colours, text
from puzzledsl.draw.level_style import LevelStyle, Piece
from puzzledsl.model.level_text import sign_for
from puzzledsl.model.levels import Sign
from puzzledsl.model.parts import Cells

Span = tuple[str, str, str]  # text, foreground, background
Line = list[Span]

# Thin walls meet in these. Add 1 for a wall above, 2 below, 4 on the left and 8 on the right.
_JOINTS = " ╹╻┃╸┛┓┫╺┗┏┣━┻┳╋"


def level_lines(style: LevelStyle, cells: Cells, columns: int, *, colour: bool) -> list[Line]:
    """Without colour, a board is drawn in the signs of its legend."""
    own = [cells[slot] for slot in style.slots]
    if style.level.layout == "stacks":
        return list(_stacks(style, [style.pieces[cell] for cell in own], columns, colour))
    held = dict(zip(style.level.squares(style.group), own, strict=True))
    draw = _painted if colour else _signed
    return [
        [span for column in range(len(signs)) for span in draw(style, held, row, column)]
        for row, signs in enumerate(style.level.rows)
    ]


def _signed(style: LevelStyle, held: dict[tuple[int, int], int], row: int, column: int) -> Line:
    """Where the legend has no sign for a piece on a mark, the piece hides the mark."""
    character = style.level.rows[row][column]
    if (row, column) in held:
        number, twist = divmod(held[row, column], style.group.orientations)
        label, grounds = style.group.labels[number], (style.level.sign_at(row, column), Sign(""))
        signs = (sign_for(style.level, ground, label, twist) for ground in grounds)
        character = next((sign.character for sign in signs if sign and sign.character), label[0])
    return [(text.printable(character), "", "")]


def _painted(style: LevelStyle, held: dict[tuple[int, int], int], row: int, column: int) -> Line:
    level, sign = style.level, style.level.sign_at(row, column)
    if (row, column) in held:
        return _square(style, sign, style.pieces[held[row, column]])
    if level.has_thin_walls and not (row % 2 and column % 2):
        ground = "" if sign.terrain == "outside" else style.floor
        return [(_between(style, row, column), style.wall, ground)]
    is_solid = sign.terrain == "wall" or (level.has_thin_walls and sign.terrain == "square")
    return [("   ", "", style.wall if is_solid else "")]


def _square(style: LevelStyle, ground: Sign, piece: Piece | None) -> Line:
    """A mark is a pair of brackets, so that it shows whatever stands on it."""
    floor = style.floor
    ink = style.mark(ground) if ground.marks else ""
    left, right = ((side, ink, floor) for side in ("[]" if ground.marks else "  "))
    if piece is None:
        dot = "·" if style.level.has_thin_walls else " "
        return [left, (ground.owner[:1].lower() or dot, ink or style.wall, floor), right]
    if piece.is_captioned:
        letter = piece.name[0] if text.width(piece.name[0]) == 1 else "?"
        if ground.marks:
            return [left, (letter, colours.ink(piece.fill), piece.fill), right]
        return [(f" {letter} ", colours.ink(piece.fill), piece.fill)]
    return [left, ("●" if piece.is_round else "■", piece.fill, floor), right]


def _between(style: LevelStyle, row: int, column: int) -> str:
    def is_wall(down: int, right: int) -> bool:
        return style.level.sign_at(row + down, column + right).terrain == "wall"

    if column % 2:
        return "━━━" if is_wall(0, 0) else "   "
    if row % 2:
        return "┃" if is_wall(0, 0) else " "
    return _JOINTS[is_wall(-1, 0) + 2 * is_wall(1, 0) + 4 * is_wall(0, -1) + 8 * is_wall(0, 1)]


def _stacks(
    style: LevelStyle, pieces: list[Piece | None], columns: int, colour: bool
) -> Iterator[Line]:
    count, height = style.group.shape
    names = [str(count), *(piece.name for piece in style.pieces if piece)]
    width = max(map(text.width, names)) + 2
    across = max(1, columns // (width + 3))
    for first in range(0, count, across):
        stacks = range(first, min(first + across, count))
        for level in reversed(range(height)):
            line: Line = []
            for stack in stacks:
                piece = pieces[stack * height + level]
                style_of = (colours.ink(piece.fill), piece.fill) if piece and colour else ("", "")
                inside = _centred(piece.name if piece else "", width)
                line += [("│", "", ""), (inside, *style_of), ("│ ", "", "")]
            yield line
        yield [(f"└{'─' * width}┘ " * len(stacks), "", "")]
        yield [(_centred(str(stack + 1), width + 2) + " ", "", "") for stack in stacks]


def _centred(words: str, width: int) -> str:
    spare = width - text.width(words)
    return " " * (spare - spare // 2) + words + " " * (spare // 2)
