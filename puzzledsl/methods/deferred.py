"""A step that compiles another program when it is first needed, and runs that."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from puzzledsl.contract import Answer, Query, Recipe
from puzzledsl.errors import OutOfBudget
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Companion, Setting
from puzzledsl.runtime.budget import Budget


@dataclass(frozen=True)
class Deferred(Algorithm):
    """A compile that serves later states too is not counted as the step's time."""

    purpose = "is compiled when it is first needed"

    recipe: Recipe
    seconds: float = math.inf  # For the compile, at most.
    is_for_one_state: bool = False  # If so, the compile gets half of the step's time.

    @property
    def name(self) -> str:
        unused = {"commuting": "linear algebra", "group": "the group", "rules": "the rules"}
        without = " or ".join(unused[structure] for structure in self.recipe.without)
        name = f"the solver '{self.recipe.method}'"
        return f"{name} without {without}" if without else name

    def improve(self, job: Job, budget: Budget) -> bool:
        companion, budget = self._companion(job, budget)
        if companion:
            job.offer(companion.solve(job.cells, budget))
        return companion is not None

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        companion, budget = self._companion(job, budget)
        return companion.search(job.cells, query, budget) if companion else None

    def is_ready(self, setting: Setting, budget: Budget) -> bool:
        companions = setting.companions
        return bool(companions and companions.ready(setting.puzzle, self.recipe, budget))

    def _companion(self, job: Job, budget: Budget) -> tuple[Companion | None, Budget]:
        """The other program, and the budget that is left for it."""
        companions, began, found = job.setting.companions, budget.now(), None
        if companions:
            found = companions.ready(job.puzzle, self.recipe, budget)
        seconds = min(self.seconds, job.compile_seconds)
        if self.is_for_one_state:
            seconds = min(seconds, max(budget.left(), 0.0) / 2)
        if companions and not found and seconds:
            with suppress(OutOfBudget):  # The later steps then stand in.
                found = companions.compiled(job.puzzle, self.recipe, seconds, budget)
        return found, budget if self.is_for_one_state else budget.extended(budget.now() - began)
