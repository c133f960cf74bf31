"""The commands that print solutions: solve and shorten."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain, islice
from typing import Annotated

from typer import Option

from puzzledsl.batch.answers import Request, answers
from puzzledsl.batch.levels import level_answers, level_cases, level_solver
from puzzledsl.batch.records import Record, solution_record
from puzzledsl.batch.resume import Journal
from puzzledsl.cli.answers import goal_hint, move_lines, print_batch, print_single, verdict
from puzzledsl.cli.options import (
    Adjust,
    Choice,
    Limits,
    Moves,
    NotationName,
    Scheduler,
    Scramble,
    Seed,
    Source,
    StateText,
    cluster_at,
    count_option,
    refuse,
    text_option,
)
from puzzledsl.cli.output import Output, check_destination
from puzzledsl.errors import PuzzleError
from puzzledsl.formats.cases import Case, Lines, Typing, read_batch, read_state_argument
from puzzledsl.model.facelet_orders import orders_of
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.program.adjusting import Adjustments
from puzzledsl.solver import Solver

_ONE_STATE = "give exactly one of --scramble, --state, --random, --batch and --levels"


@dataclass(frozen=True)
class Problem:
    scramble: Scramble = None
    state: StateText = None
    random: Annotated[bool, Option("--random", help="Solve a uniformly random state.")] = False
    batch: Annotated[str | None, text_option("FILE", "Solve every state in the file.")] = None
    levels: Annotated[
        str | None, text_option("FILE", "Solve every level in the file; - is the standard input.")
    ] = None
    target: Annotated[str | None, text_option("TEXT", "Reach this state, not the goal.")] = None
    facelets: Annotated[
        str | None, text_option("ORDER", "The order of the states' facelets, such as ULFRBD.")
    ] = None

    def __post_init__(self) -> None:
        if self._given > 1:
            raise PuzzleError(_ONE_STATE)

    @property
    def _given(self) -> int:
        texts = self.scramble, self.state, self.batch, self.levels
        return sum(text is not None for text in texts) + self.random

    @property
    def file(self) -> str | None:
        """That of a batch, be it of states or of levels."""
        return self.levels if self.batch is None else self.batch

    def read(self, source: Source, notation: str | None) -> tuple[Iterable[Case], str | None]:
        """The cases, and the target as state text."""
        puzzle, target = source.puzzle, None
        if not (self._given or puzzle.initial):
            raise PuzzleError(f"{_ONE_STATE}, since {puzzle.name} declares no start")
        if notation is not None:
            puzzle.notation(notation)  # so that a wrong name is one error, before any compile
        if self.state is None and self.batch is None and self.target is None:
            refuse("it is for a --state, a --batch or a --target", {"--facelets": self.facelets})
        if self.facelets is not None:
            orders_of(puzzle).require(self.facelets)
        if self.levels is not None:
            refuse(
                "each level is in --levels, with its own goal",
                {"--level": source.level, "--target": self.target},
            )
            return level_cases(puzzle, self.levels), None
        read = partial(read_state_argument, facelets=self.facelets)
        if self.target is not None:
            is_typed = self.state is None and self.batch is None and "{" not in self.target
            if is_typed and not os.path.isfile(self.target):
                # A scramble has the goal's pieces, so the target must too.
                read(self.target, puzzle, as_target=False)
            puzzle, end = read(self.target, puzzle, as_target=True)
            target = str(end)
        typing = Typing(notation, as_written=target is not None, facelets=self.facelets)
        if self.batch is not None:
            return read_batch(self.batch, puzzle, typing), target
        case = Case(None, 1, puzzle, random=self.random)
        if self.scramble is not None:
            case = typing.scramble(case, self.scramble)
        elif self.state is not None:
            given = read(self.state, puzzle, as_target=False, as_written=typing.as_written)
            case = Case(None, 1, *given)
        elif not self.random:
            case = replace(case, state=source.puzzle.start)
        return [case], target


@dataclass(frozen=True)
class Search:
    optimal: Annotated[bool, Option("--optimal", help="A shortest solution, proved.")] = False
    every: Annotated[bool, Option("--all", help="List every shortest solution.")] = False
    limit: Annotated[int | None, count_option("N", "List the first N solutions.", least=1)] = None
    slack: Annotated[int | None, count_option("K", "List those up to K moves longer too.")] = None
    max_depth: Annotated[int | None, count_option("D", "List none longer than D moves.")] = None


def solve(
    out: Output,
    source: Source,
    problem: Problem,
    search: Search,
    choice: Choice,
    limits: Limits,
    seed: Seed = None,
    steps: Annotated[bool, Option("--steps", help="Show each stage's or macro's moves.")] = False,
    html: Annotated[str | None, text_option("FILE", "Write a page that plays the answer.")] = None,
    scheduler: Scheduler = None,
    resume: Annotated[
        str | None, text_option("FILE", "Continue a batch from its --json output, and add to it.")
    ] = None,
    notation: NotationName = None,
    adjust: Adjust = None,
    verbose: Annotated[
        bool, Option("--verbose", help="Say which step gave the answer, and which the proof.")
    ] = False,
) -> int:
    """Solve a state or a level, or a file of them. A puzzle is compiled once, into the cache."""
    source.expect_compile()
    cases, target = problem.read(source, notation)
    first, cases = _peeked(cases)
    directed = cases if isinstance(cases, list) else first  # Only a list may have directives.
    lists = any(map(Request(**vars(search)).listing, directed))
    if lists and search.limit is None:  # one directive makes the whole file a search
        search = replace(search, every=True)
    exact = search.optimal or lists
    if adjust is not None:
        refuse("adjusting moves lead to the goal", {"--target": target})
        Adjustments(source.puzzle, adjust)  # a wrong name is one error, before any compile
    if exact:
        refuse("a shortest solution has no stages", {"--steps": steps})
    if problem.file is not None:
        refuse("a page plays one solution", {"--html": html})
    else:
        refuse("it continues a --batch or --levels", {"--resume": resume})
        if not exact:
            refuse("a cluster shares out a --batch or a search", {"--scheduler": scheduler})
    check_destination(html, source.name, source.level, problem.state, problem.target)
    check_destination(resume, source.name, source.level, problem.file, problem.target)
    if not first:
        out.note(f"{problem.batch} has no scrambles or states")
    request = Request(
        seed=seed,
        adjust=adjust,
        target=target,
        notation=notation,
        steps=steps,
        verbose=verbose,
        **vars(limits),
        **vars(search),
    )
    default = "optimal" if exact else "auto"

    @lru_cache(maxsize=2)
    def solver_for(puzzle: Puzzle) -> Solver:
        solver = None
        is_plain = not (lists or steps or target or adjust or scheduler) and choice == Choice()
        if is_plain and problem.batch is None and (state := first[0].state):
            solver = source.solver_near(state, default, limits)
        solver = solver or source.solver(puzzle, choice, default, limits, out.progress)
        out.progress("searching" if exact else "solving")
        return solver

    is_typed = problem.state is not None or problem.batch is not None
    hint = goal_hint(source.puzzle, is_typed=is_typed and target is None)
    count = len(cases) if isinstance(cases, Sized) and problem.file is not None else None
    journal = None if resume is None else Journal(resume, cases, request)
    if journal and journal.has_unchecked_claims:
        out.note(f"{resume} does not say what it answers, so its proofs are taken on trust")
    start, left = (journal.start, journal.left()) if journal else (0, cases)
    if problem.levels is None:
        left = list(left) if journal else left
        will_compile = source.puzzle in (case.puzzle for case in left if case.error is None)
    else:
        will_compile = choice != Choice()
    if will_compile:
        solver_for(source.puzzle)  # so that a bad option is one error, and not one for each line
    if isinstance(left, Lines) and scheduler is None:
        from puzzledsl.batch.streaming import streamed

        return print_batch(out, streamed(left, solver_for, request), count, lists, hint)
    with cluster_at(scheduler) as executor:
        if problem.levels is None:
            records = answers(left, solver_for, request, executor, start)
        else:
            for_each = _solver_for_levels(choice, default, limits)
            records = level_answers(left, for_each, request, executor, start, out.progress)
        if problem.file is None:
            return print_single(out, records, first[0], html, lists, hint, notation=notation)
        noun = "state" if problem.levels is None else "level"
        with closing(records):  # This ends the processes that work on them.
            return _print_new(
                records, journal, lambda new: print_batch(out, new, count, lists, hint, noun)
            )


def _peeked(cases: Iterable[Case]) -> tuple[list[Case], Iterable[Case]]:
    """The first case if there is one, and all of them, even if they can only be read once."""
    first = list(islice(cases, 1))
    return first, chain(first, cases) if isinstance(cases, Iterator) else cases


def _solver_for_levels(choice: Choice, default: str, limits: Limits) -> Callable[[Puzzle], Solver]:
    """A method that is asked for is compiled for each level, and would only flood the cache."""
    if choice == Choice():
        return level_solver
    untimed = replace(limits, time=None)
    return partial(choice.compile, default=default, limits=untimed, progress=None, cache=False)


def _print_new(
    records: Iterable[Record], journal: Journal | None, show: Callable[[Iterable[Record]], int]
) -> int:
    """The status is that of the whole batch, with the answers that the journal already had."""
    if journal is None:
        return show(records)
    records = journal.extend(records)
    if _is_stdout(journal.path):  # the journal writes there already
        statuses = (record.get("status", 0) for record in records)
        return max(chain([journal.status], statuses))
    return max(journal.status, show(records))


def shorten(
    out: Output,
    source: Source,
    sequence: Moves,
    choice: Choice,
    limits: Limits,
    state: StateText = None,
    notation: NotationName = None,
) -> None:
    """Print moves with the same effect as the given ones, and no more of them."""
    start = source.start(state)
    start.puzzle.apply(
        sequence, start, notation=notation
    )  # a mistyped move should not wait for the compile
    solver = source.solver(start.puzzle, choice, "auto", limits, out.progress)
    if solver is source.saved:
        budgets = {"--memory": limits.memory, "--threads": limits.threads}
        refuse(f"it is for a compile, and {source.name} is compiled already", budgets)
    out.progress("shortening")
    began = time.perf_counter()
    given = None if state is None else start
    solution = solver.shorten(sequence, state=given, time=limits.time, notation=notation)
    record = solution_record(solution, time.perf_counter() - began)
    if notation is not None:
        record["text"] = start.puzzle.spell(solution, notation)
    out.result(record, move_lines(record))
    if not out.as_json:
        out.note(verdict(record, start.puzzle))


def _is_stdout(path: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    return False
