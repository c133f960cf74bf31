"""A batch of levels. Each is a puzzle of its own, which is made where it is solved.

Most of the work on an easy level is Python, so the levels are shared out among processes.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING

from puzzledsl import loading
from puzzledsl.batch.answers import Request, Task, answer
from puzzledsl.batch.records import Record, error_record
from puzzledsl.errors import OutOfBudget, PuzzleError
from puzzledsl.formats.case import Case
from puzzledsl.formats.levels import LevelEntry, read_level_file
from puzzledsl.model.level_text import game_of
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.compiling import for_level
from puzzledsl.runtime import quotas
from puzzledsl.runtime.budget import Budget, Progress
from puzzledsl.solver import Solver

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Fewer levels are solved at a time, sooner than that each should have less memory than this.
LEAST_MEMORY = 128 << 20
# In a file of at most so many levels for each core, every search may use all the threads, since
# cores would otherwise stand idle while the last ones end.
FEW_LEVELS_PER_CORE = 4

Numbered = tuple[int, LevelEntry]


def solve_levels(
    puzzle: Puzzle,
    path: str | os.PathLike[str],
    *,
    time: float | None = None,
    optimal: bool = False,
    memory: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
) -> Iterator[Record]:
    """Solve each level of the file by the puzzle's rules, with `time` for each, on all cores.

    In order, it yields for each level the object that `solve --levels --json` prints.
    """
    Budget.of(time, memory, threads, seed)
    request = Request(time, memory, threads, seed, optimal=optimal)
    return level_answers(level_cases(puzzle, path), level_solver, request, executor)


def level_cases(puzzle: Puzzle, path: str | os.PathLike[str]) -> Iterator[Case]:
    levels = read_level_file(path, game_of(puzzle).level.format)
    return (_case(puzzle, level) for level in levels)


def level_solver(puzzle: Puzzle) -> Solver:
    """What it compiles serves no other level, and so is not put in the cache."""
    return Solver(for_level(puzzle))


def level_answers(
    cases: Iterable[Case],
    solver_for: Callable[[Puzzle], Solver],
    request: Request,
    executor: Executor | None = None,
    start: int = 0,
    progress: Progress | None = None,
) -> Generator[Record, None, None]:
    """As `answers`, for cases that are levels of one puzzle. `solver_for` has to pickle."""
    whole = Budget.of(None, request.memory, request.threads)
    cases, few = iter(cases), FEW_LEVELS_PER_CORE * whole.threads
    if not (first := list(islice(cases, few + 1))):
        return
    numbered = enumerate((case.level for case in chain(first, cases) if case.level), start)
    processes = min(whole.threads, len(first), whole.memory // LEAST_MEMORY)
    game = _Game(first[0].puzzle, solver_for, request)
    if executor is not None:
        from puzzledsl.remote.spread import spread

        game = replace(game, request=replace(request, threads=request.threads or 1))
        yield from chain.from_iterable(spread(executor, game, _Game.all_answers, numbered))
    elif processes > 1:
        from puzzledsl.remote.processes import in_processes

        threads = whole.threads if len(first) <= few else whole.threads // processes
        game = replace(game, request=request.within(whole.memory // processes, threads))
        work = _Game.answers if request.listing(first[0]) else _Game.all_answers
        yield from in_processes(
            game, work, numbered, processes=processes, if_lost=game.lost, progress=progress
        )
    else:
        yield from chain.from_iterable(map(game.answers, numbered))


@dataclass(frozen=True)
class _Game:
    """All that the levels of a batch have in common."""

    puzzle: Puzzle
    solver_for: Callable[[Puzzle], Solver]
    request: Request

    def answers(self, numbered: Numbered) -> Iterator[Record]:
        number, level = numbered
        case = _case(self.puzzle, level)
        known = self.request.heading(number, case)
        try:
            with quotas.at_most(self.request.threads):
                puzzle = loading.with_level_entry(self.puzzle, level, is_drawn=False)
                solver = self.solver_for(puzzle)
            task = Task(known, puzzle.origin, self.request.listing(case))
            yield from answer(solver, self.request, task, None)
        except PuzzleError as error:
            yield known | error_record(error)
        except MemoryError:
            yield self.lost(numbered)

    def all_answers(self, numbered: Numbered) -> list[Record]:
        return list(self.answers(numbered))

    def lost(self, numbered: Numbered) -> Record:
        number, level = numbered
        cause = "the search was stopped, most likely for want of memory; try less --memory"
        known = self.request.heading(number, _case(self.puzzle, level))
        return known | error_record(OutOfBudget(cause))


def _case(puzzle: Puzzle, level: LevelEntry) -> Case:
    return Case(level.name, level.line, puzzle, level=level)
