"""What an expression can stand for, and the names in sight while it is worked out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from puzzledsl.language.logic import TRUE
from puzzledsl.language.source import Node
from puzzledsl.model.parts import AllOf, AnyOf, Condition, Holds

Label = int | str  # a label that spells a number is that number


@dataclass(frozen=True)
class Slot:
    number: int
    sticker: int = 0


@dataclass(eq=False)
class Group:
    """A set of slots while its file is being read."""

    name: str
    node: Node
    number: int
    first: int
    slots: tuple[str, ...]
    axes: tuple[dict[Label, int], ...] = ()  # for each index, its values' positions
    places: dict[int, int] = field(default_factory=dict)  # with holes: each slot by its place
    orientations: int = 1
    variable: bool = False
    stickers: bool = False
    labels: dict[Label, int] = field(default_factory=dict)
    periods: dict[Label, int] = field(default_factory=dict)
    # The rest is for a set that a picture gives.
    drawn: tuple[Label, ...] = ()  # Each slot starts with this label.
    owners: dict[int, Label] = field(default_factory=dict)  # A slot's marks are for this piece.
    thin_walls: frozenset[tuple[int, int]] = frozenset()  # Each is the sum of two slots' positions.
    has_stacks: bool = False

    def position(self, slot: int) -> tuple[int, int]:
        """The row and the column, from 0, in a set with two indices."""
        return self._positions[slot - self.first]

    @cached_property
    def slot_at(self) -> dict[tuple[int, int], int]:
        return {position: slot for slot, position in enumerate(self._positions, self.first)}

    @cached_property
    def _positions(self) -> list[tuple[int, int]]:
        width = len(self.axes[1])
        return [divmod(place, width) for place in self.places or range(len(self.slots))]


class Squares(tuple[Slot, ...]):
    """A list of places. `s in` such a list asks whether s is one of them, whatever they hold."""


@dataclass(frozen=True)
class Cases:
    """A value that depends on the state: each possibility, and when it is the one."""

    when: Mapping[Label, Condition]


@dataclass(frozen=True)
class Formula:
    """A `let`, worked out where it is used."""

    parameters: Node
    body: Node
    names: Mapping[str, Value | Formula]


Value = Label | float | Slot | Group | Cases | Condition | tuple["Value", ...]


@dataclass(frozen=True)
class Scope:
    names: Mapping[str, Value | Formula] = field(default_factory=dict)
    given: Condition = TRUE  # what the enclosing branches say of the state

    def binding(self, name: str, value: Value | Formula) -> Scope:
        return Scope({**self.names, str(name): value}, self.given)


_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def as_label(text: str) -> Label:
    return int(text) if _NUMBER.fullmatch(text) else str(text)


def describe(value: Value) -> str:
    match value:
        case int() | float():
            return f"the number {value}"
        case str():
            return f"the label '{value}'"
        case Slot() | Cases():
            return "something that depends on the state"
        case Group():
            return f"the set '{value.name}'"
        case Holds() | AllOf() | AnyOf():
            return "a condition"
    return "a list"
