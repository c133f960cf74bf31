"""A tiny portable solver: a number is counted down to 0, by ones or by threes."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import Reader, Rules, Scrambler, Search, Start, Step, Unsolvable
from puzzledsl.portable.host import words_of

FARTHEST = 100


@dataclass
class CountingMoves:
    names: list[str]
    sizes: bytearray


class Counting(Rules):
    def __init__(self, moves):
        self._moves = moves

    def after(self, cells, move):
        left = cells[0] - self._moves.sizes[move]
        return None if left < 0 else [left]

    def is_solved(self, cells):
        return cells[0] == 0

    def name_of(self, move):
        return self._moves.names[move]

    def cost_of(self, move):
        return 1

    def text_of(self, cells):
        return str(cells[0])

    def played(self, cells, text):
        for word in words_of(text):
            cells = self.after(cells, self._moves.names.index(word))
        return cells


@dataclass
class CountingReader(Reader):
    moves: CountingMoves

    def read(self, text):
        if text is None:
            return Start(Counting(self.moves), [0])
        if not text.isdecimal():
            raise ValueError(f"'{text}' is no number")
        return Start(Counting(self.moves), [int(text)])


@dataclass
class Dividing(Step):
    moves: CountingMoves
    move: int

    def prepared(self):
        return Division(self.moves.sizes[self.move], self.move)


class Division(Search):
    def __init__(self, size, move):
        self._size, self._move = size, move

    def solve(self, start, deadline, to_beat):
        if start.cells[0] > FARTHEST:
            raise Unsolvable("it is too far")
        return [self._move for _ in range(start.cells[0] // self._size)]


@dataclass
class Dice(Scrambler):
    sides: int

    def moves(self, rules, solver, wish):
        return [str(wish.chance.below(self.sides)) for _ in range(wish.at_least)]
