"""The exhaustive searches on a puzzle's rules. They need no tables, so any puzzle has them.

Most solves never come to them, so the searches themselves are imported on first use.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from puzzledsl import proofs, tuning
from puzzledsl.contract import Allowance, Answer, Query, first_answer
from puzzledsl.errors import OutOfBudget, Unfinished, Unsolvable
from puzzledsl.methods.on_rules import KnownDistances
from puzzledsl.model.parts import Cells
from puzzledsl.program.algorithm import Algorithm
from puzzledsl.program.job import Job
from puzzledsl.program.setting import Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.playing import merge

if TYPE_CHECKING:
    from puzzledsl.portable.contract import Step

# So many states are searched for a short answer, where there is a long one and no table.
BRIEF_STATES = 20_000
# Without a time or an answer, a brief search takes no more states than fit in so many seconds.
BRIEF_WORK = 3.0
# An exported search keeps states of so many bytes in all.
EXPORTED_SEARCH_BYTES = 400_000_000


@dataclass(frozen=True)
class BriefSearch(Algorithm):
    """A search from both ends that gives up early, and then leaves a lower bound."""

    name = "brief search"
    purpose = "searches a little way from both ends"

    def improve(self, job: Job, budget: Budget) -> bool:
        if budget.left() < math.inf:
            states = tuning.TABLED_STATES
        elif job.best is None:
            from puzzledsl.spaces.rules.sizing import work_of_table

            affordable = BRIEF_WORK / work_of_table(job.setting.rule_space, 1)
            states = min(2 * tuning.NEAR_STATES_ALONE, math.ceil(affordable))
        elif job.setting.rule_tables.distances is None:
            states = BRIEF_STATES
        else:
            return False
        return search_briefly(job, states, budget)


def search_briefly(job: Job, states: int, budget: Budget) -> bool:
    """Search so many states for a cheaper answer, and prove what that shows. Was there one?"""
    from puzzledsl.methods.exhaustive.search import ExhaustiveSearch
    from puzzledsl.spaces.rules import sizing

    space = job.setting.rule_space
    search = ExhaustiveSearch(space, None, job.cells, sizing.for_states(space, budget, states))
    with suppress(OutOfBudget):
        if not job.is_proved and (total := search.shortest(job.cost - 1)) is not None:
            job.offer(Answer(search.solution(total), proofs.at_distance(total)))
            return True
    job.prove(search.lower_bound)
    return False


@dataclass(frozen=True)
class FullSearch(Algorithm):
    """Dijkstra's algorithm from both ends, or a walk down a table of all distances."""

    name = "full search"
    purpose = "searches from both ends until they meet, or reads a table of all distances"

    def improve(self, job: Job, budget: Budget) -> bool:
        job.offer(first_answer(self.solutions(job, Query(limit=1), budget)))
        return True

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer]:
        if job.puzzle.player.is_solved(job.cells, job.puzzle.home):
            return _round_trips(job.setting, job.cells, query, budget)
        return _listed(job.setting, job.cells, query, budget, job.bound)

    def portable(self, setting: Setting, allowance: Allowance) -> Step:
        from puzzledsl.exporting.arrangements import like_blocks_of
        from puzzledsl.portable.arrangements import LikeBlocks
        from puzzledsl.portable.dijkstra import DijkstraStep

        state_bytes = 200 + 10 * len(setting.puzzle.home)
        most_states = EXPORTED_SEARCH_BYTES // state_bytes
        if setting.puzzle.has_levels:  # Another level has other blocks.
            return DijkstraStep(LikeBlocks([], [], []), most_states, tuning.PATIENCE)
        return DijkstraStep(like_blocks_of(setting.rule_space), most_states, tuning.PATIENCE)


@dataclass(frozen=True)
class PrunedSearch(Algorithm):
    """One shortest solution, by a search forward that the projections prune.

    It leaves the state to the search from both ends where their bound is too weak to pay.
    """

    name = "pruned search"
    purpose = "proves the beam's answer shortest, or beats it, pruned by the projections"

    def solutions(self, job: Job, query: Query, budget: Budget) -> Iterator[Answer] | None:
        from puzzledsl.methods.exhaustive.search import InformedSearch

        setting, puzzle = job.setting, job.puzzle
        is_solved = puzzle.player.is_solved(job.cells, puzzle.home)
        if is_solved or not (query.is_for_one_shortest and job.is_covered):
            return None
        assert setting.rule_tables.projections is not None
        search = InformedSearch(setting.rule_space, setting.rule_tables.projections, job.cells)
        if 2 * search.lower_bound <= job.bound:  # Each of two ends has only half of the way to go.
            return None
        try:
            moves = search.cheaper_than(job.cost, budget)
        except OutOfBudget as error:
            raise _unfinished(setting, error, max(search.lower_bound, job.bound)) from None
        if moves is None:
            job.prove(proofs.none_within(int(job.cost) - 1))
        else:
            job.offer(Answer(moves, search.lower_bound))
        return iter(filter(None, [job.result()]))

    def check(self, setting: Setting) -> None:
        arrays.require(setting.rule_tables.projections is not None, "a search has no projections")


def _listed(
    setting: Setting,
    cells: Cells,
    query: Query,
    budget: Budget,
    known: proofs.Bound = proofs.NO_BOUND,
) -> Iterator[Answer]:
    """The solutions of a state that is not solved, and for which a bound may be known."""
    from puzzledsl.methods.exhaustive.search import ExhaustiveSearch

    tabled = setting.kept(KnownDistances)
    deepest = math.inf if query.max_depth is None else query.max_depth
    search = ExhaustiveSearch(setting.rule_space, tabled.table, cells, budget)
    try:
        if (shortest := search.shortest(deepest)) is None:
            return
        total, tabled.table = shortest, search.table or tabled.table
        if query.limit == 1 and shortest <= deepest:
            yield Answer(search.solution(shortest), proofs.at_distance(shortest))
        while total <= min(shortest + query.slack, deepest, search.longest):
            for moves in search.solutions(total):
                yield Answer(moves, proofs.at_distance(shortest))
            total += 1
    except OutOfBudget as error:
        raise _unfinished(setting, error, max(search.lower_bound, known)) from None


def _round_trips(setting: Setting, cells: Cells, query: Query, budget: Budget) -> Iterator[Answer]:
    """From a solved state: no moves, and then the sequences that solve it again."""
    yield Answer(())
    puzzle, trips = setting.puzzle, list[list[int]]()
    dearest = query.slack if query.max_depth is None else min(query.slack, query.max_depth)
    for move, after in setting.rule_space.successors(cells):
        if (left := dearest - puzzle.moves[move].cost) < 0:
            continue
        if puzzle.player.is_solved(after, puzzle.home):
            trips.append([move])
            continue
        try:
            rests = [each.moves for each in _listed(setting, after, Query(dearest, left), budget)]
        except Unsolvable:
            continue
        except OutOfBudget as error:  # Its bound is for the state after the first move.
            raise _unfinished(setting, error, proofs.NO_BOUND) from None
        trips += [[move, *rest] for rest in rests if not merge(puzzle, move, rest[0])]
    yield from map(Answer, sorted(trips, key=partial(proofs.cost_of, puzzle)))


def _unfinished(setting: Setting, error: OutOfBudget, bound: proofs.Bound) -> Unfinished:
    return proofs.unfinished(error, bound, has_costs=setting.puzzle.has_costs)
