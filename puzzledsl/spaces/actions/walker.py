"""A piece that walks for nothing, and does all the work, as the keeper of a warehouse does.

Where it stands matters only for the squares that it can walk to. So a search takes those as one
state, and goes from one paid action to the next.
"""

from __future__ import annotations

from puzzledsl.errors import Inconsistent
from puzzledsl.spaces.actions.space import EMPTY, WRITTEN, Action, ActionSpace, Board


def walker_labels(space: ActionSpace, board: Board) -> frozenset[int]:
    """The labels that the walker can have; none if the puzzle has no walker.

    Only it may set actions off, and the goal must not depend on where it walks.
    """
    if 0 not in space.rules.costs:
        return frozenset()
    labels = frozenset[int]().union(*map(space.movers, range(space.rules.kinds)))
    is_alone = sum(label in labels for label in board) == 1
    free = (action for action in space.rules.actions if action.cost == 0)
    walked = {square for action in free for square, _, _ in action.changes}
    is_unseen = all(
        (label in accepted) == (EMPTY in accepted) or label not in space.labels_at[square]
        for square, accepted in space.goal_tests
        if square in walked
        for label in labels
    )
    is_walking = all(_keeps_one_walker(action, labels) for action in space.rules.actions)
    return labels if is_alone and is_unseen and is_walking else frozenset()


def _keeps_one_walker(action: Action, labels: frozenset[int]) -> bool:
    """A free action must also change nothing but the walker."""
    origin, changes = action.origin, action.changes
    written = [at for at, source, label in changes if source == WRITTEN and label in labels]
    is_carried = any(source == origin for _, source, _ in changes)
    if written and (written != [origin] or is_carried):
        return False
    if action.cost or (written and len(changes) == 1):
        return True
    ends = [at for at, source, _ in changes if source == origin]
    if len(changes) != 2 or len(ends) != 1 or (ends[0], frozenset([EMPTY])) not in action.tests:
        return False
    return (origin, ends[0], EMPTY) in changes or (origin, WRITTEN, EMPTY) in changes


def walk(
    space: ActionSpace, board: Board, wanted: tuple[int, int], labels: frozenset[int]
) -> list[Action]:
    """The fewest free actions after which the walker has the wanted square and label."""
    start = next((square, label) for square, label in enumerate(board) if label in labels)
    without, ways, queue = list(board), {start: list[Action]()}, [start]
    without[start[0]] = EMPTY
    for square, label in queue:
        if (square, label) == wanted:
            return ways[wanted]
        without[square] = label
        for action in space.applicable(without, square):
            if action.cost == 0 and (end := _end_of(action, label)) not in ways:
                ways[end] = [*ways[square, label], action]
                queue.append(end)
        without[square] = EMPTY
    raise Inconsistent("the walker cannot get to where a search had it")


def _end_of(action: Action, label: int) -> tuple[int, int]:
    carried = ((square, label) for square, source, _ in action.changes if source == action.origin)
    return next(carried, (action.origin, action.changes[0][2]))
