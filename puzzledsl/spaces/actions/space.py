"""A board of squares, the labels of the pieces that stand on it, and the actions that move them.

square  a slot, or a hole of the board
label   what a square holds, numbered across all sets; the commonest content of a set is EMPTY
kind    labels that set off the same actions
fact    a square with a label that is not EMPTY, as one number
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from puzzledsl.model.checking import tests
from puzzledsl.model.motions import Accepted, Test, applies
from puzzledsl.model.parts import Cells, Condition

EMPTY = 0
WRITTEN = -1  # A change has this in place of the square from which its piece comes.
NO_KIND = -1  # Such a label sets off no action.

Board = list[int]  # Each square has a label.
Change = tuple[int, int, int]  # A square gets the piece from another, or is WRITTEN with a label.


class NoActions(Exception):
    """The puzzle's moves cannot be put as actions, or there would be too many."""


class Action(NamedTuple):
    """It is set off by the *mover*, a piece of one kind on one square."""

    origin: int
    kind: int
    tests: tuple[Test, ...]
    changes: tuple[Change, ...]
    cost: int
    tag: int  # With the mover's label, this tells which of the puzzle's moves it is.


@dataclass(frozen=True, eq=False)
class ActionSet:
    """The rules without a level. Many levels may share one, and what is derived from it."""

    squares: int
    kinds: int
    actions: tuple[Action, ...]

    @cached_property
    def by_mover(self) -> dict[tuple[int, int], list[int]]:
        """The numbers of the actions for each kind and origin."""
        found: dict[tuple[int, int], list[int]] = {}
        for number, action in enumerate(self.actions):
            found.setdefault((action.kind, action.origin), []).append(number)
        return found

    @cached_property
    def costs(self) -> frozenset[int]:
        return frozenset(action.cost for action in self.actions)

    @cached_property
    def accepted(self) -> set[Accepted]:
        """What the different tests accept."""
        return {own for action in self.actions for _, own in action.tests}

    @cached_property
    def written(self) -> frozenset[int]:
        """The labels that some action may add to the board."""
        changes = (change for action in self.actions for change in action.changes)
        return frozenset(label for _, source, label in changes if source == WRITTEN) - {EMPTY}


@dataclass(frozen=True, eq=False)
class ActionSpace:
    rules: ActionSet
    kind_of: Sequence[int]  # Each label has an item.
    # For each label, this has the lowest that neither an action nor the goal tells it from.
    alike: Sequence[int]
    goal: Condition  # It is on squares and labels.
    blank: Board  # This has the labels of the squares that are no slots.
    walls: frozenset[int]  # What stands on these squares never changes, and sets nothing off.
    square_of: Sequence[int]  # Each slot has an item.
    labels_at: Sequence[Sequence[int]]  # For each square, the label of each of its slot's cells.
    move_of: Callable[[int, int], int]  # From a tag and the mover's label to a number of a move.

    @cached_property
    def shift(self) -> int:
        """A fact is its square shifted by so many bits, plus its label."""
        return (len(self.kind_of) - 1).bit_length()

    def board(self, cells: Cells) -> Board:
        board = list(self.blank)
        for square, cell in zip(self.square_of, cells, strict=True):
            board[square] = self.labels_at[square][cell]
        return board

    def pieces(self, board: Board) -> list[tuple[int, int]]:
        """The square and the label of each."""
        standing = ((square, label) for square, label in enumerate(board) if label != EMPTY)
        return [piece for piece in standing if piece[0] not in self.walls]

    def movers(self, kind: int) -> frozenset[int]:
        return self._movers[kind]

    def applicable(self, board: Board, origin: int) -> Iterator[Action]:
        """The actions that the piece on this square can set off."""
        mover = board[origin]
        for number in self.rules.by_mover.get((self.kind_of[mover], origin), ()):
            if applies(self.rules.actions[number].tests, board, mover):
                yield self.rules.actions[number]

    @cached_property
    def goal_tests(self) -> set[tuple[int, frozenset[int]]]:
        return {(test.slot, test.labels) for test in tests(self.goal)}

    @cached_property
    def _movers(self) -> list[frozenset[int]]:
        labels = range(len(self.kind_of))
        kinds = range(self.rules.kinds)
        return [frozenset(n for n in labels if self.kind_of[n] == kind) for kind in kinds]


def after(board: Board, action: Action) -> Board:
    result = list(board)
    for square, source, label in action.changes:
        result[square] = label if source == WRITTEN else board[source]
    return result
