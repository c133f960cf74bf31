"""Where the actions can take a single piece, whatever the others do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from puzzledsl.model.motions import Accepted, Relation
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import charge
from puzzledsl.spaces.actions.space import EMPTY, WRITTEN, Action, ActionSpace, Board

GONE = 0  # A ride ends here, in place of a fact, if the piece is taken off.


class Ride(NamedTuple):
    """An action may turn one fact into another."""

    start: int
    end: int
    action: int


class Tracks:
    """For the states that one board leads to."""

    def __init__(
        self, space: ActionSpace, board: Board, lowest: Sequence[int], budget: Budget
    ) -> None:
        """Each label counts as its `lowest`, so that fewer facts have to be followed."""
        self._space, self._lowest, self._shift = space, lowest, space.shift
        self._pieces_in = cache(self._classes_in)
        self.created = set[int]()  # These facts may arise from nothing.
        leaving = defaultdict[int, list[Ride]](list)
        for number, action in enumerate(space.rules.actions):
            for start, end in self._changes(action):
                leaving[start].append(Ride(start, end, number))
        charge(budget, 3 * sum(map(len, leaving.values())), "following the pieces")
        self.starts = [self.fact(*piece) for piece in space.pieces(board)]
        queue = list({*self.starts, *self.created})
        self.facts = set(queue)  # No other can ever be true.
        for fact in queue:
            ends = {ride.end for ride in leaving[fact]} - self.facts - {GONE}
            self.facts |= ends
            queue += ends
        self.rides = [ride for fact in sorted(self.facts) for ride in leaving[fact]]

    def fact(self, square: int, label: int) -> int:
        return square << self._shift | self._lowest[label]

    def parts(self, fact: int) -> tuple[int, int]:
        """Its square and its label."""
        return divmod(fact, 1 << self._shift)

    def _changes(self, action: Action) -> Iterator[tuple[int, int]]:
        """A piece follows a carry. Where it is overwritten, it becomes the new label."""
        tests, shift = dict(action.tests), self._shift
        tests[action.origin] = self._space.movers(action.kind)
        going = {source: square for square, source, _ in action.changes}
        for square, source, written in action.changes:
            pieces, may_be_empty = self._pieces_in(square, tests.get(square))
            new = self.fact(square, written) if source == WRITTEN and written != EMPTY else GONE
            if new != GONE and (may_be_empty or square in going):
                self.created.add(new)
            for label in pieces:
                yield (
                    square << shift | label,
                    going[square] << shift | label if square in going else new,
                )

    def _classes_in(self, square: int, accepted: Accepted | None) -> tuple[set[int], bool]:
        """The pieces that a square may hold if it passes a test, and whether it may be empty."""
        is_open = accepted is None or isinstance(accepted, Relation)
        labels = frozenset(self._space.labels_at[square]) if is_open else accepted
        assert isinstance(labels, frozenset)
        return {self._lowest[label] for label in labels - {EMPTY}}, EMPTY in labels


def live_actions(space: ActionSpace, board: Board, budget: Budget) -> list[Action]:
    """Without those whose mover never gets there, such as the actions in a walled-off corner."""
    kinds, first = space.kind_of, dict[int, int]()
    lowest = [EMPTY, *(first.setdefault(kinds[label], label) for label in range(1, len(kinds)))]
    tracks = Tracks(space, board, lowest, budget)
    movers = {(kinds[label], square) for square, label in map(tracks.parts, tracks.facts)}
    return [action for action in space.rules.actions if (action.kind, action.origin) in movers]
