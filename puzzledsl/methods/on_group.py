"""A job as the group sees it: positions of coloured points, and words for answers.

A state has several positions if the goal counts in several rotations or holds, or leaves open
which pieces it means. It is solvable if any of them is.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from puzzledsl import proofs, tuning
from puzzledsl.contract import Allowance, Answer
from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.task import UNBEATEN, Found, Part, Task
from puzzledsl.portable.contract import Step
from puzzledsl.portable.words import WordFinder
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups import reasons
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.rules.playing import until_solved

# No more positions of one state are looked at. Beyond them, nothing is proved.
MOST_POSITIONS = 5000
# A solve compares the first answers of so many solvable positions, and improves on the best.
POSITIONS_COMPARED = 48


class GroupView:
    """The positions of a job's state, and the shortest word that has been found for any."""

    def __init__(self, job: Job, wanted: int | None = None) -> None:
        """It takes so many solvable positions."""
        self._job, self._space, self._locator = job, job.setting.group.space, job.setting.locator
        self.tasks, has_all = self._tasks(wanted or POSITIONS_COMPARED)
        self._is_exact = has_all and self._locator.is_exact
        # Is a bound on the lengths of these positions a bound on the puzzle's solutions?
        self.proves_lengths = self._is_exact and job.setting.group_sees_all
        self.bound = proofs.NOT_SOLVED  # On the length of their words.
        self.best: tuple[Task, Found] | None = None
        self.chosen: Task | None = None  # The position on which the time is spent.
        self.is_hopeless = False  # No position is solvable, whether or not the state is.

    @property
    def length(self) -> int:
        return len(self.best[1].word) if self.best else UNBEATEN

    def keep(self, task: Task, found: Found) -> Answer | None:
        """The word as the puzzle's moves, if it is the best so far."""
        job = self._job
        if len(found.word) >= self.length and not job.is_literal:
            return None
        self.best, moves = (task, found), self._space.moves(task.position, found.word)
        may_pass_a_goal = not (self.proves_lengths or job.is_literal)
        return Answer(until_solved(job.puzzle, job.cells, moves) if may_pass_a_goal else moves)

    def prove(self, bound: proofs.Bound) -> None:
        self.bound = max(self.bound, bound)
        if self.proves_lengths:
            self._job.prove(bound)

    def refute(self) -> None:
        """No position is solvable. Raise Unsolvable, if that proves that the state is not."""
        self.is_hopeless = True
        space, locator, job = self._space, self._locator, self._job
        if not self._is_exact or job.puzzle.goal_condition is not None:
            return
        if locator.shape(job.cells) is None:
            if space.is_closed:
                raise proofs.exhausted("no moves lead from this shape to the goal's")
            return
        if reason := reasons.misplaced(locator, job.cells):
            raise proofs.broken_invariant(reason)
        tasks = (Task(space, position, job.budget) for position in locator.positions(job.cells))
        causes = [reasons.broken_invariant(space, locator, task.at_home.colours) for task in tasks]
        if not space.has_all_loops:
            raise OutOfBudget(
                "the state is almost surely unsolvable, but the shapes are too many for a proof"
            )
        if not all(causes):
            space.chain.prove(job.budget.extended(tuning.PATIENCE))
        raise proofs.broken_invariant(causes[0]) if causes and causes[0] else proofs.exhausted()

    def _tasks(self, wanted: int) -> tuple[list[Task], bool]:
        """The state's positions, and whether that is all of them."""
        job = self._job
        patient, nearby = job.budget.extended(tuning.PATIENCE), job.setting.group.nearby
        tasks = (
            Task(self._space, position, patient, job.is_literal, nearby, seconds=job.seconds)
            for position in self._locator.positions(job.cells)
        )
        first = list(islice(tasks, 2))
        if len(first) < 2:  # A table can answer for a single one without finding its element.
            return first, True
        solvable = [task for task in first if task.element is not None]
        for number, task in enumerate(tasks):
            if len(solvable) >= wanted or number == MOST_POSITIONS:
                return solvable, False
            if task.element is not None:
                solvable.append(task)
        return solvable, True


class GroupAlgorithm(Algorithm):
    """One that finds a word for a position."""

    has_parts = True

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        """The best solution found in the time; None, or a longer one, if none beats `to_beat`."""
        raise NotImplementedError

    def check_tables(self, space: GroupSpace) -> None:
        """Raise ValueError if tables that were read from a file do not fit the space."""
        raise NotImplementedError

    def word_finder(self, setting: Setting, allowance: Allowance) -> WordFinder | None:
        """Its part of an exported solver; None if it has no such form."""
        return None

    def portable(self, setting: Setting, allowance: Allowance) -> Step | None:
        from puzzledsl.methods import group_export  # A solve starts sooner without it.

        if group_export.group_obstacle(setting):
            return None
        finder = self.word_finder(setting, allowance)
        return (
            None if finder is None else group_export.group_step(setting, finder, self.is_complete)
        )

    def part_name(self, setting: Setting, part: Part) -> str:
        return str(part[0])

    def achievements(self, setting: Setting) -> Mapping[str, str]:
        """By a part's name, what it achieves, unless that is to bring some pieces home."""
        return {}

    def check(self, setting: Setting) -> None:
        arrays.require(setting.group_tables, "an algorithm lacks its group")
        self.check_tables(setting.group.space)

    def improve(self, job: Job, budget: Budget) -> bool:
        if job.is_literal and not job.setting.group_sees_all:
            return False  # Its parts would be those of an answer to another question.
        view = job.kept(GroupView)
        if view.chosen is None and not view.is_hopeless:
            self._choose(job, view, budget.share(0))
        if view.chosen is None:
            return False
        is_shortest = view.length <= view.bound and not job.is_literal
        if is_shortest or (self.is_complete and budget.spent()):
            return True
        vars(view.chosen)["bound"] = view.bound  # A copy would have to find its element again.
        found = self.attempt(view.chosen, budget, UNBEATEN if job.is_literal else view.length)
        if found:
            self._offer(job, view.chosen, found)
        return found is not None

    def _choose(self, job: Job, view: GroupView, hurry: Budget) -> None:
        """Choose the position with the shortest first answer, or else any that is solvable."""
        if not self.is_complete:
            view.chosen = next((task for task in view.tasks if task.element is not None), None)
            return
        answers = ((task, self.attempt(task, hurry, UNBEATEN)) for task in view.tasks)
        if solved := [(task, found) for task, found in answers if found]:
            view.chosen, found = min(solved, key=lambda pair: len(pair[1].word))
            self._offer(job, view.chosen, found)
        else:
            view.refute()

    def _offer(self, job: Job, task: Task, found: Found) -> None:
        if (answer := job.kept(GroupView).keep(task, found)) is None:
            return
        if job.is_literal:
            names = [self.part_name(job.setting, part) for part in found.parts]
            lengths = (len(word) for _, word in found.parts)
            aims = self.achievements(job.setting)
            achieved = tuple(aims.get(name, "") for name in names)
            answer = replace(
                answer, parts=tuple(zip(names, lengths, strict=True)), achieved=achieved
            )
        job.offer(answer)
