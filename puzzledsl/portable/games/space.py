"""The states of a forward search, and their children.

A *fact* is a piece's square and label as one number, and a state is the sorted list of its facts.
"""

from __future__ import annotations

from puzzledsl.portable.games.actions import ActionGame, GameAction, label_counts
from puzzledsl.portable.games.conditions import ALWAYS_TRUE, SlotTest
from puzzledsl.portable.games.motions import NO_ORIGIN
from puzzledsl.portable.host import Lookup, ints, key_of

MOST_FACTS = 50_000  # A fact has to fit in a key.

Child = tuple[GameAction, list[int]]


class SeveralAtOnce(RuntimeError):
    """A move does two things in one state, so its actions do not stand for it."""


class _Probe:
    """A node in the tree of a piece's tests, which is listed depth first."""

    def __init__(self, test: SlotTest) -> None:
        self.slot, self.accepted = test.slot, test.accepted
        self.otherwise = 0  # This is the place of the first node that is not below it.
        self.actions: list[GameAction] = []  # These have passed all their tests here.


class _PieceAt:
    """What belongs to one fact. Actions that begin with the same tests share them."""

    def __init__(self, game: ActionGame, square: int, label: int) -> None:
        self.square, self.label = square, label
        self.covered = [] if square == NO_ORIGIN else game.covered(square, label)
        self.actions = game.actions(square, label)
        self.probes: list[_Probe] = []
        anything = SlotTest(0, [1 for _ in range(game.label_count)])
        path: list[_Probe] = []
        for action in sorted(self.actions, key=lambda a: key_of([t.slot for t in a.effect.tests])):
            tests = action.effect.tests if len(action.effect.tests) else [anything]
            path = path[: _shared_probes(path, tests)]
            for test in tests[len(path) :]:
                path.append(_Probe(test))
                self.probes.append(path[-1])
            path[-1].actions.append(action)
            for probe in path:
                probe.otherwise = len(self.probes)


def _shared_probes(path: list[_Probe], tests: list[SlotTest]) -> int:
    for depth in range(min(len(path), len(tests))):
        if (
            path[depth].slot != tests[depth].slot
            or path[depth].accepted is not tests[depth].accepted
        ):
            return depth
    return min(len(path), len(tests))


class PieceSpace:
    """It has one state at hand, on its `board`."""

    def __init__(self, game: ActionGame) -> None:
        self.game, self.width = game, game.label_count
        self.board = ints(len(game.board))
        self.start = [square * self.width + label for square, label in game.pieces()]
        self._known: Lookup[int, _PieceAt] = Lookup()
        self._facts: list[int] = []
        self._pieces: list[_PieceAt] = []
        self._number_on = ints(len(game.board), -1)  # It has the place of a square's fact.
        self.unprompted = _PieceAt(game, NO_ORIGIN, 0)
        counts = label_counts([fact % self.width for fact in self.start], self.width)
        present = [n for n in range(1, self.width) if counts[n] > 0 or n in game.written]
        self.walker = self._walker(present, counts)  # It is 0 if there is none.
        self.labels: list[int] = []  # Each stands for all that are like it.
        self._standing_for = list(range(self.width))
        for label in present:
            self._classify(label)
        self._families = _stack_families(game)
        self.has_symmetry = len(self._families) < len(game.stacks)
        self._stack_of = [0 for _ in game.board]
        for number, stack in enumerate(game.stacks):
            for square in stack:
                self._stack_of[square] = number + 1

    def piece_at(self, fact: int) -> _PieceAt:
        piece = self._known.get(fact)
        if piece is None:
            piece = _PieceAt(self.game, fact // self.width, fact % self.width)
            self._known.set(fact, piece)
        return piece

    def merged(self, facts: list[int]) -> list[int]:
        """The state in which like pieces have one label."""
        width = self.width
        return sorted(fact - fact % width + self._standing_for[fact % width] for fact in facts)

    def symmetric_key(self, facts: list[int]) -> str:
        """It is the same for states that differ in the order of interchangeable stacks."""
        stacks = self.game.stacks
        span = len(stacks[0]) * self.width
        words = ["" for _ in range(len(stacks) + 1)]  # The first is for the other squares.
        for fact in facts:
            number = self._stack_of[fact // self.width]
            words[number] += chr(fact % span if number else fact)
        # No fact is 0, since no piece has that label.
        parts = ["\0".join(sorted([words[n + 1] for n in family])) for family in self._families]
        return "\0".join([*parts, words[0]])

    def take_up(self, facts: list[int]) -> None:
        board, number_on, known = self.board, self._number_on, self._known
        for old in self._pieces:
            number_on[old.square] = -1
            for square in old.covered:
                board[square] = 0
        self._facts = facts
        self._pieces = [known.get(fact) or self.piece_at(fact) for fact in facts]
        for number, piece in enumerate(self._pieces):
            number_on[piece.square] = number
            for square in piece.covered:
                board[square] = piece.label

    def walker_square(self) -> int:
        """It is -1 if the state at hand has no walker."""
        for piece in self._pieces:
            if piece.label == self.walker:
                return piece.square
        return -1

    def children(self) -> list[Child]:
        """Those of the state at hand, for a game without a walker. Raises SeveralAtOnce."""
        actions = self._applicable([*self._pieces, self.unprompted])
        return [(action, self._after(action)) for action in actions]

    def walked_children(self, arrivals: Lookup[int, GameAction | None]) -> list[Child]:
        """Those by paid actions. `arrivals` gets each square in reach, with the last step there."""
        board, start, walker = self.board, self.walker_square(), self.walker
        found: list[Child] = []
        if start < 0:
            return found
        number, queue = self._number_on[start], [start]
        board[start], self._number_on[start] = 0, -1
        arrivals.set(start, None)
        for square in queue:
            self._facts[number] = square * self.width + walker
            board[square], self._number_on[square] = walker, number
            for action in self._applicable([self.piece_at(self._facts[number])]):
                if action.cost > 0:
                    found.append((action, self._after(action)))
                    continue
                end = _walk_end(action)
                if not arrivals.has(end):
                    arrivals.set(end, action)
                    queue.append(end)
            board[square], self._number_on[square] = 0, -1
        self._facts[number] = start * self.width + walker
        board[start], self._number_on[start] = walker, number
        return found

    def _applicable(self, pieces: list[_PieceAt]) -> list[GameAction]:
        board = self.board
        found: list[GameAction] = []
        fired: list[int] = []
        for piece in pieces:
            probes, place, end = piece.probes, 0, len(piece.probes)
            while place < end:
                probe = probes[place]
                if not probe.accepted[board[probe.slot]]:
                    place = probe.otherwise
                    continue
                place += 1
                for action in probe.actions:
                    if action.effect.guard is ALWAYS_TRUE or action.effect.guard.holds(board):
                        found.append(action)
                        if action.has_company:
                            if action.move in fired:
                                raise SeveralAtOnce("a move does several things at once")
                            fired.append(action.move)
        return found

    def _after(self, action: GameAction) -> list[int]:
        facts, width = self._facts.copy(), self.width
        writes = action.effect.writes
        for to, source, _ in action.effect.carries:
            number = self._number_on[source]
            if number >= 0:
                facts[number] = to * width + self.board[source]
        if len(writes):
            squares = [square for square, _ in writes]
            kept = [fact for fact in facts if fact // width not in squares]
            facts = [*kept, *[square * width + label for square, label in writes if label != 0]]
        return sorted(facts)

    def _walker(self, present: list[int], counts: list[int]) -> int:
        """One piece that sets off every action and walks for nothing, unseen by the goal."""
        game = self.game
        movers = [label for label in [0, *present] if game.is_mover(label)]
        if len(movers) != 1 or counts[movers[0]] != 1:
            return 0
        label = movers[0]
        if label in game.written or game.goal.tells_apart(0, label):
            return 0
        pieces = [self.piece_at(square * self.width + label) for square in range(len(game.board))]
        free = [action for piece in pieces for action in piece.actions if action.cost == 0]
        return label if len(free) and all(_is_walk(action) for action in free) else 0

    def _classify(self, label: int) -> None:
        game = self.game
        for other in self.labels:
            is_written = label in game.written or other in game.written
            if is_written or game.goal.tells_apart(label, other):
                continue
            if game.moves_alike(label, other):
                self._standing_for[label] = other
                return
        self.labels.append(label)


def _walk_end(action: GameAction) -> int:
    to, source, _ = action.effect.carries[0]
    return to if source == action.origin else source


def _is_walk(action: GameAction) -> bool:
    """Does it only swap the mover with a square that it knows to be empty?"""
    effect = action.effect
    if len(effect.writes) or len(effect.carries) != 2:
        return False
    to, source, _ = effect.carries[0]
    if to == source or action.origin not in (to, source):
        return False
    end = _walk_end(action)
    return any(t.slot == end and t.accepted[0] and sum(t.accepted) == 1 for t in effect.tests)


def _stack_families(game: ActionGame) -> list[list[int]]:
    """The numbers of the stacks, with those together that can be swapped."""
    families: list[list[int]] = []
    for number, stack in enumerate(game.stacks):
        fitting = [own for own in families if _can_swap(game, game.stacks[own[0]], stack)]
        if len(fitting):
            fitting[0].append(number)
        else:
            families.append([number])
    return families


def _can_swap(game: ActionGame, one: list[int], other: list[int]) -> bool:
    image = list(range(len(game.board)))
    for height, square in enumerate(one):
        image[square], image[other[height]] = other[height], square
    return game.is_symmetry(image)
