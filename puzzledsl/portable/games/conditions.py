"""Conditions on a state. Each slot has a cell, and the cell 0 is an empty one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from puzzledsl.portable.host import Ints, key_of


class GameValue:
    """What an expression of a game's file can stand for."""


class GameTest(GameValue):
    """Its defaults are for a condition of which nothing is known but its result."""

    def holds(self, cells: Ints) -> bool:
        raise NotImplementedError

    def negated(self) -> GameTest:
        return ComputedTest(lambda cells: not self.holds(cells))

    def conjuncts(self) -> list[GameTest]:
        return [self]

    def tells_apart(self, one: int, other: int) -> bool:
        """May it matter which of these cells a slot has?"""
        return True

    def text(self, image: list[int]) -> str:
        """It is the same for two permutations of the slots only if they give the same test."""
        return key_of(image)


class ComputedTest(GameTest):
    def __init__(self, function: Callable[[Ints], bool]) -> None:
        self._function = function

    def holds(self, cells: Ints) -> bool:
        return self._function(cells)


@dataclass
class SlotTest(GameTest):
    slot: int
    accepted: list[int]  # It has 1 for each cell that passes, and 0 for the others.

    def holds(self, cells: Ints) -> bool:
        return self.accepted[cells[self.slot]] == 1

    def negated(self) -> GameTest:
        return SlotTest(self.slot, [1 - flag for flag in self.accepted])

    def tells_apart(self, one: int, other: int) -> bool:
        return self.accepted[one] != self.accepted[other]

    def text(self, image: list[int]) -> str:
        return f"{image[self.slot]} in {key_of(self.accepted)}"


@dataclass
class JoinedTest(GameTest):
    needs_all: bool  # Otherwise it needs any one.
    parts: list[GameTest]

    def holds(self, cells: Ints) -> bool:
        for part in self.parts:
            if part.holds(cells) != self.needs_all:
                return not self.needs_all
        return self.needs_all

    def negated(self) -> GameTest:
        return joined_tests(not self.needs_all, [part.negated() for part in self.parts])

    def conjuncts(self) -> list[GameTest]:
        return self.parts if self.needs_all else [self]

    def tells_apart(self, one: int, other: int) -> bool:
        return any(part.tells_apart(one, other) for part in self.parts)

    def text(self, image: list[int]) -> str:
        word = "all" if self.needs_all else "any"
        return word + unordered_text([part.text(image) for part in self.parts])


class AlikeTest(GameTest):
    """Do the slots hold one label, however it is twisted?"""

    def __init__(self, slots: list[int], orientations: int) -> None:
        self._slots, self._orientations = slots, orientations

    def holds(self, cells: Ints) -> bool:
        labels = [cells[slot] // self._orientations for slot in self._slots]
        return min(labels) == max(labels)

    def text(self, image: list[int]) -> str:
        return "alike" + unordered_text([str(image[slot]) for slot in self._slots])


ALWAYS_TRUE: GameTest = JoinedTest(True, [])
NEVER_TRUE: GameTest = JoinedTest(False, [])


def fixed_test(is_true: bool) -> GameTest:
    return ALWAYS_TRUE if is_true else NEVER_TRUE


def joined_tests(needs_all: bool, parts: list[GameTest]) -> GameTest:
    """Constants are folded, so that `is ALWAYS_TRUE` and `is NEVER_TRUE` tell them."""
    kept: list[GameTest] = []
    for part in parts:
        if part is fixed_test(not needs_all):
            return part
        if isinstance(part, JoinedTest) and part.needs_all == needs_all:
            kept.extend(part.parts)
        else:
            kept.append(part)
    if len(kept) == 0:
        return fixed_test(needs_all)
    return kept[0] if len(kept) == 1 else JoinedTest(needs_all, kept)


def unordered_text(texts: list[str]) -> str:
    return "(" + ",".join(sorted(texts)) + ")"
