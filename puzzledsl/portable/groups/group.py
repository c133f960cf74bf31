"""From a state to its positions in the group, and from a word back to the puzzle's moves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from puzzledsl.portable.contract import Start, Unsolvable
from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.chain import StabiliserChain, StrongGenerators
from puzzledsl.portable.groups.painting import GoalView, Paintwork, Palette
from puzzledsl.portable.groups.perms import effect_of, followed_by, undoing
from puzzledsl.portable.groups.shapes import ShapeExits, ShapeMarks
from puzzledsl.portable.host import Ints, Lookup, as_ints
from puzzledsl.portable.words import Letters, Placed

MOST_READINGS = 5000  # No more of one state are looked at. Beyond them, nothing is proved.
MOST_PLACINGS = 48  # So many solvable positions of one state are compared.


@dataclass
class GoalHold:
    """Another way to hold the puzzle, in which the goal counts too."""

    sources: list[int]  # Each slot then shows the piece of this one.
    renamed: list[list[int]]  # By slot, this is the cell that it shows for each cell of its source.
    own_moves: list[int]  # Each move in this hold is this one of the puzzle's.

    def held(self, cells: Ints) -> Ints:
        return [self.renamed[slot][cells[source]] for slot, source in enumerate(self.sources)]


class HeldPosition(Placed):
    def __init__(self, shape: int, colours: Ints, element: Ints, hold: GoalHold | None) -> None:
        super().__init__(shape, colours, element)
        self.hold = hold


@dataclass
class PuzzleGroup:
    """All steps of an export share one, and so does its scrambler."""

    letters: Letters
    cancelling: Cancelling
    goal: list[int]  # These are the goal's colours.
    levels: list[StrongGenerators]
    paintwork: Paintwork
    views: list[GoalView]  # The first is the goal as the puzzle gives it.
    holds: list[GoalHold]
    exits: ShapeExits
    marks: ShapeMarks | None  # A puzzle without conditions has none.
    can_refute: bool  # It is proved that a state without a solvable position is unsolvable.
    placer: Placer | None  # It is None until it is needed.

    def prepared(self) -> Placer:
        if self.placer is None:
            self.placer = Placer(self)
        return self.placer

    def moves_of(self, word: list[int], position: HeldPosition) -> list[int]:
        """The puzzle's moves that play a word from there, with all cancelled that can be."""
        spellings = self.letters.spellings
        real = [each for letter in self.cancelling.reduced(word) for each in spellings[letter]]
        moves, hold = self.exits.moves_along(real, position.shape), position.hold
        return moves if hold is None else [hold.own_moves[move] for move in moves]


class Placer:
    """It finds a state's solvable positions: one for each hold, goal and reading."""

    def __init__(self, group: PuzzleGroup) -> None:
        self._group, self._goal = group, as_ints(group.goal)
        self._chain = StabiliserChain(group.levels, self._goal)
        self._palettes = [Palette(group.paintwork, view, self._goal) for view in group.views]
        self._shapes: Lookup[str, int] | None = None
        self._start: Start | None = None
        self._found: list[HeldPosition] = []

    def positions(self, start: Start) -> list[HeldPosition]:
        """Raises Unsolvable where it can. The steps of a solve share the list, and may sort it."""
        if start is not self._start:
            self._found = self._located(start)
            self._start = start
        return self._found

    def _located(self, start: Start) -> list[HeldPosition]:
        found: list[HeldPosition] = []
        shape = self._shape(start)
        if shape is None:
            return self._none("no moves lead from this shape to the goal's")
        way_out, readings = self._way_out(shape), 0
        for hold, colours in self._readings(start.cells):
            readings += 1
            if readings > MOST_READINGS or len(found) == MOST_PLACINGS:
                return found
            if colours is None:
                continue
            element = self._chain.element_showing(followed_by(way_out, colours))
            if element is not None:
                found.append(HeldPosition(shape, colours, followed_by(element, way_out), hold))
        return found if len(found) > 0 else self._none("no sequence of moves reaches the goal")

    def _readings(self, cells: Ints) -> Iterator[tuple[GoalHold | None, Ints | None]]:
        for hold in [None, *self._group.holds]:
            seen = cells if hold is None else hold.held(cells)
            for palette in self._palettes:
                for colours in palette.readings(seen):
                    yield hold, colours

    def _none(self, reason: str) -> list[HeldPosition]:
        if self._group.can_refute:
            raise Unsolvable(reason)
        return []

    def _shape(self, start: Start) -> int | None:
        group = self._group
        if group.marks is None:
            return 0
        if self._shapes is None:
            self._shapes = group.marks.numbers(group.exits, start.rules, group.views[0].cells)
        return self._shapes.get(group.marks.key(start.cells))

    def _way_out(self, shape: int) -> Ints:
        group = self._group
        return undoing(effect_of(group.letters, group.exits.way_home(shape), len(group.goal)))
