"""A lower bound from the distance that each piece would have to go alone, and dead ends."""

from __future__ import annotations

from puzzledsl.portable.games.actions import GameAction
from puzzledsl.portable.games.conditions import SlotTest
from puzzledsl.portable.games.space import PieceSpace
from puzzledsl.portable.host import ENDLESS

_ROUNDING = 0.999_999  # Costs are whole, but their shares are not, and have rounding errors.

_Entry = tuple[int, float]  # A piece can come from this square, for so much.


class _Wanted:
    """The squares on which the goal wants one label."""

    def __init__(self, label: int) -> None:
        self.label = label
        self.targets: list[int] = []
        self.entries: list[list[_Entry]] = []  # Each square has an item.
        self.distances: list[list[float]] = []  # For each target, from each square.
        self.nearest: list[float] = []
        # From each square, each way out: where it leads, and where a like piece would block it.
        self.exits: list[list[tuple[int, list[int]]]] = []


class PieceBounds:
    def __init__(self, space: PieceSpace) -> None:
        self._space, self._wanted = space, _wanted_labels(space)
        squares = range(len(space.board)) if len(self._wanted) else range(0)
        self._squares = list(squares)
        for wanted in self._wanted:
            wanted.entries = [[] for _ in self._squares]
            wanted.exits = [[] for _ in self._squares]
        self._only_carries = not space.game.has_shapes  # Otherwise, `exits` are not all there are.
        # A piece with a shape moves only by its own actions.
        movers = [own.label for own in self._wanted] if space.game.has_shapes else space.labels
        for label in movers:
            for square in self._squares:
                for action in space.piece_at(square * space.width + label).actions:
                    self._enter(action, label)
        for action in space.unprompted.actions:
            self._enter(action, 0)
        for wanted in self._wanted:
            wanted.distances = [self._distances(wanted, target) for target in wanted.targets]
            wanted.nearest = [min(own[n] for own in wanted.distances) for n in self._squares]

    def of(self, facts: list[int]) -> float:
        """It is ENDLESS for a state that cannot be solved."""
        total, width = 0.0, self._space.width
        for wanted in self._wanted:
            label = wanted.label
            total += self._of_label(wanted, [f // width for f in facts if f % width == label])
        return total if total == ENDLESS else int(total + _ROUNDING)

    def has_stuck_piece(self, facts: list[int]) -> bool:
        """Do some pieces block each other for good, of which one is needed elsewhere?"""
        width = self._space.width
        for wanted in self._wanted if self._only_carries else []:
            squares = [fact // width for fact in facts if fact % width == wanted.label]
            if 1 < len(squares) == len(wanted.targets):
                for square in _frozen_squares(wanted, squares):
                    if square not in wanted.targets:
                        return True
        return False

    def _of_label(self, wanted: _Wanted, squares: list[int]) -> float:
        has_shapes = self._space.game.has_shapes  # One such piece may cover many targets.
        if len(squares) < len(wanted.targets) and not has_shapes:
            return ENDLESS
        to_fill = 0.0
        for distances in wanted.distances:
            least = ENDLESS
            for square in squares:
                if distances[square] < least:
                    least = distances[square]
            to_fill = max(to_fill, least) if has_shapes else to_fill + least
        if has_shapes or len(squares) > len(wanted.targets):
            return to_fill
        return max(to_fill, sum([wanted.nearest[square] for square in squares]))

    def _enter(self, action: GameAction, mover: int) -> None:
        """An action's cost is shared among the pieces that it may carry, so that the sum is true.

        Several actions may be paid for by one move, and those count for nothing.
        """
        if len(action.effect.writes):
            self._only_carries = False
        carried: list[tuple[int, int, list[_Wanted]]] = []
        for to, source, _ in action.effect.carries:
            fitting = [own for own in self._wanted if _may_hold(action, mover, source, own.label)]
            if len(fitting) and to != source:
                carried.append((to, source, fitting))
        for to, source, kinds in carried:
            share = 0.0 if action.has_company else action.cost / len(carried)
            for wanted in kinds:
                wanted.entries[to].append((source, share))
                wanted.exits[source].append((to, _blocking_squares(action, mover, wanted.label)))

    def _distances(self, wanted: _Wanted, target: int) -> list[float]:
        game = self._space.game
        queue = [n for n in self._squares if target in game.covered(n, wanted.label)]
        distances = [0.0 if n in queue else ENDLESS for n in self._squares]
        for square in queue:
            for source, cost in wanted.entries[square]:
                if distances[square] + cost < distances[source]:
                    distances[source] = distances[square] + cost
                    queue.append(source)
        return distances


def _frozen_squares(wanted: _Wanted, squares: list[int]) -> list[int]:
    """All pieces count as frozen, until one has a way out that no frozen one blocks."""
    while True:
        frozen = [square for square in squares if not _has_way_out(wanted, square, squares)]
        if len(frozen) == len(squares):
            return frozen
        squares = frozen


def _has_way_out(wanted: _Wanted, square: int, frozen: list[int]) -> bool:
    """A way to a square from which no target can be reached is of no use."""
    for to, blocking in wanted.exits[square]:
        if wanted.nearest[to] < ENDLESS and not any(other in frozen for other in blocking):
            return True
    return False


def _blocking_squares(action: GameAction, mover: int, label: int) -> list[int]:
    tested = [test.slot for test in action.effect.tests if not test.accepted[label]]
    return tested if mover == label else [action.origin, *tested]


def _may_hold(action: GameAction, mover: int, square: int, label: int) -> bool:
    if square == action.origin:
        return label == mover
    return all(test.accepted[label] for test in action.effect.tests if test.slot == square)


def _wanted_labels(space: PieceSpace) -> list[_Wanted]:
    every = [_Wanted(label) for label in space.labels]
    for test in space.game.goal.conjuncts():
        if isinstance(test, SlotTest) and not test.accepted[0]:
            fitting = [own for own in every if test.accepted[own.label]]
            if len(fitting) == 1 and test.slot not in fitting[0].targets:
                fitting[0].targets.append(test.slot)
    return [own for own in every if len(own.targets) and own.label not in space.game.written]
