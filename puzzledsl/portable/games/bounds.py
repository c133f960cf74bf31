"""A lower bound on a state's cost, from the distance that each piece would have to go alone."""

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


class PieceBounds:
    def __init__(self, space: PieceSpace) -> None:
        self._space, self._wanted = space, _wanted_labels(space)
        squares = range(len(space.board)) if len(self._wanted) else range(0)
        self._squares = list(squares)
        for wanted in self._wanted:
            wanted.entries = [[] for _ in self._squares]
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
        carried: list[tuple[int, int, list[_Wanted]]] = []
        for to, source, _ in action.effect.carries:
            fitting = [own for own in self._wanted if _may_hold(action, mover, source, own.label)]
            if len(fitting) and to != source:
                carried.append((to, source, fitting))
        for to, source, kinds in carried:
            share = 0.0 if action.has_company else action.cost / len(carried)
            for wanted in kinds:
                wanted.entries[to].append((source, share))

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
