"""Telling from random walks that some states are too many to list, without trying to.

The states that only one walk has met, and those that two have, give Chao's lower bound (1987) on
the number that none has. It holds however unevenly the walks are spread, and is then merely low.
"""

from __future__ import annotations

import numpy as np

from puzzledsl import tuning
from puzzledsl.runtime.arrays import Keys, Longs, offsets, random_below, random_source
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel
from puzzledsl.search.breadth_first import States, Tree
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.expansion import STEPS_AT_ONCE, Backward

LONGEST_WALK = 2000
_WALK_STEPS = 10_000  # This is the work of beginning a walk, at a breadth-first search's pace.
_DOUBT = 20  # So many more states might have been met twice, but for luck.
# Where walks crowd into a few of a layer's states, so many times the bound are taken to be unmet.
# On boards of peg solitaire with millions of states, the true factor was from 3 to 20.
_CROWDING = 3


def seem_more_than(limit: int, roots: Ball, budget: Budget) -> bool:
    """Would the ball grow beyond so many states? A yes is likely to be right, and a no says little.

    It walks until the budget is spent. The ball has to have room for one more state than its roots.
    """
    walks = _walks(roots, budget)
    if not any(map(len, walks)):
        return False
    visits, layers = _states_met(walks)
    doubt = _DOUBT
    if layers is None:
        # Two walks that meet stay together for a while, so one meeting may bring many pairs.
        layers, doubt = np.zeros_like(visits), _DOUBT + max(map(len, walks))
    # Layers are bounded apart, since the small ones would hold the others down.
    once, twice, thrice = (np.bincount(layers, visits == times) for times in (1, 2, 3))
    unmet = once**2 / (2 * (twice + doubt))
    if len(once) > 1:
        thrice_if_even = 2 * twice**2 / (3 * np.maximum(once, 1))
        unmet[thrice > 2 * thrice_if_even + doubt / 4] *= _CROWDING
    return bool(len(visits) + unmet.sum() > limit)


def _states_met(walks: list[Keys]) -> tuple[Longs, Longs | None]:
    """For each state, the number of walks that have met it, and its layer if there are layers.

    There are if each state is always met after as many moves, as it is where each takes a piece.
    """
    lengths = [len(walk) for walk in walks]
    keys, walk = np.concatenate(walks), np.repeat(np.arange(len(walks)), lengths)
    moves = np.arange(len(keys)) - offsets(lengths)[walk]
    _, first, state = np.unique(keys, return_index=True, return_inverse=True)
    meetings = np.sort(state * len(walks) + walk)
    meetings = meetings[np.diff(meetings, prepend=-1) != 0]
    has_layers = (moves == moves[first][state]).all()
    return np.bincount(meetings // len(walks)), moves[first] if has_layers else None


def _walks(roots: Ball, budget: Budget) -> list[Keys]:
    problem, tree, count = roots.problem, roots.tree, len(roots)
    tree.depth[count], tree.size[0] = 0, count + 1  # The walker's state is kept in this node.
    if isinstance(problem, Backward):
        problem.guesses.most_steps[0] = 2 * STEPS_AT_ONCE
    source, keys, walks = random_source(0), np.empty(LONGEST_WALK, np.uint64), list[Keys]()
    while not budget.spent():
        problem.scratch.steps[0] = 0
        length = _walk(problem, tree, len(walks) % count, source, keys)
        walks.append(keys[:length].copy())
        budget.spend(problem.scratch.steps.item() + _WALK_STEPS, tuning.BREADTH_FIRST_PACE)
    return walks


@kernel
def _walk(problem: States, tree: Tree, root: int, source: Keys, keys: Keys) -> int:
    """Write the key of each state on it, and return their number."""
    node, walker = root, tree.size[0] - 1
    for length in range(len(keys)):
        count = problem.children(tree, node)
        if count <= 0:
            return length
        child = random_below(source, count)
        keys[length] = tree.child_key[child]
        problem.store(tree, node, child, walker)
        node = walker
    return len(keys)
