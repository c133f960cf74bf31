"""A compiled solver: runs its program for a state, and replays each answer."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING, Any, TypeVar

from puzzledsl import files, proofs, tuning
from puzzledsl.companions import CompanionStore
from puzzledsl.contract import Answer, MacroGrid, Query, Recipe, Summary
from puzzledsl.errors import Inconsistent, PuzzleError
from puzzledsl.model.notation import read_moves
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import (
    Puzzle,
    State,
    StateLike,
    aimed_at,
    played,
    read_state,
    read_target,
)
from puzzledsl.model.state_text import check_state
from puzzledsl.planning import recipes
from puzzledsl.planning.compiling import Compiled, compile_puzzle
from puzzledsl.program.adjusting import AdjustedSolver, Adjustments, Plain
from puzzledsl.program.algorithm import Algorithm, Bulk
from puzzledsl.program.runner import Runner
from puzzledsl.program.setting import Setting
from puzzledsl.program.shortest import shortest
from puzzledsl.program.steps import Program
from puzzledsl.runtime import quotas
from puzzledsl.runtime.budget import Budget, Progress
from puzzledsl.runtime.jit import reporting
from puzzledsl.solution import Solution, SolutionTable, Step

if TYPE_CHECKING:
    from concurrent.futures import Executor

_TARGETS_KEPT = 4

Offered = TypeVar("Offered")


class Solver:
    """Make one with `puzzledsl.compile` or `Solver.load`. Many threads may share it."""

    def __init__(
        self, compiled: Compiled, *, uses_cache: bool = False, is_foreign: bool = False
    ) -> None:
        self._compiled = compiled
        self._uses_cache = uses_cache  # for the programs that its steps have put off
        self._is_foreign = is_foreign  # its tables come from a file that anyone may have written
        self._runner = self._runner_for(compiled.program, compiled.puzzle)
        self._for_target: dict[Cells, Runner] = {}
        self._with_adjusting: dict[object, AdjustedSolver] = {}

    @property
    def puzzle(self) -> Puzzle:
        return self._compiled.puzzle

    @property
    def summary(self) -> Summary:
        """The method that was compiled, why, and how long its solutions are."""
        return self._compiled.program.summary

    def save(self, path: str | os.PathLike[str]) -> None:
        files.save(path, self._compiled)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Solver:
        return cls(files.load(path), is_foreign=True)

    def to_bytes(self) -> bytes:
        """The content of a .solver file."""
        return files.dumps(self._compiled)

    @classmethod
    def from_bytes(cls, data: bytes) -> Solver:
        return cls(files.loads(data), is_foreign=True)

    def solve(
        self,
        state: StateLike | None = None,
        *,
        time: float | None = None,
        optimal: bool = False,
        target: StateLike | None = None,
        adjust: str | Iterable[str] | None = None,
        steps: bool = False,
        memory: int | str | None = None,
        threads: int | None = None,
        seed: int | None = None,
        progress: Progress | None = None,
    ) -> Solution:
        """The shortest solution found in `time` seconds; without it, the method's usual effort.

        `optimal` searches until the answer is proved shortest; if the time runs out first, the
        best one known comes back with `optimal` False and a `lower_bound`. `steps` goes through
        the stages or macros as they stand, and fills `Solution.steps`. Without a state, it solves
        the puzzle's start. Where moves have costs, shortest means cheapest. The moves `adjust`
        are free at the start and at the end.
        """
        budget = partial(Budget.of, memory=memory, threads=threads, seed=seed, progress=progress)
        with reporting(progress), quotas.at_most(threads), self._blaming_the_file():
            start, runner = self._ends(state, target, budget(None))
            if adjust is None:
                return self._solution(runner, start, budget(time), steps, optimal=optimal)
            adjusted = self._adjusted(adjust, target, budget(None))
            optimal = optimal or self._always_proves(steps)
            return adjusted.solve(start, budget(time), optimal=optimal, steps=steps)

    def solve_many(
        self,
        states: Iterable[StateLike],
        *,
        time: float | None = None,
        optimal: bool = False,
        memory: int | str | None = None,
        threads: int | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
    ) -> Sequence[Solution]:
        """Solutions in the order of the states, with `time` for each. A bad state raises."""
        puzzle = self.puzzle
        starts = [s if type(s) is State and s.puzzle is puzzle else puzzle.state(s) for s in states]
        options = {
            "time": time,
            "optimal": optimal,
            "memory": memory,
            "threads": threads,
            "seed": seed,
        }
        if executor is not None:
            from puzzledsl.remote.spread import spread

            jobs = ((start.cells, {**options, "threads": threads or 1}) for start in starts)
            results = zip(spread(executor, self, _solve_remotely, jobs), starts, strict=True)
            return [Solution(moves, start, *proof) for (moves, *proof), start in results]
        if time is None and not optimal and len(starts) >= tuning.BULK_STATES and self._bulk:
            table = self._bulk.solve_states(starts, Budget.of(None, memory, threads))
            if table is not None:
                return SolutionTable(puzzle, starts, *table)
        return [self.solve(start, **options) for start in starts]  # type: ignore[arg-type]

    def search(
        self,
        state: StateLike | None = None,
        *,
        slack: int = 0,
        max_depth: int | None = None,
        limit: int | None = None,
        target: StateLike | None = None,
        adjust: str | Iterable[str] | None = None,
        time: float | None = None,
        memory: int | str | None = None,
        threads: int | None = None,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> Iterator[Solution]:
        """Every shortest solution, then those up to `slack` moves longer, each as it is found.

        Raises `OutOfBudget`, with a `lower_bound`, if the time runs out.
        """
        for name, value in (("slack", slack), ("maximum depth", max_depth), ("limit", limit)):
            if value is not None and value < 0:
                raise PuzzleError(f"the {name} is 0 or more, not {value}")
        untimed = Budget.of(None, memory, threads, None, progress)
        start, runner = self._ends(state, target, untimed)
        adjusted = None if adjust is None else self._adjusted(adjust, target, untimed)
        budget = replace(Budget.of(time, memory, threads, None, progress), executor=executor)
        query = Query(slack, max_depth, limit)
        if adjusted:
            return adjusted.search(start, query, budget)
        return self._solutions(runner, start, query, budget)

    def shorten(
        self,
        moves: str | Iterable[str],
        *,
        state: StateLike | None = None,
        time: float | None = None,
        notation: str | None = None,
    ) -> Solution:
        """Moves with the same effect, as few as are found in `time` seconds (default 1).

        Given a `state`, they need only lead from it to the same state.
        """
        from puzzledsl.methods.shortening import sequences  # A solve starts sooner without it.

        puzzle = self.puzzle
        start = State(puzzle, puzzle.origin) if state is None else puzzle.state(state)
        typed = read_moves(puzzle, moves if isinstance(moves, str) else " ".join(moves), notation)
        exact = replace(puzzle, home=played(puzzle, start.cells, typed), aim=None)
        numbers = sequences.as_allowed(puzzle, typed, keeps_hold=state is not None)
        setting = self._runner.setting
        setting.kept(sequences.group_of)  # Finding the group is not counted as time.
        budget = Budget.of(1.0 if time is None else time)
        with self._blaming_the_file():
            answer = sequences.shorten(setting, start.cells, numbers, state is None, budget)
            return _replayed(exact, start, answer, False)

    def table(self) -> MacroGrid:
        """The macro table, with its exact statistics."""
        if (grid := _offered(self._with_macros, lambda each, s: each.grid(s))) is None:
            raise PuzzleError(
                f"this solver of {self.puzzle.name} has no macro table; "
                "compile with the method 'macro'"
            )
        return grid

    def method_text(self) -> str | None:
        """The solver's stages as a `method` block for the puzzle's file; None if it has none."""
        return _offered(self._runner, lambda each, setting: each.method_text(setting))

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver.from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Solver of {self.puzzle.name}: {self.summary.method}>"

    def _runner_for(self, program: Program, puzzle: Puzzle) -> Runner:
        return Runner(program, puzzle, CompanionStore(self._uses_cache))

    @cached_property
    def _with_macros(self) -> Runner:
        """Its own, unless its program was spared a macro table that the puzzle may have."""
        program, puzzle = self._compiled.program, self.puzzle
        has_tables = program.group or program.rules.distances
        has_macros = any(program.with_role("first"))
        if has_tables or has_macros or not self._runner.setting.group_sees_all:
            return self._runner
        compiled = compile_puzzle(puzzle, Recipe(recipes.MACROS), None, Budget.of())
        return self._runner_for(compiled.program, puzzle)

    @cached_property
    def _bulk(self) -> Bulk | None:
        """For a program whose usual answer is a plain look-up, which a kernel can do for many."""
        program = self._compiled.program
        main = None if program.seconds else next(iter(program.with_role("improve")), None)
        return main.bulk(self._runner.setting) if main else None

    @contextmanager
    def _blaming_the_file(self) -> Iterator[None]:
        """Tables that were built here and contradict each other are a bug, and stay one."""
        try:
            yield
        except Inconsistent as error:
            if not self._is_foreign:
                raise
            raise PuzzleError(f"{error}, so the solver is faulty; compile it again") from error

    def _ends(
        self, state: StateLike | None, target: StateLike | None, budget: Budget
    ) -> tuple[State, Runner]:
        """The start, and a runner whose puzzle has the target as its goal."""
        if (state := self.puzzle.start if state is None else state) is None:
            raise PuzzleError(f"{self.puzzle.name} declares no start, so a state has to be given")
        if target is None:
            return self.puzzle.state(state), self._runner
        puzzle, end = read_target(self.puzzle, target)
        start = read_state(puzzle, state, as_written=True)
        check_state(puzzle, start.cells)
        if end.cells == self.puzzle.home and self.puzzle.goal_condition is None:
            return start, self._runner
        if (runner := self._for_target.get(end.cells)) is None:
            runner = self._aimed(aimed_at(self.puzzle, end.cells), budget)
            recent = islice(self._for_target.items(), _TARGETS_KEPT)
            self._for_target = {end.cells: runner, **dict(recent)}
        return start, runner

    def _aimed(self, puzzle: Puzzle, budget: Budget) -> Runner:
        """For another goal. A group's tables serve it if it reads alike; else it is compiled."""
        if puzzle is self.puzzle:
            return self._runner
        program = self._compiled.program
        runner = self._runner_for(program, puzzle)
        is_alike = puzzle.aim == self.puzzle.aim and self._runner.setting.group_sees_all
        serves = program.group and all(each.serves_like_goals for each in program.algorithms)
        if is_alike and serves and runner.setting.locator.fits:
            return runner
        recipe = replace(self._compiled.recipe, order="korf", builds_tables=False, allowance=None)
        return self._runner_for(compile_puzzle(puzzle, recipe, None, budget).program, puzzle)

    def _adjusted(
        self, moves: str | Iterable[str], target: StateLike | None, budget: Budget
    ) -> AdjustedSolver:
        if target is not None:
            raise PuzzleError("adjusting moves lead to the goal, and not to a target")

        def plain(goal: Puzzle) -> Plain:
            runner = self._aimed(goal, budget)
            return Plain(goal, partial(self._solution, runner), partial(self._solutions, runner))

        key = moves if isinstance(moves, str) else tuple(moves)
        if (found := self._with_adjusting.get(key)) is None:
            found = AdjustedSolver(Adjustments(self.puzzle, key), plain)
            self._with_adjusting = {key: found}
        return found

    def _always_proves(self, steps: bool) -> bool:
        """Is a solve an optimal one without being asked? One that is to show steps never is."""
        return self._compiled.program.always_proves and not steps

    def _solution(
        self, runner: Runner, start: State, budget: Budget, steps: bool, *, optimal: bool = False
    ) -> Solution:
        if optimal or self._always_proves(steps):
            answer = shortest(runner, start.cells, self._with_shelf(budget))
        elif steps:
            answer = runner.explain(start.cells, budget)
        else:
            answer = runner.solve(start.cells, budget)
        return _replayed(runner.puzzle, start, answer, steps)

    def _solutions(
        self, runner: Runner, start: State, query: Query, budget: Budget
    ) -> Iterator[Solution]:
        with self._blaming_the_file():  # An unsolvable state raises here, before any is asked for.
            answers = runner.search(start.cells, query, self._with_shelf(budget))

        def solutions() -> Iterator[Solution]:
            with self._blaming_the_file():
                yield from (_replayed(runner.puzzle, start, answer, False) for answer in answers)

        return solutions()

    def _with_shelf(self, budget: Budget) -> Budget:
        return replace(budget, shelf=files.TABLES if self._uses_cache else None)

    def _shortest_on(self, executor: Executor, state: State, **options: Any) -> Solution:
        """`solve` with `optimal`, the subtrees of its search being shared out."""
        target, adjust, seconds = options.pop("target"), options.pop("adjust"), options.pop("time")
        start, runner = self._ends(state, target, untimed := Budget.of(None, **options))
        adjusted = None if adjust is None else self._adjusted(adjust, target, untimed)
        budget = replace(Budget.of(seconds, **options), executor=executor)
        if adjusted:
            return adjusted.solve(start, budget, optimal=True, steps=False)
        with self._blaming_the_file():
            return self._solution(runner, start, budget, steps=False, optimal=True)


def _offered(runner: Runner, ask: Callable[[Algorithm, Setting], Offered | None]) -> Offered | None:
    """What the first of the program's algorithms that has such a thing gives."""
    offers = (ask(algorithm, runner.setting) for algorithm in runner.program.algorithms)
    return next((offer for offer in offers if offer is not None), None)


def _replayed(puzzle: Puzzle, start: State, answer: Answer, with_steps: bool) -> Solution:
    proofs.replay(puzzle, start.cells, answer.moves)
    names = [puzzle.moves[number].name for number in answer.moves]
    remaining = iter(names)
    parts = answer.parts or ((("shortest way", len(names)),) if with_steps and names else ())
    steps = tuple(
        Step(name, list(islice(remaining, count)), achieves)
        for (name, count), achieves in zip(parts, chain(answer.achieved, repeat("")), strict=False)
    )
    cost = proofs.cost_of(puzzle, answer.moves)
    optimal = proofs.is_optimal(cost, answer.lower_bound)
    return Solution(
        names,
        start,
        optimal,
        answer.lower_bound,
        steps if with_steps else (),
        cost,
        found_by=answer.found_by,
        proved_by=answer.proved_by,
    )


def _solve_remotely(solver: Solver, job: tuple[Cells, dict[str, Any]]) -> tuple[Any, ...]:
    solution = solver.solve(State(solver.puzzle, job[0]), **job[1])
    proof = solution.optimal, solution.lower_bound, (), solution.cost, solution.free
    return solution.moves, *proof, solution.found_by, solution.proved_by
