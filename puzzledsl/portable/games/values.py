"""A game's syntax tree as data, what its expressions stand for, and the names of one level."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from puzzledsl.portable.games.conditions import GameTest, GameValue, SlotTest
from puzzledsl.portable.games.pictures import LEVEL_GAP, Drawing
from puzzledsl.portable.host import Ints, Lookup


@dataclass
class GameNode:
    """Its kind is a rule or a token of the grammar, or is empty for a part that was left out.

    The parts of a STRING are its plain TEXT and each NAME that it has in braces.
    """

    kind: str
    text: str
    parts: list[GameNode]
    line: int

    def fault(self, cause: str) -> ValueError:
        return ValueError(f"the rules do not fit this level: line {self.line}: {cause}")


class GameWord(GameValue):
    """A label or a number. A label that spells a number is that number."""

    def __init__(self, text: str) -> None:
        self.text = text
        digits = text[1:] if text.startswith("-") else text
        self.is_number = len(digits) <= 15 and digits.isdecimal() and str(int(text)) == text
        self.number = int(text) if self.is_number else 0


def number_word(number: int) -> GameWord:
    return GameWord(str(number))


class GameSlot(GameValue):
    def __init__(self, number: int) -> None:
        self.number = number


class GameList(GameValue):
    def __init__(self, items: list[GameValue]) -> None:
        self.items = items


class SquareList(GameList):
    """`s in` such a list asks whether s is one of them, whatever they hold."""


class WholeBoard(GameList):
    """The set that the picture declares."""


def square_list(slots: list[int]) -> SquareList:
    return SquareList([GameSlot(slot) for slot in slots])


def flattened(value: GameValue) -> list[GameValue]:
    if isinstance(value, GameList):
        return [inner for item in value.items for inner in flattened(item)]
    return [value]


class VaryingWord(GameValue):
    """A label or a number that depends on the state."""

    def __init__(self, function: Callable[[Ints], GameWord]) -> None:
        self.function = function


class GameFormula:
    """A `let`, which is worked out where it is used, or an `action`."""

    def __init__(self, node: GameNode, home: GameScope) -> None:
        self.parameters, self.body, self.home = node.parts[1], node.parts[2], home


class GameScope:
    """One name, and all that were in sight before it."""

    def __init__(
        self, name: str, meaning: GameValue | GameFormula | None, outer: GameScope | None
    ) -> None:
        self._name, self._meaning, self._outer = name, meaning, outer

    def meaning_of(self, name: str) -> GameValue | GameFormula | None:
        if name == self._name:
            return self._meaning
        return None if self._outer is None else self._outer.meaning_of(name)


class GameEntry:
    """An entry of a block, with the names in sight, and what the branches round it ask."""

    def __init__(self, node: GameNode, scope: GameScope, given: GameTest) -> None:
        self.node, self.scope, self.given = node, scope, given


class LevelNames:
    """The slots and labels of one level. A cell is a label's number * orientations + a twist."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing, self.orientations = drawing, drawing.orientations
        self.values: Lookup[str, GameValue] = Lookup()
        self.words = [GameWord(LEVEL_GAP)]
        self.labels = [LEVEL_GAP]
        self.slot_names: list[str] = []
        self.domains: list[list[str]] = []  # Each slot can hold these labels.
        self._tables: Lookup[str, list[int]] = Lookup()

    def add_labels(self, labels: list[str]) -> None:
        for label in labels:
            if label not in self.labels:
                self.labels.append(label)
                self.words.append(GameWord(label))

    def add_slot(self, name: str, domain: list[str]) -> GameSlot:
        self.slot_names.append(name)
        self.domains.append(domain)
        return GameSlot(len(self.domains) - 1)

    def word_in(self, cells: Ints, slot: int) -> GameWord:
        return self.words[cells[slot] // self.orientations]

    def cell_for(self, node: GameNode, slot: int, label: str) -> int:
        if label not in self.domains[slot]:
            raise node.fault(f"{self.slot_names[slot]} cannot hold '{label}'")
        return self.labels.index(label) * self.orientations

    def accepting(self, labels: list[str]) -> list[int]:
        """A flag for each cell. Equal lists are one object, by which a search shares its tests."""
        key = " ".join([str(len(self.labels)), *labels])
        flags = self._tables.get(key)
        if flags is None:
            twists = list(range(self.orientations))
            flags = [1 if label in labels else 0 for label in self.labels for _ in twists]
            self._tables.set(key, flags)
        return flags

    def holding(self, slot: int, labels: list[str]) -> GameTest:
        return SlotTest(slot, self.accepting(labels))
