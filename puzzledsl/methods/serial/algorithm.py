"""Solving by a macro table on variables: one look-up for each."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from puzzledsl import proofs
from puzzledsl.contract import Allowance, Answer, MacroGrid, Query
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.serial.table import PlayerRules, SerialTable
from puzzledsl.portable.contract import Step
from puzzledsl.portable.serial_macros import (
    AnswerTooLong,
    MacroBook,
    MacroPlan,
    MissingMacro,
    SerialMacroStep,
)
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget
from puzzledsl.strategy import Strategy

BYTES_PER_MOVE = 48  # Of an answer, with the copies and the text that are made of it.
MAX_EXPORTED_MOVES = 50_000_000  # An exported solver gives no longer answer.


@dataclass(frozen=True, eq=False)
class SerialMacros(Algorithm):
    name = "macros on variables"
    purpose = "one look-up for each variable"
    has_parts = True

    table: SerialTable
    strategy: Strategy | None = None  # How the macros are made of a few.

    @property
    def is_complete(self) -> bool:
        return self.table.decisive

    def improve(self, job: Job, budget: Budget) -> bool:
        if job.is_literal and job.puzzle.has_costs:
            return False  # The macros count moves, so their steps would not explain a cheap answer.
        try:
            if not (plan := self._plan(job)):
                return False
            book = job.setting.kept(self._book)
            macros = book.spell(plan, budget.memory // BYTES_PER_MOVE)
        except AnswerTooLong as error:
            raise OutOfBudget(f"{error} in the memory") from None
        if job.is_literal:
            moves = [move for macro in macros for move in macro]
            job.offer(Answer(moves, parts=self._parts(job.setting, plan, macros)))
        else:
            job.offer(Answer(book.tidy(list(job.cells), PlayerRules(job.puzzle), macros)))
        return True

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        """It lists none, but a missing macro may spare the search."""
        self.refute(job)
        return None

    def refute(self, job: Job) -> None:
        if not all(column.full for column in self.table.columns):
            with suppress(AnswerTooLong):
                self._plan(job)

    def check(self, setting: Setting) -> None:
        self.table.check(setting.puzzle)
        if self.strategy:
            lengths = [column.lengths for column in self.grid(setting).columns]
            self.strategy.check(setting.puzzle, lengths)

    def grid(self, setting: Setting) -> MacroGrid:
        return replace(self.table.grid(setting.puzzle), strategy=self.strategy)

    def portable(self, setting: Setting, allowance: Allowance) -> Step:
        from puzzledsl.exporting.arrangements import stock_of

        table, book = self.table, setting.kept(self._book)
        reasons = [
            table.reason(setting.puzzle, number)
            if table.proves(MissingMacro(number, moved=False))
            else None
            for number in range(len(table.columns))
        ]
        return SerialMacroStep(
            columns=book.columns,
            joins=book.joins,
            undo=book.undo,
            stock=stock_of(setting.rule_space),
            reasons=reasons,
            is_reversible=table.reversible,
            max_moves=MAX_EXPORTED_MOVES,
        )

    def _book(self, setting: Setting) -> MacroBook:
        return self.table.book(setting.puzzle)

    def _plan(self, job: Job) -> MacroPlan | None:
        """The macros for a state; None if they lead nowhere and that proves nothing."""
        if not job.is_covered:
            return None
        book, room = job.setting.kept(self._book), job.budget.memory // BYTES_PER_MOVE
        try:
            return book.plan(list(job.cells), PlayerRules(job.puzzle), room, len(book.columns))
        except MissingMacro as missing:
            if self.table.proves(missing):
                raise proofs.exhausted(self.table.reason(job.puzzle, missing.column)) from None
            return None

    def _parts(
        self, setting: Setting, plan: MacroPlan, macros: list[list[int]]
    ) -> tuple[tuple[str, int], ...]:
        table, parts = self.table, list[tuple[str, int]]()
        for (column, word), macro in zip(plan, macros, strict=True):
            name = table.name(setting.puzzle, column)
            if self.strategy is None:
                parts.append((name, len(macro)))
                continue
            shown = sum(bool(earlier.words) for earlier in table.columns[:column])
            phrases = self.strategy.phrases(shown, 1 + table.columns[column].words.index(word))
            parts += [(f"{name}: {phrase.label}", phrase.length) for phrase in phrases]
        return tuple(parts)
