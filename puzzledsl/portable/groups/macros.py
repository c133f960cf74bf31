"""Solving by a macro table, with one look-up in each column."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.chain import ChainLevel, patiently_matching_rows
from puzzledsl.portable.groups.perms import effect_of, followed_by, undoing, unmoved
from puzzledsl.portable.groups.shapes import ShapeExits
from puzzledsl.portable.host import Ints, as_ints
from puzzledsl.portable.words import Letters, Placed, WordFinder, WordSearch


@dataclass
class MacroWords:
    """A column. What its macros do is worked out at start-up."""

    home: int
    words: list[list[int]]  # The shortest come first.
    choices: int  # This and the zones are for like pieces; see ChainLevel.
    zones: list[int]
    target: list[int] | None  # The column leaves the pieces so arranged, if not as in the goal.


@dataclass
class MacroFinder(WordFinder):
    goal: list[int]
    exits: ShapeExits
    cancelling: Cancelling
    columns: list[MacroWords]

    def prepared(self, letters: Letters) -> WordSearch:
        return MacroSearch(self, letters)


class MacroSearch(WordSearch):
    def __init__(self, table: MacroFinder, letters: Letters) -> None:
        self._table, self._letters = table, letters
        self._goal = as_ints(table.goal)
        self._levels: list[ChainLevel] = []
        self._least = 0  # After an intermediate target, colours that look solved are not.
        degree = len(self._goal)
        before: Ints = unmoved(degree)
        for column in table.columns:
            after = unmoved(degree) if column.target is None else column.target
            effects = [followed_by(before, effect_of(letters, w, degree)) for w in column.words]
            rows = [followed_by(after, undoing(effect)) for effect in effects]
            self._levels.append(ChainLevel(column.home, rows, column.choices, column.zones))
            before = after
            if column.target is not None:
                self._least = len(table.columns)

    def find(self, placed: Placed, deadline: float, to_beat: float) -> list[int] | None:
        table = self._table
        word = table.exits.way_home(placed.shape)
        way_out = undoing(effect_of(self._letters, word, len(self._goal)))
        colours = followed_by(way_out, placed.colours)
        rows = patiently_matching_rows(self._levels, self._goal, colours, self._least)
        if rows is None:
            return None
        for column, row in enumerate(rows):
            word.extend(table.columns[column].words[row])
        word = table.cancelling.reduced(word)
        return word if table.cancelling.moves_in(word) < to_beat else None
