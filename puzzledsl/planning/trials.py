"""Rival methods meet on a few random states, on one thread so that no race decides it."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from puzzledsl.methods.on_group import GroupAlgorithm, GroupView
from puzzledsl.methods.task import UNBEATEN, Task
from puzzledsl.model.parts import Cells
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.budget import Budget

Tried = TypeVar("Tried", bound=Algorithm)
Rival = TypeVar("Rival", bound=GroupAlgorithm)

# Rivals solve the first so many states, and up to the second while they cannot be told apart.
TRIAL_STATES, MOST_TRIAL_STATES = 3, 12
# They can be told apart when their means differ by so many standard errors.
TRIAL_ERRORS = 2.5
# A state gets this share of a solve's usual time, and at most so many seconds.
TRIAL_SHARE, TRIAL_SECONDS = 0.2, 0.2
# An algorithm that needs long trials gets the first seconds for a state, and then the second.
LED_TRIAL_SECONDS = 0.5, 2.0
# Where a beam competes, so many states are solved, with the same two tries.
BEAM_TRIAL_STATES = 4
BEAM_TRIAL_SECONDS = 0.2, 1.0
# For an export, a state that was not solved in its time gets so many times as much.
EXPORT_PATIENCE = 4


class Result(NamedTuple):
    method: Algorithm  # It is held, so that no other takes its identity.
    mean: float  # Of the answers' costs; infinite if a state was not solved.
    seconds: float  # The most that a state was given.
    median: float = math.inf


class Trials:
    def __init__(
        self,
        setting: Setting,
        states: Callable[[int], Iterator[Cells]],
        usual_seconds: float,
        budget: Budget,
    ) -> None:
        """`states` gives solvable ones for a seed, without end."""
        self._states, self._usual_seconds, self._budget = states, usual_seconds, budget
        self._results: dict[int, Result] = {}
        self.setting = setting  # A method replaces it when it has made tables that it needs.
        self.is_for_export = False  # If so, the usual time is short already, and a trial gets all.
        self.has_scores = False  # Once a beam's scores compete, every trial is as long as theirs.

    def of(self, method: Algorithm) -> Result:
        if id(method) not in self._results:
            self._results[id(method)] = self._run(method)
        return self._results[id(method)]

    def like(self, tried: Algorithm, method: Tried) -> Tried:
        """The method, which is taken to do as the other did."""
        self._results[id(method)] = self.of(tried)._replace(method=method)
        return method

    def best(self, rivals: Sequence[Rival]) -> Rival:
        """They solve the same states, until only one is left that may be the shortest."""
        lengths = {number: list[float]() for number in range(len(rivals))}
        budget, space = replace(self._budget.untimed(), threads=1), self.setting.group.space
        tries = sorted({min(each, 2 * self._usual_seconds) for each in LED_TRIAL_SECONDS})
        tries = tries[:1] if self._budget.cap else tries
        if self.is_for_export:
            tries = [self._usual_seconds, 2 * self._usual_seconds]
        for position in space.samples(MOST_TRIAL_STATES, budget.seed + 1):
            if len(lengths) == 1 or self._budget.spent():
                break
            self._budget.report("trying rival plans on random states")
            task = Task(space, position, budget)
            for number, row in lengths.items():
                # A usual solve has more time than a first try, so one miss should not decide.
                shares = (budget.share(1, seconds) for seconds in tries)
                attempts = (rivals[number].attempt(task, share, UNBEATEN) for share in shares)
                found = next(filter(None, attempts), None)
                row.append(len(found.word) if found else math.nan)
            lengths = contenders(lengths)
        return rivals[next(iter(lengths))]

    def beats(self, method: Algorithm, rival: Algorithm) -> bool:
        """Where the method needs a usual solve's whole time, which the rival then gets too."""
        results = [self._run(each, self._usual_seconds) for each in (method, rival)]
        self._results[id(method)] = results[0]
        return results[0].median < results[1].median

    def _run(self, method: Algorithm, seconds: float = 0.0) -> Result:
        self._budget.report("trying the solver on random states")
        budget, costs = replace(self._budget.untimed(), threads=1), list[float]()
        tries = self._tries(method, seconds)
        count = BEAM_TRIAL_STATES if self.has_scores else TRIAL_STATES
        for cells in islice(self._states(budget.seed), count):
            with closing(self._job(cells, budget)) as job:
                while not (job.is_proved or method.improve(job, budget.share(1, tries[0]))):
                    if len(tries) == 1:
                        return Result(method, math.inf, tries[0])
                    del tries[0]
                costs.append(job.cost)
        return Result(method, statistics.fmean(costs), tries[0], statistics.median(costs))

    def _tries(self, method: Algorithm, seconds: float) -> list[float]:
        """The seconds for a state, and for each further try after a failure."""
        left, is_capped = 0 if self._budget.spent() else self._budget.left(), self._budget.cap
        if seconds:
            return [min(seconds, left / 10)] if is_capped else [seconds, 2 * seconds]
        if self.is_for_export:
            return [self._usual_seconds, EXPORT_PATIENCE * self._usual_seconds]
        if method.needs_long_trials and not is_capped:
            return list(LED_TRIAL_SECONDS)
        if not self.has_scores:
            return [min(TRIAL_SECONDS, left / 10, self._usual_seconds * TRIAL_SHARE)]
        tries = [min(each, left / 50) if is_capped else each for each in BEAM_TRIAL_SECONDS]
        return tries[:1] if method.is_complete else tries

    def _job(self, cells: Cells, budget: Budget) -> Job:
        """It knows the bound that a solve would, since an answer that meets it ends the search."""
        job, group = Job(self.setting, cells, budget), self.setting.group_tables
        job.seconds = 0.0  # A trial gets no grace.
        if job.puzzle.player.is_solved(cells, job.puzzle.home):
            job.cost = 0
        elif group and group.estimate:
            view = job.kept(GroupView)
            view.prove(min(group.estimate.bound(task.position.colours) for task in view.tasks))
        return job


def contenders(lengths: dict[int, list[float]]) -> dict[int, list[float]]:
    """The rivals that are not clearly longer than another, the shortest first.

    A state that was not solved is NaN, and counts as twice the longest answer.
    """
    rows = np.array(list(lengths.values()))
    rows = np.nan_to_num(rows, nan=2 * np.nanmax(rows, initial=1))
    order, count = np.argsort(rows.mean(axis=1), kind="stable"), rows.shape[1]
    if count >= TRIAL_STATES:
        excess = rows[order] - rows[order[0]]
        errors = np.maximum(excess.std(axis=1, ddof=1), 1) / math.sqrt(count)
        order = order[excess.mean(axis=1) <= TRIAL_ERRORS * errors]
    numbers = list(lengths)
    return {numbers[row]: lengths[numbers[row]] for row in order}
