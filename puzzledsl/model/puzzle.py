"""The public face of the model: a puzzle and its states."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.model import state_text, turns
from puzzledsl.model.definition import Definition, check_metric
from puzzledsl.model.holding import holding
from puzzledsl.model.levels import LevelFormat
from puzzledsl.model.notation import read_moves, split_names
from puzzledsl.model.parts import Cells, Goal, Metric, Move
from puzzledsl.model.play import Player
from puzzledsl.model.transcribing import transcribe


@dataclass(frozen=True, repr=False)
class Puzzle(Definition):
    """A checked, frozen puzzle. Make one with `puzzledsl.load` or `puzzledsl.parse`."""

    @cached_property
    def player(self) -> Player:
        return Player(self)

    @property
    def goal(self) -> State:
        """The solved state. Where the goal is a condition, just the declared labels."""
        return State(self, self.home)

    @property
    def start(self) -> State | None:
        """The state that the file declares as its start, if it does."""
        return State(self, self.initial) if self.initial else None

    @property
    def has_levels(self) -> bool:
        """Can another picture take the place of the file's own?"""
        return self.game is not None

    @property
    def level_format(self) -> LevelFormat | None:
        """How its levels are written, if it takes any."""
        return self.game.level.format if self.game else None

    def state(self, text: StateLike) -> State:
        """Read a state: the label in every slot, or the colours of the declared facelets."""
        return read_state(self, text)

    def apply(
        self,
        moves: str | Iterable[str],
        state: StateLike | None = None,
        *,
        notation: str | None = None,
    ) -> State:
        """The state after the moves, played from `state`, or else from the start or the goal.

        After a regrip it is the state of the puzzle as it is then held.
        """
        cells = self.origin if state is None else self.state(state).cells
        return State(self, played(self, cells, read_moves(self, _joined(moves), notation)))

    def legal_moves(self, state: StateLike | None = None) -> list[str]:
        """The names of those of its `moves` that can be played in the state, or else at the start.

        A puzzle without a start takes its goal for one.
        """
        cells = self.origin if state is None else self.state(state).cells
        return [move.name for move in self.moves if self.player.step(cells, move) is not None]

    def spell(self, moves: str | Iterable[str], notation: str) -> str:
        """The moves, or a solution, as they are written in one of the puzzle's notations."""
        return transcribe(self, read_moves(self, _joined(moves)), notation)

    def is_solved(self, state: StateLike) -> bool:
        return self.player.is_solved(self.state(state).cells, self.home)

    def using(
        self,
        *,
        metric: Metric | None = None,
        moves: str | Iterable[str] | None = None,
        goal: str | None = None,
        any_rotation: bool = False,
        start: StateLike | None = None,
    ) -> Puzzle:
        """This puzzle under another metric, with only some moves, or with another goal or start."""
        puzzle = self if start is None else replace(self, initial=self.state(start).cells)
        if metric is not None:
            check_metric(self, metric)
            puzzle = replace(puzzle, metric=metric)
        if moves is not None:
            names = split_names(moves) if isinstance(moves, str) else moves
            puzzle = replace(puzzle, allowed=tuple(names))
            if not puzzle.moves:
                raise PuzzleError("the list of allowed moves is empty")
        if goal is not None:
            named = {found.name: found for found in self.goals}
            if goal not in named:
                hint = suggestion(goal, named) or f"; it declares {', '.join(named) or 'none'}"
                raise PuzzleError(f"{self.name} has no goal '{goal}'{hint}")
            puzzle = replace(puzzle, aim=named[goal])
        return _in_any_rotation(puzzle) if any_rotation else puzzle

    def group(self) -> Any:
        """The moves as a sympy PermutationGroup on the stickers, all told apart."""
        from sympy.combinatorics import Permutation, PermutationGroup

        found = []
        for move in self.declared if self.allowed is None else self.moves:
            if move.turn is None:
                raise PuzzleError(f"the moves form no group: {move.name} depends on the state")
            found.append(move.turn)
        found = found or [turns.identity(len(self.home))]
        return PermutationGroup([Permutation(turns.on_points(t, self.orientations)) for t in found])

    def __getstate__(self) -> dict[str, Any]:
        # The cached look-ups hold generated functions, which cannot travel to a worker.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __repr__(self) -> str:
        return f"<Puzzle {self.name}: {len(self.home)} slots, {len(self.declared)} moves>"


class State:
    """One position of a puzzle; `str` gives the text that `Puzzle.state` reads."""

    __slots__ = ("packed", "puzzle")

    def __init__(self, puzzle: Puzzle, cells: Iterable[int]) -> None:
        self.puzzle = puzzle
        self.packed = array("H", cells).tobytes()  # so that a batch is one join away from an array

    @property
    def cells(self) -> Cells:
        return tuple(memoryview(self.packed).cast("H"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, State):
            return NotImplemented
        return self.packed == other.packed and self.puzzle.sets == other.puzzle.sets

    def __hash__(self) -> int:
        return hash(self.packed)

    def __str__(self) -> str:
        return state_text.write_state(self.puzzle, self.cells)

    def __repr__(self) -> str:
        return f"<State of {self.puzzle.name}: {self}>"


StateLike = State | str | Sequence[Any]


def read_state(puzzle: Puzzle, given: StateLike, *, as_written: bool = False) -> State:
    """Beside a target, a state is read `as_written`: both must name the pieces alike."""
    if isinstance(given, State):
        if given.puzzle is puzzle or given.puzzle.sets == puzzle.sets:
            return given
        given = str(given)
    return State(puzzle, state_text.read_state(puzzle, _text(given), as_written=as_written))


def read_target(puzzle: Puzzle, given: StateLike) -> tuple[Puzzle, State]:
    """A target, and the puzzle of the states that can reach it: its pieces may be others."""
    if isinstance(given, State) and given.puzzle.sets == puzzle.sets:
        cells = given.cells
    else:
        cells = state_text.read_cells(puzzle, _text(given), as_written=True)
    if not state_text.has_the_goals_pieces(puzzle, cells):
        if puzzle.blocks:
            state_text.check_state(puzzle, cells)
        puzzle = replace(puzzle, home=cells, regrips=(), shorthands=(), initial=None)
    state_text.check_state(puzzle, cells)
    return puzzle, State(puzzle, cells)


def aimed_at(puzzle: Puzzle, target: Cells) -> Puzzle:
    """A partial goal is measured against the target, and a condition gives way to it."""
    if puzzle.goal_condition is not None:
        return replace(puzzle, home=target, aim=None, initial=None)
    return puzzle if target == puzzle.home else replace(puzzle, home=target, initial=None)


def played(puzzle: Puzzle, cells: Cells, moves: Sequence[Move]) -> Cells:
    """The state after typed moves, which may include regrips."""
    end = puzzle.player.play(cells, moves)
    return holding(puzzle).after(cells, moves, end) if puzzle.regrips else end


def _text(given: StateLike) -> str:
    if isinstance(given, int):
        raise PuzzleError("a state is a State, text or a list, not int")
    return str(given) if isinstance(given, State | str) else state_text.text_of(given)


def _joined(moves: str | Iterable[str]) -> str:
    return moves if isinstance(moves, str) else " ".join(moves)


def _in_any_rotation(puzzle: Puzzle) -> Puzzle:
    if puzzle.goal_condition is not None:
        raise PuzzleError(f"the goal of {puzzle.name} is a condition, which rotations do not turn")
    if not (puzzle.rotations or puzzle.regrips):
        raise PuzzleError(f"{puzzle.name} has no rotations")
    if puzzle.aim is None and not puzzle.rotations:
        return puzzle  # a regrip leaves a solved puzzle solved
    aim = puzzle.aim or Goal("goal", frozenset(range(len(puzzle.home))))
    return replace(puzzle, aim=replace(aim, any_rotation=True))
