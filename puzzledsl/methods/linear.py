"""The algorithm for a puzzle whose moves commute. Its equations are made anew on loading."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from puzzledsl import proofs, tuning
from puzzledsl.contract import Allowance, Answer, Query
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.exhaustive.steps import search_briefly
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget

if TYPE_CHECKING:
    from puzzledsl.portable.contract import Step
    from puzzledsl.spaces.linear.system import System

# A solve that names no time tries the variants of a solution for so long, if it cannot try all.
DECODING_SECONDS = 0.1
# An answer of so few moves is checked by a brief search, which may prove it shortest.
GLANCED_MOVES = 5


@dataclass(frozen=True)
class LinearAlgebra(Algorithm):
    name = "linear algebra"
    purpose = "solves equations for how often to play each move, and tries their other solutions"
    has_parts = True
    is_complete = True

    def improve(self, job: Job, budget: Budget) -> bool:
        if budget.left() == math.inf and system_of(job.puzzle).walk_seconds > tuning.WALK_SECONDS:
            budget = budget.share(1, DECODING_SECONDS)
        self._decode(job, budget)
        return True

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        puzzle, system = job.puzzle, system_of(job.puzzle)
        system.exponents(job.cells)  # It knows best why there is no solution.
        if not query.is_for_one_shortest or system.walk_seconds > tuning.PROVING_SECONDS:
            return None
        if puzzle.player.is_solved(job.cells, puzzle.home):
            return iter([Answer(())])
        self._decode(job, budget)
        if not job.is_proved:
            stop = OutOfBudget("the time ran out while trying the variants of a solution")
            raise proofs.unfinished(stop, job.bound, has_costs=puzzle.has_costs)
        return iter(filter(None, [job.result()]))

    def check(self, setting: Setting) -> None:
        from puzzledsl.spaces.linear.translations import NotLinear

        try:
            system_of(setting.puzzle)
        except NotLinear as error:
            raise ValueError(f"its puzzle is not linear: {error}") from None

    def portable(self, setting: Setting, allowance: Allowance) -> Step:
        from puzzledsl.exporting.linear import linear_step

        return linear_step(system_of(setting.puzzle), allowance)

    def _decode(self, job: Job, budget: Budget) -> None:
        system = system_of(job.puzzle)
        exponents, is_least = system.cheapest(system.exponents(job.cells), budget)
        moves = system.translations.spell(exponents)
        job.offer(Answer(moves, parts=((self.name, len(moves)),) if job.is_literal else ()))
        if is_least:
            job.prove(proofs.none_within(proofs.cost_of(job.puzzle, moves) - 1))
        elif len(moves) <= GLANCED_MOVES:
            search_briefly(job, tuning.NEAR_STATES_ALONE, budget.untimed())


def system_of(puzzle: Puzzle, budget: Budget | None = None) -> System:
    """The puzzle's equations, made once. Raises NotLinear."""
    from puzzledsl.spaces.linear.system import System  # Other solvers start sooner without these.
    from puzzledsl.spaces.linear.translations import Translations

    systems = kept_with(puzzle, _no_system)
    if not systems:
        systems.append(System(Translations(puzzle), budget or Budget()))
    return systems[0]


def _no_system(puzzle: Definition) -> list[System]:
    return []
