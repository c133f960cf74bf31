"""Solving with adjusting moves, such as turns of the last layer, which are free at either end.

Each adjustment before gives another start, and each one after gives another goal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice, product, takewhile
from typing import Any, NamedTuple, Protocol

from puzzledsl import proofs, tuning
from puzzledsl.contract import Query
from puzzledsl.errors import OutOfBudget, PuzzleError, Unsolvable
from puzzledsl.model import turns
from puzzledsl.model.parts import Cells, Move, Turn
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.runtime.budget import Budget
from puzzledsl.solution import Solution, Step

Adjustment = tuple[Move, ...]


class Adjustments:
    """All that the adjusting moves can do, each by its fewest moves. Doing nothing comes first."""

    def __init__(self, puzzle: Puzzle, names: str | Iterable[str] | None) -> None:
        self.puzzle = puzzle
        self.moves = () if names is None else puzzle.using(moves=names).moves
        if self.moves and (reason := _obstacle(puzzle, self.moves)):
            raise PuzzleError(f"{puzzle.name} can have no adjusting moves: {reason}")
        self.still = turns.identity(len(puzzle.home))
        self.words: dict[Turn, Adjustment] = {self.still: ()}
        queue = list(self.words)
        for turn in queue:
            for move in self.moves:
                assert move.turn is not None
                if (after := turns.compose(turn, move.turn, puzzle.orientations)) not in self.words:
                    self.words[after] = (*self.words[turn], move)
                    queue.append(after)
            if len(queue) > tuning.MOST_ADJUSTMENTS:
                most = tuning.MOST_ADJUSTMENTS
                raise PuzzleError(f"the adjusting moves can do more than {most} different things")

    def starts(self, cells: Cells) -> list[Cells]:
        return list(dict.fromkeys(self.puzzle.turned(cells, turn) for turn in self.words))

    def goals(self) -> list[Puzzle]:
        """Those that one adjustment turns into the puzzle's own, which comes first."""
        found: dict[object, Puzzle] = {}
        for turn in self.words:
            goal = _before(self.puzzle, turn)
            found.setdefault(_demands(goal), goal)
        return list(found.values())

    def around(self, cells: Cells, moves: Sequence[Move]) -> tuple[Turn, Turn] | None:
        """The shortest adjustments before and after, with which these moves solve the state."""
        puzzle, fitting = self.puzzle, []
        for before in self.words:
            with suppress(PuzzleError):  # a move may be illegal after this one
                end = puzzle.player.play(puzzle.turned(cells, before), moves)
                ends = ((after, puzzle.turned(end, after)) for after in self.words)
                fitting += [(before, a) for a, e in ends if puzzle.player.is_solved(e, puzzle.home)]
        return min(fitting, key=lambda pair: sum(len(self.words[t]) for t in pair), default=None)

    def solution(self, start: State, names: Sequence[str], bound: proofs.Bound) -> Solution:
        """These moves with their adjustments, replayed."""
        moves = self.named(names)
        ends = self.around(start.cells, moves) or (self.still, self.still)
        before, after = (self.words[turn] for turn in ends)
        whole, cost = (*before, *moves, *after), sum(move.cost for move in moves)
        proofs.replay_moves(self.puzzle, start.cells, whole)
        optimal, free = proofs.is_optimal(cost, bound), (len(before), len(after))
        return Solution([move.name for move in whole], start, optimal, bound, (), cost, free)

    def named(self, names: Iterable[str]) -> list[Move]:
        by_name = {move.name: move for move in self.puzzle.moves}
        return [by_name[name] for name in names]

    def trimmed(self, names: Sequence[str]) -> list[str]:
        """Without the moves that an adjustment could play, at an end or behind commuting ones."""
        moves = self.named(names)
        for _ in range(2):
            kept: list[Move] = []
            for move in moves:
                if not (move.turn in self.words and all(self._commute(move, m) for m in kept)):
                    kept.append(move)
            moves = kept[::-1]
        return [move.name for move in moves]

    def _commute(self, a: Move, b: Move) -> bool:
        return bool(a.turn and b.turn and turns.commute(a.turn, b.turn, self.puzzle.orientations))


class Plain(Protocol):
    """A solver without adjusting moves."""

    @property
    def puzzle(self) -> Puzzle: ...

    @property
    def solve(self) -> Callable[..., Solution]: ...

    @property
    def search(self) -> Callable[..., Iterator[Solution]]: ...


class _Way(NamedTuple):
    solver: Plain
    start: State


class AdjustedSolver:
    def __init__(self, adjustments: Adjustments, solver_for: Callable[[Puzzle], Plain]) -> None:
        self._adjustments = adjustments
        self._solvers = [solver_for(goal) for goal in adjustments.goals()]

    def solve(self, start: State, budget: Budget, *, optimal: bool, steps: bool) -> Solution:
        proved = proofs.NO_BOUND
        if optimal:
            try:
                share = budget.share(1 - tuning.FALLBACK_SHARE)
                return next(self.search(start, Query(limit=1), share))
            except OutOfBudget as stopped:
                proved = proofs.proved_by(stopped)
        ways, found, bounds = self._ways(start), [], []
        failure: PuzzleError | None = None
        for done, way in enumerate(ways):
            options = _options(budget.share(1 / (len(ways) - done)))
            try:
                found.append(way.solver.solve(way.start, steps=steps, seed=budget.seed, **options))
                bounds.append(found[-1].lower_bound)
            except Unsolvable as error:
                failure = failure or error
            except OutOfBudget as error:  # what it has proved holds for this way alone
                failure = OutOfBudget(_cause(error))
                bounds.append(proofs.proved_by(error))
        if failure and not found:
            raise failure
        best = min(found, key=lambda each: each.cost)
        bound = max(proved, proofs.least_of(bounds))
        if not steps:
            return self._adjustments.solution(start, self._adjustments.trimmed(best.moves), bound)
        solution = self._adjustments.solution(start, best.moves, bound)
        before, _, after = solution.split()
        parts = (Step("adjust", before), *best.steps, Step("adjust", after))
        return replace(solution, steps=tuple(step for step in parts if step.moves))

    def search(self, start: State, query: Query, budget: Budget) -> Iterator[Solution]:
        return islice(self._listed(start, query, budget), query.limit)

    def _listed(self, start: State, query: Query, budget: Budget) -> Iterator[Solution]:
        """All ways go a length deeper together, since a single one may need a few moves more."""
        ways, seen, shortest = self._ways(start), set[tuple[str, ...]](), None
        adjustments, limit = self._adjustments, 1 if query.limit == 1 else None
        for length in takewhile(lambda n: query.max_depth is None or n <= query.max_depth, count()):
            if shortest is not None and length > shortest + query.slack:
                return
            slack = 0 if shortest is None else length - shortest
            for way in list(ways):
                options = _options(budget) | {"slack": slack, "max_depth": length, "limit": limit}
                try:
                    for each in way.solver.search(way.start, executor=budget.executor, **options):
                        shortest = each.cost if shortest is None else shortest
                        names, bound = each.moves, proofs.at_distance(shortest)
                        if tuple(names) not in seen and names == adjustments.trimmed(names):
                            seen.add(tuple(names))
                            yield adjustments.solution(start, names, bound)
                except Unsolvable:
                    ways.remove(way)
                    if not ways:
                        raise
                except OutOfBudget as error:
                    bound = proofs.none_within((length if shortest is None else shortest) - 1)
                    cause, has_costs = _cause(error), start.puzzle.has_costs
                    raise proofs.unfinished(cause, bound, has_costs=has_costs) from None

    def _ways(self, start: State) -> list[_Way]:
        pairs = product(self._adjustments.starts(start.cells), self._solvers)
        return [_Way(solver, State(solver.puzzle, cells)) for cells, solver in pairs]


def _cause(error: OutOfBudget) -> str:
    return str(error).partition("; no")[0]


def _options(budget: Budget) -> dict[str, Any]:
    seconds = None if budget.left() == float("inf") else max(budget.left(), 0.0)
    limits = {"time": seconds, "memory": budget.memory, "threads": budget.threads}
    return limits | {"progress": budget.progress}


def _obstacle(puzzle: Puzzle, moves: Sequence[Move]) -> str | None:
    if puzzle.bonds or puzzle.forbidden or any(move.turn is None for move in moves):
        return "whether they are legal depends on the state"
    if puzzle.aim and (puzzle.aim.when is not None or puzzle.aim.any_rotation):
        return "its goal is a condition, or counts in any rotation"
    return None


def _before(puzzle: Puzzle, turn: Turn) -> Puzzle:
    """With the goal that the turn makes into this one's."""
    home, aim = puzzle.turned(puzzle.home, turns.inverse(turn, puzzle.orientations)), puzzle.aim
    if aim:
        sets = aim.solved, aim.placed, aim.oriented
        solved, placed, oriented = (frozenset(turn.source[slot] for slot in each) for each in sets)
        aim = replace(aim, solved=solved, placed=placed, oriented=oriented)
    is_same = (home, aim) == (puzzle.home, puzzle.aim)
    return puzzle if is_same else replace(puzzle, home=home, aim=aim, initial=None)


def _demands(puzzle: Puzzle) -> object:
    """Equal for two goals that accept the same states."""
    home, aim, k = puzzle.home, puzzle.aim, puzzle.orientations
    if aim is None:
        return home
    labels = frozenset((slot, home[slot] // k[slot]) for slot in aim.solved | aim.placed)
    return labels, frozenset((slot, home[slot] % k[slot]) for slot in aim.solved | aim.oriented)
