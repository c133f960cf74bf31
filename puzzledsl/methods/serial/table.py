"""The macro table of a serially decomposable puzzle, and what it proves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from puzzledsl.contract import Column, MacroGrid
from puzzledsl.errors import listed
from puzzledsl.model import state_text
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.contract import Rules
from puzzledsl.portable.host import Ints
from puzzledsl.portable.serial_macros import MacroBook, MissingMacro, SerialColumn, expand_word
from puzzledsl.runtime.randomness import python_generator
from puzzledsl.spaces.rules.space import RuleSpace

SHOWN_MOVES = 64  # A grid shows no more of a macro.


@dataclass(frozen=True)
class MacroSet:
    """One column: the macros that bring some slots to the goal and restore the earlier columns."""

    slots: tuple[int, ...]
    values: tuple[Cells, ...]  # These have a macro. The goal is not among them.
    words: tuple[int, ...]
    quiet: tuple[bool, ...]
    full: bool  # Every arrangement of the slots is there.
    complete: bool  # It is proved that no other value can have a macro.


@dataclass(frozen=True)
class SerialTable:
    columns: tuple[MacroSet, ...]
    joins: tuple[tuple[int, ...], ...]
    undo: tuple[int, ...]
    shortest: bool  # No macro could be shorter.
    reversible: bool  # It is proved that no move leads to a dead end.
    only_goal: bool  # The columns' goal values are the only ones that count as solved.

    @cached_property
    def decisive(self) -> bool:
        """Whether the table solves every state that can be solved."""
        gaps = [number for number, column in enumerate(self.columns) if not column.full]
        return all(self.proves(MissingMacro(number, moved=number > 0)) for number in gaps)

    def proves(self, missing: MissingMacro) -> bool:
        """Whether the lack of this macro shows that the state cannot be solved."""
        safe = self.reversible or not missing.moved
        return safe and self.only_goal and self.columns[missing.column].complete

    def check(self, puzzle: Puzzle) -> None:
        first = len(puzzle.moves)
        sound = len(self.undo) == first and all(
            parts and min(parts) >= 0 and max(parts) < word
            for word, parts in enumerate(self.joins, first)
        )
        radices = RuleSpace(puzzle).radices
        for column in self.columns:
            sound = (
                sound
                and len(column.values) == len(column.words) == len(column.quiet)
                and len(column.slots) > 0
                and all(0 <= slot < len(radices) for slot in column.slots)
                and all(0 <= word < first + len(self.joins) for word in column.words)
                and all(
                    0 <= cell < radices[slot]
                    for value in column.values
                    for slot, cell in zip(column.slots, value, strict=True)
                )
            )
        if not sound:
            raise ValueError("the macro table does not fit the puzzle")

    def book(self, puzzle: Puzzle) -> MacroBook:
        columns = [
            SerialColumn(
                slots=list(column.slots),
                goal=[puzzle.home[slot] for slot in column.slots],
                values=[list(value) for value in column.values],
                words=list(column.words),
                quiet=list(column.quiet),
            )
            for column in self.columns
        ]
        return MacroBook(columns, [list(parts) for parts in self.joins], list(self.undo))

    def name(self, puzzle: Puzzle, number: int) -> str:
        names = [puzzle.slot_names[slot] for slot in self.columns[number].slots]
        return "+".join(names if len(names) <= 4 else (names[0], "…", names[-1]))

    def reason(self, puzzle: Puzzle, number: int) -> str:
        """Why a state is unsolvable if this column has no macro for it."""
        slots, names = self.columns[number].slots, puzzle.slot_names
        own = listed([names[slot] for slot in slots])
        goal = _text(puzzle, slots, (puzzle.home[slots[0]],)) if len(slots) == 1 else "the goal"
        earlier = [names[slot] for column in self.columns[:number] for slot in column.slots]
        if not earlier:
            return f"no moves bring {own} to {goal}"
        return (
            f"whatever moves bring {listed(earlier)} to the goal, they never bring {own} to {goal}"
        )

    def grid(self, puzzle: Puzzle) -> MacroGrid:
        book, columns = self.book(puzzle), []

        def spelled(word: int) -> str:
            moves = expand_word(word, self.joins, book.lengths, SHOWN_MOVES)
            rest = " …" if book.lengths[word] > SHOWN_MOVES else ""
            return " ".join(puzzle.moves[move].name for move in moves) + rest

        for number, column in enumerate(book.columns):
            if column.words:
                values = (column.goal, *column.values)
                places = tuple(_text(puzzle, column.slots, value) for value in values)
                lengths = (0, *(book.lengths[word] for word in column.words))
                macros = ("", *map(spelled, column.words))
                columns.append(Column(self.name(puzzle, number), places, lengths, macros))
        order = tuple(self.name(puzzle, number) for number in range(len(self.columns)))
        return MacroGrid(order, tuple(columns))

    def count(self, space: RuleSpace) -> int | None:
        """The number of solvable states, if the table shows it."""
        if not self.decisive or space.puzzle.forbidden:
            return None
        choices = math.prod(len(column.values) + 1 for column in self.columns)
        return choices * space.size(self._other_slots(space))

    def random_states(self, space: RuleSpace, seed: int | None, max_moves: int) -> Iterator[Cells]:
        """Uniform if there is a count, for then all solvable prefixes have as many sequels."""
        rng = python_generator(seed)
        book, others = self.book(space.puzzle), self._other_slots(space)
        values = [space.values(column.slots) for column in self.columns]
        rules = PlayerRules(space.puzzle)

        def solvable(cells: list[int], columns: int) -> bool:
            try:
                book.plan(cells, rules, max_moves, columns)
            except MissingMacro:
                return False
            return True

        while True:
            cells = space.shuffled(others, rng)
            for number, column in enumerate(self.columns):
                while True:
                    for slot, cell in zip(column.slots, rng.choice(values[number]), strict=True):
                        cells[slot] = cell
                    if column.full or solvable(cells, number + 1):
                        break
            yield tuple(cells)

    def _other_slots(self, space: RuleSpace) -> list[int]:
        """The slots on which the goal does not depend."""
        return sorted(set(space.slots).difference(*(column.slots for column in self.columns)))


class PlayerRules(Rules):
    """The puzzle's own player, as far as a macro book needs it."""

    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle = puzzle

    def after(self, cells: Ints, move: int) -> Ints | None:
        after = self._puzzle.player.step(tuple(cells), self._puzzle.moves[move])
        return None if after is None else list(after)

    def is_solved(self, cells: Ints) -> bool:
        return self._puzzle.player.is_solved(tuple(cells), self._puzzle.home)


def _text(puzzle: Puzzle, slots: Sequence[int], value: Sequence[int]) -> str:
    pairs = zip(slots, value, strict=True)
    return " ".join(state_text.cell_text(puzzle, slot, cell) for slot, cell in pairs)
