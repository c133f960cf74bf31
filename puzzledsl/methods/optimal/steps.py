"""The exact searches on a group: a glance round the state, and iterative deepening."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from puzzledsl import proofs, tuning
from puzzledsl.contract import Allowance, Answer, Query
from puzzledsl.errors import OutOfBudget
from puzzledsl.estimates.on_group.folded import FoldedTable
from puzzledsl.methods import on_group
from puzzledsl.methods.on_group import GroupView
from puzzledsl.methods.optimal.openings import Openings
from puzzledsl.methods.task import UNBEATEN, Found, Task
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import GroupTables, Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.branches import Sought
from puzzledsl.spaces.rules.playing import until_solved

if TYPE_CHECKING:
    from puzzledsl.methods.optimal.deepening import Deepening
    from puzzledsl.portable.contract import Step

# A glance searches so many points of states for each second of the solve, within these limits.
GLANCE_PACE = 2e6
GLANCE_STATES = 300, 200_000


@dataclass(frozen=True)
class Glance(Algorithm):
    """A short scramble gets a shortest answer, and any other state a lower bound."""

    name = "glance"
    purpose = "looks for the table round the goal from a few moves round the state"

    always_searches: bool = True  # If not, a solve without time is a look-up and loads no kernel.

    def improve(self, job: Job, budget: Budget) -> bool:
        view, tables = job.kept(GroupView), job.setting.group
        least, most = GLANCE_STATES
        states = min(most, least + GLANCE_PACE * job.seconds / tables.space.size)
        if not (job.seconds or self.always_searches):
            states = 0
        bounds = []
        for task in view.tasks:
            word, bound = task.glance(int(states / len(view.tasks)), budget.untimed())
            if word is not None and (answer := view.keep(task, Found(word))):
                job.offer(answer)
            bounds.append(bound)
        if bounds:
            view.prove(proofs.least_of(bounds))
        if bounds and view.length > view.bound:
            view.prove(proofs.least_of(_estimated(tables, task) for task in view.tasks))
        return view.best is not None

    def check(self, setting: Setting) -> None:
        arrays.require(setting.group_tables, "a glance lacks its group")

    def portable(self, setting: Setting, allowance: Allowance) -> Step | None:
        """It is exported only where tables can hold all the states."""
        from puzzledsl.methods.optimal.export import table_step

        return table_step(setting, allowance)


def _estimated(tables: GroupTables, task: Task) -> proofs.Bound:
    if tables.patterns and task.element is not None:
        return proofs.estimated(int(tables.patterns.estimates(task.element).max()))
    if tables.estimate and task.element is not None:
        return tables.estimate.bound(task.position.colours)
    return proofs.NO_BOUND


@dataclass(frozen=True, eq=False)
class IterativeDeepening(Algorithm):
    """IDA* (Korf 1985) on all of a state's positions, one length at a time.

    A round that ends without a solution proves that none has so few moves.
    """

    name = "IDA*"
    purpose = "tries ever longer solutions, pruned by tables of distances"

    table: FoldedTable | None = None  # Without one, pattern databases grow with the need.

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        view = GroupView(job, on_group.MOST_POSITIONS)
        tasks = [task for task in view.tasks if task.element is not None]
        if not tasks:
            view.refute()
        return self._listed(job, tasks, query, budget) if tasks and view.proves_lengths else None

    def check(self, setting: Setting) -> None:
        arrays.require(setting.group_tables, "a search lacks its group")
        if self.table:
            self.table.check(setting.group.space)

    def deepening(self, tables: GroupTables) -> Deepening:
        """It keeps the databases that have grown, for later states and for other targets."""
        from puzzledsl.methods.optimal.deepening import Deepening  # Most solves never search.

        if not self._made:
            bounds = tables.patterns or tables.estimate
            self._made.append(Deepening(tables.space, tables.nearby, bounds, self.table))
        return self._made[0]

    @cached_property
    def _made(self) -> list[Deepening]:
        return []

    def _listed(
        self, job: Job, tasks: list[Task], query: Query, budget: Budget
    ) -> Iterator[Answer]:
        puzzle, deepening, shortest = job.puzzle, self.deepening(job.setting.group), None
        if puzzle.player.is_solved(job.cells, puzzle.home):
            yield Answer(())
            shortest = 0
        length, openings = 1, [Openings() for _ in tasks]
        longest = UNBEATEN if query.max_depth is None else query.max_depth
        try:
            length = max(1, min(deepening.first_length(task, budget) for task in tasks))
            while length <= min(longest, UNBEATEN if shortest is None else shortest + query.slack):
                if query.known:
                    seconds = sum(deepening.seconds(task, length, budget) for task in tasks)
                    known = query.known(tuning.KNOWN_SHARE * seconds)
                    if known and len(known.moves) <= length:
                        bound = proofs.none_within(length - 1)
                        yield Answer(known.moves, bound, found_by=known.found_by)
                        return
                slack = 0 if shortest is None else length - shortest
                wanted = Sought(length, slack, every=query.limit != 1)
                for answer in _of_length(deepening, tasks, openings, wanted, budget):
                    shortest = length if shortest is None else shortest
                    if slack == 0 or len(until_solved(puzzle, job.cells, answer.moves)) == length:
                        yield replace(answer, lower_bound=proofs.at_distance(shortest))
                length += 1
        except OutOfBudget as error:
            tried = (length if shortest is None else shortest) - 1
            raise proofs.unfinished(error, proofs.none_within(tried)) from None


def _of_length(
    deepening: Deepening, tasks: list[Task], orders: list[Openings], wanted: Sought, budget: Budget
) -> Iterator[Answer]:
    seen: set[tuple[int, ...]] = set()  # Two positions may share a solution.
    for task, order in zip(tasks, orders, strict=True):
        for word in deepening.solutions(task, wanted, order, budget):
            moves = tuple(task.space.moves(task.position, word))
            if moves not in seen:
                yield Answer(moves)
            if len(tasks) > 1:
                seen.add(moves)
