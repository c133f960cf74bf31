"""The step that tries invariants on a state for which a brief search has found no answer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from puzzledsl import proofs
from puzzledsl.contract import Answer, Query
from puzzledsl.errors import OutOfBudget
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import Ration

if TYPE_CHECKING:
    from puzzledsl.methods.invariants.finding import Invariants

# Deriving a puzzle's invariants gets so many seconds of work, and trying them on a state as many.
INVARIANT_SECONDS = 0.1
# They get only so many where a search has settled the state, and just a reason is wanted.
REASON_SECONDS = 0.005


@dataclass(frozen=True)
class InvariantCheck(Algorithm):
    name = "invariants"
    purpose = "looks for a count or a sum that no moves can bring to its value in the goal"

    def improve(self, job: Job, budget: Budget) -> bool:
        if job.best is None:
            _refute(job, budget, INVARIANT_SECONDS)
        return False

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        """It lists none, but may spare the search."""
        self.improve(job, budget)
        return None

    def refute(self, job: Job) -> None:
        _refute(job, job.budget.untimed(), REASON_SECONDS)


def _refute(job: Job, budget: Budget, seconds: float) -> None:
    from puzzledsl.methods.invariants.wording import reason  # Most solves never come here.

    if invariants := job.setting.kept(_Derived).within(seconds, budget):
        with suppress(OutOfBudget):
            if witnesses := invariants.against(job.cells, Ration.within(budget, INVARIANT_SECONDS)):
                raise proofs.broken_invariant(reason(invariants.facts, witnesses))


class _Derived:
    """A puzzle's invariants serve all its states, and so does the finding that they cost more."""

    def __init__(self, setting: Setting) -> None:
        self._puzzle, self._seconds = setting.puzzle, 0.0
        self._invariants: Invariants | None = None

    def within(self, seconds: float, budget: Budget) -> Invariants | None:
        from puzzledsl.methods.invariants.finding import Invariants

        if seconds > self._seconds:
            with suppress(OutOfBudget):
                self._invariants = Invariants(self._puzzle, Ration.within(budget, seconds))
            if not budget.spent():
                self._seconds = seconds
        return self._invariants
