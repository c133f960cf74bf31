"""Filling the columns that contraction left open, by composing macros and sifting the result.

A word that restores the first k columns is a loop of column k: it maps that column's values to
each other, and paths of loops are its macros. Sifting plays a word from the goal, offers it as a
loop to the first column that it disturbs, appends that column's macro, and goes on. This is
the method of Sims (1970), keeping the shorter of two words as Minkwitz (1998) does.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from operator import itemgetter

from puzzledsl.methods.serial.contraction import SILENT, ColumnDraft, Edge, Graph, Words, words_to
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.serial_macros import expand_word
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import PYTHON_PACE
from puzzledsl.spaces.rules.rules import size_of

SIFTING_MOVES = 500_000  # No more moves than this are played in all.
RANDOM_WORDS = 60  # Each round also sifts so many, for what products of macros cannot reach.


class _Tired(Exception):
    """The allowance of moves or of time is used up."""


class Sifter:
    def __init__(
        self, puzzle: Puzzle, columns: list[ColumnDraft], words: Words, budget: Budget
    ) -> None:
        self._puzzle, self._columns, self._words, self._budget = puzzle, columns, words, budget
        # For each column, these are the words that are known to lead from one value to another.
        self._loops: dict[int, dict[tuple[int, int], int]] = {}
        # A move is played by generated code, which runs many tests in one step's time.
        self._steps = [sum(size_of(rule.when) for rule in m.rules) / 20 for m in puzzle.moves]
        self._played = 0

    def fill(self) -> bool:
        """Sift until nothing changes. True if all moves and all pairs in a column then sift.

        Where the moves are bijections that commute, that proves the table complete: column by
        column from the last, the sums of macros are a subgroup, and it contains the moves.
        """
        rng = random.Random(self._budget.seed)
        try:
            while True:
                self._budget.report("composing macros", self._played / SIFTING_MOVES)
                before = [dict(column.macros) for column in self._columns]
                closed = [self._sift(word) for word in self._products()]
                for _ in range(RANDOM_WORDS):
                    length = rng.randint(2, 4 * len(self._columns) + 2)
                    self._sift(rng.choices(range(len(self._puzzle.moves)), k=length))
                if before == [column.macros for column in self._columns]:
                    return all(closed)
        except _Tired:
            return False

    def _products(self) -> Iterator[list[int]]:
        yield from ([move] for move in range(len(self._puzzle.moves)))
        for column in self._columns:
            macros = [word for word, _ in column.macros.values()]
            yield from map(self._spell, macros)
            for one, other in combinations_with_replacement(macros, 2):
                yield self._spell(one) + self._spell(other)

    def _sift(self, moves: list[int]) -> bool:
        """Return whether the macros bring the state after these moves back to the goal."""
        cells = self._play(self._puzzle.home, moves)
        for number, column in enumerate(self._columns):
            value = tuple(cells[slot] for slot in column.slots)
            if value == column.goal:
                continue
            known = column.macros.get(value)
            if not column.exact and (known is None or len(moves) < self._words.lengths[known[0]]):
                self._add_loop(number, moves)
            if value not in column.macros:
                return False
            macro = self._spell(column.macros[value][0])
            cells, moves = self._play(cells, macro), moves + macro
        return True

    def _add_loop(self, number: int, moves: list[int]) -> None:
        """Note where the moves take each value of the column, and shorten its macros by that."""
        column, words = self._columns[number], self._words
        index = {value: n for n, value in enumerate(column.values)}
        goal = index[column.goal]
        if number not in self._loops:
            self._loops[number] = {(index[v], goal): w for v, (w, _) in column.macros.items()}
        loops, improved = self._loops[number], False
        prefix = itemgetter(*(s for earlier in self._columns[: number + 1] for s in earlier.slots))
        for start, value in enumerate(column.values):
            placed = dict(zip(column.slots, value, strict=True))
            cells = tuple(placed.get(slot, cell) for slot, cell in enumerate(self._puzzle.home))
            kept = []
            for move in moves:  # A move that changes the prefix is legal whatever the rest holds.
                before, cells = cells, self._play(cells, (move,))
                if prefix(before) != prefix(cells):
                    kept.append(move)
            pair = start, index[tuple(cells[slot] for slot in column.slots)]
            if start != pair[1] and (pair not in loops or len(kept) < words.lengths[loops[pair]]):
                loops[pair], improved = words.join(kept), True
        if not improved:
            return
        self._played += len(loops)
        graph: Graph = [[] for _ in index]
        for (start, end), word in loops.items():
            graph[start].append(Edge(end, SILENT, word))
        for node, (word, _) in words_to(graph, goal, words, self._budget.untimed()).items():
            known = column.macros.get(column.values[node])
            if known is None or words.lengths[word] < words.lengths[known[0]]:
                column.macros[column.values[node]] = word, False

    def _spell(self, word: int) -> list[int]:
        if self._played + self._words.lengths[word] > SIFTING_MOVES:
            raise _Tired
        lengths = self._words.lengths
        return expand_word(word, self._words.joins, lengths, lengths[word])

    def _play(self, cells: Cells, moves: Sequence[int]) -> Cells:
        step, known = self._puzzle.player.step, self._puzzle.moves
        for move in moves:
            self._played += 1
            self._budget.spend(self._steps[move], PYTHON_PACE)
            if self._played > SIFTING_MOVES or self._budget.spent():
                raise _Tired
            cells = step(cells, known[move]) or cells
        return cells
