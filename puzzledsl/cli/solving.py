"""The commands that print solutions: solve and shorten."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated

from typer import Option

from puzzledsl.batch.answers import Request, answers
from puzzledsl.batch.records import Record, solution_record
from puzzledsl.batch.resume import Journal
from puzzledsl.cli.options import (
    Limits,
    Moves,
    NotationName,
    Plan,
    Scramble,
    Seed,
    Source,
    StateText,
    count_option,
    refuse,
    text_option,
)
from puzzledsl.cli.output import Output, check_destination, counted
from puzzledsl.errors import PuzzleError
from puzzledsl.formats.cases import Case, Typing, read_cases, read_state_argument
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.solution import Solution, Step
from puzzledsl.solver import Solver


@dataclass(frozen=True)
class Problem:
    scramble: Scramble = None
    state: StateText = None
    random: Annotated[bool, Option("--random", help="Solve a uniformly random state.")] = False
    batch: Annotated[str | None, text_option("FILE", "Solve every state in the file.")] = None
    target: Annotated[str | None, text_option("TEXT", "Reach this state, not the goal.")] = None

    def __post_init__(self) -> None:
        if sum(x is not None for x in (self.scramble, self.state, self.batch)) + self.random != 1:
            raise PuzzleError("give exactly one of --scramble, --state, --random and --batch")

    def read(self, source: Source, notation: str | None) -> tuple[list[Case], str | None]:
        """The cases, and the target as state text."""
        puzzle, target = source.puzzle, None
        if notation is not None:
            puzzle.notation(notation)  # so that a wrong name is one error, before any compile
        if self.target is not None:
            is_typed = self.state is None and self.batch is None and "{" not in self.target
            if is_typed and not os.path.isfile(self.target):
                puzzle.state(
                    self.target
                )  # a scramble has the goal's pieces, so the target must too
            puzzle, end = read_state_argument(self.target, puzzle, as_target=True)
            target = str(end)
        typing = Typing(notation, as_written=target is not None)
        if self.batch is not None:
            return read_cases(self.batch, puzzle, typing), target
        case = Case(None, 1, puzzle, random=self.random)
        if self.scramble is not None:
            case = typing.scramble(case, self.scramble)
        elif self.state is not None:
            read = read_state_argument(
                self.state, puzzle, as_target=False, as_written=typing.as_written
            )
            case = Case(None, 1, *read)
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
    plan: Plan,
    limits: Limits,
    seed: Seed = None,
    steps: Annotated[bool, Option("--steps", help="Show each stage's or macro's moves.")] = False,
    html: Annotated[str | None, text_option("FILE", "Write a page that plays the answer.")] = None,
    scheduler: Annotated[str | None, text_option("ADDRESS", "Work on this Dask cluster.")] = None,
    resume: Annotated[
        str | None, text_option("FILE", "Continue a batch from its --json output, and add to it.")
    ] = None,
    notation: NotationName = None,
) -> int:
    """Solve a state, or a file of them. A puzzle is compiled once, into the cache."""
    cases, target = problem.read(source, notation)
    lists = any(map(Request(**vars(search)).listing, cases))
    if lists and search.limit is None:  # one directive makes the whole file a search
        search = replace(search, every=True)
    exact = search.optimal or lists
    if exact:
        refuse("a shortest solution has no stages", {"--steps": steps})
    if problem.batch is not None:
        refuse("a page plays one solution", {"--html": html})
    else:
        refuse("it continues a --batch", {"--resume": resume})
        if not exact:
            refuse("a cluster shares out a --batch or a search", {"--scheduler": scheduler})
    check_destination(html, source.name, problem.state, problem.target)
    check_destination(resume, source.name, problem.batch, problem.target)
    steps = steps or (html is not None and not exact)
    if not cases:
        out.note(f"{problem.batch} has no scrambles or states")
    request = Request(
        seed=seed, target=target, notation=notation, steps=steps, **vars(limits), **vars(search)
    )

    @lru_cache(maxsize=2)
    def solver_for(puzzle: Puzzle) -> Solver:
        solver = source.solver(puzzle, plan, "optimal" if exact else "auto", limits, out.progress)
        out.progress("searching" if exact else "solving")
        return solver

    journal = None if resume is None else Journal(resume, cases, request)
    start, cases = (journal.start, journal.cases) if journal else (0, cases)
    if source.puzzle in (case.puzzle for case in cases[start:] if case.error is None):
        solver_for(source.puzzle)  # so that a bad option is one error, and not one for each line
    with _cluster(scheduler) as executor:
        records: Iterable[Record] = answers(cases, solver_for, request, executor, start)
        if problem.batch is None:
            return _print_single(out, records, cases[0], html, lists)
        if journal is None:
            return _print_batch(out, records, cases, lists)
        records = journal.extend(records)
        if _is_stdout(journal.path):  # the journal writes there already
            return max([journal.status, *(record.get("status", 0) for record in records)])
        return max(journal.status, _print_batch(out, records, cases, lists))


def shorten(
    out: Output,
    source: Source,
    sequence: Moves,
    plan: Plan,
    limits: Limits,
    state: StateText = None,
    notation: NotationName = None,
) -> None:
    """Print moves with the same effect as the given ones, and no more of them."""
    start = source.start(state)
    start.puzzle.apply(
        sequence, start, notation=notation
    )  # a mistyped move should not wait for the compile
    solver = source.solver(start.puzzle, plan, "auto", limits, out.progress)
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
    out.result(record, _move_lines(record))
    if not out.as_json:
        out.note(_verdict(record))


def _cluster(address: str | None) -> AbstractContextManager[Executor | None]:
    if address is None:
        return nullcontext()
    try:
        from puzzledsl.remote import cluster
    except ImportError:
        raise PuzzleError("--scheduler needs Dask: install the extra puzzledsl[cluster]") from None
    return cluster.connect(address)


def _is_stdout(path: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    return False


def _print_single(
    out: Output, records: Iterable[Record], case: Case, html: str | None, lists: bool
) -> int:
    first, count = None, 0
    for record in records:
        del record["index"], record["line"]
        if case.random and not count and not out.as_json and "state" in record:
            out.note(f"state: {record['state']}")
        if "error" in record:
            return out.failure(record | {"error": _problem(record) + _hint(record, case.puzzle)})
        out.result(record, _move_lines(record))
        if "unfinished" in record:
            out.note(_problem(record))
        else:
            first, count = first or record, count + 1
    if first and not out.as_json:
        out.note(f"{counted(count, 'solution')}; the first has " * lists + _verdict(first))
    if first and html is not None:
        from puzzledsl import draw

        start = case.state or case.puzzle.state(first["state"])
        parts = tuple(
            Step(step["name"], step["moves"], step.get("achieves", ""))
            for step in first.get("steps", ())
        )
        solution = Solution(first["moves"], start, first["optimal"], first["lower_bound"], parts)
        out.save(draw.solution_page(solution), html)
    return 0


def _print_batch(out: Output, records: Iterable[Record], cases: Sequence[Case], lists: bool) -> int:
    status, failures = 0, 0
    for record in records:
        out.progress("solving the batch", record["index"] / len(cases))
        out.result(record, _batch_lines(record, lists))
        status, failures = max(status, record.get("status", 0)), failures + ("error" in record)
    if failures:
        out.note(f"no answer for {failures:,} of {counted(len(cases), 'state')}")
    return status


def _batch_lines(record: Record, lists: bool) -> Iterator[str]:
    lines = _move_lines(record) or [f"error: {_problem(record).splitlines()[0]}"]
    if "moves" in record and "state" in record:
        lines[-1] += f"  // from {record['state']}"
    # Unless each state has exactly one line, each line has to say whose it is.
    ambiguous = lists or "steps" in record
    label = record.get("name", f"line {record['line']}" if ambiguous else None)
    yield from (line if label is None else f"{label}: {line}" for line in lines)


def _move_lines(record: Record) -> list[str]:
    """Steps carry their names as comments, so the lines can be given back as moves."""
    if "steps" not in record:
        return [_text(record)] if "moves" in record else []
    parts = [(_text(step), step["name"]) for step in record["steps"]]
    width = min(max(len(moves) for moves, _ in parts), 60)
    return [f"{moves:<{width}}  // {name}" for moves, name in parts]


def _text(record: Record) -> str:
    return str(record["text"]) if "text" in record else " ".join(record["moves"])


def _problem(record: Record) -> str:
    if "unfinished" in record:
        return f"the list may be incomplete: {record['unfinished']}"
    bound = record.get("lower_bound")
    return str(record["error"]) + (f" (proved lower bound: {bound})" if bound else "")


def _hint(record: Record, puzzle: Puzzle) -> str:
    is_strict = puzzle.rotations and not (puzzle.aim and puzzle.aim.any_rotation)
    if (
        record["status"] == 1
        and is_strict
        and any(
            move.turn and puzzle.turned(puzzle.home, move.turn) != puzzle.home
            for move in puzzle.rotations
        )
    ):
        return "; if the puzzle may be held another way, add --any-rotation"
    return ""


def _verdict(record: Record) -> str:
    length = counted(record["length"], "move")
    length += " to the goal as the scramble has rotated it" * record.get("rotated", False)
    if record["optimal"]:
        return f"{length}, optimal"
    bound = record["lower_bound"]
    return f"{length}; no solution has fewer than {bound}" if bound else length
