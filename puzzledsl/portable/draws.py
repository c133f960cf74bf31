"""The ways to draw a state uniformly. Which one fits a puzzle is decided when it is exported."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.contract import OutOfTime, Rules
from puzzledsl.portable.distance_tables import DistanceData, DistanceTable
from puzzledsl.portable.groups.chain import StabiliserChain, StrongGenerators
from puzzledsl.portable.groups.shapes import ShapeExits
from puzzledsl.portable.host import ENDLESS, Ints, Lookup, ints, key_of, now

MOST_IN_BALL = 500_000  # A search from one state keeps no more states than this.


class DrawnState:
    def __init__(self, cells: Ints, way: list[int] | None) -> None:
        self.cells = cells
        self.way = way  # These moves lead there from the goal, if the draw knows any.


class StateDraw:
    def drawn(self, rules: Rules, chance: Chance) -> DrawnState:
        """Each solvable state that the goal leads to is equally likely. It may be unsolvable."""
        raise NotImplementedError


@dataclass
class MovingPiece:
    point: int
    sticker: int  # The piece is followed by the sticker that has this place among the point's.
    cells: Ints  # It shows as these, by the place of that sticker in its slot.


@dataclass
class StickerPlaces:
    """What turns an element of the group into a state."""

    home: Ints
    pieces: list[MovingPiece]
    slots: list[Ints]  # By point and sticker, this is the slot,
    offsets: list[Ints]  # and this is the sticker's place in it.

    def cells_after(self, element: Ints) -> Ints:
        cells = self.home.copy()
        for piece in self.pieces:
            point, sticker = element[piece.point], piece.sticker
            cells[self.slots[point][sticker]] = piece.cells[self.offsets[point][sticker]]
        return cells


@dataclass
class ChainDraw(StateDraw):
    """A random element of a group, and then the moves to a random shape."""

    levels: list[StrongGenerators]
    places: StickerPlaces
    exits: ShapeExits | None  # Without them, the state has the goal's shape.
    chain: StabiliserChain | None  # It is None until it is needed.

    def drawn(self, rules: Rules, chance: Chance) -> DrawnState:
        if self.chain is None:
            self.chain = StabiliserChain(self.levels, ints(len(self.places.slots)))
        cells = self.places.cells_after(self.chain.random_element(chance))
        if self.exits is not None:
            way = _way_to_shape(self.exits, chance.below(len(self.exits.toward)))
            cells = _after_legal_moves(rules, cells, way)
        return DrawnState(cells, None)


def _way_to_shape(exits: ShapeExits, shape: int) -> list[int]:
    moves = []
    while shape != 0:
        nearer = exits.targets[shape][exits.toward[shape]]
        moves.append(exits.moves[nearer][exits.targets[nearer].index(shape)])
        shape = nearer
    return list(reversed(moves))


@dataclass
class CommutingDraw(StateDraw):
    """Where moves commute, each is played a random number of times."""

    home: Ints
    words: list[Ints]
    orders: Ints

    def drawn(self, rules: Rules, chance: Chance) -> DrawnState:
        cells = self.home
        for number, word in enumerate(self.words):
            for _ in range(chance.below(self.orders[number])):
                cells = _after_legal_moves(rules, cells, word)
        return DrawnState(cells, None)


def _after_legal_moves(rules: Rules, cells: Ints, moves: list[int]) -> Ints:
    for move in moves:
        after = rules.after(cells, move)
        if after is None:
            raise RuntimeError("a scramble has an illegal move: this file has been altered")
        cells = after
    return cells


@dataclass
class TableDraw(StateDraw):
    """A random row of a table that has every solvable state."""

    distances: DistanceData
    table: DistanceTable | None  # It is None until it is needed.

    def drawn(self, rules: Rules, chance: Chance) -> DrawnState:
        if self.table is None:
            self.table = DistanceTable(self.distances)
        return DrawnState(self.table.row_at(chance.below(self.table.states)), None)


@dataclass
class AssemblyDraw(StateDraw):
    """The puzzle is put together at random, where that often makes a solvable state."""

    # Each pile is shuffled among as many slots, in their order. It has the cells of each item.
    piles: list[list[Ints]]

    def drawn(self, rules: Rules, chance: Chance) -> DrawnState:
        cells = []
        for pile in self.piles:
            left = pile.copy()
            while len(left) > 0:
                at = chance.below(len(left))
                cells.append(left[at][chance.below(len(left[at]))])
                left[at] = left[-1]
                left.pop()
        return DrawnState(cells, None)


@dataclass
class ListDraw(StateDraw):
    """The few states are listed by playing forward, which serves where moves cannot be undone."""

    home: Ints
    ball: MoveBall | None  # It is None until it is needed.

    def drawn(self, rules: Rules, chance: Chance) -> DrawnState:
        if self.ball is None:
            self.ball = MoveBall(rules, self.home)
        self.ball.grow_to(ENDLESS, ENDLESS)
        node = chance.below(len(self.ball.states))
        return DrawnState(self.ball.states[node], self.ball.way_to(node))


class MoveBall:
    """A breadth-first search from one state. It counts moves, whatever they cost."""

    def __init__(self, rules: Rules, root: Ints) -> None:
        self.states = [root]
        self._rules = rules
        self._steps = [(0, 0)]  # Each state was reached from this node by this move.
        self._depths: Lookup[str, int] = Lookup()
        self._depths.set(key_of(root), 0)
        self._expanded = 0

    def grow_to(self, radius: float, deadline: float) -> None:
        rules = self._rules
        while self._expanded < len(self.states):
            cells = self.states[self._expanded]
            depth = self.distance_to(cells)
            if depth >= radius:
                return
            if len(self.states) > MOST_IN_BALL or now() > deadline:
                raise OutOfTime("the proof that a state needs so many moves is out of reach")
            for move in range(rules.move_count()):
                after = rules.after(cells, move)
                if after is not None and not self._depths.has(key_of(after)):
                    self._depths.set(key_of(after), int(depth) + 1)
                    self.states.append(after)
                    self._steps.append((self._expanded, move))
            self._expanded += 1

    def distance_to(self, cells: Ints) -> float:
        """It is ENDLESS for a state that has not been reached."""
        depth = self._depths.get(key_of(cells))
        return ENDLESS if depth is None else depth

    def way_to(self, node: int) -> list[int]:
        moves = []
        while node != 0:
            node, move = self._steps[node]
            moves.append(move)
        return list(reversed(moves))
