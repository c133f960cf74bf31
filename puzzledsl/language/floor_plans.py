"""A `board`, read from its picture: squares, walls, marks and pieces."""

from __future__ import annotations

from collections.abc import Iterator

from puzzledsl.errors import listed, suggestion
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.legend import Legend
from puzzledsl.language.pictures import Picture, PictureReader, Position
from puzzledsl.language.sets import Sets
from puzzledsl.language.source import Node
from puzzledsl.language.values import Group, Label, Scope, Slot, Squares, as_label
from puzzledsl.model.blocks import GAP
from puzzledsl.model.levels import Level, Sign

_OPEN = Sign(" ")  # Between squares, a space needs no entry in the legend.
_OUTSIDE = Sign("", "outside")
_STEPS = (-1, 0), (1, 0), (0, -1), (0, 1)


class BoardReader(PictureReader):
    """Positions are those of the picture without its ignored signs."""

    def __init__(self, evaluator: Evaluator, node: Node, scope: Scope, legend: Legend) -> None:
        super().__init__(evaluator, node, scope, legend)
        _, thin, self._around, _ = node.children
        self._pitch = 2 if thin else 1  # It is so far in the picture from a square to the next.
        self._signs: dict[Position, Sign] = {}
        self._typed: dict[Position, Position] = {}  # This has each one's place in the text.
        if not legend:
            raise evaluator.source.error(node, "a board needs a 'legend' before it")

    def arranged(self, given: Picture, own: Picture) -> Picture:
        return given if "/" in self._legend else given.split_at_slashes()

    def declare(self, sets: Sets, picture: Picture) -> Level:
        rows = tuple(self._read_row(picture, row) for row in range(len(picture.rows)))
        squares = [at for at, sign in self._signs.items() if self._is_square(at, sign)]
        if not squares:
            raise picture.error("the picture has no square")
        if self._around:
            squares = self._enclosed(picture, squares)
        self.places = [self._typed[at] for at in squares]
        pitch, signs = self._pitch, [self._signs[at] for at in squares]
        height, width = len(rows) // pitch, max(map(len, rows)) // pitch
        places = [row // pitch * width + column // pitch for row, column in squares]
        group = sets.declare_board(
            self._node.children[0],
            self._scope,
            (height, width),
            {place: as_label(sign.label) for place, sign in zip(places, signs, strict=True)},
            labels=self._labels(signs),
            twists=[sign.twist for sign in signs],
            orientations=1 + max(sign.twist for sign in self._legend.values()),
        )
        if pitch == 2:
            walls = (at for at, sign in self._signs.items() if sign.terrain == "wall")
            group.thin_walls = frozenset((row - 1, column - 1) for row, column in walls)
        self._declare_names(picture, group, signs)
        return Level("board", group.number, tuple(self._legend.values()), rows, pitch == 2)

    def signs_for(self, name: Label) -> list[str]:
        """The characters that draw a piece, a kind of piece or a mark."""
        legend = self._legend.values()
        return [s.character for s in legend if str(name) in (s.label, s.kind, *s.marks)]

    def _read_row(self, picture: Picture, row: int) -> str:
        kept: list[str] = []
        for column, character in enumerate(picture.rows[row].rstrip(" ")):
            at = row, len(kept)
            is_between = self._pitch == 2 and not (at[0] % 2 and at[1] % 2)
            sign = _OPEN if is_between and character == " " else self._legend.get(character)
            if sign is None:
                cause = f"{character!r} is not in the legend, which has {self._known()}"
                raise picture.error(cause, row, column)
            if is_between and (sign.label != GAP or sign.marks):
                cause = f"{character!r} lies between squares, which are at every second place"
                raise picture.error(f"{cause} from row 2 and column 2", row, column)
            if sign.terrain != "ignored":
                self._signs[at], self._typed[at] = sign, (row, column)
                kept.append(character)
        return "".join(kept)

    def _known(self) -> str:
        named = {sign.kind for sign in self._legend.values()} - {""}
        signs = [repr(character) for character in self._legend]
        return listed(signs) if named or len(signs) > 16 else " ".join(signs)

    def _is_square(self, at: Position, sign: Sign) -> bool:
        is_between = self._pitch == 2 and not (at[0] % 2 and at[1] % 2)
        return sign.terrain == "square" and not is_between

    def _enclosed(self, picture: Picture, squares: list[Position]) -> list[Position]:
        """The squares that walls shut in with a piece. Any other is kept if it is not bare."""
        name = self._evaluator.name(self._around, self._scope)
        known = {word for sign in self._legend.values() for word in (sign.label, sign.kind) if word}
        if name not in known:
            cause = f"the legend has no piece '{name}'{suggestion(name, known)}"
            raise self._evaluator.source.error(self._around, cause)
        queue = [at for at in squares if name in (self._signs[at].label, self._signs[at].kind)]
        if not queue:
            signs = self.signs_for(name)
            drawn = " or ".join(signs) if len(signs) < 5 else f"{signs[0]} to {signs[-1]}"
            raise picture.error(f"the level has no {name}, drawn as {drawn}")
        reached = set(queue)
        for at in queue:
            for other in self._open_neighbours(picture, at):
                if other not in reached:
                    reached.add(other)
                    queue.append(other)
        signs_at = ((at, self._signs[at]) for at in squares)
        return [at for at, sign in signs_at if at in reached or sign.label != GAP or sign.marks]

    def _open_neighbours(self, picture: Picture, at: Position) -> Iterator[Position]:
        for down, right in _STEPS:
            for distance in range(1, self._pitch + 1):
                other = at[0] + down * distance, at[1] + right * distance
                terrain = self._signs.get(other, _OUTSIDE).terrain
                if terrain == "outside":
                    cause = "the border is open here; walls have to shut the level in"
                    raise picture.error(cause, *self._typed[at])
                if terrain == "wall":
                    break
            else:
                yield other

    def _labels(self, signs: list[Sign]) -> list[Label]:
        """Every plain piece of the legend, whether or not the level has it, and the named ones."""
        squares = (sign for sign in self._legend.values() if sign.terrain == "square")
        plain = sorted((sign.label for sign in squares if not sign.kind), key=GAP.__ne__)
        named = sorted(sign.label for sign in signs if sign.kind)
        return list(map(as_label, dict.fromkeys([*plain, *named])))

    def _declare_names(self, picture: Picture, group: Group, signs: list[Sign]) -> None:
        """A mark names its squares, and a kind names the labels of its pieces."""
        board, legend = self._evaluator.board, self._legend.values()
        squares = list(enumerate(signs, group.first))
        for mark in dict.fromkeys(mark for sign in legend for mark in sign.marks):
            marked = Squares(Slot(slot) for slot, sign in squares if mark in sign.marks)
            board.declare(self._node, mark, marked)
        for kind in dict.fromkeys(sign.kind for sign in legend if sign.kind):
            labels = sorted({sign.label for sign in signs if sign.kind == kind})
            board.declare(self._node, kind, tuple(map(as_label, labels)))
        for (slot, sign), place in zip(squares, self.places, strict=True):
            if sign.owner:
                group.owners[slot] = as_label(sign.owner)
                if group.owners[slot] not in group.drawn:
                    cause = f"{sign.character!r} is for {sign.owner}, which is not in the level"
                    raise picture.error(cause, *place)
