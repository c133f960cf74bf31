"""What the forward search needs to know of a puzzle or a level. The label 0 is an empty square."""

from __future__ import annotations

from puzzledsl.portable.contract import Rules
from puzzledsl.portable.games.conditions import GameTest, unordered_text
from puzzledsl.portable.games.motions import GameCase, GameMotion, GameMove, accepted_count
from puzzledsl.portable.host import Ints, Lookup, key_of


class GameAction:
    """A case of a move. If it `has_company`, another of that move's may fire together with it."""

    def __init__(self, origin: int, effect: GameCase, move: int, cost: int, has_company: bool):
        self.origin, self.effect, self.move, self.cost = origin, effect, move, cost
        self.has_company = has_company


class ActionGame:
    """Its pieces stand on squares. A piece that covers several is known by the first of them."""

    def __init__(self, board: Ints, label_count: int, goal: GameTest) -> None:
        self.board, self.label_count, self.goal = board, label_count, goal
        self.written: list[int] = []  # Actions may add pieces with these labels.
        self.stacks: list[list[int]] = []  # Some of these may be interchangeable.
        self.has_shapes = False

    def pieces(self) -> list[tuple[int, int]]:
        """The square and the label of each, at the start."""
        return [(square, label) for square, label in enumerate(self.board) if label != 0]

    def covered(self, square: int, label: int) -> list[int]:
        """It is empty where the piece does not fit."""
        return [square]

    def actions(self, square: int, label: int) -> list[GameAction]:
        raise NotImplementedError

    def is_mover(self, label: int) -> bool:
        return True

    def moves_alike(self, one: int, other: int) -> bool:
        """Is it sure that no move tells these labels apart?"""
        raise NotImplementedError

    def is_symmetry(self, image: list[int]) -> bool:
        """Is it sure that this permutation of the squares keeps the moves and the goal?"""
        return False


class ActionRules(Rules):
    """The rules of a level, which bring their own actions."""

    def action_game(self, cells: Ints) -> ActionGame | None:
        raise NotImplementedError


def label_counts(board: Ints, label_count: int) -> list[int]:
    counts = [0 for _ in range(label_count)]
    for label in board:
        counts[label] += 1
    return counts


class MotionGame(ActionGame):
    """If it `is_exclusive`, it is known that no move does two things at once."""

    def __init__(
        self,
        board: Ints,
        label_count: int,
        goal: GameTest,
        moves: list[GameMove],
        is_exclusive: bool,
    ) -> None:
        super().__init__(board, label_count, goal)
        self._moves, self._identity = moves, list(range(len(board)))
        self._motions = [motion for move in moves for motion in move.motions]
        self._from: Lookup[int, list[tuple[int, GameMotion]]] = Lookup()
        for number, move in enumerate(moves):
            for motion in move.motions:
                self._add(number, motion)
        counts = label_counts(board, label_count)
        for label in self.written:
            counts[label] = len(board)
        self._has_company = [not (is_exclusive or _is_single(move, counts)) for move in moves]

    def _add(self, move: int, motion: GameMotion) -> None:
        for origin in motion.origins():
            self._from.set(origin, [*(self._from.get(origin) or []), (move, motion)])
        for _, label in motion.writes():
            if label != 0 and label not in self.written:
                self.written.append(label)

    def actions(self, square: int, label: int) -> list[GameAction]:
        return [
            GameAction(square, effect, move, self._moves[move].cost, self._has_company[move])
            for move, motion in self._from.get(square) or []
            if motion.movers[label]
            for effect in motion.cases(square, label)
        ]

    def is_mover(self, label: int) -> bool:
        return any(motion.movers[label] for motion in self._motions)

    def moves_alike(self, one: int, other: int) -> bool:
        for motion in self._motions:
            if motion.tells_apart(one, other):
                return False
        return self._own_motions(one, other) == self._own_motions(other, one)

    def _own_motions(self, label: int, other: int) -> str:
        """Those that one label sets off and the other does not, whatever their moves are called."""
        texts = [
            f"{move.cost} {number if self._has_company[number] else -1} "
            + motion.text(self._identity)
            for number, move in enumerate(self._moves)
            for motion in move.motions
            if motion.movers[label] and not motion.movers[other]
        ]
        return unordered_text(texts)

    def is_symmetry(self, image: list[int]) -> bool:
        return self._text(image) == self._text(self._identity)

    def _text(self, image: list[int]) -> str:
        moves = [
            str(move.cost)
            + unordered_text([key_of(m.movers) + m.text(image) for m in move.motions])
            for move in self._moves
        ]
        return self.goal.text(image) + unordered_text(moves)


def _is_single(move: GameMove, counts: list[int]) -> bool:
    """Is it evident that the move never does two things at once?"""
    motions = move.motions
    if len(motions) == 0 or (len(motions) == 1 and motions[0].has_one_mover()):
        return True
    # Otherwise a single piece has to set off all its motions, each on other squares.
    movers = [max(motion.movers[label] for motion in motions) for label in range(len(counts))]
    origins = sorted(origin for motion in motions for origin in motion.origins())
    are_apart = all(origins[n - 1] != origins[n] for n in range(1, len(origins)))
    return are_apart and not movers[0] and accepted_count(movers, counts) <= 1
