"""Arithmetic, comparisons and functions. What depends on the state is put off until later."""

from __future__ import annotations

from collections.abc import Callable

from puzzledsl.portable.games.conditions import (
    NEVER_TRUE,
    AlikeTest,
    ComputedTest,
    GameTest,
    GameValue,
    fixed_test,
    joined_tests,
)
from puzzledsl.portable.games.pictures import LEVEL_STEPS, LEVEL_WAYS
from puzzledsl.portable.games.values import (
    GameList,
    GameNode,
    GameSlot,
    GameWord,
    LevelNames,
    SquareList,
    VaryingWord,
    WholeBoard,
    flattened,
    number_word,
    square_list,
)
from puzzledsl.portable.host import Ints

_LARGEST_GAME_NUMBER = 999_999_999_999_999  # JavaScript has all numbers up to it.


def whole_number(node: GameNode, value: GameValue) -> int:
    if not isinstance(value, GameWord) or not value.is_number:
        raise node.fault("expected a whole number")
    return value.number


def game_test(node: GameNode, value: GameValue) -> GameTest:
    if not isinstance(value, GameTest):
        raise node.fault("expected a condition")
    return value


def slot_number(node: GameNode, value: GameValue) -> int:
    if isinstance(value, WholeBoard) and len(value.items) == 1:
        return 0
    if not isinstance(value, GameSlot):
        raise node.fault("expected a slot")
    return value.number


def way_number(node: GameNode, value: GameValue) -> int:
    if not isinstance(value, GameWord) or value.text not in LEVEL_WAYS:
        raise node.fault("expected a direction, such as up or down_left")
    return LEVEL_WAYS.index(value.text)


def _calculated(node: GameNode, sign: str, one: GameWord, other: GameWord) -> GameWord:
    a, b = whole_number(node, one), whole_number(node, other)
    if sign in ("min", "max"):
        result = min(a, b) if sign == "min" else max(a, b)
    elif sign in ("+", "-"):
        result = a + b if sign == "+" else a - b
    elif sign == "*":
        result = a * b
    elif b == 0:
        raise node.fault("division by zero")
    else:
        remainder = (a % b + b) % b  # This has the sign of b in both languages.
        result = remainder if sign == "%" else (a - remainder) // b
    if abs(result) > _LARGEST_GAME_NUMBER:
        raise node.fault("an exported solver has no numbers of more than 15 digits")
    return number_word(result)


def _compared(node: GameNode, sign: str, one: GameWord, other: GameWord) -> bool:
    if sign == "==":
        return one.text == other.text
    a, b = whole_number(node, one), whole_number(node, other)
    if a == b:
        return sign in ("<=", ">=")
    return (a < b) == sign.startswith("<")


class GameOperators:
    def __init__(self, names: LevelNames) -> None:
        self._names, self._drawing = names, names.drawing

    def label_of(self, node: GameNode, value: GameValue) -> str:
        """A constant; a square stands for its name."""
        if isinstance(value, GameSlot) and value.number < len(self._drawing.squares):
            return self._names.slot_names[value.number]
        if not isinstance(value, GameWord):
            raise node.fault("expected a number or a label")
        return value.text

    def reading(self, node: GameNode, value: GameValue) -> Callable[[Ints], GameWord]:
        """What the value is in a state."""
        if isinstance(value, VaryingWord):
            return value.function
        if isinstance(value, GameSlot):
            slot = value.number
            return lambda cells: self._names.word_in(cells, slot)
        word = GameWord(self.label_of(node, value))
        return lambda cells: word

    def calculate(self, node: GameNode, sign: str, one: GameValue, other: GameValue) -> GameValue:
        if isinstance(one, GameWord) and isinstance(other, GameWord):
            return _calculated(node, sign, one, other)
        left, right = self.reading(node, one), self.reading(node, other)
        return VaryingWord(lambda cells: _calculated(node, sign, left(cells), right(cells)))

    def fold(self, node: GameNode, sign: str, terms: list[GameValue]) -> GameValue:
        """It halves the terms, since a chain of many functions would be too deep."""
        if len(terms) == 0:
            raise node.fault(f"{sign} of nothing")
        if len(terms) == 1:
            return terms[0]
        half = len(terms) // 2
        left, right = self.fold(node, sign, terms[:half]), self.fold(node, sign, terms[half:])
        return self.calculate(node, sign, left, right)

    def compare(self, node: GameNode, sign: str, one: GameValue, other: GameValue) -> GameTest:
        if sign == "!=":
            return self.compare(node, "==", one, other).negated()
        if isinstance(one, GameWord) and isinstance(other, GameWord):
            return fixed_test(_compared(node, sign, one, other))
        if sign == "==" and isinstance(one, GameTest) and isinstance(other, GameTest):
            neither = joined_tests(True, [one.negated(), other.negated()])
            return joined_tests(False, [joined_tests(True, [one, other]), neither])
        if sign == "==" and isinstance(one, GameSlot) and isinstance(other, GameWord):
            return self.holds_any(node, one.number, [other])
        if sign == "==" and isinstance(one, GameWord) and isinstance(other, GameSlot):
            return self.holds_any(node, other.number, [one])
        left, right = self.reading(node, one), self.reading(node, other)
        return ComputedTest(lambda cells: _compared(node, sign, left(cells), right(cells)))

    def holds_any(self, node: GameNode, slot: int, words: list[GameWord]) -> GameTest:
        """A slot for numbers may be compared with any number, but a strange label is an error."""
        domain = self._names.domains[slot]
        for word in words:
            if word.text in domain:
                continue
            if not (word.is_number and any(GameWord(label).is_number for label in domain)):
                raise node.fault(f"{self._names.slot_names[slot]} cannot hold '{word.text}'")
        labels = [word.text for word in words if word.text in domain]
        return self._names.holding(slot, labels) if len(labels) else NEVER_TRUE

    def call(self, node: GameNode, name: str, values: list[GameValue]) -> GameValue:
        """The product has checked the number of arguments, unless its own level skips the call."""
        if len(values) == 0:
            raise node.fault(f"{name} needs an argument")
        first = values[0]
        if name in ("alike", "filled", "top"):
            slots = [slot_number(node, part) for part in flattened(GameList(values))]
            return self._of_contents(name, slots)
        if name == "abs":
            return self.calculate(
                node, "max", first, self.calculate(node, "-", GameWord("0"), first)
            )
        if name == "size":
            return number_word(len(flattened(first)))
        if name == "reverse":
            backwards = list(reversed(flattened(first)))
            return SquareList(backwards) if isinstance(first, SquareList) else GameList(backwards)
        if name == "value":
            return VaryingWord(self.reading(node, GameSlot(slot_number(node, first))))
        if name == "slot":
            return GameSlot(slot_number(node, first))
        if name == "name":
            return GameWord(self._names.slot_names[slot_number(node, first)])
        if name == "opposite":
            down, right = LEVEL_STEPS[way_number(node, first)]
            ways = [
                n for n, step in enumerate(LEVEL_STEPS) if step[0] == -down and step[1] == -right
            ]
            return GameWord(LEVEL_WAYS[ways[0]])
        if name == "start":
            labels = [self.label_of(node, part) for part in flattened(first)]
            squares = self._drawing.squares
            return square_list([n for n, own in enumerate(squares) if own.sign.label in labels])
        if isinstance(first, WholeBoard):
            return self._of_board(node, name, values[1:])
        return self._of_square(node, name, slot_number(node, first), values[1:])

    def _of_contents(self, name: str, slots: list[int]) -> GameValue:
        if name == "alike":
            return (
                AlikeTest(slots, self._names.orientations) if len(slots) > 1 else fixed_test(True)
            )
        if name == "filled":
            return VaryingWord(lambda cells: number_word(self._height(cells, slots)))
        return VaryingWord(lambda cells: self._top(cells, slots))

    def _height(self, cells: Ints, slots: list[int]) -> int:
        taken = [n for n, slot in enumerate(slots) if cells[slot] >= self._names.orientations]
        return taken[-1] + 1 if len(taken) else 0

    def _top(self, cells: Ints, slots: list[int]) -> GameWord:
        height = self._height(cells, slots)
        return self._names.word_in(cells, slots[height - 1]) if height else self._names.words[0]

    def _of_board(self, node: GameNode, name: str, indices: list[GameValue]) -> GameValue:
        if name in ("rows", "stacks"):
            return number_word(self._drawing.height)
        if name in ("columns", "height"):
            return number_word(self._drawing.width)
        if name != "has" or len(indices) != 2:
            raise node.fault(f"{name} cannot be asked of the board in this way")
        row, column = whole_number(node, indices[0]), whole_number(node, indices[1])
        return fixed_test(self._drawing.slot_at(row - 1, column - 1) >= 0)

    def _of_square(self, node: GameNode, name: str, slot: int, rest: list[GameValue]) -> GameValue:
        drawing = self._drawing
        if slot >= len(drawing.squares):
            raise node.fault("expected a square of a board")
        square = drawing.squares[slot]
        if name in ("row", "column"):
            return number_word(1 + (square.row if name == "row" else square.column))
        if name == "neighbours":
            return square_list([n for n in [drawing.beside(slot, w) for w in range(4)] if n >= 0])
        if name == "owner" and square.sign.owner != "":
            return GameWord(square.sign.owner)
        if name not in ("ahead", "has", "next") or len(rest) == 0:
            raise node.fault(f"{self._names.slot_names[slot]} has no {name}")
        way, line = way_number(node, rest[0]), [slot]
        while drawing.beside(line[-1], way) >= 0:
            line.append(drawing.beside(line[-1], way))
        if name == "ahead":
            return square_list(line[1:])
        steps = whole_number(node, rest[1]) if len(rest) > 1 else 1
        if steps < 0:
            raise node.fault("expected 0 or more steps")
        if name == "has":
            return fixed_test(steps < len(line))
        if steps >= len(line):
            raise node.fault(
                f"a wall or the edge is in the way from {self._names.slot_names[slot]}"
            )
        return GameSlot(line[steps])
