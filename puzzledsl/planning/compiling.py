"""From a puzzle to what a .solver file holds."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

from puzzledsl import tuning
from puzzledsl.contract import Recipe, Summary
from puzzledsl.errors import PuzzleError, Unsolvable
from puzzledsl.methods.deferred import Deferred
from puzzledsl.model.checking import check_definition
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.program.job import Job
from puzzledsl.program.setting import RuleTables, Setting
from puzzledsl.program.steps import Program
from puzzledsl.runtime.budget import Budget

# A solve searches near its own state for so many seconds of work, before it has anything compiled.
NEAR_SECONDS = 0.25
# Where a compile would have very many goals to walk back from, a search forward gets so many more.
FORWARD_SECONDS = 1.0


class Stored:
    """What a .solver file of any version holds."""

    def current(self, name: str) -> Compiled:
        """As this release has it. `name` is the file's, for an error."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Compiled(Stored):
    puzzle: Puzzle
    recipe: Recipe
    program: Program

    def current(self, name: str) -> Compiled:
        return self

    def checked(self, name: str) -> Compiled:
        """Itself, once it is sure that no table can make a kernel read out of bounds."""
        try:
            check_definition(self.puzzle)
            self.program.check(Setting(self.puzzle, self.program.group, self.program.rules))
        except (ValueError, LookupError, TypeError, ArithmeticError, PuzzleError) as error:
            raise PuzzleError(f"{name} is damaged: {error}; compile it again") from None
        return self


def compile_puzzle(
    puzzle: Puzzle,
    recipe: Recipe,
    time: float | None,
    budget: Budget,
    size_of: Callable[[Compiled], int] | None = None,
) -> Compiled:
    """The same puzzle, recipe, time, memory and seed give the same result, unless time runs out.

    A recipe with an allowance needs `size_of`, which gives the bytes of a solver's file.
    """
    from puzzledsl.planning.analysis import Analysis  # A loaded solver starts sooner without these.
    from puzzledsl.planning.planner import plan

    budget = budget.for_compiling(time)
    scales = (lambda each, _: size_of(Compiled(puzzle, recipe, each))) if size_of else None
    program = plan(Analysis(puzzle, budget, recipe.without), recipe, scales)
    if budget.cap and budget.cap.cut:
        program = replace(program, summary=replace(program.summary, cut=tuple(budget.cap.cut)))
    compiled = Compiled(puzzle, recipe, program)
    if size_of and recipe.allowance and size_of(compiled) > recipe.allowance.size:
        # The planner has kept room for a summary, but this one is longer than most.
        brief = replace(program.summary, details=(), rejected=())
        return replace(compiled, program=replace(program, summary=brief))
    return compiled


def for_level(puzzle: Puzzle) -> Compiled:
    """A solver that takes no time to make, for a puzzle of which only the start will be solved."""
    from puzzledsl.planning import outline

    summary = Summary("forward", "a level is searched forward from its start")
    # Moves that repeat are slow to play, so `auto` would take long to try a list of all states.
    otherwise = Deferred(Recipe("beam" if puzzle.has_repeats else "auto"), is_for_one_state=True)
    return Compiled(puzzle, Recipe(), outline.forward(otherwise).program(summary))


def search_near(puzzle: Puzzle, cells: Cells, budget: Budget) -> Compiled | None:
    """A solver without tables, if a brief search or an invariant settles this state.

    A designer's puzzle often has few states round its start, and very many round its goals.
    """
    from puzzledsl.methods.exhaustive.steps import search_briefly
    from puzzledsl.planning import outline

    seconds = min(NEAR_SECONDS, budget.left() / 2)  # The solve has to search again.
    work = budget.for_compiling(None).share(1, seconds)
    with closing(Job(Setting(puzzle, None, RuleTables()), cells, work)) as job:
        try:
            is_settled = puzzle.player.is_solved(cells, puzzle.home) or search_briefly(
                job, 2 * tuning.NEAR_STATES_ALONE, work
            )
        except Unsolvable:
            return None  # A compiled solver may know the reason.
        if not is_settled:
            return _by_invariants(job, budget) or _by_forward_search(job, budget)
    summary = Summary("optimal", "a brief search round the state has met the goal")
    return Compiled(puzzle, Recipe(), outline.without_tables().program(summary))


def _by_invariants(job: Job, budget: Budget) -> Compiled | None:
    from puzzledsl.methods.invariants.algorithm import InvariantCheck
    from puzzledsl.planning import outline

    if not any(move.written_slots for move in job.puzzle.moves):
        return None  # A compile may find a group, whose reasons are plainer.
    try:
        InvariantCheck().improve(job, budget.for_compiling(None))
    except Unsolvable:
        summary = Summary("optimal", "an invariant rules the state out")
        return Compiled(job.puzzle, Recipe(), outline.by_invariants().program(summary))
    return None


def _by_forward_search(job: Job, budget: Budget) -> Compiled | None:
    from puzzledsl.methods.forward.steps import is_for_forward_search, suits_forward_search

    work = budget.for_compiling(None).share(1, min(FORWARD_SECONDS, budget.left() / 4))
    try:
        is_chosen = suits_forward_search(job.puzzle) and is_for_forward_search(job, work)
    except Unsolvable:
        is_chosen = True
    return for_level(job.puzzle) if is_chosen else None
