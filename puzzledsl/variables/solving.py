"""Solving with a macro table, a table of distances, or both, with search for the rest."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from puzzledsl import proofs, tuning
from puzzledsl.contract import Answer, Query, first_answer
from puzzledsl.errors import OutOfBudget, Unfinished, Unsolvable
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.variables import distances
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.engine import BYTES_PER_MOVE, VariablesEngine
from puzzledsl.variables.macros import stepper
from puzzledsl.variables.portable import AnswerTooLong, MacroBook, MissingMacro, descend
from puzzledsl.variables.search import Search, merge, successors
from puzzledsl.variables.table import DistanceTable


class Run:
    """An engine joined to its puzzle. Threads share it: only `table` changes, and all at once."""

    def __init__(self, engine: VariablesEngine, puzzle: Puzzle) -> None:
        self.puzzle, self.space = puzzle, Arrangements(puzzle)
        self.method, self.macros, self.table = engine.method, engine.macros, engine.table
        self.book: MacroBook | None = engine.macros.book(puzzle) if engine.macros else None
        self.compiled_table = engine.table

    def solve(self, cells: Cells, budget: Budget, literal: bool) -> Answer:
        if not self.space.covers(cells):
            return first_answer(self.search(cells, Query(), budget))
        bound, table = proofs.NO_BOUND, self.compiled_table
        if self.method == "optimal" or (self.method == "auto" and not literal):
            if moves := table and self._descend(table, cells):
                return Answer(moves, proofs.at_distance(len(moves)))
            bound = proofs.none_within(table.radius if table else 0)
            try:
                if self.method == "optimal":
                    return first_answer(self.search(cells, Query(), budget))
                if self.book and not table:
                    glance = distances.for_states(self.space, budget, tuning.BRIEF_STATES)
                    for answer in self.search(cells, Query(max_depth=tuning.BRIEF_DEPTH), glance):
                        return answer
            except Unfinished as stopped:
                bound = max(bound, proofs.proved_by(stopped))
                if not self.book:
                    raise
        found = self._by_macros(cells, budget, literal)
        if found is None:
            return first_answer(self.search(cells, Query(), budget))
        return replace(found, lower_bound=bound)

    def search(self, cells: Cells, query: Query, budget: Budget) -> Iterator[Answer]:
        """Solutions of a state that is not solved."""
        max_depth = math.inf if query.max_depth is None else query.max_depth
        if self.macros and not all(column.full for column in self.macros.columns):
            with suppress(AnswerTooLong):
                self._plan(cells, budget)  # a missing macro may spare the search
        search = Search(self.space, self.table, cells, budget)
        try:
            if (shortest := search.shortest(max_depth)) is None:
                return
            length, self.table = shortest, search.table or self.table
            while length <= min(shortest + query.slack, max_depth, search.longest):
                for moves in search.solutions(length):
                    yield Answer(moves, proofs.at_distance(shortest))
                length += 1
        except OutOfBudget as error:
            raise proofs.unfinished(error, search.lower_bound) from None

    def round_trips(self, cells: Cells, query: Query, budget: Budget) -> Iterator[Answer]:
        """From a solved state: no moves, and then the sequences that solve it again."""
        yield Answer(())
        puzzle = self.puzzle
        longest = min(query.slack, query.slack if query.max_depth is None else query.max_depth)
        trips: list[list[int]] = []
        for move, after in successors(puzzle, cells) if longest else ():
            if puzzle.player.is_solved(after, puzzle.home):
                trips.append([move])
                continue
            with suppress(Unsolvable):
                rests = self.search(after, Query(longest, longest - 1), budget)
                trips += [[move, *r.moves] for r in rests if not merge(puzzle, move, r.moves[0])]
        yield from map(Answer, sorted(trips, key=len))

    def _descend(self, table: DistanceTable, cells: Cells) -> list[int] | None:
        distance = partial(table.distance, self.space)
        return descend(cells, distance, stepper(self.puzzle), len(self.puzzle.moves))

    def _plan(self, cells: Cells, budget: Budget) -> list[tuple[int, int]] | None:
        """The macros for a state; None if they lead nowhere and that proves nothing."""
        if not (self.macros and self.book and self.space.covers(cells)):
            return None
        try:
            return self.book.plan(cells, budget.memory // BYTES_PER_MOVE)
        except MissingMacro as missing:
            if self.macros.proves(missing):
                raise proofs.exhausted(self.macros.reason(self.puzzle, missing.column)) from None
            return None

    def _by_macros(self, cells: Cells, budget: Budget, literal: bool) -> Answer | None:
        puzzle = self.puzzle
        try:
            plan = self._plan(cells, budget)
            if not (plan and self.macros and self.book):
                return None
            macros = self.book.spell(plan, budget.memory // BYTES_PER_MOVE)
        except AnswerTooLong as error:
            raise OutOfBudget(f"{error} in the memory") from None
        if not literal:
            solved = partial(puzzle.player.is_solved, home=puzzle.home)
            return Answer(self.book.tidy(cells, macros, solved))
        names = [self.macros.name(puzzle, column) for column, _ in plan]
        parts = tuple(zip(names, map(len, macros), strict=True))
        return Answer([move for macro in macros for move in macro], parts=parts)
