"""A level's picture, read and written as language/{floor_plans,stacks}.py and level_text.py do."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Lookup, words_of

LEVEL_GAP = "_"
LEVEL_STEPS = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]
LEVEL_WAYS = ["up", "down", "left", "right", "up_left", "up_right", "down_left", "down_right"]
_MOST_LEVEL_SIGNS = 50_000
_LONGEST_PIECE_NAME = 24
_CASELESS_LETTERS = (0x3041, 0xD7A3)  # These are the scripts of China, Japan and Korea.


@dataclass
class LevelSign:
    """As model/levels.py's Sign."""

    character: str
    terrain: str
    label: str
    twist: int
    kind: str
    marks: list[str]
    owner: str


def plain_sign(label: str, kind: str) -> LevelSign:
    return LevelSign(label, "square", label, 0, kind, [], "")


class DrawnSquare:
    """Rows and columns count from 0. `place` tells a user where it was typed."""

    def __init__(self, row: int, column: int, sign: LevelSign, place: str) -> None:
        self.row, self.column, self.sign, self.place = row, column, sign, place


class Drawing:
    """A level as it was read. Its squares are the first slots."""

    def __init__(self, height: int, width: int, squares: list[DrawnSquare]) -> None:
        self.height, self.width, self.squares = height, width, squares
        self.rows: list[list[LevelSign]] = []  # For a board, these are all signs but the ignored.
        self.has_thin_walls = False
        self.has_stacks = False
        self.labels = [square.sign.label for square in squares]  # A square can hold these.
        self.kinds: list[str] = []
        self.marks: list[str] = []
        self.orientations = 1
        self._slots = [-1 for _ in range(height * width)]
        for slot, square in enumerate(squares):
            self._slots[square.row * width + square.column] = slot

    def slot_at(self, row: int, column: int) -> int:
        """It is -1 where there is none."""
        is_inside = 0 <= row < self.height and 0 <= column < self.width
        return self._slots[row * self.width + column] if is_inside else -1

    def beside(self, slot: int, way: int) -> int:
        square = self.squares[slot]
        down, right = LEVEL_STEPS[way]
        row, column = 2 * square.row + 1 + down, 2 * square.column + 1 + right
        if self.has_thin_walls and _terrain_at(self.rows, row, column) == "wall":
            return -1
        return self.slot_at(square.row + down, square.column + right)


class LevelLayout:
    def drawn(self, rows: list[str]) -> Drawing:
        raise NotImplementedError

    def written(self, drawing: Drawing, labels: list[str], twists: list[int]) -> str | None:
        """None if the legend has no sign for what is on some square."""
        raise NotImplementedError


def level_rows(text: str, legend: list[LevelSign]) -> list[str]:
    """Without blank lines and the `; title` lines of a level file before and after them."""
    if len(text) > _MOST_LEVEL_SIGNS:
        raise ValueError(f"a level has at most {_MOST_LEVEL_SIGNS} characters")
    text = text.replace("\ufeff", "").replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")
    rows = text.split("\n")
    has_titles = sign_in(legend, ";") is None
    kept = [
        number
        for number, row in enumerate(rows)
        if row.strip() != "" and not (has_titles and row.strip().startswith(";"))
    ]
    if len(kept) == 0:
        raise ValueError("the level is empty")
    return [row.rstrip() for row in rows[kept[0] : kept[-1] + 1]]


def split_at_slashes(rows: list[str]) -> list[str]:
    if len(rows) != 1 or "/" not in rows[0]:
        return rows
    return (rows[0][:-1] if rows[0].endswith("/") else rows[0]).split("/")


def sign_in(legend: list[LevelSign], character: str) -> LevelSign | None:
    for sign in legend:
        if sign.character == character:
            return sign
    return None


def typed_place(row: int, column: int) -> str:
    return f"row {row + 1}, column {column + 1}"


def is_letter_or_digit(sign: str) -> bool:
    is_caseless = _CASELESS_LETTERS[0] <= ord(sign) <= _CASELESS_LETTERS[1]
    return sign in "0123456789" or sign.lower() != sign.upper() or is_caseless


def _terrain_at(rows: list[list[LevelSign]], row: int, column: int) -> str:
    is_drawn = 0 <= row < len(rows) and 0 <= column < len(rows[row])
    return rows[row][column].terrain if is_drawn else "outside"


@dataclass
class BoardLayout(LevelLayout):
    legend: list[LevelSign]
    pitch: int  # It is so far in the picture from a square to the next.
    around: str  # Walls have to shut this piece in, unless it is empty.

    def drawn(self, rows: list[str]) -> Drawing:
        rows = rows if sign_in(self.legend, "/") else split_at_slashes(rows)
        squares: list[DrawnSquare] = []
        signs = [self._read_row(text, row, squares) for row, text in enumerate(rows)]
        if len(squares) == 0:
            raise ValueError("the picture has no square")
        width = max(len(row) for row in signs)
        drawing = self._drawing(signs, width, squares)
        if self.around != "":
            drawing = self._drawing(signs, width, self._enclosed(drawing))
        for square in drawing.squares:
            owner = square.sign.owner
            if owner != "" and all(other.sign.label != owner for other in drawing.squares):
                cause = f"'{square.sign.character}' is for {owner}, which is not in the level"
                raise ValueError(f"{square.place}: {cause}")
        return drawing

    def written(self, drawing: Drawing, labels: list[str], twists: list[int]) -> str | None:
        rows = [[sign.character for sign in row] for row in drawing.rows]
        for slot, square in enumerate(drawing.squares):
            ground = square.sign
            fitting = [
                sign
                for sign in [ground, *self.legend]
                if sign.terrain == "square" and sign.owner == ground.owner
                if sign.label == labels[slot] and sign.twist == twists[slot]
                if " ".join(sign.marks) == " ".join(ground.marks)
            ]
            if len(fitting) == 0:
                return None
            rows[self._drawn_at(square.row)][self._drawn_at(square.column)] = fitting[0].character
        return "\n".join("".join(row) for row in rows)

    def _drawn_at(self, index: int) -> int:
        return self.pitch * index + self.pitch - 1

    def _drawing(
        self, signs: list[list[LevelSign]], width: int, squares: list[DrawnSquare]
    ) -> Drawing:
        drawing = Drawing(len(signs) // self.pitch, width // self.pitch, squares)
        drawing.rows, drawing.has_thin_walls = signs, self.pitch == 2
        drawing.labels.extend(
            [s.label for s in self.legend if s.terrain == "square" and not s.kind]
        )
        drawing.kinds = [sign.kind for sign in self.legend if sign.kind]
        drawing.marks = [mark for sign in self.legend for mark in sign.marks]
        drawing.orientations = 1 + max(sign.twist for sign in self.legend)
        return drawing

    def _read_row(self, text: str, row: int, squares: list[DrawnSquare]) -> list[LevelSign]:
        kept: list[LevelSign] = []
        for column, character in enumerate(text.rstrip()):
            place = typed_place(row, column)
            is_between = self.pitch == 2 and not (row % 2 and len(kept) % 2)
            sign = sign_in(self.legend, character)
            if is_between and character == " ":
                sign = LevelSign(" ", "square", LEVEL_GAP, 0, "", [], "")
            if sign is None:
                raise ValueError(f"{place}: '{character}' is not in the legend")
            if is_between and (sign.label != LEVEL_GAP or len(sign.marks)):
                cause = "lies between squares, which are at every second place"
                raise ValueError(f"{place}: '{character}' {cause} from row 2 and column 2")
            if sign.terrain == "square" and not is_between:
                squares.append(DrawnSquare(row // self.pitch, len(kept) // self.pitch, sign, place))
            if sign.terrain != "ignored":
                kept.append(sign)
        return kept

    def _enclosed(self, drawing: Drawing) -> list[DrawnSquare]:
        """The squares that walls shut in with a piece. Any other is kept if it is not bare."""
        squares = drawing.squares
        queue = [
            n for n, own in enumerate(squares) if self.around in (own.sign.label, own.sign.kind)
        ]
        if len(queue) == 0:
            raise ValueError(f"the level has no {self.around}")
        reached: Lookup[int, bool] = Lookup()
        for slot in queue:
            if not reached.has(slot):
                reached.set(slot, True)
                queue.extend(self._open_neighbours(drawing, slot))
        return [
            own
            for slot, own in enumerate(squares)
            if reached.has(slot) or own.sign.label != LEVEL_GAP or len(own.sign.marks)
        ]

    def _open_neighbours(self, drawing: Drawing, slot: int) -> list[int]:
        square = drawing.squares[slot]
        row, column = self._drawn_at(square.row), self._drawn_at(square.column)
        found: list[int] = []
        for down, right in LEVEL_STEPS[:4]:
            terrain = _terrain_at(drawing.rows, row + down, column + right)
            if terrain == "square" and self.pitch == 2:
                terrain = _terrain_at(drawing.rows, row + 2 * down, column + 2 * right)
            if terrain == "outside":
                cause = "the border is open here; walls have to shut the level in"
                raise ValueError(f"{square.place}: {cause}")
            if terrain == "square":
                found.append(drawing.slot_at(square.row + down, square.column + right))
        return found


@dataclass
class StacksLayout(LevelLayout):
    gaps: list[str]  # These words stand for an empty place.
    kind: str

    def drawn(self, rows: list[str]) -> Drawing:
        stacks = [words_of(row.replace(",", " ")) for row in split_at_slashes(rows)]
        height = len(stacks[0])
        squares: list[DrawnSquare] = []
        for row, words in enumerate(stacks):
            if len(words) == 0:
                raise ValueError(f"row {row + 1}: this stack has no places; an empty one is _")
            if len(words) != height:
                cause = f"this stack is {len(words)} high, but the first is {height}"
                raise ValueError(f"row {row + 1}: {cause}; an empty place is drawn as _")
            for column, word in enumerate(words):
                place = f"row {row + 1}, word {column + 1}"
                sign = self._sign(word, place)
                if sign.kind and column > 0 and not squares[-1].sign.kind:
                    cause = f"{word} lies above a gap; a stack is written from the bottom up"
                    raise ValueError(f"{place}: {cause}")
                squares.append(DrawnSquare(row, column, sign, place))
        if not any(square.sign.kind for square in squares):
            raise ValueError(f"the level has no {self.kind}")
        drawing = Drawing(len(stacks), height, squares)
        drawing.has_stacks, drawing.kinds = True, [self.kind]
        drawing.labels.append(LEVEL_GAP)
        return drawing

    def written(self, drawing: Drawing, labels: list[str], twists: list[int]) -> str:
        height = drawing.width
        bottoms = range(0, len(drawing.squares), height)
        return " / ".join(" ".join(labels[slot : slot + height]) for slot in bottoms)

    def _sign(self, word: str, place: str) -> LevelSign:
        if word in self.gaps:
            return plain_sign(LEVEL_GAP, "")
        is_name = all(sign == "_" or is_letter_or_digit(sign) for sign in word)
        if not is_name or len(word) > _LONGEST_PIECE_NAME:
            cause = f"a {self.kind} is 1 to {_LONGEST_PIECE_NAME} letters and digits"
            raise ValueError(f"{place}: {cause}, not '{word[:40]}'")
        return plain_sign(word, self.kind)
