"""Runs a program's steps for one state. It knows their roles, and nothing of their algorithms."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice

from puzzledsl.contract import Answer, Query
from puzzledsl.errors import Inconsistent, OutOfBudget, Unsolvable
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Companions, Setting
from puzzledsl.program.steps import Program, ProgramStep
from puzzledsl.runtime.budget import Budget

# Polishing for less than so many seconds would only set up its search.
LEAST_POLISH = 0.001


class Runner:
    """A program joined to its puzzle. Many threads may share it."""

    def __init__(self, program: Program, puzzle: Puzzle, companions: Companions | None) -> None:
        self.program, self.puzzle = program, puzzle
        self.setting = Setting(puzzle, program.group, program.rules, companions)
        self._steps = [(step, program.algorithm_of(step)) for step in program.steps]

    def solve(self, cells: Cells, budget: Budget, compile_seconds: float = math.inf) -> Answer:
        """The best answer found in the budget, or in the program's usual time if that has none."""
        if self._is_solved(cells):
            return Answer(())
        job = Job(self.setting, cells, self._usual(budget), compile_seconds=compile_seconds)
        if (answer := self._run(job, budget)) is None:
            raise Inconsistent("a program ended with neither an answer nor a proof")
        return answer

    def explain(self, cells: Cells, budget: Budget) -> Answer:
        """An answer that goes through the stages or macros as they stand, if there are any."""
        if self._is_solved(cells):
            return Answer(())
        job = Job(self.setting, cells, self._usual(budget), is_literal=True)
        return self._run(job, budget) or self.solve(cells, budget)

    def search(self, cells: Cells, query: Query, budget: Budget) -> Iterator[Answer]:
        """Solutions in order of cost, by the first step that can be sure to find them all."""
        with closing(Job(self.setting, cells, budget)) as job:
            return self.solutions(job, query, budget)

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer]:
        """The same for a job that the caller keeps, with whatever a warm-up has found."""
        warms_up = query.is_for_one_shortest and not self._is_solved(job.cells)
        for step, algorithm in self._steps:
            job.step = step.algorithm
            if step.role == "warm up" and warms_up:
                with self._with_reason(job):
                    algorithm.improve(job, budget.share(step.share, step.seconds))
                if job.is_proved and (answer := job.result()):
                    return iter([answer])
            elif step.role == "prove" and (answers := algorithm.solutions(job, query, budget)):
                return (_signed(each, algorithm) for each in islice(answers, query.limit))
        raise Inconsistent("a program has no step that lists solutions")

    def is_ready(self, budget: Budget) -> bool:
        """Can a plain solve do its best without compiling anything?"""
        improvers = self.program.with_role("improve")
        return all(algorithm.is_ready(self.setting, budget) for algorithm in improvers)

    def _run(self, job: Job, given: Budget) -> Answer | None:
        """Run the steps of a plain solve.

        Those that look for a first answer have the budget that was `given`, which may have no end.
        Those that improve it share the same, or if it has no end, the program's usual seconds.
        """
        has_found, usual = True, job.budget
        with closing(job), self._with_reason(job):
            for step, algorithm in self._steps:
                if not _is_due(step, algorithm, job, has_found):
                    continue
                job.step = step.algorithm
                if step.role in ("look", "first"):
                    algorithm.improve(job, given.share(step.share, step.seconds))
                elif step.role == "last resort":
                    _run_patiently(step, algorithm, job, given)
                    usual = self._usual(given)  # The wait for a first answer is not counted.
                elif step.role != "polish" or usual.left() > LEAST_POLISH:
                    has_found = algorithm.improve(job, _share(step, job, usual))
        return job.result()

    @contextmanager
    def _with_reason(self, job: Job) -> Iterator[None]:
        """A table or a search shows that there is no way. Another algorithm may know why."""
        try:
            yield
        except Unsolvable:
            for algorithm in self.program.algorithms:
                algorithm.refute(job)
            raise

    def _is_solved(self, cells: Cells) -> bool:
        return self.puzzle.player.is_solved(cells, self.puzzle.home)

    def _usual(self, budget: Budget) -> Budget:
        """The budget, with the program's usual seconds if it has no end."""
        return budget if budget.left() < math.inf else budget.share(1, self.program.seconds)


def _is_due(step: ProgramStep, algorithm: Algorithm, job: Job, has_found: bool) -> bool:
    """See `ProgramStep`. `has_found` is of the last step that was given a share of the time."""
    is_of_use = algorithm.has_parts if job.is_literal else not job.is_proved
    if step.role in ("warm up", "prove") or not is_of_use:
        return False
    if step.role == "last resort":
        return job.best is None
    if step.role == "polish":
        return job.best is not None
    return not (step.role == "standby" and has_found)


def _share(step: ProgramStep, job: Job, budget: Budget) -> Budget:
    share, least = budget.share(step.share, step.seconds), min(step.grace, job.seconds)
    return share if share.left() >= least or not least else budget.untimed().share(1, least)


def _run_patiently(step: ProgramStep, algorithm: Algorithm, job: Job, budget: Budget) -> None:
    """An algorithm may use all the time that it gets, so the grace is handed out by degrees."""
    if not step.grace or budget.left() == math.inf:
        algorithm.improve(job, budget.share(step.share, step.seconds))
        return
    for quarterings in range(5, -1, -1):
        share = budget.extended(max(-budget.left(), 0.0) + step.grace / 4**quarterings)
        try:
            algorithm.improve(job, share)
            return
        except OutOfBudget:
            if not (quarterings and share.spent()):
                raise


def _signed(answer: Answer, algorithm: Algorithm) -> Answer:
    found_by, proved_by = answer.found_by or algorithm.name, answer.proved_by or algorithm.name
    return replace(answer, found_by=found_by, proved_by=proved_by)
