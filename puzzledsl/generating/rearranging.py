"""Small random changes to where a level's pieces stand, whether or not moves could make them."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from puzzledsl import loading
from puzzledsl.errors import PuzzleError
from puzzledsl.model.blocks import GAP, HOLE, Board, Shape
from puzzledsl.model.checking import tests
from puzzledsl.model.level_text import game_of
from puzzledsl.model.motions import Motion, Restack
from puzzledsl.model.parts import Cells, Move
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.spaces.rules.rules import goal_as_condition

# One of these is the number of pieces that a change takes. A full board needs the higher ones.
_AT_ONCE = (1, 1, 1, 1, 1, 2, 2, 3)
_TRIES = 100  # After so many changes that do not fit or change nothing, the level stays as it is.


class Rearranger(ABC):
    start: State  # This is the given level, in the form in which changed ones come.
    plays_on = True  # Is a state to which moves lead from a level just as good a level?

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng

    def changed(self, level: State) -> State:
        for _ in range(_TRIES):
            after = self._changed(level, self._rng.choice(_AT_ONCE))
            if after is not None and after != level:
                return after
        return level

    @abstractmethod
    def _changed(self, level: State, pieces: int) -> State | None:
        """None if this try has failed."""


def rearranger_for(puzzle: Puzzle, rng: random.Random) -> Rearranger:
    return _Lifting(puzzle, puzzle.board, rng) if puzzle.board else _Swapping(puzzle, rng)


class _Swapping(Rearranger):
    """Two slots exchange what they hold, be it a piece or nothing."""

    def __init__(self, puzzle: Puzzle, rng: random.Random) -> None:
        super().__init__(rng)
        self.start, cells = State(puzzle, puzzle.origin), puzzle.origin
        # Each stack keeps its height, so that no piece floats and an empty stack stays empty.
        stacking = [move.rules for move in puzzle.moves if isinstance(move.rules, Restack)]
        unfilled = {slot for own in stacking for slot in own.slots() if cells[slot] == own.empty}
        self.plays_on = not stacking
        self._regions = [sorted(region - unfilled) for region in _regions(puzzle)]

    def _changed(self, level: State, pieces: int) -> State | None:
        cells = list(level.cells)
        mixed = [own for own in self._regions if len({cells[slot] for slot in own}) > 1]
        if not mixed:
            return None
        for region in self._rng.choices(mixed, list(map(len, mixed)), k=pieces):
            one = other = region[0]
            while cells[one] == cells[other]:
                one, other = self._rng.choices(region, k=2)
            cells[one], cells[other] = cells[other], cells[one]
        return State(level.puzzle, cells)


def _regions(puzzle: Puzzle) -> list[set[int]]:
    """The slots of the level's picture, parted where no move joins them.

    So no piece is put into a square that is walled in, nor taken out of one.
    """
    pictured = puzzle.slots_of(game_of(puzzle).level.set_number)
    region_of = {slot: {slot} for slot in pictured}
    for move in puzzle.moves:
        for slots in _changed_together(move):
            inside = [slot for slot in slots if slot in pictured]
            for slot in inside[1:]:
                joined, other = region_of[inside[0]], region_of[slot]
                if other is not joined:
                    joined |= other
                    region_of |= dict.fromkeys(other, joined)
    return [region for slot, region in region_of.items() if slot == min(region)]


def _changed_together(move: Move) -> Iterator[Iterable[int]]:
    if move.turn:
        yield from enumerate(move.turn.source)
    for rules in (move.rules, *move.repeats):
        if isinstance(rules, Motion):
            cases = (case for origin in rules.origins() for case in rules.cases(origin))
            yield from ([to for to, _ in case.carries] for case in cases)
        else:
            yield from ([effect[0] for effect in (*rule.carries, *rule.writes)] for rule in rules)


class _Place(NamedTuple):
    shape: Shape
    slots: frozenset[int]


class _Lifting(Rearranger):
    """Blocks are lifted, and put down wherever they fit.

    Where blocks slide only lengthwise, one that the goal names keeps its line, and any other may be
    turned: few hard levels have just so many blocks of each direction. A turned block has other
    moves, so each such mixture is a puzzle of its own.
    """

    def __init__(self, puzzle: Puzzle, board: Board, rng: random.Random) -> None:
        super().__init__(rng)
        assert puzzle.blocks
        self._puzzle, self._board, self._set = puzzle, board, puzzle.blocks.set_number
        self._puzzles: dict[tuple[Shape, ...], Puzzle | None] = {}
        self._places: dict[str, list[_Place]] = {}  # Only a block that may be lifted has any.
        self._alike: dict[frozenset[Shape], list[str]] = {}  # These may turn and trade their names.
        labels, named = puzzle.sets[self._set].labels, _named_by_goal(puzzle, board)
        has_other_moves = puzzle.allowed is not None or len(puzzle.declared) > len(board.steps)
        for label, shape in sorted(board.shapes.items(), key=lambda block: labels[block[0]]):
            has_line = puzzle.blocks.lengthwise and _is_oblong(shape)
            if has_line and label in named:
                continue
            shapes = _turnings(shape) if has_line and not has_other_moves else [shape]
            self._places[labels[label]] = [own for each in shapes for own in _places(board, each)]
            if len(shapes) > 1:
                self._alike.setdefault(frozenset(shapes), []).append(labels[label])
        given = State(puzzle, puzzle.origin)
        self.start = self._level(given, self._layout(given)) or given

    def _changed(self, level: State, pieces: int) -> State | None:
        layout = self._layout(level)
        lifted = self._rng.sample(list(self._places), min(pieces, len(self._places)))
        standing = (place.slots for name, place in layout.items() if name not in lifted)
        taken = set[int]().union(*standing)
        for name in sorted(lifted, key=lambda name: -len(layout[name].slots)):
            free = [place for place in self._places[name] if taken.isdisjoint(place.slots)]
            if not free:
                return None
            layout[name] = self._rng.choice(free)
            taken |= layout[name].slots
        return self._level(level, layout)

    def _layout(self, level: State) -> dict[str, _Place]:
        """For each block's name, where it stands."""
        board, cells = level.puzzle.board, level.cells
        assert board
        slots: dict[int, list[int]] = {}
        for slot in board.slots:
            slots.setdefault(cells[slot], []).append(slot)
        names = level.puzzle.sets[self._set].labels
        return {names[n]: _Place(shape, frozenset(slots[n])) for n, shape in board.shapes.items()}

    def _level(self, before: State, layout: dict[str, _Place]) -> State | None:
        """None if the file refuses such blocks.

        Like blocks get their names in the order of their shapes, so that the puzzles are few.
        """
        for names in self._alike.values():
            places = sorted((layout[name] for name in names), key=lambda p: (p.shape, min(p.slots)))
            layout.update(zip(names, places, strict=True))
        shapes = tuple(layout[name].shape for name in self._places)
        if shapes not in self._puzzles:
            self._puzzles[shapes] = self._puzzle_for(self._cells(self._puzzle, before, layout))
        puzzle = self._puzzles[shapes]
        return State(puzzle, self._cells(puzzle, before, layout)) if puzzle else None

    def _puzzle_for(self, cells: Cells) -> Puzzle | None:
        puzzle = self._puzzle
        if not self._alike:
            return puzzle
        with suppress(PuzzleError):
            return loading.with_level(puzzle, loading.level_text(puzzle, cells), is_drawn=False)
        return None

    def _cells(self, puzzle: Puzzle, before: State, layout: dict[str, _Place]) -> Cells:
        """Each puzzle numbers the blocks' names in its own way."""
        labels, cells = puzzle.sets[self._set].labels, list(before.cells)
        for slot in self._board.slots:
            cells[slot] = labels.index(GAP)
        for name, place in layout.items():
            for slot in place.slots:
                cells[slot] = labels.index(name)
        return tuple(cells)


def _named_by_goal(puzzle: Puzzle, board: Board) -> set[int]:
    """The blocks that some test of the goal tells from an empty cell."""
    asked = [test.labels for test in tests(goal_as_condition(puzzle)) if test.slot in board.slots]
    return {n for n in board.shapes for own in asked if (n in own) != (board.gap in own)}


def _is_oblong(shape: Shape) -> bool:
    height, width = (len(set(axis)) for axis in zip(*shape, strict=True))
    return height != width


def _turnings(shape: Shape) -> list[Shape]:
    found = [shape]
    for _ in range(3):
        cells = sorted((column, -row) for row, column in found[-1])
        found.append(tuple((row - cells[0][0], column - cells[0][1]) for row, column in cells))
    return sorted(set(found))


def _places(board: Board, shape: Shape) -> Iterator[_Place]:
    """Wherever such a block fits between the walls."""
    slot_at = {(r, c): slot for r, row in enumerate(board.grid) for c, slot in enumerate(row)}
    for row, column in slot_at:
        slots = frozenset(slot_at.get((row + down, column + right), HOLE) for down, right in shape)
        if HOLE not in slots:
            yield _Place(shape, slots)
