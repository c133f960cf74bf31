"""Sliding blocks, with the pictures of language/blocks.py and the moves of model/blocks.py."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.games.actions import ActionGame, GameAction
from puzzledsl.portable.games.conditions import GameTest, SlotTest
from puzzledsl.portable.games.motions import carrying_case
from puzzledsl.portable.games.pictures import (
    LEVEL_GAP,
    LEVEL_WAYS,
    Drawing,
    DrawnSquare,
    LevelLayout,
    LevelSign,
    is_letter_or_digit,
    plain_sign,
    sign_in,
    split_at_slashes,
    typed_place,
)
from puzzledsl.portable.host import Ints, Lookup, key_of, words_of

_MOST_BLOCK_RUNS = 3_000


@dataclass
class BlocksLayout(LevelLayout):
    legend: list[LevelSign]
    height: int  # This and the next are those of the file's own picture.
    width: int
    is_lengthwise: bool
    is_straight: bool
    by_runs: bool

    def drawn(self, rows: list[str]) -> Drawing:
        rows = self._arranged(rows)
        squares: list[DrawnSquare] = []
        widths = [self._read_row(text, row, squares) for row, text in enumerate(rows)]
        for row, width in enumerate(widths):
            if width != widths[0]:
                cause = f"this row has {width} cells, but the first has {widths[0]}"
                raise ValueError(f"row {row + 1}: {cause}")
        gaps = len([square for square in squares if square.sign.label == LEVEL_GAP])
        if gaps == 0 or gaps == len(squares):
            raise ValueError("a board needs a block, and an empty cell, drawn as .")
        return Drawing(len(rows), widths[0], squares)

    def written(self, drawing: Drawing, labels: list[str], twists: list[int]) -> str:
        walls = [sign.character for sign in self.legend if sign.terrain == "wall"]
        gaps = [sign.character for sign in self.legend if sign.terrain == "square"]
        rows = [[walls[0] for _ in range(drawing.width)] for _ in range(drawing.height)]
        for slot, square in enumerate(drawing.squares):
            rows[square.row][square.column] = gaps[0] if labels[slot] == LEVEL_GAP else labels[slot]
        is_one_word = self.height == self.width > 1 and drawing.height == drawing.width
        return ("" if is_one_word else "/").join("".join(row) for row in rows)

    def _arranged(self, rows: list[str]) -> list[str]:
        """A level on one line has / between its rows, or is one word with numbers beside it."""
        if len(rows) != 1 or "/" in rows[0] or self.height < 2:
            return split_at_slashes(rows)
        words = words_of(rows[0])
        longest = max(words, key=lambda word: len(word))
        has_notes = len(longest) > 3 and len([w for w in words if not w.isdecimal()]) == 1
        signs = list(longest if has_notes and not longest.isdecimal() else "".join(words))
        width, side = self.width, int(len(signs) ** 0.5 + 0.5)
        if self.height == width and side * side == len(signs):
            width = side
        elif len(signs) != self.height * width:
            size = f"the {self.height * width} of {self.height} rows of {width}"
            advice = "for another size, put / between the rows"
            raise ValueError(f"this line has {len(signs)} cells, not {size}; {advice}")
        return ["".join(signs[n : n + width]) for n in range(0, len(signs), width)]

    def _read_row(self, text: str, row: int, squares: list[DrawnSquare]) -> int:
        """Returns its number of cells."""
        width = 0
        for column, character in enumerate(text):
            place, sign = typed_place(row, column), sign_in(self.legend, character)
            if sign is None and not is_letter_or_digit(character):
                cause = "a cell is a block's letter or digit, . if empty, or # for a wall"
                raise ValueError(f"{place}: {cause}, not '{character}'")
            sign = sign or plain_sign(character, "")
            if sign.terrain == "square":
                squares.append(DrawnSquare(row, width, sign, place))
            if sign.terrain != "ignored":
                width += 1
        return width


class _BlockShape:
    """The rows and columns of a block's cells, as seen from the first of them."""

    def __init__(self, squares: list[DrawnSquare], layout: BlocksLayout) -> None:
        first = squares[0]
        self.cells = [(own.row - first.row, own.column - first.column) for own in squares]
        self.text = " ".join(f"{row},{column}" for row, column in self.cells)
        self._check_connected(first)
        height = 1 + self.cells[-1][0]
        width = 1 + max(own.column for own in squares) - min(own.column for own in squares)
        if layout.is_straight and (min(height, width) > 1 or len(squares) == 1):
            cause = f"{first.sign.label} is not a straight line of two or more cells"
            raise ValueError(f"{first.place}: {cause}")
        self.ways = [0, 1, 2, 3]
        if layout.is_lengthwise and width != height:
            self.ways = [2, 3] if width > height else [0, 1]

    def _check_connected(self, first: DrawnSquare) -> None:
        reached = [0]
        for number in reached:
            row, column = self.cells[number]
            for other, cell in enumerate(self.cells):
                if abs(cell[0] - row) + abs(cell[1] - column) == 1 and other not in reached:
                    reached.append(other)
        if len(reached) < len(self.cells):
            cause = f"the cells of {first.sign.label} do not hang together"
            raise ValueError(f"{first.place}: {cause}; give each block its own letter")


class _BlockRun:
    """It leads to the square `end`, if the `swept` ones are empty."""

    def __init__(self, ways: list[int], end: int, swept: list[int]) -> None:
        self.ways, self.end, self.swept = ways, end, swept


class SlidingBlocks:
    """The blocks of one level. A move gets its number when it is first met."""

    def __init__(self, layout: BlocksLayout, drawing: Drawing, labels: list[str]) -> None:
        self._layout, self._drawing, self._labels = layout, drawing, labels
        self._gaps = len([own for own in drawing.squares if own.sign.label == LEVEL_GAP])
        self.shapes = [
            _BlockShape([own for own in drawing.squares if own.sign.label == label], layout)
            for label in labels[1:]
        ]
        self.moves: list[tuple[int, list[int]]] = []  # Each has a block's label and its steps.
        self._numbers: Lookup[str, int] = Lookup()

    def covered(self, square: int, label: int) -> list[int]:
        first = self._drawing.squares[square]
        cells = self.shapes[label - 1].cells
        slots = [self._drawing.slot_at(first.row + r, first.column + c) for r, c in cells]
        return [] if -1 in slots else slots

    def number_of(self, label: int, ways: list[int]) -> int:
        key = key_of([label, *ways])
        if not self._numbers.has(key):
            self._numbers.set(key, len(self.moves))
            self.moves.append((label, ways))
        return self._numbers.get(key) or 0

    def name_of(self, move: int) -> str:
        label, ways = self.moves[move]
        name, count = self._labels[label], 0
        for place, way in enumerate(ways):
            count += 1
            if place + 1 == len(ways) or ways[place + 1] != way:
                name += "." + LEVEL_WAYS[way] + (str(count) if count > 1 else "")
                count = 0
        return name

    def named(self, name: str) -> int:
        """It is -1 if there is no such move."""
        legs = name.split(".")
        if legs[0] not in self._labels[1:]:
            return -1
        label = self._labels.index(legs[0])
        ways: list[int] = []
        for leg in legs[1:]:
            fitting = [
                way for way in self.shapes[label - 1].ways if leg.startswith(LEVEL_WAYS[way])
            ]
            count = (leg[len(LEVEL_WAYS[fitting[0]]) :] or "1") if len(fitting) else ""
            if not count.isdecimal() or not 0 < int(count) <= len(self._drawing.squares):
                return -1
            ways.extend([fitting[0] for _ in range(int(count))])
        is_move = len(ways) == 1 or (len(ways) > 1 and self._layout.by_runs)
        return self.number_of(label, ways) if is_move else -1

    def after(self, cells: Ints, move: int) -> Ints | None:
        label, ways = self.moves[move]
        slots = [slot for slot, cell in enumerate(cells) if cell == label]
        result = [0 if cell == label else cell for cell in cells]
        for way in ways:
            slots = [self._drawing.beside(slot, way) for slot in slots]
            if -1 in slots or any(result[slot] != 0 for slot in slots):
                return None
        for slot in slots:
            result[slot] = label
        return result

    def runs(self, square: int, label: int) -> list[_BlockRun]:
        """Breadth first, and without any that needs more room than another to go as far."""
        own, first = self.covered(square, label), self._drawing.squares[square]
        queue = [_BlockRun([], square, [])] if len(own) else []
        for run in queue:
            if len(run.ways) and not self._layout.by_runs:
                break
            if len(queue) > _MOST_BLOCK_RUNS:
                cause = f"{first.place}: the board is too open for the metric 'run'"
                raise ValueError(f"{cause}: a block has more than {_MOST_BLOCK_RUNS} runs")
            for way in self.shapes[label - 1].ways:
                end = self._drawing.beside(run.end, way)
                slots = self.covered(end, label) if end >= 0 else []
                swept = [*run.swept, *[n for n in slots if n not in own and n not in run.swept]]
                if len(slots) == 0 or len(swept) > self._gaps:
                    continue
                rivals = [other for other in queue if other.end == end]
                if not any(all(n in swept for n in other.swept) for other in rivals):
                    queue.append(_BlockRun([*run.ways, way], end, swept))
        return queue[1:]

    def move_count(self) -> int:
        """This meets every move."""
        for label in range(1, len(self._labels)):
            for square in range(len(self._drawing.squares)):
                for run in self.runs(square, label):
                    self.number_of(label, run.ways)
        return len(self.moves)


class BlocksGame(ActionGame):
    def __init__(self, blocks: SlidingBlocks, board: Ints, goal: GameTest) -> None:
        super().__init__(board, len(blocks.shapes) + 1, goal)
        self._blocks, self.has_shapes = blocks, True
        self._empty = [1, *[0 for _ in blocks.shapes]]

    def pieces(self) -> list[tuple[int, int]]:
        return [(self.board.index(label), label) for label in range(1, self.label_count)]

    def covered(self, square: int, label: int) -> list[int]:
        return self._blocks.covered(square, label)

    def actions(self, square: int, label: int) -> list[GameAction]:
        found: list[GameAction] = []
        for run in self._blocks.runs(square, label) if label else []:
            tests = [SlotTest(slot, self._empty) for slot in run.swept]
            effect = carrying_case(tests, [(run.end, square, 0)])
            move = self._blocks.number_of(label, run.ways)
            found.append(GameAction(square, effect, move, 1, False))
        return found

    def moves_alike(self, one: int, other: int) -> bool:
        return self._blocks.shapes[one - 1].text == self._blocks.shapes[other - 1].text
