"""Drawing a state, proving that it is far enough from the goal, and finding the moves to it.

A state that will not do is dropped and another is drawn, which keeps the draw uniform. One whose
distance is still unknown when the time ends is never dropped: that would favour the easy proofs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

from puzzledsl.errors import Inconsistent, OutOfBudget, PuzzleError, Unsolvable
from puzzledsl.model.parts import Cells, Move
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.model.transcribing import transcribe
from puzzledsl.model.transformations import without_costs
from puzzledsl.planning.analysis import Analysis
from puzzledsl.planning.scrambling.listed import ListedScrambles
from puzzledsl.planning.scrambling.meeting import subgroup_of
from puzzledsl.planning.scrambling.rules import lack_of_solved_state, undone
from puzzledsl.planning.survey import Survey
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.randomness import numpy_generator
from puzzledsl.runtime.work import Ration
from puzzledsl.solver import Solver

# Where a move may not be undoable, a list of the states gets so much work at the outset.
FIRST_LIST_SECONDS = 0.5
# A list gets more work once so many states in a row were solved and dropped, or were drawn in all.
SOLVED_BEFORE_LIST, DRAWN_BEFORE_LIST = 200, 20_000
LIST_SECONDS = 20.0


@dataclass(frozen=True)
class Scramble:
    moves: list[str]  # They are played from the solved puzzle.
    state: State
    text: str  # These are the moves in the notation that was asked for, or else as they are.


@dataclass(frozen=True)
class Wish:
    at_least: int
    named: Puzzle | None  # The states are to meet the goal of this.
    notation: str | None
    seed: int | None


class Scrambles:
    def __init__(
        self, puzzle: Puzzle, wish: Wish, solver_for: Callable[[Puzzle], Solver], budget: Budget
    ) -> None:
        if reason := lack_of_solved_state(puzzle):
            raise PuzzleError(f"{reason}; `scramble` and `scramble --walk N` need none")
        if wish.notation is not None:
            puzzle.notation(wish.notation)
        self._declared, self._wish, self._budget = puzzle, wish, budget
        self._puzzle = _counting_moves(puzzle)
        self._exact = replace(self._puzzle, aim=None) if puzzle.aim else self._puzzle
        self._solver_for = cache(solver_for)
        self._rng = numpy_generator(wish.seed)
        self._listed: ListedScrambles | None = None
        self._list_seconds = 0.0  # The list has been tried with so much work.

    def take(self, seconds: float) -> Scramble:
        """The seconds are for the draws and proofs, and not for a compile."""
        puzzle, notation = self._declared, self._wish.notation
        moves = self._moves(seconds)
        names = [move.name for move in moves]
        text = transcribe(puzzle, moves, notation, whole=False) if notation else " ".join(names)
        return Scramble(names, State(puzzle, puzzle.player.play(puzzle.home, moves)), text)

    def _moves(self, seconds: float) -> Sequence[Move]:
        if not self._is_two_way:
            self._try_list(FIRST_LIST_SECONDS)
        if not self._listed and (moves := self._by_rejection(seconds)) is not None:
            return moves
        assert self._listed
        return [self._puzzle.moves[number] for number in self._listed.draw(self._rng)]

    def _by_rejection(self, seconds: float) -> Sequence[Move] | None:
        """None once there is a list to draw from instead."""
        puzzle, named, states = self._puzzle, self._wish.named, self._states
        self._solver_for(self._exact)
        if self._wish.at_least:
            self._solver_for(puzzle)
        budget, solved = self._budget.share(1, seconds), 0
        for drops, cells in enumerate(states):
            is_slow = solved >= SOLVED_BEFORE_LIST or drops >= DRAWN_BEFORE_LIST
            if is_slow and self._try_list(LIST_SECONDS):
                return None
            if drops and budget.spent():
                raise OutOfBudget(f"the time ran out, and none of {drops:,} random states would do")
            if named and not named.player.is_solved(cells, puzzle.home):
                continue
            if (moves := self._way_to(cells, budget)) is not None:
                return moves
            solved += 1
        raise Inconsistent("the random states have come to an end")

    def _way_to(self, cells: Cells, budget: Budget) -> Sequence[Move] | None:
        """None if the state is too near the goal, or if no moves lead to it."""
        exact, solver = self._exact, self._solver_for(self._exact)
        limits = {"memory": budget.memory, "threads": budget.threads}
        state = State(exact, cells)
        solution = solver.solve(state, **limits)  # type: ignore[arg-type]
        if len(solution) < self._wish.at_least:
            return None
        is_proved = exact is self._puzzle and solution.lower_bound >= self._wish.at_least
        if not (is_proved or self._is_far(cells, budget)):
            return None
        moves = undone(exact, cells, self._named_moves(solution.moves))
        if moves is None:
            try:
                moves = self._named_moves(solver.solve(exact.goal, target=state, **limits).moves)  # type: ignore[arg-type]
            except Unsolvable:
                return None
        if exact.player.play(exact.home, moves) != cells:
            raise Inconsistent("a scramble does not lead to its state")
        return moves

    def _is_far(self, cells: Cells, budget: Budget) -> bool:
        puzzle, at_least = self._puzzle, self._wish.at_least
        if at_least <= 1:
            return at_least == 0 or not puzzle.player.is_solved(cells, puzzle.home)
        try:
            shorter = self._solver_for(puzzle).search(
                State(puzzle, cells),
                max_depth=at_least - 1,
                limit=1,
                time=max(budget.left(), 0.0),
                memory=budget.memory,
                threads=budget.threads,
            )
            return next(shorter, None) is None
        except OutOfBudget as error:
            unknown = f"it is not proved that a random state needs {at_least} moves"
            raise OutOfBudget(f"{unknown}: {error}") from None

    def _try_list(self, seconds: float) -> bool:
        if not self._listed and seconds > self._list_seconds:
            self._list_seconds, wish = seconds, self._wish
            with suppress(OutOfBudget):
                work = Ration.within(self._budget, seconds)
                self._listed = ListedScrambles(self._puzzle, wish.named, wish.at_least, work)
        return self._listed is not None

    def _named_moves(self, names: Sequence[str]) -> list[Move]:
        by_name = {move.name: move for move in self._exact.moves}
        return [by_name[name] for name in names]

    @cached_property
    def _is_two_way(self) -> bool:
        """Is it known that a move undoes each move?"""
        puzzle, analysis = self._exact, Analysis(self._exact, self._budget)
        if not analysis.lack_of("commuting"):
            return all(undone(puzzle, puzzle.home, [move]) for move in puzzle.moves)
        return not analysis.lack_of("group") and analysis.group.space.two_way

    @cached_property
    def _states(self) -> Iterator[Cells]:
        """Uniformly from a set that has every state which may be a scramble's."""
        named = self._wish.named
        if named and (subgroup := subgroup_of(_counting_moves(named), self._budget)):
            return subgroup.random_states(self._rng)
        return Survey(self._exact, self._budget).random_states(self._wish.seed)


def _counting_moves(puzzle: Puzzle) -> Puzzle:
    """A scramble's least distance is in moves, and a declared start has no part in it."""
    return without_costs(replace(puzzle, initial=None) if puzzle.initial else puzzle)
