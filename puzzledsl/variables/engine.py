"""The compiled solver: tables of distances, macros and projections, with search for the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from puzzledsl.contract import Answer, MacroGrid, Query, Summary
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import Budget
from puzzledsl.strategy import Strategy
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.macros import SerialTable
from puzzledsl.variables.projections import Projections, check_projections
from puzzledsl.variables.table import DistanceTable

if TYPE_CHECKING:
    from puzzledsl.variables.solving import Run

BYTES_PER_MOVE = 48  # of an answer, with the copies and the text that are made of it


@dataclass(frozen=True, eq=False)
class VariablesEngine:
    summary: Summary
    method: str  # as it was asked for: auto, beam, macro or optimal
    macros: SerialTable | None
    table: DistanceTable | None
    projections: Projections | None = None  # for the beam, and for lower bounds
    seconds: float = 0.0  # for improving an answer, when the caller names no time
    strategy: Strategy | None = None  # how the macros are made of a few

    def check(self, puzzle: Puzzle) -> None:
        if self.macros:
            self.macros.check(puzzle)
        if self.strategy:
            columns = self.macros.grid(puzzle).columns if self.macros else ()
            self.strategy.check(puzzle, [column.lengths for column in columns])
        if self.table is not None:
            self.table.check(Arrangements(puzzle))
        if self.projections is not None:
            check_projections(self.projections, Arrangements(puzzle).radices)

    def solve(
        self,
        puzzle: Puzzle,
        cells: Cells,
        budget: Budget,
        literal: bool,
        known: Sequence[int] | None = None,
    ) -> Answer:
        if puzzle.player.is_solved(cells, puzzle.home):
            return Answer(())
        answer = self._run(puzzle).solve(cells, budget, literal, known)
        if literal and not answer.parts:
            return replace(answer, parts=(("shortest way", len(answer.moves)),))
        return answer

    def search(
        self, puzzle: Puzzle, cells: Cells, query: Query, budget: Budget
    ) -> Iterator[Answer]:
        if puzzle.player.is_solved(cells, puzzle.home):
            return islice(self._run(puzzle).round_trips(cells, query, budget), query.limit)
        return islice(self._run(puzzle).search(cells, query, budget), query.limit)

    def grid(self, puzzle: Puzzle) -> MacroGrid | None:
        return replace(self.macros.grid(puzzle), strategy=self.strategy) if self.macros else None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The run-time cache holds generated functions, which cannot travel to a worker.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def _runs(self) -> list[Run]:
        return []

    def _run(self, puzzle: Puzzle) -> Run:
        from puzzledsl.variables.solving import Run  # other solvers start sooner without it

        for run in self._runs[:]:
            if run.puzzle is puzzle:
                return run
        run = Run(self, puzzle)
        self._runs[:] = [run]
        return run
