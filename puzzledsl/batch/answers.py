"""From the cases of a batch to one record for each answer or error, in input order."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from puzzledsl import api
from puzzledsl.batch.listing import Listing, listed
from puzzledsl.batch.questions import digests, level_question
from puzzledsl.batch.records import Record, error_record, solution_record
from puzzledsl.errors import OutOfBudget, PuzzleError, Unfinished, Unsolvable
from puzzledsl.model.notation import read_moves
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.model.transcribing import transcribe
from puzzledsl.runtime.budget import Budget
from puzzledsl.solution import Solution
from puzzledsl.solver import Solver

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from puzzledsl.formats.cases import Case

_MOST_IN_A_CHUNK = 64


@dataclass(frozen=True)
class Request:
    """What is asked for every case. A search option given here wins over a case's own."""

    time: float | None = None  # for each state
    memory: int | str | None = None
    threads: int | None = None
    seed: int | None = None
    target: str | None = None
    notation: str | None = None  # in which the answers are also written
    adjust: str | None = None
    optimal: bool = False
    steps: bool = False
    verbose: bool = False  # Then a record names the steps of the program that did the work.
    every: bool = False
    limit: int | None = None
    slack: int | None = None
    max_depth: int | None = None

    def listing(self, case: Case) -> Listing | None:
        """The search that the case calls for, or None for a single answer."""
        slack = case.slack if self.slack is None else self.slack
        max_depth = case.max_depth if self.max_depth is None else self.max_depth
        if not (self.every or case.move_limits) and slack is max_depth is self.limit is None:
            return None
        if slack is None and (self.every or self.limit is None):
            slack = 0
        return Listing(slack, max_depth, self.limit, case.move_limits)

    def within(self, memory: int, threads: int) -> Request:
        return replace(self, memory=memory, threads=threads)

    def heading(self, number: int, case: Case) -> Record:
        """The first keys of the case's records."""
        return {**place_of(number, case), "question": self.question(case)}

    def question(self, case: Case) -> str:
        """A digest of what is asked of the case."""
        if case.level:
            given = level_question(case.puzzle, case.level.text)
        else:
            given = case.state.packed if case.state and not case.random else b""
        return self.questions(case.puzzle, self.listing(case))(given)

    def questions(self, puzzle: Puzzle, listing: Listing | None) -> Callable[[bytes], str]:
        """The same for any packed state. The budgets are left out, since no claim rests on them."""
        options = self.target, self.adjust, self.notation, self.optimal, self.steps
        return digests(puzzle, (*options, listing))


@dataclass(frozen=True)
class Task:
    """A case without its puzzle, small enough to send."""

    heading: Record
    cells: Cells = ()
    listing: Listing | None = None
    failure: Record | None = None
    held_goal: Cells | None = None


def answers(
    cases: Iterable[Case],
    solver_for: Callable[[Puzzle], Solver],
    request: Request,
    executor: Executor | None = None,
    start: int = 0,
) -> Generator[Record, None, None]:
    """Answer cases numbered from `start`. The executor shares out cases, or a lone search."""
    for puzzle, run in groupby(enumerate(cases, start), lambda pair: pair[1].puzzle):
        tasks = [_task(number, case, request) for number, case in run]
        try:
            solver = None if all(task.failure for task in tasks) else solver_for(puzzle)
        except PuzzleError as error:
            solver = None
            tasks = [replace(task, failure=task.failure or error_record(error)) for task in tasks]
        if solver is None:
            yield from (task.heading | (task.failure or {}) for task in tasks)
        elif executor is None or (len(tasks) == 1 and (request.optimal or tasks[0].listing)):
            budget = Budget.of(None, request.memory, request.threads)  # This asks the system once.
            settled = request if executor else request.within(budget.memory, budget.threads)
            for task in tasks:
                yield from answer(solver, settled, task, executor)
        else:
            from puzzledsl.remote.spread import spread

            slow = request.time or request.optimal or any(task.listing for task in tasks)
            size = 1 if slow else min(1 + len(tasks) // 256, _MOST_IN_A_CHUNK)
            chunks = (tasks[first : first + size] for first in range(0, len(tasks), size))
            shared = solver, replace(request, threads=request.threads or 1)
            for records in spread(executor, shared, _answer_chunk, chunks):
                yield from records


def place_of(number: int, case: Case) -> Record:
    """What ties a record to its case."""
    named = {} if case.name is None else {"name": case.name}
    return {"index": number, "line": case.line, **named}


def _task(number: int, case: Case, request: Request) -> Task:
    known, state = request.heading(number, case), case.state
    try:
        if case.error is not None:
            raise PuzzleError(case.error)
        if state is None:
            seed = None if request.seed is None else request.seed + number
            (state,) = api.scramble(case.puzzle, seed=seed)
        if case.random:
            known["state"] = str(state)
    except PuzzleError as error:
        return Task(known, failure=error_record(error))
    return Task(known, state.cells, request.listing(case), held_goal=case.held_goal)


def _answer_chunk(shared: tuple[Solver, Request], tasks: list[Task]) -> list[Record]:
    return [record for task in tasks for record in answer(*shared, task, None)]


def answer(
    solver: Solver, request: Request, task: Task, executor: Executor | None
) -> Iterator[Record]:
    """A record for each of the task's solutions, or for its error."""
    if task.failure:
        yield task.heading | task.failure
        return
    began, found = time.perf_counter(), False
    state = State(solver.puzzle, task.cells)
    try:
        for solution in _solutions(solver, request, state, task.listing, executor):
            found = True
            record = task.heading | solution_record(solution, time.perf_counter() - began)
            if request.verbose:
                record |= {"found_by": solution.found_by, "proved_by": solution.proved_by}
            yield _spelled(record, solver.puzzle, request.notation) if request.notation else record
    except PuzzleError as error:
        may_retarget = request.target is None and request.adjust is None
        if isinstance(error, Unsolvable) and task.held_goal and may_retarget:
            # No move turns the puzzle back, so it is solved as the scramble left it held.
            aimed = replace(request, target=str(State(solver.puzzle, task.held_goal)))
            for record in answer(solver, aimed, task, executor):
                yield record | ({"rotated": True} if "moves" in record else {})
            return
        record = error_record(error)
        if found and isinstance(error, OutOfBudget):  # there are answers, though maybe not all
            del record["status"]
            record["unfinished"] = record.pop("error")
        yield task.heading | record


def _spelled(record: Record, puzzle: Puzzle, notation: str) -> Record:
    def text(names: list[str], whole: bool) -> str:
        return transcribe(puzzle, read_moves(puzzle, " ".join(names)), notation, whole=whole)

    for step in record.get("steps", ()):
        step["text"] = text(step["moves"], whole=False)
    return record | {"text": text(record["moves"], whole=True)}


def _solutions(
    solver: Solver,
    request: Request,
    state: State,
    listing: Listing | None,
    executor: Executor | None,
) -> Iterator[Solution]:
    common: dict[str, Any] = {
        "target": request.target,
        "adjust": request.adjust,
        "memory": request.memory,
        "threads": request.threads,
    }
    if listing is None:
        common |= {"time": request.time, "seed": request.seed}
        if executor is None:
            yield solver.solve(state, optimal=request.optimal, steps=request.steps, **common)
        else:
            yield solver._shortest_on(executor, state, **common)
        return
    clock = Budget.of(request.time)
    shortest: list[int] = []  # the length of a shortest solution, be it listed or not

    def search(slack: int) -> Iterator[Solution]:
        for solution in solver.search(
            state,
            slack=slack,
            max_depth=listing.max_depth,
            limit=None if listing.move_limits else listing.limit,
            time=None if request.time is None else max(clock.left(), 0.0),
            executor=executor,
            **common,
        ):
            shortest[:] = [solution.lower_bound]
            yield solution

    solution = None
    for solution in listed(search, listing):
        yield solution
    if solution is None:
        within = "" if listing.max_depth is None else f" of at most {listing.max_depth} moves"
        if solver.puzzle.has_costs and within:
            within = f" that costs at most {listing.max_depth}"
        kept = " that keeps the move limits" if listing.move_limits else ""
        bound = shortest[0] if shortest else (listing.max_depth or 0) + 1
        raise Unfinished(f"there is no solution{within}{kept}", bound)
