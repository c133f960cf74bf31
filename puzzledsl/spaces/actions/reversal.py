"""A walker's game played backwards: pulls in place of pushes, from the goal to the start.

Backwards it meets only states that can be solved, so it is never caught in the dead ends that make
the forward search large. It has dead ends of its own, and either way may be the easier one.

The result is a game like any other, with two more actions in every solution. The first puts the
walker on the board, wherever it may have ended. The last takes it off where it started, once the
other pieces are back.
"""

from __future__ import annotations

from dataclasses import replace

from puzzledsl.model.motions import Accepted
from puzzledsl.model.parts import AllOf, Condition, Holds
from puzzledsl.spaces.actions.space import EMPTY, WRITTEN, Action, ActionSet, ActionSpace, Board
from puzzledsl.spaces.rules.rules import needs

ADDED_COST = 2  # Each of the two further actions costs 1, so that neither is taken for a walk.


def undone_game(
    space: ActionSpace, board: Board, walker: frozenset[int]
) -> tuple[tuple[Action, ...], Board] | None:
    """The action that undoes each, and the solved board without the walker.

    None unless the goal has just one place for each piece, and no action forgets what it changes.
    """
    if not walker or space.rules.written or space.walls:
        return None
    others = [piece for piece in space.pieces(board) if piece[1] not in walker]
    undone = tuple(own for action in space.rules.actions if (own := _undone(action)))
    if (end := _only_end(space, others)) is None or len(undone) < len(space.rules.actions):
        return None
    return undone, end


def reversed_game(
    space: ActionSpace, board: Board, walker: frozenset[int]
) -> tuple[ActionSpace, Board] | None:
    """Its first actions undo those with the same numbers."""
    if not (game := undone_game(space, board, walker)):
        return None
    undone, end = game
    ((start, label),) = (piece for piece in space.pieces(board) if piece[1] in walker)
    others = [piece for piece in space.pieces(board) if piece[1] not in walker]
    outside, done, kind = space.rules.squares, space.rules.squares + 1, space.kind_of[label]
    empty = frozenset([EMPTY])
    entries = (
        Action(outside, kind, ((square, empty),), _swap(outside, square), 1, 0)
        for square, labels in enumerate(space.labels_at)
        if label in labels and end[square] == EMPTY
        if _is_met(space.goal, [*end[:square], label, *end[square + 1 :]])
    )
    back = tuple((square, _like(space, own)) for square, own in others)
    leaving = Action(start, kind, back, ((done, start, EMPTY), (start, WRITTEN, EMPTY)), 1, 0)
    backwards = replace(
        space,
        rules=ActionSet(done + 1, space.rules.kinds, (*undone, *entries, leaving)),
        goal=AllOf((*(Holds(*test) for test in back), Holds(done, frozenset([label])))),
        blank=[*space.blank, EMPTY, EMPTY],
        labels_at=[*space.labels_at, [EMPTY, label], [EMPTY, label]],
    )
    return backwards, [*end, label, EMPTY]


def _undone(action: Action) -> Action | None:
    """Each test moves with its piece. None if a piece is overwritten."""
    going = {source: square for square, source, _ in action.changes if source != WRITTEN}
    tests: dict[int, Accepted] = {}
    changes, before = [], dict(action.tests)
    for square, source, _ in action.changes:
        if square in going:
            changes.append((square, going[square], EMPTY))
        elif before.pop(square, None) == frozenset([EMPTY]):
            changes.append((square, WRITTEN, EMPTY))
        else:
            return None
        if source == WRITTEN:
            tests[square] = frozenset([EMPTY])
    tests |= {going.get(square, square): accepted for square, accepted in before.items()}
    origin = going.get(action.origin, action.origin)
    return action._replace(origin=origin, tests=tuple(tests.items()), changes=tuple(changes))


def _only_end(space: ActionSpace, pieces: list[tuple[int, int]]) -> Board | None:
    """The solved board without the walker, if there is just one."""
    end = [EMPTY] * space.rules.squares
    for square, labels in needs(space.goal).items():
        if EMPTY not in labels and len({space.alike[label] for label in labels}) == 1:
            end[square] = space.alike[min(labels)]
    has_all = sorted(filter(None, end)) == sorted(space.alike[label] for _, label in pieces)
    return end if has_all and _is_met(space.goal, end) else None


def _is_met(condition: Condition, board: Board) -> bool:
    if isinstance(condition, Holds):
        return board[condition.slot] in condition.labels
    combine = all if isinstance(condition, AllOf) else any
    return combine(_is_met(part, board) for part in condition.parts)


def _like(space: ActionSpace, label: int) -> frozenset[int]:
    return frozenset(n for n, lowest in enumerate(space.alike) if lowest == space.alike[label])


def _swap(one: int, other: int) -> tuple[tuple[int, int, int], ...]:
    return (one, other, EMPTY), (other, one, EMPTY)
